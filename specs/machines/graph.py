"""The form in which functions are compared: every arc reads exactly one segment."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain
from typing import NamedTuple

from .. import work
from ..common import grouped
from ..graphs import Product, Walk, coreachable
from ..words import Direction, Word, project
from .acceptor import Acceptor
from .arcs import EPSILON
from .network import Network
from .operations import Arcs
from .transducer import Transducer

Move = tuple[Word, int]


class Graph(NamedTuple):
    """A move is (output, next state). `functional` is set where that holds by construction."""

    starts: Sequence[Move]
    arcs: Sequence[Mapping[str, Sequence[Move]]]
    finals: Mapping[int, Sequence[Word]]
    functional: bool = False
    origins: Sequence[tuple[int, int]] | None = None
    """If it is `restricted`: for each state, the (old state, state of the domain)."""

    @staticmethod
    def of(machine: Transducer | Network, direction: Direction = "left") -> "Graph":
        """A machine without wildcards, on words in the order in which `direction` reads them."""
        if isinstance(machine, Network):
            graph, own = _without_epsilons(machine), "left"
        else:
            arcs = [{segment: (move,) for segment, move in row.items()} for row in machine.arcs]
            finals = {state: (output,) for state, output in machine.finals.items()}
            graph, own = Graph([(machine.initial, 0)], arcs, finals, True), machine.direction
        return graph if direction == own else graph.mirrored()

    @property
    def deterministic(self) -> bool:
        choices = chain.from_iterable([row.values() for row in self.arcs])
        return set(map(len, chain([self.starts], self.finals.values(), choices))) <= {1}

    def transducer(self, direction: Direction, alphabet: Iterable[str]) -> Transducer:
        """For a graph that starts in state 0, if at all, and has no choices."""
        arcs = [{s: moves[0] for s, moves in row.items() if moves} for row in self.arcs] or [{}]
        finals = {state: outputs[0] for state, outputs in self.finals.items()}
        initial = self.starts[0][0] if self.starts else ()
        return Transducer(arcs, finals, initial=initial, direction=direction, alphabet=alphabet)

    def network(self, alphabet: Iterable[str] = ()) -> Network:
        arcs, shift = Arcs(), int(list(self.starts) != [((), 0)])
        for output, state in self.starts if shift else ():
            arcs.add(0, EPSILON, output, state + shift)
        for state, row in enumerate(self.arcs):
            for segment, moves in row.items():
                for output, target in moves:
                    arcs.add(state + shift, segment, output, target + shift)
            for output in self.finals.get(state, ()):
                arcs.finish(state + shift, output)
        return arcs.network(len(self.arcs) + shift, alphabet)

    def with_edges(self) -> list[Mapping[str, Sequence[Move]]]:
        """The arcs, with the edges of the word as arcs on "". These lead from a new start, which is
        the last state but one, and into a new final state, which is the last."""
        rows, end = [*self.arcs, {"": self.starts}, {}], len(self.arcs) + 1
        for state, outputs in self.finals.items():
            rows[state] = {**rows[state], "": [(output, end) for output in outputs]}
        return rows

    def mirrored(self) -> "Graph":
        """The same relation on reversed words."""
        arcs: list[dict[str, list[Move]]] = [{} for _ in self.arcs]
        for state, row in enumerate(self.arcs):
            for segment, moves in row.items():
                for output, target in moves:
                    arcs[target].setdefault(segment, []).append((output[::-1], state))
        finals = grouped((state, output[::-1]) for output, state in self.starts)
        starts = [(out[::-1], state) for state, outs in self.finals.items() for out in outs]
        return Graph(starts, arcs, finals, self.functional)

    def trimmed(self) -> "Graph":
        """Without the moves into states from which no word can end."""
        after = [[t for moves in row.values() for _, t in moves] for row in self.arcs]
        live = coreachable(self.finals, after)
        arcs = [
            {s: kept for s, moves in row.items() if (kept := [m for m in moves if m[1] in live])}
            for row in self.arcs
        ]
        return self._replace(starts=[m for m in self.starts if m[1] in live], arcs=arcs)

    def restricted(self, domain: Acceptor | None) -> "Graph":
        if domain is None:
            return self
        starts = [(state, 0) for _, state in self.starts]
        product = Product("a machine on its domain", starts, self.arcs.__getitem__, domain.choices)
        arcs = [grouped((s, (output, t)) for s, output, _, t in moves) for moves in product.moves]
        finals = {
            number: self.finals[state]
            for number, (state, twin) in enumerate(product.pairs)
            if state in self.finals and twin in domain.finals
        }
        first = [(output, product.numbers[state, 0]) for output, state in self.starts]
        return Graph(first, arcs, finals, self.functional, product.pairs)

    def relabelled(self, inputs: Mapping[str, str] | None, outputs: Mapping[str, str]) -> "Graph":
        """With segments replaced on the output side, and on the input side if asked."""

        def changed(moves: Sequence[Move]) -> list[Move]:
            return [(project(output, outputs), target) for output, target in moves]

        arcs: list[dict[str, list[Move]]] = [{} for _ in self.arcs]
        for old, new in zip(self.arcs, arcs, strict=True):
            for segment, moves in old.items():
                label = segment if inputs is None else inputs[segment]
                new[label] = list(dict.fromkeys(new.get(label, []) + changed(moves)))
        finals = {q: [project(out, outputs) for out in outs] for q, outs in self.finals.items()}
        return Graph(changed(self.starts), arcs, finals, self.functional and inputs is None)


def _after_epsilons(network: Network, start: int) -> Iterator[Move]:
    """Yield what is written on the way to each state that the start reaches without reading.

    Two outputs at one useful state already show that this is no function, so no more are kept.
    That also ends loops that write without reading.
    """
    seen: dict[int, list[Word]] = {}
    queue: list[Move] = [((), start)]
    for output, state in queue:
        outputs = seen.setdefault(state, [])
        if len(outputs) < 2 and output not in outputs:
            outputs.append(output)
            yield output, state
            for written, target in network.moves[state].get(EPSILON, ()):
                queue.append(((*output, written) if written else output, target))


def _without_epsilons(network: Network) -> Graph:
    def settle(output: Word, state: int) -> Move:
        """Pass the states that only write, so that a deterministic machine stays one."""
        while state not in network.finals and list(row := network.moves[state]) == [EPSILON]:
            if len(row[EPSILON]) > 1:
                break
            written, state = row[EPSILON][0]
            output += (written,) if written else ()
        return output, state

    opening, start = settle((), 0)
    walk = Walk("a machine without its epsilons", start)
    arcs, finals = [], {}
    for number, state in enumerate(walk):
        row: dict[str, dict[Move, None]] = {}
        for before, reached in _after_epsilons(network, state):
            if reached in network.finals:
                finals.setdefault(number, {})[before] = None
            for segment, moves in network.moves[reached].items():
                for written, target in moves if segment else ():
                    output, end = settle((*before, written) if written else before, target)
                    row.setdefault(segment, {})[output, walk.visit(end)] = None
        arcs.append({segment: list(moves) for segment, moves in sorted(row.items())})
    options = [*finals.values(), *(moves for row in arcs for moves in row.values())]
    work.spend(5 * len(options))
    functional = all(len(found) == 1 for found in options)
    return Graph([(opening, 0)], arcs, {q: list(outs) for q, outs in finals.items()}, functional)


def unfolded(machine: Transducer | Network) -> Network:
    """A machine as a network that reads from the left."""
    return machine if isinstance(machine, Network) else Graph.of(machine).network(machine.alphabet)
