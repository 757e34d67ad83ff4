"""What is no data in a table: comment lines, and what a spreadsheet made of a cell."""

import re
from collections.abc import Collection, Sequence

from ..errors import listing, note
from ..sounds.segments import clusters
from .badrows import refuse_rows
from .disk import PathLike
from .tables import Row
from .workbooks import Converted

_ERROR = re.compile(
    r"#(NULL!|DIV/0!|N/A|NV|N/D|GETTING_DATA|¿?[A-ZÀ-ÞА-Я¡]{3,12}[!?])|Err:5\d\d|#{4,}"
)
_DATE = re.compile(
    r"\d{4}-\d\d-\d\d( \d\d:\d\d(:\d\d)?)?|\d\d?/\d\d?/\d{4}"
    r"|\d\d?-(Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec)(-\d\d)?"
)
_TRUTHS = frozenset(("TRUE", "FALSE", "WAHR", "FALSCH", "VRAI", "FAUX", "VERDADERO", "FALSO"))


def damage(cell: str) -> str | None:
    """What a spreadsheet has made of a cell, if it no longer holds the text that was typed."""
    if isinstance(cell, Converted):
        return cell.kind
    if cell[:1] in "#E" and _ERROR.fullmatch(cell):
        return "error"
    if cell[:1].isdigit() and _DATE.fullmatch(cell):
        return "date"
    return "truth value" if cell in _TRUTHS else None


def truth_value(cell: str) -> bool | None:
    return {"true": True, "false": False}.get(cell.casefold())


def check_cells(path: PathLike, rows: Sequence[Row], column: int, wanted: str) -> None:
    """Refuse the rows that have a spreadsheet's error, date or truth value in a column."""
    if not (damaged := [(row.line, cell) for row in rows if damage(cell := row.cell(column))]):
        return
    # In a list of words in capitals, such as CMUdict, TRUE is a word.
    shouted = (c.isupper() and len(c) > 2 and not damage(c) for c in (r.cell(column) for r in rows))
    words = _TRUTHS if 2 * sum(shouted) >= len(rows) else ()
    advice = f"where {wanted} belongs; format the cell as text, and type it again"
    refuse_rows(
        path,
        (
            (line, f"{cell} is a spreadsheet's {damage(cell)}, {advice}")
            for line, cell in damaged
            if type(cell) is Converted or cell not in words
        ),
    )


def without_comments(path: PathLike, rows: Sequence[Row], known: Collection[str]) -> list[Row]:
    """Skip the lines that start with #, unless that is a word edge or a segment in the data."""
    marked = [row for row in rows if row.cells[0].startswith("#") and not damage(row.cells[0])]
    if not marked:
        return list(rows)
    lines = {row.line for row in marked}
    plain = [row for row in rows if row.line not in lines]
    wide = any(row.filled > 1 for row in plain or rows)
    in_use = "#" in known or not plain or any("#" in c for row in plain for c in row.cells)
    tokens = {token for row in plain for cell in row.cells for token in cell.split()}

    def is_comment(row: Row) -> bool:
        if wide and row.filled == 1:
            return True
        words = row.cells[0].split()
        prose = any(len(clusters(w)) > 2 and w not in tokens and w not in known for w in words[1:])
        if words[0].strip("#") or any("#" in cell for cell in row.cells[1:]):
            return not wide and not in_use and len(marked) * 2 < len(rows)
        return prose or (not wide and not in_use)

    comments = {row.line for row in marked if is_comment(row)}
    if comments:
        note(f"{path}: skipped the comment on line {listing(sorted(comments))}")
    return [row for row in rows if row.line not in comments]
