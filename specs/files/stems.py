"""Recognizing a paradigm table, and what names its stems."""

import itertools
import re
from collections import Counter
from collections.abc import Sequence

from ..errors import listing, note
from .disk import PathLike
from .handouts import is_quoted
from .roles import ALIKE, REMARKS, ROW_NAMES, Role, cells_of, heading, likeness, roles_of
from .tables import Row


def _is_foreign(row: Row, rest: Sequence[Row]) -> bool:
    """Whether a row heads the others: its corner is blank, or it has letters that no form has."""
    letters = set("".join(cell for other in rest for cell in other.cells[1:]))
    return not row.cells[0] or 2 * sum(not letters >= set(c) for c in row.cells[1:]) >= row.filled


def _are_akin(rows: Sequence[Row], columns: Sequence[int]) -> bool:
    """Whether the columns hold forms of one stem."""
    pairs = itertools.combinations(columns[:8], 2)
    return sum(likeness(rows, *pair) >= ALIKE * 0.8 for pair in pairs) >= len(columns[:8]) - 1


def _naming_column(top: Row | None, rows: Sequence[Row], roles: dict[int, Role]) -> int | None:
    """The column that names the stems, if there is one."""
    kept = [n for n, role in roles.items() if role not in ("numbers", "remarks")]
    if top and kept and heading(top.cells[kept[0]]) in ROW_NAMES:
        return kept[0]
    if glosses := [n for n in kept if roles[n] == "glosses"]:
        return glosses[0]
    for n in kept[:1] + kept[-1:] if len(kept) > 2 or top else kept[:1]:
        if all(likeness(rows, n, other) < ALIKE * 0.8 for other in kept if other != n):
            return n
    return None


def _distinct(names: Sequence[str], taken: Sequence[str]) -> list[str]:
    """Names made of forms, with a number where two stems sound the same."""
    seen = Counter(taken)
    found = []
    for name in names:
        seen[name] += 1
        found.append(name if seen[name] == 1 else f"{name}.{seen[name]}")
    return found


def as_paradigm(
    path: PathLike,
    top: Row | None,
    rows: list[Row],
    morphemes: bool,
    certain: bool,
    may_head: bool,
) -> tuple[Row, list[Row]] | None:
    """The table with a name for each stem in its first column and forms in the others; `None` if it
    is no paradigm table. Unless that is `certain`, nothing else may fit."""
    if top is None and may_head and len(rows) > 1:
        corner = morphemes and heading(rows[0].cells[0]) in ROW_NAMES
        forms = [n for n, role in roles_of(None, rows[1:]).items() if role == "forms"]
        if corner or (_is_foreign(rows[0], rows[1:]) and not _are_akin(rows[:1], forms[-2:])):
            top, rows = rows[0], rows[1:]
    width = max(len(row.cells) for row in [*rows, top or rows[0]])
    top = top and Row(top.line, top.cells + [""] * (width - len(top.cells)))
    rows = [Row(row.line, row.cells + [""] * (width - len(row.cells))) for row in rows]
    roles = roles_of(top, rows)
    naming = _naming_column(top, rows, roles)
    remarks = {n for n in range(width) if top and heading(top.cells[n]) in REMARKS}
    forms = [n for n in range(width) if n != naming and roles.get(n, "forms") == "forms"]
    forms = [n for n in forms if n not in remarks and (n in roles or top)]
    filled = [n for n in forms if n in roles]
    declared = top and naming is not None and heading(top.cells[naming]) in ROW_NAMES
    if not certain and not (declared and morphemes and filled):
        if len(filled) < (2 if morphemes else 3) or not _are_akin(rows, filled):
            return None
        # Without a header, "cat-pl" beside "kats" is a row of morphemes and their form.
        joined = any(re.search(r"\w[- +]\w", cell) for cell in cells_of(rows, filled[0]))
        if top is None and (joined or not morphemes):
            return None
    if not certain:
        note(f"{path}: read it as a paradigm table, one stem a row and one inflection a column")
    top = top or Row(rows[0].line, [f"column{n + 1}" for n in range(width)])
    if ignored := [n for n in roles if n != naming and n not in forms]:
        names = [repr(top.cells[n] or n + 1) for n in ignored]
        note(f"{path}: ignored the column {listing(names, 1000)}")
    if naming is None:
        note(f"{path}: no column has glosses, so each stem is named by its first form")
        first = (
            next((row.cells[n] for n in forms if row.cells[n].strip("-–—")), "") for row in rows
        )
        names = _distinct([re.sub(r"[][/\s]", "", form) for form in first], top.cells)
    else:
        cells = (row.cells[naming] for row in rows)
        names = [cell[1:-1] if is_quoted(cell) else cell for cell in cells]
        if naming > min(filled, default=naming):
            name = top.cells[naming] or naming + 1
            note(f"{path}: took the column {name!r} for the names of the stems")
    header = Row(
        top.line, ["" if naming is None else top.cells[naming], *(top.cells[n] for n in forms)]
    )
    return header, [
        Row(row.line, [name, *(row.cells[n] for n in forms)])
        for name, row in zip(names, rows, strict=True)
    ]
