"""Paradigm tables: recognizing one, what names its stems, and reading its forms."""

import itertools
import re
from collections import Counter
from collections.abc import Collection, Sequence
from typing import NamedTuple

from ..errors import InputError, counted, listing, note
from ..paradigms import ParadigmTable
from ..samples import Sample
from ..sounds.charts import Chart
from ..sounds.cutting import CuttingRules
from ..sounds.prosody import WordReader
from ..words import Word, show
from . import unimorph
from .badrows import refuse_rows
from .cells import check_cells
from .disk import PathLike, fault
from .forms import Column, unwrapped
from .handouts import is_quoted, variants
from .headers import HeadedRows
from .memory import MISSING_VALUES, InMemory
from .roles import ALIKE, REMARKS, ROW_NAMES, Role, cells_of, headed, heading, likeness, roles_of
from .signs import affricates_of, guides_of, signs_of
from .tableoptions import TableOptions
from .tables import Row

_GAPS = ("", "-", "–", "—", "--", "---", "N/A", "n/a")
"""How a paradigm table says that it has no form."""
_AKIN = 0.8 * ALIKE


class ParadigmCell(NamedTuple):
    line: int
    stem: str
    inflection: str
    text: str


def _is_foreign(row: Row, rest: Sequence[Row]) -> bool:
    """Whether a row heads the others: its corner is blank, or it has letters that no form has."""
    letters = set("".join(cell for other in rest for cell in other.cells[1:]))
    return not row.cells[0] or 2 * sum(not letters >= set(c) for c in row.cells[1:]) >= row.filled


def _are_akin(rows: Sequence[Row], columns: Sequence[int]) -> bool:
    """Whether the columns hold forms of one stem."""
    pairs = itertools.combinations(columns[:8], 2)
    return sum(likeness(rows, *pair) >= _AKIN for pair in pairs) >= len(columns[:8]) - 1


def _naming_column(table: HeadedRows, roles: dict[int, Role]) -> int | None:
    """The column that names the stems, if there is one."""
    kept = [n for n, role in roles.items() if role not in ("numbers", "remarks")]
    if kept and heading(table.name(kept[0])) in ROW_NAMES:
        return kept[0]
    if glosses := [n for n in kept if roles[n] == "glosses"]:
        return glosses[0]
    for n in kept[:1] + kept[-1:] if len(kept) > 2 or table.header else kept[:1]:
        if all(likeness(table.rows, n, other) < _AKIN for other in kept if other != n):
            return n
    return None


def _stem_names(table: HeadedRows, naming: int | None, forms: list[int]) -> list[str]:
    if naming is not None:
        if naming > min(forms, default=naming):
            note(f"{table.path}: took {table.called(naming)} for the names of the stems")
        check_cells(table.path, table.rows, naming, "a word")
        return [c[1:-1] if is_quoted(c := row.cell(naming)) else c for row in table.rows]
    note(f"{table.path}: no column has glosses, so each stem is named by its first form")
    seen, names = Counter(map(table.name, forms)), list[str]()
    for row in table.rows:
        first = next((row.cell(n) for n in forms if row.cell(n) not in _GAPS), "")
        seen[name := re.sub(r"[][/\s]", "", first)] += 1
        names.append(name if seen[name] == 1 else f"{name}.{seen[name]}")
    return names


def _cells(table: HeadedRows, naming: int | None, columns: list[int]) -> list[ParadigmCell]:
    path, header, rows = table
    labels = {n: table.name(n) if header else f"column{n + 1}" for n in columns}
    check_cells(path, [Row(table.first_line, [name]) for name in labels.values()], 0, "a name")
    for n in columns:
        check_cells(path, rows, n, "a word")
    names = _stem_names(table, naming, columns)
    used = [n for n in columns if any(row.cell(n) not in _GAPS for row in rows)]
    places: dict[str, str] = {}

    def clash(name: str, place: str) -> str | None:
        if not name:
            return f"{place} has forms but no name"
        other = places.setdefault(name, place)
        return None if other == place else f"{name!r} also names {other}; tell the two apart"

    for n in used:
        if cause := clash(labels[n], f"column {n + 1}"):
            raise fault(path, table.first_line, cause)
    named = list(zip(names, rows, strict=True))
    refuse_rows(path, ((r.line, c) for name, r in named if (c := clash(name, f"line {r.line}"))))
    if empty := [row.line for row in rows if all(row.cell(n) in _GAPS for n in used)]:
        note(f"{path}, line {listing(empty)}: a row has a name but no forms")
    if idle := [repr(labels[n]) for n in columns if labels[n] and n not in used]:
        note(f"{path}: ignored the empty column {listing(idle, 1000)}")
    by_row = (
        ParadigmCell(row.line, name, labels[n], row.cell(n)) for name, row in named for n in used
    )
    return list(by_row)


def _one_a_row(table: HeadedRows, at: unimorph.Positions) -> list[ParadigmCell]:
    forms = [
        ParadigmCell(r.line, r.cell(at.lemma), r.cell(at.tags), r.cell(at.form)) for r in table.rows
    ]
    if table.header is None and not unimorph.TAGS.fullmatch(forms[0].inflection):
        note(f"{table.path}: took line {forms.pop(0).line} for a header")
    cause = "a row of UniMorph needs a lemma, a form and tags"
    refuse_rows(table.path, ((form.line, cause) for form in forms if not all(form)))
    check_cells(table.path, table.rows, at.form, "a word")
    note(f"{table.path}: read it as a UniMorph table, with one form a row")
    return forms


def paradigm_forms(table: HeadedRows, options: TableOptions) -> list[ParadigmCell] | None:
    """The cells of a paradigm table; `None` for any other table. Unless the options say that it
    is one, nothing else may fit."""
    (path, header, rows), morphemes = table, options.morphemes
    if morphemes and (at := unimorph.positions([row.cells for row in rows])):
        return _one_a_row(table, at)
    if header is None and options.header is None and len(rows) > 1:
        corner = morphemes and heading(rows[0].cells[0]) in ROW_NAMES
        forms = [n for n, role in roles_of(None, rows[1:]).items() if role == "forms"]
        if corner or (_is_foreign(rows[0], rows[1:]) and not _are_akin(rows[:1], forms[-2:])):
            path, header, rows = table = HeadedRows(path, rows[0], rows[1:])
    naming = _naming_column(table, roles := roles_of(header, rows))
    asides = {naming, *headed(header, REMARKS), *(n for n in roles if roles[n] != "forms")}
    columns = sorted({*roles, *range(len(header.cells) if header else 0)} - asides)
    filled = [n for n in columns if n in roles]
    declared = naming is not None and heading(table.name(naming)) in ROW_NAMES
    if not options.wide and not (declared and morphemes and filled):
        if len(filled) < (2 if morphemes else 3) or not _are_akin(rows, filled):
            return None
        # Without a header, "cat-pl" beside "kats" is a row of morphemes and their form.
        joined = any(re.search(r"\w[- +]\w", cell) for cell in cells_of(rows, filled[0]))
        if header is None and (joined or not morphemes):
            return None
    if not options.wide:
        note(f"{path}: read it as a paradigm table, one stem a row and one inflection a column")
    if ignored := [repr(table.name(n) or n + 1) for n in roles if n not in (naming, *columns)]:
        note(f"{path}: ignored the column {listing(ignored, 1000)}")
    return _cells(table, naming, columns)


def at_hyphens(
    forms: Sequence[Word], known: Collection[str]
) -> tuple[list[Word], tuple[tuple[Word, ...], ...]]:
    """Inflected words without their hyphens, and the parts of each. A known one is a segment.
    Beside a hyphen, ∅ is a part that is empty."""
    hyphens = set("-‐‑").difference(known)
    runs = (itertools.groupby(form, hyphens.__contains__) for form in forms)
    pieces = tuple(tuple(tuple(run) for is_cut, run in own if not is_cut) for own in runs)
    if "∅" not in known:
        pieces = tuple(tuple(() if p == ("∅",) and own[1:] else p for p in own) for own in pieces)
    return [sum(own, ()) for own in pieces], pieces


def read_paradigms(
    path: PathLike,
    cells: list[ParadigmCell],
    known: frozenset[str],
    chart: Chart | None,
    separator: str | None,
) -> Sample:
    inflections = tuple(dict.fromkeys(cell.inflection for cell in cells))
    if not (cells := [cell for cell in cells if cell.text not in _GAPS]):
        raise InputError(f"{path}: there are no forms under the header")
    if isinstance(path, InMemory) and path.missing:
        lines = listing(sorted(path.missing))
        note(f"{path}, line {lines}: took a missing value for a gap in the table. {MISSING_VALUES}")
    choices = [(cell, variants(cell.text, known)) for cell in cells]
    if lines := [cell.line for cell, texts in choices if texts[1:]]:
        note(f"{path}, line {listing(lines)}: took each variant in a cell for a form of its own")
    cells = [cell._replace(text=text) for cell, texts in choices for text in texts]
    column = Column(path, [c.line for c in cells], unwrapped([c.text for c in cells], known))
    known |= guides_of(chart, known, column.cells)
    known |= (joined := affricates_of([column], known, separator) if chart else frozenset[str]())
    gap = separator or column.separator(known)
    reader = WordReader(known, signs=signs_of([column], known, gap), cutting=CuttingRules(joined))
    forms, pieces = at_hyphens(column.words(reader, gap), known)
    keys = [(cell.stem, cell.inflection) for cell in cells]
    stems = tuple(dict.fromkeys(cell.stem for cell in cells))
    table = ParadigmTable(stems, inflections, tuple(zip(keys, forms, strict=True)))
    inputs = table.morphemes()
    sample = Sample(((inputs[key], form) for key, form in table.entries), str(path), column.lines)
    sample.of_morphemes, sample.table, sample.unspaced = True, table, gap is None
    sample.pieces = pieces
    sample.summary = (
        f"{path}: {counted(len(keys), 'form')} of {counted(len(stems), 'stem')} from the "
        f"columns {listing(list(map(repr, inflections)))}, such as [{show(sample[0][1])}]"
    )
    return sample
