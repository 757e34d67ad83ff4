"""apply, score, compose, convert, draw and catalogue."""

import sys
from typing import Any

import click

from ...specs import catalogue
from ...specs.errors import counted, listing, note
from ...specs.files.disk import decode, located, tidy
from ...specs.files.pairs import unwrapped
from ...specs.machines.features import clash
from ...specs.words import Direction, show
from ...verify import canonical, compose, draw
from .. import inputs
from ..grammars import store
from ..reporting import Answer, command, table


@command("apply")
@click.argument("machine")
@click.argument("words", nargs=-1, metavar="[WORD]...")
@inputs.SEPARATOR
@inputs.SYMBOLS
def apply(
    machine: str, words: tuple[str, ...], separator: str | None, symbols: str | None
) -> Answer:
    """Run words through a machine.

    Without a WORD, read one on each line of standard input.
    """
    grammar = inputs.open_machine(machine, symbols)
    if words:
        texts = list(map(inputs.typed, words))
    else:
        text = decode(
            sys.stdin.buffer.read(), "standard input", inputs.encoding(), grammar.alphabet
        )
        texts = text.removesuffix("\n").split("\n") if text else []
    outputs, clashes = [], 0
    for line, text in enumerate(unwrapped(list(map(tidy, texts)), grammar.alphabet), 1):
        with located(f"the word {text!r}") if words else located("standard input", line):
            word = grammar.read(text, separator)
        outputs.append(output := grammar(word))
        if output is None and (why := clash(grammar, word)):
            note(f"the features do not recombine: {why}")
            clashes += 1
    lines = (separator.join(output) if separator and output else show(output) for output in outputs)
    return Answer({"outputs": outputs}, lines, 1 if clashes else 0)


@command("score")
@click.argument("machine")
@click.argument("data")
@click.option(
    "--allow-unknown",
    is_flag=True,
    help="Count a word with an unknown segment as wrong, and go on.",
)
@inputs.TABLE
@inputs.SYMBOLS
def score(
    machine: str, data: str, allow_unknown: bool, symbols: str | None, **arguments: Any
) -> Answer:
    """Hold a grammar against pairs; exit 1 if any fails."""
    grammar = inputs.open_machine(machine, symbols)
    sample = inputs.open_pairs(data, arguments, grammar, closed=not allow_unknown)
    errors, lines = [], []
    for pair in dict.fromkeys(sample):
        if (output := grammar(pair[0])) != pair[1]:
            errors += [
                {"input": pair[0], "expected": pair[1], "output": output, "line": n}
                for n in sample.lines(pair)
            ]
            got = clash(grammar, pair[0]) or (
                "no output" if output is None else f"[{show(output)}]"
            )
            lines.append(
                f"  line {listing(sample.lines(pair))}: /{show(pair[0])}/ should be "
                f"[{show(pair[1])}]; got {got}"
            )
    if len(lines) > 20:
        lines[20:] = [f"  and {len(lines) - 20:,} more; --json lists all"]
    correct, total = len(sample) - len(errors), len(sample)
    summary = (
        f"{correct:,} of {counted(total, 'pair')} right ({correct * 10_000 // total / 100:g}%)."
    )
    return Answer(
        {"correct": correct, "total": total, "errors": errors},
        [summary, *lines],
        1 if errors else 0,
    )


@command("compose")
@click.argument("machines", nargs=-1, required=True, metavar="A B...")
@inputs.output("Where to save it: .json, .att or .fst.")
@inputs.SYMBOLS
def compose_command(machines: tuple[str, ...], output: str, symbols: str | None) -> Answer:
    """Compose machines: A first, then B on its output."""
    if len(machines) < 2:
        raise click.UsageError("give at least two machines")
    parts = [inputs.open_machine(name, symbols) for name in machines]
    for name, first, second in zip(machines[1:], parts, parts[1:], strict=False):
        unread = sorted(set(compose(first).output_alphabet).difference(second.alphabet))
        if unread and not second.has_wildcards:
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
@inputs.SYMBOLS
def convert(machine: str, output: str, edge: Direction | None, symbols: str | None) -> Answer:
    """Save a machine in another format."""
    grammar = inputs.open_machine(machine, symbols)
    store(canonical(grammar, edge) if edge else grammar, output)
    return Answer({"file": output}, [f"Saved in {output}."])


@command("draw")
@click.argument("machine")
@inputs.output("The picture: .svg, .png, .pdf, .dot, .tex or .tikz.")
@click.option("--word", type=inputs.typed, metavar="WORD", help="Mark this word's path.")
@inputs.DIRECTION
@inputs.FEATURES
@inputs.SYMBOLS
def draw_command(
    machine: str,
    output: str,
    word: str | None,
    direction: Direction | None,
    features: str | None,
    symbols: str | None,
) -> Answer:
    """Draw a machine."""
    grammar = inputs.open_machine(machine, symbols)
    draw(grammar, output, word=word, direction=direction, features=inputs.open_chart(features))
    return Answer({"file": output}, [f"Saved in {output}."])


@command("catalogue")
def catalogue_command() -> Answer:
    """List the built-in targets."""
    entries = catalogue()
    data = [{"name": name, "description": text} for name, text in entries.items()]
    return Answer({"targets": data}, table(["name", "target"], entries.items()))


COMMANDS = (apply, score, compose_command, convert, draw_command, catalogue_command)
