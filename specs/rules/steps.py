"""One step of a derivation: a rule, or a group of rules that apply together."""

import itertools
from collections import defaultdict
from collections.abc import Hashable, Mapping, Sequence
from contextlib import suppress
from functools import cached_property
from typing import Any, NamedTuple

from ..common import cached_method
from ..graphs import Numbering
from ..notation.patterns import EDGE, Scanner, backwards, possible
from ..notation.positions import NO_POSITION, STRAY, SyllablePosition
from ..notation.syllables import UNKNOWN, Syllables
from ..words import Direction, Word, oriented, shortlex
from .instances import Case, Failure, Piece, Unresolved, UnresolvedError, is_resolved

MODES = ("simultaneous", "left-to-right", "right-to-left")


def _needs(cases: Sequence[Case]) -> list[frozenset[str]]:
    """A few sets, each of which every match meets. The smallest comes first."""
    each = [
        sorted(
            {p for p in (*c.focus, *c.left, *c.right) if type(p) is frozenset and EDGE not in p},
            key=len,
        )
        for c in cases
    ]
    found = {frozenset[str]().union(*sets) for sets in zip(*each, strict=False)}
    return sorted(found, key=len)[:3] if cases else [frozenset()]


class Progress(NamedTuple):
    """How far the writing pass has come: its context, and a focus that is half read."""

    behind: int
    case: int = -1
    slot: int = 0
    owed: tuple[str | None, ...] = ()
    """The rest of the change, as far as it is known."""
    vacant: tuple[SyllablePosition, ...] = ()
    """The syllable positions that the change has yet to fill, if it is its own context."""


Move = tuple[Word, Progress]


class _Prefixes(Numbering[tuple[int, str]]):
    """Outputs so far, each as a shorter one and a segment, so that it grows without being copied.
    The empty one is 0."""

    def extended(self, prefix: int, segments: Word) -> int:
        for segment in segments:
            prefix = self.number((prefix, segment))
        return prefix

    def word(self, prefix: int) -> Word:
        backwards = []
        while prefix:
            prefix, segment = self[prefix]
            backwards.append(segment)
        return tuple(reversed(backwards))


class Step:
    """Applies cases in two passes. The first reads backwards and notes at each index which
    foci and right contexts lie ahead; the second tracks left contexts and writes.

    The longest focus wins at an index, then the earliest case. An iterative step sees its own
    output as left context. A right-to-left step is the mirror image of that.

    An optional case gives a branch. Where it is skipped, a later case may apply instead.

    With `syllables`, it reads each segment with its syllable position in the input.
    """

    def __init__(
        self,
        cases: Sequence[Case],
        mode: str,
        alphabet: frozenset[str],
        syllables: Syllables | None = None,
    ) -> None:
        self.syllables = syllables if cases else None
        self.direction: Direction = "right" if mode == "right-to-left" else "left"
        self.mode, self.alphabet, self._given = mode, alphabet, cases
        self.optional = any(case.optional for case in cases)
        self.output_alphabet = alphabet.union(*(case.written() for case in cases))
        cases = [case if self.direction == "left" else case.mirrored() for case in cases]
        self.cases = sorted(cases, key=lambda case: -len(case.focus))
        self._iterative = mode != MODES[0]
        self._insertions = sum(1 << n for n, case in enumerate(self.cases) if not case.focus)
        self.needs = _needs(cases)
        """It leaves a word alone that has no segment of one of these sets."""
        # The bits of exceptions come after those of the cases.
        contexts = [(n, case.left, case.right) for n, case in enumerate(self.cases)]
        contexts += [(n, *sides) for n, case in enumerate(self.cases) for sides in case.unless]
        self._owners = [n for n, _, _ in contexts]
        self.ahead = Scanner([backwards(self.cases[n].ahead(right)) for n, _, right in contexts])
        self.behind = Scanner([left for _, left, _ in contexts])
        self.start = Progress(self.behind.start)
        # What the passes have met so far, numbered, since small integers are quickest to look up.
        self._tokens = Numbering[tuple[str, int, SyllablePosition]]()
        self._progress = Numbering(self.start)
        self._backwards: defaultdict[int, dict[Hashable, tuple[int, int]]] = defaultdict(dict)
        self._forwards: defaultdict[int, dict[int, list[tuple[Word, int]]]] = defaultdict(dict)
        self._failures_at: dict[Hashable, list[Failure]] = {}
        self.failed_rules: set[str] = set()
        """The rules whose changes have failed on some word that it has run."""

    @cached_property
    def key(self) -> Hashable:
        """Return a key that is equal for two steps with the same rule."""
        parse = self.syllables and self.syllables.key(self.alphabet)
        return (
            self.mode,
            parse,
            tuple(
                case._replace(change=tuple((s, frozenset(r.items())) for s, r in case.change))
                for case in self.cases
            ),
        )

    @cached_property
    def failures(self) -> list[tuple[str, Failure]]:
        """The segments for which some change does not come out, each with what is written."""
        results = (pair for case in self.cases for p in case.change for pair in p.results.items())
        return [(s, result) for s, result in results if isinstance(result, Failure)]

    @cached_property
    def total(self) -> bool:
        return not any(isinstance(result, Unresolved) for _, result in self.failures)

    @cached_property
    def obligatory(self) -> "Step":
        """The step that applies wherever this one may."""
        cases = [case._replace(optional=0) for case in self._given]
        return Step(cases, self.mode, self.alphabet, self.syllables) if self.optional else self

    def within(self, alphabet: frozenset[str]) -> "Step":
        """The same step for inputs over these segments. It takes no notice of those that it was
        not made for."""
        cases = []
        for case in self._given:
            if all(focus := tuple(part & alphabet for part in case.focus)):
                change = (
                    Piece(slot, {s: results[s] for s in focus[slot]} if focus else results)
                    for slot, results in case.change
                )
                cases.append(case._replace(focus=focus, change=tuple(change)))
        seen = alphabet.union([EDGE], *(case.written() for case in cases if self._iterative))
        cases = [case.seeing(seen) for case in cases]
        cases = [case for case in cases if possible(case.left, case.right)]
        return Step(cases, self.mode, alphabet, self.syllables)

    def refusing(self, refused: Mapping[str, Unresolved]) -> "Step":
        """The same step, except that a word has no output if it would have one of some segments."""

        def checked(piece: Piece) -> Piece:
            return Piece(piece.slot, {s: refused.get(r, r) for s, r in piece.results.items()})

        cases = [case._replace(change=tuple(map(checked, case.change))) for case in self._given]
        if passing := {s: refused[s] for s in sorted(self.alphabet.intersection(refused))}:
            cases.append(Case((frozenset(passing),), (Piece(0, passing),), (), ()))
        return Step(cases, self.mode, self.alphabet, self.syllables)

    def _choices(self, behind: int, ahead: int, inserting: bool) -> list[int]:
        """The cases that may apply at an index; -1 is for none."""
        found, size = self.behind.matches[behind] & ahead, len(self.cases)
        while found >> size:
            exception = found.bit_length() - 1
            found &= ~(1 << exception | 1 << self._owners[exception])
        found &= self._insertions if inserting else ~self._insertions
        choices: dict[tuple[int, int], int] = {}
        while found:
            case = self.cases[number := (found & -found).bit_length() - 1]
            choices.setdefault((case.optional, len(case.focus)), number)
            if not case.optional:
                return list(choices.values())
            found &= found - 1
        return [*choices.values(), -1]

    def _inserted(self, behind: int, ahead: int) -> list[Word]:
        if not self._insertions:
            return [()]
        changes = (
            self.cases[n].change if n >= 0 else () for n in self._choices(behind, ahead, True)
        )
        return [tuple(filter(None, (piece.results[""] for piece in c))) for c in changes]

    def moves(
        self, progress: Progress, segment: str, ahead: int, position: SyllablePosition
    ) -> list[Move]:
        """The moves on a segment, given the cases that match from here on. What they write may
        be `Unresolved`."""
        if progress.case >= 0:
            return self._reading(progress, segment, position, ())
        if not self.behind.matches[progress.behind] & ahead:
            return [((segment,), Progress(self.behind.read(progress.behind, segment, position)))]
        found = []
        for inserted in self._inserted(progress.behind, ahead):
            behind = self._seen(progress.behind, inserted if self._iterative else (), ())
            for number in self._choices(behind, ahead, False):
                owed = (None,) * len(self.cases[number].change) if number >= 0 else ()
                found += self._reading(
                    Progress(behind, number, 0, owed), segment, position, inserted
                )
        return found

    def _seen(self, behind: int, written: Word, positions: Sequence[SyllablePosition]) -> int:
        """The left context after what was written in some syllable positions. A segment without one
        is a stray, and a position that stays empty leaves its break."""
        if not self.syllables:
            return self.behind.run(behind, written)
        last = bool(positions) and positions[-1].after
        inner = [*positions[:-1], *(position._replace(after=False) for position in positions[-1:])]
        for segment, position in itertools.zip_longest(written, inner):
            if segment is not None:
                behind = self.behind.read(
                    behind, segment, position or SyllablePosition(STRAY, False, False)
                )
            elif position.after:
                behind = self.behind.cross(behind)
        return self.behind.cross(behind) if last else behind

    def _reading(
        self, progress: Progress, segment: str, position: SyllablePosition, inserted: Word
    ) -> list[Move]:
        """The n-th segment of a change is written at the n-th of the focus, or as soon as it is
        known."""
        behind, number, slot, owed, vacant = progress
        output: Word = (segment,)
        positions: tuple[SyllablePosition, ...] = (position,)
        if number >= 0 and segment not in (case := self.cases[number]).skipped:
            if segment not in case.focus[slot]:
                return []
            done = len(case.change) - len(owed)
            known = [
                piece.results[segment] if piece.slot == slot else earlier
                for piece, earlier in zip(case.change[done:], owed, strict=True)
            ]
            slot += 1
            due = known if slot == len(case.focus) else known[: slot - done]
            output = tuple(filter(None, due[: due.index(None)] if None in due else due))
            owed = tuple(known[len(output) :])
            if slot == len(case.focus):
                number, slot = -1, 0
            if self._iterative and self.syllables:
                positions, filled = (*vacant, position), len(output) if slot else len(case.focus)
                positions, vacant = positions[:filled], positions[filled:]
        behind = self._seen(behind, output if self._iterative else (segment,), positions)
        return [(inserted + output, Progress(behind, number, slot, owed, vacant))]

    def endings(self, progress: Progress) -> list[Word]:
        if progress.case >= 0:
            return []
        return self._inserted(progress.behind, self.ahead.matches[self.ahead.start])

    def _notes(self, word: Word) -> list[int]:
        """The first pass: each segment with its position and what matches from it on, the last that
        will be read first."""
        backwards: Sequence[Any] = word[::-1] if self.direction == "left" else word
        if self.syllables:
            known = [s if s in self.output_alphabet else UNKNOWN for s in word]
            positions = self.syllables.positions(known)
            if self.direction == "left":
                positions = [position.mirrored() for position in positions[::-1]]
            backwards = list(zip(backwards, positions, strict=True))
        state, notes, rows = self.ahead.start, [], self._backwards
        for read in backwards:
            if (move := rows[state].get(read)) is None:
                pair: Any = read if self.syllables else (read, NO_POSITION)
                segment, position = pair
                after = self.ahead.read(state, segment, position)
                token = segment, self.ahead.matches[after], position.mirrored()
                move = rows[state][read] = self._tokens.number(token), after
            notes.append(move[0])
            state = move[1]
        return notes

    def _onwards(self, state: int, token: int) -> list[tuple[Word, int]]:
        if token not in (row := self._forwards[state]):
            moves = self.moves(self._progress[state], *self._tokens[token])
            moves = self._usable(moves, (state, token))
            row[token] = [(written, self._progress.number(after)) for written, after in moves]
        return row[token]

    def _usable(self, moves: Sequence[Move], location: Hashable) -> list[Move]:
        """A branch ends where a change gives no one segment; without another, so does the word."""
        if failures := [s for output, _ in moves for s in output if isinstance(s, Failure)]:
            self._failures_at[location] = failures
            self.failed_rules.update(failure.rule for failure in failures)
        faults = [s for output, _ in moves for s in output if isinstance(s, Unresolved)]
        kept = [(tuple(map(str, word)), after) for word, after in moves if is_resolved(word)]
        if faults and not kept:
            raise UnresolvedError(faults[0])
        return kept

    @cached_method
    def _finished(self, progress: Progress) -> list[Word]:
        if not self._insertions:
            return [()]
        endings = self._usable([(word, progress) for word in self.endings(progress)], progress)
        return [word for word, _ in endings]

    def failures_in(self, word: Word) -> list[tuple[str, Failure]]:
        """List the `failures` that occur in a word."""
        states, met = {0}, list[Failure]()
        for token in reversed(self._notes(word)) if self.failures else ():
            after = set[int]()
            for state in sorted(states):
                with suppress(UnresolvedError):
                    after.update(target for _, target in self._onwards(state, token))
                met += self._failures_at.get((state, token), ())
            states = after
        for progress in (self._progress[state] for state in sorted(states) if self.failures):
            with suppress(UnresolvedError):
                self._finished(progress)
            met += self._failures_at.get(progress, ())
        return [pair for failure in met for pair in self.failures if pair[1] is failure]

    def __call__(self, word: Word) -> Word:
        """Apply the step. An optional rule applies wherever it can."""
        for needed in self.needs:
            if needed.isdisjoint(word):
                return word
        state, rows, output = 0, self._forwards, list[str]()
        for token in reversed(self._notes(word)):
            written, state = (rows[state].get(token) or self._onwards(state, token))[0]
            output += written
        if self._insertions:
            output += self._finished(self._progress[state])[0]
        return oriented(tuple(output), self.direction)

    def outputs(self, word: Word, most: int) -> tuple[list[Word], bool]:
        """Up to `most` outputs, and whether these are all."""
        if not self.optional or any(needed.isdisjoint(word) for needed in self.needs):
            return [self(word)], True
        prefixes, branches, complete = _Prefixes((0, "")), [(0, 0)], True
        for token in reversed(self._notes(word)):
            after = dict[tuple[int, int], None]()
            for prefix, state in branches:
                with suppress(UnresolvedError):
                    for written, target in self._onwards(state, token):
                        after[prefixes.extended(prefix, written), target] = None
            branches, complete = list(after)[-most:], complete and len(after) <= most
        found: set[Word] = set()
        for prefix, state in branches:
            with suppress(UnresolvedError):
                endings, output = self._finished(self._progress[state]), prefixes.word(prefix)
                found.update(oriented(output + ending, self.direction) for ending in endings)
        return sorted(found, key=shortlex)[:most] or [self(word)], complete and len(found) <= most
