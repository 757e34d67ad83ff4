"""AT&T text, as foma, HFST and OpenFst write it."""

import math
import re
from pathlib import Path

from ..errors import InputError, listing, note
from ..machines.network import EPSILON, IDENTITY, UNKNOWN, Arc, Network
from ..segments import nfc
from .disk import PathLike, fault, located, read_text, write_whole
from .tables import Row

_EPSILONS = ("@0@", "@_EPSILON_SYMBOL_@", "<eps>", "<epsilon>", "<EPS>", "ε", "ϵ")
_ESCAPES = {"@_SPACE_@": " ", "@_TAB_@": "\t", "@_COLON_@": ":"}
_FLAG = re.compile(r"@[PNRDCUE]\.[^@]+@")
_NUMBER = re.compile(r"[0-9]{1,18}")
WEIGHTED = (
    "phonocert compares unweighted machines, and does not ignore weights; remove them first, "
    "as with fstmap --map_type=rmweight"
)


def _rows(path: PathLike, encoding: str | None) -> list[Row]:
    rows = []
    for number, line in enumerate(read_text(path, encoding).split("\n"), 1):
        if line.strip():
            # foma writes the symbol "space" as it is, so tabs come first.
            fields = line.rstrip("\t").lstrip().split("\t") if "\t" in line else line.split()
            cells = [field.strip() or field[:1] for field in fields]
            if len(cells) in (2, 5) and not cells[-1].strip():
                cells.pop()
            rows.append(Row(number, cells))
    return rows


def read_symbols(path: PathLike, encoding: str | None = None) -> dict[int, str]:
    """An OpenFst symbol table: a symbol and its number on each line."""
    table: dict[int, str] = {}
    for line, cells in _rows(path, encoding):
        if len(cells) != 2 or not cells[0] or not _NUMBER.fullmatch(cells[1]):
            raise fault(path, line, "a symbol table has a symbol and a number on each line")
        if table.setdefault(int(cells[1]), cells[0]) != cells[0]:
            raise fault(path, line, f"the number {cells[1]} has two symbols")
    return table


def symbol_tables(
    path: PathLike, symbols: PathLike | None, encoding: str | None
) -> list[dict[int, str] | None]:
    """The input and output tables: the one given, or those that lie beside the machine."""
    tables = []
    for own in (".isyms", ".osyms"):
        beside = [Path(path).with_suffix(suffix) for suffix in (own, ".syms", ".sym")]
        found = symbols or next((table for table in beside if table.is_file()), None)
        tables.append(read_symbols(found, encoding) if found else None)
    return [tables[0] or tables[1], tables[1] or tables[0]]


def _weight(cell: str) -> float | None:
    try:
        return float(cell.replace(",", "."))
    except ValueError:
        return None


def _is_weighted_acceptor(arcs: list[Row]) -> bool:
    """Whether four columns are (state, next state, symbol, weight) and not two symbols."""
    fourth = [row.cells[3] for row in arcs if len(row.cells) == 4]
    if not fourth or any(len(row.cells) == 5 for row in arcs) or None in map(_weight, fourth):
        return False
    return len(fourth) < len(arcs) or all(re.search("[.,]", cell) for cell in fourth)


def _label(cell: str, table: dict[int, str] | None, numbered: bool) -> str:
    if table is not None and numbered:
        if int(cell) and int(cell) not in table:
            raise InputError(f"the symbol table has no number {cell}")
        cell = table[int(cell)] if int(cell) else _EPSILONS[0]
    if cell in _EPSILONS or (table is not None and cell == table.get(0)):
        return EPSILON
    if not cell:
        raise InputError("a symbol is missing; epsilon is written @0@ or <eps>")
    if _FLAG.fullmatch(cell):
        raise InputError(f"{cell} is a flag diacritic; eliminate flags before saving")
    for escape, meaning in _ESCAPES.items():
        cell = cell.replace(escape, meaning)
    return nfc(cell)


def read_att(
    path: PathLike, symbols: PathLike | None = None, encoding: str | None = None
) -> Network:
    rows = _rows(path, encoding)
    if not rows:
        raise InputError(f"{path}: the file is empty")
    for line, cells in rows:
        if cells == ["--"]:
            raise fault(path, line, "a second machine starts here; save each in a file of its own")
        if len(cells) > 5 or not all(map(_NUMBER.fullmatch, cells[: 2 if len(cells) > 2 else 1])):
            raise fault(path, line, "expected 'state next-state input output' or a final state")
    arc_rows = [row for row in rows if len(row.cells) > 2]
    width = 3 if _is_weighted_acceptor(arc_rows) else 4
    labels = {cell for row in arc_rows for cell in row.cells[2:width]}
    tables = symbol_tables(path, symbols, encoding)
    numbered = bool(labels) and all(map(_NUMBER.fullmatch, labels))
    if numbered and tables[0] is None:
        raise fault(
            path,
            arc_rows[0].line,
            f"the labels are numbers; put their symbol table in {Path(path).stem}.syms, "
            "or give --symbols",
        )
    numbered = numbered and not labels <= {s for table in tables if table for s in table.values()}
    states: dict[int, int] = {}
    arcs: list[Arc] = []
    finals = []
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
            finals += [source] * (weight == 0)
            continue
        pair = (cells[2], cells[:width][-1])
        for cell, seen, table in zip(pair, known, tables, strict=True):
            if cell not in seen:
                with located(path, line):
                    seen[cell] = _label(cell, table, numbered)
        target = states.setdefault(int(cells[1]), len(states))
        arcs += [(source, known[0][pair[0]], known[1][pair[1]], target)] * (weight == 0)
    _note_oddities(path, rows, arc_rows)
    with located(path):
        return Network(len(states), arcs, finals)


def _note_oddities(path: PathLike, rows: list[Row], arcs: list[Row]) -> None:
    described = {int(row.cells[0]) for row in rows}
    if loose := [row.line for row in arcs if int(row.cells[1]) not in described]:
        note(
            f"{path}, line {listing(loose)}: an arc leads to a state that has no line of its own, "
            "so no word passes there; is the file cut short?"
        )
    if int(rows[0].cells[0]) and 0 in described:
        note(f"{path}: the start is state {rows[0].cells[0]}, which stands first, and not state 0")


def write_att(network: Network, path: PathLike) -> None:
    """Write in the dialect that foma and HFST read."""

    def spelled(symbol: str) -> str:
        text = symbol.replace(" ", "@_SPACE_@").replace("\t", "@_TAB_@") or _EPSILONS[0]
        if text.split() != [text] or _label(text, None, False) != symbol:
            raise InputError(f"AT&T text cannot hold the segment {symbol!r}; save as .json or .fst")
        return text

    arcs = sorted(network.arcs, key=lambda arc: arc[0])
    labels = {label for arc in arcs for label in arc[1:3]}
    # Arcs into a dead state keep what the format has no other place for: the symbols that
    # wildcards do not cover, and the fact that numbers here are symbols.
    idle = sorted(set(network.symbols) - labels) if network.has_wildcards else []
    numbers = arcs and all(_weight(arc[2]) is not None for arc in arcs)
    arcs += [(network.states, s, s, network.states) for s in idle + [EPSILON] * bool(numbers)]
    with located(path):
        text = {s: spelled(s) for s in (labels | {EPSILON, *idle}) - {IDENTITY, UNKNOWN}}
    lines = [f"{s}\t{t}\t{text.get(i, i)}\t{text.get(o, o)}" for s, i, o, t in arcs]
    finals = [str(state) for state in sorted(network.finals)]
    if not arcs or arcs[0][0]:
        lines.insert(0, finals.pop(0) if 0 in network.finals else "0\tInfinity")
    write_whole(path, "\n".join(lines + finals) + "\n")
