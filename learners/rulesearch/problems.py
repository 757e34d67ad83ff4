"""The sites at which a change would do something, each with its surroundings and its saving."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from ...specs.notation.positions import HEAVY, LIGHT, STRAY
from ...specs.rules.steps import MODES
from . import effort
from .changes import DraftChange
from .classes import Class, ClassIndex
from .inventory import BEYOND, OTHER, Ints
from .sites import Sites
from .views import BEFORE, BREAKS, SAME, SYLLABLES, TESTS, SlotTest, View

_TIED = 0.05
"""Runs matter if they hold this share of the sites at which a change helps."""


class Weights(NamedTuple):
    trust: float
    """Of a correction, beside the cost of a rule."""
    caution: float
    """Of harm, beside help."""

    def of(self, savings: np.ndarray) -> np.ndarray:
        return self.trust * np.where(savings < 0, self.caution * savings, savings)


class Problem(NamedTuple):
    """The sites at which a change would do something."""

    change: DraftChange
    view: View
    slots: tuple[int, ...]
    """Distances from the focus, and then the tests."""
    columns: Ints
    """For each slot, the segment there at each site."""
    savings: np.ndarray
    positions: Ints

    @property
    def promise(self) -> float:
        return float(self.savings.clip(0).sum())

    def matched(self, classes: ClassIndex, conditions: Mapping[int, Class]) -> np.ndarray:
        return classes.meeting(conditions, dict(zip(self.slots, self.columns, strict=True)))


def _is_asked(test: SlotTest, view: View, where: str, sites: Sites) -> bool:
    if where == "gaps" and 0 in test.offsets and test.kind != BEFORE:
        return False
    if test.kind == SAME or test.kind in (HEAVY, LIGHT):
        return (test.kind == SAME) != (view.unit == SYLLABLES)
    return view.unit == BREAKS and (test.kind != STRAY or sites.inventory.has_strays)


def surroundings(
    sites: Sites, classes: ClassIndex, view: View, depth: int, where: str, counts: bool = False
) -> tuple[Ints, Ints, dict[int, Ints]]:
    """For all "segments", those "altered", or all "gaps": the positions, the next ones, and the
    segments at each distance. A change that `counts` syllables sees as many as the `depth`."""
    counts = counts and not view.is_local
    if (view, where, counts) in sites.surroundings:
        return sites.surroundings[view, where, counts]
    sites.forget_if_full()
    inventory, ids = sites.inventory, sites.ids
    skipped = [view.skipped(classes, side)[ids] for side in (0, 1)]
    if view.unit == SYLLABLES:
        skipped = [~(sites.positions[HEAVY] | sites.positions[LIGHT]) & (ids > BEYOND)] * 2
    before, after = sites.neighbours(skipped[0])[0], sites.neighbours(skipped[1])[1]
    if where == "gaps":
        start = np.flatnonzero(view.boundaries | ~inventory.is_boundary[ids])[1:]
    else:
        start = sites.altered if where == "altered" else sites.sounds
        if view.tier is not None or view.unit == SYLLABLES:
            start = start[~skipped[0][start]]
    at = {-1: before[start], 0: start, 1: after[start - (where == "gaps")]}
    columns = {0: ids[start]}
    for sign, step, mode in ((-1, before, MODES[1]), (1, after, MODES[2])):
        # Beyond the nearest segment of a tier, a context is mostly an accident.
        is_far = (view.tier is not None or view.past_consonants[sign > 0]) and not view.boundaries
        reach = max(1, depth - (is_far and not counts)) + (view.unit == SYLLABLES)
        for distance, column in enumerate(sites.context(at[sign], step, reach, view.mode == mode)):
            columns[sign * (distance + 1)] = column
    for slot, test in TESTS.items():
        if _is_asked(test, view, where, sites):
            own = columns[test.offsets[0]]
            if test.kind == SAME:
                holds = (own == columns[test.offsets[1]]) & inventory.is_sound[own]
            else:
                holds = sites.positions[test.kind][at[test.offsets[0]]]
            columns[slot] = np.where(holds, OTHER, BEYOND)
    inventory.effort.count(effort.SURROUND, len(start) * len(columns))
    sites.surroundings[view, where, counts] = found = start, after[start], columns
    return found


def hits(sites: Sites, classes: ClassIndex, change: DraftChange, view: View, depth: int) -> int:
    """How many of the alignment's substitutions a change makes. A copy counts only if
    it makes them in two ways, since otherwise a fixed value says the same."""
    start, _, columns = surroundings(sites, classes, view, depth, "altered")
    sites.inventory.effort.count(effort.PROMISE, len(start))
    written = change.written(sites.inventory, columns)[0]
    made = written == sites.outcome[start]
    if change.source:
        kinds = columns[change.source][made]
        kinds = sites.inventory.copy_kinds(change.copied)[kinds] if change.copied else kinds
        if np.count_nonzero(np.bincount(kinds, minlength=1)) < 2:
            return 0
    return int(made.sum())


def pose(
    sites: Sites, classes: ClassIndex, change: DraftChange, view: View, depth: int, weights: Weights
) -> Problem:
    sites.inventory.effort.check()
    where, counts = "segments" if change.length else "gaps", change == DraftChange()
    start, after, columns = surroundings(sites, classes, view, depth, where, counts)
    written, is_sound = change.written(sites.inventory, columns), sites.inventory.is_sound
    acts = is_sound[columns[1]] if change.length == 2 else np.ones(len(start), bool)
    for segments in written:
        acts &= is_sound[segments]
    acts &= written[0] != columns[0] if change.keeps_length or change.swaps else True
    end = after + 1 if change.length == 2 else start + change.length
    # A gap has no focus, and a focus of two segments is compared only within itself.
    looking_back = [slot for slot, test in TESTS.items() if -1 in test.offsets]
    useless = {0: [0], 1: [], 2: looking_back}[change.length]
    slots = tuple(slot for slot in columns if slot not in useless)
    acts = acts.nonzero()[0]
    savings = sites.savings(start[acts], end[acts], [segments[acts] for segments in written])
    table = np.stack([columns[slot].take(acts) for slot in slots])
    sites.inventory.effort.count(effort.POSE, len(start) + table.size)
    return Problem(change, view, slots, table, weights.of(savings), start[acts])


def readings(problem: Problem, sites: Sites) -> Iterator[Problem]:
    """In a run of one segment, a deletion or insertion helps at any one site, but not at all of
    them. So it is also read as happening at the first site only, and at the last."""
    yield problem
    if problem.change.length == 2 or problem.change.keeps_length:
        return
    at, helps, ids = problem.positions, problem.savings > 0, sites.ids
    after = sites.neighbours(sites.inventory.is_boundary[ids])[1]  # A run goes on past a boundary.
    tied = helps[:-1] & helps[1:] & (at[1:] <= after[at[:-1]])
    if problem.change.length:
        tied &= ids[at[:-1]] == ids[at[1:]]
    else:
        # Two gaps give the same word only if what lies between them is what is inserted.
        between, columns = ids[at[:-1]], dict(zip(problem.slots, problem.columns, strict=True))
        inserted = problem.change.written(sites.inventory, {0: ids[at], **columns})
        repeats = np.any([between == segments[:-1] for segments in inserted], 0)
        tied &= repeats | sites.inventory.is_boundary[between]
    if _TIED * helps.sum() < tied.sum():
        for later in (np.append(False, tied), np.append(tied, False)):
            yield problem._replace(savings=np.where(later, -problem.savings, problem.savings))
