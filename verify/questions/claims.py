"""Claims about all of a grammar's words. Each is reduced to an equivalence of two machines:

never       the grammar, and the grammar followed by a filter against the pattern
idempotent  the grammar, and the grammar twice
reversible  the grammar followed by its inverse, and the identity on its inputs
"""

import dataclasses
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from ...specs.errors import InputError, UndecidedError, listing, note
from ...specs.files.rulekeys import chart_data, chart_from, with_marks
from ...specs.graphs import Walk
from ...specs.machines.base import Machine
from ...specs.machines.lexicon import LexiconGrammar
from ...specs.machines.network import Network, fresh_symbols, not_a_function, unfolded
from ...specs.machines.transducer import Transducer, acceptor
from ...specs.rules.derivations import rules_of
from ...specs.rules.grammar import RuleGrammar
from ...specs.rules.patterns import EDGE, Scanner, passing
from ...specs.rules.scope import Scope
from ...specs.rules.syntax import Symbol, leaves, parse_pattern
from ...specs.sounds.charts import Chart, ChartLike, optional_chart
from ...specs.sounds.segments import nfc
from ...specs.words import Word, show
from ..openfst.compiling import as_machine, compose
from ..proof.delays import two_outputs
from ..proof.domains import all_words, closed, describe, pattern_scope
from ..proof.graph import graph_of
from ..proof.invariants import Proof, graph_data
from .inverses import invert
from .languages import inputs_of, inverse, within

KINDS = ("never", "idempotent", "reversible")


class Pattern(NamedTuple):
    """A pattern with all that is needed to read it."""

    text: str
    classes: Mapping[str, Word]
    groups: Mapping[str, Word]
    chart: Chart | None
    transparent: Word

    def data(self) -> dict[str, Any]:
        chart = self.chart
        return {
            "pattern": self.text,
            "classes": {name: list(members) for name, members in self.classes.items()},
            "groups": {name: list(features) for name, features in self.groups.items()},
            "features": chart and chart_data(chart),
            "marks": chart.marks_data() if chart and chart.marks else None,
            "transparent": list(self.transparent),
        }

    @classmethod
    def of(cls, data: Mapping[str, Any]) -> "Pattern":
        chart = with_marks(data["features"] and chart_from(data["features"]), data["marks"])
        return cls(data["pattern"], data["classes"], data["groups"], chart, data["transparent"])

    def avoided(self, alphabet: Word) -> Transducer:
        """The words that do not contain it."""
        scope = Scope({*alphabet, *self.transparent}, self.classes, self.chart)
        scope.groups, scope.declared = {g: tuple(f) for g, f in self.groups.items()}, True
        named = {leaf.name for leaf in leaves(parse_pattern(self.text)) if isinstance(leaf, Symbol)}
        scope.segments |= {name for name in named - set(self.classes) if scope.describes(name)}
        body = (scope.patterns(self.text, frozenset(alphabet)),)
        for message in scope.notes:
            note(message)
        scanner = Scanner([passing(body, frozenset(self.transparent) - named, "right")])
        walk = Walk("the pattern", scanner.start)
        rows = [
            {} if scanner.matches[q] else {s: walk.visit(scanner.step(q, s)) for s in alphabet}
            for q in walk
        ]
        ends = [(scanner.matches[q], scanner.matches[scanner.step(q, EDGE)]) for q in walk.nodes]
        if not any(map(any, ends)):
            note(f"no word over the grammar's segments contains {self.text!r}, whatever the rules")
        return acceptor(rows, [n for n, found in enumerate(ends) if not any(found)])


class Subject(NamedTuple):
    """What a claim is about, as machines without wildcards."""

    kind: str
    machine: Network
    again: Network | None = None
    """What is applied to the outputs, if not the machine itself."""
    pattern: Pattern | None = None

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
class Claim:
    """True if it holds on `scope`; if not, it has a counterexample."""

    kind: str
    statement: str
    scope: str
    counterexample: Failure | None
    _evidence: tuple[Subject, Proof] | None = field(default=None, repr=False, compare=False)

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
        claim |= subject.pattern.data() if subject.pattern else {}
        claim |= {"segments": list(subject.machine.symbols)} if subject.pattern else {}
        claim |= {"machine": graph_data(graph_of(subject.machine))} if self.kind == KINDS[2] else {}
        claim |= {"again": graph_data(graph_of(subject.again))} if subject.again else {}
        return {**(proof.certificate() or {}), "claim": claim}

    def __str__(self) -> str:
        if (found := self.counterexample) is None:
            return f"Proved for {self.scope}: {self.statement}."
        lines = [f"Refuted for {self.scope}: it is false that {self.statement}."]
        lines.append(f"  /{show(found.input)}/ → [{show(found.output)}]")
        if self.kind == "idempotent":
            again = found.second_output
            lines[-1] += f" → [{show(again)}]" if again is not None else ", which has no output"
        if found.second_input is not None:
            lines.append(f"  /{show(found.second_input)}/ → [{show(found.output)}]")
        return "\n".join(lines)


def _second_pass(machine: Machine) -> Machine:
    """Rules apply to their own outputs even where the inventory does not list those."""
    phonology = machine.phonology if isinstance(machine, LexiconGrammar) else machine
    if isinstance(phonology, RuleGrammar):
        return phonology.over(phonology.output_alphabet)
    return closed(phonology, machine.output_alphabet)


def _pattern(text: str, machine: Machine, chart: Chart | None) -> Pattern:
    rules, sounds = rules_of(machine), {*machine.sounds(), *machine.output_alphabet}
    guides = [RuleGrammar(sorted(sounds), [], chart=chart)] if chart else []
    scope = pattern_scope(sounds, [*guides, rules or machine])
    classes = {
        n: tuple(sorted(scope.matching(t, frozenset(sounds), {}))) for n, t in scope.classes.items()
    }
    transparent = rules.source.transparent if rules else ()
    return Pattern(nfc(text), classes, scope.groups, scope.chart, transparent)


def subject_of(
    machine: Machine, kind: str, never: str | None, chart: Chart | None, domain: Transducer | None
) -> tuple[Machine, Subject, str]:
    """The machine without wildcards, the claim about it, and the words that this covers."""
    scope = all_words(machine.alphabet)
    if isinstance(machine, LexiconGrammar):
        scope = "all the words of the lexicon"
    if machine.has_wildcards:
        known = {*machine.alphabet, *(domain.alphabet if domain else ())}
        names = [
            leaf.name for leaf in leaves(parse_pattern(never or "")) if isinstance(leaf, Symbol)
        ]
        known |= set(chart.spelled_like(known).segments) if chart else set(names)
        others = fresh_symbols(known, 2)
        machine = closed(machine, {*known, *others})
        scope = f"all words over any symbols ({listing(others)} stand for those not named)"
    if domain is not None:
        partly = not set(domain.alphabet) <= set(machine.alphabet)
        scope = describe(domain) + f", as far as it lies in {scope}" * partly
    second = _second_pass(machine) if kind == "idempotent" else machine
    subject = Subject(
        kind,
        compose(machine),
        None if second is machine else compose(second),
        None if never is None else _pattern(never, machine, chart),
    )
    return machine, subject, scope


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
    if the machine has none. Raises `UndecidedError` if the machine is not a function.
    """
    asked = [
        k for k, on in zip(KINDS, (never is not None, idempotent, reversible), strict=True) if on
    ]
    if len(asked) != 1:
        raise InputError("make exactly one claim: never, idempotent or reversible")
    machine, allowed = within(domain, as_machine(machine))
    machine, subject, scope = subject_of(
        machine, asked[0], never, optional_chart(features), allowed
    )
    own = graph_of(machine)
    if twice := two_outputs(own.restricted(allowed)[0] if allowed else own):
        raise not_a_function(twice.word, twice[1:])
    left, right = subject.sides(allowed)
    proof = Proof(graph_of(left), graph_of(right), allowed, "left")
    claim = Claim(subject.kind, subject.wording(), scope, None, (subject, proof))
    if (word := proof.comparison.shortest_difference()) is None:
        return claim
    failure = Failure(word, output := machine(word))
    if output is None:
        raise UndecidedError(
            f"/{show(word)}/ has no output after all; this is a fault in phonocert"
        )
    if reversible:
        sources = invert(machine, output, domain=allowed, most=2).inputs
        failure = dataclasses.replace(failure, second_input=next(s for s in sources if s != word))
    elif idempotent:
        failure = dataclasses.replace(failure, second_output=_second_pass(machine)(output))
    return dataclasses.replace(claim, counterexample=failure, _evidence=None)
