"""The signs of stress and of syllable breaks in a word."""

import functools
import re
from collections.abc import Callable, Collection, Iterable
from typing import Any

from ..errors import InputError
from ..words import Word
from .cutting import Segmenter
from .segments import VOWELS, clusters, is_mark, loose, nfc

BREAK, STRESSES = ".", "ˈˌ"
SIGNS = BREAK + STRESSES
_KEPT = 2**15


@functools.lru_cache(maxsize=2**12)
def is_vowel(segment: str) -> bool:
    """By its spelling alone. A consonant with the mark for syllabic counts too."""
    text = loose(segment)
    letter = next((c for c in text if not is_mark(c) and c not in STRESSES), " ")
    if "\u0329" in text:
        return True
    return letter in VOWELS + "ᵻᵿ" and text.lstrip(STRESSES)[1:2] not in ("\u032f", "\u0311")


def parted(text: str, signs: Collection[str]) -> list[str]:
    """A text with each of the signs on its own."""
    pieces = re.split(f"([{''.join(signs)}])", text) if signs else [text]
    return list(filter(None, pieces))


class WordReader(Segmenter):
    """A segmenter that also reads those of the `signs` that are no known segments. A break goes,
    and a stress goes to the next segment that is a `vowel`. Between spaces, what is `whole`
    stays."""

    def __init__(
        self,
        known: Iterable[str] = (),
        *,
        signs: Iterable[str] = SIGNS,
        vowel: Callable[[str], bool] = is_vowel,
        whole: Callable[[str], bool] | None = None,
        **options: Any,
    ) -> None:
        super().__init__(known, **options)
        self.signs, self._vowel = frozenset(signs) - self.known, vowel
        self._whole = whole or vowel
        self._syllables: dict[str, list[str]] = {}
        self._has_signed = any(not self.signs.isdisjoint(segment) for segment in self.known)

    def word(self, text: str, separator: str | None = None) -> Word:
        if self.signs.isdisjoint(text) or not (signs := self.signs.difference(separator or "")):
            return super().word(text, separator)
        return tuple(map(self.segment, filter(None, self._on_vowels(text, separator, signs))))

    def breaks(self, text: str, separator: str | None = None) -> list[int]:
        """After how many segments the text has a dot."""
        if BREAK not in text or BREAK not in (signs := self.signs.difference(separator or "")):
            return []
        dots = (n for n, part in enumerate(self._on_vowels(text, separator, signs)) if not part)
        return [n - earlier for earlier, n in enumerate(dots)]

    def _parts(self, text: str, separator: str | None, signs: Collection[str]) -> list[str]:
        text = self._tidied(text)
        separator = separator or None
        if separator is None and " " not in text:
            pieces = (self._has_signed and self._cover(text)) or parted(text, signs)
            return [part for piece in pieces for part in self._syllable(piece)]
        parts = []
        for token in map(str.strip, text.split(None if separator == " " else separator)):
            bare = token.lstrip(STRESSES)
            whole = self._loosely(token) or (self._whole(token) and parted(bare, signs) == [bare])
            parts += [token] if whole else parted(token, signs)
        return parts

    def _syllable(self, text: str) -> list[str]:
        """What stands between two signs recurs from word to word, so its cutting is kept."""
        if (parts := self._syllables.get(text)) is None:
            parts = self._parse(text)
            if len(self._syllables) < _KEPT:
                self._syllables[text] = parts
        return parts

    def _on_vowels(self, text: str, separator: str | None, signs: Collection[str]) -> list[str]:
        """The segments, and an empty one for each dot."""
        found, stress = [], ""
        for part in self._parts(text, separator, signs):
            if part not in signs:
                is_nucleus = bool(stress) and self._vowel(part)
                found.append(nfc(stress + part) if is_nucleus else part)
                stress = "" if is_nucleus else stress
            elif stress:
                break
            elif part == BREAK:
                found.append("")
            else:
                stress = part
        if stress:
            raise InputError(
                f"no vowel follows {stress} in its syllable; a syllabic consonant is written as n̩"
            )
        return found


def fits(sign: str, form: str) -> bool:
    """Whether a form has a sign as the IPA does: a dot between syllables, or a stress before a
    vowel."""

    def has_vowel(text: str) -> bool:
        return any(map(is_vowel, clusters(text)))

    if sign == BREAK:
        return all(piece.strip() for piece in form.split(BREAK)) and has_vowel(form)
    return all(has_vowel(parted(rest + " ", SIGNS)[0]) for rest in form.split(sign)[1:])
