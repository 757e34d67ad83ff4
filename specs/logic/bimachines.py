"""A value at each position of each word, as a bimachine (Schützenberger 1961).

One automaton reads what stands before the position from the left, another reads what stands after
it from the right, and a table gives the value for their two states and the letter. In each, state 0
has read nothing, so that the position is that edge, and state 1 has read just the edge. At an edge
the letter makes no difference, and no position has state 0 on both sides.
"""

import functools
from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import Any, TypeVar

import numpy as np

from .. import limits
from ..graphs import Numbering, Walk, merge_alike
from ..machines.arcs import Ints

FALSE, TRUE, ENDLESS = 0, 1, 2
"""The truth values, of which the last is that of an evaluation that never ends."""
_WHAT = "the machine of a program"
State = TypeVar("State", bound=Hashable)


def explored(start: State, step: Callable[[State], Iterable[State]]) -> tuple[list[State], Ints]:
    """The states that an automaton reaches, and for each the next one on every label."""
    walk = Walk(_WHAT, start)
    rows = [[walk.visit(target) for target in step(state)] for state in walk]
    return walk.nodes, np.array(rows, np.int32)


def check_size(*sizes: int) -> None:
    limits.check("arcs", int(np.prod(sizes, dtype=object)), f"the number of arcs in {_WHAT}")


def mapped(function: Callable[..., int], *arrays: Ints) -> Ints:
    """Apply a function to the entries of arrays, once for each combination that occurs."""
    wide = np.broadcast_arrays(*arrays)
    columns = [array.ravel() for array in wide]
    codes = np.zeros(len(columns[0]), np.int64)
    for column in columns:
        if codes.max() > 1 << 31:
            codes = np.unique(codes, return_inverse=True)[1]
        codes = codes * (int(column.max()) + 1) + column
    _, firsts, which = np.unique(codes, return_index=True, return_inverse=True)
    found = list(map(function, *(column[firsts].tolist() for column in columns)))
    return np.array(found, np.int32)[which].reshape(wide[0].shape)


def merged(moves: Ints, marks: Ints) -> tuple[Ints, Ints]:
    """The least automaton whose states have the same `marks`, and a state of the old one for each
    of its own. State 0 stays by itself."""
    keys = [(state == 0, row.tobytes()) for state, row in enumerate(marks)]
    distinct = list({column.tobytes(): column for column in moves.T}.values())
    rows = [list(enumerate(row)) for row in np.array(distinct).T.tolist()]
    blocks = np.array(merge_alike(keys, rows), np.int32)
    firsts = np.unique(blocks, return_index=True)[1]
    return blocks[moves[firsts]], firsts


def product(automata: Sequence[Ints]) -> tuple[Ints, list[Ints]]:
    """An automaton that runs several at once, and for each of these its state in every new one."""
    distinct = {moves.tobytes(): moves for moves in automata if len(moves) > 2}
    moves, *others = distinct.values() or automata[:1]
    states = [np.arange(len(moves))]
    for other in others:
        ours, theirs = moves.astype(np.int64) * len(other), other
        codes, moves = explored(0, functools.partial(_paired, ours, theirs))
        old, new = np.divmod(np.array(codes), len(other))
        states = [*(own[old] for own in states), new]
    found, edge = dict(zip(distinct, states, strict=False)), np.minimum(np.arange(len(moves)), 1)
    return moves, [found.get(own.tobytes(), edge) for own in automata]


def _paired(ours: Ints, theirs: Ints, code: int) -> list[int]:
    return (ours[code // len(theirs)] + theirs[code % len(theirs)]).tolist()


class Bimachine:
    """`left` and `right` have a row of next states for each state. `table[l, letter, r]` is the
    value."""

    def __init__(self, left: Ints, right: Ints, table: Ints) -> None:
        self.left, self.right, self.table = left, right, table

    @staticmethod
    def of_letters(values: Sequence[int], at_start: int, at_end: int) -> "Bimachine":
        """A value that depends on the position's own letter alone."""
        moves, table = np.ones((2, len(values)), np.int32), np.zeros((2, len(values), 2), np.int32)
        table[0, :, 1], table[1, :, 0], table[1, :, 1] = at_start, at_end, values
        return Bimachine(moves, moves, table)

    def with_table(self, table: Ints) -> "Bimachine":
        return Bimachine(self.left, self.right, table.astype(np.int32, copy=False))

    def with_letters(self, letters: Sequence[int]) -> "Bimachine":
        """For new letters, each of which acts like one of the old ones."""
        check_size(len(self.left), len(letters), len(self.right))
        return Bimachine(self.left[:, letters], self.right[:, letters], self.table[:, letters])

    def mirrored(self) -> "Bimachine":
        return Bimachine(self.right, self.left, self.table.transpose(2, 1, 0))

    @functools.cached_property
    def minimized(self) -> "Bimachine":
        left, rows = merged(self.left, self.table)
        right, columns = merged(self.right, self.table[rows].transpose(2, 1, 0))
        found = Bimachine(left, right, self.table[rows][:, :, columns])
        found.minimized = found
        return found

    def shifted(self, offset: int) -> "Bimachine":
        """The value so many positions to the right, which is `FALSE` beyond the edges."""
        found = self.mirrored() if offset > 0 else self
        for _ in range(abs(offset)):
            found = found.minimized._of_predecessor()
        return found.mirrored() if offset > 0 else found

    def _of_predecessor(self) -> "Bimachine":
        # A new state also holds the value at the last position, for whatever may follow that.
        table, vectors = self.table.copy(), Numbering(bytes(4 * len(self.right)))
        table[:, :, 0] = FALSE
        after = [
            [(t, vectors.number(vector.tobytes())) for t, vector in zip(row, values, strict=True)]
            for row, values in zip(self.left.tolist(), table, strict=True)
        ]

        def step(state: tuple[int, int]) -> list[tuple[int, int]]:
            return after[state[0]]

        states, left = explored((0, 0), step)
        check_size(left.size, len(self.right))
        held = np.array([np.frombuffer(vectors[number], np.int32) for _, number in states])
        return Bimachine(left, self.right, held[:, self.right.T])

    def values_on(self, letters: Sequence[int]) -> list[int]:
        """The value at each position of a word, edges included."""
        before, after = [0, 1], [0, 1]
        for first, last in zip(letters, reversed(letters), strict=True):
            before.append(self.left[before[-1], first])
            after.append(self.right[after[-1], last])
        return self.table[before, [0, *letters, 0], after[::-1]].tolist()

    def shortest(self, wanted: Any) -> tuple[list[int], int] | None:
        """A shortest word with a position at which an array like the table is true, and that
        position."""
        wanted = wanted.copy()
        wanted[0, :, 0] = False
        if not wanted.any():
            return None
        before, after = _access_words(self.left), _access_words(self.right)
        # An edge is no letter, so a position there makes the word one shorter.
        sizes = [np.array([-1, *map(len, words[1:])]) for words in (before, after)]
        lengths = sizes[0][:, None, None] + sizes[1]
        best = np.where(wanted, lengths, np.iinfo(np.int32).max).argmin()
        left, letter, right = map(int, np.unravel_index(best, wanted.shape))
        own = [letter] if left and right else []
        return [*before[left], *own, *after[right][::-1]], len(before[left]) + bool(left)


def _access_words(moves: Ints) -> list[list[int]]:
    words: dict[int, list[int]] = {0: [], 1: []}
    for state in (queue := [1]):
        for letter, target in enumerate(moves[state].tolist()):
            if target not in words:
                words[target] = [*words[state], letter]
                queue.append(target)
    return [words[state] for state in range(len(moves))]


def aligned(machines: Sequence[Bimachine]) -> list[Bimachine]:
    """The same values, all on the same two automata."""
    automata = {(m.left.tobytes(), m.right.tobytes()) for m in machines if m.table[:, 0].size > 4}
    if len(automata) > 1:
        machines = [machine.minimized for machine in machines]
    left, rows = product([machine.left for machine in machines])
    right, columns = product([machine.right for machine in machines])
    check_size(left.size, len(right))
    return [
        Bimachine(left, right, machine.table[own_rows][:, :, own_columns])
        for machine, own_rows, own_columns in zip(machines, rows, columns, strict=True)
    ]


def decided(condition: Ints, wanted: bool, result: Ints, otherwise: Ints) -> Ints:
    """The truth values of one case of a conditional."""
    found = np.where(condition == wanted, result, otherwise)
    return np.where(condition == ENDLESS, ENDLESS, found).astype(np.int32)


def joined(machines: Sequence[Bimachine]) -> tuple[Bimachine, list[tuple[int, ...]]]:
    """One machine whose value is an index into a list of the values of all."""
    found, values = machines[0].with_table(np.zeros_like(machines[0].table)), [tuple[int, ...]()]
    for machine in machines:
        found, added = aligned([found, machine])
        width = int(added.table.max()) + 1
        codes, table = np.unique(
            found.table.astype(np.int64) * width + added.table, return_inverse=True
        )
        values = [(*values[code // width], code % width) for code in codes.tolist()]
        found = found.with_table(table.reshape(found.table.shape))
    return found, values
