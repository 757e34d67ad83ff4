"""Natural classes: the sets of segments that a bundle of + and - values picks out."""

import itertools
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field

from ...specs.errors import InputError, listing
from ...specs.showing import Record, Shown, html_table, panel, paragraphs
from ...specs.sounds.charts import Chart
from ...specs.sounds.cutting import Segmenter
from ...specs.sounds.given import ChartLike, as_chart
from ...specs.sounds.segments import nfc
from ...specs.words import Word
from .engine import Formula
from .solver import minimal, smallest_hitting_sets, solving

Value = tuple[str, str]
"""(feature, + or -). A 0 or a contour is no value that a specification can ask for."""


@dataclass(frozen=True)
class NaturalClass(Shown):
    """The result of `natural_class`. It is true if the segments are a natural class.

    Attributes:
        segments: The segments that were asked about.
        specifications: Shortest bundles, such as ("+cons", "+son"); none if the class is not
            natural.
        intruders: The other segments that have every value that these share.
    """

    segments: Word
    specifications: tuple[Word, ...]
    intruders: Word
    _twins: tuple[tuple[str, str], ...] = field(default=(), repr=False, compare=False)
    """Intruders that have all the features of a member, each with that member."""

    @property
    def natural(self) -> bool:
        return not self.intruders

    @property
    def specification(self) -> Word | None:
        return self.specifications[0] if self.specifications else None

    def __bool__(self) -> bool:
        return self.natural

    def rows(self) -> list[Record]:
        """The specifications; or if there are none, the intruders."""
        bundles = [{"specification": f"[{' '.join(s)}]"} for s in self.specifications]
        return bundles or [{"intruder": segment} for segment in self.intruders]

    def __str__(self) -> str:
        shown = f"{{{listing(self.segments, 40)}}}"
        if self:
            bundles = (f"  {row['specification']}" for row in self.rows())
            return "\n".join([f"{shown} is a natural class:", *bundles])
        twins = [f"{intruder} as {member}" for intruder, member in self._twins]
        why = f"what its members share also holds of {listing(self.intruders, 40)}"
        text = f"{shown} is not a natural class: {why}."
        return f"{text}\nThe chart gives the same features to {listing(twins)}." if twins else text

    def _repr_html_(self) -> str:
        said = [line for line in str(self).splitlines() if not line.startswith(" ")]
        return panel([paragraphs(said), html_table(self.rows() if self else [])], bool(self))


def shared_values(chart: Chart, segments: Collection[str]) -> list[Value]:
    """The + and - values that all of the segments have."""
    columns = map(set, zip(*(chart.rows[segment] for segment in segments), strict=True))
    rows = zip(chart.features, columns, strict=False)
    return [(feature, min(values)) for feature, values in rows if values in ({"+"}, {"-"})]


def closure(chart: Chart, segments: Collection[str]) -> frozenset[str]:
    """The smallest natural class that holds the segments."""
    return chart.having(shared_values(chart, segments))


def chart_and_members(features: ChartLike, segments: Iterable[str]) -> tuple[Chart, Word]:
    """What a question ranges over: a chart or a grammar's inventory, and the segments asked."""
    chart = as_chart(features, inventory=True)
    reader = Segmenter(chart.segments, closed=True, also=chart.describes)
    members = tuple(dict.fromkeys(map(reader.segment, map(nfc, segments))))
    if not members:
        raise InputError("a class needs at least one segment")
    return chart.covering(members), members


def _excluding(chart: Chart, values: list[Value], segments: Iterable[str]) -> list[frozenset[int]]:
    """For each segment, the values that it lacks."""
    holders = [chart.having([value]) for value in values]
    return [frozenset(n for n, have in enumerate(holders) if s not in have) for s in segments]


def natural_class(
    features: ChartLike, segments: Iterable[str], *, every: bool = False
) -> NaturalClass:
    """Decide whether some segments are a natural class of a chart.

    Args:
        features: A chart, its path, "hayes", or a grammar that has a chart.
        segments: The segments.
        every: Find every shortest specification, and not just one.

    Returns:
        A `NaturalClass`.

    Raises:
        InputError: The chart lacks one of the segments.

    Example:
        >>> natural_class(load("malay").chart, ["c", "j"]).specification
        ('+DelRel',)
    """
    chart, members = chart_and_members(features, segments)
    values = shared_values(chart, members)
    inside = frozenset(members)
    outside = [segment for segment in chart.segments if segment not in inside]
    clauses = _excluding(chart, values, outside)
    found = smallest_hitting_sets(clauses, "a shortest specification", every=every)
    vectors = {chart.rows[segment]: segment for segment in members}
    return NaturalClass(
        members,
        tuple(tuple(values[n][1] + values[n][0] for n in chosen) for chosen in found),
        tuple(segment for segment, clause in zip(outside, clauses, strict=True) if not clause),
        tuple((s, vectors[chart.rows[s]]) for s in outside if chart.rows[s] in vectors),
    )


class Cover(tuple[NaturalClass, ...]):
    """Natural classes whose union is a set of segments."""

    def rows(self) -> list[Record]:
        return [{"segments": ", ".join(found.segments), **found.rows()[0]} for found in self]


def natural_cover(features: ChartLike, segments: Iterable[str]) -> Cover | None:
    """Find the fewest natural classes whose union is a set of segments.

    Args:
        features: A chart, its path, "hayes", or a grammar that has a chart.
        segments: The segments.

    Returns:
        The classes, or `None` if every class that holds some member also holds an outsider.

    Raises:
        InputError: The chart lacks one of the segments.

    Example:
        >>> [found.segments for found in natural_cover(load("malay").chart, ["i", "a"])]
        [('i',), ('a',)]
    """
    chart, members = chart_and_members(features, segments)
    inside = frozenset(members)
    if not all(closure(chart, [segment]) <= inside for segment in members):
        return None
    # Members that no class can hold together bound the number from below, and by taking a
    # class each they spare z3 the permutations of a cover.
    apart: list[str] = []
    for segment in members:
        if not any(closure(chart, [segment, other]) <= inside for other in apart):
            apart.append(segment)
    values = [(feature, sign) for feature in chart.features for sign in "+-"]
    outside = minimal(_excluding(chart, values, (s for s in chart.segments if s not in inside)))
    lacks = dict(zip(members, _excluding(chart, values, members), strict=True))
    with solving("the search for the fewest natural classes") as solver:
        holds: list[dict[str, Formula]] = []
        for size in itertools.count(1):
            asks = [solver.fresh() for _ in values]
            for clause in outside:
                solver.add(solver.any_of(asks[n] for n in sorted(clause)))
            holds.append({s: ~solver.any_of(asks[n] for n in sorted(lacks[s])) for s in members})
            if size <= len(apart):
                solver.add(holds[-1][apart[size - 1]])
            if size >= len(apart):
                covered = solver.all_of(solver.any_of(row[s] for row in holds) for s in members)
                if solver.satisfiable(solver.guarded(covered)):
                    solver.add(covered)
                    break
        # Each class in turn takes all the members that it can, the earliest first.
        taken = [solver.require_greedily(map(solver.guarded, row.values())) for row in holds]
    return Cover(natural_class(chart, itertools.compress(members, own)) for own in taken)
