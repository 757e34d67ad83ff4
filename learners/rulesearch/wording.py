"""The last word on each rule, as a phonologist would put it.

The sample fixes where a rule must apply and where it must not. Within that, the focus keeps to the
kind of sound that was seen to change, and the context is as wide and as usual as it can be.
"""

import itertools
import math
from collections.abc import Callable, Iterable, Iterator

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
from .foci import Echoes, alike, vouched, with_pairs
from .inventory import OTHER, Ints, Inventory
from .priors import usual_contexts
from .problems import Problem
from .proposals import Proposer
from .search import Search
from .separating import Option, bits_of, separations
from .slots import TESTS, slot_cost
from .views import BREAKS, SEGMENTS, SYLLABLES, View

_TIE = 0.05
_FEW = 3
_ROOT = "consonantal sonorant"
"""Features that do not spread by themselves."""
_KINDS = "consonantal sonorant lateral strident coronal dorsal anterior"
_MOST_CLASSES = 120
"""In each slot, so many of the cheapest classes that fit are tried."""
_KEPT, _TRIED = 20, 4
"""Of a rule's best wordings. They are run on the words, since its sites are only estimates."""


Wordings = dict[Draft, float]
"""The best first, each with its price."""


class _Wordings:
    """For one change in one view. The `good` sites must match, and the `bad` ones must not."""

    def __init__(
        self, rule: Draft, problem: Problem, proposer: Proposer, applies: Ints, helps: Ints
    ) -> None:
        """The rule `applies` at some positions, and `helps` at some of those."""
        self._rule, self._problem, self._classes = rule, problem, proposer.classes
        self._echoes = Echoes(rule, problem.change, problem.view, proposer)
        good = np.isin(problem.positions, helps) & (problem.savings > 0)
        bad = ~np.isin(problem.positions, applies) & (problem.savings < 0)
        self.is_possible = good.sum() == len(helps)
        self.seen = dict(zip(problem.slots, map(np.unique, problem.columns[:, good]), strict=True))
        distinct = list(dict.fromkeys(zip(*problem.columns[:, bad].tolist(), strict=True)))
        self._bad = np.array(distinct, np.intp).reshape(-1, len(problem.slots)).T

    def _leap(self, slot: int, members: Class) -> float:
        """What a class pays for going beyond the segments that were seen in a slot. A context does
        so freely if it is a major class, or the source of what the rule writes. Of foci the widest
        wins, since `alike` has bounded them."""
        change, classes = self._problem.change, self._classes
        if slot in TESTS or members == FREE:
            return 0
        size = max(1, np.count_nonzero(classes.mask(members)[OTHER + 1 :]))
        doublings = math.log2(size / max(1, np.count_nonzero(self.seen[slot] > OTHER)))
        if not slot and change.length == 1:
            return -_TIE * doublings
        if self.seen[slot].tolist() == [classes.inventory.numbers.get(change.segment or "")]:
            return costs.SEGMENT * (size > 1) - costs.SHARED_VALUE  # It copies this very segment.
        in_focus = 0 <= slot < change.length
        rooted = present(_ROOT, [feature for feature, _ in change.values])
        shared = slot == change.source or (not rooted and set(change.values) & set(members.values))
        free = not in_focus and (shared or classes.is_major(members))
        return (-_TIE if free else costs.LEAP) * doublings - classes.manner_saving(members)

    def _price(self, draft: Draft) -> float:
        price, named = draft.cost(self._classes), dict(draft.conditions)
        price, like = price - self._echoes.bits(named), named.get(-1, FREE)
        if not draft.change.length and like.values and like == named.get(1):
            # An insertion parts like from like, which names one class.
            price -= self._classes.cost(named.pop(1)) - costs.SYLLABICITY + costs.SHARED_VALUE / 2
        return price + sum(itertools.starmap(self._leap, named.items()))

    def _fitting(self, slot: int, also: Word) -> list[Class]:
        classes, change, own = self._classes, self._problem.change, dict(self._rule.conditions)
        seen, inventory = self.seen[slot], classes.inventory
        if slot in TESTS:
            return [FREE, Class()] if (seen == OTHER).all() else [FREE]
        fits = classes.by_segment[seen].all(0)
        if self._problem.view.unit == SYLLABLES or slot == change.source != 0:
            fits &= ~classes.lists
        if slot == change.source != 0 or 0 < slot < change.length:
            fits &= ~classes.has_edge
            fits[0] &= slot == change.source
        if not slot:
            changed = sorted({*(inventory.names[n] for n in seen), *also} - {""})
            if change.pairs or (change.segment and len(changed) == 1):
                return [own[0] if change.pairs else Class(segments=tuple(changed))]
            allowed = alike(changed, self.seen.get(change.source, seen), change, inventory)
            fits &= classes.by_segment[inventory.mask(also)].all(0) & ~classes.has_edge
            fits &= ~classes.by_segment[~allowed].any(0)
        listed = [own[slot]] if own.get(slot, FREE).segments[1:] else []
        numbers = np.flatnonzero(fits)
        cheapest = numbers[np.argsort(classes.costs[numbers], kind="stable")[:_MOST_CLASSES]]
        kept = [own[slot]] if slot and slot in own and self._problem.view == self._rule.view else []
        return list(
            dict.fromkeys([*listed, *map(classes.all.__getitem__, sorted(cheapest)), *kept])
        )

    def _options(self, slot: int, bad: Ints, also: Word) -> list[Option]:
        """Of the classes that exclude the same sites, the best and a runner-up."""
        classes, found = self._classes, dict[tuple[int, bool], list[Option]]()
        for members in self._fitting(slot, also):
            price = self._leap(slot, members) + (0 if slot in TESTS else classes.cost(members))
            if not slot and members in (FREE, Class()):
                price = costs.ANY_FOCUS
            elif members != FREE and slot != self._problem.change.source:
                price += slot_cost(slot)
            option = Option(price, bits_of((~classes.mask(members)).take(bad)), members)
            found.setdefault((option.excluded, members == FREE), []).append(option)
        return [o for same in found.values() for o in sorted(same, key=lambda o: o.price)[:2]]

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
                between = not problem.change.length and {-1, 1} <= found.keys()
                for side in (-1, 1) if between else ():
                    like = mask(found[side])
                    if like[self.seen[-side]].all() and (like <= mask(found[-side])).all():
                        yield found | {-side: found[side]}

    def drafts(self, also: Word = ()) -> Wordings:
        """The focus must `also` have these segments."""
        change, view = self._problem.change, self._problem.view
        found = (Draft.of(change, view, conditions) for conditions in self._conditions(also))
        return {draft: self._price(draft) for draft in found}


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


def _synonyms(change: Change, segment: str, inventory: Inventory) -> list[Change]:
    """Other values that make the same of a segment, such as [+nasal] for [+sonorant]."""
    result = inventory.changed(segment, change.values) if change.values else None
    bundles = inventory.bundles(segment, result) if result and change.keeps_length else []
    return [Change(values=values) for values in bundles if values != change.values]


def wordings(search: Search, analysis: Analysis, place: int, named: bool) -> Wordings:
    """Rules that help wherever this one helps, and harm only where it harms."""
    rule, classes, inventory = analysis.rules[place], search.classes, search.inventory
    if rule.ahead:
        return {}
    proposer = search.proposer(search.spliced(analysis, place, place + 1, []), place)
    own = proposer.problem(rule.change, rule.view)
    matched = own.matched(classes, dict(rule.conditions))
    sites = own.positions[matched], own.positions[matched & (own.savings > 0)]
    if not len(sites[1]):
        return {}

    def finders(change: Change, views: Iterable[View]) -> list[_Wordings]:
        found = (_Wordings(rule, proposer.problem(change, v), proposer, *sites) for v in views)
        return [finder for finder in found if finder.is_possible]

    def ranked(among: list[_Wordings], also: Word = ()) -> Wordings:
        found = (item for finder in among for item in finder.drafts(also).items())
        return _renamed(sorted(found, key=lambda item: item[1]), lambda draft: draft)

    seen, names = np.unique(proposer.sites.ids[sites[1]]), inventory.names
    usual = finders(rule.change, [rule.view] if search.is_long else _views(rule, classes))
    for change in () if search.is_long else _synonyms(rule.change, names[seen[0]], inventory):
        usual += finders(change, [rule.view])
    if not (found := ranked(usual)):
        return {}
    best, first = next(iter(found)), list[Draft]()
    if named and rule.change.length == 1 and len(seen) == 1:
        focus = {0: Class(segments=(names[seen[0]],))}
        return _renamed(
            found.items(), lambda d: Draft.of(d.change, d.view, dict(d.conditions) | focus)
        )
    for change in () if inventory.is_vowel[seen].any() else _agreements(best, inventory):
        for draft in itertools.islice(ranked(finders(change, [View()])), 1):
            sources = classes.mask(_context(draft).get(change.source, FREE)) & inventory.is_sound
            varied = len(set(inventory.copy_kinds(change.copied)[sources])) > 1
            if varied and len(_context(draft)) == 1 and not inventory.is_vowel[sources].any():
                first.append(draft)
    if best.change.keeps_length and (also := vouched(best, proposer.around(best.view)[1], classes)):
        if best.change.pairs:
            first.append(with_pairs(best, dict(best.change.pairs) | also))
        else:
            first += [d for d in ranked(usual, tuple(also)) if _context(d) == _context(best)][:1]
    return dict.fromkeys(first, found[best]) | found


def _renamed(found: Iterable[tuple[Draft, float]], rename: Callable[[Draft], Draft]) -> Wordings:
    renamed: Wordings = {}
    for draft, price in found:
        renamed.setdefault(rename(draft), price)
    return renamed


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
    """A few segments say more than a change in rare features, or in the kind of consonant."""
    change, inventory, conditions = rule.change, classes.inventory, dict(rule.conditions)
    features = [feature for feature, _ in change.values]
    if not (change.keeps_length and (rarity(change.values) or present(_KINDS, features))):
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
) -> tuple[Analysis, list[Wordings]]:
    """The rules in their final words; and for each that there was time for, its other wordings.
    If `named`, a rule that changes one segment is about that segment."""
    others: list[Wordings] = []
    for place in range(len(analysis.rules)):
        if clock.now() >= deadline:
            break
        found = itertools.islice(wordings(search, analysis, place, named).items(), _KEPT)
        others.append(found := _renamed(found, lambda d: _spelled_out(d, search.classes)))
        for draft in itertools.chain(*map(_spreading, itertools.islice(found, _TRIED))):
            other = search.spliced(analysis, place, place + 1, [draft])
            if sum(other.corrections) <= sum(analysis.corrections):
                analysis = other
                break
    return analysis, others
