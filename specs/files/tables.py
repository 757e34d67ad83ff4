"""The one reader and writer of tables: delimited text and workbooks."""

import csv
import datetime
import io
import re
import textwrap
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from .. import limits
from ..errors import InputError, listing, note
from . import rtables, unimorph
from .destinations import TABLE, suffix_for, write_whole
from .dictionaries import dictionary_rows
from .disk import PathLike, check_encoding, decode, decode_grammar, fault, read_bytes, tidy
from .handouts import GLOSS, entries, is_ruled
from .memory import MISSING_VALUES, InMemory
from .workbooks import Converted, as_workbook, read_workbook

ROWS_ABOVE_DATA = 12
"""At most this many rows are a title and a header."""


class Row(NamedTuple):
    line: int
    cells: list[str]

    @property
    def filled(self) -> int:
        return len(self.cells) - self.cells.count("")

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""

    def with_cells(self, columns: Iterable[int], texts: Iterable[str]) -> "Row":
        """The same row with other texts in these columns."""
        new = dict(zip(columns, texts, strict=True))
        width = max(len(self.cells), max(new) + 1)
        return Row(self.line, [new.get(n, self.cell(n)) for n in range(width)])


def read_table(path: PathLike, encoding: str | None = None, *, is_chart: bool = False) -> list[Row]:
    """The rows that are not empty, without padding and without columns that are empty at the
    left."""
    if encoding is not None:
        check_encoding(encoding)
    raw = _raw_rows(path, encoding, is_chart)
    rows = [
        Row(line, [c if type(c) is Converted else tidy(c) for c in cells]) for line, cells in raw
    ]
    rows = [row for row in rows if any(row.cells) and not _is_fence(row)]
    rows = [row for n, row in enumerate(rows) if n > 3 or not is_ruled(row.cells)]
    if not rows:
        raise InputError(
            f"{path}: the {'table' if isinstance(path, InMemory) else 'file'} is empty"
        )
    margin = min(next(n for n, cell in enumerate(row.cells) if cell) for row in rows)
    return [Row(line, cells[margin:]) for line, cells in rows] if margin else rows


def _is_fence(row: Row) -> bool:
    """Whether a row is what Markdown puts around a block of text."""
    return row.filled == 1 and re.fullmatch(r"```\w*", row.cells[0]) is not None


def _check_count(rows: int, path: PathLike) -> None:
    """Refuse a table that is too long before its cells are looked at."""
    limits.check("sample", rows - ROWS_ABOVE_DATA, f"the number of rows in {path}")


def _raw_rows(path: PathLike, encoding: str | None, is_chart: bool) -> list[Row]:
    if isinstance(path, InMemory):
        if path.text is not None:
            return _delimited(textwrap.dedent(decode(path.text.encode(), path, "utf-8")), path)
        _check_count(len(path.rows), path)
        rows = [Row(n, [_cell(c, c) for c in cells]) for n, cells in enumerate(path.rows, 1)]
        if lost := [line for line in sorted(path.missing) if not rows[line - 1].filled]:
            raise InputError(f"{path}, line {listing(lost)}: the row is empty. {MISSING_VALUES}")
        return rows
    data = read_bytes(path)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{path}: this is an old .xls workbook; save it as .xlsx or as CSV")
    if data.startswith(b"PK\x03\x04"):
        rows = read_workbook(data, path).items()
        return [Row(line, [_cell(*cell) for cell in cells]) for line, cells in rows]
    return _delimited((decode_grammar if is_chart else decode)(data, path, encoding), path)


def _delimiter(lines: Sequence[str]) -> str | None:
    """The first of tab, semicolon, comma and bar that most lines have outside quotes."""
    sample = [line for line in lines[:1000] if line.strip()]
    sample = [line for line in sample if not line.startswith("#")] or sample
    bare = [GLOSS.sub("", re.sub(r'"[^"\t]*"', "", line)) for line in sample]
    bare = [re.sub(f"(?<=,)({unimorph.TAGS.pattern})$", "", line) for line in bare]
    shares = {mark: sum(mark in line for line in bare) for mark in "\t;,|"}
    if shares["\t"] * 2 >= len(bare):
        return "\t"
    best = max(shares, key=lambda mark: shares[mark])
    return best if shares[best] * 2 >= len(bare) else "\t" if shares["\t"] else None


def _delimited(text: str, path: PathLike) -> list[Row]:
    if text.count("\n") > limits.in_force()["sample"]:
        _check_count(len(re.findall(r"^(?=[^\S\n]*[^\s#,;|])", text, re.MULTILINE)), path)
    lines = text.split("\n")
    if declared := re.fullmatch(r'"?sep=(.)"?[ ,;]*', lines[0], re.IGNORECASE):
        delimiter, lines[0] = declared[1], ""
    elif listed := dictionary_rows(lines):
        return [Row(n, cells) for n, cells in enumerate(listed, 1)]
    else:
        delimiter = " " if rtables.is_spaced(lines) else _delimiter(lines)
    if delimiter is None:
        aligned = [Row(n, cells) for n, rows in enumerate(entries(lines), 1) for cells in rows]
        if any(row.filled > 1 for row in aligned):
            return aligned
        delimiter = "\t"
    plain = [Row(n, line.split(delimiter)) for n, line in enumerate(lines, 1)]
    if '"' not in text:
        return plain
    # A quotation mark in a comment opens no cell.
    lines = [line.replace('"', "'") if re.match(r"#+ \w\w", line) else line for line in lines]
    rows = _quoted(lines := rtables.plain_lines(path, lines, delimiter), delimiter)
    if isinstance(rows, int):  # The csv module allows no padding after a closing quote.
        padding = re.compile(rf'" +(?={re.escape(delimiter)}|$)')
        rows = _quoted([padding.sub('"', line) for line in lines], delimiter)
    if not isinstance(rows, int):
        return rows
    if delimiter != "\t":
        raise fault(path, rows, "a quotation mark opens a cell and does not close it")
    # Between tabs no cell needs quotes, and X-SAMPA marks stress with one.
    note(f'{path}, line {rows}: quotation marks do not pair up, so " is read as a symbol')
    return plain


def note_title(path: PathLike, rows: Sequence[Row]) -> None:
    """Say which rows above the header were skipped, if any."""
    if rows:
        lines = listing([row.line for row in rows])
        note(f"{path}: skipped what stands above the header (line {lines})")


def _quoted(lines: Sequence[str], delimiter: str) -> list[Row] | int:
    """The rows, or else the line on which the quotes go wrong."""
    rows, line = [], 1
    try:
        reader = csv.reader(
            (text + "\n" for text in lines), delimiter=delimiter, skipinitialspace=True, strict=True
        )
        for cells in reader:
            rows.append(Row(line, cells))
            line = reader.line_num + 1
    except (csv.Error, ValueError):
        return line
    return rows


def _cell(value: object, typed: object) -> str:
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    if value is None and typed is not None:
        return Converted.of(typed, "formula")
    if isinstance(value, bool):
        return Converted.of(str(value).upper(), "truth value")
    if isinstance(value, datetime.date | datetime.time | datetime.timedelta):
        return Converted.of(str(value).removesuffix(" 00:00:00"), "date")
    return "" if value is None else value if isinstance(value, Converted) else str(value)


def write_table(path: PathLike, rows: Iterable[Sequence[str]]) -> None:
    """Write a workbook (.xlsx), commas (.csv) or else tabs."""
    suffix = suffix_for(TABLE, path)
    if suffix == ".xlsx":
        write_whole(path, as_workbook(list(rows), path))
        return
    text = io.StringIO()
    csv.writer(text, delimiter="," if suffix == ".csv" else "\t", lineterminator="\n").writerows(
        rows
    )
    # Without the mark, Excel reads a .csv file in a legacy code page.
    write_whole(path, ("\ufeff" if suffix == ".csv" else "") + text.getvalue())
