"""A feature grammar as one segmental transducer."""

from ...specs.errors import UndecidedError
from ...specs.graphs import Walk
from ...specs.machines.features import FeatureGrammar
from ...specs.machines.transducer import Transducer, reduced
from ...specs.words import Word, oriented, show

_Node = tuple[tuple[int, ...], tuple[Word, ...]]


def compile_features(grammar: FeatureGrammar) -> Transducer:
    """Run the parts side by side. Each holds its values until all have one for a segment."""
    parts = [reduced(part) for part in grammar.parts.values()]
    projections = list(grammar.projections.values())
    direction = parts[0].direction

    def release(held: list[Word]) -> tuple[Word, tuple[Word, ...]] | None:
        segments = [grammar.segment(vector) for vector in zip(*held, strict=False)]
        written = tuple(filter(None, segments))
        return None if None in segments else (written, tuple(h[len(written) :] for h in held))

    opening = release([part.initial for part in parts])
    if opening is None:
        return Transducer([{}], {}, alphabet=grammar.alphabet, direction=direction)
    walk = Walk[_Node]("the compiled feature grammar", ((0,) * len(parts), opening[1]))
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
        rows = [part.arcs[state] for part, state in zip(parts, states, strict=True)]
        arcs.append(row := {})
        for segment in grammar.alphabet:
            found = [r.get(p[segment]) for r, p in zip(rows, projections, strict=True)]
            moves = [move for move in found if move]
            if len(moves) == len(parts):
                step = release([h + move[0] for h, move in zip(held, moves, strict=True)])
                if step:
                    after = (tuple(move[1] for move in moves), step[1])
                    row[segment] = (step[0], walk.visit(after, segment, len(parts)))
        if all(state in part.finals for part, state in zip(parts, states, strict=True)):
            end = release([h + p.finals[s] for h, p, s in zip(held, parts, states, strict=True)])
            if end and not any(end[1]):
                finals[number] = end[0]
    return reduced(
        Transducer(arcs, finals, initial=opening[0], direction=direction, alphabet=grammar.alphabet)
    )
