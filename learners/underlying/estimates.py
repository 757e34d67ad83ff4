"""What the rules for a lexicon would cost, estimated in milliseconds.

Each word is aligned with its underlying form, and the differences are covered by rules that have no
order. In place of one, a rule may look at its neighbours as they are or as they surface. The costs
are those of `rulesearch.costs`, so an estimate comes near to what the search for rules then finds.
"""

import functools
import heapq
import itertools
from collections import Counter
from collections.abc import Callable, Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np

from ...specs.words import Word
from ..rulesearch import costs, effort
from ..rulesearch.changes import DraftChange, for_substitution
from ..rulesearch.classes import Class, ClassIndex, bits_of
from ..rulesearch.inventory import BEYOND, EDGE, OTHER, Ints, Inventory
from ..rulesearch.windows import Edit
from .conditions import EXCEPTION, Context, Contexts, Lattice, members

_PROVEN = 10
"""So many of the contexts that a change had under other lexicons are tried too. Two lexicons then
differ in cost by what they need, and less by the luck of the search."""
_MOST_REMEMBERED = 400_000
_GAP = BEYOND
"""The focus of an insertion, and the outcome of a deletion."""

# The columns of a site, in pairs of left and right: the neighbours, the nearest vowels and the next
# neighbours but one; the same as they surface. Then its focus and its outcome.
_NEAR, _VOWEL, _SURFACE_NEAR, _SURFACE_VOWEL, _FOCUS, _OUTCOME = 0, 2, 6, 8, 12, 13
_DISTANCES = [costs.DISTANCE, costs.DISTANCE + costs.TIER, 2 * costs.DISTANCE]
_POSITION_COSTS = [*np.repeat(2 * _DISTANCES, 2), 0]


class _Kind(NamedTuple):
    """A change, and the column that it copies from."""

    change: DraftChange
    source: int = _FOCUS

    def cost(self) -> float:
        far = self.source // 2 in (_VOWEL // 2, _SURFACE_VOWEL // 2)
        return costs.RULE + self.change.cost() + costs.TIER * far

    def written(self, inventory: Inventory, sites: Ints) -> Ints:
        """Return the change's output at each site, or the focus itself where it does not apply."""
        own, change = sites[:, _FOCUS], self.change
        found = change.written(inventory, {change.source: sites[:, self.source], 0: own})
        applies = (own == _GAP) == (change.length == 0)
        if not found:
            return np.where(applies, _GAP, own)
        return np.where(applies & (found[0] > OTHER), found[0], own)

    def harms(self, inventory: Inventory, sites: Ints) -> np.ndarray:
        written = self.written(inventory, sites)
        return (written != sites[:, _FOCUS]) & (written != sites[:, _OUTCOME])


class _Reading(NamedTuple):
    """One alignment of a word."""

    sites: frozenset[int]
    """Its segments and gaps."""
    positions: list[tuple[int, ...]]
    """Its insertions and deletions, as patterns of consonants, vowels and edges."""


class Estimator:
    def __init__(self, classes: ClassIndex, align: Callable[[Word, Word], list[Edit]]) -> None:
        inventory, value_costs = classes.inventory, classes.value_costs
        self._inventory, self._effort, self._align = inventory, inventory.effort, align
        self._vowels = {EDGE, *np.flatnonzero(inventory.is_vowel).tolist()}
        unbundled = (c for c in classes.all if c.edge or not c.values)
        named = [c for c in unbundled if not (c.anything or c.negated)]
        # Of values that the same segments have, the cheapest is kept.
        by_cost = sorted(value_costs, key=value_costs.__getitem__)[::-1]
        kept = {classes.mask(Class((p,))).tobytes(): p for p in by_cost if inventory.having((p,))}
        values = list(kept.values())[::-1]
        simple = [*named, *(Class((pair,)) for pair in values)]
        class_costs = [*map(classes.cost, named), *map(value_costs.get, values)]
        self._classes = Lattice(np.array([classes.mask(c) for c in simple]))
        self._classes_of = [bits_of(column) for column in self._classes.members.T]
        self._condition_costs = np.add.outer(_POSITION_COSTS, class_costs).ravel()
        self._kinds: dict[_Kind, int] = {}
        self._kind_costs: list[float] = []
        self._proven: dict[int, list[int]] = {}
        self._forget()

    def _forget(self) -> None:
        self._numbers: dict[tuple[int, ...], int] = {}
        self._table = np.zeros((0, _OUTCOME + 1), np.intp)
        self._sites = functools.cache(self._readings)
        self._edited: dict[int, tuple[int, list[int]]] = {}
        self._contexts: dict[tuple[int, ...], Context] = {}

    def _sides(self, word: list[int]) -> tuple[list[tuple[int, int, int]], ...]:
        """Return each position's context on each side: a segment, a vowel, a second segment."""
        found = []
        for step in (1, -1):
            side, before, vowel = [], BEYOND, EDGE
            for segment in word[::step]:
                vowel = segment if segment in self._vowels else vowel
                side.append((segment, vowel, before))
                before = segment
            found.append(side[::step])
        return tuple(found)

    def _readings(self, form: Word, surface: Word) -> list[_Reading]:
        """List a form's alignments. In a run of one segment, either end may be the edited one."""
        self._effort.check()
        found = [columns := self._align(form, surface)]
        if len(form) != len(surface):
            mirrored = self._align(form[::-1], surface[::-1])[::-1]
            if mirrored != columns:
                found.append(mirrored)
        return [self._reading(form, surface, columns) for columns in found]

    def _reading(self, form: Word, surface: Word, columns: list[Edit]) -> _Reading:
        self._effort.count(effort.READ_SITES, len(columns))
        number, numbers = self._inventory.numbers, self._numbers
        (left, right), (surface_left, surface_right) = (
            self._sides([EDGE, *map(number.__getitem__, word), EDGE]) for word in (form, surface)
        )
        found, positions, i, j, inserted = [], [], 0, 0, False
        for read, written in [*columns, (None, None)]:
            x, y = number.get(read or "", _GAP), number.get(written or "", _GAP)
            gap = [(_GAP, _GAP)] if not inserted and (read or not written) else []
            for own, outcome in gap + ([(x, y)] if read or written else []):
                underlying = left[i], right[i + 1 + (own != _GAP)]
                surfacing = surface_left[j], surface_right[j + 1 + (outcome != _GAP)]
                neighbours = chain(*zip(*underlying, strict=True), *zip(*surfacing, strict=True))
                row = (*neighbours, own, outcome)
                found.append(numbers.setdefault(row, len(numbers)))
                if (own == _GAP) != (outcome == _GAP):
                    kinds = (s if s <= _GAP else 2 + (s in self._vowels) for s in (*row[:2], own))
                    positions.append(tuple(kinds))
            i, j, inserted = i + bool(read), j + bool(written), not read
        return _Reading(frozenset(found), positions)

    def _kinds_of(self, x: int, y: int) -> list[_Kind]:
        """The changes that may make one segment of another."""
        names = self._inventory.names
        if y == _GAP:
            return [_Kind(DraftChange())]
        if x == _GAP:
            changes = [DraftChange(0, names[y]), *(DraftChange(0, source=n) for n in (-1, 1))]
        else:
            changes = list(for_substitution(self._inventory, names[x], names[y], True))
        positions = (_SURFACE_VOWEL, _VOWEL) if y in self._vowels else (_SURFACE_NEAR, _NEAR)
        sources = {-1: positions, 0: [_FOCUS], 1: [position + 1 for position in positions]}
        return [_Kind(change, source) for change in changes for source in sources[change.source]]

    def _describe(self, numbers: list[int]) -> None:
        """Record the conditions that each edited site meets, and the changes that make it."""
        by_edit: dict[tuple[int, int], list[int]] = {}
        for number, row in zip(numbers, self._table[numbers].tolist(), strict=True):
            size = len(self._classes.members)
            facts = sum(self._classes_of[s] << size * n for n, s in enumerate(row[:_OUTCOME]))
            self._edited[number] = facts, []
            by_edit.setdefault((row[_FOCUS], row[_OUTCOME]), []).append(number)
        for (x, y), found in by_edit.items():
            sites = self._table[found]
            for kind in self._kinds_of(x, y):
                self._effort.count(effort.DESCRIBE_SITES, len(found))
                for number in itertools.compress(found, kind.written(self._inventory, sites) == y):
                    self._edited[number][1].append(self._kinds.setdefault(kind, len(self._kinds)))
        self._kind_costs += [kind.cost() for kind in list(self._kinds)[len(self._kind_costs) :]]

    def __call__(self, forms: Sequence[Word], targets: Sequence[Word]) -> float:
        if len(self._numbers) > _MOST_REMEMBERED:
            self._forget()
        readings = list(map(self._sites, forms, targets))
        usual = Counter(p for found in readings if not found[1:] for p in found[0].positions)
        words = [
            (max(r, key=lambda one: sum(usual[p] for p in one.positions)) if r[1:] else r[0]).sites
            for r in readings
        ]
        if new := len(self._numbers) - len(self._table):
            rows = list(itertools.islice(reversed(self._numbers), new))[::-1]
            self._table = np.concatenate([self._table, np.array(rows)])
        numbers = np.sort(np.fromiter(frozenset[int]().union(*words), np.intp))
        differs = self._table[numbers, _FOCUS] != self._table[numbers, _OUTCOME]
        edited = numbers[differs].tolist()
        self._describe([number for number in edited if number not in self._edited])
        sites = self._table[np.concatenate([numbers[differs], numbers[~differs]])]
        self._effort.count(effort.ESTIMATE, sum(map(len, words)))
        return self._cover(sites, edited)

    def _context(
        self, contexts: Contexts, kind: int, good: int, bad: int, edited: list[int]
    ) -> Context:
        """For a change: the one found for these edits before, since most lexicons share most of
        theirs; or a new one; or one that has served it elsewhere."""
        key = (kind, contexts.counterexamples(good, bad), *(edited[s] for s in members(good)))
        known = self._contexts.get(key)
        found = known and contexts.scored(known.conditions, good, bad)
        if not known or not found or found.saved != known.saved:
            self._effort.count(effort.FIND_CONTEXT, contexts.size + 100 * good.bit_count())
            found = self._contexts[key] = contexts.best(good, bad)
        proven = (contexts.scored(c, good, bad) for c in self._proven.get(kind, ()))
        return contexts.chosen([found, *proven], good)

    def _made(self, edited: list[int]) -> dict[int, int]:
        """The sites that each change makes; of changes that make the same, only the cheapest."""
        made, kind_costs = dict[int, int](), self._kind_costs
        for site, own in enumerate(edited):
            for number in self._edited[own][1]:
                made[number] = made.get(number, 0) | 1 << site
        cheapest = {made[n]: n for n in sorted(made, key=lambda n: (-kind_costs[n], -n))}
        return {number: sites for sites, number in cheapest.items()}

    def _cover(self, sites: Ints, edited: list[int]) -> float:
        """Take the rule that saves most, until none does. What a change saves can only fall as
        others take its sites, so it is rescored only when it comes first."""
        facts = [self._edited[n][0] for n in edited]
        contexts = Contexts(sites, self._classes, self._condition_costs, facts)
        made, kinds, best = self._made(edited), list(self._kinds), dict[int, Context]()
        left, total = (1 << len(edited)) - 1, float(EXCEPTION * len(edited))
        kind_costs = self._kind_costs
        queue = sorted((kind_costs[n] - EXCEPTION * made[n].bit_count(), n, 0, 0) for n in made)
        while queue and queue[0][0] < 0:
            loss, n, scored, held = heapq.heappop(queue)
            if (good := made[n] & left) and good == scored:
                left, total = left & ~held, total + loss
                proven = dict.fromkeys([best[n].conditions, *self._proven.get(n, ())])
                self._proven[n] = list(proven)[:_PROVEN]
                heapq.heappush(queue, (loss, n, 0, 0))
            elif (bound := kind_costs[n] - EXCEPTION * good.bit_count()) > loss:
                heapq.heappush(queue, (bound, n, 0, 0))
            else:
                self._effort.check()
                self._effort.count(effort.SCORE_CHANGE, len(sites))
                bad = bits_of(kinds[n].harms(self._inventory, sites))
                found = best[n] = self._context(contexts, n, good, bad, edited)
                # A rule for one site says no more than an exception.
                loss = kind_costs[n] - found.saved if found.held & (found.held - 1) else 0
                heapq.heappush(queue, (loss, n, good, found.held))
        return total
