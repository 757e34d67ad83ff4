"""From what rules mean to their cases over one alphabet."""

from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

from ..notation.matching import Matcher, margins
from ..notation.patterns import Pattern, passing, possible
from ..notation.syllables import Syllables
from ..notation.terms import Binding, Term, Terms, terms_in
from ..notation.trees import each
from ..sounds.changes import Changer
from .changing import Policy, Resolution, Writer
from .instances import Case, Piece
from .rule import Block, Bound, Rule, Written
from .steps import MODES, Step


class Expansion(NamedTuple):
    step: Step
    idle: list[Rule]
    """The rules that have no case."""
    resolutions: list[Resolution]


class Expander:
    """Makes steps of blocks, with one grammar's chart and spellings."""

    def __init__(self, matcher: Matcher, changer: Changer | None, syllables: Syllables) -> None:
        self.matcher, self.changer, self._syllables = matcher, changer, syllables

    def writer(self, rule: Rule, policy: Policy = "usual", sounds: Collection[str] = ()) -> Writer:
        return Writer(self.matcher, self.changer, rule.label, policy, sounds)

    def expand(self, block: Block, alphabet: frozenset[str], policy: Policy = "usual") -> Expansion:
        writers = [self.writer(r, policy, self._triggers(r, alphabet)) for r in block.rules]
        visible = alphabet
        syllables = self._syllables if any(rule.is_syllabic for rule in block.rules) else None
        while True:  # An iterative step sees what it writes, which can bring in more cases.
            cases = [
                list(self._cases(rule, writers[n], alphabet, visible, (n + 1) * rule.optional))
                for n, rule in enumerate(block.rules)
            ]
            step = Step(
                [case for found in cases for case in found], block.mode, alphabet, syllables
            )
            if block.mode == MODES[0] or step.output_alphabet <= visible:
                break
            visible |= step.output_alphabet
        idle = [rule for rule, found in zip(block.rules, cases, strict=True) if not found]
        return Expansion(step, idle, [r for writer in writers for r in writer.resolutions])

    def _triggers(self, rule: Rule, alphabet: frozenset[str]) -> frozenset[str]:
        """The segments from which a rule can copy a group of features."""
        groups = self.matcher.groups
        terms = [t for t in rule.matched if any(name in groups for _, name in t.variables())]
        return self._matching(terms, alphabet, {})

    def _matching(
        self, terms: Sequence[Term], among: frozenset[str], binding: Binding
    ) -> frozenset[str]:
        return frozenset[str]().union(*(self.matcher.matching(t, among, binding) for t in terms))

    def _cases(
        self,
        rule: Rule,
        writer: Writer,
        alphabet: frozenset[str],
        visible: frozenset[str],
        optional: int,
    ) -> Iterator[Case]:
        """The cases for inputs over `alphabet`, whose contexts may hold any `visible` segment."""
        matcher = self.matcher
        tones = frozenset[str]() if rule.sees_tones else matcher.tones(visible)
        skipped = boundaries = rule.transparent & visible | tones
        if rule.tier is not None:
            skipped = boundaries | visible - self._matching(rule.tier, visible, {}) - matcher.bars
        changeable = alphabet - skipped if skipped else alphabet
        copied = {item.source.key for item in rule.written() if isinstance(item.source, Bound)}
        copied |= {term.key for sides in rule.unless for term in terms_in(sum(sides, ()))}

        def context(sides: tuple[Terms, Terms], binding: Binding) -> tuple[Pattern, Pattern]:
            left, right = (matcher.pattern(side, visible, binding) for side in sides)
            return passing(left, skipped, "left"), passing(right, skipped, "right")

        def widened(left: Pattern, right: Pattern) -> tuple[Pattern, Pattern]:
            """The context of a syllable, as that of its nucleus."""
            onset, rest = margins(visible)
            return left + passing(onset, skipped, "left"), passing(rest, skipped, "right") + right

        def piece(
            item: Written, index: int, slots: list[frozenset[str]], binding: Binding
        ) -> Piece:
            if (slot := item.slot) is not None:
                return Piece(slot, {s: writer.result(item, s, binding) for s in slots[slot]})
            slot, result = (
                max(min(index, len(slots) - 1), 0),
                writer.result(item, "", binding),
            )
            return Piece(slot, dict.fromkeys(slots[slot] if slots else [""], result))

        for sides in rule.contexts:
            for binding in matcher.bindings(rule.focus + sum(sides, ()), visible, copied):
                if not possible(*(around := context(sides, binding))):
                    continue
                unless = tuple(
                    context(other, more)
                    for other in rule.unless
                    for more in matcher.bindings(sum(other, ()), visible, given=binding)
                )
                for focus, change in rule.rewrites:
                    slots = [self._matching(terms, changeable, binding) for terms in focus]
                    if not all(slots):
                        continue
                    # Both sides of a boundary are the same gap, so only the later takes a segment.
                    once = (((), (boundaries,)),) if boundaries and not slots else ()
                    (left, right), *exceptions = (
                        widened(*pair) if focus and focus[0][0].whole else pair
                        for pair in (around, *unless)
                    )
                    roles = tuple(terms[0].roles for terms in focus)
                    yield Case(
                        tuple(slots),
                        tuple(piece(item, n, slots, binding) for n, item in enumerate(change)),
                        left,
                        right,
                        (*exceptions, *once),
                        boundaries if len(slots) > 1 else frozenset(),
                        optional,
                        roles if any(own is not None for own in roles) else (),
                    )

    def why_idle(self, rule: Rule, alphabet: frozenset[str] | None) -> str | None:
        """For a rule without cases: why it can never match. An open inventory has no alphabet."""
        anything = frozenset("?")

        def shape(parts: Terms) -> Pattern:
            return self.matcher.pattern(_blanked(parts), anything, {})

        if not any(possible(shape(left), shape(right)) for left, right in rule.contexts):
            return "# is the edge of the word, so nothing can stand beyond it; a boundary is +"
        if alphabet is None:
            return None
        for term in rule.matched:
            if not self.matcher.matching(term, alphabet, {}):
                return f"no segment that reaches it matches what stands at column {term.column}"
        return "no segments that reach it match its focus and context together"


def _blanked(parts: Terms) -> Terms:
    """A context with any segment in place of each term."""
    return each(parts, lambda part: [Term(0) if isinstance(part, Term) else part])
