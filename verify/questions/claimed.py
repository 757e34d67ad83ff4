"""What has been found about a claim."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from ...specs.machines.base import Machine
from ...specs.rules.comparing import derivation_html, derivation_lines
from ...specs.showing import Record, Shown, html_table, panel, paragraphs
from ...specs.words import Word, show
from ..alphabets.scopes import Scope, Scoped
from ..compiling.grammars import graph_of
from ..proof.functions.invariants import Proof, graph_data
from ..proof.relations.comparison import RelationProof
from ..proof.verdicts import NOT_SHORTEST, without_certificate
from .definitions import vocabulary_data
from .subjects import KINDS, Subject

WITH_SECOND_OUTPUT = ("idempotent", "functional")


@dataclass(frozen=True)
class ClaimFailure:
    """An input on which a claim fails, with its output."""

    input: Word
    output: Word | None
    second_input: Word | None = None
    """Another input with that output."""
    second_output: Word | None = None
    """What the grammar makes of that output; for `functional`, another output of the input."""


@dataclass(frozen=True)
class Claim(Shown, Scoped):
    """The result of `prove`. It is true if the claim holds.

    Attributes:
        kind: "never", "idempotent", "reversible" or "functional".
        statement: The claim in words.
        scope: The words that the answer is about.
        counterexample: An input and output that refute the claim, or `None`.
        notes: Remarks on the answer.
        shortest: False if a shorter counterexample may exist, as in a very long cascade.
    """

    kind: str
    statement: str
    scope: Scope
    counterexample: ClaimFailure | None
    _evidence: Callable[[], tuple[Subject, Proof | RelationProof]] | None = field(
        default=None, repr=False, compare=False
    )
    notes: tuple[str, ...] = ()
    _machine: Machine | None = field(default=None, repr=False, compare=False)
    shortest: bool = True

    @property
    def holds(self) -> bool:
        return self.counterexample is None

    def __bool__(self) -> bool:
        return self.holds

    def certificate(self) -> dict[str, Any] | None:
        """The proof as JSON data for `check_certificate`; `None` if the claim is false."""
        if self._evidence is None:
            return None
        with without_certificate("the claim holds", "the grammar"):
            subject, proof = self._evidence()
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
        again = (
            {"second_output": show(found.second_output)} if self.kind in WITH_SECOND_OUTPUT else {}
        )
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
        if self.kind == "functional":
            lines.append(f"  /{show(found.input)}/ → [{show(found.second_output)}]")
        if found.second_input is not None:
            lines.append(f"  /{show(found.second_input)}/ → [{show(found.output)}]")
        if not self.shortest:
            lines.append(NOT_SHORTEST)
        lines += (
            derivation_lines(self._machine, self._words, "", found.output) if self._machine else []
        )
        return "\n".join(lines)
