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

from ...specs.notation.positions import ROLES
from ...specs.words import Word
from . import costs, effort
from .distances import UNREACHABLE, Table, batches
from .inventory import AFTER, BEFORE, BEYOND, EDGE, OTHER, SYLLABLE_POSITIONS, Ints, Inventory

_MOST_VIEWS = 100
"""The surroundings that are kept. Each segment of the sample is tried on a tier and off it."""


def _joined(tables: Sequence[Ints], filler: int) -> Ints:
    """Stack tables of different widths into one."""
    if len(tables) == 1:
        return tables[0]
    width = max(table.shape[1] for table in tables)
    padded = (np.pad(t, ((0, 0), (0, width - t.shape[1])), constant_values=filler) for t in tables)
    return np.concatenate(list(padded))


class Edits(NamedTuple):
    """What one best alignment of each wrong word does, with segments as numbers."""

    substitutions: Counter[tuple[int, int]]
    insertions: Counter[int]
    mergers: Counter[tuple[int, int, int]]
    deletions: int
    swaps: int


class Later(NamedTuple):
    """The rules that come after an index in the grammar."""

    savings: Callable[[list[Word], list[int]], list[int]]
    """What it saves in the end if these forms replace the words with these numbers."""
    most: int
    """For how many sites of one change it is worth asking that."""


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
        self.outcome = self.ids.copy()
        """What each segment is on the surface; `BEYOND` if it is deleted."""
        self._inserted: list[np.ndarray] = [np.zeros((2, 0), np.intp)]
        inventory.effort.count(effort.LIST_SITES, len(self.ids))
        self._tabulate(np.flatnonzero(unequal), targets)
        self.sounds = np.flatnonzero(inside & ~inventory.is_boundary[self.ids])
        self.surroundings: dict[Hashable, tuple[Ints, Ints, dict[int, Ints]]] = {}
        self._saved: dict[bytes, np.ndarray] = {}
        self._neighbours: dict[bytes, tuple[Ints, Ints]] = {}

    def _tabulate(self, wrong: Ints, targets: Sequence[Word]) -> None:
        groups = batches(*([side[n] for n in wrong.tolist()] for side in (self._forms, targets)))
        parts = [self._rows(wrong[group], targets) for group in groups]
        parts = parts or [self._rows(wrong, targets)]
        positions, offsets, before, after, goals, distances = zip(*parts, strict=True)
        self._before, self._after = _joined(before, UNREACHABLE), _joined(after, UNREACHABLE)
        self._goals, self._distance = _joined(goals, EDGE), np.concatenate(distances)
        self._offsets = np.concatenate(offsets)
        self._is_banded = bool(self._offsets.any())
        self._row = np.full(len(self.ids), -1)
        self._row[np.concatenate(positions)] = np.arange(len(self._offsets))

    def _rows(self, numbers: Ints, targets: Sequence[Word]) -> tuple[Ints, ...]:
        """Align some words of similar length. Returns arrays with an entry for each position in
        them: the position; how much of the target lies before its row; the distances before it and
        after it; the target's segments; and the distance of the whole word."""
        sides = [[side[n] for n in numbers.tolist()] for side in (self._forms, targets)]
        table = Table(self.inventory, *sides)
        mirrored = Table(self.inventory, *([word[::-1] for word in side] for side in sides))
        lengths, sizes, starts = table.lengths, table.sizes, self._starts[numbers]
        self._align(table, starts)
        owner, column = np.nonzero(np.arange(table.words.shape[1] + 1) <= lengths[:, None])
        offsets = table.offsets(owner, column)
        rest = (sizes[owner] - offsets).astype(np.int32)[:, None] - table.columns
        self.inventory.effort.count(effort.WEIGH_SITES, 2 * rest.size)
        after = mirrored.at_each(owner, lengths[owner] - column, rest)
        goals = table.goals_from(owner, offsets).astype(np.int16)
        whole = table.at(np.arange(len(numbers)), lengths, sizes)[owner]
        return starts[owner] + column, offsets, table.cells[owner, column], after, goals, whole

    def _align(self, table: Table, starts: Ints) -> None:
        """Trace one best alignment of all its words at once."""
        inventory, rows, i, j = self.inventory, np.arange(len(starts)), table.lengths, table.sizes
        words, goals = (np.pad(side, ((0, 0), (1, 0))) for side in (table.words, table.goals))
        while (going := (i > 0) | (j > 0)).any():
            rows, i, j = rows[going], i[going], j[going]
            inventory.effort.check()
            inventory.effort.count(effort.TRACE_ROW, len(rows) * (1 + table.is_banded))
            x, y, here = words[rows, i], goals[rows, j], table.at(rows, i, j)
            diagonal = table.at(rows, i - 1, j - 1) + inventory.substitution[x, y]
            paired = (i > 0) & (j > 0) & (diagonal == here)
            deleted = ~paired & (i > 0) & (table.at(rows, i - 1, j) + inventory.deletion[x] == here)
            inserted = ~(deleted | paired)
            at = starts[rows] + i - 1
            self.outcome[at[paired]] = y[paired]
            self.outcome[at[deleted & ~inventory.is_boundary[x]]] = BEYOND
            self._inserted.append(np.stack([at[inserted] + 1, y[inserted]]))
            i, j = i - ~inserted, j - ~deleted

    def edits(self, words: np.ndarray) -> Edits:
        """Return the edits in some of the words."""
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
            columns = (side[pairs].tolist() for side in (ids[first], ids[second], outcome[kept]))
            mergers.update(zip(*columns, strict=True))
        moved = np.isin(gaps[1], ids[changed[gone]]).sum()
        moved += (outcome[kept] == ids[after[kept]]).sum()
        substitutions = Counter(zip(ids[kept].tolist(), outcome[kept].tolist(), strict=True))
        insertions = Counter(gaps[1][wanted[gaps[0]]].tolist())
        return Edits(substitutions, insertions, mergers, int(gone.sum()), int(moved))

    @functools.cached_property
    def positions(self) -> dict[str, np.ndarray]:
        """For each role, and for a break before and after, the positions that have it."""
        self.inventory.effort.count(effort.LIST_SITES, len(self.ids))
        rows = map(self.inventory.positions, self._forms)
        codes = np.frombuffer(b"".join([b"\0", *rows]), np.uint8)
        roles, before, after = map(np.array, zip(*SYLLABLE_POSITIONS, strict=True))
        found = {role: roles == role for role in ROLES} | {BEFORE: before, AFTER: after}
        return {name: holds[codes] for name, holds in found.items()}

    def forget_if_full(self) -> None:
        """Bound the memory that surroundings take."""
        if len(self.surroundings) >= _MOST_VIEWS:
            self.surroundings.clear()
            self._neighbours.clear()

    def neighbours(self, skipped: np.ndarray) -> tuple[Ints, Ints]:
        """For each position, the nearest one before it and after it that is not `skipped`."""
        if (key := skipped.tobytes()) not in self._neighbours:
            self.inventory.effort.count(effort.SURROUND, len(self.ids))
            indices, seen = np.arange(len(self.ids)), ~skipped
            before = np.maximum.accumulate(np.where(seen, indices, 0))
            after = np.minimum.accumulate(np.where(seen, indices, indices[-1])[::-1])[::-1]
            self._neighbours[key] = np.append(0, before[:-1]), np.append(after[1:], indices[-1])
        return self._neighbours[key]

    def savings(self, start: Ints, end: Ints, written: Sequence[Ints]) -> np.ndarray:
        """What it saves to put the `written` segments in place of those from start up to end."""
        sites = np.concatenate([[len(written)], start, end, *written])
        if (key := hashlib.sha1(sites.tobytes()).digest()) not in self._saved:
            self._saved[key] = self._savings(start, end, written)
        return self._saved[key]

    def _savings(self, start: Ints, end: Ints, written: Sequence[Ints]) -> np.ndarray:
        if self._later and len(start) <= self._later.most:
            self.inventory.effort.count(effort.FORESEE, len(start))
            return np.array(self._foreseen(self._later, start, end, *written), np.float32)
        inventory, rows = self.inventory, self._row[start]
        lost = np.full(len(start), costs.DELETION if written else costs.INSERTION)
        if len(written) == 1:
            replaced = inventory.substitution[written[0], self.ids[start]]
            lost = np.where(end == start + 1, replaced, lost)
        saved = -(costs.WORD + lost.clip(0, 2 * costs.INSERTION)).astype(np.float32)
        known = rows >= 0
        rows = rows[known]
        row, goals = self._before.take(rows, 0), self._goals.take(rows, 0)
        inventory.effort.count(effort.WEIGH_SITES, row.size * (1 + len(written)))
        for segments in written:
            cells = inventory.size * segments[known, None] + goals
            paired = row[:, :-1] + inventory.substitution.take(cells)
            row = row + costs.DELETION
            np.minimum(row[:, 1:], paired, out=row[:, 1:])
        after = self._after_from(rows, self._row[end[known]])
        old, new = self._distance[rows], (row + after).min(1, initial=UNREACHABLE)
        nearer = self._credited(old - new, start[known], end[known], [w[known] for w in written])
        saved[known] = nearer + costs.WORD * ((old > 0).astype(int) - (new > 0))
        return np.where(self._open[start], saved, saved.clip(max=0))

    def _after_from(self, starts: Ints, ends: Ints) -> Ints:
        """The distances after the rows `ends`, in the columns of the rows `starts`."""
        after = self._after.take(ends, 0)
        if not self._is_banded:
            return after
        self.inventory.effort.count(effort.WEIGH_SITES, 2 * after.size)
        columns = np.arange(after.shape[1]) - (self._offsets[ends] - self._offsets[starts])[:, None]
        inside = columns.clip(0, after.shape[1] - 1)
        return np.take_along_axis(after, inside, 1) + costs.INSERTION * abs(columns - inside)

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
        edit_costs, own, outcome = self.inventory.substitution, self.ids[start], self.outcome[start]
        if not written:
            return np.where(nearer >= costs.DELETION, nearer, -costs.DELETION)
        if len(written) == 2 or not (end > start).any():
            return np.where(nearer >= costs.INSERTION, nearer, np.minimum(nearer, -costs.DELETION))
        # Of two vowels that merge, either may be the one that stays.
        last, vowel = self.ids[end - 1], self.inventory.is_vowel
        whole = edit_costs[np.where(vowel[own] & vowel[last], last, own), written[0]]
        whole = np.minimum(whole, edit_costs[own, written[0]])
        whole += costs.DELETION * (end > start + 1)
        # A step towards the surface segment counts too. Any other loses what the segment told.
        aligned = edit_costs[own, outcome] - edit_costs[written[0], outcome]
        towards = (aligned > 0) & (outcome > OTHER) & (end == start + 1)
        lost = np.minimum(nearer, np.where(towards, aligned, -costs.SUBSTITUTION))
        return np.where(nearer >= whole, nearer, lost)

    def context(self, first: Ints, step: Ints, depth: int, surface: bool) -> list[Ints]:
        """The segments at `first` and onwards, as they are or as they will be on the surface."""
        columns, past = [], np.zeros(len(first), bool)
        for _ in range(depth):
            ids = self.ids[first]
            if surface:
                ids = np.where(self.outcome[first] == BEYOND, ids, self.outcome[first])
            columns.append(np.where(past, BEYOND, ids))
            past, first = past | (self.ids[first] == EDGE), step[first]
        return columns
