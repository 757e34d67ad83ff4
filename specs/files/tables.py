"""The one reader and writer of tables: delimited text and workbooks."""

import csv
import datetime
import io
import re
import textwrap
import warnings
import zipfile
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

from .. import limits
from ..errors import InputError, LimitError, listing, note
from .disk import PathLike, decode, fault, read_bytes, tidy, write_whole
from .handouts import GLOSS, entries, is_ruled
from .memory import InMemory


class Row(NamedTuple):
    line: int
    cells: list[str]

    @property
    def filled(self) -> int:
        return len(self.cells) - self.cells.count("")


class Converted(str):
    """A workbook's cell that holds no text or number. `kind` says what it holds."""

    kind: str


def read_table(
    path: PathLike, encoding: str | None = None, known: Collection[str] = ()
) -> list[Row]:
    """The rows that are not empty, without padding and without columns that are empty at the
    left."""
    raw = _raw_rows(path, encoding, known)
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


def _raw_rows(path: PathLike, encoding: str | None, known: Collection[str]) -> list[Row]:
    if isinstance(path, InMemory):
        if path.text is not None:
            return _delimited(textwrap.dedent(decode(path.text.encode(), path)), path)
        return [Row(n, [_cell(c, c) for c in cells]) for n, cells in enumerate(path.rows, 1)]
    data = read_bytes(path)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{path}: this is an old .xls workbook; save it as .xlsx or as CSV")
    if data.startswith(b"PK\x03\x04"):
        return _workbook(data, path)
    return _delimited(decode(data, path, encoding, known), path)


def _delimiter(lines: Sequence[str]) -> str | None:
    """The first of tab, semicolon, comma and bar that most lines have outside quotes."""
    sample = [line for line in lines[:1000] if line.strip()]
    sample = [line for line in sample if not line.startswith("#")] or sample
    bare = [re.sub(r'"[^"\t]*"', "", GLOSS.sub("", line)) for line in sample]
    shares = {mark: sum(mark in line for line in bare) for mark in "\t;,|"}
    if shares["\t"] * 2 >= len(bare):
        return "\t"
    best = max(shares, key=lambda mark: shares[mark])
    return best if shares[best] * 2 >= len(bare) else "\t" if shares["\t"] else None


def _delimited(text: str, path: PathLike) -> list[Row]:
    lines = text.split("\n")
    if declared := re.fullmatch(r'"?sep=(.)"?[ ,;]*', lines[0], re.IGNORECASE):
        delimiter, lines[0] = declared[1], ""
    else:
        delimiter = _delimiter(lines)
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
    rows = _quoted(lines, delimiter)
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


def _workbook(data: bytes, path: PathLike) -> list[Row]:
    import openpyxl

    try:
        size = sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(data)).infolist())
        limits.check("unpacked", size, f"{path}: the number of bytes in the unpacked workbook")
        with warnings.catch_warnings(action="ignore"):
            sheets = [
                {sheet.title: list(sheet.iter_rows(values_only=True)) for sheet in book.worksheets}
                for book in (
                    openpyxl.load_workbook(io.BytesIO(data), data_only=cached)
                    for cached in (True, False)
                )
            ]
    except (MemoryError, LimitError):
        raise
    except Exception as error:  # openpyxl lets through whatever its zip and XML readers raise.
        raise InputError(f"{path}: this is not a readable .xlsx workbook ({error})") from error
    values, formulas = sheets
    widths = Counter(
        {t: sum(sum(c is not None for c in r) > 1 for r in rows) for t, rows in formulas.items()}
    )
    used = [
        title for title, rows in formulas.items() if any(c is not None for r in rows for c in r)
    ]
    if not used:
        return []
    title = next((title for title in used if widths[title]), used[0])
    if len(used) > 1:
        others = listing([repr(other) for other in used if other != title])
        note(f"{path}: read the sheet {title!r}, and not {others}")
    rows = []
    for line, (cells, typed) in enumerate(zip(values[title], formulas[title], strict=True), 1):
        rows.append(Row(line, list(map(_cell, cells, typed))))
    return rows


def _cell(value: object, typed: object) -> str:
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    if value is None and typed is not None:
        cell, kind = Converted(typed), "formula"
    elif isinstance(value, bool):
        cell, kind = Converted(str(value).upper()), "truth value"
    elif isinstance(value, datetime.date | datetime.time | datetime.timedelta):
        cell, kind = Converted(str(value).removesuffix(" 00:00:00")), "date"
    else:
        return "" if value is None else str(value)
    cell.kind = kind
    return cell


def write_table(path: PathLike, rows: Iterable[Sequence[str]]) -> None:
    """Write a workbook (.xlsx), commas (.csv) or else tabs."""
    suffix = Path(path).suffix.lower()
    if suffix == ".xlsx":
        write_whole(path, _as_workbook(rows, path))
        return
    text = io.StringIO()
    csv.writer(text, delimiter="," if suffix == ".csv" else "\t", lineterminator="\n").writerows(
        rows
    )
    # Without the mark, Excel reads a .csv file in a legacy code page.
    write_whole(path, ("\ufeff" if suffix == ".csv" else "") + text.getvalue())


def _as_workbook(rows: Iterable[Sequence[str]], path: PathLike) -> bytes:
    import openpyxl
    from openpyxl.utils.exceptions import IllegalCharacterError

    book = openpyxl.Workbook()
    sheet = book.worksheets[0]
    for line, row in enumerate(rows, 1):
        for column, text in enumerate(row, 1):
            if line > 2**20 or len(text) >= 2**15:
                raise fault(path, line, "this is more than a workbook holds; write .tsv")
            try:
                sheet.cell(line, column, text).data_type = "s"  # Text, even after an = sign.
            except IllegalCharacterError as error:
                raise fault(path, line, f"a workbook cannot hold {text!r}") from error
    data = io.BytesIO()
    book.save(data)
    return data.getvalue()
