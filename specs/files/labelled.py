"""Lists of words that are labelled TRUE or FALSE, as those of MLRegTest are."""

import itertools
from collections.abc import Callable

from ..errors import counted, note
from ..samples import Expectation, Sample
from ..words import Word
from .badrows import refuse_rows
from .cells import truth_value
from .disk import fault
from .forms import (
    Column,
    unwrapped,
)
from .headers import HeadedRows
from .roles import cells_of, used_columns
from .tableoptions import TableOptions


def label_columns(table: HeadedRows, chosen: tuple[int, int] | None) -> tuple[int, int] | None:
    """The columns of a list of words that are labelled TRUE or FALSE: words, then labels."""
    columns = chosen or used_columns(table.rows)
    if len(columns) != 2:
        return None
    for words, labels in itertools.permutations(columns):
        cells = cells_of(table.rows, labels)
        if 2 * sum(truth_value(cell) is not None for cell in cells) > len(cells):
            return words, labels
    return None


def well_formed(table: HeadedRows, options: TableOptions) -> HeadedRows:
    """Of a labelled list, the words that are TRUE. Under a header, that may mean anything."""
    if options.columns or options.where or not (columns := label_columns(table, None)):
        return table
    words, labels = columns
    rows = [row for row in table.rows if truth_value(row.cell(labels))]
    if table.header or any(truth_value(row.cell(labels)) is None for row in table.rows) or not rows:
        cause = (
            f"column {labels + 1} holds truth values. If they say which words are well formed, "
            f"give --where {labels + 1}=TRUE; to take all the words, give --columns {words + 1}"
        )
        raise fault(table.path, table.rows[0].line, cause)
    note(f"{table.path}: took only the words that are labelled TRUE")
    kept = [row._replace(cells=[row.cell(words) or "∅"]) for row in rows]
    return table._replace(rows=kept)


def read_labelled(
    table: HeadedRows, columns: tuple[int, int], cut: Callable[[str], Word], options: TableOptions
) -> Sample:
    (path, header, rows), (words, labels) = table, columns
    if not options.labels:
        cause = f"column {labels + 1} holds truth values, where forms belong"
        raise fault(path, rows[0].line, cause)
    if header is None and options.header is None and truth_value(rows[0].cell(labels)) is None:
        note(f"{path}: took line {rows[0].line} for a header")
        rows = rows[1:]
    values = [truth_value(row.cell(labels)) for row in rows]
    odd = (row for row, value in zip(rows, values, strict=True) if value is None)
    refuse_rows(
        path, ((row.line, f"{row.cell(labels)!r} is neither TRUE nor FALSE") for row in odd)
    )
    # An empty cell beside a label is the empty word, as in MLRegTest.
    column = Column(path, [r.line for r in rows], unwrapped([r.cell(words) for r in rows], ()))
    inputs = column.read(cut)
    sample = Sample([], str(path))
    sample.expectations = tuple(
        Expectation(line, word, exact=not value, is_accepted=bool(value))
        for line, word, value in zip(column.lines, inputs, values, strict=True)
    )
    sample.summary = f"{path}: {counted(len(inputs), 'word')} labelled TRUE or FALSE"
    return sample
