"""Sets of segments, factors and tiers as bans in the rule notation."""

from collections.abc import Collection, Iterable, Sequence

from ...specs.constraints.bans import Ban
from ...specs.notation.syntax import escape
from ...specs.notation.writing import write_set
from ...specs.sounds.charts import Chart
from ..queries.natural import natural_class, natural_cover

Position = frozenset[str] | None
"""The segments that may stand somewhere in a ban, or `None` for the edge of the word."""

_MOST_LISTED = 2


class BanWriter:
    """Names sets of an alphabet's segments by natural classes, if there is a chart.

    It does not matter whether a name holds the `absent` segments, which are banned by themselves.
    """

    def __init__(
        self, alphabet: Iterable[str], chart: Chart | None, absent: Collection[str] = ()
    ) -> None:
        self._segments = frozenset(alphabet).difference(absent)
        self._absent = frozenset(absent)
        described = [s for s in self._segments if chart and chart.describes(s)]
        self._chart = chart.covering(described).only(described) if chart and described else None
        self._names: dict[frozenset[str], list[str]] = {}

    def _parts(self, segments: frozenset[str]) -> list[str]:
        """Bundles and segments whose union is the set."""
        if segments not in self._names:
            self._names[segments] = self._named(segments)
        return self._names[segments]

    def _named(self, segments: frozenset[str]) -> list[str]:
        chart, parts = self._chart, list[str]()
        own = sorted(segments.intersection(chart.segments)) if chart else []
        if chart and len(own) > 1:
            whole = natural_class(chart, own)
            classes = [whole] if whole else natural_cover(chart, own) or ()
            for found in classes:
                if found.specification and len(found.segments) > (1 if whole else _MOST_LISTED):
                    parts.append(f"[{' '.join(found.specification)}]")
                    segments -= {*found.segments}
        return parts + list(map(escape, sorted(segments)))

    def position(self, segments: Position) -> str:
        if segments is None:
            return "#"
        if not (segments := segments - self._absent or segments) <= self._segments:
            return write_set(segments)
        if segments == self._segments and len(segments) > 1:
            return "[]"
        options = [", ".join(parts := self._parts(segments))]
        options[0] = f"{{{options[0]}}}" if parts[1:] else options[0]
        if parts[1:]:
            options.append(f"[^{', '.join(self._parts(self._segments - segments))}]")
        return min(options, key=len)

    def ban(
        self, positions: Sequence[Position], tier: Collection[str] | None = None, gap: str = " "
    ) -> Ban:
        """On a tier, a name may also hold segments that are not on it."""
        text = gap.join(map(self.position, positions))
        if tier is None or self._segments.issubset(tier):
            return Ban(text)
        return Ban(text, tuple(self._parts(frozenset(tier) - self._absent)) or ("∅",))
