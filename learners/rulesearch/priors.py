"""The processes that are common in the world's languages. Their contexts are cheap, and are tried
for each change that may be one of them. Assimilation has a cost of its own in `costs`."""

import functools
from typing import NamedTuple

import numpy as np

from ...specs.sounds.features import present
from ...specs.words import Word
from . import costs
from .changes import DraftChange
from .classes import FREE, Class, ClassIndex
from .inventory import AFTER, Ints, Inventory
from .views import SLOTS, SlotTest, slot_cost

_TABLE = (
    # Focus, what it may become, and the contexts, the likeliest first.
    ("C", "∅ +voice +continuant +sonorant +tap", "V _ V"),  # Lenition
    ("C", "∅ -voice -spreadgl -constrgl -continuant -consonantal", "_ #, _ C#, _ ."),  # Codas
    ("V", "-long", "_ #, _ C C#"),
    ("V", "∅ -syllabic", "_ V, V _"),  # Hiatus
    ("∅", "+sonorant +constrgl +spreadgl", "V _ V"),
    ("∅", "+syllabic", "C _ C #, C _ C C#, C C _ C, C _ C C, # _ C C, C _ C"),  # Clusters
    ("C", "∅", "C _ #, C _ C"),
)
"""C# is a consonant or the edge of the word."""
_RANK = 0.1
_BEYOND_CHANCE = 3


class Usual(NamedTuple):
    focus: Class | None
    sources: np.ndarray
    """The focus must have one of these: to write l for w weakens nothing."""
    context: dict[int, Class]
    discount: float
    """What a rule saves that has this context; with narrower classes, a little less."""

    def saving(self, conditions: dict[int, Class], classes: ClassIndex) -> float:
        own = self.context if self.focus is None else {0: self.focus, **self.context}
        within = ((classes.mask(conditions[s]) <= classes.mask(own[s])).all() for s in own)
        covers = own.keys() == conditions.keys() and all(within)
        covers = covers and self.sources[classes.mask(conditions.get(0, FREE))].any()
        return covers * (self.discount - (not self.context.items() <= conditions.items()))


def _sources(change: DraftChange, classes: ClassIndex, results: str) -> np.ndarray:
    """The segments to which a change gives one of the `results` anew; for an insertion, all."""
    chart, found = classes.inventory.chart, np.zeros(classes.inventory.size, bool)
    if change == DraftChange():
        return found | ("∅" in results)
    written = [change.segment] if change.segment else [other for _, other in change.pairs]
    for pair in {(f, r[0]) for r in results.split() for f in present(r[1:], chart.all_features)}:
        if pair in change.values or (written and all(chart.has(s, [pair]) for s in written)):
            found |= ~classes.mask(Class((pair,))) | (not change.length)
    return found


@functools.lru_cache(4096)
def usual_contexts(change: DraftChange, classes: ClassIndex) -> list[Usual]:
    if not (syllabic := classes.inventory.syllabic) or change.length > 1:
        return []
    names = {"V": Class(((syllabic, "+"),)), "C": Class(((syllabic, "-"),)), "#": Class(edge=True)}
    names |= {"C#": names["C"]._replace(edge=True)}
    found = []
    for focus, results, contexts in _TABLE:
        sources = _sources(change, classes, results)
        if (focus == "∅") == (not change.length) and sources.any():
            for rank, items in enumerate(context.split() for context in contexts.split(", ")):
                at = items.index("_")
                context = {n - at: names[item] for n, item in enumerate(items) if item not in "_."}
                if "." in items:
                    context[SLOTS[SlotTest(AFTER, (0,))]] = Class()
                named = (members for members in context.values() if members != Class())
                full = sum(map(slot_cost, context)) + sum(map(classes.cost, named))
                discount = full - costs.USUAL_CONTEXT - _RANK * rank
                found.append(Usual(names.get(focus), sources, context, discount))
    return found


def agreeing(copied: Word, seen: Ints, inventory: Inventory) -> np.ndarray:
    """The sounds among which features spread: voicing among obstruents, and others among vowels or
    among consonants, as the `seen` are."""
    if copied == inventory.voice:
        return inventory.mask(inventory.obstruents)
    return inventory.is_sound & (inventory.is_vowel == inventory.is_vowel[seen].all())


def witnesses(agreement: DraftChange, is_local: bool, inventory: Inventory) -> int:
    """If one value was seen to spread: how many morphemes must agree in another, for all values to
    be taken to spread. Adjacent consonants agree most readily, and then with the next one."""
    if is_local and agreement.copied in (("place",), inventory.voice):
        return 2 * (agreement.source < 0)
    return _BEYOND_CHANCE
