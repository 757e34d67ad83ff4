"""Running words through a network. Only the states that a word meets become Python objects."""

import itertools
from collections import deque
from collections.abc import Callable, Collection, Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TypeVar

from .. import limits
from ..common import grouped
from ..errors import UndecidedError
from ..words import Word, show
from .arcs import EPSILON, UNIT, ArcTable
from .flags import Flags
from .outputs import Cost, Outputs, in_order

IDENTITY = "@_IDENTITY_SYMBOL_@"
UNKNOWN = "@_UNKNOWN_SYMBOL_@"

Move = tuple[str, int, int]
"""(output, weight, next node)."""
Point = TypeVar("Point", bound=Hashable)

_REMEMBERED = 2_000_000
"""How many nodes the steps that words have taken may hold, before they are forgotten."""
_LONG = 1_000
_SEVERAL = ((), -1)


@dataclass(slots=True)
class _Layer:
    """The nodes that some prefix reaches."""

    nodes: frozenset[int]
    ends: list[int]
    steps: dict[str, "_Step"]


@dataclass(slots=True)
class _Step:
    """Without a segment, it is the one from the start."""

    before: frozenset[int]
    segment: str
    after: _Layer
    origins: dict[int, tuple[Word, int]] = field(default_factory=dict)
    """What `_step_back` has given for some of the nodes after it."""


class Paths:
    """A node is a state, and if there are `flags` also their settings. Wildcards cover what is not
    `named`."""

    def __init__(
        self, table: ArcTable, flags: bool = False, named: Collection[str] | None = None
    ) -> None:
        self.table = table = table.by_source()
        self._endings = table.endings()
        self._flags, self._named = Flags(table.used(table.reads) if flags else ()), named
        self._rows: dict[int, dict[str, list[Move]]] = {}
        self._forget()

    def _forget(self) -> None:
        self._layers: dict[frozenset[int], _Layer] = {}
        self._first: _Step | None = None
        self._remembered = 0

    def row(self, node: int) -> Mapping[str, Sequence[Move]]:
        """The moves for each input. A flag that lets the path through reads nothing."""
        if (row := self._rows.get(node)) is not None:
            return row
        table, names, row = self.table, self.table.names, {}
        number, state = divmod(node, table.states)
        span = slice(*table.bounds[state : state + 2].tolist())
        weights = itertools.repeat(0) if table.weights is None else table.weights[span].tolist()
        columns = (column[span].tolist() for column in (table.reads, table.writes, table.targets))
        for read, written, target, weight in zip(*columns, weights, strict=False):
            symbol, after = names[read], number
            if symbol in self._flags.flags:
                if (after := self._flags.after(number, symbol)) is None:
                    continue
                symbol = EPSILON
            move = (names[written], weight, after * table.states + target)
            row.setdefault(symbol, []).append(move)
        self._rows[node] = row
        return row

    def ending(self, node: int) -> int | None:
        return self._endings.get(node % self.table.states)

    def _on(self, node: int, segment: str) -> Sequence[Move]:
        row = self.row(node)
        if self._named is None or not segment or segment in self._named:
            return row.get(segment, ())
        return [*((segment, w, t) for _, w, t in row.get(IDENTITY, ())), *row.get(UNKNOWN, ())]

    def _closure(self, nodes: Collection[int]) -> frozenset[int]:
        found, pending, most = set(nodes), list(nodes), limits.in_force()["arcs"] // 10
        for node in pending:
            fresh = {target for _, _, target in self.row(node).get(EPSILON, ())} - found
            found |= fresh
            pending += fresh
            if len(found) > most:
                raise limits.past("arcs", "ten times the number of states that one word reaches")
        return frozenset(found)

    def _layer(self, nodes: frozenset[int]) -> _Layer:
        if nodes not in self._layers:
            ends = [node for node in nodes if self.ending(node) is not None]
            self._layers[nodes] = _Layer(nodes, ends, {})
        return self._layers[nodes]

    def _forwards(self, word: Word) -> tuple[list[_Step], _Layer]:
        """The steps from one set of nodes to the next, and the last set."""
        if self._first is None or self._remembered > _REMEMBERED:
            self._forget()
            self._first = _Step(frozenset(), EPSILON, self._layer(self._closure([0])))
        steps = [step := self._first]
        for segment in word:
            try:
                step = step.after.steps[segment]
            except KeyError:
                layer = step.after
                reached = {t for node in layer.nodes for _, _, t in self._on(node, segment)}
                after = self._layer(self._closure(reached))
                step = layer.steps[segment] = _Step(layer.nodes, segment, after)
                self._remembered += 1 + len(after.nodes)
            steps.append(step)
        return steps, step.after

    def _step_back(self, step: _Step, target: int) -> tuple[Word, int]:
        """What the one path into a target writes, and the node that it comes from."""
        nodes, segment, after = step.before, step.segment, step.after.nodes
        written: Word = ()
        for _ in range(len(after) + 1):
            entries = [
                (s, n, True) for n in after for s, _, t in self._on(n, EPSILON) if t == target
            ]
            if segment:
                moves = ((node, move) for node in nodes for move in self._on(node, segment))
                entries += [(s, node, False) for node, (s, _, t) in moves if t == target]
            elif target == 0:
                entries.append((EPSILON, 0, False))
            if len(entries) > 1:
                break
            symbol, target, silent = entries[0]
            written = (symbol, *written) if symbol else written
            if not silent:
                return written, target
        return _SEVERAL

    def only(self, word: Word) -> Word | None:
        """The output of a word that has just one path; this is quick, and settles most words."""
        steps, layer = self._forwards(word)
        if len(layer.ends) != 1 or len(word) > _LONG:
            return None
        output, node = (), layer.ends[0]
        for step in reversed(steps):
            if (back := step.origins.get(node)) is None:
                back = step.origins[node] = self._step_back(step, node)
            written, node = back
            if node < 0:
                return None
            output = written + output
        return output

    def outputs(self, word: Word, most: int) -> Outputs:
        weighted = self.table.weights is not None
        if not weighted and (only := self.only(word)) is not None:
            return Outputs((only,))
        steps, layer = self._forwards(word)
        if not layer.ends:
            return Outputs(weights=() if weighted else None)

        def moves(point: tuple[int, int]) -> list[tuple[str, int, tuple[int, int]]]:
            at, node = point
            found = [(s, w, (at, t)) for s, w, t in self._on(node, EPSILON)]
            for segment in word[at : at + 1]:
                found += [(s, w, (at + 1, t)) for s, w, t in self._on(node, segment)]
            return found

        arcs = {(at, n): moves((at, n)) for at, step in enumerate(steps) for n in step.after.nodes}
        last = {(len(word), node): self.ending(node) or 0 for node in steps[-1].after.ends}
        rest = _costs(word, arcs, last)
        found = list(itertools.islice(in_order((0, 0), arcs.__getitem__, last.get, rest), most + 1))
        weights = [weight / UNIT for _, weight in found[:most]] if weighted else None
        return Outputs([output for output, _ in found[:most]], len(found) <= most, weights)

    def weight(self, word: Word, output: Word, counted: Callable[[int], int] = int) -> int | None:
        """The least weight with which a word gives an output; `None` if it does not. `counted`
        says what the weight of each arc counts for."""
        arcs: dict[tuple[int, int, int], list[tuple[str, int, tuple[int, int, int]]]] = {}
        pending = [(0, 0, 0)]
        while pending:
            if (point := pending.pop()) not in arcs:
                at, done, node = point
                arcs[point] = [
                    (symbol, counted(weight), (at + bool(segment), done + bool(symbol), target))
                    for segment in (EPSILON, *word[at : at + 1])
                    for symbol, weight, target in self._on(node, segment)
                    if not symbol or (symbol,) == output[done : done + 1]
                ]
                pending += [target for _, _, target in arcs[point]]
                limits.check("arcs", 10 * len(arcs), "ten times the states that one word reaches")
        whole = (point for point in arcs if point[:2] == (len(word), len(output)))
        last = {p: counted(end) for p in whole if (end := self.ending(p[2])) is not None}
        found = _costs(word, arcs, last)((0, 0, 0))
        return found and found[0]


def _costs(
    word: Word, arcs: Mapping[Point, Sequence[tuple[str, int, Point]]], last: Mapping[Point, int]
) -> Callable[[Point], Cost | None]:
    """The least that it costs to end from each point (Bellman and Ford)."""
    before = grouped((t, (point, w, bool(s))) for point in arcs for s, w, t in arcs[point])
    costs = {point: (weight, 0) for point, weight in last.items()}
    pending = deque((point, cost, 0) for point, cost in costs.items())
    while pending:
        point, cost, steps = pending.popleft()
        if steps > len(arcs):
            raise UndecidedError(
                f"a loop with a negative weight leaves /{show(word)}/ no lightest path"
            )
        for source, weight, length in before.get(point, ()) if cost == costs[point] else ():
            total = (cost[0] + weight, cost[1] + length)
            if source not in costs or total < costs[source]:
                costs[source] = total
                pending.append((source, total, steps + 1))
    return costs.get
