"""Re-checking any certificate: of an equivalence, or of a claim."""

import json
from typing import Any

from ...specs.errors import InputError, LimitError, UndecidedError, quiet
from ...specs.files.rulekeys import word_from
from ...specs.machines.acceptor import Acceptor
from ...specs.machines.base import Machine
from ...specs.machines.network import EPSILON, Network
from ...specs.machines.operations import Arcs
from ...specs.notation.syntax import RuleError
from ...specs.notation.wordpatterns import read_pattern
from ...specs.sounds.charts import Chart
from ...specs.sounds.given import ChartLike, optional_chart
from ...specs.sounds.identity import Speller
from .. import checker
from ..alphabets.scopes import describe
from ..compiling.grammars import as_machine, as_machines, network_of
from ..proof.certificates import Accepted, Check, about, as_read, read_certificate, treats_alike
from .claims import claim_over_all_sounds
from .definitions import mismatch, spelled_out, vocabulary_from
from .subjects import KINDS, Subject, claim_vocabulary, question_of, subject_of


def _network(data: Any) -> Network:
    graph = checker.MachineOnDomain(data, None)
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


def _stored(accepted: Accepted) -> Subject:
    certificate, claim = accepted.data, accepted.data["claim"]
    json.dumps(claim, ensure_ascii=False).encode()  # JSON can hold what is no text.
    checker.demand(
        claim["kind"] in KINDS and certificate["direction"] == "left", "its claim is unknown"
    )
    if accepted.is_relation:
        plain = not (accepted.statement.subset or accepted.statement.weighted)
        checker.demand(claim["kind"] == "never" and plain, "its claim is unknown")
        machine = accepted.relation("left")
    else:
        machine = _network(
            claim["machine"] if claim["kind"] == "reversible" else certificate["left"]
        )
    again = _network(claim["again"]) if "again" in claim else None
    checker.demand(again is None or claim["kind"] == "idempotent", "its claim is unknown")
    if claim["kind"] != "never":
        return Subject(claim["kind"], machine, again)
    vocabulary = vocabulary_from(claim)
    pattern = read_pattern(claim["pattern"], vocabulary, absent=True)
    # It may name segments that the machine neither reads nor writes.
    machine = machine.with_table(machine.table, word_from(claim["segments"]))
    return Subject("never", machine, None, pattern, vocabulary)


def _reduces(
    accepted: Accepted,
    subject: Subject,
    domain: Acceptor | None,
    speller: Speller,
    inputs: bool = False,
) -> bool:
    """Whether the equivalence that is proved is the one to which the claim reduces."""
    return accepted.mismatch(subject.sides(domain), domain, speller, inputs) is None


def _by_itself(accepted: Accepted, subject: Subject) -> Check:
    if not _reduces(accepted, subject, accepted.domain, Speller.of(subject.machine.symbols)):
        return Check(False, "it is sound, but does not prove its claim about its machine")
    reason = f"for {accepted.own_scope()}, {subject.wording()}"
    if subject.pattern is not None:
        reason += spelled_out(subject.pattern, subject.machine.symbols)
    if subject.again is not None:
        reason += " (as far as the certificate's second machine is that grammar; name it to check)"
    return Check(True, reason)


def _about(
    accepted: Accepted,
    stored: Subject,
    machine: Machine,
    chart: Chart | None,
) -> Check:
    text, borrowed, domain = stored.pattern and stored.pattern.text, False, accepted.domain
    if stored.vocabulary is not None:
        own = claim_vocabulary(machine, chart)
        if other := mismatch(stored.vocabulary, own, stored.machine.symbols):
            return Check(False, f"it is sound, but its {other} is not this grammar's")
        if own.chart is None:
            chart, borrowed = stored.vocabulary.chart, True
    if machine.has_wildcards:
        # The proof's representatives covered every symbol that it does not mention.
        table = network_of(machine).table
        read = table.used(table.reads).intersection(machine.alphabet)
        if not read <= accepted.mentioned:
            return Check(False, "it is sound, but not about this machine")
    # The symbols that stand for all others need not be the same in every release.
    sampled = domain is None and (machine.has_wildcards or machine.is_open)
    within = accepted.own_words() if sampled else domain
    question = question_of(machine, stored.kind, text, chart, within)
    setting, subject, within = question.setting, subject_of(question), question.domain
    if not _reduces(accepted, subject, within, setting.speller, inputs=machine.is_open):
        return Check(False, "it is sound, but does not prove its claim about this machine")
    domain = as_read(domain, setting.machines)
    literal = domain is not None and (setting.groups or not treats_alike(domain, setting.others))
    scope = describe(domain) if domain and literal else setting.scope_on(domain)
    if sampled:
        try:
            claim = claim_over_all_sounds(machine, stored.kind, text, chart, None)
            if not claim:
                return Check(
                    False, "it is sound, but leaves out sounds for which the claim is false"
                )
            checker.check(claim.certificate())
            scope = claim.scope
        except (UndecidedError, LimitError):  # Each symbol then stands only for itself.
            scope = accepted.own_scope()
    reason = f"for {scope}, {subject.wording()}"
    if borrowed and subject.pattern is not None:
        reason += spelled_out(subject.pattern, subject.machine.symbols)
    return Check(True, reason)


def _claim(accepted: Accepted, machine: Any, chart: Chart | None) -> Check:
    try:
        stored = _stored(accepted)
    except LimitError:
        raise
    except (LookupError, TypeError, ValueError, AttributeError, InputError) as error:
        return Check(False, f"its claim is malformed ({error})")
    if machine is None:
        return _by_itself(accepted, stored)
    machine = as_machine(machine)
    try:
        return _about(accepted, stored, machine, chart)
    except RuleError as error:
        return Check(False, f"its claim has no meaning for this machine ({error})")
    except UndecidedError as error:
        if not error.outputs:
            raise
        return Check(False, f"it is sound, but about a function, and {error}")


def check_certificate(
    certificate: Any, left: Any = None, right: Any = None, *, features: ChartLike | None = None
) -> Check:
    """Re-check a certificate.

    Args:
        certificate: Its data, or its path.
        left: A machine, to check also that the certificate is about it.
        right: For an equivalence, the second machine.
        features: The chart that a claim was made with, if that is not the machine's own.

    Returns:
        A result that is true if the certificate is valid. Its `reason` is what was proved, or why
        it was rejected.

    Raises:
        InputError: The file cannot be read, or an equivalence is given only one machine.

    Example:
        >>> check_certificate(prove("polish-raising", never="d #").certificate()).valid
        True
    """
    data = read_certificate(certificate)
    is_claim = isinstance(data, dict) and "claim" in data
    if not is_claim and (left is None) != (right is None):
        raise InputError("give both machines or neither")
    try:
        accepted = Accepted(data)
        if right is not None:
            return about(accepted, *as_machines(left, right))
        if is_claim:
            with quiet():
                return _claim(accepted, left, optional_chart(features))
    except checker.RejectedError as error:
        return Check(False, str(error))
    flags = ", with flag diacritics compared as symbols" if accepted.statement.flags else ""
    return Check(True, accepted.statement.sentence(accepted.own_scope()) + flags)
