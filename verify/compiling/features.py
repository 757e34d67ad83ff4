"""A feature grammar as one segmental machine.

The parts that read from one edge run side by side. If others read from the other edge, their
machine is turned round, and so guesses its states; it then runs beside the first.
"""

import itertools
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from ...specs.errors import UndecidedError
from ...specs.graphs import Walk
from ...specs.machines.features import FeatureGrammar
from ...specs.machines.network import EPSILON, Network
from ...specs.machines.operations import Arcs, shrunk
from ...specs.machines.transducer import Transducer, reduced
from ...specs.words import Direction, Word, oriented, show

_Move = tuple[Word, int]
_Node = tuple[tuple[int, ...], tuple[Word, ...]]
_GLUE = "|"


class _Track(NamedTuple):
    """A machine with at most one path for each word."""

    starts: Sequence[_Move]
    arcs: Sequence[Mapping[str, Sequence[_Move]]]
    finals: Mapping[int, Word]

    def transducer(self, direction: Direction, alphabet: Word) -> Transducer:
        """For one that never guesses."""
        arcs = [{s: moves[0] for s, moves in row.items() if moves} for row in self.arcs] or [{}]
        initial = self.starts[0][0] if self.starts else ()
        return reduced(
            Transducer(arcs, self.finals, initial=initial, direction=direction, alphabet=alphabet)
        )

    def network(self, alphabet: Word) -> Network:
        arcs = Arcs()
        for output, state in self.starts:
            arcs.add(0, EPSILON, output, state + 1)
        for state, row in enumerate(self.arcs, 1):
            for segment, moves in row.items():
                for output, target in moves:
                    arcs.add(state, segment, output, target + 1)
        for state, output in self.finals.items():
            arcs.finish(state + 1, output)
        return shrunk(arcs.network(len(self.arcs) + 1, alphabet))


def _track(part: Transducer, symbols: Mapping[str, str], direction: Direction) -> _Track:
    """A machine as it runs from some edge, on segments in place of its symbols."""
    rows = [{s: [row[own]] for s, own in symbols.items() if own in row} for row in part.arcs]
    if part.direction == direction:
        return _Track([(part.initial, 0)], rows, part.finals)
    turned: list[dict[str, list[_Move]]] = [{} for _ in rows]
    for state, row in enumerate(rows):
        for segment, ((output, target),) in row.items():
            turned[target].setdefault(segment, []).append((output[::-1], state))
    starts = [(output[::-1], state) for state, output in part.finals.items()]
    return _Track(starts, turned, {0: part.initial[::-1]})


def _side_by_side(
    tracks: Sequence[_Track], join: Callable[[Word], str | None], direction: Direction
) -> _Track:
    """Each holds its values until all have one for a segment."""

    def step(held: Sequence[Word], moves: Sequence[_Move]) -> tuple[Word, _Node] | None:
        held = [values + output for values, (output, _) in zip(held, moves, strict=True)]
        joined = [join(vector) for vector in zip(*held, strict=False)]
        rest = tuple(values[len(joined) :] for values in held)
        node = tuple(target for _, target in moves), rest
        return None if None in joined else (tuple(filter(None, joined)), node)

    def steps(held: Sequence[Word], options: list[Sequence[_Move]]) -> list[tuple[Word, _Node]]:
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
        ends = zip(tracks, states, strict=True)
        for output, end in steps(
            held, [[(t.finals[q], 0)] if q in t.finals else [] for t, q in ends]
        ):
            finals |= {} if any(end[1]) else {number: output}
    return _Track([(output, walk.numbers[node]) for output, node in starts], arcs, finals)


def compile_features(grammar: FeatureGrammar) -> Transducer | Network:
    parts, alphabet = {f: reduced(part) for f, part in grammar.parts.items()}, grammar.alphabet
    # A machine with one state is the same from either edge.
    first = next((p for p in parts.values() if p.states > 1), next(iter(parts.values()))).direction
    groups: dict[Direction, list[str]] = {first: []}
    for feature, part in parts.items():
        groups.setdefault(part.direction if part.states > 1 else first, []).append(feature)

    def together(edge: Direction, join: Callable[[Word], str | None]) -> Transducer:
        symbols = ({s: grammar.projections[f][s] for s in alphabet} for f in groups[edge])
        tracks = [_track(parts[f], own, edge) for f, own in zip(groups[edge], symbols, strict=True)]
        return _side_by_side(tracks, join, edge).transducer(edge, alphabet)

    if len(groups) == 1:
        return together(first, grammar.segment)
    order = list(itertools.chain(*groups.values()))
    places = [order.index(feature) for feature in parts]

    def segment(halves: Word) -> str | None:
        values = _GLUE.join(halves).split(_GLUE)
        return grammar.segment(tuple(values[place] for place in places))

    same = {s: s for s in alphabet}
    halves = [_track(together(edge, _GLUE.join), same, "left") for edge in groups]
    return _side_by_side(halves, segment, "left").network(alphabet)
