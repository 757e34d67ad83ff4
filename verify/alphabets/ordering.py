"""Which marks a question heeds, and the order in which they are put on the letters."""

import functools
import graphlib
import itertools
from collections.abc import Hashable, Iterable, Sequence
from typing import NamedTuple

from ...specs.graphs import reachable
from ...specs.sounds.charts import GLIDE, Chart, is_diphthong
from ...specs.sounds.features import present
from ...specs.sounds.marks import STRESS_MARKS, Mark, marked
from ...specs.sounds.segments import identity
from .distinctions import AllDistinctions
from .ordinary import mark_rank
from .sounds import NO_MARKS, Marks
from .stages import BitTest, NotCoveredError


class MarkLimit(NamedTuple):
    """Which marks the sounds that are covered may have. Each further one that bears on a copied
    group of features would multiply the values that the group can have."""

    marks: Marks = NO_MARKS
    """Those that set a feature of such a group, or depend on one. A diphthong has none."""
    single: Marks = NO_MARKS
    """Those of them whose features nothing names outright. A letter has at most one."""

    def allows(self, parts: Iterable[tuple[Chart, str, Iterable[Mark]]]) -> bool:
        """For a sound's base and marks in each chart."""
        for chart, base, marks in parts if self.marks else ():
            names = self.marks.intersection(mark.name for mark in marks)
            if len(names & self.single) > 1 or (names and is_diphthong(chart, base)):
                return False
        return True

    def allows_in(self, charts: Iterable[Chart], segment: str) -> bool:
        """For a segment as it is spelled. Under a limit, no mark stands between its letters."""
        parts = [(chart, *chart.parts(segment)) for chart in charts]
        for names in ({mark.name for mark in marks} for _, _, marks in parts if self.marks):
            if identity(marked(marked(segment, remove=names), names)) != identity(segment):
                return False
        return self.allows(parts)


def _setting(charts: Sequence[Chart], features: Iterable[tuple[int, str]]) -> Marks:
    """The marks that set one of some features, each of which comes after its chart's number."""
    wanted = set(features)
    marks = ((number, mark) for number, chart in enumerate(charts) for mark in chart.marks)
    return frozenset(m.name for n, m in marks if any((n, f) in wanted for f, _ in m.values))


def _spelled(distinctions: AllDistinctions) -> Marks:
    """The marks that are written on classes, as in Vː."""
    return NO_MARKS.union(
        *(test.marks for test in distinctions.tests),
        *({test.stripped for test in distinctions.tests} - distinctions.loose_views),
        *(move.marks | move.stripped for move in distinctions.moves),
    )


def limit_for(distinctions: AllDistinctions) -> MarkLimit:
    charts = distinctions.sounds.charts
    copied = {(move.chart, feature) for move in distinctions.moves for feature in move.group}
    every = ((number, mark) for number, chart in enumerate(charts) for mark in chart.marks)
    depending = (m.name for n, m in every if any((n, f) in copied for f, _ in m.suits or ()))
    marks = _setting(charts, copied).union(depending)
    stated = ((n, f) for n, features in enumerate(distinctions.stated) for f in features)
    free = _setting(charts, stated) | _spelled(distinctions) | distinctions.asked.free_marks
    return MarkLimit(marks, marks - free)


class MarkOrder:
    """The `first` marks go on together, in every combination. The others follow one at a time, each
    after those that it overrides. Those that are `riding` set no feature that matters."""

    def __init__(self, distinctions: AllDistinctions) -> None:
        self._distinctions, self._charts = distinctions, distinctions.sounds.charts
        self._setting = functools.partial(_setting, self._charts)
        sounds, moves = distinctions.sounds, distinctions.moves
        worn = (sounds.spelling(s).marks for s in distinctions.individual)
        spelled = _spelled(distinctions)
        known = [{mark.name for mark in chart.marks} for chart in self._charts]
        self.every = spelled.union(*known)
        self.limit = limit_for(distinctions)
        heeded = spelled.union(self._setting(self._features()), *worn) & self.every
        heeded |= {name for name in self.every if not all(name in own for own in known)}
        heeded |= STRESS_MARKS & self.every & NO_MARKS.union(*distinctions.passed_over)
        if heeded & STRESS_MARKS:
            self._test_stress()
            heeded |= self._setting(self._features())
        if GLIDE in self.every and distinctions.asks_for_diphthongs:
            heeded |= {GLIDE}
        before = self._before = self._overridden()
        self.first = frozenset(reachable(self._first(), before.__getitem__))
        written = self._setting((m.chart, f) for m in moves for f, _ in m.values)
        early = reachable(written.union(*(m.marks | m.stripped for m in moves)), before.__getitem__)
        later = [name for name in self._sorted(before) if name in heeded - self.first]
        self.written = [name for name in later if name in early]
        """Those that bear on changes. Sounds are told apart by fewer things once these are on."""
        self.tested = [name for name in later if name not in early]
        self.riding = sorted(self.every - heeded - self.first, key=lambda m: (mark_rank(m), m))

    def _features(self) -> set[tuple[int, str]]:
        """Those that are tested or changed, each with its chart."""
        distinctions = self._distinctions
        found = {(m.chart, f) for m in distinctions.moves for f in (*m.group, *dict(m.values))}
        for number, chart in enumerate(self._charts):
            tested = 0
            for test in distinctions.tests:
                tested |= test.values | test.shown if test.chart == number else 0
            found |= {(number, f) for f in chart.all_features if tested & chart.bits([(f, None)])}
        return found

    def features(self, number: int) -> int:
        """The `Chart.bits` of all that bears on a letter which no change turns into another."""
        chart = self._charts[number]
        found = {feature for own, feature in self._features() if own == number}
        if any(move.values for move in self._distinctions.moves):
            found.update(f for mark in chart.marks for f, _ in mark.suits or ())
            # A mark leaves no heir that says what the letter has already.
            for move in self._distinctions.moves:
                if move.changer and move.chart == number:
                    for mark, heirs in move.changer.survivors(move.values).items():
                        found.update(f for heir in heirs if heir != mark for f, _ in heir.values)
        return chart.bits((feature, None) for feature in found)

    def _test_stress(self) -> None:
        """Only a vowel can have stress, so it matters which sounds are vowels."""
        tests = [BitTest(None, 0, frozenset([name])) for name in sorted(STRESS_MARKS)]
        for number, chart in enumerate(self._charts):
            features = present("syllabic", chart.features)
            tests += (BitTest(number, chart.bits([(feature, "+")])) for feature in features)
        self._distinctions.input_tests = tests
        self._distinctions.tests |= dict.fromkeys(tests)

    def _first(self) -> Marks:
        """The marks whose effect depends on the letter, those that break ties, and those that bear
        on a change which copies a group."""
        distinctions, found = self._distinctions, set(self.limit.marks)
        for chart in self._charts:
            names = [mark.name for mark in chart.marks]
            found.update(name for name in names if names.count(name) > 1)
            found |= chart.marks_in_rows
        found.update(*map(distinctions.sounds.inner_marks, distinctions.individual))
        for move in distinctions.moves:
            features = []
            if move.values:
                features += present("anterior", self._charts[move.chart].features)
            if move.group:
                features += (*move.group, *dict(move.values))
                found |= move.marks | move.stripped
            found |= self._setting((move.chart, feature) for feature in features)
        return self.every.intersection(found)

    def _overridden(self) -> dict[str, set[str]]:
        """For each mark, those that set a feature which matters before it does."""
        features, before = self._features(), {name: set[str]() for name in sorted(self.every)}
        for number, chart in enumerate(self._charts):
            for earlier, later in itertools.combinations(chart.marks, 2):
                shared = dict(earlier.values).keys() & dict(later.values)
                if earlier.name != later.name and any((number, f) in features for f in shared):
                    before[later.name].add(earlier.name)
        # A consonant gets its stress only once it is syllabic.
        charts = enumerate(self._charts)
        syllabic = ((n, f) for n, chart in charts for f in present("syllabic", chart.features))
        for name in STRESS_MARKS & self.every:
            before[name] |= self._setting(features.intersection(syllabic)) - STRESS_MARKS
        return before

    def _sorted(self, before: dict[str, set[str]]) -> list[str]:
        sorter = graphlib.TopologicalSorter({name: sorted(own) for name, own in before.items()})
        try:
            return list(sorter.static_order())
        except graphlib.CycleError as error:
            raise NotCoveredError("two charts list their marks in different orders") from error

    def tested_first(self, names: Iterable[str]) -> list[str]:
        """The same marks, with those that are only tested as early as can be."""
        early = reachable(self.tested, self._before.__getitem__)
        return sorted(names, key=lambda name: name not in early)

    def riders(self, fates: Iterable[frozenset[tuple[str, Hashable]]]) -> list[list[str]]:
        """The marks that ride along, sorted by what changes have done with them."""
        records = [dict(fate) for fate in fates]
        own = {name for r in records for name, fate in r.items() if fate in ("added", "kept")}
        kinds: dict[Hashable, list[str]] = {}
        for name in self.riding:
            kind = name if name in own else tuple(record.get(name) for record in records)
            sets = frozenset(marks for marks in self._distinctions.passed_over if name in marks)
            kinds.setdefault((kind, name == GLIDE, sets), []).append(name)
        return list(kinds.values())
