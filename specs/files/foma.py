"""foma's binary format, which is text inside gzip. Unlike AT&T text, it keeps the alphabet."""

import gzip
import re
from collections.abc import Iterator

from .. import limits
from ..errors import InputError
from ..machines.network import EPSILON, IDENTITY, UNKNOWN, Arc, Network
from .disk import PathLike
from .reading import Reading
from .symbols import network_of

MAGIC = b"##foma-net 1.0##"
_SPECIAL = {0: EPSILON, 1: UNKNOWN, 2: IDENTITY}
_NET = re.compile(
    rb"##foma-net 1\.0##\n##props##\n([^\n]*)\n##sigma##\n(.*?)##states##\n([-0-9 \n]*)"
    rb"(?:##cmatrix##\n[-0-9\n]*)?##end##\n?",
    re.DOTALL,
)
_DAMAGED = "the file is damaged or cut short"


def net_at(data: bytes, at: int) -> tuple[str, int]:
    """The name of the network that starts at a byte, and where it ends."""
    end = data.find(b"\n##end##", at)
    if end < 0 or not (found := _NET.match(data, at, end + 9)):
        raise InputError(f"{_DAMAGED}: the foma network at byte {at} is not whole")
    return b" ".join(found[1].split()[12:]).decode(errors="replace"), found.end()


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


def _lines(data: bytes) -> Iterator[tuple[int, int, int, int, int]]:
    """(state, input, output, next state, final). A line leaves out what the one before implies."""
    state = final = -1
    for line in data.splitlines():
        numbers = list(map(int, line.split()))
        if len(numbers) > 3:
            state, *numbers, final = numbers
        if len(numbers) not in (2, 3):
            raise ValueError(line)
        yield state, numbers[0], numbers[-2], numbers[-1], final


def read_foma(source: PathLike, data: bytes, at: int, reading: Reading) -> Network:
    found = _NET.match(data, at, net_at(data, at)[1])
    assert found, "net_at has matched it"
    sigma = _sigma(found[2])
    limits.check("arcs", found[3].count(b"\n"), "the number of arcs")
    try:
        states, lines = map(int, found[1].split()[2:4])
        *rows, last = _lines(found[3])
        if last[0] != -1 or len(rows) + 1 != lines or not all(r[4] in (0, 1) for r in rows):
            raise ValueError(last)
        arcs: list[Arc] = [(s, sigma[i], sigma[o], t) for s, i, o, t, _ in rows if t != -1]
    except (ValueError, KeyError) as error:
        raise InputError(f"{_DAMAGED}: its arcs do not fit its counts or its alphabet") from error
    finals = {row[0] for row in rows if row[4]}
    return network_of(source, reading, states, arcs, finals, sigma.values())


def write_foma(network: Network) -> bytes:
    if odd := [s for s in network.symbols if s != "\n" and re.search("[\0\n]", s)]:
        raise InputError(f"foma cannot hold the segment {odd[0]!r}")
    ordered = sorted(network.symbols, key=str.encode)
    numbers = {symbol: n for n, symbol in enumerate([*_SPECIAL.values(), *ordered])}
    rows: list[list[str]] = [[] for _ in range(network.states)]
    for source, read, written, target in network.arcs:
        rows[source].append(f"{numbers[read]} {numbers[written]} {target}")
    lines = []
    for state, row in enumerate(rows):
        first = row[0] if row else "-1 -1"
        lines += [f"{state} {first} {int(state in network.finals)}", *row[1:]]
    # Wildcards in the alphabet would make foma add other machines' symbols to this one.
    sigma = [
        f"{n} {symbol or '@_EPSILON_SYMBOL_@'}"
        for symbol, n in numbers.items()
        if network.has_wildcards or symbol not in (IDENTITY, UNKNOWN)
    ]
    counts = f"{len(network.arcs)} {network.states} {len(lines) + 1} {len(network.finals)}"
    head = [MAGIC.decode(), "##props##", f"2 {counts} -3 0 0 0 0 0 2 phonocert", "##sigma##"]
    text = "\n".join([*head, *sigma, "##states##", *lines, "-1 -1 -1 -1 -1", "##end##", ""])
    return gzip.compress(text.encode(), 1, mtime=0)
