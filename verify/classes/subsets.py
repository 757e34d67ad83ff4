"""The subset construction in which each state keeps the output that it still owes."""

import functools
from collections.abc import Iterable

from ...specs import work
from ...specs.common import grouped
from ...specs.graphs import Walk
from ...specs.machines.graph import Graph, Move
from ...specs.machines.transducer import Transducer
from ...specs.words import Direction, Word, lcp

Subset = frozenset[Move]
"""The states that the graph may be in, each with what is owed if it is."""


def _settled(moves: list[Move]) -> tuple[Word, Subset]:
    """What all the moves have written, and what each then owes."""
    shared = functools.reduce(lcp, [output for output, _ in moves]) if moves else ()
    return shared, frozenset([(output[len(shared) :], state) for output, state in moves])


def _by_readers(graph: Graph, states: Iterable[int]) -> list[tuple[frozenset[int], Word]]:
    """The segments that some of the states read, grouped by which of them do."""
    readers: dict[str, list[int]] = {}
    for state in sorted(states):
        for segment in graph.arcs[state]:
            readers.setdefault(segment, []).append(state)
        work.spend(len(graph.arcs[state]) // 2)
    groups = grouped((frozenset(readers[segment]), segment) for segment in sorted(readers))
    return [(found, tuple(segments)) for found, segments in groups.items()]


def determinized(graph: Graph, direction: Direction, alphabet: Word) -> Transducer:
    """For a trim graph without a drift. States are numbered breadth first, by sorted segments.

    A segment usually ends all guesses but one, and what was held back is then written. So the rest
    of the move is the same for very many states, and is worked out once.
    """
    by_readers = functools.cache(lambda states: _by_readers(graph, states))

    @functools.cache
    def onwards(subset: Subset, segments: Word) -> list[tuple[str, Word, Subset]]:
        found = []
        for segment in segments:
            moves = [(owed + out, t) for owed, q in subset for out, t in graph.arcs[q][segment]]
            found.append((segment, *_settled(moves)))
            work.spend(4 + 2 * len(moves))
        return found

    initial, start = _settled(list(graph.starts))
    walk = Walk("the deterministic machine", start)
    arcs, finals = [], {}
    for number, subset in enumerate(walk):
        for owed, state in subset:
            for output in graph.finals.get(state, ()):
                finals[number] = owed + output
        row: list[tuple[str, Word, Subset]] = []
        for readers, segments in by_readers(frozenset([state for _, state in subset])):
            written, rest = _settled([move for move in subset if move[1] in readers])
            row += [(s, written + output, after) for s, output, after in onwards(rest, segments)]
            work.spend(5 + len(subset))
        work.check(20 + 3 * len(row))
        row.sort()
        arcs.append({s: (out, walk.visit(after, s, 5 + len(after))) for s, out, after in row})
    return Transducer(arcs, finals, initial=initial, direction=direction, alphabet=alphabet)
