"""From a rule as written to its cases over an alphabet."""

from collections.abc import Collection, Iterator, Sequence

from .. import limits
from .changing import Slot, Writer
from .groups import Entry
from .patterns import Pattern, passing, possible
from .scope import Scope
from .steps import Case
from .syntax import RuleError, parse_contexts, parse_rule
from .terms import Binding, Edge, Many, Options, Term, Terms, terms_in

_Focus = list[tuple[Term, ...]]
_MISPLACED = "* and # belong in the context, after the /"


class Expansion:
    """One rule, understood."""

    def __init__(
        self, entry: Entry, unless: Sequence[str], scope: Scope, transparent: Collection[str]
    ) -> None:
        text = entry.text
        self._text, self._scope = text, scope
        rule = parse_rule(text)
        focus, change = scope.read(rule.focus, text), scope.read(rule.change, text, written=True)
        self._contexts = [(scope.read(a, text), scope.read(b, text)) for a, b in rule.contexts]
        self._unless = [
            (scope.read(a, given), scope.read(b, given))
            for given in unless
            for a, b in parse_contexts(given)
        ]
        self._tier = None if entry.tier is None else scope.segment_terms(entry.tier)
        self._focus, self._change = focus, change
        self._rewrites = list(self._paired_off(focus, change))
        sides = [side for context in (*self._contexts, *self._unless) for side in context]
        self.terms = list(terms_in(sum(sides, focus)))
        """All that it matches."""
        mentioned = {s for term in (*self.terms, *terms_in(change)) for s in _listed(term)}
        self._transparent = frozenset(transparent).difference(mentioned)
        self.writer = Writer(scope, text)
        self._check_variables()

    def _check_variables(self) -> None:
        written = list(terms_in(self._change))
        for before, after in self._contexts:
            matched = self._focus + before + after
            bound = {pair[0] for term in terms_in(matched) for pair in term.variables()}
            if loose := {pair[0] for term in written for pair in term.variables()} - bound:
                cause = f"{min(loose)} must also stand in the focus or the context"
                raise RuleError(cause, self._text)
            certain = {term.key for term in terms_in(matched, certain=True)}
            for term in written:
                if term.key and term.key not in certain:
                    cause = (
                        "a copy needs its original in the focus or the context, and not optional"
                    )
                    raise RuleError(cause, self._text, term.column)
        keys = [term.key for term in (*self.terms, *written)]
        for term in self.terms:
            if term.index == "1" and len(set(keys) - {""}) == keys.count(term.key) == 1:
                name = term.name or "[…]"
                self._scope.note(
                    f"read {name}₁ as one segment with an index; for one or more, write {name} "
                    f"{name}₀",
                    self._text,
                )

    def _paired_off(
        self, focus: Terms, change: Terms
    ) -> Iterator[tuple[_Focus, list[Term | Options]]]:
        sides = [(focus, change)]
        # {a b, c} -> {d, ∅} pairs its options off.
        if len(focus) == len(change) == 1:
            one, other = focus[0], change[0]
            if isinstance(one, Options) and isinstance(other, Options):
                if len(one.options) != len(other.options):
                    raise RuleError("sets on the two sides must be of one size", self._text)
                sides = list(zip(one.options, other.options, strict=True))
        for one, other in sides:
            written = [part for part in other if isinstance(part, Term | Options)]
            if len(written) < len(other):
                raise RuleError(_MISPLACED, self._text, advise=True)
            for slots in self._foci(one):
                if self._tier is not None and len(slots) != 1 and (slots or written):
                    raise RuleError("a rule on a tier must change exactly one segment", self._text)
                if slots or written:
                    yield slots, written

    def _foci(self, parts: Terms) -> list[_Focus]:
        """The sequences of slots that a focus allows."""
        found: list[_Focus] = [[]]
        for part in parts:
            if isinstance(part, Many | Edge):
                raise RuleError(_MISPLACED, self._text)
            options: list[_Focus] = [[(part,)]] if isinstance(part, Term) else []
            if isinstance(part, Options):
                options = [slots for option in part.options for slots in self._foci(option)]
                if all(len(slots) == 1 for slots in options):
                    options = [[sum((slots[0] for slots in options), ())]]
            limits.check("arcs", 1000 * len(found) * len(options), "the size of a rule's focus")
            found = [head + option for head in found for option in options]
        return found

    def _matching(
        self, terms: Sequence[Term], among: frozenset[str], binding: Binding
    ) -> frozenset[str]:
        return frozenset[str]().union(*(self._scope.matching(t, among, binding) for t in terms))

    def cases(self, alphabet: frozenset[str], visible: frozenset[str]) -> Iterator[Case]:
        """The cases for inputs over `alphabet`, whose contexts may hold any `visible` segment."""
        scope, text = self._scope, self._text
        skipped = boundaries = self._transparent & visible
        if self._tier is not None:
            skipped = boundaries | visible - self._matching(self._tier, visible, {})
            self._check_tier(alphabet)
        in_focus = {term.key for term in terms_in(self._focus)}
        copied = {term.key for term in terms_in(self._change)} - in_focus
        copied |= {term.key for sides in self._unless for term in terms_in(sum(sides, ()))}

        def context(sides: tuple[Terms, Terms], binding: Binding) -> tuple[Pattern, Pattern]:
            left, right = (scope.pattern(side, visible, binding) for side in sides)
            return passing(left, skipped, "left"), passing(right, skipped, "right")

        for sides in self._contexts:
            for binding in scope.bindings(self._focus + sum(sides, ()), visible, text, copied):
                if not possible(*(around := context(sides, binding))):
                    continue
                unless = tuple(
                    context(other, more)
                    for other in self._unless
                    for more in scope.bindings(sum(other, ()), visible, text, given=binding)
                )
                for focus, change in self._rewrites:
                    slots = [Slot(t, self._matching(t, alphabet - skipped, binding)) for t in focus]
                    if not all(slot.segments for slot in slots):
                        continue
                    # Both sides of a boundary are the same gap, so only the later takes a segment.
                    once = (((), (boundaries,)),) if boundaries and not slots else ()
                    yield Case(
                        tuple(slot.segments for slot in slots),
                        tuple(
                            self.writer.piece(change, n, slots, binding) for n in range(len(change))
                        ),
                        *around,
                        unless + once,
                        boundaries if len(slots) > 1 else frozenset(),
                    )

    def _check_tier(self, alphabet: frozenset[str]) -> None:
        for (terms,), _ in self._rewrites:
            if not any(pair for term in terms for pair in term.variables()):
                assert self._tier is not None
                everything = self._scope.universe | alphabet
                targets = self._matching(terms, everything, {})
                if targets and not self._matching(self._tier, targets, {}):
                    raise RuleError("what the rule changes must be on its tier", self._text)

    def why_idle(self, alphabet: frozenset[str]) -> str | None:
        """For a rule without cases: why it can never match."""
        anything = frozenset("?")

        def shape(parts: Terms) -> Pattern:
            return self._scope.pattern(_blanked(parts), anything, {})

        if not any(possible(shape(left), shape(right)) for left, right in self._contexts):
            return "# is the edge of the word, so nothing can stand beyond it; a boundary is +"
        if self._scope.is_open:
            return None
        for term in self.terms:
            if not any(term.variables()) and not self._scope.matching(term, alphabet, {}):
                return f"no segment that reaches it matches what stands at column {term.column}"
        return "no segments that reach it match its focus and context together"


def _blanked(parts: Terms) -> Terms:
    """A context with any segment in place of each term."""
    return tuple(
        Term(0)
        if isinstance(part, Term)
        else Options(tuple(map(_blanked, part.options)))
        if isinstance(part, Options)
        else Many(_blanked(part.terms))
        if isinstance(part, Many)
        else part
        for part in parts
    )


def _listed(term: Term) -> Iterator[str]:
    yield from term.members or ()
    for inner in (*term.any_of, *term.none_of):
        yield from _listed(inner)
