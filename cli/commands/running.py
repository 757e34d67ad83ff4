"""derive, changes and score."""

import shutil

import click

from ...specs import (
    FeatureGrammar,
    InputError,
)
from ...specs.files.destinations import DERIVATIONS
from ...specs.files.exporting import write_handout
from ...specs.rules.derivations import derivations_of
from ...specs.rules.grammar import rules_of
from ...specs.rules.instances import Unresolved
from ...specs.sounds.changes import UNFIT
from ...verify import score
from .. import inputs, opening
from ..outputs import saved
from ..reporting import Answer, command
from .applying import given_words


@command("score")
@click.argument("machine")
@click.argument("data")
@click.option(
    "--allow-unknown",
    is_flag=True,
    help="Count a word with an unknown segment as wrong, and go on.",
)
@click.option("--exact", is_flag=True, help="A word must have no outputs but those listed.")
@inputs.TABLE
@inputs.MACHINE
def score_command(machine: str, data: str, allow_unknown: bool, exact: bool) -> Answer:
    """Hold a grammar against pairs, labelled words or a paradigm test; exit 1 if any fails.

    MACHINE may also be a Python function, as module:function.
    """
    model = opening.open_model(machine)
    grammar, sample = opening.open_pairs_for(model, data, not (allow_unknown or model.is_black_box))
    found = score(grammar, sample, exact=exact)
    errors = [
        {"input": miss.input, "expected": miss.expected, "output": miss.output, "line": line}
        | ({"outputs": miss.outputs} if miss.outputs else {})
        | ({"extra": miss.extra} if miss.extra else {})
        for miss in found.misses
        for line in miss.lines
    ]
    answer = {"correct": found.correct, "total": found.total, "errors": errors}
    answer |= {"extra": sum(map(len, found.extra.values()))} if found.extra else {}
    return Answer(answer, str(found).splitlines(), 0 if found else 1)


@command("derive")
@click.argument("machine")
@click.argument("words", nargs=-1, metavar="[WORD]...")
@click.option("--brief", is_flag=True, help="Leave out the rules that change none of the words.")
@click.option(
    "--gloss",
    "glosses",
    multiple=True,
    type=inputs.typed,
    metavar="TEXT",
    help="Repeat for each word.",
)
@click.option(
    "--candidate",
    "candidates",
    multiple=True,
    type=inputs.typed,
    metavar="WORD",
    help="For a ranking: show this output in the tableau too. May be repeated.",
)
@inputs.output(DERIVATIONS, "Also save the table: .tex, .html or .md.", required=False)
@inputs.BREAKS
@inputs.SEPARATOR
@inputs.MACHINE
def derive_command(
    machine: str,
    words: tuple[str, ...],
    brief: bool,
    output: str | None,
    breaks: bool,
    glosses: tuple[str, ...],
    candidates: tuple[str, ...],
) -> Answer:
    """Show words after each rule, or a ranking's tableaux, as textbooks do."""
    grammar, given = opening.open_machine(machine), []
    for entry in given_words(grammar, words):
        if not isinstance(grammar, FeatureGrammar) and (why := entry[0].why_no_output(entry[1])):
            raise InputError(why)
        entry[0].note_failed_changes(entry[1])
        given.append(entry)
    table = derivations_of(grammar, given, breaks=breaks, glosses=glosses)
    table = table.with_candidates(candidates) if candidates else table
    table = table.brief() if brief else table
    lines = table.lines(columns=shutil.get_terminal_size((100, 24)).columns)
    if output:
        lines += saved(output, lambda name: write_handout(name, table.handouts(), "Derivations"))
    return Answer(
        {"derivations": table.data()} | ({} if table.complete else {"complete": False}), lines
    )


@command("changes")
@click.argument("rulefile")
def changes(rulefile: str) -> Answer:
    """Show what each feature change gives for each segment, and all notes on the rules."""
    if (grammar := rules_of(opening.open_machine(rulefile))) is None:
        raise InputError(f"{rulefile} has no rules")
    data, lines = [], []
    for number, (group, step, found) in enumerate(
        zip(grammar.groups, grammar.steps, grammar.cascade.resolutions, strict=True), 1
    ):
        ways: dict[str, dict[str, None]] = {}
        for segment, change, results, way, wanted in sorted(found):
            data.append(
                {
                    "rule": number,
                    "segment": segment,
                    "change": change,
                    "results": results,
                    "way": way,
                }
            )
            if results != (segment,):
                way = way if len(results) == 1 or way == UNFIT else "unsettled"
                text = f"{wanted or segment} → {' or '.join(results) or segment}"
                ways.setdefault(way, {})[text] = None
        changed = {resolution.segment for resolution in found}
        for segment, failure in sorted(step.failures):
            if segment not in changed and isinstance(failure, Unresolved):
                ways.setdefault("unsettled", {})[failure.cause] = None
        lines += [f"{number}. {group.label}"] * bool(ways)
        lines += [f"  {way}: {', '.join(pairs)}" for way, pairs in ways.items()]
    lines = lines or ["No rule changes a segment by its features."]
    if notes := [item.message for item in grammar.cascade.notes.on_loading]:
        lines += ["Notes on the rules:", *(f"  {message}" for message in notes)]
    return Answer({"changes": data, "notes": notes}, lines)


COMMANDS = (derive_command, changes, score_command)
