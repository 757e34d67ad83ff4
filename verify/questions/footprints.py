"""A first look at two rules, which rules most pairs out by their segments alone.

One rule can change where another applies only by making or breaking a pair of neighbours that the
other looks for, or by touching the single segment that is all it looks for.
"""

import itertools
from collections.abc import Iterable

from ...specs.notation.patterns import EDGE, Pattern, Scanner, backwards
from ...specs.rules.instances import Case
from ...specs.rules.steps import MODES, Step

_Set = frozenset[str]


def _nearest(pattern: Pattern, anything: _Set) -> _Set:
    """What can stand first in a context that begins at the focus."""
    scanner = Scanner([pattern])
    firsts = frozenset[str]().union(*(scanner.sets[p] for p in scanner.first))
    return anything if scanner.always else firsts


class Footprint:
    def __init__(self, step: Step, alphabet: Iterable[str]) -> None:
        self._anything = frozenset([*alphabet, *step.output_alphabet, EDGE])
        cases = [case if step.direction == "left" else case.mirrored() for case in step.cases]
        self._touched: set[str] = set()
        self._altered: set[tuple[_Set, _Set]] = set()
        self._inserts = False
        self._note_changes(cases)
        sides = [(c, left, right) for c in cases for left, right in [(c.left, c.right), *c.unless]]
        scanner = Scanner([left + case.ahead(right) for case, left, right in sides])
        sets = scanner.sets
        self._sought = {(sets[p], sets[q]) for p, after in enumerate(scanner.follow) for q in after}
        self._alone = frozenset[str]().union(*(sets[p] for p in scanner.first if p in scanner.ends))
        self._everywhere = bool(scanner.always)
        if step.syllables:  # A change anywhere may move a break.
            self._everywhere = True
            self._altered.add((self._anything, self._anything))
        if step.mode != MODES[0]:  # It sees its own outputs beside segments of the input.
            self._alone = frozenset[str]().union(*sets)
            self._sought = {(self._anything, self._anything)}

    def _note_changes(self, cases: list[Case]) -> None:
        changes = []
        for case in cases:
            before, after = list(case.focus), [frozenset(p.results.values()) for p in case.change]
            edges = [_nearest(side, self._anything) for side in (backwards(case.left), case.right)]
            for end in (0, -1):  # What the change repeats at either end is only context.
                while before and after and not case.skipped and len(before[end] | after[end]) == 1:
                    edges[end] = before.pop(end)
                    after.pop(end)
            self._touched.update(*before, *after, case.skipped)
            self._inserts = self._inserts or (bool(after) and not before)
            for side in (before, after):
                changes.append((edges[0], [part | case.skipped for part in side], edges[1]))
        # A neighbour may have been changed too, or have gone.
        written = frozenset[str]().union(*(part for _, side, _ in changes[1::2] for part in side))
        gone = [(left, right) for left, side, right in changes[1::2] if not side]
        lefts, rights = (written.union(*(pair[n] for pair in gone)) for n in (0, 1))
        for left, side, right in changes:
            self._altered.update(itertools.pairwise([left | lefts, *side, right | rights]))
        if any(case.skipped for case in cases):
            self._altered.add((self._anything, self._anything))

    def affects(self, other: "Footprint") -> bool:
        return (
            other._everywhere
            or not self._touched.isdisjoint(other._alone)
            or any(
                not one.isdisjoint(first) and not two.isdisjoint(second)
                for one, two in self._altered
                for first, second in other._sought
            )
        )

    def meets(self, other: "Footprint") -> bool:
        """False only if the two rules give the same in either order."""
        return (self._inserts and other._inserts) or self.affects(other) or other.affects(self)
