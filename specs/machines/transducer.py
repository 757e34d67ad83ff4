"""Deterministic transducers."""

from collections.abc import Iterable, Mapping, Sequence

from .. import limits
from ..errors import InputError, counted
from ..frozen import FrozenDict
from ..graphs import quotient
from ..sounds.cutting import Segmenter
from ..words import Direction, Word, check_direction, oriented, segments_of
from .base import Function, check_states, checked_alphabet

Row = Mapping[str, tuple[Word, int]]


def _word(given: Sequence[str]) -> Word:
    return Segmenter().word(given) if isinstance(given, str) else tuple(given)


class Transducer(Function):
    """A subsequential transducer, total or partial, that starts in state 0.

    Args:
        arcs: `arcs[state][segment]` is (output, next state).
        finals: `finals[state]` is written if the word ends in that state.
        initial: What is written first.
        direction: With "right", the word is reversed on the way in and the output on the way out.
        alphabet: Further input segments, beyond those of the arcs.
        names: A name for each state.

    Raises:
        InputError: An arc is malformed, or names a state that does not exist.
    """

    is_cheap_to_compile = True

    def __init__(
        self,
        arcs: Sequence[Mapping[str, tuple[Sequence[str], int]]],
        finals: Mapping[int, Sequence[str]],
        *,
        initial: Sequence[str] = (),
        direction: Direction = "left",
        alphabet: Iterable[str] = (),
        names: Sequence[str] | None = None,
    ) -> None:
        check_direction(direction)
        self.direction: Direction = direction
        self.names = None if names is None else tuple(names)
        try:
            limits.check("arcs", sum(map(len, arcs)), "the number of arcs")
            moves: dict[tuple[Word, int], tuple[Word, int]] = {}  # Equal moves are stored once.
            self.arcs: tuple[Row, ...] = tuple(
                FrozenDict(
                    (segment, moves.setdefault(move := (_word(output), target), move))
                    for segment, (output, target) in sorted(row.items())
                )
                for row in arcs
            )
            self.finals: Mapping[int, Word] = FrozenDict(
                (state, _word(output)) for state, output in sorted(finals.items())
            )
            self.initial = _word(initial)
            self.alphabet = checked_alphabet(set(alphabet).union(*self.arcs))
            written = [self.initial, *self.finals.values(), *(output for output, _ in moves)]
            self.output_alphabet = checked_alphabet(segments_of(written))
        except (TypeError, ValueError, AttributeError) as error:
            raise InputError(
                "a transducer needs a list of {segment: (output, next state)} and a "
                f"{{state: final output}}: {error}"
            ) from error
        if not self.arcs:
            raise InputError("a transducer needs at least one state")
        check_states({target for _, target in moves} | set(self.finals), len(self.arcs))
        if self.names is not None and len(self.names) != len(self.arcs):
            raise InputError(f"{len(self.arcs)} states cannot have {len(self.names)} names")

    @property
    def states(self) -> int:
        return len(self.arcs)

    def output_of(self, word: Word) -> Word | None:
        output = self.tail(0, oriented(word, self.direction))
        return None if output is None else oriented(self.initial + output, self.direction)

    def targets(self) -> list[dict[str, int]]:
        """For each state, the next state on each segment."""
        return [{segment: target for segment, (_, target) in row.items()} for row in self.arcs]

    def choices(self, state: int) -> dict[str, list[tuple[Word, int]]]:
        """A state's arcs, as a `Product` takes them."""
        return {segment: [move] for segment, move in self.arcs[state].items()}

    def walk(self, state: int, word: Word) -> tuple[Word, int] | None:
        """What is written on reading `word` from a state, and where that ends; in reading order."""
        arcs = self.arcs
        written: list[str] = []
        try:
            for segment in word:
                output, state = arcs[state][segment]
                written += output
        except KeyError:
            return None
        return tuple(written), state

    def tail(self, state: int, word: Word) -> Word | None:
        """As `walk`, for a word that ends here: the output with the final output."""
        walked = self.walk(state, word)
        if walked is None or walked[1] not in self.finals:
            return None
        return walked[0] + self.finals[walked[1]]

    def __repr__(self) -> str:
        arcs = counted(sum(map(len, self.arcs)), "arc")
        return f"<Transducer from the {self.direction}: {counted(self.states, 'state')}, {arcs}>"


def access_words(machine: Transducer) -> dict[int, Word]:
    """For each state that can be reached, the first shortest prefix that does, in that order."""
    words: dict[int, Word] = {0: ()}
    queue = [0]
    for state in queue:
        for segment, (_, target) in machine.arcs[state].items():
            if target not in words:
                words[target] = (*words[state], segment)
                queue.append(target)
    return words


def reduced(machine: Transducer) -> Transducer:
    """Drop useless states, merge those that act alike, and number the rest breadth-first."""
    rows, finals = quotient(
        [[((s, output), t) for s, (output, t) in row.items()] for row in machine.arcs],
        machine.finals,
    )
    return Transducer(
        [{segment: (output, t) for (segment, output), t in row} for row in rows],
        finals,
        initial=machine.initial if finals else (),
        direction=machine.direction,
        alphabet=machine.alphabet,
    )
