"""Where sounds stand, and what that says about which is underlying."""

import itertools
from collections import Counter
from collections.abc import Collection, Iterable

from ...specs.sounds.features import present
from ...specs.words import Word
from ..rulesearch.inventory import Inventory

_WEIGHTS = {("#", "V"): 2, ("V", "C"): 0.5, ("V", "#"): 0.5}
"""A word's beginning counts as two environments, since it is where sounds are least changed; and
codas are one environment."""
_NARROWER = 3
"""Sounds that share no neighbour on one side are allophones if one has so many times as many."""

Environments = set[tuple[str, str]]


def neighbours_of(words: Iterable[Word]) -> dict[str, Environments]:
    """For each sound, what stands before and after it; "" is the edge of the word."""
    found: dict[str, Environments] = {}
    for word in words:
        for before, segment, after in zip(("", *word), word, (*word[1:], ""), strict=False):
            found.setdefault(segment, set()).add((before, after))
    return found


def _in_kinds(neighbours: dict[str, Environments], inventory: Inventory) -> dict[str, Environments]:
    """Reduce each sound's neighbours to consonant, vowel or word edge."""
    kind = {s: "V" if s in inventory.vowels else "C" for s in inventory.segments}
    return {
        segment: {(kind.get(before, "#"), kind.get(after, "#")) for before, after in around}
        for segment, around in neighbours.items()
    }


def contexts_of(words: Iterable[Word], inventory: Inventory) -> dict[str, Environments]:
    return _in_kinds(neighbours_of(words), inventory)


def width(contexts: Collection[tuple[str, str]]) -> float:
    return sum(_WEIGHTS.get(context, 1) for context in contexts)


def allophones(
    paradigms: Collection[Collection[Word]], inventory: Inventory
) -> dict[tuple[str, str], bool]:
    """The ordered pairs of sounds that never share an environment, or of which the second is the
    first with a mark; and for each, whether the first is the allophone. That is the one with a
    mark, or with the narrower distribution, or else a glide or a glottal. The words of one stem
    alone show no distribution."""
    neighbours = neighbours_of(itertools.chain(*paradigms))
    stems = Counter(s for forms in paradigms for s in set(itertools.chain(*forms)))
    contexts, chart, found = _in_kinds(neighbours, inventory), inventory.chart, {}
    sides = {s: list(map(set, zip(*p, strict=True))) for s, p in neighbours.items()}
    marks = {s: chart.spelling(s).marks for s in contexts}
    letters = {s: chart.spelling(s).letters for s in contexts}
    firm = [(feature, "+") for feature in present("consonantal", chart.features)]
    strength = {s: (width(contexts[s]), chart.has(s, firm)) for s in contexts}
    for one, other in itertools.permutations([s for s in contexts if stems[s] > 1], 2):
        neighbouring = zip(sides[one], sides[other], strict=True)
        apart = [(len(a), len(b)) for a, b in neighbouring if a.isdisjoint(b)]
        narrower, is_variant = False, letters[one] == letters[other]
        if contexts[one].isdisjoint(contexts[other]):
            narrower = strength[one] < strength[other]
        elif any(_NARROWER * min(sizes) <= max(sizes) for sizes in apart):
            narrower = any(_NARROWER * a <= b for a, b in apart)
        elif not (is_variant and marks[one] < marks[other]):
            continue
        if is_variant:
            narrower = marks[one] > marks[other]
        found[one, other] = narrower and (one in inventory.vowels) == (other in inventory.vowels)
    return found
