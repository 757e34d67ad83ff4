"""Stress and tone that follow from the shape of a word, and so are in no underlying form.

A phonologist settles this first, from the surface forms alone: take the marks off, and seek the
rules that put them back. The search for the lexicon then has only the segments to explain.
"""

import itertools
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from ...specs.common import grouped
from ...specs.sounds.marks import STRESS_MARKS, TONE_MARKS, marked, spelling
from ...specs.words import Word, segments_of
from ..rulesearch.drafts import Draft
from ..rulesearch.inventory import Inventory
from ..rulesearch.search import RuleSearch

_EXCEPTIONS = 0.05
"""Marks are predictable if no greater share of the words departs from the rules."""
_MOST_RULES = 3


class Prosody(NamedTuple):
    """Some marks that rules assign; by default none."""

    marks: frozenset[str] = frozenset()
    plain: Mapping[str, str] = {}
    """For each vowel that has one of the marks, the vowel without it."""
    rules: tuple[Draft, ...] = ()

    def unmarked(self, word: Word) -> Word:
        return tuple(self.plain.get(s, s) for s in word) if self.plain else word

    def as_in(self, segment: str, model: str) -> str:
        """A vowel with the marks of another."""
        return marked(segment, spelling(model).marks & self.marks)


def without_prosody(segment: str) -> str:
    return marked(segment, remove=spelling(segment).marks & (STRESS_MARKS | TONE_MARKS))


def _bearing(marks: frozenset[str], inventory: Inventory) -> Prosody:
    own = {s: spelling(s).marks & marks for s in inventory.surface if s in inventory.vowels}
    plain = {s: marked(s, remove=found) for s, found in own.items() if found}
    name = inventory.scope.matcher.speller.name
    return Prosody(marks, {s: name(p) for s, p in plain.items() if inventory.chart.describes(p)})


def _melody(word: Word, prosody: Prosody, inventory: Inventory) -> tuple[frozenset[str], ...]:
    return tuple(spelling(s).marks & prosody.marks for s in word if s in inventory.vowels)


def _follows_from_shape(words: Sequence[Word], prosody: Prosody, inventory: Inventory) -> bool:
    """Whether words with the same consonant positions and vowel lengths have the same marks."""

    def shape(word: Word) -> Iterable[frozenset[str] | None]:
        return (spelling(s).marks - prosody.marks if s in inventory.vowels else None for s in word)

    alike = grouped((tuple(shape(w)), _melody(w, prosody, inventory)) for w in words).values()
    odd = sum(len(melodies) - max(Counter(melodies).values()) for melodies in alike)
    return odd <= _EXCEPTIONS * len(words)


def _moves(paradigm: Sequence[Word], prosody: Prosody) -> bool:
    """Whether two words of one stem each have a mark where the other has none. A vowel is known by
    either of its neighbours, since an affix may change the other."""

    def sites(word: Word) -> list[set[tuple[int, Word]]]:
        positions = (n for n, segment in enumerate(word) if segment in prosody.plain)
        return [{(-1, word[:n][-1:]), (1, word[n + 1 :][:1])} for n in positions]

    def has_more(one: Word, other: Word) -> bool:
        return any(all(map(site.isdisjoint, sites(other))) for site in sites(one))

    return any(has_more(a, b) and has_more(b, a) for a, b in itertools.pairwise(paradigm))


def predictable_prosody(search: RuleSearch) -> Prosody:
    """The stress, or else the tones, if they move within paradigms and a few rules put them on all
    the words. Marks that stay in their place are part of what all forms of a stem share."""
    inventory, words = search.inventory, search.targets
    paradigms = grouped(zip(search.stems, words, strict=True)).values()
    for marks in (STRESS_MARKS, TONE_MARKS):
        prosody = _bearing(marks, inventory)
        if not prosody.plain or sum(_moves(paradigm, prosody) for paradigm in paradigms) < 2:
            continue
        if not _follows_from_shape(words, prosody, inventory):
            continue
        inputs = list(map(prosody.unmarked, words))
        wider = inventory.varied(segments_of(inputs))
        found = RuleSearch(wider, words, search.depth, search.trust, search.stems).learned(inputs)
        is_short = len(found.rules) - len(search.given) <= _MOST_RULES
        if is_short and found.exceptions <= _EXCEPTIONS * len(words):
            return prosody._replace(rules=found.rules)
    return Prosody()
