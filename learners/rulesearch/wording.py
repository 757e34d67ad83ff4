"""The last word on each rule, as a phonologist would put it.

The sample fixes where a rule must apply and where it must not. Within that, the focus keeps to the
kind of sound that was seen to change, and the context is as wide and as usual as it can be.
"""

import itertools
import math
from collections.abc import Iterable, Iterator

import numpy as np

from ...specs.rules.steps import MODES
from ...specs.sounds.features import present
from ...specs.words import Word
from . import clock, costs
from .analyses import Analysis
from .changes import Change
from .charts import rarity
from .classes import FREE, Class, Classes
from .drafts import Draft
from .foci import alike, vouched, with_pairs
from .inventory import OTHER, Ints, Inventory
from .priors import usual_contexts
from .problems import Problem, surroundings
from .search import Search
from .separating import Option, bits_of, separations
from .slots import TESTS, slot_cost
from .views import BREAKS, SEGMENTS, SYLLABLES, View

_TIE = 0.05
_FEW = 3
_TRIED = 4
"""So many of a rule's best wordings are run on the words, since its sites are only estimates."""


def _narrowness(members: Class, classes: Classes) -> float:
    """How often its major class must be halved to get down to a class."""
    mask, inventory = classes.mask(members), classes.inventory
    kinds = (inventory.is_vowel, inventory.is_sound & ~inventory.is_vowel)
    shares = [(mask & kind).sum() / kind.sum() for kind in kinds if (mask & kind).any()]
    return -math.log2(max(shares, default=1))


def _unmotivated(members: Class, change: Change, classes: Classes) -> float:
    """What a context pays for being narrow, unless the change takes its value from it."""
    shared = any(pair in members.values for pair in change.values)
    return 0 if shared else costs.NARROWNESS * _narrowness(members, classes)


def preference(draft: Draft, classes: Classes) -> float:
    """A rule's cost, with what its narrow contexts add. Of foci that cost the same, the widest
    wins, since `alike` has already bounded them."""
    named = {slot: members for slot, members in draft.conditions if slot not in TESTS}
    cost = draft.cost(classes) + _TIE * _narrowness(named.pop(0, FREE), classes)
    if not draft.change.length and named.get(-1, FREE).values[:1] and named[-1] == named.get(1):
        # An insertion parts like from like, which names one class.
        cost -= classes.cost(named.pop(1)) - costs.SYLLABICITY + _TIE
    return cost + sum(_unmotivated(members, draft.change, classes) for members in named.values())


class _Wordings:
    """For one change in one view. The `good` sites must match, and the `bad` ones must not."""

    def __init__(
        self, rule: Draft, problem: Problem, classes: Classes, applies: Ints, helps: Ints
    ) -> None:
        """The rule `applies` at some positions, and `helps` at some of those."""
        self._rule, self._problem, self._classes = rule, problem, classes
        good = np.isin(problem.positions, helps) & (problem.savings > 0)
        bad = ~np.isin(problem.positions, applies) & (problem.savings < 0)
        self.is_possible = good.sum() == len(helps)
        self.seen = dict(zip(problem.slots, map(np.unique, problem.columns[:, good]), strict=True))
        self._bad = dict(
            zip(problem.slots, np.unique(problem.columns[:, bad], axis=1), strict=True)
        )

    def _fitting(self, slot: int, also: Word) -> list[Class]:
        classes, change, own = self._classes, self._problem.change, dict(self._rule.conditions)
        seen, inventory = self.seen[slot], classes.inventory
        if slot in TESTS:
            return [FREE, Class()] if (seen == OTHER).all() else [FREE]
        fits = classes.members[:, seen].all(1)
        if self._problem.view.unit == SYLLABLES or slot == change.source != 0:
            fits &= ~classes.lists
        if slot == change.source != 0:
            fits &= ~classes.has_edge
        if not slot:
            changed = sorted({*(inventory.names[n] for n in seen), *also} - {""})
            if change.pairs or (change.segment and len(changed) == 1):
                return [own[0] if change.pairs else Class(segments=tuple(changed))]
            allowed = alike(changed, self.seen.get(change.source, seen), change, inventory)
            fits &= classes.members[:, inventory.mask(also)].all(1) & ~classes.has_edge
            fits &= ~classes.members[:, ~allowed].any(1)
        listed = [own[slot]] if own.get(slot, FREE).segments[1:] else []
        return listed + [classes.all[n] for n in np.flatnonzero(fits)]

    def _options(self, slot: int, also: Word) -> list[Option]:
        """Of the classes that exclude the same sites, the best and a runner-up."""
        classes, found = self._classes, dict[tuple[int, bool], list[Option]]()
        for members in self._fitting(slot, also):
            price = 0 if slot in TESTS else classes.cost(members)
            if slot and members != FREE:
                price += slot_cost(slot) * (slot != self._problem.change.source)
                price += _unmotivated(members, self._problem.change, classes) * (slot not in TESTS)
            elif not slot and members in (FREE, Class()):
                price = costs.ANY_FOCUS
            elif not slot:
                price += _TIE * _narrowness(members, classes)
            excluded = bits_of(~classes.mask(members)[self._bad[slot]])
            found.setdefault((excluded, members == FREE), []).append(
                Option(price, excluded, members)
            )
        return [
            option for same in found.values() for option in sorted(same, key=lambda o: o.price)[:2]
        ]

    def drafts(self, also: Word = ()) -> Iterator[Draft]:
        """The focus must `also` have these segments."""
        problem, classes, mask = self._problem, self._classes, self._classes.mask
        options = {slot: self._options(slot, also) for slot in problem.slots}
        if source := problem.change.source:  # It names a major class at least, if it can.
            options[source] = [o for o in options[source] if o.members.values] or options[source]
        bad = 2 ** len(self._bad[problem.slots[0]]) - 1
        most = preference(self._rule, classes) + costs.RULE + costs.RIVALRY
        usual = usual_contexts(problem.change, classes) if problem.view.is_local else []
        for wanted in [{}, *(u.context for u in usual if u.context.keys() <= options.keys())]:
            within = {
                slot: [o for o in options[slot] if (mask(o.members) <= mask(wide)).all()]
                for slot, wide in wanted.items()
            }
            for found in separations(options | within, bad, most, 2 * costs.RIVALRY):
                conditions = {slot: members for slot, members in found.items() if members != FREE}
                yield Draft.of(problem.change, problem.view, conditions)
                for side in (
                    (-1, 1) if not problem.change.length and {-1, 1} <= conditions.keys() else ()
                ):
                    like = mask(conditions[side])
                    if like[self.seen[-side]].all() and (like <= mask(conditions[-side])).all():
                        yield Draft.of(
                            problem.change, problem.view, conditions | {-side: conditions[side]}
                        )


def _views(rule: Draft, classes: Classes) -> list[View]:
    """Those with the same sites: with breaks or without, and for vowels past consonants."""
    view, inventory = rule.view, classes.inventory
    if not view.is_local or view.boundaries or rule.change.length > 1:
        return [view]
    views = [view._replace(unit=SEGMENTS), *[view._replace(unit=BREAKS)] * bool(inventory.shapes)]
    focus = classes.mask(dict(rule.conditions).get(0, FREE))
    if rule.change.keeps_length and not rule.change.source and inventory.is_vowel[focus].any():
        views += [
            view._replace(past_consonants=s, unit=SEGMENTS) for s in ((True, False), (False, True))
        ]
    return views


def _agreements(rule: Draft, inventory: Inventory) -> list[Change]:
    """For a consonant that takes on some voicing or place: taking any from a neighbour."""
    change, voice = rule.change, present("voice", inventory.chart.features)
    places = [slot for slot, members in rule.conditions if slot]
    if len(places) != 1 or abs(places[0]) != 1 or rule.view != View() or not change.keeps_length:
        return []
    if change.source or change.mark or not inventory.syllabic:
        return []
    is_voice = tuple(feature for feature, _ in change.values) == voice != ()
    copied = voice if is_voice else ("place",)
    return (
        [Change(copied=copied, source=places[0])]
        if is_voice or "place" in inventory.scope.groups
        else []
    )


def wordings(search: Search, analysis: Analysis, place: int, named: bool) -> list[Draft]:
    """Rules that help wherever this one helps, and harm only where it harms; the best first."""
    rule, classes, inventory = analysis.rules[place], search.classes, search.inventory
    if rule.ahead:
        return []
    proposer = search.proposer(search.spliced(analysis, place, place + 1, []), place)
    own = proposer.problem(rule.change, rule.view)
    matched = own.matched(classes, dict(rule.conditions))
    sites = own.positions[matched], own.positions[matched & (own.savings > 0)]
    if not len(sites[1]):
        return []

    def finders(change: Change, views: Iterable[View]) -> list[_Wordings]:
        found = (_Wordings(rule, proposer.problem(change, v), classes, *sites) for v in views)
        return [finder for finder in found if finder.is_possible]

    def ranked(among: list[_Wordings], also: Word = ()) -> list[Draft]:
        found = dict.fromkeys(draft for finder in among for draft in finder.drafts(also))
        return sorted(found, key=lambda draft: preference(draft, classes))

    if not (found := ranked(usual := finders(rule.change, _views(rule, classes)))):
        return []
    best, seen = found[0], usual[0].seen.get(0, np.arange(0))
    if named and rule.change.length == 1 and len(seen) == 1:
        focus = {0: Class(segments=(inventory.names[seen[0]],))}
        return list(
            dict.fromkeys(Draft.of(d.change, d.view, dict(d.conditions) | focus) for d in found)
        )
    columns = surroundings(proposer.sites, classes, best.view, search.depth, "segments")[2]
    if best.change.keeps_length and (also := vouched(best, columns, classes)):
        if best.change.pairs:
            found.insert(0, with_pairs(best, dict(best.change.pairs) | also))
        else:
            wider = ranked(usual, tuple(also))
            found[:0] = [d for d in wider if _context(d) == _context(best)][:1]
    for change in () if inventory.is_vowel[seen].any() else _agreements(best, inventory):
        for draft in ranked(finders(change, [View()]))[:1]:
            sources = classes.mask(_context(draft).get(change.source, FREE)) & inventory.is_sound
            varied = len(set(inventory.copy_kinds(change.copied)[sources])) > 1
            if varied and len(_context(draft)) == 1 and not inventory.is_vowel[sources].any():
                found.insert(0, draft)
    return list(dict.fromkeys(found))


def _context(rule: Draft) -> dict[int, Class]:
    return {slot: members for slot, members in rule.conditions if slot}


def _spreading(rule: Draft) -> list[Draft]:
    """An assimilation that looks to one side goes on from what it has written, unless the sample
    says otherwise."""
    change, places = rule.change, [slot for slot, _ in rule.conditions if slot not in TESTS]
    sides = {slot > 0 for slot in (*places, change.source) if slot}
    shared = any(slot and set(change.values) & set(c.values) for slot, c in rule.conditions)
    if len(sides) != 1 or rule.view.mode != MODES[0] or rule.view.unit != SEGMENTS:
        return [rule]
    if not (change.keeps_length and (change.source or shared)) or (
        rule.view.is_local and not change.copied
    ):
        return [rule]
    return [rule._replace(view=rule.view._replace(mode=MODES[1 + sides.pop()])), rule]


def _spelled_out(rule: Draft, classes: Classes) -> Draft:
    """A few segments say more than a change in features that nobody has heard of."""
    change, inventory, conditions = rule.change, classes.inventory, dict(rule.conditions)
    if not (change.keeps_length and rarity(change.values)):
        return rule
    focus = np.flatnonzero(
        classes.mask(conditions.get(0, FREE)) & inventory.mask(inventory.segments)
    )
    results = (
        (s, inventory.changed(s, change.values) or "")
        for s in map(inventory.names.__getitem__, focus)
    )
    pairs = tuple(pair for pair in results if pair[0] != pair[1] and pair[1] in inventory.numbers)
    return with_pairs(rule, dict(pairs)) if 0 < len(pairs) <= _FEW else rule


def worded(
    search: Search, analysis: Analysis, deadline: float, named: bool = False
) -> tuple[Analysis, list[list[Draft]]]:
    """The rules in their final words; and for each that there was time for, its other wordings.
    If `named`, a rule that changes one segment is about that segment."""
    others: list[list[Draft]] = []
    for place in range(len(analysis.rules)):
        if clock.now() >= deadline:
            break
        others.append(
            found := [
                _spelled_out(d, search.classes) for d in wordings(search, analysis, place, named)
            ]
        )
        for draft in itertools.chain(*map(_spreading, found[:_TRIED])):
            other = search.spliced(analysis, place, place + 1, [draft])
            if sum(other.corrections) <= sum(analysis.corrections):
                analysis = other
                break
    return analysis, others
