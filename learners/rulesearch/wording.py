"""The last word on each rule, as a phonologist would put it.

The sample fixes where a rule must apply and where it must not. Within that, the focus keeps to the
kind of sound that was seen to change, and the context is as wide and as usual as it can be.
"""

import itertools
from collections.abc import Collection, Iterable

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
    focus = classes.mask(rule.focus)
    if rule.change.keeps_length and not rule.change.source and inventory.is_vowel[focus].any():
        views += [
            view._replace(past_consonants=s, unit=SEGMENTS) for s in ((True, False), (False, True))
        ]
    return views


def _agreements(rule: Draft, seen: Collection[str], inventory: Inventory) -> list[Change]:
    """For consonants that take on some place, or obstruents some voicing: taking any from a
    neighbour."""
    change, places = rule.change, list(rule.context)
    if places not in ([-1], [1]) or rule.view != View() or not change.keeps_length:
        return []
    if change.source or change.mark or not inventory.syllabic or inventory.vowels & set(seen):
        return []
    if change.values and tuple(dict(change.values)) == inventory.voice:
        agrees = inventory.obstruents.issuperset(seen)
        return [Change(copied=inventory.voice, source=places[0])] * agrees
    return [Change(copied=("place",), source=places[0])] * ("place" in inventory.scope.groups)


def _has_varied_sources(rule: Draft, classes: Classes) -> bool:
    """Whether all its context is a consonant, or for voicing an obstruent, of several values."""
    change, inventory = rule.change, classes.inventory
    sources = classes.mask(rule.context.get(change.source, FREE)) & inventory.is_sound
    is_voice = change.copied == inventory.voice
    fitting = inventory.mask(inventory.obstruents) if is_voice else ~inventory.is_vowel
    values = set(inventory.copy_kinds(change.copied)[sources])
    return len(values) > 1 and len(rule.context) == 1 and bool(fitting[sources].all())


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
        return _cheapest(sorted(found, key=lambda item: item[1]))

    seen = tuple(inventory.names[n] for n in np.unique(proposer.sites.ids[sites[1]]))
    usual = finders(rule.change, [rule.view] if search.is_long else _views(rule, classes))
    if not (found := ranked(usual)):
        return {}
    best, first = next(iter(found)), list[Draft]()
    if named and rule.change.length == 1 and len(seen) == 1:
        focus = {0: Class(segments=seen)}
        return _cheapest(
            (Draft.of(d.change, d.view, d.context | focus), p) for d, p in found.items()
        )
    for change in _agreements(best, seen, inventory):
        agreeing = itertools.islice(ranked(finders(change, [View()])), 1)
        first += [draft for draft in agreeing if _has_varied_sources(draft, classes)]
    if best.change.keeps_length and (also := vouched(best, proposer.around(best.view)[1], classes)):
        if best.change.pairs:
            first.append(with_pairs(best, dict(best.change.pairs) | also))
        else:
            first += [d for d in ranked(usual, tuple(also)) if d.context == best.context][:1]
    return dict.fromkeys(first, found[best]) | found


def _cheapest(ranked: Iterable[tuple[Draft, float]]) -> Wordings:
    """Each wording once, at its first price."""
    found: Wordings = {}
    for draft, price in ranked:
        found.setdefault(draft, price)
    return found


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
    focus = classes.mask(rule.focus) & inventory.mask(segments)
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
            found := _cheapest((_spelled_out(met, search.classes, d), p) for d, p in found)
        )
        for draft in itertools.chain(*map(_spreading, itertools.islice(found, _TRIED))):
            other = search.spliced(analysis, place, place + 1, [draft])
            if sum(other.corrections) <= sum(analysis.corrections):
                analysis = other
                break
    return analysis, others
