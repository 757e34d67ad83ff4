"""Parsing a word into syllables: the fewest strays, and then each break as early as possible.

It takes two passes, each with finitely many states, so the same steps serve to parse one word and
to build a machine. The first reads backwards, and notes for each state of a half-read syllable how
that syllable best goes on. The second follows those notes, and gives each segment its position.
"""

import itertools
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import NamedTuple

from ..common import cached_method
from ..errors import InputError
from ..graphs import Numbering, Walk, determinized, minimized
from ..words import Direction
from .patterns import EDGE, Anchored, Pattern, Scanner, longest
from .positions import BOUNDARY, CODA, GLIDE, HEAVY, LIGHT, ONSET, STRAY, SyllablePosition

VOWEL = 4
"""The greatest sonority."""
_FAR = 10**6
_FOUND = -1
_FIRST, _LATER = 0, 1
"""The states in which a word's first syllable begins, and any other."""


class _Part(NamedTuple):
    """What has been read of a syllable."""

    shape: int
    weight: int
    """The state of the search for what makes it heavy."""
    peak: int


class _Rest(NamedTuple):
    """The best continuation of a half-read syllable."""

    strays: int
    """In all the rest of the word. Only differences between such counts mean anything."""
    ends: bool
    heavy: bool
    peak: int


class _Lookahead(NamedTuple):
    """What the first pass notes at a gap."""

    rests: tuple[_Rest | None, ...]
    strays: int
    """If no syllable is open here."""
    opens: bool
    """Whether, in that case, a syllable begins or the word ends."""
    climbed: int = 0


class _ParseState(NamedTuple):
    """The state of the second pass."""

    part: int
    at_break: bool


PositionAutomaton = tuple[list[dict[tuple[str, SyllablePosition], int]], frozenset[int]]
"""The arcs and final states of an acceptor of parsed words."""


class Syllabifier:
    """For words over the keys of `sonority`, and the `boundaries`, which it passes over. A syllable
    matches `shapes`, has a segment of the `least` sonority, and is heavy if it contains `heavy`."""

    def __init__(
        self,
        shapes: Pattern,
        heavy: Pattern,
        sonority: Mapping[str, int],
        least: int,
        boundaries: Collection[str],
    ) -> None:
        self._sonority, self._boundaries = sonority, frozenset(boundaries)
        self._reach = longest(shapes)
        shape, weight = Anchored(shapes), Scanner([heavy])
        starts = _Part(shape.at_edge, weight.start, -1), _Part(shape.inside, weight.start, -1)
        parts = Walk("the shapes of syllables", *starts)

        def longer(part: _Part, segment: str) -> _Part:
            found = part.weight == _FOUND or weight.matches[part.weight]
            return _Part(
                shape.step(part.shape, segment),
                _FOUND if found else weight.step(part.weight, segment),
                max(part.peak, sonority[segment]),
            )

        def ending(part: _Part, state: int) -> _Rest | None:
            if not shape.matches[state] or part.peak < least:
                return None
            heavy = part.weight == _FOUND or weight.matches[weight.cross(part.weight)]
            return _Rest(0, True, bool(heavy), part.peak)

        self._rows = [
            {s: parts.visit(p) for s in sonority if shape.is_alive((p := longer(part, s)).shape)}
            for part in parts
        ]
        self._peaks = [part.peak for part in parts.nodes]
        self._endings = [ending(part, part.shape) for part in parts.nodes]
        last = tuple(ending(part, shape.step(part.shape, EDGE)) for part in parts.nodes)
        self._lookaheads = Numbering(_Lookahead(last, 0, True))

    def _after(self, lookahead: _Lookahead, part: int, segment: str) -> _Rest | None:
        target = self._rows[part].get(segment)
        return None if target is None else lookahead.rests[target]

    @cached_method
    def _earlier(self, number: int, segment: str) -> int:
        """The lookahead before a segment, from the one after it."""
        if segment in self._boundaries:
            return number
        later = self._lookaheads[number]
        begun = self._after(later, _LATER, segment)
        opens = begun is not None and begun.strays <= later.strays
        strays = begun.strays if begun and opens else later.strays + 1
        rests = []
        for part, ending in enumerate(self._endings):
            rest = self._after(later, part, segment)
            if ending and (rest is None or strays <= rest.strays):
                rests.append(ending._replace(strays=strays))
            else:
                rests.append(rest and rest._replace(ends=False))
        found = self._reduced(_Lookahead(tuple(rests), strays, opens, later.climbed + (not opens)))
        return self._lookaheads.number(found)

    def _reduced(self, lookahead: _Lookahead) -> _Lookahead:
        """Counts that lie further apart than a syllable is long are only kept in order. That can
        happen only with * in a shape, and is exact unless strays then make up the difference."""
        counts = sorted({lookahead.strays, *(rest.strays for rest in lookahead.rests if rest)})
        gaps = (b - a if b - a <= self._reach else _FAR for a, b in itertools.pairwise(counts))
        new = dict(zip(counts, itertools.accumulate(gaps, initial=0), strict=True))
        climbed = lookahead.climbed * (new[counts[-1]] - new[lookahead.strays] >= _FAR)
        if climbed > self._reach:
            raise InputError(
                "to choose among these shapes of syllables, two runs of any length would have to "
                "be counted; write out the longest, as in (C) (C) V, in place of *"
            )
        rests = tuple(rest and rest._replace(strays=new[rest.strays]) for rest in lookahead.rests)
        return _Lookahead(rests, new[lookahead.strays], lookahead.opens, climbed)

    @cached_method
    def _position(
        self, progress: _ParseState, segment: str, number: int
    ) -> tuple[SyllablePosition, _ParseState] | None:
        """Find a segment's position from the lookahead after it; `None` if that is impossible."""
        if segment in self._boundaries:
            return SyllablePosition(BOUNDARY, progress.at_break, progress.at_break), progress
        lookahead, begins = self._lookaheads[number], progress.part <= _LATER
        rest = self._after(lookahead, progress.part, segment)
        if begins and (rest is None or rest.strays > lookahead.strays):
            stray = SyllablePosition(STRAY, progress.at_break, lookahead.opens)
            return stray, _ParseState(_LATER, lookahead.opens)
        if rest is None:
            return None
        sonority = self._sonority[segment]
        if self._peaks[progress.part] == rest.peak:
            role = GLIDE if sonority == VOWEL else CODA
        else:
            role = ONSET if sonority < rest.peak else HEAVY if rest.heavy else LIGHT
        part = _LATER if rest.ends else self._rows[progress.part][segment]
        return SyllablePosition(role, begins, rest.ends), _ParseState(part, rest.ends)

    def __call__(self, word: Sequence[str]) -> list[SyllablePosition]:
        lookaheads = list(itertools.accumulate(reversed(word[1:]), self._earlier, initial=0))
        progress, positions = _ParseState(_FIRST, True), []
        for segment in word:
            found = self._position(progress, segment, lookaheads.pop())
            assert found
            position, progress = found
            positions.append(position)
        return positions

    @cached_method
    def position_automaton(self, direction: Direction) -> PositionAutomaton:
        """All words with their syllable positions, in reading order; mirrored from the right."""
        if direction == "right":
            return _mirrored(self.position_automaton("left"))
        segments = [*self._sonority, *self._boundaries]
        lookaheads, later = Walk("the parse into syllables", 0), dict[int, list[tuple[str, int]]]()
        for number in lookaheads:
            for segment in segments:
                lookaheads.visit(earlier := self._earlier(number, segment))
                later.setdefault(earlier, []).append((segment, number))

        def moves(
            state: tuple[_ParseState, int],
        ) -> Iterator[tuple[tuple[str, SyllablePosition], tuple[_ParseState, int]]]:
            for segment, number in later.get(state[1], ()):
                if found := self._position(state[0], segment, number):
                    yield (segment, found[0]), (found[1], number)

        starts = [(_ParseState(_FIRST, True), number) for number in lookaheads.nodes]
        return minimized(*determinized(starts, moves, lambda s: s[0].part <= _LATER and not s[1]))


def _mirrored(position_automaton: PositionAutomaton) -> PositionAutomaton:
    rows, finals = position_automaton
    before: list[list[tuple[tuple[str, SyllablePosition], int]]] = [[] for _ in rows]
    for source, row in enumerate(rows):
        for (segment, position), target in row.items():
            before[target].append(((segment, position.mirrored()), source))
    return minimized(*determinized(finals, before.__getitem__, lambda state: state == 0))
