"""What a segment is, and the ways in which the IPA is typed."""

import difflib
import functools
import itertools
import re
import unicodedata
from collections.abc import Callable, Collection, Iterable

from . import lookalikes
from .tones import STEPS, TONE, is_tone

EMPTY_WORD = ("∅", "λ")
TIES = "\u0361\u035c"
TWINS = (("ɡ", "g"), ("ː", ":"), ("\u035c", "\u0361"))
_LOOKALIKES: dict[int, str] = str.maketrans(dict(TWINS))
_LOOSE = str.maketrans(
    {"ɡ": "g", ":": "ː", "ɟ": "ɉ", "ɚ": "ə˞", "ɝ": "ɜ˞", "ˁ": "ˤ"}
    | {"\u030a": "\u0325", "\u030d": "\u0329"}  # Above a letter with a descender, as in ŋ̊ and ŋ̍.
    | dict(zip("\u0311˔˕˒˓˖", "\u032f\u031d\u031e\u0339\u031c\u031f", strict=True))
    | dict.fromkeys(TIES, "")
    | {"ʧ": "tʃ", "ʤ": "dʒ", "ʦ": "ts", "ʣ": "dz", "ʨ": "tɕ", "ʥ": "dʑ"}
)
_VOICELESS = "ptʈckqɸfθsʃʂɕçxχɬʧʦʨ"
_EJECTIVE = re.compile(f"([{_VOICELESS}][\u0300-\u036fʷʲ]*)['’]")
VOWELS = "aeiouyæøœɐɑɒɔɘəɛɜɞɤɨɪɯɵɶʉʊʌʏAEIOU"
_PREFIXES = "ⁿᵐᵑᶮᶯᶰᶬʰ"
_INITIAL_PREFIXES = "ˀʱʼ"
_COMMA = re.compile("([b-df-hj-np-tv-zƛɬɡɢʃθχλ][\u0300-\u036f]*?)[\u0313\u0315]")
"""The Americanist comma for an ejective."""
JOINER = re.compile("(?<=[a-zæ-ʯ\u0300-\u036f])\u200d(?=[a-zæ-ʯθβχ])")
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
            tied = tied or part in TIES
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
