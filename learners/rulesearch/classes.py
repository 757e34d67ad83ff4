"""Every set of the sample's segments that a rule can name in one place, at its cheapest."""

from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from ...specs.sounds.features import Values, present
from ...specs.words import Word
from . import costs
from .inventory import EDGE, OTHER, Inventory

_MAJOR = "syllabic sonorant voice nasal"
_COMMON = "consonantal continuant high low front back round labial coronal dorsal long stress tense"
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


class Classes:
    def __init__(self, inventory: Inventory) -> None:
        self._inventory, chart = inventory, inventory.chart
        major, common = (present(names, chart.features) for names in (_MAJOR, _COMMON))
        # In a chart of unknown names, no feature is likelier than another.
        common = common if major else chart.all_features
        self.prices = {
            (f, v): costs.MAJOR_FEATURE
            if f in major
            else costs.FEATURE
            if v == "+" or f in common
            else costs.MINOR_FEATURE
            for f in chart.all_features
            for v in "+-"
        }
        self.prices |= {p: costs.SYLLABICITY for p in self.prices if p[0] == inventory.syllabic}
        self._marks = {s for s in inventory.segments if not any(map(str.isalnum, s))}
        """Boundaries, also those that surface, such as the dot between syllables."""
        self._everything = sorted({*inventory.segments, *chart.segments})
        self._breadths = {
            pair: sum(1 << n for n, s in enumerate(self._everything) if chart.has(s, [pair]))
            for pair in self.prices
        }
        self._masks: dict[Class, np.ndarray] = {}
        bundles = self._bundles()
        named = [Class(), Class(edge=True), *(Class(segments=(s,)) for s in inventory.segments)]
        named += [
            Class(segments=(s,), negated=True)
            for s in inventory.segments
            if s not in inventory.boundaries
        ]
        named += [Class(((f, v),), edge=True) for f in major for v in "+-"]
        # Where the sample cannot tell, a focus is as wide as it can be, and a context as narrow.
        self.in_focus = [FREE, *named, *(wide for wide, _ in bundles)]
        self.in_context = [FREE, *named, *(narrow for _, narrow in bundles)]
        self.members = np.array([self.mask(c) for c in self.in_focus], np.float32)
        self.short = next(
            (n for n, c in enumerate(self.in_focus) if c.values[2:]), len(self.in_focus)
        )
        """So many classes come before the first with three features."""
        self.costs = np.array([self.cost(c) for c in self.in_focus], np.float32)
        self.shares = np.array([self.breadth(c) for c in self.in_context], np.float32)
        self.is_bundle = np.array([c.is_bundle for c in self.in_focus])
        self.has_edge = np.array([c.edge for c in self.in_focus])
        self.having = {
            pair: np.array([pair in c.values for c in self.in_context]) for pair in self.prices
        }

    def _bundles(self) -> list[tuple[Class, Class]]:
        inventory = self._inventory
        own = {
            p: sum(1 << inventory.numbers[s] for s in inventory.having((p,))) for p in self.prices
        }
        pairs = [pair for pair, members in own.items() if members]
        found: dict[int, list[Values]] = {}
        level: list[tuple[int, Values]] = [(-1, ())]
        for size in range(3):
            if size == 2 and len(found) > _MOST_CLASSES // 3:
                break
            for members, values in level:
                for pair in pairs:
                    if (both := members & own[pair]) and both != members:
                        found.setdefault(both, []).append(
                            tuple(sorted((*values, pair), key=pairs.index))
                        )
            for members, options in found.items():
                least = min(self.cost(Class(values)) for values in options)
                found[members] = sorted(
                    {v for v in options if self.cost(Class(v)) == least}, key=options.index
                )
            level = [(m, v) for m, options in found.items() for v in options[:2] if len(v) > size]
        classes = [[Class(values) for values in options] for options in found.values()]
        return [(max(c, key=self.breadth), min(c, key=self.breadth)) for c in classes][
            :_MOST_CLASSES
        ]

    def breadth(self, members: Class) -> float:
        """The share of all the chart's segments that a class holds."""
        if members.anything or members.negated:
            return 1
        if members.segments or (members.edge and not members.values):
            return len(members.segments) / len(self._everything)
        bits = (1 << len(self._everything)) - 1
        for pair in members.values:
            bits &= self._breadths[pair]
        return bits.bit_count() / len(self._everything)

    def cost(self, members: Class) -> float:
        return (
            sum(self.prices[pair] for pair in members.values)
            + sum(costs.BOUNDARY if s in self._marks else costs.SEGMENT for s in members.segments)
            + costs.NEGATION * members.negated
            + costs.EDGE * members.edge
            + costs.ANY_SEGMENT * (members == Class())
        )

    def cheapest(self, segments: Collection[str]) -> Class:
        """A bundle for exactly these of the sample's segments, or else their list."""
        same = (self.members == self._inventory.mask(segments)).all(1) & self.is_bundle
        found = [self.in_context[n] for n in np.flatnonzero(same) if self.in_context[n].values]
        return min([*found, Class(segments=tuple(sorted(segments)))], key=self.cost)

    def mask(self, members: Class) -> np.ndarray:
        if members not in self._masks:
            self._masks[members] = self._mask(members)
        return self._masks[members]

    def _mask(self, members: Class) -> np.ndarray:
        inventory = self._inventory
        if members.anything:
            return np.ones(inventory.size, bool)
        if members.values:
            first, *rest = members.values
            found = (
                inventory.mask(inventory.having((first,)))
                if members == Class((first,))
                else self.mask(Class((first,))).copy()
            )
            for pair in rest:
                found &= self.mask(Class((pair,)))
        else:
            found = inventory.mask(members.segments)
            if members.negated or members == Class():
                found = ~found
                found[:OTHER] = False
        found[EDGE] = members.edge
        return found
