"""One tier, for any k: a set of segments whose last k - 1 members fix a function's state.

Two prefixes with different tails must differ on the tier. z3 proposes tiers that respect
the conflicts met so far, and each proposal that fails adds more.
"""

import itertools
from collections.abc import Iterator
from contextlib import contextmanager

from ...specs.budget import Budget
from ...specs.sounds.charts import Chart
from ...specs.words import Word
from ..classes.evidence import Clash, Conflict, Evidence
from ..classes.memory import Memory, OnEveryTier, on_tiers
from .engine import Formula
from .solver import Solver, solving

_CLASHES_A_ROUND = 12


def some_clashes(evidence: Evidence, memory: Memory) -> list[Clash]:
    """Enough for one round. Each segment may need its own, so a large alphabet gets more."""
    most = max(_CLASHES_A_ROUND, len(evidence.alphabet) // 3)
    return list(itertools.islice(evidence.clashes(memory), most))


class UnknownTier:
    """A further variable of a solver for each segment, and formulas about them."""

    def __init__(self, solver: Solver, alphabet: Word, k: int, *, large: bool = False) -> None:
        """With `large`, z3 first proposes tiers with many segments."""
        self._solver, self._k = solver, k
        variables = solver.more_variables(len(alphabet), likely=large)
        self.on = dict(zip(alphabet, variables, strict=True))
        self._equal: dict[tuple[Word, Word, int], Formula] = {}

    def is_natural(self, chart: Chart) -> Formula:
        solver = self._solver
        chart.require(self.on)
        asks = {(f, sign): solver.fresh() for f in chart.features for sign in "+-"}

        def is_excluded(segment: str) -> Formula:
            lacked = (ask for (f, sign), ask in asks.items() if chart.value(segment, f) != sign)
            return solver.any_of(lacked)

        return solver.all_of(solver.same(on, ~is_excluded(s)) for s, on in self.on.items())

    def same_suffix(self, one: Word, other: Word) -> Formula:
        """The formula for: the last k - 1 tier segments of two strings are the same."""
        solver, on, table = self._solver, self.on, self._equal
        # Only the last k - 1 of each segment can count, however long the strings are.
        (one,), (other,) = map(OnEveryTier(self._k).of, (one, other))
        for n, i, j in itertools.product(
            range(self._k), range(len(one) + 1), range(len(other) + 1)
        ):
            u, v = one[:i], other[:j]
            if (u, v, n) in table:
                continue
            if not n or u == v:
                table[u, v, n] = solver.true
                continue
            if u and v and u[-1] == v[-1]:
                before = table[u[:-1], v[:-1], n - 1], table[u[:-1], v[:-1], n]
                table[u, v, n] = solver.choice(on[u[-1]], *before)
                continue
            formula = solver.false  # The ends differ, so one of them must be off the tier.
            if v:
                formula = solver.choice(on[v[-1]], formula, table[u, v[:-1], n])
            if u:
                formula = solver.choice(on[u[-1]], formula, table[u[:-1], v, n])
            table[u, v, n] = formula
        return table[one, other, self._k - 1]


def preference(tier: Word) -> tuple[int, Word]:
    return -len(tier), tier


class TierSearch:
    """Each question raises `LimitError` if it uses up the `budget`, or else one of its own."""

    def __init__(
        self,
        evidence: Evidence,
        k: int,
        natural_in: Chart | None = None,
        budget: Budget | None = None,
    ) -> None:
        self._evidence, self._k, self._alphabet = evidence, k, evidence.alphabet
        self._natural_in, self._budget = natural_in, budget
        self._clashes: list[Clash] = []

    @contextmanager
    def _solving(self) -> Iterator[tuple[Solver, UnknownTier]]:
        with solving("the search for a tier", self._budget) as solver:
            tier = UnknownTier(solver, self._alphabet, self._k, large=True)
            if self._natural_in is not None:
                solver.add(tier.is_natural(self._natural_in))
            yield solver, tier

    def _segments(self, chosen: frozenset[int]) -> Word:
        return tuple(self._alphabet[n] for n in sorted(chosen))

    def _consistent(
        self, solver: Solver, tier: UnknownTier, *assumptions: Formula
    ) -> frozenset[int] | None:
        while (chosen := solver.solve(*assumptions)) is not None:
            memory = on_tiers(self._k, self._segments(chosen))
            if not (found := some_clashes(self._evidence, memory)):
                break
            for clash in found:
                solver.add(~tier.same_suffix(*clash.strings))
            self._clashes += found
        return chosen

    def _some(self, solver: Solver, tier: UnknownTier) -> frozenset[int] | None:
        """The tier of all segments if that is consistent, or else any that is."""
        chosen = self._consistent(solver, tier, *solver.variables)
        return self._consistent(solver, tier) if chosen is None else chosen

    def maximal(self) -> list[Word]:
        """The consistent tiers that no consistent tier includes, in the order of `preference`."""
        found = []
        with self._solving() as (solver, tier):
            chosen = self._some(solver, tier)
            while chosen is not None:
                others = (n for n in range(len(self._alphabet)) if n not in chosen)
                solver.add(solver.any_of(solver.pick(others)))
                larger = self._consistent(solver, tier, *solver.pick(sorted(chosen)))
                if larger is None:
                    found.append(self._segments(chosen))
                chosen = self._consistent(solver, tier) if larger is None else larger
        return sorted(found, key=preference)

    def first(self) -> Word | None:
        """The consistent tier that takes in the earliest segments; it is a maximal one."""
        with self._solving() as (solver, tier):
            if (chosen := self._some(solver, tier)) is None:
                return None
            for n, variable in enumerate(solver.variables):
                if n not in chosen:
                    chosen = self._consistent(solver, tier, variable) or chosen
                solver.add(variable if n in chosen else ~variable)
        return self._segments(chosen)

    def core(self) -> tuple[Conflict, ...]:
        """When no tier was found: conflicts that rule out all, of which none can be spared."""
        clashes = self._clashes
        with self._solving() as (solver, tier):
            switches = [solver.guarded(~tier.same_suffix(*clash.strings)) for clash in clashes]
            core = sorted(
                solver.core(switches),
                key=lambda n: (sum(map(len, clashes[n].strings)), clashes[n].strings, n),
            )
            for spared in core[::-1]:
                rest = [n for n in core if n != spared]
                if not solver.satisfiable(*(switches[n] for n in rest)):
                    core = rest
        return tuple(clashes[n].explain() for n in core)
