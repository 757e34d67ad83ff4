"""Every set of the sample's segments that a rule can name in one position, at its cheapest."""

import functools
import math
from collections.abc import Collection, Mapping
from typing import NamedTuple

import numpy as np

from ...specs.sounds.features import Values, present
from ...specs.words import Word
from . import costs, effort
from .charts import RARE, is_prosodic
from .inventory import EDGE, OTHER, Ints, Inventory

_MAJOR = "syllabic sonorant voice nasal continuant"
_USUAL = {
    "+": "consonantal high low back front round labial coronal dorsal long stress lateral strident "
    "anterior spreadgl constrgl",
    "-": "consonantal high low back round long stress",
}
"""The further values that textbooks use, the commonest first."""
_MOST_CLASSES = 2_500
"""Bundles of three features are added only while there are fewer classes than this."""


class Class(NamedTuple):
    """A bundle, or listed segments, or all but those; and perhaps the word edge."""

    values: Values = ()
    segments: Word = ()
    negated: bool = False
    edge: bool = False
    anything: bool = False
    """No condition at all."""

    @property
    def is_bundle(self) -> bool:
        return not (self.segments or self.edge)


FREE = Class(anything=True)


def bits_of(flags: np.ndarray) -> int:
    """An array of Booleans as the bits of an integer."""
    return int.from_bytes(np.packbits(flags, bitorder="little"), "little")


def _value_costs(features: Word) -> dict[tuple[str, str], int]:
    """The values that win a tie come first."""
    major, rare = present(_MAJOR, features), present(RARE, features)
    contrary = present("tense front labial coronal dorsal anterior strident", features)
    value_costs = {(f, v): costs.MAJOR_FEATURE for f in major for v in "+-"}
    value_costs |= {(f, "-"): costs.FEATURE for f in present("nasal", features)}
    value_costs |= {(f, v): costs.FEATURE for v in "+-" for f in present(_USUAL[v], features)}
    for pair in ((f, v) for v in "+-" for f in features):
        # In a chart of unknown names, no feature is likelier than another.
        usual = not major or (pair[1] == "+" and pair[0] not in rare)
        odd = costs.RARE_FEATURE if pair[1] == "+" or pair[0] in contrary else costs.MINOR_FEATURE
        value_costs.setdefault(pair, costs.FEATURE if usual else odd)
    value_costs |= {(f, v): costs.SYLLABICITY for f in present("syllabic", features) for v in "+-"}
    return value_costs


class ClassIndex:
    def __init__(self, inventory: Inventory) -> None:
        self.inventory, features = inventory, inventory.chart.all_features
        self.value_costs = _value_costs(features)
        self._consonantal = present("consonantal", features)
        self._major = present(_MAJOR, features) + self._consonantal
        self._obstruent = [(feature, "-") for feature in present("sonorant", features)]
        self._marks = {s for s in inventory.segments if not any(map(str.isalnum, s))}
        """Boundaries, also those that surface, such as the dot between syllables."""
        self._mark_cost = costs.MARKED_BOUNDARY if inventory.has_marked_cuts else costs.BOUNDARY
        self.mask, self.cost = functools.cache(self._mask), functools.cache(self._cost)
        self.pairs_saving = functools.cache(self._pairs_saving)
        sounds = [s for s in inventory.segments if s not in inventory.boundaries]
        self.all = [FREE, Class(), Class(edge=True)]
        self.all += [Class(segments=(s,)) for s in inventory.segments]
        self.all += [Class(segments=(s,), negated=True) for s in sounds]
        bounded = present("syllabic sonorant voice nasal stress", features)
        self.all += [Class(((f, v),), edge=True) for f in bounded for v in "+-"]
        bundles = self._bundles()
        self.short = len(self.all) + sum(len(values) < 3 for values in bundles)
        """So many classes come before the first with three features."""
        self.all += map(self._with_major_class, bundles)
        self.members = np.array([self.mask(c) for c in self.all], np.float32)
        inventory.effort.count(effort.LIST_CLASSES, len(self.all))
        self.by_segment = np.ascontiguousarray(self.members.T)
        self.costs = np.array([self.cost(c) for c in self.all], np.float32)
        self.shares = self.members.sum(1) / inventory.size
        self.is_bundle = np.array([c.is_bundle for c in self.all])
        self.has_edge = np.array([c.edge for c in self.all])
        self.lists = np.array([bool(c.segments) for c in self.all])
        self.within = functools.cache(lambda wide: ~self.members[:, ~self.mask(wide)].any(1))
        self.having = functools.cache(lambda pair: np.array([pair in c.values for c in self.all]))

    def _bundle_cost(self, values: Values) -> int:
        rest = [pair for pair in values if pair[0] != self.inventory.syllabic]
        return sum(map(self.value_costs.__getitem__, rest or values))

    def _bundles(self) -> list[Values]:
        own = {pair: bits_of(self.mask(Class((pair,)))) for pair in self.value_costs}
        ranks = {pair: rank for rank, pair in enumerate(own) if own[pair]}
        found: dict[int, tuple[int, list[int], Values]] = {}
        level: list[tuple[int, Values]] = [(-1, ())]
        for size in range(3):
            if size == 2 and len(found) > _MOST_CLASSES // 3:
                break
            for members, values in level:
                for pair in ranks:
                    if (both := members & own[pair]) and both != members:
                        longer = tuple(sorted((*values, pair), key=ranks.__getitem__))
                        order = [size, *map(ranks.__getitem__, longer)]
                        option = self._bundle_cost(longer), order, longer
                        found[both] = min(found.get(both, option), option)
            level = [(m, values) for m, (*_, values) in found.items() if len(values) > size]
        return sorted((values for *_, values in found.values()), key=len)[:_MOST_CLASSES]

    def _kinds(self, members: Class) -> str:
        """The values of syllabic in a bundle, unless its features are all major ones."""
        if not self.inventory.syllabic or all(f in self._major for f, _ in members.values):
            return ""
        mask = self.mask(members._replace(edge=False))
        vowels = self.inventory.is_vowel[mask]
        return ("+" if vowels.any() else "") + ("-" if not vowels.all() else "")

    def _with_major_class(self, values: Values) -> Class:
        """Add C or V to a bundle where it fits: [+back] becomes V[+back] if it has only vowels."""
        kinds, syllabic = self._kinds(Class(values)), self.inventory.syllabic or ""
        if len(kinds) != 1 or any(p[0] == syllabic or p in self._obstruent for p in values):
            return Class(values)
        return Class(((syllabic, kinds), *values))

    def _cost(self, members: Class) -> float:
        vocoid = any((f, "-") in members.values for f in self._consonantal)
        mixed = len(self._kinds(members)) > 1 and not vocoid
        return (
            self._bundle_cost(members.values)
            + costs.MIXED * mixed
            + sum(self._mark_cost if s in self._marks else costs.SEGMENT for s in members.segments)
            + costs.NEGATION * members.negated
            + costs.EDGE * members.edge
            + costs.ANY_SEGMENT * (members == Class())
        )

    def is_major(self, members: Class) -> bool:
        """Whether it is all vowels, all consonants or all obstruents, perhaps with the edge."""
        return not members.segments and all(
            pair[0] == self.inventory.syllabic or pair in self._obstruent for pair in members.values
        )

    def is_broad(self, members: Class) -> bool:
        """Whether it has only major features, or stress, length or tone."""
        features = [feature for feature, _ in members.values]
        return set(features) <= set(self._major) or any(map(is_prosodic, features))

    def manner_saving(self, members: Class) -> float:
        """The discount for stops, fricatives or voiced obstruents: two features for one idea."""
        major = [pair for pair in members.values if pair[0] in self._major]
        is_manner = len(major) == len(members.values) == 2 and major[0] in self._obstruent
        return costs.MANNER * is_manner

    def _pairs_saving(self, pairs: tuple[tuple[str, str], ...]) -> float:
        """If each segment becomes the nearest sound with one and the same value, as p, t and k
        become f, s and x, then the list says little more than that value."""
        inventory = self.inventory
        changed = set.intersection(*({*inventory.differences(*pair)} for pair in pairs))
        for value in (v for v in changed if self.value_costs.get(v, math.inf) <= costs.FEATURE):
            if all(new in inventory.nearest(old, (value,)) for old, new in pairs):
                focus = self.cost(self.cheapest(dict(pairs)))
                return (2 * costs.SEGMENT - costs.NEAREST) * len(pairs) - costs.FEATURE - focus
        return 0

    def cheapest(self, segments: Collection[str]) -> Class:
        """A bundle for exactly these of the sample's segments, or else their list."""
        same = (self.members == self.inventory.mask(segments)).all(1) & self.is_bundle
        found = [self.all[n] for n in np.flatnonzero(same) if self.all[n].values]
        return min([*found, Class(segments=tuple(sorted(segments)))], key=self.cost)

    def meeting(self, conditions: Mapping[int, Class], columns: Mapping[int, Ints]) -> np.ndarray:
        """Which sites meet all conditions. `columns` are the segments in each slot."""
        found = np.ones(len(next(iter(columns.values()))), bool)
        for slot, members in conditions.items():
            found &= self.mask(members)[columns[slot]]
        return found

    def _mask(self, members: Class) -> np.ndarray:
        inventory = self.inventory
        if members.anything:
            return np.ones(inventory.size, bool)
        if members.values[1:]:
            found = np.logical_and.reduce([self.mask(Class((pair,))) for pair in members.values])
        elif members.values:
            found = inventory.mask(inventory.having(members.values))
        else:
            found = inventory.mask(members.segments)
        if members.negated or members == Class():
            found = ~found
            found[:OTHER] = False
        found[EDGE] = members.edge
        return found
