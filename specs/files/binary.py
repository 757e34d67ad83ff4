"""OpenFst's binary format.

It is read here, and not by OpenFst, because OpenFst trusts a file's counts and states and
crashes on a damaged one. The same bytes are the fast way into and out of pynini.
"""

import struct
from array import array
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..errors import InputError
from ..machines.arcs import UNIT, ArcTable, Ints, check_packed, in_units, ints, spans
from ..machines.network import EPSILON, Network
from ..words import Word
from .symbols import Symbols, table_to_write

MAGIC, _TABLE_MAGIC = struct.pack("<i", 2125659606), struct.pack("<i", 2125658996)
_NOT_FINAL = 0x7F800000  # The bits of the weight Infinity.
_EXPANDED_AND_MUTABLE = 3
_COUNT = struct.Struct("<4xq")  # A state's final weight and its number of arcs.


def _string(text: str) -> bytes:
    return struct.pack("<i", len(data := text.encode())) + data


def _header(start: int, states: int, symbols: Symbols | None, sides: int) -> bytes:
    """Of a vector FST over the standard arc, with one symbol table for both sides."""
    header = MAGIC + _string("vector") + _string("standard")
    flags = 2 * sides - 1 if symbols else 0
    header += struct.pack("<iiQqqq", 2, flags, _EXPANDED_AND_MUTABLE, start, states, 0)
    if symbols:
        entries = b"".join(_string(s) + struct.pack("<q", n) for n, s in symbols.items())
        sizes = struct.pack("<qq", max(symbols) + 1, len(symbols))
        header += sides * (_TABLE_MAGIC + _string("segments") + sizes + entries)
    return header


def _bits(weights: Ints) -> Ints:
    return (weights / UNIT).astype(np.float32).view(np.int32)


def encode(table: ArcTable, symbols: Symbols | None = None, sides: int = 2) -> bytes:
    table = table.by_source()
    counts = np.bincount(table.sources, minlength=table.states)
    heads = 3 * np.arange(table.states) + 4 * (np.cumsum(counts) - counts)
    body = np.zeros(3 * table.states + 4 * len(table), np.int32)
    body[heads], body[heads + 1] = _NOT_FINAL, counts
    indices = 3 * (table.sources.astype(np.int64) + 1) + 4 * np.arange(len(table))
    body[indices], body[indices + 1], body[indices + 3] = table.reads, table.writes, table.targets
    body[heads[table.finals]] = 0 if table.final_weights is None else _bits(table.final_weights)
    if table.weights is not None:
        body[indices + 2] = _bits(table.weights)
    return _header(0, table.states, symbols, sides) + body.tobytes()


def _weights(bits: Ints) -> Ints:
    """Each as the shortest decimal that its 32 bits stand for."""
    if not bits.any():
        return np.zeros(len(bits), np.int64)
    distinct, indices = np.unique(bits, return_inverse=True)
    found = [in_units(float(str(weight))) for weight in distinct.view(np.float32)]
    return np.array(found, np.int64)[indices]


class Stored(NamedTuple):
    """A machine as a file has it."""

    start: int
    ends: Ints
    """The bits of each state's final weight."""
    counts: Ints
    arcs: Ints
    """A row for each: input, output, the bits of its weight, next state."""
    inputs: Symbols | None
    outputs: Symbols | None
    log: bool
    """Whether its arcs are in the log semiring."""

    def table(self, names: Word = ()) -> ArcTable:
        """With the file's numbers as labels."""
        if self.start < 0:
            return ArcTable(1, names, *[ints(())] * 5)
        states = len(self.counts)
        sources, arcs = np.repeat(np.arange(states, dtype=np.int32), self.counts), self.arcs
        if not (kept := arcs[:, 2] != _NOT_FINAL).all():
            sources, arcs = sources[kept], arcs[kept]
        reads, writes, bits, targets = np.ascontiguousarray(arcs.T)
        if len(wrong := targets[(targets < 0) | (targets >= states)]):
            raise InputError(f"state {wrong[0]} is used, but the states are 0 to {states - 1}")
        finals = np.flatnonzero(self.ends != _NOT_FINAL).astype(np.int32)
        table = ArcTable(states, names, sources, reads, writes, targets, finals)
        return table.weighted(_weights(bits), _weights(self.ends[finals])).starting_at(self.start)


class Cursor:
    def __init__(self, data: bytes, at: int = 0) -> None:
        self.data, self.at = memoryview(data), at

    def take(self, size: int) -> memoryview:
        if self.at < 0 or not 0 <= size <= len(self.data) - self.at:
            offset = min(max(self.at, 0), len(self.data))
            raise InputError(f"the file is damaged or cut short at byte {offset}")
        self.at += size
        return self.data[self.at - size : self.at]

    def numbers(self, layout: str) -> tuple[int, ...]:
        return struct.unpack(layout, self.take(struct.calcsize(layout)))

    def string(self) -> str:
        try:
            return str(self.take(*self.numbers("<i")), "utf-8")
        except UnicodeDecodeError as error:
            raise InputError(f"the text before byte {self.at} is not UTF-8") from error

    def _expect(self, magic: bytes) -> None:
        if self.take(4) != magic:
            raise InputError(f"the file is damaged at byte {self.at - 4}")

    def _symbols(self) -> Symbols:
        self._expect(_TABLE_MAGIC)
        self.string()
        _, size = self.numbers("<qq")
        entries = ((self.string(), *self.numbers("<q")) for _ in range(size))
        table = {number: symbol for symbol, number in entries}
        if len(table) != size or len(set(table.values())) != size:
            raise InputError("its symbol table has two symbols for one number, or is damaged")
        return table

    def _vector(self, states: int) -> tuple[Ints, Ints, Ints]:
        begin, at, data, heads = self.at, self.at, self.data, array("q")
        while len(heads) < states or (states == -1 and at < len(data)):
            if at + _COUNT.size > len(data) or (count := _COUNT.unpack_from(data, at)[0]) < 0:
                raise InputError(f"the file is damaged or cut short at byte {min(at, len(data))}")
            heads.append(at)
            at += _COUNT.size + 16 * count
        body = np.frombuffer(self.take(at - begin), np.int32)
        indices, in_arc = (np.array(heads, np.int64) - begin) // 4, np.ones(len(body), bool)
        in_arc[indices] = in_arc[indices + 1] = in_arc[indices + 2] = False
        return body[indices], body[indices + 1], body[in_arc].reshape(-1, 4)

    def _const(self, states: int, arcs: int, aligned: bool) -> tuple[Ints, Ints, Ints]:
        self.take(-self.at % 16 if aligned else 0)
        heads = np.frombuffer(self.take(20 * states), np.int32).reshape(-1, 5)
        self.take(-self.at % 16 if aligned else 0)
        flat = np.frombuffer(self.take(16 * arcs), np.int32).reshape(-1, 4)
        first, counts = (heads[:, n].astype(np.int64) for n in (1, 2))
        if counts.sum() != arcs or (heads[:, 1:3] < 0).any() or (first + counts > arcs).any():
            raise InputError("the file is damaged: its states do not fit its arcs")
        return heads[:, 0], counts, flat[spans(first, first + counts)]

    def fst(self) -> Stored:
        self._expect(MAGIC)
        kind, arc_type = self.string(), self.string()
        if kind not in ("vector", "const") or arc_type not in ("standard", "log"):
            raise InputError(
                f"it is a {kind[:40]!r} FST with {arc_type[:40]!r} arcs; convert it with "
                "fstconvert --fst_type=vector, and fstmap --map_type=to_std"
            )
        version, flags, _, start, states, arcs = self.numbers("<iiQqqq")
        tables = [self._symbols() if flags & side else None for side in (1, 2)]
        if kind == "vector":
            ends, counts, rows = self._vector(states)
        else:
            ends, counts, rows = self._const(states, arcs, bool(flags & 4 or version == 1))
        check_packed(len(rows))
        if not -1 <= start < len(counts):
            raise InputError(f"the start state {start} is missing")
        return Stored(start, ends, counts, rows, tables[0], tables[1], arc_type == "log")


def decode_whole(data: bytes) -> Stored:
    cursor = Cursor(data)
    stored = cursor.fst()
    if cursor.at < len(data):
        raise InputError(f"the file is damaged: its machine ends at byte {cursor.at}, but not it")
    return stored


def numbering(symbols: Sequence[str]) -> dict[str, int]:
    return {EPSILON: 0} | {symbol: n for n, symbol in enumerate(symbols, 1)}


def write_binary(network: Network) -> bytes:
    """The network as a binary that carries its symbol table."""
    table = table_to_write(network)
    names = tuple(sorted({EPSILON, *table.used(table.reads, table.writes), *network.symbols}))
    nothing = next(n for n in ("<eps>", "<epsilon>", "@0@", "@_EPSILON_SYMBOL_@") if n not in names)
    return encode(table.in_names(names), dict(enumerate([nothing, *names[1:]])))
