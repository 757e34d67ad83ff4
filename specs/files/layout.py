"""Which row of a table is its header, and which columns hold what."""

import difflib
import itertools
import re
from collections.abc import Collection, Sequence
from statistics import mean
from typing import NamedTuple

from ..errors import InputError, listing, note
from .cells import without_comments
from .disk import PathLike, fault, tidy
from .tables import Row, note_title

_MORPHEMES = {"morphemes", "morpheme", "morphs", "morph", "morphology"}
INPUTS = {"ur", "uf", "underlying", "input", "phonemic", "source", *_MORPHEMES}
_OUTPUTS = {"sr", "sf", "surface", "output", "phonetic", "target"}
_GLOSSES = {"gloss", "glos", "meaning", "translation", "definition", "concept"}
_ROW_NAMES = {*_GLOSSES, "stem", "root", "lemma", "lexeme", "name", "english"}
_REMARKS = {"remark", "comment", "note", "page", "source", "freq", "frequency", "count", *_GLOSSES}
_ALIKE = 0.55
"""Two columns hold forms of the same words if, on average, this share of their letters matches."""
_SEGMENTS_A_MORPHEME = 1.4
"""Even in a toy language, the words have this many times more segments than morphemes."""

Columns = Sequence[int | str]


class Layout(NamedTuple):
    header: Row | None
    rows: list[Row]
    columns: tuple[int, int] = (0, 1)
    morphemes: bool = False
    wide: bool = False


def heading(cell: str) -> str:
    """A header cell without its case and its trimmings: "Underlying form (IPA)" is "underlying"."""
    words = re.findall(r"[^\W_]+", re.sub(r"\(.*\)", "", cell).casefold())
    words = [w for w in words if w not in ("form", "forms", "representation", "word", "ipa")]
    name = re.sub("(form|representation)$", "", words[0]) if len(words) == 1 else ""
    return name if name in INPUTS | _OUTPUTS else name.removesuffix("s")


def is_data(rows: Sequence[Row]) -> bool:
    return any(row.filled > 1 for row in rows)


def _named(row: Row, names: Collection[str]) -> list[int]:
    return [n for n, cell in enumerate(row.cells) if heading(cell) in names]


def remark_columns(header: Row) -> list[int]:
    """The columns of a paradigm table that hold no forms."""
    return [n for n in _named(header, _REMARKS) if n]


def _names_first(top: Row, rows: list[Row]) -> tuple[Row, list[Row]]:
    """Move the glosses to the front, if they name the stems because the first column has forms."""
    n = next(iter(_named(top, _ROW_NAMES)), 0)
    forms = [m for m in range(1, len(top.cells)) if m != n]
    glosses = {row.cells[n] for row in rows if row.cells[n : n + 1]} - {""}
    if not n or heading(top.cells[n]) not in _GLOSSES or len(glosses) < len(rows):
        return top, rows
    if heading(top.cells[0]) in INPUTS or all(_likeness(rows, 0, m) < _ALIKE for m in forms):
        return top, rows
    padded = (Row(r.line, r.cells + [""] * (n + 1 - len(r.cells))) for r in [top, *rows])
    moved = [Row(line, [cells[n], *cells[:n], *cells[n + 1 :]]) for line, cells in padded]
    return moved[0], moved[1:]


def _place(row: Row, name: str) -> list[int]:
    exact = [n for n, cell in enumerate(row.cells) if cell == tidy(name)]
    return exact or [n for n, c in enumerate(row.cells) if c.casefold() == tidy(name).casefold()]


def _likeness(rows: Sequence[Row], one: int, other: int) -> float:
    pairs = (
        (row.cells[one].replace(" ", ""), row.cells[other].replace(" ", ""))
        for row in rows[:200]
        if len(row.cells) > max(one, other)
    )
    ratios = [
        difflib.SequenceMatcher(None, a[:60], b[:60]).ratio()
        for a, b in pairs
        if re.search(r"[^\W\d]", a) and re.search(r"[^\W\d]", b)
    ]
    return mean(ratios) if ratios else 0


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
        and _likeness(rows[:1], 0, 1) < _ALIKE
    )


def _header_place(path: PathLike, rows: list[Row], names: Sequence[str]) -> int | None:
    for place, row in enumerate(rows[:12]):
        if names:
            if all(_place(row, name) for name in names):
                return place
            continue
        inputs, outputs = _named(row, INPUTS), _named(row, _OUTPUTS)
        # One known name alone could be a word, such as "ur"; in capitals or in full it is not.
        lone = any(len(row.cells[n]) > 6 or row.cells[n].isupper() for n in inputs + outputs)
        lone = lone or (
            row.filled > 2 and bool(_named(row, _GLOSSES) or 0 in _named(row, _ROW_NAMES))
        )
        lone = lone and (bool(inputs + outputs) or _likeness([row], 1, 2) < 1)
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


def _split(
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
        return None, rows
    note_title(path, rows[:place])
    top, body = rows[place], rows[place + 1 :]
    if again := [row.line for row in body if row.cells == top.cells]:
        note(f"{path}: skipped the header where it stands again (line {listing(again)})")
    width = _used([top])[-1] + 1
    for row in body:
        if any(row.cells[width:]):
            raise fault(
                path,
                row.line,
                f"the row has {_used([row])[-1] + 1} cells, but the header has {width}; put a "
                "cell that holds a comma in quotes, or name every column",
            )
    return top, [row for row in body if row.cells != top.cells]


def _chosen(path: PathLike, top: Row | None, columns: Columns) -> tuple[int, int]:
    found = []
    for column in columns:
        places = [column - 1] if isinstance(column, int) else _place(top, column) if top else []
        if len(places) != 1:
            how = "two columns are" if places else "no column is"
            raise fault(path, top.line if top else 1, f"{how} called {column!r}")
        found += places
    if len(found) != 2 or min(found) < 0 or found[0] == found[1]:
        raise InputError(f"columns must be two different names or numbers from 1, not {columns!r}")
    return found[0], found[1]


def _used(rows: Sequence[Row]) -> list[int]:
    width = max((len(row.cells) for row in rows), default=0)
    return [n for n in range(width) if any(n < len(r.cells) and r.cells[n] for r in rows)]


def _by_header(path: PathLike, top: Row, rows: list[Row]) -> tuple[int, int] | None:
    inputs, outputs = _named(top, INPUTS), _named(top, _OUTPUTS)
    if inputs and outputs:
        underlying = [n for n in inputs if heading(top.cells[n]) not in _MORPHEMES]
        return (underlying or inputs)[0], outputs[0]
    if not inputs + outputs:
        return None
    rest = [n for n in _used([top, *rows]) if heading(top.cells[n]) not in _GLOSSES][:2]
    numbers = _heads_numbers([Row(r.line, r.cells[: rest[-1] + 1]) for r in [top, *rows]])
    if len(rest) < 2 or numbers or inputs + outputs not in (rest[:1], rest[1:]):
        raise fault(path, top.line, "the header does not name both columns; give --columns")
    return (rest[0], rest[1]) if inputs == rest[:1] or outputs == rest[1:] else (rest[1], rest[0])


def _is_foreign(row: Row, rest: list[Row]) -> bool:
    """Whether a row heads the others: its corner is blank, or it has letters that no form has."""
    letters = set("".join(cell for other in rest for cell in other.cells[1:]))
    return not row.cells[0] or 2 * sum(not letters >= set(c) for c in row.cells[1:]) >= row.filled


def _is_wide(top: Row | None, rows: list[Row], morphemes: bool) -> bool:
    """Whether nothing fits but a name in the first column, and forms of one stem in the others."""
    forms = [n for n in _used(rows)[1:] if top is None or n not in remark_columns(top)]
    if top and forms and morphemes and heading(top.cells[0]) in _ROW_NAMES:
        return True
    if top is None or _likeness(rows, 0, 1) >= _ALIKE or len(forms) < (2 if morphemes else 3):
        return False
    pairs = itertools.combinations(forms[:8], 2)
    return sum(_likeness(rows, *pair) >= _ALIKE * 0.8 for pair in pairs) >= len(forms[:8]) - 1


def _forms_come_first(rows: list[Row]) -> bool:
    """Whether both columns have spaces, and the first has far more between them: its segments."""
    first, second = (
        [len(cell.split()) for r in rows for cell in r.cells[n : n + 1]] for n in (0, 1)
    )
    return max(second) > 1 and sum(first) > _SEGMENTS_A_MORPHEME * sum(second)


def _unnamed(path: PathLike, top: Row | None, rows: list[Row], morphemes: bool) -> tuple[int, int]:
    """The first two columns, unless there is reason to think that they are not the pair."""
    used = _used(rows)
    if top is not None and len(used) > 2 and (glosses := _named(top, _GLOSSES)):
        forms = [n for n in used if n not in glosses]
        if len(forms) == 2 and not morphemes:
            names = [top.cells[n] for n in forms]
            note(f"{path}: took {names[0]!r} for the input and {names[1]!r} for the output")
            return forms[0], forms[1]
        if not morphemes and not set(glosses).isdisjoint((0, 1)):
            raise fault(path, top.line, "the header does not name both columns; give --columns")
    numbers = {row.cells[0] for row in rows if row.cells[0].isdigit() and row.filled > 2}
    if len(numbers) == len(rows) > 2:
        raise fault(path, rows[0].line, "the first column looks like row numbers; give --columns")
    if morphemes and top is None and used == [0, 1] and _forms_come_first(rows):
        note(f"{path}: took column 1 for the surface forms and column 2 for the morphemes")
        return 1, 0
    first = _likeness(rows, 0, 1)
    for one, other in itertools.combinations(used[:8], 2):
        if other > 1 and _likeness(rows, one, other) >= max(_ALIKE, first + 0.15):
            raise fault(
                path,
                rows[0].line,
                f"column {other + 1} would be ignored, though it looks like the partner of column "
                f"{one + 1}. Say which to use, as in --columns {one + 1},{other + 1}; for one stem "
                "a row and one inflection a column, give --wide",
            )
    return 0, 1


def _note_ignored(path: PathLike, top: Row | None, rows: list[Row], kept: Collection[int]) -> None:
    def name(n: int) -> str:
        return f"{n + 1} ({top.cells[n]})" if top and top.cells[n] else str(n + 1)

    if ignored := [name(n) for n in _used(rows) if n not in kept]:
        which = f"column{'s' * (len(ignored) > 1)} {listing(ignored, 1000)}"
        note(f"{path}: ignored {which}; --columns picks the input and the output")


def _uncommented(rows: list[Row]) -> list[Row]:
    """A header may stand behind a #."""
    for place, row in enumerate(rows):
        if not row.cells[0].startswith("#"):
            break
        bare = Row(row.line, [row.cells[0].lstrip("# "), *row.cells[1:]])
        if _named(bare, INPUTS) and _named(bare, _OUTPUTS):
            return [*rows[:place], bare, *rows[place + 1 :]]
    return rows


def find_layout(
    path: PathLike,
    rows: list[Row],
    known: Collection[str] = (),
    columns: Columns | None = None,
    header: bool | int | None = None,
    wide: bool | None = None,
    morphemes: bool = False,
) -> Layout:
    """Find the header, skip what stands above it, and pick the columns."""
    rows = without_comments(path, _uncommented(rows), known)
    if not rows:
        raise InputError(f"{path}: the file holds only comments")
    if wide and columns:
        raise InputError("a wide table is read whole, so --columns has no meaning with --wide")
    names = [column for column in columns or () if isinstance(column, str)]
    top, body = _split(path, rows, True if wide and header is None else header, names)
    if not body:
        raise InputError(f"{path}: there are no pairs under the header")
    chosen = _chosen(path, top, columns) if columns is not None else None
    if not wide:
        chosen = chosen or (top and _by_header(path, top, body))
    if wide is None and not chosen:
        head, rest = (body[0], body[1:]) if top is None and header is None else (top, body)
        head, rest = _names_first(head, rest) if head else (head, rest)
        known_corner = morphemes and head and heading(head.cells[0]) in _ROW_NAMES
        if (top or known_corner or (head and _is_foreign(head, rest))) and _is_wide(
            head, rest, morphemes
        ):
            note(f"{path}: read it as a paradigm table, one stem a row and one inflection a column")
            top, body, wide = head, rest, True
    elif wide and top:
        if (moved := _names_first(top, body))[0] != top:
            note(f"{path}: took the column {moved[0].cells[0]!r} for the names of the stems")
        top, body = moved
    if wide:
        return Layout(top, body, morphemes=True, wide=True)
    chosen = chosen or _unnamed(path, top, body, morphemes)
    _note_ignored(path, top, body, chosen)
    return Layout(top, body, chosen, top is not None and chosen[0] in _named(top, _MORPHEMES))
