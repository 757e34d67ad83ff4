"""apply, derive, changes and score."""

import shutil
from contextlib import suppress
from typing import Any

import click

from ...specs import (
    Derivations,
    FeatureGrammar,
    InputError,
    LimitError,
    Machine,
    MissingDependencyError,
    RuleGrammar,
    Word,
    limits,
    using_limits,
)
from ...specs.errors import note
from ...specs.files.destinations import DERIVATIONS, suffix_for, write_whole
from ...specs.files.disk import decode, tidy
from ...specs.files.forms import unwrapped
from ...specs.machines.lexicon import LexiconGrammar, read_input
from ...specs.machines.network import shortcut
from ...specs.machines.outputs import MOST, Outputs
from ...specs.rules.derivations import derivations_of, rules_of, syllables_of
from ...specs.rules.grammar import is_optional
from ...specs.rules.instances import Unresolved
from ...specs.sounds.changes import UNFIT
from ...specs.sounds.segments import nfc
from ...specs.words import segments_of, show
from ...verify import compiled, score
from .. import inputs, opening
from ..outputs import saved, standard_input
from ..reporting import Answer, command

_TABLES = {
    **dict.fromkeys((".html", ".htm"), Derivations.html),
    **dict.fromkeys((".md", ".markdown"), Derivations.markdown),
    ".tex": Derivations.latex,
}

_BREAKS = click.option("--breaks", is_flag=True, help="Put dots between the outputs' syllables.")
_MANY_STEPS = 100_000
"""Words times rules, from which on the rules are compiled."""

_Input = tuple[Machine, Word]
"""A word, and the machine that reads it."""


def given_words(grammar: Machine, arguments: tuple[str, ...]) -> list[_Input | InputError]:
    """The arguments, or else the lines of standard input, each as an input or as its error."""
    texts = list(map(inputs.as_text, arguments))
    if not arguments:
        text = decode(standard_input(), "standard input", opening.option("encoding"))
        texts = text.removesuffix("\n").split("\n") if text else []
    # Only a machine that names white space or combining marks needs the text as it was typed.
    if not any(s.isspace() or nfc("a" + s) != "a" + s for s in grammar.alphabet):
        texts = list(map(tidy, texts))
    separator = opening.option("separator")
    words: list[_Input | InputError] = []
    plain = not isinstance(grammar, LexiconGrammar)
    for line, text in enumerate(unwrapped(texts, grammar.alphabet), 1):
        try:
            words.append(
                (grammar, grammar.read(text, separator))
                if plain
                else read_input(grammar, text, separator)
            )
        except InputError as error:
            place = f"the word {text!r}" if arguments else f"standard input, line {line}"
            words.append(type(error)(f"{place}: {error}"))
    return words


def _for_many_words(grammar: Machine, words: list[_Input | InputError]) -> Machine | None:
    """Rules as one machine, where compiling them takes less time than running the words."""
    if not isinstance(grammar, RuleGrammar) or len(words) * len(grammar.steps) < _MANY_STEPS:
        return None
    used = segments_of(entry[1] for entry in words if not isinstance(entry, InputError))
    rules = grammar if set(used) <= set(grammar.alphabet) else None
    if rules is None or any(step.failures for step in rules.steps):
        return None  # Words that meet a failure get a note from the rules themselves.
    arcs = min(len(words) * len(rules.steps) // 10, limits.in_force()["arcs"])
    with suppress(LimitError, MissingDependencyError), using_limits(arcs=arcs):
        return compiled(rules)
    return None


class _Applied:
    """The lines and JSON keys of `apply`, word by word."""

    def __init__(self, every: bool, separator: str | None) -> None:
        self._every, self._separator = every, separator
        self.data: dict[str, Any] = {"outputs": []}
        self.data |= {"all_outputs": [], "more": [], "complete": True} if every else {}
        self.lines: list[str] = []
        self.code = 0

    def _shown(self, word: Word) -> str:
        return self._separator.join(word) if self._separator and word else show(word)

    def add_only(self, output: Word) -> None:
        self.data["outputs"].append(output)
        self.lines.append(self._shown(output) if self._separator else show(output))

    def add(self, word: Word | None, outputs: Outputs) -> None:
        data, single = self.data, len(outputs) == 1 and outputs.complete
        data["outputs"].append(outputs[0] if single else None)
        if self._every:
            data["all_outputs"].append(outputs)
            data["more"].append(not outputs.complete)
            data["complete"] = data["complete"] and outputs.complete
            texts = list(map(self._shown, outputs))
            if outputs.weights is not None:
                data.setdefault("weights", [[]] * len(self.lines)).append(outputs.weights)
                texts = [f"{t} ({w:.7g})" for t, w in zip(texts, outputs.weights, strict=True)]
            elif "weights" in data:
                data["weights"].append([])
            self.lines.append("  ~  ".join(texts + ["…"] * (not outputs.complete)) or show(None))
        elif len(outputs) > 1:
            two = sorted(outputs)
            text = f"two outputs, {' and '.join(f'[{show(output)}]' for output in two)}"
            data.setdefault("ambiguous", []).append({"input": word, "outputs": two})
            data.setdefault("reason", f"the machine is not a function: it gives {text}")
            data.setdefault("input", word)
            note("a word has several outputs; --all lists them")
            self.lines.append(f"({text})")
            self.code = 3
        else:
            self.lines.append(self._shown(outputs[0]) if outputs else show(None))


@command("apply")
@click.argument("machine")
@click.argument("words", nargs=-1, metavar="[WORD]...")
@click.option("--all", "every", is_flag=True, help="List every output, as for optional rules.")
@click.option(
    "--most", type=click.IntRange(min=1), default=MOST, show_default=True, help="How many to list."
)
@_BREAKS
@inputs.SEPARATOR
@inputs.MACHINE
def apply(machine: str, words: tuple[str, ...], every: bool, most: int, breaks: bool) -> Answer:
    """Run words through a machine.

    Without a WORD, read one on each line of standard input.
    """
    grammar = opening.open_machine(machine)
    every = every or is_optional(rules_of(grammar))
    applied, given = _Applied(every, opening.option("separator")), given_words(grammar, words)
    if errors := [word for word in given if isinstance(word, InputError)]:
        if len(errors) == len(given):
            raise errors[0]
        for error in errors[:20]:
            click.echo(f"error: {error}", err=True)
        applied.data["error"] = str(errors[0])
    quick = _for_many_words(grammar, given)
    only = shortcut(quick or grammar)
    syllables = syllables_of(grammar) if breaks else None
    reported: set[str] = set()
    for entry in given:
        if isinstance(entry, InputError):
            applied.add(None, Outputs())
            continue
        reader, word = entry
        if not every and (output := only(word)) is not None:
            applied.add_only(syllables.with_breaks(output) if syllables else output)
            continue
        outputs = (quick or reader).all_outputs(word, most if every else 2)
        if syllables:
            outputs = Outputs(
                map(syllables.with_breaks, outputs), outputs.complete, outputs.weights
            )
        applied.add(word, outputs)
        if outputs:
            reader.note_failed_changes(word)
        elif why := reader.why_no_output(word):
            if isinstance(grammar, FeatureGrammar):
                note(why)
            elif why not in reported:
                reported.add(why)
                applied.data.setdefault("error", why)
                click.echo(f"error: {why}", err=True)
            applied.code = max(applied.code, 1 if isinstance(grammar, FeatureGrammar) else 2)
    return Answer(applied.data, applied.lines, 2 if errors else applied.code)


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
@click.option("--brief", is_flag=True, help="Leave out the rules that change none of the words.")
@inputs.output(DERIVATIONS, "Also save the table: .tex, .html or .md.", required=False)
@_BREAKS
@inputs.SEPARATOR
@inputs.MACHINE
def derive_command(
    machine: str, words: tuple[str, ...], brief: bool, output: str | None, breaks: bool
) -> Answer:
    """Show words after each rule, as textbooks do."""
    grammar, given = opening.open_machine(machine), []
    for entry in given_words(grammar, words):
        if isinstance(entry, InputError):
            raise entry
        if not isinstance(grammar, FeatureGrammar) and (why := entry[0].why_no_output(entry[1])):
            raise InputError(why)
        entry[0].note_failed_changes(entry[1])
        given.append(entry)
    table = derivations_of(grammar, given, breaks=breaks)
    table = table.brief() if brief else table
    lines = table.lines(columns=shutil.get_terminal_size((100, 24)).columns)
    if output:
        text = _TABLES[suffix_for(DERIVATIONS, output)](table)
        lines += saved(output, lambda name: write_whole(name, text))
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


COMMANDS = (apply, derive_command, changes, score_command)
