"""AT&T text, as foma, HFST, OpenFst and pyfoma write it."""

import math
import re
from collections.abc import Callable, Collection
from operator import itemgetter
from pathlib import Path

from ..errors import InputError, listing, note
from ..machines.base import with_report
from ..machines.network import EPSILON, IDENTITY, UNKNOWN, Arc, Network
from .disk import PathLike, fault, located, write_whole
from .labels import text_network
from .reading import Reading
from .symbols import (
    NUMBER,
    TWO_LEVEL,
    WEIGHTED,
    WORD_EDGE,
    Symbols,
    Tables,
    both_sides,
    check_symbol,
    network_of,
    note_zero,
    symbol_tables,
)
from .tables import Row

_XEROX_EPSILONS = frozenset(("@0@", "@_EPSILON_SYMBOL_@"))
_OPENFST_EPSILONS = frozenset(("<eps>", "<epsilon>", "<EPS>"))
_GREEK = frozenset("εϵ")
_ESCAPES = {"@_SPACE_@": " ", "@_TAB_@": "\t", "@_COLON_@": ":"}
_FOMA_ARC = re.compile(r"([0-9]+)\t([0-9]+)\t(\t|[^\t]+)\t(\t|[^\t]+)")
_HFST_LINE = re.compile(r"[0-9]+(\t[0-9]+\t[^\t]+\t[^\t]+)?\t-?[0-9]+[.,][0-9]{6}")


def _rows(path: PathLike, text: str) -> tuple[list[Row], str | None]:
    """The cells of each line, and the tool in whose very layout they are, if any."""
    lines = [(n, line) for n, line in enumerate(text.split("\n"), 1) if line.strip(" \t")]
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


def _weight(cell: str) -> float | None:
    try:
        return float(cell.replace(",", "."))
    except ValueError:
        return None


def _width(path: PathLike, arcs: list[Row], declared: Collection[str], xerox: bool) -> int:
    """3 if four columns are (state, next state, symbol, weight), and 4 if they hold two symbols."""
    fourth = [row.cells[3] for row in arcs if len(row.cells) == 4]
    if not fourth or any(len(row.cells) == 5 for row in arcs) or None in map(_weight, fourth):
        return 4
    if set(fourth).issubset(declared):
        return 4
    if len(fourth) < len(arcs) or all(re.search("[.,]", cell) for cell in fourth):
        return 3
    if not xerox and any(_weight(row.cells[2]) is None for row in arcs):
        note(
            f"{path}: read the numbers in column 4 as output symbols, and not as an acceptor's "
            "weights; --inventory with these symbols confirms that"
        )
    return 4


def _epsilons(
    path: PathLike, labels: set[str], table: Symbols | None, tool: str | None, reading: Reading
) -> set[str]:
    """The labels that mean nothing. A table decides; without one, a file has one way to say it."""
    listed = {*(table or {}).values(), *reading.inventory}
    zero = {table[0]} if table and 0 in table else set()
    unlisted = labels - listed
    xerox = tool == "HFST" or not labels.isdisjoint({*_XEROX_EPSILONS, IDENTITY, UNKNOWN})
    found = zero | unlisted & _XEROX_EPSILONS
    doubtful = sorted(unlisted & (_OPENFST_EPSILONS | _GREEK))
    if xerox and tool:
        if kept := sorted(unlisted & _OPENFST_EPSILONS):
            note(f"{path}: read {listing(kept)} as a symbol, as {tool} does; its epsilon is @0@")
        return found
    found |= unlisted & _OPENFST_EPSILONS
    if (greek := [s for s in doubtful if s in _GREEK]) and not (found & labels or xerox):
        if tool and not listed:
            raise InputError(
                f"{greek[0]} may be a letter here, or epsilon. Give --inventory with the segments, "
                f"{greek[0]} among them if it is one; or give --symbols"
            )
        note(f"{path}: read {listing(greek)} as epsilon; if it is a letter, list it in --inventory")
        found.update(greek)
    return found


def _unescaped(cell: str) -> str:
    if not cell:
        raise InputError("a symbol is missing; epsilon is written @0@ or <eps>")
    for escape, meaning in _ESCAPES.items():
        cell = cell.replace(escape, meaning)
    return check_symbol(cell)


def _are_numbers(path: PathLike, labels: set[str], tables: Tables, reading: Reading) -> bool:
    """Whether the labels are the numbers of symbols, and not digits that are symbols themselves."""
    if not labels or not all(map(NUMBER.fullmatch, labels)) or labels <= reading.inventory:
        return False
    if not labels <= {s for table in tables if table for s in table.values()}:
        return True
    known = [table for table in tables if table]
    if all(int(s) in t for s in labels for t in known) and any(
        t[int(s)] != s for s in labels for t in known
    ):
        note(
            f"{path}: the labels could be the symbol table's symbols or its numbers; read them as "
            "symbols. If they are numbers, print the machine again without --numeric"
        )
    return False


def _by_number(table: Symbols) -> Callable[[str], str]:
    def label(cell: str) -> str:
        if int(cell) and int(cell) not in table:
            raise InputError(f"the symbol table has no number {cell}")
        return _unescaped(table[int(cell)]) if int(cell) else EPSILON

    return label


def _by_name(epsilons: set[str]) -> Callable[[str], str]:
    return lambda cell: EPSILON if cell in epsilons else _unescaped(cell)


def _check_shape(path: PathLike, rows: list[Row]) -> None:
    if not rows:
        raise InputError(f"{path}: the file is empty")
    for line, cells in rows:
        if cells == ["--"]:
            two_level = any(WORD_EDGE in row.cells for row in rows)
            advice = TWO_LEVEL if two_level else "save each in a file of its own"
            raise fault(path, line, f"a second machine starts here; {advice}")
        if len(cells) > 5 or not all(map(NUMBER.fullmatch, cells[: 2 if len(cells) > 2 else 1])):
            raise fault(path, line, "expected 'state next-state input output' or a final state")


def _arcs(
    path: PathLike, rows: list[Row], width: int, start: int, readers: list[Callable[[str], str]]
) -> tuple[int, list[Arc], list[int]]:
    states = {start: 0}
    arcs: list[Arc] = []
    finals: dict[int, bool] = {}
    known: list[dict[str, str]] = [{}, {}]
    for line, cells in rows:
        source = states.setdefault(int(cells[0]), len(states))
        rest = cells[1:] if len(cells) < 3 else cells[width:]
        weight = _weight(rest[0]) if rest else 0
        if weight is None:
            raise fault(path, line, f"{rest[0]!r} is not a weight")
        if weight not in (0, math.inf):
            raise fault(path, line, f"the weight {rest[0]}: {WEIGHTED}")
        if len(cells) < 3:
            finals[source] = weight == 0
            continue
        pair = (cells[2], cells[:width][-1])
        for cell, seen, reader in zip(pair, known, readers, strict=True):
            if cell not in seen:
                with located(path, line):
                    seen[cell] = reader(cell)
        target = states.setdefault(int(cells[1]), len(states))
        arcs += [(source, known[0][pair[0]], known[1][pair[1]], target)] * (weight == 0)
    return len(states), arcs, [state for state, final in finals.items() if final]


def _start(path: PathLike, rows: list[Row], xerox: bool) -> int:
    """foma, HFST and pyfoma start in state 0, and OpenFst in the state that stands first."""
    described, first = {int(row.cells[0]) for row in rows}, int(rows[0].cells[0])
    if loose := [r.line for r in rows if len(r.cells) > 2 and int(r.cells[1]) not in described]:
        note(
            f"{path}, line {listing(loose)}: an arc leads to a state that has no line of its own, "
            "so no word passes there; is the file cut short?"
        )
    if first and 0 in described:
        if xerox:
            note(f"{path}: the start is state 0, as its tool has it, though {first} stands first")
            return 0
        note(f"{path}: the start is state {first}, which stands first, and not state 0")
    return first


def read_att(path: PathLike, text: str, reading: Reading) -> Network:
    rows, tool = _rows(path, text)
    _check_shape(path, rows)
    arc_rows = [row for row in rows if len(row.cells) > 2]
    tables = symbol_tables(path, reading)
    note_zero(path, tables)
    declared = {s for table in tables if table for s in table.values()} | reading.inventory
    marks = {*_XEROX_EPSILONS, IDENTITY, UNKNOWN}
    xerox = tool == "HFST" or any(not marks.isdisjoint(row.cells) for row in arc_rows)
    width = _width(path, arc_rows, declared, xerox)
    labels = {cell for row in arc_rows for cell in row.cells[2:width]}
    pyfoma = not xerox and all(re.fullmatch(r"[0-9]+\.[0-9]", row.cells[-1]) for row in rows)
    start = _start(path, rows, (xerox and tool is not None) or pyfoma)
    numbered = tool != "HFST" and _are_numbers(path, labels, tables, reading)
    if numbered and not any(tables):
        if reading.tokens is None:
            raise fault(
                path,
                arc_rows[0].line,
                f"the labels are numbers. Put their symbol table in {Path(path).stem}.syms, or "
                "give --symbols; if they are character codes, give --tokens; if the digits are "
                f"the symbols, give --inventory {','.join(sorted(labels)[:9])}",
            )
        size, arcs, finals = _arcs(path, rows, width, start, [str, str])
        with located(path):
            coded = [(s, int(i), int(o), t) for s, i, o, t in arcs]
            return text_network(path, reading, size, coded, finals)
    with located(path):
        if numbered:
            acceptor = all(row.cells[2] == row.cells[:width][-1] for row in arc_rows)
            readers = list(map(_by_number, both_sides(tables, acceptor)))
        else:
            sides = (tables[0] or tables[1], tables[1] or tables[0])
            readers = [_by_name(_epsilons(path, labels, t, tool, reading)) for t in sides]
        if "." in labels and tool != "HFST" and labels.isdisjoint((IDENTITY, UNKNOWN)):
            _note_period(path, reading)
        known = [_ESCAPES.get(s, s) for table in tables if table for n, s in table.items() if n]
        network = network_of(path, reading, *_arcs(path, rows, width, start, readers), known)
    return with_report(network, alphabet_from_arcs=True) if xerox and not any(tables) else network


def _note_period(path: PathLike, reading: Reading) -> None:
    if reading.wildcard is None and "." not in reading.inventory:
        note(f"{path}: read . as a period; if it means any symbol, as in pyfoma, give --wildcard .")


def write_att(network: Network, path: PathLike) -> None:
    """Write in foma's dialect, which HFST reads too unless a symbol has a space."""

    def spelled(symbol: str) -> str:
        text = symbol.replace("\t", "@_TAB_@") or "@0@"
        if re.search("[\0\n\r\ufeff\x1a]", text) or (
            symbol and (text in _XEROX_EPSILONS or _unescaped(text) != symbol or text == WORD_EDGE)
        ):
            raise InputError(f"AT&T text cannot hold the segment {symbol!r}; save as .json or .fst")
        return text

    arcs = sorted(network.arcs, key=itemgetter(0))
    finals = sorted(network.finals)
    if not finals or not arcs or arcs[0][0]:  # At most the empty word has an output.
        finals = [0] * (0 in network.finals)
        arcs = [] if finals else [(0, EPSILON, EPSILON, 0)]
    labels = {*map(itemgetter(1), arcs), *map(itemgetter(2), arcs)}
    # Arcs of a dead state keep what the format has no other place for: the symbols that wildcards
    # do not cover, and that epsilon is @0@, so that numbers and ε are symbols.
    idle = sorted(set(network.symbols) - labels) if labels & {IDENTITY, UNKNOWN} else []
    doubtful = labels & (_GREEK | _OPENFST_EPSILONS) or any(
        _weight(s) is not None or s != s.strip(" ") != "" for s in labels
    )
    dead = max([arcs[-1][0], *map(itemgetter(3), arcs)]) + 1 if arcs else 1
    finals = [state for state in finals if state < dead]
    arcs += [(dead, s, s, dead) for s in idle + [EPSILON] * bool(doubtful)]
    with located(path):
        text = {s: spelled(s) for s in (labels | {EPSILON, *idle}) - {IDENTITY, UNKNOWN}}
    for blank, tool, suffix in ((" ", "HFST", ".hfst"), ("\t", "foma", ".foma")):
        if any(blank in symbol for symbol in text):
            note(f"{path}: {tool} cannot read the symbol {blank!r} here; for it, save as {suffix}")
    text |= {IDENTITY: IDENTITY, UNKNOWN: UNKNOWN}
    number = list(map(str, range(dead + 1)))
    lines = [f"{number[s]}\t{number[t]}\t{text[i]}\t{text[o]}" for s, i, o, t in arcs]
    write_whole(path, "\n".join([*lines, *map(str, finals)]) + "\n")
