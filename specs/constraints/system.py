"""Gen and the constraints, apart from any ranking: all candidates, with their violations."""

import itertools
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from ..common import cached_method, grouped
from ..graphs import Numbering, Walk
from ..notation.positions import NO_POSITION, SyllablePosition
from ..notation.syllables import Syllables
from ..rules.grammar import RuleGrammar
from ..sounds.segments import identity, respellings
from ..words import Word
from .constraint import Correspondence, RankedConstraint
from .counters import Sighting, ViolationCounter, candidate_checker
from .gen import correspondences
from .lattices import END, CandidateArc, CandidateGraph, Profile

Column = tuple[tuple[tuple[int, int], ...], ...]
"""For each state of one counter, the (violations, next state) of its arcs on one step."""


class StepClass(NamedTuple):
    """Steps that no constraint tells apart. It has a column for each counter of the system."""

    columns: tuple[Column, ...]
    results: Mapping[str, Word]
    """What they write for each segment that they read. The empty string is no segment."""


def _with_positions(
    steps: Sequence[Correspondence], syllables: Syllables, sounds: Word
) -> Iterator[Correspondence]:
    rows, _ = syllables.position_automaton(sounds)
    positions: dict[str, list[SyllablePosition]] = grouped(sorted(set().union(*rows)))
    for step in steps:
        own = positions[syllables.kind(step.written)] if step.written else [NO_POSITION]
        yield from (step._replace(position=position) for position in own)


class ConstraintSystem:
    """What all the rankings of some constraints share.

    Attributes:
        frame: A grammar without rules, which says what the sounds are.
        counters: One for each constraint, and last one that checks that a path is a candidate.
        classes: The steps of Gen.
        written: The segments of candidates.
    """

    def __init__(
        self, frame: RuleGrammar, constraints: Sequence[RankedConstraint], insert: Word
    ) -> None:
        self.frame, self.constraints, self.insert = frame, tuple(constraints), insert
        self.names = tuple(constraint.name for constraint in constraints)
        steps, scope = correspondences(frame, constraints, insert), frame.cascade.scope
        self.written = sounds = tuple(sorted({step.written for step in steps} - {""}))
        patterns = [constraint.pattern for constraint in constraints if constraint.pattern]
        self.syllables = next((p.syllables for p in patterns if p.syllables), None)
        if self.syllables:
            steps = list(_with_positions(steps, self.syllables, sounds))
        seen = [[constraint.sighting(step, scope) for step in steps] for constraint in constraints]
        self.counters = [c.counter(sounds, own) for c, own in zip(constraints, seen, strict=True)]
        # Where no constraint sees a boundary, an insertion on either side of it would always tie.
        unseen = set(frame.source.transparent).intersection(*(p.transparent for p in patterns))
        seen.append([Sighting(step.written, step.position, not step.read) for step in steps])
        self.counters.append(candidate_checker(self.syllables, unseen, sounds, seen[-1]))
        self.classes = _classes(steps, self.counters, seen)
        self._reading = grouped(
            (read, (number, results))
            for number, group in enumerate(self.classes)
            for read, results in group.results.items()
        )
        self._states = Numbering((0,) * len(self.counters))

    @cached_method
    def _moves(self, state: int, read: str) -> list[tuple[str, Profile, int]]:
        """The (written, violations, next state) from a state of all the counters together."""
        found = []
        for number, results in self._reading.get(read, ()):
            own = zip(self.classes[number].columns, self._states[state], strict=True)
            for arcs in itertools.product(*(column[q] for column, q in own)):
                costs, targets = zip(*arcs, strict=True)
                found += [(w, costs[:-1], self._states.number(targets)) for w in results]
        return found

    @cached_method
    def _ending(self, state: int) -> Profile | None:
        own = zip(self.counters, self._states[state], strict=True)
        costs = [counter.endings.get(q, -1) for counter, q in own]
        return None if -1 in costs else tuple(costs[:-1])

    def candidates(self, word: Word) -> CandidateGraph:
        """All the candidates for a word over the inventory."""
        walk, arcs = Walk[tuple[int, int]]("the candidates of a word", (0, 0)), list[CandidateArc]()
        for source, (index, state) in enumerate(walk):
            for read in ("", *word[index : index + 1]):
                for written, profile, after in self._moves(state, read):
                    target = walk.visit((index + bool(read), after))
                    arcs.append((source, target, written, profile))
            if index == len(word) and (last := self._ending(state)) is not None:
                arcs.append((source, END, "", last))
        return CandidateGraph.of(arcs)

    def in_own_spelling(self, outputs: Iterable[Word]) -> list[Word]:
        """Another grammar's outputs, as the candidates would spell them."""
        outputs = list(outputs)
        names = respellings({s for word in outputs for s in word}, set(self.written), identity)
        return [tuple(names.get(s, s) for s in word) for word in outputs]

    def why_no_candidate(self, word: Word, output: Word) -> str:
        """A sentence on what keeps an output from being a candidate for the word."""
        boundaries = self.frame.source.transparent
        kept = [segment for segment in word if segment in boundaries]
        if kept != [segment for segment in output if segment in boundaries]:
            return "A candidate has just the transparent boundaries of its input"
        plain, wanted = (tuple(s for s in own if s not in boundaries) for own in (word, output))
        if kept and self.candidates(plain).writing(wanted).arcs:
            return (
                "A boundary stays in its place, and an insertion goes after it unless a constraint "
                "names the boundary"
            )
        return (
            "Deleting needs Max, inserting needs Dep and gen.insert, and a change needs an Ident "
            "and its result in inventory or outputs"
        )


def _classes(
    steps: Sequence[Correspondence],
    counters: Sequence[ViolationCounter],
    seen: Sequence[Sequence[Sighting]],
) -> list[StepClass]:
    columns = [
        {sighting: tuple(row.get(sighting, ()) for row in counter.rows) for sighting in set(own)}
        for counter, own in zip(counters, seen, strict=True)
    ]
    alike: dict[tuple[Hashable, tuple[Column, ...]], list[Correspondence]] = grouped(
        ((not step.read, tuple(c[own[n]] for c, own in zip(columns, seen, strict=True))), step)
        for n, step in enumerate(steps)
    )
    found = []
    for (_, shared), members in alike.items():
        results = grouped(sorted({(step.read, step.written) for step in members}))
        found.append(StepClass(shared, {read: tuple(own) for read, own in results.items()}))
    return found
