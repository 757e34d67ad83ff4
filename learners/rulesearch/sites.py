"""Every position in every word, and what a change there would save.

The saving is that in edit distance to the surface form, read off the tables of distances before
and after the position. It therefore holds for all alignments at once.
"""

import functools
import hashlib
from collections import Counter
from collections.abc import Callable, Hashable, Sequence
from typing import NamedTuple

import numpy as np

from ...specs.rules.seats import ROLES
from ...specs.words import Word
from . import costs
from .inventory import BEYOND, EDGE, FAR, OTHER, SEATS, Ints, Inventory
from .slots import AFTER, BEFORE


class Edits(NamedTuple):
    """What one best alignment of each wrong word does, with segments as numbers."""

    substitutions: Counter[tuple[int, int]]
    deletions: Counter[int]
    insertions: Counter[int]
    mergers: Counter[tuple[int, int, int]]
    swaps: int


class Later(NamedTuple):
    """The rules that come after a place in the grammar."""

    savings: Callable[[list[Word], list[int]], list[int]]
    """What it saves in the end if these forms replace the words with these numbers."""
    most: int
    """For how many sites of one change there is time to ask that."""


class Sites:
    """Each word is followed by an edge, whose position is also the gap at the word's end.

    Only the words that are still `open` can gain: the others come right by later rules.
    """

    def __init__(
        self,
        inventory: Inventory,
        forms: Sequence[Word],
        targets: Sequence[Word],
        open: np.ndarray,
        later: Later | None = None,
    ) -> None:
        self.inventory, self._forms, self._later = inventory, forms, later
        flat, lengths = inventory.encoded(forms)
        self.word = np.concatenate([[0], np.repeat(np.arange(len(forms)), lengths + 1)])
        ends = np.cumsum(lengths + 1)
        self.ids = np.zeros(len(self.word), np.intp)
        inside = np.ones(len(self.word), bool)
        inside[0] = inside[ends] = False
        self.ids[inside] = flat
        self._open, self._starts = open[self.word], ends - lengths
        unequal = np.array([form != target for form, target in zip(forms, targets, strict=True)])
        self._tabulate(np.flatnonzero(unequal), forms, targets, ends - lengths)
        self.sounds = np.flatnonzero(inside & ~inventory.is_boundary[self.ids])
        self.surroundings: dict[Hashable, tuple[Ints, Ints, dict[int, Ints]]] = {}
        self._saved: dict[bytes, np.ndarray] = {}
        self._neighbours: dict[bytes, tuple[Ints, Ints]] = {}

    def _tabulate(
        self, wrong: Ints, forms: Sequence[Word], targets: Sequence[Word], starts: Ints
    ) -> None:
        inventory = self.inventory
        pairs = [(forms[n], targets[n]) for n in wrong.tolist()]
        words, lengths = inventory.padded([form for form, _ in pairs])
        goals, sizes = inventory.padded([target for _, target in pairs])
        before = np.stack(inventory.forwards(words, goals), 1)
        mirrored = (inventory.padded([pair[side][::-1] for pair in pairs])[0] for side in (0, 1))
        after = np.stack(inventory.forwards(*mirrored), 1)
        owner, place = np.nonzero(np.arange(words.shape[1] + 1) <= lengths[:, None])
        rest = sizes[owner, None] - np.arange(goals.shape[1] + 1)
        self._before = before[owner, place]
        tails = after[owner, lengths[owner] - place]
        self._after = np.where(rest >= 0, np.take_along_axis(tails, rest.clip(0), 1), FAR).astype(
            np.int16
        )
        self._goals = goals[owner].astype(np.int16)
        self._distance = before[np.arange(len(pairs)), lengths, sizes][owner]
        self._row = np.full(len(self.ids), -1)
        self._positions = starts[wrong][owner] + place
        self._row[self._positions] = np.arange(len(owner))
        self._align(before, words, goals, lengths, sizes, starts[wrong])

    def _align(self, table: Ints, words: Ints, goals: Ints, i: Ints, j: Ints, starts: Ints) -> None:
        """Trace one best alignment of all wrong words at once."""
        inventory, rows = self.inventory, np.arange(len(words))
        self.outcome = self.ids.copy()
        """What each segment is on the surface; `BEYOND` if it is deleted."""
        self._inserted: list[np.ndarray] = [np.zeros((2, 0), np.intp)]
        words, goals = (np.pad(side, ((0, 0), (1, 0))) for side in (words, goals))
        while (going := (i > 0) | (j > 0)).any():
            rows, i, j = rows[going], i[going], j[going]
            x, y, here = words[rows, i], goals[rows, j], table[rows, i, j]
            deleted = (i > 0) & (table[rows, i - 1, j] + inventory.deletion[x] == here)
            paired = (
                (i > 0)
                & (j > 0)
                & (table[rows, i - 1, j - 1] + inventory.substitution[x, y] == here)
            )
            deleted &= ~paired
            inserted = ~(deleted | paired)
            at = starts[rows] + i - 1
            self.outcome[at[paired]] = y[paired]
            self.outcome[at[deleted & ~inventory.is_boundary[x]]] = BEYOND
            self._inserted.append(np.stack([at[inserted] + 1, y[inserted]]))
            i, j = i - ~inserted, j - ~deleted

    def edits(self, words: np.ndarray) -> Edits:
        """Those in some of the words."""
        ids, outcome, wanted = self.ids, self.outcome, words[self.word]
        changed = np.flatnonzero((ids != outcome) & wanted & (ids > OTHER))
        gone = outcome[changed] == BEYOND
        self.altered = changed[~gone]
        """The positions of the substitutions."""
        kept, gaps = changed[~gone], np.concatenate(self._inserted, 1)
        before, after = self.neighbours(self.inventory.is_boundary[ids])
        mergers = Counter[tuple[int, int, int]]()
        for first, second in ((kept, after[kept]), (before[kept], kept)):
            pairs = (outcome[first] == BEYOND) | (outcome[second] == BEYOND)
            mergers.update(
                zip(
                    *(a[pairs].tolist() for a in (ids[first], ids[second], outcome[kept])),
                    strict=True,
                )
            )
        moved = (
            np.isin(gaps[1], ids[changed[gone]]).sum() + (outcome[kept] == ids[after[kept]]).sum()
        )
        return Edits(
            Counter(zip(ids[kept].tolist(), outcome[kept].tolist(), strict=True)),
            Counter(ids[changed[gone]].tolist()),
            Counter(gaps[1][wanted[gaps[0]]].tolist()),
            mergers,
            int(moved),
        )

    @functools.cached_property
    def seats(self) -> dict[str, np.ndarray]:
        """For each role, and for a break before and after, the positions that have it."""
        codes = np.frombuffer(b"\0" + b"".join(map(self.inventory.seats, self._forms)), np.uint8)
        roles, before, after = map(np.array, zip(*SEATS, strict=True))
        found = {role: roles == role for role in ROLES} | {BEFORE: before, AFTER: after}
        return {name: holds[codes] for name, holds in found.items()}

    def neighbours(self, skipped: np.ndarray) -> tuple[Ints, Ints]:
        """For each position, the nearest one before it and after it that is not `skipped`."""
        if (key := skipped.tobytes()) not in self._neighbours:
            places, seen = np.arange(len(self.ids)), ~skipped
            before = np.maximum.accumulate(np.where(seen, places, 0))
            after = np.minimum.accumulate(np.where(seen, places, places[-1])[::-1])[::-1]
            self._neighbours[key] = np.append(0, before[:-1]), np.append(after[1:], places[-1])
        return self._neighbours[key]

    def savings(self, start: Ints, end: Ints, written: Sequence[Ints]) -> np.ndarray:
        """What it saves to put the `written` segments in place of those from start up to end."""
        sites = np.concatenate([[len(written)], start, end, *written])
        if (key := hashlib.sha1(sites.tobytes()).digest()) not in self._saved:
            self._saved[key] = self._savings(start, end, written)
        return self._saved[key]

    def _savings(self, start: Ints, end: Ints, written: Sequence[Ints]) -> np.ndarray:
        if self._later and len(start) <= self._later.most:
            return np.array(self._foreseen(self._later, start, end, *written), np.float32)
        inventory, rows = self.inventory, self._row[start]
        lost = np.full(len(start), costs.DELETION if written else costs.INSERTION)
        if len(written) == 1:
            lost = np.where(
                end == start + 1, inventory.substitution[written[0], self.ids[start]], lost
            )
        saved = -(costs.WORD + lost.clip(0, 2 * costs.INSERTION)).astype(np.float32)
        known = rows >= 0
        rows = rows[known]
        row, goals = self._before.take(rows, 0), self._goals.take(rows, 0)
        for segments in written:
            paired = row[:, :-1] + inventory.substitution.take(
                inventory.size * segments[known, None] + goals
            )
            row = row + np.int16(costs.DELETION)
            np.minimum(row[:, 1:], paired, out=row[:, 1:])
        old, new = (
            self._distance[rows],
            (row + self._after.take(self._row[end[known]], 0)).min(1, initial=FAR),
        )
        nearer = self._credited(old - new, start[known], end[known], [w[known] for w in written])
        saved[known] = nearer + costs.WORD * ((old > 0).astype(int) - (new > 0))
        return np.where(self._open[start], saved, saved.clip(max=0))

    def _foreseen(self, later: Later, *columns: Ints) -> list[int]:
        names, owners = self.inventory.names, self.word[columns[0]].tolist()
        sites = (column.tolist() for column in columns)
        words, offsets = [], self._starts[owners].tolist()
        for n, offset, start, end, *written in zip(owners, offsets, *sites, strict=True):
            form, new = self._forms[n], map(names.__getitem__, written)
            words.append((*form[: start - offset], *new, *form[end - offset :]))
        return later.savings(words, owners)

    def _credited(self, nearer: Ints, start: Ints, end: Ints, written: Sequence[Ints]) -> Ints:
        """Savings that need the word realigned do not add up over its sites, so they count only if
        the change is itself an edit of some best alignment."""
        prices, own, outcome = self.inventory.substitution, self.ids[start], self.outcome[start]
        if not written:
            return np.where(nearer >= costs.DELETION, nearer, -costs.DELETION)
        if len(written) == 2 or not (end > start).any():
            return np.where(nearer >= costs.INSERTION, nearer, np.minimum(nearer, -costs.DELETION))
        # Of two vowels that merge, either may be the one that stays.
        last, vowel = self.ids[end - 1], self.inventory.is_vowel
        whole = prices[np.where(vowel[own] & vowel[last], last, own), written[0]]
        whole = np.minimum(whole, prices[own, written[0]])
        whole += costs.DELETION * (end > start + 1)
        # A step towards the surface segment counts too. Any other loses what the segment told.
        aligned = prices[own, outcome] - prices[written[0], outcome]
        towards = (aligned > 0) & (outcome > OTHER) & (end == start + 1)
        lost = np.minimum(nearer, np.where(towards, aligned, -costs.SUBSTITUTION))
        return np.where(nearer >= whole, nearer, lost)

    def column(self, positions: Ints, past_edge: np.ndarray, surface: bool) -> Ints:
        ids = self.ids[positions]
        if surface:
            ids = np.where(self.outcome[positions] == BEYOND, ids, self.outcome[positions])
        return np.where(past_edge, BEYOND, ids)

    def context(self, first: Ints, step: Ints, depth: int, surface: bool) -> list[Ints]:
        """The segments at `first` and onwards, as they are or as they will be on the surface."""
        columns, past = [], np.zeros(len(first), bool)
        for _ in range(depth):
            columns.append(self.column(first, past, surface))
            past, first = past | (self.ids[first] == EDGE), step[first]
        return columns
