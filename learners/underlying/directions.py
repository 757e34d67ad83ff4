"""The signs that an alternation goes the other way than a lexicon takes it.

If nothing is neutralized, the rules for either direction are about as short. A phonologist then
asks which sound is the more widely distributed, and which change has a phonetic cause.
"""

import functools
from collections import Counter
from collections.abc import Collection, Sequence

from ...specs.sounds.features import Values, present
from ...specs.words import Word
from ...verify.alphabets.ordinary import rarity
from ..rulesearch import costs
from ..rulesearch.inventory import Inventory
from ..rulesearch.windows import Edit
from .distribution import allophones

_RARER = 20
"""So many ranks down the list of common sounds lies y from u, or ɾ from d."""
_FROM_VOWELS = "+voice +continuant +sonorant +nasal +round +front +palatalized"
"""What a consonant may take from a vowel."""
_IN_CODAS = "-voice -spreadgl -aspirated -constrgl -consonantal -long"
_BESIDE_FRONT_VOWELS = "-anterior +strident +sibilant +coronal +palatalized"


class Directions:
    def __init__(self, paradigms: Collection[Collection[Word]], inventory: Inventory) -> None:
        self._inventory = inventory
        self._rarity = {s: rarity(s, inventory.chart) for s in inventory.segments}
        self.allophones = allophones(paradigms, inventory)
        self._backwards: set[Edit] = {pair for pair, odd in self.allophones.items() if odd}
        """Changes of an allophone into its phoneme; and since each syllable has a tone, any that
        comes or goes."""
        self._backwards |= {e for s in inventory.tones for e in ((s, None), (None, s))}
        self._from_vowels, self._in_codas, self._palatal, self._front = map(
            self._values, (_FROM_VOWELS, _IN_CODAS, _BESIDE_FRONT_VOWELS, "-back -low")
        )
        self._gained = functools.cache(inventory.differences)
        self._has_cause = functools.cache(self._is_caused)

    def _values(self, text: str) -> Values:
        features = self._inventory.chart.all_features
        return tuple((f, value[0]) for value in text.split() for f in present(value[1:], features))

    def _is_caused(self, old: str, new: str, neighbour: str | None, follows: bool) -> bool:
        """Whether the change of a consonant is an assimilation to a neighbour, a palatalization,
        or a neutralization in a coda. `None` is the edge of the word."""
        inventory, gained = self._inventory, set(self._gained(old, new))
        hardens = new in inventory.obstruents and old not in inventory.obstruents
        is_coda = follows and neighbour not in inventory.vowels
        if is_coda and not hardens and gained.intersection(self._in_codas):
            return True
        if neighbour is None:
            return False
        shared = {v for v in gained if v[1] in "+-" and inventory.chart.has(neighbour, [v])}
        if neighbour not in inventory.vowels:
            return bool(shared)
        is_front = inventory.chart.has(neighbour, self._front)
        palatalizes = is_front and gained.intersection(self._palatal)
        return bool(palatalizes or shared.intersection(self._from_vowels))

    def arbitrary(self, columns: Sequence[Edit]) -> set[Values]:
        """The changes of consonants in an aligned word for which no neighbour is a cause, either
        as it is underlyingly or as it surfaces."""
        found, vowels = set[Values](), self._inventory.vowels
        for n, (old, new) in enumerate(columns):
            if old and new and old != new and old not in vowels and new not in vowels:
                neighbours = (
                    (next((column[level] for column in side if column[level]), None), follows)
                    for follows, side in ((False, columns[:n][::-1]), (True, columns[n + 1 :]))
                    for level in (0, 1)
                )
                if not any(self._has_cause(old, new, *neighbour) for neighbour in neighbours):
                    found.add(self._gained(old, new))
        return found

    def cost(self, needs: Counter[Edit], arbitrary: Counter[Values]) -> float:
        """From how many stems need each edit, and each arbitrary change."""
        regular, rare = [edit for edit, stems in needs.items() if stems > 1], self._rarity
        vowels = self._inventory.vowels
        deleted = Counter(x in vowels for x, y in needs if y is None)
        lone = sum(deleted[x in vowels] == 1 for x, y in regular if y is None)
        return (
            costs.NARROW_SOURCE * len(self._backwards & needs.keys())
            + costs.ODD_SOURCE * any(rare[x] >= rare[y] + _RARER for x, y in regular if x and y)
            + costs.LONE_DELETION * lone
            + costs.ARBITRARY * sum(stems > 1 for stems in arbitrary.values())
        )
