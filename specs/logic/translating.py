"""The truth values of formulas on all words at once, each as a bimachine."""

import functools
from collections.abc import Iterable, Mapping

from ..common import cached_method, grouped
from ..errors import LimitError
from ..graphs import components
from ..words import Word
from .bimachines import Bimachine, aligned, decided
from .formulas import (
    Atom,
    Conditional,
    Definition,
    Exists,
    Formula,
    InputTest,
    OrderTest,
    calls_of,
    free_variables,
)
from .quantifiers import MarkedAutomaton, apart, at_variable, case_of, projected
from .recursion import Member, parts_without_recursion, solved


def alike_segments(alphabet: Word, tests: Iterable[InputTest]) -> list[list[str]]:
    """The letters of the machines: the sets of segments that no test tells apart."""
    sets = [test.segments for test in tests]
    return list(grouped((tuple(s in own for own in sets), s) for s in alphabet).values())


def _case(parts: list[Bimachine], wanted: bool) -> Bimachine:
    condition, result, otherwise = aligned(parts)
    return condition.with_table(decided(condition.table, wanted, result.table, otherwise.table))


class Translation:
    """Makes the machine of each predicate when it is first needed.

    Args:
        letters: The sets of segments that the machines read.
        tests: The tests on the input.
        definitions: The other predicates.
    """

    def __init__(
        self,
        letters: list[list[str]],
        tests: Mapping[str, InputTest],
        definitions: Mapping[str, Definition],
    ) -> None:
        self.letters = letters
        self._definitions, self._calls = dict(definitions), calls_of(definitions)
        self._machines: dict[Member, Bimachine] = {}
        for name, (segments, *edges) in tests.items():
            self.give(name, Bimachine.of_letters([own[0] in segments for own in letters], *edges))

    def give(self, name: str, machine: Bimachine) -> None:
        """Let formulas use a further predicate, whose values are known."""
        self._machines[name, 0] = machine

    def predicate(self, name: str, offset: int = 0) -> Bimachine:
        if (name, 0) not in self._machines:
            for group in components([name], self._unknown_calls):
                self._define(group)
        if (name, offset) not in self._machines:
            self._machines[name, offset] = self._machines[name, 0].shifted(offset)
        return self._machines[name, offset]

    def _unknown_calls(self, name: str) -> list[str]:
        return [called for called in self._calls[name] if (called, 0) not in self._machines]

    def _define(self, group: list[str]) -> None:
        bodies = {name: self._definitions[name].body for name in group}
        if len(group) == 1 and group[0] not in self._calls[group[0]]:
            self.give(group[0], self.formula(bodies[group[0]]))
            return
        parts = (p for body in bodies.values() for p in parts_without_recursion(body, bodies))
        given = {part: self.formula(part) for part in (True, *parts)}
        try:
            self._machines |= solved(bodies, given)
        except RecursionError as error:
            raise LimitError(
                f"{group[0]} is one of {len(group):,} predicates that call each other, and a chain "
                "of their calls is too long to compile; join some of them into one definition"
            ) from error

    @cached_method
    def _constant(self, value: bool) -> Bimachine:
        return Bimachine.of_letters([value] * len(self.letters), value, value)

    def formula(self, formula: Formula) -> Bimachine:
        """For a formula with at most one free variable."""
        if isinstance(formula, bool):
            return self._constant(formula)
        if isinstance(formula, Atom):
            return self.predicate(formula.name, formula.at.offset)
        if isinstance(formula, Exists):
            found = projected(self._marked(formula.body), formula.variable)
            return found.bimachine(min(free_variables(formula), default=""))
        if isinstance(formula, OrderTest):
            left, right = formula.left.offset, formula.right.offset
            holds = self._constant(left < right if formula.is_strict else left == right)
            return _case([holds.shifted(left), holds.shifted(right), self._constant(False)], True)
        found = self.formula(formula.otherwise)
        for case in reversed(formula.cases):
            parts = [self.formula(case.condition), self.formula(case.result), found]
            found = _case(parts, case.wanted)
        return found

    def _marked(self, formula: Formula) -> MarkedAutomaton:
        if len(free := free_variables(formula)) < 2:
            found = at_variable(self.formula(formula), min(free, default=""))
            return found if free else projected(found, "")
        if isinstance(formula, Exists):
            return projected(self._marked(formula.body), formula.variable)
        if isinstance(formula, OrderTest):
            (first, left), (second, right) = formula.left, formula.right
            found = apart(first, second, left - right, not formula.is_strict, len(self.letters))
            for variable, offset in filter(lambda at: at.offset, (formula.left, formula.right)):
                within = at_variable(self._constant(True).shifted(offset), variable)
                found = case_of([within, found, within], True)
            return found
        assert isinstance(formula, Conditional)
        marked = functools.cache(self._marked)
        found = marked(formula.otherwise)
        for case in reversed(formula.cases):
            found = case_of([marked(case.condition), marked(case.result), found], case.wanted)
        return found
