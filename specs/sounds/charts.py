"""Feature charts."""

import difflib
import os
import re
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from functools import cached_property
from typing import Protocol

from .. import limits
from ..errors import InputError, listing, note
from ..frozen import Frozen, FrozenDict
from ..words import Word
from .segments import nfc, respellings, unknown_segment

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
    ("sg", "spreadgl", "spreadglottis"),
    ("cg", "constrgl", "constrictedglottis"),
)
_VALUE = re.compile(r"[-+0](,[-+0])*")


def _key(name: str) -> str:
    return re.sub(r"[\s_.-]", "", name).casefold()


class Chart(Frozen):
    """A value for each segment and feature: `+`, `-`, `0`, or a contour such as `+,-`."""

    def __init__(self, features: Iterable[str], rows: Mapping[str, Iterable[str]]) -> None:
        self.features = tuple(map(nfc, features))
        self.rows: Mapping[str, Word] = FrozenDict(
            (nfc(segment), tuple(values)) for segment, values in rows.items()
        )
        self.segments = tuple(self.rows)
        limits.check("alphabet", len(self.segments), "the number of segments in the chart")
        if len(set(self.features)) < len(self.features) or not all(self.features):
            raise InputError("each feature of a chart needs a name of its own")
        if len(self.rows) < len(rows) or not all(self.rows):
            raise InputError("each segment of a chart needs a spelling of its own")
        for segment, values in self.rows.items():
            if len(values) != len(self.features) or not all(map(_VALUE.fullmatch, set(values))):
                raise InputError(
                    f"the chart's {segment!r} needs {len(self.features)} values out of + - 0"
                )

    def __contains__(self, segment: object) -> bool:
        return segment in self.rows

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Chart) and (self.features, self.rows) == (
            other.features,
            other.rows,
        )

    def __hash__(self) -> int:
        return hash((self.features, frozenset(self.rows.items())))

    def __repr__(self) -> str:
        return f"<Chart: {len(self.segments)} segments, {len(self.features)} features>"

    def value(self, segment: str, feature: str) -> str:
        return self.rows[segment][self.features.index(feature)]

    def feature(self, name: str) -> str:
        """The feature that a name or a usual abbreviation stands for."""
        if name in self.features:
            return name
        key = _key(name)
        synonyms = next((group for group in _SYNONYMS if key in group), (key,))
        for found in (
            [f for f in self.features if _key(f) == key],
            [f for f in self.features if _key(f) in synonyms],
            [f for f in self.features if len(key) > 2 and _key(f).startswith(key)],
        ):
            if len(found) == 1:
                return found[0]
            if found:
                raise InputError(f"the feature {name!r} could be any of {listing(found)}")
        near = difflib.get_close_matches(name, self.features, 1)
        hint = f"did you mean {near[0]!r}?" if near else f"it has {listing(self.features, 40)}"
        raise InputError(f"the chart has no feature {name!r}; {hint}")

    def having(self, values: Iterable[tuple[str, str]]) -> frozenset[str]:
        """The segments with all of the (feature, value) pairs."""
        columns = [(self.features.index(feature), value) for feature, value in values]
        return frozenset(s for s, row in self.rows.items() if all(row[i] == v for i, v in columns))

    @cached_property
    def by_vector(self) -> Mapping[Word, list[str]]:
        found: dict[Word, list[str]] = {}
        for segment, row in self.rows.items():
            found.setdefault(row, []).append(segment)
        return found

    def changed(self, segment: str, values: Mapping[str, str]) -> Sequence[str]:
        """The segments that result from giving this one new values: ideally exactly one."""
        row = self.rows[segment]
        vector = tuple(values.get(f, old) for f, old in zip(self.features, row, strict=True))
        return [segment] if vector == row else self.by_vector.get(vector, [])

    def projection(self, features: Sequence[str]) -> dict[str, str]:
        """For each segment, its values for the features, written as one symbol."""
        columns = [self.features.index(feature) for feature in features]
        glue = "" if all(len(row[i]) == 1 for row in self.rows.values() for i in columns) else "/"
        return {s: glue.join(row[i] for i in columns) for s, row in self.rows.items()}

    def require(self, segments: Iterable[str]) -> None:
        for segment in segments:
            if segment not in self.rows:
                raise InputError(f"not in the chart: {unknown_segment(segment, self.rows)}")

    def only(self, segments: Collection[str]) -> "Chart":
        return Chart(self.features, {s: row for s, row in self.rows.items() if s in segments})

    def spelled_like(self, segments: Collection[str]) -> "Chart":
        """The chart in the spelling of these segments: with `g` for its `ɡ`, say."""
        typed = {
            ours: theirs
            for theirs, ours in respellings(sorted(segments), self.rows).items()
            if ours not in segments
        }
        for ours, theirs in typed.items():
            note(f"took {theirs!r} for the chart's {ours!r}")
        if not typed:
            return self
        return Chart(self.features, {typed.get(s, s): row for s, row in self.rows.items()})

    def without_twins(self, keep: Collection[str]) -> "Chart":
        """Leave out the segments that share a vector with another, except those in `keep`."""
        return self.only(
            {s for s, row in self.rows.items() if s in keep or len(self.by_vector[row]) == 1}
        )


class _HasChart(Protocol):
    @property
    def chart(self) -> Chart | None: ...


ChartLike = Chart | str | os.PathLike[str] | _HasChart
"""A chart, "hayes", a chart file, or a grammar that has a chart, itself or by its name."""

openers: list[Callable[[str | os.PathLike[str]], Chart]] = []
"""Files are read by a later layer, which puts its reader here."""


def as_chart(given: ChartLike) -> Chart:
    if isinstance(given, str | os.PathLike):
        return openers[0](given)
    chart = getattr(given, "chart", given)
    if not isinstance(chart, Chart):
        raise InputError(f'{given!r} is no chart; give a Chart, a chart file or "hayes"')
    return chart


def optional_chart(given: ChartLike | None) -> Chart | None:
    return None if given is None else as_chart(given)
