"""The context of one estimated rule. Sets of sites, and of conditions, are the bits of integers."""

import functools
import math
import operator
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import DTypeLike

from ..rulesearch.classes import bits_of
from ..rulesearch.inventory import Ints

EXCEPTION = 22
"""An edit that no rule makes. It is counted once for each context, however many words have that,
and costs a little less than the rule that would have to be written for it alone."""
_SEEDS = 2
"""If no one rule makes all edits of a kind, so many examples are generalized."""
_PATIENCE = 10
"""After so many examples that do not fit, the less alike ones are not tried."""
_CAUTION = 8
"""A context grows past a counterexample only for so many more examples."""


def _array(bits: int, kind: DTypeLike) -> np.ndarray:
    return np.frombuffer(bits.to_bytes(8 * -(-bits.bit_length() // 64), "little"), kind)


def members(bits: int) -> Iterator[int]:
    while bits:
        yield (top := bits.bit_length() - 1)
        bits ^= 1 << top


class Context(NamedTuple):
    saved: float
    held: int
    """The good sites that meet the conditions."""
    conditions: int


class Lattice:
    """The classes that a condition can name, and what several of them have in common."""

    def __init__(self, table: np.ndarray) -> None:
        self.members = table
        self.common = functools.cache(lambda bits: table[list(members(bits))].all(0))


class Contexts:
    """Finds the contexts of rules. A condition is one class in one column."""

    def __init__(
        self, sites: Ints, classes: Lattice, condition_costs: np.ndarray, facts: list[int]
    ) -> None:
        """`facts` are the conditions that each edited site meets. Those sites come first."""
        self._classes, self._condition_costs, self._facts = classes, condition_costs, facts
        self._columns = np.pad(sites.T, ((0, 0), (0, -len(sites) % 64))).copy(order="C")
        self.size = len(sites)
        self._width, self._known = len(classes.members), dict[int, int]()

    @functools.cached_property
    def _failing(self) -> np.ndarray:
        """For each condition, the sites that do not meet it."""
        found = (self._classes.members.take(column, 1) for column in self._columns)
        return ~np.concatenate([np.packbits(met, 1, "little") for met in found]).view("<u8")

    def _meeting(self, conditions: int, sites: int) -> int:
        known = self._known
        while conditions and sites:
            shift = (conditions.bit_length() - 1) // self._width * self._width
            part = conditions >> shift << shift
            if (met := known.get(part)) is None:
                column = self._columns[shift // self._width]
                met = known[part] = bits_of(self._classes.common(part >> shift).take(column))
            conditions, sites = conditions ^ part, sites & met
        return sites

    def scored(self, conditions: int, good: int, bad: int) -> Context:
        held, harm = self._meeting(conditions, good), self._meeting(conditions, bad).bit_count()
        paid = float(sum(self._condition_costs[condition] for condition in members(conditions)))
        return Context(EXCEPTION * (held.bit_count() - harm) - paid, held, conditions)

    def _simplified(self, conditions: int, good: int, bad: int) -> Context:
        """The cheapest few of some conditions that keep out as many bad sites as all of them."""
        options = np.flatnonzero(np.unpackbits(_array(conditions, np.uint8), bitorder="little"))
        failing, condition_costs = self._failing[options], self._condition_costs[options]
        chosen, wrong = [], bad
        while wrong and len(options):
            words = _array(wrong, "<u8")
            excluded = np.bitwise_count(failing[:, : len(words)] & words).sum(1)
            if not excluded[best := (excluded / condition_costs).argmax()]:
                break
            chosen.append(1 << int(options[best]))
            wrong = self._meeting(chosen[-1], wrong)
        needed = sum(chosen)
        for condition in chosen[:-1]:
            if self._meeting(needed ^ condition, bad) == wrong:
                needed ^= condition
        return self.scored(needed, good, bad)

    def _generalized(self, seed: int, good: int, bad: int) -> int:
        """Generalize one example with the others, the most similar first, while that saves cost."""
        facts, shared, held, score = self._facts, self._facts[seed], 1 << seed, 0
        patience = _PATIENCE
        for site in sorted(members(good), key=lambda n: -(facts[n] & facts[seed]).bit_count()):
            if not held >> site & 1:
                met = self._meeting(wider := shared & facts[site], good | bad)
                if (gain := (met & good).bit_count() - _CAUTION * (met & bad).bit_count()) > score:
                    shared, held, score = wider, met, gain
                elif not (patience := patience - 1):
                    break
        return shared

    def _shared(self, good: int) -> int:
        return functools.reduce(operator.and_, map(self._facts.__getitem__, members(good)))

    def counterexamples(self, good: int, bad: int) -> int:
        return self._meeting(self._shared(good), bad).bit_count()

    def chosen(self, options: Sequence[Context], good: int) -> Context:
        def loss(context: Context) -> float:
            """The sites that it leaves would not be exceptions, but get another rule."""
            held, rest = context.held.bit_count(), (good & ~context.held).bit_count()
            return EXCEPTION * (held + min(rest, math.log2(1 + rest))) - context.saved

        return min((c for c in options if c.saved > EXCEPTION), key=loss, default=options[0])

    def best(self, good: int, bad: int) -> Context:
        shared = self._shared(good)
        found = [self._simplified(shared, good, bad)]
        left = good if self._meeting(shared, bad) else 0
        while left & (left - 1) and len(found) <= _SEEDS:
            seed = left.bit_length() - 1
            found.append(self._simplified(self._generalized(seed, good, bad), good, bad))
            left &= ~(found[-1].held | 1 << seed)
        return self.chosen(found, good)
