"""prove, invert and review."""

from dataclasses import asdict
from typing import Any

import click

from ...specs import InputError
from ...specs.errors import note
from ...specs.files.destinations import PICTURE
from ...specs.files.disk import located
from ...specs.files.forms import unwrapped
from ...specs.machines.written import read_output
from ...verify import Claim, RankingReview, draw, invert, prove, prove_all, review
from ...verify.pictures.drawing import check_picture_path
from ...verify.questions.claimed import WITH_SECOND_OUTPUT
from ...verify.questions.reviewed import PARTS
from ...verify.questions.suites import Suite
from .. import inputs, opening, outputs
from ..grammars import store_certificate
from ..reporting import Answer, command
from .optimality import ranking_review_data


def _claim_data(claim: Claim) -> dict[str, Any]:
    found = claim.counterexample and asdict(claim.counterexample)
    if found:
        kept = "second_output" if claim.kind in WITH_SECOND_OUTPUT else "second_input"
        kept = None if claim.kind == "never" else kept
        found = {key: value for key, value in found.items() if key in ("input", "output", kept)}
    return {
        "claim": claim.statement,
        "holds": claim.holds,
        "counterexample": found,
        "scope": claim.scope,
        "all_sounds": claim.all_sounds,
        "notes": claim.notes,
        **({} if claim.shortest else {"shortest": False}),
    }


@command("prove", holds=None, counterexample=None)
@click.argument("machine")
@click.option("--never", metavar="PATTERN", multiple=True, help="No output contains the pattern.")
@click.option("--idempotent", is_flag=True, help="Applying the grammar again changes nothing.")
@click.option("--reversible", is_flag=True, help="No two inputs have the same output.")
@click.option("--functional", is_flag=True, help="No input has two outputs.")
@inputs.DOMAIN
@inputs.FEATURES
@inputs.CERTIFICATE
@inputs.MACHINE
def prove_command(
    machine: str,
    never: tuple[str, ...],
    domain: str | None,
    features: str | None,
    certificate: str | None,
    **flags: bool,
) -> Answer:
    """Prove a claim about all words, or refute it with one.

    Without a claim, check the claims and examples that the rule file states.
    """
    grammar, chart = opening.open_machine(machine), opening.open_chart(features)
    within = opening.open_domain(domain, [grammar], chart=chart)
    asked: list[dict[str, Any]] = [{"never": inputs.typed(pattern)} for pattern in never]
    asked += [{name: True} for name, given in flags.items() if given]
    if certificate and len(asked or grammar.report.get("claims", ())) != 1:
        raise InputError("a certificate proves one claim; name just that one")
    suite = Suite(tuple(prove(grammar, domain=within, features=chart, **c) for c in asked), ())
    if not asked:
        with located(machine):
            suite = prove_all(grammar, domain=within, features=chart)
    claims, examples, lines = suite.claims, suite.examples, str(suite).splitlines()
    wrong = [example for example in examples if not example.holds]
    if certificate and claims[0]:
        lines += store_certificate(claims[0], certificate)
    elif certificate:
        note(f"did not write {certificate}: only a true claim has a certificate")
    each = list(map(_claim_data, claims))
    failures = [data["counterexample"] for data in each if not data["holds"]]
    failures += [{"input": example.input, "output": example.output} for example in wrong]
    data = {"holds": not failures, "counterexample": next(iter(failures), None), "claims": each}
    data |= {"examples": [example._asdict() for example in examples]} if examples else {}
    return Answer({**each[0], **data} if len(each) == 1 else data, lines, 1 if failures else 0)


@command("invert")
@click.argument("machine")
@click.argument("word")
@click.option(
    "--most", type=click.IntRange(min=1), default=20, show_default=True, help="How many to list."
)
@inputs.DOMAIN
@inputs.MACHINE
def invert_command(machine: str, word: str, most: int, domain: str | None) -> Answer:
    """List the inputs that give an output, shortest first."""
    grammar = opening.open_machine(machine)
    with located(f"the word {inputs.typed(word)!r}"):
        text = unwrapped([inputs.typed(word)], grammar.output_alphabet)[0]
        output = read_output(grammar, text, opening.option("separator"))
    within = opening.open_domain(domain, [grammar], used=["separator"])
    found = invert(grammar, output, domain=within, most=most)
    lines = str(found).splitlines()
    data = {"inputs": found.inputs, "complete": found.complete, "scope": found.scope}
    data["all_sounds"] = found.all_sounds
    data |= {} if found.shortest else {"shortest": False}
    return Answer(data, lines, 0 if found else 1)


@command("review")
@click.argument("rulefile")
@click.option("--only", type=click.Choice(PARTS), help="Ask only this.")
@click.option(
    "--timeout",
    type=click.FloatRange(min=0),
    metavar="SECONDS",
    help="Stop by the clock instead of the budget of work, and list what is not settled as open.",
)
@inputs.DOMAIN
@inputs.output(
    PICTURE, "Draw the order diagram: .svg, .png, .pdf, .dot, .tex or .tikz.", required=False
)
@inputs.MACHINE
def review_command(rulefile: str, domain: str | None, output: str | None, **options: Any) -> Answer:
    """Find the orderings or rankings that matter, and dead or redundant rules."""
    if output:
        check_picture_path(output)
        if options["only"] not in (None, "orderings"):
            raise InputError(
                f"the diagram shows orderings, which --only {options['only']} leaves out"
            )
    grammar = opening.open_machine(rulefile)
    found = review(grammar, domain=opening.open_domain(domain, [grammar]), **options)
    lines = str(found).splitlines()
    if output:
        lines += outputs.saved(output, lambda name: draw(found, name))
    if isinstance(found, RankingReview):
        return Answer(ranking_review_data(found), lines)
    data = {
        "dead": found.dead,
        "reasons": [{"rule": n, "reason": c.text, "by": c.rule} for n, c in found.causes.items()],
        "redundant": found.redundant,
        "orderings": [
            {**asdict(o), "kinds": o.kinds, "opaque": o.opaque, "matters": o.matters is not None}
            for o in found.orderings
        ],
        "live": [{"rule": n, "input": word} for n, word in found.live.items()],
        "open": found.open,
        "open_redundant": found.open_redundant,
        "open_pairs": found.open_pairs,
        "complete": found.complete,
        "scope": found.scope,
        "all_sounds": found.all_sounds,
        "notes": found.notes,
        "finished": found.finished,
    }
    data |= {} if found.finished else {"stopped_by": found.stopped_by}
    return Answer(data, lines)


COMMANDS = (prove_command, invert_command, review_command)
