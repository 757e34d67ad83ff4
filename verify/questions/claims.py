"""Claims about all of a grammar's words. Each is reduced to an equivalence of two machines:

never       the grammar, and the grammar followed by a filter against the pattern
idempotent  the grammar, and the grammar twice
reversible  the grammar followed by its inverse, and the identity on its inputs
"""

import dataclasses
import functools
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from ...specs.errors import InputError, UndecidedError, quiet
from ...specs.machines.base import Machine
from ...specs.machines.lexicon import LexiconGrammar, on_common_inputs
from ...specs.machines.network import Network, closed, has_flags, unfolded, unweighted
from ...specs.machines.outputs import not_a_function
from ...specs.machines.transducer import Transducer
from ...specs.rules.comparing import derivation_html, derivation_lines
from ...specs.rules.derivations import rules_of
from ...specs.rules.grammar import RuleGrammar
from ...specs.rules.wordpatterns import Vocabulary, WordPattern, read_pattern, vocabulary_of
from ...specs.showing import Record, Shown, html_table, panel, paragraphs
from ...specs.sounds.charts import Chart, ChartLike, optional_chart
from ...specs.words import Word, show
from ..alphabets.setting import Setting, is_open
from ..openfst.compiling import as_machine, compose
from ..proof.branching import branches, size_of
from ..proof.delays import two_outputs
from ..proof.domains import as_domain, word_list
from ..proof.gaps import gap_notes
from ..proof.graph import graph_of
from ..proof.invariants import Proof, graph_data
from ..proof.opinion import confirm, trial_words
from ..proof.relations import RelationProof
from .definitions import vocabulary_data
from .inverses import sources
from .languages import first_words, inputs_of, intersection, inverse, scope_of, setting_for

_LARGE_ARCS = 200_000
KINDS = ("never", "idempotent", "reversible")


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

    def sides(self, domain: Transducer | None) -> tuple[Network, Network]:
        machine = self.machine
        if self.pattern is not None:
            return machine, compose(machine, self.pattern.avoided(machine.symbols))
        if self.kind == "idempotent":
            return machine, compose(machine, self.again or machine)
        machine = compose(domain, machine) if domain else machine
        return compose(machine, inverse(machine)), unfolded(inputs_of(machine))

    def wording(self) -> str:
        if self.pattern is not None:
            return f"no output contains {self.pattern.text}"
        if self.kind == "idempotent":
            return "applying the grammar to its own output changes nothing"
        return "no two inputs have the same output"


@dataclass(frozen=True)
class Failure:
    """A shortest input on which a claim fails, with its output."""

    input: Word
    output: Word | None
    second_input: Word | None = None
    """Another input with that output."""
    second_output: Word | None = None
    """What the grammar makes of that output."""


@dataclass(frozen=True)
class Claim(Shown):
    """True if it holds on `scope`; if not, it has a counterexample."""

    kind: str
    statement: str
    scope: str
    counterexample: Failure | None
    _evidence: tuple[Subject, Proof | RelationProof] | None = field(
        default=None, repr=False, compare=False
    )
    notes: tuple[str, ...] = ()
    _machine: Machine | None = field(default=None, repr=False, compare=False)

    @property
    def holds(self) -> bool:
        return self.counterexample is None

    def __bool__(self) -> bool:
        return self.holds

    def certificate(self) -> dict[str, Any] | None:
        """The proof as JSON data for `check_certificate`; `None` if the claim is false."""
        if self._evidence is None:
            return None
        subject, proof = self._evidence
        claim: dict[str, Any] = {"kind": subject.kind}
        if subject.pattern and subject.vocabulary:
            claim |= {"pattern": subject.pattern.text, "segments": list(subject.machine.symbols)}
            claim |= vocabulary_data(subject.vocabulary)
        claim |= {"machine": graph_data(graph_of(subject.machine))} if self.kind == KINDS[2] else {}
        claim |= {"again": graph_data(graph_of(subject.again))} if subject.again else {}
        return {**(proof.certificate() or {}), "claim": claim}

    def rows(self) -> list[Record]:
        """The words that refute it."""
        if (found := self.counterexample) is None:
            return []
        again = {"second_output": show(found.second_output)} if self.kind == "idempotent" else {}
        return [{"input": show(w), "output": show(found.output), **again} for w in self._words]

    @property
    def _words(self) -> list[Word]:
        found = self.counterexample
        return [w for w in (found.input, found.second_input) if w is not None] if found else []

    def _repr_html_(self) -> str:
        output = self.counterexample and self.counterexample.output
        derived = derivation_html(self._machine, self._words, output) if self._machine else ""
        title = paragraphs([str(self).splitlines()[0], *self.notes])
        return panel([title, html_table(self.rows()), derived], self.holds)

    def __str__(self) -> str:
        if (found := self.counterexample) is None:
            return "\n".join([f"Proved for {self.scope}: {self.statement}.", *self.notes])
        lines = [f"Refuted for {self.scope}: it is false that {self.statement}."]
        lines.append(f"  /{show(found.input)}/ → [{show(found.output)}]")
        if self.kind == "idempotent":
            again = found.second_output
            lines[-1] += f" → [{show(again)}]" if again is not None else ", which has no output"
        if found.second_input is not None:
            lines.append(f"  /{show(found.second_input)}/ → [{show(found.output)}]")
        lines += (
            derivation_lines(self._machine, self._words, "", found.output) if self._machine else []
        )
        return "\n".join(lines)


def _second_pass(machine: Machine, first: Machine) -> Machine:
    """The machine for the outputs of a `first` pass. Rules apply to their own outputs even where
    the inventory does not list those."""
    phonology = machine.phonology if isinstance(machine, LexiconGrammar) else machine
    if isinstance(phonology, RuleGrammar):
        return phonology.over(first.output_alphabet)
    return closed(phonology, first.output_alphabet)


def claim_vocabulary(machine: Machine, chart: Chart | None) -> Vocabulary:
    """A claim speaks of the outputs, with the grammar's own classes."""
    sounds = {*machine.sounds(), *machine.output_alphabet}
    return vocabulary_of([rules_of(machine) or machine], sounds, chart)


def subject_of(
    machine: Machine, kind: str, never: str | None, chart: Chart | None, domain: Any
) -> tuple[Setting, Subject, Transducer | None]:
    """A claim over one alphabet, and the acceptor of its domain."""
    within = None if domain is None else as_domain(domain, [machine], chart=chart)
    machine = machine if within is None else on_common_inputs(machine, within)
    vocabulary = pattern = None
    if never is not None:
        vocabulary = claim_vocabulary(machine, chart)
        pattern = read_pattern(never, vocabulary, absent=True)
    passes, merging = 1 + (kind == "idempotent"), kind == "reversible"
    setting, allowed = setting_for(machine, within, claim=pattern, passes=passes, merging=merging)
    (first,) = setting.machines
    again = None
    if kind == "idempotent":
        second = _second_pass(setting.originals[0] if machine.has_wildcards else first, first)
        again = None if second is first else compose(second)
    network = unweighted(compose(first))
    # A pattern is sought path by path, which needs no function, and suits large machines.
    relation = kind == "never" and (
        branches(first) or has_flags(network) or size_of(network) > _LARGE_ARCS
    )
    if not relation:
        own = graph_of(first)
        if twice := two_outputs(own.restricted(allowed)[0] if allowed else own):
            if kind != "never":
                raise not_a_function(twice.word, twice[1:])
            relation = True
    return setting, Subject(kind, network, again, pattern, vocabulary, relation), allowed


def proof_of_claim(subject: Subject, domain: Transducer | None) -> Proof | RelationProof:
    left, right = subject.sides(domain)
    if subject.is_relation:
        return RelationProof(left, right, domain)
    return Proof(graph_of(left), graph_of(right), domain, "left")


def _again(setting: Setting) -> Machine:
    """What `apply` would run on an output."""
    (machine,), (finite,) = setting.originals, setting.machines
    return machine if machine.has_wildcards or is_open(machine) else _second_pass(machine, finite)


def _breaker(setting: Setting, subject: Subject) -> Callable[[Word], bool]:
    """Tells by running a word whether it breaks the claim. For `reversible`, it does if an earlier
    word had its output."""
    machine, earlier = setting.originals[0], dict[Word | None, Word]()
    again = functools.cache(lambda: _again(setting))

    def breaks(word: Word) -> bool:
        if subject.pattern is not None:
            return any(map(subject.pattern.is_in, machine.all_outputs(word)))
        if (output := machine(word)) is None:
            return False
        if subject.kind == "idempotent":
            return setting.sounds(again()(output)) != setting.sounds(output)
        return earlier.setdefault(setting.sounds(output), word) != word

    return breaks


def _failure(
    setting: Setting, subject: Subject, word: Word, output: Word | None, domain: Transducer | None
) -> Failure:
    """Replay the word on the grammar as it was given. If that has too many outputs to list, the
    proof's `output` serves."""
    (machine,), (finite,), breaks = setting.originals, setting.machines, _breaker(setting, subject)

    @functools.cache
    def rival(word: Word) -> Word | None:
        if (output := finite(word)) is None:
            return None
        words = sources(finite, word_list([output]))
        found = first_words(intersection(words, domain) if domain else words, 2)[0]
        return next((other for other in found if other != word), None)

    if subject.kind == "reversible":
        word = setting.example(word, lambda other: rival(other) is not None)
        second = rival(word)
        if second is not None and not breaks(second) and breaks(word):
            same = setting.sounds(output := machine(word))
            second = setting.example(
                second, lambda other: other != word and setting.sounds(machine(other)) == same
            )
            return Failure(word, output, second_input=second)
    elif breaks(word):
        outputs = machine.all_outputs(word := setting.example(word, breaks))
        if subject.pattern is not None:
            return Failure(word, next(filter(subject.pattern.is_in, outputs)))
        return Failure(word, outputs[0], second_output=_again(setting)(outputs[0]))
    elif (
        output
        and subject.pattern
        and subject.pattern.is_in(output)
        and not machine.all_outputs(word).complete
    ):
        return Failure(word, output)
    raise UndecidedError(
        f"the compiled machine breaks the claim on /{show(word)}/, but the grammar does not; this "
        "is a fault in phonocert"
    )


def prove(
    machine: Any,
    *,
    never: str | None = None,
    idempotent: bool = False,
    reversible: bool = False,
    domain: Any = None,
    features: ChartLike | None = None,
) -> Claim:
    """Prove or refute one claim about all of a machine's words, or those of a domain.

    `never` is a pattern that no output contains, in the rule notation; `features` is its chart,
    if the machine has none. The other two claims raise `UndecidedError` unless it is a function.
    """
    asked = [
        k for k, on in zip(KINDS, (never is not None, idempotent, reversible), strict=True) if on
    ]
    if len(asked) != 1:
        raise InputError("make exactly one claim: never, idempotent or reversible")
    chart = optional_chart(features)
    setting, subject, allowed = subject_of(as_machine(machine), asked[0], never, chart, domain)
    proof = proof_of_claim(subject, allowed)
    claim = Claim(
        subject.kind,
        subject.wording(),
        scope_of(setting, allowed),
        None,
        _machine=setting.originals[0],
    )
    if isinstance(proof, RelationProof):
        word, output = proof.witness[:2] if proof.witness else (None, None)
    else:
        word, output = proof.comparison.shortest_difference(), None
    if word is not None:
        with quiet():
            failure = _failure(setting, subject, word, output, allowed)
        return dataclasses.replace(claim, counterexample=failure)
    confirm(claim.statement, trial_words(setting, allowed), _breaker(setting, subject))
    notes = gap_notes(setting, allowed, "and were left out")
    return dataclasses.replace(claim, _evidence=(subject, proof), notes=notes)
