"""Whether two graphs have the same inputs."""

import functools

from ....specs.graphs import Numbering, Walk
from ....specs.machines.graph import Graph
from ....specs.words import Word


class Subsets:
    """The subset construction on a graph's inputs. Set 0 is the empty one."""

    def __init__(self, graph: Graph) -> None:
        self._graph, self.sets = graph, Numbering(frozenset[int]())
        self.start = self.sets.number(frozenset(state for _, state in graph.starts))
        self.row = functools.cache(self._row)

    def _row(self, number: int) -> tuple[dict[str, int], int]:
        """The next set on each segment, and the most arcs that leave this set on one segment."""
        after: dict[str, list[int]] = {}
        for state in self.sets[number]:
            for segment, moves in self._graph.arcs[state].items():
                after.setdefault(segment, []).extend([target for _, target in moves])
        row = {segment: self.sets.number(frozenset(after[segment])) for segment in sorted(after)}
        return row, max(map(len, after.values()), default=0)

    def accepts(self, number: int) -> bool:
        return not self._graph.finals.keys().isdisjoint(self.sets[number])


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
            (first, fan), (second, other_fan) = one.row(a), other.row(b)
            sizes = len(one.sets[a]), len(other.sets[b])
            self.product_size += len(first) * fan * other_fan + sizes[0] * sizes[1]
            weight = min(10 + sum(sizes), 50)
            for segment in first if first.keys() == second.keys() else sorted({*first, *second}):
                walk.visit((first.get(segment, 0), second.get(segment, 0)), segment, weight)
