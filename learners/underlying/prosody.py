"""Stress and tone that follow from the shape of a word, and so are in no underlying form.

A phonologist settles this first, from the surface forms alone: take the marks off, and seek the
rules that put them back. The search for the lexicon then has only the segments to explain.
"""

import itertools
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence, Set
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


def count_marked(form: Iterable[str]) -> int:
    """Count the segments that have stress or tone."""
    return sum(segment != without_prosody(segment) for segment in form)


def _bearing(marks: frozenset[str], inventory: Inventory) -> Prosody:
    own = {s: spelling(s).marks & marks for s in inventory.surface if s in inventory.vowels}
    plain = {s: marked(s, remove=found) for s, found in own.items() if found}
    name = inventory.scope.matcher.speller.name
    return Prosody(marks, {s: name(p) for s, p in plain.items() if inventory.chart.describes(p)})


def _with_one_vowel(words: Sequence[Word], prosody: Prosody, inventory: Inventory) -> list[Word]:
    """The words with all their vowels of one quality. Reduced vowels would give away the stress
    that they follow from."""
    model = min(prosody.plain.values(), key=lambda s: (len(spelling(s).marks), s))
    name, describes = inventory.scope.matcher.speller.name, inventory.chart.describes
    alike = {s: name(marked(model, spelling(s).marks)) for s in inventory.vowels}
    alike = {s: new for s, new in alike.items() if describes(new)}
    return [tuple(alike.get(s, s) for s in word) for word in words]


def _follows_from_shape(words: Sequence[Word], plain: Sequence[Word], vowels: Set[str]) -> bool:
    """Whether words with the same pattern of consonants and vowels have the same marks."""
    shapes = (tuple(s if s in vowels else "" for s in word) for word in plain)
    melodies = (tuple(s for s in word if s in vowels) for word in words)
    alike = grouped(zip(shapes, melodies, strict=True)).values()
    return sum(len(own) - max(Counter(own).values()) for own in alike) <= _EXCEPTIONS * len(words)


def _assigning(search: RuleSearch, prosody: Prosody) -> tuple[Draft, ...]:
    """A few rules that put the marks on the words, if there are such."""
    words = _with_one_vowel(search.targets, prosody, search.inventory)
    plain = [tuple(marked(s, remove=spelling(s).marks & prosody.marks) for s in w) for w in words]
    inventory = search.inventory.varied(segments_of([*words, *plain, (*prosody.plain.values(),)]))
    if not _follows_from_shape(words, plain, inventory.vowels):
        return ()
    rules = (
        RuleSearch(inventory, words, search.depth, search.trust, search.stems).learned(plain).rules
    )
    check = RuleSearch(inventory, search.targets, search.depth, search.trust)
    wrong = check.start(list(map(prosody.unmarked, search.targets)), rules).exceptions
    is_short = len(rules) - len(search.given) <= _MOST_RULES
    return rules if is_short and wrong <= _EXCEPTIONS * len(words) else ()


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
    paradigms = grouped(zip(search.stems, search.targets, strict=True)).values()
    for marks in (STRESS_MARKS, TONE_MARKS):
        prosody = _bearing(marks, search.inventory)
        moves = prosody.plain and sum(_moves(paradigm, prosody) for paradigm in paradigms) > 1
        if moves and (rules := _assigning(search, prosody)):
            return prosody._replace(rules=rules)
    return Prosody()
