"""Files of pairs, of paradigms and of single words."""

import re
from collections.abc import Callable, Collection, Iterable, Sequence
from typing import NamedTuple

from .. import limits
from ..charts import Chart
from ..errors import InputError, note
from ..samples import Pairs, Sample, as_sample
from ..segments import EMPTY_WORD, Segmenter, as_typed, clusters, respellings
from ..words import Word, segments_of
from .disk import PathLike, fault, located
from .tables import Row, note_title, read_table, write_table

_MORPHEMES = {"morphemes", "morpheme", "morphs", "morph", "morphology"}
_INPUTS = {"ur", "uf", "underlying", "input", "phonemic", "source", *_MORPHEMES}
_OUTPUTS = {"sr", "sf", "surface", "output", "phonetic", "target"}
_BRACKETS = ("//", "[]")


def _heading(cell: str) -> str:
    """A header cell without its case and its trimmings: "Underlying form (IPA)" is "underlying"."""
    words = re.findall(r"[^\W_]+", re.sub(r"\(.*\)", "", cell).casefold())
    words = [w for w in words if w not in ("form", "forms", "representation", "word", "ipa")]
    name = re.sub("(form|representation)$", "", words[0]) if len(words) == 1 else ""
    return name if name in _INPUTS | _OUTPUTS else name.removesuffix("s")


class _Layout(NamedTuple):
    rows: list[Row]
    columns: tuple[int, int]
    morphemes: bool = False


def _layout(rows: list[Row], path: PathLike, columns: Sequence[int] | None) -> _Layout:
    """Find the header, skip what stands above it, and pick the two columns."""
    if columns is not None and (len(columns) != 2 or min(columns) < 1 or columns[0] == columns[1]):
        raise InputError(f"columns must be two different numbers from 1 up, not {columns!r}")
    chosen = (columns[0] - 1, columns[1] - 1) if columns else (0, 1)
    for place, row in enumerate(rows[:12]):
        names = [_heading(cell) for cell in row.cells]
        inputs, outputs = ([n for n, h in enumerate(names) if h in s] for s in (_INPUTS, _OUTPUTS))
        # One known name alone could be a word, such as "ur"; in capitals or in full it is not.
        lone = [
            row.cells[n]
            for n in inputs + outputs
            if len(row.cells[n]) > 6 or row.cells[n].isupper()
        ]
        if not (inputs and outputs) and not (
            lone and row.filled > 1 and not _is_data(rows[:place])
        ):
            continue
        if _is_data(rows[:place]) and place > 3:
            break
        note_title(path, rows[:place])
        if not columns and inputs and outputs:
            underlying = [n for n in inputs if names[n] not in _MORPHEMES]
            chosen = ((underlying or inputs)[0], outputs[0])
        elif (
            not columns
            and inputs + outputs in ([0], [1])
            and not _heads_numbers([Row(r.line, r.cells[:2]) for r in rows[place:]])
        ):
            chosen = (0, 1) if inputs == [0] or outputs == [1] else (1, 0)
        elif not columns:
            raise fault(path, row.line, "the header does not name both columns; give --columns")
        body = [other for other in rows[place + 1 :] if other.cells != row.cells]
        return _Layout(body, chosen, chosen[0] < len(names) and names[chosen[0]] in _MORPHEMES)
    if _heads_numbers(rows):
        note(f"{path}: took line {rows[0].line} for a header")
        rows = rows[1:]
    numbers = {row.cells[0] for row in rows if row.cells[0].isdigit() and row.filled > 2}
    if not columns and len(numbers) == len(rows) > 2:
        raise fault(path, rows[0].line, "the first column looks like row numbers; give --columns")
    return _Layout(rows, chosen)


def _is_data(rows: list[Row]) -> bool:
    return any(row.filled > 1 for row in rows)


def _heads_numbers(rows: list[Row]) -> bool:
    """Whether the first row has a name on top of a column of numbers."""
    return len(rows) > 2 and any(
        re.search(r"[^\W\d]", cell)
        and all(n < len(row.cells) and re.fullmatch(r"\d[\d.,]*", row.cells[n]) for row in rows[1:])
        for n, cell in enumerate(rows[0].cells)
    )


def unwrapped(cells: list[str], known: Collection[str]) -> list[str]:
    """Take /…/ and […] off the forms, unless these marks are symbols in this column."""

    def wrapped(cell: str) -> bool:
        return len(cell) > 1 and cell[0] + cell[-1] in _BRACKETS

    bare = [cell for cell in cells if not wrapped(cell) and cell not in ("", *EMPTY_WORD)]
    marks = set("".join(cell[0] + cell[-1] for cell in cells if wrapped(cell)))
    if not marks or (bare and not marks.isdisjoint({*known, *"".join(bare)})):
        return cells
    return [cell[1:-1].strip() if wrapped(cell) else cell for cell in cells]


def _read_column(
    path: PathLike, lines: Sequence[int], cells: Sequence[str], read: Callable[[str], Word]
) -> list[Word]:
    words = []
    for line, cell in zip(lines, cells, strict=True):
        try:
            if "\n" in cell or "\t" in cell:
                raise InputError(f"the form {cell[:40]!r} runs over a tab or a line end")
            words.append(read(cell))
        except InputError:
            with located(path, line):
                raise
    return words


def _separator(
    path: PathLike, lines: Sequence[int], cells: Sequence[str], known: Collection[str]
) -> str | None:
    """A space if the words have spaces, unless that would leave most of them in one lump."""
    spaced = [n for n, cell in enumerate(cells) if " " in cell]
    if not spaced:
        return None
    tokens = {token for n in spaced for token in cells[n].split()}.union(known)
    lumps = {c for c in cells if " " not in c and c not in tokens and len(clusters(c)) > 1}
    if len(lumps) > len(spaced):
        raise fault(
            path,
            lines[spaced[0]],
            f"{cells[spaced[0]]!r} has a space, but most words have none between their segments",
        )
    return " "


def _reader(segmenter: Segmenter, separator: str | None) -> Callable[[str], Word]:
    # Words share their segments' strings, which halves the memory of a large sample.
    strings: dict[str, str] = {}
    return lambda cell: tuple([strings.setdefault(s, s) for s in segmenter.word(cell, separator)])


def read_pairs(
    path: PathLike,
    *,
    inventory: Iterable[str] | None = None,
    known: Iterable[str] = (),
    features: Chart | None = None,
    columns: Sequence[int] | None = None,
    separator: str | None = None,
    morphemes: bool = False,
    encoding: str | None = None,
) -> Sample:
    """Read (input, output) pairs from a table.

    An input segment outside `inventory` is an error; `known` segments guide the cutting
    of words and their spelling, and those of the chart `features` only the cutting.
    `columns` counts from 1. With `morphemes`, inputs are sequences of morphemes.
    """
    inputs = None if inventory is None else frozenset(inventory)
    known = frozenset(known)
    charted = features.segments if features else ()
    everything = known.union(inputs or (), charted)
    rows, chosen, by_header = _layout(read_table(path, encoding, everything), path, columns)
    morphemes = morphemes or by_header
    if not rows:
        raise InputError(f"{path}: there are no pairs under the header")
    limits.check("sample", len(rows), f"the number of rows in {path}")
    for row in rows:
        if len(row.cells) <= max(chosen):
            raise fault(
                path,
                row.line,
                f"{' '.join(row.cells)[:60]!r} has no column {max(chosen) + 1}; a row needs an "
                "input and an output, with a tab, comma or semicolon between",
            )
        for side, n in zip(("input", "output"), chosen, strict=True):
            if not row.cells[n]:
                raise fault(path, row.line, f"the {side} is missing; the empty word is written ∅")
    lines = [row.line for row in rows]
    left, right = (unwrapped([row.cells[n] for row in rows], everything) for n in chosen)
    _doubt_first_row(path, lines, left, right)
    settled = known.union(inputs or ())
    charted = as_typed(charted, "".join(right if morphemes else left + right))
    known |= charted - respellings(charted, settled).keys()
    everything = known | settled
    gaps = [
        separator or (None if skip else _separator(path, lines, cells, everything))
        for cells, skip in ((left, morphemes), (right, False))
    ]
    if gaps[1] and not gaps[0] and not morphemes:
        known = known.union(*(cell.split() for cell in right if cell not in EMPTY_WORD))
    first = Segmenter(inputs or (() if morphemes else known), closed=inputs is not None)
    read = first.morphemes if morphemes else _reader(first, gaps[0])
    words = _read_column(path, lines, left, read)
    if not morphemes:
        known = known.union(first.known, segments_of(words) if gaps[0] else ())
    outputs = _read_column(path, lines, right, _reader(Segmenter(known), gaps[1]))
    sample = Sample(zip(words, outputs, strict=True), str(path), lines)
    sample.of_morphemes = morphemes
    return sample


def _doubt_first_row(path: PathLike, lines: list[int], left: list[str], right: list[str]) -> None:
    rest = set("".join(left[1:] + right[1:]))
    if len(lines) > 2 and all(len(set(cells[0]) - rest) > 1 for cells in (left, right)):
        note(
            f"{path}: read line {lines[0]} ({left[0]!r}, {right[0]!r}) as a pair; if it is a "
            "header, call its columns input and output"
        )


def read_words(
    path: PathLike,
    read: Callable[[str], Word],
    known: Collection[str] = (),
    encoding: str | None = None,
) -> list[Word]:
    """A word list: one word a row, or the inputs of a file of pairs."""
    rows = read_table(path, encoding, known)
    if _is_data(rows):
        rows, (column, _), _ = _layout(rows, path, None)
    else:
        header = rows[0].cells[0]
        named = header.casefold() in ("word", "words") or (
            _heading(header) in _INPUTS and (len(header) > 2 or header.isupper())
        )
        if named:
            note(f"{path}: took line {rows[0].line} for a header")
        rows, column = rows[named:], 0
    cells = unwrapped([row.cells[column] if column < len(row.cells) else "" for row in rows], known)
    return _read_column(path, [row.line for row in rows], cells, read)


def write_pairs(pairs: Pairs, path: PathLike, *, morphemes: bool = False) -> None:
    """Write a table that `read_pairs` reads back: .tsv, .csv or .xlsx."""
    sample = as_sample(pairs)
    segments = segments_of(word for pair in sample for word in pair)
    for segment in segments:
        if segment in EMPTY_WORD or segment.split() != [segment]:
            raise InputError(
                f"cannot write {path}: a file of pairs cannot hold the segment {segment!r}"
            )
    # In slashes and brackets, no form is a formula to a spreadsheet or loses a bracket to us.
    wrap = any(segment[0] in "=+-@/[" for segment in segments)
    shapes = ("/{}/", "[{}]") if wrap else ("{}", "{}")
    rows = (
        [shape.format(" ".join(word) or "∅") for shape, word in zip(shapes, pair, strict=True)]
        for pair in sample
    )
    write_table(path, [["morphemes", "surface"] if morphemes else ["input", "output"], *rows])
