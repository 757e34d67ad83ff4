"""From a rule as written to its cases over an alphabet."""

import itertools
import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

from .. import limits
from ..sounds.segments import Segmenter, clusters
from ..words import Word
from .patterns import Either, Pattern, Repeat, possible
from .scope import Binding, Scope
from .steps import Case
from .syntax import VARIABLES, Bundle, Choice, Edge, Item, Items, Rule, RuleError, Star, Symbol
from .syntax import leaves as leaves_of

_NOTHING = ("Ø", "λ")


class _Slot(NamedTuple):
    """One segment's worth of a focus."""

    item: Item
    members: Word


def introduce_outputs(rule: Rule, text: str, scope: Scope) -> None:
    """Add to the scope the segments that a rule writes, unless they look like a slip."""
    for leaf in leaves_of(rule.change):
        if isinstance(leaf, Bundle) or leaf.name in scope.classes or len(scope.split(leaf)) > 1:
            continue
        name = scope.spelling(leaf.name, scope.segments) or scope.spelling(
            leaf.name, scope.universe
        )
        if name is None and leaf.name in _NOTHING:
            continue
        parts = Segmenter(scope.segments).word(leaf.name) if name is None else ()
        declare = f"list it in outputs = [{leaf.name!r}]"
        if name is None and leaf.name in ("0", "ε"):
            raise RuleError(
                f"write ∅ for nothing; if it is a segment, {declare}", text, leaf.column
            )
        if name is None and len(clusters(leaf.name)) > 1 and scope.segments.issuperset(parts):
            raise RuleError(
                f"{leaf.name!r} is not in the inventory. Write {' '.join(parts)!r} for a "
                f"sequence; if it is one segment, {declare}",
                text,
                leaf.column,
            )
        scope.segments.add(name or leaf.name)


def _variables(items: Items) -> set[str]:
    bundles = [leaf for leaf in leaves_of(items) if isinstance(leaf, Bundle)]
    return {value[-1] for b in bundles for _, value in b.values if value[-1] in VARIABLES}


def _bindings(rule: Rule, context: Items, text: str) -> Iterator[Binding]:
    names = sorted(_variables(rule.focus + context))
    if loose := _variables(rule.change).difference(names):
        raise RuleError(f"{min(loose)} must also stand in the focus or the context", text)
    for values in itertools.product("+-", repeat=len(names)):
        binding = dict(zip(names, values, strict=True))
        yield binding | {f"-{name}": "-" if v == "+" else "+" for name, v in binding.items()}


def _on_tier(pattern: Pattern, tier: frozenset[str], skip: Repeat, side: str) -> Pattern:
    """Let a context pass over whatever is off the tier, on the side towards the focus."""
    parts: list[frozenset[str] | Either | Repeat] = []
    for part in pattern:
        if isinstance(part, Either):
            parts.append(Either(tuple(_on_tier(o, tier, skip, side) for o in part.options)))
        elif isinstance(part, Repeat):
            parts.append(Repeat(_on_tier(part.pattern, tier, skip, side)))
        else:
            visible = frozenset(s for s in part if s in tier or not s)
            parts += (visible, skip) if side == "left" else (skip, visible)
    return tuple(parts)


class Expansion:
    """The cases of one rule, for inputs over `alphabet`."""

    def __init__(
        self, rule: Rule, text: str, scope: Scope, alphabet: set[str], tier: frozenset[str] | None
    ) -> None:
        self.rule, self.text, self.scope = rule, text, scope
        self.alphabet, self.tier = alphabet, tier

    def cases(self, visible: set[str]) -> Iterator[Case]:
        """The cases whose contexts can arise among the `visible` segments."""
        for before, after in self.rule.contexts:
            for binding in _bindings(self.rule, before + after, self.text):
                left, right = (self.scope.pattern(s, binding, self.text) for s in (before, after))
                if self.tier is not None:
                    skip = Repeat((self.scope.universe - self.tier,))
                    left = _on_tier(left, self.tier, skip, "left")
                    right = _on_tier(right, self.tier, skip, "right")
                rewrites = list(self._rewrites(binding))
                if possible(left + right, visible):
                    yield from (Case(*self._table(*found), left, right) for found in rewrites)

    def _flat(self, items: Items) -> Items:
        return tuple(
            part
            for item in items
            if not (isinstance(item, Symbol) and self._is_nothing(item))
            for part in (self.scope.split(item) if isinstance(item, Symbol) else (item,))
        )

    def _is_nothing(self, symbol: Symbol) -> bool:
        return symbol.name in _NOTHING and symbol.name not in self.scope.segments

    def _rewrites(
        self, binding: Binding
    ) -> Iterator[tuple[list[_Slot], list[Callable[[Word], Word]]]]:
        focus, change = self._flat(self.rule.focus), self._flat(self.rule.change)
        sides = [(focus, change)]
        # {a b, c} -> {d, ∅} pairs its options off.
        if len(focus) == len(change) == 1:
            one, other = focus[0], change[0]
            if isinstance(one, Choice) and isinstance(other, Choice):
                if len(one.options) != len(other.options):
                    raise RuleError("sets on the two sides must be of one size", self.text)
                sides = list(zip(one.options, other.options, strict=True))
        for one, other in sides:
            for slots in self._foci(one, binding):
                written = self._flat(other)
                if not slots and not written:
                    continue
                if self.tier is not None and len(slots) != 1:
                    raise RuleError("a rule on a tier must change exactly one segment", self.text)
                yield slots, [self._writer(written, n, slots, binding) for n in range(len(written))]

    def _foci(self, items: Items, binding: Binding) -> list[list[_Slot]]:
        """The sequences of slots that a focus allows."""
        found: list[list[_Slot]] = [[]]
        for item in self._flat(items):
            if isinstance(item, Star | Edge):
                raise RuleError("* and # belong in the context, after the /", self.text)
            if isinstance(item, Choice):
                options = [
                    slots for option in item.options for slots in self._foci(option, binding)
                ]
                if all(len(slots) == 1 for slots in options):
                    members = dict.fromkeys(s for slots in options for s in slots[0].members)
                    options = [[_Slot(item, tuple(members))]]
            elif isinstance(item, Symbol):
                options = [[_Slot(item, self.scope.members(item, self.text))]]
            else:
                members = sorted(self.scope.extension(item, binding, self.text))
                options = [[_Slot(item, tuple(members))]]
            limits.check("arcs", 1000 * len(found) * len(options), "the size of a rule's focus")
            found = [head + option for head in found for option in options]
        return found

    def _writer(
        self, change: Items, place: int, slots: list[_Slot], binding: Binding
    ) -> Callable[[Word], Word]:
        """What one item after the arrow writes, given the segments that matched."""
        item = change[place]
        if isinstance(item, Star | Edge):
            raise RuleError("* and # belong in the context, after the /", self.text)
        if isinstance(item, Bundle):
            values = dict(self.scope.values(item, binding, self.text))
            if len(slots) == len(change) or len(slots) == 1:
                source = min(place, len(slots) - 1)
                return lambda matched: (self._changed(matched[source], values, item),)
            if slots:
                raise RuleError(
                    "with a feature change, both sides must have as many segments", self.text
                )
            named = sorted(self.scope.extension(item, binding, self.text))
            return lambda _: (self._the_one(named, "the inserted bundle", item),)
        if isinstance(item, Symbol):
            # A class that also stands before the arrow is a copy of what it matched there.
            def same(other: Item) -> bool:
                return isinstance(other, Symbol) and other.name == item.name

            copies = [n for n, slot in enumerate(slots) if same(slot.item)]
            if copies:
                source = copies[min(sum(map(same, change[:place])), len(copies) - 1)]
                return lambda matched: (matched[source],)
        options = self._foci((item,), binding)
        members = options[0][0].members if [len(o) for o in options] == [1] else ()
        if len(members) == 1:
            return lambda _: members
        source = min(place, len(slots) - 1)
        if (
            not slots
            or isinstance(slots[source].item, Bundle)
            or (len(slots[source].members) != len(members))
        ):
            raise RuleError(
                "a set after the arrow needs a set of the same size before it", self.text
            )
        partner = dict(zip(slots[source].members, members, strict=True))
        return lambda matched: (partner[matched[source]],)

    def _changed(self, segment: str, values: dict[str, str], bundle: Bundle) -> str:
        chart = self.scope.chart
        if not values:
            return segment
        if chart is None or segment not in chart:
            raise RuleError(f"{segment!r} has no features to change", self.text, bundle.column)
        change = " ".join(value + feature for feature, value in values.items())
        return self._the_one(
            list(chart.changed(segment, values)), f"{segment} with [{change}]", bundle
        )

    def _the_one(self, found: list[str], what: str, bundle: Bundle) -> str:
        if len(found) != 1:
            cause = f"could be {' or '.join(found[:6])}" if found else "is no segment of the chart"
            raise RuleError(f"{what} {cause}", self.text, bundle.column)
        return found[0]

    def _table(
        self, slots: list[_Slot], writers: list[Callable[[Word], Word]]
    ) -> tuple[tuple[frozenset[str], ...], dict[Word, Word]]:
        usable = self.alphabet if self.tier is None else self.alphabet & self.tier
        off = self.tier is not None and slots[0].members and self.tier.isdisjoint(slots[0].members)
        if off and not _variables(self.rule.focus):
            raise RuleError("what the rule changes must be on its tier", self.text)
        focus = [[s for s in slot.members if s in usable] for slot in slots]
        limits.check("arcs", math.prod(map(len, focus)), "the size of a rule's focus")
        outputs = {
            matched: tuple(segment for write in writers for segment in write(matched))
            for matched in itertools.product(*focus)
        }
        return tuple(map(frozenset, focus)), outputs
