"""OpenFst's binary format.

It is read here, and not by OpenFst, because OpenFst trusts a file's counts and states and
crashes on a damaged one. The same bytes are the fast way into and out of pynini.
"""

import math
import struct
from array import array
from collections.abc import Mapping, Sequence
from itertools import chain, repeat
from typing import NamedTuple

from .. import limits
from ..errors import InputError
from ..machines.network import EPSILON, Network
from .symbols import WEIGHTED, Symbols

MAGIC, _TABLE_MAGIC = struct.pack("<i", 2125659606), struct.pack("<i", 2125658996)
_NOT_FINAL = 0x7F800000  # The bits of the weight Infinity.
_ONES = frozenset((0, -(2**31)))  # The bits of the weights 0.0 and -0.0.
_EXPANDED_AND_MUTABLE = 3
_STATE = struct.Struct("<fq")  # Its final weight and its number of arcs.


class Table(NamedTuple):
    """A machine in numbers. A state's row is flat: input, output, weight, next state, and so on."""

    rows: Sequence[Sequence[int]]
    finals: frozenset[int]
    start: int = 0


def _string(text: str) -> bytes:
    return struct.pack("<i", len(data := text.encode())) + data


def encode(table: Table, symbols: Symbols | None = None, sides: int = 2) -> bytes:
    """A vector FST over the standard arc, with one symbol table for both sides."""
    header = MAGIC + _string("vector") + _string("standard")
    flags = 2 * sides - 1 if symbols else 0
    header += struct.pack(
        "<iiQqqq", 2, flags, _EXPANDED_AND_MUTABLE, table.start, len(table.rows), 0
    )
    if symbols:
        entries = b"".join(_string(s) + struct.pack("<q", n) for n, s in symbols.items())
        sizes = struct.pack("<qq", max(symbols) + 1, len(symbols))
        header += sides * (_TABLE_MAGIC + _string("segments") + sizes + entries)
    body = array("i")
    for state, row in enumerate(table.rows):
        body.fromlist([0 if state in table.finals else _NOT_FINAL, len(row) // 4, 0])
        body.extend(row)
    return header + body.tobytes()


class Stored(NamedTuple):
    """A machine as a file has it."""

    table: Table
    inputs: Symbols | None
    outputs: Symbols | None
    weighted: int | None
    """A state that has a weight."""

    def parts(self) -> tuple[int, list[tuple[int, int, int, int]], list[int]]:
        """The number of states, the arcs and the final states, with state 0 for the start."""
        if self.weighted is not None:
            raise InputError(f"state {self.weighted} has a weight: {WEIGHTED}")
        rows, finals, start = self.table
        swap = {0: start, start: 0}
        arcs = [
            (swap.get(source, source), read, written, swap.get(target, target))
            for source, row in enumerate(rows)
            for read, written, target in zip(row[0::4], row[1::4], row[3::4], strict=True)
        ]
        return len(rows), arcs, [swap.get(state, state) for state in finals]


class Cursor:
    def __init__(self, data: bytes, at: int = 0) -> None:
        self.data, self.at = memoryview(data), at

    def take(self, size: int) -> memoryview:
        if self.at < 0 or not 0 <= size <= len(self.data) - self.at:
            place = min(max(self.at, 0), len(self.data))
            raise InputError(f"the file is damaged or cut short at byte {place}")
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

    def _arcs(self, count: int) -> Sequence[int]:
        row = array("i")
        row.frombytes(self.take(16 * count))
        return row

    def fst(self, *, ours: bool = False) -> Stored:
        """A machine that is `ours` has no weights to look for."""
        self._expect(MAGIC)
        kind, arc_type = self.string(), self.string()
        if kind not in ("vector", "const") or arc_type not in ("standard", "log"):
            raise InputError(
                f"it is a {kind[:40]!r} FST with {arc_type[:40]!r} arcs; convert it with "
                "fstconvert --fst_type=vector, and fstmap --map_type=to_std"
            )
        version, flags, _, start, states, arcs = self.numbers("<iiQqqq")
        tables = [self._symbols() if flags & side else None for side in (1, 2)]
        rows, weights = [], []
        if kind == "vector":
            while len(rows) < states or (states == -1 and self.at < len(self.data)):
                weight, count = _STATE.unpack(self.take(_STATE.size))
                weights.append(weight)
                rows.append(self._arcs(count))
        else:
            aligned = flags & 4 or version == 1
            self.take(-self.at % 16 if aligned else 0)
            heads = [self.numbers("<fIIII") for _ in range(states)]
            self.take(-self.at % 16 if aligned else 0)
            flat = self._arcs(arcs)
            if sum(head[2] for head in heads) != arcs or any(h[1] + h[2] > arcs for h in heads):
                raise InputError("the file is damaged: its states do not fit its arcs")
            weights = [head[0] for head in heads]
            rows = [flat[4 * first : 4 * (first + count)] for _, first, count, _, _ in heads]
        limits.check("arcs", sum(map(len, rows)) // 4, "the number of arcs")
        weighted = (
            state
            for state, (weight, row) in enumerate(zip(weights, rows, strict=True))
            if weight not in (0, math.inf) or not _ONES.issuperset(row[2::4])
        )
        if not -1 <= start < len(rows):
            raise InputError(f"the start state {start} is missing")
        finals = frozenset(state for state, weight in enumerate(weights) if weight == 0)
        table = Table(rows, finals, start) if start >= 0 else Table([[]], frozenset())
        return Stored(table, tables[0], tables[1], None if ours else next(weighted, None))


def decode_whole(data: bytes) -> Stored:
    cursor = Cursor(data)
    stored = cursor.fst()
    if cursor.at < len(data):
        raise InputError(f"the file is damaged: its machine ends at byte {cursor.at}, but not it")
    return stored


def numbering(symbols: Sequence[str]) -> dict[str, int]:
    return {EPSILON: 0} | {symbol: n for n, symbol in enumerate(symbols, 1)}


def as_table(network: Network, numbers: Mapping[str, int]) -> Table:
    rows: list[list[int]] = [[] for _ in range(network.states)]
    for source, read, written, target in network.arcs:
        rows[source] += (numbers[read], numbers[written], 0, target)
    return Table(rows, network.finals)


def as_network(table: Table, symbols: Symbols, alphabet: Sequence[str] = ()) -> Network:
    """For a machine that OpenFst made, and so needs no checking."""
    rows, finals, start = table
    if start:
        states, arcs, ends = Stored(table, None, None, None).parts()
        return Network(
            states, [(s, symbols[i], symbols[o], t) for s, i, o, t in arcs], ends, alphabet
        )
    flat = array("i")
    for row in rows:
        flat.extend(row)
    sources = chain.from_iterable(repeat(state, len(row) // 4) for state, row in enumerate(rows))
    reads, writes = (list(map(symbols.__getitem__, flat[side::4])) for side in (0, 1))
    whole = tuple(zip(sources, reads, writes, flat[3::4], strict=True))
    return Network.unchecked(len(rows), whole, finals, alphabet, set(reads), set(writes))


def write_binary(network: Network) -> bytes:
    """The network as a binary that carries its symbol table."""
    labels = {label for arc in network.arcs for label in arc[1:3]}
    numbers = numbering(sorted(labels.union(network.symbols) - {EPSILON}))
    nothing = next(
        n for n in ("<eps>", "<epsilon>", "@0@", "@_EPSILON_SYMBOL_@") if n not in numbers
    )
    return encode(as_table(network, numbers), {n: s or nothing for s, n in numbers.items()})
