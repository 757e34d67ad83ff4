"""Re-checking any certificate: of an equivalence, or of a claim."""

from collections.abc import Mapping
from typing import Any

from ...specs.errors import InputError, LimitError, quiet
from ...specs.machines.network import EPSILON, Arcs, Network, is_stand_in, naming
from ...specs.machines.transducer import Transducer
from .. import checker
from ..openfst.compiling import as_machine, as_machines
from ..proof.certificates import (
    Check,
    about,
    domain_of,
    holds,
    inputs_named,
    own_scope,
    read_certificate,
)
from .claims import KINDS, Pattern, Subject, subject_of


def _network(data: Any) -> Network:
    graph = checker.Machine(data, None)
    arcs = Arcs()
    for output, state in graph.starts:
        arcs.add(0, EPSILON, output, state + 1)
    for state in range(graph.size):
        for segment, moves in graph.arcs(state).items():
            for output, target in moves:
                arcs.add(state + 1, segment, output, target + 1)
        for output in graph.finals(state):
            arcs.finish(state + 1, output)
    return arcs.network(graph.size + 1)


def _stored(certificate: Mapping[str, Any]) -> Subject:
    claim = certificate["claim"]
    checker.demand(
        claim["kind"] in KINDS and certificate["direction"] == "left", "its claim is unknown"
    )
    machine = _network(claim["machine"] if claim["kind"] == "reversible" else certificate["left"])
    pattern = Pattern.of(claim) if claim["kind"] == "never" else None
    if pattern is not None:  # It may name segments that the machine neither reads nor writes.
        machine = Network(machine.states, machine.arcs, machine.finals, claim["segments"])
    return Subject(claim["kind"], machine, claim.get("again") and _network(claim["again"]), pattern)


def _claim(certificate: Mapping[str, Any], domain: Transducer | None, machine: Any) -> Check:
    """The equivalence is proved. It must also be the one to which the claim reduces."""
    try:
        subject, scope, whose = _stored(certificate), own_scope(certificate, domain), "its machine"
    except LimitError:
        raise
    except (KeyError, TypeError, ValueError, AttributeError, InputError) as error:
        return Check(False, f"its claim is malformed ({error})")
    if machine is not None:
        machine, pattern = as_machine(machine), subject.pattern
        named = {s for s in inputs_named(certificate, domain) if not is_stand_in(s)}
        if isinstance(machine, Network) and machine.has_wildcards:
            # The proof's stand-ins covered every symbol that it does not mention.
            if not named.issuperset({arc[1] for arc in machine.arcs} & set(machine.symbols)):
                return Check(False, "it is sound, but not about this machine")
            machine = naming(machine, named)
        chart = pattern.chart if pattern and machine.chart is None else None
        _, subject, scope = subject_of(
            machine.widened(named), subject.kind, pattern and pattern.text, chart, domain
        )
        whose = "this machine"
    for side, built in zip(("left", "right"), subject.sides(domain), strict=True):
        if not holds(certificate, side, built, domain):
            return Check(False, f"it is sound, but does not prove its claim about {whose}")
    reason = f"for {scope}, {subject.wording()}"
    if machine is None and subject.again is not None:
        reason += " (as far as the certificate's second machine is that grammar; name it to check)"
    return Check(True, reason)


def check_certificate(certificate: Any, left: Any = None, right: Any = None) -> Check:
    """Re-check a certificate, given as data or a path. With the two machines of an equivalence,
    or the one of a claim, also check that it is about them."""
    data = read_certificate(certificate)
    is_claim = isinstance(data, dict) and "claim" in data
    if not is_claim and (left is None) != (right is None):
        raise InputError("give both machines or neither")
    try:
        checker.check(data)
        domain = domain_of(data)
        if right is not None:
            return about(data, domain, *as_machines(left, right))
        if is_claim:
            with quiet():
                return _claim(data, domain, left)
    except checker.RejectedError as error:
        return Check(False, str(error))
    return Check(True, f"the two machines are equivalent on {own_scope(data, domain)}")
