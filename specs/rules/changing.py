"""What the part of a rule after the arrow writes."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from ..sounds.changes import Change
from ..sounds.features import Values, write_values
from ..sounds.marks import marked
from ..sounds.segments import Segmenter, clusters
from ..words import Word
from .scope import Scope
from .steps import Piece, Unresolved
from .syntax import Rule, RuleError, Symbol, leaves
from .terms import Binding, Options, Term

_LIKE_NOTHING = ("Ø", "λ")


class Slot(NamedTuple):
    """One segment's worth of a focus."""

    terms: tuple[Term, ...]
    """Several for a choice."""
    segments: frozenset[str]


class Resolution(NamedTuple):
    """What a feature change gave for one segment."""

    segment: str
    change: str
    results: Word
    way: str


def introduce_outputs(rule: Rule, text: str, scope: Scope) -> None:
    """Add to the scope the segments that a rule writes, unless they look like a slip."""
    for leaf in leaves(rule.change):
        if not isinstance(leaf, Symbol) or leaf.name in scope.segments:
            continue
        if scope.pieces(leaf.name, leaf.glued) is not None or scope.is_nothing(leaf.name):
            continue
        name = scope.spelling(leaf.name, scope.segments)
        name = name or (leaf.name if leaf.name in scope.universe else None)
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
        if name is None and leaf.name in _LIKE_NOTHING:
            scope.note(f"read {leaf.name} as a segment; for nothing, write ∅", text)
        elif name is None and leaf.name[0].isupper() and (scope.chart or scope.classes):
            scope.note(f"read {leaf.name} as a new segment, since it is no class; {declare}", text)
        if name is None and scope.notation < 2:
            name = scope.spelling(leaf.name, scope.universe)
        scope.segments.add(name or leaf.name)


class Writer:
    """Turns the terms after one rule's arrow into pieces."""

    def __init__(self, scope: Scope, text: str) -> None:
        self._scope, self._text = scope, text
        self.resolutions: dict[Resolution, None] = {}

    def piece(
        self, change: Sequence[Term | Options], place: int, slots: Sequence[Slot], binding: Binding
    ) -> Piece:
        item, scope = change[place], self._scope
        if isinstance(item, Options):
            return self._paired(scope.singles((item,), self._text), place, slots, binding)
        if item.none_of:
            raise RuleError("[^…] can only match; it cannot be written", self._text, item.column)
        own = scope.classes[item.name].values if item.name in scope.classes else ()
        values = scope.filled(item.values[len(own) :], binding, self._text)
        source = self._source(change, place, slots, binding)
        if source is None and item.key in binding:
            piece = _constant(str(binding[item.key]), place, slots)
        elif source is None and not slots and not item.members:
            return _constant(self._inserted(item, binding), place, slots)
        elif source is None:
            piece = self._paired(
                (replace(item, values=own, marks=frozenset()),), place, slots, binding
            )
        else:
            # A copy of Vː is the vowel alone, if the copy is spelled V.
            first = slots[source].terms[0]
            copy = first if item.name or item.index else Term(0)
            piece = Piece(source, {s: scope.bare(copy, s) for s in slots[source].segments})
        results = {s: self._changed(r, item, values) for s, r in piece.results.items()}
        return Piece(piece.slot, results)

    def _source(
        self, change: Sequence[Term | Options], place: int, slots: Sequence[Slot], binding: Binding
    ) -> int | None:
        """The place in the focus of which an item is a copy."""
        item = change[place]
        assert isinstance(item, Term)
        named = [(n, slot.terms[0]) for n, slot in enumerate(slots) if len(slot.terms) == 1]
        if item.index:
            source = next((n for n, term in named if term.key == item.key), None)
            if source is None and item.key not in binding:
                cause = "what has an index after the arrow must also stand in the focus or context"
                raise RuleError(cause, self._text, item.column)
            return source
        if copies := [n for n, term in named if item.name and term.name == item.name]:
            earlier = sum(isinstance(t, Term) and t.name == item.name for t in change[:place])
            return copies[min(earlier, len(copies) - 1)]
        own = self._scope.classes.get(item.name)
        modifies = not item.name or (
            own and not own.members and (item.marks or item.values != own.values)
        )
        if not modifies or not slots:
            return None
        if len(slots) not in (1, len(change)):
            raise RuleError(
                "with a feature change, both sides must have as many segments; or say which "
                "changes with indices, as in V₁ C -> V₁[+long]",
                self._text,
            )
        return min(place, len(slots) - 1)

    def _paired(
        self, terms: Sequence[Term], place: int, slots: Sequence[Slot], binding: Binding
    ) -> Piece:
        """One segment, or a set that is paired off with the set at the same place in the focus."""

        def listed(terms: Sequence[Term]) -> Word:
            return tuple(dict.fromkeys(s for t in terms for s in self._scope.members(t, binding)))

        if len(members := listed(terms)) == 1:
            return _constant(members[0], place, slots)
        source = min(place, len(slots) - 1)
        before = slots[source].terms if slots else ()
        if (
            not before
            or not (before[0].name or len(before) > 1)
            or len(listed(before)) != len(members)
        ):
            raise RuleError(
                "a set after the arrow needs a set of the same size before it; a copy needs an "
                "index, as in C₁",
                self._text,
            )
        partner = dict(zip(listed(before), members, strict=True))
        return Piece(source, {s: partner.get(s, s) for s in slots[source].segments})

    def _inserted(self, term: Term, binding: Binding) -> str:
        scope = self._scope
        found = sorted(scope.matching(term, scope.universe, binding))
        if scope.changer and scope.notation > 1:
            found = scope.changer.preferred(found)
        return self._the_one(found, "the inserted bundle", term)

    def _changed(self, segment: str, term: Term, values: Values) -> str:
        scope = self._scope
        if term.marks:
            segment = scope.as_known(marked(segment, term.marks))
        if not values:
            return segment
        if not scope.chart or not scope.changer or not scope.describes(segment):
            return (
                segment
                if scope.lenient
                else self._failed(f"{segment!r} has no features to change", term)
            )
        if scope.notation > 1:
            change = scope.changer(segment, values)
        else:
            change = Change(tuple(scope.chart.changed(segment, dict(values))), "in the chart")
        if scope.lenient and len(change.candidates) != 1:
            return segment
        self.resolutions[Resolution(segment, write_values(values), *change)] = None
        return self._the_one(change.candidates, f"{segment} with [{write_values(values)}]", term)

    def _the_one(self, found: Sequence[str], what: str, term: Term) -> str:
        if len(found) == 1:
            return found[0]
        if not found:
            return self._failed(f"{what} is no segment of the chart", term)
        return self._failed(
            f"{what} could be {' or '.join(found[:12])}; list the one that you mean in outputs, or "
            "name more features",
            term,
        )

    def _failed(self, cause: str, term: Term) -> str:
        """Without a closed inventory, this is an error only for a word that needs it."""
        error = RuleError(cause, self._text, term.column)
        if not self._scope.is_open:
            raise error
        return Unresolved(error)


def _constant(segment: str, place: int, slots: Sequence[Slot]) -> Piece:
    slot = max(min(place, len(slots) - 1), 0)
    return Piece(slot, dict.fromkeys(slots[slot].segments if slots else [""], segment))
