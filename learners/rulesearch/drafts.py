"""A rule as the search holds it: its cost, and its text."""

from collections.abc import Mapping
from typing import NamedTuple

from ...specs.notation.names import SYLLABLE
from ...specs.notation.positions import VALUES
from ...specs.notation.syntax import escape
from ...specs.notation.writing import write_bundle, write_word
from ...specs.rules.groups import Entry, Group
from ...specs.sounds.features import VARIABLES, Values
from ...specs.sounds.marks import marked
from . import costs
from .changes import DraftChange
from .charts import is_prosodic, is_tonal
from .classes import FREE, Class, ClassIndex
from .inventory import AFTER, BEFORE, Inventory
from .priors import usual_contexts
from .views import SAME, SYLLABLES, TESTS, SlotTest, View, blanks_cost, slot_cost


class Draft(NamedTuple):
    change: DraftChange
    view: View
    conditions: tuple[tuple[int, Class], ...]
    """By distance from the focus, which is 0."""
    ahead: tuple["Draft", ...] = ()
    """Rules that apply in the same step, and win where they match too."""
    given: Group | None = None
    """A user's own rule, in place of all the above. The search leaves it as it is."""

    @classmethod
    def of(cls, change: DraftChange, view: View, conditions: Mapping[int, Class]) -> "Draft":
        """Build a draft whose view is reduced to what its conditions use."""
        view = view.reduced_to([*conditions, change.source])
        return cls(change, view, tuple(sorted(conditions.items())))

    @classmethod
    def of_given(cls, group: Group) -> "Draft":
        return cls(DraftChange(), View(), (), (), group)

    @property
    def focus(self) -> Class:
        return dict(self.conditions).get(0, FREE)

    @property
    def context(self) -> dict[int, Class]:
        return {slot: members for slot, members in self.conditions if slot}

    def is_natural(self, classes: ClassIndex) -> bool:
        """Whether it makes one kind of change, and each of its lists is a natural class. Tone does
        not depend on the quality of its vowel."""
        pairs, inventory = self.change.pairs, classes.inventory
        if pairs and not set.intersection(*({*inventory.differences(*pair)} for pair in pairs)):
            return False
        makes_vowel = self.change.length == 1 and self.change.segment in inventory.vowels
        if makes_vowel and classes.mask(self.focus)[inventory.mask(inventory.obstruents)].any():
            return False
        if self._ties_tone_to_quality(inventory):
            return False
        lists = (members.segments for _, members in self.conditions if members.segments[1:])
        return all(classes.cheapest(segments).values for segments in lists)

    def _ties_tone_to_quality(self, inventory: Inventory) -> bool:
        """Whether it changes the tone of only some kinds of vowel."""
        change, focus = self.change, self.focus
        listed = (value for pair in change.pairs for value in inventory.differences(*pair))
        if not is_tonal([*dict(change.values), *change.copied, *dict(listed)]):
            return False
        features = (feature for feature, _ in focus.values if feature != inventory.syllabic)
        return not (all(map(is_prosodic, features)) and inventory.vowels.isdisjoint(focus.segments))

    def cost(self, classes: ClassIndex) -> float:
        if self.given:
            return 0
        change, total = self.change, costs.RULE + self.change.cost() + self.view.cost(classes)
        conditions = dict(self.conditions)
        if change.length and conditions.get(0, Class()) == Class():
            total += costs.ANY_FOCUS - costs.ANY_SEGMENT * (0 in conditions)
        total += blanks_cost(conditions, change.source)
        for slot, members in self.conditions:
            own = 0 if slot in TESTS else classes.cost(members)
            total += own + slot_cost(slot) * (slot != change.source)
            if slot and len(change.values) == 1 and change.values[0] in members.values:
                total -= costs.SHARED_VALUE
        if change.pairs:
            total -= classes.pairs_saving(change.pairs)
        if self.view.is_local:
            usual = usual_contexts(change, classes)
            total -= max([0, *(u.saving(conditions, classes) for u in usual)])
        return total + sum(entry.cost(classes) for entry in self.ahead)

    def entry(self, inventory: Inventory) -> Entry:
        tier = self.view.tier
        if tier is not None:
            tier = tier.segments or (write_bundle(tier.values),)
        return Entry(_Wording(self, inventory).text(), tier)

    def group(self, inventory: Inventory) -> Group:
        entries = (draft.entry(inventory) for draft in (*self.ahead, self))
        return self.given or Group(tuple(entries), self.view.mode)


class _Wording:
    def __init__(self, draft: Draft, inventory: Inventory) -> None:
        self._inventory, self._change, self._view = inventory, draft.change, draft.view
        self._classes = {slot: c for slot, c in draft.conditions if slot not in TESTS}
        self._tests = [TESTS[slot] for slot, _ in draft.conditions if slot in TESTS]
        change = draft.change
        links = [set(test.offsets) for test in self._tests if test.kind == SAME]
        if change.source and not change.copied:
            links.append({change.source})
        if change.doubles or (change.length == 2 and change.segment is None):
            links.append({0})
        if change.swaps:
            links.append({1})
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
        """Return "C" or "V" if the slot is one. Slots that share an index share the head."""
        index = self._index.get(slot)
        if self._view.unit == SYLLABLES:
            return SYLLABLE
        slots = [s for s, own in self._index.items() if own == index] or [slot]
        if any(self._classes.get(s, Class()).segments for s in slots):
            return ""
        known = self._inventory.scope.classes
        values = {pair for s in slots for pair in self._values(s)}
        heads = (name for name in "CV" if name in known and values & {*known[name].values[:1]})
        return next(heads, "")

    def _letters(self, slot: int) -> list[str]:
        """A slot's listed segments, less those that another stands for. A list of pairs stays."""
        listed = self._classes.get(slot, Class()).segments
        implied = (
            self._inventory.letters.implied_by(listed) if slot or not self._change.pairs else ()
        )
        return [segment for segment in listed if segment not in implied]

    def _letter(self, segment: str, members: Class, positions: Values = ()) -> str:
        values = (
            self._inventory.letters.distinguishing_values(segment, members.segments) + positions
        )
        return escape(segment) + (write_bundle(values) if values else "")

    def _slot_text(self, slot: int) -> str:
        members, head = self._classes.get(slot, Class()), self._head(slot)
        index = self._index.get(slot, "")
        roles = [{test.kind} for test in self._tests if test.offsets == (slot,)]
        positions = tuple(value for value, meant in VALUES.items() if meant in roles)
        if members.segments:
            letters = self._letters(slot)
            if len(letters) == 1 and not index and not members.negated:
                return self._letter(letters[0], members, positions)
            listed = ", ".join(self._letter(segment, members) for segment in letters)
            text = f"[^{listed}]" if members.negated else f"{{{listed}}}"
            return text + index + (write_bundle(positions) if positions else "")
        implied = self._inventory.syllabic if head else None
        values = tuple(pair for pair in self._values(slot) if pair[0] != implied) + positions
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
        if change.mark:
            return marked(self._head(0) or "C", [change.mark])
        if change.doubles:
            return f"{self._copy(0)} {self._copy(0)}"
        if change.swaps:
            return f"{self._copy(1)} {self._copy(0)}"
        if change.values and change.length == 2:
            bundle = write_bundle(change.values)
            return self._copy(0) + bundle if self._head(0) else bundle + self._index[0]
        # Beside the letter of a stressed vowel, a plain result would not take its stress off.
        letters = focus.segments if change.is_prosodic else self._letters(0)
        if change.values and len(letters) == 1 and not focus.negated:
            result = self._inventory.changed(letters[0], change.values)
            if result in self._inventory.numbers:
                return escape(result)
        if change.values or change.copied:
            return write_bundle(change.values or self._variables)
        if change.source:
            return self._copy(change.source)
        return write_word(() if change.segment is None else (change.segment, *change.more))

    def _side(self, sign: int) -> list[str]:
        tested = (offset for test in self._tests for offset in test.offsets)
        offsets = [sign * p for p in (*self._classes, *self._index, *tested, self._change.source)]
        first = 2 if sign > 0 and self._change.length == 2 else 1
        inventory = self._inventory
        skipped = "C" if "C" in inventory.scope.classes else write_bundle(inventory.consonant)
        gap = [f"{skipped}₀"] if self._view.past_consonants[sign > 0] else []
        kind = AFTER if sign > 0 else BEFORE
        items = ["."] if SlotTest(kind, (0,)) in self._tests else []
        for n in range(first, max(offsets) + 1):
            items += [*gap, self._slot_text(sign * n)]
            items += ["."] if SlotTest(kind, (sign * n,)) in self._tests else []
        return items

    def text(self) -> str:
        focus = " ".join(map(self._slot_text, range(self._change.length))) or "∅"
        context = [*self._side(-1)[::-1], "_", *self._side(1)]
        change = f"{focus} -> {self._written()}"
        return f"{change} / {' '.join(context)}" if len(context) > 1 else change
