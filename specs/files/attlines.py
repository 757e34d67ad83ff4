"""The lines of AT&T text: their cells, and their states in arrays."""

import io
import re
from array import array
from typing import NamedTuple

import numpy as np

from ..errors import InputError, listing, note
from ..machines.arcs import Ints, check_packed
from .disk import PathLike, fault
from .symbols import NUMBER, TWO_LEVEL, WORD_EDGE
from .tables import Row

_FOMA_ARC = re.compile(r"([0-9]+)\t([0-9]+)\t(\t|[^\t]+)\t(\t|[^\t]+)")
_HFST_LINE = re.compile(r"[0-9]+(\t[0-9]+\t[^\t]+\t[^\t]+)?\t-?[0-9]+[.,][0-9]{6}")
_LTTOOLBOX_LINE = re.compile(r"[0-9]+\t([0-9]+\t[^\t]+\t[^\t]+\t[-0-9.,]{8,}|[-0-9.,]{8,})\t?")
SECTION = ["--"]


class Lines(NamedTuple):
    """A large file has few distinct labels, so only one line of each kind is kept as text."""

    rows: list[Row]
    tool: str | None
    """The tool in whose very layout the lines are, if any."""
    numbers: Ints
    kinds: Ints
    """For each line, the place of its kind in `rows`."""
    sources: Ints
    targets: Ints
    """-1 for a final state. Sections have states of their own."""
    starts: Ints
    """State 0 of each section."""


def _is_lttoolbox(lines: list[str]) -> bool:
    """Before 3.8.3, lt-print ended each arc with a tab. Since then its text differs from HFST's
    only in having ε where that has @0@, as an analyser with tags such as <n> must somewhere."""
    labels = {cell for line in lines for cell in line.split("\t")[2:4]}
    has_tags = any(re.fullmatch("<.+>", label) for label in labels)
    is_hfst = any(re.fullmatch("@(0|_.*_)@", label) for label in labels)
    return any(line[-1] == "\t" for line in lines) or ("ε" in labels and has_tags and not is_hfst)


def _rows(path: PathLike, lines: list[tuple[int, str]]) -> tuple[list[Row], str | None]:
    """The cells of each line, and the tool in whose very layout they are, if any."""
    plain = [line for _, line in lines if line != SECTION[0]]
    if plain and all(map(_LTTOOLBOX_LINE.fullmatch, plain)) and _is_lttoolbox(plain):
        return [Row(n, line.removesuffix("\t").split("\t")) for n, line in lines], "lttoolbox"
    exact = [(n, _FOMA_ARC.fullmatch(line) or NUMBER.fullmatch(line)) for n, line in lines]
    rows = [Row(n, list(found.groups() or [found[0]])) for n, found in exact if found]
    arcs = [row.cells for row in rows if len(row.cells) > 1]
    # foma writes each symbol as it is, be it a space or a tab. Padding stands on every line.
    if len(rows) == len(lines) and not all(c[3] != c[3].strip(" ") != "" for c in arcs):
        odd = {s for cells in arcs for s in cells[2:] if s == "\t" or s != s.strip(" ") != ""}
        if odd:
            note(f"{path}: kept the white space in the symbols {listing(sorted(map(repr, odd)))}")
        return rows, "foma"
    padded = all("\t" in line for _, line in lines)
    rows = []
    for number, line in lines:
        if line.endswith("\t") and not padded and line.rstrip("\t").count("\t") in (1, 2):
            raise fault(path, number, "a symbol is missing, or is a tab or a line end")
        bare = line.rstrip("\t").lstrip(" \t")
        fields = bare.split("\t") if "\t" in bare else re.findall("[^ ]+", bare)
        cells = [field.strip(" ") or field[:1] for field in fields]
        if len(cells) in (2, 5) and not cells[-1].strip():
            cells.pop()
        rows.append(Row(number, cells))
    return rows, "HFST" if all(_HFST_LINE.fullmatch(line) for _, line in lines) else None


def _check_shape(path: PathLike, rows: list[Row], tool: str | None) -> None:
    if not rows:
        raise InputError(f"{path}: the file is empty")
    for line, cells in rows:
        if cells == SECTION and tool == "lttoolbox":
            continue
        if cells == SECTION:
            two_level = any(WORD_EDGE in row.cells for row in rows)
            advice = TWO_LEVEL if two_level else "save each in a file of its own"
            raise fault(path, line, f"a second machine starts here; {advice}")
        if len(cells) > 5 or not all(map(NUMBER.fullmatch, cells[: 2 if len(cells) > 2 else 1])):
            raise fault(path, line, "expected 'state next-state input output' or a final state")


def read_lines(path: PathLike, text: str) -> Lines:
    check_packed(text.count("\n"), "the number of lines")
    texts: list[tuple[int, str]] = []
    kinds: dict[str, int] = {}
    found = array("q")
    for number, line in enumerate(io.StringIO(text, newline="\n"), 1):
        parts = line.split("\t", 2)
        if len(parts) == 3 and (kind := kinds.get(parts[2])) is not None:
            states = parts[0] + parts[1]
            if states.isdigit() and states.isascii() and len(states) < 19 and all(parts):
                found.fromlist([number, kind, int(parts[0]), int(parts[1])])
                continue
        if line.strip(" \t\n"):
            if len(parts) == 3 and parts[2].strip():
                kinds[parts[2]] = len(texts)
            found.fromlist([number, len(texts), -1, -1])
            texts.append((number, line.removesuffix("\n")))
    rows, tool = _rows(path, texts)
    _check_shape(path, rows, tool)
    numbers, places, sources, targets = np.frombuffer(found, np.int64).reshape(-1, 4).T.copy()
    breaks, own = np.array([row.cells == SECTION for row in rows])[places], sources < 0
    sources[own] = [0 if cells == SECTION else int(cells[0]) for _, cells in rows]
    targets[own] = [int(cells[1]) if len(cells) > 2 else -1 for _, cells in rows]
    size = max(sources.max(), targets.max()) + 1
    shift = np.cumsum(breaks) * size
    sources, targets, kept = sources + shift, np.where(targets < 0, -1, targets + shift), ~breaks
    return Lines(
        rows, tool, numbers[kept], places[kept], sources[kept], targets[kept], np.unique(shift)
    )
