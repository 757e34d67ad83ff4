"""For each learner, a sample from which it is sure to learn a given target."""

import itertools
from collections.abc import Iterable, Mapping
from typing import Any

from ...specs import limits
from ...specs.errors import InputError, OutsideClassError
from ...specs.machines.base import Machine
from ...specs.machines.lexicon import LexiconGrammar
from ...specs.machines.transducer import Transducer
from ...specs.samples import as_function
from ...specs.sounds.given import ChartLike, optional_chart
from ...specs.words import Direction, Pair, Word, shortlex
from ...verify import covering
from ...verify.classes.canonical import canonical, function_of
from ...verify.classes.evidence import MachineEvidence, SampleEvidence
from ...verify.classes.locality import Side
from ...verify.openfst.compiling import as_machine, compose
from ...verify.proof.domains import accepted, as_domain, closed
from ...verify.queries.tiers import TierSearch, preference
from ...verify.questions.classify import Witness, least_tier, why_not_local
from ..registry import FROM_MORPHEMES, Learner, name_of, takes
from .factors import Factors

_SIDES: Mapping[str, Side] = {
    "sosfia": "input",
    "islfla": "input",
    "fxf": "input",
    "oslfia": "output",
}


def on_domain(target: Machine, domain: Any) -> Machine:
    """The target as a function, restricted to a domain if there is one."""
    if domain is not None:
        within = as_domain(domain, [target])
        target = compose(accepted(closed(within, target.alphabet), "left"), target)
    return function_of(target)


def options_for(target: Machine, learner: Learner, options: Mapping[str, Any]) -> dict[str, Any]:
    """Complete a learner's options with what only the target can supply: chart, domain and k."""
    name, found = name_of(learner), dict(options)
    if "features" in found:
        found["features"] = optional_chart(found["features"])
    if name and takes(learner, "features") and target.chart is not None:
        found.setdefault("features", target.chart)
    if name == "ostia-d" or (name in FROM_MORPHEMES and isinstance(target, LexiconGrammar)):
        found.setdefault("domain", accepted(function_of(target), "left"))
    if name == "sosfia" and "domain" not in found and "skeleton" not in found:
        inputs = accepted(function_of(target), "left")
        found |= {"domain": inputs} if inputs.states > 1 else {}
    if "k" not in found and name in (*_SIDES, "otsl") and "skeleton" not in found:
        machine = canonical(
            on_domain(target, options.get("domain")), found.get("direction", "left")
        )
        least = (
            least_tier(machine, "output", 3)
            if name == "otsl"
            else why_not_local(machine, _SIDES[name])
        )
        if not isinstance(least, Witness):
            found["k"] = max(2, least if isinstance(least, int) else least[0])
    return found


def sample_options(options: Mapping[str, Any]) -> dict[str, Any]:
    """Those of a learner's options on which its characteristic sample depends."""
    keys = ("k", "direction", "tier", "features", "domain", "skeleton")
    return {key: options[key] for key in keys if key in options}


def _require_local(machine: Transducer, side: Side, k: int) -> None:
    kind, edge = "ISL" if side == "input" else "OSL", f"from the {machine.direction}"
    least = why_not_local(machine, side)
    if isinstance(least, Witness):
        raise OutsideClassError(f"the target is not {kind} {edge} for any k: {least.reason}")
    if least > k:
        evidence = MachineEvidence(machine, side)
        found = next(evidence.clashes(evidence.alphabet, k)).explain()
        raise OutsideClassError(
            f"the target is not {k}-{kind} {edge}; it needs k = {least}. With k = {k} there "
            f"would be one state where {found}"
        )


def _output_tier(machine: Transducer, k: int, given: Iterable[str] | None) -> Word:
    evidence = MachineEvidence(machine, "output")
    what = f"the target is not {k}-OTSL from the {machine.direction}"
    if given is not None:
        if clash := next(evidence.clashes(tier := tuple(given), k), None):
            raise OutsideClassError(f"{what} on this tier: {clash.explain()}")
        return tier
    search = TierSearch(evidence, k)
    if found := search.maximal():
        return found[0]
    raise OutsideClassError(f"{what} on any tier:\n  " + "\n  ".join(map(str, search.core())))


def _tier_sample(machine: Transducer, k: int) -> list[Pair]:
    """For OTSL without a tier: the sample for the tier that it will choose, and the conflicts
    that rule out each tier that it would otherwise prefer."""
    tier = _output_tier(machine, k, None)
    evidence = MachineEvidence(machine, "output")
    pairs = set(covering.transition_sample(machine, k, "output", tier))
    while True:
        shown = SampleEvidence(as_function(pairs, machine.direction), "output", machine.direction)
        rivals = [t for t in TierSearch(shown, k).maximal() if preference(t) < preference(tier)]
        clashes = [c for rival in rivals for c in itertools.islice(evidence.clashes(rival, k), 50)]
        more = (
            set(covering.conflict_sample(machine, (clash.explain() for clash in clashes))) - pairs
        )
        if not more:
            return sorted(pairs, key=lambda pair: shortlex(pair[0]))
        pairs |= more


def _paradigms(target: Machine) -> list[Pair]:
    """Every word of a finite domain; of an infinite one, enough to go round each loop."""
    pairs = covering.all_pairs(target, accepted(target, "left").states + 2)
    return [pair for pair in pairs if pair[0]]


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
) -> list[Pair]:
    """Pairs from which, and from any more of the target's pairs, the learner finds the target.

    By default k is the target's least, but at least 2. Raises `OutsideClassError` if the target
    is outside the learner's class. A user's learner gets OSTIA's sample, and also
    SOSFIA's if the target is k-ISL.
    """
    features = optional_chart(features)
    whole, name = as_machine(target), name_of(learner)
    function = on_domain(whole, domain)
    if name in FROM_MORPHEMES:
        return _paradigms(function)
    if name in ("rules", "phonemes"):
        raise InputError(
            f"{name} learns from real words, and has no characteristic sample; give it data"
        )
    if k is not None:
        limits.check_k(k)
    machine = canonical(function, skeleton.direction if skeleton else direction)
    if skeleton is not None:
        return covering.skeleton_sample(machine, skeleton)
    if name in ("ostia", "ostia-d", None):
        pairs = covering.ostia_sample(machine)
        least = None if name else why_not_local(machine, "input")
        if isinstance(least, int) and len(machine.alphabet) ** max(2, least) <= 20_000:
            k = k or max(2, least)
        local = (
            covering.transition_sample(machine, k)
            if k and isinstance(least, int) and least <= k
            else []
        )
        return list(dict.fromkeys(pairs + local))
    if name == "otsl2fia":
        return covering.otsl2_seed(machine, _output_tier(machine, 2, None))
    size: int = k or options_for(function, learner, {"direction": direction}).get("k", 2)
    if name == "otsl":
        if tier is not None:
            return covering.transition_sample(
                machine, size, "output", _output_tier(machine, size, tier)
            )
        return _tier_sample(machine, size)
    _require_local(machine, _SIDES[name], size)
    if name == "islfla":
        return covering.islfla_seed(machine, size)
    if name == "fxf":
        return Factors(function, features or whole.chart, direction).covering_sample(size)
    return covering.transition_sample(machine, size, _SIDES[name])
