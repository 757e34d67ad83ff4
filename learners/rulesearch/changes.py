"""What a rule may do, and which changes the data suggest."""

import itertools
from collections import Counter
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from ...specs.sounds.features import Values, present
from ...specs.sounds.marks import PLACE
from ...specs.words import Word
from . import costs
from .charts import is_prosodic, rarity
from .inventory import OTHER, Ints, Inventory
from .sites import Edits

_MOST_EDITS = 40
"""Only the commonest kinds of edit suggest changes; rarer ones get their turn in later rounds."""


class DraftChange(NamedTuple):
    """It takes `length` segments, and writes at most one of the following."""

    length: int = 1
    segment: str | None = None
    values: Values = ()
    """New values for the first segment that it takes."""
    copied: Word = ()
    """Features that it takes from the `source`."""
    source: int = 0
    """Where a neighbour is, such as -1. Without `copied`, the whole segment is copied."""
    pairs: tuple[tuple[str, str], ...] = ()
    swaps: bool = False
    doubles: bool = False
    more: Word = ()
    """What it writes after the `segment`."""
    mark: str = ""
    """One that it adds."""

    @property
    def keeps_length(self) -> bool:
        return self.length == 1 and self != DraftChange() and not (self.doubles or self.more)

    @property
    def is_prosodic(self) -> bool:
        """Whether it changes only stress, length or tone."""
        return bool(self.values) and all(map(is_prosodic, dict(self.values)))

    def cost(self) -> float:
        whole = bool(self.source and not self.copied) + 2 * self.swaps + self.doubles
        return (
            costs.SEGMENT * (len(self.pairs) + len(self.more) + (self.segment is not None))
            + costs.FEATURE * (len(self.values) + bool(self.mark))
            + (costs.RARE_FEATURE - costs.FEATURE) * rarity(self.values)
            + costs.VARIABLE * (len(self.copied) + whole)
            + costs.DISTANCE * abs(self.source)
        )

    def written(self, inventory: Inventory, columns: Mapping[int, Ints]) -> list[Ints]:
        """Return the change's output at each site. `columns` are the segments at each distance."""
        own = columns[0]
        if self.segment is not None:
            return [np.full(len(own), inventory.numbers[s]) for s in (self.segment, *self.more)]
        if self.values:
            return [inventory.change_table(self.values)[own]]
        if self.mark:
            return [inventory.mark_table(self.mark)[own]]
        if self.pairs:
            table = np.arange(inventory.size)
            for one, other in self.pairs:
                table[inventory.numbers[one]] = inventory.numbers[other]
            return [table[own]]
        if self.copied:
            return [inventory.with_copy(self.copied, columns[self.source], own)]
        if self.doubles:
            return [own, own]
        if self.swaps:
            return [columns[1], own]
        return [columns[self.source]] if self.source else []


def copies(inventory: Inventory, one: str, other: str) -> list[Word]:
    """The features that a segment may have taken from a neighbour, to become the other."""
    differing = {f for f, _ in inventory.differences(one, other) if f in inventory.chart.features}
    place, voicing = (inventory.scope.groups.get(g, ()) for g in ("place", "laryngeal"))
    colour, vowel = present("round front back", inventory.chart.features), one in inventory.vowels
    found: list[Word] = [tuple(dict(values)) for values in inventory.bundles(one, other)]
    if differing & set(place) and not vowel:
        found.append(("place",))
    if differing and differing <= set(voicing):
        found.append(("laryngeal",))
    return list(dict.fromkeys(found + ([colour] if vowel and differing & set(colour) else [])))


def for_substitution(
    inventory: Inventory, one: str, other: str, common: bool
) -> Iterator[DraftChange]:
    yield DraftChange(segment=other)
    yield from (DraftChange(values=values) for values in inventory.bundles(one, other))
    for mark in inventory.chart.marks:  # A secondary articulation is one mark on any consonant.
        if mark.values[2:] and mark.name[0] == PLACE and inventory.marked(one, mark.name) == other:
            yield DraftChange(mark=mark.name)
    if common:
        options = itertools.product((-1, 1), [*copies(inventory, one, other), ()])
        yield from (DraftChange(copied=features, source=source) for source, features in options)


def suggested(inventory: Inventory, edits: Edits, reach: int) -> dict[DraftChange, set[str]]:
    """Suggest changes for the edits, each with the segments that alternate in it."""
    names, found = inventory.names, dict[DraftChange, set[str]]()

    def commonest(counter: Counter, most: int) -> list:
        return sorted(counter, key=lambda key: (-counter[key], key))[:most]

    for rank, (x, y) in enumerate(commonest(edits.substitutions, _MOST_EDITS)):
        for change in for_substitution(inventory, names[x], names[y], 4 * rank < _MOST_EDITS):
            found.setdefault(change, set()).update((names[x], names[y]))
    if edits.deletions:
        found[DraftChange()] = set()
    for y in commonest(edits.insertions, _MOST_EDITS // 4):
        copying = (DraftChange(0, source=n) for n in (-1, 1, -2, 2) if abs(n) <= reach)
        for change in (DraftChange(0, names[y]), *copying, DraftChange(doubles=True)):
            found[change] = set()
    for x, _, y in commonest(edits.mergers, _MOST_EDITS // 4):
        if min(x, y) > OTHER:
            found[DraftChange(2, names[y])] = set()
            for values in inventory.bundles(names[x], names[y])[:1]:
                found[DraftChange(2, values=values)] = set()
    if edits.swaps:
        found[DraftChange(2, swaps=True)] = set()
    return found
