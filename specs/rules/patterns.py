"""Patterns over sets of segments, and a scanner that matches many of them at once."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from .. import limits

EDGE = ""
"""The word edge, as a scanner reads it. No segment is the empty string."""


@dataclass(frozen=True)
class Either:
    options: tuple["Pattern", ...]


@dataclass(frozen=True)
class Repeat:
    pattern: "Pattern"


Pattern = tuple[frozenset[str] | Either | Repeat, ...]


def backwards(pattern: Pattern) -> Pattern:
    return tuple(
        Either(tuple(map(backwards, part.options)))
        if isinstance(part, Either)
        else Repeat(backwards(part.pattern))
        if isinstance(part, Repeat)
        else part
        for part in reversed(pattern)
    )


def among(pattern: Pattern, segments: frozenset[str]) -> Pattern:
    return tuple(
        Either(tuple(among(option, segments) for option in part.options))
        if isinstance(part, Either)
        else Repeat(among(part.pattern, segments))
        if isinstance(part, Repeat)
        else part & segments
        for part in pattern
    )


def _reach(pattern: Pattern, places: set[bool]) -> set[bool]:
    """Going outwards from the focus: whether the edge may have been passed, and may not."""
    for part in pattern:
        if isinstance(part, Either):
            places = set().union(*(_reach(option, places) for option in part.options))
        elif isinstance(part, Repeat):
            places = places | _reach(part.pattern, places)
        else:
            places = {segment == EDGE for segment in part} if False in places else set()
    return places


def possible(left: Pattern, right: Pattern) -> bool:
    """Whether some word has this context."""
    return bool(_reach(right, {False}) and _reach(backwards(left), {False}))


def passing(pattern: Pattern, skipped: frozenset[str], side: str) -> Pattern:
    """Let a context pass over some segments, on the side towards the focus."""
    parts: list[frozenset[str] | Either | Repeat] = []
    for part in pattern:
        if isinstance(part, Either):
            parts.append(Either(tuple(passing(o, skipped, side) for o in part.options)))
        elif isinstance(part, Repeat):
            parts.append(Repeat(passing(part.pattern, skipped, side)))
        else:
            parts += (part - skipped, Repeat((skipped,)))[:: 1 if side == "left" else -1]
    return tuple(parts) if skipped else pattern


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
        bits: dict[Pattern, int] = {}
        for index, pattern in enumerate(patterns):
            bits[pattern] = bits.get(pattern, 0) | 1 << index
        for pattern, mask in bits.items():
            empty, first, last = self._add(pattern)
            self.first |= first
            self.ends |= dict.fromkeys(last, mask)
            self.always |= mask if empty else 0
        self.matches: list[int] = []
        self._numbers: dict[frozenset[int], int] = {}
        self._next: list[set[int]] = []
        self._steps: list[dict[str, int]] = []
        self.start = self.step(self._state(frozenset()), EDGE)

    def _add(self, pattern: Pattern) -> tuple[bool, set[int], set[int]]:
        """Add a pattern's positions. Returns: may it be empty, its first and its last ones."""
        empty, first, last = True, set[int](), set[int]()
        for part in pattern:
            if isinstance(part, Either):
                options = [self._add(option) for option in part.options]
                skip = any(option[0] for option in options)
                heads, tails = (
                    {p for option in options for p in option[1]},
                    {p for option in options for p in option[2]},
                )
            elif isinstance(part, Repeat):
                skip, (_, heads, tails) = True, self._add(part.pattern)
                for position in tails:
                    self.follow[position] |= heads
            else:
                skip, heads, tails = False, {len(self.sets)}, {len(self.sets)}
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
            self._steps.append({})
        return self._numbers[positions]

    def step(self, state: int, segment: str) -> int:
        row = self._steps[state]
        if segment not in row:
            row[segment] = self._state(
                frozenset(p for p in self._next[state] if segment in self.sets[p])
            )
        return row[segment]

    def run(self, state: int, segments: Iterable[str]) -> int:
        for segment in segments:
            state = self.step(state, segment)
        return state
