"""Derivations: a word after each rule, as textbooks tabulate them."""

import html
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from ..errors import InputError, note
from ..machines.base import Machine, opened
from ..machines.lexicon import LexiconGrammar, read_input
from ..markup import tex_text
from ..notation.scope import Scope
from ..notation.syllables import BY_SONORITY, Syllables
from ..showing import Shown, panel
from ..words import Word, show, width
from .grammar import RuleGrammar, ways_of
from .groups import Group

_DASH = "—"
_BRANCHES, _SEARCHED = 24, 1000


class Derivation(NamedTuple):
    input: Word
    underlying: Word | None
    """The input, or for a grammar with a lexicon its morphemes' forms."""
    steps: tuple[Word, ...]
    """The form after each rule."""
    output: Word | None

    def changes(self) -> list[bool]:
        return [a != b for a, b in zip((self.underlying, *self.steps), self.steps, strict=False)]


@dataclass(frozen=True)
class Derivations(Sequence[Derivation], Shown):
    """One derivation for each output of each word. It prints as a table, and shows as one in a
    notebook."""

    rules: tuple[Group, ...]
    derivations: tuple[Derivation, ...]
    complete: bool = True
    """False if a word has more branches than these."""
    _idle: bool = field(default=True, repr=False)
    _syllables: Syllables | None = field(default=None, repr=False, compare=False)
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
                        "output": form,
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
        ][1:] + ["There are more branches."] * (not self.complete)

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
            *(rows[:top] + [r"\hline", *rows[top:-1]] * (top + 1 < len(rows))),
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


def rules_of(machine: Machine) -> RuleGrammar | None:
    """The rules of a rule grammar, with or without a lexicon."""
    phonology = machine.phonology if isinstance(machine, LexiconGrammar) else machine
    return phonology if isinstance(phonology, RuleGrammar) else None


def syllables_of(machine: Machine) -> Syllables:
    """By a grammar's shapes, or else by sonority."""
    if (rules := rules_of(machine)) is None:
        note(BY_SONORITY)
        return Syllables(Scope(machine.output_alphabet, machine.chart), None, None, ())
    if not rules.cascade.is_syllabic:
        note(BY_SONORITY)
    return rules.cascade.syllables


def derive(machine: Any, words: Iterable[Sequence[str]], *, breaks: bool = False) -> Derivations:
    """Each word's way through the rules. A machine without rules has no steps. If the rules know
    syllables, the table shows them at each step, and with `breaks` on the surface too.

    For an analysis with a lexicon, a word that is no sequence of its morphemes is taken for sounds.
    """
    if isinstance(words, str):
        raise InputError("derive takes a machine and a list of words")
    whole = opened(machine)
    inputs = [read_input(whole, w) if isinstance(w, str) else (whole, tuple(w)) for w in words]
    table = derivations_of(whole, inputs, breaks=breaks)
    for reader, word in inputs:
        if not reader.why_no_output(word):
            reader.note_failed_changes(word)
    return table


def derivations_of(
    whole: Machine,
    inputs: Iterable[tuple[Machine, Word]],
    most: int = _BRANCHES,
    breaks: bool = False,
) -> Derivations:
    """Each word comes with the machine that reads it: the whole, or its phonology."""
    rules, found, complete = rules_of(whole), [], True
    for machine, word in inputs:
        outputs, underlying = machine.all_outputs(word, most), word
        if isinstance(machine, LexiconGrammar):
            known = all(morpheme in machine.lexicon for morpheme in word)
            underlying = machine.underlying(word) if known else None
        ways = (
            ways_of(rules, underlying, most)[0]
            if rules and outputs and underlying is not None
            else []
        )
        if ways and rules is machine:
            word = underlying = ways[0][0]  # In the file's spelling.
        branches = [Derivation(word, underlying, tuple(way[1:]), way[-1]) for way in ways]
        branches.sort(key=Derivation.changes)
        found += branches or [Derivation(word, underlying, (), out) for out in outputs or [None]]
        complete = complete and outputs.complete
    syllables = syllables_of(whole) if breaks or (rules and rules.cascade.is_syllabic) else None
    groups = rules.groups if rules else ()
    return Derivations(groups, tuple(found), complete, _syllables=syllables, _breaks=breaks)


def leading_to(machine: Machine, word: Word, output: Word | None) -> Derivations:
    """The one branch of a word that gives an output; or else all its branches."""
    every = derivations_of(machine, [(machine, word)], _SEARCHED)
    found = tuple(branch for branch in every if branch.output == output)
    return replace(every, derivations=found, complete=True) if found else derive(machine, [word])
