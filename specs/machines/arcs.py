"""The arcs of a machine in arrays, so that millions of them take no Python object each."""

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import limits
from ..errors import InputError
from ..words import Word

Ints = NDArray[Any]
Arc = tuple[int, str, str, int]
Label = tuple[str, str]

EPSILON = ""
UNIT = 10**9
"""Weights are whole numbers of billionths, so that sums of them are exact."""
_HEAVIEST = 10**9
_PACKED = 10
"""So many arcs in arrays count as one towards the limit."""


def check_packed(count: int, what: str = "the number of arcs") -> None:
    if count > _PACKED * limits.in_force()["arcs"]:
        raise limits.past("arcs", f"a tenth of {what} ({count:,})")


def ints(values: Iterable[int]) -> Ints:
    return np.fromiter(values, np.int32)


def in_units(weight: float) -> int:
    if not abs(weight) <= _HEAVIEST:
        raise InputError(f"the weight {weight} is no number between -10^9 and 10^9")
    return round(weight * UNIT)


def spans(starts: Ints, ends: Ints) -> Ints:
    """The numbers of all these ranges, one after the other."""
    sizes = ends - starts
    return np.arange(sizes.sum()) + np.repeat(ends - np.cumsum(sizes), sizes)


def ranked(codes: Ints) -> tuple[Ints, Ints]:
    """The distinct codes in order, and the index of each code among them."""
    if not len(codes) or codes.min() < 0 or codes.max() > 4 * len(codes):
        return np.unique(codes, return_inverse=True)
    present = np.zeros(int(codes.max()) + 1, bool)
    present[codes] = True
    return np.flatnonzero(present), (np.cumsum(present, dtype=np.int32) - 1)[codes]


def pair_codes(table: "ArcTable") -> Ints:
    """For each arc, its input times the number of names, plus its output."""
    size = len(table.names)
    codes = np.multiply(table.reads, size, dtype=np.int32 if size < 2**15 else np.int64)
    codes += table.writes
    return codes


def offsets(keys: Ints, size: int) -> Ints:
    """Where each key begins among sorted keys, and last where they end."""
    return np.concatenate([[0], np.cumsum(np.bincount(keys, minlength=size))])


@dataclass(frozen=True, eq=False)
class ArcTable:
    """A machine that starts in state 0. A label is an index into `names`, where 0 is epsilon."""

    states: int
    names: Word
    sources: Ints
    reads: Ints
    writes: Ints
    targets: Ints
    finals: Ints
    weights: Ints | None = None
    final_weights: Ints | None = None
    """One for each of the `finals`. A machine has both kinds of weights or neither."""

    @classmethod
    def of(cls, states: int, arcs: Sequence[Arc], finals: Iterable[int]) -> "ArcTable":
        sources, reads, writes, targets = zip(*arcs, strict=True) if arcs else ((),) * 4
        names = tuple(sorted({EPSILON, *reads, *writes}))
        number = {name: n for n, name in enumerate(names)}.__getitem__
        labels = ints(map(number, reads)), ints(map(number, writes))
        return cls(states, names, ints(sources), *labels, ints(targets), ints(sorted(finals)))

    def __len__(self) -> int:
        return len(self.sources)

    def __iter__(self) -> Iterator[Arc]:
        limits.check("arcs", len(self), "the number of arcs")
        labels = (map(self.names.__getitem__, side.tolist()) for side in (self.reads, self.writes))
        return zip(self.sources.tolist(), *labels, self.targets.tolist(), strict=True)

    def weighted(self, weights: Ints | None, final_weights: Ints | None) -> "ArcTable":
        """With these weights, or with none if all are zero."""
        if weights is None or final_weights is None or not (weights.any() or final_weights.any()):
            weights = final_weights = None
        return replace(self, weights=weights, final_weights=final_weights)

    def arc_weights(self) -> Ints:
        return np.zeros(len(self), np.int64) if self.weights is None else self.weights

    def ending_weights(self) -> Ints:
        last = self.final_weights
        return np.zeros(len(self.finals), np.int64) if last is None else last

    def reversed(self) -> "ArcTable":
        """With each arc turned round. Only the start is final, and state 0 is no longer a start."""
        return replace(self, sources=self.targets, targets=self.sources, finals=ints([0]))

    def distances(self, counts_inputs: bool = True) -> Ints:
        """For each state, the fewest inputs on a path to a final state, or -1 if there is none.
        Without `counts_inputs`, which is quicker, every path counts as 0."""
        order, bounds = np.argsort(self.targets, kind="stable"), offsets(self.targets, self.states)
        sources, counts = self.sources[order], (self.reads[order] > 0) & counts_inputs
        found, level, reached = np.full(self.states, -1, np.int32), 0, np.unique(self.finals)
        while len(reached):
            later = []
            while len(reached):
                found[reached] = level
                arcs = spans(bounds[reached], bounds[reached + 1])
                arcs = arcs[found[sources[arcs]] < 0]
                later.append(sources[arcs[counts[arcs]]])
                reached = np.unique(sources[arcs[~counts[arcs]]])
            reached, level = np.unique(np.concatenate(later)), level + 1
            reached = reached[found[reached] < 0]
        return found

    def live(self) -> Ints:
        """For each state, whether a final state can be reached from it."""
        return self.distances(counts_inputs=False) >= 0

    def trimmed(self) -> "ArcTable":
        """With only the arcs and the final states that lie on a full path."""
        ahead, behind = self.live(), self.reversed().live()
        table, reached = self.taken(ahead[self.targets] & behind[self.sources]), behind[self.finals]
        last = None if self.final_weights is None else self.final_weights[reached]
        return replace(table, finals=self.finals[reached], final_weights=last)

    def endings(self) -> dict[int, int]:
        """The final states with their weights."""
        return dict(zip(self.finals.tolist(), self.ending_weights().tolist(), strict=True))

    def used(self, *sides: Ints) -> set[str]:
        seen = np.zeros(len(self.names), bool)
        for side in sides:
            seen[side] = True
        return {self.names[n] for n in np.flatnonzero(seen).tolist()}

    def among(self, side: Ints, names: Collection[str]) -> Ints:
        """For each arc, whether its label on one side is one of these."""
        return np.array([name in names for name in self.names])[side]

    def taken(self, indices: Ints) -> "ArcTable":
        """With only these arcs, in this order."""
        columns = ("sources", "reads", "writes", "targets", "weights")
        kept = {c: old[indices] for c in columns if (old := getattr(self, c)) is not None}
        return replace(self, **kept)

    def rewired(self, states: int, sources: Ints, targets: Ints, finals: Ints) -> "ArcTable":
        """The same labels and weights between other states, none of which has a final weight."""
        table = ArcTable(states, self.names, sources, self.reads, self.writes, targets, finals)
        return table.weighted(self.weights, np.zeros(len(finals), np.int64))

    def by_source(self) -> "ArcTable":
        in_order = (self.sources[:-1] <= self.sources[1:]).all()
        return self if in_order else self.taken(np.argsort(self.sources, kind="stable"))

    def inverse(self) -> "ArcTable":
        return replace(self, reads=self.writes, writes=self.reads)

    def starting_at(self, start: int) -> "ArcTable":
        """With another state as the start, which thus changes its number with state 0."""
        if not start:
            return self
        number = np.arange(self.states, dtype=np.int32)
        number[[0, start]] = start, 0
        columns = {c: number[getattr(self, c)] for c in ("sources", "targets", "finals")}
        return replace(self, **columns)

    def starting_in(self, starts: Ints) -> "ArcTable":
        """The union of the machines that start in these states."""
        nothing = np.zeros_like(starts)
        return self.joined(nothing + self.states, nothing, starts, 1).starting_at(self.states)

    def joined(self, sources: Ints, labels: Ints, targets: Ints, states: int = 0) -> "ArcTable":
        """With more states, and more arcs, which weigh nothing and write what they read."""
        new = {"sources": sources, "reads": labels, "writes": labels, "targets": targets}
        new |= {} if self.weights is None else {"weights": np.zeros(len(sources), np.int64)}
        columns = {c: np.concatenate([getattr(self, c), more]) for c, more in new.items()}
        return replace(self, states=self.states + states, **columns)

    def in_names(self, names: Word) -> "ArcTable":
        """With labels numbered by other names, among which are all that it uses."""
        if names == self.names:
            return self
        indices = {name: n for n, name in enumerate(names)}
        number = ints(indices.get(name, 0) for name in self.names)
        return replace(self, names=names, reads=number[self.reads], writes=number[self.writes])

    def renamed(self, name: Callable[[str], str]) -> "ArcTable":
        """Only the labels that are on arcs are asked for."""
        used = self.used(self.reads, self.writes)
        new = tuple(name(old) if old and old in used else EPSILON for old in self.names)
        return replace(self, names=new).in_names(tuple(sorted(set(new))))

    def expanded(self, labels: Callable[[str, str], Iterable[Label]]) -> "ArcTable":
        """With each arc replaced by one for each of the labels that its own stands for."""
        size = len(self.names)
        codes, kinds = ranked(pair_codes(self))
        found = [list(labels(self.names[c // size], self.names[c % size])) for c in codes.tolist()]
        names = tuple(sorted({EPSILON}.union(*(label for some in found for label in some))))
        number = {name: n for n, name in enumerate(names)}
        counts = ints(map(len, found))
        copies = counts[kinds]
        check_packed(int(copies.sum()), "the number of arcs with wildcards spelled out")
        table, indices = self, kinds
        if (counts != 1).any():
            arcs = np.repeat(np.arange(len(self), dtype=np.int32), copies)
            table = replace(self, reads=kinds, writes=np.cumsum(copies, dtype=np.int32)).taken(arcs)
            # The copies of an arc take the labels of its kind in order, up to the last.
            indices = np.cumsum(counts, dtype=np.int32)[table.reads]
            indices -= table.writes
            indices += np.arange(len(arcs), dtype=np.int32)
        reads, writes = (
            ints(number[label[side]] for some in found for label in some)[indices]
            for side in (0, 1)
        )
        return replace(table, names=names, reads=reads, writes=writes)

    @cached_property
    def bounds(self) -> Ints:
        """If the arcs are sorted by source: where those of each state begin, and then their end."""
        return np.searchsorted(self.sources, np.arange(self.states + 1, dtype=np.int32))

    @cached_property
    def label_counts(self) -> dict[Label, int]:
        """For each (input, output) that occurs, the number of arcs that have it."""
        codes, counts = np.unique(pair_codes(self), return_counts=True)
        names, size = self.names, len(self.names)
        labels = ((names[code // size], names[code % size]) for code in codes.tolist())
        return dict(zip(labels, counts.tolist(), strict=True))


def union(tables: Sequence[ArcTable]) -> ArcTable:
    """The machine with the paths of all these."""
    names = tuple(sorted({name for table in tables for name in table.names}))
    tables = [table.in_names(names) for table in tables]
    starts = np.cumsum([0, *(table.states for table in tables)], dtype=np.int32)

    def column(name: str, shifted: bool = True) -> Ints:
        pairs = zip(tables, starts, strict=False)
        return np.concatenate([getattr(table, name) + at * shifted for table, at in pairs])

    arcs = (column("sources"), column("reads", False), column("writes", False), column("targets"))
    whole = ArcTable(int(starts[-1]), names, *arcs, column("finals"))
    weights = np.concatenate([table.arc_weights() for table in tables])
    last = np.concatenate([table.ending_weights() for table in tables])
    return whole.weighted(weights, last).starting_in(starts[:-1])
