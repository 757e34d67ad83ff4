"""Machines as automata over pairs of symbols, and the paths that one has and another lacks."""

import itertools
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ....specs.graphs import Numbering
from ....specs.machines.arcs import ArcTable, Ints, check_packed, ints, pair_codes, ranked, spans
from ...openfst.bridge import least_acceptor

_BLOCK = 64
"""The rows of so many states are made at once."""

Row = list[tuple[int, int, int, int]]
"""A state's arcs: (input, output, weight, next state)."""


def _without_final_weights(table: ArcTable) -> ArcTable:
    """Move the final weights onto arcs into a new final state."""
    if table.final_weights is None or not (heavy := table.final_weights != 0).any():
        return table
    sources = table.finals[heavy]
    nothing, finals = np.zeros_like(sources), np.append(table.finals[~heavy], table.states)
    longer = table.joined(sources, nothing, nothing + table.states, 1)
    weights = np.concatenate([table.arc_weights(), table.final_weights[heavy]])
    return replace(longer, finals=finals).weighted(weights, np.zeros(len(finals), np.int64))


class PairAutomaton:
    """A deterministic acceptor whose symbols are (input, output, weight). Its `table` has the arcs
    in the order of their `keys`."""

    def __init__(self, table: ArcTable, codes: Ints, labels: Ints) -> None:
        """`codes` has the index of each arc's symbol among the `labels`, where 0 is none."""
        self._size = len(labels)
        if not self._sort(table, codes):
            least = least_acceptor(replace(table, reads=codes).weighted(None, None))
            reads, writes, weights = labels[least.reads].T
            decoded = replace(least, reads=reads.astype(np.int32), writes=writes.astype(np.int32))
            ends = np.zeros(len(least.finals), np.int64)
            self._sort(decoded.weighted(weights, ends), least.reads)
        self.final = np.zeros(self.table.states + 1, bool)
        """The last entry, which -1 picks, is for no state."""
        self.final[self.table.finals] = True

    def _sort(self, table: ArcTable, codes: Ints) -> bool:
        """Returns whether the machine is deterministic."""
        keys = np.multiply(table.sources, self._size, dtype=np.int64)
        keys += codes
        if not (keys[:-1] < keys[1:]).all():
            order = np.argsort(keys, kind="stable")
            table, codes, keys = table.taken(order), codes[order], keys[order]
        self.table, self.codes, self.keys = table, codes, keys
        return bool(codes.all() and (keys[:-1] < keys[1:]).all())

    def after(self, states: Ints, codes: Ints) -> Ints:
        """Where each state goes on its symbol; -1 without an arc, or without a state."""
        if not len(self.keys):
            return np.full(len(states), -1)
        keys = states * self._size + codes
        indices = np.minimum(np.searchsorted(self.keys, keys), len(self.keys) - 1)
        return np.where(self.keys[indices] == keys, self.table.targets[indices], -1)


class Rows(dict[int, Row]):
    """The arcs of the states that are asked for, from a table that is sorted by them."""

    def __init__(self, table: ArcTable, inverted: bool = False) -> None:
        self._bounds, table = table.bounds, table.inverse() if inverted else table
        self._columns = table.reads, table.writes, table.arc_weights(), table.targets

    def __missing__(self, state: int) -> Row:
        first = state - state % _BLOCK
        bounds = self._bounds[first : first + _BLOCK + 1].tolist()
        columns = (column[bounds[0] : bounds[-1]].tolist() for column in self._columns)
        arcs: Row = list(zip(*columns, strict=True))
        for n, (begin, end) in enumerate(itertools.pairwise(bounds), first):
            self[n] = arcs[begin - bounds[0] : end - bounds[0]]
        return self[state]


def pair_automata(one: ArcTable, other: ArcTable) -> tuple[PairAutomaton, PairAutomaton]:
    names = tuple(sorted({*one.names, *other.names}))
    tables = [_without_final_weights(table).in_names(names) for table in (one, other)]
    size = len(names)
    codes = np.concatenate([ints([0]), *map(pair_codes, tables)])
    weights = np.zeros(1, np.int64)
    if any(table.weights is not None for table in tables):
        weights, indices = ranked(np.concatenate([[0], *(t.arc_weights() for t in tables)]))
        weights, indices = np.roll(weights, -indices[0]), (indices - indices[0]) % len(weights)
        codes = codes + indices.astype(np.int64) * size**2
    used, codes = ranked(codes)
    labels = np.stack([used // size % size, used % size, weights[used // size**2]], 1)
    first, second = np.split(codes[1:].astype(np.int32, copy=False), [len(tables[0])])
    return PairAutomaton(tables[0], first, labels), PairAutomaton(tables[1], second, labels)


class Excess(NamedTuple):
    """The paths of one automaton that another lacks, as a machine without useless states."""

    table: ArcTable
    pairs: Ints
    """For each state, those of the two; -1 once the second has no such path."""
    distances: Ints
    """For each state, the fewest inputs that are still to be read."""


def excess(one: PairAutomaton, other: PairAutomaton) -> Excess | None:
    """Walk two automata together along the paths of the first, all of one depth at a time."""
    width, count, done, levels = np.int64(other.table.states + 1), 0, 0, []
    found = Numbering(1)  # A pair of states is first × width + second + 1.
    while fresh := found.since(done):
        own, twins = np.divmod(np.array(fresh), width)
        begin, end = one.table.bounds[own], one.table.bounds[own + 1]
        arcs, sources = spans(begin, end), np.repeat(ints(range(len(fresh))), end - begin)
        check_packed(count := count + len(arcs), "the number of arcs in a comparison")
        after = other.after(twins[sources] - 1, one.codes[arcs])
        reached, indices = ranked(one.table.targets[arcs] * width + after + 1)
        targets = ints(map(found.number, reached.tolist()))[indices]
        levels.append((sources + done, arcs.astype(np.int32), targets))
        done += len(fresh)
    pairs: Ints = np.stack(np.divmod(np.array(found.since(0)), width), 1) - [0, 1]
    finals = np.flatnonzero(one.final[pairs[:, 0]] & ~other.final[pairs[:, 1]])
    if not len(finals):
        return None
    sources, arcs, targets = map(np.concatenate, zip(*levels, strict=True))
    table = one.table.taken(arcs).rewired(len(pairs), sources, targets, finals)
    rest = table.distances()
    table, number = table.taken(rest[targets] >= 0), np.cumsum(rest >= 0, dtype=np.int32) - 1
    columns = (number[column] for column in (table.sources, table.targets, finals))
    return Excess(table.rewired(int(number[-1]) + 1, *columns), pairs[rest >= 0], rest[rest >= 0])
