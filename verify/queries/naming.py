"""Short names for sets of segments: a natural class with its exceptions, where there is one."""

import functools
import re
from collections.abc import Collection, Sequence
from contextlib import suppress

from ...specs.errors import LimitError
from ...specs.sounds.charts import Chart
from ...specs.words import Word, braces, show
from .natural import natural_class

LISTED = 6
"""No label lists more segments than this."""
_LISTED_ON_A_TIER = 12
_MAJOR = re.compile("syl|cons|son|nas|voi", re.IGNORECASE)
_MOST_VALUES, _MOST_CLASSES, _BEAM = 4, 3, 12
_EXCEPTION = 0.9
"""What naming a segment costs, where a feature costs 1."""

_Bundle = tuple[tuple[str, str], ...]


def listed(segments: Collection[str]) -> str:
    return ", ".join(show((segment,)) for segment in segments)


class Namer:
    """Names subsets of an alphabet. One without a short name gets a number and a line in `key`."""

    def __init__(self, alphabet: Sequence[str], chart: Chart | None) -> None:
        self._alphabet = frozenset(alphabet)
        self._chart = chart and chart.covering(self._alphabet).only(self._alphabet)
        values = [(f, v) for f in (self._chart.features if self._chart else ()) for v in "+-"]
        self._having = {v: self._chart.having([v]) for v in values if self._chart}
        self._letters: dict[Word, str] = {}
        self.described = functools.cache(self._described)

    def _exact(self, segments: Word) -> str | None:
        chart = self._chart
        if chart is None or not all(segment in chart for segment in segments):
            return None
        bundles = natural_class(chart, segments, every=len(chart.features) <= 30).specifications
        # Of equally short names, a phonologist expects the one with major class features.
        found = min(bundles, key=lambda b: sum(not _MAJOR.match(v[1:]) for v in b), default=None)
        short = found and len(found) < len(segments) and len(found) <= _MOST_VALUES
        return f"[{' '.join(found)}]" if found and short else None

    def _nearest(
        self, wanted: frozenset[str], allowed: frozenset[str]
    ) -> tuple[_Bundle, frozenset[str]]:
        """The bundle that, with its exceptions, names most of the wanted segments most briefly."""

        def cost(item: tuple[_Bundle, frozenset[str]]) -> float:
            bundle, members = item
            rare = sum(not _MAJOR.match(feature) for feature, _ in bundle) / 10
            left_over = min(len(wanted - members), 3 + len(wanted - members) / 2)
            return len(bundle) + rare + _EXCEPTION * (len(members - allowed) + left_over)

        beam: list[tuple[_Bundle, frozenset[str]]] = [((), self._alphabet)]
        best = beam[0]
        for size in range(_MOST_VALUES):
            narrower = [((*b, v), m & have) for b, m in beam for v, have in self._having.items()]
            cheapest = {m: b for b, m in sorted(narrower, key=cost)[::-1] if m & wanted}
            beam = sorted(((b, m) for m, b in cheapest.items()), key=cost)
            beam = beam[:_BEAM] if size else beam  # One value alone may be far too wide.
            best = min([best, *beam], key=cost)
        return best

    def _described(self, segments: Word) -> str | None:
        members = frozenset(segments)
        if members == self._alphabet and len(members) > 2:
            return "any"
        if len(segments) < 2:
            return None
        if (exact := self._exact(segments)) or len(segments) <= LISTED:
            return exact
        names, rest, covered = [], members, frozenset[str]()
        while len(rest) > LISTED // 2 and len(names) < _MOST_CLASSES:
            bundle, found = self._nearest(rest, members)
            names.append(f"[{' '.join(v + f for f, v in bundle)}]" if bundle else "any")
            rest, covered = rest - found, covered | found
        if len(rest) + len(extra := covered - members) > LISTED:
            return None
        text = ", ".join(filter(None, [*names, listed(sorted(rest))]))
        return f"{text} except {listed(sorted(extra))}" if extra else text

    def name(self, segments: Sequence[str]) -> str:
        if found := self.described(tuple(segments)):
            return found
        if len(segments) <= LISTED:
            return listed(segments)
        return self._letters.setdefault(tuple(segments), f"set {len(self._letters) + 1}")

    @property
    def key(self) -> list[str]:
        return [f"{name}: {listed(segments)}" for segments, name in self._letters.items()]


def tier_name(tier: Word, alphabet: Word, chart: Chart | None) -> str:
    """What follows the words "the tier": a few segments in braces, and many by their class."""
    if len(tier) <= _LISTED_ON_A_TIER:
        return braces(tier)
    if not (others := sorted(set(alphabet).difference(tier))):
        return "of all segments"
    if len(others) <= LISTED:
        return f"of all segments but {braces(others)}"
    with suppress(LimitError):
        namer = Namer(alphabet, chart)
        if name := namer.described(tier):
            return f"of {name}"
        if name := namer.described(tuple(others)):
            return f"of all segments but ({name})"
    return f"of all segments but {braces(others)}" if len(others) < len(tier) else braces(tier)
