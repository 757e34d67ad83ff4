"""Running a program on one word. This is its meaning, against which its machine is tested."""

from collections.abc import Generator, Mapping

from .. import limits
from ..errors import InputError
from ..frozen import FrozenDict
from ..words import Word
from .formulas import Atom, Conditional, Exists, Formula, OrderTest, Position, free_variables
from .scheme import Scheme

Call = tuple[str, int]
"""A predicate at a position. The left edge is position 0."""
_Steps = Generator[Call, bool, bool]
"""Yields each call that it needs, is sent its value, and returns its own."""
_TRIES_AN_ARC = 3


class EndlessError(InputError):
    """A call needs its own value.

    Attributes:
        circle: The calls from that one round to itself.
    """

    def __init__(self, circle: list[Call]) -> None:
        super().__init__(" calls ".join(f"{name}({position})" for name, position in circle))
        self.circle = circle


class Evaluation:
    """The truth values on one word, which are worked out as they are asked for.

    Args:
        scheme: The program.
        word: The input.
        given: Values of calls that are taken as they are, since evaluating them would be slow.

    Attributes:
        known: The calls of defined predicates that have been evaluated so far.
    """

    def __init__(
        self, scheme: Scheme, word: Word, given: Mapping[Call, bool] = FrozenDict()
    ) -> None:
        self._scheme, self._word, self._end = scheme, word, len(word) + 1
        self._given = given
        self.known: dict[Call, bool] = {}
        self._quantified: dict[tuple[Exists, tuple[int, ...]], bool] = {}
        self._free: dict[Exists, list[str]] = {}
        self._tries = 0

    def _at_once(self, name: str, position: int) -> bool | None:
        if not 0 <= position <= self._end:
            return False
        if (test := self._scheme.tests.get(name)) is None:
            return self.known.get((name, position))
        if 0 < position < self._end:
            return self._word[position - 1] in test.segments
        return test.at_end if position else test.at_start

    def value(self, name: str, position: int) -> bool:
        """Raises `EndlessError`. The calls are kept in a dictionary of their own, and not on
        Python's stack, since a chain of them can be as long as the word."""
        if (found := self._at_once(name, position)) is not None:
            return found
        waiting = {(name, position): self._begun(name, position)}
        while waiting:
            call, steps = next(reversed(waiting.items()))
            try:
                needed = next(steps) if found is None else steps.send(found)
            except StopIteration as stop:
                found = self.known[call] = stop.value
                waiting.popitem()
                continue
            if needed in waiting:
                calls = list(waiting)
                raise EndlessError([*calls[calls.index(needed) :], needed])
            waiting[needed], found = self._begun(*needed), None
        return self.known[name, position]

    def _begun(self, name: str, position: int) -> _Steps:
        definition = self._scheme.definitions[name]
        body = self._given.get((name, position), definition.body)
        return self._steps(body, {definition.variable: position})

    def _steps(self, formula: Formula, variables: Mapping[str, int]) -> _Steps:
        def index(position: Position) -> int:
            return variables[position.variable] + position.offset

        if isinstance(formula, Atom):
            found = self._at_once(*(call := (formula.name, index(formula.at))))
            return (yield call) if found is None else found
        if isinstance(formula, Conditional):
            for case in formula.cases:
                if (yield from self._steps(case.condition, variables)) == case.wanted:
                    return (yield from self._steps(case.result, variables))
            return (yield from self._steps(formula.otherwise, variables))
        if isinstance(formula, OrderTest):
            left, right = index(formula.left), index(formula.right)
            holds = left < right if formula.is_strict else left == right
            return holds and left >= 0 and right <= self._end
        if isinstance(formula, Exists):
            return (yield from self._exists(formula, variables))
        return formula

    def _exists(self, formula: Exists, variables: Mapping[str, int]) -> _Steps:
        if formula not in self._free:
            self._free[formula] = sorted(free_variables(formula))
        key = formula, tuple(variables[name] for name in self._free[formula])
        if key not in self._quantified:
            found = False
            for position in range(self._end + 1):
                self._tries += 1
                bound = {**variables, formula.variable: position}
                if found := (yield from self._steps(formula.body, bound)):
                    break
            what = f"a third of the positions that quantifiers try in {self._end - 1:,} segments"
            limits.check("arcs", self._tries // _TRIES_AN_ARC, what)
            self._quantified[key] = found
        return self._quantified[key]
