"""Regular sets of words in arrays, in which segments that act alike share a column."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from ....specs import limits, work
from ....specs.machines.acceptor import Acceptor
from ....specs.machines.arcs import ArcTable, Ints, ints
from ....specs.machines.transducer import Transducer
from ....specs.words import Word
from ...openfst.bridge import least_acceptor

DEAD, START = 0, 1


class Symbols:
    """The segments of a cascade, numbered from 1. The number 0 is for no segment."""

    def __init__(self, segments: Iterable[str]) -> None:
        self.names = ("", *sorted(segments))
        self.numbers = {name: n for n, name in enumerate(self.names)}

    def __len__(self) -> int:
        return len(self.names)

    def of(self, segments: Iterable[str]) -> Ints:
        return ints(map(self.numbers.__getitem__, segments))

    def word(self, numbers: Iterable[int]) -> Word:
        return tuple(self.names[n] for n in numbers)


def numbered_rows(rows: Ints) -> tuple[Ints, Ints]:
    """Number equal rows alike, a row of zeros first. Also gives one row for each number."""
    rows = np.ascontiguousarray(rows)
    texts = rows.view(np.dtype((np.void, rows.shape[1] * rows.itemsize))).ravel()
    _, firsts, numbers = np.unique(texts, return_index=True, return_inverse=True)
    return numbers, firsts


@dataclass(frozen=True, eq=False)
class ArrayAcceptor:
    """A deterministic acceptor. Its column 0 leads only to the state `DEAD`."""

    columns: Ints
    """For each symbol."""
    table: Ints
    finals: Ints
    """For each state, whether it is final."""

    @classmethod
    def least(
        cls, labels: Ints, states: int, arcs: Sequence[Ints], finals: Ints
    ) -> "ArrayAcceptor":
        """From any acceptor that starts in state 0, with `arcs` as sources, labels and targets.
        `labels` has one for each symbol. On an arc 0 is epsilon, and a symbol with 0 is in no word.
        """
        sources, reads, targets = arcs
        limits.check("arcs", len(sources), "the number of arcs in a set of words")
        found = least_acceptor(ArcTable(states, (), sources, reads, reads, targets, finals))
        work.spend(800 + len(sources) // 3 + len(found))
        limits.check("arcs", len(found), "the number of arcs in a set of words")
        table = np.zeros((int(labels.max()) + 1, found.states + 1), np.int32)
        table[found.reads, found.sources + 1] = found.targets + 1
        columns, firsts = numbered_rows(table)
        ends = np.zeros(found.states + 1, bool)
        ends[found.finals + 1] = True
        return cls(columns[labels], np.ascontiguousarray(table[firsts].T), ends)

    @classmethod
    def of(
        cls,
        symbols: Symbols,
        states: int,
        arcs: Iterable[tuple[int, str, int]],
        finals: Iterable[int],
    ) -> "ArrayAcceptor":
        """Build an acceptor, leaving out the arcs on segments that `symbols` lacks."""
        number = symbols.numbers
        rows = [(source, number[s], target) for source, s, target in arcs if s in number]
        work.spend(len(rows))
        columns = list(np.array(rows, np.int32).reshape(-1, 3).T)
        return cls.least(np.arange(len(symbols)), states, columns, ints(finals))

    @classmethod
    def accepted(cls, symbols: Symbols, acceptor: Transducer) -> "ArrayAcceptor":
        arcs = ((q, s, t) for q, row in enumerate(acceptor.arcs) for s, (_, t) in row.items())
        return cls.of(symbols, acceptor.states, arcs, acceptor.finals)

    @classmethod
    def listed(cls, symbols: Symbols, words: Iterable[Word]) -> "ArrayAcceptor":
        arcs, finals = list[tuple[int, str, int]](), list[int]()
        for word in words:
            states = [0, *range(len(arcs) + 1, len(arcs) + len(word) + 1)]
            arcs += zip(states, word, states[1:], strict=False)
            finals.append(states[-1])
        return cls.of(symbols, len(arcs) + 1, arcs, finals)

    def __bool__(self) -> bool:
        return bool(self.finals.any())

    @property
    def states(self) -> int:
        return len(self.table)

    def acceptor(self, symbols: Symbols) -> Acceptor:
        used = np.flatnonzero(self.columns)
        names = symbols.word(used.tolist())
        rows = [
            {s: target - 1 for s, target in zip(names, row, strict=True) if target}
            for row in self.table[START:, self.columns[used]].tolist()
        ]
        work.spend(len(rows) * len(names))
        return Acceptor(rows, np.flatnonzero(self.finals[START:]).tolist(), is_least=True)

    def only(self, states: Ints) -> "ArrayAcceptor":
        """The words that pass no other states than these, one of which must be the start."""
        kept = np.union1d(states, [DEAD])
        numbers = np.zeros(self.states, np.int32)
        numbers[kept] = np.arange(len(kept))
        columns, firsts = numbered_rows((table := numbers[self.table[kept]]).T)
        return ArrayAcceptor(columns[self.columns], table[:, firsts], self.finals[kept])

    def __and__(self, other: "ArrayAcceptor") -> "ArrayAcceptor":
        return self._joined(other, inside=True)

    def __sub__(self, other: "ArrayAcceptor") -> "ArrayAcceptor":
        return self._joined(other, inside=False)

    def _joined(self, other: "ArrayAcceptor", inside: bool) -> "ArrayAcceptor":
        width = other.table.shape[1]
        both = (self.columns * width + other.columns) * (self.columns > 0)
        codes, labels = np.unique(both, return_inverse=True)
        ours, theirs = self.table[:, codes // width], other.table[:, codes % width]
        pairs = fresh = np.array([START * other.states + START])
        rows = []
        while len(fresh):
            one, two = ours[fresh // other.states], theirs[fresh % other.states]
            live = (one > 0) & (two >= inside)
            rows.append(np.where(live, one.astype(np.int64) * other.states + two, 0))
            fresh = np.setdiff1d(rows[-1][rows[-1] > 0], pairs)
            pairs = np.concatenate([pairs, fresh])
            work.spend(100 + one.size // 20)
            limits.check("arcs", len(pairs) * len(codes), "the number of arcs in a set of words")
        sources, reads = np.nonzero(table := np.concatenate(rows))
        order = np.argsort(pairs)
        targets = order[np.searchsorted(pairs, table[sources, reads], sorter=order)]
        finals = self.finals[pairs // other.states] & (other.finals[pairs % other.states] == inside)
        return ArrayAcceptor.least(
            labels, len(pairs), (sources, reads, targets), np.flatnonzero(finals)
        )
