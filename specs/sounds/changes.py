"""What a segment becomes when some of its features change."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from ..common import cached_method
from .charts import Chart
from .features import GROUPS, Values, present
from .letters import letter_rank
from .marks import MAIN_STRESS, PLACE, Mark, displaced, marked, spelling
from .searching import Option, OptionSearch
from .segments import clusters, identity

WAYS = ("in the chart", "by a mark", "the nearest")
UNFIT = "no sound fits"


class Change(NamedTuple):
    candidates: tuple[str, ...]
    """Ideally exactly one; none if no sound fits."""
    way: str


class Candidate(NamedTuple):
    """One result of a change, apart from its spelling."""

    option: Option
    marks: frozenset[str]
    """The marks on the option's row, old and new."""


class Found(NamedTuple):
    """The results of a change, before a tie is broken."""

    segments: list[str]
    way: str
    adds_marks: bool = False


class Changer:
    """Resolves feature changes in a chart. Where candidates tie, `preferred` sets of segments
    decide, the earliest first. After those, with `unmarked`, the plainest candidate wins."""

    def __init__(self, chart: Chart, *preferred: Collection[str], unmarked: bool = False) -> None:
        self._chart, self._preferred, self._unmarked = chart, preferred, unmarked
        self.declared = frozenset[str]().union(*preferred)
        self._place = frozenset(present(GROUPS["place"], chart.features))
        self.plain_coronal = [(f, "+") for f in present("anterior", chart.features)]
        self._spelled = {chart.spelling(s): s for group in preferred[::-1] for s in sorted(group)}
        if OptionSearch not in chart._changes:
            chart._changes[OptionSearch] = OptionSearch(chart)
        self.search: OptionSearch = chart._changes[OptionSearch]
        self._conditions = {
            m.suits: chart.bits({*m.suits}) for m in chart.marks if m.suits is not None
        }

    def as_declared(self, segment: str) -> str:
        """The segment as the preferred ones spell it: a: for aː, say."""
        if segment in self.declared:
            return segment
        return self._spelled.get(self._chart.spelling(segment), segment)

    @cached_method
    def __call__(self, segment: str, values: Values) -> Change:
        return self.resolved(segment, values)

    def resolved(self, segment: str, values: Values) -> Change:
        found = self._resolve(segment, dict(values))
        return Change(tuple(self.preferred(found.segments, values, found.adds_marks)), found.way)

    def preferred(
        self, segments: Iterable[str], values: Values = (), adds_marks: bool = False
    ) -> list[str]:
        """Choose among segments that fit a change equally well.

        If the change `adds_marks` to each of them, a mark on the plainest letter comes first, so
        that n̪ wins over ɳ̪. So does the plainest letter if the `values` are a whole place, as in
        assimilation, which could not be stated more narrowly for one pair of sounds.
        """
        chart, found = self._chart, list(dict.fromkeys(map(self.as_declared, segments)))
        for group in self._preferred:
            found = [s for s in found if s in group] or found
        if not self._unmarked or len(found) < 2:
            return found
        found = [s for s in found if chart.has(s, self.plain_coronal)] or found
        if len(self._place) > 1 and self._place.issubset(dict(values)):
            return [min(found, key=self._plainness)]
        ranks = {s: self._plainness(s)[0] if adds_marks else 0 for s in found}
        return [s for s in found if ranks[s] == min(ranks.values())]

    def _plainness(self, segment: str) -> tuple[int, str, int]:
        letters, marks = self._chart.spelling(segment)
        order = sum(1 << n for n, mark in enumerate(self._chart.marks) if mark.name in marks)
        return letter_rank(letters), letters, order

    def _resolve(self, segment: str, values: Mapping[str, str]) -> Found:
        chart = self._chart
        if chart.has(segment, values.items()):
            return Found([segment], WAYS[0])
        base, marks = chart.parts(segment)
        in_rows = not marks and not chart.is_derived(base) and values.keys() <= set(chart.features)
        if in_rows and (exact := list(chart.changed(base, values))):
            return Found(exact + self._twins(exact[0]), WAYS[0])
        if (key := (segment, tuple(values.items()))) not in chart._changes:
            chart._changes[key] = self._with_marks(*key)
        return chart._changes[key]

    def _with_marks(self, segment: str, values: Values) -> Found:
        base, marks = self._chart.parts(segment)
        kept = self.surviving(base, marks, values)
        if not (found := self.candidates(base, kept, values) if base else []):
            stressed = self.stressed(segment, values)
            return Found(stressed, WAYS[1] if stressed else UNFIT)
        best = found[0].option
        return Found(
            [self.spelled(segment, candidate) for candidate in found],
            WAYS[2 if best.nearest else bool(best.added or kept != marks)],
            all(candidate.option.added for candidate in found),
        )

    def spelled(self, segment: str, candidate: Candidate) -> str:
        """One of a segment's candidates. A mark on the first of two letters stays there, as in
        aː͡i and dː͡ʒ."""
        base, marks = self._chart.parts(segment)
        row, names = candidate.option.row, candidate.marks
        if row == base:
            return marked(segment, names, {mark.name for mark in marks} - names)
        halves = clusters(identity(segment))
        if len(halves) < 2 or not has_inside(row):
            return marked(row, names)
        inner = {name for name in names & spelling(halves[0]).marks if name.startswith(PLACE)}
        text = marked(row, names - (inner - spelling(halves[-1]).marks))
        first = clusters(text.replace("\u0361", " "))[0]
        return marked(first, inner) + text[len(first) :]

    def candidates(self, base: str, kept: tuple[Mark, ...], values: Values) -> list[Candidate]:
        """The best ways to give the values to a base that has marks which agree with them."""
        changes = self._chart._changes
        if (found := changes.get(key := (base, kept, values))) is None:
            found = changes[key] = self._candidates(*key)
        return found

    @cached_method
    def _bits(self, values: Values) -> int:
        return self._chart.bits(values)

    def _candidates(self, base: str, kept: Sequence[Mark], values: Values) -> list[Candidate]:
        chart, found = self._chart, list[Candidate]()
        wanted, supplied = self._bits(values), 0
        for mark in kept:
            supplied |= chart.mark_bits[mark][0]
        for option in self.search.options(base, wanted & ~supplied):
            if found and option[:2] > found[0].option[:2]:
                break
            names = frozenset([mark.name for mark in option.added])
            if kept:
                old = {mark.name for mark in self.carried(kept, base, option.row)}
                names |= old - displaced(names) if names else old
            if not wanted & ~chart.code_with(option.row, names):
                found.append(Candidate(option, names))
        return found

    def stressed(self, segment: str, values: Values) -> list[str]:
        """Stress also suits a consonant that is syllabic only by a mark."""
        for mark in self._chart.marks:
            if MAIN_STRESS in dict(mark.values) and self._suits(mark, segment):
                result = marked(segment, [mark.name], displaced([mark.name]))
                if self._chart.has(result, values):
                    return [result]
        return []

    def surviving(self, base: str, marks: Iterable[Mark], values: Values) -> tuple[Mark, ...]:
        """The marks that agree with the new values. Of one that does not, what else it says may
        live on in another: dʱ without voice is tʰ."""
        kept, survivors = list[Mark](), self.survivors(values)
        for mark in marks:
            for heir in survivors[mark]:
                if heir == mark or (
                    self._suits(heir, base) and not self._chart.has(base, heir.values)
                ):
                    kept.append(heir)
                    break
        return tuple(kept)

    def survivors(self, values: Values) -> Mapping[Mark, Sequence[Mark]]:
        """For each mark: itself if it agrees with the values, and otherwise its possible heirs."""
        chart = self._chart
        if (found := chart._changes.get(values)) is None:
            new = dict(values)
            agreeing = [m for m in chart.marks if all(new.get(f, v) == v for f, v in m.values)]
            heirs = [(mark, set(mark.values)) for mark in agreeing if mark.suits is not None]
            found = chart._changes[values] = {
                mark: [heir for heir, said in heirs if said < own]
                for mark in chart.marks
                for own in [set(mark.values)]
            } | {mark: [mark] for mark in agreeing}
        return found

    def carried(self, marks: Iterable[Mark], base: str, row: str) -> Iterator[Mark]:
        """A mark that suited the old base but not the new one gives way to one that says the same
        and suits, as ⁿ does to ᵐ. Failing that it goes, unless all that is amiss is the place."""
        for mark in marks:
            if row == base or not self._suits(mark, base) or self._suits(mark, row):
                yield mark
                continue
            same = [m for m in self._chart.marks if m.values == mark.values and self._suits(m, row)]
            manner = [(f, v) for f, v in mark.suits or () if f not in self._place]
            if same:
                yield same[0]
            elif self._chart.has(row, manner) and self._place.isdisjoint(dict(mark.values)):
                yield mark

    def _twins(self, row: str) -> list[str]:
        """Declared segments with marks that have the same features as a row, such as kʲ."""
        vector = self._chart.vector(row)
        declared = (s for group in self._preferred for s in group)
        return [
            s for s in declared if self._chart.is_derived(s) and self._chart.vector(s) == vector
        ]

    def _suits(self, mark: Mark, row: str) -> bool:
        return mark.suits is not None and not self._conditions[mark.suits] & ~self._chart.code(row)


def has_inside(segment: str) -> bool:
    """Whether it is spelled with several letters, between which a mark can stand."""
    return len(clusters(identity(segment))) > 1
