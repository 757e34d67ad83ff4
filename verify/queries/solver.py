"""Questions for z3, within a budget, and with answers that do not depend on its search order."""

import functools
import itertools
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing, contextmanager

from ...specs import limits, work
from ...specs.budget import Budget
from ...specs.errors import LimitError, UndecidedError
from .engine import MOST_RLIMIT, Formula, Node, Operator, Reply, Request, Z3Session

STEPS = 300_000_000
"""The budget of one question."""
_RLIMIT_A_STEP = 4
"""z3 spends so many of its own units in the time of one step."""
_STEPS_A_CHECK, _STEPS_A_NODE, _STEPS_A_VALUE = 300, 15, 10


class Solver:
    """Formulas over Boolean variables. Those in `variables` are known by their indices there."""

    def __init__(self, engine: Z3Session, budget: Budget) -> None:
        self._engine, self._budget = engine, budget
        self._numbered = 0
        self._nodes: list[Node] = []
        self._assertions: list[Formula] = []
        """With the nodes: what z3 has not been told yet."""
        self.variables: list[Formula] = []
        self.true, self.false = self.all_of([]), self.any_of([])

    def _node(
        self, operator: Operator, arguments: Iterable[Formula] = (), bound: int = 0
    ) -> Formula:
        self._nodes.append(node := Node(operator, tuple(arguments), bound))
        self._numbered += 1
        work.check(_STEPS_A_NODE + len(node.arguments))
        return self._numbered - 1

    def fresh(self) -> Formula:
        """A variable that solutions do not report."""
        return self._node("variable")

    def more_variables(self, count: int, *, likely: bool = False) -> list[Formula]:
        """z3 tries "false" first. A variable that is `likely` to be true is stored negated."""
        added = [~self.fresh() if likely else self.fresh() for _ in range(count)]
        self.variables += added
        return added

    def any_of(self, formulas: Iterable[Formula]) -> Formula:
        return self._node("or", formulas)

    def all_of(self, formulas: Iterable[Formula]) -> Formula:
        return self._node("and", formulas)

    def implies(self, condition: Formula, formula: Formula) -> Formula:
        return self._node("implies", (condition, formula))

    def same(self, one: Formula, other: Formula) -> Formula:
        return self._node("eq", (one, other))

    def choice(self, condition: Formula, then: Formula, otherwise: Formula) -> Formula:
        return self._node("ite", (condition, then, otherwise))

    def at_most(self, count: int, formulas: Iterable[Formula]) -> Formula:
        return self._node("atmost", formulas, count)

    def at_least(self, count: int, formulas: Iterable[Formula]) -> Formula:
        return self._node("atleast", formulas, count)

    def pick(self, numbers: Iterable[int]) -> list[Formula]:
        return [self.variables[n] for n in numbers]

    def add(self, formula: Formula) -> None:
        self._assertions.append(formula)

    def guarded(self, formula: Formula) -> Formula:
        """A fresh assumption that switches a formula on."""
        self.add(self.implies(switch := self.fresh(), formula))
        return switch

    def _check(self, assumptions: Sequence[Formula], wanted: Sequence[Formula] = ()) -> Reply:
        """z3's reply, which is never "unknown": a check that did not finish raises an error."""
        budget = self._budget
        work.check(_STEPS_A_CHECK + len(assumptions) + _STEPS_A_VALUE * len(wanted))
        while True:
            left = _RLIMIT_A_STEP * (budget.steps - budget.spent)
            rlimit = min(left, MOST_RLIMIT) if budget.timeout is None else 0
            request = Request(self._nodes, self._assertions, assumptions, wanted, rlimit)
            self._nodes, self._assertions = [], []
            reply = self._engine.ask(request)
            work.check(reply.spent // _RLIMIT_A_STEP)
            if reply.satisfiable is not None:
                return reply
            if rlimit != MOST_RLIMIT:  # A larger budget than z3 can count is spent in parts.
                raise UndecidedError("z3 gave up without an answer")

    def satisfiable(self, *assumptions: Formula) -> bool:
        return self._check(assumptions).satisfiable is True

    def require_greedily(self, assumptions: Iterable[Formula]) -> list[bool]:
        """Require each in turn if it can still hold, and else its negation. Returns which did."""
        held = []
        for assumption in assumptions:
            held.append(self.satisfiable(assumption))
            self.add(assumption if held[-1] else ~assumption)
        return held

    def solve(self, *assumptions: Formula) -> frozenset[int] | None:
        """The variables that are true in some solution."""
        reply = self._check(assumptions, self.variables)
        return reply.found if reply.satisfiable else None

    def core(self, assumptions: Sequence[Formula]) -> frozenset[int]:
        """Of assumptions that cannot all hold, the indices of some that cannot."""
        reply = self._check(assumptions)
        assert not reply.satisfiable, "the caller has found that they cannot all hold"
        return reply.found


@contextmanager
def solving(what: str, budget: Budget | None = None) -> Iterator[Solver]:
    """A solver for the length of a `with` block, all of whose work is charged to the budget.

    Raises:
        LimitError: If the budget runs out. The message begins with `what`.
    """
    budget = budget or work.budget_of(STEPS)
    try:
        with work.charged_to(budget), closing(Z3Session()) as engine:
            yield Solver(engine, budget)
    except work.OutOfWorkError as error:
        raise LimitError(f"{what} {work.excuse(budget)}") from error


def minimal(clauses: Iterable[frozenset[int]]) -> list[frozenset[int]]:
    """The clauses that no other implies, in a fixed order."""
    kept: list[frozenset[int]] = []
    for clause in sorted(set(clauses), key=lambda c: (len(c), sorted(c))):
        if not any(other <= clause for other in kept):
            kept.append(clause)
    return kept


@functools.lru_cache(maxsize=4096)
def _hitting_sets(
    clauses: tuple[frozenset[int], ...], what: str, every: bool, bounds: frozenset[tuple[str, int]]
) -> list[list[int]]:
    """`bounds` are the limits in force, so that no answer outlives the budget that it needed."""
    with solving(f"the search for {what}") as solver:
        used = sorted(frozenset().union(*clauses))
        variables = dict(zip(used, solver.more_variables(len(used)), strict=True))
        for clause in clauses:
            solver.add(solver.any_of(variables[number] for number in sorted(clause)))
        sizes = range(1, len(used) + 1)
        at_most = (solver.guarded(solver.at_most(size, solver.variables)) for size in sizes)
        solver.add(next(filter(solver.satisfiable, at_most)))
        if not every:  # Fix the variables in order, so that the answer is the first of them all.
            return [list(itertools.compress(used, solver.require_greedily(solver.variables)))]
        found = []
        while (chosen := solver.solve()) is not None:
            solver.add(~solver.all_of(solver.pick(sorted(chosen))))
            found.append([used[n] for n in sorted(chosen)])
        return sorted(found)


def smallest_hitting_sets(
    clauses: Iterable[frozenset[int]], what: str, *, every: bool
) -> Sequence[Sequence[int]]:
    """The smallest sets that meet each clause, in order: all of them, or the first."""
    needed = minimal(clauses)
    if not needed or not needed[0]:
        return [] if needed else [[]]
    return _hitting_sets(tuple(needed), what, every, frozenset(limits.in_force().items()))
