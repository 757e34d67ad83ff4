"""All changes in one step, for words in which most segments change.

Taken one at a time, such changes destroy each other's contexts before they are found. In one step
every rule reads the input, and the first that matches wins: a decision list. It grows at the front,
so that a special case comes to stand before the general one.

What becomes of each segment is found by expectation maximization, since an edit distance, which
knows only the features, cannot tell in such words.
"""

import functools
import itertools
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import chain, product

import numpy as np

from ...specs.words import Pair, Word
from . import costs, effort
from .changes import DraftChange
from .classes import ClassIndex
from .contexts import best_drafts
from .drafts import Draft
from .inventory import Inventory
from .problems import Problem, surroundings
from .sites import Sites
from .views import TESTS, View
from .windows import aligned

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


def _pieces(word: Word, target: Word) -> list[Pair]:
    """A pair whole, or if it is long, in aligned pieces."""
    if max(len(word), len(target)) <= _LONGEST_WORD:
        return [(word, target)]
    columns, size = aligned(word, target), _LONGEST_WORD // 2
    pieces = (columns[n : n + size] for n in range(0, len(columns), size))
    return [(tuple(a for a, _ in p if a), tuple(b for _, b in p if b)) for p in pieces]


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

    parts = list(map(_pieces, words, targets))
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


_FIRST_LIST = 16
_WRONG_OUTCOME = 16
"""About what it costs to correct a segment in a word that is otherwise right."""


class _DecisionList:
    """The rules so far, and what they make of each segment."""

    def __init__(
        self, classes: ClassIndex, words: Sequence[Word], targets: Sequence[Word], depth: int
    ) -> None:
        self._classes, inventory = classes, classes.inventory
        sites = Sites(inventory, words, words, np.ones(len(words), bool))
        rows = outcomes(inventory, tuple(words), tuple(targets))
        columns = zip(chain(*words), chain(*rows), strict=True)
        found = [((x,), outcome) for x, outcome in columns if x not in inventory.boundaries]
        labels = sorted({outcome for outcome in chain(*found) if outcome is not None})
        number = {None: -1} | {outcome: n for n, outcome in enumerate(labels)}
        self._now, self._wanted = np.array([[number[o] for o in pair] for pair in found]).T
        self._sounds, self.rules = sites.sounds, list[Draft]()
        self.changes = [
            DraftChange(segment=o[0], more=o[1:]) if o else DraftChange() for o in labels
        ]
        sides = list(product((False, True), (False, True)))
        self.views = list(map(View, sides if inventory.syllabic else sides[:1]))
        self._tables = []
        for view in self.views:
            columns = surroundings(sites, classes, view, depth, "segments", True)[2]
            slots = tuple(slot for slot in columns if slot not in TESTS)
            self._tables.append((slots, np.stack([columns[slot] for slot in slots])))

    def problem(self, change: int, view: int) -> Problem:
        self._classes.inventory.effort.count(effort.POSE, self._tables[view][1].size)
        savings = (self._wanted == change).astype(np.float32) - (self._wanted == self._now)
        (slots, table), worth = self._tables[view], _WRONG_OUTCOME * savings
        return Problem(self.changes[change], self.views[view], slots, table, worth, self._sounds)

    def promises(self) -> np.ndarray:
        """The most that each change can save."""
        missing = self._wanted[(self._wanted != self._now) & (self._wanted >= 0)]
        return _WRONG_OUTCOME * np.bincount(missing, minlength=len(self.changes))[:, None]

    def prepend(self, change: int, view: int, rule: Draft) -> None:
        self._now[self.problem(change, view).matched(self._classes, dict(rule.conditions))] = change
        self.rules.insert(0, rule)


def in_one_step(
    classes: ClassIndex, words: Sequence[Word], targets: Sequence[Word], depth: int
) -> Iterator[list[Draft]]:
    """Rules for words and their targets, the one that wins first. The last list is complete. The
    others, each twice as long as the one before, serve a search that is cut short."""
    found = _DecisionList(classes, words, targets, depth)
    fixed = np.add.outer(
        [costs.RULE + change.cost() for change in found.changes],
        [costs.MAJOR_FEATURE + view.cost(classes) for view in found.views],
    )
    promises, fresh = found.promises(), dict[tuple[int, int], Draft]()
    bounds, next_size = promises - fixed, _FIRST_LIST
    # A change is scored again only when what it saved last time, and its new sites, put it first.
    while bounds.max() > 0:
        classes.inventory.effort.check()
        if (key := divmod(int(bounds.argmax()), len(found.views))) in fresh:
            found.prepend(*key, fresh[key])
            before, promises, fresh = promises, found.promises(), {}
            bounds = np.minimum(bounds + (promises - before).clip(0), promises - fixed)
            if len(found.rules) == next_size:
                yield found.rules.copy()
                next_size *= 2
        else:
            bounds[key] = 0
            for saved, draft in best_drafts(found.problem(*key), classes, 0, False):
                bounds[key], fresh[key] = saved, draft
    yield found.rules
