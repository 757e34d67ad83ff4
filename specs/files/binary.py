"""OpenFst's binary format.

It is read here, and not by OpenFst, because OpenFst trusts a file's counts and states and
crashes on a damaged one. The same bytes are the fast way into and out of pynini.
"""

import math
import struct
from array import array
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from .. import limits
from ..errors import InputError
from ..machines.network import EPSILON, Network
from ..segments import nfc
from .att import WEIGHTED

_MAGIC, _TABLE_MAGIC = 2125659606, 2125658996
_NOT_FINAL = 0x7F800000  # The bits of the weight Infinity.
_ONES = frozenset((0, -(2**31)))  # The bits of the weights 0.0 and -0.0.
_EXPANDED_AND_MUTABLE = 3
_STATE = struct.Struct("<fq")  # Its final weight and its number of arcs.

Symbols = Mapping[int, str]


class Table(NamedTuple):
    """A machine in numbers. A state's row is flat: input, output, weight, next state, and so on."""

    rows: Sequence[Sequence[int]]
    finals: frozenset[int]
    start: int = 0


def _string(text: str) -> bytes:
    return struct.pack("<i", len(data := text.encode())) + data


def encode(table: Table, symbols: Symbols | None = None) -> bytes:
    """A vector FST over the standard arc, with one symbol table for both sides."""
    header = struct.pack("<i", _MAGIC) + _string("vector") + _string("standard")
    flags = 3 if symbols else 0
    header += struct.pack(
        "<iiQqqq", 2, flags, _EXPANDED_AND_MUTABLE, table.start, len(table.rows), 0
    )
    if symbols:
        entries = b"".join(_string(s) + struct.pack("<q", n) for n, s in symbols.items())
        sizes = struct.pack("<qq", max(symbols) + 1, len(symbols))
        header += 2 * (struct.pack("<i", _TABLE_MAGIC) + _string("segments") + sizes + entries)
    body = array("i")
    for state, row in enumerate(table.rows):
        body.fromlist([0 if state in table.finals else _NOT_FINAL, len(row) // 4, 0])
        body.extend(row)
    return header + body.tobytes()


class _Cursor:
    def __init__(self, data: bytes) -> None:
        self.data, self.at = memoryview(data), 0

    def take(self, size: int) -> memoryview:
        if not 0 <= size <= len(self.data) - self.at:
            raise InputError(f"the file is damaged or cut short at byte {self.at}")
        self.at += size
        return self.data[self.at - size : self.at]

    def numbers(self, layout: str) -> tuple[int, ...]:
        return struct.unpack(layout, self.take(struct.calcsize(layout)))

    def string(self) -> str:
        try:
            return str(self.take(*self.numbers("<i")), "utf-8")
        except UnicodeDecodeError as error:
            raise InputError(f"the text before byte {self.at} is not UTF-8") from error

    def symbols(self) -> Symbols:
        self.take(4)
        self.string()
        _, size = self.numbers("<qq")
        entries = ((self.string(), *self.numbers("<q")) for _ in range(size))
        return {number: symbol for symbol, number in entries}

    def arcs(self, count: int) -> Sequence[int]:
        row = array("i")
        row.frombytes(self.take(16 * count))
        return row


def decode(data: bytes) -> tuple[Table, Symbols | None, Symbols | None]:
    """A machine with its input and output symbol tables."""
    if data[:4] != struct.pack("<i", _MAGIC):
        raise InputError("this is not an OpenFst binary; from foma or HFST, save AT&T text")
    cursor = _Cursor(data)
    cursor.take(4)
    kind, arc_type = cursor.string(), cursor.string()
    if kind not in ("vector", "const") or arc_type not in ("standard", "log"):
        raise InputError(
            f"it is a {kind!r} FST with {arc_type!r} arcs; convert it to a vector FST with "
            "standard arcs (fstconvert, fstmap)"
        )
    version, flags, _, start, states, arcs = cursor.numbers("<iiQqqq")
    tables = [cursor.symbols() if flags & side else None for side in (1, 2)]
    rows, weights = [], []
    if kind == "vector":
        while len(rows) < states or (states < 0 and cursor.at < len(data)):
            weight, count = _STATE.unpack(cursor.take(_STATE.size))
            weights.append(weight)
            rows.append(cursor.arcs(count))
    else:
        aligned = flags & 4 or version == 1
        cursor.take(-cursor.at % 16 if aligned else 0)
        heads = [cursor.numbers("<fIIII") for _ in range(states)]
        cursor.take(-cursor.at % 16 if aligned else 0)
        flat = cursor.arcs(arcs)
        limits.check("arcs", sum(head[2] for head in heads), "the number of arcs")
        weights = [head[0] for head in heads]
        rows = [flat[4 * first : 4 * (first + count)] for _, first, count, _, _ in heads]
    for state, (weight, row) in enumerate(zip(weights, rows, strict=True)):
        if weight not in (0, math.inf) or not _ONES.issuperset(row[2::4]):
            raise InputError(f"state {state} has a weight: {WEIGHTED}")
    if not -1 <= start < len(rows):
        raise InputError(f"the start state {start} is missing")
    finals = frozenset(state for state, weight in enumerate(weights) if weight == 0)
    table = Table(rows, finals, start) if start >= 0 else Table([[]], frozenset())
    return table, tables[0], tables[1]


def numbering(symbols: Sequence[str]) -> dict[str, int]:
    return {EPSILON: 0} | {symbol: n for n, symbol in enumerate(symbols, 1)}


def as_table(network: Network, numbers: Mapping[str, int]) -> Table:
    rows: list[list[int]] = [[] for _ in range(network.states)]
    for source, read, written, target in network.arcs:
        rows[source] += (numbers[read], numbers[written], 0, target)
    return Table(rows, network.finals)


def as_network(
    table: Table, inputs: Symbols, outputs: Symbols, alphabet: Sequence[str] = ()
) -> Network:
    def state(number: int) -> int:  # The start changes places with state 0.
        return 0 if number == table.start else table.start if number == 0 else number

    reads, writes = ({n: nfc(s) for n, s in t.items()} | {0: EPSILON} for t in (inputs, outputs))
    try:
        arcs = [
            (state(source), reads[read], writes[written], state(target))
            for source, row in enumerate(table.rows)
            for read, written, target in zip(row[0::4], row[1::4], row[3::4], strict=True)
        ]
    except KeyError as error:
        raise InputError(f"the label {error} is not in the symbol table") from error
    return Network(len(table.rows), arcs, map(state, table.finals), alphabet)


def write_binary(network: Network) -> bytes:
    """The network as a binary that carries its symbol table."""
    labels = {label for arc in network.arcs for label in arc[1:3]}
    numbers = numbering(sorted(labels.union(network.symbols) - {EPSILON}))
    nothing = next(
        n for n in ("<eps>", "<epsilon>", "@0@", "@_EPSILON_SYMBOL_@") if n not in numbers
    )
    return encode(as_table(network, numbers), {n: s or nothing for s, n in numbers.items()})
