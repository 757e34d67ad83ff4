"""Files of pairs, of paradigms and of single words."""

from collections.abc import Callable, Collection, Iterable, Sequence
from typing import NamedTuple

from .. import limits
from ..errors import InputError, listing, note
from ..paradigms import ParadigmTable
from ..samples import Pairs, Sample, as_sample
from ..sounds.charts import Chart, ChartLike, optional_chart
from ..sounds.segments import EMPTY_WORD, Segmenter, as_typed, clusters, loose, respellings
from ..words import Word, segments_of
from .cells import check_cells, damage, without_comments
from .disk import PathLike, fault, located
from .layout import INPUTS, Columns, Layout, find_layout, heading, is_data, remark_columns
from .tables import Row, read_table, write_table

_BRACKETS = ("//", "[]")
_GAPS = ("", "-", "–", "—", "--", "---", "N/A", "n/a")
"""How a paradigm table says that it has no form."""


def unwrapped(cells: list[str], known: Collection[str]) -> list[str]:
    """Take /…/ and […] off the forms, unless these marks are symbols in this column."""

    def wrapped(cell: str) -> bool:
        return len(cell) > 1 and cell[0] + cell[-1] in _BRACKETS

    bare = [cell for cell in cells if not wrapped(cell) and cell not in ("", *EMPTY_WORD)]
    marks = set("".join(cell[0] + cell[-1] for cell in cells if wrapped(cell)))
    if not marks or (bare and not marks.isdisjoint({*known, *"".join(bare)})):
        return cells
    return [cell[1:-1].strip() if wrapped(cell) else cell for cell in cells]


class _Column(NamedTuple):
    path: PathLike
    lines: Sequence[int]
    cells: list[str]

    def read(self, cut: Callable[[str], Word]) -> list[Word]:
        # Words share their segments' strings, which halves the memory of a large sample.
        strings: dict[str, str] = {}
        words = []
        for line, cell in zip(self.lines, self.cells, strict=True):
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
        tokens = {token for cell in spaced for token in cell.split()}.union(known)
        lumps = {c for c in self.cells if " " not in c and c not in tokens and len(clusters(c)) > 1}
        phrases = sum(
            all(len(clusters(t)) > 2 and t not in known for t in c.split()) for c in spaced
        )
        spaces_are_gaps = len(lumps) < len(spaced) or (
            len(lumps) == len(spaced) and not any(len(clusters(t)) > 1 for t in tokens - set(known))
        )
        return " " if spaced and spaces_are_gaps and 2 * phrases <= len(spaced) else None

    def words(self, segmenter: Segmenter, separator: str | None) -> list[Word]:
        """In a column without separators, a space is a symbol between the words of a phrase."""
        if separator is not None:
            return self.read(lambda cell: segmenter.word(cell, separator))

        def cut(cell: str) -> Word:
            parts = cell.split()
            if len(parts) < 2:
                return segmenter.word(cell)
            if segmenter.closed and " " not in segmenter.known:
                raise InputError(f"{cell!r} has a space, but most words have none between segments")
            words = [segmenter.word(part) for part in parts]
            if all(len(word) == 1 for word in words) and " " not in segmenter.known:
                return sum(words, ())
            phrases.append(cell)
            return sum(((" ", *word) for word in words), ())[1:]

        phrases: list[str] = []
        words = self.read(cut)
        if phrases:
            lines = [n for n, cell in zip(self.lines, self.cells, strict=True) if cell in phrases]
            note(f"{self.path}, line {listing(lines)}: took the space in a phrase for a symbol, ␣")
        return words


def _column(path: PathLike, rows: list[Row], n: int, known: Collection[str]) -> _Column:
    check_cells(path, rows, n, "a word")
    return _Column(path, [r.line for r in rows], unwrapped([r.cells[n] for r in rows], known))


def _guides(chart: Chart | None, settled: frozenset[str], cells: list[str]) -> frozenset[str]:
    """The chart's segments as this text spells them."""
    charted = as_typed(
        [s for s in (chart.segments if chart else ()) if "+" not in s], "".join(cells)
    )
    return frozenset(charted - respellings(charted, settled).keys())


def _paradigms(
    path: PathLike,
    layout: Layout,
    known: frozenset[str],
    chart: Chart | None,
    separator: str | None,
) -> Sample:
    rows, width = layout.rows, max(len(row.cells) for row in layout.rows)
    top = layout.header or Row(rows[0].line, ["", *(f"column{n + 1}" for n in range(1, width))])
    asides = remark_columns(top)
    if asides:
        note(f"{path}: ignored the column {listing([repr(top.cells[n]) for n in asides], 1000)}")
        rows = [
            Row(r.line, ["" if n in asides else c for n, c in enumerate(r.cells)]) for r in rows
        ]
        top = Row(top.line, ["" if n in asides else c for n, c in enumerate(top.cells)])
    for n in range(width):
        check_cells(path, rows, n, "a word")
    check_cells(path, [Row(top.line, [cell]) for cell in top.cells], 0, "a name")
    cells = [(r, n) for r in rows for n in range(1, len(r.cells)) if r.cells[n] not in _GAPS]
    names: dict[str, str] = {}
    labels = [(top.cells[n], top.line, f"column {n + 1}") for n in sorted({n for _, n in cells})]
    for name, line, place in [*labels, *((r.cells[0], r.line, f"line {r.line}") for r in rows)]:
        if not name:
            raise fault(path, line, f"{place} has forms but no name")
        if names.setdefault(name, place) != place:
            raise fault(path, line, f"{name!r} also names {names[name]}; tell the two apart")
    if empty := [row.line for row in rows if set(row.cells[1:]) <= set(_GAPS)]:
        note(f"{path}, line {listing(empty)}: a row has a name but no forms")
    if idle := [repr(name) for name in top.cells[1:] if name and name not in names]:
        note(f"{path}: ignored the empty column {listing(idle, 1000)}")
    if not cells:
        raise InputError(f"{path}: there are no forms under the header")
    texts = unwrapped([row.cells[n] for row, n in cells], known)
    column = _Column(path, [row.line for row, _ in cells], texts)
    known |= _guides(chart, known, texts)
    gap = separator or column.separator(known)
    keys = [(row.cells[0], top.cells[n]) for row, n in cells]
    table = ParadigmTable(
        tuple(dict.fromkeys(stem for stem, _ in keys)),
        tuple(name for name, _, _ in labels),
        dict(zip(keys, column.words(Segmenter(known), gap), strict=True)),
    )
    inputs = table.morphemes()
    sample = Sample(((inputs[key], table.forms[key]) for key in keys), str(path), column.lines)
    sample.of_morphemes, sample.table, sample.unspaced = True, table, gap is None
    return sample


def read_pairs(
    path: PathLike,
    *,
    inventory: Iterable[str] | None = None,
    known: Iterable[str] = (),
    features: ChartLike | None = None,
    columns: Columns | None = None,
    separator: str | None = None,
    morphemes: bool = False,
    encoding: str | None = None,
    header: bool | int | None = None,
    wide: bool | None = None,
    cut: Callable[[str], Word] | None = None,
) -> Sample:
    """Read (input, output) pairs from a table.

    An input segment outside `inventory` is an error; `known` segments guide the cutting
    of words and their spelling, and those of the chart `features` only the cutting. `cut`, such
    as a machine's `read`, takes over the cutting of inputs that have no separators.

    `columns` are names, or numbers from 1. `header` is true, false, or the header's line. With
    `morphemes`, inputs are sequences of morphemes. A `wide` table has one stem a row and one
    inflection a column. Whatever is left at `None` is worked out from the file.
    """
    inputs = None if inventory is None else frozenset(inventory)
    known, chart = frozenset(known), optional_chart(features)
    everything = known.union(inputs or (), chart.segments if chart else ())
    table = read_table(path, encoding, everything)
    layout = find_layout(path, table, everything, columns, header, wide, morphemes)
    rows, morphemes = layout.rows, morphemes or layout.morphemes
    limits.check("sample", len(rows), f"the number of rows in {path}")
    if layout.wide:
        return _paradigms(path, layout, known, chart, separator)
    _check_rows(path, rows, layout.columns)
    left, right = (_column(path, rows, n, everything) for n in layout.columns)
    if layout.header is None and header is None:
        _doubt_first_row(left, right)
    settled = known.union(inputs or ())
    known |= _guides(chart, settled, right.cells if morphemes else left.cells + right.cells)
    gaps = [separator or column.separator(known | settled) for column in (left, right)]
    if gaps[1] and not gaps[0] and not morphemes:
        known = known.union(*(cell.split() for cell in right.cells if cell not in EMPTY_WORD))
    first = Segmenter(inputs or (() if morphemes else known), closed=inputs is not None)
    if morphemes:
        words = left.read(first.morphemes)
    else:
        words = left.read(cut) if cut and not gaps[0] else left.words(first, gaps[0])
        known = known.union(first.known, segments_of(words) if gaps[0] else ())
    outputs = right.words(Segmenter(known), gaps[1])
    if twins := _apostrophes(path, segments_of(outputs if morphemes else words + outputs), settled):
        words, outputs = (
            [tuple(twins.get(s, s) for s in w) for w in ws] for ws in (words, outputs)
        )
    sample = Sample(zip(words, outputs, strict=True), str(path), left.lines)
    sample.of_morphemes, sample.unspaced = morphemes, gaps[1] is None
    return sample


def _apostrophes(path: PathLike, segments: Word, settled: Collection[str]) -> dict[str, str]:
    """One spelling for an ejective that a file types with different apostrophes."""
    found = {}
    ejectives = [s for s in segments if len(s) > 1 and loose(s).endswith("ʼ")]
    for segment in ejectives:
        usual = max((s for s in ejectives if s[:-1] == segment[:-1]), key=lambda s: s[-1] == "ʼ")
        if usual != segment and segment not in settled:
            note(f"{path}: read {segment!r} as {usual!r}")
            found[segment] = usual
    return found


def _check_rows(path: PathLike, rows: list[Row], chosen: tuple[int, int]) -> None:
    for row in rows:
        if len(row.cells) <= max(chosen):
            raise fault(
                path,
                row.line,
                f"{' '.join(row.cells)[:60]!r} has no column {max(chosen) + 1}; a row needs an "
                "input and an output, with a tab, comma or semicolon between",
            )
        for side, n in zip(("input", "output"), chosen, strict=True):
            if not row.cells[n]:
                raise fault(path, row.line, f"the {side} is missing; the empty word is written ∅")


def _doubt_first_row(left: _Column, right: _Column) -> None:
    rest = set("".join(left.cells[1:] + right.cells[1:]))
    if len(left.lines) > 2 and all(len(set(c.cells[0]) - rest) > 1 for c in (left, right)):
        note(
            f"{left.path}: read line {left.lines[0]} ({left.cells[0]!r}, {right.cells[0]!r}) as a "
            "pair; if it is a header, give --header"
        )


def _word_column(
    path: PathLike, known: Collection[str], encoding: str | None
) -> tuple[list[Row], int]:
    rows = without_comments(path, read_table(path, encoding, known), known)
    column = 0
    if is_data(rows):
        layout = find_layout(path, rows, known, wide=False)
        rows, column = layout.rows, layout.columns[0]
        for row in rows:
            if not any(row.cells[column : column + 1]):
                raise fault(path, row.line, "the word is missing; the empty word is written ∅")
    elif rows:
        top = rows[0].cells[0]
        if top.casefold() in ("word", "words") or (
            heading(top) in INPUTS and (len(top) > 2 or top.isupper())
        ):
            note(f"{path}: took line {rows[0].line} for a header")
            rows = rows[1:]
        rows = [Row(row.line, [max(row.cells, key=len)]) for row in rows]
    return rows, column


def read_words(
    path: PathLike,
    read: Callable[[str], Word],
    known: Collection[str] = (),
    encoding: str | None = None,
) -> list[Word]:
    """A word list: one word a row, or the inputs of a file of pairs."""
    return _column(path, *_word_column(path, known, encoding), known).read(read)


def read_surface_words(
    path: PathLike,
    known: Collection[str],
    chart: Chart | None,
    separator: str | None = None,
    encoding: str | None = None,
) -> Sample:
    """A word list over segments that are not known beforehand, each word paired with itself."""
    settled = frozenset(known)
    everything = settled.union(chart.segments if chart else ())
    rows, place = _word_column(path, everything, encoding)
    column = _column(path, rows, place, everything)
    guides = settled | _guides(chart, settled, column.cells)
    words = column.words(Segmenter(guides), separator or column.separator(guides))
    return Sample(zip(words, words, strict=True), str(path), [row.line for row in rows])


def write_pairs(pairs: Pairs, path: PathLike, *, morphemes: bool = False) -> None:
    """Write a table that `read_pairs` reads back: .tsv, .csv or .xlsx."""
    sample = as_sample(pairs)
    segments = segments_of(word for pair in sample for word in pair)
    for segment in segments:
        if segment in EMPTY_WORD or segment.split() != [segment]:
            raise InputError(
                f"cannot write {path}: a file of pairs cannot hold the segment {segment!r}"
            )
    # In slashes and brackets, no form is a formula to a spreadsheet, or a comment or bare to us.
    wrap = any(segment[0] in "=+-@/[#" or damage(segment) for segment in segments)
    shapes = ("/{}/", "[{}]") if wrap else ("{}", "{}")
    rows = (
        [shape.format(" ".join(word) or "∅") for shape, word in zip(shapes, pair, strict=True)]
        for pair in sample
    )
    write_table(path, [["morphemes", "surface"] if morphemes else ["input", "output"], *rows])
