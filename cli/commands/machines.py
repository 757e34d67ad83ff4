"""compose, convert, draw and catalogue."""

import click

from ...specs import catalogue
from ...specs.errors import counted, listing, note
from ...specs.machines.text import TextNetwork
from ...specs.showing import text_table
from ...specs.words import Direction
from ...verify import canonical, compose, draw
from .. import inputs, opening
from ..grammars import store
from ..reporting import Answer, command


@command("compose")
@click.argument("machines", nargs=-1, required=True, metavar="A B...")
@inputs.output("Where to save it: .json, .att, .fst, .foma or .hfst.")
@inputs.MACHINE
def compose_command(machines: tuple[str, ...], output: str) -> Answer:
    """Compose machines: A first, then B on its output."""
    if len(machines) < 2:
        raise click.UsageError("give at least two machines")
    parts = [opening.open_machine(name) for name in machines]
    for name, first, second in zip(machines[1:], parts, parts[1:], strict=False):
        unread = sorted(set(compose(first).output_alphabet).difference(second.alphabet))
        if unread and not second.has_wildcards and not isinstance(second, TextNetwork):
            note(
                f"{name} does not read {listing(unread)}, so words that reach it with these have "
                "no output"
            )
    network = compose(*parts)
    store(network, output)
    return Answer(
        {"states": network.states}, [f"Saved {counted(network.states, 'state')} in {output}."]
    )


@command("convert")
@click.argument("machine")
@inputs.MACHINE_OUTPUT
@click.option(
    "--canonical",
    "edge",
    type=click.Choice(["left", "right"]),
    help="Save the least onward transducer from this edge.",
)
@inputs.MACHINE
def convert(machine: str, output: str, edge: Direction | None) -> Answer:
    """Save a machine in another format."""
    grammar = opening.open_machine(machine)
    store(canonical(grammar, edge) if edge else grammar, output)
    return Answer({"file": output}, [f"Saved in {output}."])


@command("draw")
@click.argument("machine")
@inputs.output("The picture: .svg, .png, .pdf, .dot, .tex or .tikz.")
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
    return Answer({"file": output}, [f"Saved in {output}."])


@command("catalogue")
def catalogue_command() -> Answer:
    """List the built-in targets."""
    entries = catalogue()
    data = [{"name": name, "description": text} for name, text in entries.items()]
    return Answer({"targets": data}, text_table(["name", "target"], entries.items()))


COMMANDS = (compose_command, convert, draw_command, catalogue_command)
