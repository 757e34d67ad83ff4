"""The rows and marks that give a letter some feature values, the nearest first."""

import functools
import itertools
import math
import operator
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from ..common import cached_method
from .charts import Chart, further_letters, is_diphthong
from .features import DEPENDENTS, GROUPS, GUARDED, present
from .marks import Mark, displaced

_MOST_MARKS = 3


class Option(NamedTuple):
    """A way to give a base some values."""

    nearest: bool
    cost: tuple[float, ...]
    row: str
    added: tuple[Mark, ...]


class _Marking(NamedTuple):
    """Some marks that agree with a change. Sets of values are `Chart.bits`."""

    added: tuple[Mark, ...]
    supplied: tuple[int, ...]
    rest: int
    """The values that are left to the row."""
    suits: int
    cost: float


class _Base(NamedTuple):
    code: int
    is_fixed: bool
    """A diphthong can only get marks."""
    signs: int
    """A further letter may become another that is spelled with as many signs, as ɓ becomes ƥ."""
    articulators: int
    specified: int


class OptionSearch:
    """Works on `Chart.bits` and remembers what it finds, so one serves all changes in a chart."""

    def __init__(self, chart: Chart) -> None:
        self._chart = chart
        self._features = {f: chart.bits([(f, None)]) for f in chart.all_features}
        self._dependents, self._guarded = (
            {
                self._features[feature]: self._all_of(present(others, chart.features))
                for name, others in table.items()
                for feature in present(name, chart.features)
            }
            for table in (DEPENDENTS, GUARDED)
        )
        self._place = present(GROUPS["place"], chart.features)
        self._zeros = chart.bits((feature, "0") for feature in chart.all_features)
        self._codes = list(map(chart.code, (*chart.segments, *further_letters(chart))))
        syllabic = [(feature, "+") for feature in present("syllabic", chart.features)]
        vowels = (chart.code(row) for row in chart.segments if chart.has(row, syllabic))
        self._in_diphthongs = functools.reduce(operator.or_, vowels, 0)

    def _all_of(self, features: tuple[str, ...]) -> int:
        return sum({self._features[feature] for feature in features})

    @cached_method
    def _base(self, base: str) -> _Base:
        chart = self._chart
        return _Base(
            chart.code(base),
            is_diphthong(chart, base),
            len(base) * chart.is_derived(base),
            self._all_of(tuple(f for f in self._place if chart.value(base, f) == "+")),
            self._all_of(tuple(f for f in chart.features if chart.value(base, f) != "0")),
        )

    @cached_method
    def _markings_for(self, wanted: int) -> list[_Marking]:
        chart = self._chart
        named, bits = self._freedom(wanted)[0], chart.mark_bits
        useful = [
            mark
            for mark in chart.marks
            if mark.suits is not None
            if bits[mark][1] & wanted and not bits[mark][1] & named & ~wanted
        ]
        every = [
            _Marking(
                added,
                tuple(bits[mark][1] & wanted for mark in added),
                wanted & ~self._all_of(tuple(f for mark in added for f, _ in mark.values)),
                chart.bits({pair for mark in added for pair in mark.suits or ()}),
                sum(len(mark.values) + 0.5 for mark in added),
            )
            for size in range(_MOST_MARKS + 1)
            for added in itertools.combinations(useful, size)
        ]
        return [
            marking
            for marking in every
            if any(not (marking.suits | marking.rest) & ~code for code in self._codes)
            or not marking.suits & ~self._in_diphthongs
        ]

    def options(self, base: str, values: int) -> Iterator[Option]:
        """The ways to give a base the values, the best first. Nearly always the first serves, so
        each round of them is only worked out when it is asked for."""
        lacking = ~self._base(base).code
        markings = [m for m in self._markings_for(values) if all(map(lacking.__and__, m.supplied))]
        for _, some in itertools.groupby(markings, lambda marking: len(marking.added)):
            yield from self._round(base, some, False)
        yield from self._round(base, markings, True)

    def _round(self, base: str, markings: Iterable[_Marking], nearest: bool) -> list[Option]:
        found = []
        for added, _, rest, suits, cost in markings:
            for row, code, distance in self._closest(base, rest, nearest):
                if not suits & ~code:
                    total = (distance + cost,) if nearest else (len(added), distance + cost)
                    found.append(Option(nearest, total, row, added))
        return sorted(found, key=lambda option: option.cost) if len(found) > 1 else found

    def _near(self, base: str, features: int) -> list[int]:
        """The codes of all rows that a change of some features can make of a base."""
        own, is_fixed, signs, articulators, specified = self._base(base)
        _, dependents, guarded = self._freedom(features)
        fixed = guarded & specified & ~(articulators | dependents | features)
        rows = () if is_fixed else self._with_values(0, signs)
        return [own, *(code for _, code in rows if not (code ^ own) & fixed)]

    def _suited(self, mark: Mark, codes: Iterable[int]) -> set[bool]:
        suits = self._chart.bits({*mark.suits}) if mark.suits is not None else None
        return {suits is not None and not suits & ~code for code in codes}

    def reach(self, base: str, features: int) -> int:
        """All the values that a change of some features can give to a base."""
        codes, bits = self._near(base, features), self._chart.mark_bits
        marks = (bits[mark][1] for mark in self._chart.marks if True in self._suited(mark, codes))
        return functools.reduce(operator.or_, (*codes, *marks))

    def unaffected(self, base: str, features: int) -> frozenset[str]:
        """The marks that stay on a base whatever values some features get, and have no say in
        what it becomes."""
        chart, codes = self._chart, self._near(base, features)
        setting = {mark.name for mark in chart.marks if chart.mark_bits[mark][0] & features}
        lost = {mark.name for mark in chart.marks if len(self._suited(mark, codes)) > 1}
        affected = setting.union(lost, chart.marks_in_rows, *(displaced([n]) for n in setting))
        return frozenset(mark.name for mark in chart.marks) - affected

    @cached_method
    def _freedom(self, changed: int) -> tuple[int, int, int]:
        """For some new values: their features, those that depend on them, and those that even the
        nearest row must keep."""
        own = sum(bits for bits in self._features.values() if bits & changed)
        dependents = 0
        for feature, others in self._dependents.items():
            dependents |= others if feature & own else 0
        guarded = sum(feature for feature, causes in self._guarded.items() if not causes & own)
        return own, dependents, guarded

    @cached_method
    def _with_values(self, wanted: int, signs: int) -> list[tuple[str, int]]:
        """The rows and further letters that have some values, each with its code."""
        chart = self._chart
        more = {s: chart.code(s) for s in further_letters(chart) if len(s) == signs}
        codes = {**chart.codes, **{s: c for s, c in more.items() if c not in chart.codes.values()}}
        return [pair for pair in codes.items() if pair[1] & wanted == wanted]

    @cached_method
    def _closest(self, name: str, wanted: int, nearest: bool) -> list[tuple[str, int, int]]:
        """The rows with these values that differ least from a base, with codes and distances.

        They differ only in what depends on the changed features. The `nearest` may differ in
        more, but not in what is guarded.
        """
        own, is_fixed, signs, articulators, specified = self._base(name)
        if not wanted & ~own:
            return [(name, own, 0)]
        if is_fixed or not (having := self._with_values(wanted, signs)):
            return []
        changed, dependents, guarded = self._freedom(wanted & ~own)
        fixed = ~(self._freedom(wanted)[0] | dependents)
        if nearest and not own & changed & ~self._zeros:  # Filling in alters nothing.
            fixed &= specified
        elif nearest:  # Of two articulators one may go, but no new one may come.
            fixed &= guarded & ~articulators
        least, rows = math.inf, []
        for row, code in having:
            if not (difference := code ^ own) & fixed:
                if (distance := difference.bit_count() // 2) < least:
                    least, rows = distance, []
                if distance == least:
                    rows.append((row, code, distance))
        return rows
