"""Which two columns of a table are its inputs and outputs."""

import itertools

from ..errors import InputError, note
from . import cldf
from .disk import fault
from .headers import HeadedRows
from .roles import (
    ALIKE,
    INPUTS,
    MORPHEMES,
    OUTPUTS,
    cells_of,
    headed,
    likeness,
    roles_of,
    used_columns,
)
from .tableoptions import Columns

_SEGMENTS_A_MORPHEME = 1.4
"""Even in a toy language, the words have this many times more segments than morphemes."""
_UNLIKE = 0.3


class NoPairsError(InputError):
    """A table has only one column of forms."""


def named_pair(table: HeadedRows, columns: Columns | None) -> tuple[int, int] | None:
    """The columns that the user or the header names, if either does."""
    if columns is not None:
        if len(found := table.chosen(columns)) != 2:
            raise InputError("name an input and an output, as in --columns 2,1 or UR,SR")
        return found[0], found[1]
    if cldf.is_header(table.header):
        raise NoPairsError(f"{table.path}: a CLDF table is a list of words, and has no pairs")
    inputs, outputs = headed(table.header, INPUTS), headed(table.header, OUTPUTS)
    if inputs and outputs:
        underlying = [n for n in inputs if n not in headed(table.header, MORPHEMES)]
        return (underlying or inputs)[0], outputs[0]
    if not inputs + outputs:
        return None
    roles = roles_of(table.header, table.rows)
    rest = [n for n, role in roles.items() if role not in ("glosses", "numbers")][:2]
    if len(rest) < 2 or inputs + outputs not in (rest[:1], rest[1:]):
        cause = "the header does not name both columns; give --columns"
        raise fault(table.path, table.first_line, cause)
    return (rest[0], rest[1]) if inputs == rest[:1] or outputs == rest[1:] else (rest[1], rest[0])


def _forms_come_first(table: HeadedRows) -> bool:
    """Whether both columns have spaces, and the first has far more between them: its segments."""
    first, second = ([len(cell.split()) for cell in cells_of(table.rows, n)] for n in (0, 1))
    return max(second) > 1 and sum(first) > _SEGMENTS_A_MORPHEME * sum(second)


def likely_pair(table: HeadedRows, morphemes: bool) -> tuple[int, int]:
    """The first two columns, unless there is reason to think that they are not the pair."""
    (path, header, rows), used = table, used_columns(table.rows)
    roles = roles_of(header, rows)
    asides = ("numbers",) if morphemes else ("numbers", "glosses", "remarks")
    forms = [n for n in used if roles[n] not in asides]
    forms = [n for n in forms if roles[n] != "spelling"] if len(forms) > 2 else forms
    alike = {pair: likeness(rows, *pair) for pair in itertools.combinations(forms[:8], 2)}
    related = [pair for pair, share in alike.items() if share >= _UNLIKE]
    if len(related) == 1 and alike[related[0]] >= ALIKE and not morphemes:
        forms = list(related[0])
    if len(forms) == 2 and len(used) > 2:
        input_, output = map(table.called, forms)
        note(f"{path}: took {input_} for the input and {output} for the output")
        return forms[0], forms[1]
    if len(used) == 1 or (len(forms) < 2 and "glosses" in roles.values()):
        raise NoPairsError(
            f"{path}, line {rows[0].line}: {' '.join(rows[0].cells)[:60]!r} has no column 2 of "
            "forms; a row needs an input and an output, with a tab, comma or semicolon between"
        )
    if len(used) > 2 and forms[:2] != [0, 1]:
        cause = "it is not clear which two columns are input and output; give --columns"
        raise fault(path, table.first_line, cause)
    if morphemes and header is None and used == [0, 1] and _forms_come_first(table):
        note(f"{path}: took column 1 for the surface forms and column 2 for the morphemes")
        return 1, 0
    for (one, other), share in alike.items():
        if other > 1 and share >= max(ALIKE, alike.get((0, 1), 0) + 0.15):
            raise fault(
                path,
                rows[0].line,
                f"column {other + 1} would be ignored, though it looks like the partner of column "
                f"{one + 1}. Say which to use, as in --columns {one + 1},{other + 1}; for one stem "
                "a row and one inflection a column, give --wide",
            )
    return (used[0], used[1]) if len(used) == 2 else (0, 1)
