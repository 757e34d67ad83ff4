"""The shapes of syllables, from how words begin."""

import itertools
from collections.abc import Sequence

from ...specs.notation.writing import write_bundle, write_set, write_word
from ...specs.sounds.charts import Chart
from ...specs.sounds.features import Values, present
from ...specs.words import Word

_SONORITY = ("-sonorant", "+nasal", "+sonorant +consonantal -nasal", "+sonorant -consonantal")
"""Obstruents, nasals, liquids and glides."""


def _levels(chart: Chart) -> list[Values]:
    wanted = (level.split() for level in _SONORITY)
    found = (tuple((f, v[0]) for v in w for f in present(v[1:], chart.features)) for w in wanted)
    return [values for values in dict.fromkeys(found) if values]


def inferred_shapes(chart: Chart, words: Sequence[Word]) -> list[Word]:
    """Lists of shapes, the likeliest first. An onset whose sonority rises stands for all of its
    kind, or else for those of the same consonants. Any other is an onset everywhere, or else only
    where a word begins. Whatever is left over is a coda."""
    if not (syllabic := present("syllabic", chart.features)):
        return []
    levels, consonant = _levels(chart), [(syllabic[0], "-")]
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
