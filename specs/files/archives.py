"""Binary files, known by their first bytes: OpenFst, FAR, HFST and foma. All but the first can
hold several machines."""

import dataclasses
import functools
import struct
import zlib
from collections.abc import Callable, Iterator

from .. import limits
from ..errors import InputError, listing
from ..machines.flags import is_flag
from ..machines.network import EPSILON, IDENTITY, UNKNOWN, Network
from . import binary, foma
from .binary import Cursor, Stored
from .disk import PathLike
from .labels import GENERATED, text_network
from .reading import Reading
from .symbols import (
    TWO_LEVEL,
    WORD_EDGE,
    Tables,
    both_sides,
    network_of,
    note_zero,
    table_to_write,
    with_log_weights,
    with_names,
)

_GZIP, _HFST = b"\x1f\x8b", b"HFST\0"
_FAR_TABLE, _FAR_LIST = struct.pack("<i", 2125656924), struct.pack("<i", 5656924)
MAGICS = (_GZIP, _HFST, _FAR_TABLE, _FAR_LIST, binary.MAGIC, foma.MAGIC)
_NAMES_ENTRY = "*StringFstSymbolTable"
"""Where Thrax and pynini's exporter keep the names of bracketed symbols."""

_Entry = tuple[str, Callable[[], Network]]


def unpacked(data: bytes) -> bytes:
    """The content of a file, which may be in gzip."""
    if not data.startswith(_GZIP):
        return data
    parts, allowance = [], limits.in_force()["unpacked"]
    while data:
        stream = zlib.decompressobj(zlib.MAX_WBITS | 16)
        try:
            parts.append(stream.decompress(data, allowance + 1))
        except zlib.error as error:
            raise InputError(f"the compressed file is damaged ({error})") from error
        if (allowance := allowance - len(parts[-1])) < 0:
            raise limits.past("unpacked", "the number of bytes in the unpacked file")
        if not stream.eof:
            raise InputError("the compressed file is damaged or cut short")
        data = stream.unused_data
    return b"".join(parts)


def from_openfst(
    source: PathLike, stored: Stored, given: Tables, reading: Reading, by_hfst: bool = False
) -> Network:
    """Read a machine by its own symbol tables, by the given ones, or as pynini spells strings."""
    arcs = stored.table()
    names = given[0] or given[1]
    if names and min(names.keys() - {0}, default=0) >= 0xF8FE:  # Only bracketed symbols.
        reading, given = dataclasses.replace(reading, generated=names), (None, None)
    tables = (stored.inputs or given[0], stored.outputs or given[1])
    if not any(tables):
        return text_network(source, reading, arcs, stored.log)
    note_zero(source, tables)
    sides = both_sides(tables, bool((arcs.reads == arcs.writes).all()))
    reads, writes = ({**table, 0: EPSILON} for table in sides)
    try:
        named = with_names(arcs, reads, writes)
    except KeyError as error:
        more = " (it is one of pynini's bracketed symbols)" * (error.args[0] >= GENERATED)
        raise InputError(f"the label {error} is not in the symbol table{more}") from error
    for table in sides:
        if any(n and not symbol for n, symbol in table.items()):
            raise InputError("the symbol table has an empty symbol")
    network = network_of(source, reading, named, {*reads.values(), *writes.values()}, by_hfst)
    return with_log_weights(source, network) if stored.log else network


def _far(source: PathLike, data: bytes, given: Tables, reading: Reading) -> Iterator[_Entry]:
    cursor = Cursor(data)
    cursor.take(8)
    found: list[tuple[str, Callable[[], Stored]]] = []
    if data.startswith(_FAR_LIST):
        while name := cursor.string():
            found.append((name, functools.partial(Cursor(data, cursor.at).fst)))
            cursor.fst()
    else:
        (count,) = Cursor(data, len(data) - 8).numbers("<q")
        index = Cursor(data, len(data) - 16 - 8 * count)
        if count < 0 or index.numbers("<q") != (count,):
            raise InputError("the archive is damaged or cut short: its index is not whole")
        for _ in range(count):
            cursor = Cursor(data, *index.numbers("<q"))
            found.append((cursor.string(), cursor.fst))
    if names := next((read().inputs for name, read in found if name == _NAMES_ENTRY), None):
        reading = dataclasses.replace(reading, generated=names)
    for name, read in found:
        if name != _NAMES_ENTRY:
            yield name, lambda read=read: from_openfst(source, read(), given, reading)


def _hfst(source: PathLike, data: bytes, reading: Reading) -> Iterator[_Entry]:
    cursor = Cursor(data)
    while cursor.at < len(data):
        if cursor.take(5) != _HFST:
            raise InputError(f"the file is damaged at byte {cursor.at - 5}")
        fields = bytes(cursor.take(cursor.numbers("<Hx")[0])).decode(errors="replace").split("\0")
        header = dict(zip(fields[::2], fields[1::2], strict=False))
        kind = header.get("type", "")
        if kind == "FOMA":
            read = functools.partial(foma.read_foma, source, data, cursor.at, reading, True)
            cursor.at = foma.net_at(data, cursor.at)[1]
        elif kind in ("TROPICAL_OPENFST", "LOG_OPENFST"):
            stored = cursor.fst()
            if not stored.inputs:
                raise InputError("the file is damaged: it has no symbol table")
            tables = (stored.inputs, stored.inputs)  # HFST keeps one table for both sides.
            read = functools.partial(from_openfst, source, stored, tables, reading, True)
        else:
            what = "optimized lookup" if kind.startswith("HFST_OL") else repr(kind)
            raise InputError(
                f"this is HFST's {what} format, which phonocert does not read; convert it with "
                f"hfst-fst2fst --format=openfst-tropical {source} -o converted.hfst"
            )
        yield header.get("name", ""), read


def _stack(source: PathLike, data: bytes, reading: Reading) -> Iterator[_Entry]:
    at = 0
    while at < len(data):
        name, end = foma.net_at(data, at)
        yield name, functools.partial(foma.read_foma, source, data, at, reading)
        at = end


def read_binary(
    source: PathLike, data: bytes, entry: str | None, given: Tables, reading: Reading
) -> Network:
    """The machine in a binary file: the only one, or the `entry` with this name or number."""
    if data.startswith(binary.MAGIC):
        entries = [("", lambda: from_openfst(source, binary.decode_whole(data), given, reading))]
    elif data.startswith(_HFST):
        entries = list(_hfst(source, data, reading))
    elif data.startswith(foma.MAGIC):
        entries = list(_stack(source, data, reading))
    else:
        entries = list(_far(source, data, given, reading))
    if not entries:
        raise InputError("the archive holds no machine")
    if entry is None and len(entries) == 1:
        return entries[0][1]()
    chosen = [read for name, read in entries if name == entry]
    chosen = chosen or [read for n, (_, read) in enumerate(entries, 1) if str(n) == entry]
    if len(chosen) == 1:
        return chosen[0]()
    if entry is None and data.startswith(_HFST) and WORD_EDGE.encode() in data:
        raise InputError(f"it holds {len(entries)} machines; {TWO_LEVEL}")
    names = [name for name, _ in entries]
    if len(set(names)) < len(names) or not all(names):
        names = [str(n + 1) for n in range(len(names))]
    raise InputError(
        ("it holds several machines" if entry is None else f"it has no one machine {entry!r}")
        + f". Pick one of {listing(names, 30)}, as in {source}:{names[0]}"
    )


def write_hfst(network: Network) -> bytes:
    table = table_to_write(network)
    flags = sorted(filter(is_flag, table.used(table.reads)))
    symbols = ["@_EPSILON_SYMBOL_@", UNKNOWN, IDENTITY, *network.symbols, *flags]
    if symbols[0] in network.symbols:
        raise InputError(f"HFST cannot hold the segment {symbols[0]}")
    header = "\0".join(["version", "3.3", "type", "TROPICAL_OPENFST", "name", "phonocert", ""])
    body = binary.encode(table.in_names((EPSILON, *symbols[1:])), dict(enumerate(symbols)), 1)
    return _HFST + struct.pack("<Hx", len(header)) + header.encode() + body
