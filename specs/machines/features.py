"""Feature grammars: one transducer for each feature (Markowska and Heinz 2025, section 4)."""

import copy
from collections.abc import Iterable, Mapping, Sequence

from ..common import grouped
from ..errors import InputError, PhonocertError, counted
from ..frozen import FrozenDict
from ..sounds.charts import Chart
from ..sounds.given import ChartLike, as_chart
from ..words import Word, project, show
from .base import Function, checked_alphabet
from .transducer import Transducer


class RecombinationError(PhonocertError):
    """The features' outputs for a word do not add up to segments."""


class FeatureGrammar(Function):
    """A grammar with one transducer for each feature, as `fxf` learns it.

    It accepts each segment of the chart whose symbols all parts know.

    Args:
        features: The chart.
        feature_sets: For each feature, the features that its transducer reads.
        parts: For each feature, the transducer that writes its values, reading from its own edge.
            An input symbol is a segment's values in a row, such as `+-`.

    Raises:
        InputError: A feature lacks a transducer, or a set names a feature outside the chart.
    """

    is_cheap_to_compile = True

    def __init__(
        self,
        features: ChartLike,
        feature_sets: Mapping[str, Sequence[str]],
        parts: Mapping[str, Transducer],
    ) -> None:
        chart = as_chart(features)
        names = set(chart.features)
        if not names or set(parts) != names or set(feature_sets) != names:
            raise InputError("a feature grammar needs one machine for each feature of its chart")
        if not all(used and names.issuperset(used) for used in feature_sets.values()):
            raise InputError("each feature set must hold features of the chart")
        self.chart: Chart = chart  # pyright: ignore[reportIncompatibleVariableOverride]
        self.parts: Mapping[str, Transducer] = FrozenDict((f, parts[f]) for f in chart.features)
        self.feature_sets: Mapping[str, Word] = FrozenDict(
            (f, tuple(feature_sets[f])) for f in chart.features
        )
        self.projections = FrozenDict(
            (f, chart.projection(used)) for f, used in self.feature_sets.items()
        )
        self.alphabet = checked_alphabet(
            segment
            for segment in chart.segments
            if all(self.projections[f][segment] in part.alphabet for f, part in parts.items())
        )
        self.output_alphabet = checked_alphabet(chart.segments)

    def over(self, alphabet: Iterable[str]) -> "FeatureGrammar":
        twin = copy.copy(self)
        vars(twin)["alphabet"] = tuple(filter(set(alphabet).__contains__, self.alphabet))
        return twin

    def segment(self, vector: Word) -> str | None:
        """The one segment with these values."""
        found = self.chart.by_vector.get(vector, ())
        return found[0] if len(found) == 1 else None

    def recombine(self, word: Word) -> Word | None:
        """The output for a word, or a `RecombinationError` that says why the features clash."""
        if not all(segment in self.chart for segment in word):
            return None
        rows: dict[str, Word] = {}
        for feature, part in self.parts.items():
            row = part(project(word, self.projections[feature]))
            if row is None:
                return None
            rows[feature] = row
        short, long = (pick(rows, key=lambda f: len(rows[f])) for pick in (min, max))
        if len(rows[short]) != len(rows[long]):
            raise RecombinationError(
                f"for /{show(word)}/, [{short}] has {counted(len(rows[short]), 'value')} "
                f"but [{long}] has {len(rows[long])}"
            )
        output = []
        for position, vector in enumerate(zip(*rows.values(), strict=True), 1):
            if (segment := self.segment(vector)) is None:
                values = " ".join(v + f for f, v in zip(rows, vector, strict=True))
                twins = self.chart.by_vector.get(vector)
                what = f"is both {' and '.join(twins)}" if twins else "is no segment of the chart"
                raise RecombinationError(
                    f"for /{show(word)}/, output {position} {what}: [{values}]"
                )
            output.append(segment)
        return tuple(output)

    def output_of(self, word: Word) -> Word | None:
        try:
            return self.recombine(word)
        except RecombinationError:
            return None

    def why_no_output(self, word: Word) -> str | None:
        try:
            self.recombine(word)
        except RecombinationError as error:
            return f"the features do not recombine: {error}"
        return None

    def __repr__(self) -> str:
        return f"<FeatureGrammar: {counted(len(self.parts), 'feature')}>"

    def __str__(self) -> str:
        if analysis := self.report.get("analysis"):
            alike = grouped((own["text"], f) for f, own in analysis.items() if own["changes"])
            lines = [f"{', '.join(features)}: {text}" for text, features in alike.items()]
            if rest := len(self.parts) - sum(map(len, alike.values())):
                others = f"{rest} features never change" if rest > 1 else "feature never changes"
                lines.append(f"the {'other ' * bool(lines)}{others}")
            return "\n".join(lines)
        lines = [
            f"[{feature}] is predicted from [{' '.join(used)}]"
            for feature, used in self.feature_sets.items()
            if len(used) > 1
        ]
        if alone := len(self.parts) - len(lines):
            lines.append(f"Predicted from their own values alone: {counted(alone, 'feature')}")
        return "\n".join(lines)
