"""The focus and context under which a change saves most."""

import functools
import itertools
import math
from collections.abc import Iterator, Mapping

import numpy as np

from . import costs, effort
from .changes import DraftChange
from .classes import FREE, Class, ClassIndex
from .drafts import Draft
from .inventory import OTHER
from .priors import usual_contexts
from .problems import Problem
from .views import SYLLABLES, TESTS, blanks_cost, slot_cost

_SEEDS = 2
"""How many single examples are generalized, besides narrowing down from all of them."""
_MOST_HARM = 2_000
_HARDENING = 4
"""Narrowing down starts by forgiving counterexamples, and multiplies their weight by this."""
_GOOD_ENOUGH = 0.75
"""If narrowing down keeps this share of all that a change can save, no example is generalized."""
_NEVER, _ROUNDING = 1e6, 1e-6


@functools.cache
def _blanks(
    slots: tuple[int, ...], used: tuple[bool, ...], source: int
) -> tuple[float, np.ndarray, np.ndarray]:
    """What a rule's blanks cost; how much more if each slot is used than if it is not; and the same
    for the slots that are not used."""
    now, cost = set(itertools.compress(slots, used)), functools.partial(blanks_cost, source=source)
    more = np.array([cost(now | {s}) - cost(now - {s}) for s in slots], np.float32)
    return cost(now), more, more * ~np.array(used)


@functools.lru_cache(512)
def _class_costs(
    classes: ClassIndex, slot: int, change: DraftChange, of_syllables: bool
) -> np.ndarray:
    """What each class costs in a slot."""
    class_costs = classes.costs + slot_cost(slot) * (slot != change.source)
    class_costs = class_costs + costs.TIE * (1 - classes.shares if slot else classes.shares)
    if slot in TESTS:
        class_costs[2:], class_costs[1] = _NEVER, slot_cost(slot) + costs.TIE
    elif slot == 0 or (slot == 1 and change.length == 2):
        class_costs[classes.has_edge] = _NEVER
    elif slot == change.source:
        class_costs[~classes.is_bundle] = _NEVER
    elif len(change.values) == 1:
        class_costs -= costs.SHARED_VALUE * classes.having(change.values[0])
    if of_syllables:
        class_costs[classes.lists] = _NEVER
    class_costs[0] = 0
    if slot == 0:
        class_costs[:2] = costs.ANY_FOCUS, costs.ANY_FOCUS + costs.TIE
    return class_costs


class _Climb:
    """Gives each slot in turn its best class, given the others."""

    def __init__(self, problem: Problem, classes: ClassIndex, natural: bool) -> None:
        self._problem, self._classes, self._names = problem, classes, classes.inventory.names
        slots, change, size = problem.slots, problem.change, len(self._names)
        # A cell is a slot with a segment in it, at a site that helps or at one that harms.
        self._shape, harms = (2, len(slots), size), (problem.savings < 0) * (len(slots) * size)
        self._cells = np.add(problem.columns.T, size * np.arange(len(slots)), order="C")
        self._cells += harms[:, None]
        self._effort = classes.inventory.effort
        self._effort.count(effort.START_CLIMB, self._cells.size)
        syllabic = problem.view.unit == SYLLABLES
        bare = DraftChange(change.length, values=change.values, source=change.source)
        self._class_costs = np.stack([_class_costs(classes, s, bare, syllabic) for s in slots])
        may_list = [s not in TESTS and s != (change.source or None) and not syllabic for s in slots]
        self._is_focus = np.array(slots) == 0
        self._list_costs = np.array([slot_cost(slot) for slot in slots])
        # While counterexamples are forgiven, only the focus may be a list.
        allowed = np.array([self._is_focus & may_list, may_list]) & (not natural)
        self._lists = np.where(allowed, self._list_costs + costs.TIE, _NEVER).astype(np.float32)
        self._is_segment = (np.arange(size) > OTHER).astype(np.float32)

    def _sums(self, failed: np.ndarray) -> np.ndarray:
        """For each cell, the savings of the sites that pass all slots, or all but the cell's.
        `failed` has a bit for each slot that a site fails."""
        savings, rows = self._problem.savings, self._shape[1]
        near = (failed & (failed - 1) == 0).nonzero()[0]
        alone = failed[near] != 0
        passing, near = near[~alone], near[alone]
        failed_slots = np.bitwise_count(failed[near] - 1)
        cells = self._cells.take(passing, 0).ravel(), self._cells[near, failed_slots]
        self._effort.count(effort.SUM_SAVINGS, len(failed) + len(cells[0]))
        counted = savings[passing].repeat(rows), savings[near]
        sums = np.bincount(np.concatenate(cells), np.concatenate(counted), math.prod(self._shape))
        return sums.reshape(self._shape).astype(np.float32)

    def starting_at(
        self, start: Mapping[int, Class], weight: float
    ) -> tuple[float, dict[int, Class]]:
        """`weight` is that of a counterexample at first."""
        problem, classes, rows = self._problem, self._classes, np.arange(self._shape[1])
        chosen = [start.get(slot, FREE) for slot in problem.slots]
        masks = np.stack([classes.mask(members) for members in chosen])
        paid = np.array([classes.cost(c) for c in chosen]) + self._list_costs + costs.TIE
        paid[[c == FREE for c in chosen]] = 0
        paid += costs.ANY_FOCUS * (self._is_focus & (paid == 0))
        failed = np.zeros(len(problem.savings), np.int32)
        for row in (n for n, members in enumerate(chosen) if members != FREE):
            failed |= (~masks[row] * np.int32(1 << row)).take(problem.columns[row])
        tried = classes.short  # The many long bundles wait until the short ones have settled.
        while True:
            self._effort.check()
            (helps, harms), used = self._sums(failed), tuple(c is not FREE for c in chosen)
            gaps, more, base = _blanks(problem.slots, used, problem.change.source)
            base = paid - base
            while True:
                sums = helps + weight * harms
                total = float(sums[0] @ masks[0])
                listed = np.maximum(sums - costs.SEGMENT, 0) @ self._is_segment
                listed -= self._lists[int(weight == 1)]
                scores = sums @ classes.by_segment[:, :tried]
                self._effort.count(effort.SCORE_CLASSES, sums.size * tried // 100)
                scores -= self._class_costs[:, :tried]
                scores[:, 0] += more
                best = scores[rows, numbers := scores.argmax(1)]
                gains = np.maximum(best, listed) + base
                if gains[row := int(gains.argmax())] - total >= 0.01 + _ROUNDING * abs(total):
                    break
                if weight == 1 and tried == len(classes.members):
                    found = zip(problem.slots, chosen, strict=True)
                    return total - paid.sum() - gaps, {s: c for s, c in found if c != FREE}
                tried = len(classes.members) if weight == 1 else tried
                weight = min(1, weight * _HARDENING)
            if listed[row] > best[row]:
                masks[row] = sums[row] > costs.SEGMENT
                masks[row, : OTHER + 1] = False
                chosen[row] = Class(segments=tuple(itertools.compress(self._names, masks[row])))
                paid[row] = costs.SEGMENT * masks[row].sum() + self._list_costs[row] + costs.TIE
            else:
                chosen[row] = classes.all[numbers[row]]
                paid[row] = self._class_costs[row, numbers[row]]
                masks[row] = classes.mask(chosen[row])
            failed &= ~(1 << row)
            failed |= (~masks[row] * np.int32(1 << row)).take(problem.columns[row])


def _seeds(problem: Problem, names: list[str]) -> list[dict[int, Class]]:
    """The commonest neighbourhoods in which the change helps."""
    source = problem.change.source or None
    slots = [slot for slot in (-1, 0, 1) if slot in problem.slots and slot != source]
    helped = problem.savings > 0
    around = problem.columns[[problem.slots.index(slot) for slot in slots]][:, helped]
    keys, first, counts = np.unique(len(names) ** np.arange(len(slots)) @ around, True, False, True)
    order = np.argsort(-counts, kind="stable")
    classes = [Class(segments=(s,)) if s else Class(edge=n == 0) for n, s in enumerate(names)]
    chosen = first[order[:: max(1, len(keys) // _SEEDS)][:_SEEDS]]
    return [{slot: classes[n] for slot, n in zip(slots, around[:, i], strict=True)} for i in chosen]


def _thinned(problem: Problem, size: int) -> Problem:
    """Only the segments that ever change, the tests that some example passes, and of many
    counterexamples only some, weighted up."""
    helps, harms = problem.savings > 0, problem.savings < 0
    if problem.change.length:
        harms &= (np.bincount(problem.columns[0], helps, size) > 0)[problem.columns[0]]
    stride = 1 + int(harms.sum()) // _MOST_HARM
    kept = np.concatenate([np.flatnonzero(helps), np.flatnonzero(harms)[::stride]])
    savings = np.where(helps, 1, stride)[kept] * problem.savings[kept]
    is_passed = (problem.columns[:, helps] == OTHER).any(1)
    rows = [n for n, slot in enumerate(problem.slots) if slot not in TESTS or is_passed[n]]
    slots, columns = tuple(problem.slots[n] for n in rows), problem.columns[rows].take(kept, 1)
    return problem._replace(slots=slots, columns=columns, savings=savings)


def usual_drafts(problem: Problem, classes: ClassIndex) -> Iterator[tuple[float, Draft]]:
    """The change as each common process that it may be, with its best focus and its promise."""
    for usual in usual_contexts(problem.change, classes) if problem.view.is_local else ():
        if not set(problem.slots).issuperset(conditions := usual.context):
            continue
        classes.inventory.effort.count(effort.TRY_USUAL, len(problem.savings))
        inside = problem.matched(classes, conditions)
        saved = problem.savings[inside].sum()
        if usual.focus is not None:
            own = problem.columns[0][inside]
            sums = np.bincount(own, problem.savings[inside], classes.inventory.size)
            within = classes.within(usual.focus)
            best = int(np.where(within, classes.members @ sums - classes.costs, -_NEVER).argmax())
            saved, conditions = classes.members[best] @ sums, {0: classes.all[best], **conditions}
        if saved > 0:
            draft = Draft.of(problem.change, problem.view, conditions)
            yield float(saved) - draft.cost(classes), draft


def best_drafts(
    problem: Problem, classes: ClassIndex, least: float, natural: bool
) -> list[tuple[float, Draft]]:
    """The best rule for a change, with its promise, if it may save more than `least`."""
    inventory = classes.inventory
    change, view, names = problem.change, problem.view, inventory.names
    helps, fixed = problem.promise, costs.RULE + change.cost() + view.cost(classes)
    if not helps or helps - fixed <= least:
        return []
    # The context is sought on a thinned problem, and then checked on the whole.
    thinned, starts = _thinned(problem, len(names)), [{}]
    if view.boundaries:
        starts = [{slot: Class(segments=(b,))} for slot in (-1, 1) for b in inventory.boundaries]
    climb = _Climb(thinned, classes, natural)
    weight = min(1, helps / (1 - float(thinned.savings.clip(max=0).sum())))
    found = [climb.starting_at(seed, weight) for seed in starts]
    if found[0][0] < _GOOD_ENOUGH * helps and not view.boundaries:
        found += [climb.starting_at(seed, 1) for seed in _seeds(problem, names)]
    saved, conditions = max(found, key=lambda result: result[0])
    if saved - fixed > least and len(thinned.savings) < len(problem.savings):
        if change.length:
            own = thinned.columns[0]
            seen = np.unique(own[classes.mask(conditions.get(0, FREE))[own]])
            conditions[0] = Class(segments=tuple(names[n] for n in seen if names[n]))
        saved, conditions = _Climb(problem, classes, natural).starting_at(conditions, 1)
    return [(saved - fixed, Draft.of(change, view, conditions))] if saved - fixed > least else []
