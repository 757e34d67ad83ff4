"""Whether two machines are the same function."""

import functools
import html
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

from ...specs.errors import LimitError, UndecidedError, note
from ...specs.machines.base import Machine
from ...specs.machines.features import FeatureGrammar
from ...specs.machines.network import not_a_function
from ...specs.machines.transducer import Transducer, reduced
from ...specs.sounds.segments import respellings
from ...specs.words import Direction, Word, align, oriented, show, width
from ..openfst.compiling import as_machines, compiled, on_segments_of
from .cascades import compare_cascades
from .delays import two_outputs
from .domains import accepted, as_domain, closed, describe
from .featurewise import Featurewise, wrong_feature
from .fitting import fitted
from .graph import Graph, graph_of, own_direction
from .invariants import Proof


@dataclass(frozen=True)
class Counterexample:
    """An input with the two machines' outputs; `None` is "no output"."""

    input: Word
    left: Word | None
    right: Word | None
    feature: str | None = None
    """For a feature grammar held against a target: a feature that it gets wrong here."""

    def lines(self, left: str = "left", right: str = "right") -> list[str]:
        """The word and both outputs in columns, with the difference marked."""
        rows = [show(self.left), show(self.right), ""]
        if self.left is not None and self.right is not None:
            rows = ["", "", ""]
            for a, b in align(self.left, self.right):
                cells = ["·" if s is None else show((s,)) for s in (a, b)]
                size = max(map(width, cells))
                cells.append("^" * size * (a != b))
                rows = [
                    r + c + " " * (size - width(c) + 1) for r, c in zip(rows, cells, strict=True)
                ]
        names = ["input", left, right, ""]
        size = max(map(width, names))
        return [
            f"  {name}{' ' * (size - width(name))}  {row}".rstrip()
            for name, row in zip(names, [show(self.input), *rows], strict=True)
            if row
        ] + [f"  The feature [{self.feature}] comes out wrong."] * bool(self.feature)

    def __str__(self) -> str:
        return "\n".join(self.lines())


@dataclass(frozen=True)
class Verdict:
    """True if the machines are equivalent on `scope`; if not, it has a counterexample."""

    counterexample: Counterexample | None
    scope: str
    notes: tuple[str, ...] = ()
    _proof: Callable[[], Proof] | None = field(default=None, repr=False, compare=False)
    shortest: bool = True
    """False if a shorter counterexample may exist, which only happens for very long cascades."""

    @property
    def equivalent(self) -> bool:
        return self.counterexample is None

    def __bool__(self) -> bool:
        return self.equivalent

    def certificate(self) -> dict[str, Any] | None:
        """The proof as JSON data for `check_certificate`; `None` if the machines differ."""
        try:
            return None if self._proof is None else self._proof().certificate()
        except LimitError as error:
            raise LimitError(
                "the two are equivalent, but there is no certificate: it would have to hold both "
                f"grammars compiled whole, and {error}"
            ) from error

    def text(self, left: str = "left", right: str = "right") -> str:
        if self.counterexample is None:
            lines = [f"Equivalent on {self.scope}."]
        else:
            lines = [f"Not equivalent on {self.scope}. A counterexample:"]
            lines += self.counterexample.lines(left, right)
        return "\n".join([*lines, *self.notes])

    def __str__(self) -> str:
        return self.text()

    def _repr_html_(self) -> str:
        colour = "#1a7f37" if self else "#cf222e"
        style = f"border-left: 4px solid {colour}; padding-left: 0.6em"
        return f'<pre style="{style}">{html.escape(self.text())}</pre>'


def _graphs(left: Machine, right: Machine) -> tuple[Graph, Graph, Direction]:
    directions = {own_direction(left), own_direction(right)}
    direction = "right" if directions - {None} == {"right"} else "left"
    machines = [left, right]
    flat = [compiled(machine) for machine in machines]
    # Read from opposite edges, every state of one can meet every state of the other.
    if directions == {"left", "right"} and flat[0].states * flat[1].states > 2_000:
        machines = [reduced(machine) for machine in flat if isinstance(machine, Transducer)]
    return graph_of(machines[0], direction), graph_of(machines[1], direction), direction


def _proof(left: Machine, right: Machine, within: Machine | None, others: Word) -> Proof:
    *graphs, direction = _graphs(left, right)
    return Proof(graphs[0], graphs[1], within and accepted(within, direction), direction, others)


def _itself(proof: Proof) -> Proof:
    return proof


def equivalent(left: Any, right: Any, *, domain: Any = None) -> Verdict:
    """Decide whether two machines are the same function, with a shortest counterexample if not.

    A `domain` is a machine (its inputs), an iterable of words, or a pattern in the rule
    notation. Raises `UndecidedError` if either machine is not a function there.
    """
    left, right = as_machines(left, right)
    within = None if domain is None else as_domain(domain, [left, right])
    fit = fitted(left, right, within)
    one, other = fit.left, fit.right
    within = within and closed(on_segments_of(within, one), fit.alphabet)
    if (finding := compare_cascades(one, other, within)) is not None:
        scope = fit.scope_on(within and accepted(within, "left"))
        if finding.word is None:
            return Verdict(None, scope, (), functools.partial(_proof, one, other, within, ()))
        verdict = _refuted(*fit.originals, finding.word, scope, hint=domain is None)
        doubt = ("This counterexample is not known to be a shortest one.",) * (not finding.shortest)
        return replace(verdict, notes=verdict.notes + doubt, shortest=finding.shortest)
    try:
        proof = _proof(one, other, within, fit.others)
    except UndecidedError:
        if (verdict := _by_feature(one, other, within)) is None:
            raise
        return verdict
    scope, direction = fit.scope_on(proof.domain), proof.direction
    if (word := proof.comparison.shortest_difference()) is None:
        if any(m.has_wildcards and m.report.get("alphabet_from_arcs") for m in (left, right)):
            note(
                "AT&T text leaves out the symbols that a machine forbids, so its wildcards were "
                "taken to cover all that are on no arc; the tool's binary file keeps them"
            )
        return Verdict(None, scope, (), functools.partial(_itself, proof))
    for who, graph in zip(("the first machine", "the second machine"), proof.sides, strict=True):
        if twice := two_outputs(graph):
            raise not_a_function(
                oriented(twice.word, direction), [oriented(w, direction) for w in twice[1:]], who
            )
    return _refuted(*fit.originals, oriented(word, direction), scope, hint=domain is None)


def _refuted(left: Machine, right: Machine, word: Word, scope: str, hint: bool = False) -> Verdict:
    """Replay a counterexample on the original machines before it is believed."""
    one, other = left(word), right(word)
    feature = wrong_feature(left, word, other) or wrong_feature(right, word, one)
    found = Counterexample(word, one, other, feature)
    if found.left == found.right:
        raise UndecidedError(
            f"the compiled machines differ on /{show(word)}/, but the originals agree there; "
            "this is a fault in phonocert"
        )
    reasons = filter(None, (machine.why_no_output(word) for machine in (left, right)))
    notes = [f"{why[0].upper()}{why[1:]}." for why in reasons]
    alike = respellings(word, left.alphabet) | respellings(word, right.alphabet)
    notes += [f"One machine spells {a!r} what the other spells {b!r}." for a, b in alike.items()]
    if hint and not notes and None in (found.left, found.right):
        notes.append(
            "Only one machine accepts this input; --domain compares them on chosen inputs."
        )
    return Verdict(found, scope, tuple(notes))


def _by_feature(left: Machine, right: Machine, within: Machine | None) -> Verdict | None:
    """Refute a feature grammar that cannot be compiled, by a word that one feature gets wrong."""
    grammar, target = (left, right) if isinstance(left, FeatureGrammar) else (right, left)
    if not isinstance(grammar, FeatureGrammar):
        return None
    found = Featurewise(target, within or target).mismatch(grammar)
    if found is None or grammar(found) == target(found):
        return None
    return _refuted(left, right, found, describe(accepted(within or target, "left")))


def assert_equivalent(left: Any, right: Any, *, domain: Any = None) -> None:
    """For tests: fail with the counterexample unless the machines are equivalent."""
    __tracebackhide__ = True
    if not (verdict := equivalent(left, right, domain=domain)):
        raise AssertionError(verdict.text())
