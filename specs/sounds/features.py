"""What phonologists call features, and how features hang together."""

import difflib
import functools
import re
from collections.abc import Sequence

from ..errors import InputError, listing

Values = tuple[tuple[str, str], ...]
"""(feature, value) pairs."""

VARIABLES = "αβγδεζηθικ"
_SIGN = rf"[-−–]?[{VARIABLES}]|[-−–+0]"

# Textbook abbreviations that are no prefix of the full name, or of it alone.
_SYNONYMS = (
    ("cons", "consonantal"),
    ("lab", "labial"),
    ("labdent", "labiodental"),
    ("hi", "high"),
    ("lo", "low"),
    ("nas", "nasal"),
    ("voi", "voice", "voiced"),
    ("delrel", "delayedrelease"),
    ("sg", "spreadgl", "spreadglottis", "asp", "aspirated"),
    ("cg", "constrgl", "constrictedglottis", "ejective", "glottalized"),
    ("syl", "syll", "syllabic"),
    ("son", "sonorant"),
    ("cont", "continuant"),
    ("approx", "approximant"),
    ("cor", "coronal"),
    ("dor", "dors", "dorsal"),
    ("ant", "anterior"),
    ("distr", "dist", "distributed"),
    ("strid", "strident", "sibilant"),
    ("lat", "lateral"),
    ("rd", "rnd", "round", "rounded"),
    ("bk", "back"),
    ("fr", "front"),
    ("tense", "atr"),
    ("tap", "flap"),
    ("stress", "stressed", "hightone"),
    ("mainstress", "primarystress"),
)

GROUPS = {
    "place": "labial labiodental coronal anterior distributed dorsal high low front back",
    "laryngeal": "voice spreadgl constrgl",
}
"""Each stands for those of its features that a chart has."""

DEPENDENTS = {
    "round": "labial",
    "labial": "round labiodental",
    "labiodental": "labial",
    "coronal": "anterior distributed strident",
    "anterior": "distributed",
    "strident": "distributed",
    "dorsal": "high low front back tense",
    "high": "low tense",
    "low": "high tense",
    "front": "back",
    "back": "front",
    "continuant": "delayedrelease",
    "sonorant": "delayedrelease voice",
    "nasal": "sonorant delayedrelease voice",
    "approximant": "sonorant continuant delayedrelease",
    "tap": "sonorant continuant approximant delayedrelease voice trill",
    "trill": "sonorant continuant approximant delayedrelease voice tap",
    "spreadgl": "constrgl",
    "constrgl": "spreadgl",
}
"""The features that may change along with each one."""

_MANNER = "consonantal sonorant approximant nasal lateral tap trill"
_PLACE = f"{GROUPS['place']} round tense strident syllabic {_MANNER}"
GUARDED = {
    "syllabic": "",
    "nasal": "sonorant approximant lateral tap trill",
    "voice": _MANNER,
    "sonorant": f"{_MANNER} continuant delayedrelease syllabic",
    "continuant": f"{_MANNER} delayedrelease strident syllabic",
    "lateral": f"{_MANNER} continuant delayedrelease",
    **dict.fromkeys(("labial", "coronal", "dorsal"), _PLACE),
}
"""What even the nearest sound must keep, each with the changes that can take it along."""


@functools.lru_cache(4096)
def _key(name: str) -> str:
    return re.sub(r"[\s_.-]", "", name).casefold()


def candidates(name: str, features: Sequence[str]) -> list[str]:
    """The features that a name or a usual abbreviation can stand for."""
    if name in features:
        return [name]
    key = _key(name)
    synonyms = next((group for group in _SYNONYMS if key in group), (key,))
    return (
        [f for f in features if _key(f) == key]
        or [f for f in features if len(key) > 3 and _key(f).startswith(key)]
        or [f for f in features if _key(f) in synonyms]
        or [f for f in features if len(key) > 2 and _key(f).startswith(key)]
    )


def feature_named(name: str, features: Sequence[str], more: Sequence[str] = ()) -> str:
    """The one feature that a name means. Those in `more` count only if no other fits."""
    exact = [f for f in more if _key(f) == _key(name)]
    found = exact or candidates(name, features) or candidates(name, more)
    if len(found) > 1:
        synonyms = next((group for group in _SYNONYMS if _key(name) in group), ())
        found = [f for f in found if _key(f) in synonyms] or found
    if len(found) == 1:
        return found[0]
    if found:
        raise InputError(f"the feature {name!r} could be any of {listing(found)}")
    near = difflib.get_close_matches(name, [*features, *more], 1)
    hint = f"did you mean {near[0]!r}?" if near else f"it has {listing([*features, *more], 50)}"
    raise InputError(f"the chart has no feature {name!r}; {hint}")


def present(names: str, features: Sequence[str]) -> tuple[str, ...]:
    """Those of the named features that a chart has, under its names for them."""
    found = []
    for name in names.split():
        synonyms = next((group for group in _SYNONYMS if name in group), (name,))
        same = [f for f in features if _key(f) == name]
        alike = [f for f in features if _key(f) in synonyms and _key(f) != "hightone"]
        found += (same or alike)[:1]
    return tuple(found)


def parse_values(body: str) -> Values:
    """The pairs in "+voice -spread gl"."""
    values = []
    body = body.strip().removeprefix("[").removesuffix("]").strip()
    # Feature names may hold spaces, so a new value starts only at a sign.
    gaps = rf"\s*,\s*|(?<![-−–+\s])\s+(?={_SIGN})|(?<=\w)(?=\+)"
    for part in re.split(gaps, body) if body else ():
        if not (found := re.fullmatch(rf"({_SIGN})\s*(\S.*)", part, re.DOTALL)):
            raise InputError(f"{part!r} needs a value and a feature, as in +voice")
        values.append((found[2], re.sub("[−–]", "-", found[1])))
    return tuple(values)


def write_values(values: Values) -> str:
    return " ".join(value + feature for feature, value in values)
