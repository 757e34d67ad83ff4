"""Derivations: a word after each step of a grammar, as textbooks tabulate them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, Protocol

from ..errors import InputError
from ..showing import Shown, panel
from ..sounds.prosody import BREAK
from ..sounds.transcribing import has_stressed_vowel, transcribed
from ..typesetting import (
    HandoutTable,
    as_html,
    as_latex,
    as_markdown,
    html_rows,
    in_columns,
    with_arrows,
)
from ..words import Word, run_together, show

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


def handout_word(word: Word, parser: Parser | None, *, breaks: bool = False) -> str:
    """A word without spaces, and with each stress before the syllable that the parser finds."""
    # Where the dot is a segment, a word has its own breaks.
    if parser and word and BREAK not in word and (breaks or has_stressed_vowel(word)):
        return transcribed(parser.with_breaks(word, strays=True), breaks=breaks)
    return run_together(word)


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

    It prints as a table, and `brief()` leaves out the rules that do not apply. `latex()`,
    `html()` and `markdown()` give it as a handout has it.

    Attributes:
        rules: The names of the steps.
        derivations: Each has an input, its form after each step, and its output.
        complete: False if a word has more derivations than these.
        glosses: One for each derivation, or none.
    """

    rules: tuple[StepName, ...]
    derivations: tuple[Derivation, ...]
    complete: bool = True
    glosses: tuple[str, ...] = field(default=(), kw_only=True)
    _idle: bool = field(default=True, repr=False)
    _syllables: Parser | None = field(default=None, repr=False, compare=False)
    _breaks: bool = field(default=False, repr=False)
    _stress: Parser | None = field(default=None, repr=False, compare=False)
    """Finds the syllables before which a handout has its marks of stress."""

    def _parsed(self, word: Word | None) -> Word | None:
        return word and self._syllables.with_breaks(word, strays=True) if self._syllables else word

    def _surface(self, word: Word | None) -> Word | None:
        return (
            word and self._syllables.with_breaks(word) if self._syllables and self._breaks else word
        )

    def brief(self) -> "Derivations":
        """The same, shown without the rules that change none of the words."""
        return replace(self, _idle=False)

    def with_candidates(self, candidates: Sequence[Sequence[str]]) -> "Derivations":
        """The tableaux of a ranking, with rows for these outputs too."""
        raise InputError("only a ranking has candidates, and this grammar is none")

    @property
    def _heading(self) -> str:
        """What an answer calls the table."""
        return "Derivation"

    def _against(self, outputs: Sequence[Word]) -> "Derivations":
        """For a ranking, only the winners and those of these outputs that are candidates."""
        return self

    def _remarks(self) -> list[str]:
        """For a ranking, a sentence for each such output that is no candidate."""
        return []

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
                **({"gloss": self.glosses[index]} if self.glosses else {}),
            }
            for index, d in enumerate(self)
        ]

    def rows(self, idle: bool = True) -> list[list[str]]:
        """The table's cells. Without `idle`, only the rules that change some word have a row."""
        return self._rows(idle, lambda word, breaks: show(self._parsed(word) if breaks else word))

    def _rows(self, idle: bool, spell: Callable[[Word, bool], str]) -> list[list[str]]:
        """`spell` writes a word, with or without any breaks that the rules know."""

        def cell(word: Word | None, around: str, breaks: bool = True) -> str:
            return show(None) if word is None else around[:1] + spell(word, breaks) + around[1:]

        rows = []
        if any(d.underlying != d.input for d in self):
            rows.append(
                ["Morphemes", *("-".join(m.strip("-") or m for m in d.input) for d in self)]
            )
        rows.append(["Underlying", *(cell(d.underlying, "//") for d in self)])
        changes = [d.changes() for d in self]
        for n in self._shown(idle):
            cells = [
                cell(d.steps[n], "") if any(changed[n : n + 1]) else _DASH
                for d, changed in zip(self, changes, strict=True)
            ]
            rows.append([f"{n + 1}. {self.rules[n].label}", *cells])
        rows.append(["Surface", *(cell(d.output, "[]", self._breaks) for d in self)])
        if self.glosses:
            rows.append(["Gloss", *(gloss and f"‘{gloss}’" for gloss in self.glosses)])
        return rows

    def lines(self, idle: bool = True, columns: int = 100) -> list[str]:
        """The table as text, in several parts if it is wider than `columns`."""
        lines = in_columns(self.rows(idle), columns)
        return lines if self.complete else [*lines, "There are more branches."]

    def __str__(self) -> str:
        return "\n".join(self.lines())

    def handouts(self) -> list[HandoutTable]:
        def spell(word: Word, breaks: bool) -> str:
            parser = self._syllables or self._stress
            return handout_word(word, parser, breaks=breaks and self._syllables is not None)

        rows = [[with_arrows(name), *cells] for name, *cells in self._rows(True, spell)]
        surface = len(rows) - 1 - bool(self.glosses)
        title = "" if self.complete else "There are more branches than these."
        return [HandoutTable(rows, frozenset([surface - len(self._shown(True)), surface]), title)]

    def markdown(self) -> str:
        return as_markdown(self.handouts())

    def latex(self) -> str:
        return as_latex(self.handouts())

    def _repr_html_(self) -> str:
        return panel([self._table(idle=True)])

    def _table(self, idle: bool) -> str:
        return html_rows(self.rows(idle))

    def html(self) -> str:
        return as_html(self.handouts(), "Derivations")
