"""The sites at which a change would do something, each with its surroundings and its saving."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from ...specs.notation.positions import HEAVY, LIGHT, STRAY
from ...specs.rules.steps import MODES
from . import effort
from .changes import DraftChange
from .classes import Class, ClassIndex
from .inventory import BEFORE, BEYOND, OTHER, Ints
from .sites import Sites
from .views import BREAKS, SAME, SYLLABLES, TESTS, SlotTest, View

_TIED = 0.05
"""Runs matter if they hold this share of the sites at which a change helps."""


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
    columns: dict[int, Ints] = {0: ids[start]}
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
