"""Recursive Constraint Demotion (Tesar and Smolensky 2000), also where a winner has several
alignments with its input and any one of them may do the winning."""

from collections.abc import Collection, Iterable, Sequence
from typing import NamedTuple

from ...specs import work
from ...specs.constraints.lattices import Profile
from ...specs.constraints.orders import Ranks


class Preferences(NamedTuple):
    """The constraints that prefer a winner, and those that prefer a loser, as bits."""

    winner: int
    loser: int

    @classmethod
    def of(cls, winner: Profile, loser: Profile) -> "Preferences":
        counts = list(enumerate(zip(winner, loser, strict=True)))
        return cls(
            sum(1 << c for c, (ours, theirs) in counts if ours < theirs),
            sum(1 << c for c, (ours, theirs) in counts if ours > theirs),
        )


Condition = frozenset[Preferences]
"""It holds if, for one of these, the highest constraint with a preference prefers the winner."""


def condition_of(alignments: Iterable[Profile], loser: Profile) -> Condition:
    return frozenset(Preferences.of(winner, loser) for winner in alignments)


def dominates(higher: int, lower: int) -> Condition:
    return frozenset([Preferences(1 << higher, 1 << lower)])


def _members(bits: int) -> tuple[int, ...]:
    return tuple(c for c in range(bits.bit_length()) if bits >> c & 1)


def _placed(stratum: int, conditions: Collection[Condition]) -> frozenset[Condition]:
    """What is still to be met below a stratum."""
    return frozenset(
        frozenset(way for way in ways if not way.loser & stratum)
        for ways in conditions
        if not any(way.winner & stratum for way in ways)
    )


def demote(count: int, conditions: Iterable[Condition]) -> Ranks | None:
    """Strata of `count` constraints of which every total order meets the conditions, or `None` if
    no total order does.

    Each stratum has all the constraints that prefer no loser that is left. Where there is none, a
    constraint may still be placed by giving up some alignments, and each such choice is tried.
    """
    failed: set[tuple[int, frozenset[Condition]]] = set()

    def below(left: int, unmet: frozenset[Condition]) -> Ranks | None:
        strata: list[tuple[int, ...]] = []
        while unmet:
            work.check(3 + 2 * len(unmet))
            demoted = 0
            for ways in unmet:
                for way in ways:
                    demoted |= way.loser
            if not (stratum := left & ~demoted):
                rest = by_choice(left, unmet)
                return None if rest is None else (*strata, *rest)
            strata.append(_members(stratum))
            left, unmet = left & demoted, _placed(stratum, unmet)
        return (*strata, _members(left)) if left else tuple(strata)

    def by_choice(left: int, unmet: frozenset[Condition]) -> Ranks | None:
        if (left, unmet) in failed or all(len(ways) < 2 for ways in unmet):
            return None
        for constraint in _members(left):
            work.check(2 * len(unmet))
            rest = _placed(1 << constraint, unmet)
            if all(rest) and (lower := below(left & ~(1 << constraint), rest)) is not None:
                return ((constraint,), *lower)
        failed.add((left, unmet))
        return None

    return below((1 << count) - 1, frozenset(conditions))


def least_conflict(
    count: int, conditions: Sequence[Condition], given: Sequence[Condition] = ()
) -> list[int]:
    """The indices of some conditions that no ranking meets together with the `given` ones, and of
    which none can be spared. All of them together must be such that none does."""

    def conflict(indices: Iterable[int]) -> bool:
        return demote(count, [*given, *(conditions[n] for n in indices)]) is None

    distinct = sorted({own: n for n, own in reversed(list(enumerate(conditions)))}.values())
    if (single := next((n for n in distinct if conflict([n])), None)) is not None:
        return [single]
    kept, size = list(distinct), len(distinct)
    while size > 1:  # Runs are dropped before single ones, since most can be spared.
        size //= 2
        for start in reversed(range(0, len(kept), size)):
            if conflict(others := kept[:start] + kept[start + size :]):
                kept = others
    return kept
