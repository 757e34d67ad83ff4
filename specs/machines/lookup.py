"""Cutting text by a machine's own symbols, as the lookup tools of foma and HFST do."""

import unicodedata
from collections.abc import Collection

from ..errors import note
from ..sounds.prosody import WordReader
from ..sounds.segments import EMPTY_WORD, clusters, nfc, nfd, respellings
from ..words import Word


class Lookup:
    """Takes the longest symbol at each position, and any other character as a symbol of its own.

    Unicode has two spellings of ã. A machine that knows only one of them is given that one.
    """

    def __init__(self, symbols: Collection[str], *, closed: bool) -> None:
        self._symbols = frozenset(symbols)
        self._closed = closed
        self._marks = {s for s in symbols if len(s) == 1 and unicodedata.combining(s)}
        self._spellings = {nfd(s): s for s in symbols if not self._symbols.issuperset(nfd(s))}
        self._spellings |= {s: s for s in symbols}
        self._longest = max(map(len, self._spellings), default=1)
        starts = {spelling[0] for spelling in self._spellings if len(spelling) > 1}
        self._letters = frozenset(s for s in symbols if s.isalpha() and s not in starts)
        self._segmenter = WordReader(symbols, closed=closed)

    def cut(self, text: str) -> Word:
        text = text if self._marks else nfc(text)
        word: list[str] = []
        at = 0
        while at < len(text):
            parts = (text[at : at + size] for size in range(self._longest, 0, -1))
            part = next((p for p in parts if p in self._spellings), text[at])
            if part not in self._spellings and not self._marks.isdisjoint(nfd(part)):
                text = text[:at] + nfd(part) + text[at + 1 :]
            else:
                word.append(self._spellings.get(part) or nfc(part))
                at += len(part)
        return tuple(word)

    def _spaces_part_segments(self, text: str) -> bool:
        """Whether the spaces in a text stand between segments, and not between words."""
        if "␣" in text and "␣" not in self._symbols:
            return True
        if " " in self._symbols:
            return False
        lumps = [t for t in nfc(text).split(" ") if t not in self._symbols and len(clusters(t)) > 1]
        if lumps and not self._closed:
            note(
                "took spaces for symbols, as between the words of a phrase; if they stand between "
                "segments, give --separator ' '"
            )
        return self._closed or not lumps

    def word(self, text: str, separator: str | None = None) -> Word:
        if separator is None and self._letters.issuperset(text):
            return tuple(text)
        if separator is None and " " not in self._symbols:
            text = text.strip(" ")
        if text in EMPTY_WORD and text not in self._symbols:
            return ()
        signed = self._closed and not self._segmenter.signs.isdisjoint(text)
        if signed and " " in text and not self._symbols.issuperset(text.split()):
            return self._segmenter.word(text, separator)
        if separator is not None or (" " in text and self._spaces_part_segments(text)):
            parts = (part.strip(" ") for part in nfc(text).split(separator or " "))
            blank = {} if "␣" in self._symbols else {"␣": " "}
            return self._known(tuple(blank.get(part, part) for part in parts if part))
        word = self.cut(text)
        if self._marks and len(word) > len(text):
            note("read accented letters as a letter and a mark, since the machine names the marks")
        if self._closed and not self._symbols.issuperset(word):
            word = self._segmenter.word(text)
        return self._known(word)

    def _known(self, word: Word) -> Word:
        if self._closed:
            return tuple(map(self._segmenter.segment, word))
        if not self._symbols.issuperset(word):
            for typed, named in respellings(word, self._symbols).items():
                note(f"the machine names {named!r}; {typed!r} is another symbol to it")
        return word
