"""Patterns over sets of segments, and a scanner that matches many of them at once."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

from .. import limits
from .positions import SyllablePosition
from .trees import Many, Options, each

EDGE = ""
"""The word edge, as a scanner reads it. No segment is the empty string."""


@dataclass(frozen=True)
class Positioned:
    """One of some segments, in one of some roles in its syllable."""

    segments: frozenset[str]
    roles: frozenset[str]


@dataclass(frozen=True)
class Break:
    """The edge of a syllable. It takes up no segment."""


Part = frozenset[str] | Positioned | Break | Options["Part"] | Many["Part"]
Pattern = tuple[Part, ...]


def longest(pattern: Pattern) -> int:
    """The most parts that a match has, if no repetition is taken twice."""
    return sum(
        max(map(longest, part.options), default=0)
        if isinstance(part, Options)
        else longest(part.parts)
        if isinstance(part, Many)
        else 1
        for part in pattern
    )


def _keeping(part: Part, keep: Callable[[frozenset[str]], frozenset[str]]) -> Part:
    if isinstance(part, Positioned):
        return Positioned(keep(part.segments), part.roles)
    return keep(part) if isinstance(part, frozenset) else part


def backwards(pattern: Pattern) -> Pattern:
    return each(pattern, lambda part: (part,), -1)


def among(pattern: Pattern, segments: frozenset[str]) -> Pattern:
    return each(pattern, lambda part: (_keeping(part, segments.intersection),))


def prefixed(pattern: Pattern, prefix: str) -> Pattern:
    """The pattern with a text before each of its segments."""
    return each(pattern, lambda p: (_keeping(p, lambda own: frozenset(prefix + s for s in own)),))


def _stages(pattern: Pattern, stages: set[int]) -> set[int]:
    """Where a match can be after the pattern: 0 at its start, 1 within the word, 2 past its end."""
    for part in pattern:
        if isinstance(part, Options):
            stages = set[int]().union(*(_stages(option, stages) for option in part.options))
        elif isinstance(part, Many):
            while not (more := _stages(part.parts, stages)) <= stages:
                stages = stages | more
        elif not isinstance(part, Break):
            segments = part.segments if isinstance(part, Positioned) else part
            stages = {
                stage + 1 if segment == EDGE else 1
                for stage in stages - {2}
                for segment in segments
            }
    return stages


def possible(left: Pattern, right: Pattern) -> bool:
    """Whether some word has this context. Each side is read outwards from the focus."""
    return bool(_stages(right, {1}) and _stages(backwards(left), {1}))


def is_matchable(pattern: Pattern) -> bool:
    """Whether some word contains a match, if syllables are left aside."""
    return bool(_stages(pattern, {0}))


def passing(pattern: Pattern, skipped: frozenset[str], side: str) -> Pattern:
    """Let a context pass over some segments, on the side towards the focus."""
    gap, turn = Many((skipped,)), 1 if side == "left" else -1
    if not skipped:
        return pattern
    return each(pattern, lambda part: (_keeping(part, lambda own: own - skipped), gap)[::turn])


class Scanner:
    """Reads a word from its edge and knows, after each segment, which patterns end there.

    It is Glushkov's position automaton, made deterministic as states are needed.
    `matches[state]` has bit i set if pattern i has just ended.
    """

    def __init__(self, patterns: Sequence[Pattern]) -> None:
        self.sets: list[frozenset[str]] = []
        self.follow: list[set[int]] = []
        self.first: set[int] = set()
        self.ends: dict[int, int] = {}
        self.always = 0
        self._roles: dict[int, frozenset[str]] = {}
        self._breaks: set[int] = set()
        bits: dict[Pattern, int] = {}
        for index, pattern in enumerate(patterns):
            bits[pattern] = bits.get(pattern, 0) | 1 << index
        for pattern, mask in bits.items():
            empty, first, last = self._add(pattern)
            self.first |= first
            self.ends |= dict.fromkeys(last, mask)
            self.always |= mask if empty else 0
        self._holding: dict[str, frozenset[int]] = {}
        self.matches: list[int] = []
        self._numbers: dict[frozenset[int], int] = {}
        self._next: list[set[int]] = []
        self._positions: list[frozenset[int]] = []
        self._steps: list[dict[str | tuple[str, str] | None, int]] = []
        self.start = self.step(self.cross(self._state(frozenset())), EDGE)

    def _add(self, pattern: Pattern) -> tuple[bool, set[int], set[int]]:
        """Add a pattern's positions. Returns: may it be empty, its first and its last ones."""
        empty, first, last = True, set[int](), set[int]()
        for part in pattern:
            if isinstance(part, Options):
                options = [self._add(option) for option in part.options]
                skip = any(option[0] for option in options)
                heads = {p for option in options for p in option[1]}
                tails = {p for option in options for p in option[2]}
            elif isinstance(part, Many):
                skip, (_, heads, tails) = True, self._add(part.parts)
                for position in tails:
                    self.follow[position] |= heads
            else:
                skip, heads, tails = False, {len(self.sets)}, {len(self.sets)}
                if isinstance(part, Break):
                    self._breaks |= heads
                    part = frozenset[str]()
                elif isinstance(part, Positioned):
                    self._roles[len(self.sets)], part = part.roles, part.segments
                self.sets.append(part)
                self.follow.append(set())
            for position in last:
                self.follow[position] |= heads
            first = first | heads if empty else first
            last = last | tails if skip else tails
            empty = empty and skip
        return empty, first, last

    def _state(self, positions: frozenset[int]) -> int:
        if positions not in self._numbers:
            # One of these states takes the memory of some twenty arcs.
            limits.check("arcs", 20 * len(self._numbers), "the size of a rule's context")
            self._numbers[positions] = len(self.matches)
            mask = self.always
            for position in positions:
                mask |= self.ends.get(position, 0)
            self.matches.append(mask)
            self._next.append(self.first.union(*(self.follow[p] for p in positions)))
            self._positions.append(positions)
            self._steps.append({})
        return self._numbers[positions]

    def _stepped(self, state: int, segment: str, role: str) -> int:
        if (holding := self._holding.get(segment)) is None:
            holding = frozenset(p for p, members in enumerate(self.sets) if segment in members)
            self._holding[segment] = holding
        fitting = holding & self._next[state]
        if self._roles:
            fitting = frozenset(p for p in fitting if role in self._roles.get(p, (role,)))
        return self._state(fitting)

    def step(self, state: int, segment: str) -> int:
        row = self._steps[state]
        if segment not in row:
            target = self._stepped(state, segment, "")
            row[segment] = self.cross(target) if segment == EDGE else target
        return row[segment]

    def cross(self, state: int) -> int:
        """Pass the edge of a syllable, which only the patterns that mention it notice."""
        row = self._steps[state]
        if None not in row:
            met = self._positions[state] | (self._next[state] & self._breaks)
            row[None] = state if met == self._positions[state] else self.cross(self._state(met))
        return row[None]

    def read(self, state: int, segment: str, position: SyllablePosition) -> int:
        """Step over a segment at its position in the syllable, and over any break after it."""
        if not position.role:
            return self.step(state, segment)
        row = self._steps[state]
        if (key := (segment, position.role)) not in row:
            row[key] = self._stepped(state, *key)
        return self.cross(row[key]) if position.after else row[key]

    def is_alive(self, state: int) -> bool:
        """Whether some pattern is under way."""
        return bool(self._positions[state])

    def run(self, state: int, segments: Iterable[str]) -> int:
        for segment in segments:
            state = self.step(state, segment)
        return state


class Anchored(Scanner):
    """Matches one pattern from where it starts to read: `at_edge` of a word, or `inside` it. The
    pattern may name the word's edges or not."""

    def __init__(self, pattern: Pattern) -> None:
        edge, anchor = Options(((frozenset([EDGE]),), ())), "\1"  # No segment is this.
        super().__init__([(frozenset([anchor]), edge, *pattern, edge)])
        self.inside = self.step(self.start, anchor)
        self.at_edge = self.step(self.inside, EDGE)
