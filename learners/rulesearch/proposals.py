"""The best next rules at one index in a grammar."""

import heapq
import itertools
import math
from collections import Counter
from collections.abc import Iterable, Iterator

import numpy as np

from . import costs, effort
from .changes import DraftChange, suggested
from .charts import rarity
from .classes import Class, ClassIndex
from .contexts import best_drafts, usual_drafts
from .drafts import Draft
from .inventory import OTHER, Ints
from .problems import Problem, readings, surroundings
from .sites import Edits, Sites
from .views import TESTS, View, first_views, further_views

_PATIENCE = 30
"""Once a rule is in hand, this many more changes and views are tried for a better one."""
_EXPLAINED, _SHORT_RULE = 0.9, 30
"""If a short rule on neighbours explains this share of a change's sites, no tier is tried."""
_SLACK = 0.7
"""Promises are estimates, so a change is tried if it comes this near to the best so far."""
_SPARE = 3
"""Runners-up that are also run on the words, since a promise may not be kept."""
_EXPLORED = 5
"""For so many changes a round, views beyond the neighbours are tried."""
_LEAST_CONDITIONS = costs.MAJOR_FEATURE


class Memory:
    """What has been tried while one index in the grammar is being filled."""

    def __init__(self) -> None:
        self.tried: dict[tuple[DraftChange, View], tuple[float, float]] = {}
        """What a change could save at most when it was last tried, and what its best rule saved."""
        self.further: dict[DraftChange, list[View]] = {}

    def disappointed(self, draft: Draft, saved: float) -> None:
        """Record that a rule saved less on the words than was estimated."""
        if (key := (draft.change, draft.view)) in self.tried:
            self.tried[key] = self.tried[key][0], saved


class Proposer:
    def __init__(
        self,
        sites: Sites,
        edits: Edits,
        classes: ClassIndex,
        depth: int,
        trust: float,
        harm: float,
        natural: bool = False,
    ) -> None:
        """`trust` weighs a correction against the cost of a rule, and `harm` harm against help.
        If rules must be `natural`, none lists its segments."""
        self._natural = natural
        self.sites, self.classes, self._inventory = sites, classes, sites.inventory
        self._edits, self._depth, self._trust, self._harm = edits, depth, trust, harm
        self._changes = suggested(self._inventory, self._edits, depth)
        self._inventory.effort.count(effort.SUGGEST, len(self._changes))

    def _allows(self, draft: Draft) -> bool:
        return not self._natural or draft.is_natural(self.classes)

    def _reach(self, view: View) -> int:
        """Where the search itself puts the boundaries, they do not count towards the depth."""
        return self._depth + (self._natural and view.boundaries and view.is_local)

    def _savings(self, start: Ints, end: Ints, written: list[Ints]) -> np.ndarray:
        savings = self.sites.savings(start, end, written)
        return self._trust * np.where(savings < 0, self._harm * savings, savings)

    def problem(self, change: DraftChange, view: View) -> Problem:
        """The sites at which a change would do something in a view."""
        sites, is_sound = self.sites, self._inventory.is_sound
        self._inventory.effort.check()
        where, counts = "segments" if change.length else "gaps", change == DraftChange()
        start, after, columns = surroundings(
            sites, self.classes, view, self._reach(view), where, counts
        )
        written = change.written(self._inventory, columns)
        acts = is_sound[columns[1]] if change.length == 2 else np.ones(len(start), bool)
        for segments in written:
            acts &= is_sound[segments]
        acts &= written[0] != columns[0] if change.keeps_length or change.swaps else True
        end = after + 1 if change.length == 2 else start + change.length
        # A gap has no focus, and a focus of two segments is compared only within itself.
        looking_back = [slot for slot, test in TESTS.items() if -1 in test.offsets]
        useless = {0: [0], 1: [], 2: looking_back}[change.length]
        slots, acts = tuple(slot for slot in columns if slot not in useless), acts.nonzero()[0]
        savings = self._savings(start[acts], end[acts], [segments[acts] for segments in written])
        table = np.stack([columns[slot].take(acts) for slot in slots])
        self._inventory.effort.count(effort.POSE, len(start) + table.size)
        return Problem(change, view, slots, table, savings, start[acts])

    def around(self, view: View, where: str = "segments") -> tuple[Ints, dict[int, Ints]]:
        """The positions of all "segments", or of those "altered", and their surroundings."""
        at, _, columns = surroundings(self.sites, self.classes, view, self._reach(view), where)
        return at, columns

    def _hits(self, change: DraftChange, view: View) -> int:
        """How many of the alignment's substitutions a change makes. A copy counts only if it makes
        them in two ways, since otherwise a fixed value says the same."""
        inventory, (start, columns) = self._inventory, self.around(view, "altered")
        inventory.effort.count(effort.PROMISE, len(start))
        made = change.written(inventory, columns)[0] == self.sites.outcome[start]
        if change.source:
            kinds = columns[change.source][made]
            kinds = inventory.copy_kinds(change.copied)[kinds] if change.copied else kinds
            if np.count_nonzero(np.bincount(kinds, minlength=1)) < 2:
                return 0
        return int(made.sum())

    def _promise(self, change: DraftChange, view: View) -> float:
        """Estimate the most that a change can save, from the edits that the alignment shows."""
        edits, numbers = self._edits, self._inventory.numbers
        written = None if change.segment is None else numbers[change.segment]
        if change.keeps_length:
            count = self._hits(change, view)
        elif change.swaps:
            count = edits.swaps
        elif change.length == 2:
            count = 2 * sum(n for (*_, y), n in edits.mergers.items() if written in (None, y))
        elif change.length and not change.doubles:
            count = edits.deletions
        else:
            count = sum(n for y, n in edits.insertions.items() if written in (None, y))
        edit_cost = costs.DELETION if change == DraftChange() else costs.INSERTION
        return self._trust * count * (costs.WORD + edit_cost)

    def _drafts(
        self, change: DraftChange, view: View, least: float
    ) -> tuple[float, list[tuple[float, Draft]]]:
        problem, found = self.problem(change, view), list[tuple[float, Draft]]()
        for reading in readings(problem, self.sites):
            found += usual_drafts(reading, self.classes)
            found += best_drafts(reading, self.classes, least, self._natural)
        found = [scored for scored in found if self._allows(scored[1])]
        found.sort(key=lambda scored: -scored[0])
        if view.boundaries:
            seen = set(self._inventory.boundaries)
            found = [f for f in found if any(seen & {*c.segments} for _, c in f[1].conditions)]
        return problem.promise, found

    def best(self, memory: Memory, least: float, wanted: int, tries: float) -> list[Draft]:
        """Rules that promise to save more than `least`, the best first, from so many `tries`.

        What a change saved last time bounds what it saves now, unless new sites have come, so only
        the changes that a new rule has touched are tried again.
        """
        inventory, queue, order = self._inventory, [], itertools.count()

        def add(change: DraftChange, views: Iterable[View]) -> None:
            for view in views:
                inventory.effort.check()
                promise = self._promise(change, view)
                fixed = costs.RULE + change.cost() + view.cost(self.classes) + _LEAST_CONDITIONS
                before, saved = memory.tried.get((change, view), (0, -fixed))
                if (bound := min(promise - fixed, saved + max(0, promise - before))) > least:
                    heapq.heappush(queue, (-bound, next(order), change, view, promise))

        def further(change: DraftChange) -> list[View]:
            alternating = self._changes[change]
            if abs(change.source) > 1 or View() not in first_views(inventory, alternating):
                return []
            return further_views(self.classes, alternating, change)

        for change, alternating in self._changes.items():
            # What a copy can do depends on where it looks, so its neighbours say nothing of that.
            if change.source and change.keeps_length and change not in memory.further:
                memory.further[change] = further(change)
            add(change, [*first_views(inventory, alternating), *memory.further.get(change, ())])
        found: dict[Draft, float] = {}
        patience, explored = _PATIENCE + 3 * wanted, 0
        while queue and patience and (tries := tries - 1) >= 0:
            bound, _, change, view, promise = heapq.heappop(queue)
            bar = sorted(found.values())[-wanted:][0] if len(found) >= wanted else least
            if -bound <= max(least, _SLACK * bar):
                break
            possible, drafts = self._drafts(change, view, least)
            saved = drafts[0][0] if drafts else least - change.cost()
            memory.tried[change, view] = (promise, saved)
            found |= {draft: gain for gain, draft in drafts[:2] if gain > least}
            patience -= bool(found)
            cost = drafts[0][1].cost(self.classes) if drafts else math.inf
            explained = cost <= _SHORT_RULE and saved + cost >= _EXPLAINED * possible
            may_look_further = view == View() and change.length < 2 and change not in memory.further
            if may_look_further and not explained:
                views = further(change) if explored < _EXPLORED else []
                memory.further[change], explored = views, explored + 1
                add(change, views)
        ranked = sorted(found, key=lambda draft: -found[draft])[: wanted + _SPARE]
        return [*ranked, *(better for draft in ranked[:2] for better in self.variants(draft))]

    def variants(self, draft: Draft) -> Iterator[Draft]:
        """Yield rules that widen a change of one segment, or move it to a better tier."""
        if not draft.change.keeps_length:
            return
        if not draft.change.source and (paired := self._paired(draft)):
            yield from filter(self._allows, [paired])
            if values := self._inventory.joint_bundle(paired.change.pairs):
                _, scored = self._drafts(DraftChange(values=values), draft.view, 0)
                yield from (found for _, found in scored[:1])
        near = all(slot in (-1, 0, 1) for slot, _ in draft.conditions)
        if near and draft.view.tier_segments(self.classes) and not draft.view.boundaries:
            yield from self._on_better_tier(draft)

    def _paired(self, draft: Draft) -> Draft | None:
        """What changes in a rule's context, as one set paired off with another."""
        context = draft.context
        names, best = self._inventory.names, dict[int, tuple[float, int]]()
        base = self.problem(DraftChange(), draft.view)
        inside = base.matched(self.classes, context)
        start, own = base.positions[inside], base.columns[0][inside]
        seen = set(zip(own.tolist(), self.sites.outcome[start].tolist(), strict=True))
        for x, y in sorted(seen.intersection(self._edits.substitutions)):
            at = start[own == x]
            saved = self._savings(at, at + 1, [np.full(len(at), y)]).sum()
            best[x] = max(best.get(x, (2 * costs.SEGMENT, 0)), (saved, y))
        pairs = tuple((names[x], names[y]) for x, (_, y) in sorted(best.items()) if y > OTHER)
        # What has no part in the feature that changes most is another process.
        differences = itertools.starmap(self._inventory.differences, pairs)
        changes = [{v[0] for v in values if not rarity((v,))} for values in differences]
        counts = Counter(feature for features in changes for feature in sorted(features))
        usual = {feature for feature, _ in counts.most_common(1)}
        pairs = tuple(p for p, own in zip(pairs, changes, strict=True) if usual <= own or not own)
        if len(pairs) < 2:
            return None
        focus = Class(segments=tuple(dict(pairs)))
        return Draft.of(DraftChange(pairs=pairs), draft.view, context | {0: focus})

    def _on_better_tier(self, draft: Draft) -> Iterator[Draft]:
        """As in Belth's (2024) D2L, a segment leaves the tier if the rule errs where it is the
        neighbour. One joins it if the rule does better when stopped by it."""
        inventory, classes = self._inventory, self.classes
        tier = start = set(draft.view.tier_segments(classes) or ())

        def saved(segments: set[str]) -> float:
            view = View(tier=Class(segments=tuple(sorted(segments))), mode=draft.view.mode)
            problem = self.problem(draft.change, view)
            return problem.savings[problem.matched(classes, dict(draft.conditions))].sum()

        best, others = saved(tier), set(inventory.segments) - start - set(inventory.boundaries)
        for segment in [*sorted(start), *sorted(others)]:
            if (gain := saved(tier ^ {segment})) > best + costs.SEGMENT:
                tier, best = tier ^ {segment}, gain
        if tier != start and tier:
            view = View(tier=classes.cheapest(tier), mode=draft.view.mode)
            yield from (found for _, found in self._drafts(draft.change, view, 0)[1])
