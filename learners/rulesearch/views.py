"""What a rule looks at.

Its view is its neighbours, the nearest vowels, or a tier. Each condition stands in a slot of that
view: a distance from the focus, which is 0, or a test.
"""

import functools
from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from ...specs.notation.positions import CODA, HEAVY, LIGHT, STRAY
from ...specs.rules.steps import MODES
from ...specs.words import Word
from . import costs
from .changes import DraftChange
from .charts import TONE
from .classes import Class, ClassIndex
from .inventory import AFTER, BEFORE, OTHER, Inventory

SAME = "same"


class SlotTest(NamedTuple):
    """That two slots hold the `SAME` segment; that a break lies `BEFORE` or `AFTER` a slot; or
    that its segment has a role in its syllable."""

    kind: str
    offsets: tuple[int, ...]


_TESTS = [
    *(SlotTest(SAME, offsets) for offsets in ((0, 1), (-1, 0), (-1, 1))),
    *(SlotTest(BEFORE, (0,)), SlotTest(AFTER, (0,)), SlotTest(AFTER, (1,)), SlotTest(CODA, (0,))),
    *(SlotTest(role, (offset,)) for role in (STRAY, HEAVY, LIGHT) for offset in (-1, 0, 1)),
]
TESTS = dict(enumerate(_TESTS, 100))
SLOTS = {test: slot for slot, test in TESTS.items()}


def slot_cost(slot: int) -> float:
    if slot not in TESTS:
        return costs.DISTANCE * abs(slot)
    if TESTS[slot].kind in (HEAVY, LIGHT):
        return costs.FEATURE
    return costs.VARIABLE + costs.DISTANCE if TESTS[slot].kind == SAME else costs.SYLLABLE_POSITION


def blanks_cost(slots: Collection[int], source: int) -> float:
    """The cost of the positions between the focus and its context of which a rule says nothing."""
    named = [0, *(slot for slot in slots if slot not in TESTS)]
    tests = (TESTS[slot] for slot in slots if slot in TESTS)
    reached = named + [offset for test in tests if test.kind != SAME for offset in test.offsets]
    blanks = set(range(min(reached), max(reached) + 1)) - {*named, source}
    return sum(slot_cost(slot) + costs.ANY_SEGMENT for slot in blanks)


SEGMENTS, BREAKS, SYLLABLES = "segments", "breaks", "syllables"
"""A rule's neighbours are segments; or segments with their syllable positions; or syllables."""
TONES = Class(((TONE, "+"),))


class View(NamedTuple):
    past_consonants: tuple[bool, bool] = (False, False)
    """On the left and on the right."""
    tier: Class | None = None
    boundaries: bool = False
    """Whether it sees them, and so must mention one."""
    mode: str = MODES[0]
    unit: str = SEGMENTS

    @property
    def is_local(self) -> bool:
        return self.tier is None and not any(self.past_consonants) and self.unit != SYLLABLES

    def reduced_to(self, slots: Collection[int]) -> "View":
        """The view without what a rule with conditions in these slots does not use."""
        offsets = [p for s in slots for p in (TESTS[s].offsets if s in TESTS else (s,))]
        left, right = min(offsets) < 0, max(offsets) > 0
        sides = (self.past_consonants[0] and left, self.past_consonants[1] and right)
        idle = (self.mode == MODES[1] and not left) or (self.mode == MODES[2] and not right)
        tier, mode = self.tier if left or right else None, MODES[0] if idle else self.mode
        positioned = any(slot in TESTS and TESTS[slot].kind != SAME for slot in slots)
        unit = self.unit if positioned or (self.unit != BREAKS and (left or right)) else SEGMENTS
        return View(sides, tier, self.boundaries, mode, unit)

    def cost(self, classes: ClassIndex) -> float:
        cost = costs.ITERATION * (self.mode != MODES[0])
        if self.tier == TONES:
            return cost
        cost += costs.TIER * (sum(self.past_consonants) + (self.unit == SYLLABLES))
        return cost if self.tier is None else cost + costs.TIER + classes.cost(self.tier)

    def skipped(self, classes: ClassIndex, side: int) -> np.ndarray:
        inventory = classes.inventory
        skipped = np.zeros(inventory.size, bool)
        if self.tier is not None:
            skipped[OTHER:] = ~classes.mask(self.tier)[OTHER:]
        elif self.past_consonants[side] or self.unit == SYLLABLES:
            skipped = inventory.mask(inventory.having(inventory.consonant))
        return np.where(inventory.is_boundary, not self.boundaries, skipped)

    def tier_segments(self, classes: ClassIndex) -> Word | None:
        if self.is_local or self.unit == SYLLABLES:
            return None
        seen = ~(self.skipped(classes, 0) | self.skipped(classes, 1))
        return tuple(s for s, number in classes.inventory.numbers.items() if seen[number])


def first_views(inventory: Inventory, alternating: Collection[str]) -> list[View]:
    """List the views to try first: adjacent segments, or other tones for a tone segment."""
    if alternating and set(alternating) <= set(inventory.tones):
        return [View(tier=TONES)]
    return [View(), *([View(boundaries=True)] if inventory.boundaries else [])]


def further_views(
    classes: ClassIndex, alternating: Collection[str], change: DraftChange
) -> list[View]:
    """List the views to try for a change that adjacent segments do not explain."""
    spreads, inventory = change.keeps_length, classes.inventory
    views, vowels = [], (True, True)
    if inventory.syllabic:
        views += [View(sides) for sides in ((True, False), (False, True), vowels)]
        if inventory.boundaries:
            views.append(View(vowels, boundaries=True))
    if inventory.shapes:
        views.append(View(unit=BREAKS))
        if change == DraftChange() or change.is_prosodic:
            views += [View(mode=m, unit=SYLLABLES) for m in MODES[: 3 if spreads else 1]]
    if not spreads:
        return views
    views += [View(mode=mode) for mode in MODES[1:]]
    if inventory.syllabic:
        views += [View((True, False), mode=MODES[1]), View((False, True), mode=MODES[2])]
        views += [View(vowels, boundaries=True, mode=m) for m in MODES[1:] if inventory.boundaries]
    tiers = _tiers(classes, frozenset(alternating))
    return views + [View(tier=tier, mode=mode) for tier in tiers for mode in MODES]


@functools.lru_cache(256)
def _tiers(classes: ClassIndex, alternating: frozenset[str]) -> list[Class]:
    """The smallest natural class around the segments that alternate. The search then takes off it,
    or adds, whatever segments the data show to be transparent or to block."""
    inventory = classes.inventory
    inside = inventory.mask(alternating)
    holding = np.flatnonzero(classes.is_bundle & (classes.members[:, inside] > 0).all(1))
    tier = classes.all[min(holding, key=lambda n: (classes.members[n].sum(), classes.costs[n]))]
    if tier.values and not inventory.syllabic:
        # No view passes consonants in such a chart, so the next wider class stands in for vowels.
        inner = classes.mask(tier)
        around = [c for c in map(classes.all.__getitem__, holding) if len(c.values) == 1]
        wider = [c for c in around if (classes.mask(c) > inner).any()]
        return [tier, *sorted(wider, key=lambda c: classes.mask(c).sum())[:1]]
    if tier.values:
        return [tier]
    listed = {*alternating, *inventory.featureless} - set(inventory.boundaries)
    return [Class(segments=tuple(sorted(listed)))]
