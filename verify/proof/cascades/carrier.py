"""Which inputs bring a word of some set to a rule of a cascade.

The set is carried back one rule at a time. If it becomes empty while it is still exact, there is
none. Where it grows too large, only its shorter words go on, and what arrives is a witness.
"""

import functools
import random
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ....specs import work
from ....specs.errors import LimitError
from ....specs.machines.acceptor import Acceptor
from ....specs.rules.steps import Step
from ....specs.words import Word, shortlex
from .passes import Pass
from .reach import Reach
from .runs import Run
from .words import ArrayAcceptor, Symbols

STEPS = 300_000_000
"""The budget for taking one question through a long cascade."""
STATE_BUDGETS = (30, 90, 300, 1000)
"""How many states a set may keep, in one attempt after another."""
_EXACT_STATES = 200
"""What reaches a rule is followed exactly up to so many states more than the inputs have."""
_SAMPLES_A_STEP, _MOST_SAMPLES = 20, 1_500
_SLACK = 7
_BRANCHES, _LISTED_BRANCHES = 8, 10_000
_UNCHECKED = 4
"""For so many steps a set is carried on without asking whether any of its words can be there."""


class Carried(NamedTuple):
    inputs: ArrayAcceptor
    exact: bool
    """Whether these are all."""

    @property
    def proves_none(self) -> bool:
        return self.exact and not self.inputs


class Carrier:
    """Position n is before step n, or after the last. `inputs` reads from the left.

    Its methods raise `OutOfWorkError` once the budget in force is used up.
    """

    def __init__(self, steps: Sequence[Step], inputs: Acceptor) -> None:
        self.steps, self._inputs = steps, inputs
        self.symbols = Symbols(set(inputs.alphabet).union(*(s.output_alphabet for s in steps)))
        self.rng = random.Random(0)
        self._passes: list[Pass] = []
        self._reaches: list[Reach] = []

    @functools.cached_property
    def _all(self) -> ArrayAcceptor:
        return ArrayAcceptor.accepted(self.symbols, self._inputs)

    def reach(self, position: int) -> Reach:
        reaches = self._reaches
        reaches += [] if reaches else [Reach.of(self._all)]
        while (known := len(self._passes)) < position:
            work.check()
            step = Pass(self.steps[known].within(self.alphabet(known)), self.symbols)
            reaches.append(reaches[-1].after(step, _EXACT_STATES + 4 * self._all.states))
            self._passes.append(step)
        return reaches[position]

    def alphabet(self, position: int) -> frozenset[str]:
        return frozenset(self.symbols.word(self.reach(position).estimate.symbols[1:].tolist()))

    def step(self, position: int) -> Pass:
        """Return one step, restricted to the segments that can reach it."""
        self.reach(position + 1)
        return self._passes[position]

    def back(self, position: int, words: ArrayAcceptor, max_states: int) -> Carried:
        nothing = ArrayAcceptor.listed(self.symbols, ())
        exact, unchecked, met = True, _UNCHECKED, False
        for at in range(position, -1, -1):
            estimate, known = self.reach(at)
            try:
                if at < position and not self._passes[at].keeps(words):
                    work.check()
                    words, unchecked = self._passes[at].preimage(words), unchecked + 1
                large = words.states > max_states
                if known is not None and (large or not met or not at):
                    if not (narrowed := words & known) or not at:
                        return Carried(narrowed, exact)
                    words, met = narrowed if large else words, True
            except LimitError:
                return Carried(nothing, False)
            if unchecked >= _UNCHECKED or large or not words:
                if not estimate.meets(words):
                    break
                unchecked = 0
            if large:
                words, whole = estimate.thinned(words, max_states, self.rng)
                exact = exact and whole
        return Carried(nothing, exact)

    def attempts(self, position: int, words: ArrayAcceptor) -> Iterator[Carried]:
        """Carry the words back with larger and larger budgets of states, until the result is
        exact."""
        for max_states in STATE_BUDGETS:
            yield (found := self.back(position, words, max_states))
            if found.exact:
                return

    def quickly(self, position: int, words: ArrayAcceptor) -> Carried | None:
        """Return the first result that is exact or has an input, trying only small budgets."""
        attempts = (self.back(position, words, max_states) for max_states in STATE_BUDGETS[:2])
        return next((found for found in attempts if found.exact or found.inputs), None)

    def drawn(
        self, words: ArrayAcceptor, count: int, position: int = 0, slack: int = 3
    ) -> list[Word]:
        """Some words of a set that may reach a position, shortest first."""
        found = self.reach(position).estimate.drawn(words, count, slack, self.rng)
        return sorted(set(map(self.symbols.word, found)), key=shortlex)

    def first(self, words: ArrayAcceptor, most: int) -> tuple[list[Word], bool]:
        return words.acceptor(self.symbols).shortest_words(most)

    @functools.cached_property
    def _short(self) -> tuple[list[Word], bool]:
        if self._inputs.listed is not None:
            return list(self._inputs.listed), True
        count = min(_MOST_SAMPLES, _SAMPLES_A_STEP * len(self.steps) + 1)
        return self._inputs.shortest_words(count)

    @functools.cached_property
    def samples(self) -> Run:
        """The shortest inputs, and then random ones."""
        words, whole = self._short
        if not whole:
            words = [*words, *self.drawn(self._all, len(words), 0, _SLACK)]
        return Run(self.steps, _LISTED_BRANCHES if whole else _BRANCHES).add(words)

    def sample_more(self) -> None:
        """Vary the samples to which the rules apply that seldom do."""
        work.check()
        hits = [stays for stays in self.samples.changed if stays]
        if hits and not self._short[1]:
            chosen = self.rng.choices(hits, [1 / len(h) for h in hits], k=len(self._short[0]))
            self.samples.add(self.varied([self.rng.choice(stays).input for stays in chosen]))

    def varied(self, words: Sequence[Word]) -> list[Word]:
        """For each input at most one other: with a segment changed, or with another's ending."""
        rng, found = self.rng, []
        for word in words if self._inputs.alphabet else ():
            at = rng.choice((0, len(word), *rng.choices(range(len(word) + 1), k=4)))
            other = rng.choice(words)
            if rng.random() < 1 / 3:
                found.append((word[:at] + other[rng.randint(0, len(other)) :])[: len(word) + 2])
            else:
                segment = rng.choice(self._inputs.alphabet)
                new = (segment,) if rng.random() < 0.85 else ()
                found.append(word[:at] + new + word[at + (rng.random() < 0.6) :])
        work.spend(10 * len(words))
        return [word for word in dict.fromkeys(found) if self._inputs(word) is not None]

    @property
    def tried(self) -> int:
        """The samples have all inputs that are shorter than this."""
        return len(self._short[0][-1]) if self._short[0] else 0

    @property
    def ran_all(self) -> bool:
        """Whether the samples are all the inputs, with all their branches."""
        return self._short[1] and self.samples.complete
