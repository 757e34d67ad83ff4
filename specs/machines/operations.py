"""Building networks, and making one from another."""

from collections.abc import Iterable

import numpy as np

from ..graphs import merge_alike, reachable
from ..words import Word
from .arcs import EPSILON, Arc, ArcTable, Label
from .base import Machine
from .network import Network, from_table
from .paths import IDENTITY, UNKNOWN
from .transducer import Transducer


class Arcs:
    """Collects arcs that write whole words, and spreads them over states of their own."""

    def __init__(self) -> None:
        self._arcs: list[Arc] = []
        self._weights: list[int] = []
        self._finals: dict[int, int] = {}
        self._extra = 0  # Added states are counted downwards until the number of others is known.

    def add(self, source: int, read: str, output: Word, target: int, weight: int = 0) -> None:
        reading = output.index(IDENTITY) if IDENTITY in output else 0
        for n, written in enumerate(output or (EPSILON,)):
            self._extra += n + 1 < len(output)
            after = -self._extra if n + 1 < len(output) else target
            self._arcs.append((source, read if n == reading else EPSILON, written, after))
            self._weights.append(0 if n else weight)
            source = after

    def finish(self, state: int, output: Word, weight: int = 0) -> None:
        if output:
            self._extra += 1
            self._finals[end := -self._extra] = 0
            self.add(state, EPSILON, output, end, weight)
        else:
            self._finals[state] = weight

    def _parts(self, states: int) -> tuple[int, list[Arc], dict[int, int]]:
        size = states + self._extra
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
    reached = sorted(reachable([0], lambda state: (target for _, target in rows[state])))
    number, endings = {state: n for n, state in enumerate(reached)}, network.flagless.endings()
    rows = [[(label, number[target]) for label, target in rows[state]] for state in reached]
    blocks = merge_alike([endings.get(state) for state in reached], rows)
    merged = {(blocks[n], *label, blocks[t]) for n, row in enumerate(rows) for label, t in row}
    arcs = Arcs()
    for source, read, written, weight, target in sorted(merged):
        arcs.add(source, read, (written,), target, weight)
    for state in endings.keys() & number.keys():
        arcs.finish(blocks[number[state]], (), endings[state])
    wild = any(s in (IDENTITY, UNKNOWN) for arc in merged for s in arc[1:3])
    symbols = network.alphabet if wild or not network.has_wildcards else ()
    return arcs.network(max(blocks) + 1, symbols).with_semiring(network.semiring)


def unfolded(machine: Transducer | Network) -> Network:
    """A machine as a network that reads from the left."""
    if isinstance(machine, Network):
        return machine
    start, end = 0, machine.states + 1
    backwards = machine.direction == "right"
    arcs: list[Arc] = []
    chains: dict[tuple[str, int], int] = {}

    def add(source: int, read: str, output: Word, target: int) -> None:
        if backwards:
            source, output, target = target, output[::-1], source
        for written in reversed(output[1:]):
            key = (written, target)
            if key not in chains:
                chains[key] = end + 1 + len(chains)
                arcs.append((chains[key], EPSILON, written, target))
            target = chains[key]
        arcs.append((source, read, output[0] if output else EPSILON, target))

    # A state of the transducer serves as the start, or as a final state, wherever it can.
    shift = int(backwards or bool(machine.initial))
    finals = [end]
    if shift:
        add(end if backwards else start, EPSILON, machine.initial, 1)
    for state, row in enumerate(machine.arcs):
        for segment, (output, target) in row.items():
            add(state + shift, segment, output, target + shift)
    for state, output in machine.finals.items():
        if backwards or output:
            add(state + shift, EPSILON, output, start if backwards else end)
        else:
            finals.append(state + shift)
    used = sorted({0, *(arc[0] for arc in arcs), *(arc[3] for arc in arcs)})
    number = {state: n for n, state in enumerate(used)}
    return Network(
        len(used),
        [(number[s], read, written, number[t]) for s, read, written, t in arcs],
        [number[state] for state in finals if state in number],
        machine.alphabet,
    )


def closed(machine: Machine, alphabet: Iterable[str]) -> Machine:
    """A machine with its wildcards, if it has any, spelled out over an alphabet."""
    return machine.over(alphabet) if machine.has_wildcards else machine
