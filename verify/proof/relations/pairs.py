"""Machines as automata over pairs of symbols, and the paths that one has and another lacks."""

import itertools
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ....specs.machines.arcs import (
    ArcTable,
    Ints,
    check_packed,
    distances,
    ints,
    offsets,
    pair_codes,
    ranked,
    spans,
)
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
            self._sort(
                decoded.weighted(weights, np.zeros(len(least.finals), np.int64)), least.reads
            )
        self.bounds = offsets(self.table.sources, self.table.states)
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

    def after(self, states: Ints, codes: Ints, guesses: Ints) -> Ints:
        """Where each state goes on its symbol; -1 without an arc, or without a state. `guesses` are
        the indices of the arcs in their rows, if the machine is like the one they come from."""
        if not len(self.keys):
            return np.full(len(states), -1)
        keys, last = states * self._size + codes, len(self.keys) - 1
        indices = np.minimum(self.bounds[states] + guesses, last)
        missed = np.flatnonzero(self.keys[indices] != keys)
        indices[missed] = np.minimum(np.searchsorted(self.keys, keys[missed]), last)
        found = self.table.targets[indices]
        found[missed[self.keys[indices[missed]] != keys[missed]]] = -1
        return found

    @cached_property
    def rows(self) -> "Rows":
        return Rows(self.table)


class Rows(dict[int, Row]):
    """The arcs of the states that are asked for, from a table that is sorted by them."""

    def __init__(self, table: ArcTable) -> None:
        self._bounds = offsets(table.sources, table.states)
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


class _Numbering:
    """Numbers pairs of states as they are met. Most states meet only one other."""

    def __init__(self, states: int) -> None:
        self._numbers, self._twins = np.full(states, -1, np.int32), np.zeros(states, np.int32)
        self._further: dict[tuple[int, int], int] = {}
        self.size = 0

    def __call__(self, states: Ints, twins: Ints) -> tuple[Ints, Ints]:
        """The number of each pair, and the new pairs in the order of their numbers."""
        unmet = np.flatnonzero(self._numbers[states] < 0)
        self._numbers[states[unmet]] = unmet
        first = unmet[self._numbers[states[unmet]] == unmet]
        self._numbers[states[first]] = np.arange(self.size, self.size + len(first))
        self._twins[states[first]] = twins[first]
        self.size += len(first)
        numbers, fresh = self._numbers[states], []
        others = np.flatnonzero(self._twins[states] != twins)
        keys, indices = np.unique(
            states[others].astype(np.int64) << 32 | twins[others] + 1, return_inverse=True
        )
        pairs = list(zip((keys >> 32).tolist(), ((keys & 2**32 - 1) - 1).tolist(), strict=True))
        for pair in pairs:
            if self._further.setdefault(pair, self.size) == self.size:
                self.size += 1
                fresh.append(pair)
        numbers[others] = ints(map(self._further.__getitem__, pairs))[indices]
        new = np.stack([states[first], twins[first]], 1)
        return numbers, np.concatenate([new, np.array(fresh, np.int64).reshape(-1, 2)])


def excess(one: PairAutomaton, other: PairAutomaton) -> Excess | None:
    """Walk two automata together along the paths of the first, all of one depth at a time."""
    numbering, count, levels = _Numbering(one.table.states), 0, []
    found = [numbering(ints([0]), ints([0]))[1]]
    while len(found[-1]):
        own, twins = found[-1].T
        begin, end = one.bounds[own], one.bounds[own + 1]
        arcs, sizes = spans(begin, end), end - begin
        check_packed(count := count + len(arcs), "the number of arcs in a comparison")
        sources = np.arange(numbering.size - len(own), numbering.size, dtype=np.int32)
        guesses = arcs - np.repeat(begin, sizes)
        after = other.after(np.repeat(twins, sizes), one.codes[arcs], guesses)
        targets, fresh = numbering(one.table.targets[arcs], after)
        levels.append((np.repeat(sources, sizes), arcs.astype(np.int32), targets))
        found.append(fresh)
    pairs = np.concatenate(found)
    finals = np.flatnonzero(one.final[pairs[:, 0]] & ~other.final[pairs[:, 1]])
    if not len(finals):
        return None
    sources, arcs, ends = map(np.concatenate, zip(*levels, strict=True))
    rest = distances(len(pairs), sources, ends, finals, one.table.reads[arcs] > 0)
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
