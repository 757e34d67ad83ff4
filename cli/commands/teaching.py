"""grade, export and features."""

import click

from ...specs import export, read_chart
from ...specs.errors import listing
from ...specs.files import disk
from ...specs.files.destinations import GRADES, HANDOUT
from ...specs.files.exporting import PARTS
from ...specs.sounds.cutting import Segmenter
from ...specs.words import width
from ...verify import grade
from .. import inputs, opening, outputs
from ..reporting import Answer, command
from .proving import counterexample_data


@command("grade", answers=None)
@click.argument("machine", metavar="KEY")
@click.argument("answers", nargs=-1, required=True, metavar="ANSWER...")
@inputs.output(GRADES, "Also save the rows: .csv or .tsv.", required=False)
@inputs.DOMAIN
@inputs.MACHINE
def grade_command(
    machine: str, answers: tuple[str, ...], output: str | None, domain: str | None
) -> Answer:
    """Hold students' rule files against a key; exit 1 unless all are right."""
    key = opening.open_machine(machine)
    within, read = opening.open_domain(domain, [key]), list[disk.PathLike]()
    # An error while an answer is read only goes into its row, so the guard is applied afterwards.
    with disk.checking_reads(read.append):
        found = grade(key, answers, domain=within, encoding=opening.option("encoding"))
    for path in (*answers, *read):
        outputs.refuse_as_input(path)
    data = [
        {
            "file": inputs.as_text(answer.file),
            "equivalent": answer.equivalent,
            "counterexample": counterexample_data(answer.counterexample),
            "error": answer.error and inputs.as_text(answer.error),
            "result": answer.result,
            "parting": answer.parting and answer.parting._asdict(),
            "scope": answer.scope,
            "notes": answer.notes,
        }
        for answer in found.answers
    ]
    lines = str(found).splitlines() + (outputs.saved(output, found.save) if output else [])
    return Answer({"answers": data}, lines, 0 if found else 1)


@command("export")
@click.argument("machine")
@inputs.output(HANDOUT, "The tables: .tex, .html or .md.")
@click.option("--only", type=click.Choice(PARTS), help="Leave out the other table.")
@inputs.MACHINE
def export_command(machine: str, output: str, only: str | None) -> Answer:
    """Write a grammar's lexicon and rules for a handout."""
    export(opening.open_machine(machine), output, only=only)
    return Answer({"file": output}, outputs.announcement(output))


@command("features")
@click.argument("sounds", nargs=-1, required=True, metavar="SOUND...")
@inputs.FEATURES
@click.option("--brief", is_flag=True, help="Only the features in which the sounds differ.")
def features_command(sounds: tuple[str, ...], features: str | None, brief: bool) -> Answer:
    """Show the features of sounds, and where they differ."""
    chart = opening.open_chart(features) or read_chart("hayes")
    reader = Segmenter(chart.segments, closed=True, also=chart.describes)
    typed = [
        sound
        for given in map(inputs.typed, sounds)
        for sound in ([given] if given in chart else inputs.segment_list(given))
    ]
    if not typed:
        raise click.UsageError("give at least one sound")
    segments = {sound: reader.segment(sound) for sound in typed}
    # A feature that only marks name is shown if one of the sounds has it.
    values = {
        feature: column
        for feature in chart.all_features
        for column in [[chart.value(segment, feature) for segment in segments.values()]]
        if feature in chart.features or set(column) != {"-"}
    }
    differing = [feature for feature, column in values.items() if len(set(column)) > 1]
    shown = differing if brief and len(segments) > 1 else values
    rows = [["", *segments, ""], *([f, *values[f], "differs" * (f in differing)] for f in shown)]
    sizes = [max(map(width, column)) + 2 for column in zip(*rows, strict=True)]
    lines = [
        "".join(c + " " * (size - width(c)) for c, size in zip(row, sizes, strict=True)).rstrip()
        for row in rows
    ]
    if len(segments) > 1:
        lines.append(f"They differ in {listing(differing, len(differing)) or 'no feature'}.")
    data = {
        sound: {f: column[n] for f, column in values.items()} for n, sound in enumerate(segments)
    }
    return Answer({"features": data, "differences": differing}, lines)


COMMANDS = (grade_command, export_command, features_command)
