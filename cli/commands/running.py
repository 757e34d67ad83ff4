"""apply and score."""

import sys
from typing import Any, NamedTuple

import click

from ...specs import InputError, Machine, UndecidedError, Word
from ...specs.errors import counted, listing, note
from ...specs.files.disk import decode, located, tidy
from ...specs.files.pairs import unwrapped
from ...specs.machines.features import clash
from ...specs.sounds.segments import nfc
from ...specs.words import show
from .. import inputs, opening
from ..reporting import Answer, command


class _Result(NamedTuple):
    output: Word | None
    outputs: tuple[Word, ...] = ()
    """Two outputs, where there is more than one."""

    def text(self) -> str:
        return f"two outputs, {' and '.join(f'[{show(word)}]' for word in self.outputs)}"


def _result(grammar: Machine, word: Word) -> _Result:
    try:
        return _Result(grammar(word))
    except UndecidedError as error:
        if not error.outputs:
            raise
        return _Result(None, error.outputs)


def given_words(grammar: Machine, arguments: tuple[str, ...]) -> list[Word | InputError]:
    """The arguments, or else the lines of standard input, each as a word or as its error."""
    texts = list(map(inputs.as_text, arguments))
    if not arguments:
        data = sys.stdin.buffer.read()
        text = decode(data, "standard input", opening.option("encoding"), grammar.alphabet)
        texts = text.removesuffix("\n").split("\n") if text else []
    # Only a machine that names white space or combining marks needs the text as it was typed.
    if not any(s.isspace() or nfc("a" + s) != "a" + s for s in grammar.alphabet):
        texts = list(map(tidy, texts))
    words: list[Word | InputError] = []
    for line, text in enumerate(unwrapped(texts, grammar.alphabet), 1):
        try:
            with located(f"the word {text!r}") if arguments else located("standard input", line):
                words.append(grammar.read(text, opening.option("separator")))
        except InputError as error:
            words.append(error)
    return words


@command("apply")
@click.argument("machine")
@click.argument("words", nargs=-1, metavar="[WORD]...")
@inputs.SEPARATOR
@inputs.MACHINE
def apply(machine: str, words: tuple[str, ...]) -> Answer:
    """Run words through a machine.

    Without a WORD, read one on each line of standard input.
    """
    grammar, separator = opening.open_machine(machine), opening.option("separator")
    data: dict[str, Any] = {"outputs": []}
    lines, codes = [], [0]
    given = given_words(grammar, words)
    if errors := [word for word in given if isinstance(word, InputError)]:
        if len(errors) == len(given):
            raise errors[0]
        for error in errors[:20]:
            click.echo(f"error: {error}", err=True)
        data["error"] = str(errors[0])
    for word in given:
        output, outputs = result = (
            _Result(None) if isinstance(word, InputError) else _result(grammar, word)
        )
        data["outputs"].append(output)
        if outputs:
            data.setdefault("ambiguous", []).append({"input": word, "outputs": outputs})
            data.setdefault("reason", f"the machine is not a function: it gives {result.text()}")
            data.setdefault("input", word)
            lines.append(f"({result.text()})")
            codes.append(3)
        else:
            lines.append(separator.join(output) if separator and output else show(output))
        if output is None and isinstance(word, tuple) and (why := clash(grammar, word)):
            note(f"the features do not recombine: {why}")
            codes.append(1)
    return Answer(data, lines, 2 if errors else max(codes))


@command("score")
@click.argument("machine")
@click.argument("data")
@click.option(
    "--allow-unknown",
    is_flag=True,
    help="Count a word with an unknown segment as wrong, and go on.",
)
@inputs.TABLE
@inputs.MACHINE
def score(machine: str, data: str, allow_unknown: bool) -> Answer:
    """Hold a grammar against pairs; exit 1 if any fails."""
    grammar = opening.open_machine(machine)
    sample = opening.open_pairs(data, {}, grammar, closed=not allow_unknown)
    errors, lines = [], []
    for pair in dict.fromkeys(sample):
        output, outputs = result = _result(grammar, pair[0])
        if sample.agrees(output, pair[1]):
            continue
        entry = {"input": pair[0], "expected": pair[1], "output": output}
        entry |= {"outputs": outputs} if outputs else {}
        errors += [{**entry, "line": n} for n in sample.lines(pair)]
        got = result.text() if outputs else "no output" if output is None else f"[{show(output)}]"
        lines.append(
            f"  line {listing(sample.lines(pair))}: /{show(pair[0])}/ should be "
            f"[{show(pair[1])}]; got {clash(grammar, pair[0]) or got}"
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


COMMANDS = (apply, score)
