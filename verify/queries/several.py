"""The fewest tiers that suffice together.

As for one tier, z3 proposes and conflicts refute. A tier is added only when those so far are
proved too few; and if no tier at all keeps the two prefixes of some conflict apart, none suffice.
"""

from contextlib import suppress

from ...specs import limits
from ...specs.budget import Budget
from ...specs.errors import LimitError
from ...specs.sounds.charts import Chart
from ...specs.words import Word
from ..classes.evidence import Clash, Evidence
from ..classes.memory import OnEveryTier, on_tiers
from .engine import Formula
from .solver import Solver, solving
from .tiersearch import UnknownTier, some_clashes

Together = tuple[Word, ...]

_FIRST_LOOK = 20_000
"""So many arcs are spent on finding two prefixes that are alike on every tier, before z3 starts."""


def alike_on_every_tier(evidence: Evidence, k: int) -> Clash | None:
    """A quick look: `None` does not prove that there is no such clash."""
    with suppress(LimitError), limits.at_most(arcs=_FIRST_LOOK):
        return next(evidence.clashes(OnEveryTier(k)), None)
    return None


def in_order(tiers: Together) -> Together:
    return tuple(sorted(tiers, key=lambda tier: (len(tier), tier)))


class SeveralTiers:
    """Of as few tiers, those win with most natural classes of the `chart`, then those with fewest
    segments in all, and then those with the earliest segments."""

    def __init__(
        self,
        evidence: Evidence,
        k: int,
        chart: Chart | None = None,
        only_natural: bool = False,
        budget: Budget | None = None,
    ) -> None:
        self._evidence, self._k, self._only_natural = evidence, k, only_natural
        chart = chart and chart.covering(evidence.alphabet)
        known = chart and (only_natural or all(s in chart for s in evidence.alphabet))
        self._chart, self._budget = chart if known else None, budget
        self.clashes: list[Clash] = []
        """The answer rests on these alone: they rule out all that would be preferred to it."""

    def fewest(self) -> Together | Clash:
        """The tiers; or two prefixes that no tiers keep apart. Raises `LimitError` if the budget
        runs out."""
        with solving("the search for several tiers", self._budget) as solver:
            if hopeless := alike_on_every_tier(self._evidence, self._k):
                return hopeless
            search = _SeveralSearch(
                solver, self._evidence, self._k, self._chart, self._only_natural
            )
            self.clashes = search.clashes
            return search.fewest()


class _SeveralSearch:
    def __init__(
        self, solver: Solver, evidence: Evidence, k: int, chart: Chart | None, only_natural: bool
    ) -> None:
        self._solver, self._evidence, self._k = solver, evidence, k
        self._chart, self._only_natural = chart, only_natural
        self._tiers: list[UnknownTier] = []
        self._natural: list[Formula] = []
        self._enough = solver.guarded(solver.true)
        """Switches on that the tiers so far keep all clashes apart."""
        self._consistent: set[Together] = set()
        self.clashes: list[Clash] = []

    def _apart(self, clash: Clash) -> Formula:
        return self._solver.any_of(~tier.same_suffix(*clash.strings) for tier in self._tiers)

    def _add_tier(self) -> None:
        solver = self._solver
        self._tiers.append(tier := UnknownTier(solver, self._evidence.alphabet, self._k))
        if self._chart:
            self._natural.append(solver.guarded(tier.is_natural(self._chart)))
            if self._only_natural:
                solver.add(self._natural[-1])
        self._enough = solver.guarded(solver.all_of(map(self._apart, self.clashes)))

    def _solve(self, *assumptions: Formula) -> frozenset[int] | None:
        solver = self._solver
        while (chosen := solver.solve(self._enough, *assumptions)) is not None:
            if (tiers := self._named(chosen)) in self._consistent:
                break
            if not (found := some_clashes(self._evidence, on_tiers(self._k, *tiers))):
                self._consistent.add(tiers)
                break
            self.clashes += found
            solver.add(solver.implies(self._enough, solver.all_of(map(self._apart, found))))
        return chosen

    def _named(self, chosen: frozenset[int]) -> Together:
        alphabet = self._evidence.alphabet
        return in_order(
            tuple(
                tuple(s for n, s in enumerate(alphabet, tier * len(alphabet)) if n in chosen)
                for tier in range(len(self._tiers))
            )
        )

    def _best(self, chosen: frozenset[int]) -> frozenset[int]:
        solver, fixed = self._solver, []
        for count in range(len(self._natural), 0, -1):  # The tiers have no order of their own.
            if (found := self._solve(*self._natural[:count])) is not None:
                chosen, fixed = found, [solver.guarded(solver.at_least(count, self._natural))]
                break

        def at_most(size: int) -> Formula:
            return solver.guarded(solver.at_most(size, solver.variables))

        while chosen and (found := self._solve(*fixed, at_most(len(chosen) - 1))) is not None:
            chosen = found
        fixed += [at_most(len(chosen))] if chosen else []
        for n, variable in enumerate(solver.variables):
            if n not in chosen:
                chosen = self._solve(*fixed, variable) or chosen
            fixed.append(variable if n in chosen else ~variable)
        return chosen

    def fewest(self) -> Together | Clash:
        checked = 0
        while (chosen := self._solve()) is None:
            self._add_tier()
            for clash in self.clashes[checked:]:
                parted = self._solver.guarded(~self._tiers[0].same_suffix(*clash.strings))
                if not self._solver.satisfiable(parted):
                    return clash
            checked = len(self.clashes)
        return self._named(self._best(chosen))
