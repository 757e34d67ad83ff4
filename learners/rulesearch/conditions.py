"""The conditions that a rule can put on its focus and context, and a quick search among them."""

import functools
import math
import operator
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from ...specs.rules.patterns import EDGE
from ...specs.rules.syntax import escape
from ...specs.sounds.charts import Chart
from .operations import FEATURE, SEGMENT, SLOT, Operation

_BEAM = 4


class Test(NamedTuple):
    """A feature value, or else a segment, the edge, or "any segment" as `text`."""

    members: frozenset[str]
    cost: int
    value: tuple[str, str] | None = None
    text: str = ""


class Condition(NamedTuple):
    slot: int
    """0 is the focus, -1 the segment before it, 1 the segment after it."""
    test: Test
    mask: int


def tests_for(chart: Chart, inventory: Iterable[str]) -> list[Test]:
    """One test for each set of segments that a single test can pick out."""
    everything = frozenset(inventory)
    found = [Test(everything, 1, text="[]"), Test(frozenset([EDGE]), FEATURE, text="#")]
    for value in ((feature, sign) for feature in chart.features for sign in "+-"):
        found.append(Test(chart.having([value]) & everything, FEATURE, value))
    found += [Test(frozenset([s]), SEGMENT, text=escape(s)) for s in sorted(everything)]
    return [
        test for test in {test.members: test for test in reversed(found)}.values() if test.members
    ][::-1]


def cost_of(conditions: Iterable[Condition], operation: Operation) -> int:
    slots = [0, operation.slot, *(condition.slot for condition in conditions)]
    return operation.cost + SLOT * (max(slots) - min(slots)) + sum(c.test.cost for c in conditions)


def meeting(conditions: Iterable[Condition], sites: int) -> int:
    return functools.reduce(operator.and_, (condition.mask for condition in conditions), sites)


class Problem(NamedTuple):
    """Find conditions that hold at the `good` sites, and not at the `bad` ones.

    `forbidden` are bad sites that stand for a feature change without a result; a rule cannot
    have these as exceptions.
    """

    operation: Operation
    conditions: Sequence[Condition]
    good: int
    bad: int
    forbidden: int

    def shared(self, good: int) -> "Problem":
        """The problem of one rule that mends all of these sites."""
        return self._replace(
            good=good, conditions=[c for c in self.conditions if c.mask & good == good]
        )

    def loss(self, chosen: Sequence[Condition], price: float) -> float:
        harm = meeting(chosen, self.bad)
        return (
            math.inf
            if harm & self.forbidden
            else cost_of(chosen, self.operation) + price * harm.bit_count()
        )


def promising_sites(problem: Problem, price: float) -> int:
    """The good sites that one rule can best take on, by a beam search over conditions."""
    conditions = [c for c in problem.conditions if c.mask & problem.good]
    slots = {condition.slot: condition for condition in conditions}.values()
    odds = problem.good.bit_count() / (problem.good | problem.bad).bit_count()
    beam: list[tuple[int, int, tuple[Condition, ...]]] = [(problem.good, problem.bad, ())]
    best, sites = -math.inf, problem.good
    while beam:
        found: dict[tuple[int, int, int], tuple[int, int, tuple[Condition, ...]]] = {}
        for good, bad, chosen in beam:
            # What each slot would add to the cost, beyond the condition's own.
            base = {c.slot: cost_of((*chosen, c), problem.operation) - c.test.cost for c in slots}
            for condition in conditions:
                kept, cost = good & condition.mask, base[condition.slot] + condition.test.cost
                hits = kept.bit_count()
                if hits and price * hits - cost > best and (left := bad & condition.mask) != bad:
                    found.setdefault(
                        (hits, left.bit_count(), cost), (kept, left, (*chosen, condition))
                    )
        for (hits, misses, cost), (kept, _, _) in found.items():
            if price * (hits - misses) - cost > best:
                best, sites = price * (hits - misses) - cost, kept
        open_ = [key for key in found if key[1] and len(found[key][2]) < 8]
        by_gain = sorted(open_, key=lambda k: (-k[0] * math.log(k[0] / (k[0] + k[1]) / odds), k[2]))
        by_purity = sorted(open_, key=lambda k: (-k[0] * k[0] / (k[0] + k[1]), k[2]))
        beam = [found[key] for key in dict.fromkeys(by_gain[:_BEAM] + by_purity[:_BEAM])]
    return sites


def quick_conditions(problem: Problem, price: float) -> list[Condition] | None:
    """A cheap set out of conditions that all hold at the good sites: greedy, then improved by
    dropping and swapping. An exception is tolerated where excluding it would cost more."""
    floor = meeting(problem.conditions, problem.bad)
    if floor & problem.forbidden:
        return None
    chosen: list[Condition] = []
    left = problem.bad & ~floor
    while left:
        base, count = cost_of(chosen, problem.operation), left.bit_count()
        chosen.append(
            max(
                problem.conditions,
                key=lambda c: (
                    (count - (left & c.mask).bit_count())
                    / (cost_of([*chosen, c], problem.operation) - base)
                ),
            )
        )
        left &= chosen[-1].mask
    loss = problem.loss(chosen, price)
    while True:
        rests = [[c for c in chosen if c is not gone] for gone in chosen]
        rests += [
            [c for c in chosen if c.slot != slot] for slot in sorted({c.slot for c in chosen})
        ]
        rests += [
            [c for c in chosen if c is not a and c is not b]
            for n, a in enumerate(chosen)
            for b in chosen[:n]
        ]
        better = min(rests, key=lambda rest: problem.loss(rest, price), default=chosen)
        if problem.loss(better, price) >= loss:
            swaps = (
                [*rest, c]
                for rest in rests
                for harm in [meeting(rest, problem.bad)]
                for c in problem.conditions
                if price * (harm & c.mask).bit_count() < loss
            )
            better = min(swaps, key=lambda swap: problem.loss(swap, price), default=chosen)
        if problem.loss(better, price) >= loss:
            return chosen
        chosen, loss = better, problem.loss(better, price)
