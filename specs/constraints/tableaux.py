"""Tableaux as textbooks print them."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from ..common import grouped
from ..errors import InputError
from ..machines.derivations import Derivations, handout_word
from ..sounds.prosody import WordReader
from ..typesetting import DASHED, POINTER, SOLID, HandoutTable, as_columns, as_html, html_tables
from ..words import Word, show
from .orders import Ranks
from .system import ConstraintSystem
from .tableau import TableauRow, tableau_rows

_MOST_STARS = 8


def _marks(row: TableauRow, constraint: int) -> str:
    """A violation that is fatal in only some of the fitting orders has its ! in brackets."""
    count, fatal = row.violations[constraint], row.fatal.get(constraint, 0)
    sign = "" if not fatal else "!" if len(row.fatal) == 1 else "(!)"
    if count > _MOST_STARS:
        return f"*{sign}×{count}"
    return "*" * fatal + sign + "*" * (count - fatal)


@dataclass(frozen=True)
class Tableaux(Derivations):
    """What `derive` gives for a ranking: one derivation for each winner, which print as one
    tableau for each word."""

    _system: ConstraintSystem = field(kw_only=True, repr=False, compare=False)
    _ranks: Ranks = field(kw_only=True, repr=False)
    _named: tuple[Word, ...] = field(default=(), kw_only=True, repr=False)
    _only_named: bool = field(default=False, kw_only=True, repr=False)
    """Whether to show no losers but those."""

    @property
    def _heading(self) -> str:
        return "Tableaux" if len({own.input for own in self}) > 1 else "Tableau"

    def _against(self, outputs: Sequence[Word]) -> "Tableaux":
        return replace(self, _named=tuple(self._system.in_own_spelling(outputs)), _only_named=True)

    def _remarks(self) -> list[str]:
        return [
            f"[{show(output)}] is no candidate for /{show(word)}/. "
            f"{self._system.why_no_candidate(word, output)}."
            for word, rows in self._rows_by_input.items()
            for output in self._named
            if all(row.output != output for row in rows)
        ]

    def with_candidates(self, candidates: Sequence[Sequence[str]]) -> "Tableaux":
        system = self._system
        reader = WordReader({*system.written, *system.frame.outputs}, closed=True)
        named = []
        for given in candidates:
            text = given.strip("[]") if isinstance(given, str) else " ".join(given)
            try:
                named.append(() if text in ("", "∅") else reader.word(text))
            except InputError as error:
                raise InputError(f"the candidate {text!r}: {error}") from error
        found = replace(self, _named=tuple(named))
        shown = {row.output for rows in found._rows_by_input.values() for row in rows}
        for word in found._named:
            if word not in shown:
                inputs = self._rows_by_input
                reasons = dict.fromkeys(system.why_no_candidate(own, word) for own in inputs)
                cause = f"[{show(word)}] is no candidate for any of the words"
                raise InputError(". ".join([cause, *reasons]))
        return found

    @cached_property
    def _rows_by_input(self) -> dict[Word, list[TableauRow]]:
        winners = grouped((d.input, d.output) for d in self.derivations if d.output is not None)
        return {
            word: tableau_rows(
                self._system.candidates(word),
                self._ranks,
                [*own, *self._named] if self._only_named else [*own, word, *self._named],
                with_nearest=not self._only_named,
            )
            for word, own in winners.items()
        }

    @property
    def _order(self) -> list[int]:
        return list(itertools.chain(*self._ranks))

    def _tableau_data(self, word: Word) -> dict[str, Any]:
        names, order = self._system.names, self._order
        candidates = [
            {
                "output": row.output,
                "winner": row.wins,
                "violations": {names[c]: row.violations[c] for c in order},
                "fatal": [names[c] for c in order if c in row.fatal],
            }
            for row in self._rows_by_input.get(word, ())
        ]
        ranking = [[names[c] for c in stratum] for stratum in self._ranks]
        return {"ranking": ranking, "candidates": candidates}

    def data(self) -> list[dict[str, Any]]:
        own = zip(super().data(), self.derivations, strict=True)
        return [keys | {"tableau": self._tableau_data(d.input)} for keys, d in own]

    def _tableau(self, word: Word, gloss: str) -> HandoutTable:
        parser, order = self._syllables or self._system.syllables, self._order
        heading = f"/{handout_word(word, self._stress)}/" + (f" ‘{gloss}’" if gloss else "")
        rows = [[heading, *(self._system.names[c] for c in order)]]
        for row in self._rows_by_input.get(word, ()):
            form = handout_word(row.output, parser or self._stress, breaks=parser is not None)
            name = f"{POINTER} {form}" if row.wins else form
            rows.append([name, *(_marks(row, c) for c in order)])
        lines = [DASHED if n else SOLID for own in self._ranks for n in range(len(own))]
        title = "" if self.complete else "A word has more winners than are shown."
        return HandoutTable(rows, frozenset([1]), title, separators=["", *lines])

    def handouts(self) -> list[HandoutTable]:
        words = itertools.zip_longest((d.input for d in self), self.glosses, fillvalue="")
        tables = [self._tableau(tuple(word), str(gloss)) for word, gloss in dict.fromkeys(words)]
        return [table._replace(title="") if n else table for n, table in enumerate(tables)]

    def rows(self, idle: bool = True) -> list[list[str]]:
        return [list(row) for table in self.handouts() for row in table.rows]

    def lines(self, idle: bool = True, columns: int = 100) -> list[str]:
        return [line for table in self.handouts() for line in ("", *as_columns(table, columns))][1:]

    def _table(self, idle: bool) -> str:
        return "\n".join(html_tables(self.handouts()))

    def html(self) -> str:
        return as_html(self.handouts(), "Tableaux")
