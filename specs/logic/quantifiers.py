"""Formulas with several variables, as automata that read a word with a mark for each variable.

A quantifier is a projection, after Büchi (1960). It keeps the order of the positions where the
body may never end, since it stops at the first position at which the body is not false.
"""

from collections.abc import Callable, Hashable, Iterator, Sequence
from typing import NamedTuple, TypeVar

import numpy as np

from ..machines.arcs import Ints
from .bimachines import (
    ENDLESS,
    FALSE,
    TRUE,
    Bimachine,
    check_size,
    decided,
    explored,
    merged,
    product,
)

State = TypeVar("State", bound=Hashable)


class MarkedAutomaton(NamedTuple):
    """State 0 reads the left edge, whatever the letter. Each variable must mark one position.

    Attributes:
        variables: The first has the lowest bit in a set of marks.
        moves: The next state, by state, letter and set of marks.
        ends: The formula's value, by state and the set of marks on the right edge.
    """

    variables: tuple[str, ...]
    moves: Ints
    ends: Ints

    @staticmethod
    def build(
        variables: tuple[str, ...],
        letters: int,
        start: State,
        step: Callable[[State, int, int], State],
        end: Callable[[State, int], int],
    ) -> "MarkedAutomaton":
        marks = range(1 << len(variables))

        def steps(state: State) -> Iterator[State]:
            return (step(state, letter, mark) for letter in range(letters) for mark in marks)

        states, moves = explored(start, steps)
        ends = np.array([[end(state, mark) for mark in marks] for state in states], np.int32)
        return _least(variables, moves, ends)

    def with_variables(self, variables: tuple[str, ...]) -> "MarkedAutomaton":
        """The same formula, which ignores the marks of further variables."""
        check_size(len(self.moves), self.moves.shape[1], 1 << len(variables))
        marks = np.arange(1 << len(variables))
        own = np.zeros_like(marks)
        for bit, variable in enumerate(self.variables):
            own |= (marks >> variables.index(variable) & 1) << bit
        return MarkedAutomaton(variables, self.moves[:, :, own], self.ends[:, own])

    def bimachine(self, variable: str) -> Bimachine:
        """The values of a formula that has no other free variable."""
        _, moves, ends = self.with_variables((variable,))
        plain, marked = moves[:, :, 0], moves[:, :, 1]
        rows = plain.tolist()
        states, left = explored(0, rows.__getitem__)

        # A state of the other automaton has the value that its suffix gives from each state.
        def before(suffix: bytes) -> list[bytes]:
            if not suffix:
                return [ends[:, 0].astype(np.int8).tobytes()] * plain.shape[1]
            return list(map(np.ndarray.tobytes, np.frombuffer(suffix, np.int8)[plain.T]))

        suffixes, right = explored(b"", before)
        check_size(left.size, len(right))
        values = np.array([np.frombuffer(suffix, np.int8) for suffix in suffixes[1:]]).T
        table = np.zeros((*left.shape, len(right)), np.int32)
        table[:, :, 0], table[:, :, 1:] = ends[states, 1:], values[marked[states]]
        return Bimachine(left, right, table).minimized


def _least(variables: tuple[str, ...], moves: Ints, ends: Ints) -> MarkedAutomaton:
    least, kept = merged(moves, ends)
    return MarkedAutomaton(variables, least.reshape(len(kept), -1, ends.shape[1]), ends[kept])


def at_variable(machine: Bimachine, variable: str) -> MarkedAutomaton:
    """A bimachine's value at the position of a variable."""
    machine = machine.minimized
    left, right, table = machine.left.tolist(), machine.right.T, machine.table.astype(np.int8)

    # Past the mark, a state has the value for each state of the automaton from the right.
    def step(state: int | bytes, letter: int, mark: int) -> int | bytes:
        if isinstance(state, bytes):
            return b"\0" + np.frombuffer(state, np.int8)[right[letter, 1:]].tobytes()
        return b"\0" + table[state, letter, 1:].tobytes() if mark else left[state][letter]

    def end(state: int | bytes, mark: int) -> int:
        return state[1] if isinstance(state, bytes) else int(table[state, 0, 0]) * mark

    return MarkedAutomaton.build((variable,), len(right), 0, step, end)


def apart(first: str, second: str, distance: int, exactly: bool, letters: int) -> MarkedAutomaton:
    """Whether the second variable is exactly so far to the right of the first, or else further."""
    bound = abs(distance) + 1

    # A state has the marks so far, and the distance if the other mark were on the next position.
    def step(state: tuple[int, int] | None, letter: int, marks: int) -> tuple[int, int]:
        seen, found = state or (0, 0)
        seen |= marks
        return seen, max(-bound, min(bound, found + (seen == 1) - (seen == 2)))

    def end(state: tuple[int, int] | None, marks: int) -> int:
        found = state[1] if state else 0
        return found == distance if exactly else found > distance

    return MarkedAutomaton.build((first, second), letters, None, step, end)


def case_of(parts: Sequence[MarkedAutomaton], wanted: bool) -> MarkedAutomaton:
    """One case of a conditional, from its condition, its result, and the value otherwise."""
    variables = tuple(sorted({variable for part in parts for variable in part.variables}))
    parts = [part.with_variables(variables) for part in parts]
    moves, states = product([part.moves.reshape(len(part.moves), -1) for part in parts])
    condition, result, otherwise = (p.ends[own] for p, own in zip(parts, states, strict=True))
    return _least(variables, moves, decided(condition, wanted, result, otherwise))


def projected(body: MarkedAutomaton, variable: str) -> MarkedAutomaton:
    """`exists` over a variable."""
    others = tuple(name for name in body.variables if name != variable)
    body, bit = body.with_variables((*others, variable)), 1 << len(others)
    moves, ends = body.moves.tolist(), body.ends.tolist()
    in_order = bool((body.ends == ENDLESS).any())

    # A state has the body's state without the mark, and its states for each place of the mark.
    def step(state: tuple[int, ...], letter: int, marks: int) -> tuple[int, ...]:
        unmarked, *marked = (moves[own][letter][marks] for own in state)
        marked.append(moves[state[0]][letter][marks | bit])
        return unmarked, *(dict.fromkeys(marked) if in_order else sorted(set(marked)))

    def end(state: tuple[int, ...], marks: int) -> int:
        values = [*(ends[own][marks] for own in state[1:]), ends[state[0]][marks | bit]]
        return next((value for value in values if value in (TRUE, ENDLESS)), FALSE)

    return MarkedAutomaton.build(others, body.moves.shape[1], (0,), step, end)
