"""The search for tiers: sets of segments whose last k - 1 members fix a function's state.

Two prefixes with different tails must differ on a tier. z3 proposes tiers that respect the
conflicts met so far, and each proposal that fails adds more. Where several may serve together, one
is added only when those so far are proved too few.
"""

import itertools
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from ...specs import limits
from ...specs.budget import Budget
from ...specs.errors import LimitError
from ...specs.sounds.charts import Chart
from ...specs.words import Word, shortlex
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
        ends = range(len(one) + 1), range(len(other) + 1)
        for n, i, j in itertools.product(range(self._k), *ends):
            u, v = one[:i], other[:j]
            if (u, v, n) in table:
                continue
            if not n or u == v:
                formula = solver.true
            elif u and v and u[-1] == v[-1]:
                before = table[u[:-1], v[:-1], n - 1], table[u[:-1], v[:-1], n]
                formula = solver.choice(on[u[-1]], *before)
            else:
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
        self, evidence: Evidence, k: int, chart: Chart | None = None, budget: Budget | None = None
    ) -> None:
        """With a `chart`, only its natural classes are tiers."""
        self._evidence, self._k, self._alphabet = evidence, k, evidence.alphabet
        self._chart, self._budget = chart, budget
        self._clashes: list[Clash] = []

    @contextmanager
    def _solving(self) -> Iterator[tuple[Solver, UnknownTier]]:
        with solving("the search for a tier", self._budget) as solver:
            tier = UnknownTier(solver, self._alphabet, self._k, large=True)
            if self._chart is not None:
                solver.add(tier.is_natural(self._chart))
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
            keys = [(sum(map(len, c.strings)), c.strings, n) for n, c in enumerate(clashes)]
            core = sorted(solver.core(switches), key=keys.__getitem__)
            for spared in core[::-1]:
                rest = [n for n in core if n != spared]
                if not solver.satisfiable(*(switches[n] for n in rest)):
                    core = rest
        return tuple(clashes[n].explain() for n in core)


Together = tuple[Word, ...]

_FIRST_LOOK = 20_000
"""So many arcs are spent on finding two prefixes that are alike on every tier, before z3 starts."""


def alike_on_every_tier(evidence: Evidence, k: int) -> Clash | None:
    """A quick look: `None` does not prove that there is no such clash."""
    with suppress(LimitError), limits.at_most(arcs=_FIRST_LOOK):
        return next(evidence.clashes(OnEveryTier(k)), None)
    return None


class SeveralTiers:
    """Of as few tiers, those win with most natural classes of the `chart`, then those with fewest
    segments in all, and then those with the earliest segments."""

    _solver: Solver
    _enough: Formula
    """Switches on that the tiers so far keep all clashes apart."""

    def __init__(
        self, evidence: Evidence, k: int, chart: Chart | None = None, only_natural: bool = False
    ) -> None:
        self._evidence, self._k, self._only_natural = evidence, k, only_natural
        chart = chart and chart.covering(evidence.alphabet)
        known = chart and (only_natural or all(s in chart for s in evidence.alphabet))
        self._chart = chart if known else None
        self._tiers: list[UnknownTier] = []
        self._natural: list[Formula] = []
        self._consistent: set[Together] = set()
        self.clashes: list[Clash] = []
        """The answer rests on these alone: they rule out all that would be preferred to it."""

    def fewest(self, budget: Budget | None = None) -> Together | Clash:
        """The tiers; or two prefixes that no tiers keep apart. Call it once. Raises `LimitError`
        if the budget runs out."""
        with solving("the search for several tiers", budget) as solver:
            if hopeless := alike_on_every_tier(self._evidence, self._k):
                return hopeless
            self._solver, self._enough, checked = solver, solver.guarded(solver.true), 0
            while (chosen := self._solve()) is None:
                self._add_tier()
                for clash in self.clashes[checked:]:
                    parted = solver.guarded(~self._tiers[0].same_suffix(*clash.strings))
                    if not solver.satisfiable(parted):
                        return clash
                checked = len(self.clashes)
            return self._named(self._best(chosen))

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
        starts = (number * len(alphabet) for number in range(len(self._tiers)))
        tiers = (tuple(s for n, s in enumerate(alphabet, at) if n in chosen) for at in starts)
        return tuple(sorted(tiers, key=shortlex))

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
