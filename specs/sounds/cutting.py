"""Cutting the text of a word into segments."""

import functools
import re
import unicodedata
from collections.abc import Callable, Iterable
from typing import NamedTuple

from ..errors import UnknownSegmentError, note
from ..words import Word
from .segments import (
    EMPTY_WORD,
    JOINER,
    LINK,
    TIES,
    TWINS,
    clusters,
    identity,
    is_mark,
    loose,
    nfc,
    nfd,
    plain,
    respellings,
    unknown_segment,
)
from .tones import TONE


class CuttingRules(NamedTuple):
    """Where an unspaced word is cut, apart from what an inventory lists."""

    joined: frozenset[str] = frozenset()
    """Pairs of letters, such as tʃ and aɪ, that are one segment with any marks."""
    before: frozenset[str] = frozenset()
    """A chart's own marks that precede a letter."""
    after: frozenset[str] = frozenset()
    """Those that follow one."""
    whole_tones: bool = False
    """Whether a run of tone letters is one tone even if its parts are known."""


@functools.lru_cache(maxsize=2**12)
def letters_of(text: str) -> str:
    return "".join(sign for sign in nfd(text) if not is_mark(sign))


def is_untied_pair(segment: str) -> bool:
    """Whether a segment is two letters without a tie bar or any other mark."""
    return len(segment) == 2 and segment.isalpha() and letters_of(segment) == segment


class Segmenter:
    """Reads words against an inventory. If `closed`, any other segment is an error, unless the
    function `also` accepts it. The known segments in `guides` only help to cut words: a word keeps
    its own spelling of them."""

    def __init__(
        self,
        known: Iterable[str] = (),
        *,
        closed: bool = False,
        also: Callable[[str], bool] | None = None,
        guides: Iterable[str] = (),
        cutting: CuttingRules | None = None,
    ) -> None:
        self.known, self._guides = frozenset(known), frozenset(guides)
        self.closed, self._also, self._cutting = closed, also, cutting or CuttingRules()
        self._longest = max(map(len, self.known), default=0)
        self._spellings: dict[str, str | None] = {s: s for s in self.known}
        self._plain = {plain(s) for s in self.known}
        self._identities = {identity(s) for s in self.known}
        self._noted: set[str] = set()
        self._unknown: dict[str, str] = {}
        self._others: dict[str, str] = {}

    def word(self, text: str, separator: str | None = None) -> Word:
        """Split at the separator or at spaces; without either, find the segments."""
        separator = separator or None
        if separator is None and self._letters.issuperset(text) and text.isascii():
            return tuple(text)
        text = self._tidied(text)
        if text in EMPTY_WORD and text not in self.known:
            return ()
        if separator is None and " " not in text:
            parts = self._parse(text)
            self._note_untied(text, parts)
        elif separator in (None, " "):
            parts = text.split()
        else:
            parts = [part.strip() for part in text.split(separator) if part.strip()]
        return tuple(map(self.segment, parts))

    def _tidied(self, text: str) -> str:
        """Without the sign for linking, and with tie bars for joiners."""
        text = text if LINK in self.known else text.replace(LINK, "")
        return nfc(text if "\u200d" in self.known else JOINER.sub(TIES[0], text)).strip()

    @functools.cached_property
    def _letters(self) -> frozenset[str]:
        """The segments that are one character, and begin no longer one."""
        starts = {loose(s)[:1] for s in self.known | self._cutting.joined if len(loose(s)) > 1}
        return frozenset(s for s in self.known if s.isalpha() and not {s, loose(s)} & starts)

    @functools.cached_property
    def _untied(self) -> dict[str, str]:
        tied = (s for s in self.known - self._guides if not set(TIES).isdisjoint(s))
        return {re.sub(f"[{TIES}]", "", segment): segment for segment in tied if self.closed}

    def _note_untied(self, text: str, parts: list[str]) -> None:
        for letters, segment in self._untied.items():
            if (
                letters in text
                and letters not in self._noted
                and not any(letters in p for p in parts)
            ):
                self._noted.add(letters)
                note(
                    f"cut {letters!r} into several segments; for the one segment, write "
                    f"{segment!r} or put spaces between segments"
                )

    @functools.cached_property
    def _names(self) -> re.Pattern[str]:
        """Finds the known names that hold a space or a hyphen, and what stands between them."""
        odd = sorted((s for s in self.known if re.search(r"\S[-\s]|-\S", s)), key=len, reverse=True)
        names = "".join(rf"(?<![^-\s]){re.escape(s)}(?![^-\s])|" for s in odd)
        return re.compile(names + r"[^-\s]+")

    def morphemes(self, text: str) -> Word:
        """Split at hyphens and spaces, except inside a known name."""
        parts: list[str] = []
        for chunk in filter(None, self._names.findall(nfc(text))):
            if chunk in self.known:
                parts.append(chunk)
            elif chunk not in EMPTY_WORD:
                for part in filter(None, re.split("[-‐‑]", chunk)):
                    whole = part in self.known or not self.closed
                    parts += [part] if whole else self._cover(part) or [part]
        return tuple(map(self.segment, parts))

    def segment(self, text: str) -> str:
        if text in self.known:
            return text
        if text not in self._others:
            self._others[text] = self._other(text)
        return self._others[text]

    def _other(self, text: str) -> str:
        meant = self._spelling(text) or self._loosely(text)
        if meant is None and self.closed and not (self._also and self._also(text)):
            raise UnknownSegmentError(self._why_unknown(text))
        if meant in self._guides:
            return text
        if meant is not None and text not in self._noted:
            self._noted.add(text)
            note(f"read {text!r} as {meant!r}, the inventory's spelling")
        return meant or text

    def _why_unknown(self, text: str) -> str:
        if text not in self._unknown:
            self._unknown[text] = unknown_segment(text, self.known)
        return self._unknown[text]

    def _spelling(self, text: str) -> str | None:
        if text not in self._spellings:
            alike = respellings([text], self.known) if plain(text) in self._plain else {}
            self._spellings[text] = alike.get(text)
        return self._spellings[text]

    def _loosely(self, text: str) -> str | None:
        if identity(text) not in self._identities:
            return None
        return respellings([text], self.known, identity).get(text, self._spelling(text))

    @functools.cached_property
    def _longest_first(self) -> re.Pattern[str]:
        """Matches the longest known segment, also with look-alikes."""
        swaps = {ord(sign): f"[{one}{other}]" for one, other in TWINS for sign in (one, other)}
        known = sorted((s for s in self.known if s == "+" or "+" not in s), key=len, reverse=True)
        return re.compile("|".join(re.escape(s).translate(swaps) for s in known) or "(?!)")

    def _cover(self, text: str, loosely: bool = False) -> list[str] | None:
        """Longest match, backing up where it would leave a rest that matches nothing."""
        whole_tones = self._cutting.whole_tones
        if not loosely and "+" not in text and not (whole_tones and TONE.search(text)):
            parts = self._longest_first.findall(text)
            if "".join(parts) == text and all(map(self._spelling, parts)):
                return parts
        step, tones = {len(text): 0}, TONE.finditer(text) if whole_tones else ()
        inside = {at for tone in tones for at in range(tone.start() + 1, tone.end())}
        for start in (at for at in reversed(range(len(text))) if at not in inside):
            for size in range(min(self._longest + loosely, len(text) - start), 0, -1):
                part = text[start : start + size]
                if size > 1 and "+" in part and ("+" in self.known or part in self._guides):
                    continue  # A boundary, and not the fronted k+ of Hayes's chart.
                if start + size in step and (self._loosely if loosely else self._spelling)(part):
                    step[start] = size
                    break
        if 0 not in step:
            return None
        parts, at = [], 0
        while at < len(text):
            parts.append(text[at : at + step[at]])
            at += step[at]
        return parts

    def _parse(self, text: str) -> list[str]:
        parts, joined = self._cut(text), self._cutting.joined
        if not joined or not any(map(letters_of(text).__contains__, joined)):
            return parts
        found = parts[:1]
        for part in parts[1:]:
            # A raised letter or a length mark between the two, as in tʰʃ, ends the first.
            is_ended = unicodedata.category(found[-1][-1]) == "Lm" or found[-1][-1] == ":"
            if not is_ended and letters_of((found[-1] + part).rstrip("'’")) in joined:
                found[-1] += part
            else:
                found.append(part)
        return found

    def _cut(self, text: str) -> list[str]:
        if (covered := self._cover(text)) is not None:
            return covered
        # Only where nothing else fits is tʃ taken for the inventory's t͡ʃ, and not for t and ʃ.
        if self.closed and not self._also and (covered := self._cover(text, True)) is not None:
            return covered
        units, parts, at = clusters(text, self._cutting.before, self._cutting.after), [], 0
        while at < len(units):
            sizes = range(min(self._longest, len(units) - at), 1, -1)
            joined = ((n, "".join(units[at : at + n])) for n in sizes)
            size = next((n for n, part in joined if "+" not in part and self._spelling(part)), 1)
            part = "".join(units[at : at + size])
            parts += self._cover(part) or [part]
            at += size
        return parts
