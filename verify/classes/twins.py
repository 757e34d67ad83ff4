"""The twins test (Choffrut 1977): whether a function can be computed deterministically."""

from collections import deque
from typing import NamedTuple

from ...specs import limits
from ...specs.graphs import Walk
from ...specs.words import Pair, Word, delay
from ..proof.graph import Graph


class Drift(NamedTuple):
    """After `prefix`, each round of `loop` puts two possible outputs further apart.

    Which of them is right only shows with one of the two `endings`.
    """

    prefix: Word
    loop: Word
    endings: Pair


_Node = tuple[int, int, Pair]


def shortest_ending(graph: Graph, state: int) -> Word:
    walk = Walk("the search for a witness", state)
    for state in walk:
        if state in graph.finals:
            break
        for segment, moves in sorted(graph.arcs[state].items()):
            for _, target in moves:
                walk.visit(target, segment)
    return walk.word(state)


def drift(graph: Graph) -> Drift | None:
    """A loop that changes the delay between two paths on one input, in a trim functional graph.

    If there is none, the delays are finite in number and the search runs out. If there is
    one, they are not, so some branch of the search returns to a pair with a new delay.
    """
    ways: dict[_Node, tuple[_Node, str] | None] = {
        (p, q, delay(x, y)): None for x, p in graph.starts for y, q in graph.starts
    }
    queue = deque(ways)
    arcs = 0
    while queue:
        # Breadth first finds a short witness; depth first gets through a long loop.
        node = queue.popleft() if len(ways) < 5_000 else queue.pop()
        p, q, (u, v) = node
        backwards: list[str] = []
        loop, way = 0, ways[node]
        while way:
            backwards.append(way[1])
            loop = loop or (len(backwards) if way[0][:2] == (p, q) else 0)
            way = ways[way[0]]
        if loop:
            word = tuple(backwards[::-1])
            endings = shortest_ending(graph, p), shortest_ending(graph, q)
            return Drift(word[:-loop], word[-loop:], endings)
        for segment, moves in sorted(graph.arcs[p].items()):
            others = graph.arcs[q].get(segment, ())
            arcs += len(moves) * len(others)
            for x, a in moves:
                for y, b in others:
                    after = (a, b, delay(u + x, v + y))
                    if after not in ways:
                        ways[after] = (node, segment)
                        queue.append(after)
        limits.check("arcs", arcs, "the number of arcs in the twins test")
    return None
