"""One step as arrays of moves, through which a set of words goes in either direction."""

from collections.abc import Sequence

import numpy as np

from ....specs import work
from ....specs.common import grouped
from ....specs.machines.arcs import Ints, ints
from ....specs.rules.steps import Step
from ....specs.words import Word
from ...compiling.rules import one_pass
from .words import DEAD, ArrayAcceptor, Symbols, numbered_rows

Move = tuple[int, str, Word, int]


def moves_of(step: Step) -> tuple[int, list[Move]]:
    """From the left, and from state 0 to the last. Only moves from the first state or to the last
    read nothing."""
    kinds, rows, finals = one_pass(step)
    members = grouped((kinds[segment], segment) for segment in sorted(step.alphabet))
    end = len(rows) + 1
    moves: list[Move] = [(0, "", (), 1), *((q + 1, "", output, end) for q, output in finals)]
    moves += [
        (q + 1, s, (*output, s) if kept else output, target + 1)
        for q, row in enumerate(rows)
        for kind, output, kept, target in row
        for s in members.get(kind, ())
    ]
    if step.direction == "right":
        moves = [(end - target, s, output[::-1], end - q) for q, s, output, target in moves]
    return end + 1, moves


class Moves:
    """A transducer from state 0 to the last, in arrays."""

    def __init__(self, states: int, moves: Sequence[Move], symbols: Symbols) -> None:
        self.states, self.moves, self.symbols = states, moves, symbols
        sources, reads, outputs, targets = zip(*moves, strict=True)
        self.sources, self.reads, self.targets = ints(sources), symbols.of(reads), ints(targets)
        width = max(1, *map(len, outputs))
        padded = (s for output in outputs for s in (*output, *[""] * (width - len(output))))
        self.outputs = symbols.of(padded).reshape(-1, width)
        work.spend(1000 + 3 * len(moves))

    def image(self, words: ArrayAcceptor) -> ArrayAcceptor:
        size, width = words.states - 1, self.outputs.shape[1]
        targets = words.table[1:, words.columns[self.reads]].T
        targets = np.where(self.reads[:, None] > 0, targets, np.arange(1, size + 1))
        taken, states = np.nonzero(targets)
        sources = self.sources[taken] * size + states
        ends = self.targets[taken] * size + targets[taken, states] - 1
        count, arcs = self.states * size, []
        for position in range(width):  # A move that writes on gets a further state.
            outputs = self.outputs[taken]
            more = outputs[:, position + 1 :].any(1)
            after = np.where(more, count + np.cumsum(more) - 1, ends)
            arcs.append((sources, outputs[:, position], after))
            sources, taken, ends, count = after[more], taken[more], ends[more], count + more.sum()
        finals = (self.states - 1) * size + np.flatnonzero(words.finals[1:])
        joined = [np.concatenate(column) for column in zip(*arcs, strict=True)]
        return ArrayAcceptor.least(np.arange(len(self.symbols)), int(count), joined, finals)


class Pass(Moves):
    def __init__(self, step: Step, symbols: Symbols) -> None:
        super().__init__(*moves_of(step), symbols)
        self.step = step
        pairs: set[tuple[str, str]] = set()
        self._others: list[list[list[Ints]]] = []
        for case in step.cases if step.total else ():
            if len(case.focus) == len(case.change) == 1:
                pairs.update(case.change[0].results.items())
            else:
                sides = case.focus, [set(piece.results.values()) for piece in case.change]
                self._others.append([[symbols.of(filter(None, p)) for p in s] for s in sides])
        self._pairs = symbols.of(s for pair in pairs for s in pair).reshape(-1, 2)
        self._plain = step.total and not any(case.skipped for case in step.cases)

    def keeps(self, words: ArrayAcceptor) -> bool:
        """Whether the set plainly cannot tell what the step reads from what it writes."""
        columns = words.columns[self._pairs]
        work.spend(50)
        if not self._plain or (columns[:, 0] != columns[:, 1]).any():
            return False
        turn = 1 if self.step.direction == "left" else -1
        for sides in self._others:
            one, other = (_effect(words, side[::turn]) for side in sides)
            if one is None or other is None or (one != other).any():
                return False
        return True

    def preimage(self, words: ArrayAcceptor) -> ArrayAcceptor:
        size, width = words.table.shape
        table = np.column_stack([words.table, np.arange(size, dtype=np.int32)])
        outputs = np.where(self.outputs > 0, words.columns[self.outputs], width)
        useful = np.flatnonzero(outputs.all(1))
        if not len(useful):
            return ArrayAcceptor.listed(self.symbols, ())
        # Symbols whose moves look alike to the set share a label.
        moves = np.column_stack([self.sources, self.targets, outputs])[useful]
        looks, firsts = numbered_rows(moves)
        reads, which = np.unique(self.reads[useful], return_inverse=True)
        has = np.zeros((len(reads), len(firsts)), bool)
        has[which, looks] = True
        kinds, leaders = numbered_rows(has)
        labels = np.zeros(len(self.symbols), np.int32)
        labels[reads] = (kinds + 1) * (reads > 0)
        chosen = useful[(leaders[kinds] == np.arange(len(reads)))[which]]
        # A state is one of the step with one of the set.
        targets = np.broadcast_to(np.arange(1, size), (len(chosen), size - 1))
        for column in outputs[chosen].T:
            targets = table[targets, column[:, None]]
        rows, states = np.nonzero(targets)
        work.spend(200 + len(self.reads) // 4 + targets.size // 50)
        taken, size = chosen[rows], size - 1
        arcs = (
            self.sources[taken] * size + states,
            labels[self.reads[taken]],
            self.targets[taken] * size + targets[rows, states] - 1,
        )
        finals = (self.states - 1) * size + np.flatnonzero(words.finals[1:])
        return ArrayAcceptor.least(labels, self.states * size, arcs, finals)


def _effect(words: ArrayAcceptor, parts: Sequence[Ints]) -> Ints | None:
    """Where the sequences of these symbols lead from each state, if they all act alike."""
    each = [set(words.columns[part].tolist()) for part in parts if len(part)]
    states = np.arange(words.states)
    if {0} in each:
        return np.full_like(states, DEAD)
    if any(len(columns) > 1 for columns in each):
        return None
    for (column,) in each:
        states = words.table[states, column]
    return states
