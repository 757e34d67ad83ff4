"""Derivations: a word after each step of a grammar, as textbooks tabulate them."""

import html
import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, Protocol

from ..markup import tex_text
from ..showing import Shown, panel
from ..words import Word, show, width

_DASH = "—"
BRANCHES = 24
"""How many outputs of a word are explained, unless more are asked for."""


class StepName(NamedTuple):
    text: str
    name: str | None
    label: str
    """What a table calls it."""


class Parser(Protocol):
    def with_breaks(self, word: Word, *, strays: bool = False) -> Word: ...


class Derivation(NamedTuple):
    input: Word
    underlying: Word | None
    """The input, or for a grammar with a lexicon its morphemes' forms."""
    steps: tuple[Word, ...]
    """The form after each rule."""
    output: Word | None

    def changes(self) -> list[bool]:
        return [a != b for a, b in zip((self.underlying, *self.steps), self.steps, strict=False)]

    def step_data(self, index: int) -> dict[str, Any]:
        """What JSON says of the result of a step."""
        return {"output": self.steps[index]}


@dataclass(frozen=True)
class Derivations(Sequence[Derivation], Shown):
    """The result of `derive`: a sequence with one derivation for each output of each word.

    It prints as a table, and `brief()` leaves out the rules that do not apply.

    Attributes:
        rules: The names of the steps.
        derivations: Each has an input, its form after each step, and its output.
        complete: False if a word has more derivations than these.
    """

    rules: tuple[StepName, ...]
    derivations: tuple[Derivation, ...]
    complete: bool = True
    _idle: bool = field(default=True, repr=False)
    _syllables: Parser | None = field(default=None, repr=False, compare=False)
    _breaks: bool = field(default=False, repr=False)

    def _parsed(self, word: Word | None) -> Word | None:
        return word and self._syllables.with_breaks(word, strays=True) if self._syllables else word

    def _surface(self, word: Word | None) -> Word | None:
        return (
            word and self._syllables.with_breaks(word) if self._syllables and self._breaks else word
        )

    def brief(self) -> "Derivations":
        """The same, shown without the rules that change none of the words."""
        return replace(self, _idle=False)

    def _shown(self, idle: bool) -> list[int]:
        if idle and self._idle:
            return list(range(len(self.rules)))
        return sorted({n for d in self for n, changed in enumerate(d.changes()) if changed})

    def __getitem__(self, index: Any) -> Any:
        return self.derivations[index]

    def __len__(self) -> int:
        return len(self.derivations)

    def data(self) -> list[dict[str, Any]]:
        shown = set(self._shown(True))
        return [
            {
                "input": d.input,
                **({"underlying": d.underlying} if d.underlying != d.input else {}),
                "steps": [
                    {
                        "rule": rule.text,
                        **({"name": rule.name} if rule.name else {}),
                        **({} if self._idle else {"number": n + 1}),
                        **d.step_data(n),
                        **({"syllables": self._parsed(form)} if self._syllables else {}),
                    }
                    for n, (rule, form) in enumerate(zip(self.rules, d.steps, strict=False))
                    if n in shown
                ],
                "output": self._surface(d.output),
            }
            for d in self
        ]

    def rows(self, idle: bool = True) -> list[list[str]]:
        """The table's cells. Without `idle`, only the rules that change some word have a row."""
        rows = []
        if any(d.underlying != d.input for d in self):
            rows.append(
                ["Morphemes", *("-".join(m.strip("-") or m for m in d.input) for d in self)]
            )
        rows.append(["Underlying", *(f"/{show(self._parsed(d.underlying))}/" for d in self)])
        changes = [d.changes() for d in self]
        for n in self._shown(idle):
            cells = [
                show(self._parsed(d.steps[n])) if any(changed[n : n + 1]) else _DASH
                for d, changed in zip(self, changes, strict=True)
            ]
            rows.append([f"{n + 1}. {self.rules[n].label}", *cells])
        ends = (
            show(None) if d.output is None else f"[{show(self._surface(d.output))}]" for d in self
        )
        return [*rows, ["Surface", *ends]]

    def lines(self, idle: bool = True, columns: int = 100) -> list[str]:
        """The table as text, in several parts if it is wider than `columns`."""
        rows = self.rows(idle)
        sizes = [max(map(width, column)) + 3 for column in zip(*rows, strict=True)]
        parts = [[0]]
        for n in range(1, len(sizes)):
            if len(parts[-1]) > 1 and sum(sizes[m] for m in [*parts[-1], n]) > columns + 3:
                parts.append([0])
            parts[-1].append(n)
        return [
            "".join(row[n] + " " * (sizes[n] - width(row[n])) for n in part if row).rstrip()
            for part in parts
            for row in [[], *rows]
        ][1:] + (["There are more branches."] if not self.complete else [])

    def __str__(self) -> str:
        return "\n".join(self.lines())

    def markdown(self) -> str:
        def cell(text: str) -> str:
            return re.sub(r"[][\\`*_<>|~&$#]", r"\\\g<0>", " ".join(text.split()))

        top, *rows = ([cell(text) for text in row] for row in self.rows())
        return "".join(f"| {' | '.join(row)} |\n" for row in [top, ["---"] * len(top), *rows])

    def latex(self) -> str:
        def line(row: Sequence[str]) -> str:
            return " & ".join(tex_text(cell) for cell in row) + r" \\"

        rows = list(map(line, self.rows()))
        top = len(rows) - len(self._shown(True)) - 1
        lines = [
            "% Needs XeLaTeX or LuaLaTeX, and a font with IPA.",
            rf"\begin{{tabular}}{{{'l' * (len(self) + 1)}}}",
            *(rows[:top] + ([r"\hline", *rows[top:-1]] if top + 1 < len(rows) else [])),
            *(r"\hline", rows[-1], r"\end{tabular}", ""),
        ]
        return "\n".join(lines)

    def _repr_html_(self) -> str:
        return panel([self._table(idle=True)])

    def _table(self, idle: bool) -> str:
        style = 'style="text-align: left; padding: 0.1em 0.8em"'
        rows = (
            f'<tr><th scope="row" {style}>{html.escape(name)}</th>'
            + "".join(f"<td {style}>{html.escape(cell)}</td>" for cell in cells)
            + "</tr>"
            for name, *cells in self.rows(idle)
        )
        return "\n".join(["<table>", *rows, "</table>"])

    def html(self) -> str:
        head = '<!DOCTYPE html>\n<meta charset="utf-8">\n<title>Derivations</title>'
        return f"{head}\n{self._table(idle=True)}\n"
