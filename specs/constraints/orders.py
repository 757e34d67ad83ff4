"""What survives under each total order that fits some strata.

The survivors may be the candidates of one word, or those of all words as a machine. Orders that
leave the same survivors share all later work, and a constraint that has stopped telling survivors
apart is not tried again, so there are far fewer steps than orders.
"""

import itertools
from collections.abc import Callable, Hashable, Iterator, Sequence
from typing import TypeVar

from ..graphs import Walk

Survivors = TypeVar("Survivors", bound=Hashable)
Ranks = tuple[tuple[int, ...], ...]
"""Strata of constraints, each known by its index."""

_ARCS_A_SET = 100
"""What a set of survivors counts against the limit on arcs."""


def survivors_by_order(
    start: Survivors,
    ranks: Ranks,
    best: Callable[[Survivors, int], Survivors | None],
    common: Callable[[Sequence[Survivors]], Survivors | None],
) -> dict[Survivors, Ranks]:
    """Each set of winners, with the strata of the constraints that chose it.

    Args:
        start: All candidates.
        ranks: The strata.
        best: Keeps those that do best on a constraint. `None` gives up the orders that go on so.
        common: Gives the candidates that several sets share, unless some input would have none.
    """

    def through(
        known: dict[Survivors, Ranks], stratum: tuple[int, ...]
    ) -> Iterator[tuple[Survivors, Ranks]]:
        walk, waiting = Walk("the orders that fit the ranking", *known), {}
        for survivors in walk:
            path, left = known[survivors], waiting.get(survivors, stratum)
            results = {c: best(survivors, c) for c in left}
            active = {c: result for c, result in results.items() if result != survivors}
            found = [result for result in active.values() if result is not None]
            if not active:
                yield survivors, path
                continue
            if len(found) == len(active):
                # If some candidates are best on each constraint, they win in every order.
                shared = found[0] if len(found) == 1 else common(found)
                if shared is not None:
                    yield shared, (*path, tuple(active))
                    continue
            for constraint, result in active.items():
                if result is not None and result not in known:
                    known[result] = (*path, (constraint,))
                    waiting[result] = tuple(c for c in active if c != constraint)
                    walk.visit(result, weight=_ARCS_A_SET)

    reached: dict[Survivors, Ranks] = {start: ()}
    for stratum in ranks:
        ends, reached = through(reached, stratum), {}
        for survivors, path in ends:
            reached.setdefault(survivors, path)
    return reached


def completed(path: Ranks, ranks: Ranks) -> Ranks:
    """Strata that refine `ranks`, with what they leave out of each stratum at the bottom of it."""
    found: list[tuple[int, ...]] = []
    for stratum in ranks:
        found += (own for own in path if own[0] in stratum)
        if rest := sorted(set(stratum).difference(*path)):
            found.append(tuple(rest))
    return tuple(found)


def unranked(count: int) -> Ranks:
    """One stratum of all the constraints, which every order fits."""
    return (tuple(range(count)),)


def pairs_above(ranks: Ranks) -> list[tuple[int, int]]:
    """Each constraint with each one of a lower stratum."""
    strata = itertools.combinations(ranks, 2)
    return [pair for upper, lower in strata for pair in itertools.product(upper, lower)]
