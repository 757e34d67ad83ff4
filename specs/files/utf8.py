"""From a machine over the bytes of UTF-8 to one over characters.

pynini's stock alphabets hold over a million characters. Those that the machine treats alike
become a wildcard, found by following all byte sequences at once.
"""

import codecs
import functools
from collections import Counter
from collections.abc import Collection, Iterable, Iterator

from .. import limits
from ..errors import InputError
from ..graphs import Walk, coreachable
from ..machines.arcs import ArcTable
from ..machines.network import EPSILON, IDENTITY, UNKNOWN, Network
from ..machines.operations import Arcs
from ..words import Word
from .reading import NeedsInventoryError

WHOLE = "\0"
"""Starts a label that is a symbol in its own right. Any other is a byte, as a Latin-1 letter."""

_Due = tuple[range, ...]
"""The bytes that may come next, for each one that a character still lacks."""
_Template = tuple[str | int, ...]
"""An output: a label, or the index in the character of a byte that is copied."""
_Path = tuple[int, _Template, int]
"""(first state, output, last state)."""
_Paths = frozenset[tuple[_Path, int]]
"""Every path over the same bytes, with its least weight."""

_SELF = -1
_TAIL = range(0x80, 0xC0)
_SECOND = {
    0xE0: range(0xA0, 0xC0),
    0xED: range(0x80, 0xA0),
    0xF0: range(0x90, 0xC0),
    0xF4: range(0x80, 0x90),
}


@functools.cache
def _after(due: _Due, label: str) -> _Due | None:
    """One step of UTF-8's own automaton; `None` if the label cannot stand here."""
    if not label:
        return due
    byte = ord(label[0])
    if due:
        return due[1:] if byte in due[0] else None
    if byte < 0x80:
        return ()
    if not 0xC2 <= byte <= 0xF4:
        return None
    return (_SECOND.get(byte, _TAIL), *[_TAIL] * ((byte >= 0xE0) + (byte >= 0xF0)))


def _on_text(network: Network, side: int) -> tuple[bool, set[int], set[int]]:
    """For one side: whether all paths are text, the bytes of those that are, and their states
    between characters."""
    walk = Walk[tuple[int, _Due]]("the machine, read as text", (0, ()))
    valid, rows = True, []
    for state, due in walk:
        valid = valid and not (due and state in network.finals)
        rows.append(row := [])
        for read, moves in network.moves[state].items():
            for written, target in moves:
                label = (read, written)[side]
                if (after := _after(due, label)) is None:
                    valid = False
                else:
                    row.append((label, walk.visit((target, after))))
    ends = [n for n, (state, due) in enumerate(walk.nodes) if state in network.finals and not due]
    live = coreachable(ends, [[target for _, target in row] for row in rows])
    used = {ord(label[0]) for row in rows for label, target in row if label and target in live}
    return valid, used, {walk.nodes[n][0] for n in live if not walk.nodes[n][1]}


def survey(network: Network) -> tuple[bool, set[int]]:
    """Whether every path is UTF-8 on both sides, and the bytes above 127 on sides that are."""
    one, other = _on_text(network, 0), _on_text(network, 1)
    return one[0] and other[0], {byte for byte in one[1] | other[1] if byte > 127}


class _Behaviours:
    """What the machine does with each character, from all states at once."""

    def __init__(self, network: Network) -> None:
        self.moves = network.weighted_moves()
        self._start: _Paths = frozenset(((q, (), q), 0) for q in _on_text(network, 0)[2])
        self._counts = functools.cache(self._count)
        self._steps = functools.cache(self._step)

    def _lightest(self, paths: Iterable[tuple[_Path, int]], inside: bool) -> _Paths:
        """Each path with its least weight. `inside` a character, paths go on without reading."""
        found: dict[_Path, int] = {}
        pending = [(path, weight, 0) for path, weight in paths]
        for path, weight, steps in pending:
            if path in found and found[path] <= weight:
                continue
            found[path], (first, output, state) = weight, path
            if len(output) > 200:
                raise InputError(
                    "it can write without end inside a character, so it is no function"
                )
            if steps > len(found):
                raise InputError("it has a loop with a negative weight inside a character")
            for written, more, target in self.moves[state].get(EPSILON, ()) if inside else ():
                longer = (first, (*output, written) if written else output, target)
                pending.append((longer, weight + more, steps + 1))
        return frozenset(found.items())

    def _step(self, paths: _Paths, due: _Due, index: int, byte: int) -> tuple[_Paths, _Due] | None:
        label = chr(byte)
        if (after := _after(due, label)) is None:
            return None
        found = [
            (
                (first, (*output, index if out == label else out) if out else output, target),
                w + more,
            )
            for (first, output, state), w in paths
            for out, more, target in self.moves[state].get(label, ())
        ]
        if after:
            return self._lightest(found, True), after
        run = tuple(range(index + 1))

        def whole(output: _Template) -> _Template:
            at = output.index(0) if 0 in output else 0
            copied = output[at : at + len(run)] == run
            return (*output[:at], _SELF, *output[at + len(run) :]) if copied else output

        ended = (((first, whole(output), last), w) for (first, output, last), w in found)
        return self._lightest(ended, False), after

    def _next_bytes(
        self, paths: _Paths, due: _Due, index: int
    ) -> Iterator[tuple[int, _Paths, _Due]]:
        for byte in due[0] if due else range(1, 0xF5):
            if step := self._steps(paths, due, index, byte):
                yield byte, *step

    def _count(self, paths: _Paths, due: _Due, index: int) -> Counter[_Paths]:
        found = Counter[_Paths]()
        for _, after, still in self._next_bytes(paths, due, index):
            found.update(self._counts(after, still, index + 1) if still else [after])
        return found

    def usual(self) -> tuple[_Paths, int]:
        """What most characters do, and how many do something else."""
        counts = self._counts(self._start, (), 0)
        paths, most = counts.most_common(1)[0]
        return paths, counts.total() - most

    def unlike(self, usual: _Paths) -> Iterator[str]:
        pending: list[tuple[_Paths, _Due, bytes]] = [(self._start, (), b"")]
        for paths, due, data in pending:
            for byte, after, still in self._next_bytes(paths, due, len(data)):
                if not still and after != usual:
                    yield bytes([*data, byte]).decode()
                elif still and self._counts(after, still, len(data) + 1).keys() != {usual}:
                    pending.append((after, still, bytes([*data, byte])))

    def of(self, character: str) -> Iterator[tuple[int, Word, int, int]]:
        data, paths, due = character.encode().decode("latin-1"), self._start, ()
        for index, byte in enumerate(data):
            paths, due = self._steps(paths, due, index, ord(byte)) or (frozenset(), ())
        for (first, output, last), weight in paths:
            parts = ([s] if isinstance(s, str) else data if s < 0 else data[s] for s in output)
            yield first, tuple(label for part in parts for label in part), last, weight


def _decoded(held: bytes, output: Word, last: bool = False) -> tuple[Word, bytes]:
    """The characters that some labels complete, and the bytes left over. A byte that belongs to
    no character is a symbol such as <0xC3>, so that no output is lost."""
    decoder = codecs.getincrementaldecoder("utf-8")("surrogateescape")
    written = list(decoder.decode(held))
    for label in output:
        if len(label) == 1:
            written += decoder.decode(label.encode("latin-1"))
        else:
            written += [*decoder.decode(b"", True), label]
    written += decoder.decode(b"", last)
    symbols = (f"<0x{ord(s) - 0xDC00:02X}>" if "\udc80" <= s <= "\udcff" else s for s in written)
    return tuple(symbols), decoder.getstate()[0]


def characters(network: Network, wanted: Collection[str] = ()) -> tuple[ArcTable, Collection[str]]:
    """The machine over characters, and those characters that its wildcards do not cover.

    With `wanted`, it reads those characters alone.
    """
    behaviours = _Behaviours(network)
    usual, others = behaviours.usual()
    copies = [[s for s in output if isinstance(s, int)] for (_, output, _), _ in usual]
    if wanted:
        named, usual = set(wanted), frozenset()
    elif others <= limits.in_force()["alphabet"] and all(c in ([], [_SELF]) for c in copies):
        named = set(behaviours.unlike(usual))
    else:
        raise NeedsInventoryError(
            f"it tells {others:,} characters from the rest, too many to list; give --inventory "
            "with the segments that matter"
        )
    while True:  # A character that the machine writes is no longer covered by a wildcard.
        spelled = _spelled(network, behaviours, named, usual)
        written = {s for s in spelled.names if len(s) == 1}
        if not usual or written <= named:
            return spelled, named
        named |= written


def _spelled(network: Network, behaviours: _Behaviours, named: set[str], usual: _Paths) -> ArcTable:
    rows: list[list[tuple[str, Word, int, int]]] = [
        [
            (read, (written,) if written else (), target, weight)
            for read, moves in row.items()
            for written, weight, target in moves
            if len(read) != 1
        ]
        for row in behaviours.moves
    ]
    for character in named:
        for first, output, last, weight in behaviours.of(character):
            rows[first].append((character, output, last, weight))
    for (first, template, last), weight in usual:
        output = tuple(s if isinstance(s, str) else IDENTITY for s in template)
        rows[first].append((IDENTITY if IDENTITY in output else UNKNOWN, output, last, weight))
    walk = Walk[tuple[int, bytes]]("the machine, read as text", (0, b""))
    arcs, decoded, endings = Arcs(), functools.cache(_decoded), network.flagless.endings()
    for source, (state, held) in enumerate(walk):
        if state in endings:
            arcs.finish(source, decoded(held, (), True)[0], endings[state])
        for read, output, target, weight in sorted(rows[state]):
            written, rest = decoded(held, output)
            arcs.add(source, read, written, walk.visit((target, rest)), weight)
    return arcs.table(len(walk.nodes))
