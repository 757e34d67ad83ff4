"""The factorial typology of finitely many tableaux."""

from collections.abc import Hashable, Mapping, Sequence

from ...specs.constraints.lattices import Profile, undominated
from ...specs.constraints.orders import Ranks, pairs_above
from ...specs.graphs import Numbering
from .demotion import Condition, condition_of, demote, dominates

Results = Mapping[Profile, Hashable]
"""For one input: what comes out if the candidates with some violations win."""


def _shape(results: Results) -> Hashable:
    """Equal for two inputs that tell the same rankings apart."""
    least, numbers = [min(counts) for counts in zip(*results, strict=True)], Numbering[Hashable]()
    return tuple(
        (
            tuple(a - b for a, b in zip(profile, least, strict=True)),
            numbers.number(results[profile]),
        )
        for profile in sorted(results)
    )


def rankings_of_languages(fixed: Ranks, tableaux: Sequence[Results]) -> list[Ranks]:
    """Strata that refine the `fixed` ones, for each distinct combination of results.

    It takes one input after another, and keeps the choices of winners for which demotion finds a
    ranking. So the work grows with the number of languages, and not with that of orders.
    """
    count, given = sum(map(len, fixed)), frozenset(dominates(*p) for p in pairs_above(fixed))
    choices: list[tuple[tuple[Hashable, ...], frozenset[Condition]]] = [((), given)]
    for results in {_shape(results): results for results in tableaux}.values():
        profiles = undominated(results)
        needs = {w: {condition_of([w], p) for p in profiles if p != w} for w in profiles}
        choices = [
            ((*language, results[winner]), more)
            for language, conditions in choices
            for winner in sorted(profiles, key=list(results).index)
            if demote(count, more := conditions | needs[winner]) is not None
        ]
    firsts: dict[Hashable, frozenset[Condition]] = {}
    for language, conditions in choices:
        firsts.setdefault(language, conditions)
    return [demote(count, conditions) or () for conditions in firsts.values()]


def winning_profile(profiles: Sequence[Profile], ranks: Ranks) -> Profile:
    """For strata whose total orders all have one winner."""
    return min(profiles, key=lambda profile: [profile[c] for stratum in ranks for c in stratum])
