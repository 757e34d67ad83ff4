"""Output-empty transducers: the structures whose outputs SOSFIA fills in."""

import functools
from collections.abc import Iterable

from ...specs import limits
from ...specs.graphs import Product, Walk, coreachable
from ...specs.machines.base import Machine
from ...specs.machines.transducer import Transducer
from ...specs.words import Direction, Word, oriented, show, tier_suffix
from ...verify.classes.canonical import canonical


def state_names(suffixes: Iterable[Word], direction: Direction) -> list[str]:
    """Names for states that remember these suffixes, which are in reading order."""
    return [show(oriented(suffix, direction)) if suffix else "λ" for suffix in suffixes]


def isl_skeleton(alphabet: Iterable[str], k: int, direction: Direction = "left") -> Transducer:
    """The k-ISL structure, whose states remember the last k - 1 segments read."""
    limits.check_k(k)
    segments = tuple(sorted(set(alphabet)))
    arcs = sum(len(segments) ** length for length in range(1, k + 1))
    limits.check("arcs", arcs, f"the number of arcs for {len(segments)} segments at k = {k}")
    return (_small_skeleton if arcs < 2_000 else _skeleton)(segments, k, direction)


def _skeleton(segments: Word, k: int, direction: Direction) -> Transducer:
    walk = Walk[Word]("the skeleton", ())
    arcs = [{s: ((), walk.visit(tier_suffix((*q, s), k - 1))) for s in segments} for q in walk]
    names = state_names(walk.nodes, direction)
    return Transducer(arcs, dict.fromkeys(range(len(arcs)), ()), direction=direction, names=names)


_small_skeleton = functools.lru_cache(maxsize=256)(_skeleton)


def within(skeleton: Transducer, domain: Transducer) -> Transducer:
    """The part of a skeleton that the words of a domain use."""
    product = Product("the skeleton on its domain", [(0, 0)], skeleton.choices, domain.choices)
    rows = [{segment: target for segment, _, _, target in moves} for moves in product.moves]
    pairs = enumerate(product.pairs)
    ends = [n for n, (q, d) in pairs if q in skeleton.finals and d in domain.finals]
    live = coreachable(ends, [row.values() for row in rows])
    return Transducer(
        [{s: ((), target) for s, target in row.items() if target in live} for row in rows],
        dict.fromkeys(ends, ()),
        direction=skeleton.direction,
        names=skeleton.names and [skeleton.names[state] for state, _ in product.pairs],
    )


def as_skeleton(machine: Machine, direction: Direction) -> Transducer:
    """A machine's own states and arcs if it is deterministic as it stands; else its least ones."""
    if isinstance(machine, Transducer):
        return machine
    if machine.is_literal and (arcs := machine.stored_arcs) and not machine.has_wildcards:
        rows = arcs.moves
        if all("" not in row and all(len(moves) == 1 for moves in row.values()) for row in rows):
            shape = [{s: ((), moves[0][1]) for s, moves in row.items()} for row in rows]
            return Transducer(shape, dict.fromkeys(arcs.finals, ()), direction=direction)
    return canonical(machine, direction)
