"""Calls into OpenFst. Each is sized first, since OpenFst aborts when memory runs out and
does not answer Ctrl-C."""

import mmap
from collections import Counter
from typing import Any

from ...specs import limits
from ...specs.errors import LimitError, require
from ...specs.files.binary import Table, decode_whole, encode

_BYTES_AN_ARC = 200
"""A generous bound on what composing and copying back take."""


def pynini() -> Any:
    return require("pynini", "conda install -c conda-forge pynini (or pip, on Linux x86-64)")


def _by_label(table: Table, side: int) -> list[dict[int, list[int]]]:
    rows: list[dict[int, list[int]]] = []
    for row in table.rows:
        rows.append(targets := {})
        for label, target in zip(row[side::4], row[3::4], strict=True):
            targets.setdefault(label, []).append(target)
    return rows


def _composed_size(first: Table, second: Table) -> int:
    """A bound on the arcs of a composition: a rough one if that will do, or else a count."""
    written, read = Counter[int](), Counter[int]()
    for row in first.rows:
        written.update(row[1::4])
    for row in second.rows:
        read.update(row[0::4])
    size = sum(count * read[label] for label, count in written.items() if label)
    size += written[0] * len(second.rows) + read[0] * len(first.rows)
    most = limits.in_force()["arcs"]
    if size <= most // 4:
        return size
    ones, others = _by_label(first, 1), _by_label(second, 0)
    size, pairs = 0, [(first.start, second.start)]
    seen = set(pairs)
    for p, q in pairs:
        one, other = ones[p], others[q]
        size += sum([len(ends) * len(other.get(label, ())) for label, ends in one.items() if label])
        size += len(one.get(0, ())) + len(other.get(0, ()))
        if size > most:
            break
        found = {
            (a, b)
            for label, ends in one.items()
            if label
            for a in ends
            for b in other.get(label, ())
        }
        found.update((a, q) for a in one.get(0, ()))
        found.update((p, b) for b in other.get(0, ()))
        pairs += found - seen
        seen |= found
    return size


def _reserve(arcs: int) -> None:
    try:
        mmap.mmap(-1, _BYTES_AN_ARC * arcs + 2**24).close()
    except (OSError, MemoryError) as error:
        raise LimitError(f"there is not enough memory for a machine of {arcs:,} arcs") from error


def compose_tables(first: Table, second: Table, size: int | None = None) -> Table:
    """The composition, with only the states that lie on a full path. `size` is a bound on its
    arcs, if one is known."""
    library = pynini()
    if size is None or size > limits.in_force()["arcs"] // 4:
        size = _composed_size(first, second)
    limits.check("arcs", size, "the number of arcs in a composition of two machines")
    _reserve(size + sum(len(row) // 4 for table in (first, second) for row in table.rows))
    one = library.Fst.read_from_string(encode(first)).arcsort("olabel")
    other = library.Fst.read_from_string(encode(second)).arcsort("ilabel")
    return decode_whole(library.compose(one, other).write_to_string()).table
