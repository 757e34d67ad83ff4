"""Random samples of a target's pairs, with a test set and noise."""

import itertools
import random
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from ...specs import limits
from ...specs.errors import InputError, counted
from ...specs.machines.acceptor import Acceptor
from ...specs.machines.base import Machine
from ...specs.machines.operations import closed
from ...specs.showing import Record, Shown
from ...specs.words import Pair, Word, show
from ...verify.compiling.grammars import as_machine, inputs_of
from ...verify.covering import spelled_out
from ...verify.proof.acceptors import is_acceptor
from ...verify.proof.domains import as_domain
from ...verify.testing.conformance import check_count
from ...verify.testing.sampling import WordsByLength

Lengths = range | tuple[int, int] | int | str
_USUAL_LENGTHS = range(1, 9)


def as_lengths(given: Lengths | None) -> range | None:
    """Accept a range, one length, the least and the greatest, or text such as "3-8"."""
    found: Any = given
    if isinstance(given, str) and (ends := re.fullmatch(r" *(\d{1,9})(?:[-–](\d{1,9}))? *", given)):
        found = int(ends[1]), int(ends[2] or ends[1])
    found = (found, found) if isinstance(found, int) else found
    if isinstance(found, tuple | list) and list(map(type, found)) == [int, int]:
        found = range(found[0], found[1] + 1)
    if found is not None:
        if not isinstance(found, range) or not found or min(found[0], found[-1]) < 0:
            raise InputError(f"lengths run from the least to the greatest, as 3-8, not {given!r}")
        limits.check("length", max(found[0], found[-1]), "the length of a word")
    return found


class Population:
    """The words that samples of a target are drawn from."""

    def __init__(self, target: Machine, within: Machine | None) -> None:
        self.target, self._listed = spelled_out(target, within), within and within.listed
        self.is_acceptor = is_acceptor(self.target)
        self._numbered: dict[bool, WordsByLength] = {}
        if self._listed is None:
            alphabet, inputs = self.target.alphabet, inputs_of(self.target)
            words = inputs_of(closed(within, alphabet)) if within else Acceptor.everything(alphabet)
            self._numbered[True] = WordsByLength(words & inputs)
            self._numbered[False] = WordsByLength(words - inputs)

    def lengths(self, given: range | None) -> Sequence[int]:
        """By default all those of a word list, and otherwise 1 to 8."""
        if given is None and self._listed is not None:
            return sorted({len(word) for word in self._listed})
        return given or _USUAL_LENGTHS

    def words(
        self, lengths: Sequence[int], rng: random.Random, with_output: bool = True
    ) -> Iterator[Word]:
        """In random order, each word that has an output; or else each that has none."""
        if self._listed is None:
            return self._numbered[with_output].shuffled(lengths, rng)
        words = [word for word in self._listed if len(word) in lengths]
        rng.shuffle(words)
        return (word for word in words if bool(self.target.all_outputs(word, 1)) == with_output)

    def pairs(self, words: Sequence[Word], rng: random.Random) -> list[Pair]:
        """A word with several outputs gets one of them."""
        return [(word, rng.choice(self.target.all_outputs(word))) for word in words]

    def noisy(self, pair: Pair, rng: random.Random) -> Pair:
        """The pair with one segment of its output inserted, deleted or replaced. For an acceptor
        the word itself is edited."""
        word, output = pair
        segments = self.target.output_alphabet or self.target.alphabet
        edits = {"insert": [], "delete": [], "replace": []}
        for n in range(len(output) + 1):
            edits["insert"] += [(*output[:n], s, *output[n:]) for s in segments]
            if n < len(output):
                edits["delete"].append(output[:n] + output[n + 1 :])
                others = (s for s in segments if s != output[n])
                edits["replace"] += [(*output[:n], s, *output[n + 1 :]) for s in others]
        edited = rng.choice(rng.choice([found for found in edits.values() if found] or [[output]]))
        return (edited if self.is_acceptor else word), edited

    def with_noise(self, pairs: list[Pair], share: float, seed: str) -> list[Pair]:
        """Each pair is edited with this probability, whatever pairs follow it."""
        rng = random.Random(f"noise/{seed}")
        return [self.noisy(pair, rng) if rng.random() < share else pair for pair in pairs]


def check_noise(noise: float) -> None:
    if not isinstance(noise, int | float) or not 0 <= noise <= 1:
        raise InputError(f"noise is a probability, from 0 to 1, not {noise!r}")


def take(words: Iterator[Word], count: int, lengths: Sequence[int], spare: int = 0) -> list[Word]:
    """So many words, and as many of `spare` more as there are."""
    limits.check("sample", count + spare, "the number of words to draw")
    found = list(itertools.islice(words, count + spare))
    if len(found) < count:
        span = f"of {min(lengths)} to {max(lengths)} segments" if lengths else "of other lengths"
        raise InputError(
            f"{counted(count, 'distinct word')} cannot be drawn: the target has only "
            f"{len(found):,} {span} in this domain; ask for fewer, or for more lengths"
        )
    return found


@dataclass(frozen=True)
class RandomSample(Shown):
    """The result of `random_sample`. No word is in both parts.

    Attributes:
        train: The pairs to learn from, in the order in which they were drawn.
        test: The pairs that were held out. They have no noise.
    """

    train: list[Pair]
    test: list[Pair]

    def rows(self) -> list[Record]:
        """All pairs, each with its part."""
        parts = (("train", self.train), ("test", self.test))
        return [
            {"part": part, "input": show(word), "output": show(output)}
            for part, pairs in parts
            for word, output in pairs
        ]

    def __repr__(self) -> str:
        return (
            f"<RandomSample: {counted(len(self.train), 'pair')}, and {len(self.test):,} held out>"
        )


def random_sample(
    target: Any,
    size: int,
    *,
    lengths: Lengths | None = None,
    domain: Any = None,
    seed: int = 0,
    test_size: int = 0,
    test_lengths: Lengths | None = None,
    noise: float = 0,
) -> RandomSample:
    """Draw distinct words of a target, with their outputs.

    Each draw picks a length that has words left and then one of those words, both uniformly. From
    a word list, it picks any word that is left.

    Args:
        target: A machine, or its name or path.
        size: How many pairs to draw for learning.
        lengths: A range, or the least and the greatest length. By default 1 to 8, or all those of
            a word list.
        domain: The inputs to draw from, in any form that `equivalent` takes.
        seed: The seed, on which the result depends.
        test_size: How many further pairs to hold out.
        test_lengths: Hold out words of these lengths, and learn from the other lengths only. By
            default the test set is a random part of all that were drawn.
        noise: The probability that a pair for learning has one segment of its output inserted,
            deleted or replaced. For an acceptor the word itself is edited.

    Returns:
        The `RandomSample`.

    Raises:
        InputError: The target has too few such words.

    Example:
        >>> random_sample("polish-raising", 100, lengths=(3, 8), test_size=20)
        <RandomSample: 100 pairs, and 20 held out>
    """
    check_count("size", size, 1)
    check_count("test_size", test_size, int(test_lengths is not None))
    check_noise(noise)
    machine, rng = as_machine(target), random.Random(f"words/{seed}")
    population = Population(machine, None if domain is None else as_domain(domain, [machine]))
    own, apart = population.lengths(as_lengths(lengths)), as_lengths(test_lengths)
    if apart is None:
        words = take(population.words(own, rng), size + test_size, own)
        held = set(rng.sample(words, test_size))
        train, test = [w for w in words if w not in held], [w for w in words if w in held]
    else:
        own = [length for length in own if length not in apart]
        train = take(population.words(own, rng), size, own)
        test = take(population.words(apart, rng), test_size, apart)
    pairs = population.with_noise(population.pairs(train, rng), noise, str(seed))
    return RandomSample(pairs, population.pairs(test, rng))
