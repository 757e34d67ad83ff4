"""The last word on each rule, as a phonologist would put it.

The sample fixes where a rule must apply and where it must not. Within that, the focus keeps to the
kind of sound that was seen to change, and the context is as wide and as usual as it can be.
"""

import functools
import itertools
from collections.abc import Callable, Collection, Iterable

import numpy as np

from ...specs.rules.steps import MODES
from ...specs.sounds.features import present
from ...specs.words import Word, segments_of
from . import clock
from .analyses import Analysis
from .changes import Change
from .charts import rarity
from .classes import FREE, Class, Classes
from .drafts import Draft
from .foci import vouched, with_pairs
from .inventory import Inventory
from .phrasings import Phrasings, Wordings
from .search import Search
from .slots import TESTS
from .views import BREAKS, SEGMENTS, TONES, View

_FEW = 3
_KINDS = "consonantal sonorant lateral strident coronal dorsal anterior"
_KEPT, _TRIED = 20, 4
"""Of a rule's best wordings. They are run on the words, since its sites are only estimates."""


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

    def finders(change: Change, views: Iterable[View]) -> list[Phrasings]:
        found = (Phrasings(rule, proposer.problem(change, v), proposer, *sites) for v in views)
        return [finder for finder in found if finder.is_possible]

    def ranked(among: list[Phrasings], also: Word = ()) -> Wordings:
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


def _spelled_out(segments: Collection[str], classes: Classes, rule: Draft) -> Draft:
    """A few of the `segments` that a rule meets say more than a change in rare features, in the
    kind of consonant, or in a tone that is a segment."""
    change, inventory = rule.change, classes.inventory
    features = [feature for feature, _ in change.values]
    odd = rarity(change.values) or present(_KINDS, features) or rule.view.tier == TONES
    if not (change.keeps_length and change.values and odd):
        return rule
    focus = classes.mask(dict(rule.conditions).get(0, FREE)) & inventory.mask(segments)
    names = itertools.compress(inventory.names, focus)
    results = {s: inventory.changed(s, change.values) or "" for s in names}
    pairs = {s: new for s, new in results.items() if s != new and new in inventory.numbers}
    return with_pairs(rule, pairs) if 0 < len(pairs) <= _FEW else rule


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
        met = segments_of(analysis.forms[place])
        others.append(
            found := _renamed(found, functools.partial(_spelled_out, met, search.classes))
        )
        for draft in itertools.chain(*map(_spreading, itertools.islice(found, _TRIED))):
            other = search.spliced(analysis, place, place + 1, [draft])
            if sum(other.corrections) <= sum(analysis.corrections):
                analysis = other
                break
    return analysis, others
