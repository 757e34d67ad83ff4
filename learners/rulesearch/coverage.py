"""Fitting a chart to a sample that has segments which the chart lacks."""

import unicodedata

from ...specs.errors import InputError, listing, note
from ...specs.sounds.charts import Chart
from ...specs.sounds.segments import clusters, nfc
from ...specs.words import Word

_MARKS = {
    "\u0303": ("nasal", "+"),
    "ː": ("long", "+"),
    ":": ("long", "+"),
    "ʰ": ("spread gl", "+"),
    "ʼ": ("constr gl", "+"),
    "ʷ": ("round", "+"),
    "ʲ": ("palatalized", "+"),
    "\u0325": ("voice", "-"),
    "\u0329": ("syllabic", "+"),
}


def _base_and_mark(segment: str) -> tuple[str, str]:
    letters = unicodedata.normalize("NFD", segment)
    return (nfc(letters[:-1]), letters[-1]) if len(clusters(letters)) == 1 else ("", "")


def _with_mark(chart: Chart, mark: str, bases: list[str]) -> Chart:
    """Add each segment with the mark. The mark is its usual feature if that keeps the
    sample's segments distinct, and otherwise a new one."""
    name, value = _MARKS.get(mark, (unicodedata.name(mark, "mark").split()[-1].lower(), "+"))
    try:
        feature = chart.feature(name)
    except InputError:
        feature = None
    if feature is None or any(chart.changed(base, {feature: value}) for base in bases):
        feature, value = name, "+"
        while feature.casefold() in map(str.casefold, chart.features):
            feature += "2"
        chart = Chart((*chart.features, feature), {s: (*row, "-") for s, row in chart.rows.items()})
    rows, column = dict(chart.rows), chart.features.index(feature)
    for base, row in chart.rows.items():
        if not chart.changed(base, {feature: value}):
            rows.setdefault(nfc(base + mark), (*row[:column], value, *row[column + 1 :]))
    note(
        f"the chart lacks {listing([nfc(b + mark) for b in bases])}: took the mark for "
        f"[{value}{feature}]"
    )
    return Chart(chart.features, rows)


def covering_chart(chart: Chart, segments: Word) -> tuple[Chart, Word]:
    """The chart with rows for marked segments, and the segments of its own that remain."""
    chart = chart.spelled_like(segments)
    chart = chart.only(set(chart.segments) - ({"#"} - set(segments))).without_twins(segments)
    own = chart.segments
    while True:
        marked: dict[str, list[str]] = {}
        for base, mark in (_base_and_mark(s) for s in segments if s not in chart):
            if base in chart:
                marked.setdefault(mark, []).append(base)
        if not marked:
            break
        chart = _with_mark(chart, min(marked), marked[min(marked)])
    if lacking := [repr(segment) for segment in segments if segment not in chart]:
        note(
            f"the chart lacks {listing(lacking)}: a rule can name such a segment, but no feature "
            "matches it"
        )
    return chart, own
