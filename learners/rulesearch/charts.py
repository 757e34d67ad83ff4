"""What a sample adds to its chart: tones, marks, archiphonemes and the shapes of syllables."""

import functools
import itertools
import re
import unicodedata
from collections import Counter
from collections.abc import Collection, Iterable, Sequence

from ...specs.errors import listing, note
from ...specs.notation.writing import write_bundle, write_set, write_word
from ...specs.sounds.charts import Chart
from ...specs.sounds.features import Values, present
from ...specs.sounds.marks import PLACE
from ...specs.sounds.stress import with_stress
from ...specs.words import Pair, Word
from .windows import aligned

RARE = "tense labiodental distributed delayedrelease approximant tap trill"
"""The features that textbooks use least."""
TONE = "tone"
_TONE_FEATURES = (TONE, "high tone", "low tone", "rising", "falling")
_PITCHES = str.maketrans("¹²³⁴⁵˩˨˧˦˥", "12345" * 2)


@functools.cache
def rarity(values: Values) -> int:
    return len(present(RARE, [feature for feature, _ in values]))


def is_prosodic(feature: str) -> bool:
    return bool(re.search("stress|primary|long|tone|rising|falling", feature.casefold()))


def is_tonal(features: Iterable[str]) -> bool:
    """Whether there are some features, and all are of tone."""
    found = [re.search("tone|rising|falling", feature.casefold()) for feature in features]
    return bool(found) and all(found)


def pitches(segment: str) -> list[int]:
    """The levels of a tone that is written with Chao's digits or letters."""
    digits = segment.translate(_PITCHES)
    return list(map(int, digits)) if set(digits) <= set("12345") else []


def with_tones(chart: Chart, tones: Word) -> Chart:
    """A tone that is a segment has the features of the marks for tones, and no others."""
    if not tones:
        return chart
    new = [f for f in _TONE_FEATURES if f not in chart.features]
    rows = {segment: (*row, *"-" * len(new)) for segment, row in chart.rows.items()}
    for tone in tones:
        first, least, last = (levels := pitches(tone))[0], min(levels), levels[-1]
        holds = True, first > 3, first < 3, last > least, first > least
        values = {f: "+" if value else "-" for f, value in zip(_TONE_FEATURES, holds, strict=True)}
        rows[tone] = tuple(values.get(feature, "0") for feature in (*chart.features, *new))
    return Chart((*chart.features, *new), rows, marks=with_stress(chart).marks_data())


def with_own_marks(chart: Chart, segments: Word) -> Chart:
    """A mark that the chart does not know becomes a feature of its own."""
    if not chart.marks and not all(map(chart.describes, segments)):
        marked = [s for s in segments if not chart.describes(s)]
        chart = chart.with_marks()
        # Rules read the marks as a rule file does, in which the acute is a tone.
        for mark in dict.fromkeys(m for s in marked for m in with_stress(chart).parts(s)[1]):
            note(f"the chart lacks {mark.name}: took the mark for {write_bundle(mark.values)}")
    known = {mark.name for mark in chart.marks}
    new = {
        name: f"+{unicodedata.name(name.replace(PLACE, ''), 'mark').lower().replace('-', ' ')}"
        for segment in segments
        if not chart.describes(segment) and chart.describes(chart.spelling(segment).letters)
        for name in sorted(chart.spelling(segment).marks - known)
    }
    return chart.with_marks(new) if new else chart


def with_archiphonemes(chart: Chart, pairs: Sequence[Pair], hidden: Collection[str]) -> Chart:
    """A segment that never surfaces gets the values that its outcomes share."""
    outcomes = {segment: Counter[str]() for segment in hidden}
    for word, surface in pairs:
        for one, other in aligned(word, surface) if not outcomes.keys().isdisjoint(word) else ():
            if one in outcomes and other and chart.describes(other):
                outcomes[one][other] += 1
    rows = {}
    for segment, seen in sorted(outcomes.items()):
        usual = [s for s, count in sorted(seen.items()) if 20 * count >= seen.total()]
        if len(usual) > 1:
            columns = zip(*(chart.vector(s) or () for s in usual), strict=True)
            shared = [c[0] if len(set(c)) == 1 else "0" for c in columns]
            rows[segment] = shared[: len(chart.features)]
            note(f"gave {segment} the features that its outcomes {listing(usual)} share")
    if not rows:
        return chart
    return Chart(chart.features, {**chart.rows, **rows}, marks=chart.marks_data())


_SONORITY = ("-sonorant", "+nasal", "+sonorant +consonantal -nasal", "+sonorant -consonantal")
"""Obstruents, nasals, liquids and glides."""


def inferred_shapes(chart: Chart, words: Sequence[Word]) -> list[Word]:
    """Lists of shapes, the likeliest first. An onset whose sonority rises stands for all of its
    kind, or else for those of the same consonants. Any other is an onset everywhere, or else only
    where a word begins. Whatever is left over is a coda."""
    if not (syllabic := present("syllabic", chart.features)):
        return []
    wanted, consonant = map(str.split, _SONORITY), [(syllabic[0], "-")]
    bundles = (tuple((f, v[0]) for v in w for f in present(v[1:], chart.features)) for w in wanted)
    levels = [values for values in dict.fromkeys(bundles) if values]
    onsets = {tuple(itertools.takewhile(lambda s: chart.has(s, consonant), w)) for w in words}
    rising: dict[tuple[int, ...], list[Word]] = {}
    others = []
    for onset in sorted(onset for onset in onsets if onset[1:]):
        own = tuple(next((n for n, v in enumerate(levels) if chart.has(s, v)), -1) for s in onset)
        if all(a < b for a, b in itertools.pairwise((-1, *own))):
            rising.setdefault(own, []).append(onset)
        else:
            others.append(write_word(onset))
    kinds = [" ".join(f"C{write_bundle(levels[n])}" for n in own) for own in rising]
    seen = [
        " ".join(write_set({*c}) for c in zip(*found, strict=True)) for found in rising.values()
    ]
    options = (
        tuple(f"{onset} V C*" for onset in ("(C)", *usual, *odd, "# C*"))
        for odd in (others, ())
        for usual in (kinds, seen)
    )
    return list(dict.fromkeys(options))
