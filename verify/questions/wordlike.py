"""Making a shortest counterexample look like a word."""

import itertools
from collections.abc import Callable, Iterable

from ...specs.words import Word

_USUAL = "tapkimnusleor"
_INSERTIONS, _KEPT, _VOWELS, _CONSONANTS = 6, 12, 4, 4


def wordlike(
    word: Word,
    sounds: Iterable[str],
    is_vowel: Callable[[str], bool],
    still_holds: Callable[[Word], bool],
) -> Word:
    """Insert ordinary sounds into a word, towards an alternation of consonants and vowels.

    Args:
        word: A word with some property.
        sounds: The segments that may be inserted.
        is_vowel: Tells vowels from consonants.
        still_holds: Tests the property, which the result has too.
    """

    def oddity(candidate: Word) -> tuple[int, int]:
        shape = [is_vowel(s) for s in candidate if any(map(str.isalpha, s))]
        clashes = sum(a == b for a, b in itertools.pairwise(shape))
        faults = 3 * (not any(shape)) + 2 * clashes + any(shape[:1]) + max(3 - len(shape), 0)
        # Archiphonemes are found in affixes, and not as a word's first vowel.
        faults += 2 * next(filter(is_vowel, candidate), "").isupper()
        return faults, len(candidate)

    def rank(sound: str) -> tuple[int, int, str]:
        return (_USUAL.index(sound) if sound in set(_USUAL) else len(_USUAL)), len(sound), sound

    plain = sorted(filter(str.islower, sounds), key=rank)
    vowels, consonants = filter(is_vowel, plain), itertools.filterfalse(is_vowel, plain)
    fillers = [*itertools.islice(vowels, _VOWELS), *itertools.islice(consonants, _CONSONANTS)]
    best, kept = word, [word]
    for _ in range(_INSERTIONS):
        if not oddity(best)[0]:
            break
        longer = {
            (*w[:n], s, *w[n:]): None for s in fillers for w in kept for n in range(len(w) + 1)
        }
        kept = list(itertools.islice(filter(still_holds, sorted(longer, key=oddity)), _KEPT))
        best = min([best, *kept], key=oddity)
    return best
