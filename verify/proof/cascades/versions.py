"""Two versions of a rule file, in which the rules that are the same are one step."""

import difflib
from collections.abc import Hashable, Sequence
from typing import NamedTuple

from ....specs.rules.grammar import RuleGrammar
from ....specs.rules.steps import Step


class Window(NamedTuple):
    left: slice
    right: slice


def _shared(one: Step, other: Step) -> Step | None:
    """A step that does what each of the two does. After an edit, more segments may reach one."""
    small, large = sorted((one, other), key=lambda step: len(step.alphabet))
    if small.alphabet == large.alphabet:
        return one if one.key == other.key else None
    if not small.alphabet <= large.alphabet:
        return None
    return large if large.within(small.alphabet).key == small.within(small.alphabet).key else None


def _matches(*sides: Sequence[Hashable]) -> list[tuple[int, int]]:
    numbers: dict[Hashable, int] = {}
    one, other = ([numbers.setdefault(key, len(numbers)) for key in side] for side in sides)
    blocks = difflib.SequenceMatcher(None, one, other, False).get_matching_blocks()
    return [(a + n, b + n) for a, b, size in blocks for n in range(size)]


class Versions:
    def __init__(self, left: RuleGrammar, right: RuleGrammar) -> None:
        both = left, right
        by_meaning = _matches(*([step.key for step in g.steps] for g in both))
        by_text = _matches(*([group.text for group in g.groups] for g in both))
        matches = max(by_meaning, by_text, key=len)
        self.left, self.right = list(left.steps), list(right.steps)
        for a, b in matches:
            if (step := _shared(self.left[a], self.right[b])) is None:
                # Each version has segments that the other lacks.
                every = self.left[a].alphabet | self.right[b].alphabet
                wide = left.cascade.expander.expand(left.cascade.blocks[a], every).step
                if _shared(wide, self.left[a]) and _shared(wide, self.right[b]):
                    step = wide
            if step is not None:
                self.left[a] = self.right[b] = step

    def windows(self, gap: int) -> list[Window]:
        """The steps that differ. Those with no more than twice `gap` between them are together."""
        found, matcher = [], difflib.SequenceMatcher(None, self.left, self.right, False)
        for group in matcher.get_grouped_opcodes(gap):
            edits = [edit for edit in group if edit[0] != "equal"]
            (_, a, _, c, _), (_, _, b, _, d) = edits[0], edits[-1]
            found.append(Window(slice(a, b), slice(c, d)))
        return found
