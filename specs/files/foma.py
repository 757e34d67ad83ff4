"""foma's binary format, which is text inside gzip. Unlike AT&T text, it keeps the alphabet."""

import gzip
import itertools
import re
from collections.abc import Iterable, Iterator

import numpy as np

from ..errors import InputError, LimitError
from ..machines.arcs import ArcTable, Ints, check_packed
from ..machines.network import EPSILON, IDENTITY, UNKNOWN, Network
from .binary import numbering
from .disk import PathLike
from .reading import Reading
from .symbols import Symbols, network_of, table_to_write

MAGIC = b"##foma-net 1.0##"
_SPECIAL = {0: EPSILON, 1: UNKNOWN, 2: IDENTITY}
_NET = re.compile(
    rb"##foma-net 1\.0##\n##props##\n([^\n]*)\n##sigma##\n(.*?)##states##\n", re.DOTALL
)
_BLOCK = 2**17
_DAMAGED = "the file is damaged or cut short"


def net_at(data: bytes, at: int) -> tuple[str, int]:
    """The name of the network that starts at a byte, and where it ends."""
    # One byte is found much sooner than several, and no arc has this one.
    after_arcs = data.find(b"#", data.find(b"##states##\n", at) + 10)
    end = data.find(b"\n##end##", max(after_arcs - 1, at))
    if end < 0 or not (found := _NET.match(data, at, end + 9)):
        raise InputError(f"{_DAMAGED}: the foma network at byte {at} is not whole")
    return b" ".join(found[1].split()[12:]).decode(errors="replace"), min(end + 9, len(data))


def _sigma(data: bytes) -> dict[int, str]:
    try:
        text = data.decode()
    except UnicodeDecodeError as error:
        raise InputError(f"{_DAMAGED}: its alphabet is not UTF-8") from error
    entries = re.findall(r"([0-9]{1,9}) (\n|[^\n]+)\n", text)
    sigma = {int(number): symbol for number, symbol in entries}
    if sum(len(n) + len(s) + 2 for n, s in entries) != len(text) or len(sigma) < len(entries):
        raise InputError(f"{_DAMAGED}: its alphabet is not a list of numbered symbols")
    return sigma | _SPECIAL


def _numbers(data: bytes) -> tuple[Ints, Ints]:
    """All the numbers of some lines, and how many each line has."""
    gaps = np.frombuffer(data.translate(None, b"0123456789-"), np.uint8)
    ends = np.flatnonzero(gaps == ord("\n"))
    if len(ends) + np.count_nonzero(gaps == ord(" ")) < len(gaps):
        raise ValueError("this is no number")
    numbers = np.fromstring(data, np.int64, sep=" ")
    if (
        not len(ends)
        or len(numbers) != ends[-1] + 1
        or not -2 < numbers.min() <= numbers.max() < 2**31
    ):
        raise ValueError("a number is missing or too large")
    return numbers, np.diff(ends, prepend=-1)


def _blocks(data: bytes, start: int, end: int) -> Iterator[bytes]:
    """Whole lines, so few at a time that their arrays stay in the processor's cache."""
    while start < end:
        stop = data.find(b"\n", start + _BLOCK, end) + 1 or end
        yield data[start:stop]
        start = stop


def _table(blocks: Iterable[bytes], states: int, lines: int, sigma: Symbols) -> ArcTable:
    """A line is (state, input, output, next state, final), without what the one before implies,
    and without an output that is the input. The last line has -1 in place of each."""
    names = tuple(sorted(set(sigma.values())))
    labels = np.full(max(sigma) + 2, -1, np.int32)  # The last is for -1, as in a line with no arc.
    labels[list(sigma)] = list(map(numbering(names[1:]).__getitem__, sigma.values()))
    columns, finals, owner, size = np.empty((4, lines), np.int32), [], np.int32(-1), 0
    for block in blocks:
        numbers, sizes = _numbers(block)
        if size + len(sizes) > lines or not 2 <= sizes.min() <= sizes.max() <= 5:
            raise ValueError("the lines are not those of the header")
        ends, opens = np.cumsum(sizes) - 1, sizes > 3
        firsts, at_target = ends - sizes + 1, ends - opens
        opening = np.flatnonzero(opens)
        owners, final = np.append(owner, numbers[firsts[opening]]), numbers[ends[opening]]
        sources, reads, writes, targets = columns[:, size : size + len(sizes)]
        sources[:], reads[:] = owners[np.cumsum(opens)], labels[numbers[firsts + opens]]
        writes[:], targets[:] = labels[numbers[at_target - 1]], numbers[at_target]
        if final.max(initial=0) > 1 or ((final < 0) & (owners[1:] >= 0)).any():
            raise ValueError("a state is neither final nor not")
        finals.append(owners[1:][final == 1].astype(np.int32))
        owner, size = owners[-1], size + len(sizes)
    if not finals or size != lines or owner != -1:
        raise ValueError("the lines are not those of the header")
    sources, reads, writes, targets = columns[:, :-1]
    table = ArcTable(states, names, sources, reads, writes, targets, np.concatenate(finals))
    highest = max(sources.max(initial=0), targets.max(initial=0))
    if highest >= states or min(sources.min(initial=0), table.finals.min(initial=0)) < 0:
        raise ValueError("a state is missing")
    table = table if targets.min(initial=0) >= 0 else table.taken(targets >= 0)
    if min(table.reads.min(initial=0), table.writes.min(initial=0)) < 0:
        raise ValueError("a symbol is missing")
    return table


def read_foma(
    source: PathLike, data: bytes, at: int, reading: Reading, by_hfst: bool = False
) -> Network:
    found = _NET.match(data, at, end := net_at(data, at)[1])
    assert found, "net_at has matched it"
    sigma, body = _sigma(found[2]), (found.end(), data.find(b"#", found.end(), end))
    try:
        states, lines = map(int, found[1].split()[2:4])
        if 4 * lines > body[1] - body[0]:
            raise ValueError("the file is too short for its lines")
        check_packed(lines)
        check_packed(states, "the number of states")
        check_packed(max(sigma), "the number of symbols")
        table = _table(_blocks(data, *body), states, lines, sigma)
    except LimitError:
        raise
    except (ValueError, IndexError, DeprecationWarning) as error:
        raise InputError(f"{_DAMAGED}: its arcs do not fit its counts or its alphabet") from error
    return network_of(source, reading, table, sigma.values(), by_hfst)


def write_foma(network: Network) -> bytes:
    if odd := [s for s in network.symbols if s != "\n" and re.search("[\0\n]", s)]:
        raise InputError(f"foma cannot hold the segment {odd[0]!r}")
    if network.has_weights or network.semiring == "unknown":
        raise InputError(
            "foma's format has no weights. Save as .hfst, .fst or .att to keep them, or give "
            "--ignore-weights to drop them"
        )
    table = table_to_write(network)
    named = table.used(table.reads, table.writes).union(network.symbols)
    names = (*_SPECIAL.values(), *sorted(named.difference(_SPECIAL.values()), key=str.encode))
    table, finals = table.in_names(names), table.endings()
    bounds, lines = table.bounds.tolist(), []
    arcs = np.stack([table.reads, table.writes, table.targets], 1)
    for state, span in enumerate(itertools.pairwise(bounds)):
        row = [f"{i} {o} {target}" for i, o, target in arcs[slice(*span)].tolist()] or ["-1 -1"]
        lines.append("\n".join([f"{state} {row[0]} {int(state in finals)}", *row[1:]]))
    # Wildcards in the alphabet would make foma add other machines' symbols to this one.
    sigma = [
        f"{n} {symbol or '@_EPSILON_SYMBOL_@'}"
        for n, symbol in enumerate(names)
        if network.has_wildcards or symbol not in (IDENTITY, UNKNOWN)
    ]
    size = int(np.maximum(np.diff(bounds), 1).sum()) + 1
    counts = f"{len(table)} {table.states} {size} {len(finals)}"
    head = [MAGIC.decode(), "##props##", f"2 {counts} -3 0 0 0 0 0 2 phonocert", "##sigma##"]
    text = "\n".join([*head, *sigma, "##states##", *lines, "-1 -1 -1 -1 -1", "##end##", ""])
    return gzip.compress(text.encode(), 1, mtime=0)
