"""OTSoft's tables of violations (Hayes, Tesar and Zuraw).

The first row names the constraints from the fourth column on, and a second may abbreviate them.
Each later row has an input, a candidate, its frequency and its violations. A blank input continues
the tableau above, and a blank number is 0.
"""

import re
from collections.abc import Sequence

from ..constraints.violations import ListedCandidate, ListedTableau, ViolationTable
from ..errors import InputError
from .disk import PathLike, fault
from .tables import Row, note_title, read_table

_FIRST = 3
"""The column of the first constraint."""
_NUMBER = re.compile(r"[-+−]?(?:[0-9]+(?:[.,][0-9]*)*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?")
_LAYOUT = (
    "OTSoft's table has the constraints' names in a first row, from the fourth column on, and then "
    "rows of an input, a candidate, its frequency and its violations"
)


def _count(cell: str) -> int | None:
    """A number of violations, which may be written with stars."""
    if re.fullmatch(r"[*!\s]*", cell):
        return cell.count("*")
    found = re.fullmatch(r"([0-9]{1,9})(?:[.,]0{1,2})?!?", cell)
    return int(found[1]) if found else None


def _is_header(row: Row) -> bool:
    """Whether a row has names where a candidate has violations, and no frequency."""
    names = [cell for cell in row.cells[_FIRST:] if cell]
    if not names or _NUMBER.fullmatch(row.cell(2)):
        return False
    return not row.cell(1) or not any(_count(n) is not None or _NUMBER.match(n) for n in names)


def _frequency(path: PathLike, row: Row) -> float:
    cell = row.cell(2)
    if re.fullmatch(r"[1-9][0-9]{0,2}(,[0-9]{3})+", cell):
        raise fault(path, row.line, f"the frequency {cell!r} has two readings; leave out the comma")
    if cell.startswith(("-", "−")) or not _NUMBER.fullmatch(cell or "0") or cell.count(".") > 1:
        raise fault(path, row.line, f"the frequency {cell!r} is no number of 0 or more. {_LAYOUT}")
    try:
        return float(cell.replace(",", ".") or 0)
    except ValueError:
        raise fault(path, row.line, f"the frequency {cell!r} is no number") from None


def _names(path: PathLike, headers: Sequence[Row]) -> dict[int, str]:
    """The name in each column that has one. An abbreviation serves where a full name is missing,
    or is not unique."""
    width = max(len(row.cells) for row in headers)
    columns = [n for n in range(_FIRST, width) if any(row.cell(n) for row in headers)]
    for first, second in ((headers[0], headers[-1]), (headers[-1], headers[0])):
        names = [first.cell(n) or second.cell(n) for n in columns]
        if len(set(names)) == len(names):
            return dict(zip(columns, map(str, names), strict=True))
    twice = next(name for name in names if names.count(name) > 1)
    raise fault(path, headers[0].line, f"two constraints are named {twice!r}")


def _candidate(path: PathLike, row: Row, names: dict[int, str]) -> ListedCandidate:
    if not row.cell(1):
        raise fault(path, row.line, "the candidate is missing in the second column")
    for column, cell in enumerate(row.cells[_FIRST:], _FIRST):
        if cell and column not in names:
            raise fault(path, row.line, f"column {column + 1} has {cell!r}, but no constraint")
        if _count(cell) is None:
            cause = f"{cell!r} under {names[column]} is no whole number of violations, 0 or more"
            raise fault(path, row.line, cause)
    violations = tuple(_count(row.cell(column)) or 0 for column in names)
    return ListedCandidate(str(row.cell(1)), _frequency(path, row), violations)


def read_violations(path: PathLike, encoding: str | None = None) -> ViolationTable:
    rows = read_table(path, encoding)
    start = next((n for n, row in enumerate(rows) if _is_header(row)), None)
    if start is None or any(row.filled > 2 for row in rows[:start]):
        raise InputError(f"{path}: this is no ranking and no table of violations. {_LAYOUT}")
    note_title(path, rows[:start])
    rest = rows[start + 1 :]
    has_abbreviations = bool(rest) and _is_header(rest[0])
    names = _names(path, rows[start : start + 1 + has_abbreviations])
    if _FIRST not in names:
        raise fault(path, rows[start].line, f"the fourth column has no name. {_LAYOUT}")
    if rows[start].cell(2) and not rows[start].cell(1):
        cause = f"{rows[start].cell(2)!r} stands in the column of frequencies. {_LAYOUT}"
        if not re.match("freq|count|win|prob|obs|opt", rows[start].cell(2), re.IGNORECASE):
            raise fault(path, rows[start].line, cause)
    tableaux: list[tuple[str, list[ListedCandidate]]] = []
    for row in rest[has_abbreviations:]:
        candidate, given = _candidate(path, row, names), str(row.cell(0))
        # An input that is repeated on each of its rows still has one tableau.
        is_repeated = bool(tableaux) and given == tableaux[-1][0]
        if is_repeated and any(other.form == candidate.form for other in tableaux[-1][1]):
            is_repeated = False
        if given and not is_repeated:
            tableaux.append((given, []))
        if not tableaux:
            raise fault(path, row.line, "the first candidate has no input in the first column")
        tableaux[-1][1].append(candidate)
    if not tableaux:
        raise InputError(f"{path}: there are no candidates. {_LAYOUT}")
    listed = (ListedTableau(given, tuple(candidates)) for given, candidates in tableaux)
    return ViolationTable(tuple(names.values()), tuple(listed))
