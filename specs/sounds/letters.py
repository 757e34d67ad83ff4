"""The letters of the IPA that Hayes's chart has no row for, and diphthongs.

Words and rules may hold them. They are never what a change makes of one of the chart's own rows,
so a stored grammar keeps its outputs. The values are model-labelled.
"""

from collections.abc import Mapping, Sequence

FEATURES = ("implosive", "click", "epiglottal")
"""These are `-` for every row."""
CONTOURS = ("+,-", "-,+")

_IMPLOSIVES = dict(zip("ɓɗᶑʄɠʛƥƭƈƙʠ", "bdɖɟɡɢptckq", strict=True))
_CLICKS = {
    "ʘ": ("p", ""),
    "ǀ": ("t", "+distributed"),
    "ǃ": ("t", ""),
    "ǂ": ("t", "-anterior +distributed"),
    "ǁ": ("t", "+lateral"),
}
_ACCOMPANIMENTS = {"": "", "k": "", "ɡ": "+voice", "ŋ": "+voice +nasal +sonorant 0delayed release"}

LETTERS: Mapping[str, tuple[str, str]] = {
    "ɐ": ("a", "-tense"),
    "ɜ": ("ə", ""),
    "ᵻ": ("ɨ", "-tense"),
    "ᵿ": ("ʉ", "-tense"),
    "ⱱ": ("ʋ", "+consonantal +tap"),
    "ʡ": ("ħ", "-continuant -delayed release +epiglottal"),
    "ʜ": ("ħ", "+epiglottal"),
    "ʢ": ("ħ", "+voice +epiglottal"),
    "ŋ͡m": ("k͡p", "+voice +nasal +sonorant 0delayed release"),
    **{letter: (stop, "+constr gl +implosive") for letter, stop in _IMPLOSIVES.items()},
    **{
        f"{first}\u0361{click}".lstrip("\u0361"): (
            stop,
            f"{place} +dorsal +high -low +click {manner}",
        )
        for first, manner in _ACCOMPANIMENTS.items()
        for click, (stop, place) in _CLICKS.items()
    },
}
"""Each with the row that it is like, and the values in which it differs."""

MISPRINTS = {"ɉ": "ɟ"}
"""The chart spells the voiced palatal stop with a letter that only looks like the IPA's."""

_ORDINARY = (
    "a t i n k u s p m e d o b l r g z f h j w v ʃ ŋ ə x ɛ ɔ ʔ ʒ y ø ɲ ɾ tʃ dʒ ts dz θ ð ɣ β ɪ ʊ æ "
    "ɨ ɯ q ɑ ʌ"
)
"""Common letters, the plainest first."""
_RANKS = {letter: rank for rank, letter in enumerate(_ORDINARY.split())}
RARE = 100

_SIGNATURE = ("syllabic", "stress", "long", "consonantal", "sonorant", "continuant")


def letter_rank(letters: str) -> int:
    """Low for a plain and common letter, and at least `RARE` for any other."""
    return _RANKS.get(letters, RARE * len(letters))


def extends_hayes(features: Sequence[str]) -> bool:
    """Whether a chart's features begin as those of Hayes (2009) do, in that spelling."""
    named = {"delayed release", "constr gl", "LABIAL", "CORONAL", "DORSAL", "anterior", "tense"}
    return tuple(features[:6]) == _SIGNATURE and len(features) >= 28 and named <= set(features)


def gliding(first: Sequence[str], last: Sequence[str]) -> tuple[str, ...]:
    """A diphthong has what its two ends share, and a contour where they disagree."""

    def value(one: str, other: str) -> str:
        if "0" in (one, other):
            return other if one == "0" else one
        return one if one == other else f"{one[0]},{'-' if one[0] == '+' else '+'}"

    return tuple(map(value, first, last))
