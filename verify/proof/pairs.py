"""Machines as automata over pairs of symbols, and the paths that one has and another lacks."""

from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...specs.machines.arcs import ArcTable, Ints, check_packed, distances, offsets, ranked, spans
from ..openfst.bridge import least_acceptor

Row = list[tuple[int, int, int, int]]
"""A state's arcs: (input, output, weight, next state)."""


def _without_final_weights(table: ArcTable) -> ArcTable:
    """Final weights go on arcs into a new final state."""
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
        """`codes` has the place of each arc's symbol among the `labels`, where 0 is none."""
        self._size = len(labels)
        if not self._sort(table, codes):
            least = least_acceptor(replace(table, reads=codes).weighted(None, None))
            reads, writes, weights = labels[least.reads].T
            decoded = replace(least, reads=reads.astype(np.int32), writes=writes.astype(np.int32))
            self._sort(
                decoded.weighted(weights, np.zeros(len(least.finals), np.int64)), least.reads
            )
        self.bounds = offsets(self.table.sources, self.table.states)
        self.final = np.zeros(self.table.states + 1, bool)
        """The last entry, which -1 picks, is for no state."""
        self.final[self.table.finals] = True

    def _sort(self, table: ArcTable, codes: Ints) -> bool:
        """Returns whether the machine is deterministic."""
        keys = table.sources.astype(np.int64) * self._size + codes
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
        places = np.minimum(np.searchsorted(self.keys, keys), len(self.keys) - 1)
        return np.where(self.keys[places] == keys, self.table.targets[places], -1)

    @cached_property
    def rows(self) -> "Rows":
        return Rows(self.table)


class Rows(dict[int, Row]):
    """The arcs of the states that are asked for, from a table that is sorted by them."""

    def __init__(self, table: ArcTable) -> None:
        self._bounds = offsets(table.sources, table.states)
        self._arcs = np.stack([table.reads, table.writes, table.arc_weights(), table.targets], 1)

    def __missing__(self, state: int) -> Row:
        arcs = self._arcs[self._bounds[state] : self._bounds[state + 1]]
        self[state] = row = list(map(tuple, arcs.tolist()))
        return row


def pair_automata(one: ArcTable, other: ArcTable) -> tuple[PairAutomaton, PairAutomaton]:
    names = tuple(sorted({*one.names, *other.names}))
    tables = [_without_final_weights(table).in_names(names) for table in (one, other)]
    size = len(names)
    codes = np.concatenate([[0], *(t.reads.astype(np.int64) * size + t.writes for t in tables)])
    weights = np.zeros(1, np.int64)
    if any(table.weights is not None for table in tables):
        weights, places = ranked(np.concatenate([[0], *(t.arc_weights() for t in tables)]))
        weights, places = np.roll(weights, -places[0]), (places - places[0]) % len(weights)
        codes += places.astype(np.int64) * size**2
    used, codes = ranked(codes)
    labels = np.stack([used // size % size, used % size, weights[used // size**2]], 1)
    first, second = np.split(codes[1:].astype(np.int32), [len(tables[0])])
    return PairAutomaton(tables[0], first, labels), PairAutomaton(tables[1], second, labels)


class Excess(NamedTuple):
    """The paths of one automaton that another lacks, as a machine without useless states."""

    table: ArcTable
    pairs: Ints
    """For each state, those of the two; -1 once the second has no such path."""
    distances: Ints
    """For each state, the fewest inputs that are still to be read."""


def excess(one: PairAutomaton, other: PairAutomaton) -> Excess | None:
    """Walks the two together, all the states of one depth at a time."""
    width, targets = other.table.states + 1, one.table.targets
    numbers, levels, count = {1: 0}, [], 0  # A pair (p, q) has the key p * width + q + 1.
    frontier = np.array([1])
    while len(frontier):
        own, twins = frontier // width, frontier % width - 1
        arcs, sizes = (
            spans(one.bounds[own], one.bounds[own + 1]),
            np.diff(one.bounds[[own, own + 1]], axis=0)[0],
        )
        check_packed(count := count + len(arcs), "the number of arcs in a comparison")
        after = other.after(np.repeat(twins, sizes), one.codes[arcs])
        keys, places = np.unique(targets[arcs] * np.int64(width) + after + 1, return_inverse=True)
        known = len(numbers)
        found = np.array([numbers.setdefault(key, len(numbers)) for key in keys.tolist()], np.int32)
        sources = np.repeat(np.arange(known - len(frontier), known, dtype=np.int32), sizes)
        levels.append((sources, arcs.astype(np.int32), found[places]))
        frontier = keys[found >= known]
    keys = np.fromiter(numbers, np.int64)
    pairs = np.stack([keys // width, keys % width - 1], 1)
    finals = np.flatnonzero(one.final[pairs[:, 0]] & ~other.final[pairs[:, 1]])
    if not len(finals):
        return None
    sources, arcs, ends = map(np.concatenate, zip(*levels, strict=True))
    rest = distances(len(keys), sources, ends, finals, one.table.reads[arcs] > 0)
    live, number = rest[ends] >= 0, np.cumsum(rest >= 0, dtype=np.int32) - 1
    table = replace(
        one.table.taken(arcs[live]),
        states=int(number[-1]) + 1,
        sources=number[sources[live]],
        targets=number[ends[live]],
        finals=number[finals],
    )
    table = table.weighted(table.weights, np.zeros(len(finals), np.int64))
    return Excess(table, pairs[rest >= 0], rest[rest >= 0])
