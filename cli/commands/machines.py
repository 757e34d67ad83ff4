"""compose, convert, draw and catalogue."""

from pathlib import Path

import click

from ...specs import InputError, Machine, catalogue
from ...specs.errors import counted, listing, note
from ...specs.files.destinations import GRAMMAR, PICTURE, is_stream, suffix_for, write_whole
from ...specs.files.disk import read_bytes
from ...specs.files.rewriting import loss_in_rewriting, upgraded_rule_file
from ...specs.files.ruletext import has_rule_file
from ...specs.files.saved import saved_text
from ...specs.machines.network import is_weighted
from ...specs.showing import text_table
from ...specs.words import Direction
from ...verify import as_program, canonical, compose, draw
from ...verify.compiling.grammars import network_of
from .. import inputs, opening, outputs
from ..grammars import store
from ..reporting import Answer, command

_IGNORE_WEIGHTS = click.option("--ignore-weights", is_flag=True, help="Leave the weights out.")


def _opened(name: str, ignore_weights: bool, refusal: str = "") -> Machine:
    """A machine, whose weights are dropped if that was asked for. Otherwise `refusal` says why it
    may have none."""
    machine = opening.open_machine(name)
    if is_weighted(machine):
        if ignore_weights:
            return network_of(machine).unweighted()
        if refusal:
            raise InputError(f"{name} has weights, and {refusal}; --ignore-weights drops them")
    return machine


def _lacks_weights(output: str) -> str:
    return f"the format of {output} has none" * (suffix_for(GRAMMAR, output) == ".foma")


@command("compose")
@click.argument("machines", nargs=-1, required=True, metavar="A B...")
@inputs.output(GRAMMAR, "Where to save it: .json, .att, .fst, .foma or .hfst.")
@_IGNORE_WEIGHTS
@inputs.MACHINE
def compose_command(machines: tuple[str, ...], output: str, ignore_weights: bool) -> Answer:
    """Compose machines: A first, then B on its output."""
    if len(machines) < 2:
        raise click.UsageError("give at least two machines")
    if suffix_for(GRAMMAR, output) == ".toml":
        raise InputError(f"cannot write {output}: a composition has no rules; save it as .json")
    parts = [_opened(name, ignore_weights, _lacks_weights(output)) for name in machines]
    for name, first, second in zip(machines[1:], parts, parts[1:], strict=False):
        written = compose(first).output_alphabet
        reader = second.widened(written) if second.is_open else second
        unread = sorted(set(written).difference(reader.alphabet))
        if unread and not second.has_wildcards and not second.reads_letters:
            note(
                f"{name} does not read {listing(unread)}, so words that reach it with these have "
                "no output"
            )
    network = compose(*parts)
    store(network, output)
    line = f"Saved {counted(network.states, 'state')} in {output}."
    return Answer({"states": network.states}, outputs.announcement(output, line))


def _upgraded(machine: str, output: str) -> str | None:
    """For one rule file as another: its text in today's version, comments included."""
    if suffix_for(GRAMMAR, output) != ".toml":
        return None
    beside = Path(machine).absolute().parent == Path(output).absolute().parent
    return upgraded_rule_file(machine, opening.option("encoding"), beside)


def _upgrade_in_place(machine: str, output: str) -> None:
    outputs.allow_as_input(output)
    content, suffix = _upgraded(machine, output), suffix_for(GRAMMAR, output)
    if suffix == ".json":
        content = saved_text(opening.open_machine(machine))
    if loss := loss_in_rewriting(read_bytes(machine), content, suffix):
        raise InputError(f"cannot write {output} in place: {loss}. Choose another name")
    write_whole(output, content or "")


@command("convert")
@click.argument("machine")
@inputs.MACHINE_OUTPUT
@click.option(
    "--canonical",
    "edge",
    type=click.Choice(["left", "right"]),
    help="Save the least onward transducer from this edge.",
)
@click.option(
    "--program",
    is_flag=True,
    help="Save it as a logic program, as a .toml file does for a machine without rules.",
)
@_IGNORE_WEIGHTS
@inputs.MACHINE
def convert(
    machine: str, output: str, edge: Direction | None, program: bool, ignore_weights: bool
) -> Answer:
    """Save a machine in another format, or upgrade its file in place."""
    changes_it = (
        edge or program or ignore_weights or opening.option("on") or opening.option("inventory")
    )
    if outputs.is_same_file(machine, output) and not changes_it and not is_stream(output):
        _upgrade_in_place(machine, output)
    elif not changes_it and (text := _upgraded(machine, output)) is not None:
        write_whole(output, text)
    else:
        refusal = "the least onward transducer has none" if edge else _lacks_weights(output)
        grammar = _opened(machine, ignore_weights, refusal)
        is_toml = suffix_for(GRAMMAR, output) == ".toml"
        if program or (is_toml and (edge or not has_rule_file(grammar))):
            grammar = as_program(grammar, edge)
        elif edge:
            grammar = canonical(grammar, edge)
        store(grammar, output)
    return Answer({"file": output}, outputs.announcement(output))


@command("draw")
@click.argument("machine")
@inputs.output(PICTURE, "The picture: .svg, .png, .pdf, .dot, .tex or .tikz.")
@click.option("--word", type=inputs.typed, metavar="WORD", help="Mark this word's path.")
@click.option("--by-rule/--whole", default=None, help="A machine for each rule, or one for all.")
@inputs.DIRECTION
@inputs.FEATURES
@inputs.MACHINE
def draw_command(
    machine: str,
    output: str,
    word: str | None,
    direction: Direction | None,
    features: str | None,
    by_rule: bool | None,
) -> Answer:
    """Draw a machine."""
    grammar = opening.open_machine(machine)
    draw(
        grammar,
        output,
        word=word,
        direction=direction,
        features=opening.open_chart(features),
        by_rule=by_rule,
    )
    return Answer({"file": output}, outputs.announcement(output))


@command("catalogue")
def catalogue_command() -> Answer:
    """List the built-in targets."""
    entries = catalogue()
    data = [{"name": name, "description": text} for name, text in entries.items()]
    return Answer({"targets": data}, text_table(["name", "target"], entries.items()))


COMMANDS = (compose_command, convert, draw_command, catalogue_command)
