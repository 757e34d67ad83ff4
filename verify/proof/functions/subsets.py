"""Whether two graphs have the same inputs."""

import functools
from collections.abc import Iterable, Mapping, Sequence

from ....specs.graphs import Walk
from ....specs.words import Word
from .graph import Graph, Move


def _joined(rows: Iterable[Mapping[str, Sequence[Move]]]) -> dict[str, list[Move]]:
    after: dict[str, list[Move]] = {}
    for row in rows:
        for segment, moves in row.items():
            after.setdefault(segment, []).extend(moves)
    return after


class Subsets:
    """The subset construction on a graph's inputs. Set 0 is the empty one."""

    def __init__(self, graph: Graph) -> None:
        self._graph = graph
        self.sets: list[frozenset[int]] = []
        self._numbers: dict[frozenset[int], int] = {}
        self._rows: dict[int, dict[str, int]] = {}
        self._single = functools.cache(lambda state: self._number(frozenset([state])))
        self.fans: dict[int, int] = {}
        """For each set with a row: the most arcs that leave it on one segment."""
        self._number(frozenset())
        self.start = self._number(frozenset(state for _, state in graph.starts))

    def _number(self, states: frozenset[int]) -> int:
        number = self._numbers.setdefault(states, len(self.sets))
        if number == len(self.sets):
            self.sets.append(states)
        return number

    def row(self, number: int) -> Mapping[str, int]:
        if number not in self._rows:
            rows = [self._graph.arcs[state] for state in self.sets[number]]
            after: Mapping[str, Sequence[Move]] = rows[0] if len(rows) == 1 else _joined(rows)
            self.fans[number] = max(map(len, after.values()), default=0)
            single = self._single
            self._rows[number] = {
                segment: single(moves[0][1])
                if len(moves) == 1
                else self._number(frozenset([t for _, t in moves]))
                for segment, moves in sorted(after.items())
            }
        return self._rows[number]

    def accepts(self, number: int) -> bool:
        return not self._graph.finals.keys().isdisjoint(self.sets[number])

    def weight(self, number: int) -> int:
        """What a set costs, counted in arcs."""
        return 5 + len(self.sets[number])


class DomainComparison:
    """Walks two subset constructions together. `difference` is a shortest word in one alone."""

    def __init__(self, left: Graph, right: Graph) -> None:
        self.sides = one, other = Subsets(left), Subsets(right)
        walk = Walk("the comparison of two domains", (one.start, other.start))
        self.pairs = walk.nodes
        self.difference: Word | None = None
        self.product_size = len(left.starts) * len(right.starts)
        """If there is no difference: a bound on the arcs of the two graphs' product."""
        for a, b in walk:
            if one.accepts(a) != other.accepts(b):
                self.difference = walk.word((a, b))
                break
            first, second = one.row(a), other.row(b)
            self.product_size += len(first) * one.fans[a] * other.fans[b] + len(one.sets[a]) * len(
                other.sets[b]
            )
            weight = min(one.weight(a) + other.weight(b), 50)
            for segment in first if first.keys() == second.keys() else sorted({*first, *second}):
                walk.visit((first.get(segment, 0), second.get(segment, 0)), segment, weight)
