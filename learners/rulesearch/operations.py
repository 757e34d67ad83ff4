"""What a rule can do: insert, delete, replace, set features, or copy them from a neighbour."""

import itertools
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from ...specs.rules.writing import write_bundle, write_word
from ...specs.sounds.charts import Chart
from ...specs.sounds.features import VARIABLES
from ...specs.words import Word
from .sites import OPENING, Site

FEATURE, SEGMENT, SLOT, RULE = 2, 3, 2, 1
"""The costs that define "simplest". A segment costs more than one feature and less than two,
so that a class wins over the one member that happens to be attested."""

_OPPOSITE = {"+": "-", "-": "+"}


@dataclass(frozen=True, order=True)
class Operation:
    """Writes `word` in place of the focus, or gives the focus `values`, or the values that the
    neighbour at `slot` has for the `copied` features (their opposites if `flipped`)."""

    word: Word = ()
    inserts: bool = False
    values: tuple[tuple[str, str], ...] = ()
    copied: Word = ()
    slot: int = 0
    flipped: bool = False

    @property
    def cost(self) -> int:
        if self.values or self.copied:
            # The features of one change tend to go together, so only the first costs in full.
            return RULE + FEATURE + len(self.values + self.copied) - 1
        return RULE + SEGMENT * len(self.word)

    @property
    def keeps_length(self) -> bool:
        return not self.inserts and bool(self.word or self.values or self.copied)

    def variables(self) -> list[tuple[str, str]]:
        return list(zip(self.copied, VARIABLES, strict=False))

    def text(self) -> str:
        sign = "-" * self.flipped
        values = [*self.values, *((feature, sign + name) for feature, name in self.variables())]
        return write_bundle(values) if values else write_word(self.word)

    def stuck(self, chart: Chart, segments: Iterable[str]) -> set[str]:
        """The segments to which these fixed values would give no single segment of the chart."""
        return {s for s in segments if self.values and result(chart, s, dict(self.values)) is None}

    def triggers(
        self, chart: Chart, alphabet: Iterable[str]
    ) -> dict[tuple[tuple[str, str], ...], list[str]]:
        """The neighbours that supply each set of values."""
        found: dict[tuple[tuple[str, str], ...], list[str]] = {}
        for segment in alphabet:
            values = [chart.value(segment, f) for f in self.copied] if segment in chart else ["0"]
            if all(value in _OPPOSITE for value in values):
                values = [_OPPOSITE[value] if self.flipped else value for value in values]
                found.setdefault(tuple(zip(self.copied, values, strict=True)), []).append(segment)
        return found


def result(chart: Chart, segment: str, values: Mapping[str, str]) -> str | None:
    """The one segment that a feature change gives, if there is exactly one."""
    found = chart.changed(segment, values) if segment in chart else ()
    return found[0] if len(found) == 1 else None


def on_the_way(chart: Chart, site: Site, outcome: str | None) -> bool:
    """Whether an outcome is what a site wants, or has only features that it has or wants."""
    if site.want is None or outcome == site.want:
        return True
    rows = [chart.rows.get(segment or "") for segment in (outcome, site.have, site.want)]
    if site.have == site.want or None in rows:
        return False
    return all(value in ends for value, *ends in zip(*filter(None, rows), strict=True))


def operations(sites: Iterable[Site], chart: Chart, width: int) -> list[Operation]:
    """Every operation that would mend some of the sites."""
    found: set[Operation] = set()
    differences: dict[str, list[frozenset[tuple[str, str]]]] = {}
    for site in sites:
        have, want, inserted = site
        if inserted:
            found.add(Operation(inserted, inserts=True))
        if have != want and site != OPENING:
            found.add(Operation(() if want is None else (want,)))
            if want and have in chart and want in chart:
                columns = zip(chart.features, chart.rows[have], chart.rows[want], strict=True)
                difference = frozenset((f, new) for f, old, new in columns if old != new)
                if difference and all(len(value) == 1 for _, value in difference):
                    differences.setdefault(have, []).append(difference)
    singles = {difference for options in differences.values() for difference in options}
    # One rule can do what two differences show, where each segment already has part of it.
    changes = singles | {a | b for a, b in itertools.combinations(singles, 2) if a & b}
    names = [frozenset(f for f, _ in change) for change in changes]
    names += [
        frozenset(f for change in options for f, _ in change) for options in differences.values()
    ]
    names += [a | b for a, b in itertools.combinations(set(names), 2) if a & b]

    def ordered(features: Iterable[str]) -> Word:
        return tuple(sorted(features, key=chart.features.index))

    for change in changes:
        if len(values := dict(change)) == len(change):
            found.add(Operation(values=tuple((f, values[f]) for f in ordered(values))))
    slots = [slot for slot in range(-width, width + 1) if slot]
    for features, slot in itertools.product({n for n in names if len(n) <= 4}, slots):
        found.add(Operation(copied=ordered(features), slot=slot))
        if len(features) == 1:
            found.add(Operation(copied=ordered(features), slot=slot, flipped=True))
    return sorted(found)
