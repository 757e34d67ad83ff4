"""Two graphs on the same input, and how far the output of one runs ahead of the other's."""

import functools
from array import array
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from operator import itemgetter
from typing import NamedTuple, TypeVar

import numpy as np

from ....specs import limits, work
from ....specs.files.binary import numbering
from ....specs.machines.arcs import ArcTable, ints
from ....specs.machines.graph import Graph
from ....specs.words import Pair, Word, delay, shortlex
from ...openfst.bridge import Fst
from .subsets import DomainComparison

LEVEL: Pair = ((), ())
_APART: Pair = (("",), ("", ""))
"""Stands for every delay in which both sides are ahead: no ending can make up for one."""

Node = TypeVar("Node", bound=Hashable)
_Node = tuple[int, Pair]
_Label = tuple[str, Word, int]


class TwoOutputs(NamedTuple):
    word: Word
    left: Word
    right: Word


def fixed_delays(
    start: Node, ends: Iterable[Node], moves: Callable[[Node], Iterable[tuple[Word, Word, Node]]]
) -> dict[Node, Pair] | None:
    """For a graph whose arcs write two words: the delay between the two at each node. Return `None`
    if a node has two delays, or one that cannot be made up, or if an end has any."""
    found, queue, known = dict.fromkeys([start, *ends], LEVEL), [start], functools.cache(delay)
    for node in queue:
        ahead, behind = found[node]
        for x, y, target in moves(node):
            one, other = ahead + x, behind + y
            after = LEVEL if one == other else known(one, other)
            if (earlier := found.get(target)) is None and not all(after):
                found[target] = after
                queue.append(target)
            elif earlier is not after and earlier != after:
                return None
    return found


def _numbered_arcs(graph: Graph, numbers: dict[str, int]) -> tuple[ArcTable, list[_Label]]:
    """A machine from a graph's segments to the numbers of its arcs, and the arc for each number."""
    rows, codes = graph.with_edges(), numbers | {"": len(numbers)}
    arcs = [(s, *move) for row in rows for s, moves in row.items() for move in moves]
    sources = np.repeat(ints(range(len(rows))), [sum(map(len, row.values())) for row in rows])
    labels = ints(codes[arc[0]] for arc in arcs), np.arange(1, len(arcs) + 1, dtype=np.int32)
    targets, end = ints(arc[2] for arc in arcs), len(rows) - 1
    table = ArcTable(len(rows), (), sources, *labels, targets, ints([end]))
    return table.starting_at(end - 1), [("", (), end), *arcs]


class DelayProduct:
    """The useful pairs of states of two graphs that read the same input, found by OpenFst."""

    def __init__(self, left: Graph, right: Graph, size: int | None = None) -> None:
        numbers = numbering(sorted(set().union(*left.arcs, *right.arcs)))
        one, self._left = _numbered_arcs(left, numbers)
        other, self._right = _numbered_arcs(right, numbers)
        first, second = Fst.of(one.inverse(), len(numbers)), Fst.of(other, len(numbers))
        table = first.then(second, None, size).table(())
        work.spend(500 + len(self._left) + len(self._right) + 2 * len(table))
        self._finals = set(table.finals.tolist())
        self._bounds = table.bounds.tolist()
        self._columns = [
            array("i", column.tobytes()) for column in (table.reads, table.writes, table.targets)
        ]

    def _arcs(self, state: int) -> Iterator[tuple[int, int, int]]:
        span, (lefts, rights, targets) = slice(*self._bounds[state : state + 2]), self._columns
        return zip(lefts[span], rights[span], targets[span], strict=True)

    def delays(self) -> dict[tuple[int, int], Pair] | None:
        """The one delay at each useful pair; `None` if a pair has two, or the end has one."""
        pairs: dict[int, tuple[int, int]] = {}

        def moves(state: int) -> Iterator[tuple[Word, Word, int]]:
            for a, b, target in self._arcs(state):
                (_, x, p), (_, y, q) = self._left[a], self._right[b]
                pairs[target] = p, q
                yield x, y, target

        if (found := fixed_delays(0, self._finals, moves)) is None:
            return None
        return {pair: found[n] for n, pair in pairs.items() if n not in self._finals}

    def difference(self) -> TwoOutputs | None:
        """The first of the shortest inputs with different outputs, however states are numbered.

        A given ending cancels at most one delay, so two distinct delays a state are enough.
        """
        level: list[tuple[int, _Node]] = [(0, (0, LEVEL))]
        parents: dict[_Node, tuple[_Node, int, int] | None] = {level[0][1]: None}
        counts: dict[int, int] = {}
        while level:
            # A node's rank is that of its word among the words of this length.
            moves = [
                ((rank, self._left[a][0]), node, a, b, target)
                for rank, node in level
                for a, b, target in self._arcs(node[0])
                if counts.get(target, 0) < 2
            ]
            level, ranks = [], {}
            for word, node, a, b, target in sorted(moves, key=itemgetter(0)):
                after = delay(node[1][0] + self._left[a][1], node[1][1] + self._right[b][1])
                reached = (target, _APART if all(after) or node[1] == _APART else after)
                if counts.get(target, 0) < 2 and reached not in parents:
                    parents[reached], counts[target] = (node, a, b), counts.get(target, 0) + 1
                    if target in self._finals and reached[1] != LEVEL:
                        return self._spelled(reached, parents)
                    level.append((ranks.setdefault(word, len(ranks)), reached))
        return None

    def _spelled(
        self, node: _Node, parents: Mapping[_Node, tuple[_Node, int, int] | None]
    ) -> TwoOutputs:
        path: list[tuple[_Label, _Label]] = []
        while parent := parents[node]:
            node, one, other = parent
            path.append((self._left[one], self._right[other]))
        path.reverse()
        return TwoOutputs(
            tuple(a[0] for a, _ in path if a[0]),
            tuple(s for a, _ in path for s in a[1]),
            tuple(s for _, b in path for s in b[1]),
        )


def two_outputs(graph: Graph) -> TwoOutputs | None:
    """A shortest input with two outputs, or `None` if the graph is a function."""
    return None if graph.functional else DelayProduct(graph, graph).difference()


def _in_step(left: Graph, right: Graph) -> dict[tuple[int, int], Pair] | None:
    """The delays of two deterministic graphs that are plainly equal. One walk finds them, which
    costs less than handing the graphs to OpenFst, or listing their moves for `fixed_delays`."""
    if not (left.deterministic and right.deterministic and left.starts and right.starts):
        return None
    (x, p), (y, q) = left.starts[0], right.starts[0]
    found, queue, known = {(p, q): delay(x, y)}, [(p, q)], functools.cache(delay)
    most = limits.in_force()["arcs"] // max(len(left.arcs[p]), 1)
    for pair in queue:
        (p, q), (ahead, behind) = pair, found[pair]
        ones, others = left.arcs[p], right.arcs[q]
        ending = [ahead + x for x in left.finals.get(p, ())]
        if ending != [behind + y for y in right.finals.get(q, ())] or ones.keys() != others.keys():
            return None
        if (ahead and behind) or len(queue) > most:
            return None
        for segment, ((x, p),) in ones.items():
            ((y, q),) = others[segment]
            one, other = ahead + x, behind + y
            after = LEVEL if one == other else known(one, other)
            if (earlier := found.get(target := (p, q))) is None:
                found[target] = after
                queue.append(target)
            elif earlier is not after and earlier != after:
                return None
    return found


class Comparison:
    """Two graphs held against each other. They are equal functions if `delays` is not `None`.

    With equal domains, and each output of one equal to each output of the other, neither can
    have two outputs. So only a failure calls for a separate test of that.
    """

    def __init__(self, left: Graph, right: Graph) -> None:
        self._graphs = left, right
        self.delays = _in_step(left, right)
        if self.delays is None and self.domains.difference is None:
            self.delays = self._product.delays()

    @functools.cached_property
    def _product(self) -> DelayProduct:
        size = self.domains.product_size if self.domains.difference is None else None
        return DelayProduct(*self._graphs, size)

    @functools.cached_property
    def domains(self) -> DomainComparison:
        return DomainComparison(*self._graphs)

    def shortest_difference(self) -> Word | None:
        if self.delays is not None:
            return None
        outputs = self._product.difference()
        found = [self.domains.difference, None if outputs is None else outputs.word]
        return min((word for word in found if word is not None), key=shortlex)
