"""What a segment becomes when some of its features change."""

import itertools
from collections.abc import Collection, Iterator, Mapping
from typing import NamedTuple

from .charts import Chart
from .features import DEPENDENTS, Values, present
from .marks import Mark, marked

_MOST_MARKS = 3
WAYS = ("in the chart", "by a mark", "the nearest")


class Change(NamedTuple):
    candidates: tuple[str, ...]
    """Ideally exactly one."""
    way: str


class Changer:
    """Resolves feature changes in a chart. Where candidates tie, `preferred` sets of segments
    decide, the earliest first."""

    def __init__(self, chart: Chart, *preferred: Collection[str], unmarked: bool = False) -> None:
        self._chart, self._preferred, self._unmarked = chart, preferred, unmarked
        self._dependents = {
            feature: present(others, chart.features)
            for name, others in DEPENDENTS.items()
            for feature in present(name, chart.features)
        }
        self._spelled = {chart.spelling(s): s for group in preferred[::-1] for s in sorted(group)}
        self._having: dict[int, list[tuple[str, int]]] = {}
        self._known: dict[tuple[str, Values], Change] = {}

    def as_declared(self, segment: str) -> str:
        """The segment as the preferred ones spell it: a: for aː, say."""
        if any(segment in group for group in self._preferred):
            return segment
        return self._spelled.get(self._chart.spelling(segment), segment)

    def __call__(self, segment: str, values: Values) -> Change:
        if (segment, values) not in self._known:
            found, way = self._resolve(segment, dict(values))
            found = self.preferred(list(dict.fromkeys(map(self.as_declared, found))))
            self._known[segment, values] = Change(tuple(found), way)
        return self._known[segment, values]

    def preferred(self, found: list[str]) -> list[str]:
        for group in self._preferred:
            found = [s for s in found if s in group] or found
        if self._unmarked and len(found) > 1:  # A plain coronal is anterior.
            plain = [(f, "+") for f in present("anterior", self._chart.features)]
            found = [s for s in found if self._chart.has(s, plain)] or found
        return found

    def _resolve(self, segment: str, values: Mapping[str, str]) -> tuple[list[str], str]:
        chart = self._chart
        if chart.has(segment, values.items()):
            return [segment], WAYS[0]
        if segment in chart and values.keys() <= set(chart.features):
            exact = list(chart.changed(segment, values))
            if exact and not chart.is_derived(segment):
                return exact + self._twins(exact[0]), WAYS[0]
        base, marks = chart.parts(segment)
        kept = [m for m in marks if all(values.get(f, v) == v for f, v in m.values)]
        bare = marked(segment, remove={m.name for m in marks}) if marks else segment
        rest = {f: v for f, v in values.items() if all(f not in dict(m.values) for m in kept)}

        def dressed(row: str, added: tuple[Mark, ...]) -> str:
            # A mark that suited the old base but not the new one goes with it.
            still = [m for m in kept if not self._suits(m, base) or self._suits(m, row)]
            return marked(bare if row == base else row, {m.name for m in (*still, *added)})

        options = list(self._markings(base, rest))
        for nearest in (False, True):
            found: dict[str, tuple[float, ...]] = {}
            for added, remaining in options:
                for row, distance in self._rows(base, remaining, nearest):
                    result = dressed(row, added)
                    if all(self._suits(m, row) for m in added) and chart.has(
                        result, values.items()
                    ):
                        size = distance + sum(len(m.values) + 0.5 for m in added)
                        found.setdefault(result, (size,) if nearest else (len(added), size))
            if found:
                least = min(found.values())
                way = WAYS[2] if nearest else WAYS[bool(least[0]) or len(kept) < len(marks)]
                return [s for s, cost in found.items() if cost == least], way
        return [], WAYS[2]

    def _twins(self, row: str) -> list[str]:
        """Declared segments with marks that have the same features as a row, such as kʲ."""
        vector = self._chart.vector(row)
        declared = (s for group in self._preferred for s in group)
        return [
            s for s in declared if self._chart.is_derived(s) and self._chart.vector(s) == vector
        ]

    def _suits(self, mark: Mark, row: str) -> bool:
        return mark.suits is not None and self._chart.has(row, mark.suits)

    def _markings(
        self, base: str, values: Mapping[str, str]
    ) -> Iterator[tuple[tuple[Mark, ...], dict[str, str]]]:
        """Sets of marks that each supply a wanted value, with the values left to the base."""
        wanted = {(f, v) for f, v in values.items() if not self._chart.has(base, [(f, v)])}
        useful = [
            mark
            for mark in self._chart.marks
            if mark.suits is not None
            and not wanted.isdisjoint(mark.values)
            and all(values.get(f, v) == v for f, v in mark.values)
        ]
        for size in range(_MOST_MARKS + 1):
            for added in itertools.combinations(useful, size):
                supplied = {f for mark in added for f, _ in mark.values}
                yield added, {f: v for f, v in values.items() if f not in supplied}

    def _rows(self, base: str, values: Mapping[str, str], nearest: bool) -> list[tuple[str, int]]:
        """The rows with these values that differ least from a base, each with its distance.
        Unless any may be `nearest`, they differ only in what depends on the changed features."""
        chart = self._chart
        changed = [f for f, v in values.items() if not chart.has(base, [(f, v)])]
        if not changed:
            return [(base, 0)]
        free = frozenset([*values, *(d for f in changed for d in self._dependents.get(f, ()))])
        wanted, own = chart.bits(values.items()), chart.codes[base]
        fixed = 0 if nearest else ~chart.bits((f, None) for f in free)
        if wanted not in self._having:
            self._having[wanted] = [
                pair for pair in chart.codes.items() if pair[1] & wanted == wanted
            ]
        rows = [
            (row, (code ^ own).bit_count() // 2)
            for row, code in self._having[wanted]
            if not (code ^ own) & fixed
        ]
        least = min((distance for _, distance in rows), default=0)
        return [(row, distance) for row, distance in rows if distance == least]
