"""The lexicon for rules that are known."""

from collections.abc import Iterable
from typing import NamedTuple

from ...specs.rules.grammar import RuleGrammar
from ...specs.words import Word
from ..rulesearch import effort
from . import moves
from .affixes import AffixSearch
from .exact import Inversion
from .lexicons import InflectedWords, Lexicon

_LISTED = 20


class ExactLexicon(NamedTuple):
    lexicon: Lexicon
    possible: dict[str, list[Word]]
    """The forms of each stem that has several, the lexicon's first."""
    more: list[str]
    """The stems that have further forms than are listed."""
    impossible: list[str]
    """The stems that have none. The lexicon gives them one that fits some of their words."""


def inverted(words: InflectedWords, rules: RuleGrammar, alphabet: Iterable[str]) -> Inversion:
    words.effort.check()
    words.effort.count(effort.PROVE, len(rules.groups))
    return Inversion(rules, words.rows, alphabet, words.boundary)


def stem_forms(
    words: InflectedWords, inversion: Inversion, stem: str, affixes: Lexicon
) -> tuple[list[Word], bool]:
    """The forms that give all of a stem's words, the likeliest first, and whether these are all."""
    rows = words.rows_of[stem]
    words.effort.check()
    words.effort.count(effort.INVERT, sum(len(inversion.sources(row).rows) for row in rows))
    forms = inversion.forms_of(stem, rows, affixes, words.fixed.get(stem))
    return inversion.ranked(forms, stem, rows, affixes)


def _partly_fitting(
    words: InflectedWords, inversion: Inversion, stem: str, affixes: Lexicon
) -> list[Word]:
    forms, fitting = inversion.anything, []
    for row in words.rows_of[stem]:
        if (fewer := inversion.narrowed(forms, row, stem, affixes)).finals:
            forms, fitting = fewer, [*fitting, row]
    return inversion.ranked(forms, stem, fitting, affixes)[0] if fitting else []


def exact_lexicon(
    words: InflectedWords, rules: RuleGrammar, alphabet: Iterable[str]
) -> ExactLexicon:
    inversion = inverted(words, rules, alphabet)
    affixes = AffixSearch(words, inversion).best()
    lexicon = {**moves.stems_alone(words, quickly=True), **affixes}
    found = ExactLexicon(lexicon, {}, [], [])
    for stem in words.stems:
        forms, complete = stem_forms(words, inversion, stem, affixes)
        if not forms:
            found.impossible.append(stem)
            forms = [] if stem in words.fixed else _partly_fitting(words, inversion, stem, affixes)
        elif forms[1:]:
            found.possible[stem] = forms[:_LISTED]
            found.more.extend([] if complete and not forms[_LISTED:] else [stem])
        lexicon[stem] = forms[0] if forms else lexicon[stem]
    return found
