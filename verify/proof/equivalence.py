"""Whether two machines are the same function, or the same relation."""

import functools
import itertools
import os
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple, cast

from ...specs import limits
from ...specs.errors import LimitError, UndecidedError, note, quiet
from ...specs.machines.arcs import UNIT
from ...specs.machines.base import Machine
from ...specs.machines.features import FeatureGrammar
from ...specs.machines.graph import Graph
from ...specs.machines.lexicon import on_common_inputs
from ...specs.machines.network import has_unknown_weights, is_weighted
from ...specs.machines.transducer import Transducer, reduced
from ...specs.rules.grammar import rules_of
from ...specs.words import Direction, Word, show
from ..alphabets.setting import Setting, TooFewSoundsError
from ..alphabets.stages import NotCoveredError
from ..compiling.grammars import (
    as_machines,
    compiled,
    graph_of,
    inputs_of,
    network_of,
    own_direction,
)
from .branching import branches
from .cascades.comparison import Finding, after_carrying, compare_cascades, is_long
from .cascades.windows import holding_no_more
from .domains import as_domain
from .efforts import over_all_sounds
from .functions.featurewise import Featurewise, wrong_feature
from .functions.invariants import Proof
from .gaps import gap_notes
from .opinion import confirm, trial_words
from .relations.comparison import RelationProof, UnmatchedPair
from .relations.searching import DifferenceSearch
from .relations.tolerance import TOLERANCE_NOTE
from .verdicts import NOT_SHORTEST, Certifier, Counterexample, Verdict

_SMALL_ARCS, _LARGE_ARCS = 2_000, 50_000
"""Small networks are first tried as functions, and large ones last."""
_EASY_ARCS = 250_000


def _graphs(left: Machine, right: Machine) -> tuple[Graph, Graph, Direction]:
    directions = {own_direction(left), own_direction(right)}
    direction = "right" if directions - {None} == {"right"} else "left"
    machines = [left, right]
    flat = [compiled(machine) for machine in machines]
    # Read from opposite edges, every state of one can meet every state of the other.
    if directions == {"left", "right"} and flat[0].states * flat[1].states > 2_000:
        machines = [reduced(cast(Transducer, machine)) for machine in flat]
    return graph_of(machines[0], direction), graph_of(machines[1], direction), direction


def proof_of(setting: Setting) -> Proof:
    """Compile the two machines, and hold them against each other."""
    *graphs, direction = _graphs(*setting.machines)
    within = setting.domain and inputs_of(setting.domain, direction)
    return Proof(graphs[0], graphs[1], within, direction, setting.others)


def relation_proof_of(
    setting: Setting, subset: bool = False, weights: bool = True
) -> RelationProof:
    weights = weights and not any(map(has_unknown_weights, setting.given))
    left, right = (
        network_of(m) if weights else network_of(m).unweighted() for m in setting.machines
    )
    within = setting.domain and inputs_of(setting.domain)
    return RelationProof(left, right, within, subset, setting.representatives, setting.others, True)


def both_machines(left: Any, right: Any, domain: Any) -> tuple[list[Machine], Machine | None]:
    """Two machines and a domain, in any of their forms, on inputs of one kind."""
    one, other = as_machines(left, right)
    machines = [on_common_inputs(one, other), on_common_inputs(other, one)]
    within = None if domain is None else as_domain(domain, machines)
    return [on_common_inputs(m, within) for m in machines] if within else machines, within


def equivalent(
    left: Any, right: Any, *, domain: Any = None, subset: bool = False, ignore_weights: bool = False
) -> Verdict:
    """Decide whether two machines give every word the same outputs.

    Args:
        left: A machine, or its name or path.
        right: Another.
        domain: The inputs to consider: those of a machine, an iterable of words, or a pattern in
            the rule notation.
        subset: Ask only whether `right` has every pair of `left`, whatever its weight.
        ignore_weights: Do not compare weights. Otherwise they must agree up to rounding.

    Returns:
        A `Verdict`, with a counterexample if they differ. For functions that is a shortest one,
        unless the verdict's `shortest` is false.

    Raises:
        InputError: Neither machine has an output for any word of the domain.
        UndecidedError: It cannot be settled, as may happen where words have several outputs.

    Example:
        >>> equivalent("polish-raising", "polish-raising-8").counterexample.input
        ('ʐ',)
    """
    machines, within = both_machines(left, right, domain)
    weighted = any(map(is_weighted, machines))
    weights = weighted and not (ignore_weights or subset)
    compare = functools.partial(compared, subset=subset, weights=weights)
    verdict = over_all_sounds(machines, within, compare, compare)
    if verdict and weighted and (ignore_weights or subset):
        verdict = replace(verdict, notes=(*verdict.notes, "Weights were not compared."))
    return replace(verdict, _machines=tuple(machines), _names=names_of(left, right), subset=subset)


def names_of(left: Any, right: Any) -> tuple[str, str]:
    """What a verdict calls two machines: by their files, if it was given those."""
    if not all(isinstance(given, str | os.PathLike) for given in (left, right)):
        return "left", "right"
    short = Path(left).name, Path(right).name
    return short if short[0] != short[1] else (str(left), str(right))


def compared(setting: Setting, subset: bool = False, weights: bool = False) -> Verdict:
    finding = Finding(None) if setting.is_settled else None
    if finding is None and not is_long(*setting.machines):
        return _compiled(setting, subset, weights)
    if finding is None:
        with holding_no_more(setting):
            finding = compare_cascades(setting, setting.domain and inputs_of(setting.domain))
    if finding and finding.word is None:
        return _confirmed(
            setting, lambda: _compiled(setting, subset, weights).certificate(), subset
        )
    if finding and finding.word is not None and _differ(setting, finding.word, subset):
        return _refuted(setting, finding.word, finding.shortest, subset=subset)
    with after_carrying():
        return _compiled(setting, subset, weights)


class _Comparison:
    """Two machines that are to be compiled and compared, and what decides how."""

    def __init__(self, setting: Setting, subset: bool, weights: bool) -> None:
        self.setting, self.subset, self.weights = setting, subset, weights
        self.networks = [m.stored_arcs for m in setting.machines if m.stored_arcs]
        """Those of the machines that were given as arcs, and so may be any relation."""
        self.arcs = sum(n.size for n in self.networks)

    @functools.cached_property
    def relations(self) -> RelationProof:
        return relation_proof_of(self.setting, self.subset, self.weights)

    @functools.cached_property
    def needs_relations(self) -> bool:
        return self.weights or self.subset or any(map(branches, self.setting.machines))

    @property
    def suits_relations(self) -> bool:
        """Functions can always be compared, but at a higher cost than relations that are alike."""
        return (
            self.arcs > _LARGE_ARCS
            or any(n.has_flags for n in self.networks)
            or self.needs_relations
        )

    def as_relations(self) -> Verdict:
        verdict = _as_relations(self.setting, self.relations, self.subset, self.weights)
        if (
            not verdict.shortest
            and not self.subset
            and not any(map(branches, self.setting.machines))
        ):
            with suppress(UndecidedError, LimitError):
                if not (shorter := self.as_functions()):
                    return shorter
        return verdict

    def as_functions(self) -> Verdict:
        return _as_functions(self.setting)

    def by_same_paths(self) -> Verdict | None:
        with limits.at_most(arcs=_EASY_ARCS):
            return None if self.relations.differ_in_paths else self.as_relations()

    def by_search(self) -> Verdict | None:
        """Look up the words that `diff` would try. This can only refute."""
        witness = None
        with suppress(UndecidedError, LimitError), quiet():
            networks = relation_proof_of(self.setting, weights=self.weights).networks
            witness = DifferenceSearch(self.setting, networks).witness(self.subset)
        return witness and _refuted(self.setting, witness.input, False, witness, self.subset)


class _Procedure(NamedTuple):
    applies: Callable[[_Comparison], object]
    decide: Callable[[_Comparison], Verdict | None]


_PROCEDURES = (
    _Procedure(lambda c: c.suits_relations, _Comparison.as_relations),
    _Procedure(lambda c: not c.suits_relations and c.arcs > _SMALL_ARCS, _Comparison.by_same_paths),
    _Procedure(lambda c: not c.needs_relations, _Comparison.as_functions),
    _Procedure(lambda c: not c.suits_relations and c.networks, _Comparison.as_relations),
    _Procedure(lambda c: True, _Comparison.by_search),
)
"""Tried in this order. Each gives a verdict, or passes by giving none or by giving up."""


def _compiled(setting: Setting, subset: bool, weights: bool) -> Verdict:
    for machine in setting.machines:
        if not machine.is_cheap_to_compile:
            compiled(machine)  # If that is past a limit, no procedure can begin.
    comparison, failure = _Comparison(setting, subset, weights), None
    for procedure in _PROCEDURES:
        try:
            if (
                procedure.applies(comparison)
                and (found := procedure.decide(comparison)) is not None
            ):
                return found
        except (NotCoveredError, TooFewSoundsError):
            raise  # These call for another alphabet, and not for another procedure.
        except (UndecidedError, LimitError) as error:
            # That a machine is no function is no reason, if relations were tried before.
            failure = failure if failure and getattr(error, "outputs", ()) else error
    assert failure is not None
    raise failure


def _as_relations(setting: Setting, proof: RelationProof, subset: bool, weights: bool) -> Verdict:
    if (witness := proof.witness) is not None:
        return _refuted(setting, witness.input, witness.shortest, witness, subset)
    if weights and any(map(has_unknown_weights, setting.given)):
        raise UndecidedError(
            "the two have the same pairs, but the weights of one are not known; "
            "--ignore-weights compares the pairs alone"
        )

    def certificate() -> dict[str, Any] | None:
        plain = not (subset or weights or any(map(branches, setting.machines)))
        small = all(not n.has_flags and n.size < _EASY_ARCS for n in proof.networks)
        with suppress(LimitError):
            if plain and small and (data := proof_of(setting).certificate()):
                return data
        return proof.certificate()

    setting.require_spare(proof.held)
    verdict = _confirmed(setting, certificate, subset)
    return replace(verdict, notes=(*verdict.notes, TOLERANCE_NOTE)) if weights else verdict


def _as_functions(setting: Setting) -> Verdict:
    """Raises `UndecidedError` if one is no function."""
    try:
        proof = proof_of(setting)
    except UndecidedError:
        if (word := _by_feature(setting)) is None:
            raise
        return _refuted(setting, word)
    if (word := proof.shortest_difference()) is None:
        return _confirmed(setting, proof.certificate)
    return _refuted(setting, word)


def _differ(setting: Setting, word: Word, subset: bool = False) -> bool:
    left, right = setting.originals
    if (
        left.is_function
        and right.is_function
        and not any(setting.readings)
        and left(word) == right(word) is not None
    ):
        return False
    return any(setting.own_outputs(word)[: 1 if subset else 2])


def _confirmed(setting: Setting, proof: Certifier, subset: bool = False) -> Verdict:
    """The verdict for a proof, once a second opinion agrees."""
    setting.require_cover()
    domain = setting.domain and inputs_of(setting.domain)
    claim = "the second keeps every pair of the first" if subset else "the two are equivalent"
    confirm(claim, trial_words(setting, domain), lambda word: _differ(setting, word, subset))
    if any(m.has_wildcards and m.report.get("alphabet_from_arcs") for m in setting.given):
        note(
            "AT&T text leaves out the symbols that a machine forbids, so its wildcards were "
            "taken to cover all that are on no arc; the tool's binary file keeps them"
        )
    ruled = all(map(rules_of, setting.originals))
    notes = gap_notes(setting, domain, "in either grammar") if ruled else ()
    return Verdict(None, setting.scope_on(domain), notes, proof)


def _counterexample(setting: Setting, word: Word, witness: UnmatchedPair | None) -> Counterexample:
    outputs = setting.outputs(0, word), setting.outputs(1, word)
    own = [next(iter(found), None) for found in setting.own_outputs(word)]
    weights = None
    if witness and witness.input == word and own[witness.side] is None:
        first, second = witness.weights
        if first is not None and second is not None:
            own, weights = [witness.output] * 2, (first / UNIT, second / UNIT)
        elif not all(found.complete for found in outputs):  # Too many to list.
            theirs = map(setting.sounds, outputs[1 - witness.side])
            own[witness.side] = None if setting.sounds(witness.output) in theirs else witness.output
    if own == [None, None]:
        raise UndecidedError(
            f"the compiled machines differ on /{show(word)}/, but the originals agree there; "
            "this is a fault in phonocert"
        )
    left, right = setting.originals
    feature = wrong_feature(left, word, own[1]) or wrong_feature(right, word, own[0])
    return Counterexample(word, own[0], own[1], feature, *outputs, weights)


def _refuted(
    setting: Setting,
    word: Word,
    shortest: bool = True,
    witness: UnmatchedPair | None = None,
    subset: bool = False,
) -> Verdict:
    """Replay a counterexample on the original machines before it is believed."""
    if _differ(setting, word, subset):
        with quiet():
            word = setting.example(word, lambda other: _differ(setting, other, subset))
    found, shortest = (
        _counterexample(setting, word, witness),
        shortest and setting.is_shortest(word),
    )
    one, other = found.left, found.right
    reasons = filter(None, (machine.why_no_output(word) for machine in setting.originals))
    notes = [f"{why[0].upper()}{why[1:]}." for why in reasons]
    notes += setting.spelling_notes((*word, *(one or ()), *(other or ())))
    if setting.domain is None and not notes and not (found.left_outputs and found.right_outputs):
        notes.append(
            "Only one machine accepts this input; --domain compares them on chosen inputs."
        )
    if not shortest:
        notes.append(NOT_SHORTEST)
    scope = setting.scope_on(setting.domain and inputs_of(setting.domain))
    return Verdict(found, scope, tuple(notes), None, shortest)


def _by_feature(setting: Setting) -> Word | None:
    """Refute a feature grammar that cannot be compiled, by a word that one feature gets wrong."""
    for grammar, target in itertools.permutations(setting.machines):
        if isinstance(grammar, FeatureGrammar):
            found = Featurewise(target, setting.domain or target).mismatch(grammar)
            return None if found is None or grammar(found) == target(found) else found
    return None


def assert_equivalent(left: Any, right: Any, *, domain: Any = None) -> None:
    """Fail a test unless two machines are equivalent.

    Args:
        left: A machine, or its name or path.
        right: Another.
        domain: The inputs to consider, in any form that `equivalent` takes.

    Raises:
        AssertionError: They differ. The message shows the counterexample.

    Example:
        >>> assert_equivalent("polish-raising", compiled("polish-raising"))
    """
    __tracebackhide__ = True
    if not (verdict := equivalent(left, right, domain=domain)):
        raise AssertionError(verdict.text())
