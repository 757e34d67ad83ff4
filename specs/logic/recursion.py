"""The truth values of predicates that call each other, on all words at once.

Calls may cross the gap between two positions in both directions, any number of times. As in
Shepherdson's (1959) treatment of two-way automata, the automaton from the left remembers how the
part before the gap would answer each call: by a value, or by a tree of calls back across the gap.
The automaton from the right then remembers the answers to those. So nothing is guessed, and where
the predicates look only one way, every tree is a leaf or there is none.
"""

import functools
import itertools
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..common import cached_method
from ..graphs import Numbering
from ..machines.arcs import Ints
from .bimachines import ENDLESS, FALSE, TRUE, Bimachine, check_size, explored, joined, mapped
from .formulas import Atom, Conditional, Formula, atoms, operands

Member = tuple[str, int]
"""A predicate of the group, so many positions to the right of the one that is being read."""


class _Fork(NamedTuple):
    """A call to the next position, and what follows on either answer. If the call never ends,
    neither does the whole."""

    member: Member
    if_false: "_Tree"
    if_true: "_Tree"


_Tree = int | _Fork


@dataclass(frozen=True)
class _Cases:
    cases: Sequence[tuple["_Body", bool, "_Body"]]
    otherwise: "_Body"


_Body = int | Member | _Cases
_MEMBERS_AN_ARC = 20


class _UnansweredError(Exception):
    """An evaluation needs a call to the next position, which has not been answered yet."""


class _Position:
    """Evaluates at one position, given the trees of the one before and answers from the next."""

    def __init__(
        self,
        bodies: Mapping[str, _Body],
        trees: Mapping[Member, _Tree],
        answers: Mapping[Member, int],
    ) -> None:
        self._bodies, self._trees, self._answers = bodies, trees, answers
        self._known: dict[Member, int] = {}

    def value(self, member: Member) -> int:
        name, offset = member
        if offset > 0:
            if (asked := (name, offset - 1)) not in self._answers:
                raise _UnansweredError(asked)
            return self._answers[asked]
        if member not in self._known:
            # Whatever comes back to a call that is under way never ends, and nor does that call.
            self._known[member] = ENDLESS
            if offset:
                self._known[member] = self._walk(self._trees[name, offset + 1])
            else:
                self._known[member] = self._formula(self._bodies[name])
        return self._known[member]

    def _walk(self, tree: _Tree) -> int:
        while isinstance(tree, _Fork):
            tree = (tree.if_false, tree.if_true, ENDLESS)[self.value(tree.member)]
        return tree

    def _formula(self, formula: _Body) -> int:
        while isinstance(formula, _Cases):
            for condition, wanted, result in formula.cases:
                if (found := self._formula(condition)) == ENDLESS:
                    return ENDLESS
                if found == wanted:
                    formula = result
                    break
            else:
                formula = formula.otherwise
        return formula if isinstance(formula, int) else self.value(formula)


def _with_given(formula: Formula, given: Mapping[Formula, int]) -> _Body:
    """A formula in which the parts without recursion have their values, and the cases that these
    rule out are gone."""
    if isinstance(formula, bool):
        return int(formula)
    if formula in given:
        return given[formula]
    if isinstance(formula, Atom):
        return formula.name, formula.at.offset
    assert isinstance(formula, Conditional)
    cases: list[tuple[_Body, bool, _Body]] = []
    for case in formula.cases:
        if not isinstance(condition := _with_given(case.condition, given), int):
            cases.append((condition, case.wanted, _with_given(case.result, given)))
        elif condition in (ENDLESS, case.wanted):
            last = ENDLESS if condition == ENDLESS else _with_given(case.result, given)
            break
    else:
        last = _with_given(formula.otherwise, given)
    return _Cases(cases, last) if cases else last


def parts_without_recursion(formula: Formula, group: Collection[str]) -> list[Formula]:
    """The largest parts of a formula that call nothing in the group, constants aside."""
    if not any(atom.name in group for atom in atoms(formula)):
        return [] if isinstance(formula, bool) else [formula]
    return [part for inner in operands(formula) for part in parts_without_recursion(inner, group)]


class _Solver:
    def __init__(self, bodies: Mapping[str, Formula], given: Mapping[Formula, Bimachine]) -> None:
        found = {(name, 0) for name in bodies}
        for atom in (a for body in bodies.values() for a in atoms(body) if a.name in bodies):
            offset = atom.at.offset
            found.update((atom.name, n) for n in range(min(offset, 0), max(offset, 0) + 1))
        self.members = sorted(found)
        self._called_from_right = [(name, n + 1) for name, n in self.members if n < 0]
        self._called_from_left = [(name, n - 1) for name, n in self.members if n > 0]
        machine, values = joined(list(given.values()))
        self._given = machine.minimized
        self._bodies = functools.cache(
            lambda number: {
                name: _with_given(body, own)
                for own in [dict(zip(given, values[number], strict=True))]
                for name, body in bodies.items()
            }
        )
        # Number 0 is for what lies beyond an edge.
        self._trees = Numbering[tuple[_Tree, ...]]((FALSE,) * len(self._called_from_right))
        self._answers = Numbering[tuple[int, ...]]((FALSE,) * len(self._called_from_left))
        self.values = Numbering[tuple[int, ...]]()
        self._forks = 0

    @cached_method
    def _next_trees(self, trees: int, given: int) -> int:
        before = dict(zip(self._called_from_right, self._trees[trees], strict=True))
        unanswered = _Position(self._bodies(given), before, {})

        def tree(member: Member, answers: dict[Member, int]) -> _Tree:
            nonlocal unanswered
            self._forks += bool(answers)
            position = _Position(self._bodies(given), before, answers) if answers else unanswered
            try:
                return position.value(member)
            except _UnansweredError as error:
                asked = error.args[0]
            unanswered = _Position(self._bodies(given), before, {})
            check_size(self._forks)
            branches = [tree(member, answers | {asked: answer}) for answer in (FALSE, TRUE)]
            return ENDLESS if branches == [ENDLESS, ENDLESS] else _Fork(asked, *branches)

        return self._trees.number(tuple(tree(member, {}) for member in self._called_from_right))

    @cached_method
    def _solved(self, trees: int, given: int, answers: int) -> int:
        before = dict(zip(self._called_from_right, self._trees[trees], strict=True))
        after = dict(zip(self._called_from_left, self._answers[answers], strict=True))
        position = _Position(self._bodies(given), before, after)
        return self.values.number(tuple(map(position.value, self.members)))

    @cached_method
    def _answers_of(self, solved: int) -> int:
        values = dict(zip(self.members, self.values[solved], strict=True))
        return self._answers.number(tuple(values[member] for member in self._called_from_left))

    def machine(self) -> Bimachine:
        """Its values are indices into `values`. A state of either automaton is one of the given
        machine, and a vector with an entry for each state on the other side."""
        given = self._given
        suffixes = given.right.T

        def after_prefix(state: tuple[int, bytes]) -> Iterator[tuple[int, bytes]]:
            check_size(next(count), given.table[0].size)
            trees = mapped(self._next_trees, _vector(state)[suffixes], given.table[state[0]])
            trees[:, 0] = 0
            return zip(given.left[state[0]].tolist(), map(np.ndarray.tobytes, trees), strict=True)

        count = itertools.count(1)
        prefixes, left = explored((0, bytes(4 * len(given.right))), after_prefix)
        trees, own = np.array(list(map(_vector, prefixes))), [state for state, _ in prefixes]
        columns: list[Ints] = []

        def before_suffix(state: tuple[int, bytes]) -> Iterator[tuple[int, bytes]]:
            check_size(left.size, len(columns) + 1)
            targets, values = given.right[state[0]], given.table[own, :, state[0]]
            columns.append(mapped(self._solved, trees[:, targets], values, _vector(state)[left]))
            answers = mapped(self._answers_of, columns[-1])
            answers[0] = 0
            return zip(targets.tolist(), map(np.ndarray.tobytes, answers.T), strict=True)

        right = explored((0, bytes(4 * len(left))), before_suffix)[1]
        return Bimachine(left, right, np.stack(columns, axis=2))


def _vector(state: tuple[int, bytes]) -> Ints:
    return np.frombuffer(state[1], np.int32)


def solved(
    bodies: Mapping[str, Formula], given: Mapping[Formula, Bimachine]
) -> dict[Member, Bimachine]:
    """The values of a group of predicates, also at each offset at which one of them is called.

    `given` has those of the `parts_without_recursion`, and at least one entry.
    """
    solver = _Solver(bodies, given)
    machine = solver.machine().minimized
    check_size(machine.table.size, len(solver.members) // _MEMBERS_AN_ARC)
    values = np.array(solver.values.since(0), np.int32).T
    return {
        member: machine.with_table(own[machine.table])
        for member, own in zip(solver.members, values, strict=True)
    }
