"""A language as a table over kinds of segments, and the words that show what it is not."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...specs.graphs import Walk
from ...specs.machines.acceptor import Acceptor
from ...specs.words import Word, show

Letters = tuple[int, ...]
"""A word, as the numbers of its segments' kinds."""


@dataclass(frozen=True)
class Family:
    """Words that grow with a number n. The parts at odd indices each stand n times."""

    parts: tuple[Word, ...]

    def word(self, n: int) -> Word:
        return sum((part * (n if index % 2 else 1) for index, part in enumerate(self.parts)), ())

    def __str__(self) -> str:
        parts = (f"({show(p)})ⁿ" if n % 2 else show(p) for n, p in enumerate(self.parts) if p)
        return " ".join(parts) or "∅"


@dataclass(frozen=True)
class LanguageWitness:
    """Why a language is not in a class.

    Attributes:
        good: Families of well-formed words.
        bad: A family of ill-formed words.
        reason: Why no language of the class can tell them apart, if n is large enough.
    """

    good: tuple[Family, ...]
    bad: Family
    reason: str

    def __str__(self) -> str:
        good = " and ".join(f"/{family}/" for family in self.good)
        verb = "are" if self.good[1:] else "is"
        return f"{good} {verb} well formed and /{self.bad}/ is not, {self.reason}"


class Automaton:
    """The least complete automaton of a language. Segments that do the same are one *kind*.

    Attributes:
        kinds: The segments of each kind.
        steps: For each kind, the state after each state. The last state is `dead`.
    """

    def __init__(self, language: Acceptor, alphabet: Iterable[str]) -> None:
        rows = language.targets() if language.finals else []
        self.dead = len(rows)
        columns: dict[tuple[int, ...], list[str]] = {}
        for segment in alphabet:
            column = (*(row.get(segment, self.dead) for row in rows), self.dead)
            columns.setdefault(column, []).append(segment)
        self.kinds: list[Word] = list(map(tuple, columns.values()))
        self.steps: list[tuple[int, ...]] = list(columns)
        self.finals = frozenset(language.finals)

    @cached_property
    def neutral(self) -> list[int]:
        """The kinds that change no state."""
        return [n for n, step in enumerate(self.steps) if step == tuple(range(self.dead + 1))]

    @property
    def letters(self) -> range:
        return range(len(self.kinds))

    @property
    def tier(self) -> list[int]:
        return [letter for letter in self.letters if letter not in self.neutral]

    def segments(self, letters: Iterable[int]) -> Word:
        """All the segments of some kinds."""
        return tuple(sorted(segment for letter in letters for segment in self.kinds[letter]))

    def array(self) -> np.ndarray:
        return np.array(self.steps, np.int32).reshape(len(self.kinds), self.dead + 1)

    def after(self, state: int, word: Letters) -> int:
        for letter in word:
            state = self.steps[letter][state]
        return state

    def accepts(self, word: Letters) -> bool:
        return self.after(0, word) in self.finals

    def _search(self, start: tuple[int, ...], wanted: Callable[[tuple[int, ...]], bool]) -> Letters:
        walk = Walk("the states of a language", start)
        for states in walk:
            if wanted(states):
                return tuple(map(int, walk.word(states)))
            for letter, step in enumerate(self.steps):
                walk.visit(tuple(step[state] for state in states), str(letter))
        raise AssertionError("every state of a least automaton is reached, and is like no other")

    def leading_to(self, state: int) -> Letters:
        return self._search((0,), lambda states: states == (state,))

    def ending(self, state: int) -> Letters:
        return self._search((state,), lambda states: states[0] in self.finals)

    def separating(self, one: int, other: int) -> Letters:
        """A shortest ending that is good after just one of two states."""
        return self._search((one, other), lambda pair: sum(q in self.finals for q in pair) == 1)

    def family(self, *parts: Letters) -> Family:
        return Family(tuple(tuple(self.kinds[letter][0] for letter in part) for part in parts))

    def telling_apart(
        self, one: Sequence[Letters], other: Sequence[Letters], reason: str
    ) -> LanguageWitness:
        """Complete two families of factors, which move some state differently, to whole words.
        Each family has an odd number of parts."""
        words = [sum(parts, ()) for parts in (one, other)]
        ends = ((q, *(self.after(q, word) for word in words)) for q in range(self.dead))
        state, first, second = next(end for end in ends if end[1] != end[2])
        start, end = self.leading_to(state), self.separating(first, second)
        good, bad = (one, other) if self.after(first, end) in self.finals else (other, one)
        families = [self.family(start + p[0], *p[1:-1], p[-1] + end) for p in (good, bad)]
        return LanguageWitness((families[0],), families[1], reason)
