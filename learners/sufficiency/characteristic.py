"""For each learner, a sample from which it is sure to learn a given target."""

import itertools
from collections.abc import Iterable, Mapping
from typing import Any

from ...specs import limits
from ...specs.errors import InputError, OutsideClassError
from ...specs.machines.base import Machine
from ...specs.machines.operations import closed
from ...specs.machines.transducer import Transducer
from ...specs.samples import as_function
from ...specs.sounds.charts import Chart
from ...specs.sounds.cutting import Segmenter
from ...specs.sounds.given import ChartLike, optional_chart
from ...specs.words import Direction, Pair, Word, shortlex
from ...verify import covering
from ...verify.calling import names_keyword
from ...verify.classes.canonical import canonical, function_of
from ...verify.classes.evidence import Clash, MachineEvidence, SampleEvidence
from ...verify.classes.locality import Side
from ...verify.classes.memory import on_tiers
from ...verify.compiling.grammars import as_machine, in_turn, inputs_of
from ...verify.proof.domains import as_domain, read_domain
from ...verify.queries.tiersearch import SeveralTiers, TierSearch, preference
from ...verify.questions.classify import Witness, least_tier, least_tiers, why_not_local
from ..featural.adaptive import MOST_K
from ..phonotactic.samples import characteristic_words, least_k
from ..registry import FROM_MORPHEMES, PHONOTACTIC, Learner, find, name_of, takes
from ..segmental.oslfia import Tiers, class_name
from .factors import Factors

_SIDES: dict[str, Side] = dict.fromkeys(("sosfia", "islfla", "fxf", "imtsl"), "input")
_SIDES |= dict.fromkeys(("oslfia", "otsl", "omtsl"), "output")
_SEVERAL = ("omtsl", "imtsl")
_MOST_K_ON_TIERS = 3


def on_domain(target: Machine, domain: Any) -> Machine:
    """The target as a function, restricted to a domain if there is one."""
    if domain is not None:
        within = as_domain(domain, [target])
        target = in_turn(inputs_of(closed(within, target.alphabet)), target)
    return function_of(target)


def options_for(target: Machine, learner: Learner, options: Mapping[str, Any]) -> dict[str, Any]:
    """Complete a learner's options with what only the target can supply: chart, domain and k."""
    name, found = name_of(learner) or "", dict(options)
    if "features" in found:
        found["features"] = optional_chart(found["features"])
    if found.get("domain") is not None:
        found["domain"] = read_domain(found["domain"], [target], chart=found.get("features"))
    if name and takes(learner, "features") and target.chart is not None:
        found.setdefault("features", target.chart)
    if name == "ostia-d" or (name in FROM_MORPHEMES and target.reads_morphemes):
        found.setdefault("domain", inputs_of(function_of(target)))
    if name == "sosfia" and "domain" not in found and "skeleton" not in found:
        inputs = inputs_of(function_of(target))
        found |= {"domain": inputs} if inputs.states > 1 else {}
    if name in _SIDES and not ("k" in found or "skeleton" in found or found.get("adaptive")):
        function = on_domain(target, found.get("domain"))
        machine = canonical(function, found.get("direction", "left"))
        if least := _least_k(machine, name, found.get("tiers")):
            found["k"] = max(2, least)
    if name in PHONOTACTIC and "k" not in found:
        found["k"] = max(2, least_k(on_domain(target, found.get("domain")), name))
    if not name and "k" not in found and names_keyword(find(learner), "k"):
        function = on_domain(target, found.get("domain"))
        if least := least_isl_k(function, found.get("direction", "left")):
            found["k"] = least
    return found


def least_isl_k(function: Machine, direction: Direction) -> int | None:
    """The least k, but at least 2, for which a function is ISL; `None` if there is none."""
    try:
        least = why_not_local(canonical(function, direction), "input")
    except OutsideClassError:
        return None
    return None if isinstance(least, Witness) else max(2, least)


def _least_k(machine: Transducer, name: str, tiers: Tiers | None) -> int | None:
    side = _SIDES[name]
    if tiers is not None:
        evidence, sizes = MachineEvidence(machine, side), range(1, _MOST_K_ON_TIERS + 1)
        return next((k for k in sizes if not any(evidence.clashes(on_tiers(k, *tiers)))), None)
    if name == "otsl" or name in _SEVERAL:
        search = least_tier if name == "otsl" else least_tiers
        found = search(MachineEvidence(machine, side), _MOST_K_ON_TIERS)
        return None if isinstance(found, Witness) else found[0]
    least = why_not_local(machine, side)
    return None if isinstance(least, Witness) else least


def sample_options(options: Mapping[str, Any]) -> dict[str, Any]:
    """Those of a learner's options on which its characteristic sample depends."""
    keys = ("k", "direction", "tier", "tiers", "features", "domain", "skeleton", "adaptive")
    return {key: options[key] for key in keys if key in options}


def _require_local(machine: Transducer, side: Side, k: int) -> None:
    kind, edge = "ISL" if side == "input" else "OSL", f"from the {machine.direction}"
    least = why_not_local(machine, side)
    if isinstance(least, Witness):
        raise OutsideClassError(f"the target is not {kind} {edge} for any k: {least.reason}")
    if least > k:
        evidence = MachineEvidence(machine, side)
        found = next(evidence.clashes(on_tiers(k, None))).explain()
        raise OutsideClassError(
            f"the target is not {k}-{kind} {edge}; it needs k = {least}. With k = {k} there "
            f"would be one state where {found}"
        )


def characteristic_sample(
    target: Any,
    learner: Learner,
    *,
    k: int | None = None,
    direction: Direction = "left",
    tier: Iterable[str] | None = None,
    features: ChartLike | None = None,
    domain: Any = None,
    skeleton: Transducer | None = None,
    tiers: Tiers | None = None,
    adaptive: bool = False,
) -> list[Pair]:
    """Build pairs from which a learner finds a target, whatever other correct pairs are added.

    Args:
        target: A machine, or its name or path.
        learner: A learner, or its name. One of your own gets OSTIA's sample, and also SOSFIA's if
            the target is k-ISL.
        k: The learner's k; by default the target's least, but at least 2.
        direction: The edge from which words are read: "left" or "right".
        tier: The tier that `otsl` will be given.
        features: The chart that the learner will be given; by default the target's.
        domain: The inputs to consider, in any form that `equivalent` takes.
        skeleton: The skeleton that `sosfia` will be given.
        tiers: The tiers that `imtsl` or `omtsl` will be given.
        adaptive: Whether `fxf` will be adaptive.

    Returns:
        A list of pairs of words.

    Raises:
        OutsideClassError: The target is outside the learner's class.
        InputError: The learner is `rules` or `phonemes`, which have no such sample.

    Example:
        >>> pairs = characteristic_sample("polish-raising", sosfia, k=3)
        >>> assert_equivalent(sosfia(pairs, 3), "polish-raising")
    """
    features = optional_chart(features)
    whole, name = as_machine(target), name_of(learner)
    function = on_domain(whole, domain)
    if name in FROM_MORPHEMES:
        # Every word of a finite domain; of an infinite one, enough to go round each loop.
        pairs = covering.all_pairs(function, inputs_of(function).states + 2)
        return [pair for pair in pairs if pair[0]]
    if name in ("rules", "phonemes"):
        message = f"{name} learns from real words, and has no characteristic sample; give it data"
        raise InputError(message)
    if k is not None:
        limits.check_k(k)
    if name and name in PHONOTACTIC:
        return characteristic_words(function, name, k)
    if name == "fxf" and adaptive:
        return Factors(function, features or whole.chart).adaptive_sample(k or MOST_K)
    machine = canonical(function, skeleton.direction if skeleton else direction)
    if skeleton is not None:
        return covering.skeleton_sample(machine, skeleton)
    if name in ("ostia", "ostia-d", None):
        pairs = covering.ostia_sample(machine)
        least = None if name else why_not_local(machine, "input")
        if isinstance(least, int) and len(machine.alphabet) ** max(2, least) <= 20_000:
            k = k or max(2, least)
        if k and isinstance(least, int) and least <= k:
            pairs += covering.transition_sample(machine, k)
        return list(dict.fromkeys(pairs))
    if name == "otsl2fia":
        return covering.otsl2_seed(machine, output_tier(machine, 2, None))
    tiers = tiers and list(map(tuple, tiers))
    size = k or max(2, _least_k(machine, name, tiers) or 2)
    if name in _SEVERAL:
        return tiers_sample(machine, _SIDES[name], size, tiers, features or whole.chart)
    if name == "otsl":
        return tier_sample(machine, size, tier)
    _require_local(machine, _SIDES[name], size)
    if name == "islfla":
        return covering.islfla_seed(machine, size)
    if name == "fxf":
        return Factors(function, features or whole.chart).covering_sample(size, direction)
    return covering.transition_sample(machine, size, _SIDES[name])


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


def tier_sample(machine: Transducer, k: int, given: Iterable[str] | None) -> list[Pair]:
    """For OTSL. If it must find its tier, the sample also has the conflicts that rule out each
    tier that it would otherwise prefer."""
    tier = output_tier(machine, k, given)
    sample = covering.transition_sample(machine, k, "output", [tier])
    if given is not None:
        return sample
    evidence, pairs = MachineEvidence(machine, "output"), set(sample)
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
