"""The cells of .xlsx workbooks."""

import io
import itertools
import zipfile
from collections.abc import Sequence
from contextlib import closing
from typing import Any

from .. import limits
from ..errors import InputError, LimitError, listing, note
from .destinations import writing
from .disk import PathLike, fault

Cells = list[tuple[Any, Any]]
"""For each cell of a row, its value and what was typed: the same, or a formula."""

_MOST_ROWS, _MOST_CHARACTERS = 2**20, 2**15 - 1


def _filled_rows(sheet: Any) -> dict[int, Sequence[Any]]:
    """The rows that hold anything, by line, each up to its last such cell."""
    # The stated size includes cells that are only formatted, and some programs state it wrongly.
    sheet.reset_dimensions()
    rows = {}
    for line, cells in enumerate(sheet.iter_rows(values_only=True), 1):
        if filled := len(cells) - cells.count(None):
            places = (n for n, cell in enumerate(cells, 1) if cell is not None)
            rows[line] = cells[: next(itertools.islice(places, filled - 1, None))]
    return rows


def _first_table(data: bytes, path: PathLike) -> dict[int, Cells]:
    import openpyxl

    def opened(values: bool) -> Any:
        return closing(openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=values))

    with opened(values=False) as book:
        sheets = {s.title: rows for s in book.worksheets if (rows := _filled_rows(s))}
    if not sheets:
        return {}
    wide = (
        t for t, rows in sheets.items() if any(len(r) - r.count(None) > 1 for r in rows.values())
    )
    title = next(wide, next(iter(sheets)))
    if others := [repr(other) for other in sheets if other != title]:
        note(f"{path}: read the sheet {title!r}, and not {listing(others)}")
    with opened(values=True) as book:
        values = _filled_rows(book[title])
    width = max(map(len, sheets[title].values()))
    limits.check("unpacked", 100 * width * len(sheets[title]), f"{path}: the size of the table")

    def padded(cells: Sequence[Any]) -> list[Any]:
        return [*cells, *[None] * (width - len(cells))]

    return {
        line: list(zip(padded(values.get(line, ())), padded(typed), strict=True))
        for line, typed in sheets[title].items()
    }


def read_workbook(data: bytes, path: PathLike) -> dict[int, Cells]:
    """The rows of the first sheet that has a table, by line. All are equally long."""
    try:
        size = sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(data)).infolist())
        limits.check("unpacked", size, f"{path}: the number of bytes in the unpacked workbook")
        return _first_table(data, path)
    except (MemoryError, LimitError):
        raise
    except Exception as error:  # openpyxl lets through whatever its zip and XML readers raise.
        raise InputError(f"{path}: this is not a readable .xlsx workbook ({error})") from error


def as_workbook(rows: Sequence[Sequence[str]], path: PathLike) -> bytes:
    import openpyxl
    from openpyxl.utils.exceptions import IllegalCharacterError

    if len(rows) > _MOST_ROWS:
        raise InputError(f"cannot write {path}: a workbook holds {_MOST_ROWS:,} rows; write .tsv")
    book = openpyxl.Workbook()
    sheet = book.worksheets[0]
    for line, row in enumerate(rows, 1):
        for column, text in enumerate(row, 1):
            if len(text) > _MOST_CHARACTERS:
                raise fault(path, line, "this is more than a workbook's cell holds; write .tsv")
            try:
                sheet.cell(line, column, text).data_type = "s"  # Text, even after an = sign.
            except IllegalCharacterError as error:
                raise fault(path, line, f"a workbook cannot hold {text!r}") from error
    data = io.BytesIO()
    with writing(path):  # openpyxl writes each sheet to a scratch file first.
        book.save(data)
    return data.getvalue()
