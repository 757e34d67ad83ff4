"""Characteristic samples for the learners that find their tiers."""

import itertools
from collections.abc import Iterable

from ...specs.errors import OutsideClassError
from ...specs.machines.transducer import Transducer
from ...specs.samples import as_function
from ...specs.sounds.charts import Chart
from ...specs.sounds.segments import Segmenter
from ...specs.words import Pair, Word, shortlex
from ...verify import covering
from ...verify.classes.evidence import Clash, MachineEvidence, SampleEvidence
from ...verify.classes.locality import Side
from ...verify.classes.memory import on_tiers
from ...verify.queries.several import SeveralTiers
from ...verify.queries.tiersearch import TierSearch, preference
from ..segmental.mtsl import Tiers, class_name


def output_tier(machine: Transducer, k: int, given: Iterable[str] | None) -> Word:
    evidence = MachineEvidence(machine, "output")
    what = f"the target is not {k}-OTSL from the {machine.direction}"
    if given is not None:
        if clash := next(evidence.clashes(on_tiers(k, tier := tuple(given))), None):
            raise OutsideClassError(f"{what} on this tier: {clash.explain()}")
        return tier
    search = TierSearch(evidence, k)
    if found := search.maximal():
        return found[0]
    raise OutsideClassError(f"{what} on any tier:\n  " + "\n  ".join(map(str, search.core())))


def tier_sample(machine: Transducer, k: int) -> list[Pair]:
    """For OTSL without a tier: the sample for the tier that it will choose, and the conflicts
    that rule out each tier that it would otherwise prefer."""
    tier = output_tier(machine, k, None)
    evidence = MachineEvidence(machine, "output")
    pairs = set(covering.transition_sample(machine, k, "output", [tier]))
    while True:
        shown = SampleEvidence(as_function(pairs, machine.direction), "output", machine.direction)
        rivals = [t for t in TierSearch(shown, k).maximal() if preference(t) < preference(tier)]
        clashes = (itertools.islice(evidence.clashes(on_tiers(k, t)), 50) for t in rivals)
        conflicts = (clash.explain() for found in clashes for clash in found)
        more = set(covering.conflict_sample(machine, conflicts, "output")) - pairs
        if not more:
            return sorted(pairs, key=lambda pair: shortlex(pair[0]))
        pairs |= more


def tiers_sample(
    machine: Transducer, side: Side, k: int, given: Tiers | None, chart: Chart | None
) -> list[Pair]:
    """For several tiers. If the learner must find them, the sample also has the conflicts on which
    the target's own answer rests. It serves with the chart and without."""
    evidence = MachineEvidence(machine, side)
    what = f"the target is not {class_name(side, k)} from the {machine.direction}"
    if given is not None:
        tiers = [tuple(map(Segmenter(evidence.alphabet).segment, tier)) for tier in given]
        if clash := next(evidence.clashes(on_tiers(k, *tiers)), None):
            raise OutsideClassError(f"{what} on these tiers: {clash.explain()}")
        return covering.transition_sample(machine, k, side, tiers)
    pairs: set[Pair] = set()
    for search in (SeveralTiers(evidence, k, c) for c in [None, *([chart] if chart else [])]):
        if isinstance(found := search.fewest(), Clash):
            raise OutsideClassError(f"{what} on any tiers: {found.explain()}")
        pairs.update(covering.transition_sample(machine, k, side, found))
        pairs.update(covering.conflict_sample(machine, (c.explain() for c in search.clashes), side))
    return sorted(pairs, key=lambda pair: shortlex(pair[0]))
