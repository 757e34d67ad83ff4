"""Two graphs on the same input, and how far the output of one runs ahead of the other's."""

import functools
from array import array
from collections.abc import Iterator, Mapping
from operator import itemgetter
from typing import NamedTuple

import numpy as np

from ....specs import limits, work
from ....specs.files.binary import numbering
from ....specs.machines.arcs import ArcTable, ints, offsets
from ....specs.words import Pair, Word, delay, shortlex
from ...openfst.bridge import Fst
from .graph import Graph
from .subsets import DomainComparison

LEVEL: Pair = ((), ())
_APART: Pair = (("",), ("", ""))
"""Stands for every delay in which both sides are ahead: no ending can make up for one."""

_Node = tuple[int, Pair]
_Label = tuple[str, Word, int]


class TwoOutputs(NamedTuple):
    word: Word
    left: Word
    right: Word


def _table(graph: Graph, numbers: dict[str, int], side: int) -> tuple[ArcTable, list[_Label]]:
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
    read = [codes[label[0]] for label in labels[1 : bounds[-1]]] + [begin] * len(graph.starts)
    sources = np.repeat(np.arange(last), np.diff([*bounds, len(labels)])).astype(np.int32)
    segments, arcs = ints(read), np.arange(1, len(labels), dtype=np.int32)
    reads, writes = (arcs, segments) if side else (segments, arcs)
    targets = ints(label[2] for label in labels[1:])
    return ArcTable(last + 1, (), sources, reads, writes, targets, ints([last])).starting_at(
        start
    ), labels


class DelayProduct:
    """The useful pairs of states of two graphs that read the same input, found by OpenFst."""

    def __init__(self, left: Graph, right: Graph, size: int | None = None) -> None:
        numbers = numbering(sorted(set().union(*left.arcs, *right.arcs)))
        one, self._left = _table(left, numbers, 1)
        other, self._right = _table(right, numbers, 0)
        table = Fst.of(one, len(numbers)).then(Fst.of(other, len(numbers)), None, size).table(())
        work.spend(500 + len(self._left) + len(self._right) + 2 * len(table))
        self._finals = set(table.finals.tolist())
        self._bounds = offsets(table.sources, table.states).tolist()
        self._columns = [
            array("i", column.tobytes()) for column in (table.reads, table.writes, table.targets)
        ]

    def _arcs(self, state: int) -> Iterator[tuple[int, int, int]]:
        span, (lefts, rights, targets) = slice(*self._bounds[state : state + 2]), self._columns
        return zip(lefts[span], rights[span], targets[span], strict=True)

    def delays(self) -> dict[tuple[int, int], Pair] | None:
        """The one delay at each useful pair; `None` if a pair has two, or the end has one."""
        lefts, rights = self._left, self._right
        found = dict.fromkeys([0, *self._finals], LEVEL)
        pairs: dict[tuple[int, int], Pair] = {}
        queue, known = [0], functools.cache(delay)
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

    def difference(self) -> TwoOutputs | None:
        """The first of the shortest inputs with different outputs, however states are numbered.

        A given ending cancels at most one delay, so two distinct delays a state are enough.
        """
        level: list[tuple[int, _Node]] = [(0, (0, LEVEL))]
        ways: dict[_Node, tuple[_Node, int, int] | None] = {level[0][1]: None}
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
                if counts.get(target, 0) < 2 and reached not in ways:
                    ways[reached], counts[target] = (node, a, b), counts.get(target, 0) + 1
                    if target in self._finals and reached[1] != LEVEL:
                        return self._spelled(reached, ways)
                    level.append((ranks.setdefault(word, len(ranks)), reached))
        return None

    def _spelled(
        self, node: _Node, ways: Mapping[_Node, tuple[_Node, int, int] | None]
    ) -> TwoOutputs:
        path: list[tuple[_Label, _Label]] = []
        while way := ways[node]:
            node = way[0]
            path.append((self._left[way[1]], self._right[way[2]]))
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
    costs less than handing the graphs to OpenFst."""
    if not (left.deterministic and right.deterministic and left.starts and right.starts):
        return None
    (x, p), (y, q) = left.starts[0], right.starts[0]
    found, queue, known = {(p, q): delay(x, y)}, [(p, q)], functools.cache(delay)
    most = limits.in_force()["arcs"] // max(len(left.arcs[p]), 1)
    for pair in queue:
        (p, q), (ahead, behind) = pair, found[pair]
        ones, others = left.arcs[p], right.arcs[q]
        ends = (
            [ahead + x for x in left.finals.get(p, ())],
            [behind + y for y in right.finals.get(q, ())],
        )
        if (
            ends[0] != ends[1]
            or ones.keys() != others.keys()
            or (ahead and behind)
            or len(queue) > most
        ):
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
        domains = self.domains
        return DelayProduct(
            *self._graphs, domains.product_size if domains.difference is None else None
        )

    @functools.cached_property
    def domains(self) -> DomainComparison:
        return DomainComparison(*self._graphs)

    def shortest_difference(self) -> Word | None:
        if self.delays is not None:
            return None
        outputs = self._product.difference()
        found = [self.domains.difference, None if outputs is None else outputs.word]
        return min((word for word in found if word is not None), key=shortlex)
