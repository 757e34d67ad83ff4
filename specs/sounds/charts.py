"""Feature charts."""

import copy
import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from functools import cached_property
from typing import Any

from ..common import grouped
from ..errors import InputError, note
from ..frozen import Frozen, FrozenDict
from ..words import Word
from . import letters
from .features import feature_named, parse_values, present, write_values
from .marks import MAIN_STRESS, STANDARD, Mark, Spelling, parse_marks, spelling
from .segments import bracketed, nfc, respellings, unknown_segment

_VALUE = re.compile(r"[-+0](,[-+0])*")
_AMENDMENT = re.compile(r"([-+0](?:,[-+0])*)([^],]+)")
GLIDE = "◌̯"
"""In a diphthong such as aɪ̯, it only says which half is the nucleus."""


class Chart(Frozen):
    """A feature chart, which gives each segment a value for each feature.

    Args:
        features: The names of the features.
        rows: Each segment's values in that order: `+`, `-`, `0`, or a contour such as `+,-`.
        marks: What diacritics do, as in `{"ː": "+long", "ʷ": "+round / -syllabic"}`. The chart then
            also describes its segments with any marks, though it has no rows for them. A feature
            that only marks name is `-` without them.

    Raises:
        InputError: A name is empty or repeated, or a row does not have one value for each feature.
    """

    name: str | None = None
    """Set for a chart that files can refer to."""

    def __init__(
        self,
        features: Iterable[str],
        rows: Mapping[str, Iterable[str]],
        *,
        marks: Mapping[str, Any] | None = None,
    ) -> None:
        self.features = tuple(map(nfc, features))
        self.rows: Mapping[str, Word] = FrozenDict(
            (nfc(segment), tuple(values)) for segment, values in rows.items()
        )
        self.segments = tuple(self.rows)
        if len(set(self.features)) < len(self.features) or not all(self.features):
            raise InputError("each feature of a chart needs a name of its own")
        if len(self.rows) < len(rows) or not all(self.rows):
            raise InputError("each segment of a chart needs a spelling of its own")
        self._signs = sorted(set().union("+-0", letters.CONTOURS, *self.rows.values()))
        odd = {value for value in self._signs if not _VALUE.fullmatch(value)}
        for segment, values in self.rows.items():
            if len(values) != len(self.features) or not odd.isdisjoint(values):
                raise InputError(
                    f"the chart's {segment!r} needs {len(self.features)} values out of + - 0"
                )
        given = parse_marks(marks or {})
        named = {feature for mark in given for feature, _ in mark.values}
        more = ["high tone"] if {MAIN_STRESS, "high tone"} <= named - {*self.features} else []
        self.marks = tuple(self._resolved(mark, more) for mark in given)
        self._is_ipa = bool(self.marks) and letters.extends_hayes(self.features)
        if self._is_ipa:
            more += [f for f in letters.FEATURES if f not in (*self.features, *more)]
        self.all_features = (*self.features, *more)
        """The features of the rows, and then those that only marks name."""
        self._columns = {feature: n for n, feature in enumerate(self.all_features)}
        self._mark_names = frozenset(mark.name for mark in self.marks)
        self._vectors: dict[str, Word | None] = {}
        self._changes: dict[Any, Any] = {}  # What the changers of this chart have worked out.
        self._parts: dict[str | Spelling, tuple[str, tuple[Mark, ...]]] = {}
        self._codes: dict[str | Spelling, int] = {}
        self._marked_codes: dict[tuple[str, frozenset[str]], int] = {}

    def _resolved(self, mark: Mark, more: list[str]) -> Mark:
        def named(name: str) -> str:
            if name not in more:
                try:
                    return feature_named(name, self.features)
                except InputError:
                    more.append(name)
            return name

        suits = mark.suits and tuple((feature_named(f, self.features), v) for f, v in mark.suits)
        return Mark(mark.name, tuple((named(f), v) for f, v in mark.values), suits)

    def __contains__(self, segment: object) -> bool:
        return segment in self.rows

    def __eq__(self, other: object) -> bool:
        own = self.features, self.rows, self.marks
        return isinstance(other, Chart) and own == (other.features, other.rows, other.marks)

    def __hash__(self) -> int:
        return hash((self.features, frozenset(self.rows.items())))

    def __repr__(self) -> str:
        return f"<Chart: {len(self.segments)} segments, {len(self.features)} features>"

    def value(self, segment: str, feature: str) -> str:
        if (vector := self.vector(segment)) is None:
            raise KeyError(segment)
        return vector[self.all_features.index(feature)]

    def feature(self, name: str) -> str:
        """The feature that a name or a usual abbreviation stands for."""
        return feature_named(name, self.features, self.all_features[len(self.features) :])

    def spelling(self, segment: str) -> Spelling:
        return spelling(segment, self._mark_names)

    @cached_property
    def _by_letters(self) -> Mapping[str, list[tuple[frozenset[str], str]]]:
        spellings = {segment: self.spelling(segment) for segment in self.origin_rows}
        return grouped((own.letters, (own.marks, s)) for s, own in spellings.items())

    @cached_property
    def _letters(self) -> Mapping[str, Word]:
        """The further letters of the IPA, each with its values for `all_features`."""
        found = {}
        for letter, (like, changes) in letters.LETTERS.items() if self._is_ipa else ():
            row = self._row(*self.spelling(like))
            if row and not self._row(*self.spelling(letter)):
                own = {self.feature(name): v for name, v in parse_values(changes)}
                found[letter] = tuple((self._values(self.rows[row]) | own).values())
        return found

    @cached_property
    def _letter_spellings(self) -> Mapping[str, str]:
        return {self.spelling(letter).letters: letter for letter in self._letters}

    def _values(self, row: Word) -> dict[str, str]:
        own = dict(zip(self.all_features, row, strict=False))
        return dict.fromkeys(self.all_features, "-") | own

    def _row(self, spelled: str, names: frozenset[str]) -> str:
        """The row with these letters that has the most of the marks, if the others are known."""
        rows = [
            (len(own), row)
            for own, row in self._by_letters.get(spelled, ())
            if own <= names and names - own <= self._mark_names
        ]
        return max(rows, key=lambda found: found[0])[1] if rows else ""

    def _diphthong(self, spelled: str) -> Word | None:
        syllabic = [(f, "+") for f in present("syllabic", self.features)]
        if not (self.marks and syllabic and len(spelled) in (2, 3) and len(set(spelled)) > 1):
            return None
        if not all(self.has(letter, syllabic) for letter in spelled):
            return None
        return letters.gliding(self.vector(spelled[0]) or (), self.vector(spelled[-1]) or ())

    @cached_property
    def marks_in_rows(self) -> frozenset[str]:
        """The marks with which a letter may be another row, as k̠ is."""
        worn = (marks for rows in self._by_letters.values() for marks, _ in rows)
        return self._mark_names & frozenset[str]().union(*worn)

    @cached_property
    def _diphthongs(self) -> list[str]:
        syllabic = [(feature, "+") for feature in present("syllabic", self.features)]
        single = (s for s in (*self._by_letters, *self._letter_spellings) if len(s) == 1)
        vowels = [s for s in single if self.marks and syllabic and self.has(s, syllabic)]
        vowels.sort(key=letters.letter_rank)
        found = (a + b + c for b in ("", *vowels[:2]) for a in vowels for c in vowels)
        return [spelled for spelled in found if len(set(spelled)) > 1]

    @cached_property
    def origin_rows(self) -> Mapping[str, Word]:
        """The rows that were not worked out from marks."""
        return self.rows

    def is_derived(self, segment: str) -> bool:
        return segment not in self.origin_rows

    def parts(self, segment: str | Spelling) -> tuple[str, tuple[Mark, ...]]:
        """A segment as a base with marks; the base is "" if the chart cannot describe it.

        A base is a row, a further letter of the IPA, or a diphthong.
        """
        if segment not in self._parts:
            if not isinstance(segment, str):
                self._parts[segment] = self._parted(*segment)
            elif segment in self.origin_rows:
                self._parts[segment] = segment, ()
            else:
                self._parts[segment] = self.parts(self.spelling(segment))
        return self._parts[segment]

    def _parted(self, spelled: str, names: frozenset[str]) -> tuple[str, tuple[Mark, ...]]:
        base = self._row(spelled, names)
        if not base and names <= self._mark_names:
            base = self._letter_spellings.get(spelled, "")
            if not base and self._diphthong(spelled):
                base, names = spelled, names - {GLIDE}
        if not base:
            return "", ()
        names -= self.spelling(base).marks
        marks: dict[str, Mark] = {}
        for mark in self.marks:  # A mark with several meanings takes the first that suits.
            if mark.name in names:
                earlier = marks.setdefault(mark.name, mark)
                if not self.has(base, earlier.suits or ()) and self.has(base, mark.suits or ()):
                    marks[mark.name] = mark
        return base, tuple(marks.values())

    def vector(self, segment: str) -> Word | None:
        """A segment's values for `all_features`, marks included; `None` if it has none."""
        if segment not in self._vectors and segment not in self.rows and bracketed(segment)[1]:
            self._vectors[segment] = self._amended(*bracketed(segment))
        if segment not in self._vectors:
            base, marks = (segment, ()) if segment in self.rows else self.parts(segment)
            row = self.rows.get(base)
            if row is None and base:
                row = self._letters.get(base) or self._diphthong(base)
            values = self._values(row or ())
            values.update(pair for mark in marks for pair in mark.values)
            self._vectors[segment] = tuple(values.values()) if base else None
        return self._vectors[segment]

    def _amended(self, segment: str, brackets: str) -> Word | None:
        names = ["".join(feature.split()) for feature in self.all_features]
        given = {name: value for value, name in _AMENDMENT.findall(brackets)}
        if (vector := self.vector(segment)) is None or not given.keys() <= set(names):
            return None
        return tuple(given.get(name, old) for name, old in zip(names, vector, strict=True))

    def describes(self, segment: str) -> bool:
        return self.vector(segment) is not None

    def has(self, segment: str, values: Iterable[tuple[str, str]]) -> bool:
        vector = self.vector(segment)
        if vector is None:
            return False
        for feature, value in values:  # noqa: SIM110 (a generator doubles the time)
            if vector[self._columns[feature]] != value:
                return False
        return True

    def bits(self, values: Iterable[tuple[str, str | None]]) -> int:
        """One bit for each feature and value; `None` stands for all of a feature's values."""
        size = len(self._signs)
        return sum(
            (2**size - 1 if v is None else 1 << self._signs.index(v)) << size * self._columns[f]
            for f, v in values
        )

    def code(self, segment: str | Spelling) -> int:
        """A segment's values as `bits`; 0 if the chart cannot describe it."""
        if segment not in self._codes:
            if isinstance(segment, str):
                code = self.bits(zip(self.all_features, self.vector(segment) or (), strict=False))
            else:
                base, marks = self.parts(segment)
                code = self.code(base) if base else 0
                for mark in marks:
                    features, values = self.mark_bits[mark]
                    code = code & ~features | values
            self._codes[segment] = code
        return self._codes[segment]

    def code_with(self, base: str, marks: frozenset[str]) -> int:
        """The `code` of a base with some more marks."""
        if (code := self._marked_codes.get(key := (base, marks))) is None:
            letters, own = self.spelling(base)
            code = self._marked_codes[key] = self.code(Spelling(letters, own | marks))
        return code

    @cached_property
    def mark_bits(self) -> Mapping[Mark, tuple[int, int]]:
        """For each mark, the `bits` of all values of its features, and of its own values."""
        values = {mark: dict(mark.values) for mark in self.marks}
        return {
            mark: (self.bits(dict.fromkeys(own).items()), self.bits(own.items()))
            for mark, own in values.items()
        }

    @cached_property
    def codes(self) -> Mapping[str, int]:
        return {segment: self.code(segment) for segment in self.origin_rows}

    def having(self, values: Iterable[tuple[str, str]]) -> frozenset[str]:
        """The segments with all of the (feature, value) pairs."""
        columns = [(self.features.index(feature), value) for feature, value in values]
        return frozenset(s for s, row in self.rows.items() if all(row[i] == v for i, v in columns))

    @cached_property
    def by_vector(self) -> Mapping[Word, list[str]]:
        return grouped((row, segment) for segment, row in self.rows.items())

    def changed(self, segment: str, values: Mapping[str, str]) -> Sequence[str]:
        """The segments that result from giving this one new values: ideally exactly one."""
        row = self.rows[segment]
        vector = tuple(values.get(f, old) for f, old in zip(self.features, row, strict=True))
        return [segment] if vector == row else self.by_vector.get(vector, [])

    def projection(self, features: Sequence[str]) -> dict[str, str]:
        """For each segment, its values for the features, written as one symbol."""
        columns = [self.features.index(feature) for feature in features]
        glue = glue_of(self, features)
        return {s: glue.join(row[i] for i in columns) for s, row in self.rows.items()}

    def require(self, segments: Iterable[str]) -> None:
        for segment in segments:
            if segment not in self.rows:
                raise InputError(f"not in the chart: {unknown_segment(segment, self.rows)}")

    def marks_data(self) -> dict[str, list[str]]:
        """The marks as the constructor takes them."""
        data: dict[str, list[str]] = {}
        for name, values, suits in self.marks:
            condition = "never" if suits is None else write_values(suits)
            data.setdefault(name, []).append(f"{write_values(values)} / {condition}".strip(" /"))
        return data

    def with_marks(self, marks: Mapping[str, Any] | None = None) -> "Chart":
        """The chart with more marks; by default the usual ones, as far as they fit its features."""
        if marks is None:
            fitted = Chart(self.features, {}).with_marks(self._usual_marks()).marks_data()
            return Chart(self.features, self.rows, marks=fitted | self.marks_data())
        added = Chart(self.features, {}, marks=marks).marks_data()
        return Chart(self.features, self.rows, marks=self.marks_data() | added)

    def _usual_marks(self) -> dict[str, list[str]]:
        def own(name: str) -> tuple[str, ...]:
            return present(name.replace(" ", ""), self.features)

        data: dict[str, list[str]] = {}
        for name, values, suits in parse_marks(STANDARD):
            # A mark that the chart has no feature for gets one, named after its last value.
            known = [(g, v) for f, v in values for g in own(f)]
            if not any(v == "+" for _, v in known) and any(v == "+" for _, v in values):
                known += [next(pair for pair in values[::-1] if pair[1] == "+")]
            fits = [(g, v) for f, v in suits or () for g in own(f)]
            if known:
                condition = "never" if suits is None else write_values(tuple(fits))
                data.setdefault(name, []).append(f"{write_values(tuple(known))} / {condition}")
        return data

    def _with_rows(self, features: Sequence[str], rows: Mapping[str, Word]) -> "Chart":
        return Chart(features, rows, marks=self.marks_data())

    def _as_view(self, view: "Chart", own: Collection[str]) -> "Chart":
        """Let a chart that adds nothing to this one be saved as this one."""
        vars(view).update(origin=self.origin, origin_rows={s: view.rows[s] for s in own})
        return view

    @property
    def origin(self) -> "Chart":
        """The chart as it was given, before it was respelled or got rows for marked segments."""
        return vars(self).get("origin", self)

    def named(self, name: str) -> "Chart":
        twin = copy.copy(self)
        vars(twin)["name"] = name
        return twin

    def only(self, segments: Collection[str]) -> "Chart":
        return self._with_rows(self.features, {s: r for s, r in self.rows.items() if s in segments})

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
        view = self._with_rows(self.features, {typed.get(s, s): r for s, r in self.rows.items()})
        return self._as_view(view, [typed.get(s, s) for s in self.origin_rows])

    def covering(self, segments: Collection[str]) -> "Chart":
        """The chart in the spelling of these segments, with rows for all that it describes."""
        chart = self.spelled_like(segments)
        new = {s: v for s in sorted(segments) if s not in chart and (v := chart.vector(s))}
        if not new:
            return chart
        # A row that is only another spelling of one of the segments gives way to it.
        twins = {chart.spelling(s): s for s in new}
        renamed = {s: twins.get(chart.spelling(s), s) for s in chart.rows if s not in segments}
        columns = [
            n
            for n in range(len(chart.all_features))
            if n < len(chart.features) or any(vector[n] != "-" for vector in new.values())
        ]
        vectors = {renamed.get(s, s): chart.vector(s) or () for s in chart.rows} | new
        view = self._with_rows(
            [chart.all_features[n] for n in columns],
            {s: tuple(vector[n] for n in columns) for s, vector in vectors.items()},
        )
        return self._as_view(view, [renamed.get(s, s) for s in chart.origin_rows])

    def without_twins(self, keep: Collection[str]) -> "Chart":
        """Leave out the segments that share a vector with another, except those in `keep`."""
        return self.only(
            {s for s, row in self.rows.items() if s in keep or len(self.by_vector[row]) == 1}
        )


def further_letters(chart: Chart) -> Word:
    """The letters of the IPA that a chart describes without having rows for them."""
    return tuple(chart._letters)


def diphthongs(chart: Chart) -> Sequence[str]:
    """The letters of every diphthong, the commonest first, and of two triphthongs for each pair of
    ends. Only the ends give the values."""
    return chart._diphthongs


def is_diphthong(chart: Chart, segment: str) -> bool:
    base = chart.parts(segment)[0]
    return bool(base) and base not in chart.origin_rows and base not in chart._letters


def usual_spellings(chart: Chart) -> list[str]:
    """A chart's rows and further letters, as they are printed where the user has not spelled
    them."""
    corrections = str.maketrans(letters.MISPRINTS if chart._is_ipa else {})
    return [segment.translate(corrections) for segment in (*chart.segments, *chart._letters)]


def glue_of(chart: Chart, features: Sequence[str]) -> str:
    """What stands between the values in a symbol of `Chart.projection`."""
    columns = [chart.features.index(feature) for feature in features]
    return "" if all(len(row[i]) == 1 for row in chart.rows.values() for i in columns) else "/"
