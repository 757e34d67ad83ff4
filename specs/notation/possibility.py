"""Whether any word at all could contain a pattern, whatever a grammar writes."""

import itertools
from collections.abc import Hashable, Iterable, Iterator
from dataclasses import replace

from ..sounds.charts import further_letters
from ..sounds.features import VARIABLES
from ..sounds.marks import marked
from ..sounds.prosody import is_vowel
from ..words import Word
from .matching import Matcher
from .terms import Term, Terms, listed, nested
from .trees import each
from .wordpatterns import WordPattern

_UNNAMED = "□"
"""Stands for a symbol that neither the pattern nor the chart knows."""


def _without_identity(parts: Terms, matcher: Matcher) -> Terms:
    """The pattern without its indices and its variables over groups, which matches no less."""

    def loosened(term: Term) -> Term:
        values = tuple(pair for pair in term.values if pair[0] not in matcher.groups)
        none_of = tuple(t for t in term.none_of if not any(t.variables()) and not t.index)
        return replace(term, index="", values=values, none_of=none_of)

    return each(parts, lambda part: [loosened(part) if isinstance(part, Term) else part])


def _with_marks(pattern: WordPattern, letters: Iterable[str]) -> list[str]:
    """One of each kind of sound that the pattern tells apart, among these letters with any marks.

    A chart applies its marks in order. So two sounds that are alike after some of the marks stay
    alike after the later ones, and only one of them needs to be kept.
    """
    matcher, terms = pattern.matcher, [t for test in pattern.tests for t in nested(test)]
    features = {feature for term in terms for feature, _ in term.values}
    named_marks = frozenset[str]().union(*(term.marks for term in terms))
    named_letters = {matcher.spelled(s).letters for term in terms for s in listed(term)}
    relevant = [
        mark
        for mark in (matcher.chart.marks if matcher.chart else ())
        if mark.name in named_marks or any(feature in features for feature, _ in mark.values)
    ]
    marks = [mark.name for mark in relevant]
    # What a mark with several meanings does depends on the letter that it stands on.
    features.update(f for m in relevant if marks.count(m.name) > 1 for f, _ in m.suits or ())

    def kind(sound: str) -> Hashable:
        own, described = matcher.spelled(sound), matcher.describes(sound)
        return (
            own.letters if own.letters in named_letters else "",
            own.marks & named_marks,
            tuple(matcher.values(sound, feature) for feature in features if described),
            tuple(matcher.holds(term, sound, {}) for term in terms),
        )

    sounds = {kind(letter): letter for letter in letters}
    for mark in dict.fromkeys([*marks, *sorted(named_marks)]):
        for sound in [marked(sound, [mark]) for sound in sounds.values()]:
            sounds.setdefault(kind(sound), sound)
    return list(sounds.values())


def _with_exact_values(pattern: WordPattern, letters: Iterable[str]) -> Iterator[str]:
    """What exact changes could make of the letters, such as a[+high,+low]."""
    for term in (inner for test in pattern.tests for inner in nested(test)):
        for sign in "+-" if term.values else ():
            binding = {v: sign for _, v in term.values if v[-1] in VARIABLES}
            values = [binding.get(v, v) + "".join(f.split()) for f, v in term.values]
            yield from (f"{letter}[{','.join(values)}]" for letter in letters)


def is_possible(pattern: WordPattern, segments: Word, *, exact: bool = False) -> bool:
    """Whether some word contains the pattern.

    The word may have the `segments`, or any sounds of the pattern's chart, with any marks. If
    `exact`, it may also have sounds with values that no letter or mark gives.
    """
    pattern = pattern._replace(terms=_without_identity(pattern.terms, pattern.matcher))
    own = [*segments, *pattern.named, _UNNAMED]
    if pattern.occurs_over(own):
        return True
    chart = pattern.matcher.chart
    letters = [*(further_letters(chart) if chart else ()), *(chart.segments if chart else ()), *own]
    if chart and chart.marks:  # A diphthong has contours, which no single letter has.
        vowels = sorted(s for s in chart.origin_rows if len(s) == 1 and is_vowel(s))
        letters[:0] = (f"{first}\u0361{last}" for first, last in itertools.permutations(vowels, 2))
    sounds = _with_marks(pattern, letters)
    return pattern.occurs_over([*sounds, *(_with_exact_values(pattern, sounds) if exact else ())])
