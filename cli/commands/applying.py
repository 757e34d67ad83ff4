"""apply, and the words that it and derive are given."""

from collections.abc import Iterable, Iterator
from typing import Any

import click
import numpy as np

from ...specs import FeatureGrammar, InputError, Machine, Word
from ...specs.errors import note
from ...specs.files.disk import decode, tidy
from ...specs.files.forms import unwrapped
from ...specs.machines.outputs import MOST, Outputs
from ...specs.machines.phrases import WordByWord, read_word_or_phrase, words_of
from ...specs.machines.wordarrays import WordArray, read_plain_lines
from ...specs.rules.derivations import syllables_of
from ...specs.sounds.segments import nfc
from ...specs.words import show
from ...verify.running import outputs_together
from .. import inputs, opening
from ..outputs import standard_input
from ..reporting import Answer, command

_LISTED_ERRORS = 20

Input = tuple[Machine, Word]
"""A word, and the machine that reads it."""


def _lines(text: str) -> list[str]:
    return text.split("\n")[:-1]


def _typed_text() -> str:
    text = decode(standard_input(), "standard input", opening.option("encoding"))
    return text if text.endswith("\n") or not text else text + "\n"


def _read(
    grammar: Machine, texts: list[str], indices: Iterable[int], on_command_line: bool
) -> Iterator[Input | InputError]:
    """Some of the texts, each as an input or as its error."""
    # Only a machine that names white space or combining marks needs the text as it was typed.
    if not any(s.isspace() or nfc("a" + s) != "a" + s for s in grammar.alphabet):
        texts = list(map(tidy, texts))
    separator, are_symbols = opening.option("separator"), {*"/[]"}.intersection(grammar.alphabet)
    texts = unwrapped(texts, grammar.alphabet) if are_symbols else texts
    for index in indices:
        try:
            text = texts[index] if are_symbols else unwrapped([texts[index]], ())[0]
            yield read_word_or_phrase(grammar, text, separator)
        except InputError as error:
            place = f"standard input, line {index + 1}"
            place = f"the word {texts[index]!r}" if on_command_line else place
            yield type(error)(f"{place}: {error}")


def _given(grammar: Machine, arguments: tuple[str, ...]) -> list[Input | InputError]:
    """The arguments, or else the lines of standard input, each as an input or as its error."""
    texts = list(map(inputs.as_text, arguments)) or _lines(_typed_text())
    return list(_read(grammar, texts, range(len(texts)), bool(arguments)))


def given_words(grammar: Machine, arguments: tuple[str, ...]) -> Iterator[Input]:
    """Each word that is given, alone or in a phrase. A word that cannot be read is an error."""
    for entry in _given(grammar, arguments):
        if isinstance(entry, InputError):
            raise entry
        reader, word = entry
        if isinstance(reader, WordByWord):
            yield from ((reader.machine, one) for one in words_of(word))
        else:
            yield entry


class _Applied:
    """The lines and JSON keys of `apply`. Words that were run together have their outputs
    already."""

    def __init__(
        self, grammar: Machine, together: WordArray, most: int | None, breaks: bool
    ) -> None:
        self._grammar, self._together, self._most = grammar, together, most
        self._separator = opening.option("separator")
        self._syllables = syllables_of(grammar) if breaks else None
        self._singly: dict[int, Outputs] = {}
        self._reported: set[str] = set()
        self._data: dict[str, Any] = {}
        self.code = 0

    def refuse(self, index: int, error: InputError) -> None:
        if len(self._reported) < _LISTED_ERRORS:
            self._report(str(error))
        self._singly[index] = Outputs()

    def _report(self, error: str) -> None:
        if error not in self._reported:
            self._reported.add(error)
            self._data.setdefault("error", error)
            click.echo(f"error: {error}", err=True)

    def run(self, index: int, reader: Machine, word: Word) -> None:
        outputs = self._singly[index] = self._with_breaks(reader.all_outputs(word, self._most or 2))
        if len(outputs) > 1 and not self._most:
            self._data.setdefault("ambiguous", []).append(
                {"input": word, "outputs": sorted(outputs)}
            )
            self._data.setdefault(
                "reason", f"the machine is not a function: it gives {_two(outputs)}"
            )
            self._data.setdefault("input", word)
            note("a word has several outputs; --all lists them")
            self.code = 3
        if outputs:
            reader.note_failed_changes(word)
        elif why := reader.why_no_output(word):
            by_feature = isinstance(self._grammar, FeatureGrammar)
            (note if by_feature else self._report)(why)
            self.code = max(self.code, 1 if by_feature else 2)

    def _with_breaks(self, outputs: Outputs) -> Outputs:
        if self._syllables is None:
            return outputs
        return Outputs(map(self._syllables.with_breaks, outputs), outputs.complete, outputs.weights)

    def _all(self) -> Iterator[Outputs]:
        for index, output in enumerate(self._together):
            yield self._singly[index] if output is None else self._with_breaks(Outputs([output]))

    def _line(self, outputs: Outputs) -> str:
        if len(outputs) > 1 and not self._most:
            return f"({_two(outputs)})"
        texts = [self._separator.join(w) if self._separator and w else show(w) for w in outputs]
        if self._most and outputs.weights is not None:
            texts = [f"{t} ({w:.7g})" for t, w in zip(texts, outputs.weights, strict=True)]
        return "  ~  ".join(texts + ["…"] * bool(self._most and not outputs.complete)) or show(None)

    def lines(self) -> list[str]:
        if self._separator or self._syllables:
            return list(map(self._line, self._all()))
        text = self._together.text()
        if text and not self._singly:
            return [text[:-1]]
        lines = _lines(text)
        for index, outputs in self._singly.items():
            lines[index] = self._line(outputs)
        return lines

    def data(self) -> dict[str, Any]:
        found = list(self._all())
        data: dict[str, Any] = {
            "outputs": [o[0] if len(o) == 1 and o.complete else None for o in found]
        }
        if self._most:
            data |= {"all_outputs": found, "more": [not outputs.complete for outputs in found]}
            data["complete"] = not any(data["more"])
            if any(outputs.weights is not None for outputs in found):
                data["weights"] = [outputs.weights or [] for outputs in found]
        return data | self._data


def _two(outputs: Outputs) -> str:
    return f"two outputs, {' and '.join(f'[{show(output)}]' for output in sorted(outputs))}"


def _in_arrays(grammar: Machine, text: str) -> tuple[WordArray, dict[int, Input | InputError]]:
    """The lines that are plain, and for each of the others its input or its error."""
    is_plain = opening.option("separator") is None and not grammar.reads_morphemes
    # Whether slashes and brackets are symbols depends on all the lines.
    segments = [s for s in grammar.alphabet if is_plain and s[0] not in "/[" and tidy(s) == s]
    words = read_plain_lines(text, grammar.alphabet, segments)
    others = np.flatnonzero(~words.present).tolist()
    read = _read(grammar, _lines(text), others, on_command_line=False) if others else ()
    return words, dict(zip(others, read, strict=True))


@command("apply")
@click.argument("machine")
@click.argument("words", nargs=-1, metavar="[WORD]...")
@click.option("--all", "every", is_flag=True, help="List every output, as for optional rules.")
@click.option(
    "--most", type=click.IntRange(min=1), default=MOST, show_default=True, help="How many to list."
)
@inputs.BREAKS
@inputs.SEPARATOR
@inputs.MACHINE
def apply(machine: str, words: tuple[str, ...], every: bool, most: int, breaks: bool) -> Answer:
    """Run words through a machine.

    Without a WORD, read one on each line of standard input.
    """
    grammar = opening.open_machine(machine)
    if words:
        given, others = (
            WordArray.of([None] * len(words)),
            dict(enumerate(_given(grammar, words))),
        )
    else:
        given, others = _in_arrays(grammar, _typed_text())
    errors = {n: entry for n, entry in others.items() if isinstance(entry, InputError)}
    if errors and len(errors) == len(given):
        raise errors[0]
    read = {n: entry for n, entry in others.items() if not isinstance(entry, InputError)}
    given = given.filled({n: word for n, (reader, word) in read.items() if reader is grammar})
    every = every or not (grammar.is_function or grammar.stored_arcs)
    together = given.without(given.present) if every else outputs_together(grammar, given)
    applied = _Applied(grammar, together, most if every else None, breaks)
    for index, error in errors.items():
        applied.refuse(index, error)
    rest = np.flatnonzero(~together.present)
    for index, word in zip(rest.tolist(), given.taken(rest), strict=True):
        if index not in errors:
            applied.run(index, *read.get(index, (grammar, word or ())))
    code = 2 if errors else applied.code
    if click.get_current_context().params["as_json"]:
        return Answer(applied.data(), (), code)
    return Answer({}, applied.lines(), code)


COMMANDS = (apply,)
