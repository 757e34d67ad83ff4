"""A feature grammar as one segmental machine.

The parts that read from one edge run side by side. If others read from the other edge, their
machine is turned round, and so guesses its states; it then runs beside the first.
"""

import itertools
from collections.abc import Callable, Mapping, Sequence

from ...specs.errors import UndecidedError
from ...specs.graphs import Walk
from ...specs.machines.acceptor import Acceptor
from ...specs.machines.features import FeatureGrammar
from ...specs.machines.graph import Graph, Move
from ...specs.machines.network import Network
from ...specs.machines.operations import shrunk
from ...specs.machines.transducer import Transducer, reduced
from ...specs.words import Direction, Word, oriented, show

_Node = tuple[tuple[int, ...], tuple[Word, ...]]
_GLUE = "|"


def on_segments(part: Transducer, symbols: Mapping[str, str], direction: Direction) -> Graph:
    """A machine as it runs from some edge, on segments in place of its symbols."""
    graph = Graph.of(part, direction)
    rows = [{s: row[own] for s, own in symbols.items() if own in row} for row in graph.arcs]
    return graph._replace(arcs=rows)


def _side_by_side(
    tracks: Sequence[Graph], join: Callable[[Word], str | None], direction: Direction
) -> Graph:
    """Each track has one path at most for a word, and holds its values until all have one."""

    def step(held: Sequence[Word], moves: Sequence[Move]) -> tuple[Word, _Node] | None:
        held = [values + output for values, (output, _) in zip(held, moves, strict=True)]
        joined = [join(vector) for vector in zip(*held, strict=False)]
        rest = tuple(values[len(joined) :] for values in held)
        node = tuple(target for _, target in moves), rest
        return None if None in joined else (tuple(filter(None, joined)), node)

    def steps(held: Sequence[Word], options: list[Sequence[Move]]) -> list[tuple[Word, _Node]]:
        return list(filter(None, (step(held, moves) for moves in itertools.product(*options))))

    starts = steps([()] * len(tracks), [track.starts for track in tracks])
    walk = Walk[_Node]("the compiled feature grammar", *(node for _, node in starts))
    arcs, finals = [], {}
    for number, node in enumerate(walk):
        states, held = node
        for before in walk.ancestors(node):
            if before[0] == states and list(map(len, before[1])) != list(map(len, held)):
                raise UndecidedError(
                    "the feature grammar is no finite-state machine: on words like "
                    f"/{show(oriented(walk.word(node), direction))}/ some features run ever "
                    "further ahead of the others"
                )
        rows = [track.arcs[state] for track, state in zip(tracks, states, strict=True)]
        found = {s: steps(held, [row.get(s, ()) for row in rows]) for s in sorted(rows[0])}
        arcs.append(
            {s: [(out, walk.visit(to, s, len(tracks))) for out, to in found[s]] for s in found}
        )
        ends = (track.finals.get(state, ()) for track, state in zip(tracks, states, strict=True))
        for output, (_, rest) in steps(held, [[(out, 0) for out in outs] for outs in ends]):
            if not any(rest):
                finals[number] = [output]
    return Graph([(output, walk.numbers[node]) for output, node in starts], arcs, finals)


def compile_features(
    grammar: FeatureGrammar, within: Acceptor | None = None
) -> Transducer | Network:
    """For all words, or only for those `within` a domain, where the parts may keep in step though
    elsewhere they do not."""
    parts, alphabet = {f: reduced(part) for f, part in grammar.parts.items()}, grammar.alphabet
    # A machine with one state is the same from either edge.
    first = next((p for p in parts.values() if p.states > 1), next(iter(parts.values()))).direction
    groups: dict[Direction, list[str]] = {first: []}
    for feature, part in parts.items():
        groups.setdefault(part.direction if part.states > 1 else first, []).append(feature)

    def together(edge: Direction, join: Callable[[Word], str | None]) -> Transducer:
        symbols = ({s: grammar.projections[f][s] for s in alphabet} for f in groups[edge])
        tracks = [
            on_segments(parts[f], own, edge) for f, own in zip(groups[edge], symbols, strict=True)
        ]
        if within is not None:
            tracks[0] = tracks[0].restricted(Acceptor.of_inputs(within, edge))
        return reduced(_side_by_side(tracks, join, edge).transducer(edge, alphabet))

    if len(groups) == 1:
        return together(first, grammar.segment)
    order = list(itertools.chain(*groups.values()))
    columns = [order.index(feature) for feature in parts]

    def segment(halves: Word) -> str | None:
        values = _GLUE.join(halves).split(_GLUE)
        return grammar.segment(tuple(values[column] for column in columns))

    halves = [Graph.of(together(edge, _GLUE.join)) for edge in groups]
    return shrunk(_side_by_side(halves, segment, "left").network(alphabet))
