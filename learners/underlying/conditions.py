"""The context of one estimated rule. Sets of sites, and of conditions, are the bits of integers."""

import functools
import math
import operator
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import DTypeLike

from ..rulesearch.inventory import Ints

EXCEPTION = 22
"""An edit that no rule makes. It is counted once for each context, however many words have that,
and costs a little less than the rule that would have to be written for it alone."""
_SEEDS = 2
"""If no one rule makes all edits of a kind, so many examples are generalized."""
_CAUTION = 8
"""A context grows past a counterexample only for so many more examples."""


def bits_of(flags: np.ndarray) -> int:
    return int.from_bytes(np.packbits(flags, bitorder="little"), "little")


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


class Contexts:
    """Finds the contexts of rules. A condition is one class in one column."""

    def __init__(
        self, sites: Ints, classes: np.ndarray, prices: np.ndarray, facts: list[int]
    ) -> None:
        """`facts` are the conditions that each edited site meets. Those sites come first."""
        self._prices, self._facts, self._width = prices, facts, len(classes)
        columns = np.pad(sites.T, ((0, 0), (0, -len(sites) % 64)))
        packed = [np.packbits(classes.take(column, 1), 1, "little") for column in columns]
        self._met = np.concatenate(packed).view("<u8")
        self._known: dict[int, int] = {}
        self._columns = [(1 << self._width) - 1 << n * self._width for n in range(len(columns))]

    def _meeting(self, conditions: int, sites: int) -> int:
        for column in self._columns:
            if part := conditions & column:
                if part not in self._known:
                    met = np.bitwise_and.reduce(self._met[list(members(part))])
                    self._known[part] = int.from_bytes(met, "little")
                sites &= self._known[part]
        return sites

    def scored(self, conditions: int, good: int, bad: int) -> Context:
        held, harm = self._meeting(conditions, good), self._meeting(conditions, bad).bit_count()
        paid = float(sum(self._prices[condition] for condition in members(conditions)))
        return Context(EXCEPTION * (held.bit_count() - harm) - paid, held, conditions)

    def _simplified(self, conditions: int, good: int, bad: int) -> Context:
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
        for site in sorted(members(good), key=lambda n: -(facts[n] & facts[seed]).bit_count()):
            if not held >> site & 1:
                met = self._meeting(wider := shared & facts[site], good | bad)
                if (gain := (met & good).bit_count() - _CAUTION * (met & bad).bit_count()) > score:
                    shared, held, score = wider, met, gain
        return shared

    def _shared(self, good: int) -> int:
        return functools.reduce(operator.and_, map(self._facts.__getitem__, members(good)))

    def counterexamples(self, good: int, bad: int) -> int:
        return self._meeting(self._shared(good), bad).bit_count()

    def best(self, good: int, bad: int) -> Context:
        def loss(context: Context) -> float:
            """The sites that it leaves would not be exceptions, but get another rule."""
            held, rest = context.held.bit_count(), (good & ~context.held).bit_count()
            return EXCEPTION * (held + min(rest, math.log2(1 + rest))) - context.saved

        shared = self._shared(good)
        found = [self._simplified(shared, good, bad)]
        left = good if self._meeting(shared, bad) else 0
        while left & (left - 1) and len(found) <= _SEEDS:
            seed = left.bit_length() - 1
            found.append(self._simplified(self._generalized(seed, good, bad), good, bad))
            left &= ~(found[-1].held | 1 << seed)
        return min(
            (context for context in found if context.saved > EXCEPTION), key=loss, default=found[0]
        )
