"""The cells of .xlsx workbooks."""

import functools
import io
import itertools
import unicodedata
import zipfile
from collections.abc import Sequence
from contextlib import closing
from typing import Any
from xml.etree import ElementTree

from .. import limits
from ..errors import InputError, LimitError, listing, note
from .destinations import writing
from .disk import PathLike, fault

Cells = list[tuple[Any, Any]]
"""For each cell of a row, its value and what was typed: the same, or a formula."""

_MOST_ROWS, _MOST_CHARACTERS = 2**20, 2**15 - 1
_NO_FORM = "\uf8ff"
"""Follows a raised or lowered letter for which Unicode has no character."""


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


class Converted(str):
    """A workbook's cell that holds no plain text or number. `kind` says what it holds."""

    kind: str

    @classmethod
    def of(cls, text: object, kind: str) -> "Converted":
        cell = cls(text)
        cell.kind = kind
        return cell


@functools.cache
def _shifted(alignment: str) -> dict[str, str]:
    """Unicode's raised or lowered form of each character that has one."""
    tag = "<super>" if alignment == "superscript" else "<sub>"
    signs = map(chr, itertools.chain(range(0xB2, 0xBA), range(0x2B0, 0x2100)))
    parts = ((sign, unicodedata.decomposition(sign).split()) for sign in signs)
    found = {chr(int(p[1], 16)): sign for sign, p in parts if len(p) == 2 and p[0] == tag}
    return found | ({"ʔ": "ˀ", "ʕ": "ˤ"} if alignment == "superscript" else {})


def _with_shifted_letters(part: bytes) -> bytes:
    """A part of a workbook with its raised and lowered text as characters, so that h is ʰ."""
    root = ElementTree.fromstring(part)
    for run in root.iterfind(".//{*}r"):
        format_, text = run.find("{*}rPr/{*}vertAlign"), run.find("{*}t")
        if format_ is not None and text is not None and format_.get("val") != "baseline":
            forms = _shifted(format_.get("val", ""))
            signs = text.text or ""
            text.text = "".join(forms.get(s, s + _NO_FORM * s.isalnum()) for s in signs)
    return ElementTree.tostring(root)


def _as_seen(archive: zipfile.ZipFile) -> bytes | None:
    """The workbook with shifted letters, if it has any. openpyxl drops that format as it reads."""
    parts = {name: archive.read(name) for name in archive.namelist()}
    texts = [name for name in parts if "sharedStrings" in name or "worksheets/sheet" in name]
    if not (shifted := [name for name in texts if b"vertAlign" in parts[name]]):
        return None
    with zipfile.ZipFile(data := io.BytesIO(), "w") as new:
        for name, part in parts.items():
            new.writestr(name, _with_shifted_letters(part) if name in shifted else part)
    return data.getvalue()


def _checked(value: Any) -> Any:
    if isinstance(value, str) and _NO_FORM in value:
        return Converted.of(value.replace(_NO_FORM, ""), "text with a raised or lowered letter")
    return value


def _first_table(data: bytes, path: PathLike) -> dict[int, Cells]:
    import openpyxl

    def opened(values: bool) -> Any:
        return closing(openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=values))

    with opened(values=False) as book:
        visible = (sheet for sheet in book.worksheets if sheet.sheet_state == "visible")
        sheets = {s.title: rows for s in visible if (rows := _filled_rows(s))}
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
        return [*map(_checked, cells), *[None] * (width - len(cells))]

    return {
        line: list(zip(padded(values.get(line, ())), padded(typed), strict=True))
        for line, typed in sheets[title].items()
    }


def read_workbook(data: bytes, path: PathLike) -> dict[int, Cells]:
    """The rows of the first visible sheet that has a table, by line. All are equally long."""
    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
        size = sum(part.file_size for part in archive.infolist())
        limits.check("unpacked", size, f"{path}: the number of bytes in the unpacked workbook")
        return _first_table(_as_seen(archive) or data, path)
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
