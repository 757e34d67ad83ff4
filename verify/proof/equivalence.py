"""Whether two machines are the same function."""

import functools
import os
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from ...specs.errors import LimitError, UndecidedError, note, quiet
from ...specs.machines.base import Machine
from ...specs.machines.features import FeatureGrammar
from ...specs.machines.lexicon import on_common_inputs
from ...specs.machines.transducer import Transducer, reduced
from ...specs.rules.comparing import comparison_lines, derivation_html
from ...specs.rules.derivations import rules_of
from ...specs.showing import Record, Shown, html_table, panel, paragraphs
from ...specs.words import Direction, Word, align, show, width
from ..alphabets.setting import Setting, one_alphabet
from ..openfst.compiling import as_machines, compiled
from .cascades import compare_cascades
from .domains import accepted, as_domain
from .featurewise import Featurewise, wrong_feature
from .gaps import gap_notes
from .graph import Graph, graph_of, own_direction
from .invariants import Proof
from .opinion import confirm, trial_words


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
class Verdict(Shown):
    """True if the machines are equivalent on `scope`; if not, it has a counterexample."""

    counterexample: Counterexample | None
    scope: str
    notes: tuple[str, ...] = ()
    _proof: Callable[[], Proof] | None = field(default=None, repr=False, compare=False)
    shortest: bool = True
    """False if a shorter counterexample may exist, which only happens for very long cascades."""
    _machines: tuple[Machine, ...] = field(default=(), repr=False, compare=False)
    _names: tuple[str, str] = field(default=("left", "right"), repr=False, compare=False)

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

    def rows(self) -> list[Record]:
        """The counterexample, if there is one."""
        found = self.counterexample
        return [{k: show(getattr(found, k)) for k in ("input", "left", "right")}] if found else []

    def __str__(self) -> str:
        found, lines = self.counterexample, [self.text(*self._names)]
        if found and self._machines:
            lines += comparison_lines(self._machines, self._names, found.input)
        return "\n".join(lines)

    def _repr_html_(self) -> str:
        keys = (
            ("input", *self._names)
            if len({"input", *self._names}) == 3
            else ("input", "left", "right")
        )
        rows = [dict(zip(keys, row.values(), strict=True)) for row in self.rows()]
        parts = [paragraphs(self.text().splitlines()[:1]), html_table(rows), paragraphs(self.notes)]
        for machine, name in zip(self._machines, self._names, strict=False):
            if table := self.counterexample and derivation_html(
                machine, [self.counterexample.input]
            ):
                parts += [paragraphs([f"Derivation in {name}:"]), table]
        return panel(parts, self.equivalent)


def _graphs(left: Machine, right: Machine) -> tuple[Graph, Graph, Direction]:
    directions = {own_direction(left), own_direction(right)}
    direction = "right" if directions - {None} == {"right"} else "left"
    machines = [left, right]
    flat = [compiled(machine) for machine in machines]
    # Read from opposite edges, every state of one can meet every state of the other.
    if directions == {"left", "right"} and flat[0].states * flat[1].states > 2_000:
        machines = [reduced(machine) for machine in flat if isinstance(machine, Transducer)]
    return graph_of(machines[0], direction), graph_of(machines[1], direction), direction


def proof_of(setting: Setting) -> Proof:
    """Compile the two machines, and hold them against each other."""
    *graphs, direction = _graphs(*setting.machines)
    within = setting.domain and accepted(setting.domain, direction)
    return Proof(graphs[0], graphs[1], within, direction, setting.others)


def _itself(proof: Proof) -> Proof:
    return proof


def equivalent(left: Any, right: Any, *, domain: Any = None) -> Verdict:
    """Decide whether two machines are the same function, with a shortest counterexample if not.

    A `domain` is a machine (its inputs), an iterable of words, or a pattern in the rule
    notation. Raises `UndecidedError` if either machine is not a function there.
    """
    one, other = as_machines(left, right)
    machines = [on_common_inputs(one, other), on_common_inputs(other, one)]
    within = None if domain is None else as_domain(domain, machines)
    machines = [on_common_inputs(m, within) for m in machines] if within else machines
    verdict = _compared(one_alphabet(machines, within))
    return replace(verdict, _machines=tuple(machines), _names=names_of(left, right))


def names_of(left: Any, right: Any) -> tuple[str, str]:
    """What a verdict calls two machines: by their files, if it was given those."""
    if not all(isinstance(given, str | os.PathLike) for given in (left, right)):
        return "left", "right"
    short = Path(left).name, Path(right).name
    return short if short[0] != short[1] else (str(left), str(right))


def _compared(setting: Setting) -> Verdict:
    left, right = setting.machines
    if (finding := compare_cascades(left, right, setting.domain)) is not None:
        if finding.word is None:
            return _confirmed(setting, functools.partial(proof_of, setting))
        return _refuted(setting, finding.word, finding.shortest)
    try:
        proof = proof_of(setting)
    except UndecidedError:
        if (word := _by_feature(setting)) is None:
            raise
        return _refuted(setting, word)
    if (word := proof.shortest_difference()) is None:
        return _confirmed(setting, functools.partial(_itself, proof))
    return _refuted(setting, word)


def _differ(setting: Setting, word: Word) -> bool:
    one, other = setting.output(0, word), setting.output(1, word)
    return one != other and setting.sounds(one) != setting.sounds(other)


def _confirmed(setting: Setting, proof: Callable[[], Proof]) -> Verdict:
    """The verdict for a proof, once a second opinion agrees."""
    domain = setting.domain and accepted(setting.domain, "left")
    words = trial_words(setting, domain)
    confirm("the two are equivalent", words, functools.partial(_differ, setting))
    if any(m.has_wildcards and m.report.get("alphabet_from_arcs") for m in setting.originals):
        note(
            "AT&T text leaves out the symbols that a machine forbids, so its wildcards were "
            "taken to cover all that are on no arc; the tool's binary file keeps them"
        )
    ruled = all(map(rules_of, setting.originals))
    notes = gap_notes(setting, domain, "in either grammar") if ruled else ()
    return Verdict(None, setting.scope_on(domain), notes, proof)


def _refuted(setting: Setting, word: Word, shortest: bool = True) -> Verdict:
    """Replay a counterexample on the original machines before it is believed."""
    if not _differ(setting, word):
        raise UndecidedError(
            f"the compiled machines differ on /{show(word)}/, but the originals agree there; "
            "this is a fault in phonocert"
        )
    with quiet():
        word = setting.example(word, functools.partial(_differ, setting))
    (left, right), one, other = setting.originals, setting.output(0, word), setting.output(1, word)
    feature = wrong_feature(left, word, other) or wrong_feature(right, word, one)
    reasons = filter(None, (machine.why_no_output(word) for machine in setting.originals))
    notes = [f"{why[0].upper()}{why[1:]}." for why in reasons]
    notes += setting.spelling_notes((*word, *(one or ()), *(other or ())))
    if setting.domain is None and not notes and None in (one, other):
        notes.append(
            "Only one machine accepts this input; --domain compares them on chosen inputs."
        )
    if not shortest:
        notes.append("This counterexample is not known to be a shortest one.")
    scope = setting.scope_on(setting.domain and accepted(setting.domain, "left"))
    return Verdict(Counterexample(word, one, other, feature), scope, tuple(notes), None, shortest)


def _by_feature(setting: Setting) -> Word | None:
    """Refute a feature grammar that cannot be compiled, by a word that one feature gets wrong."""
    left, right = setting.machines
    grammar, target = (left, right) if isinstance(left, FeatureGrammar) else (right, left)
    if not isinstance(grammar, FeatureGrammar):
        return None
    found = Featurewise(target, setting.domain or target).mismatch(grammar)
    return None if found is None or grammar(found) == target(found) else found


def assert_equivalent(left: Any, right: Any, *, domain: Any = None) -> None:
    """For tests: fail with the counterexample unless the machines are equivalent."""
    __tracebackhide__ = True
    if not (verdict := equivalent(left, right, domain=domain)):
        raise AssertionError(verdict.text())
