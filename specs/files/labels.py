"""What the label numbers of an OpenFst machine mean: table entries, characters or bytes."""

import codecs
from collections.abc import Collection, Iterator

from .. import limits
from ..errors import InputError, note
from ..graphs import Walk
from ..machines.network import EPSILON, Arc, Network, shrunk
from ..segments import nfc
from ..words import Word
from .binary import Symbols, as_network, decode

_BYTE = 0x100000  # Until they are decoded, bytes stand as characters of a private plane.


def read_binary(
    data: bytes,
    tables: tuple[Symbols | None, Symbols | None] = (None, None),
    *,
    generated: Symbols | None = None,
    inventory: Collection[str] = (),
    beside: Collection[str] = (),
) -> Network:
    """Read a binary by its own symbol tables, by the given ones, or as pynini spells strings.

    `generated` names pynini's bracketed symbols. An `inventory` says which sequences of
    characters are single segments. The segments of a machine `beside` this one serve as the
    inventory only if one is needed.
    """
    table, inputs, outputs = decode(data)
    inputs, outputs = inputs or tables[0], outputs or tables[1]
    if side := inputs or outputs:
        network = as_network(table, inputs or side, outputs or side)
        if network.has_wildcards:  # They stand for what is not in the table, used or not.
            known = [nfc(symbol) for number, symbol in side.items() if number]
            network = Network(network.states, network.arcs, network.finals, known)
        return network
    labels = {label for row in table.rows for label in (*row[0::4], *row[1::4])} - {0}
    generated = generated or {}
    plain = labels.difference(generated)
    if (
        any(not 0 < n < 0xF0000 or 0xD800 <= n < 0xE000 for n in plain)
        or 0 < max(plain, default=0) < 32
    ):
        raise InputError(
            "it has no symbol table, and its labels are not characters; give --symbols"
        )
    is_bytes = max(plain, default=0) < 256 and any(0x80 <= n < 0xC0 for n in plain)
    every_byte = is_bytes and 0xFF in plain  # No UTF-8 text has that one.
    long = {s for s in beside if len(s) > 1}.difference(generated.values())
    if not inventory and beside and (every_byte or long):
        note("a machine has no symbol table, so it is read over the segments of the other one")
        inventory = beside
    elif every_byte and not inventory:
        raise InputError("it ranges over all bytes, so it can only be read over an inventory")
    elif not every_byte and any(n < 32 for n in plain):
        note("the machine has no symbol table, so its labels are read as character codes")
    stand_ins = {n: chr(_BYTE + n) if is_bytes and n > 127 else chr(n) for n in plain}
    symbols = stand_ins | dict(generated)
    network = as_network(table, symbols, symbols)
    return _Speller(network, inventory).network() if is_bytes or inventory else network


def _bytes(label: str) -> bytes:
    return bytes([ord(label[0]) - _BYTE]) if ord(label[0]) > _BYTE else label.encode()


def _text(held: Word) -> tuple[str, Word] | None:
    """The characters that some labels spell, and the bytes left over; `None` if they are
    invalid."""
    text, data = "", b""
    decoder = codecs.getincrementaldecoder("utf-8")()
    try:
        for label in held:
            text += decoder.decode(_bytes(label))
            data = decoder.getstate()[0]
    except UnicodeDecodeError:
        return None
    return text, held[len(held) - len(data) :]


class _Speller:
    """Regroups the labels on both sides of a network into segments."""

    def __init__(self, network: Network, inventory: Collection[str]) -> None:
        self._source = network
        self._inventory = {nfc(segment) for segment in inventory}
        self._starts = {s[:n] for s in self._inventory for n in range(1, len(s))}
        spelled = [segment.encode() for segment in self._inventory]
        self._byte_starts = {data[:n] for data in spelled for n in range(1, len(data))}

    def _reads(self, held: Word) -> Iterator[tuple[str, Word]]:
        """The ways to go on: a segment is complete, or more labels are needed."""
        if (spelled := _text(held)) is not None:
            text, rest = spelled
            if not rest and (text in self._inventory or not self._inventory):
                yield nfc(text), ()
            if b"".join(map(_bytes, held)) in self._byte_starts or (rest and not self._inventory):
                yield EPSILON, held

    def _writes(self, held: Word, last: bool) -> tuple[Word, Word] | None:
        """The segments that are certain by longest match, and the labels still held."""
        spelled = _text(held)
        if spelled is None or (last and spelled[1]):
            return None
        text, rest = spelled
        written = []
        while text and (last or text not in self._starts):
            size = next((n for n in range(len(text), 0, -1) if text[:n] in self._inventory), 1)
            size = len(held[-1]) if text == held[-1] else size  # A generated symbol is whole.
            written.append(nfc(text[:size]))
            text = text[size:]
        return tuple(written), (*text, *rest)

    def network(self) -> Network:
        # A node is (state, input held, output held, output due); state -1 is the end.
        walk = Walk[tuple[int, Word, Word, Word]]("the machine, read as text", (0, (), (), ()))
        arcs: list[Arc] = []
        segments: set[str] = set()

        def add(source: int, read: str, state: int, heard: Word, due: tuple[Word, Word]) -> None:
            target = walk.visit((state, heard, due[1], due[0][1:]))
            arcs.append((source, read, due[0][0] if due[0] else EPSILON, target))
            segments.add(read)
            limits.check("alphabet", len(segments), "without an inventory, the number of segments")

        for source, (state, heard, held, due) in enumerate(walk):
            if due:
                add(source, EPSILON, state, heard, (due, held))
            elif state >= 0:
                if state in self._source.finals and not heard and (end := self._writes(held, True)):
                    add(source, EPSILON, -1, (), end)
                for label, moves in self._source.moves[state].items():
                    ways = list(self._reads((*heard, label))) if label else [(EPSILON, heard)]
                    for written, target in moves if ways else ():
                        if writes := self._writes((*held, written) if written else held, False):
                            for read, rest in ways:
                                add(source, read, target, rest, writes)
        finals = [n for n, node in enumerate(walk.nodes) if node == (-1, (), (), ())]
        return shrunk(Network(len(walk.nodes), arcs, finals))
