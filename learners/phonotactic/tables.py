"""What the phonotactic learners share: a list of words, and tables of what it attests."""

import itertools
from collections.abc import Collection, Iterable, Iterator, Sequence
from typing import Any

import numpy as np

from ...specs import limits
from ...specs.errors import SampleError
from ...specs.files.wordlists import given_words
from ...specs.sounds.charts import Chart
from ...specs.words import Word, segments_of, show

Factor = tuple[int, ...]
"""Segments by their number. The two numbers after the last segment are the edges of the word."""


class WordList:
    """Words as sequences of numbers.

    Attributes:
        left: The number that stands before each word. The next one stands after it.
    """

    def __init__(self, words: Iterable[Word], alphabet: Sequence[str] | None = None) -> None:
        self.words = sorted(set(words))
        self.alphabet = segments_of(self.words) if alphabet is None else tuple(alphabet)
        self.left = len(self.alphabet)
        numbers = {segment: n for n, segment in enumerate(self.alphabet)}
        self.numbered = [tuple(map(numbers.__getitem__, word)) for word in self.words]

    @classmethod
    def of(cls, given: Any, chart: Chart | None) -> "WordList":
        """From words, from a table of them, or from an acceptor's pairs."""
        sample = given_words(given, chart)
        if not sample:
            raise SampleError("the list has no words")
        if changed := [pair for pair in sample if pair[0] != pair[1]]:
            word, output = map(show, changed[0])
            raise SampleError(
                f"this learner takes words, and not pairs such as /{word}/ → [{output}]"
            )
        return cls(word for word, _ in sample)

    def on_tier(self, tier: Collection[str]) -> "WordList":
        kept = [segment for segment in self.alphabet if segment in tier]
        return WordList((tuple(s for s in word if s in tier) for word in self.words), kept)

    def factors(self, size: int) -> set[Factor]:
        """The stretches of that size in the words with their edges."""
        edged = ((self.left, *word, self.left + 1) for word in self.numbered)
        return {word[n : n + size] for word in edged for n in range(len(word) - size + 1)}

    def _table(self, size: int) -> np.ndarray:
        limits.check("arcs", (self.left + 2) ** size, f"the number of sequences of {size} segments")
        return np.zeros((self.left + 2,) * size, bool)

    def attested_factors(self, size: int) -> np.ndarray:
        """For each sequence, whether it is a factor. So is one that could never be, with an edge in
        the wrong place, since it needs no ban."""
        table, left, right = self._table(size), self.left, self.left + 1
        for factor in self.factors(size):
            table[factor] = True
        for index in range(size):
            misplaced = [left] * (index > 0 or size == 1) + [right] * (
                index < size - 1 or size == 1
            )
            np.moveaxis(table, index, 0)[misplaced] = True
        return table

    def attested_subsequences(self, size: int) -> np.ndarray:
        """For each sequence, whether it is a subsequence, or has an edge."""
        table = self._table(size)
        for word in self.numbered:
            for subsequence in _subsequences(word, size):
                table[subsequence] = True
        for index in range(size):
            np.moveaxis(table, index, 0)[self.left :] = True
        return table


def _subsequences(word: Factor, size: int) -> Iterator[Factor]:
    """Each once, however often it occurs."""
    levels: list[set[Factor]] = [{()}, *(set() for _ in range(size))]
    for segment in word:
        for shorter, longer in reversed(list(itertools.pairwise(levels))):
            longer.update((*start, segment) for start in shorter)
    return iter(levels[-1])
