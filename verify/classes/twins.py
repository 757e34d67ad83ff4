"""The twins test (Choffrut 1977): whether a function can be computed deterministically."""

import itertools
from collections import deque
from collections.abc import Iterator
from typing import NamedTuple

from ...specs import limits, work
from ...specs.graphs import Walk, predecessors, shortest_path, topological_order
from ...specs.machines.graph import Graph
from ...specs.words import Pair, Word, delay


class Drift(NamedTuple):
    """After `prefix`, each round of `loop` puts two possible outputs further apart.

    Which of them is right only shows with one of the two `endings`.
    """

    prefix: Word
    loop: Word
    endings: Pair


_Node = tuple[int, int, Pair]


def shortest_ending(graph: Graph, state: int) -> Word:
    def moves(state: int) -> Iterator[tuple[str, int]]:
        return ((s, t) for s, found in sorted(graph.arcs[state].items()) for _, t in found)

    return shortest_path(state, moves, graph.finals)


def _lasting_pairs(graph: Graph) -> set[tuple[int, int]]:
    """The pairs of states on one input from which both paths can go on for ever.

    Most pairs are a guess about the next few segments and its opposite, of which one soon fails.
    Their delays hold real segments, and so are very many, but none of them can drift.
    """
    columns: dict[str, list[tuple[int, int]]] = {}
    for state, row in enumerate(graph.arcs):
        for segment, moves in row.items():
            columns.setdefault(segment, []).extend((state, target) for _, target in moves)
        work.check(len(row))
    rows: list[dict[int, list[int]]] = [{} for _ in graph.arcs]
    for kind, column in enumerate(dict.fromkeys(map(tuple, columns.values()))):
        for state, target in column:
            rows[state].setdefault(kind, []).append(target)
    walk = Walk("the twins test", *((p, q) for _, p in graph.starts for _, q in graph.starts))
    successors = []
    for p, q in walk:
        shared = sorted(rows[p].keys() & rows[q].keys())
        after = [(a, b) for kind in shared for a in rows[p][kind] for b in rows[q][kind]]
        work.check(5 + len(after) // 6)
        successors.append([walk.visit(pair) for pair in dict.fromkeys(after)])
    return set(walk.nodes) - {walk.nodes[n] for n in topological_order(predecessors(successors))}


def drift(graph: Graph) -> Drift | None:
    """A loop that changes the delay between two paths on one input, in a trim functional graph.

    If there is none, the delays are finite in number and the search runs out. If there is
    one, they are not, so some branch of the search returns to a pair with a new delay.
    """
    parents: dict[_Node, tuple[_Node, str] | None] = {
        (p, q, delay(x, y)): None for x, p in graph.starts for y, q in graph.starts
    }
    queue = deque(parents)
    arcs, lasting = 0, _lasting_pairs(graph)
    while queue:
        # Breadth first finds a short witness; depth first gets through a long loop.
        node = queue.popleft() if len(parents) < 5_000 else queue.pop()
        p, q, (u, v) = node
        backwards: list[str] = []
        loop, ancestor = 0, node
        while parent := parents[ancestor]:
            ancestor, segment = parent
            backwards.append(segment)
            loop = loop or (len(backwards) if ancestor[:2] == (p, q) else 0)
        if loop:
            word = tuple(backwards[::-1])
            endings = shortest_ending(graph, p), shortest_ending(graph, q)
            return Drift(word[:-loop], word[-loop:], endings)
        tried, before = 0, arcs
        for segment, moves in sorted(graph.arcs[p].items()):
            others = graph.arcs[q].get(segment, ())
            tried += len(moves) * len(others)
            for (x, a), (y, b) in itertools.product(moves, others):
                if (a, b) in lasting:
                    arcs += 1
                    if (after := (a, b, delay(u + x, v + y))) not in parents:
                        parents[after] = (node, segment)
                        queue.append(after)
        work.check(len(backwards) // 2 + tried // 4 + 2 * (arcs - before))
        limits.check("arcs", arcs, "the number of arcs in the twins test")
    return None
