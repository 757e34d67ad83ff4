"""Prefixes that end alike on a tier and yet go on differently, in a machine or in a sample."""

import functools
import math
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple, Protocol

from ...specs import work
from ...specs.common import cached_method, grouped
from ...specs.graphs import Walk
from ...specs.machines.transducer import Transducer
from ...specs.prefix_tree import PrefixTree
from ...specs.words import Direction, Pair, Word, oriented, segments_of, show
from .locality import Side, label
from .memory import Memory, Suffixes
from .sharing import Prefixes, numbered_endings
from .tails import Tails

_FURTHER = 300
"""More clashes are sought for twice as long as the first took, and for so many states more."""


@dataclass(frozen=True)
class Conflict:
    """Two prefixes that the `endings` tell apart. From the right, they are ends of words."""

    prefixes: Pair
    endings: tuple[Word, ...]
    pairs: tuple[tuple[Word, Word | None], ...]
    """The whole words that show it, with their outputs."""

    def __str__(self) -> str:
        shown = ", ".join(
            f"/{show(word)}/ → " + ("no output" if output is None else f"[{show(output)}]")
            for word, output in self.pairs
        )
        return (
            f"/{show(self.prefixes[0])}/ and /{show(self.prefixes[1])}/ go on differently: {shown}"
        )


class Clash(NamedTuple):
    """Two strings on the tier's side that must differ on it, and a way to show why."""

    strings: Pair
    explain: Callable[[], Conflict]


def conflict(
    prefixes: Pair,
    endings: Iterable[Word],
    function: Callable[[Word], Word | None],
    direction: Direction,
) -> Conflict:
    """Turn words in reading order into a conflict in the order of writing."""
    endings = tuple(endings)
    words = [oriented(prefix + ending, direction) for ending in endings for prefix in prefixes]
    return Conflict(
        (oriented(prefixes[0], direction), oriented(prefixes[1], direction)),
        tuple(oriented(ending, direction) for ending in endings),
        tuple((word, function(word)) for word in words),
    )


def telling_endings(tails: Tails, prefixes: Pair) -> list[Word]:
    """With these after both prefixes, a sample proves that they lead to different states."""
    one, other = ((tails.machine.walk(0, prefix) or ((), 0))[1] for prefix in prefixes)
    return [tails.separating(one, other, defined=True) or (), *tails.pins(one), *tails.pins(other)]


def machine_conflict(tails: Tails, prefixes: Pair) -> Conflict:
    machine = tails.machine
    one, other = ((machine.walk(0, prefix) or ((), 0))[1] for prefix in prefixes)
    ending = tails.separating(one, other, defined=True)
    ending = tails.separating(one, other) if ending is None else ending
    return conflict(prefixes, [ending or ()], machine, machine.direction)


class MachineEvidence:
    """Exact on all words of a canonical transducer."""

    def __init__(self, machine: Transducer, side: Side, local_k: int | None = None) -> None:
        """`local_k` is a k for which the machine is known to be strictly local on that side."""
        self._machine, self._local_k = machine, local_k
        self._side: Side = side
        self.alphabet = machine.alphabet if side == "input" else machine.output_alphabet
        self.scope = "all words"

    @functools.cached_property
    def _tails(self) -> Tails:
        return Tails(self._machine)

    def _string(self, prefix: Word) -> Word:
        if self._side == "input":
            return prefix
        return self._machine.initial + (self._machine.walk(0, prefix) or ((), 0))[0]

    @functools.cached_property
    def _kinds(self) -> dict[str, int]:
        """For each input segment, a number that it shares with those which may replace it.

        They lead to the same states. On the output side, each also writes the same but for itself,
        and nothing else writes it. So the replacement keeps equal suffixes equal.
        """
        machine, numbers = self._machine, dict[Hashable, int]()
        work.spend(len(machine.arcs) * len(machine.alphabet) // 4)
        written_by_others = set(machine.initial)
        for row in machine.arcs if self._side == "output" else ():
            written_by_others.update(
                written for s, (output, _) in row.items() for written in output if written != s
            )

        def column(segment: str) -> Hashable:
            if segment in written_by_others and self._side == "output":
                return segment
            moves = [row.get(segment) for row in machine.arcs]
            if self._side == "input":
                return tuple([move and move[1] for move in moves])
            return tuple([m and (_replaced(m[0], segment, ""), m[1]) for m in moves])

        return {s: numbers.setdefault(column(s), len(numbers)) for s in machine.alphabet}

    def _alike(self, memory: Memory) -> dict[str, list[str]]:
        """Of segments that act alike in every state and on every tier, the first with the rest."""
        groups = grouped(((kind, memory.kind(s)), s) for s, kind in self._kinds.items())
        work.spend(2 * len(self._kinds))
        return {first: others for first, *others in groups.values()}

    def _clash(self, prefixes: Pair) -> Clash:
        strings = self._string(prefixes[0]), self._string(prefixes[1])
        return Clash(strings, lambda: machine_conflict(self._tails, prefixes))

    def _confused(self, memory: Memory, segments: Word) -> Iterator[Pair]:
        """Prefixes of these segments that lead to different states and leave the same memory."""
        after = functools.cache(memory.after)
        walk = Walk[tuple[Suffixes, int]]("the test of a tier", (memory.of(self._string(())), 0))
        states: dict[Suffixes, int] = {}
        enough = math.inf
        for number, node in enumerate(walk):
            suffix, state = node
            if number > enough:
                return
            if states.setdefault(suffix, state) != state:
                enough = min(enough, 2 * number + _FURTHER)
                yield walk.word((suffix, states[suffix])), walk.word(node)
                continue
            work.check(2 + 3 * len(segments))
            row = self._machine.arcs[state]
            for segment in segments:
                if move := row.get(segment):
                    more = label(self._side, segment, move[0])
                    walk.visit((after(suffix, more), move[1]), segment)

    def clashes(self, memory: Memory) -> Iterator[Clash]:
        if self._local_k and memory.k >= self._local_k and memory.sees_all(self.alphabet):
            return
        alike, found = self._alike(memory), list[Pair]()
        for prefixes in self._confused(memory, tuple(alike)):
            found.append(prefixes)
            yield self._clash(prefixes)
        # Without these, a search would learn of one segment of a large class in each round.
        for one, other in found:
            for first in dict.fromkeys(one + other):
                for twin in alike.pop(first, ()):
                    yield self._clash((_replaced(one, first, twin), _replaced(other, first, twin)))


def _replaced(word: Word, old: str, new: str) -> Word:
    return tuple([new if segment == old else segment for segment in word])


class SampleEvidence:
    """What a sample proves. On the output side that needs to know what a prefix has written,
    which only a prefix with a full set of continuations shows."""

    def __init__(self, sample: Mapping[Word, Word], side: Side, direction: Direction) -> None:
        self._sample, self._side = sample, side
        self._direction: Direction = direction
        self._tree = tree = PrefixTree(sample)
        self.alphabet = tree.alphabet if side == "input" else segments_of(sample.values())
        usable = tree.supported if side == "output" else tree.branches
        self._nodes = list(filter(usable, tree.breadth_first()))
        self._string = tree.prefix if side == "input" else functools.cache(tree.settled)
        self._numbered_endings = functools.cache(lambda: numbered_endings(tree, sample))
        self.scope = f"this sample of {len(sample):,} pairs"
        if side == "output":
            self.scope += f", in which {len(self._nodes):,} prefixes show what they have written"

    @cached_method
    def _endings(self, one: int, other: int) -> tuple[Word, ...]:
        if self._side == "output" and (ending := self._tree.differing_tail(one, other)) is not None:
            return (ending,)
        return self._tree.tell_apart(one, other) or ()

    def _output(self, word: Word) -> Word:
        return oriented(self._sample[oriented(word, self._direction)], self._direction)

    def _remembered(self, memory: Memory) -> Iterator[tuple[int, Suffixes]]:
        """Each usable prefix, with what is remembered after it."""
        if self._side == "output":
            yield from ((node, memory.of(self._string(node))) for node in self._nodes)
            return
        tree, known = self._tree, {0: memory.of(())}
        for node in self._nodes:
            yield node, (suffixes := known.pop(node))
            for segment, child in tree.children[node].items():
                if tree.branches(child):
                    known[child] = memory.after(suffixes, (segment,))

    def clashes(self, memory: Memory) -> Iterator[Clash]:
        tree = self._tree
        groups: dict[Suffixes, Prefixes] = defaultdict(lambda: Prefixes(self._numbered_endings))
        for node, suffixes in self._remembered(memory):
            kept = groups[suffixes]
            # Only on the output side can a single ending tell two prefixes apart.
            rivals = kept.nodes if self._side == "output" else kept.sharing_two_endings(node)
            work.check(3 + 5 * len(rivals))
            for other in rivals:
                if endings := self._endings(other, node):
                    prefixes = tree.prefix(other), tree.prefix(node)
                    yield Clash(
                        (self._string(other), self._string(node)),
                        lambda p=prefixes, e=endings: conflict(p, e, self._output, self._direction),
                    )
                    break
            else:  # An earlier prefix that has all of this one's endings can speak for it.
                if not any(tree.covers(other, node) for other in rivals):
                    kept.nodes.append(node)


class Evidence(Protocol):
    alphabet: Word
    scope: str

    def clashes(self, memory: Memory) -> Iterator[Clash]:
        """Some, if there are any, that a machine with this memory cannot tell apart."""
        ...
