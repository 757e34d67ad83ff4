"""How far two weights of a pair may be apart, and still count as one.

Take a pair with n symbols in its input and output together, on a path whose weights add up to w
without their signs. The path has at most n arcs that are not empty, and a final weight.

- OpenFst rounds to a multiple of 1/1024 (its kDelta) at each arc when it determinizes, and may do
  so again when it minimizes, each time by half of that at most. That gives (n + 1)/1024.
- It works out the weight of an arc from 32-bit floats as large as w. An operation on those errs by
  2^-24 of them, and four for each arc give less than n w/4,000,000.
- pynini prints six digits of a weight, which errs by up to 5 millionths. With one more millionth
  for empty arcs and the final weight, that is 24 w/4,000,000.
"""

from functools import cached_property

import numpy as np

from ....specs.machines.arcs import UNIT, ArcTable, Ints, ints, spans
from ....specs.machines.flags import flag_of
from ....specs.machines.paths import Paths
from ....specs.words import Word

STEP = UNIT // 1024
"""The allowance for each symbol of a pair, and once more for its end."""
_PARTS, _PRINTING = 4_000_000, 24
_FAR = 2**60
"""Sums are cut off here, so that they fit 64 bits."""
TOLERANCE_NOTE = (
    "Weights agree up to rounding: within (n + 1)/1024 + (n + 24) w/4,000,000 for a pair of "
    "n symbols that weighs w."
)


def differing_weights(
    left: Paths, right: Paths, word: Word, output: Word
) -> tuple[int, int] | None:
    """The weights of a pair in two machines, if both have it and rounding cannot explain them."""
    one, other, size = left.weight(word, output), right.weight(word, output), len(word + output)
    if one is None or other is None or abs(one - other) <= STEP * (size + 1):
        return None

    def rounded_up(weight: int) -> int:
        return weight + -(-abs(weight) * (size + _PRINTING) // _PARTS)

    at_most = (left if one < other else right).weight(word, output, rounded_up)
    assert at_most is not None, "the machine has the pair"
    return (one, other) if max(one, other) > at_most + STEP * (size + 1) else None


def _least_sums(table: ArcTable, starts: Ints) -> list[int]:
    """For each state, the least sum of weights without their signs on a path from a start."""
    table = table.by_source()
    weights, sums = np.minimum(np.abs(table.arc_weights()), _FAR), np.full(table.states, _FAR)
    sums[starts] = 0
    while len(starts):
        arcs = spans(table.bounds[starts], table.bounds[starts + 1])
        reached, totals = table.targets[arcs], sums[table.sources[arcs]] + weights[arcs]
        starts = np.unique(reached[totals < sums[reached]])
        np.minimum.at(sums, reached, totals)
    return sums.tolist()


class Allowances:
    """The tolerance, shared out among the arcs of a machine without final weights.

    A proof goes arc by arc, and does not know the w of a whole path. In its place it takes the
    least w of any path through the state to which an arc leads, which is `before` plus `after`.
    """

    def __init__(self, table: ArcTable) -> None:
        self._table, self._counts = table, [bool(s) and not flag_of(s) for s in table.names]

    @cached_property
    def before(self) -> list[int]:
        return _least_sums(self._table, ints([0]))

    @cached_property
    def after(self) -> list[int]:
        return _least_sums(self._table.reversed(), self._table.finals)

    def of(self, read: int, written: int, weight: int, target: int) -> int:
        """By how much another machine may be heavier on one arc."""
        each = STEP + (self.before[target] + self.after[target]) // _PARTS
        symbols = self._counts[read] + self._counts[written]
        return symbols * each + abs(weight) * _PRINTING // _PARTS
