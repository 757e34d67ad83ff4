"""Each constraint as an automaton that reads a candidate and counts its violations."""

import functools
from collections.abc import Callable, Collection, Hashable, Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple, TypeVar

from ..graphs import Walk, quotient, reachable
from ..notation.patterns import EDGE, Scanner
from ..notation.positions import BOUNDARY, NO_POSITION, SyllablePosition
from ..notation.syllables import Syllables
from ..notation.wordpatterns import WordPattern
from ..words import Word

State = TypeVar("State", bound=Hashable)
_FOCUS = "\2"
"""Stands before the one segment that is held against a context. No segment begins with it."""


class Sighting(NamedTuple):
    """What a constraint sees of one step of a candidate."""

    segment: str
    """The empty string if the step has no segment on the side that the constraint reads."""
    position: SyllablePosition = NO_POSITION
    is_unfaithful: bool = False


class ViolationCounter(NamedTuple):
    """An automaton that starts in state 0, and has just one full path for each candidate.

    Attributes:
        rows: For each state and sighting, the (violations, next state) of each arc.
        endings: For each final state, the violations that come with the end of the word.
    """

    rows: Sequence[Mapping[Sighting, tuple[tuple[int, int], ...]]]
    endings: Mapping[int, int]


def _counter(
    start: State,
    sightings: Iterable[Sighting],
    moves: Callable[[State, Sighting], Iterable[tuple[int, State]]],
    ending: Callable[[State], int | None],
) -> ViolationCounter:
    """Build all states, and merge those that count alike."""
    walk, seen = Walk("a constraint", start), sorted(set(sightings))
    arcs = [
        [
            ((sighting, cost), walk.visit(target))
            for sighting in seen
            for cost, target in (moves(state, sighting) if sighting.segment else [(0, state)])
        ]
        for state in walk
    ]
    ends = {n: cost for n, state in enumerate(walk.nodes) if (cost := ending(state)) is not None}
    merged, endings = quotient(arcs, ends)
    rows: list[dict[Sighting, tuple[tuple[int, int], ...]]] = [{} for _ in merged]
    for row, own in zip(rows, merged, strict=True):
        for (sighting, cost), target in own:
            row[sighting] = (*row.get(sighting, ()), (cost, target))
    return ViolationCounter(rows, endings)


def candidate_checker(
    syllables: Syllables | None,
    unseen: Collection[str],
    sounds: Word,
    sightings: Iterable[Sighting],
) -> ViolationCounter:
    """Counts nothing, but has a path only if the positions are those of the rules' parse, and no
    inserted segment stands just before one of the `unseen` boundaries of the input.

    The `sightings` are of the output, and those of insertions are the unfaithful ones.
    """
    rows, finals = syllables.position_automaton(sounds) if syllables else ((), {0})

    def moves(state: tuple[int, bool], seen: Sighting) -> list[tuple[int, tuple[int, bool]]]:
        parse, follows_insertion = state
        if follows_insertion and seen.segment in unseen and not seen.is_unfaithful:
            return []
        if syllables:
            parse = rows[parse].get((syllables.kind(seen.segment), seen.position))
        return [] if parse is None else [(0, (parse, seen.is_unfaithful))]

    return _counter((0, False), sightings, moves, lambda state: 0 if state[0] in finals else None)


def match_counter(
    pattern: WordPattern, sounds: Word, sightings: Iterable[Sighting]
) -> ViolationCounter:
    """One violation for each segment, and each edge of the word, at which a match ends."""
    scanner, skipped = Scanner([pattern.sought(sounds)]), pattern.skipped(sounds)

    def moves(state: int, seen: Sighting) -> list[tuple[int, int]]:
        target = scanner.read(state, seen.segment, seen.position)
        # A break that stands beside a boundary has been counted at the segment before.
        is_repeated = seen.position.role == BOUNDARY and seen.segment in skipped
        return [(0 if is_repeated else scanner.matches[target], target)]

    def ending(state: int) -> int:
        return scanner.matches[scanner.start] + scanner.matches[scanner.step(state, EDGE)]

    return _counter(scanner.start, sightings, moves, ending)


def step_counter(sightings: Iterable[Sighting]) -> ViolationCounter:
    """One violation for each unfaithful step."""
    return _counter(0, sightings, lambda _, seen: [(int(seen.is_unfaithful), 0)], lambda _: 0)


class _Guesses(NamedTuple):
    """States of the scanner: for the word so far, and for each focus still in doubt."""

    plain: int
    counted: frozenset[int] = frozenset()
    """Where the context must still be completed, because a violation has been counted."""
    spared: frozenset[int] = frozenset()
    """Where it must not."""


def context_counter(
    pattern: WordPattern, focus: int, sounds: Word, sightings: Iterable[Sighting]
) -> ViolationCounter:
    """One violation for each unfaithful step whose segment is the term `focus` of a match.

    It guesses at that step whether the right context will follow, and checks the guess later.
    """
    scanner, seen = Scanner([pattern.sought_with_prefix(sounds, focus, _FOCUS)]), set(sightings)
    plain = {(s.segment, s.position) for s in seen if s.segment}

    def ends_in_match(state: int) -> bool:
        return bool(scanner.matches[scanner.step(state, EDGE)])

    @functools.cache
    def can_match(state: int) -> bool:
        later = reachable([state], lambda q: (scanner.read(q, *token) for token in plain))
        return any(scanner.matches[q] or ends_in_match(q) for q in later)

    def settled(plain: int, counted: set[int], spared: set[int]) -> Iterator[_Guesses]:
        if all(map(can_match, counted)) and not any(scanner.matches[q] for q in spared):
            waiting = frozenset(q for q in counted if not scanner.matches[q])
            yield _Guesses(plain, waiting, frozenset(filter(can_match, spared)))

    def moves(state: _Guesses, step: Sighting) -> Iterator[tuple[int, _Guesses]]:
        counted, spared = (
            {scanner.read(q, step.segment, step.position) for q in waiting}
            for waiting in (state.counted, state.spared)
        )
        after = scanner.read(state.plain, step.segment, step.position)
        if step.is_unfaithful:
            own = scanner.read(state.plain, _FOCUS + step.segment, step.position)
            yield from ((1, target) for target in settled(after, counted | {own}, spared))
            spared.add(own)
        yield from ((0, target) for target in settled(after, counted, spared))

    def ending(state: _Guesses) -> int | None:
        holds = all(map(ends_in_match, state.counted)) and not any(map(ends_in_match, state.spared))
        return 0 if holds else None

    return _counter(_Guesses(scanner.start), seen, moves, ending)
