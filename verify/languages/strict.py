"""The strictly local and strictly piecewise languages, which a finite list of bans describes
(McNaughton and Papert 1971; Rogers and others 2010; Heinz, Rawal and Tanner 2011; all from
memory)."""

import graphlib
import itertools
import math
from collections.abc import Callable, Hashable, Iterator, Sequence
from typing import Any, NamedTuple, TypeVar

from ...specs import work
from ...specs.graphs import Walk, reachable
from .automata import Automaton, LanguageWitness, Letters

Node = TypeVar("Node", bound=Hashable)
LEFT, RIGHT = -1, -2
"""The edges of a word, in a factor."""
Factor = tuple[frozenset[int], ...]
"""For each position, the kinds of segment that may stand there, or an edge."""


class Strict(NamedTuple):
    """That a language is in one of these classes."""

    k: int
    bans: list[Factor] | None
    """`None` if they are too many to list."""


_MOST_BANS = 2_000


def _listed(
    start: Node, moves: Callable[[Node], Iterator[tuple[int, Node | None]]]
) -> list[Factor] | None:
    """The paths through a graph without cycles that end in a move to `None`."""
    found: list[Factor] = []
    pending: list[tuple[Factor, Node]] = [((), start)]
    for factor, node in pending:
        work.check(50)
        alike: dict[tuple[int, Node | None], list[int]] = {}
        for letter, target in moves(node):  # An edge is no segment, and joins no set of them.
            alike.setdefault((min(letter, 0), target), []).append(letter)
        for (_, target), letters in alike.items():
            if target is None:
                found.append((*factor, frozenset(letters)))
            else:
                pending.append(((*factor, frozenset(letters)), target))
        if len(found) > _MOST_BANS or len(pending) > 100 * _MOST_BANS:
            return None
    return found


def _forbidden_factors(automaton: Automaton, letters: Sequence[int]) -> list[Factor] | None:
    """The factors that no word has, though some word has each of their parts."""
    live, dead = frozenset(range(automaton.dead)), {automaton.dead}

    def moves(node: tuple[frozenset[int], frozenset[int] | None]) -> Iterator[tuple[int, Any]]:
        """A node has the states after a factor, and after it without its first symbol."""
        own, shorter = node
        if shorter is None:
            yield LEFT, (frozenset([0]), live)
        for letter in letters:
            step = automaton.steps[letter]
            after = frozenset(step[state] for state in own) - dead
            rest = live if shorter is None else frozenset(step[state] for state in shorter) - dead
            if rest and not after:
                yield letter, None
            elif after != rest:
                yield letter, (after, rest)
        if (
            own.isdisjoint(automaton.finals)
            and shorter
            and not shorter.isdisjoint(automaton.finals)
        ):
            yield RIGHT, None

    return _listed((live, None), moves) if live else [(frozenset([LEFT]),)]


def local(automaton: Automaton, letters: Sequence[int], on_tier: bool) -> Strict | LanguageWitness:
    """A language is k-local if any k - 1 segments settle the state, wherever they are read. So it
    is for some k unless a word leads two live states around a cycle."""
    steps, dead = automaton.steps, automaton.dead
    work.check(dead**2 * len(letters))
    after = {
        (p, q): {
            pair: letter
            for letter in reversed(letters)
            if dead not in (pair := (steps[letter][p], steps[letter][q])) and pair[0] != pair[1]
        }
        for p, q in itertools.permutations(range(dead), 2)
    }
    try:
        longest: dict[tuple[int, int], int] = {}
        for pair in graphlib.TopologicalSorter(after).static_order():
            longest[pair] = 1 + max(map(longest.__getitem__, after[pair]), default=0)
    except graphlib.CycleError as error:
        cycle = error.args[1][::-1]
        loop = tuple(after[one][other] for one, other in itertools.pairwise(cycle))
        return _exchange(automaton, cycle[0][0], cycle[0][1], loop, on_tier)
    return Strict(1 + max(longest.values(), default=0), _forbidden_factors(automaton, letters))


def _exchange(
    automaton: Automaton, p: int, q: int, loop: Letters, on_tier: bool
) -> LanguageWitness:
    ending = automaton.separating(p, q)
    if automaton.after(p, ending) not in automaton.finals:
        p, q = q, p
    one, other = automaton.leading_to(p), automaton.leading_to(q)
    good = automaton.family(one, loop, ending), automaton.family(other, loop, automaton.ending(q))
    reason = "though it only exchanges their endings after a stretch that they share"
    bad = automaton.family(other, loop, ending)
    return LanguageWitness(good, bad, reason + ", which is on the tier" * on_tier)


def _forbidden_subsequences(automaton: Automaton) -> tuple[int, list[Factor] | None]:
    """The ill-formed words that become well formed without any one of their segments, and the
    length of the longest."""
    steps, dead = automaton.steps, automaton.dead

    def moves(node: tuple[int, frozenset[int]]) -> Iterator[tuple[int, Any]]:
        """A node has the state after a word, and those after it without one segment."""
        state, others = node
        for letter, step in enumerate(steps):
            shorter = frozenset([state, *(step[other] for other in others)])
            if dead not in shorter and step[state] not in shorter:
                yield letter, None if step[state] == dead else (step[state], shorter)

    start = (0, frozenset[int]())
    nodes = reachable([start], lambda node: (target for _, target in moves(node) if target))
    after = {node: [target for _, target in moves(node)] for node in nodes}
    work.check(len(after) * len(steps) * dead)
    longest: dict[Any, float] = {None: 0}
    for node in graphlib.TopologicalSorter(after).static_order():
        if node is not None:
            longest[node] = 1 + max(map(longest.__getitem__, after[node]), default=-math.inf)
    return int(max(longest[start], 1)), _listed(start, moves)


def piecewise(automaton: Automaton) -> Strict | LanguageWitness:
    """A language is strictly piecewise if each word stays well formed without any one segment."""
    if not automaton.finals:
        return Strict(1, [(frozenset([LEFT]),)])
    walk, steps = (
        Walk[tuple[int, int | None]]("the subsequences of a language", (0, None)),
        automaton.steps,
    )
    for node in walk:
        whole, shorter = node
        if whole in automaton.finals and shorter is not None and shorter not in automaton.finals:
            labels = walk.word(node)
            good = automaton.family(tuple(int(label.strip("-")) for label in labels))
            bad = automaton.family(tuple(int(label) for label in labels if label[0] != "-"))
            return LanguageWitness((good,), bad, "though it is a subsequence of that word")
        for letter, step in enumerate(steps):
            if step[whole] != automaton.dead:
                walk.visit((step[whole], None if shorter is None else step[shorter]), str(letter))
                if shorter is None:
                    walk.visit((step[whole], whole), f"-{letter}")
    return Strict(*_forbidden_subsequences(automaton))
