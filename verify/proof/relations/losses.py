"""The paths of one machine whose pairs another lacks, and where they leave it."""

import itertools
import math
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ....specs.errors import LimitError
from ....specs.graphs import shortest_path
from ....specs.machines.arcs import (
    EPSILON,
    ArcTable,
    Ints,
    check_packed,
    ints,
    ranked,
    spans,
    union,
)
from ....specs.machines.flags import eliminated
from ....specs.machines.paths import Paths
from ....specs.words import Word, shortlex
from ...openfst.bridge import least_acceptor
from .comparison import Sides, inputs_in_order, work_budget
from .following import Simulation, Terms
from .pairs import Excess, Rows, pair_automata

_EASY_STATES = 200
_SPLIT_DELAYS = (2, 8, 64)
"""The last is only for finitely many inputs."""
_RETRY_STEPS = 20_000


class Losses(NamedTuple):
    """A path of the `table` leaves the other machine just once, at an exit. Arcs that do the same
    from there on are one exit."""

    table: ArcTable
    exits: Ints
    """For each arc, its exit or -1."""
    exact: bool
    """If not, some of these pairs may be the other machine's too."""
    flags: bool

    def through(self) -> ArcTable:
        """The paths that the flags let through."""
        return eliminated(self.table) if self.flags else self.table

    def first_words(self) -> Iterator[Word]:
        """For each exit a short input that takes it, the shortest first. Flags are not obeyed."""
        table, turned = self.table, self.table.reversed()
        behind, ahead = turned.distances(), table.distances()
        arcs = np.flatnonzero((self.exits >= 0) & (ahead[table.targets] >= 0))
        lengths = (behind[table.sources] + (table.reads > 0) + ahead[table.targets])[arcs]
        arcs = arcs[np.argsort(lengths, kind="stable")]
        arcs = arcs[np.sort(np.unique(self.exits[arcs], return_index=True)[1])]
        back, on = _shortest_inputs(turned, behind), _shortest_inputs(table, ahead)
        for arc in arcs.tolist():
            labels = [*back(table.sources[arc])[::-1], table.reads[arc], *on(table.targets[arc])]
            yield tuple(table.names[label] for label in labels if label)


def _shortest_inputs(table: ArcTable, rest: Ints) -> Callable[[Any], Sequence[int]]:
    """Return a function from a state to the inputs on a shortest path to a final state."""
    shorter = rest[table.sources] == rest[table.targets] + (table.reads > 0)
    rows = Rows(table.taken(shorter & (rest[table.targets] >= 0)).by_source())
    ends = table.endings()
    return lambda start: shortest_path(int(start), lambda q: ((a[0], a[3]) for a in rows[q]), ends)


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
    keys = (where * size + longer.reads[leaving]) * size + longer.writes[leaving]
    exits[leaving] = ranked(keys)[1]
    return Losses(longer, exits, exact, flags)


def _product(simulation: Simulation, finals: Ints) -> ArcTable:
    """The machine whose states are the nodes of an exact simulation."""
    own, states = simulation.excess.table, ints(state for state, _ in simulation.nodes)
    sources, indices, targets = np.array(simulation.arcs, np.int32).reshape(-1, 3).T
    table = own.taken(own.bounds[states[sources]] + indices)
    return table.rewired(len(states), sources, targets, finals)


def _failed(simulation: Simulation, most: int) -> tuple[ArcTable, bool]:
    """The paths that were not followed, and whether the delay is surely not the reason."""
    table = _product(simulation, ints(simulation.failures(most)))
    live = table.live()
    return table.taken(live[table.targets]), not live[list(simulation.cut)].any()


def _lost(simulation: Simulation, most: int, flags: bool) -> Losses | None:
    table, exact = _failed(simulation, most)
    if not len(table.finals):
        return None
    states = ints(state for state, _ in simulation.nodes)
    left = np.array([not configs for _, configs in simulation.nodes])
    return _with_exits(table, left, simulation.excess.pairs[states, 0], exact and not flags, flags)


def losses(sides: Sides, side: int) -> Losses | None:
    """Find the inputs on which one side has pairs that the other lacks, or return `None`."""
    if (excess := sides.excesses.get(side)) is None:
        return None
    pairs = excess.pairs
    found = _with_exits(excess.table, pairs[:, 1] < 0, pairs[:, 0], False, sides.flags)
    for delay in sides.delays(side)[: None if excess.table.states < _EASY_STATES else 4]:
        try:
            simulation = sides.simulation(side, Terms(delay), exactly=True)
            found = _lost(simulation, work_budget() // 2, sides.flags)
        except LimitError:
            break
        if found is None or found.exact or sides.flags:
            break
    return found


class Split(NamedTuple):
    """The paths of a machine whose pairs another has, and the rest."""

    inside: ArcTable
    outside: ArcTable
    exact: bool
    """If not, `outside` may have pairs that belong `inside`."""
    work: int


def split(table: ArcTable, other: ArcTable, work_budget: int) -> Split:
    """Both machines are without weights and flags. Raises `LimitError` if even the shortest delay
    takes more steps than the budget; a longer one is given up once it takes far more than that."""
    leader, follower = pair_automata(table, other)
    whole = Excess(leader.table, ints(()), ints(()))
    delays = _SPLIT_DELAYS[: -1 if Inputs([table]).is_infinite else None]

    def attempt(delay: int, most: int) -> Split:
        simulation = Simulation(whole, follower, Terms(delay), heaviest=0, exactly=True)
        outside, exact = _failed(simulation, most)
        ends = ints(n for n, (state, _) in enumerate(simulation.nodes) if leader.final[state])
        inside = _product(simulation, np.setdiff1d(ends, outside.finals))
        return Split(inside.trimmed(), outside, exact, simulation.follower.work)

    found, work = attempt(delays[0], work_budget), 0
    most = min(work_budget, _RETRY_STEPS + 10 * found.work)
    for delay in delays[1:]:
        if found.exact:
            break
        try:
            found, work = attempt(delay, most), work + found.work
        except LimitError:
            work += most
            break
    return found._replace(work=work + found.work)


class Inputs:
    """The words that some machines without weights read."""

    def __init__(self, tables: Sequence[ArcTable]) -> None:
        self._table = union([replace(table, writes=table.reads) for table in tables]).trimmed()

    def first(self, most: int) -> list[Word]:
        found, words = [], inputs_in_order(Paths(self._table), self._table.distances())
        with suppress(LimitError):
            found.extend(itertools.islice(words, most))
        return found

    def symbols(self) -> set[str]:
        return self._table.used(self._table.reads) - {EPSILON}

    @cached_property
    def is_infinite(self) -> bool:
        return _loops_reading(self._table)

    @cached_property
    def acceptor(self) -> ArcTable:
        """The least deterministic one."""
        return least_acceptor(self._table).by_source()

    def complement(self, symbols: Collection[str]) -> ArcTable:
        """An acceptor of the other words over some symbols."""
        own = self.acceptor
        own = own.in_names(tuple(sorted({*own.names, *symbols})))
        labels, states = ints(own.names.index(s) for s in symbols if s), own.states + 1
        check_packed(states * len(own.names))
        after = np.full((states, len(own.names)), own.states, np.int32)
        after[own.sources, own.reads] = own.targets
        every = np.arange(states, dtype=np.int32)
        sources, reads = np.repeat(every, len(labels)), np.tile(labels, states)
        finals = np.setdiff1d(every, own.finals)
        return ArcTable(states, own.names, sources, reads, reads, after[sources, reads], finals)

    def every(self) -> list[Word]:
        """All the words of a finite set, shortest first."""
        table = self.acceptor
        rows, finals, paths = Rows(table), table.endings(), list[tuple[Word, int]]([((), 0)])
        for word, state in paths:
            paths += [((*word, table.names[read]), target) for read, _, _, target in rows[state]]
        return sorted((word for word, state in paths if state in finals), key=shortlex)

    def count(self) -> float:
        """A whole number, or infinity."""
        if self.is_infinite:
            return math.inf
        table = self.acceptor
        paths = np.zeros(table.states, object)
        paths[0] = 1
        for arcs in _layers(table):
            np.add.at(paths, table.targets[arcs], paths[table.sources[arcs]])
        return sum(paths[table.finals].tolist())


def _layers(table: ArcTable) -> Iterator[Ints]:
    """The arcs that no loop leads to, each after all that lead to it. They are sorted by source."""
    waiting = np.bincount(table.targets, minlength=table.states)
    states = np.flatnonzero(waiting == 0)
    while len(states):
        yield (arcs := spans(table.bounds[states], table.bounds[states + 1]))
        np.subtract.at(waiting, reached := table.targets[arcs], 1)
        states = np.unique(reached[waiting[reached] == 0])


def _loops_reading(table: ArcTable) -> bool:
    """Whether a machine has a loop that reads something."""
    while True:
        # An arc that no loop leads to, or that leads to none, lies on none.
        for _ in range(2):
            table = table.reversed().by_source()
            early = np.concatenate([ints(()), *_layers(table)])
            table = table.taken(np.delete(np.arange(len(table)), early))
        if not len(reading := np.flatnonzero(table.reads)[:1]):
            return False
        if replace(table, finals=table.sources[reading]).live()[table.targets[reading]].all():
            return True
        table = table.taken(np.arange(len(table)) != reading)
