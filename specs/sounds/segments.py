"""CuttingRules text into segments, and coping with the ways in which IPA is typed."""

import difflib
import functools
import itertools
import re
import unicodedata
from collections.abc import Callable, Collection, Iterable
from typing import NamedTuple

from ..errors import UnknownSegmentError, note
from ..words import Word
from . import lookalikes
from .tones import STEPS, TONE, is_tone

EMPTY_WORD = ("∅", "λ")
_TIES = "\u0361\u035c"
_TWINS = (("ɡ", "g"), ("ː", ":"), ("\u035c", "\u0361"))
_LOOKALIKES: dict[int, str] = str.maketrans(dict(_TWINS))
_LOOSE = str.maketrans(
    {"ɡ": "g", ":": "ː", "ɟ": "ɉ", "ɚ": "ə˞", "ɝ": "ɜ˞", "ˁ": "ˤ"}
    | {"\u030a": "\u0325", "\u030d": "\u0329"}  # Above a letter with a descender, as in ŋ̊ and ŋ̍.
    | dict(zip("\u0311˔˕˒˓˖", "\u032f\u031d\u031e\u0339\u031c\u031f", strict=True))
    | dict.fromkeys(_TIES, "")
    | {"ʧ": "tʃ", "ʤ": "dʒ", "ʦ": "ts", "ʣ": "dz", "ʨ": "tɕ", "ʥ": "dʑ"}
)
_VOICELESS = "ptʈckqɸfθsʃʂɕçxχɬʧʦʨ"
_EJECTIVE = re.compile(f"([{_VOICELESS}][\u0300-\u036fʷʲ]*)['’]")
VOWELS = "aeiouyæøœɐɑɒɔɘəɛɜɞɤɨɪɯɵɶʉʊʌʏAEIOU"
_PREFIXES = "ⁿᵐᵑᶮᶯᶰᶬʰ"
_INITIAL_PREFIXES = "ˀʱʼ"
_COMMA = re.compile("([b-df-hj-np-tv-zƛɬɡɢʃθχλ][\u0300-\u036f]*?)[\u0313\u0315]")
"""The Americanist comma for an ejective."""
_JOINER = re.compile("(?<=[a-zæ-ʯ\u0300-\u036f])\u200d(?=[a-zæ-ʯθβχ])")
"""eSpeak's spelling of a tie bar."""
LINK = "‿"
_PRENASALIZED = re.compile(
    "(m(?=[pbɓɸβfv])|ɱ(?=[fv])|n(?=[\u032a\u0320]?[tdɗszʃʒθðɬɮ])|ɳ(?=[ʈɖʂʐ])|ɲ(?=[cɉʄ]|t|d)"
    "|ŋm?(?=[kgɠxɣ])|ɴ(?=[qɢ]))[\u032a\u0320]?"
)
_RAISED_NASALS = dict(zip("mɱnɳɲŋɴ", "ᵐᶬⁿᶯᶮᵑᶰ", strict=True))
_AFFRICATES = {"tʂ": "ʈʂ", "dʐ": "ɖʐ", "cɕ": "tɕ", "ɉʑ": "dʑ", "tθ": "t̪θ", "dð": "d̪ð"}
"""The usual spellings that leave a detail out, each with that of the chart of Hayes (2009)."""
APOSTROPHES = "write ˈ for stress, ʼ for an ejective, and ʔ for a glottal stop"


def nfc(text: str) -> str:
    return unicodedata.normalize("NFC", text)


def nfd(text: str) -> str:
    return unicodedata.normalize("NFD", text)


def plain(text: str) -> str:
    """One spelling for characters that are typed in place of each other."""
    return nfc(unicodedata.normalize("NFD", text).translate(_LOOKALIKES))


def loose(text: str) -> str:
    """One decomposed spelling for all the ways to type a segment, with or without a tie bar."""
    return _EJECTIVE.sub(r"\1ʼ", _COMMA.sub(r"\1ʼ", nfd(text)).translate(_LOOSE))


def is_prenasalized_in_full(segment: str) -> bool:
    """Whether a segment begins with a whole nasal letter of its obstruent's place, as mb does."""
    return _PRENASALIZED.match(loose(segment)) is not None


def standard(segment: str) -> str:
    """The `loose` spelling of one segment, with ᵐb for mb, ʈʂ for tʂ and ɫ for l̴."""
    text = loose(segment).replace("l\u0334", "ɫ")
    if found := _PRENASALIZED.match(text):
        text = _RAISED_NASALS[found[1][0]] + text[found.end() :]
    at = text[:1] in _PREFIXES
    return text[:at] + _AFFRICATES.get(pair := text[at : at + 2], pair) + text[at + 2 :]


def bracketed(segment: str) -> tuple[str, str]:
    """A segment such as a[+nasal,-low] in its two parts. For most, the second is empty."""
    found = segment.endswith("]") and re.fullmatch(r"([^[]+)(\[[-+0][^][]+\])", segment)
    return (found[1], found[2]) if found else (segment, "")


@functools.lru_cache(maxsize=2**16)
def identity(segment: str) -> str:
    """What all spellings of a sound share: look-alikes, tie bars and the order of marks aside."""
    segment, values = bracketed(segment)
    runs = itertools.groupby(standard(segment), lambda sign: is_mark(sign) or sign in "ˈˌ")
    return "".join("".join(sorted(run) if marks else run) for marks, run in runs) + values


def visible(text: str) -> str:
    """Text in NFC, without the invisible characters that pasting brings along."""
    return nfc(re.sub("[\u00ad\u200b\u200e\u200f\u2060\ufeff]", "", text))


def as_typed(segments: Collection[str], text: str) -> set[str]:
    """The segments as a text would spell them, if it always has one look-alike for the other."""
    swaps: dict[str, str] = {}
    for one, other in (*_LOOKALIKES.items(), (ord("ɟ"), "ɉ")):
        for old, new in ((chr(one), other), (other, chr(one))):
            if new in text and old not in text and not (old in segments and new in segments):
                swaps[old] = new
    return {segment.translate(str.maketrans(swaps)) for segment in segments}


def respellings(
    typed: Iterable[str], known: Collection[str], key: Callable[[str], str] = plain
) -> dict[str, str]:
    """For each typed segment that is unknown, the one known segment that looks like it."""
    unknown = [segment for segment in typed if segment not in known]
    alike: dict[str, list[str]] = {}
    for segment in known if unknown else ():
        alike.setdefault(key(segment), []).append(segment)
    return {s: alike[key(s)][0] for s in unknown if len(alike.get(key(s), ())) == 1}


def is_mark(character: str) -> bool:
    # Stress marks are modifier letters too, but they stand before what they mark.
    if character in "ˈˌ":
        return False
    return character in ":˞˔˕˒˓˖" or unicodedata.category(character) in ("Mn", "Mc", "Me", "Lm")


def _begins_segment(text: str, at: int, before: str) -> bool:
    """Whether a raised letter belongs to the consonant after it, as in aⁿda."""
    after = text[at + 1 : at + 2]
    consonant = after.isalpha() and not is_mark(after) and nfd(after)[0] not in VOWELS
    if not before and text[at] in _INITIAL_PREFIXES:
        return after.isalpha() and not is_mark(after)
    if text[at] not in _PREFIXES or not consonant:
        return False
    # Only ⁿ and ʰ may also be the release of a consonant before them.
    is_release = before and nfd(before)[0] not in VOWELS + ".ˈˌ+" and not is_tone(before)
    return not (is_release and text[at] in "ⁿʰ")


def _is_ejection(before: str, character: str) -> bool:
    return character in "'’" and loose(before + character).endswith("ʼ")


def clusters(text: str, before: Collection[str] = (), after: Collection[str] = ()) -> list[str]:
    """Cut text into base letters, each with its marks and whatever a tie bar joins to it. A run of
    tone digits or tone letters is one tone. A chart may have marks of its own, which stand `before`
    or `after` a letter."""
    if text.isascii() and text.isalpha() and not before and not after:
        return list(text)
    found: list[str] = []
    tied, at = False, 0
    while at < len(text):
        tone = TONE.match(text, at)
        part, last = tone[0] if tone else text[at], found[-1] if found else ""
        if not tied and (part in before or (_begins_segment(text, at, last) and part not in after)):
            found.append(part)
            tied = True
        elif found and (
            part in after
            or (not tone and part not in STEPS and (is_mark(part) or _is_ejection(last, part)))
        ):
            found[-1] += part
            tied = tied or part in _TIES
        elif tied:
            found[-1] += part
            tied = False
        else:
            found.append(part)
        at += len(part)
    return found


@functools.lru_cache(maxsize=2**12)
def could_be_segment(token: str) -> bool:
    """Whether text has at most two letters, as tʃ and ARPAbet's AH0 have, marks and tones aside."""
    letters = (c for c in clusters(token) if any(s.isalpha() and not is_mark(s) for s in c))
    return len(list(letters)) < 3


def is_phrase(text: str, is_segment: Callable[[str], bool]) -> bool:
    """Whether the spaces in a text stand between words, and not between segments. A word may have
    only one letter."""
    sizes = [1 if is_segment(token) else len(clusters(token)) for token in text.split()]
    longer = sum(size > 1 for size in sizes)
    return len(sizes) > 1 and (2 * longer >= len(sizes) or sum(sizes) >= 2 * len(sizes))


def unknown_segment(segment: str, known: Collection[str]) -> str:
    """Name an unknown segment and the nearest known one."""

    def likeness(other: str) -> tuple[float, int]:
        a, b = (unicodedata.normalize("NFKD", plain(s)).casefold() for s in (segment, other))
        # Unicode's names tie ɔ to o and ʂ to s.
        names = [set(unicodedata.name(s[0], "").split()) for s in (a, b)]
        return difflib.SequenceMatcher(None, a, b).ratio(), -len(names[0] ^ names[1])

    if segment == "+":
        return "unknown segment '+' (for a boundary, a rule file needs transparent = [\"+\"])"
    if (resemblance := lookalikes.naming(segment)) and not any(map(lookalikes.resembled, known)):
        return f"unknown segment {segment!r} ({resemblance})"
    if segment in ("'", "’"):
        return f"unknown segment {segment!r} ({APOSTROPHES})"
    if segment[:1] in "ˈˌ" and segment[1:] in known:
        return f"unknown segment {segment!r} (the inventory has it only without stress)"
    if not known:
        return f"unknown segment {segment!r}"
    nearest = max(sorted(known), key=likeness)
    return f"unknown segment {segment!r} (the nearest known one is {nearest!r})"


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
        return nfc(text if "\u200d" in self.known else _JOINER.sub(_TIES[0], text)).strip()

    @functools.cached_property
    def _letters(self) -> frozenset[str]:
        """The segments that are one character, and begin no longer one."""
        starts = {loose(s)[:1] for s in self.known | self._cutting.joined if len(loose(s)) > 1}
        return frozenset(s for s in self.known if s.isalpha() and not {s, loose(s)} & starts)

    @functools.cached_property
    def _untied(self) -> dict[str, str]:
        tied = (s for s in self.known - self._guides if not set(_TIES).isdisjoint(s))
        return {re.sub(f"[{_TIES}]", "", segment): segment for segment in tied if self.closed}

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
        swaps = {ord(sign): f"[{one}{other}]" for one, other in _TWINS for sign in (one, other)}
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
