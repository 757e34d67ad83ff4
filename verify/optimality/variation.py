"""Seeking strata whose total orders together give each word exactly its several outputs."""

import functools
import itertools
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ...specs import work
from ...specs.constraints.lattices import CandidateGraph, Profile
from ...specs.constraints.orders import Ranks, completed, survivors_by_order, unranked
from ...specs.words import Word

Rivals = frozenset[Profile]
Standing = frozenset[tuple[int, Rivals]]
"""For each word, by its index, the rivals that are left under each order of the higher strata."""


class Contenders(NamedTuple):
    """The candidates of a word that win under some order.

    Attributes:
        allowed: The outputs of those that have only wanted ones.
    """

    profiles: Rivals
    allowed: dict[Profile, frozenset[Word]]
    wanted: frozenset[Word]

    @classmethod
    def of(cls, winners: Sequence[CandidateGraph], wanted: frozenset[Word]) -> "Contenders":
        outputs = {
            own.profile(): frozenset(itertools.islice(own.words(), len(wanted) + 1))
            for own in winners
        }
        return cls(frozenset(outputs), {p: o for p, o in outputs.items() if o <= wanted}, wanted)


def _best(rivals: Rivals, constraint: int) -> Rivals:
    work.check(3 + len(rivals))
    least = min(rival[constraint] for rival in rivals)
    return frozenset(rival for rival in rivals if rival[constraint] == least)


def _common(sets: Sequence[Rivals]) -> Rivals | None:
    return frozenset.intersection(*sets) or None


def varying_strata(
    count: int, words: Sequence[Contenders], not_above: tuple[int, int] | None = None
) -> Ranks | None:
    """Search all strata of `count` constraints; `None` means that there are none. The first of the
    pair `not_above` may not stand in a higher stratum than the second."""

    @functools.cache
    def after(rivals: Rivals, stratum: tuple[int, ...]) -> list[Rivals]:
        return list(survivors_by_order(rivals, (stratum,), _best, _common))

    def is_possible(standing: Standing) -> bool:
        given: list[set[Word]] = [set() for _ in words]
        for index, rivals in standing:
            if not (allowed := rivals & words[index].allowed.keys()):
                return False
            given[index].update(*(words[index].allowed[profile] for profile in allowed))
        return all(own == word.wanted for own, word in zip(given, words, strict=True))

    def choices(active: list[int], pair: tuple[int, int] | None) -> Iterator[tuple[int, ...]]:
        for size in range(1, len(active) + 1):
            for stratum in itertools.combinations(active, size):
                if not pair or pair[0] not in stratum or pair[1] in stratum:
                    yield stratum
                elif pair[1] not in active:
                    yield tuple(sorted((*stratum, pair[1])))

    @functools.cache
    def below(standing: Standing, pair: tuple[int, int] | None) -> Ranks | None:
        work.check(20 + count * len(standing))
        if not is_possible(standing):
            return None
        active = [c for c in range(count) if any(len({p[c] for p in r}) > 1 for _, r in standing)]
        if not active:
            return ()
        for stratum in choices(active, pair):
            work.check(10 + 2 * len(standing))
            rest = frozenset((n, left) for n, rivals in standing for left in after(rivals, stratum))
            if (lower := below(rest, None if pair and pair[1] in stratum else pair)) is not None:
                return (stratum, *lower)
        return None

    found = below(frozenset(enumerate(word.profiles for word in words)), not_above)
    return None if found is None else completed(found, unranked(count))
