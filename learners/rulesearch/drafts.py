"""A rule as the search holds it: its cost, and its text."""

from collections.abc import Collection, Mapping
from typing import NamedTuple

from ...specs.rules.groups import Entry, Group
from ...specs.rules.steps import MODES
from ...specs.rules.syntax import escape
from ...specs.rules.writing import write_bundle, write_word
from ...specs.sounds.features import VARIABLES, Values
from . import costs
from .changes import Change
from .classes import Class, Classes
from .inventory import Inventory
from .views import View, consonant

SAME = {100: (0, 1), 101: (-1, 0), 102: (-1, 1)}
"""Slots that are no place, but ask that two places hold the same segment."""


def slot_cost(slot: int) -> float:
    return costs.VARIABLE + costs.DISTANCE if slot in SAME else costs.DISTANCE * abs(slot)


def blanks(slots: Collection[int]) -> list[int]:
    """The places between the focus and its context of which a rule says nothing."""
    places = [0, *(slot for slot in slots if slot not in SAME)]
    return [slot for slot in range(min(places), max(places)) if slot not in places]


def blank_cost(slot: int, source: int) -> float:
    return 0 if slot == source else slot_cost(slot) + costs.ANY_SEGMENT


class Draft(NamedTuple):
    change: Change
    view: View
    conditions: tuple[tuple[int, Class], ...]
    """By distance from the focus, which is 0."""
    ahead: tuple["Draft", ...] = ()
    """Rules that apply in the same step, and win where they match too."""

    @classmethod
    def of(cls, change: Change, view: View, conditions: Mapping[int, Class]) -> "Draft":
        """With no more of a view than the conditions use."""
        places = [p for slot in (*conditions, change.source) for p in SAME.get(slot, (slot,))]
        used = (min(places) < 0, max(places) > 0)
        sides = (view.past_consonants[0] and used[0], view.past_consonants[1] and used[1])
        idle = (view.mode == MODES[1] and not used[0]) or (view.mode == MODES[2] and not used[1])
        tier, mode = view.tier if any(used) else None, MODES[0] if idle else view.mode
        return cls(
            change, View(sides, tier, view.boundaries, mode), tuple(sorted(conditions.items()))
        )

    def cost(self, classes: Classes) -> float:
        change, total = self.change, costs.RULE + self.change.cost() + self.view.cost(classes)
        conditions = dict(self.conditions)
        if change.length and conditions.get(0, Class()) == Class():
            total += costs.ANY_FOCUS - costs.ANY_SEGMENT * (0 in conditions)
        total += sum(blank_cost(slot, change.source) for slot in blanks(conditions))
        for slot, members in self.conditions:
            own = 0 if slot in SAME else classes.cost(members)
            total += own + slot_cost(slot) * (slot != change.source)
            if slot and len(change.values) == 1 and change.values[0] in members.values:
                total -= costs.SHARED_VALUE
        return total + sum(entry.cost(classes) for entry in self.ahead)

    def entry(self, inventory: Inventory) -> Entry:
        tier = self.view.tier
        if tier is not None:
            tier = tier.segments or (write_bundle(tier.values),)
        return Entry(_Wording(self, inventory).text(), tier)

    def group(self, inventory: Inventory) -> Group:
        return Group(tuple(draft.entry(inventory) for draft in (*self.ahead, self)), self.view.mode)


class _Wording:
    def __init__(self, draft: Draft, inventory: Inventory) -> None:
        self._inventory, self._change, self._view = inventory, draft.change, draft.view
        self._classes = {slot: c for slot, c in draft.conditions if slot not in SAME}
        change = draft.change
        links = [set(SAME[slot]) for slot, _ in draft.conditions if slot in SAME]
        links += [{change.source}] * bool(change.source and not change.copied)
        links += [{0}] * (change.doubles or (change.length == 2 and change.segment is None)) + [
            {1}
        ] * change.swaps
        self._index: dict[int, str] = {}
        for link in sorted(links, key=len, reverse=True):
            taken = [self._index[slot] for slot in link if slot in self._index]
            fresh = "₁₂₃"[len(set(self._index.values()))]
            self._index |= dict.fromkeys(link, taken[0] if taken else fresh)
        self._variables = tuple(zip(change.copied, VARIABLES, strict=False))

    def _values(self, slot: int) -> Values:
        members = self._classes.get(slot, Class())
        vowel = ((self._inventory.syllabic or "", "+"),)
        past = slot and self._view.past_consonants[slot > 0] and not members.segments
        past = past and (members.values or not members.edge)
        return tuple(dict.fromkeys((vowel if past else ()) + members.values))

    def _head(self, slot: int) -> str:
        """C or V, if the slot is one. All places with one index must have the same."""
        index = self._index.get(slot)
        slots = [s for s, own in self._index.items() if own == index] or [slot]
        if any(self._classes.get(s, Class()).segments for s in slots):
            return ""
        known = self._inventory.scope.classes
        values = {pair for s in slots for pair in self._values(s)}
        return next(
            (name for name in "CV" if name in known and known[name].values[0] in values), ""
        )

    def _place(self, slot: int) -> str:
        members, head = self._classes.get(slot, Class()), self._head(slot)
        index = self._index.get(slot, "")
        if members.segments:
            listed = ", ".join(map(escape, members.segments))
            bare = len(members.segments) == 1 and not index
            return (
                f"[^{listed}]" if members.negated else listed if bare else f"{{{listed}}}"
            ) + index
        own = self._inventory.scope.classes[head].values if head else ()
        values = tuple(pair for pair in self._values(slot) if pair not in own)
        values += self._variables if slot and slot == self._change.source else ()
        bundle = write_bundle(values)
        text = head + index + bundle * bool(values) if head else bundle + index
        return text if not members.edge else f"{{{text}, #}}" if members.values else "#"

    def _copy(self, slot: int) -> str:
        return (self._head(slot) or "[]") + self._index[slot]

    def _written(self) -> str:
        change, focus = self._change, self._classes.get(0, Class())
        if change.pairs:
            return f"{{{', '.join(escape(other) for _, other in change.pairs)}}}"
        if change.doubles:
            return f"{self._copy(0)} {self._copy(0)}"
        if change.swaps:
            return f"{self._copy(1)} {self._copy(0)}"
        if change.values and change.length == 2:
            bundle = write_bundle(change.values)
            return self._copy(0) + bundle if self._head(0) else bundle + self._index[0]
        if change.values and len(focus.segments) == 1 and not focus.negated:
            result = self._inventory.changed(focus.segments[0], change.values)
            return (
                escape(result) if result in self._inventory.numbers else write_bundle(change.values)
            )
        if change.values or change.copied:
            return write_bundle(change.values or self._variables)
        if change.source:
            return self._copy(change.source)
        return write_word(() if change.segment is None else (change.segment, *change.more))

    def _side(self, sign: int) -> list[str]:
        places = [sign * slot for slot in (*self._classes, *self._index, self._change.source)]
        first = 2 if sign > 0 and self._change.length == 2 else 1
        skip = (
            "C₀"
            if "C" in self._inventory.scope.classes
            else write_bundle(consonant(self._inventory)) + "₀"
        )
        gap = [skip] * self._view.past_consonants[sign > 0]
        return [p for n in range(first, max(places) + 1) for p in (*gap, self._place(sign * n))]

    def text(self) -> str:
        focus = " ".join(map(self._place, range(self._change.length))) or "∅"
        context = [*self._side(-1)[::-1], "_", *self._side(1)]
        return f"{focus} -> {self._written()}" + f" / {' '.join(context)}" * (len(context) > 1)
