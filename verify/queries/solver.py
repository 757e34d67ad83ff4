"""z3, with a time limit, Ctrl-C, and answers that do not depend on its whims."""

import functools
import time
from collections.abc import Collection, Iterable, Iterator, Sequence
from typing import Any

from ...specs import limits
from ...specs.errors import require


def z3() -> Any:
    return require("z3", "pip install z3-solver")


class Solver:
    """One query's solver, over Boolean variables that are numbered from 0."""

    def __init__(self, what: str, variables: int, *, optimize: bool = False) -> None:
        self.z3 = z3()
        self.context = self.z3.Context()
        kind = self.z3.Optimize if optimize else self.z3.SimpleSolver
        self.solver = kind(ctx=self.context)
        self.variables: list[Any] = []
        self.more_variables(variables)
        self._what = what
        self._deadline = time.monotonic() + limits.in_force()["seconds"]

    def more_variables(self, count: int) -> list[Any]:
        first = len(self.variables)
        self.variables += [self.z3.Bool(f"x{first + n}", self.context) for n in range(count)]
        return self.variables[first:]

    def any_of(self, formulas: Iterable[Any]) -> Any:
        return self.z3.Or(*formulas, self.z3.BoolVal(False, self.context))

    def all_of(self, formulas: Iterable[Any]) -> Any:
        return self.z3.And(*formulas, self.z3.BoolVal(True, self.context))

    def pick(self, numbers: Iterable[int]) -> list[Any]:
        return [self.variables[n] for n in numbers]

    def exactly(self, chosen: Collection[int]) -> Any:
        return self.all_of(v if n in chosen else ~v for n, v in enumerate(self.variables))

    def add(self, formula: Any) -> None:
        self.solver.add(formula)

    def guarded(self, formula: Any) -> Any:
        """A fresh assumption that switches a formula on."""
        switch = self.z3.FreshBool(ctx=self.context)
        self.add(self.z3.Implies(switch, formula))
        return switch

    def satisfiable(self, *assumptions: Any) -> bool:
        left = self._deadline - time.monotonic()
        if left > 0:
            self.solver.set("timeout", min(int(1000 * left) + 1, 2**31))
            result = self.solver.check(*assumptions)
            if result != self.z3.unknown:
                return result == self.z3.sat
            # z3 takes Ctrl-C for itself, and reports it as it does a time-out.
            if "memory" in self.solver.reason_unknown():
                raise MemoryError
            if time.monotonic() < self._deadline - 0.05:
                raise KeyboardInterrupt
        raise limits.past("seconds", f"the time that z3 needs for {self._what}")

    def solve(self, *assumptions: Any) -> frozenset[int] | None:
        """The variables that are true in some solution."""
        if not self.satisfiable(*assumptions):
            return None
        model = self.solver.model()
        return frozenset(n for n, v in enumerate(self.variables) if self.z3.is_true(model[v]))


def minimal(clauses: Iterable[frozenset[int]]) -> list[frozenset[int]]:
    """The clauses that no other implies, in a fixed order."""
    kept: list[frozenset[int]] = []
    for clause in sorted(set(clauses), key=lambda c: (len(c), sorted(c))):
        if not any(other <= clause for other in kept):
            kept.append(clause)
    return kept


def _smallest(clauses: Sequence[frozenset[int]], what: str) -> tuple[Solver, list[int]]:
    """A solver whose solutions are the smallest sets that meet every clause."""
    used = sorted(frozenset().union(*clauses))
    solver = Solver(what, len(used))
    for clause in clauses:
        solver.add(solver.any_of(solver.pick(map(used.index, sorted(clause)))))
    for size in range(1, len(used) + 1):
        bound = solver.guarded(solver.z3.AtMost(*solver.variables, size))
        if solver.satisfiable(bound):
            solver.add(bound)
            break
    return solver, used


@functools.lru_cache(maxsize=4096)
def _hitting_sets(clauses: tuple[frozenset[int], ...], what: str, every: bool) -> list[list[int]]:
    solver, used = _smallest(clauses, what)
    if not every:  # Fix the variables in order, so that the answer is the first of them all.
        first = []
        for number, variable in zip(used, solver.variables, strict=True):
            possible = solver.satisfiable(variable)
            solver.add(variable if possible else ~variable)
            first += [number] * possible
        return [first]

    def solutions() -> Iterator[list[int]]:
        while (chosen := solver.solve()) is not None:
            solver.add(~solver.all_of(solver.pick(sorted(chosen))))
            yield [used[n] for n in sorted(chosen)]

    return sorted(solutions())


def smallest_hitting_sets(
    clauses: Iterable[frozenset[int]], what: str, *, every: bool
) -> Sequence[Sequence[int]]:
    """The smallest sets that meet each clause, in order: all of them, or the first."""
    needed = minimal(clauses)
    if not needed or not needed[0]:
        return [] if needed else [[]]
    return _hitting_sets(tuple(needed), what, every)
