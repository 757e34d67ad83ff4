"""Diacritics: how they are spelled on a letter, and what the usual ones mean."""

import functools
import unicodedata
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from ..errors import InputError, note
from .features import Values, parse_values
from .segments import bracketed, is_mark, is_prenasalized_in_full, loose, nfc, nfd, standard

PLACE = "◌"
"""Stands for the letter in a mark's name: ◌ʷ follows it, and ⁿ◌ precedes it."""
_NEVER = "never"
MAIN_STRESS = "main stress"
"""Where marks name this feature, "high tone" is no name for stress."""

STANDARD: Mapping[str, str | Sequence[str]] = {
    "◌̪": "+anterior +distributed / +coronal",
    "◌̠": ("-anterior +distributed / +coronal", "-front +back / +dorsal -syllabic"),
    "◌̟": "+front -back / +dorsal -syllabic",
    "◌̺": "-distributed / never",
    "◌̻": "+distributed / never",
    "◌̞": "+sonorant +approximant -consonantal 0delayed release / never",
    "◌̘": "+tense / never",
    "◌̙": "-tense / never",
    "◌̥": "-voice / +sonorant",
    "◌̬": "+voice / -sonorant",
    "◌̩": "+syllabic / -syllabic",
    "◌̯": "-syllabic / +syllabic",
    "◌̤": "+spread gl -constr gl / +syllabic",
    "◌̰": "+constr gl -spread gl / +sonorant",
    "◌̈": "-front -back / never",
    "◌̝": "+raised / never",
    "◌̹": "+more round / never",
    "◌̜": "+less round / never",
    "◌̽": "+centralized / never",
    "◌̼": "+linguolabial / never",
    "◌̴": "+velarized or pharyngealized / never",
    "◌͈": "+fortis / never",
    "◌͉": "+lenis / never",
    "◌͓": "+frictionalized / never",
    "◌͇": "+nonsibilant / never",
    "◌̃": "+nasal / +sonorant",
    "◌́": "+stress / +syllabic",
    "◌̀": "+low tone / +syllabic",
    "◌̄": "+mid tone / +syllabic",
    "◌̌": "+rising / +syllabic",
    "◌̂": "+falling / +syllabic",
    "◌̋": "+top tone / +syllabic",
    "◌̏": "+bottom tone / +syllabic",
    "◌᷄": "+upper rise / never",
    "◌᷅": "+lower rise / never",
    "◌᷇": "+upper fall / never",
    "◌᷆": "+lower fall / never",
    "◌᷈": "+peaking / never",
    "◌᷉": "+dipping / never",
    "◌̆": "+extra short",
    "◌̚": "+unreleased / -continuant",
    "◌˞": "+rhotic / +syllabic",
    "◌ʲ": "+dorsal +high -low +front -back / -syllabic",
    "◌ˠ": "+dorsal +high -low -front +back / -syllabic",
    "◌ˤ": "+dorsal -high +low -front +back / -syllabic",
    "◌ʷ": "+labial +round / -syllabic",
    "◌ʰ": "+spread gl -constr gl / -syllabic",
    "◌ʱ": "+spread gl -constr gl +voice / never",
    "◌ʼ": "+constr gl -spread gl / -sonorant",
    "◌ˀ": "+constr gl -spread gl / never",
    "◌ⁿ": "+nasal release / never",
    "◌ˡ": "+lateral release / never",
    "◌ᵊ": "+vocalic release / never",
    "◌ᶣ": "+palatal rounding / never",
    "◌ᴱ": "+sphincteric / never",
    "◌ˑ": "+half long",
    "◌ː": "+long",
    "ᵐ◌": "+prenasalized / +labial -sonorant",
    "ⁿ◌": "+prenasalized / +coronal -sonorant",
    "ᵑ◌": "+prenasalized / +dorsal -coronal -labial -sonorant",
    "ᶮ◌": "+prenasalized / never",
    "ᶬ◌": "+prenasalized / never",
    "ᶯ◌": "+prenasalized / never",
    "ᶰ◌": "+prenasalized / never",
    "ˀ◌": "+preglottalized / never",
    "ʼ◌": "+preglottalized / never",
    "ʱ◌": "+breathy onset / never",
    "ʰ◌": "+spread gl -constr gl +preaspirated / never",
    "ˈ◌": "+stress / never",
    "ˌ◌": "+secondary stress / never",
}
"""The marks of `hayes`, in the order in which they are written. Saved files rely on them."""
_ORDER = {name: place for place, name in enumerate(STANDARD)}
STRESS_MARKS = frozenset(("ˈ◌", "ˌ◌"))
TONE_MARKS = frozenset(("◌́", "◌̀", "◌̄", "◌̌", "◌̂", "◌̋", "◌̏", "◌᷄", "◌᷅", "◌᷇", "◌᷆", "◌᷈", "◌᷉"))
_EXCLUSIVE = (TONE_MARKS, frozenset(("◌ː", "◌ˑ", "◌̆")), STRESS_MARKS)


class Mark(NamedTuple):
    name: str
    values: Values
    suits: Values | None
    """What a segment must be for a feature change to put this mark on it; `None` for never."""


def mark_name(text: str) -> str:
    name = loose(text if PLACE in text else PLACE + text)
    if len(name) != 2 or name.count(PLACE) != 1:
        raise InputError(f"a mark is one character, as in ʷ, or ⁿ{PLACE} before a letter: {text!r}")
    return name


def _definition(name: str, text: str) -> Mark:
    values, _, suits = text.partition("/")
    mark = Mark(
        name, parse_values(values), None if suits.strip() == _NEVER else parse_values(suits)
    )
    if not mark.values or any(v not in "+-0" for _, v in (*mark.values, *(mark.suits or ()))):
        raise InputError(f'the mark {name} needs values out of + - 0, as in "+round / -syllabic"')
    return mark


def parse_marks(given: Mapping[str, Any]) -> list[Mark]:
    """Each is "values", or "values / what it suits", or a list of such for different bases."""
    marks: list[Mark] = []
    for text, body in given.items():
        if isinstance(body, Mapping):
            body = " ".join(f"{value}{feature}" for feature, value in body.items())
        bodies = body if isinstance(body, list | tuple) else [body]
        if not all(isinstance(item, str) for item in bodies):
            raise InputError(f'the mark {text} needs values in quotes, such as "+long"')
        if not any("/" in item for item in bodies):
            bodies = [" ".join(item.strip("[] ") for item in bodies)]
        name = mark_name(text)
        # Saved charts define the ring above and the ring below, which are one mark.
        known = {mark.values for mark in marks if mark.name == name}
        new = [mark for item in bodies if (mark := _definition(name, item)).values not in known]
        if known and new:
            note(f"{text} and {name} are one mark; a letter gets the first meaning that suits it")
        marks += new
    return marks


def own_signs(marks: Collection[Mark]) -> tuple[set[str], set[str]]:
    """The signs of a chart's own marks: those that only precede a letter, and those that follow."""
    names = {mark.name for mark in marks}
    own = names.difference(STANDARD)
    before = {name[0] for name in own if name[1] == PLACE and name[::-1] not in names}
    return before, {name[1] for name in own if name[0] == PLACE}


class Spelling(NamedTuple):
    """A segment apart from how it is typed: tie bars, look-alikes and the order of its marks."""

    letters: str
    marks: frozenset[str]


@functools.lru_cache(maxsize=2**16)
def spelling(segment: str, own: frozenset[str] = frozenset()) -> Spelling:
    """`own` are marks that Unicode does not take for any."""
    letters, marks, on_letter = "", set[str](), set[str]()
    segment, values = bracketed(segment)
    text = standard(segment)
    for place, character in enumerate(text):
        name = PLACE + character if letters else character + PLACE
        marking = name in own or name in _ORDER or is_mark(character)
        # ç is a letter of its own, and a mark that stands alone is a segment.
        if marking and character != "\u0327" and (letters or place + 1 < len(text)):
            # A mark may stand on each half of an affricate, but aːː is not aː.
            if character in on_letter:
                letters += character
            marks.add(name)
            on_letter.add(character)
        else:
            letters += character
            on_letter.clear()
    return Spelling(letters + values, frozenset(marks))


def displaced(added: Collection[str]) -> frozenset[str]:
    """The marks that give way to these: a new tone or length replaces the old."""
    return _displaced(frozenset(added))


@functools.lru_cache(maxsize=2**10)
def _displaced(added: frozenset[str]) -> frozenset[str]:
    families = (family for family in _EXCLUSIVE if not family.isdisjoint(added))
    return frozenset[str]().union(*families).difference(added)


def marked(segment: str, add: Iterable[str] = (), remove: Iterable[str] = ()) -> str:
    """A segment with some marks more or fewer, and otherwise as it was typed."""
    segment, values = bracketed(segment)
    return _marked(segment, frozenset(add), frozenset(remove)) + values


@functools.lru_cache(maxsize=2**16)
def _marked(segment: str, add: frozenset[str], remove: frozenset[str]) -> str:
    spelled_out = remove and is_prenasalized_in_full(segment) and standard(segment)[0] + PLACE
    text = standard(segment) if spelled_out in remove else nfd(segment)
    for name in remove:
        sign = name.replace(PLACE, "")
        leading = {"ˈ", "ˌ", *(other[0] for other in add | remove if other[1] == PLACE)}
        head = next((n for n, c in enumerate(text) if not is_mark(c) and c not in leading), 0)
        before, after = (
            "".join(c for c in part if not own or loose("k" + c)[1:] != sign)
            for part, own in ((text[:head], name[1] == PLACE), (text[head:], name[0] == PLACE))
        )
        text = before + after
    for name in sorted(add - spelling(text, add).marks, key=lambda m: (_ORDER.get(m, 99), m)):
        if name[1] == PLACE:
            text = name[0] + text
            continue
        rank = (not unicodedata.combining(name[1]), _ORDER.get(name, 99))
        at = len(text)
        while at > 1 and is_mark(last := text[at - 1]):
            if (not unicodedata.combining(last), _ORDER.get(PLACE + loose(last), 99)) <= rank:
                break
            at -= 1
        text = text[:at] + name[1] + text[at:]
    return nfc(text)
