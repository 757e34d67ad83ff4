"""The twins test (Choffrut 1977): whether a function can be computed deterministically."""

from collections import deque
from typing import NamedTuple

from ...specs import limits, work
from ...specs.graphs import Walk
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
    walk = Walk("the search for a witness", state)
    for state in walk:
        if state in graph.finals:
            break
        for segment, moves in sorted(graph.arcs[state].items()):
            for _, target in moves:
                walk.visit(target, segment)
    return walk.word(state)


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
    before: dict[int, list[int]] = {}
    ways_on = []
    for number, (p, q) in enumerate(walk):
        shared = sorted(rows[p].keys() & rows[q].keys())
        after = [(a, b) for kind in shared for a in rows[p][kind] for b in rows[q][kind]]
        work.check(5 + len(after) // 6)
        targets = [walk.visit(pair) for pair in dict.fromkeys(after)]
        ways_on.append(len(targets))
        for target in targets:
            before.setdefault(target, []).append(number)
    ending = [number for number, count in enumerate(ways_on) if not count]
    for number in ending:
        for source in before.get(number, ()):
            ways_on[source] -= 1
            if not ways_on[source]:
                ending.append(source)
    return {pair for pair, count in zip(walk.nodes, ways_on, strict=True) if count}


def drift(graph: Graph) -> Drift | None:
    """A loop that changes the delay between two paths on one input, in a trim functional graph.

    If there is none, the delays are finite in number and the search runs out. If there is
    one, they are not, so some branch of the search returns to a pair with a new delay.
    """
    ways: dict[_Node, tuple[_Node, str] | None] = {
        (p, q, delay(x, y)): None for x, p in graph.starts for y, q in graph.starts
    }
    queue = deque(ways)
    arcs, lasting = 0, _lasting_pairs(graph)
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
        tried, before = 0, arcs
        for segment, moves in sorted(graph.arcs[p].items()):
            others = graph.arcs[q].get(segment, ())
            tried += len(moves) * len(others)
            for x, a in moves:
                for y, b in others:
                    if (a, b) not in lasting:
                        continue
                    arcs += 1
                    after = (a, b, delay(u + x, v + y))
                    if after not in ways:
                        ways[after] = (node, segment)
                        queue.append(after)
        work.check(len(backwards) // 2 + tried // 4 + 2 * (arcs - before))
        limits.check("arcs", arcs, "the number of arcs in the twins test")
    return None
