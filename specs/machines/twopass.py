"""Running many words through a network at once, in two passes over tables.

The first pass reads from the left, and follows the set of states that each prefix reaches. The
second goes back from the end, and picks in each set the state through which the path came. That is
the construction of Elgot and Mezei (1965, from memory), with the tables made as words need them.

The end of a word is a label like any other, which leads from the final states to the start. So the
words are one long text, which is cut into lanes that are read side by side.
"""

from typing import NamedTuple

import numpy as np

from ..graphs import Numbering
from .arcs import ArcTable, Ints, ints, offsets, spans
from .wordarrays import WordArray, joined

_LANE = 64
"""A lane begins with the first word after each so many labels."""
_LONGEST = 200
"""The most segments in a word, and the most arcs in a row that read nothing."""
_SMALL_TABLES = 10_000
_FAILED = 0
"""The output of a step that no path takes, or several."""


class _Moves(NamedTuple):
    """Arcs that each read one label, sorted by source. An output is a span of `written`."""

    bounds: Ints
    reads: Ints
    targets: Ints
    outputs: Ints
    written: Ints
    output_bounds: Ints


def _moves(table: ArcTable, names: tuple[str, ...], budget: int) -> _Moves | None:
    """Join each path that reads nothing to the arc after it, unless there are too many."""
    number = {name: n for n, name in enumerate(names)}
    reads = ints(number.get(name, -1) for name in table.names)[table.reads]
    arcs, silent, endings = reads > 0, np.flatnonzero(reads == 0), np.zeros_like(table.finals)
    silent = silent[np.argsort(table.targets[silent], kind="stable")]
    entering = offsets(table.targets[silent], table.states)
    # Output 0 is the failure, 1 the end of the word, and 2 + n the label n alone.
    texts = [(-1,), (0,), (), *((n,) for n in range(1, len(table.names)))]
    columns = (table.sources, reads, table.targets, table.writes + 2)
    last = (table.finals, endings, endings, endings + 1)
    found = [np.stack([np.concatenate([a[arcs], b]) for a, b in zip(columns, last, strict=True)])]
    while found[-1].size:
        sources = found[-1][0]
        counts = entering[sources + 1] - entering[sources]
        if (budget := budget - int(counts.sum())) < 0 or len(found) > _LONGEST:
            return None
        before = silent[spans(entering[sources], entering[sources + 1])]
        longer = np.repeat(found[-1], counts, axis=1)
        codes = longer[3].astype(np.int64) * len(table.names) + table.writes[before]
        codes, which = np.unique(codes, return_inverse=True)
        longer[0], longer[3] = table.sources[before], len(texts) + which
        for rest, label in zip(*(a.tolist() for a in divmod(codes, len(table.names))), strict=True):
            texts.append((label, *texts[rest]) if label else texts[rest])
        found.append(longer)
    moves = np.concatenate(found, axis=1)
    sources, reads, targets, outputs = moves[:, np.argsort(moves[0], kind="stable")]
    written, lengths = ints(n for text in texts for n in text), np.cumsum([0, *map(len, texts)])
    return _Moves(offsets(sources, table.states + 1), reads, targets, outputs, written, lengths)


class _Tables:
    """A step is a set of states with a label, and is numbered set × width + label. For each state
    of the set that it leads to, it has an entry: the output, and the index of the state before.

    Set 0 holds the start, and set 1 a state from which nothing follows.
    """

    def __init__(self, moves: _Moves, width: int, budget: int) -> None:
        self._moves, self._width, self._budget = moves, width, budget
        self._sets = Numbering(ints([0]).tobytes(), ints([len(moves.bounds) - 2]).tobytes())
        self.after, self.entries = np.full(2 * width, -1, np.int32), np.zeros(2 * width, np.int32)
        self.outputs, self.before = ints([_FAILED]), ints([0])

    def fill(self, numbers: Ints) -> None:
        """Make the steps from these sets. Once the budget is spent, all of them fail."""
        moves, width = self._moves, self._width
        steps = (numbers[:, None] * width + np.arange(width)).ravel()
        self.after[steps] = np.where(steps % width, width, 0)
        sets = [self._sets[n] for n in numbers.tolist()]
        states, sizes = np.frombuffer(b"".join(sets), np.int32), ints(map(len, sets)) // 4
        counts = moves.bounds[states + 1] - moves.bounds[states]
        self._budget -= int(counts.sum()) + len(steps)
        if self._budget < 0 or not counts.any():
            return
        taken = spans(moves.bounds[states], moves.bounds[states + 1])
        steps = np.repeat(np.repeat(numbers, sizes), counts) * width + moves.reads[taken]
        before = np.repeat(spans(np.zeros_like(sizes), sizes), counts)
        keys = steps.astype(np.int64) * len(moves.bounds) + moves.targets[taken]
        _, kept, paths = np.unique(keys, return_index=True, return_counts=True)
        steps, firsts = np.unique(steps[kept], return_index=True)
        targets = moves.targets[taken[kept]].astype(np.int32).tobytes()
        cuts = [*(4 * firsts).tolist(), len(targets)]
        after = ints(map(self._sets.number, map(targets.__getitem__, map(slice, cuts, cuts[1:]))))
        if (more := len(self._sets) * width - len(self.after)) > 0:
            self.after = np.pad(self.after, (0, more), constant_values=-1)
            self.entries = np.pad(self.entries, (0, more))
        self.after[steps], self.entries[steps] = after * width, len(self.outputs) + firsts
        outputs = np.where(paths > 1, _FAILED, moves.outputs[taken[kept]])
        self.outputs = np.concatenate([self.outputs, outputs.astype(np.int32)])
        self.before = np.concatenate([self.before, before[kept].astype(np.int32)])

    def run(self, lanes: Ints) -> None:
        """Replace the label at each position of each lane with the output there."""
        sets = np.zeros(lanes.shape[1], np.int32)
        for steps in lanes:
            steps += sets
            if (sets := self.after.take(steps)).min() < 0:
                self.fill(np.unique(steps[sets < 0] // self._width))
                sets = self.after.take(steps)
        indices = np.zeros_like(sets)
        for steps in lanes[::-1]:
            entries = self.entries.take(steps) + indices
            steps[:], indices = self.outputs.take(entries), self.before.take(entries)


def _outputs(tables: _Tables, moves: _Moves, words: WordArray, names: tuple[str, ...]) -> WordArray:
    starts, ends = words.bounds
    if (is_long := ends - starts > _LONGEST).any():
        starts, ends = (words := words.without(is_long)).bounds
    lengths = np.diff(starts[np.diff(starts // _LANE, prepend=-1) > 0], append=len(words.labels))
    filled = np.arange(lengths.max()) < lengths[:, None]
    lanes = np.zeros(filled.shape, np.int32)
    lanes[filled] = words.labels
    tables.run(lanes := np.ascontiguousarray(lanes.T))
    outputs = np.ascontiguousarray(lanes.T)[filled]
    failed = np.zeros(len(words), bool)
    failed[np.searchsorted(ends, np.flatnonzero(outputs == _FAILED))] = True
    if (missing := failed | ~words.present).any():
        outputs[spans(starts[missing], ends[missing])], outputs[ends[missing]] = 2, 1
    labels = moves.written[spans(moves.output_bounds[outputs], moves.output_bounds[outputs + 1])]
    return WordArray(names, labels, ~missing)


def single_outputs(table: ArcTable, words: WordArray) -> WordArray:
    """The output of each word that has exactly one path through a machine.

    The machine has no wildcards and no flags. The other words are missing from the result. So are
    very long ones, and any whose tables would cost more than running them one by one.
    """
    budget = _SMALL_TABLES + len(words.labels) + 10 * len(table)
    if (moves := _moves(table, words.names, budget)) is None:
        return words.without(words.present)
    tables = _Tables(moves, len(words.names), budget)
    return joined(table.names, [_outputs(tables, moves, p, table.names) for p in words.parts()])
