"""One tier, for any k: a set of segments whose last k - 1 members fix a function's state.

Two prefixes with different tails must differ on the tier. z3 proposes tiers that respect
the conflicts met so far, and each proposal that fails adds more.
"""

import itertools
from collections.abc import Iterator
from typing import Any

from ...specs.sounds.charts import Chart
from ...specs.words import Word
from ..classes.evidence import Clash, Conflict, Evidence
from ..classes.memory import on_tiers
from .solver import Solver

CLASHES_A_ROUND = 12


class UnknownTier:
    """A further variable of a solver for each segment, and formulas about them."""

    def __init__(self, solver: Solver, alphabet: Word, k: int) -> None:
        self._solver, self._k = solver, k
        self.on = dict(zip(alphabet, solver.more_variables(len(alphabet)), strict=True))
        self._equal: dict[tuple[Word, Word, int], Any] = {}

    def is_natural(self, chart: Chart) -> Any:
        solver = self._solver
        chart.require(self.on)
        values = [(f, sign) for f in chart.features for sign in "+-"]
        asks = {value: solver.z3.FreshBool(ctx=solver.context) for value in values}
        return solver.all_of(
            on == ~solver.any_of(a for (f, sign), a in asks.items() if chart.value(s, f) != sign)
            for s, on in self.on.items()
        )

    def same_suffix(self, one: Word, other: Word) -> Any:
        """The formula for: the last k - 1 tier segments of two strings are the same."""
        solver, on, table = self._solver, self.on, self._equal
        yes, no = solver.all_of([]), solver.any_of([])
        for n, i, j in itertools.product(
            range(self._k), range(len(one) + 1), range(len(other) + 1)
        ):
            u, v = one[:i], other[:j]
            if (u, v, n) in table:
                continue
            if not n or u == v:
                table[u, v, n] = yes
                continue
            # Skip what is off the tier at either end; then the ends must match.
            formula = table[u[:-1], v[:-1], n - 1] if u and v and u[-1] == v[-1] else no
            if v:
                formula = solver.z3.If(on[v[-1]], formula, table[u, v[:-1], n])
            if u:
                formula = solver.z3.If(on[u[-1]], formula, table[u[:-1], v, n])
            table[u, v, n] = formula
        return table[one, other, self._k - 1]


def preference(tier: Word) -> tuple[int, Word]:
    return -len(tier), tier


class TierSearch:
    def __init__(self, evidence: Evidence, k: int, natural_in: Chart | None = None) -> None:
        self._evidence, self._k, self._alphabet = evidence, k, evidence.alphabet
        self._solver = solver = Solver("the search for a tier", 0)
        self._tier = UnknownTier(solver, self._alphabet, k)
        self._clashes: list[tuple[Any, Clash]] = []
        self._all = solver.z3.FreshBool(ctx=solver.context)
        if natural_in is not None:
            solver.add(self._tier.is_natural(natural_in))

    def _consistent(self, *assumptions: Any) -> frozenset[int] | None:
        solver = self._solver
        while (chosen := solver.solve(self._all, *assumptions)) is not None:
            tier = on_tiers(self._k, [self._alphabet[n] for n in chosen])
            found = list(itertools.islice(self._evidence.clashes(tier), CLASHES_A_ROUND))
            if not found:
                break
            for clash in found:
                switch = solver.guarded(~self._tier.same_suffix(*clash.strings))
                solver.add(solver.z3.Implies(self._all, switch))
                self._clashes.append((switch, clash))
        return chosen

    def maximal(self) -> list[Word]:
        """The consistent tiers that no consistent tier includes, in the order of `preference`."""
        return sorted(self._maximal(), key=preference)

    def _maximal(self) -> Iterator[Word]:
        solver, everything = self._solver, range(len(self._alphabet))
        chosen = self._consistent(*solver.variables)
        chosen = self._consistent() if chosen is None else chosen
        while chosen is not None:
            beyond = solver.any_of(solver.pick(n for n in everything if n not in chosen))
            solver.add(beyond)
            larger = self._consistent(*solver.pick(sorted(chosen)))
            if larger is None:
                yield tuple(self._alphabet[n] for n in sorted(chosen))
            chosen = self._consistent() if larger is None else larger

    def first(self) -> Word | None:
        """The consistent tier that takes in the earliest segments; it is a maximal one."""
        chosen = self._consistent(*self._solver.variables)
        if chosen is None and (chosen := self._consistent()) is None:
            return None
        fixed = []
        for n, variable in enumerate(self._solver.variables):
            if n not in chosen:
                chosen = self._consistent(*fixed, variable) or chosen
            fixed.append(variable if n in chosen else ~variable)
        return tuple(self._alphabet[n] for n in sorted(chosen))

    def core(self) -> tuple[Conflict, ...]:
        """When there is no tier: conflicts that rule out all, of which none can be spared."""
        self._solver.satisfiable(*(switch for switch, _ in self._clashes))
        named = {switch.get_id() for switch in self._solver.solver.unsat_core()}
        core = [item for item in self._clashes if item[0].get_id() in named]
        core.sort(key=lambda item: (sum(map(len, item[1].strings)), item[1].strings))
        for item in core[::-1]:
            rest = [other for other in core if other is not item]
            if not self._solver.satisfiable(*(switch for switch, _ in rest)):
                core = rest
        return tuple(clash.explain() for _, clash in core)
