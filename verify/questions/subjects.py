"""Claims about all of a grammar's words. Each is reduced to an equivalence of two machines:

never       the grammar, and the grammar followed by a filter against the pattern
idempotent  the grammar, and the grammar twice
reversible  the grammar followed by its inverse, and the identity on its inputs
functional  the grammar and itself, since a proof about functions shows that each has one output
"""

from typing import Any, NamedTuple

from ...specs.machines.acceptor import Acceptor
from ...specs.machines.base import Machine
from ...specs.machines.graph import unfolded
from ...specs.machines.lexicon import on_common_inputs
from ...specs.machines.network import Network, from_table
from ...specs.machines.outputs import not_a_function
from ...specs.notation.wordpatterns import Vocabulary, WordPattern, read_pattern, vocabulary_of
from ...specs.rules.grammar import rules_of
from ...specs.sounds.charts import Chart
from ..alphabets.inventories import Effort
from ..alphabets.setting import Setting
from ..alphabets.stages import Asked
from ..compiling.grammars import graph_of, in_turn, inputs_of, network_of
from ..proof.branching import branches
from ..proof.confined import confined
from ..proof.domains import read_domain, setting_for
from ..proof.functions.delays import two_outputs
from ..proof.functions.invariants import Proof
from ..proof.listed import table_on, tabulated
from ..proof.relations.comparison import RelationProof
from .vacuity import check_claim, note_sequences

_LARGE_ARCS = 200_000
KINDS = ("never", "idempotent", "reversible", "functional")


class Subject(NamedTuple):
    """What a claim is about, as machines without wildcards."""

    kind: str
    machine: Network
    again: Network | None = None
    """What is applied to the outputs, if not the machine itself."""
    pattern: WordPattern | None = None
    vocabulary: Vocabulary | None = None
    """What the pattern was read with."""
    is_relation: bool = False

    def sides(self, domain: Acceptor | None) -> tuple[Network, Network]:
        machine = self.machine
        if self.pattern is not None:
            return machine, in_turn(machine, self.pattern.avoided(machine.symbols))
        if self.kind == "functional":
            return machine, machine
        if self.kind == "idempotent":
            return machine, in_turn(machine, self.again or machine)
        machine = in_turn(domain, machine) if domain else machine
        inverse = from_table(machine.flagless.inverse())
        return in_turn(machine, inverse), unfolded(inputs_of(machine))

    def wording(self) -> str:
        return wording(self.kind, self.pattern)


def wording(kind: str, pattern: WordPattern | None) -> str:
    if pattern is not None:
        return f"no output contains {pattern.text}"
    if kind == "idempotent":
        return "applying the grammar to its own output changes nothing"
    if kind == "functional":
        return "no input has two outputs"
    return "no two inputs have the same output"


def claim_vocabulary(machine: Machine, chart: Chart | None) -> Vocabulary:
    """A claim speaks of the outputs, with the grammar's own classes."""
    sounds = {*machine.sounds(), *machine.output_alphabet}
    return vocabulary_of([rules_of(machine) or machine], sounds, chart)


class ClaimQuestion(NamedTuple):
    """A claim over one alphabet."""

    kind: str
    setting: Setting
    domain: Acceptor | None
    pattern: WordPattern | None
    vocabulary: Vocabulary | None


def question_of(
    machine: Machine,
    kind: str,
    never: str | None,
    chart: Chart | None,
    domain: Any,
    effort: Effort = Effort.FULL,
) -> ClaimQuestion:
    within = None if domain is None else read_domain(domain, [machine], chart=chart)
    machine = machine if within is None else on_common_inputs(machine, within)
    vocabulary = pattern = None
    if never is not None:
        vocabulary = claim_vocabulary(machine, chart)
        pattern = read_pattern(never, vocabulary, absent=True)
        check_claim(pattern, vocabulary, machine)
        note_sequences(pattern, (within and within.listed) or ())
    asked = Asked(kind != "never", passes=1 + (kind == "idempotent"), merging=kind == "reversible")
    setting, allowed = setting_for(machine, within, claim=pattern, asked=asked, effort=effort)
    return ClaimQuestion(kind, setting, allowed, pattern, vocabulary)


def subject_of(question: ClaimQuestion) -> Subject:
    kind, setting, allowed, pattern, vocabulary = question
    (whole,), (first,), (given,) = setting.machines, tabulated(setting).machines, setting.given
    again = None
    if kind == "idempotent":
        grammar = setting.originals[0] if given.has_wildcards else whole
        second = grammar.for_outputs(first.output_alphabet)
        if first is not whole and allowed and allowed.listed is not None:
            outputs = {output for word in allowed.listed for output in first.all_outputs(word)}
            second = table_on(second, outputs)
        elif first is not whole:
            second = confined(second, from_table(network_of(first).flagless.inverse()))
        again = None if second is first else network_of(second)
    network = network_of(first).unweighted()
    if first is not whole:  # A pattern may name what the rules write for other words.
        network = network.with_table(network.table, {*network.alphabet, *whole.output_alphabet})
    # A pattern is sought path by path, which needs no function, and suits large machines.
    relation = kind == "never" and (
        branches(first) or network.has_flags or network.size > _LARGE_ARCS
    )
    if not relation and (twice := two_outputs(graph_of(first).restricted(allowed))):
        if kind != "never":
            raise not_a_function(twice.word, twice[1:])
        relation = True
    return Subject(kind, network, again, pattern, vocabulary, relation)


def proof_of_claim(subject: Subject, domain: Acceptor | None) -> Proof | RelationProof:
    left, right = subject.sides(domain)
    if subject.is_relation:
        return RelationProof(left, right, domain)
    return Proof(graph_of(left), graph_of(right), domain, "left")
