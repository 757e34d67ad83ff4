"""Files of pairs, of paradigms and of single words."""

from collections.abc import Callable, Collection, Iterable, Mapping
from typing import Any

from .. import limits
from ..errors import InputError, counted, listing, note
from ..paradigms import ParadigmTable
from ..samples import Pairs, Sample, as_sample, table_readers
from ..sounds.charts import Chart
from ..sounds.given import ChartLike, optional_chart
from ..sounds.prosody import WordReader
from ..sounds.segments import EMPTY_WORD, Segmenter, clusters, loose
from ..words import Word, segments_of, show
from .cells import check_cells, damage
from .disk import PathLike, fault
from .forms import (
    Column,
    column_of,
    columns_named,
    guides_of,
    signs_of,
    unwrapped,
    with_paired_variants,
    with_variants,
)
from .handouts import variants
from .layout import Columns, Layout, find_layout
from .memory import MISSING_VALUES, InMemory, TableLike, as_source, is_table, missing_word
from .roles import ALIKE, INPUTS, OUTPUTS, heading, likeness, names_inflection
from .tables import Row, read_table, write_table

_GAPS = ("", "-", "–", "—", "--", "---", "N/A", "n/a")
"""How a paradigm table says that it has no form."""


def _paradigms(
    path: PathLike,
    layout: Layout,
    known: frozenset[str],
    chart: Chart | None,
    separator: str | None,
) -> Sample:
    rows, width = layout.rows, max(len(row.cells) for row in layout.rows)
    top = layout.header
    assert top is not None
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
    if isinstance(path, InMemory) and path.missing:
        lines = listing(sorted(path.missing))
        note(f"{path}, line {lines}: took a missing value for a gap in the table. {MISSING_VALUES}")
    choices = [variants(row.cells[n], known) for row, n in cells]
    if lines := [row.line for (row, _), forms in zip(cells, choices, strict=True) if forms[1:]]:
        note(f"{path}, line {listing(lines)}: took each variant in a cell for a form of its own")
    cells = [cell for cell, forms in zip(cells, choices, strict=True) for _ in forms]
    texts = unwrapped([form for forms in choices for form in forms], known)
    column = Column(path, [row.line for row, _ in cells], texts)
    known |= guides_of(chart, known, texts)
    gap = separator or column.separator(known)
    keys = [(row.cells[0], top.cells[n]) for row, n in cells]
    forms = column.words(WordReader(known, signs=signs_of(path, texts, known, gap)), gap)
    stems, inflections = tuple(dict.fromkeys(s for s, _ in keys)), tuple(n for n, _, _ in labels)
    table = ParadigmTable(stems, inflections, tuple(zip(keys, forms, strict=True)))
    inputs = table.morphemes()
    sample = Sample(((inputs[key], form) for key, form in table.entries), str(path), column.lines)
    sample.of_morphemes, sample.table, sample.unspaced = True, table, gap is None
    sample.summary = (
        f"{path}: {counted(len(keys), 'form')} of {counted(len(table.stems), 'stem')} from the "
        f"columns {listing(list(map(repr, table.inflections)))}, such as [{show(sample[0][1])}]"
    )
    return sample


def read_pairs(
    path: TableLike,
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
    """Read (input, output) pairs from a table. Options left at `None` are worked out from it.

    Args:
        path: A path, text, rows, or a pandas or polars frame.
        inventory: The only segments that an input may hold.
        known: Segments that guide how words are cut and spelled.
        features: A chart whose segments guide only the cutting.
        columns: The columns to read, by name or by number from 1.
        separator: The mark between segments.
        morphemes: Read each input as a sequence of morphemes.
        encoding: The encoding of a text file.
        header: Whether there is a header, or the number of its line.
        wide: Whether the table has one stem a row and one inflection a column.
        cut: A function, such as a machine's `read`, that cuts inputs without separators.

    Returns:
        A list of pairs of words.

    Raises:
        InputError: The table cannot be read, or an input has a segment outside `inventory`.

    Example:
        >>> read_pairs({"UR": ["ad"], "SR": ["at"]})
        [(('a', 'd'), ('a', 't'))]
    """
    inputs = None if inventory is None else frozenset(inventory)
    known, chart = frozenset(known), optional_chart(features)
    everything = known.union(inputs or (), chart.segments if chart else ())
    table = read_table(path := as_source(path), encoding)
    layout = find_layout(path, table, everything, columns, header, wide, morphemes)
    rows, morphemes = layout.rows, morphemes or layout.morphemes
    limits.check("sample", len(rows), f"the number of rows in {path}")
    if layout.wide:
        return _paradigms(path, layout, known, chart, separator)
    _check_rows(path, rows, layout.columns)
    if not morphemes and separator is None:
        rows = with_paired_variants(path, rows, layout.columns, everything)
    symbols = everything.union(*(row.cells[layout.columns[0]].strip("/") for row in rows))
    rows, phrases = with_variants(path, rows, layout.columns[1], symbols), []
    if (cut or inputs is not None) and not morphemes and not separator and " " not in everything:
        rows, phrases = _word_by_word(path, rows, layout.columns, everything, cut)
    left, right = (column_of(path, rows, n, everything) for n in layout.columns)
    if layout.header is None and header is None:
        _doubt_first_row(left, right)
    settled = known.union(inputs or ())
    sounds = right.cells if morphemes else left.cells + right.cells
    known |= guides_of(chart, settled, sounds)
    gaps = [separator or column.separator(known | settled) for column in (left, right)]
    if gaps[1] and not gaps[0] and not morphemes:
        known = known.union(*(cell.split() for cell in right.cells if cell not in EMPTY_WORD))
    signs = signs_of(path, sounds, known | settled, separator)
    first = WordReader(
        inputs or (() if morphemes else known), closed=inputs is not None, signs=signs
    )
    if morphemes:
        words = left.read(first.morphemes)
    else:
        words = left.read(cut) if cut and not gaps[0] else left.words(first, gaps[0])
        known = known.union(first.known, segments_of(words) if gaps[0] else ())
    outputs = right.words(WordReader(known, signs=signs), gaps[1])
    if twins := _apostrophes(path, segments_of(outputs if morphemes else words + outputs), settled):
        words, outputs = (
            [tuple(twins.get(s, s) for s in w) for w in ws] for ws in (words, outputs)
        )
    sample = Sample(zip(words, outputs, strict=True), str(path), left.lines)
    sample.of_morphemes, sample.unspaced = morphemes, gaps[1] is None
    sample.phrases, top = frozenset(phrases), layout.header
    sample.inflected = bool(top) and all(names_inflection(top.cells[n]) for n in layout.columns)
    names = columns_named(layout.header, *layout.columns)
    first = f"/{show(words[0])}/ → [{show(outputs[0])}]"
    sample.summary = f"{path}: {counted(len(sample), 'pair')} from {names}, such as {first}"
    return sample


def _word_by_word(
    path: PathLike,
    rows: list[Row],
    columns: tuple[int, int],
    known: Collection[str],
    cut: Callable[[str], Word] | None,
) -> tuple[list[Row], list[int]]:
    """For a grammar that reads no spaces: a row for each word of a phrase, and the phrases'
    lines."""

    def is_phrase(text: str) -> bool:
        if " " not in text:
            return False
        try:
            return not (cut or Segmenter(known, closed=True).word)(text)
        except InputError:
            return any(len(clusters(part)) > 1 for part in text.split())

    sides = [unwrapped([row.cells[n] for row in rows], known) for n in columns]
    if Column(path, [], sides[0]).separator(known):
        return rows, []
    found, lines = [], []
    for row, one, other in zip(rows, *sides, strict=True):
        if not is_phrase(one):
            found.append(row)
            continue
        if len(one.split()) != len(other.split()):
            raise fault(
                path, row.line, f"the phrase {one!r} and its output differ in their number of words"
            )
        lines.append(row.line)
        for pair in zip(one.split(), other.split(), strict=True):
            found.append(row.with_cells(columns, pair))
    if lines:
        note(f"{path}, line {listing(lines)}: took each word of a phrase alone")
    return found, lines


def _needs_reader(rows: list[Any], morphemes: bool, chart: Chart | None) -> bool:
    """Rows of two words are pairs as they stand, unless they are text that a table would have."""
    if any(isinstance(row, Mapping) or len(row) > 2 for row in rows if not isinstance(row, str)):
        return True
    rows = list(rows)
    if not rows or not all(
        not isinstance(r, str) and len(r) == 2 and type(r[0]) is type(r[1]) is str for r in rows
    ):
        return False
    if all(heading(cell) in INPUTS | OUTPUTS for cell in rows[0]):
        return True
    if not morphemes:
        return chart is not None
    table = [Row(n, list(row)) for n, row in enumerate(rows)]
    return any("-" in row[0] for row in rows) or likeness(table, 0, 1) >= ALIKE


def _given_pairs(given: Any, chart: Chart | None, morphemes: bool) -> Sample | None:
    """What a learner was given, if that is a table."""
    if not is_table(given):
        if not _needs_reader(given, morphemes, chart):
            return None
        given = [
            [cell or "∅" for cell in r]
            if len(r) == 2 and not isinstance(r, Mapping) and not morphemes
            else r
            for r in given
        ]
    sample = read_pairs(given, features=chart, morphemes=morphemes)
    check_not_paradigms(sample, morphemes)
    if not isinstance(given, list):
        note(sample.summary)
    return sample


def check_not_paradigms(sample: Sample, morphemes: bool) -> None:
    if sample.table and not morphemes:
        raise InputError(
            f"{sample.source} looks like a paradigm table, which has no underlying forms. Use "
            "--learner paradigms, or pick two columns with --columns"
        )


table_readers.append(_given_pairs)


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
                raise missing_word(path, row.line, side)


def _doubt_first_row(left: Column, right: Column) -> None:
    rest = set("".join(left.cells[1:] + right.cells[1:]))
    if len(left.lines) > 2 and all(len(set(c.cells[0]) - rest) > 1 for c in (left, right)):
        note(
            f"{left.path}: read line {left.lines[0]} ({left.cells[0]!r}, {right.cells[0]!r}) as a "
            "pair; if it is a header, give --header"
        )


def write_pairs(pairs: Pairs, path: PathLike, *, morphemes: bool = False) -> None:
    """Write a table that `read_pairs` reads back.

    Args:
        pairs: Pairs of words, or a table of them.
        path: A file that ends in .tsv, .csv or .xlsx.
        morphemes: Head the columns "morphemes" and "surface".

    Raises:
        InputError: The file cannot be written, or cannot hold one of the segments.

    Example:
        >>> write_pairs([(("a", "d"), ("a", "t"))], "pairs.tsv")
    """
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
