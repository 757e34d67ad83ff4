"""What becomes of each segment in words that have changed beyond easy recognition.

An edit distance guesses that from the features alone. Here the list itself says which outcomes are
usual, by expectation maximization.
"""

import functools
import itertools
from collections import defaultdict
from collections.abc import Iterator

from ...specs.words import Pair, Word
from . import costs, effort
from .inventory import Inventory
from .windows import pieces

_LONGEST_OUTCOME = 3
_LONGEST_WORD = 32
"""A longer one is taken in pieces, since the work grows with the square of the length."""
_ROUNDS = 4
_EVIDENCE = 1_000
"""So many words are enough to see which outcomes are usual."""
_SHARPNESS = 0.45
"""Before anything is counted, an outcome's chance halves with about every two units of its cost."""


_Counts = dict[tuple[str, Word], float]


class _Chances(_Counts):
    def __init__(self, inventory: Inventory, counts: _Counts) -> None:
        self._inventory, self._counts = inventory, counts
        self._totals = defaultdict[str, float](float)
        for (segment, _), count in counts.items():
            self._totals[segment] += count

    def __missing__(self, key: tuple[str, Word]) -> float:
        (segment, outcome), number = key, self._inventory.numbers
        if segment in self._inventory.boundaries:
            return float(not outcome)
        row, cost = self._inventory.substitution[number[segment]], costs.DELETION
        if outcome:
            cost = min(int(row[number[s]]) for s in outcome) + costs.INSERTION * (len(outcome) - 1)
        count = self._counts.get(key, 0)
        # Half a count is taken off, so that a word does not vouch for its own alignment.
        self[key] = (max(0, count - 0.5) + 2 ** (-_SHARPNESS * cost)) / (self._totals[segment] + 1)
        return self[key]


def _arcs(word: Word, target: Word, chances: _Chances) -> list[list[tuple[int, int, float]]]:
    """For each segment: the stretches of the target that it may become, with their chances."""
    spans = [
        (start, end, target[start:end])
        for start in range(len(target) + 1)
        for end in range(start, min(len(target), start + _LONGEST_OUTCOME) + 1)
    ]
    return [[(a, b, chances[segment, part]) for a, b, part in spans] for segment in word]


def _count(word: Word, target: Word, chances: _Chances, counts: _Counts) -> None:
    arcs, size = _arcs(word, target, chances), len(target)
    before = [[1.0] + [0.0] * size]
    for options in arcs:
        before.append(row := [0.0] * (size + 1))
        for start, end, chance in options:
            row[end] += before[-2][start] * chance
    if not (total := before[-1][size]):
        return
    after = [0.0] * size + [1 / total]
    for n in reversed(range(len(word))):
        row = [0.0] * (size + 1)
        for start, end, chance in arcs[n]:
            row[start] += (rest := chance * after[end])
            if (share := before[n][start] * rest) > 0.01:
                counts[word[n], target[start:end]] += share
        after = row


def _likeliest(word: Word, target: Word, chances: _Chances) -> list[Word | None]:
    best: dict[int, tuple[float, list[Word | None]]] = {0: (1, [])}
    for options in _arcs(word, target, chances):
        row: dict[int, tuple[float, list[Word | None]]] = {}
        for start, end, chance in options:
            if start in best and (found := best[start][0] * chance) > row.get(end, (0,))[0]:
                row[end] = found, [*best[start][1], target[start:end]]
        best = row
    return best[len(target)][1] if len(target) in best else [None] * len(word)


@functools.lru_cache(1)  # The report asks again for what the search has had.
def outcomes(
    inventory: Inventory, words: tuple[Word, ...], targets: tuple[Word, ...]
) -> list[list[Word | None]]:
    """What each segment of each word becomes in its target; `None` if there is no telling."""

    def weighed(pairs: list[Pair]) -> Iterator[Pair]:
        for word, target in pairs:
            inventory.effort.check()
            inventory.effort.count(effort.WEIGH_OUTCOMES, len(word) * (len(target) + 1))
            yield word, target

    parts = [pieces(*pair, _LONGEST_WORD) for pair in zip(words, targets, strict=True)]
    pairs, chances = list(itertools.chain(*parts)), _Chances(inventory, {})
    for _ in range(_ROUNDS):
        counts = defaultdict[tuple[str, Word], float](float)
        for word, target in weighed(pairs[:: max(1, len(pairs) // _EVIDENCE)]):
            _count(word, target, chances, counts)
        chances = _Chances(inventory, counts)
    return [
        [outcome for word, target in weighed(part) for outcome in _likeliest(word, target, chances)]
        for part in parts
    ]
