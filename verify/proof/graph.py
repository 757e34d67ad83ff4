"""The form in which machines are compared: every arc reads exactly one segment."""

from collections.abc import Mapping, Sequence
from itertools import chain
from typing import NamedTuple

from ...specs.graphs import Walk, coreachable
from ...specs.machines.base import Machine
from ...specs.machines.lexicon import LexiconGrammar
from ...specs.machines.network import EPSILON, Network
from ...specs.machines.respelled import Respelled
from ...specs.machines.transducer import Transducer
from ...specs.rules.derivations import rules_of
from ...specs.rules.grammar import is_optional
from ...specs.words import Direction, Word, project
from .. import work
from ..openfst.compiling import compiled

Move = tuple[Word, int]


class Graph(NamedTuple):
    """A move is (output, next state). `functional` is set where that holds by construction."""

    starts: Sequence[Move]
    arcs: Sequence[Mapping[str, Sequence[Move]]]
    finals: Mapping[int, Sequence[Word]]
    functional: bool = False

    @property
    def deterministic(self) -> bool:
        choices = chain.from_iterable([row.values() for row in self.arcs])
        return set(map(len, chain([self.starts], self.finals.values(), choices))) <= {1}

    def mirrored(self) -> "Graph":
        """The same relation on reversed words."""
        arcs: list[dict[str, list[Move]]] = [{} for _ in self.arcs]
        for state, row in enumerate(self.arcs):
            for segment, moves in row.items():
                for output, target in moves:
                    arcs[target].setdefault(segment, []).append((output[::-1], state))
        finals: dict[int, list[Word]] = {}
        for output, state in self.starts:
            finals.setdefault(state, []).append(output[::-1])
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

    def restricted(self, domain: Transducer) -> tuple["Graph", list[tuple[int, int]]]:
        """The graph on a domain, and for each new state its (old state, domain state)."""
        walk = Walk("a machine on its domain", *((state, 0) for _, state in self.starts))
        arcs = [
            {
                segment: [
                    (out, walk.visit((t, domain.arcs[place][segment][1]))) for out, t in moves
                ]
                for segment, moves in self.arcs[state].items()
                if segment in domain.arcs[place]
            }
            for state, place in walk
        ]
        finals = {
            number: self.finals[state]
            for number, (state, place) in enumerate(walk.nodes)
            if state in self.finals and place in domain.finals
        }
        work.spend(2 * sum(map(len, arcs)))
        starts = [(output, walk.numbers[state, 0]) for output, state in self.starts]
        return Graph(starts, arcs, finals, self.functional), walk.nodes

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


def _from_network(network: Network, functional: bool) -> Graph:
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
        for before, place in network.drift([((), state)]):
            if place in network.finals:
                finals.setdefault(number, {})[before] = None
            for segment, moves in network.moves[place].items():
                for written, target in moves if segment else ():
                    output, end = settle((*before, written) if written else before, target)
                    row.setdefault(segment, {})[output, walk.visit(end)] = None
        arcs.append({segment: list(moves) for segment, moves in sorted(row.items())})
    options = [*finals.values(), *(moves for row in arcs for moves in row.values())]
    work.spend(5 * len(options))
    functional = functional or all(len(found) == 1 for found in options)
    return Graph([(opening, 0)], arcs, {q: list(outs) for q, outs in finals.items()}, functional)


def surely_functional(machine: Machine) -> bool:
    if isinstance(machine, LexiconGrammar):
        return surely_functional(machine.phonology)
    if isinstance(machine, Respelled):
        return surely_functional(machine.machine)
    return not isinstance(machine, Network) and not is_optional(rules_of(machine))


def own_direction(machine: Machine) -> Direction | None:
    """The edge from which a machine is deterministic, if it is built that way."""
    flat = compiled(machine)
    return flat.direction if isinstance(flat, Transducer) else None


def graph_of(machine: Machine, direction: Direction = "left") -> Graph:
    """A machine without wildcards, on words in the order in which `direction` reads them."""
    flat = compiled(machine)
    if isinstance(flat, Transducer):
        arcs = [{segment: (move,) for segment, move in row.items()} for row in flat.arcs]
        finals = {state: (output,) for state, output in flat.finals.items()}
        graph = Graph([(flat.initial, 0)], arcs, finals, True)
    else:
        graph = _from_network(flat, surely_functional(machine))
    return graph if direction == (own_direction(machine) or "left") else graph.mirrored()
