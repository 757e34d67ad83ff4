"""Where each segment after a rule's arrow comes from."""

import itertools
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace

from ..notation.ambiguity import check_new_segment
from ..notation.scope import NameScope
from ..notation.syntax import ParsedRule, RuleError, Symbol, leaves
from ..notation.terms import Term
from ..notation.trees import Options
from ..sounds.cutting import Segmenter
from ..sounds.segments import clusters
from ..words import Word
from .rule import Bound, Constant, Copy, Inserted, Partner, Slot, Written

_LIKE_NOTHING = ("Ø", "λ")
_MOST_ALIGNMENTS = 10_000


def introduce_outputs(rule: ParsedRule, text: str, scope: NameScope) -> None:
    """Add to the scope the segments that a rule writes, unless they look like a slip."""
    rows = scope.chart.segments if scope.chart else ()
    for leaf in leaves(scope.with_signs(rule.change, text)):
        if not isinstance(leaf, Symbol) or leaf.name in scope.segments:
            continue
        if scope.pieces(leaf.name, leaf.glued) is not None:
            continue
        if scope.spelling(leaf.name, scope.segments):
            continue
        if leaf.name not in rows:
            check_new_segment(leaf, text, scope)
            _doubt_new_segment(leaf, text, scope)
        scope.add(leaf.name)


def _doubt_new_segment(leaf: Symbol, text: str, scope: NameScope) -> None:
    name, declare = leaf.name, f"list it in outputs = [{leaf.name!r}]"
    if name in ("0", "ε"):
        raise RuleError(f"write ∅ for nothing; if it is a segment, {declare}", text, leaf.column)
    parts = Segmenter(scope.segments).word(name)
    if len(clusters(name)) > 1 and scope.segments.issuperset(parts):
        raise RuleError(
            f"{name!r} is not in the inventory. Write {' '.join(parts)!r} for a sequence; if it is "
            f"one segment, {declare}",
            text,
            leaf.column,
        )
    if name in _LIKE_NOTHING:
        scope.note(f"read {name} as a segment; for nothing, write ∅", text)
    elif name[0].isupper() and (scope.chart or scope.classes):
        scope.note(f"read {name} as a new segment, since it is no class; {declare}", text)


def read_change(
    items: Sequence[Term | Options], slots: Sequence[Slot], scope: NameScope, text: str
) -> tuple[Written, ...]:
    reader = _ChangeReader(items, slots, scope, text)
    try:
        copies = reader.copies()
        return tuple(
            reader.written(position, copies.get(position)) for position in range(len(items))
        )
    except RuleError as error:
        return (Written(error),)


class _ChangeReader:
    def __init__(
        self, items: Sequence[Term | Options], slots: Sequence[Slot], scope: NameScope, text: str
    ) -> None:
        self._items, self._slots, self._scope, self._text = items, slots, scope, text
        self._named = {n: slot[0] for n, slot in enumerate(slots) if len(slot) == 1}

    def copies(self) -> Mapping[int, int]:
        """For each item with the name of something in the focus, the index that it copies.

        The first copies the first, and so on. Where a name stands more or less often than in the
        focus, the order of all must leave only one alignment.
        """
        terms = {n: t for n, t in enumerate(self._items) if isinstance(t, Term) and t.name}
        positions = {
            n: found
            for n, term in terms.items()
            if not term.index and (found := self._positions_of(term.name))
        }
        counts, seen, in_turn = Counter(terms[n].name for n in positions), Counter[str](), {}
        for n, term in terms.items():
            if n in positions:
                in_turn[n] = positions[n][min(seen[term.name], len(positions[n]) - 1)]
            seen[term.name] += 1
        doubtful = [
            n
            for n, found in positions.items()
            if 1 < len(found) != counts[terms[n].name] and not self._are_alike(found)
        ]
        if not doubtful:
            return in_turn
        indexed = {n: [p] for n, term in terms.items() if (p := self._indexed(term)) is not None}
        alignments = {
            tuple(alignment[n] for n in doubtful)
            for alignment in self._in_order(positions | indexed)
        }
        if len(alignments) != 1:
            name = terms[doubtful[0]].name
            raise RuleError(
                f"the order does not say which {name} is meant; use indices, as in {name}₁ {name}₂ "
                f"-> {name}₂",
                self._text,
                terms[doubtful[0]].column,
            )
        return in_turn | dict(zip(doubtful, alignments.pop(), strict=True))

    def _positions_of(self, name: str) -> list[int]:
        return [n for n, term in self._named.items() if term.name == name]

    def _indexed(self, term: Term) -> int | None:
        return next((n for n, own in self._named.items() if term.key and own.key == term.key), None)

    def _are_alike(self, positions: Sequence[int]) -> bool:
        """Whether these positions all hold the same sound."""
        terms = [self._named[n] for n in positions]
        one_segment = all(len(term.members or ()) == 1 for term in terms)
        return one_segment or (bool(terms[0].key) and len({term.key for term in terms}) == 1)

    def _in_order(self, positions: Mapping[int, list[int]]) -> list[dict[int, int]]:
        """The alignments that keep the order, and use as many positions as possible."""
        items = sorted(positions)
        alignments: list[tuple[int, ...]] = [()]
        for n in items:
            longer = (
                (*alignment, p)
                for alignment in alignments
                for p in positions[n]
                if alignment[-1:] <= (p,)
            )
            alignments = list(itertools.islice(longer, _MOST_ALIGNMENTS))
        choices = Counter(tuple(found) for found in positions.values())
        return [
            dict(zip(items, alignment, strict=True))
            for alignment in alignments
            if all(
                len(set(alignment).intersection(found)) >= min(len(found), count)
                for found, count in choices.items()
            )
        ]

    def written(self, position: int, copied: int | None) -> Written:
        item, scope = self._items[position], self._scope
        if isinstance(item, Options):
            return Written(self._paired(scope.singles((item,), self._text), position))
        if item.none_of:
            raise RuleError("[^…] can only match; it cannot be written", self._text, item.column)
        own = scope.classes[item.name].values if item.name in scope.classes else ()
        values = item.values[len(own) :]
        for feature, value in values:
            if feature in scope.groups and len(value) > 1:
                cause = f"a group has no opposite, so {value}{feature} cannot be written"
                raise RuleError(cause, self._text)
        if copied is None:
            copied = self._indexed(item) if item.index else self._modified(item, position)
        if copied is not None:
            # A copy of Vː is the vowel alone, if the copy is spelled V.
            stripped = self._slots[copied][0].marks if item.name or item.index else frozenset[str]()
            source = Copy(copied, stripped)
        elif item.index:
            source = Bound(item.key)
        elif not self._slots and not item.members:
            candidates = scope.matcher.matching(item, scope.universe, {})
            return Written(Inserted(item, candidates), column=item.column)
        else:
            source = self._paired((replace(item, values=own, marks=frozenset()),), position)
        return Written(source, item.marks, values, item.column)

    def _modified(self, item: Term, position: int) -> int | None:
        """The index in the focus that a bundle changes."""
        own = self._scope.classes.get(item.name)
        modifies = not item.name or (
            own and not own.members and (item.marks or item.values != own.values)
        )
        if not modifies or not self._slots:
            return None
        if len(self._slots) not in (1, len(self._items)):
            raise RuleError(
                "with a feature change, both sides must have as many segments; or say which "
                "changes with indices, as in V₁ C -> V₁[+long]",
                self._text,
            )
        return min(position, len(self._slots) - 1)

    def _paired(self, terms: Sequence[Term], position: int) -> Constant | Partner:
        """One segment, or a set that is paired off with the set at the same index in the focus."""

        def listed(terms: Sequence[Term]) -> Word:
            return tuple(dict.fromkeys(s for term in terms for s in self._scope.members(term)))

        if len(members := listed(terms)) == 1:
            return Constant(members[0])
        source = min(position, len(self._slots) - 1)
        before = self._slots[source] if self._slots else ()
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
        return Partner(source, dict(zip(listed(before), members, strict=True)))
