"""Whether two networks are one machine, apart from how their states and arcs are numbered."""

import numpy as np

from ....specs.machines.arcs import ArcTable, Ints, ints, spans
from ....specs.machines.network import Network

_AT_ONCE = 2**13
"""So many states are matched together. Their arrays then stay in the processor's cache."""


def _leaving(table: ArcTable, states: Ints) -> tuple[Ints, list[Ints]]:
    """Sort each state's arcs by their labels. Return where they lead, and all else about them."""
    begin, end = table.bounds[states], table.bounds[states + 1]
    arcs, size = spans(begin, end), len(table.names)
    rows = np.repeat(np.arange(len(states), dtype=np.int64), end - begin)
    keys = (rows * size + table.reads[arcs]) * size + table.writes[arcs]
    arcs = arcs[order := np.argsort(keys, kind="stable")]
    weights = ints(()) if table.weights is None else table.weights[arcs]
    return table.targets[arcs], [keys[order], weights]


def _endings(table: ArcTable) -> Ints:
    """For each state, its final weight, or else a number that is no weight."""
    endings = np.full(table.states, np.iinfo(np.int64).max)
    endings[table.finals] = table.ending_weights()
    return endings


def _tables_match(one: ArcTable, other: ArcTable) -> bool:
    """Give each state of the first a partner in the second, breadth first. Partners must end
    alike, and have the same arcs into states that are partners again."""
    names = tuple(sorted({*one.names, *other.names}))
    one, other = one.in_names(names).by_source(), other.in_names(names).by_source()
    columns = ("targets", "sources", "reads", "writes", "weights", "finals", "final_weights")
    if all(np.array_equal(getattr(one, c), getattr(other, c)) for c in columns):
        return True  # A long chain of states would be slow to walk.
    partners, queue = np.full(one.states, -1, np.int32), ints([0])
    partners[0], endings = 0, (_endings(one), _endings(other))
    while len(states := queue[:_AT_ONCE]):
        (ours, own), (theirs, others) = _leaving(one, states), _leaving(other, partners[states])
        same_ends = (endings[0][states] == endings[1][partners[states]]).all()
        if not (same_ends and all(map(np.array_equal, own, others))):
            return False
        fresh = np.flatnonzero(partners[ours] < 0)
        reached, firsts = np.unique(ours[fresh], return_index=True)
        partners[reached] = theirs[fresh[firsts]]
        if (partners[ours] != theirs).any():
            return False
        queue = np.concatenate([queue[_AT_ONCE:], reached])
    return True


def same_paths(one: Network, other: Network) -> bool:
    """True only if the two have the same paths, with the same labels and weights. If their
    wildcards are spelled out in the same way, the arcs as they were stored already show that."""
    if one.has_flags != other.has_flags:
        return False
    if one.source and other.source and one.source[1] == other.source[1]:
        return _tables_match(one.source[0], other.source[0])
    return _tables_match(one.table, other.table)
