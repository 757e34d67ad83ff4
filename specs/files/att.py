"""AT&T text, as foma, HFST, lttoolbox, OpenFst and pyfoma write it."""

import math
import re
from collections.abc import Callable, Collection
from dataclasses import replace
from pathlib import Path

import numpy as np

from ..errors import InputError, listing, note
from ..machines.arcs import UNIT, ArcTable, in_units, ints
from ..machines.base import with_report
from ..machines.flags import disputed, is_flag
from ..machines.network import EPSILON, IDENTITY, UNKNOWN, Network
from ..sounds.segments import EMPTY_WORD
from .attlines import Lines, read_lines
from .dialects import as_in_a_figure, strings_among, xerox_flag
from .disk import PathLike, fault, located
from .labels import text_network
from .reading import Reading
from .symbols import (
    NUMBER,
    WORD_EDGE,
    Symbols,
    Tables,
    both_sides,
    check_symbol,
    network_of,
    note_zero,
    symbol_tables,
    table_to_write,
)
from .tables import Row

_XEROX_EPSILONS = frozenset(("@0@", "@_EPSILON_SYMBOL_@"))
_OPENFST_EPSILONS = frozenset(("<eps>", "<epsilon>", "<EPS>"))
_AT_ONCE = 100_000
_GREEK = frozenset("εϵ")
_ESCAPES = {"@_SPACE_@": " ", "@_TAB_@": "\t", "@_COLON_@": ":"}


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
    if tool == "lttoolbox":
        return found if found & labels else unlisted & {"ε"}
    doubtful = sorted(unlisted & (_OPENFST_EPSILONS | _GREEK))
    if tool == "HFST" and "ε" in unlisted and labels.isdisjoint(_XEROX_EPSILONS):
        if reading.inventory:
            return found | {"ε"}
        note(f"{path}: read ε as a letter; if it is epsilon, give an --inventory without it")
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
    return check_symbol(xerox_flag(cell))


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


def _kind(row: Row, width: int, readers: list[Callable[[str], str]]) -> tuple[str, str, int | None]:
    """The labels of a line and its weight, which is `None` if it is infinite."""
    cells = row.cells
    rest = cells[1:] if len(cells) < 3 else cells[width:]
    if (weight := _weight(rest[0]) if rest else 0) is None:
        raise InputError(f"{rest[0]!r} is not a weight")
    read, written = (readers[0](cells[2]), readers[1](cells[:width][-1])) if cells[2:] else ("", "")
    return read, written, None if weight == math.inf else _in_units(weight)


def _in_units(weight: float) -> int:
    """fstprint gives a 32-bit float nine digits, so 0.400000006 is the 0.4 of a binary file."""
    units, single = in_units(weight), np.float32(weight)
    return in_units(float(str(single))) if float(f"{single:.9g}") == weight else units


def _table(
    path: PathLike, lines: Lines, width: int, start: int, readers: list[Callable[[str], str]]
) -> ArcTable:
    kinds = []
    for row in lines.rows:
        with located(path, row.line):
            kinds.append(_kind(row, width, readers))
    names = tuple(sorted({EPSILON, *(label for kind in kinds for label in kind[:2])}))
    number = {name: n for n, name in enumerate(names)}
    # States are numbered as they first appear, after the start.
    met = np.concatenate(
        [[start], np.stack([lines.sources, lines.targets], 1).ravel(), lines.starts]
    )
    met = np.where(met < 0, start, met)
    _, first, places = np.unique(met, return_index=True, return_inverse=True)
    states = np.argsort(np.argsort(first)).astype(np.int32)[places]
    sources, targets = states[1 : 1 + 2 * len(lines.kinds)].reshape(-1, 2).T
    weights = np.array([kind[2] or 0 for kind in kinds], np.int64)[lines.kinds]
    ending = np.flatnonzero(lines.targets < 0)
    ends = dict(zip(sources[ending].tolist(), lines.kinds[ending].tolist(), strict=True))
    finals = {state: w for state, kind in ends.items() if (w := kinds[kind][2]) is not None}
    reads, writes = (ints(number[kind[side]] for kind in kinds)[lines.kinds] for side in (0, 1))
    table = ArcTable(len(first), names, sources, reads, writes, targets, ints(finals))
    table = table.weighted(weights, np.array(list(finals.values()), np.int64))
    finite = np.array([kind[2] is not None for kind in kinds])[lines.kinds]
    table = table.taken(finite & (lines.targets >= 0))
    return table if len(lines.starts) < 2 else table.starting_in(states[-len(lines.starts) :])


def _start(path: PathLike, lines: Lines, xerox: bool) -> int:
    """foma, HFST and pyfoma start in state 0, and OpenFst in the state that stands first."""
    if not len(lines.sources) or lines.tool == "lttoolbox":
        return 0
    first, dangling = int(lines.sources[0]), ~np.isin(lines.targets, np.append(lines.sources, -1))
    # Composition leaves dead ends all through a file. One that is cut short lacks its last states.
    if dangling.any() and lines.targets[dangling].min() > lines.sources.max():
        doubt = "; is the file cut short?" if lines.targets[-1] >= 0 else ""
        note(
            f"{path}, line {listing(lines.numbers[dangling].tolist())}: an arc leads to a state "
            f"that has no line of its own, so no word passes there{doubt}"
        )
    if first and not lines.sources.all():
        if xerox:
            note(f"{path}: the start is state 0, as its tool has it, though {first} stands first")
            return 0
        note(f"{path}: the start is state {first}, which stands first, and not state 0")
    return first


def read_att(path: PathLike, text: str, reading: Reading) -> Network:
    lines, tables = read_lines(path, text), symbol_tables(path, reading)
    if not any(tables) and (restated := as_in_a_figure(path, text, lines, reading.inventory)):
        lines = read_lines(path, restated)
    rows, tool, *_ = lines
    arc_rows = [row for row in rows if len(row.cells) > 2]
    note_zero(path, tables)
    declared = {s for table in tables if table for s in table.values()} | reading.inventory
    marks = {*_XEROX_EPSILONS, IDENTITY, UNKNOWN}
    xerox = tool == "HFST" or any(not marks.isdisjoint(row.cells) for row in arc_rows)
    width = _width(path, arc_rows, declared, xerox)
    labels = {cell for row in arc_rows for cell in row.cells[2:width]}
    pyfoma = not xerox and all(re.fullmatch(r"[0-9]+\.[0-9]", row.cells[-1]) for row in rows)
    start = _start(path, lines, (xerox and tool is not None) or pyfoma)
    numbered = tool not in ("HFST", "lttoolbox") and _are_numbers(path, labels, tables, reading)
    if numbered and not any(tables):
        if reading.tokens is None:
            raise fault(
                path,
                arc_rows[0].line,
                f"the labels are numbers. Put their symbol table in {Path(path).stem}.syms, or "
                "give --symbols; if they are character codes, give --tokens; if the digits are "
                f"the symbols, give --inventory {','.join(sorted(labels)[:9])}",
            )
        table = _table(path, lines, width, start, [str, str])
        codes = np.array([int(name or 0) for name in table.names])
        with located(path):
            coded = replace(table, reads=codes[table.reads], writes=codes[table.writes])
            return text_network(path, reading, coded)
    with located(path):
        if numbered:
            acceptor = all(row.cells[2] == row.cells[:width][-1] for row in arc_rows)
            readers = list(map(_by_number, both_sides(tables, acceptor)))
        else:
            sides = (tables[0] or tables[1], tables[1] or tables[0])
            readers = [_by_name(_epsilons(path, labels, t, tool, reading)) for t in sides]
        if (
            "." in labels
            and tool not in ("HFST", "lttoolbox")
            and labels.isdisjoint((IDENTITY, UNKNOWN))
        ):
            _note_period(path, reading)
        known = [_ESCAPES.get(s, s) for table in tables if table for n, s in table.items() if n]
        if reading.flags is None and tool != "HFST":
            _check_flags(labels)
        table = _table(path, lines, width, start, readers)
        if tool != "lttoolbox" and not labels.isdisjoint(_GREEK.difference(table.names)):
            _note_strings(path, table, reading)
        network = network_of(path, reading, table, known, tool == "HFST")
    return with_report(network, alphabet_from_arcs=True) if xerox and not any(tables) else network


def _check_flags(labels: set[str]) -> None:
    """Without weights, HFST's text is the same as foma's. Only foma has the flag E."""
    flags = set(filter(is_flag, disputed(labels)))
    if flags and not any(flag.startswith("@E") for flag in flags):
        raise InputError(
            f"foma and HFST obey the flag {min(flags)} differently, and the text could be "
            "either's; give --flags foma or --flags hfst"
        )


def _note_strings(path: PathLike, table: ArcTable, reading: Reading) -> None:
    """A figure with ε may have a string for an output."""
    inputs = table.used(table.reads) - {EPSILON} | reading.inventory
    if strings := list(strings_among(table.used(table.writes) - {EPSILON}, inputs)):
        note(f"{path}: read each of {listing(strings)} as one segment; with λ for ε, it is several")


def _note_period(path: PathLike, reading: Reading) -> None:
    if reading.wildcard is None and "." not in reading.inventory:
        note(f"{path}: read . as a period; if it means any symbol, as in pyfoma, give --wildcard .")


def att_text(network: Network) -> str:
    """AT&T text in foma's dialect, which HFST reads too unless a symbol has a space."""

    def spelled(symbol: str) -> str:
        text = symbol.replace("\t", "@_TAB_@") or "@0@"
        if re.search("[\0\n\r\ufeff\x1a]", text) or (
            symbol and (text in _XEROX_EPSILONS or _unescaped(text) != symbol or text == WORD_EDGE)
        ):
            raise InputError(f"AT&T text cannot hold the segment {symbol!r}; save as .json or .fst")
        return text

    table = table_to_write(network)
    finals = table.endings()
    if not finals or not len(table) or table.sources[0]:  # At most the empty word has an output.
        finals = {0: finals[0]} if 0 in finals else {}
        table = ArcTable.of(1, [] if finals else [(0, EPSILON, EPSILON, 0)], [])
    labels = table.used(table.reads, table.writes)
    # Arcs of a dead state keep what the format has no other place for: the symbols that wildcards
    # do not cover, and that epsilon is @0@, so that numbers and ε are symbols.
    idle = sorted(set(network.symbols) - labels) if labels & {IDENTITY, UNKNOWN} else []
    doubtful = labels & {*_GREEK, *_OPENFST_EPSILONS, *EMPTY_WORD} or any(
        _weight(s) is not None or s != s.strip(" ") != "" for s in labels
    )
    dead = int(max(table.sources.max(initial=0), table.targets.max(initial=0))) + 1
    text = {s: spelled(s) for s in (labels | {EPSILON, *idle}) - {IDENTITY, UNKNOWN}}
    for blank, tool, suffix in ((" ", "HFST", ".hfst"), ("\t", "foma", ".foma")):
        if any(blank in symbol for symbol in text):
            note(f"{tool} cannot read the symbol {blank!r} in AT&T text; for it, save as {suffix}")
    text |= {IDENTITY: IDENTITY, UNKNOWN: UNKNOWN}
    weighted = table.weights is not None or any(finals.values())

    def weight(units: int) -> str:
        return "\t" + np.format_float_positional(units / UNIT, min_digits=1) if weighted else ""

    names, lines = [text.get(name) for name in table.names], []
    for begin in range(0, len(table), _AT_ONCE):
        part = table.taken(np.arange(begin, min(begin + _AT_ONCE, len(table))))
        columns = (part.sources, part.targets, part.reads, part.writes, part.arc_weights())
        arcs = zip(*(column.tolist() for column in columns), strict=True)
        lines.append(
            "\n".join(f"{s}\t{t}\t{names[i]}\t{names[o]}{weight(w)}" for s, t, i, o, w in arcs)
        )
    for symbol in idle + [EPSILON] * bool(doubtful):
        lines.append(f"{dead}\t{dead}\t{text[symbol]}\t{text[symbol]}{weight(0)}")
    lines += [f"{state}{weight(w)}" for state, w in sorted(finals.items()) if state < dead]
    return "\n".join(lines) + "\n"
