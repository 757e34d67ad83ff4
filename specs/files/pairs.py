"""Files of pairs."""

import re
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from .. import limits
from ..errors import InputError, counted, listing, note
from ..samples import Pairs, Sample, as_sample, table_readers
from ..sounds.charts import Chart
from ..sounds.cutting import CuttingRules, Segmenter
from ..sounds.given import ChartLike, optional_chart
from ..sounds.prosody import WordReader
from ..sounds.segments import EMPTY_WORD, clusters, loose
from ..words import Word, segments_of, show
from .badrows import read_good_rows, refuse_rows
from .cells import damage
from .disk import PathLike
from .forms import (
    Column,
    column_of,
    unwrapped,
    with_paired_variants,
    with_variants,
)
from .headers import HeadedRows, as_table
from .labelled import label_columns, read_labelled
from .layout import likely_pair, named_pair
from .memory import TableLike, as_source, is_table
from .roles import (
    ALIKE,
    INPUTS,
    MORPHEMES,
    OUTPUTS,
    ROW_NAMES,
    heading,
    likeness,
    names_inflection,
)
from .signs import affricates_of, guides_of, signs_of
from .stems import at_hyphens, paradigm_forms, read_paradigms
from .tableoptions import Columns, TableOptions, Where
from .tables import Row, read_table, write_table


class Guide(NamedTuple):
    """What is known of the segments before a table is read. See `read_pairs`."""

    inventory: frozenset[str] | None
    known: frozenset[str]
    chart: Chart | None
    cut: Callable[[str], Word] | None

    @property
    def everything(self) -> frozenset[str]:
        return self.known.union(self.inventory or (), self.chart.segments if self.chart else ())

    def reader(self, separator: str | None) -> Callable[[str], Word]:
        """Cuts one input by itself."""
        if self.cut and not separator:
            return self.cut
        reader = WordReader(self.inventory or self.known, closed=self.inventory is not None)
        return lambda text: reader.word(text, separator)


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
    where: Where | None = None,
    skip_bad: bool = False,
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
        where: For some columns, the value or values that a row must have there.
        skip_bad: Leave out the rows that cannot be read, and list them in the result's `skipped`.

    Returns:
        A list of pairs of words.

    Raises:
        InputError: The table cannot be read, or an input has a segment outside `inventory`.

    Example:
        >>> read_pairs({"UR": ["ad"], "SR": ["at"]})
        [(('a', 'd'), ('a', 't'))]
    """
    inputs = None if inventory is None else frozenset(inventory)
    return read_guided_pairs(
        path,
        Guide(inputs, frozenset(known), optional_chart(features), cut),
        TableOptions(columns, header, wide, separator, morphemes, encoding, where or {}, skip_bad),
    )


def read_guided_pairs(given: TableLike, guide: Guide, options: TableOptions) -> Sample:
    if options.wide and options.columns:
        raise InputError("a wide table is read whole, so --columns has no meaning with --wide")
    path = as_source(given)

    def read(rows: list[Row]) -> Sample:
        table = as_table(path, rows, guide.everything, options)
        limits.check("sample", len(table.rows), f"the number of rows in {path}")
        chosen = None if options.wide else named_pair(table, options.columns)
        if options.wide is not False and not chosen and (cells := paradigm_forms(table, options)):
            return read_paradigms(path, cells, guide.known, guide.chart, options.separator)
        if options.wide:
            raise InputError(f"{path}: there are no forms under the header")
        chosen = chosen or label_columns(table, None) or likely_pair(table, options.morphemes)
        table.note_ignored(chosen, "--columns picks the input and the output")
        if labels := label_columns(table, chosen):
            return read_labelled(table, labels, guide.reader(options.separator), options)
        morphemes = options.morphemes or heading(table.name(chosen[0])) in MORPHEMES
        return _pairs(table, chosen, guide, replace(options, morphemes=morphemes))

    return read_good_rows(path, read_table(path, options.encoding), read, options)


def _pairs(
    table: HeadedRows, columns: tuple[int, int], guide: Guide, options: TableOptions
) -> Sample:
    (path, header, rows), (inputs, known, chart, cut) = table, guide
    morphemes, separator, everything = options.morphemes, options.separator, guide.everything
    need = "a row needs an input and an output, with a tab, comma or semicolon between"
    short = (row for row in rows if len(row.cells) <= max(columns))
    cause = f"{{!r}} has no column {max(columns) + 1}; {need}"
    refuse_rows(path, ((row.line, cause.format(" ".join(row.cells)[:60])) for row in short))
    if not morphemes and separator is None:
        rows = with_paired_variants(path, rows, columns, everything)
    symbols = everything.union(*(row.cells[columns[0]].strip("/") for row in rows))
    rows, phrases = with_variants(path, rows, columns[1], symbols), []
    if (cut or inputs is not None) and not morphemes and not separator and " " not in everything:
        rows, phrases = _word_by_word(path, rows, columns, everything, cut)
    left = column_of(path, rows, columns[0], everything, "input")
    right = column_of(path, rows, columns[1], everything, "output")
    if header is None and options.header is None:
        _doubt_first_row(left, right)
    settled = known.union(inputs or ())
    sounds = [right] if morphemes else [left, right]
    known |= guides_of(chart, settled, [cell for column in sounds for cell in column.cells])
    cutting = CuttingRules()
    if chart and not (cut or inputs):
        cutting = CuttingRules(affricates_of(sounds, known | settled, separator))
        known |= cutting.joined
    gaps = [separator or column.separator(known | settled) for column in (left, right)]
    if gaps[1] and not gaps[0] and not morphemes:
        known = known.union(*(cell.split() for cell in right.cells if cell not in EMPTY_WORD))
    signs = signs_of(sounds, known | settled, separator)
    first = WordReader(
        inputs or (() if morphemes else known),
        closed=inputs is not None,
        signs=signs,
        cutting=cutting,
    )
    if morphemes:
        words = left.read(first.morphemes)
    else:
        words = left.read(cut) if cut and not gaps[0] else left.words(first, gaps[0])
        known = known.union(first.known, segments_of(words) if gaps[0] else ())
    outputs = right.words(WordReader(known, signs=signs, cutting=cutting), gaps[1])
    if twins := _apostrophes(path, segments_of(outputs if morphemes else words + outputs), settled):
        words, outputs = (
            [tuple(twins.get(s, s) for s in w) for w in ws] for ws in (words, outputs)
        )
    outputs, pieces = at_hyphens(outputs, known | settled) if morphemes else (outputs, ())
    sample = Sample(zip(words, outputs, strict=True), str(path), left.lines)
    sample.pieces = pieces
    sample.of_morphemes, sample.unspaced = morphemes, gaps[1] is None
    sample.phrases, names = frozenset(phrases), table.called(*columns)
    sample.inflected = all(names_inflection(table.name(n)) for n in columns)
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
    found, lines, faults = [], [], []
    for row, one, other in zip(rows, *sides, strict=True):
        if not is_phrase(one):
            found.append(row)
            continue
        if len(one.split()) != len(other.split()):
            cause = f"the phrase {one!r} and its output differ in their number of words"
            faults.append((row.line, cause))
            continue
        lines.append(row.line)
        for pair in zip(one.split(), other.split(), strict=True):
            found.append(row.with_cells(columns, pair))
    refuse_rows(path, faults)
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
    is_headed = heading(rows[0][0]) in ROW_NAMES
    return is_headed or any("-" in row[0] for row in rows) or likeness(table, 0, 1) >= ALIKE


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


class ParadigmsError(InputError):
    """A paradigm table stands where pairs of an underlying and a surface form are needed."""


def check_not_paradigms(sample: Sample, morphemes: bool) -> None:
    if sample.table and not morphemes:
        raise ParadigmsError(
            f"{sample.source} looks like a paradigm table, which has no underlying forms; to take "
            "two of its columns for pairs, give --columns"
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
    # A name with a space, such as "old man", stays whole between hyphens.
    hyphenated = morphemes and any(" " in name for word, _ in sample for name in word)
    segments = segments_of(word for pair in sample for word in pair)
    spaced = segments_of(output for _, output in sample) if hyphenated else segments
    for segment in segments:
        inside = segment.split() if segment in spaced else re.split(r" *[\t\n]|^ | $", segment)
        if segment in EMPTY_WORD or inside != [segment]:
            raise InputError(
                f"cannot write {path}: a file of pairs cannot hold the segment {segment!r}"
            )
    # In slashes and brackets, no form is a formula to a spreadsheet, or a comment or bare to us.
    wrap = any(segment[0] in "=+-@/[#" or damage(segment) for segment in segments)
    shapes = ("/{}/", "[{}]") if wrap else ("{}", "{}")
    gaps = ("-" if hyphenated else " ", " ")
    rows = (
        [s.format(gap.join(word) or "∅") for s, gap, word in zip(shapes, gaps, pair, strict=True)]
        for pair in sample
    )
    write_table(path, [["morphemes", "surface"] if morphemes else ["input", "output"], *rows])
