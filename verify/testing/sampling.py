"""Random words of a set, drawn uniformly within each length."""

import random
from collections.abc import Iterable, Iterator

from ...specs import limits
from ...specs.machines.acceptor import Acceptor
from ...specs.words import Word


class WordsByLength:
    """Numbers the words of each length, so that none need be listed or rejected.

    The acceptor reads from the left.
    """

    def __init__(self, words: Acceptor) -> None:
        self._rows = words.targets()
        self._counts = [[int(state in words.finals) for state in range(words.states)]]
        """For each length, how many endings of that length each state has."""

    def count(self, length: int) -> int:
        limits.check("length", length, "the length of a word")
        limits.check("arcs", length * len(self._rows), f"counting the words of length {length}")
        while len(self._counts) <= length:
            shorter = self._counts[-1]
            self._counts.append([sum(shorter[t] for t in row.values()) for row in self._rows])
        return self._counts[length][0]

    def word(self, length: int, number: int) -> Word:
        """The word with this number, which is below `count(length)`."""
        segments, state = [], 0
        for counts in reversed(self._counts[:length]):
            for segment, target in self._rows[state].items():
                if number < counts[target]:
                    segments.append(segment)
                    state = target
                    break
                number -= counts[target]
        return tuple(segments)

    def shuffled(self, lengths: Iterable[int], rng: random.Random) -> Iterator[Word]:
        """Each word once. A draw picks one of the lengths that have words left, and then one of
        those words, both uniformly."""
        left = {length: count for length in lengths if (count := self.count(length))}
        # A Fisher-Yates shuffle that stores only the numbers that have moved.
        moved: dict[tuple[int, int], int] = {}
        while left:
            length = rng.choice(list(left))
            drawn, last = rng.randrange(left[length]), left[length] - 1
            yield self.word(length, moved.get((length, drawn), drawn))
            moved[length, drawn], left[length] = moved.get((length, last), last), last
            if not last:
                del left[length]
