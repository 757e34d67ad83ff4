"""The paths of one machine whose pairs another lacks, and where they leave it."""

import itertools
import math
from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ...specs.errors import LimitError
from ...specs.machines.arcs import ArcTable, Ints, distances, ints, offsets, ranked, spans
from ...specs.machines.flags import eliminated
from ...specs.machines.paths import Paths
from ...specs.words import Word
from ..openfst.bridge import least_acceptor
from .following import Chase, Terms
from .relations import Sides, inputs_in_order, room

_EASY_STATES = 200


class Losses(NamedTuple):
    """A path of the `table` leaves the other machine just once, at an exit. Arcs that do the same
    from there on are one exit."""

    table: ArcTable
    exits: Ints
    """For each arc, its exit or -1."""
    exact: bool
    """If not, some of these pairs may be the other machine's too."""
    flags: bool

    def through(self, exits: Collection[int] | None = None) -> ArcTable:
        kept = self.table if exits is None else self.table.taken(np.isin(self.exits, [-1, *exits]))
        return eliminated(kept) if self.flags else kept

    def first_words(self) -> Iterator[tuple[int, Word]]:
        """For each exit a short input that takes it, the shortest first. Flags are not obeyed."""
        table, counts = self.table, self.table.reads > 0
        behind = distances(table.states, table.targets, table.sources, ints([0]), counts)
        ahead = distances(table.states, table.sources, table.targets, table.finals, counts)
        arcs = np.flatnonzero((self.exits >= 0) & (ahead[table.targets] >= 0))
        lengths = (behind[table.sources] + counts + ahead[table.targets])[arcs]
        arcs = arcs[np.argsort(lengths, kind="stable")]
        arcs = arcs[np.sort(np.unique(self.exits[arcs], return_index=True)[1])]
        turned = replace(table, sources=table.targets, targets=table.sources)
        back, on = _Descent(turned, behind, {0}), _Descent(table, ahead, table.endings())
        for arc in arcs.tolist():
            labels = [*back(table.sources[arc])[::-1], table.reads[arc], *on(table.targets[arc])]
            yield int(self.exits[arc]), tuple(table.names[label] for label in labels if label)


class _Descent:
    """Gives the inputs on a shortest way from a state to an end."""

    def __init__(self, table: ArcTable, rest: Ints, ends: Collection[int]) -> None:
        shorter = rest[table.sources] == rest[table.targets] + (table.reads > 0)
        self._table = table.taken(shorter & (rest[table.targets] >= 0)).by_source()
        self._bounds, self._ends = offsets(self._table.sources, table.states), ends

    def __call__(self, start: Any) -> list[int]:
        table, ways = self._table, {int(start): list[int]()}
        for state in (queue := [int(start)]):
            if state in self._ends:
                break
            span = slice(self._bounds[state], self._bounds[state + 1])
            for read, target in zip(
                table.reads[span].tolist(), table.targets[span].tolist(), strict=True
            ):
                if target not in ways:
                    ways[target] = [*ways[state], read]
                    queue.append(target)
        return next(way for state, way in ways.items() if state in self._ends)


def _with_exits(table: ArcTable, left: Ints, states: Ints, exact: bool, flags: bool) -> Losses:
    """`left` says for each state whether the other machine has dropped out, and `states` what it is
    in its own machine. A path that is never left takes an exit when it ends."""
    table = table.weighted(None, None)
    staying = table.finals[~left[table.finals]]
    nothing = np.zeros_like(staying)
    longer = table.joined(staying, nothing, nothing + table.states, 1)
    longer = replace(longer, finals=np.append(table.finals[left[table.finals]], table.states))
    left, size = np.append(left, True), np.int64(len(table.names))
    leaving = np.flatnonzero(~left[longer.sources] & left[longer.targets])
    where = np.concatenate([states[table.targets], states[staying]])[leaving]
    exits = np.full(len(longer), -1)
    exits[leaving] = ranked((where * size + longer.reads[leaving]) * size + longer.writes[leaving])[
        1
    ]
    return Losses(longer, exits, exact, flags)


def _lost(chase: Chase, most: int, flags: bool) -> Losses | None:
    if not len(finals := ints(chase.failures(most))):
        return None
    own, states = chase.excess.table, ints(state for state, _ in chase.nodes)
    sources, places, targets = np.array(chase.arcs, np.int32).reshape(-1, 3).T
    table = own.taken(offsets(own.sources, own.states)[states[sources]] + places)
    table = replace(table, states=len(states), sources=sources, targets=targets, finals=finals)
    live = distances(table.states, sources, targets, finals, table.reads > 0) >= 0
    left = np.array([not places for _, places in chase.nodes])
    exact = not live[list(chase.cut)].any()
    return _with_exits(
        table.taken(live[targets]), left, chase.excess.pairs[states, 0], exact and not flags, flags
    )


def losses(sides: Sides, side: int) -> Losses | None:
    """`None` if there are none."""
    if (excess := sides.excesses.get(side)) is None:
        return None
    pairs = excess.pairs
    found = _with_exits(excess.table, pairs[:, 1] < 0, pairs[:, 0], False, sides.flags)
    for delay in sides.delays(side)[: None if excess.table.states < _EASY_STATES else 4]:
        try:
            found = _lost(sides.chase(side, Terms(delay), exactly=True), room() // 2, sides.flags)
        except LimitError:
            break
        if found is None or found.exact or sides.flags:
            break
    return found


class Inputs:
    """The words that some machines read."""

    def __init__(self, tables: Sequence[ArcTable]) -> None:
        starts = np.cumsum([0, *(table.states for table in tables)], dtype=np.int32)

        def column(name: str, shifted: bool = True) -> Ints:
            pairs = zip(tables, starts, strict=False)
            return np.concatenate([getattr(table, name) + at * shifted for table, at in pairs])

        reads = column("reads", False)
        arcs = (column("sources"), reads, reads, column("targets"), column("finals"))
        self._table = ArcTable(int(starts[-1]), tables[0].names, *arcs).starting_in(starts[:-1])

    def first(self, most: int) -> list[Word]:
        table, found = self._table, []
        rest = distances(table.states, table.sources, table.targets, table.finals, table.reads > 0)
        words = inputs_in_order(Paths(table.taken(rest[table.targets] >= 0)), rest)
        with suppress(LimitError):
            found.extend(itertools.islice(words, most))
        return found

    def count(self) -> float:
        """A whole number, or infinity."""
        table = self._table
        rest = distances(table.states, table.sources, table.targets, table.finals, table.reads > 0)
        table = table.taken(rest[table.targets] >= 0)
        if _loops_reading(table):
            return math.inf
        table = least_acceptor(table).by_source()
        bounds, ways = offsets(table.sources, table.states), np.zeros(table.states, object)
        ways[0] = 1
        for states in _layers(table):
            arcs = spans(bounds[states], bounds[states + 1])
            np.add.at(ways, table.targets[arcs], ways[table.sources[arcs]])
        return sum(ways[table.finals].tolist())


def _layers(table: ArcTable) -> Iterator[Ints]:
    """The states that no loop leads to, each after all that lead to it. The arcs are sorted."""
    bounds = offsets(table.sources, table.states)
    waiting = np.bincount(table.targets, minlength=table.states)
    states = np.flatnonzero(waiting == 0)
    while len(states):
        yield states
        reached = table.targets[spans(bounds[states], bounds[states + 1])]
        np.subtract.at(waiting, reached, 1)
        states = np.unique(reached[waiting[reached] == 0])


def _loops_reading(table: ArcTable) -> bool:
    """Whether the start leads to a loop that reads something."""
    free = np.zeros(len(table), bool)
    table = table.taken(
        distances(table.states, table.targets, table.sources, ints([0]), free)[table.sources] >= 0
    )
    while len(table):
        # An arc that no loop leads to, or that leads to none, lies on none.
        for _ in range(2):
            table = replace(table, sources=table.targets, targets=table.sources).by_source()
            early = np.concatenate([ints(()), *_layers(table)])
            table = table.taken(~np.isin(table.sources, early))
        if not len(reading := np.flatnonzero(table.reads)):
            return False
        source, target = table.sources[reading[0]], table.targets[reading[0]]
        if (
            distances(
                table.states, table.sources, table.targets, np.array([source]), free[: len(table)]
            )[target]
            >= 0
        ):
            return True
        table = table.taken(np.arange(len(table)) != reading[0])
    return False
