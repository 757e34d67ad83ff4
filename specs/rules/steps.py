"""One step of a derivation: a rule, or a group of rules that apply together."""

from collections.abc import Hashable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

from ..errors import InputError
from ..words import Direction, Word, oriented
from .patterns import Pattern, Repeat, Scanner, backwards

MODES = ("simultaneous", "left-to-right", "right-to-left")


class UnresolvedError(InputError):
    """A word needs a feature change that gives no one segment."""


class Unresolved(str):
    """In place of a segment: why a change gives none."""

    error: InputError

    @classmethod
    def of(cls, error: InputError) -> "Unresolved":
        found = cls(error)
        found.error = error
        return found


class Unfit(str):
    """A segment that stays as it is, because no sound fits the change."""

    note: str

    @classmethod
    def of(cls, segment: str, note: str) -> "Unfit":
        found = cls(segment)
        found.note = note
        return found


class Piece(NamedTuple):
    """One segment of a change."""

    slot: int
    """The place in the focus that it comes from."""
    results: Mapping[str, str]
    """What it is for each segment there. In an insertion, that segment is ""."""


class Case(NamedTuple):
    """A rule with its variables and choices fixed."""

    focus: tuple[frozenset[str], ...]
    change: tuple[Piece, ...]
    left: Pattern
    right: Pattern
    unless: tuple[tuple[Pattern, Pattern], ...] = ()
    skipped: frozenset[str] = frozenset()
    """Boundaries that may stand inside the focus, and stay."""

    def mirrored(self) -> "Case":
        last = max(len(self.focus) - 1, 0)
        return Case(
            self.focus[::-1],
            tuple(Piece(last - slot, results) for slot, results in self.change[::-1]),
            backwards(self.right),
            backwards(self.left),
            tuple((backwards(right), backwards(left)) for left, right in self.unless),
            self.skipped,
        )

    def ahead(self, right: Pattern) -> Pattern:
        gap = (Repeat((self.skipped,)),) if self.skipped else ()
        return sum(((*gap, part) for part in self.focus[1:]), self.focus[:1]) + right

    def written(self) -> Iterator[str]:
        results = (segment for piece in self.change for segment in piece.results.values())
        return (str(segment) for segment in results if not isinstance(segment, Unresolved))


class Progress(NamedTuple):
    """How far the writing pass has come: its context, and a focus that is half read."""

    behind: int
    case: int = -1
    slot: int = 0
    owed: tuple[str | None, ...] = ()
    """The rest of the change, as far as it is known."""


class Step:
    """Applies cases in two passes. The first reads backwards and notes at each place which
    foci and right contexts lie ahead; the second tracks left contexts and writes.

    The longest focus wins at a place, then the earliest case. An iterative step sees its own
    output as left context. A right-to-left step is the mirror image of that.
    """

    def __init__(self, cases: Sequence[Case], mode: str, alphabet: frozenset[str]) -> None:
        self.direction: Direction = "right" if mode == "right-to-left" else "left"
        self.mode, self.alphabet = mode, alphabet
        self.output_alphabet = alphabet.union(*(case.written() for case in cases))
        cases = [case if self.direction == "left" else case.mirrored() for case in cases]
        self.cases = sorted(cases, key=lambda case: -len(case.focus))
        self._iterative = mode != MODES[0]
        self._insertions = sum(1 << n for n, case in enumerate(self.cases) if not case.focus)
        self._targets = frozenset[str]().union(*(case.focus[0] for case in cases if case.focus))
        # The bits of exceptions come after those of the cases.
        contexts = [(n, case.left, case.right) for n, case in enumerate(self.cases)]
        contexts += [(n, *sides) for n, case in enumerate(self.cases) for sides in case.unless]
        self._owners = [n for n, _, _ in contexts]
        self.ahead = Scanner([backwards(self.cases[n].ahead(right)) for n, _, right in contexts])
        self.behind = Scanner([left for _, left, _ in contexts])
        self.start = Progress(self.behind.start)
        self._known: dict[tuple[Progress, str, int], tuple[Word, Progress]] = {}
        self.remarks: list[str] = []
        """Notes on the words that it has run, for whoever cares to take them."""

    @cached_property
    def key(self) -> Hashable:
        """Equal for two steps that are the same rule."""
        return self.mode, tuple(
            case._replace(change=tuple((s, frozenset(r.items())) for s, r in case.change))
            for case in self.cases
        )

    @cached_property
    def failures(self) -> list[tuple[str, Unresolved | Unfit]]:
        """The segments for which some change does not come out, each with what is written."""
        results = (pair for case in self.cases for p in case.change for pair in p.results.items())
        return [(s, result) for s, result in results if isinstance(result, Unresolved | Unfit)]

    @cached_property
    def total(self) -> bool:
        return not any(isinstance(result, Unresolved) for _, result in self.failures)

    def _first(self, behind: int, ahead: int, inserting: bool) -> int:
        found, size = self.behind.matches[behind] & ahead, len(self.cases)
        while found >> size:
            exception = found.bit_length() - 1
            found &= ~(1 << exception | 1 << self._owners[exception])
        found &= self._insertions if inserting else ~self._insertions
        return (found & -found).bit_length() - 1

    def _insert(self, behind: int, ahead: int) -> Word:
        case = self._first(behind, ahead, True) if self._insertions else -1
        return () if case < 0 else _resolved([p.results[""] for p in self.cases[case].change])

    def advance(self, progress: Progress, segment: str, ahead: int) -> tuple[Word, Progress] | None:
        """Read a segment, given the cases that match from here on. `None` if they cannot.

        The n-th segment of a change is written at the n-th of the focus, or as soon as it is known.
        """
        behind, number, slot, owed = progress
        inserted, output = (), (segment,)
        if number < 0:
            inserted = self._insert(behind, ahead)
            if self._iterative:
                behind = self.behind.run(behind, inserted)
            if (number := self._first(behind, ahead, False)) >= 0:
                owed = (None,) * len(self.cases[number].change)
        if number >= 0 and segment not in (case := self.cases[number]).skipped:
            if segment not in case.focus[slot]:
                return None
            done = len(case.change) - len(owed)
            known = [
                piece.results[segment] if piece.slot == slot else earlier
                for piece, earlier in zip(case.change[done:], owed, strict=True)
            ]
            slot += 1
            due = known if slot == len(case.focus) else known[: slot - done]
            output = _resolved(due[: due.index(None)] if None in due else due)
            owed = tuple(known[len(output) :])
            if slot == len(case.focus):
                number, slot = -1, 0
        behind = self.behind.run(behind, output if self._iterative else (segment,))
        return inserted + output, Progress(behind, number, slot, owed)

    def finish(self, progress: Progress) -> Word | None:
        if progress.case >= 0:
            return None
        return self._insert(progress.behind, self.ahead.matches[self.ahead.start])

    def chunks(self, word: Word) -> list[Word]:
        """What is written for each segment, and last for the end; all in reading order."""
        state, notes, ahead = self.ahead.start, [], self.ahead
        for segment in reversed(word):
            state = ahead.step(state, segment)
            notes.append(ahead.matches[state])
        progress, known, output = self.start, self._known, []
        for segment in word:
            key = (progress, segment, notes.pop())
            move = known.get(key)
            if move is None:
                move = self.advance(*key)
                assert move is not None, "the first pass saw the whole focus"
                self.remarks += [s.note for s in move[0] if isinstance(s, Unfit)]
                known[key] = move = (tuple(map(str, move[0])), move[1])
            output.append(move[0])
            progress = move[1]
        output.append(self.finish(progress) or ())
        return output

    def __call__(self, word: Word) -> Word:
        if not self._insertions and self._targets.isdisjoint(word):
            return word
        chunks = self.chunks(oriented(word, self.direction))
        return oriented(tuple([s for chunk in chunks for s in chunk]), self.direction)


def _resolved(segments: Sequence[str | None]) -> Word:
    for segment in segments:
        if isinstance(segment, Unresolved):
            raise UnresolvedError(segment)
    return tuple(filter(None, segments))
