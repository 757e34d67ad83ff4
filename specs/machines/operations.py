"""Building networks, and making one from another."""

from collections.abc import Iterable

import numpy as np

from ..graphs import quotient
from ..words import Word
from .arcs import EPSILON, Arc, ArcTable, Label
from .base import Machine
from .network import Network, from_table
from .paths import IDENTITY, UNKNOWN


class Arcs:
    """Collects arcs that write whole words, and spreads them over states of their own."""

    def __init__(self) -> None:
        self._arcs: list[Arc] = []
        self._weights: list[int] = []
        self._finals: dict[int, int] = {}
        self._added: dict[object, int] = {}
        """Added states are counted downwards until the number of others is known."""

    def add(self, source: int, read: str, output: Word, target: int, weight: int = 0) -> None:
        reading = output.index(IDENTITY) if IDENTITY in output else 0
        for n in range(len(output) - 1, 0, -1):  # Arcs that end alike share their added states.
            if (rest := (read if n == reading else EPSILON, output[n], target)) not in self._added:
                self._added[rest] = -1 - len(self._added)
                self._arcs.append((self._added[rest], *rest))
                self._weights.append(0)
            target = self._added[rest]
        written = output[0] if output else EPSILON
        self._arcs.append((source, EPSILON if reading else read, written, target))
        self._weights.append(weight)

    def finish(self, state: int, output: Word, weight: int = 0) -> None:
        if output:
            end = self._added.setdefault("end", -1 - len(self._added))
            self.add(state, EPSILON, output, end, weight)
            state, weight = end, 0
        self._finals[state] = weight

    def _parts(self, states: int) -> tuple[int, list[Arc], dict[int, int]]:
        size = states + len(self._added)
        arcs = [(s % size, read, written, t % size) for s, read, written, t in self._arcs]
        return size, arcs, {state % size: weight for state, weight in self._finals.items()}

    def table(self, states: int) -> ArcTable:
        size, arcs, finals = self._parts(states)
        last = np.array([finals[state] for state in sorted(finals)], np.int64)
        return ArcTable.of(size, arcs, finals).weighted(np.array(self._weights, np.int64), last)

    def network(self, states: int, symbols: Iterable[str] = ()) -> Network:
        if any(self._weights) or any(self._finals.values()):
            return from_table(self.table(states), symbols)
        return Network(*self._parts(states), symbols)


def naming(network: Network, symbols: Iterable[str]) -> Network:
    """The same machine with arcs of their own for symbols that its wildcards cover."""
    named = {*network.symbols, *symbols}
    spelled = network.spelling(named, (UNKNOWN,))

    def labels(read: str, written: str) -> list[Label]:
        own = [(read, written)] if read in (IDENTITY, UNKNOWN) else []
        if read == written == UNKNOWN:
            own += ((UNKNOWN, symbol) for symbol in sorted(named.difference(network.symbols)))
        return [*spelled(read, written), *own]

    return network.with_table(network.flagless.expanded(labels), named)


def shrunk(network: Network) -> Network:
    """The same relation without useless states, and with states that act alike merged."""
    rows = [
        [((read, written, weight), t) for read in row for written, weight, t in row[read]]
        for row in network.weighted_moves()
    ]
    merged, endings = quotient(rows, network.flagless.endings())
    arcs, wild = Arcs(), False
    for source, row in enumerate(merged):
        for (read, written, weight), target in sorted(row):
            arcs.add(source, read, (written,), target, weight)
            wild = wild or not {read, written}.isdisjoint((IDENTITY, UNKNOWN))
    for state, weight in endings.items():
        arcs.finish(state, (), weight)
    symbols = network.alphabet if wild or not network.has_wildcards else ()
    return arcs.network(len(merged), symbols).with_semiring(network.semiring)


def closed(machine: Machine, alphabet: Iterable[str]) -> Machine:
    """A machine with its wildcards, if it has any, spelled out over an alphabet."""
    return machine.over(alphabet) if machine.has_wildcards else machine
