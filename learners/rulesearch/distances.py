"""Edit distances between many words and their targets at once.

For a long target, a row of the table keeps only a band around the diagonal, so that
time and memory grow with the length and not with its square. The distance is exact if a best
alignment stays in the band, and otherwise that of the best one which does.
"""

from collections import deque
from collections.abc import Iterator, Sequence

import numpy as np

from ...specs.words import Word
from . import costs, effort
from .inventory import Ints, Inventory

BAND = 80
"""A target of up to so many segments has its whole table."""
UNREACHABLE = 10**8
_SHORT = 31
"""Words up to this length are padded to the longest of them."""


def batches(words: Sequence[Word], targets: Sequence[Word]) -> list[Ints]:
    """The indices of pairs of like length, so that one long word does not pad all the others."""
    lengths = np.maximum(*(np.fromiter(map(len, side), np.intp) for side in (words, targets)))
    doublings = np.frexp(lengths.clip(_SHORT))[1]
    return [np.flatnonzero(doublings == size) for size in np.unique(doublings)]


def _shifted(rows: Ints, columns: Ints) -> Ints:
    """Select cells of each row. A column past the row's end is reached by insertions."""
    inside = columns.clip(0, rows.shape[1] - 1)
    cells = np.take_along_axis(rows, inside, 1)
    cells += costs.INSERTION * (columns - inside)
    cells[columns < 0] = UNREACHABLE
    return cells


class Table:
    """Pairs as padded rows of numbers, and the distances between their prefixes."""

    def __init__(
        self, inventory: Inventory, words: list[Word], targets: list[Word], *, keep: bool = True
    ) -> None:
        """Unless all rows are to be kept, it has only the last, and gives only `distances`."""
        self._inventory = inventory
        self.words, self.lengths = inventory.padded(words)
        self.goals, self.sizes = inventory.padded(targets)
        self.is_banded = self.goals.shape[1] > BAND
        self.columns = np.arange(min(self.goals.shape[1], BAND) + 1, dtype=np.int32)
        inventory.effort.count(effort.PAD, int(self.lengths.sum() + self.sizes.sum()))
        self.cells = np.stack(deque(self._rows(), None if keep else 1), 1)

    def offsets(self, pairs: Ints, indices: Ints | int) -> Ints:
        """How much of its target lies before the band, at a position in each of some words."""
        if not self.is_banded:
            return np.zeros(len(pairs), np.int32)
        lengths, sizes = self.lengths[pairs], self.sizes[pairs]
        diagonal = np.minimum(indices, lengths) * sizes // lengths.clip(1)
        return (diagonal - BAND // 2).clip(0, (sizes - BAND).clip(0)).astype(np.int32)

    def goals_from(self, pairs: Ints, offsets: Ints) -> Ints:
        """The segments of the targets within the band."""
        if not self.is_banded:
            return self.goals[pairs]
        return self.goals[pairs[:, None], offsets[:, None] + self.columns[:-1]]

    def _rows(self) -> Iterator[Ints]:
        """Yield, for each position in the words, the distances to the prefixes of their targets."""
        inventory, pairs = self._inventory, np.arange(len(self.words))
        ramp = costs.INSERTION * self.columns
        above, goals = np.broadcast_to(ramp, (len(pairs), len(ramp))), self.goals
        yield above
        offsets = self.offsets(pairs, 0)
        for column, segments in enumerate(self.words.T, 1):
            if self.is_banded:
                inventory.effort.check()
                earlier, offsets = offsets, self.offsets(pairs, column)
                above = _shifted(above, (offsets - earlier)[:, None] + self.columns)
                goals = self.goals_from(pairs, offsets)
                inventory.effort.count(effort.FILL_ROW, 2 * above.size)
            row = above + inventory.deletion[segments][:, None]
            paired = above[:, :-1] + inventory.substitution[segments[:, None], goals]
            np.minimum(row[:, 1:], paired, out=row[:, 1:])
            above = np.minimum.accumulate(row - ramp, axis=1) + ramp
            inventory.effort.count(effort.FILL_ROW, above.size)
            yield above

    def distances(self) -> Ints:
        """Return the edit distance from each whole word to its target."""
        last, pairs = self.cells[:, -1], np.arange(len(self.words))
        return _shifted(last, (self.sizes - self.offsets(pairs, self.lengths))[:, None])[:, 0]

    def at(self, pairs: Ints, indices: Ints, prefixes: Ints) -> Ints:
        """The distance from each word up to a position, to a prefix of its target."""
        if not self.is_banded:
            return self.cells[pairs, indices, prefixes]
        return self.at_each(pairs, indices, prefixes[:, None])[:, 0]

    def at_each(self, pairs: Ints, indices: Ints, prefixes: Ints) -> Ints:
        """The same for a row of prefixes at each position."""
        columns = prefixes - self.offsets(pairs, indices)[:, None]
        return _shifted(self.cells[pairs, indices], columns)


def corrections(inventory: Inventory, words: Sequence[Word], targets: Sequence[Word]) -> list[int]:
    """What it costs to correct each word to its target."""
    found = np.zeros(len(words), np.intp)
    for pairs in batches(words, targets):
        sides = ([side[n] for n in pairs.tolist()] for side in (words, targets))
        found[pairs] = Table(inventory, *sides, keep=False).distances()
    return (found + costs.WORD * (found > 0)).tolist()
