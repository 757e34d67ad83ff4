"""Whether later rules erase a difference.

The forms that a word has in two versions of a cascade are written as one word, in which a symbol
may be a pair: what one version has at a position, and what the other has. Such words go forward
through both versions at once. When no pair can reach a rule, the two agree from there on.
"""

import itertools
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress

from ....specs import work
from ....specs.common import grouped
from ....specs.graphs import Walk, coreachable
from ....specs.rules.steps import Step
from ....specs.words import Pair, Word, common_length
from .passes import Move, Moves, moves_of
from .reach import Reach
from .words import ArrayAcceptor, Symbols

_MOST_PAIRS, _LONGEST_PAIR, _MOST_STATES = 250, 5, 300


class _Tape:
    """One version's step, or none, for pieces of words."""

    def __init__(self, step: Step | None, alphabet: frozenset[str]) -> None:
        moves: list[Move] = [(0, "", (), 1), (1, "", (), 2), *((1, s, (s,), 1) for s in alphabet)]
        states, moves = (3, moves) if step is None else moves_of(step := step.within(alphabet))
        self.end, self.total = states - 1, step is None or step.total
        self._moves = grouped(((q, read), (output, target)) for q, read, output, target in moves)

    def paths(self, state: int, piece: Word) -> list[tuple[Word, int]]:
        if len(piece) == 1:
            return self._moves.get((state, piece[0]), [])
        if not piece:
            return [((), state)]
        firsts = self.paths(state, piece[:1])
        return [(x + y, end) for x, q in firsts for y, end in self.paths(q, piece[1:])]


class _GivenUpError(Exception):
    pass


class _Twins:
    def __init__(self, segments: frozenset[str]) -> None:
        spare = [f"\0{n}" for n in range(_MOST_PAIRS)]
        self.symbols, self._spare = Symbols([*segments, *spare]), spare
        self._names: dict[Pair, str] = {}
        self._pairs: dict[str, Pair] = {}

    def _written(self, one: Word, other: Word) -> Word:
        if one == other:
            return one
        head = common_length(one, other)
        tail = common_length(one[head:][::-1], other[head:][::-1])
        if tail and head + tail == min(len(one), len(other)):
            tail -= 1  # An insertion stays with its next segment, where the other may make it too.
        pair = one[head : len(one) - tail], other[head : len(other) - tail]
        if pair not in self._names:
            if not self._spare or sum(map(len, pair)) > _LONGEST_PAIR:
                raise _GivenUpError
            self._names[pair] = self._spare.pop()
            self._pairs[self._names[pair]] = pair
        return (*one[:head], self._names[pair], *one[len(one) - tail :])

    def present(self, reach: Reach) -> dict[str, Pair]:
        names = self.symbols.word(reach.estimate.symbols[1:].tolist())
        return {s: self._pairs.get(s, ((s,), (s,))) for s in names}

    def moves(self, present: dict[str, Pair], steps: Sequence[Step | None]) -> Moves:
        for name in self._pairs.keys() - present.keys():
            del self._names[self._pairs.pop(name)]
            self._spare.append(name)
        self._spare.sort()
        alphabet = frozenset(s for pair in present.values() for side in pair for s in side)
        one = _Tape(steps[0], alphabet)
        other = one if steps[0] is steps[1] else _Tape(steps[1], alphabet)
        if not (one.total and other.total):
            raise _GivenUpError
        walk = Walk("two versions of a rule", (0, 0), (one.end, other.end))
        pieces = [("", (("",), ("",))), *present.items()]
        rows = [
            [
                (name, x, y, walk.visit((a, b)))
                for name, (first, second) in pieces
                for x, a in one.paths(p, first)
                for y, b in other.paths(q, second)
                if (a == one.end) == (b == other.end) and bool(p and q) >= bool(name)
            ]
            for p, q in walk
        ]
        work.spend(2 * len(rows) * len(pieces) + 3 * sum(map(len, rows)))
        live = coreachable([1], [[move[-1] for move in row] for row in rows])
        if len(live) > _MOST_STATES:
            raise _GivenUpError
        number = {q: n for n, q in enumerate([*sorted(live - {1}), 1])}
        moves = [
            (number[q], name, self._written(x, y), number[target])
            for q in sorted(live)
            for name, x, y, target in rows[q]
            if target in live
        ]
        return Moves(len(live), moves, self.symbols)


def erased(
    start: Callable[[Symbols], ArrayAcceptor],
    segments: frozenset[str],
    edits: Sequence[tuple[Step | None, Step | None]],
    rest: Iterable[Step],
    max_states: int,
) -> bool:
    """True only if the two give the same for each word of the `start`, after the `edits` and some
    of the `rest`. `segments` has all that they read or write."""
    twins = _Twins(segments)
    reach = Reach.of(start(twins.symbols))
    with suppress(_GivenUpError):
        for done, steps in enumerate(itertools.chain(edits, ((step, step) for step in rest), [()])):
            present = twins.present(reach)
            if done >= len(edits) and segments.issuperset(present):
                return True
            if steps:
                work.check()
                reach = reach.after(twins.moves(present, steps), max_states)
    return False
