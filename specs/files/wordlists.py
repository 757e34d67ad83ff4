"""Lists of words."""

from collections.abc import Callable, Collection

from .. import limits
from ..errors import InputError, counted, listing, note
from ..samples import Sample
from ..sounds.charts import Chart
from ..sounds.prosody import WordReader
from ..words import Word, show
from .disk import PathLike, fault
from .forms import Column, column_name, column_of, columns_named, guides_of, signs_of, with_variants
from .layout import Columns, chosen_columns, header_and_rows, note_ignored
from .memory import TableLike, as_source, missing_word
from .roles import (
    ALIKE,
    INPUTS,
    OUTPUTS,
    cells_of,
    has_ipa,
    heading,
    likeness,
    names_a_column,
    names_transcriptions,
    roles_of,
    used_columns,
)
from .tables import Row, read_table


def _word_column(path: PathLike, top: Row | None, rows: list[Row], inputs: bool) -> int:
    """The column of words. Of a table of pairs, that is its `inputs` or else its outputs."""
    roles = roles_of(top, rows)
    forms = [n for n in roles if roles[n] == "forms"] or [
        n for n in roles if roles[n] == "spelling"
    ]
    if top and not forms and set(roles.values()) == {"glosses"}:
        raise fault(
            path, top.line, "there are only glosses here; if they are words, give --columns"
        )
    forms = forms or list(roles)
    names = {n: top.cells[n] if top else "" for n in forms}
    for found in (
        [n for n in forms if heading(names[n]) in (INPUTS if inputs else OUTPUTS)][:1],
        [n for n in forms if names_transcriptions(names[n])],
        forms[:1] if inputs and not top and likeness(rows, *(forms * 2)[:2]) >= ALIKE else [],
        [n for n in forms if has_ipa(cells_of(rows, n))],
        [n for n in forms if names_a_column(names[n])],
        forms,
    ):
        if len(found) == 1:
            return found[0]
    if inputs:
        return forms[0]
    options = [f"{column_name(top, n)} (such as {cells_of(rows, n)[0]!r})" for n in forms]
    raise fault(
        path,
        (top or rows[0]).line,
        f"the words could be in any of the columns {listing(options)}; name one, as in --columns "
        f"{names[forms[0]] or forms[0] + 1}",
    )


def _words(
    given: TableLike,
    known: Collection[str],
    encoding: str | None,
    columns: Columns | None,
    header: bool | int | None,
    inputs: bool,
) -> tuple[Column, str]:
    """The cells with the words, and what to call their column."""
    path = as_source(given)
    top, rows = header_and_rows(path, read_table(path, encoding), known, columns, header)
    if top is None and header is None and len(used_columns(rows)) == 1 and len(rows) > 1:
        cell = max(rows[0].cells, key=len)
        sided = heading(cell) in INPUTS | OUTPUTS and (len(cell) > 2 or cell.isupper())
        if names_a_column(cell) or sided:
            note(f"{path}: took line {rows[0].line} for a header")
            top, rows = rows[0], rows[1:]
    if not rows:
        raise InputError(f"{path}: there are no words under the header")
    limits.check("sample", len(rows), f"the number of rows in {path}")
    if all(row.filled == 1 for row in rows) and not columns and not (top and top.filled > 1):
        rows = [Row(row.line, [max(row.cells, key=len)]) for row in rows]
    if columns is None:
        n = _word_column(path, top, rows, inputs)
        note_ignored(path, top, rows, [n], "the column of words")
    elif len(chosen := chosen_columns(path, top, columns)) <= 2:
        n = chosen[0]  # Of two, as for pairs, the first.
    else:
        raise InputError("a word list has one column of words; name just that one")
    for row in rows:
        if not any(row.cells[n : n + 1]):
            raise missing_word(path, row.line, "word")
    rows = with_variants(path, rows, n, known)
    several = top is not None or len(used_columns(rows)) > 1
    return column_of(path, rows, n, known), f" from {columns_named(top, n)}" * several


def _listed(column: Column, place: str, words: list[Word]) -> Sample:
    sample = Sample(zip(words, words, strict=True), str(column.path), column.lines)
    first = next(filter(None, words), ())
    sample.summary = f"{column.path}: {counted(len(words), 'word')}{place}, such as [{show(first)}]"
    return sample


def read_words(
    given: TableLike,
    read: Callable[[str], Word],
    known: Collection[str] = (),
    encoding: str | None = None,
) -> Sample:
    """A word list, or the inputs of a table of pairs; each word is paired with itself."""
    column, place = _words(given, known, encoding, None, None, inputs=True)
    return _listed(column, place, column.read(read))


def read_surface_words(
    given: TableLike,
    known: Collection[str],
    chart: Chart | None,
    separator: str | None = None,
    encoding: str | None = None,
    columns: Columns | None = None,
    header: bool | int | None = None,
) -> Sample:
    """A word list over segments that are not known beforehand, each word paired with itself."""
    settled = frozenset(known)
    everything = settled.union(chart.segments if chart else ())
    column, place = _words(given, everything, encoding, columns, header, inputs=False)
    guides = settled | guides_of(chart, settled, column.cells)
    reader = WordReader(guides, signs=signs_of(column.path, column.cells, guides, separator))
    return _listed(column, place, column.words(reader, separator or column.separator(guides)))
