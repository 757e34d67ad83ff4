"""Which row of a table is its header, and which columns hold what."""

import itertools
import re
from collections.abc import Collection, Sequence
from typing import NamedTuple

from ..errors import InputError, listing, note
from .cells import without_comments
from .disk import PathLike, fault, tidy
from .handouts import is_quoted, trimmed
from .memory import InMemory
from .roles import (
    ALIKE,
    GLOSSES,
    INPUTS,
    MORPHEMES,
    OUTPUTS,
    ROW_NAMES,
    has_ipa,
    heading,
    likeness,
    names_a_column,
    names_inflection,
    roles_of,
    used_columns,
)
from .stems import as_paradigm
from .tables import Row, note_title

_SEGMENTS_A_MORPHEME = 1.4
"""Even in a toy language, the words have this many times more segments than morphemes."""

_ALSO_GLOSSES = {"word", "form", "first", "second", "third", "person", "present", "past", "sing"}
_ALSO_GLOSSES |= {"my", "your", "his", "her", "our", "their"}

Columns = Sequence[int | str]


class Layout(NamedTuple):
    header: Row | None
    rows: list[Row]
    columns: tuple[int, int] = (0, 1)
    morphemes: bool = False
    wide: bool = False


def is_data(rows: Sequence[Row]) -> bool:
    return any(row.filled > 1 for row in rows)


def _named(row: Row, names: Collection[str]) -> list[int]:
    return [n for n, cell in enumerate(row.cells) if heading(cell) in names]


def _place(row: Row, name: str) -> list[int]:
    exact = [n for n, cell in enumerate(row.cells) if cell == tidy(name)]
    return exact or [n for n, c in enumerate(row.cells) if c.casefold() == tidy(name).casefold()]


def _heads_numbers(rows: Sequence[Row]) -> bool:
    """Whether the first row has a name on top of a column of numbers."""
    return len(rows) > 2 and any(
        re.search(r"[^\W\d]", cell)
        and all(n < len(row.cells) and re.fullmatch(r"\d[\d.,]*", row.cells[n]) for row in rows[1:])
        for n, cell in enumerate(rows[0].cells)
    )


def _stands_out(rows: Sequence[Row]) -> bool:
    """Whether the first row alone has capitals, on words that are nothing like each other."""
    names = [cell for cell in rows[0].cells if cell]
    return (
        len(rows) > 2
        and len(names) > 1
        and all(len(name) > 2 and name[0].isupper() for name in names)
        and not any(cell[:1].isupper() for row in rows[1:] for cell in row.cells[:2])
        and likeness(rows[:1], 0, 1) < ALIKE
    )


def _is_all_names(row: Row, rest: Sequence[Row]) -> bool:
    """Whether a row is one of names for columns, and no word whose gloss happens to be "word"."""
    cells = [cell for cell in row.cells if cell]
    named = [names_a_column(cell) or names_inflection(cell) for cell in cells]
    weak = all(cell.casefold() in _ALSO_GLOSSES for cell, n in zip(cells, named, strict=True) if n)
    if all(named) or not rest:
        return all(named) and (bool(rest) or len(set(cells)) > 1)
    return not weak and not has_ipa(cells) and (any(map(names_a_column, cells)) or sum(named) > 1)


def _header_place(path: PathLike, rows: list[Row], names: Sequence[str]) -> int | None:
    for place, row in enumerate(rows[:12]):
        if names:
            if all(_place(row, name) for name in names):
                return place
            continue
        inputs, outputs = _named(row, INPUTS), _named(row, OUTPUTS)
        # One known name alone could be a word, such as "ur"; in capitals or in full it is not.
        lone = any(len(row.cells[n]) > 6 or row.cells[n].isupper() for n in inputs + outputs)
        lone = lone or (
            row.filled > 2 and bool(_named(row, GLOSSES) or 0 in _named(row, ROW_NAMES))
        )
        lone = lone and (bool(inputs + outputs) or likeness([row], 1, 2) < 1)
        lone = lone or _is_all_names(row, rows[place + 1 :])
        if (inputs and outputs and (place <= 3 or not is_data(rows[:place]))) or (
            lone and row.filled > 1 and not is_data(rows[:place])
        ):
            return place
    first = next((n for n, row in enumerate(rows) if row.filled > 1), 0)
    if names:
        cells = listing([repr(cell) for cell in rows[first].cells if cell], 20)
        wanted = " and ".join(map(repr, names))
        raise fault(path, rows[first].line, f"no header names {wanted}; this row has {cells}")
    if _heads_numbers(rows) or _stands_out(rows):
        note(f"{path}: took line {rows[0].line} for a header; if it is none, give --no-header")
        return 0
    return None


def _titles(rows: list[Row]) -> list[Row]:
    """The first rows, if they read as prose and stand apart from a list that has no header."""
    for count in (3, 2, 1):
        above, rest = rows[:count], rows[count:]
        texts = [" ".join(row.cells).strip() for row in above]
        if len(rest) < 3 or not all(re.match(r"\W*([A-Z][a-z]{2}|\d+\W+[A-Z])", t) for t in texts):
            continue
        glossed = [any(map(is_quoted, row.cells)) for row in rows]
        if (
            (all(glossed[count:]) and not any(glossed[:count]))
            or (not is_data(above) and all(row.filled > 1 for row in rest))
            or (
                (rest[0].line > above[-1].line + 1 or texts[-1].endswith(":"))
                and not any(row.cells[0][:1].isupper() for row in rest)
                and not is_data(above)
            )
        ):
            return above
    return []


def split_header(
    path: PathLike, rows: list[Row], header: bool | int | None, names: Sequence[str]
) -> tuple[Row | None, list[Row]]:
    """The header, and the rows under it."""
    if header is False:
        if names:
            raise InputError(f"without a header, columns are numbers, not {names[0]!r}")
        place = None
    elif header is True:
        place = next((n for n, row in enumerate(rows) if row.filled > 1), 0)
    elif header is not None:
        if (place := next((n for n, r in enumerate(rows) if r.line == header), None)) is None:
            raise fault(path, header, "this line is empty, so it cannot be the header")
    else:
        place = _header_place(path, rows, names)
    if place is None:
        titles = _titles(rows) if header is None else []
        if titles:
            lines = listing([row.line for row in titles])
            note(f"{path}: took line {lines} for a title; if it is none, give --no-header")
        return None, rows[len(titles) :]
    note_title(path, rows[:place])
    top, body = rows[place], rows[place + 1 :]
    if again := [row.line for row in body if row.cells == top.cells]:
        note(f"{path}: skipped the header where it stands again (line {listing(again)})")
    width = used_columns([top])[-1] + 1
    # Glosses in quotes need no name.
    for row in body:
        if any(cell and not is_quoted(cell) for cell in row.cells[width:]):
            raise fault(
                path,
                row.line,
                f"the row has {used_columns([row])[-1] + 1} cells, but the header has {width}; "
                "put a cell that holds a comma in quotes, or name every column",
            )
    body = [row for row in body if row.cells != top.cells]
    padding = [""] * (max((len(row.cells) for row in body), default=0) - len(top.cells))
    return Row(top.line, top.cells + padding), body


def chosen_columns(path: PathLike, top: Row | None, columns: Columns) -> list[int]:
    found = []
    for column in columns:
        places = [column - 1] if isinstance(column, int) else _place(top, column) if top else []
        if len(places) != 1:
            how = "two columns are" if places else "no column is"
            raise fault(path, top.line if top else 1, f"{how} called {column!r}")
        found += places
    if not found or min(found) < 0 or len(set(found)) < len(found):
        raise InputError(f"columns must be different names or numbers from 1, not {columns!r}")
    return found


def _by_header(path: PathLike, top: Row, rows: list[Row]) -> tuple[int, int] | None:
    inputs, outputs = _named(top, INPUTS), _named(top, OUTPUTS)
    if inputs and outputs:
        underlying = [n for n in inputs if heading(top.cells[n]) not in MORPHEMES]
        return (underlying or inputs)[0], outputs[0]
    if not inputs + outputs:
        return None
    roles = roles_of(top, rows)
    rest = [n for n, role in roles.items() if role not in ("glosses", "numbers")][:2]
    if len(rest) < 2:
        raise fault(path, top.line, "the header does not name both columns; give --columns")
    if inputs + outputs not in (rest[:1], rest[1:]):
        raise fault(path, top.line, "the header does not name both columns; give --columns")
    return (rest[0], rest[1]) if inputs == rest[:1] or outputs == rest[1:] else (rest[1], rest[0])


def _forms_come_first(rows: list[Row]) -> bool:
    """Whether both columns have spaces, and the first has far more between them: its segments."""
    first, second = (
        [len(cell.split()) for r in rows for cell in r.cells[n : n + 1]] for n in (0, 1)
    )
    return max(second) > 1 and sum(first) > _SEGMENTS_A_MORPHEME * sum(second)


def _unnamed(path: PathLike, top: Row | None, rows: list[Row], morphemes: bool) -> tuple[int, int]:
    """The first two columns, unless there is reason to think that they are not the pair."""
    used, roles = used_columns(rows), roles_of(top, rows)
    asides = ("numbers",) if morphemes else ("numbers", "glosses", "remarks")
    forms = [n for n in used if roles[n] not in asides]
    forms = [n for n in forms if roles[n] != "spelling"] if len(forms) > 2 else forms
    if len(forms) == 2 and len(used) > 2:
        names = [repr(top.cells[n]) if top else f"column {n + 1}" for n in forms]
        note(f"{path}: took {names[0]} for the input and {names[1]} for the output")
        return forms[0], forms[1]
    if len(used) == 1 or (len(forms) < 2 and "glosses" in roles.values()):
        raise fault(
            path,
            rows[0].line,
            f"{' '.join(rows[0].cells)[:60]!r} has no column 2 of forms; a row needs an "
            "input and an output, with a tab, comma or semicolon between. For a list of words, "
            "use --learner phonemes; for glosses and forms, --learner paradigms",
        )
    if len(used) > 2 and forms[:2] != [0, 1]:
        raise fault(
            path,
            (top or rows[0]).line,
            "it is not clear which two columns are input and output; give --columns",
        )
    if morphemes and top is None and used == [0, 1] and _forms_come_first(rows):
        note(f"{path}: took column 1 for the surface forms and column 2 for the morphemes")
        return 1, 0
    first = likeness(rows, 0, 1)
    for one, other in itertools.combinations(used[:8], 2):
        if other > 1 and likeness(rows, one, other) >= max(ALIKE, first + 0.15):
            raise fault(
                path,
                rows[0].line,
                f"column {other + 1} would be ignored, though it looks like the partner of column "
                f"{one + 1}. Say which to use, as in --columns {one + 1},{other + 1}; for one stem "
                "a row and one inflection a column, give --wide",
            )
    return 0, 1


def note_ignored(
    path: PathLike, top: Row | None, rows: list[Row], kept: Collection[int], what: str
) -> None:
    def name(n: int) -> str:
        return f"{n + 1} ({top.cells[n]})" if top and top.cells[n] else str(n + 1)

    if ignored := [name(n) for n in used_columns(rows) if n not in kept]:
        which = f"column{'s' * (len(ignored) > 1)} {listing(ignored, 1000)}"
        note(f"{path}: ignored {which}; --columns picks {what}")


def _uncommented(rows: list[Row]) -> list[Row]:
    """A header may stand behind a #."""
    for place, row in enumerate(rows):
        if not row.cells[0].startswith("#"):
            break
        bare = Row(row.line, [row.cells[0].lstrip("# "), *row.cells[1:]])
        if row.cells[0] == "#" and row.filled > 2 and _is_all_names(bare, rows):
            return [*rows[:place], Row(row.line, ["no.", *row.cells[1:]]), *rows[place + 1 :]]
        if _named(bare, INPUTS) and _named(bare, OUTPUTS):
            return [*rows[:place], bare, *rows[place + 1 :]]
    return rows


def header_and_rows(
    path: PathLike,
    rows: list[Row],
    known: Collection[str],
    columns: Columns | None,
    header: bool | int | None,
) -> tuple[Row | None, list[Row]]:
    """Find the header, and skip comments and what stands above it."""
    rows = without_comments(path, _uncommented(rows), known)
    if not rows:
        raise InputError(f"{path}: the file holds only comments")
    rows = list(map(Row, (row.line for row in rows), trimmed([row.cells for row in rows])))
    if header is None and isinstance(path, InMemory) and path.has_header:
        header = rows[0].line
    names = [column for column in columns or () if isinstance(column, str)]
    return split_header(path, rows, header, names)


def find_layout(
    path: PathLike,
    rows: list[Row],
    known: Collection[str] = (),
    columns: Columns | None = None,
    header: bool | int | None = None,
    wide: bool | None = None,
    morphemes: bool = False,
) -> Layout:
    """The layout of a table of pairs, or of paradigms."""
    if wide and columns:
        raise InputError("a wide table is read whole, so --columns has no meaning with --wide")
    top, body = header_and_rows(
        path, rows, known, columns, True if wide and header is None else header
    )
    if not body:
        raise InputError(f"{path}: there are no pairs under the header")
    chosen = None
    if columns is not None:
        if len(found := chosen_columns(path, top, columns)) != 2:
            raise InputError("name an input and an output, as in --columns 2,1 or UR,SR")
        chosen = found[0], found[1]
    elif top and not wide:
        chosen = _by_header(path, top, body)
    if wide or (wide is None and not chosen):
        paradigm = as_paradigm(path, top, body, morphemes, bool(wide), may_head=header is None)
        if paradigm is not None:
            return Layout(*paradigm, morphemes=True, wide=True)
    chosen = chosen or _unnamed(path, top, body, morphemes)
    note_ignored(path, top, body, chosen, "the input and the output")
    return Layout(top, body, chosen, top is not None and chosen[0] in _named(top, MORPHEMES))
