"""Whether two machines are the same function, or the same relation."""

import functools
import itertools
import os
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, cast

from ...specs import limits
from ...specs.errors import LimitError, NoMachineError, UndecidedError, quiet
from ...specs.machines.base import Machine
from ...specs.machines.features import FeatureGrammar
from ...specs.machines.lexicon import on_common_inputs
from ...specs.machines.network import Network, has_unknown_weights, is_weighted
from ...specs.machines.transducer import Transducer, reduced
from ...specs.words import Word
from ..alphabets.setting import Setting, TooFewSoundsError
from ..alphabets.stages import NotCoveredError
from ..compiling.features import compile_features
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
from .cascades.windows import checking_representatives
from .domains import as_domain
from .efforts import over_all_sounds
from .functions.featurewise import Featurewise
from .functions.invariants import Proof
from .relations.comparison import RelationProof
from .relations.searching import DifferenceSearch
from .relations.tolerance import TOLERANCE_NOTE
from .replay import confirmed, differ_on, refuted
from .shortwords import refuting_word, words_of
from .verdicts import Certifier, Resumable, Verdict

_SMALL_ARCS, _LARGE_ARCS = 2_000, 50_000
"""Small networks are first tried as functions, and large ones last."""
_EASY_ARCS = 250_000


def proof_of(setting: Setting) -> Proof:
    """Compile the two machines, and compare them as functions."""
    machines, flat = setting.machines, [compiled(machine) for machine in setting.machines]
    directions = set(map(own_direction, machines))
    direction = "right" if directions - {None} == {"right"} else "left"
    # Read from opposite edges, every state of one can meet every state of the other.
    if directions == {"left", "right"} and flat[0].states * flat[1].states > 2_000:
        machines = [reduced(cast(Transducer, machine)) for machine in flat]
    left, right = (graph_of(machine, direction) for machine in machines)
    within = setting.domain and inputs_of(setting.domain, direction)
    return Proof(left, right, within, direction, setting.others)


def relation_proof_of(
    setting: Setting, subset: bool = False, weights: bool = True
) -> RelationProof:
    weights = weights and not any(map(has_unknown_weights, setting.given))
    networks = map(network_of, setting.machines)
    left, right = networks if weights else map(Network.unweighted, networks)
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
    """Compare two machines over one alphabet: long cascades rule by rule, and all else compiled."""
    afresh = functools.partial(_certificate_of, setting, subset, weights)
    verdict = _compared(setting, subset, weights, afresh)
    return replace(verdict, _proof=verdict._proof and Resumable(verdict._proof, afresh))


def _certificate_of(setting: Setting, subset: bool, weights: bool) -> dict[str, Any] | None:
    return _compiled(setting, subset, weights).certificate()


def _compared(setting: Setting, subset: bool, weights: bool, certifier: Certifier) -> Verdict:
    if setting.is_settled:
        finding = Finding(None)
    elif not is_long(*setting.machines):
        return _compiled(setting, subset, weights)
    else:
        with checking_representatives(setting):
            finding = compare_cascades(setting, setting.domain and inputs_of(setting.domain))
    if finding and finding.word is None:
        return confirmed(setting, certifier, subset)
    if finding and finding.word is not None and differ_on(setting, finding.word, subset):
        return refuted(setting, finding.word, finding.shortest, subset=subset)
    with after_carrying():
        return _compiled(setting, subset, weights)


class _Comparison:
    """Two machines that are to be compiled and compared, and the procedures for that."""

    def __init__(self, setting: Setting, subset: bool, weights: bool) -> None:
        self.setting, self.subset, self.weights = setting, subset, weights
        self.networks = [m.stored_arcs for m in setting.machines if m.stored_arcs]
        """Those of the machines that were given as arcs, and so may be any relation."""
        self.arcs = sum(network.size for network in self.networks)

    @functools.cached_property
    def relations(self) -> RelationProof:
        return relation_proof_of(self.setting, self.subset, self.weights)

    @functools.cached_property
    def branches(self) -> bool:
        return any(map(branches, self.setting.machines))

    @property
    def needs_relations(self) -> bool:
        return self.weights or self.subset or self.branches

    @property
    def suits_relations(self) -> bool:
        """Functions can always be compared, but at a higher cost than relations that are alike."""
        has_flags = any(network.has_flags for network in self.networks)
        return self.arcs > _LARGE_ARCS or has_flags or self.needs_relations

    def as_relations(self) -> Verdict:
        setting, subset = self.setting, self.subset
        if (witness := self.relations.witness) is not None:
            verdict = refuted(setting, witness.input, witness.shortest, witness, subset)
            if not (verdict.shortest or subset or self.branches):
                with suppress(UndecidedError, LimitError):
                    if not (shorter := self.as_functions()):
                        return shorter
            return verdict
        if self.weights and any(map(has_unknown_weights, setting.given)):
            raise UndecidedError(
                "the two have the same pairs, but the weights of one are not known; "
                "--ignore-weights compares the pairs alone"
            )
        setting.require_spare(self.relations.held)
        verdict = confirmed(setting, self._certificate, subset)
        return replace(verdict, notes=(*verdict.notes, TOLERANCE_NOTE)) if self.weights else verdict

    def _certificate(self) -> dict[str, Any] | None:
        """For equal relations. Small ones that are functions get a certificate as such."""
        small = all(not n.has_flags and n.size < _EASY_ARCS for n in self.relations.networks)
        with suppress(LimitError):
            if (
                small
                and not self.needs_relations
                and (data := proof_of(self.setting).certificate())
            ):
                return data
        return self.relations.certificate()

    def as_functions(self) -> Verdict:
        """Raises `UndecidedError` if one is no function."""
        try:
            proof = proof_of(self.setting)
        except UndecidedError:
            if (word := _by_feature(self.setting)) is not None:
                return refuted(self.setting, word)
            if (confined := features_on_domain(self.setting)) is None:
                raise
            proof = proof_of(confined)
        if (word := proof.shortest_difference()) is None:
            return confirmed(self.setting, proof.certificate)
        return refuted(self.setting, word)

    def by_same_paths(self) -> Verdict | None:
        with limits.at_most(arcs=_EASY_ARCS):
            return None if self.relations.differ_in_paths else self.as_relations()

    def by_search(self) -> Verdict | None:
        """Look up the words that `diff` would try. This can only refute."""
        witness = None
        with suppress(UndecidedError, LimitError), quiet():
            networks = relation_proof_of(self.setting, weights=self.weights).networks
            witness = DifferenceSearch(self.setting, networks).witness(self.subset)
        return witness and refuted(self.setting, witness.input, False, witness, self.subset)


_PROCEDURES: Sequence[tuple[Callable[[_Comparison], object], Callable[..., Verdict | None]]] = (
    (lambda c: c.suits_relations, _Comparison.as_relations),
    (lambda c: not c.suits_relations and c.arcs > _SMALL_ARCS, _Comparison.by_same_paths),
    (lambda c: not c.needs_relations, _Comparison.as_functions),
    (lambda c: not c.suits_relations and c.networks, _Comparison.as_relations),
    (lambda c: True, _Comparison.by_search),
)
"""When each applies, in the order in which they are tried. Each gives a verdict, or passes by
giving none or by giving up."""


def _compiled(setting: Setting, subset: bool, weights: bool) -> Verdict:
    try:
        for machine in setting.machines:
            if not machine.is_cheap_to_compile:
                compiled(machine)  # If that is past a limit, no procedure can begin.
    except NoMachineError as error:
        found = refuting_word(error, words_of(setting), lambda w: differ_on(setting, w, subset))
        return refuted(setting, found.word, found.is_shortest, subset=subset)
    comparison, failure = _Comparison(setting, subset, weights), None
    for applies, decide in _PROCEDURES:
        try:
            if applies(comparison) and (found := decide(comparison)) is not None:
                return found
        except (NotCoveredError, TooFewSoundsError):
            raise  # These call for another alphabet, and not for another procedure.
        except (UndecidedError, LimitError) as error:
            # That a machine is no function is no reason, if relations were tried before.
            failure = failure if failure and getattr(error, "outputs", ()) else error
    assert failure is not None
    raise failure


def _by_feature(setting: Setting) -> Word | None:
    """Refute a feature grammar that cannot be compiled, by a word that one feature gets wrong."""
    for grammar, target in itertools.permutations(setting.machines):
        if isinstance(grammar, FeatureGrammar):
            found = Featurewise(target, setting.domain or target).mismatch(grammar)
            return None if found is None or grammar(found) == target(found) else found
    return None


def features_on_domain(setting: Setting) -> Setting | None:
    """The same question, with any feature grammar compiled for just the words of the domain."""
    if setting.domain is None:
        return None
    within = inputs_of(setting.domain)
    machines = tuple(
        compile_features(machine, within) if isinstance(machine, FeatureGrammar) else machine
        for machine in setting.machines
    )
    return None if machines == setting.machines else replace(setting, machines=machines)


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
