"""What a rule looks at: its neighbours, the nearest vowels, or a tier."""

import functools
from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from ...specs.rules.steps import MODES
from ...specs.sounds.features import Values
from ...specs.words import Word
from . import costs
from .changes import DraftChange
from .charts import TONE
from .classes import Class, ClassIndex
from .inventory import OTHER, Inventory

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

    def cost(self, classes: ClassIndex) -> float:
        if self.tier == TONES:
            return costs.ITERATION * (self.mode != MODES[0])
        tier = 0 if self.tier is None else classes.cost(self.tier)
        tier += costs.TIER * (self.unit == SYLLABLES)
        return (
            tier
            + costs.TIER * (sum(self.past_consonants) + (self.tier is not None))
            + costs.ITERATION * (self.mode != MODES[0])
        )

    def skipped(self, inventory: Inventory, classes: ClassIndex, side: int) -> np.ndarray:
        skipped = np.zeros(inventory.size, bool)
        if self.tier is not None:
            skipped[OTHER:] = ~classes.mask(self.tier)[OTHER:]
        elif self.past_consonants[side] or self.unit == SYLLABLES:
            skipped = inventory.mask(inventory.having(consonant(inventory)))
        return np.where(inventory.is_boundary, not self.boundaries, skipped)

    def tier_segments(self, inventory: Inventory, classes: ClassIndex) -> Word | None:
        if self.is_local or self.unit == SYLLABLES:
            return None
        seen = ~(self.skipped(inventory, classes, 0) | self.skipped(inventory, classes, 1))
        return tuple(s for s in inventory.segments if seen[inventory.numbers[s]])


def consonant(inventory: Inventory) -> Values:
    return ((inventory.syllabic or "", "-"),)


def first_views(inventory: Inventory, alternating: Collection[str]) -> list[View]:
    """List the views to try first: adjacent segments, or other tones for a tone segment."""
    if alternating and set(alternating) <= set(inventory.tones):
        return [View(tier=TONES)]
    return [View(), *([View(boundaries=True)] if inventory.boundaries else [])]


def further_views(
    inventory: Inventory, classes: ClassIndex, alternating: Collection[str], change: DraftChange
) -> list[View]:
    """List the views to try for a change that adjacent segments do not explain."""
    spreads = change.keeps_length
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
    return views + [
        View(tier=t, mode=m)
        for t in _tiers(inventory, classes, frozenset(alternating))
        for m in MODES
    ]


@functools.lru_cache(256)
def _tiers(inventory: Inventory, classes: ClassIndex, alternating: frozenset[str]) -> list[Class]:
    """The smallest natural class around the segments that alternate. The search then takes off it,
    or adds, whatever segments the data show to be transparent or to block."""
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
    bare = [s for s in inventory.segments if not inventory.chart.describes(s)]
    return [Class(segments=tuple(sorted({*alternating, *bare} - set(inventory.boundaries))))]
