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
from ..words import Pair, delay
from .arcs import EPSILON, UNIT, ArcTable, Label, in_units
from .network import Network, from_table
from .operations import Arcs
from .paths import IDENTITY, UNKNOWN, Paths

_TOGETHER, _WAITING, _PARTED = range(3)
"""Two paths are the same so far; or the first has taken arcs that read nothing, and the second must
next read or end; or they differ."""
_LEAST_BUDGET, _BUDGET_AN_ARC = 100_000, 50
"""Neither search here need end, so each may take so many steps, and so many more for each arc."""


def _has_two_paths(table: ArcTable) -> bool:
    """Run two copies on one input, and see whether they can part and still write one output."""
    table = table.trimmed().renamed(lambda name: UNKNOWN if name == IDENTITY else name)
    keys = table.sources.astype(np.int64) * len(table.names) + table.reads
    if table.reads.all() and len(np.unique(keys)) == len(keys):
        return False
    paths = Paths(table)
    # A node has the two states, and how the two paths stand to each other.
    pairs = Walk[tuple[int, int, int]]("the paths of a machine", (0, 0, _TOGETHER))
    moves: list[list[tuple[str, str, int]]] = []
    for p, q, stage in pairs:
        first, second = paths.row(p), paths.row(q)
        found = [
            (x, y, (s, t, _TOGETHER if stage == _TOGETHER and m == n else _PARTED))
            for read, own in first.items()
            if read or stage == _TOGETHER
            for m, (x, _, s) in enumerate(own)
            for n, (y, _, t) in enumerate(second.get(read, ()))
        ]
        if stage == _PARTED:
            found += [(EPSILON, y, (p, t, _PARTED)) for y, _, t in second.get(EPSILON, ())]
        waiting = _PARTED if stage == _PARTED else _WAITING
        found += [(x, EPSILON, (s, q, waiting)) for x, _, s in first.get(EPSILON, ())]
        moves.append([(x, y, pairs.visit(node)) for x, y, node in found])
    finals = table.endings()
    ends = {
        n
        for n, (p, q, stage) in enumerate(pairs.nodes)
        if stage != _TOGETHER and p in finals and q in finals
    }
    useful = coreachable(ends, [[target for _, _, target in row] for row in moves])
    walk = Walk[tuple[int, Pair]]("the paths of a machine", (0, ((), ())))
    for node, (ahead, behind) in walk:
        if node in ends and not ahead and not behind:
            return True
        for x, y, target in moves[node]:
            after = delay((*ahead, x) if x else ahead, (*behind, y) if y else behind)
            if target in useful and not all(after):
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


def _over_empty_arcs(paths: Paths, start: int) -> dict[int, float]:
    """The total weight of the paths from a state to each other that read and write nothing.

    Raises `OverflowError` if a loop makes it infinite.
    """
    walk, arcs = Walk("the empty arcs of a machine", start), dict[tuple[int, int], float]()

    def add(source: int, target: int, weight: float) -> None:
        known = arcs.get((source, target))
        arcs[source, target] = weight if known is None else _total([known, weight])

    for state in walk:
        for written, weight, target in paths.row(state).get(EPSILON, ()):
            if not written:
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
    paths, endings = Paths(table.trimmed()), table.endings()
    closure = functools.cache(lambda state: _over_empty_arcs(paths, state))
    walk = Walk[frozenset[tuple[int, int]]]("a machine with log arcs", frozenset([(0, 0)]))
    arcs = Arcs()
    for source, residuals in enumerate(walk):
        ends, after = list[float](), dict[Label, dict[int, list[float]]]()
        for first, residual in sorted(residuals):
            for state, distance in closure(first).items():
                so_far = residual / UNIT + distance
                if state in endings:
                    ends.append(so_far + endings[state] / UNIT)
                for read, moves in paths.row(state).items():
                    for written, weight, target in moves:
                        if read or written:
                            reached = after.setdefault((read, written), {})
                            reached.setdefault(target, []).append(so_far + weight / UNIT)
        if ends:
            arcs.finish(source, (), in_units(_total(ends)))
        for (read, written), reached in after.items():
            totals = {target: _total(weights) for target, weights in reached.items()}
            common = _total(totals.values())
            rest = frozenset((t, in_units(weight - common)) for t, weight in totals.items())
            arcs.add(source, read, (written,), walk.visit(rest, "", len(rest)), in_units(common))
    return arcs.table(len(walk.nodes))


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
