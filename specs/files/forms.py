"""Cutting a column of forms into words."""

import itertools
from collections.abc import Callable, Collection, Iterable, Sequence
from typing import NamedTuple

from ..errors import InputError, LimitError, listing, note
from ..machines.wordarrays import read_plain_lines
from ..sounds.cutting import Segmenter
from ..sounds.segments import EMPTY_WORD, clusters, could_be_segment, is_phrase
from ..words import Word
from .badrows import Cause, refuse_rows
from .cells import check_cells
from .disk import PathLike
from .handouts import has_spaced_variants, variants
from .memory import why_missing
from .tables import Row

_BRACKETS = ("//", "[]")
_MANY_CELLS = 1_000


def unwrapped(cells: list[str], known: Collection[str]) -> list[str]:
    """Take /…/ and […] off the forms, unless these marks are symbols: those of a machine, or in as
    many other forms."""

    def wrapped(cell: str) -> bool:
        return len(cell) > 1 and cell[0] + cell[-1] in _BRACKETS

    if not any(cell.startswith(("/", "[")) for cell in cells):
        return cells
    bare = [cell for cell in cells if not wrapped(cell) and cell not in ("", *EMPTY_WORD)]
    marks = set("".join(cell[0] + cell[-1] for cell in cells if wrapped(cell)))
    with_marks = sum(not marks.isdisjoint(cell) for cell in bare)
    if (bare and not marks.isdisjoint(known)) or with_marks >= sum(map(wrapped, cells)):
        return cells
    return [cell[1:-1].strip() if wrapped(cell) else cell for cell in cells]


class Column(NamedTuple):
    path: PathLike
    lines: Sequence[int]
    cells: list[str]

    def read(self, cut: Callable[[str], Word], known: Iterable[Word | None] = ()) -> list[Word]:
        """Cut each cell, except those whose word is `known` already."""
        # Words share their segments' strings, which halves the memory of a large sample.
        strings: dict[str, str] = {}
        words: list[Word] = []
        faults: list[tuple[int, Cause]] = []
        for line, cell, word in itertools.zip_longest(self.lines, self.cells, known):
            if word is not None:
                words.append(word)
                continue
            try:
                if "\n" in cell or "\t" in cell:
                    raise InputError(f"the form {cell[:40]!r} runs over a tab or a line end")
                words.append(tuple([strings.setdefault(s, s) for s in cut(cell)]))
            except LimitError:
                raise
            except InputError as error:
                faults.append((line, error.with_traceback(None)))
        refuse_rows(self.path, faults)
        return words

    def separator(self, known: Collection[str]) -> str | None:
        """A space if the words have spaces, unless that would leave most of them in one lump."""
        spaced = [cell for cell in self.cells if " " in cell]
        if not spaced:
            return None
        tokens = {token for cell in spaced for token in cell.split()}.union(known)
        lumps = {c for c in self.cells if " " not in c and c not in tokens and len(clusters(c)) > 1}

        def is_segment(token: str) -> bool:
            return token in known or could_be_segment(token) or not token.isalpha()

        phrases = sum(is_phrase(cell, is_segment) for cell in spaced[:_MANY_CELLS])
        spaces_are_gaps = len(lumps) < len(spaced) or (
            len(lumps) == len(spaced) and not any(len(clusters(t)) > 1 for t in tokens - set(known))
        )
        return " " if spaces_are_gaps and 2 * phrases <= len(spaced[:_MANY_CELLS]) else None

    def _plain_words(self, segmenter: Segmenter, separator: str | None) -> Iterable[Word | None]:
        if separator not in (None, " ") or len(self.cells) < _MANY_CELLS:
            return ()
        spaced = separator is not None
        cells = (c if (" " in c) == spaced and "\n" not in c else "" for c in self.cells)
        return read_plain_lines("\n".join(cells) + "\n", segmenter.known, segmenter.known)

    def words(self, segmenter: Segmenter, separator: str | None) -> list[Word]:
        """In a column without separators, a space is a symbol between the words of a phrase."""
        plain = self._plain_words(segmenter, separator)
        if separator is not None:
            return self.read(lambda cell: segmenter.word(cell, separator), plain)

        def cut(cell: str) -> Word:
            parts = cell.split()
            if len(parts) < 2:
                return segmenter.word(cell)
            if segmenter.closed and " " not in segmenter.known:
                raise InputError(f"{cell!r} is a phrase, and the grammar has no symbol for a space")
            words = [segmenter.word(part) for part in parts]
            if all(len(word) == 1 for word in words) and " " not in segmenter.known:
                return sum(words, ())
            phrases.add(cell)
            return sum(((" ", *word) for word in words), ())[1:]

        phrases: set[str] = set()
        words = self.read(cut, plain)
        if phrases:
            found = zip(self.lines, self.cells, strict=True)
            lines = sorted({line for line, cell in found if cell in phrases})
            note(f"{self.path}, line {listing(lines)}: took the space in a phrase for a symbol, ␣")
        return words


def column_of(path: PathLike, rows: list[Row], n: int, known: Collection[str], what: str) -> Column:
    """A column in which each row must have a form. `what` is the name for one."""
    short = (row for row in rows if len(row.cells) == 1 <= n)
    refuse_rows(path, ((r.line, f"{r.cells[0][:60]!r} has no column {n + 1}") for r in short))
    refuse_rows(path, ((r.line, why_missing(path, r.line, what)) for r in rows if not r.cell(n)))
    check_cells(path, rows, n, "a word")
    return Column(path, [r.line for r in rows], unwrapped([r.cells[n] for r in rows], known))


def with_variants(path: PathLike, rows: list[Row], n: int, symbols: Collection[str]) -> list[Row]:
    """A row for each form in a cell such as "bat ~ bad"."""
    found = [(row, variants(row.cell(n), symbols)) for row in rows]
    if not (lines := [row.line for row, forms in found if len(forms) > 1]):
        return rows
    note(f"{path}, line {listing(lines)}: took each variant in a cell for a row of its own")
    return [row.with_cells([n], [form]) for row, forms in found for form in forms]


def with_paired_variants(
    path: PathLike, rows: list[Row], columns: tuple[int, int], symbols: Collection[str]
) -> list[Row]:
    """A row for each input in a cell such as "bad ~ dab", with the output at the same place."""
    found, lines, faults = [], [], []
    for row in rows:
        cell, other = map(row.cell, columns)
        if not has_spaced_variants(cell) or len(inputs := variants(cell, symbols)) == 1:
            found.append(row)
            continue
        if len(outputs := variants(other, symbols)) not in (1, len(inputs)):
            cause = f"{len(inputs)} inputs do not pair off with {len(outputs)} outputs"
            faults.append((row.line, f"{cause}; give each pair a row"))
        lines.append(row.line)
        for pair in zip(inputs, itertools.cycle(outputs), strict=False):
            found.append(row.with_cells(columns, pair))
    refuse_rows(path, faults)
    if lines:
        note(f"{path}, line {listing(lines)}: took each variant of an input for a row of its own")
    return found
