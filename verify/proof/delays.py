"""Two graphs on the same input, and how far the output of one runs ahead of the other's."""

import functools
from array import array
from collections.abc import Iterator
from itertools import chain, pairwise
from typing import NamedTuple

from ...specs.files.binary import Table, numbering
from ...specs.graphs import Walk
from ...specs.words import Pair, Word, delay, shortlex
from ..openfst.bridge import Fst
from .domains import DomainComparison
from .graph import Graph

LEVEL: Pair = ((), ())
_APART: Pair = (("",), ("", ""))
"""Stands for every delay in which both sides are ahead: no ending can make up for one."""

_Label = tuple[str, Word, int]


class Difference(NamedTuple):
    word: Word
    left: Word
    right: Word


def _table(graph: Graph, numbers: dict[str, int], side: int) -> tuple[Table, list[_Label]]:
    """A machine between a graph's segments, on one side, and the numbers of its arcs.

    The word edges become arcs too, from a new start state and into a new final one.
    """
    start, last = len(graph.arcs), len(graph.arcs) + 1
    labels: list[_Label] = [("", (), last)]
    bounds = [1]
    for state, arcs in enumerate(graph.arcs):
        labels += [(s, output, target) for s, moves in arcs.items() for output, target in moves]
        for output in graph.finals.get(state, ()):
            labels.append(("", output, last))
        bounds.append(len(labels))
    labels += [("", output, target) for output, target in graph.starts]
    codes, begin = numbers | {"": len(numbers)}, len(numbers) + 1
    read = [codes[label[0]] for label in labels[: bounds[-1]]] + [begin] * len(graph.starts)
    flat = array("i", bytes(16 * len(labels)))
    flat[side::4] = array("i", read)
    flat[1 - side :: 4] = array("i", range(len(labels)))
    flat[3::4] = array("i", [label[2] for label in labels])
    rows = [flat[4 * a : 4 * b] for a, b in pairwise([*bounds, len(labels), len(labels)])]
    return Table(rows, frozenset([last]), start), labels


class Product:
    """The useful pairs of states of two graphs that read the same input, found by OpenFst."""

    def __init__(self, left: Graph, right: Graph, size: int | None = None) -> None:
        numbers = numbering(sorted(set().union(*left.arcs, *right.arcs)))
        one, self._left = _table(left, numbers, 1)
        other, self._right = _table(right, numbers, 0)
        self._table = (
            Fst.of(one, len(numbers)).then(Fst.of(other, len(numbers)), None, size).table()
        )

    def _arcs(self, state: int) -> Iterator[tuple[int, int, int]]:
        row = self._table.rows[state]
        return zip(row[0::4], row[1::4], row[3::4], strict=True)

    def delays(self) -> dict[tuple[int, int], Pair] | None:
        """The one delay at each useful pair; `None` if a pair has two, or the end has one."""
        lefts, rights, table = self._left, self._right, self._table
        found = {table.start: LEVEL} | dict.fromkeys(table.finals, LEVEL)
        pairs: dict[tuple[int, int], Pair] = {}
        queue, known = [table.start], functools.cache(delay)
        for state in queue:
            ahead, behind = found[state]
            for a, b, target in self._arcs(state):
                one, other = ahead + lefts[a][1], behind + rights[b][1]
                after = LEVEL if one == other else known(one, other)
                if target in found:
                    if found[target] != after:
                        return None
                elif all(after):
                    return None
                else:
                    found[target] = pairs[lefts[a][2], rights[b][2]] = after
                    queue.append(target)
        return pairs

    def difference(self) -> Difference | None:
        """A shortest input with different outputs.

        A given ending cancels at most one delay, so two distinct delays a state are enough.
        """
        start = (self._table.start, LEVEL)
        walk = Walk("the search for a counterexample", start)
        ways: dict[tuple[int, Pair], tuple[int, int]] = {}
        counts: dict[int, int] = {}
        for state, lag in walk:
            for a, b, target in self._arcs(state):
                if counts.get(target, 0) > 1:
                    continue
                after = delay(lag[0] + self._left[a][1], lag[1] + self._right[b][1])
                node = (target, _APART if all(after) or lag == _APART else after)
                if node in walk.numbers:
                    continue
                walk.visit(node, self._left[a][0])
                ways[node] = a, b
                counts[target] = counts.get(target, 0) + 1
                if target in self._table.finals and node[1] != LEVEL:
                    path = [ways[step] for step in [node, *walk.ancestors(node)][-2::-1]]
                    return Difference(
                        walk.word(node),
                        tuple(s for a, _ in path for s in self._left[a][1]),
                        tuple(s for _, b in path for s in self._right[b][1]),
                    )
        return None


def two_outputs(graph: Graph) -> Difference | None:
    """A shortest input with two outputs, or `None` if the graph is a function."""
    return None if graph.functional else Product(graph, graph).difference()


def _total(*graphs: Graph) -> bool:
    """Whether the graphs are deterministic, and accept all words over one alphabet."""
    if not all(
        len(g.starts) == 1 and len(g.finals) == len(g.arcs) and g.functional for g in graphs
    ):
        return False
    alphabet = graphs[0].arcs[0].keys()
    rows = [row for graph in graphs for row in graph.arcs]
    choices = set(map(len, chain.from_iterable([row.values() for row in rows])))
    return choices <= {1} and all(row.keys() == alphabet for row in rows)


class Comparison:
    """Two graphs held against each other. They are equal functions if `delays` is not `None`.

    With equal domains, and each output of one equal to each output of the other, neither can
    have two outputs. So only a failure calls for a separate test of that.
    """

    def __init__(self, left: Graph, right: Graph) -> None:
        self._graphs = left, right
        size = (
            (len(left.arcs) + 1) * (len(right.arcs) + 1) * (len(left.arcs[0]) + 1)
            if left.arcs
            else 0
        )
        self._one_sided = None
        # Two small total transducers need no walk to compare their domains or size their product.
        if size > 500_000 or not _total(left, right):
            self._one_sided = self.domains.difference
            size = self.domains.product_size if self._one_sided is None else None
        self._product = Product(left, right, size)
        self.delays = self._product.delays() if self._one_sided is None else None

    @functools.cached_property
    def domains(self) -> DomainComparison:
        return DomainComparison(*self._graphs)

    def shortest_difference(self) -> Word | None:
        if self.delays is not None:
            return None
        outputs = self._product.difference()
        found = [self._one_sided, None if outputs is None else outputs.word]
        return min((word for word in found if word is not None), key=shortlex)
