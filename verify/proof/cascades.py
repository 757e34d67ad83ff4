"""Whether two long cascades are the same function, without compiling either whole."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, suppress
from typing import NamedTuple

from ...specs import limits
from ...specs.errors import LimitError
from ...specs.machines.base import Machine
from ...specs.progress import working
from ...specs.rules.grammar import RuleGrammar
from ...specs.words import Word
from ..openfst.compiling import compiled
from .windows import Versions, windows
from .witnesses import among_short_words, shortened, witness

_LONG = 8
"""A grammar with no more steps than this is simply compiled."""
_EASY_ARCS = 60_000
"""Machines up to this size are compared in a few seconds."""
_MARGINS = (1, 3, 8, 20, 40)


class Finding(NamedTuple):
    word: Word | None
    """A counterexample, or `None` if the two are proved equal."""
    shortest: bool = True


def _easy() -> AbstractContextManager[None]:
    return limits.at_most(arcs=_EASY_ARCS)


def _compile_easily(*grammars: RuleGrammar) -> bool:
    with suppress(LimitError), _easy():
        return all(map(compiled, grammars))
    return False


def _candidates(versions: Versions, advance: Callable[[], None]) -> Iterator[Word | None]:
    """Inputs that may show a difference, and last `None` if there is none."""
    for margin in _MARGINS:
        found = windows(versions.left, versions.right, margin)
        with suppress(LimitError):
            with _easy():
                for window in found:
                    versions.networks(window)
            unsettled = [(w, word) for w in found if (word := versions.difference(w)) is not None]
            for window, word in unsettled:
                if (input := witness(versions, window, word, margin)) is not None:
                    yield input
            if len(unsettled) == 1:
                window = unsettled[0][0]
                if (word := versions.difference(window, in_context=True)) is None:
                    unsettled = []
                elif (input := witness(versions, window, word, -margin)) is not None:
                    yield input
            if not unsettled:
                yield None
        advance()


def compare_cascades(left: Machine, right: Machine, domain: Machine | None) -> Finding | None:
    """`None` if the two are better compiled whole, or if nothing else settles the question."""
    if not (isinstance(left, RuleGrammar) and isinstance(right, RuleGrammar)):
        return None
    if max(len(left.steps), len(right.steps)) <= _LONG or not (left.total and right.total):
        return None
    versions, alike = Versions(left, right), left.alphabet == right.alphabet
    with suppress(LimitError), _easy():
        if alike and all(versions.difference(w) is None for w in windows(left, right, 1)):
            return Finding(None)
    if _compile_easily(left, right):
        return None

    def shows(word: Word) -> bool:
        return (domain is None or bool(domain.all_outputs(word, 1))) and left(word) != right(word)

    short, tried = among_short_words(sorted({*left.alphabet, *right.alphabet}), shows)
    if short is not None or not alike:
        return None if short is None else Finding(short)
    with working("comparing the rules that differ", len(_MARGINS)) as advance:
        for word in _candidates(versions, advance):
            if word is None:
                return Finding(None)
            if shows(word):
                word = shortened(word, shows)
                return Finding(word, len(word) == tried + 1)
    return None
