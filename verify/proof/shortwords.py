"""Refuting by running short words, for a grammar that has no machine."""

import itertools
import random
from collections.abc import Callable, Iterator
from typing import NamedTuple

from ...specs import limits
from ...specs.errors import NoMachineError, quiet
from ...specs.machines.acceptor import Acceptor
from ...specs.words import Word
from ..alphabets.setting import Setting
from ..compiling.grammars import inputs_of

_SHORTEST, _DRAWN = 2_000, 1_500
"""How many words are tried: the shortest ones in order, and then longer ones at random."""
_LONGEST = 10


class FoundWord(NamedTuple):
    word: Word
    is_shortest: bool


def words_of(setting: Setting) -> Acceptor:
    """The inputs that a question is about."""
    return inputs_of(setting.domain) if setting.domain else Acceptor.everything(setting.alphabet)


def _drawn(words: Acceptor, count: int) -> Iterator[Word]:
    """Each word keeps to a few segments where it can, since counting shows when they repeat."""
    rng, rows = random.Random(0), words.targets()
    for _ in range(count if words.alphabet else 0):
        few = rng.choices(words.alphabet, k=rng.randint(2, 5))
        word, state, length = [], 0, rng.randint(3, _LONGEST)
        while rows[state] and len(word) < 4 * _LONGEST:
            if state in words.finals and len(word) >= length:
                break
            word.append(rng.choice([s for s in few if s in rows[state]] or list(rows[state])))
            state = rows[state][word[-1]]
        if state in words.finals:
            yield tuple(word)


def _shortened(word: Word, shows: Callable[[Word], bool]) -> Word:
    for size, start in itertools.product((2, 1), range(len(word))):
        if shows(shorter := word[:start] + word[start + size :]):
            return _shortened(shorter, shows)
    return word


def _tried(words: Acceptor, share: float) -> tuple[list[Word], Iterator[Word]]:
    """This share of the usual number of words: the shortest ones, and the longer ones."""
    share *= limits.in_force()["work"] / 100
    first, are_all = words.shortest_words(max(int(_SHORTEST * share), 1))
    return first, _drawn(words, 0 if are_all else int(_DRAWN * share))


def some_short_words(words: Acceptor, share: float) -> list[Word]:
    return list(dict.fromkeys(itertools.chain(*_tried(words, share))))


def short_word(
    words: Acceptor, shows: Callable[[Word], bool], share: float = 1
) -> FoundWord | None:
    """Seek a word that shows something, among this share of the usual number of short words."""
    first, drawn = _tried(words, share)
    with quiet():
        if (word := next(filter(shows, first), None)) is not None:
            return FoundWord(word, True)
        if (word := next(filter(shows, drawn), None)) is None:
            return None
        word = _shortened(word, lambda other: words(other) is not None and shows(other))
    return FoundWord(word, len(word) <= len(first[-1]))


def refuting_word(
    error: NoMachineError, words: Acceptor, shows: Callable[[Word], bool]
) -> FoundWord:
    """A counterexample in place of a proof that failed with `error`, which is otherwise raised."""
    if (found := short_word(words, shows)) is None:
        raise NoMachineError(
            f"{error}. A search of short words found no counterexample. A --domain that bounds "
            "the length of words, or of clusters, may allow a proof"
        ) from error
    return found
