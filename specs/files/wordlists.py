"""Lists of words, which may be one column of a table."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from .. import limits
from ..errors import InputError, counted, listing, note, quiet
from ..samples import Sample, as_sample
from ..sounds.charts import Chart
from ..sounds.cutting import CuttingRules
from ..sounds.given import ChartLike, optional_chart
from ..sounds.prosody import WordReader
from ..sounds.segments import clusters
from ..words import Word, show
from . import cldf, dictionaries, unimorph
from .badrows import read_good_rows
from .charts import read_chart
from .disk import PathLike, fault
from .forms import Column, column_of, unwrapped, with_variants
from .handouts import variants
from .headers import HeadedRows, as_table
from .labelled import well_formed
from .memory import TableLike, as_source, is_table
from .roles import (
    ALIKE,
    INPUTS,
    OUTPUTS,
    cells_of,
    has_ipa,
    headed,
    heading,
    likeness,
    names_a_column,
    names_transcriptions,
    roles_of,
    spelled_as_english,
    used_columns,
)
from .signs import affricates_of, guides_of, signs_of
from .tableoptions import Columns, TableOptions, Where
from .tables import Row, read_table

Reader = Callable[[str, str | None], Word]
"""Cuts a text, perhaps at a separator, and raises `InputError` if it is no word of a machine."""


class _Choice(NamedTuple):
    words: int
    entries: int | None = None
    """The column in which two pronunciations of one entry are equal."""


def _reads(read: Reader, text: str) -> bool:
    try:
        with quiet():
            return read(text, None) is not None
    except InputError:
        return False


def _reads_most(read: Reader, cells: list[str]) -> bool:
    return 2 * sum(_reads(read, variants(c, ())[0]) for c in unwrapped(cells, ())) > len(cells)


def _word_by_word(
    path: PathLike, rows: list[Row], n: int, known: Collection[str], read: Reader
) -> list[Row]:
    """A row for each word of a phrase, in a column whose spaces do not part segments."""
    cells = unwrapped([row.cell(n) for row in rows], known)
    if not any(" " in cell for cell in cells) or Column(path, [], cells).separator(known):
        return rows
    found, lines = [], []
    for row, cell in zip(rows, cells, strict=True):
        if " " in cell and not _reads(read, cell):
            found += [row.with_cells([n], [word]) for word in cell.split()]
            lines.append(row.line)
        else:
            found.append(row)
    if lines:
        note(f"{path}, line {listing(lines)}: took each word of a phrase alone")
    return found


def _by_format(table: HeadedRows, morphemes: bool) -> _Choice | None:
    """The words of a table in a standard format."""
    _, header, rows = table
    if header and cldf.is_header(header):
        return _Choice(cldf.word_column(header, rows), cldf.column(header, "Parameter_ID"))
    if at := unimorph.positions([row.cells for row in rows]):
        return _Choice(at.form)
    used = [n for n, role in roles_of(header, rows).items() if role != "numbers"]
    if len(used) == 2 and not morphemes and not headed(header, INPUTS | OUTPUTS):
        first, second = ([row.cell(n) for row in rows] for n in used)
        if dictionaries.is_dictionary(first, second):
            return _Choice(used[1], used[0])
    return None


def _by_roles(table: HeadedRows, read: Reader | None, flag: str) -> _Choice:
    """Of a table of pairs, a machine's words are its inputs, and any others its outputs."""
    path, header, rows = table
    roles = roles_of(header, rows)
    if header and set(roles.values()) == {"glosses"}:
        raise fault(
            path, header.line, f"there are only glosses here; if they are words, give {flag}"
        )
    spellings = [n for n in roles if roles[n] == "spelling"]
    forms = [n for n in roles if roles[n] == "forms"] or spellings or list(roles)
    cells = {n: cells_of(rows, n) for n in forms}
    in_ipa = [n for n in forms if has_ipa(cells[n])]
    english = {n: spelled_as_english(cells[n]) for n in forms}
    # Without a header, a pair whose output alone has IPA letters could be a dictionary's entry.
    related = len(forms) > 1 and likeness(rows, *forms[:2]) >= ALIKE
    for found in (
        [n for n in headed(header, INPUTS if read else OUTPUTS) if n in forms][:1],
        [n for n in forms if names_transcriptions(table.name(n))],
        forms[:1] if read and related and in_ipa != forms[1:2] else [],
        [n for n in forms if read and forms[1:] and _reads_most(read, cells[n])],
        [] if read and related else in_ipa,
        [n for n in forms if names_a_column(table.name(n))],
        [n for n in forms if not english[n] and max(english.values()) > 2 and not related],
        forms,
    ):
        if len(found) == 1:
            named = (n for n in roles if n in spellings or names_a_column(table.name(n)))
            return _Choice(found[0], next((n for n in named if n != found[0]), None))
    options = [f"{table.name(n) or n + 1} (such as {cells[n][0]!r})" for n in forms]
    example = table.name(chosen := (in_ipa or forms)[0]) or chosen + 1
    raise fault(
        path,
        table.first_line,
        f"the words could be in any of the columns {listing(options)}; name one, as in {flag} "
        f"{repr(example) if ' ' in str(example) else example}",
    )


def _one_column(table: HeadedRows, options: TableOptions) -> HeadedRows:
    """If each row has one cell, all go into the first column, and the first may be its name."""
    path, header, rows = table
    if options.columns or (header and header.filled > 1) or any(row.filled > 1 for row in rows):
        return table
    rows = [Row(row.line, [max(row.cells, key=len)]) for row in rows]
    name = rows[0].cells[0]
    is_side = heading(name) in INPUTS | OUTPUTS and (len(name) > 2 or name.isupper())
    if not header and options.header is None and rows[1:] and (is_side or names_a_column(name)):
        note(f"{path}: took line {rows[0].line} for a header")
        return HeadedRows(path, rows[0], rows[1:])
    return HeadedRows(path, header and Row(header.line, [max(header.cells, key=len)]), rows)


def _choice(table: HeadedRows, options: TableOptions, read: Reader | None) -> _Choice:
    standard = _by_format(table, options.morphemes)
    if options.columns is None:
        choice = standard or _by_roles(table, read, options.columns_flag)
        table.note_ignored([choice.words], f"{options.columns_flag} picks the column of words")
        return choice
    if len(chosen := table.chosen(options.columns)) > 2:
        raise InputError("a word list has one column of words; name just that one")
    if standard and standard.words == chosen[0]:  # Of two, as for pairs, the first.
        return standard
    spellings = [n for n in used_columns(table.rows) if names_a_column(table.name(n))]
    return _Choice(chosen[0], next((n for n in spellings if n != chosen[0]), None))


def _read_list(
    given: TableLike,
    known: Collection[str],
    options: TableOptions,
    read: Reader | None,
    cut: Callable[[Column, str | None], list[Word]],
) -> Sample:
    """Each word paired with itself. `read` is that of the machine whose inputs they are."""
    if options.wide:
        raise InputError("--wide is for a paradigm table, and this is read as a list of words")
    path = as_source(given)

    def read_rows(rows: list[Row]) -> Sample:
        table = as_table(path, rows, known, options)
        table = _one_column(table if read else well_formed(table, options), options)
        limits.check("sample", len(rows := table.rows), f"the number of rows in {path}")
        (n, naming), separator = _choice(table, options, read), options.separator
        if n == cldf.column(table.header, "Segments") and cldf.is_header(table.header):
            keep, separator = cldf.BOUNDARY in known, " "
            rows = [r.with_cells([n], [w]) for r in rows for w in cldf.words_in(r.cell(n), keep)]
        else:
            rows = with_variants(path, rows, n, {*known, separator or ""})
            if read and not (separator or options.morphemes or " " in known):
                rows = _word_by_word(path, rows, n, known, read)
        column = column_of(path, rows, n, known, "word")
        words = cut(column, separator)
        sample = Sample(zip(words, words, strict=True), str(path), column.lines)
        sample.headwords = tuple(
            (naming is not None and dictionaries.headword(r.cell(naming))) or r.line for r in rows
        )
        place = f" from {table.called(n)}" if table.header or used_columns(rows)[1:] else ""
        first = show(next(filter(None, words), ()))
        sample.summary = f"{path}: {counted(len(words), 'word')}{place}, such as [{first}]"
        return sample

    return read_good_rows(path, read_table(path, options.encoding), read_rows, options)


def read_inputs(
    given: TableLike, read: Reader, known: Collection[str], options: TableOptions
) -> Sample:
    """A machine's words, from a list or the inputs of pairs. Each is paired with itself."""

    def cut(column: Column, separator: str | None) -> list[Word]:
        return column.read(lambda text: read(text, separator))

    return _read_list(given, known, options, read, cut)


def read_surface_words(
    given: TableLike, known: Collection[str], chart: Chart | None, options: TableOptions
) -> Sample:
    """Words over segments that are not known beforehand. Each is paired with itself."""
    if options.morphemes:
        raise InputError("--morphemes is for the inputs of pairs, and this is a list of words")
    settled = frozenset(known)

    def cut(column: Column, separator: str | None) -> list[Word]:
        guides = settled | guides_of(chart, settled, column.cells)
        guides |= (joined := affricates_of([column], guides, separator))
        signs = signs_of([column], guides, separator)
        reader = WordReader(guides, signs=signs, cutting=CuttingRules(joined))
        return column.words(reader, separator or column.separator(guides))

    return _read_list(given, settled.union(chart.segments if chart else ()), options, None, cut)


def given_words(given: Any, chart: Chart | None, known: Collection[str] = ()) -> Sample:
    """What a learner was given: a table, words as text or as segments, or an acceptor's pairs."""
    if isinstance(given, Sample):
        return given
    if not (table := is_table(given)):
        given = list(given)
        if all(_is_pair(row) for row in given):
            return as_sample(given)
        if not any(isinstance(word, str | Mapping) or _is_row(word) for word in given):
            return as_sample([(word, word) for word in given])
        given = [word or "∅" for word in given]
    sample = read_surface_words(given, known, chart, TableOptions())
    if table:
        note(sample.summary)
    return sample


def _is_pair(row: Any) -> bool:
    return isinstance(row, tuple | list) and len(row) == 2 and isinstance(row[0], tuple | list)


def _is_row(cells: Sequence[Any]) -> bool:
    """Whether these are a word and its gloss, and not the segments of a word."""
    return not all(isinstance(cell, str) and len(clusters(cell)) < 4 for cell in cells)


def read_words(
    path: TableLike,
    *,
    known: Iterable[str] = (),
    features: ChartLike | None = None,
    columns: Columns | None = None,
    separator: str | None = None,
    encoding: str | None = None,
    header: bool | int | None = None,
    where: Where | None = None,
    skip_bad: bool = False,
) -> Sample:
    """Read a word list, a pronouncing dictionary or a CLDF table, for `phonemes` or as a domain.

    Args:
        path: A path, text, rows, or a pandas or polars frame.
        known: Segments that guide how words are cut and spelled.
        features: A chart whose segments guide the cutting; by default that of Hayes (2009).
        columns: The column of words, by name or by number from 1, in a list of one.
        separator: The mark between segments.
        encoding: The encoding of a text file.
        header: Whether there is a header, or the number of its line.
        where: For some columns, the value or values that a row must have there.
        skip_bad: Leave out the rows that cannot be read, and list them in the result's `skipped`.

    Returns:
        A list in which each word is paired with itself.

    Raises:
        InputError: The table cannot be read, or it is not clear which column has the words.

    Example:
        >>> read_words({"spelling": ["shoe"], "ipa": ["ʃu"]})
        [(('ʃ', 'u'), ('ʃ', 'u'))]
    """
    options = TableOptions(columns, header, None, separator, False, encoding, where or {}, skip_bad)
    chart = optional_chart(features) or read_chart("hayes")
    return read_surface_words(path, tuple(known), chart, options)
