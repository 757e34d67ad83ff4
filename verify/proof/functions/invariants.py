"""A comparison on a domain, and the certificate that it yields."""

from collections.abc import Sequence
from typing import Any

from ....specs.graphs import Product
from ....specs.machines.acceptor import Acceptor
from ....specs.machines.graph import Graph
from ....specs.machines.outputs import not_a_function
from ....specs.words import Direction, Word, oriented
from .delays import Comparison, two_outputs

FORMAT, VERSION = "phonocert-certificate", 1


def graph_data(graph: Graph) -> dict[str, Any]:
    return {
        "starts": [[list(output), state] for output, state in graph.starts],
        "arcs": [
            {s: [[list(output), target] for output, target in moves] for s, moves in row.items()}
            for row in graph.arcs
        ],
        "finals": [list(map(list, graph.finals.get(q, ()))) for q in range(len(graph.arcs))],
    }


def graph_from(data: dict[str, Any]) -> Graph:
    return Graph(
        [(tuple(output), state) for output, state in data["starts"]],
        [
            {s: [(tuple(output), target) for output, target in moves] for s, moves in row.items()}
            for row in data["arcs"]
        ],
        {q: list(map(tuple, outputs)) for q, outputs in enumerate(data["finals"]) if outputs},
    )


def domain_data(domain: Acceptor | None) -> dict[str, Any] | None:
    if domain is None:
        return None
    return {"arcs": domain.targets(), "finals": list(domain.finals)}


class Proof:
    def __init__(
        self,
        left: Graph,
        right: Graph,
        domain: Acceptor | None,
        direction: Direction,
        others: Word = (),
    ) -> None:
        self._graphs, self.domain, self._others = (left, right), domain, others
        self.direction: Direction = direction
        self.sides = left.restricted(domain), right.restricted(domain)
        self.comparison = Comparison(*self.sides)

    def shortest_difference(self) -> Word | None:
        """Raises `UndecidedError` if the two differ because one is no function."""
        if (word := self.comparison.shortest_difference()) is None:
            return None
        for who, graph in zip(("the first machine", "the second machine"), self.sides, strict=True):
            if twice := two_outputs(graph):
                input, *outputs = (oriented(w, self.direction) for w in twice)
                raise not_a_function(input, outputs, who)
        return oriented(word, self.direction)

    def _numbers(self, side: Graph) -> Sequence[int]:
        """A certificate numbers a state on the domain as state × domain size + domain state."""
        if self.domain is None:
            return range(len(side.arcs))
        return [state * self.domain.states + twin for state, twin in side.origins or ()]

    def certificate(self) -> dict[str, Any] | None:
        if (delays := self.comparison.delays) is None:
            return None
        (left, right), domains = self.sides, self.comparison.domains
        starts = [(p, q) for _, p in left.starts for _, q in right.starts]
        pairs = Product(
            "a certificate", starts, left.arcs.__getitem__, right.arcs.__getitem__
        ).pairs
        one, other = map(self._numbers, self.sides)
        return {
            "format": FORMAT,
            "version": VERSION,
            "direction": self.direction,
            **({"others": list(self._others)} if self._others else {}),
            "left": graph_data(self._graphs[0]),
            "right": graph_data(self._graphs[1]),
            "domain": domain_data(self.domain),
            "subsets": [
                [sorted(numbers[state] for state in states) for states in side.sets.since(0)]
                for side, numbers in zip(domains.sides, (one, other), strict=True)
            ],
            "same_inputs": list(map(list, domains.pairs)),
            "delays": [[one[p], other[q], list(u), list(v)] for (p, q), (u, v) in delays.items()],
            "dead": sorted([one[p], other[q]] for p, q in pairs if (p, q) not in delays),
        }
