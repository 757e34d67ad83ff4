"""Where sounds stand: after and before a consonant, a vowel or the edge of the word."""

from collections.abc import Collection, Iterable

from ...specs.words import Word
from ..rulesearch.inventory import Inventory

_INITIAL = 2
"""A word's beginning counts for so many places, since it is where sounds are least changed."""

Places = set[tuple[str, str]]


def places_of(words: Iterable[Word], inventory: Inventory) -> dict[str, Places]:
    kind = {s: "V" if inventory.is_vowel[n] else "C" for s, n in inventory.numbers.items()}
    found: dict[str, Places] = {}
    for word in words:
        kinds = ["#", *map(kind.__getitem__, word), "#"]
        for segment, before, after in zip(word, kinds, kinds[2:], strict=False):
            found.setdefault(segment, set()).add((before, after))
    return found


def width(places: Collection[tuple[str, str]]) -> float:
    return sum(_INITIAL if place == ("#", "V") else 1 for place in places)
