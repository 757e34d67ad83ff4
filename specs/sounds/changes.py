"""What a segment becomes when some of its features change."""

import itertools
from collections.abc import Collection, Iterable, Iterator, Mapping
from typing import NamedTuple

from .charts import Chart, further_letters, is_diphthong
from .features import DEPENDENTS, GROUPS, GUARDED, Values, present
from .marks import MAIN_STRESS, Mark, displaced, marked

_MOST_MARKS = 3
WAYS = ("in the chart", "by a mark", "the nearest")
UNFIT = "no sound fits"


class Change(NamedTuple):
    candidates: tuple[str, ...]
    """Ideally exactly one; none if no sound fits."""
    way: str


class _Option(NamedTuple):
    """A way to give a base some values."""

    nearest: bool
    cost: tuple[float, ...]
    row: str
    added: tuple[Mark, ...]


class Changer:
    """Resolves feature changes in a chart. Where candidates tie, `preferred` sets of segments
    decide, the earliest first."""

    def __init__(self, chart: Chart, *preferred: Collection[str], unmarked: bool = False) -> None:
        self._chart, self._preferred, self._unmarked = chart, preferred, unmarked
        self._dependents, self._guarded = (
            {
                feature: present(others, chart.features)
                for name, others in table.items()
                for feature in present(name, chart.features)
            }
            for table in (DEPENDENTS, GUARDED)
        )
        self._place = frozenset(present(GROUPS["place"], chart.features))
        self._spelled = {chart.spelling(s): s for group in preferred[::-1] for s in sorted(group)}
        self._having: dict[tuple[int, int], list[tuple[str, int]]] = {}
        self._options: dict[tuple[str, Values, int], list[_Option]] = chart._changes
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
        base, marks = chart.parts(segment)
        if not marks and not chart.is_derived(base) and values.keys() <= set(chart.features):
            exact = list(chart.changed(base, values))
            if exact:
                return exact + self._twins(exact[0]), WAYS[0]
        if (key := (segment, tuple(values.items()))) not in chart._changes:
            chart._changes[key] = self._with_marks(segment, values)
        return chart._changes[key]

    def _with_marks(self, segment: str, values: Mapping[str, str]) -> tuple[list[str], str]:
        chart = self._chart
        base, marks = chart.parts(segment)
        kept = self._surviving(base, marks, values)
        bare = marked(segment, remove={m.name for m in marks}) if marks else segment
        rest = {f: v for f, v in values.items() if all(f not in dict(m.values) for m in kept)}
        found: dict[str, _Option] = {}
        for option in self._ways(base, rest):
            if found and option[:2] > next(iter(found.values()))[:2]:
                break
            new = {mark.name for mark in option.added}
            old = {mark.name for mark in self._carried(kept, base, option.row)} - displaced(new)
            result = marked(bare if option.row == base else option.row, old | new)
            if chart.has(result, values.items()):
                found.setdefault(result, option)
        if not found:
            return self._stressed(segment, values)
        best = next(iter(found.values()))
        return list(found), WAYS[2 if best.nearest else bool(best.added or kept != list(marks))]

    def _stressed(self, segment: str, values: Mapping[str, str]) -> tuple[list[str], str]:
        """Stress also suits a consonant that is syllabic only by a mark."""
        for mark in self._chart.marks:
            if MAIN_STRESS in dict(mark.values) and self._suits(mark, segment):
                result = marked(segment, [mark.name], displaced([mark.name]))
                if self._chart.has(result, values.items()):
                    return [result], WAYS[1]
        return [], UNFIT

    def _surviving(self, base: str, marks: Iterable[Mark], values: Mapping[str, str]) -> list[Mark]:
        """The marks that agree with the new values. Of one that does not, what else it says may
        live on in another: dʱ without voice is tʰ."""

        def agrees(mark: Mark) -> bool:
            return all(values.get(f, v) == v for f, v in mark.values)

        kept = []
        for mark in marks:
            if agrees(mark):
                kept.append(mark)
                continue
            heirs = (
                heir
                for heir in self._chart.marks
                if set(heir.values) < set(mark.values) and agrees(heir) and self._suits(heir, base)
                if not self._chart.has(base, heir.values)
            )
            kept += itertools.islice(heirs, 1)
        return kept

    def _carried(self, marks: Iterable[Mark], base: str, row: str) -> Iterator[Mark]:
        """A mark that suited the old base but not the new one gives way to one that says the same
        and suits, as ⁿ does to ᵐ. Failing that it goes, unless all that is amiss is the place."""
        for mark in marks:
            if not self._suits(mark, base) or self._suits(mark, row):
                yield mark
                continue
            same = [m for m in self._chart.marks if m.values == mark.values and self._suits(m, row)]
            manner = [(f, v) for f, v in mark.suits or () if f not in self._place]
            if same:
                yield same[0]
            elif self._chart.has(row, manner) and self._place.isdisjoint(dict(mark.values)):
                yield mark

    def _ways(self, base: str, values: Mapping[str, str]) -> Iterator[_Option]:
        """The ways to give a base the values, the best first. Nearly always the first serves, so
        each round of them is only worked out when it is asked for."""
        rounds = [(False, [size]) for size in range(_MOST_MARKS + 1)]
        rounds.append((True, list(range(_MOST_MARKS + 1))))
        for number, (nearest, sizes) in enumerate(rounds):
            if (key := (base, tuple(values.items()), number)) not in self._options:
                options = (
                    _Option(nearest, (size,) if nearest else (len(added), size), row, added)
                    for added, remaining in self._markings(base, values, sizes)
                    for row, distance in self._rows(base, remaining, nearest)
                    if all(self._suits(mark, row) for mark in added)
                    for size in [distance + sum(len(mark.values) + 0.5 for mark in added)]
                )
                self._options[key] = sorted(options, key=lambda option: option.cost)
            yield from self._options[key]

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
        self, base: str, values: Mapping[str, str], sizes: Iterable[int]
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
        for size in sizes:
            for added in itertools.combinations(useful, size):
                supplied = {f for mark in added for f, _ in mark.values}
                yield added, {f: v for f, v in values.items() if f not in supplied}

    def _rows(self, base: str, values: Mapping[str, str], nearest: bool) -> list[tuple[str, int]]:
        """The rows with these values that differ least from a base, each with its distance.

        They differ only in what depends on the changed features. The `nearest` may differ in
        more, but not in what is guarded.
        """
        chart = self._chart
        changed = [f for f, v in values.items() if not chart.has(base, [(f, v)])]
        if not changed:
            return [(base, 0)]
        if is_diphthong(chart, base):
            return []
        free = frozenset([*values, *(d for f in changed for d in self._dependents.get(f, ()))])
        fixed = ~chart.bits((f, None) for f in free)
        if nearest:
            guarded = [f for f, causes in self._guarded.items() if not set(causes) & set(changed)]
            # Of two articulators one may go, but no new one may come.
            guarded = [f for f in guarded if f not in self._place or chart.value(base, f) != "+"]
            if all(chart.value(base, f) == "0" for f in changed):  # Filling in alters nothing.
                guarded = [f for f in chart.features if chart.value(base, f) != "0"]
            fixed &= chart.bits((f, None) for f in guarded)
        # A further letter may become another that is spelled with as many signs, as ɓ becomes ƥ.
        own, signs = chart.codes.get(base) or chart.code(base), len(base) * chart.is_derived(base)
        if (key := (wanted := chart.bits(values.items()), signs)) not in self._having:
            more = {s: chart.code(s) for s in further_letters(chart) if len(s) == signs}
            codes = {
                **chart.codes,
                **{s: c for s, c in more.items() if c not in chart.codes.values()},
            }
            self._having[key] = [pair for pair in codes.items() if pair[1] & wanted == wanted]
        rows = [
            (row, (code ^ own).bit_count() // 2)
            for row, code in self._having[key]
            if not (code ^ own) & fixed
        ]
        least = min((distance for _, distance in rows), default=0)
        return [(row, distance) for row, distance in rows if distance == least]
