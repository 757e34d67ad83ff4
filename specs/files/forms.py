"""Cutting a column of forms into words."""

import itertools
from collections.abc import Callable, Collection, Iterable, Sequence
from typing import NamedTuple

from ..errors import InputError, listing, note
from ..machines.wordarrays import read_plain_lines
from ..sounds.charts import Chart
from ..sounds.prosody import BREAK, STRESSES, prosodic
from ..sounds.segments import EMPTY_WORD, Segmenter, as_typed, clusters, respellings
from ..words import Word
from .cells import check_cells
from .disk import PathLike, fault, located
from .handouts import has_spaced_variants, variants
from .tables import Row

_BRACKETS = ("//", "[]")
_MANY_CELLS = 1_000


def unwrapped(cells: list[str], known: Collection[str]) -> list[str]:
    """Take /…/ and […] off the forms, unless these marks are symbols in this column."""

    def wrapped(cell: str) -> bool:
        return len(cell) > 1 and cell[0] + cell[-1] in _BRACKETS

    if not any(cell.startswith(("/", "[")) for cell in cells):
        return cells
    bare = [cell for cell in cells if not wrapped(cell) and cell not in ("", *EMPTY_WORD)]
    marks = set("".join(cell[0] + cell[-1] for cell in cells if wrapped(cell)))
    if not marks or (bare and not marks.isdisjoint({*known, *"".join(bare)})):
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
        words = []
        for line, cell, word in itertools.zip_longest(self.lines, self.cells, known):
            if word is not None:
                words.append(word)
                continue
            try:
                if "\n" in cell or "\t" in cell:
                    raise InputError(f"the form {cell[:40]!r} runs over a tab or a line end")
                words.append(tuple([strings.setdefault(s, s) for s in cut(cell)]))
            except InputError:
                with located(self.path, line):
                    raise
        return words

    def separator(self, known: Collection[str]) -> str | None:
        """A space if the words have spaces, unless that would leave most of them in one lump."""
        spaced = [cell for cell in self.cells if " " in cell]
        if not spaced:
            return None
        tokens = {token for cell in spaced for token in cell.split()}.union(known)
        lumps = {c for c in self.cells if " " not in c and c not in tokens and len(clusters(c)) > 1}
        phrases = sum(
            all(len(clusters(t)) > 2 and t not in known for t in c.split()) for c in spaced
        )
        spaces_are_gaps = len(lumps) < len(spaced) or (
            len(lumps) == len(spaced) and not any(len(clusters(t)) > 1 for t in tokens - set(known))
        )
        return " " if spaced and spaces_are_gaps and 2 * phrases <= len(spaced) else None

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


def column_of(path: PathLike, rows: list[Row], n: int, known: Collection[str]) -> Column:
    check_cells(path, rows, n, "a word")
    return Column(path, [r.line for r in rows], unwrapped([r.cells[n] for r in rows], known))


def guides_of(chart: Chart | None, settled: frozenset[str], cells: list[str]) -> frozenset[str]:
    """The chart's segments as this text spells them."""
    charted = as_typed(
        [s for s in (chart.segments if chart else ()) if "+" not in s], "".join(cells)
    )
    return frozenset(charted - respellings(charted, settled).keys())


def signs_of(
    path: PathLike, cells: list[str], known: Collection[str], separator: str | None
) -> str:
    """The signs of stress and of breaks that these forms use as such."""
    signs = prosodic(cells, {*known, separator or ""})
    if BREAK in signs:
        note(f"{path}: took dots for syllable breaks, which are no segments")
    for sign in STRESSES:
        if sign not in signs and sign not in known and any(sign in cell for cell in cells):
            odd = next(cell for cell in cells if sign in cell and sign not in prosodic([cell], ()))
            note(f"{path}: took {sign} for a segment, since no vowel follows it in {odd!r}")
    return signs


def with_variants(path: PathLike, rows: list[Row], n: int, symbols: Collection[str]) -> list[Row]:
    """A row for each form in a cell such as "bat ~ bad"."""
    found = [(row, variants(row.cells[n], symbols)) for row in rows]
    if not (lines := [row.line for row, forms in found if len(forms) > 1]):
        return rows
    note(f"{path}, line {listing(lines)}: took each variant in a cell for a row of its own")
    return [row.with_cells([n], [form]) for row, forms in found for form in forms]


def with_paired_variants(
    path: PathLike, rows: list[Row], columns: tuple[int, int], symbols: Collection[str]
) -> list[Row]:
    """A row for each input in a cell such as "bad ~ dab", with the output at the same place."""
    found, lines = [], []
    for row in rows:
        cell, other = (row.cells[n] for n in columns)
        if not has_spaced_variants(cell) or len(inputs := variants(cell, symbols)) == 1:
            found.append(row)
            continue
        if len(outputs := variants(other, symbols)) not in (1, len(inputs)):
            cause = f"{len(inputs)} inputs do not pair off with {len(outputs)} outputs"
            raise fault(path, row.line, f"{cause}; give each pair a row")
        lines.append(row.line)
        for pair in zip(inputs, itertools.cycle(outputs), strict=False):
            found.append(row.with_cells(columns, pair))
    if lines:
        note(f"{path}, line {listing(lines)}: took each variant of an input for a row of its own")
    return found


def column_name(header: Row | None, n: int) -> str:
    return repr(header.cells[n]) if header and header.cells[n] else str(n + 1)


def columns_named(header: Row | None, *columns: int) -> str:
    names = " and ".join(column_name(header, n) for n in columns)
    article = "" if names[0].isdigit() else "the "
    return f"{article}column{'s' * (len(columns) > 1)} {names}"
