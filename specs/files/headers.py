"""Which row of a table is its header, and which rows under it count."""

import re
from collections.abc import Collection, Sequence
from typing import NamedTuple

from ..errors import InputError, listing, note
from . import cldf
from .badrows import refuse_rows
from .cells import without_comments
from .disk import PathLike, fault, tidy
from .handouts import is_quoted, trimmed
from .memory import InMemory
from .roles import (
    ALIKE,
    GLOSSES,
    INPUTS,
    OUTPUTS,
    ROW_NAMES,
    has_ipa,
    headed,
    heading,
    likeness,
    names_a_column,
    names_inflection,
    used_columns,
)
from .tableoptions import Columns, TableOptions
from .tables import ROWS_ABOVE_DATA, Row, note_title

_ALSO_GLOSSES = {"word", "form", "first", "second", "third", "person", "present", "past", "sing"}
_ALSO_GLOSSES |= {"my", "your", "his", "her", "our", "their"}


class HeadedRows(NamedTuple):
    path: PathLike
    header: Row | None
    rows: list[Row]

    @property
    def first_line(self) -> int:
        return (self.header or self.rows[0]).line

    def name(self, column: int) -> str:
        return self.header.cell(column) if self.header else ""

    def called(self, *columns: int) -> str:
        """What messages call some columns."""
        names = [repr(self.name(n)) if self.name(n) else str(n + 1) for n in columns]
        article = "" if names[0].isdigit() else "the "
        return f"{article}column{'s' * (len(names) > 1)} {' and '.join(names)}"

    def chosen(self, columns: Columns) -> list[int]:
        """The indices of the columns that a user has named or numbered."""
        found = []
        for column in columns:
            places = [column - 1] if isinstance(column, int) else _places(self.header, column)
            if len(places) != 1:
                how = "two columns are" if places else "no column is"
                raise fault(self.path, self.first_line, f"{how} called {column!r}")
            found += places
        if not found or min(found) < 0 or len(set(found)) < len(found):
            raise InputError(f"columns must be different names or numbers from 1, not {columns!r}")
        return found

    def note_ignored(self, kept: Collection[int], advice: str) -> None:
        ignored = [n for n in used_columns(self.rows) if n not in kept]
        if names := [f"{n + 1} ({self.name(n)})" if self.name(n) else n + 1 for n in ignored]:
            which = f"column{'s' * (len(names) > 1)} {listing(names, 1000)}"
            note(f"{self.path}: ignored {which}; {advice}")


def _places(row: Row | None, name: str) -> list[int]:
    cells, name = list(enumerate(row.cells if row else ())), tidy(name)
    exact = [n for n, cell in cells if cell == name]
    return exact or [n for n, cell in cells if cell.casefold() == name.casefold()]


def _is_data(rows: Sequence[Row]) -> bool:
    return any(row.filled > 1 for row in rows)


def _stands_out(rows: Sequence[Row]) -> bool:
    """Whether the first row has a name on top of a column of numbers, or alone has capitals, on
    words that are nothing like each other."""
    names = [cell for cell in rows[0].cells if cell]
    heads_numbers = any(
        re.search(r"[^\W\d]", cell) and all(re.fullmatch(r"\d[\d.,]*", r.cell(n)) for r in rows[1:])
        for n, cell in enumerate(rows[0].cells)
    )
    return heads_numbers or (
        len(names) > 1
        and all(len(name) > 2 and name[0].isupper() for name in names)
        and not any(cell[:1].isupper() for row in rows[1:] for cell in row.cells[:2])
        and likeness(rows[:1], 0, 1) < ALIKE
    )


def _is_all_names(row: Row, rest: Sequence[Row]) -> bool:
    """Whether a row is one of names for columns, and no word whose gloss happens to be "word"."""
    cells = [cell for cell in row.cells if cell]
    named = [cell for cell in cells if names_a_column(cell) or names_inflection(cell)]
    if named == cells or not rest:
        return named == cells and (bool(rest) or len(set(cells)) > 1)
    weak = _ALSO_GLOSSES.issuperset(map(str.casefold, named))
    return not weak and not has_ipa(cells) and (any(map(names_a_column, cells)) or len(named) > 1)


def _is_header(rows: list[Row], index: int) -> bool:
    row, follows_data = rows[index], _is_data(rows[:index])
    inputs, outputs = headed(row, INPUTS), headed(row, OUTPUTS)
    if cldf.is_header(row) or (inputs and outputs and (index <= 3 or not follows_data)):
        return True
    if follows_data or row.filled < 2:
        return False
    # One known name alone could be a word, such as "ur"; in capitals or in full it is not.
    if any(len(row.cells[n]) > 6 or row.cells[n].isupper() for n in inputs + outputs):
        return True
    names_rows = row.filled > 2 and (headed(row, GLOSSES) or 0 in headed(row, ROW_NAMES))
    if names_rows and (inputs or outputs or likeness([row], 1, 2) < 1):
        return True
    return _is_all_names(row, rows[index + 1 : index + 2])


def _header_index(path: PathLike, rows: list[Row], options: TableOptions) -> int | None:
    names = [c for c in (*(options.columns or ()), *options.where) if isinstance(c, str)]
    first = next((n for n, row in enumerate(rows) if row.filled > 1), 0)
    header, early = options.header, range(min(len(rows), ROWS_ABOVE_DATA))
    if header is None and isinstance(path, InMemory) and path.has_header:
        return 0
    if header is False and names:
        raise InputError(f"without a header, columns are numbers, not {names[0]!r}")
    if isinstance(header, bool) or (header is None and options.wide):
        return None if header is False else first
    if header is not None:
        if (index := next((n for n, r in enumerate(rows) if r.line == header), None)) is None:
            raise fault(path, header, "this line is empty, so it cannot be the header")
        return index
    if names:
        if found := [n for n in early if all(_places(rows[n], name) for name in names)]:
            return found[0]
        cells = listing([repr(cell) for cell in rows[first].cells if cell], 20)
        wanted = " and ".join(map(repr, names))
        raise fault(path, rows[first].line, f"no header names {wanted}; this row has {cells}")
    if found := [n for n in early if _is_header(rows, n)]:
        return found[0]
    if len(rows) > first + 2 and _stands_out(rows[first:]):
        note(f"{path}: took line {rows[first].line} for a header; if it is none, give --no-header")
        return first
    return None


def _without_title(path: PathLike, rows: list[Row]) -> list[Row]:
    """Leave out the first rows, if they read as prose and stand apart from those under them."""
    for count in (3, 2, 1):
        above, rest = rows[:count], rows[count:]
        texts = [" ".join(row.cells).strip() for row in above]
        if len(rest) < 2 or not all(re.match(r"\W*([A-Z]\w\w|\d+\W+[A-Z])", t) for t in texts):
            continue
        glossed = [any(map(is_quoted, row.cells)) for row in rows]
        is_apart = rest[0].line > above[-1].line + 1 or texts[-1].endswith(":")
        is_narrower = rest[0].filled > 1 and 2 * sum(row.filled > 1 for row in rest) > len(rest)
        if (all(glossed[count:]) and not any(glossed[:count])) or (
            not _is_data(above)
            and (is_narrower or (is_apart and not any(r.cells[0][:1].isupper() for r in rest)))
        ):
            lines = listing([row.line for row in above])
            note(f"{path}: took line {lines} for a title; if it is none, give --no-header")
            return rest
    return rows


def _under(path: PathLike, header: Row, rows: list[Row]) -> HeadedRows:
    if again := [row.line for row in rows if row.cells == header.cells]:
        note(f"{path}: skipped the header where it stands again (line {listing(again)})")
    width = used_columns([header])[-1] + 1
    # Glosses in quotes need no name.
    wider = (r for r in rows if any(cell and not is_quoted(cell) for cell in r.cells[width:]))
    advice = "put a cell that holds a comma in quotes, or name every column"
    cause = f"the row has {{}} cells, but the header has {width}; {advice}"
    refuse_rows(path, ((row.line, cause.format(used_columns([row])[-1] + 1)) for row in wider))
    return HeadedRows(path, header, [row for row in rows if row.cells != header.cells])


def _uncommented(rows: list[Row]) -> list[Row]:
    """A header may stand behind a #."""
    for index, row in enumerate(rows):
        if not row.cells[0].startswith("#"):
            break
        bare = row.with_cells([0], [row.cells[0].lstrip("# ")])
        if row.cells[0] == "#" and row.filled > 2 and _is_all_names(bare, rows):
            return [*rows[:index], row.with_cells([0], ["no."]), *rows[index + 1 :]]
        if headed(bare, INPUTS) and headed(bare, OUTPUTS):
            return [*rows[:index], bare, *rows[index + 1 :]]
    return rows


def _selected(table: HeadedRows, options: TableOptions) -> HeadedRows:
    """The rows that `where` picks. The columns that it tests are then of no further use."""
    rows, spent = table.rows, list[int]()
    for column, given in options.where.items():
        (n,) = table.chosen([column])
        wanted = {tidy(str(v)) for v in ([given] if isinstance(given, str | int) else given)}
        values = list(dict.fromkeys(row.cell(n) for row in rows))
        for value in wanted.difference(values):
            if not (alike := [v for v in values if v.casefold() == value.casefold()]):
                cause = f"no row has {value!r} in {table.called(n)}; it has {listing(values, 20)}"
                raise InputError(f"{table.path}: {cause}")
            wanted.update(alike)
        rows = [row for row in rows if row.cell(n) in wanted]
        spent += [n] if heading(table.name(n)) not in ROW_NAMES | INPUTS | OUTPUTS else []
    if table.header and cldf.is_header(table.header):
        cldf.check_one_language(table.path, table.header, rows, options.where_flag)
    elif spent and not options.columns:
        rows = [row.with_cells(spent, [""] * len(spent)) for row in rows]
    return table._replace(rows=rows)


def as_table(
    path: PathLike, rows: list[Row], known: Collection[str], options: TableOptions
) -> HeadedRows:
    """Find the header, and leave out comments, titles and the rows that are not asked for."""
    rows = without_comments(path, _uncommented(rows), known)
    if not rows:
        raise InputError(f"{path}: the file holds only comments")
    rows = list(map(Row, (row.line for row in rows), trimmed([row.cells for row in rows])))
    if (index := _header_index(path, rows, options)) is None:
        table = HeadedRows(
            path, None, _without_title(path, rows) if options.header is None else rows
        )
    else:
        note_title(path, rows[:index])
        table = _under(path, rows[index], rows[index + 1 :])
    if not table.rows:
        raise InputError(f"{path}: there are no rows under the header")
    return _selected(table, options)
