"""A logic program as a grammar."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from ..errors import InputError, counted, note, quiet
from ..machines.base import Function, checked_alphabet
from ..machines.derivations import BRANCHES, Derivations
from ..machines.network import Network
from ..machines.transducer import Transducer
from ..notation.syntax import RuleError
from ..rules.frames import Framed
from ..rules.grammar import RuleGrammar
from ..rules.groups import texts
from ..sounds.prosody import WordReader
from ..sounds.segments import visible
from ..sounds.suprasegmentals import EXACT_LETTERS
from ..words import Word, show
from .evaluating import EndlessError, Evaluation
from .reading import read_scheme
from .scheme import OutputCopy
from .tables import TruthTable, TruthTables, truth_values
from .transduction import Transduction
from .writing import NotOneSegmentError, written_segment

_MOST_CALLS = 12


class LogicProgram(Framed, Function):
    """A Boolean monadic recursive scheme: definitions that say what each position writes.

    It is proved here to end on every word, and to give exactly one segment for each output.

    Args:
        inventory: The segments that an input may hold.
        program: The definitions, as one text or as a list of lines.
        empty: The output of the empty word, which has no position to write it.
        reject: The name of a predicate. A word in which it holds somewhere has no output.
        options: `features`, `classes`, `outputs` and the other keywords of `RuleGrammar` that say
            what the sounds are.

    Raises:
        InputError: The program cannot be read, or a word shows one of those faults.
        LimitError: Its machine would be too large.

    Example:
        >>> spreading = "H_o(x) = H(x) or H_o(p(x));  L_o(x) = not H_o(x)"
        >>> LogicProgram(["H", "L"], spreading)("LHL")
        ('L', 'H', 'H')
    """

    def __init__(
        self,
        inventory: Sequence[str],
        program: str | Sequence[str],
        *,
        empty: str | Sequence[str] = (),
        reject: str | None = None,
        **options: Any,
    ) -> None:
        lines = [program] if isinstance(program, str) else program
        if not isinstance(lines, Sequence) or not all(isinstance(line, str) for line in lines):
            raise RuleError("a program is a text, or a list of lines in quotes", "program")
        if not inventory or options.get("open"):
            raise InputError("a program needs an inventory of all that an input may hold")
        self.text = "\n".join(map(visible, "\n".join(lines).splitlines())).strip("\n")
        options["letters"] = EXACT_LETTERS
        frame = RuleGrammar(inventory, [], **options)
        self._adopt(frame, reject, empty)
        for message in self._scope.all_notes():
            note(message)

    def _adopt(self, frame: RuleGrammar, reject: str | None, empty: str | Sequence[str]) -> None:
        self.set_frame(frame)
        self._scope = frame.cascade.scope
        self.scheme = read_scheme(self.text, self._scope, self.alphabet, reject)
        self._segments: dict[tuple[str, str, tuple[bool, ...]], str] = {}
        self._transduction = Transduction(self.scheme, self.alphabet, self._segment)
        if (word := self._transduction.faulty_word()) is not None:
            raise self._fault(word)
        known = {*self.alphabet, *self._segments.values(), *frame.outputs}
        reader = WordReader(known, vowel=self._scope.is_vowel)
        self.empty = reader.word(empty) if isinstance(empty, str) else texts(empty, "empty")
        self.output_alphabet = checked_alphabet({*self._segments.values(), *self.empty})
        self.chart = self._scope.chart and self._scope.chart.covering(known)
        self.is_total = reject is None

    def _segment(self, copy: OutputCopy, segment: str, values: Mapping[str, bool]) -> str:
        if (key := (copy.suffix, segment, tuple(values.values()))) not in self._segments:
            self._segments[key] = written_segment(self._scope, copy, segment, values)
        return self._segments[key]

    def _evaluation(self, word: Word) -> Evaluation:
        return Evaluation(self.scheme, word, self._transduction.costly_values(word))

    def _rejects(self, evaluation: Evaluation, word: Word) -> bool:
        name, positions = self.scheme.reject, range(len(word) + 2)
        return name is not None and any(evaluation.value(name, at) for at in positions)

    def _values(self, evaluation: Evaluation, copy: OutputCopy, at: int) -> dict[str, bool] | None:
        if not evaluation.value(copy.out, at):
            return None
        return {name: evaluation.value(name, at) for name in copy.predicates}

    def _fault(self, word: Word) -> RuleError:
        """Run a word on which the machine has a fault, and say what goes wrong."""
        evaluation, scheme = Evaluation(self.scheme, word), self.scheme
        outputs = [(at, copy) for at in range(1, len(word) + 1) for copy in scheme.copies]
        try:
            self._rejects(evaluation, word)
            found = [self._values(evaluation, copy, at) for at, copy in outputs]
        except EndlessError as error:
            lines = (scheme.definitions[name].line for name, _ in error.circle)
            return _at_line(_circle(error, word), next(filter(None, lines)))
        for (at, copy), values in zip(outputs, found, strict=True):
            if values is None:
                continue
            try:
                self._segment(copy, word[at - 1], values)
            except NotOneSegmentError as error:
                true_names = [name for name, is_true in values.items() if is_true]
                lines = (scheme.definitions[name].line for name in (*true_names, *values))
                cause = f"for /{show(word)}/, the output is not one segment: at position {at}"
                return _at_line(f"{cause}, {error}", next(filter(None, lines), ""))
        raise AssertionError(f"a program's machine has a fault on {word}, but the program has none")

    def _written(self, evaluation: Evaluation, word: Word) -> list[Word]:
        """What each segment writes."""
        return [
            tuple(
                self._segment(copy, segment, values)
                for copy in self.scheme.copies
                if (values := self._values(evaluation, copy, at)) is not None
            )
            for at, segment in enumerate(word, 1)
        ]

    def _output(self, written: list[Word]) -> Word:
        return tuple(segment for part in written for segment in part) if written else self.empty

    def output_of(self, word: Word) -> Word | None:
        if (own := self.frame.output_of(word)) is None:
            return None
        if self._rejects(evaluation := self._evaluation(own), own):
            return None
        return self._output(self._written(evaluation, own))

    def explain(self, word: Word, most: int = BRANCHES) -> Derivations:
        if (own := self.frame.output_of(word)) is None:
            return TruthTables((), (TruthTable(word, word, (), None),))
        if self._rejects(evaluation := self._evaluation(own), own):
            table = TruthTable(own, own, (), None)
        else:
            written = self._written(evaluation, own)
            table = TruthTable(own, own, (), self._output(written))
            table.written = written
        table.values = truth_values(self.scheme, evaluation, len(own))
        return TruthTables((), (table,))

    def machine(self) -> Transducer | Network:
        return self._transduction.machine(self.output_of(()))

    def for_outputs(self, segments: Iterable[str]) -> "LogicProgram":
        """It reads what it writes, unless it would then have a fault."""
        if (frame := self.frame.for_outputs(segments)) is self.frame:
            return self
        try:
            with quiet():
                return _Widened(self, frame)
        except RuleError:
            return self

    def __repr__(self) -> str:
        count = sum(bool(definition.line) for definition in self.scheme.definitions.values())
        size = counted(len(self.alphabet), "segment")
        return f"<LogicProgram: {counted(count, 'definition')} over {size}>"

    def __str__(self) -> str:
        return self.text


class _Widened(LogicProgram):
    def __init__(self, program: LogicProgram, frame: RuleGrammar) -> None:
        self.text = program.text
        self._adopt(frame, program.scheme.reject, program.empty)


def _at_line(cause: str, line: str) -> RuleError:
    """An error that a file reader can find the line of, and that does not quote it."""
    error = RuleError(cause)
    error.text = line
    return error


def _circle(error: EndlessError, word: Word) -> str:
    calls = [f"{name}({position})" for name, position in error.circle]
    if len(calls) > _MOST_CALLS:
        calls[_MOST_CALLS - 2 : -1] = ["…"]
    counting, end = "positions count from 1", len(word) + 1
    if any(position in (0, end) for _, position in error.circle):
        counting += f", and 0 and {end} are the edges"
    return f"for /{show(word)}/, the program never ends: {' → '.join(calls)} ({counting})"
