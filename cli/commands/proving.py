"""equiv, diff and check."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import click

from ...specs import InputError, Machine, Word
from ...specs.errors import note
from ...specs.rules.comparing import parting
from ...specs.words import show
from ...verify import Counterexample, Verdict, check_certificate, compare_analyses, diff, equivalent
from ...verify.proof.equivalence import names_of
from ...verify.questions.astext import as_text, note_on_spelling
from .. import inputs, opening
from ..grammars import store_certificate
from ..reporting import Answer, command, said

_AS_TEXT = click.option(
    "--as-text", "spelled", is_flag=True, help="Spell out the symbols that only one machine has."
)
_IGNORE_WEIGHTS = click.option(
    "--ignore-weights", is_flag=True, help="Compare the pairs, whatever they weigh."
)


def _both(first: str, second: str, spelled: bool) -> tuple[Machine, Machine]:
    machines = opening.open_both(first, second)
    if spelled and not all(machine.is_literal for machine in machines):
        raise InputError("--as-text is for two machines of other tools")
    return as_text(*machines) if spelled else machines


def _note_spelling(machines: Sequence[Machine], words: list[Word]) -> None:
    is_offered = "spelled" in click.get_current_context().params
    if is_offered and (message := note_on_spelling(machines[0], machines[1], words)):
        note(message)


def counterexample_data(found: Counterexample | None) -> dict[str, Any] | None:
    if found is None:
        return None
    feature = {"feature": found.feature} if found.feature else {}
    weights = {"weights": found.weights} if found.weights else {}
    keys = ("input", "left", "right", "left_outputs", "right_outputs")
    more = (
        {} if found.left_outputs.complete and found.right_outputs.complete else {"complete": False}
    )
    return {key: getattr(found, key) for key in keys} | feature | weights | more


def _answer(verdict: Verdict, names: tuple[str, str], certificate: str | None) -> Answer:
    lines, found = str(replace(verdict, _names=names)).splitlines(), verdict.counterexample
    parted = found and parting(verdict._machines, found.input)
    if found and verdict._machines:
        _note_spelling(verdict._machines, [found.input, found.left or (), found.right or ()])
    if certificate and verdict:
        lines += store_certificate(verdict, certificate)
    elif certificate:
        note(f"did not write {certificate}: only an equivalence has a certificate")
    data = {
        "equivalent": None if verdict and verdict.subset else verdict.equivalent,
        **({"subset": bool(verdict)} if verdict.subset else {}),
        "counterexample": counterexample_data(verdict.counterexample),
        "scope": verdict.scope,
        "all_sounds": verdict.all_sounds,
        **({"parting": {"form": parted[0], "rules": parted[1]}} if parted else {}),
        **({} if verdict.shortest else {"shortest": False}),
        "notes": [*verdict.notes, *said()],
    }
    return Answer(data, lines, 0 if verdict else 1)


def comparison_answer(
    left: Machine,
    right: Machine,
    names: tuple[str, str],
    certificate: str | None,
    subset: bool = False,
    ignore_weights: bool = False,
    **domains: Any,
) -> Answer:
    """One verdict, or for two grammars with lexicons three; the composed map decides the exit
    code."""
    options = {"subset": subset, "ignore_weights": ignore_weights}
    if any(options.values()) or not (left.reads_morphemes and right.reads_morphemes):
        verdict = equivalent(left, right, domain=domains["domain"], **options)
        return _answer(verdict, names, certificate)
    claims = compare_analyses(left, right, **domains)
    data, composed, code = _answer(claims.composition, names, certificate)
    differences = claims.lexicon_differences
    lines = [f"1. Same lexicon: {'no' if differences else 'yes'}."]
    for morpheme, forms in differences.items():
        both = (
            f"{name} {'lacks it' if f is None else f'/{show(f)}/'}"
            for name, f in zip(names, forms, strict=True)
        )
        lines.append(f"     {morpheme}: {', '.join(both)}")
    for title, verdict, text in (
        ("2. Same composed map", claims.composition, composed),
        ("3. Same phonology", claims.phonology, claims.phonology.text(*names).splitlines()),
    ):
        lines += [f"{title}: {'yes' if verdict else 'no'}.", *(f"   {line}" for line in text)]
    more = {
        "same_lexicon": not differences,
        "lexicon_differences": {m: {"left": a, "right": b} for m, (a, b) in differences.items()},
        "same_phonology": claims.phonology.equivalent,
        "phonology_counterexample": counterexample_data(claims.phonology.counterexample),
    }
    return Answer({**data, **more}, lines, code)


@command("equiv", equivalent=None, counterexample=None)
@click.argument("a")
@click.argument("b")
@click.option("--subset", is_flag=True, help="Only ask whether B keeps every pair of A.")
@_AS_TEXT
@_IGNORE_WEIGHTS
@inputs.DOMAIN
@inputs.CERTIFICATE
@inputs.MACHINE
def equiv(
    a: str, b: str, domain: str | None, certificate: str | None, spelled: bool, **options: bool
) -> Answer:
    """Decide whether two machines give every word the same outputs."""
    left, right = _both(a, b, spelled)
    within = opening.open_domain(domain, [left, right])
    return comparison_answer(left, right, names_of(a, b), certificate, **options, domain=within)


@command("diff", differences=None, complete=False)
@click.argument("old")
@click.argument("new")
@click.option(
    "--most", type=click.IntRange(min=1), default=20, show_default=True, help="How many to list."
)
@_AS_TEXT
@_IGNORE_WEIGHTS
@inputs.DOMAIN
@inputs.MACHINE
def diff_command(
    old: str, new: str, most: int, ignore_weights: bool, spelled: bool, domain: str | None
) -> Answer:
    """List the words whose outputs an edit has changed; exit 1 if there are any."""
    left, right = _both(old, new, spelled)
    within = opening.open_domain(domain, [left, right], skip_unknown=True)
    found = diff(left, right, domain=within, most=most, ignore_weights=ignore_weights)
    _note_spelling(
        (left, right), [w for d in found.differences for w in (d.input, *d.lost, *d.gained)]
    )
    data = {
        "differences": [d._asdict() for d in found.differences],
        "complete": found.complete,
        "count": found.count,
        "infinite": found.infinite,
        "groups": [
            {"change": g.change, "count": g.count, "infinite": g.infinite}
            | {"inputs": [example.input for example in g.examples]}
            for g in found.groups
        ],
        "scope": found.scope,
        "all_sounds": found.all_sounds,
        "notes": [*found.notes, *said()],
    }
    return Answer(data, str(found).splitlines(), 1 if found.differences else 0)


@command("check", valid=None)
@click.argument("certificate")
@click.argument("machines", nargs=-1, metavar="[MACHINE]...")
@inputs.FEATURES
@inputs.MACHINE
def check(certificate: str, machines: tuple[str, ...], features: str | None) -> Answer:
    """Re-check a certificate.

    With the two machines of an equivalence, or the one of a claim, also check that it is about
    them.
    """
    if len(machines) > 2:
        raise click.UsageError("give the two machines of an equivalence, or the one of a claim")
    opened = (
        opening.open_both(*machines) if len(machines) == 2 else map(opening.open_machine, machines)
    )
    found = check_certificate(certificate, *opened, features=opening.open_chart(features))
    line = f"{'Valid' if found else 'Rejected'}: {found.reason}."
    return Answer({"valid": found.valid, "reason": found.reason}, [line], 0 if found else 1)


COMMANDS = (equiv, diff_command, check)
