"""One step of a derivation: a rule, or a group of rules that apply together."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from ..words import Direction, Word, oriented
from .patterns import Pattern, Scanner, backwards

MODES = ("simultaneous", "left-to-right", "right-to-left")


class Case(NamedTuple):
    """A rule with its variables and choices fixed."""

    focus: tuple[frozenset[str], ...]
    outputs: Mapping[Word, Word]
    """What each string that matches the focus becomes."""
    left: Pattern
    right: Pattern

    def mirrored(self) -> "Case":
        outputs = {one[::-1]: other[::-1] for one, other in self.outputs.items()}
        return Case(self.focus[::-1], outputs, backwards(self.right), backwards(self.left))


class Progress(NamedTuple):
    """How far the writing pass has come: its context, and a focus that is half read."""

    behind: int
    case: int = -1
    held: Word = ()


class Step:
    """Applies cases in two passes. The first reads backwards and notes at each place which
    foci and right contexts lie ahead; the second tracks left contexts and writes.

    The longest focus wins at a place, then the earliest case. An iterative step sees its own
    output as left context. A right-to-left step is the mirror image of that.
    """

    def __init__(self, cases: Sequence[Case], mode: str) -> None:
        self.direction: Direction = "right" if mode == "right-to-left" else "left"
        self._iterative = mode != "simultaneous"
        cases = [case if self.direction == "left" else case.mirrored() for case in cases]
        self._cases = sorted(cases, key=lambda case: -len(case.focus))
        self._insertions = sum(1 << n for n, case in enumerate(self._cases) if not case.focus)
        self._targets = frozenset[str]().union(*(case.focus[0] for case in cases if case.focus))
        self.ahead = Scanner([backwards(case.focus + case.right) for case in self._cases])
        self._behind = Scanner([case.left for case in self._cases])
        self.start = Progress(self._behind.start)
        self._known: dict[tuple[Progress, str, int], tuple[Word, Progress]] = {}

    def _first(self, behind: int, candidates: int) -> int:
        found = self._behind.matches[behind] & candidates
        return (found & -found).bit_length() - 1

    def _insert(self, behind: int, ahead: int) -> Word:
        case = self._first(behind, ahead & self._insertions)
        return () if case < 0 else self._cases[case].outputs[()]

    def advance(self, progress: Progress, segment: str, ahead: int) -> tuple[Word, Progress] | None:
        """Read a segment, given the cases that match from here on. `None` if they cannot."""
        behind, case, held = progress
        written: Word = ()
        if not held:
            written = self._insert(behind, ahead)
            if self._iterative:
                behind = self._behind.run(behind, written)
            case = self._first(behind, ahead & ~self._insertions)
        output = held = (*held, segment)
        if case >= 0:
            focus, outputs, _, _ = self._cases[case]
            if segment not in focus[len(held) - 1]:
                return None
            if len(held) < len(focus):
                return written, Progress(behind, case, held)
            output = outputs[held]
        return written + output, Progress(
            self._behind.run(behind, output if self._iterative else held)
        )

    def finish(self, progress: Progress) -> Word | None:
        if progress.held:
            return None
        return self._insert(progress.behind, self.ahead.matches[self.ahead.start])

    def __call__(self, word: Word) -> Word:
        if not self._insertions and self._targets.isdisjoint(word):
            return word
        word = oriented(word, self.direction)
        state, notes = self.ahead.start, []
        for segment in reversed(word):
            state = self.ahead.step(state, segment)
            notes.append(self.ahead.matches[state])
        progress, known = self.start, self._known
        output: list[str] = []
        for segment in word:
            key = (progress, segment, notes.pop())
            move = known.get(key)
            if move is None:
                move = self.advance(*key)
                assert move is not None, "the first pass saw the whole focus"
                known[key] = move
            output += move[0]
            progress = move[1]
        output += self.finish(progress) or ()
        return oriented(tuple(output), self.direction)
