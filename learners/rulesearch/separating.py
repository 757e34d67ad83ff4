"""All cheap conditions that tell a rule's good sites from its bad ones, by branch and bound."""

import bisect
import functools
import itertools
import operator
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from . import costs
from .classes import Class

_MOST_STEPS = 2_000
"""Work is counted, and not timed, so that the answer does not depend on the machine."""


class SlotCondition(NamedTuple):
    """A condition for one slot."""

    cost: float
    excluded: int
    """One bit for each bad site."""
    members: Class


def separations(
    options: Mapping[int, Sequence[SlotCondition]], bad: int, most: float, slack: float
) -> Iterator[dict[int, Class]]:
    """One option for each slot, so that together they exclude all `bad` sites, and cost no more
    than `most`, nor `slack` more than the cheapest so far."""
    slots = sorted(options, key=abs)
    rows = [_undominated(options[slot]) for slot in slots]
    row_costs = [[option.cost for option in row] for row in rows]
    if not all(rows):
        return
    unions = [functools.reduce(operator.or_, (o.excluded for o in row)) for row in rows]
    # What the slots from each one on can exclude at most, and must cost at least.
    reach = [*itertools.accumulate(unions[::-1], operator.or_, initial=0)][::-1]
    floor = [*itertools.accumulate((row[0].cost for row in rows[::-1]), initial=0.0)][::-1]
    pending: list[tuple[float, int, tuple[Class, ...]]] = [(0, bad, ())]
    for _ in range(_MOST_STEPS):
        if not pending:
            return
        cost, left, chosen = pending.pop()
        if cost + floor[depth := len(chosen)] > most:
            continue
        if depth == len(slots):
            most = min(most, cost + slack)
            yield dict(zip(slots, chosen, strict=True))
            continue
        first, needed = rows[depth][0], left & ~reach[depth + 1]
        affordable = bisect.bisect(row_costs[depth], most - cost - floor[depth + 1])
        pending += [
            (cost + option.cost, left & ~option.excluded, (*chosen, option.members))
            for option in reversed(rows[depth][:affordable])
            if not needed & ~option.excluded
            if option is first or not first.members.anything or option.excluded & left
        ]


def _undominated(options: Sequence[SlotCondition]) -> list[SlotCondition]:
    """Sort the options by cost, and drop each that a clearly cheaper one does as well as."""
    kept: list[SlotCondition] = []
    for option in sorted(options, key=lambda option: option.cost):
        bar = option.cost - costs.RIVALRY
        cheaper = (other for other in kept if other.cost < bar and not other.members.anything)
        if all(option.excluded & ~other.excluded for other in cheaper):
            kept.append(option)
    return kept
