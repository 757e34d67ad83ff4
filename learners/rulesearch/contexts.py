"""The focus and context under which a change saves most."""

import functools
import itertools
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from ...specs.rules.steps import MODES
from . import costs
from .changes import Change
from .classes import FREE, Class, Classes
from .drafts import SAME, Draft, blank_cost, blanks, slot_cost
from .inventory import BEYOND, OTHER, Ints, Inventory
from .sites import Sites
from .views import View

_SEEDS = 2
"""How many single examples are generalized, besides narrowing down from all of them."""
_HARDENING = 4
"""Narrowing down starts by forgiving counterexamples, and multiplies their weight by this."""
_GOOD_ENOUGH = 0.75
"""If narrowing down keeps this share of all that a change can save, no example is generalized."""
_TIED = 0.05
"""Runs matter if they hold this share of the sites at which a change helps."""
_TIE = 0.25
"""Below any real difference in cost, so that it only chooses among equals."""
_NEVER = 1e6


class Weights(NamedTuple):
    trust: float
    """Of a correction, beside the cost of a rule."""
    caution: float
    """Of harm, beside help."""

    def of(self, savings: np.ndarray) -> np.ndarray:
        return self.trust * np.where(savings < 0, self.caution * savings, savings)


class Problem(NamedTuple):
    """The sites at which a change would do something."""

    change: Change
    view: View
    slots: tuple[int, ...]
    """Distances from the focus, and then the tests of identity."""
    columns: Ints
    """For each slot, the segment there at each site."""
    savings: np.ndarray
    positions: Ints

    @property
    def promise(self) -> float:
        return float(self.savings.clip(0).sum())

    def matched(self, classes: Classes, conditions: Mapping[int, Class]) -> np.ndarray:
        found = np.ones(len(self.savings), bool)
        for slot, members in conditions.items():
            found &= classes.mask(members)[self.columns[self.slots.index(slot)]]
        return found


def surroundings(
    sites: Sites, classes: Classes, view: View, depth: int, where: str, counts: bool = False
) -> tuple[Ints, Ints, dict[int, Ints]]:
    """For all "segments", those "altered", or all "gaps": the positions, the next ones, and the
    segments at each distance. A change that `counts` syllables sees as many as the `depth`."""
    counts = counts and not view.is_local
    if (view, where, counts) not in sites.surroundings:
        inventory, ids = sites.inventory, sites.ids
        skipped = [view.skipped(inventory, classes, side) for side in (0, 1)]
        before, after = sites.neighbours(skipped[0])[0], sites.neighbours(skipped[1])[1]
        if where == "gaps":
            start = np.flatnonzero(view.boundaries | ~inventory.is_boundary[ids])[1:]
        else:
            start = sites.altered if where == "altered" else sites.sounds
            start = start if view.tier is None else start[~skipped[0][ids[start]]]
        # Beyond the nearest segment of a tier, a context is mostly an accident.
        far = [
            (view.tier is not None or past) and not view.boundaries for past in view.past_consonants
        ]
        depths = [max(1, depth - (side and not counts)) for side in far]
        left = sites.context(before[start], before, depths[0], view.mode == MODES[1])
        right = sites.context(
            after[start - (where == "gaps")], after, depths[1], view.mode == MODES[2]
        )
        columns = (
            {0: ids[start]} | {-n: c for n, c in enumerate(left, 1)} | dict(enumerate(right, 1))
        )
        for slot, (one, other) in SAME.items():
            same = (columns[one] == columns[other]) & inventory.is_sound[columns[one]]
            columns[slot] = np.where(same, OTHER, BEYOND)
        sites.surroundings[view, where, counts] = start, after[start], columns
    return sites.surroundings[view, where, counts]


def hits(sites: Sites, classes: Classes, change: Change, view: View, depth: int) -> int:
    """How many of the alignment's substitutions a change makes. A copy of features counts only if
    it makes them in two ways, since otherwise a fixed value says the same."""
    start, _, columns = surroundings(sites, classes, view, depth, "altered")
    written = change.written(sites.inventory, columns)[0]
    made = written == sites.outcome[start]
    if change.copied:
        kinds = sites.inventory.copy_kinds(change.copied)[columns[change.source][made]]
        if np.count_nonzero(np.bincount(kinds, minlength=1)) < 2:
            return 0
    return int(made.sum())


def pose(
    sites: Sites, classes: Classes, change: Change, view: View, depth: int, weights: Weights
) -> Problem:
    where = "segments" if change.length else "gaps"
    start, after, columns = surroundings(sites, classes, view, depth, where, change == Change())
    written, is_sound = change.written(sites.inventory, columns), sites.inventory.is_sound
    acts = is_sound[columns[1]] if change.length == 2 else np.ones(len(start), bool)
    for segments in written:
        acts &= is_sound[segments]
    acts &= written[0] != columns[0] if change.keeps_length or change.swaps else True
    end = after + 1 if change.length == 2 else start + change.length
    # A gap has no focus, and a focus of two segments is compared only within itself.
    useless = [(0, 100, 101), (), (101, 102)][change.length]
    slots = tuple(slot for slot in columns if slot not in useless)
    savings = sites.savings(start[acts], end[acts], [segments[acts] for segments in written])
    table = np.stack([columns[slot][acts] for slot in slots])
    return Problem(change, view, slots, table, weights.of(savings), start[acts])


def readings(problem: Problem, sites: Sites) -> Iterator[Problem]:
    """In a run of one segment, a deletion or insertion helps at any one place, but not at all of
    them. So it is also read as happening at the first place only, and at the last."""
    yield problem
    if problem.change.length == 2 or problem.change.keeps_length:
        return
    at, helps, ids = problem.positions, problem.savings > 0, sites.ids
    after = sites.neighbours(sites.inventory.is_boundary)[1]  # A run goes on past a boundary.
    tied = helps[:-1] & helps[1:] & (at[1:] <= after[at[:-1]])
    tied &= (ids[at[:-1]] == ids[at[1:]]) | (not problem.change.length)
    if _TIED * helps.sum() < tied.sum():
        for later in (np.append(False, tied), np.append(tied, False)):
            yield problem._replace(savings=np.where(later, -problem.savings, problem.savings))


@functools.cache
def _blanks(
    slots: tuple[int, ...], used: tuple[bool, ...], source: int
) -> tuple[float, np.ndarray]:
    """What a rule's blanks cost, and how much more if each slot is used than if it is not."""

    def cost(filled: set[int]) -> float:
        return sum(blank_cost(slot, source) for slot in blanks(filled))

    now = set(itertools.compress(slots, used))
    return cost(now), np.array([cost(now | {s}) - cost(now - {s}) for s in slots], np.float32)


class _Climb:
    """Gives each slot in turn its best class, given the others."""

    def __init__(self, problem: Problem, classes: Classes, names: list[str]) -> None:
        self._problem, self._classes, self._names = problem, classes, names
        self._size = size = len(names)
        self._cells = problem.columns + size * np.arange(len(problem.slots))[:, None]
        self._prices = np.stack([self._price(slot) for slot in problem.slots])
        change = problem.change
        self._may_list = np.array(
            [s not in SAME and s != (change.source or None) for s in problem.slots]
        )
        self._is_focus = np.array(problem.slots) == 0
        self._list_prices = np.array([slot_cost(slot) for slot in problem.slots])

    def _price(self, slot: int) -> np.ndarray:
        classes, change = self._classes, self._problem.change
        prices = (
            classes.costs
            + slot_cost(slot) * (slot != change.source)
            + _TIE * (classes.shares if slot else 1 - classes.shares)
        )
        if slot in SAME:
            prices[2:], prices[1] = _NEVER, slot_cost(slot) + _TIE
        elif slot == 0 or (slot == 1 and change.length == 2):
            prices[classes.has_edge] = _NEVER
        elif slot == change.source:
            prices[~classes.is_bundle] = _NEVER
        elif len(change.values) == 1:
            prices -= costs.SHARED_VALUE * classes.having[change.values[0]]
        prices[0] = 0
        if slot == 0:
            prices[:2] = costs.ANY_FOCUS, costs.ANY_FOCUS + _TIE
        return prices

    def _class(self, row: int, number: int) -> Class:
        classes = self._classes
        return (classes.in_context if self._problem.slots[row] else classes.in_focus)[number]

    def from_(self, start: Mapping[int, Class], weight: float) -> tuple[float, dict[int, Class]]:
        """`weight` is that of a counterexample at first."""
        problem, classes, rows = self._problem, self._classes, len(self._problem.slots)
        chosen = [start.get(slot, FREE) for slot in problem.slots]
        masks = np.stack([classes.mask(members) for members in chosen])
        paid = np.array(
            [
                classes.cost(c) + p * (c != FREE) + _TIE * (c != FREE)
                for c, p in zip(chosen, self._list_prices, strict=True)
            ]
        )
        paid += costs.ANY_FOCUS * (self._is_focus & (paid == 0))
        failing = ~masks.ravel()[self._cells]
        failures = failing.sum(0, np.int8)
        savings = np.where(problem.savings < 0, weight * problem.savings, problem.savings)
        tried = classes.short  # The many long bundles wait until the short ones have settled.
        while True:
            # A site counts for every slot if it passes all, or for the only one that it fails.
            passing, near = np.flatnonzero(failures == 0), np.flatnonzero(failures == 1)
            cells = [self._cells[:, passing].ravel(), self._cells[failing[:, near].argmax(0), near]]
            counted = [*[savings[passing]] * rows, savings[near]]
            sums = np.bincount(np.concatenate(cells), np.concatenate(counted), rows * self._size)
            sums, total = sums.reshape(rows, -1).astype(np.float32), float(savings[passing].sum())
            scores = sums @ classes.members[:tried].T - self._prices[:, :tried]
            used = tuple(members is not FREE for members in chosen)
            gaps, more = _blanks(problem.slots, used, problem.change.source)
            scores[:, 0] += more
            numbers = scores.argmax(1)
            best = scores[np.arange(rows), numbers]
            listed = (
                (sums[:, OTHER + 1 :] - costs.SEGMENT).clip(0).sum(1) - self._list_prices - _TIE
            )
            listed = np.where(self._may_list & (self._is_focus | (weight == 1)), listed, -_NEVER)
            gains = np.maximum(best, listed) - (total - paid) - more * ~np.array(used)
            if gains[row := int(gains.argmax())] < 0.01:
                if weight == 1 and tried < len(classes.members):
                    tried = len(classes.members)
                    continue
                if weight == 1:
                    return total - paid.sum() - gaps, {
                        s: c for s, c in zip(problem.slots, chosen, strict=True) if c != FREE
                    }
                weight = min(1, weight * _HARDENING)
                savings = np.where(problem.savings < 0, weight * problem.savings, problem.savings)
                continue
            if listed[row] > best[row]:
                masks[row] = (sums[row] > costs.SEGMENT) & (np.arange(self._size) > OTHER)
                chosen[row] = Class(
                    segments=tuple(self._names[n] for n in np.flatnonzero(masks[row]))
                )
                paid[row] = costs.SEGMENT * masks[row].sum() + self._list_prices[row] + _TIE
            else:
                masks[row], paid[row] = (
                    classes.members[numbers[row]] > 0,
                    self._prices[row, numbers[row]],
                )
                chosen[row] = self._class(row, numbers[row])
            now = ~masks[row][problem.columns[row]]
            failures += now
            failures -= failing[row]
            failing[row] = now


def _seeds(problem: Problem, names: list[str]) -> list[dict[int, Class]]:
    """The commonest neighbourhoods in which the change helps."""
    slots = [
        slot
        for slot in (-1, 0, 1)
        if slot in problem.slots and slot != (problem.change.source or None)
    ]
    helped = problem.savings > 0
    around = problem.columns[[problem.slots.index(slot) for slot in slots]][:, helped]
    keys, first, counts = np.unique(len(names) ** np.arange(len(slots)) @ around, True, False, True)
    order = np.argsort(-counts, kind="stable")
    return [
        {
            slot: Class(segments=(names[n],)) if names[n] else Class(edge=n == 0)
            for slot, n in zip(slots, around[:, first[place]].tolist(), strict=True)
        }
        for place in order[:: max(1, len(keys) // _SEEDS)][:_SEEDS]
    ]


def best_drafts(
    problem: Problem, classes: Classes, inventory: Inventory, least: float
) -> list[tuple[float, Draft]]:
    """Rules for a change that may save more than `least`, each with its promise, the best first."""
    change, view, names = problem.change, problem.view, inventory.names
    helps, fixed = problem.promise, costs.RULE + change.cost() + view.cost(classes)
    if not helps or helps - fixed <= least:
        return []
    # The context is sought among the segments that ever change; the focus then among all.
    narrow, start = problem, {}
    if change.length:
        changing = np.bincount(problem.columns[0], problem.savings > 0, len(names)) > 0
        kept = changing[problem.columns[0]]
        narrow = problem._replace(columns=problem.columns[:, kept], savings=problem.savings[kept])
        start = {0: Class(segments=tuple(names[n] for n in np.flatnonzero(changing) if names[n]))}
    climb = _Climb(narrow, classes, names)
    weight = min(1, helps / (1 - float(narrow.savings.clip(max=0).sum())))
    edges = [{slot: Class(segments=(b,))} for slot in (-1, 1) for b in inventory.boundaries]
    found = [climb.from_(seed, weight) for seed in (edges if view.boundaries else [{}])]
    if found[0][0] < _GOOD_ENOUGH * helps and not view.boundaries:
        found += [climb.from_(seed, 1) for seed in _seeds(problem, names)]
    saved, conditions = max(found, key=lambda result: result[0])
    if saved - fixed <= least:
        return []
    if len(narrow.savings) < len(problem.savings):
        focus = {
            s
            for s in start[0].segments
            if classes.mask(conditions.get(0, FREE))[inventory.numbers[s]]
        }
        saved, conditions = _Climb(problem, classes, names).from_(
            conditions | {0: Class(segments=tuple(sorted(focus)))}, 1
        )
    return [(saved - fixed, Draft.of(change, view, conditions))]
