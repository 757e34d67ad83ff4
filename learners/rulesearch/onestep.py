"""All changes in one step, for words in which most segments change.

Taken one at a time, such changes destroy each other's contexts before they are found. In one step
every rule reads the input, and the first that matches wins: a decision list. It grows at the front,
so that a special case comes to stand before the general one.
"""

from collections.abc import Iterator, Sequence
from itertools import chain, product

import numpy as np

from ...specs.words import Word
from . import costs, effort
from .changes import DraftChange
from .classes import ClassIndex
from .contexts import best_drafts
from .drafts import Draft
from .outcomes import outcomes
from .problems import Problem, surroundings
from .sites import Sites
from .views import TESTS, View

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
        aligned = zip(chain(*words), chain(*rows), strict=True)
        found = [((x,), outcome) for x, outcome in aligned if x not in inventory.boundaries]
        labels = sorted({outcome for outcome in chain(*found) if outcome is not None})
        number = {None: -1} | {outcome: n for n, outcome in enumerate(labels)}
        self._now, self._wanted = np.array([[number[o] for o in pair] for pair in found]).T
        self._positions, self.rules = sites.sounds, list[Draft]()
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
        table, worth = self._tables[view], _WRONG_OUTCOME * savings
        return Problem(self.changes[change], self.views[view], *table, worth, self._positions)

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
            for saved, draft in best_drafts(found.problem(*key), classes, 0):
                bounds[key], fresh[key] = saved, draft
    yield found.rules
