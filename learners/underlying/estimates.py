"""What the rules for a lexicon would cost, estimated in milliseconds.

Each word is aligned with its underlying form, and the differences are covered by rules that have no
order. In place of one, a rule may look at its neighbours as they are or as they surface. The prices
are those of `rulesearch.costs`, so an estimate comes near to what the search for rules then finds.
Sets of sites, and sets of conditions, are the bits of integers.
"""

import functools
import heapq
import itertools
import math
import operator
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import DTypeLike

from ...specs.words import Word
from ..rulesearch import costs
from ..rulesearch.changes import Change, for_substitution
from ..rulesearch.classes import Classes
from ..rulesearch.inventory import BEYOND, EDGE, OTHER, Ints, Inventory
from .lexicons import Edit

_EXCEPTION = 22
"""An edit that no rule makes. It is counted once for each context, however many words have that,
and costs a little less than the rule that would have to be written for it alone."""
_SEEDS = 2
"""If no one rule makes all edits of a kind, so many examples are generalized."""
_CAUTION = 8
"""A context grows past a counterexample only for so many more examples."""
_ALIKE = 2
"""Of the changes that make the same edits, so many of the cheapest are tried."""
_MOST_REMEMBERED = 400_000
_GAP = BEYOND
"""The focus of an insertion, and the outcome of a deletion."""

# The columns of a site, in pairs of left and right: the neighbours at distances 1 and 2, the
# nearest vowels, and the neighbours and vowels that surface. Then its focus and its outcome.
_NEAR, _VOWEL, _SURFACE_NEAR, _SURFACE_VOWEL, _FOCUS, _OUTCOME = 0, 4, 6, 8, 10, 11
_FAR = costs.DISTANCE + costs.TIER
_PLACE_COSTS = [*np.repeat([costs.DISTANCE, 2 * costs.DISTANCE, _FAR, costs.DISTANCE, _FAR], 2), 0]


class _Kind(NamedTuple):
    """A change, and the column that it copies from."""

    change: Change
    source: int = _FOCUS

    def cost(self) -> float:
        far = self.source // 2 in (_VOWEL // 2, _SURFACE_VOWEL // 2)
        return costs.RULE + self.change.cost() + costs.TIER * far

    def written(self, inventory: Inventory, sites: Ints) -> Ints:
        """What it makes of each site; the focus itself where it does not apply."""
        own, change = sites[:, _FOCUS], self.change
        found = change.written(inventory, {change.source: sites[:, self.source], 0: own})
        applies = (own == _GAP) == (change.length == 0)
        if not found:
            return np.where(applies, _GAP, own)
        return np.where(applies & (found[0] > OTHER), found[0], own)


def _bits(flags: np.ndarray) -> int:
    return int.from_bytes(np.packbits(flags, bitorder="little"), "little")


def _array(bits: int, kind: DTypeLike) -> np.ndarray:
    return np.frombuffer(bits.to_bytes(8 * -(-bits.bit_length() // 64), "little"), kind)


def _members(bits: int) -> Iterator[int]:
    while bits:
        yield (top := bits.bit_length() - 1)
        bits ^= 1 << top


class _Context(NamedTuple):
    saved: float
    held: int
    """The good sites that meet the conditions."""
    conditions: int


class _Contexts:
    """Finds the contexts of rules. A condition is one class in one column."""

    def __init__(
        self, sites: Ints, classes: np.ndarray, prices: np.ndarray, facts: list[int]
    ) -> None:
        """`facts` are the conditions that each edited site meets. Those sites come first."""
        self._prices, self._facts, self._width = prices, facts, len(classes)
        columns = np.pad(sites[:, :_OUTCOME].T, ((0, 0), (0, -len(sites) % 64)))
        packed = [np.packbits(classes.take(column, 1), 1, "little") for column in columns]
        self._met = np.concatenate(packed).view("<u8")
        self._known: dict[int, int] = {}
        self._columns = [(1 << self._width) - 1 << n * self._width for n in range(_OUTCOME)]

    def _meeting(self, conditions: int, sites: int) -> int:
        for column in self._columns:
            if part := conditions & column:
                if part not in self._known:
                    met = np.bitwise_and.reduce(self._met[list(_members(part))])
                    self._known[part] = int.from_bytes(met, "little")
                sites &= self._known[part]
        return sites

    def scored(self, conditions: int, good: int, bad: int) -> _Context:
        held, harm = self._meeting(conditions, good), self._meeting(conditions, bad).bit_count()
        paid = float(sum(self._prices[condition] for condition in _members(conditions)))
        return _Context(_EXCEPTION * (held.bit_count() - harm) - paid, held, conditions)

    def _simplified(self, conditions: int, good: int, bad: int) -> _Context:
        """The cheapest few of some conditions that keep out as many bad sites as all of them."""
        options = np.flatnonzero(np.unpackbits(_array(conditions, np.uint8), bitorder="little"))
        failing, prices, chosen, wrong = ~self._met[options], self._prices[options], [], bad
        while wrong and len(options):
            words = _array(wrong, "<u8")
            excluded = np.bitwise_count(failing[:, : len(words)] & words).sum(1)
            if not excluded[best := (excluded / prices).argmax()]:
                break
            chosen.append(1 << int(options[best]))
            wrong = self._meeting(chosen[-1], wrong)
        needed = sum(chosen)
        for condition in chosen[:-1]:
            if self._meeting(needed ^ condition, bad) == wrong:
                needed ^= condition
        return self.scored(needed, good, bad)

    def _generalized(self, seed: int, good: int, bad: int) -> int:
        """What one example shares with the others, the most alike first, while that gains."""
        facts, shared, held, score = self._facts, self._facts[seed], 1 << seed, 0
        for site in sorted(_members(good), key=lambda n: -(facts[n] & facts[seed]).bit_count()):
            if not held >> site & 1:
                met = self._meeting(wider := shared & facts[site], good | bad)
                if (gain := (met & good).bit_count() - _CAUTION * (met & bad).bit_count()) > score:
                    shared, held, score = wider, met, gain
        return shared

    def _shared(self, good: int) -> int:
        return functools.reduce(operator.and_, map(self._facts.__getitem__, _members(good)))

    def counterexamples(self, good: int, bad: int) -> int:
        return self._meeting(self._shared(good), bad).bit_count()

    def best(self, good: int, bad: int) -> _Context:
        def loss(context: _Context) -> float:
            """The sites that it leaves would not be exceptions, but get another rule."""
            held, rest = context.held.bit_count(), (good & ~context.held).bit_count()
            return _EXCEPTION * (held + min(rest, math.log2(1 + rest))) - context.saved

        shared = self._shared(good)
        found = [self._simplified(shared, good, bad)]
        left = good if self._meeting(shared, bad) else 0
        while left & (left - 1) and len(found) <= _SEEDS:
            seed = left.bit_length() - 1
            found.append(self._simplified(self._generalized(seed, good, bad), good, bad))
            left &= ~(found[-1].held | 1 << seed)
        return min(
            (context for context in found if context.saved > _EXCEPTION), key=loss, default=found[0]
        )


class Estimator:
    def __init__(
        self, inventory: Inventory, classes: Classes, align: Callable[[Word, Word], list[Edit]]
    ) -> None:
        self._inventory, self._align = inventory, align
        vowels = inventory.having(((inventory.syllabic, "+"),)) if inventory.syllabic else ()
        self._vowels = {EDGE, *map(inventory.numbers.__getitem__, vowels)}
        simple = [c for c in classes.in_focus if not (c.anything or c.negated or c.values[1:])]
        prices = [classes.cost(c) for c in simple]
        self._classes = np.array([classes.mask(c) for c in simple])
        self._classes_of = [_bits(column) for column in self._classes.T]
        self._prices = np.add.outer(_PLACE_COSTS, prices).ravel()
        self._kinds: dict[_Kind, int] = {}
        self._forget()

    def _forget(self) -> None:
        self._numbers: dict[tuple[int, ...], int] = {}
        self._table = np.zeros((0, _OUTCOME + 1), np.intp)
        self._sites = functools.cache(self._sites_of)
        self._edited: dict[int, tuple[int, list[int]]] = {}
        self._contexts: dict[tuple[int, ...], _Context] = {}

    def _sides(self, word: list[int]) -> tuple[list[tuple[int, int, int]], ...]:
        """From each place leftwards, and rightwards: two segments and the first vowel."""
        found = []
        for step in (1, -1):
            side, before, vowel = [], BEYOND, EDGE
            for segment in word[::step]:
                vowel = segment if segment in self._vowels else vowel
                side.append((segment, before, vowel))
                before = segment
            found.append(side[::step])
        return tuple(found)

    def _sites_of(self, form: Word, surface: Word) -> frozenset[int]:
        """A word's segments and gaps."""
        number, numbers = self._inventory.numbers, self._numbers
        (left, right), (surface_left, surface_right) = (
            self._sides([EDGE, *map(number.__getitem__, word), EDGE]) for word in (form, surface)
        )
        found, i, j, inserted = [], 0, 0, False
        for read, written in [*self._align(form, surface), (None, None)]:
            x, y = number.get(read or "", _GAP), number.get(written or "", _GAP)
            gap = [(_GAP, _GAP)] * (not inserted and bool(read or not written))
            for own, outcome in gap + [(x, y)] * bool(read or written):
                a, b = left[i], right[i + 1 + (own != _GAP)]
                c, d = surface_left[j], surface_right[j + 1 + (outcome != _GAP)]
                row = (a[0], b[0], a[1], b[1], a[2], b[2], c[0], d[0], c[2], d[2], own, outcome)
                found.append(numbers.setdefault(row, len(numbers)))
            i, j, inserted = i + bool(read), j + bool(written), not read
        return frozenset(found)

    def _kinds_of(self, x: int, y: int) -> list[_Kind]:
        """The changes that may make one segment of another."""
        names = self._inventory.names
        if y == _GAP:
            return [_Kind(Change())]
        if x == _GAP:
            changes = [Change(0, names[y]), Change(0, source=-1), Change(0, source=1)]
        else:
            changes = list(for_substitution(self._inventory, names[x], names[y], True))
        places = (_SURFACE_VOWEL, _VOWEL) if y in self._vowels else (_SURFACE_NEAR, _NEAR)
        return [
            _Kind(change, source)
            for change in changes
            for source in ([p + (change.source > 0) for p in places] if change.source else [_FOCUS])
        ]

    def _describe(self, numbers: list[int]) -> None:
        """For edited sites: the conditions that each meets, and the changes that make it."""
        by_edit: dict[tuple[int, int], list[int]] = {}
        for number, row in zip(numbers, self._table[numbers].tolist(), strict=True):
            size = len(self._classes)
            facts = sum(self._classes_of[s] << size * n for n, s in enumerate(row[:_OUTCOME]))
            self._edited[number] = facts, []
            by_edit.setdefault((row[_FOCUS], row[_OUTCOME]), []).append(number)
        for (x, y), found in by_edit.items():
            sites = self._table[found]
            for kind in self._kinds_of(x, y):
                for number in itertools.compress(found, kind.written(self._inventory, sites) == y):
                    self._edited[number][1].append(self._kinds.setdefault(kind, len(self._kinds)))

    def __call__(self, forms: Sequence[Word], targets: Sequence[Word]) -> float:
        if len(self._numbers) > _MOST_REMEMBERED:
            self._forget()
        words = list(map(self._sites, forms, targets))
        if new := len(self._numbers) - len(self._table):
            rows = list(itertools.islice(reversed(self._numbers), new))[::-1]
            self._table = np.concatenate([self._table, np.array(rows)])
        numbers = np.sort(np.fromiter(frozenset[int]().union(*words), np.intp))
        differs = self._table[numbers, _FOCUS] != self._table[numbers, _OUTCOME]
        edited = numbers[differs].tolist()
        self._describe([number for number in edited if number not in self._edited])
        sites = self._table[np.concatenate([numbers[differs], numbers[~differs]])]
        return self._cover(sites, edited)

    def _cover(self, sites: Ints, edited: list[int]) -> float:
        """Take the rule that saves most, until none does. What a change saves can only fall as
        others take its sites, so it is rescored only when it comes first."""
        made: dict[int, int] = {}
        for site, own in enumerate(edited):
            for number in self._edited[own][1]:
                made[number] = made.get(number, 0) | 1 << site
        contexts = _Contexts(
            sites, self._classes, self._prices, [self._edited[n][0] for n in edited]
        )
        kinds, size = list(self._kinds), len(edited)
        left, total = (1 << size) - 1, float(_EXCEPTION * size)
        price = {n: kinds[n].cost() for n in made}
        alike: dict[int, list[int]] = {}
        for n in sorted(made, key=lambda n: (price[n], n)):
            alike.setdefault(made[n], []).append(n)
        tried = (n for numbers in alike.values() for n in numbers[:_ALIKE])
        queue = sorted((price[n] - _EXCEPTION * made[n].bit_count(), n, 0, 0) for n in tried)
        while queue and queue[0][0] < 0:
            loss, n, scored, held = heapq.heappop(queue)
            if (good := made[n] & left) and good == scored:
                left, total = left & ~held, total + loss
                heapq.heappush(queue, (loss, n, 0, 0))
            elif (bound := price[n] - _EXCEPTION * good.bit_count()) > loss:
                heapq.heappush(queue, (bound, n, 0, 0))
            else:
                changed = kinds[n].written(self._inventory, sites) != sites[:, _FOCUS]
                bad = _bits(changed) >> size << size
                key = (n, contexts.counterexamples(good, bad), *(edited[s] for s in _members(good)))
                # Most lexicons share most of their edits with one that was tried before.
                known = self._contexts.get(key)
                found = known and contexts.scored(known.conditions, good, bad)
                if not known or not found or found.saved != known.saved:
                    found = self._contexts[key] = contexts.best(good, bad)
                heapq.heappush(queue, (price[n] - found.saved, n, good, found.held))
        return total
