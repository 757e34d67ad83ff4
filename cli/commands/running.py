"""apply, derive, changes and score."""

import shutil
import sys
from pathlib import Path
from typing import Any, NamedTuple

import click

from ...specs import Derivations, FeatureGrammar, InputError, Machine, UndecidedError, Word
from ...specs.errors import note
from ...specs.files.disk import decode, located, tidy, write_whole
from ...specs.files.forms import unwrapped
from ...specs.machines.lexicon import read_input
from ...specs.rules.derivations import derivations_of, rules_of
from ...specs.sounds.changes import UNFIT
from ...specs.sounds.segments import nfc
from ...specs.words import show
from ...verify import score
from .. import inputs, opening
from ..reporting import Answer, command

_TABLES = {
    **dict.fromkeys((".html", ".htm"), Derivations.html),
    **dict.fromkeys((".md", ".markdown"), Derivations.markdown),
    ".tex": Derivations.latex,
}

_Input = tuple[Machine, Word]
"""A word, and the machine that reads it."""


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


def given_words(grammar: Machine, arguments: tuple[str, ...]) -> list[_Input | InputError]:
    """The arguments, or else the lines of standard input, each as an input or as its error."""
    texts = list(map(inputs.as_text, arguments))
    if not arguments:
        data = sys.stdin.buffer.read()
        text = decode(data, "standard input", opening.option("encoding"), grammar.alphabet)
        texts = text.removesuffix("\n").split("\n") if text else []
    # Only a machine that names white space or combining marks needs the text as it was typed.
    if not any(s.isspace() or nfc("a" + s) != "a" + s for s in grammar.alphabet):
        texts = list(map(tidy, texts))
    separator = opening.option("separator")
    words: list[_Input | InputError] = []
    for line, text in enumerate(unwrapped(texts, grammar.alphabet), 1):
        try:
            with located(f"the word {text!r}") if arguments else located("standard input", line):
                words.append(read_input(grammar, text, separator))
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
    for entry in given:
        reader, word = (grammar, None) if isinstance(entry, InputError) else entry
        output, outputs = result = _Result(None) if word is None else _result(reader, word)
        data["outputs"].append(output)
        if outputs:
            data.setdefault("ambiguous", []).append({"input": word, "outputs": outputs})
            data.setdefault("reason", f"the machine is not a function: it gives {result.text()}")
            data.setdefault("input", word)
            lines.append(f"({result.text()})")
            codes.append(3)
        else:
            lines.append(separator.join(output) if separator and output else show(output))
        if output is None and word is not None and (why := reader.why_no_output(word)):
            if isinstance(grammar, FeatureGrammar):
                note(why)
            else:
                click.echo(f"error: {data.setdefault('error', why)}", err=True)
            codes.append(1 if isinstance(grammar, FeatureGrammar) else 2)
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
def score_command(machine: str, data: str, allow_unknown: bool) -> Answer:
    """Hold a grammar against pairs; exit 1 if any fails."""
    found = score(*opening.open_pairs_for(opening.open_machine(machine), data, not allow_unknown))
    errors = [
        {"input": miss.input, "expected": miss.expected, "output": miss.output, "line": line}
        | ({"outputs": miss.outputs} if miss.outputs else {})
        for miss in found.misses
        for line in miss.lines
    ]
    answer = {"correct": found.correct, "total": found.total, "errors": errors}
    return Answer(answer, str(found).splitlines(), 0 if found else 1)


@command("derive")
@click.argument("machine")
@click.argument("words", nargs=-1, metavar="[WORD]...")
@inputs.output("Also save the table: .tex, .html or .md.", required=False)
@inputs.SEPARATOR
@inputs.MACHINE
def derive_command(machine: str, words: tuple[str, ...], output: str | None) -> Answer:
    """Show words after each rule, as textbooks do."""
    if output and Path(output).suffix.lower() not in _TABLES:
        raise InputError(f"cannot write {output}: the suffix picks the format, .tex, .html or .md")
    grammar, given = opening.open_machine(machine), []
    for entry in given_words(grammar, words):
        if isinstance(entry, InputError):
            raise entry
        if not isinstance(grammar, FeatureGrammar) and (why := entry[0].why_no_output(entry[1])):
            raise InputError(why)
        given.append(entry)
    table = derivations_of(grammar, given)
    lines = table.lines(columns=shutil.get_terminal_size((100, 24)).columns)
    if output:
        write_whole(output, _TABLES[Path(output).suffix.lower()](table))
        lines.append(f"Saved in {output}.")
    return Answer({"derivations": table.data()}, lines)


@command("changes")
@click.argument("rulefile")
def changes(rulefile: str) -> Answer:
    """Show what each feature change gives for each segment."""
    if (grammar := rules_of(opening.open_machine(rulefile))) is None:
        raise InputError(f"{rulefile} has no rules")
    data, lines = [], []
    for number, (group, found) in enumerate(
        zip(grammar.groups, grammar.cascade.resolutions, strict=True), 1
    ):
        ways: dict[str, dict[str, None]] = {}
        for segment, change, results, way in sorted(found):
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
                ways.setdefault(way, {})[f"{segment} → {' or '.join(results) or segment}"] = None
        lines += [f"{number}. {group.label}"] * bool(ways)
        lines += [f"  {way}: {', '.join(pairs)}" for way, pairs in ways.items()]
    return Answer({"changes": data}, lines or ["No rule changes a segment by its features."])


COMMANDS = (apply, derive_command, changes, score_command)
