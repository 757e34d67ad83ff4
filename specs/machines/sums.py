"""Machines in the log semiring, where the paths of a pair add up.

Everything else in phonocert takes the lightest path. The two agree where a pair has one path, so a
machine with log arcs is given that form when it is read or composed.
"""

import functools
import itertools
import math
from collections.abc import Collection
from contextlib import AbstractContextManager, suppress

import numpy as np

from .. import limits
from ..errors import LimitError
from ..graphs import Walk, coreachable
from .arcs import UNIT, ArcTable, in_units, ints
from .network import Network, from_table
from .paths import IDENTITY, UNKNOWN

_Rows = list[list[tuple[int, int, int, int]]]
"""For each state, its arcs as (input, output, weight, next state)."""
_Delay = tuple[tuple[int, ...], tuple[int, ...]]

_TOGETHER, _WAITING, _PARTED = range(3)
"""Two paths are the same so far; or the first has taken arcs that read nothing, and the second must
next read or end; or they differ."""
_LEAST_BUDGET, _BUDGET_AN_ARC = 100_000, 50
"""Neither search here need end, so each may take so many steps, and so many more for each arc."""


def _rows(table: ArcTable) -> _Rows:
    rows: _Rows = [[] for _ in range(table.states)]
    columns = (table.sources, table.reads, table.writes, table.arc_weights(), table.targets)
    for source, read, written, weight, target in zip(*(c.tolist() for c in columns), strict=True):
        rows[source].append((read, written, weight, target))
    return rows


def _delayed(delay: _Delay, one: int, other: int) -> _Delay | None:
    """What each of two paths is ahead by after writing a label; `None` if they disagree."""
    first = (*delay[0], one) if one else delay[0]
    second = (*delay[1], other) if other else delay[1]
    shared = min(len(first), len(second))
    return (first[shared:], second[shared:]) if first[:shared] == second[:shared] else None


def _has_two_paths(table: ArcTable) -> bool:
    """Run two copies on one input, and see whether they can part and still write one output."""
    table = table.trimmed().renamed(lambda name: UNKNOWN if name == IDENTITY else name)
    keys = table.sources.astype(np.int64) * len(table.names) + table.reads
    if table.reads.all() and len(np.unique(keys)) == len(keys):
        return False
    rows: list[dict[int, list[tuple[int, int]]]] = [{} for _ in range(table.states)]
    for source, row in enumerate(_rows(table)):
        for read, written, _, target in row:
            rows[source].setdefault(read, []).append((written, target))
    # A node has the two states, and how the two paths stand to each other.
    pairs = Walk[tuple[int, int, int]]("the paths of a machine", (0, 0, _TOGETHER))
    moves: list[list[tuple[int, int, int]]] = []
    for p, q, stage in pairs:
        found = [
            (x, y, (s, t, _TOGETHER if stage == _TOGETHER and m == n else _PARTED))
            for read, own in rows[p].items()
            if read or stage == _TOGETHER
            for m, (x, s) in enumerate(own)
            for n, (y, t) in enumerate(rows[q].get(read, ()))
        ]
        if stage == _PARTED:
            found += [(0, y, (p, t, _PARTED)) for y, t in rows[q].get(0, ())]
        waiting = _PARTED if stage == _PARTED else _WAITING
        found += [(x, 0, (s, q, waiting)) for x, s in rows[p].get(0, ())]
        moves.append([(x, y, pairs.visit(node)) for x, y, node in found])
    finals = table.endings()
    ends = {
        n
        for n, (p, q, stage) in enumerate(pairs.nodes)
        if stage != _TOGETHER and p in finals and q in finals
    }
    useful = coreachable(ends, [[target for _, _, target in row] for row in moves])
    walk = Walk[tuple[int, _Delay]]("the paths of a machine", (0, ((), ())))
    for node, delay in walk:
        if node in ends and delay == ((), ()):
            return True
        for x, y, target in moves[node]:
            if target in useful and (after := _delayed(delay, x, y)) is not None:
                walk.visit((target, after), "", 1 + len(after[0] + after[1]))
    return False


def _budget(table: ArcTable) -> AbstractContextManager[None]:
    return limits.at_most(arcs=_LEAST_BUDGET + _BUDGET_AN_ARC * len(table))


def is_unambiguous(table: ArcTable) -> bool:
    """Whether a machine without flags is known to have one path at most for each pair."""
    try:
        with _budget(table):
            return not _has_two_paths(table)
    except LimitError:
        return False


def _total(weights: Collection[float]) -> float:
    least = min(weights)
    return least - math.log(math.fsum(math.exp(least - weight) for weight in weights))


def _over_empty_arcs(rows: _Rows, start: int) -> dict[int, float]:
    """The total weight of the paths from a state to each other that read and write nothing.

    Raises `OverflowError` if a loop makes it infinite.
    """
    walk, arcs = Walk("the empty arcs of a machine", start), dict[tuple[int, int], float]()

    def add(source: int, target: int, weight: float) -> None:
        known = arcs.get((source, target))
        arcs[source, target] = weight if known is None else _total([known, weight])

    for state in walk:
        for read, written, weight, target in rows[state]:
            if not read and not written:
                walk.visit(target)
                add(state, target, weight / UNIT)
    limits.check("arcs", len(walk.nodes) * len(arcs), "the work of adding up paths")
    add(-1, start, 0.0)
    for middle in walk.nodes:  # Lehmann's algorithm: allow one more state inside the paths.
        if (loop := arcs.get((middle, middle), math.inf)) <= 0:
            raise OverflowError
        repeats = math.log(-math.expm1(-loop))
        into = [(source, w) for (source, target), w in arcs.items() if target == middle]
        onward = [(target, w) for (source, target), w in arcs.items() if source == middle]
        for (source, first), (target, second) in itertools.product(into, onward):
            add(source, target, first + repeats + second)
    return {target: weight for (source, target), weight in arcs.items() if source == -1}


def _determinized(table: ArcTable) -> ArcTable:
    """Mohri's subset construction in the log semiring, with each pair of labels as one symbol."""
    rows, endings = _rows(table.trimmed()), table.endings()
    closure = functools.cache(lambda state: _over_empty_arcs(rows, state))
    walk = Walk[frozenset[tuple[int, int]]]("a machine with log arcs", frozenset([(0, 0)]))
    arcs, finals = list[tuple[int, int, int, int, int]](), dict[int, int]()
    for source, residuals in enumerate(walk):
        ends, after = list[float](), dict[tuple[int, int], dict[int, list[float]]]()
        for first, residual in sorted(residuals):
            for state, distance in closure(first).items():
                so_far = residual / UNIT + distance
                if state in endings:
                    ends.append(so_far + endings[state] / UNIT)
                for read, written, weight, target in rows[state]:
                    if read or written:
                        reached = after.setdefault((read, written), {})
                        reached.setdefault(target, []).append(so_far + weight / UNIT)
        if ends:
            finals[source] = in_units(_total(ends))
        for label, reached in after.items():
            totals = {target: _total(weights) for target, weights in reached.items()}
            common = _total(totals.values())
            rest = frozenset((t, in_units(weight - common)) for t, weight in totals.items())
            arcs.append((source, *label, walk.visit(rest, "", len(rest)), in_units(common)))
    *columns, weights = np.array(arcs, np.int64).reshape(-1, 5).T
    sources, reads, writes, targets = (column.astype(np.int32) for column in columns)
    plain = ArcTable(len(walk.nodes), table.names, sources, reads, writes, targets, ints(finals))
    return plain.weighted(weights, np.array(list(finals.values()), np.int64))


def with_sums(network: Network) -> Network:
    """Return the network in a form in which each pair has one path, which weighs what all of its
    paths do together. If no such form is found, the weights of the result are unknown."""
    symbols = network.symbols if network.has_wildcards else network.alphabet
    with suppress(LimitError, OverflowError):
        if is_unambiguous(table := network.flagless):
            return network.with_semiring("log")
        with _budget(table):
            table = _determinized(table)
        if is_unambiguous(table):
            return from_table(table, symbols).with_semiring("log")
    return network.unweighted().with_semiring("unknown")
