"""The table of truth values that a program gives a word, as papers print it."""

import itertools
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from ..frozen import FrozenDict
from ..machines.derivations import Derivation, Derivations, handout_word
from ..typesetting import HandoutTable, html_rows, in_columns
from ..words import Word, run_together, show
from .evaluating import EndlessError, Evaluation
from .formulas import atoms
from .scheme import Scheme

_SIGNS = {True: "⊤", False: "⊥", None: ""}


class TruthTable(Derivation):
    """A word with the value of each predicate at each position, edges included.

    Attributes:
        values: A row for each predicate, with `None` for an output that was not needed, and for a
            value that has no end and that no output needs.
        written: What each segment writes.
    """

    values: Mapping[str, Sequence[bool | None]] = FrozenDict()
    written: Sequence[Word] = ()


@dataclass(frozen=True)
class TruthTables(Derivations):
    """A table for each word, whose rows are the predicates and whose columns are the positions."""

    derivations: tuple[TruthTable, ...]

    def _values(self, table: TruthTable, idle: bool) -> Mapping[str, Sequence[bool | None]]:
        shows_all = idle and self._idle
        return {name: row for name, row in table.values.items() if shows_all or any(row)}

    def _tables(
        self, idle: bool = True, spell: Callable[[Word], str] | None = None
    ) -> Iterator[tuple[str, list[list[str]]]]:
        """Each with its title, in which `spell` writes the output."""
        for table, gloss in itertools.zip_longest(self.derivations, self.glosses):
            title = f"/{(run_together if spell else show)(table.input)}/ → "
            if table.output is None:
                title += show(None)
            else:
                title += f"[{spell(table.output) if spell else show(self._surface(table.output))}]"
            rows = [["Input", "⋊", *(show((s,)) for s in table.input), "⋉"]]
            for name, row in self._values(table, idle).items():
                rows.append([f"{name}(x)", *map(_SIGNS.__getitem__, row)])
            if table.written and table.output is not None:
                rows.append(["Output", "", *map(run_together, table.written), ""])
            yield f"{title} ‘{gloss}’" if gloss else title, rows

    def data(self) -> list[dict[str, Any]]:
        return [
            keys | {"values": self._values(table, True), "written": table.written}
            for keys, table in zip(super().data(), self.derivations, strict=True)
        ]

    def rows(self, idle: bool = True) -> list[list[str]]:
        return [row for _, rows in self._tables(idle) for row in rows]

    def lines(self, idle: bool = True, columns: int = 100) -> list[str]:
        blocks = ([title, *in_columns(rows, columns, gap=2)] for title, rows in self._tables(idle))
        return [line for block in blocks for line in ["", *block]][1:]

    def handouts(self) -> list[HandoutTable]:
        def spell(word: Word) -> str:
            return handout_word(word, self._syllables or self._stress, breaks=self._breaks)

        return [
            HandoutTable(rows, frozenset([1, len(rows) - 1]), title)
            for title, rows in self._tables(spell=spell)
        ]

    def _table(self, idle: bool) -> str:
        return "\n".join(html_rows(rows) for _, rows in self._tables(idle))


def truth_values(scheme: Scheme, evaluation: Evaluation, size: int) -> dict[str, list[bool | None]]:
    """The rows of a table, for an evaluation that has worked out the outputs of `size` segments."""
    defined = {name: own for name, own in scheme.definitions.items() if own.line}
    used = (atom.name for own in defined.values() for atom in atoms(own.body))
    tests = [n for n in dict.fromkeys(used) if n in scheme.tests and not scheme.tests[n].is_edge]
    needed, outputs = set(evaluation.known), set(scheme.outputs)

    def value(name: str, position: int) -> bool | None:
        with suppress(EndlessError):
            if name not in outputs or (name, position) in needed:
                return evaluation.value(name, position)
        return None

    return {name: [value(name, n) for n in range(size + 2)] for name in (*tests, *defined)}
