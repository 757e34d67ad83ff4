"""When two letters without a tie bar are one affricate."""

import itertools
import re
from collections.abc import Collection, Iterable, Sequence

from ..errors import listing, note
from ..words import Word
from .marks import spelling
from .prosody import is_vowel
from .segments import clusters

USUAL = ("tʃ", "dʒ", "tɕ", "dʑ", "tʂ", "dʐ", "ʈʂ", "ɖʐ")
"""These are seldom a stop and then a fricative."""
_OFTEN_CLUSTERS = ("ts", "dz", "pf", "tɬ")
_MARKS_ON_STOP = re.compile("(?<=[tdʈɖ])[\u0300-\u035b]+")
"""As in t̠ʃ. Tie bars are not among them."""


def not_taken_apart(named: Iterable[str]) -> list[str]:
    """The usual affricates whose fricative is none of these segments."""
    letters = {spelling(segment).letters for segment in named}
    return [pair for pair in USUAL if pair[1] not in letters]


def _is_consonant(segment: str) -> bool:
    return spelling(segment).letters.isalpha() and not is_vowel(segment)


def in_table(source: object, forms: Sequence[str], known: Collection[str]) -> frozenset[str]:
    """The affricates that unspaced forms have, where that is the only sensible reading: the
    fricative never stands alone, or the words have no other two consonants in a row.

    Those that are often clusters must also begin a word. Each decision on a usual one gets a note.
    """
    text = _MARKS_ON_STOP.sub("", "\n".join(forms))
    pairs = [pair for pair in (*USUAL, *_OFTEN_CLUSTERS) if pair in text and pair not in known]
    pairs = [p for p in pairs if p in USUAL or f"\n{p}" in f"\n{text}"]
    if not pairs:
        return frozenset()
    for pair in pairs:
        text = text.replace(pair, "T")
    words: list[Word] = [tuple(clusters(form)) for form in set(text.split())]
    neighbours = {pair for word in words for pair in itertools.pairwise(word)}
    has_clusters = any(_is_consonant(a) and _is_consonant(b) for a, b in neighbours)
    found = [p for p in pairs if p[1] not in text or (p in USUAL and not has_clusters)]
    if found:
        note(
            f"{source}: took {listing(found)} for one segment; for two, put spaces between segments"
        )
    if apart := [pair for pair in pairs if pair in USUAL and pair not in found]:
        tied = "\u0361".join(apart[0])
        note(
            f"{source}: cut {listing(apart)} into two segments, since {apart[0][1]} also stands "
            f"alone; for one, write {tied} or put spaces between segments"
        )
    return frozenset(found)
