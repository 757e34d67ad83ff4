"""apply, derive, changes and score."""

import shutil
import sys
from pathlib import Path
from typing import Any, NamedTuple

import click

from ...specs import Derivations, FeatureGrammar, InputError, Machine, UndecidedError, Word, derive
from ...specs.errors import counted, listing, note
from ...specs.files.disk import decode, located, tidy, write_whole
from ...specs.files.pairs import unwrapped
from ...specs.rules.derivations import rules_of
from ...specs.rules.wordpatterns import kept_apart
from ...specs.sounds.changes import UNFIT
from ...specs.sounds.segments import nfc
from ...specs.words import show
from .. import inputs, opening
from ..derivations import derivation_lines
from ..reporting import Answer, command

_TABLES = {
    **dict.fromkeys((".html", ".htm"), Derivations.html),
    **dict.fromkeys((".md", ".markdown"), Derivations.markdown),
    ".tex": Derivations.latex,
}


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
        if output is None and isinstance(word, tuple) and (why := grammar.why_no_output(word)):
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
def score(machine: str, data: str, allow_unknown: bool) -> Answer:
    """Hold a grammar against pairs; exit 1 if any fails."""
    grammar = opening.open_machine(machine)
    sample = opening.open_pairs(data, {}, grammar, closed=not allow_unknown)
    errors, lines, apart = [], [], kept_apart(grammar)
    for pair in dict.fromkeys(sample):
        output, outputs = result = _result(grammar, pair[0])
        if sample.agrees(output, pair[1], apart):
            continue
        entry = {"input": pair[0], "expected": pair[1], "output": output}
        entry |= {"outputs": outputs} if outputs else {}
        errors += [{**entry, "line": n} for n in sample.lines(pair)]
        got = result.text() if outputs else "no output" if output is None else f"[{show(output)}]"
        lines.append(
            f"  line {listing(sample.lines(pair))}: /{show(pair[0])}/ should be "
            f"[{show(pair[1])}]; got {grammar.why_no_output(pair[0]) or got}"
        )
    if len(lines) > 20:
        lines[20:] = [f"  and {len(lines) - 20:,} more; --json lists all"]
    failing = list(dict.fromkeys(error["input"] for error in errors))
    lines += derivation_lines(grammar, failing[:4], " of the first" * (len(failing) > 4))
    correct, total = len(sample) - len(errors), len(sample)
    summary = (
        f"{correct:,} of {counted(total, 'pair')} right ({correct * 10_000 // total / 100:g}%)."
    )
    return Answer(
        {"correct": correct, "total": total, "errors": errors},
        [summary, *lines],
        1 if errors else 0,
    )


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
    for word in given_words(grammar, words):
        if isinstance(word, InputError):
            raise word
        if not isinstance(grammar, FeatureGrammar) and (why := grammar.why_no_output(word)):
            raise InputError(why)
        given.append(word)
    table = derive(grammar, given)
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


COMMANDS = (apply, derive_command, changes, score)
