"""Transducers without outputs, which SOSFIA fills in, or on a thin sample an alignment does."""

import functools
from collections.abc import Iterable, Mapping

from ...specs import limits
from ...specs.graphs import Product, Walk, coreachable
from ...specs.machines.base import Machine
from ...specs.machines.transducer import Transducer, access_words
from ...specs.words import Direction, Word, chunks, oriented, show, tier_suffix
from ...verify.classes.canonical import canonical
from .refusals import Table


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
    arcs = [{s: ((), target) for s, target in row.items() if target in live} for row in rows]
    names = skeleton.names and [skeleton.names[state] for state, _ in product.pairs]
    return Transducer(arcs, dict.fromkeys(ends, ()), direction=skeleton.direction, names=names)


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


def fill_by_alignment(
    sample: Table, skeleton: Transducer, k: int, unchanged: Mapping[str, str]
) -> tuple[Transducer, list[Word]] | None:
    """Fill a k-ISL skeleton from a sample that is too thin for SOSFIA.

    On such a sample a longest common prefix runs far ahead of its input. So each pair is aligned
    instead, a state holds back just as many segments as the sample forces it to, and a transition
    that no word uses copies its segments. Returns the machine and those transitions, or `None` if
    no such machine explains the alignments.
    """
    windows: dict[Word, set[tuple[Word, ...]]] = {}
    ends: dict[Word, set[tuple[Word, ...]]] = {}
    for word, output in sample.items():
        parts = chunks(tuple(unchanged.get(s, s) for s in word), output)
        for end in range(1, len(word) + 1):
            start = max(0, end - k)
            windows.setdefault(word[start:end], set()).add(parts[start:end])
        start = max(0, len(word) - k + 1)
        ends.setdefault(word[start:], set()).add(parts[start:])
    waits: dict[Word, int] = {}

    def wait(state: Word) -> int:
        """How many of the last segments a state has not yet written."""
        return max([waits.get(state[n:], 0) for n in range(len(state))], default=0)

    def due(window: Word, parts: tuple[Word, ...]) -> Word:
        first = len(window) - 1 - wait(window[:-1])
        return sum(parts[first : len(window) - wait(tier_suffix(window, k - 1))], ())

    def copied(word: Word) -> tuple[Word, ...]:
        return tuple((unchanged.get(segment, segment),) for segment in word)

    while unclear := {
        tier_suffix(window, k - 1)
        for window, seen in windows.items()
        if len({due(window, parts) for parts in seen}) > 1
    }:
        for state in sorted(unclear):
            if (longer := wait(state) + 1) > len(state):
                return None
            for back in range(longer):  # What is held here must have been held since it was read.
                earlier = state[: len(state) - back]
                waits[earlier] = max(waits.get(earlier, 0), longer - back)
    arcs, finals, assumed = [], {}, set[Word]()
    for state, suffix in access_words(skeleton).items():
        arcs.append(row := {})
        for segment, (_, target) in skeleton.arcs[state].items():
            window = (*suffix, segment)
            row[segment] = (due(window, min(windows.get(window, [copied(window)]))), target)
            if window not in windows:
                assumed.add(window)
        last = min(ends.get(suffix, [copied(suffix)]))
        finals[state] = sum(last[len(suffix) - wait(suffix) :], ())
        if suffix not in ends:
            assumed.add(suffix)
    machine = Transducer(arcs, finals, direction=skeleton.direction, names=skeleton.names)
    return machine, sorted(assumed)
