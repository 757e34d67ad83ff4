"""The wordings of one change in one view, each with the cost that a phonologist would give it.

The conditions that tell a rule's good sites from its bad ones are found by branch and bound.
"""

import bisect
import functools
import itertools
import math
import operator
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ...specs.sounds.features import present
from ...specs.words import Word
from . import costs, effort
from .charts import rarity
from .classes import FREE, Class, ClassIndex, bits_of
from .drafts import Draft
from .generalizing import StaticEvidence, alike
from .inventory import EDGE, OTHER, Ints
from .priors import agreeing, usual_contexts
from .problems import Problem
from .proposals import Proposer
from .views import SYLLABLES, TESTS, slot_cost

_MOST_STEPS = 2_000
"""Work is counted, and not timed, so that the answer does not depend on the machine."""


class SlotCondition(NamedTuple):
    """A condition for one slot."""

    cost: float
    excluded: int
    """One bit for each bad site."""
    members: Class


def separations(
    options: Mapping[int, Sequence[SlotCondition]], bad: int, most: float, slack: float
) -> Iterator[dict[int, Class]]:
    """One option for each slot, so that together they exclude all `bad` sites, and cost no more
    than `most`, nor `slack` more than the cheapest so far."""
    slots = sorted(options, key=abs)
    rows = [_undominated(options[slot]) for slot in slots]
    row_costs = [[option.cost for option in row] for row in rows]
    if not all(rows):
        return
    unions = [functools.reduce(operator.or_, (o.excluded for o in row)) for row in rows]
    # What the slots from each one on can exclude at most, and must cost at least.
    reach = [*itertools.accumulate(unions[::-1], operator.or_, initial=0)][::-1]
    floor = [*itertools.accumulate((row[0].cost for row in rows[::-1]), initial=0.0)][::-1]
    pending: list[tuple[float, int, tuple[Class, ...]]] = [(0, bad, ())]
    for _ in range(_MOST_STEPS):
        if not pending:
            return
        cost, left, chosen = pending.pop()
        if cost + floor[depth := len(chosen)] > most:
            continue
        if depth == len(slots):
            most = min(most, cost + slack)
            yield dict(zip(slots, chosen, strict=True))
            continue
        first, needed = rows[depth][0], left & ~reach[depth + 1]
        affordable = bisect.bisect(row_costs[depth], most - cost - floor[depth + 1])
        pending += [
            (cost + option.cost, left & ~option.excluded, (*chosen, option.members))
            for option in reversed(rows[depth][:affordable])
            if not needed & ~option.excluded
            if option is first or not first.members.anything or option.excluded & left
        ]


def _undominated(options: Sequence[SlotCondition]) -> list[SlotCondition]:
    """Sort the options by cost, and drop each that a clearly cheaper one does as well as."""
    kept: list[SlotCondition] = []
    for option in sorted(options, key=lambda option: option.cost):
        bar = option.cost - costs.RIVALRY
        cheaper = (other for other in kept if other.cost < bar and not other.members.anything)
        if all(option.excluded & ~other.excluded for other in cheaper):
            kept.append(option)
    return kept


class Naturalness:
    def __init__(self, problem: Problem, good: np.ndarray, classes: ClassIndex) -> None:
        """The change is seen at the `good` sites."""
        self._classes, inventory, change = classes, classes.inventory, problem.change
        self._source, self._obstruents = change.source, inventory.mask(inventory.obstruents)
        columns = dict(zip(problem.slots, problem.columns[:, good], strict=True))
        pairs: set[tuple[str, str]] = set()
        if change.keeps_length:
            numbers = zip(columns[0], change.written(inventory, columns)[0], strict=True)
            pairs = {(inventory.names[x], inventory.names[y]) for x, y in set(numbers)}
        changed = [{*inventory.differences(*pair)} for pair in pairs]
        always = set.intersection(*changed) if changed and not change.source else set()
        marked = [(f, v) for f, v in always if v == "+" and not rarity(((f, v),))]
        results = {new for _, new in pairs}
        self._supplying = [inventory.mask(results)] if len(results) == 1 else []
        self._spreading = [classes.mask(Class((pair,))) for pair in marked]
        self._supplying += self._spreading
        self._written = {*change.values}
        if present("coronal", [*dict(marked)]):  # Front vowels are coronal (Hume 1992).
            self._written |= {(f, "+") for f in present("front", inventory.chart.features)}
        is_consonant = change.length and not inventory.is_vowel[columns[0]].any()
        features = {feature for values in changed for feature, _ in values}
        self._idle = set(inventory.voice) - features if is_consonant else set()

    def may_widen(self, slot: int, seen: Ints, members: Class) -> bool:
        """A context may be all that have a value which the rule writes; of several such values,
        the narrowest that the `seen` neighbours have. It may be a major class, unless they have
        such a value, or are what it writes. The source of a copy may be all sounds of one manner.
        """
        if slot == self._source:
            return self._classes.is_broad(members)
        mask, sources = self._classes.mask(members), (m for m in self._supplying if m[seen].all())
        is_major = self._classes.is_major(members) and all((mask <= m).all() for m in sources)
        narrower = (m for m in self._spreading if (m <= mask).all() and (m < mask).any())
        is_narrowest = not any(m[seen].all() for m in narrower)
        return is_major or (is_narrowest and not self._written.isdisjoint(members.values))

    def penalty(self, seen: Ints, members: Class) -> float:
        """Voicing conditions vowels and voicing, but seldom another change of a consonant. And only
        a major class takes in sonorants where obstruents were `seen`."""
        classes, obstruents = self._classes, self._obstruents
        crosses = obstruents[seen].all() and not (classes.mask(members) <= obstruents).all()
        crosses = crosses and not (classes.is_major(members) or self._written & {*members.values})
        is_idle = not self._idle.isdisjoint(dict(members.values))
        return costs.UNRELATED * is_idle + costs.MIXED * bool(crosses)


_MOST_CLASSES = 120
"""In each slot, so many of the cheapest classes that fit are tried."""

Wordings = dict[Draft, float]
"""The best first, each with its cost."""


class Phrasings:
    """The `good` sites must match, and the `bad` ones must not."""

    def __init__(
        self, rule: Draft, problem: Problem, proposer: Proposer, applies: Ints, helps: Ints
    ) -> None:
        """The rule `applies` at some positions, and `helps` at some of those."""
        self._rule, self._problem, self._classes = rule, problem, proposer.classes
        self._static = StaticEvidence(rule, problem.change, problem.view, proposer)
        good = np.isin(problem.positions, helps) & (problem.savings > 0)
        bad = ~np.isin(problem.positions, applies) & (problem.savings < 0)
        self.is_possible = good.sum() == len(helps)
        self.seen = dict(zip(problem.slots, map(np.unique, problem.columns[:, good]), strict=True))
        distinct = list(dict.fromkeys(zip(*problem.columns[:, bad].tolist(), strict=True)))
        self._bad = np.array(distinct, np.intp).reshape(-1, len(problem.slots)).T
        self._effort = self._classes.inventory.effort
        self._effort.count(effort.PHRASE, problem.columns.size)
        self._naturalness = Naturalness(problem, good, self._classes)

    def _widening_cost(self, slot: int, members: Class) -> float:
        """What a class pays for going beyond the segments that were seen in a slot. A context does
        so freely where its `Naturalness` allows. Of foci the widest wins, since `alike` has
        bounded them."""
        change, classes = self._problem.change, self._classes
        if slot in TESTS or members == FREE:
            return 0
        size = max(1, int(np.count_nonzero(classes.mask(members)[OTHER + 1 :])))
        doublings = math.log2(size / max(1, np.count_nonzero(self.seen[slot] > OTHER)))
        if not slot and change.length == 1:
            return -costs.TIE * doublings
        in_context = not 0 <= slot < change.length
        free = in_context and self._naturalness.may_widen(slot, self.seen[slot], members)
        cost = (-costs.TIE if free else costs.LEAP) * doublings - classes.manner_saving(members)
        is_leap = in_context and doublings and not (free or classes.is_broad(members))
        if is_leap and len(self.seen[slot]) == 1:
            # One segment shows no minor class, so none is cheaper than its name.
            cost = max(cost, costs.SEGMENT + costs.TIE - classes.cost(members))
        return cost + in_context * self._naturalness.penalty(self.seen[slot], members)

    def _wording_cost(self, draft: Draft) -> float:
        self._effort.check()
        self._effort.count(effort.COST_WORDING, len(draft.conditions))
        cost, named = draft.cost(self._classes), dict(draft.conditions)
        cost, like = cost - self._static.bits(draft.context), named.get(-1, FREE)
        is_vowel = (self._classes.mask(like) & self._classes.inventory.is_vowel).any()
        if not draft.change.length and like.values and like == named.get(1) and not is_vowel:
            # An insertion parts like consonants, which names one class.
            cost -= self._classes.cost(named.pop(1)) - costs.SYLLABICITY + costs.SHARED_VALUE / 2
        return cost + sum(itertools.starmap(self._widening_cost, named.items()))

    def _fitting(self, slot: int, also: Word) -> list[Class]:
        classes, change, own = self._classes, self._problem.change, dict(self._rule.conditions)
        seen, inventory = self.seen[slot], classes.inventory
        if slot in TESTS:
            return [FREE, Class()] if (seen == OTHER).all() else [FREE]
        fits = np.asarray(classes.by_segment[seen].all(0))
        if self._problem.view.unit == SYLLABLES or slot == change.source != 0:
            fits &= ~classes.lists
        if slot == change.source != 0 or 0 < slot < change.length:
            fits &= ~classes.has_edge
            fits[0] &= slot == change.source
        if slot == change.source != 0 and change.copied:
            among = agreeing(change.copied, seen, inventory)
            fits &= ~classes.by_segment[~among].any(0) | (~among[seen]).any()
            values = inventory.copy_kinds(change.copied)[inventory.is_sound]
            shown = classes.members[:, inventory.is_sound] @ (values[:, None] == np.unique(values))
            fits &= np.count_nonzero(shown, axis=1) > 1
        if not slot:
            changed = sorted({*(inventory.names[n] for n in seen), *also} - {""})
            if change.pairs or (change.segment and len(changed) == 1):
                return [own[0] if change.pairs else Class(segments=tuple(changed))]
            sources = self.seen.get(change.source, seen)
            allowed = alike(changed, sources, self._rule._replace(change=change), inventory)
            fits &= classes.by_segment[inventory.mask(also)].all(0) & ~classes.has_edge
            fits &= ~classes.by_segment[~allowed].any(0)
        if not (seen.min() == EDGE and seen.max() > OTHER):  # Only C and V go with the edge unseen.
            edged = np.flatnonzero(classes.has_edge)
            fits[edged] &= [classes.is_major(classes.all[n]) for n in edged]
        listed = [own[slot]] if own.get(slot, FREE).segments[1:] else []
        numbers = np.flatnonzero(fits)
        cheapest = numbers[np.argsort(classes.costs[numbers], kind="stable")[:_MOST_CLASSES]]
        return list(dict.fromkeys([*listed, *map(classes.all.__getitem__, sorted(cheapest))]))

    def _options(self, slot: int, bad: Ints, also: Word) -> list[SlotCondition]:
        """Keep the best two of each set of classes that exclude the same sites."""
        classes, found = self._classes, dict[tuple[int, bool], list[SlotCondition]]()
        self._effort.check()
        fitting = self._fitting(slot, also)
        self._effort.count(effort.COST_CLASSES, len(fitting) * (1 + len(bad) // 10_000))
        for members in fitting:
            cost = self._widening_cost(slot, members) + (
                0 if slot in TESTS else classes.cost(members)
            )
            if not slot and members in (FREE, Class()):
                cost = costs.ANY_FOCUS
            elif members != FREE and slot != self._problem.change.source:
                cost += slot_cost(slot)
            option = SlotCondition(cost, bits_of((~classes.mask(members)).take(bad)), members)
            found.setdefault((option.excluded, members == FREE), []).append(option)
        return [o for same in found.values() for o in sorted(same, key=lambda o: o.cost)[:2]]

    def _without_blanks(self, conditions: dict[int, Class]) -> dict[int, Class]:
        """Where a context passes over a segment, name its kind if that was always the same."""
        inventory, found = self._classes.inventory, dict(conditions)
        named = [0, *(slot for slot in conditions if slot not in TESTS)]
        blanks = set(range(min(named), max(named))) - {*named, self._problem.change.source}
        for slot in blanks if inventory.syllabic and self._problem.view.is_local else ():
            for kind in (Class(((inventory.syllabic or "", value),)) for value in "+-"):
                if self._classes.mask(kind)[self.seen[slot]].all():
                    found[slot] = kind
        return found

    def _conditions(self, also: Word) -> Iterator[dict[int, Class]]:
        problem, classes, mask = self._problem, self._classes, self._classes.mask
        columns = zip(problem.slots, self._bad, strict=True)
        options = {slot: self._options(slot, bad, also) for slot, bad in columns}
        if source := problem.change.source:  # It names a major class at least, if it can.
            options[source] = [o for o in options[source] if o.members.values] or options[source]
        bad, most = 2 ** self._bad.shape[1] - 1, self._rule.cost(classes) + costs.RULE
        usual = usual_contexts(problem.change, classes) if problem.view.is_local else []
        for wanted in [{}, *(u.context for u in usual if u.context.keys() <= options.keys())]:
            within = {
                slot: [o for o in options[slot] if (mask(o.members) <= mask(wide)).all()]
                for slot, wide in wanted.items()
            }
            for found in separations(options | within, bad, most, 2 * costs.RIVALRY):
                yield (found := {slot: c for slot, c in found.items() if c != FREE})
                if (filled := self._without_blanks(found)) != found:
                    yield filled
                between = not problem.change.length and {-1, 1} <= found.keys()
                for side in (-1, 1) if between else ():
                    like = mask(found[side])
                    if like[self.seen[-side]].all() and (like <= mask(found[-side])).all():
                        yield found | {-side: found[side]}

    def drafts(self, also: Word = ()) -> Wordings:
        """The focus must `also` have these segments."""
        change, view = self._problem.change, self._problem.view
        found = (Draft.of(change, view, conditions) for conditions in self._conditions(also))
        return {draft: self._wording_cost(draft) for draft in found}
