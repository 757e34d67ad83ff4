"""One feature under adaptive FxF: its machine, the features that it reads, and both in words."""

import functools
import math
from collections.abc import Sequence
from typing import Any

from ...specs.errors import SampleError
from ...specs.sounds.charts import Chart, glue_of
from ...specs.sounds.features import present
from ...specs.words import Pair, Word, braces
from ...verify.queries.feature_sets import Projector
from ...verify.queries.natural import natural_class
from .ladder import EDGES, AtOnce, Part, Projected, Rung, Waiting, ladder, subsequential, value_of
from .widening import allowed_sets, is_local

MOST_K = 3
"""Unless the caller says otherwise."""


@functools.lru_cache(1024)  # A search for a small sample leaves most projections as they were.
def _first_fit(
    pairs: frozenset[Pair], glue: str, most_k: int, fill: bool
) -> Part | dict[Rung, SampleError]:
    """The first machine on the ladder; or else the refusal of each rung that is not refuted."""
    sample, refusals = Projected(pairs, glue), {}
    for rung in ladder(most_k):
        try:
            if part := rung.learn(sample, fill):
                return part
        except SampleError as refusal:
            refusals[rung] = refusal.with_traceback(None)
    return refusals


class Feature:
    def __init__(self, chart: Chart, sample: Projector, used: Word) -> None:
        """`used` has the feature, and then those that tell all of the sample's words apart."""
        self._chart, self._sample, self.used = chart, sample, used

    def _projected(self, used: Word) -> Projected:
        inputs, outputs = self._chart.projection(used), self._chart.projection(used[:1])
        return Projected(self._sample.projected(inputs, outputs), glue_of(self._chart, used))

    def _allows(self, rung: Rung, used: Word) -> bool:
        sample = self._projected(used)
        if isinstance(rung, Waiting):
            return any(is_local(sample.pairs, rung.k, edge) for edge in EDGES)
        try:
            return rung.learn(sample) is not None
        except SampleError:
            return True

    def _widened(
        self, rung: Rung, fill: bool, refusals: list[tuple[SampleError, Word]]
    ) -> Part | None:
        """The rung's machine on the fewest features that do not refute it. SOSFIA may refuse a
        sample that it does not refute, so it also gets the larger sets."""
        allows = functools.partial(self._allows, rung)
        sets = list(allowed_sets(self._chart, self._sample, self.used[0], allows))
        for used in sets if isinstance(rung, Waiting) else sets[:1]:
            try:
                part, self.used = rung.learn(self._projected(used), fill), used
                return part
            except SampleError as refusal:
                refusals += [(refusal, used)] if used == sets[0] else []
        return None

    def learn(self, most_k: int, fill: bool) -> Part:
        sample = self._projected(self.used)
        found = _first_fit(frozenset(sample.pairs), sample.glue, most_k, fill)
        if isinstance(found, Part):
            return found
        refusals = [(refusal, self.used) for refusal in found.values()][:1]
        # Real words are seldom minimal pairs, so too few features may have told them apart.
        for kind in (AtOnce, Waiting) if sample.keeps_length else (Waiting,):
            rungs, before = [r for r in ladder(most_k) if isinstance(r, kind)], len(refusals)
            is_refuted = found.keys().isdisjoint(rungs) or (fill and kind is Waiting)
            for rung in rungs if is_refuted else ():
                if part := self._widened(rung, fill, refusals):
                    return part
                if refusals[before:] and not fill:
                    break
        if not refusals:
            return subsequential(sample)
        refusal, self.used = min(refusals, key=lambda item: len(item[0].words) or math.inf)
        raise refusal.with_traceback(None)

    def analysis(self, part: Part, segments: Word) -> dict[str, Any]:
        """For the `segments` of the sample's inputs."""
        chart, used, machine = self._chart, self.used, part.machine
        symbols, glue = chart.projection(used), glue_of(chart, used)
        moves = ((s, output) for row in machine.arcs for s, (output, _) in row.items())
        same = part.k == 1 and all(output == (value_of(s, glue),) for s, output in moves)
        tier = [s for s in segments if symbols[s] in (part.tier or ())] or None
        how = [f"from {', '.join(used[1:])} and {used[0]}"] if used[1:] else []
        if tier == list(segments):
            how.append("applying to its own output")
        elif tier:
            how.append(f"on the tier {_tier_name(chart, tier, segments)}")
        how.append(f"k = {part.k}" if part.k else "neither local nor on a tier")
        if part.k != 1:
            how.append(f"from the {machine.direction}")
        return {
            "changes": not same or bool(machine.initial or any(machine.finals.values())),
            "features": list(used),
            "k": part.k,
            "direction": machine.direction,
            "tier": tier,
            "text": ", ".join(how),
        }


def _tier_name(chart: Chart, tier: Sequence[str], segments: Word) -> str:
    for syllabic in present("syllabic", chart.features):
        for name, value in (("vowels", "+"), ("consonants", "-")):
            if list(tier) == [s for s in segments if chart.value(s, syllabic) == value]:
                return f"of {name}"
    own = Chart(chart.features, {segment: chart.rows[segment] for segment in segments})
    bundle = natural_class(own, tier).specification
    return f"[{' '.join(bundle)}]" if bundle and tier[3:] else braces(tier)
