"""The steps of an open grammar for words with sounds that its file does not list."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from typing import NamedTuple

from ..errors import LimitError
from .steps import Step


class _Made(NamedTuple):
    alphabet: frozenset[str]
    steps: Sequence[Step]

    @property
    def cost(self) -> int:
        """Roughly the work that it took to make the steps."""
        return len(self.alphabet) * sum(1 + len(step.cases) for step in self.steps)


class Widening:
    """Makes steps on demand, in time that grows no faster than the number of words.

    One set of steps serves most words. A word with a new sound gets steps for its own sounds. Only
    when those have cost as much as the shared set is that made again, for all sounds so far.
    """

    def __init__(self, make_steps: Callable[[frozenset[str]], Sequence[Step]]) -> None:
        self._make_steps = make_steps
        self._shared = self._latest = _Made(frozenset(), ())
        self._new_sounds: set[str] = set()
        self._spent = 0

    def expect(self, sounds: Iterable[str]) -> None:
        """Make the shared steps now, for these sounds too."""
        if (alphabet := self._shared.alphabet.union(sounds)) != self._shared.alphabet:
            self._shared = _Made(alphabet, self._make_steps(alphabet))

    def steps_for(self, sounds: frozenset[str]) -> Sequence[Step]:
        for made in (self._shared, self._latest):
            if sounds <= made.alphabet:
                return made.steps
        made = self._latest = _Made(sounds, self._make_steps(sounds))
        self._new_sounds |= sounds
        self._spent += made.cost
        if self._spent > 2 * self._shared.cost:
            self._spent, waiting, self._new_sounds = 0, frozenset(self._new_sounds), set()
            with suppress(LimitError):  # The earlier words are no part of this one's size.
                self.expect(waiting)
        return made.steps
