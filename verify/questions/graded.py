"""What grading has found."""

import csv
import io
import re
from dataclasses import dataclass
from typing import NamedTuple

from ...specs.errors import counted
from ...specs.files.destinations import GRADES, suffix_for, write_whole
from ...specs.files.disk import PathLike
from ...specs.machines.outputs import listed
from ...specs.showing import Record, Shown, html_table, panel, paragraphs
from ...specs.words import Word, show, width
from ..proof.verdicts import Counterexample

_COLUMNS = ("file", "result", "input", "key", "answer", "form", "key_rule", "answer_rule", "error")
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff]")


class Parting(NamedTuple):
    """The last form that two derivations share, and the names of the rules that then apply."""

    form: Word
    key_rule: str | None
    answer_rule: str | None


class Grade(NamedTuple):
    """One answer. `equivalent` is `None` if it could not be read or decided, and `error` says why.
    In the counterexample, `left` is the key's output."""

    file: str
    equivalent: bool | None
    counterexample: Counterexample | None = None
    parting: Parting | None = None
    error: str | None = None
    undecided: bool = False
    scope: str | None = None
    notes: tuple[str, ...] = ()
    why_no_output: str | None = None

    @property
    def result(self) -> str:
        if self.equivalent is None:
            return "undecided" if self.undecided else "unreadable"
        return "right" if self.equivalent else "wrong"

    def row(self) -> Record:
        row = dict.fromkeys(_COLUMNS) | {"file": self.file, "result": self.result}
        if found := self.counterexample:
            row["input"] = f"/{show(found.input)}/"
            row["key"], row["answer"] = listed(found.left_outputs), listed(found.right_outputs)
        if self.parting:
            row |= self.parting._asdict() | {"form": f"/{show(self.parting.form)}/"}
        return row | {"error": self.error or self.why_no_output}

    def readings(self) -> list[str]:
        """The notes on how the file was read, such as that a line was skipped, each in brackets."""
        own = (note for note in self.notes if note.startswith(f"{self.file}: "))
        return [f"({note.removeprefix(f'{self.file}: ')})" for note in own]

    def explanation(self) -> str:
        row = self.row()
        if not self.counterexample:
            return self.error or ""
        text = f"{row['input']} → {row['answer']}, not {row['key']}"
        if self.why_no_output:
            return f"{text}; {self.why_no_output}"
        if not self.parting:
            return text
        ours, theirs = (rule or "no rule" for rule in self.parting[1:])
        return f"{text}; at {row['form']} the key applies {ours}, and the answer {theirs}"


def _printable(text: str | None) -> str:
    return _UNPRINTABLE.sub("\ufffd", " ".join((text or "").splitlines()))


def _as_text(cell: str) -> str:
    """A spreadsheet would run a cell that begins like a formula."""
    return f"'{cell}" if cell.lstrip().startswith(tuple("=+-@＝＋－＠")) else cell


@dataclass(frozen=True)
class Grades(Shown):
    """The result of `grade`. It is true if every answer is right, and `save(path)` writes CSV.

    Attributes:
        answers: One for each file, with its `file`, `equivalent`, `counterexample`, `parting` and
            `error`. `equivalent` is `None` for a file that could not be read or decided.
    """

    answers: tuple[Grade, ...]

    def __bool__(self) -> bool:
        return all(answer.equivalent for answer in self.answers)

    def rows(self) -> list[Record]:
        """One for each answer."""
        return [answer.row() for answer in self.answers]

    def save(self, path: PathLike) -> None:
        """Write the rows as .csv or .tsv."""
        is_csv, text = suffix_for(GRADES, path) == ".csv", io.StringIO()
        # Quotes keep a cell whole where a spreadsheet would also split at semicolons.
        writer = csv.writer(text, delimiter="," if is_csv else "\t", quoting=csv.QUOTE_ALL)
        writer.writerow(_COLUMNS)
        writer.writerows([_as_text(_printable(c)) for c in row.values()] for row in self.rows())
        write_whole(path, "\ufeff" * is_csv + text.getvalue())

    def _summary(self) -> str:
        right = [answer for answer in self.answers if answer.equivalent]
        scopes = {answer.scope or "" for answer in right}
        narrowest = max(scopes, key=len, default="")  # Each further clause narrows a scope.
        holds_for_all = narrowest and all(map(narrowest.startswith, scopes))
        scope = f", on {narrowest}" if holds_for_all else ""
        verb = "is" if 1 in (len(right), len(self.answers)) else "are"
        return f"{len(right):,} of {counted(len(self.answers), 'answer')} {verb} right{scope}."

    def __str__(self) -> str:
        names = [_printable(answer.file) for answer in self.answers]
        size, result_size = max(map(width, names)), max(len(a.result) for a in self.answers)
        lines = (
            f"{name}{' ' * (size - width(name))}  {answer.result:{result_size}}  "
            f"{_printable(' '.join([answer.explanation(), *answer.readings()]).strip())}".rstrip()
            for name, answer in zip(names, self.answers, strict=True)
        )
        return "\n".join([*lines, self._summary()])

    def _repr_html_(self) -> str:
        return panel([html_table(self.rows()), paragraphs([self._summary()])], bool(self))
