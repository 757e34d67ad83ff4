"""Symbol tables, and the symbols to which foma, HFST and pyfoma give a meaning of their own."""

import re
from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np

from ..errors import InputError, listing, note
from ..machines.arcs import ArcTable, Label, ints, ranked
from ..machines.flags import as_obeyed, disputed, flag_of, is_flag
from ..machines.network import EPSILON, IDENTITY, UNKNOWN, Network, from_table
from ..machines.sums import with_sums
from ..sounds.segments import clusters, nfc
from .disk import PathLike, fault, read_text
from .reading import Reading

Symbols = Mapping[int, str]
Tables = tuple[Symbols | None, Symbols | None]

NUMBER = re.compile(r"[0-9]{1,18}")
WORD_EDGE = "@#@"
"""How hfst-twolc writes the edge of a word."""
TWO_LEVEL = (
    "these are two-level rules, which hold all at once; intersect them first with hfst-conjunct, "
    "or apply them to a lexicon with hfst-compose-intersect"
)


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


def with_names(table: ArcTable, inputs: Symbols, outputs: Symbols) -> ArcTable:
    """Name the labels of a file by its symbol tables. Raises `KeyError` for one that they lack."""
    sides = [ranked(table.reads), ranked(table.writes)]
    found = [
        [symbols[n] if n else EPSILON for n in used.tolist()]
        for symbols, (used, _) in zip((inputs, outputs), sides, strict=True)
    ]
    names = tuple(sorted({EPSILON, *found[0], *found[1]}))
    number = {name: n for n, name in enumerate(names)}.__getitem__
    reads, writes = (ints(map(number, f))[side[1]] for f, side in zip(found, sides, strict=True))
    return replace(table, names=names, reads=reads, writes=writes)


def _between_edges(table: ArcTable) -> ArcTable:
    """The machine on a word with an edge symbol before and after it. Its states stand three times:
    before the first edge, between the two, and after the second."""
    edge = table.among(table.reads, [WORD_EDGE])
    silent = table.among(table.reads, [EPSILON, *filter(flag_of, table.names)])
    layers = [np.flatnonzero(kept) for kept in (edge | silent, np.ones_like(edge), silent)]
    places = np.concatenate(layers)
    shift = np.repeat(np.arange(3, dtype=np.int32) * table.states, list(map(len, layers)))
    layered = replace(
        table.taken(places),
        states=3 * table.states,
        sources=table.sources[places] + shift,
        targets=table.targets[places] + shift + edge[places] * np.int32(table.states),
        finals=table.finals + 2 * table.states,
    )
    return layered.renamed(lambda name: EPSILON if name == WORD_EDGE else name)


def _with_wildcard(table: ArcTable, mark: str) -> ArcTable:
    def labels(*label: str) -> list[Label]:
        read, written = (UNKNOWN if symbol == mark else symbol for symbol in label)
        return [(IDENTITY, IDENTITY) if label == (mark, mark) else (read, written)]

    return table.expanded(labels)


def _with_flags(source: PathLike, table: ArcTable, by_hfst: bool) -> ArcTable:
    written = table.among(table.writes, set(filter(is_flag, table.names)))
    if ignored := sorted(table.used(table.writes[written & (table.reads != table.writes)])):
        note(
            f"{source}: the flag {ignored[0]} is written where it is not read, and is not obeyed "
            "there, as in hfst-lookup and flookup -i"
        )
    return as_obeyed(table, by_hfst)


def network_of(
    source: PathLike,
    reading: Reading,
    table: ArcTable,
    known: Iterable[str] = (),
    by_hfst: bool = False,
) -> Network:
    """The machine with these arcs. Wildcards do not cover the `known` symbols, used or not."""
    labels = table.used(table.reads, table.writes)
    wild = not labels.isdisjoint((IDENTITY, UNKNOWN))
    if not wild and (mark := reading.wildcard) and mark in labels:
        wild, table = True, _with_wildcard(table, mark)
        labels, known = labels - {mark} | {IDENTITY, UNKNOWN}, set(known) - {mark}
    known = set(known) - {EPSILON} if wild else set()
    forms = normal_forms(source, {*map(check_symbol, labels), *known})
    if any(symbol != normal for symbol, normal in forms.items()):
        table = table.renamed(forms.__getitem__)
    named = {forms[s] for s in labels | known if wild and not is_flag(s)} - {WORD_EDGE}
    if flags := any(map(is_flag, labels)):
        table = _with_flags(source, table, reading.flags == "hfst" if reading.flags else by_hfst)
    if WORD_EDGE in table.used(table.reads):
        note(f"{source}: took {WORD_EDGE} for the word edge, as hfst-compose-intersect does")
        table = _between_edges(table)
    network = from_table(table, named, flags)
    return network.over(reading.inventory) if wild and reading.inventory else network


def with_log_weights(source: PathLike, network: Network) -> Network:
    """A machine that was stored with log arcs, with the paths of each pair added up."""
    if (summed := with_sums(network)).semiring == "unknown":
        note(
            f"{source} has log arcs, and the paths of its pairs could not be added up, so its "
            "weights are not known"
        )
    return summed


def table_to_write(network: Network) -> ArcTable:
    """The arcs as other tools keep them, with each flag on both sides."""
    network.check_weights_known()
    table = network.table
    if not network.has_flags:
        if odd := sorted(filter(is_flag, network.symbols)):
            raise InputError(f"other tools would take the segment {odd[0]} for a flag diacritic")
        return table.by_source()
    if disputed(table.used(table.reads)):
        note("eliminated the flags, since foma and HFST obey some of them differently")
        return network.flagless
    return table.expanded(lambda i, o: [(i, i if is_flag(i) and not o else o)]).by_source()
