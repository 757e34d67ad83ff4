"""Two versions of a long cascade, compared where they differ and not as wholes.

Equal rules cancel. What is left are windows, which are widened until their two versions are the
same function on what can reach them, up to what the later rules erase.
"""

import difflib
import functools
from collections.abc import Mapping, Sequence
from typing import NamedTuple
from weakref import WeakKeyDictionary

from ...specs import limits
from ...specs.graphs import Walk
from ...specs.machines.network import Network, unfolded
from ...specs.machines.outputs import MOST, Outputs
from ...specs.machines.transducer import Transducer, acceptor
from ...specs.rules.grammar import RuleGrammar
from ...specs.rules.patterns import EDGE
from ...specs.rules.steps import Step, UnresolvedError, branches
from ...specs.words import Word
from ..openfst.networks import compose_networks
from ..openfst.rules import compile_steps, step_arcs
from .delays import Comparison
from .graph import Graph, graph_of
from .relations import RelationProof

Neighbours = Mapping[str, frozenset[str]]
"""For each segment and the word edge, those that may follow it."""
Merger = Mapping[str, Word]
"""Segments, each with what it may be replaced by at no change to the output."""


class Window(NamedTuple):
    left: range
    right: range


def windows(left: RuleGrammar, right: RuleGrammar, margin: int) -> list[Window]:
    """The steps in which two grammars differ, with `margin` equal ones on each side."""
    numbers: dict[object, int] = {}
    keys = [[numbers.setdefault(s.key, len(numbers)) for s in g.steps] for g in (left, right)]
    if keys[0] == keys[1]:
        return []
    found = []
    for group in difflib.SequenceMatcher(None, *keys, autojunk=False).get_grouped_opcodes(margin):
        found.append(Window(range(group[0][1], group[-1][2]), range(group[0][3], group[-1][4])))
    return found


def run(steps: Sequence[Step], word: Word) -> Word:
    for step in steps:
        limits.check("length", len(word := step(word)), "the number of segments in a derived word")
    return word


def outputs(steps: Sequence[Step], word: Word) -> Outputs:
    try:
        ways, complete = branches(steps, word, MOST)
    except UnresolvedError:
        return Outputs()
    return Outputs((way[-1] for way in ways), complete)


def apart(one: Outputs, other: Outputs) -> bool:
    """Whether two lists of outputs are sure to be of different sets."""
    return any(b.complete and not set(a) <= set(b) for a, b in ((one, other), (other, one)))


def _after(step: Step, before: Neighbours) -> Neighbours:
    """The neighbours in a step's outputs, or some more, given those in its inputs."""
    rows, finals, start = step_arcs(step, frozenset(before) - {EDGE})
    after: dict[str, set[str]] = {EDGE: set()}
    walk = Walk[tuple[int, str, str]]("what reaches a rule", (start, EDGE, EDGE))
    for state, read, written in walk:
        if state in finals and EDGE in before[read]:
            after[written].add(EDGE)
        for one, other, target in rows[state]:
            if not one or one in before[read]:
                if other:
                    after[written].add(other)
                    after.setdefault(other, set())
                walk.visit((target, one or read, other or written))
    return {segment: frozenset(following) for segment, following in after.items()}


def _merged(network: Network, merger: Merger, *, before: bool = False) -> Network:
    if not merger:
        return network
    alphabet = network.alphabet if before else network.output_alphabet
    change = unfolded(Transducer([{s: (merger.get(s, (s,)), 0) for s in alphabet}], {0: ()}))
    return compose_networks(change, network) if before else compose_networks(network, change)


def same_paths(one: Network, other: Network) -> bool:
    """Whether two networks have the same sequences of arcs, as those from commuting rules do."""
    rows: list[list[dict[tuple[str, str], int]]] = []
    for network in (one, other):
        rows.append([{} for _ in range(network.states)])
        for source, read, written, target in network.arcs:
            if rows[-1][source].setdefault((read, written), target) != target:
                return False
    partner, states = {0: 0}, [0]
    for state in states:
        ours, theirs = rows[0][state], rows[1][partner[state]]
        if ours.keys() != theirs.keys() or (state in one.finals) != (
            partner[state] in other.finals
        ):
            return False
        for label, target in ours.items():
            states += [target] * (target not in partner)
            if partner.setdefault(target, theirs[label]) != theirs[label]:
                return False
    return True


_graphs: WeakKeyDictionary[Network, Graph] = WeakKeyDictionary()


def difference(
    one: Network, other: Network, domain: Transducer | None = None, optional: bool = False
) -> Word | None:
    """A shortest word on which two machines that were compiled from rules differ. If some of those
    are `optional`, it is a short one, and this may raise `UndecidedError`."""
    if one not in _graphs and same_paths(one, other):
        return None
    if optional:
        found = RelationProof(one, other, domain).witness
        return found and found.input
    for network in (one, other):
        if network not in _graphs:
            _graphs[network] = graph_of(network)._replace(functional=True)
    graphs = [
        _graphs[n] if domain is None else _graphs[n].restricted(domain)[0] for n in (one, other)
    ]
    return Comparison(*graphs).shortest_difference()


def _before(step: Step, after: Merger) -> Merger:
    """What may be replaced before a step, given what may be after it."""
    guesses = {
        s: guess
        for s in sorted(step.alphabet)
        if (guess := tuple(t for out in step((s,)) for t in after.get(out, (out,)))) != (s,)
        and step.alphabet.issuperset(guess)
    }
    named = {s for word in after.values() for s in word}.union(after, *guesses.values(), guesses)
    seen = [*step.ahead.sets, *step.behind.sets]
    idle = all(guesses.values()) and not any(named & members for members in seen)
    if not guesses or (idle and all(case.focus for case in step.cases)):
        return guesses
    plain = _merged(compile_steps([step], step.alphabet), after)
    return {
        segment: guess
        for segment, guess in guesses.items()
        if difference(_merged(plain, {segment: guess}, before=True), plain) is None
        and not any(s in guesses for s in guess)
    }


class Versions:
    """Two rule grammars over one alphabet, in which every word has an output."""

    def __init__(self, left: RuleGrammar, right: RuleGrammar) -> None:
        self.left, self.right = left, right
        everything = frozenset([*left.alphabet, EDGE])
        self._neighbours: list[Neighbours] = [dict.fromkeys(everything, everything)]
        self._mergers: dict[int, Merger] = {len(left.steps): {}}
        self.networks = functools.cache(self._compile)

    def alphabet(self, window: Window) -> frozenset[str]:
        steps = self.left.steps
        start = window.left.start
        return steps[start].alphabet if start < len(steps) else frozenset(self.left.output_alphabet)

    def _compile(self, window: Window) -> list[Network]:
        return [
            compile_steps(
                grammar.steps[part.start : part.stop], self.alphabet(window), part.start + 1
            )
            for grammar, part in zip((self.left, self.right), window, strict=True)
        ]

    def _reaching(self, place: int) -> Transducer:
        """All words that can reach a step of the left grammar, and some more."""
        while len(self._neighbours) <= place:
            step = self.left.steps[len(self._neighbours) - 1]
            self._neighbours.append(_after(step, self._neighbours[-1]))
        neighbours = self._neighbours[place]
        states = {segment: n for n, segment in enumerate(sorted(neighbours))}
        rows = [{s: states[s] for s in neighbours[last] if s} for last in states]
        return acceptor(rows, [n for last, n in states.items() if EDGE in neighbours[last]])

    def _erased(self, place: int) -> Merger:
        """What the left grammar's steps from this one on cannot tell apart."""
        for earlier in reversed(range(place, min(self._mergers))):
            self._mergers[earlier] = _before(self.left.steps[earlier], self._mergers[earlier + 1])
        return self._mergers[place]

    def difference(self, window: Window, *, in_context: bool = False) -> Word | None:
        """A shortest word on which the two versions of a window differ.

        `in_context` leaves out words that cannot reach it and differences that are erased. The
        context is the left grammar's, so only one window can be settled that way at a time.
        """
        one, other = self.networks(window)
        if not in_context:
            return difference(one, other)
        merger = self._erased(window.left.stop)
        return difference(
            _merged(one, merger), _merged(other, merger), self._reaching(window.left.start)
        )
