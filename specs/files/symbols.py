"""Symbol tables, and the symbols to which foma, HFST and pyfoma give a meaning of their own."""

import re
from collections.abc import Collection, Iterable, Mapping
from pathlib import Path

from ..errors import InputError, listing, note
from ..machines.network import EPSILON, IDENTITY, UNKNOWN, Arc, Network
from ..sounds.segments import clusters, nfc
from .disk import PathLike, fault, read_text
from .reading import Reading

Symbols = Mapping[int, str]
Tables = tuple[Symbols | None, Symbols | None]

NUMBER = re.compile(r"[0-9]{1,18}")
WORD_EDGE = "@#@"
"""How hfst-twolc writes the edge of a word."""
WEIGHTED = (
    "phonocert compares unweighted machines, and does not ignore weights; remove them first, "
    "as with fstmap --map_type=rmweight"
)
TWO_LEVEL = (
    "these are two-level rules, which hold all at once; intersect them first with hfst-conjunct, "
    "or apply them to a lexicon with hfst-compose-intersect"
)
_FLAG = re.compile(r"@[PNRDCUE]\.[^@]+@")


def read_symbols(path: PathLike, encoding: str | None = None) -> dict[int, str]:
    """An OpenFst symbol table: a symbol and its number on each line."""
    table: dict[int, str] = {}
    for number, line in enumerate(read_text(path, encoding).split("\n"), 1):
        if line.strip(" \t"):
            found = re.fullmatch(r"( |\t)\t([0-9]{1,18})\s*", line) or re.fullmatch(
                r"[ \t]*([^\t]*?[^ \t])[ \t]+([0-9]{1,18})\s*", line
            )
            if not found:
                raise fault(path, number, "a symbol table has a symbol and a number on each line")
            if table.setdefault(int(found[2]), found[1]) != found[1]:
                raise fault(path, number, f"the number {found[2]} has two symbols")
    return table


def symbol_tables(path: PathLike, reading: Reading) -> Tables:
    """The input and output tables: the one given, or those that lie beside the machine."""
    tables = []
    for own in (".isyms", ".osyms"):
        beside = [Path(path).with_suffix(suffix) for suffix in (own, ".syms", ".sym")]
        found = reading.symbols or next((table for table in beside if table.is_file()), None)
        tables.append(read_symbols(found, reading.encoding) if found else None)
    return tables[0], tables[1]


def both_sides(tables: Tables, acceptor: bool) -> tuple[Symbols, Symbols]:
    """One table serves both sides of an acceptor only: a transducer may number them apart."""
    inputs, outputs = tables
    if not (inputs and outputs) and not acceptor:
        lacking = "output" if inputs else "input"
        raise InputError(f"it has no symbol table for its {lacking} side; give it with --symbols")
    return inputs or outputs or {}, outputs or inputs or {}


def note_zero(source: PathLike, tables: Tables) -> None:
    """Point out a table that gives a letter the number of epsilon."""
    for name in sorted({table[0] for table in tables if table and table.get(0)}):
        if len(clusters(name)) <= 2 and name.isalpha() and name not in ("ε", "ϵ", "λ"):
            note(
                f"{source}: the symbol table gives {name!r} the number 0, so it is epsilon and no "
                "segment; if it is one, number the symbols from 1"
            )


def check_symbol(symbol: str) -> str:
    if _FLAG.fullmatch(symbol):
        raise InputError(
            f"{symbol} is a flag diacritic; remove flags first, with foma's 'eliminate flags' or "
            "hfst-eliminate-flags"
        )
    if re.fullmatch("@_.*_@", symbol) and symbol not in (IDENTITY, UNKNOWN):
        raise InputError(f"{symbol} is a special symbol that phonocert cannot interpret")
    return symbol


def normal_forms(source: PathLike, symbols: Collection[str]) -> dict[str, str]:
    """Each symbol in NFC, which must not make two of them one."""
    forms: dict[str, str] = {}
    for symbol in sorted(symbols):
        if (other := forms.setdefault(nfc(symbol), symbol)) != symbol:
            raise InputError(
                f"{other!a} and {symbol!a} are two symbols in this machine, but Unicode takes both "
                f"for {nfc(symbol)}; rename one"
            )
    if changed := [normal for normal, symbol in forms.items() if normal != symbol]:
        note(f"{source}: read {listing(changed)} in Unicode's composed form (NFC)")
    return {symbol: normal for normal, symbol in forms.items()}


def _between_edges(states: int, arcs: list[Arc], finals: Iterable[int]) -> Network:
    """The machine on a word with an edge symbol before and after it. Its states stand three times:
    before the first edge, between the two, and after the second."""
    layered: list[Arc] = []
    for source, read, written, target in arcs:
        written = EPSILON if written == WORD_EDGE else written
        edge = read == WORD_EDGE
        for layer in (0, 1) if edge else (1,) if read else (0, 1, 2):
            after = (layer + edge) * states + target
            layered.append((layer * states + source, EPSILON if edge else read, written, after))
    return Network(3 * states, layered, [2 * states + state for state in finals])


def network_of(
    source: PathLike,
    reading: Reading,
    states: int,
    arcs: list[Arc],
    finals: Collection[int],
    known: Iterable[str] = (),
) -> Network:
    """The machine with these arcs. Wildcards do not cover the `known` symbols, used or not."""
    labels = {label for arc in arcs for label in arc[1:3]}
    wild = not labels.isdisjoint((IDENTITY, UNKNOWN))
    if not wild and reading.wildcard in labels:
        wild, mark = True, reading.wildcard
        arcs = [
            (s, IDENTITY, IDENTITY, t)
            if i == o == mark
            else (s, UNKNOWN if i == mark else i, UNKNOWN if o == mark else o, t)
            for s, i, o, t in arcs
        ]
        labels, known = labels - {mark} | {IDENTITY, UNKNOWN}, set(known) - {mark}
    known = set(known) - {EPSILON} if wild else set()
    forms = normal_forms(source, {*map(check_symbol, labels), *known})
    if any(symbol != normal for symbol, normal in forms.items()):
        arcs = [(s, forms[i], forms[o], t) for s, i, o, t in arcs]
    named = {forms[symbol] for symbol in labels | known if wild} - {WORD_EDGE}
    network = Network(states, arcs, finals, named)
    if any(arc[1] == WORD_EDGE for arc in arcs):
        note(f"{source}: took {WORD_EDGE} for the word edge, as hfst-compose-intersect does")
        padded = _between_edges(states, arcs, finals)
        network = Network(padded.states, padded.arcs, padded.finals, named)
    return network.over(reading.inventory) if wild and reading.inventory else network
