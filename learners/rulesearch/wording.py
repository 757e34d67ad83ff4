"""The final wording of each rule, as a phonologist would put it.

The sample fixes where a rule must apply and where it must not. Within that, the focus keeps to the
kind of sound that was seen to change, and the context is as wide and as usual as it can be.
"""

import itertools
from collections.abc import Collection, Iterable, Iterator

import numpy as np

from ...specs.rules.steps import MODES
from ...specs.sounds.features import present
from ...specs.words import Word, segments_of
from . import costs
from .analyses import Analysis
from .changes import DraftChange
from .charts import rarity
from .classes import Class, ClassIndex
from .drafts import Draft
from .generalizing import Agreements, Gaps, affected, with_pairs
from .phrasings import Phrasings, Wordings
from .search import RuleSearch
from .views import BREAKS, SEGMENTS, SYLLABLES, TESTS, TONES, View

_FEW = 3
_KINDS = "consonantal sonorant lateral strident coronal dorsal anterior"
_KEPT, _TRIED = 20, 4
"""Of a rule's best wordings. They are run on the words, since its sites are only estimates."""


def _views(rule: Draft, classes: ClassIndex) -> list[View]:
    """List the views with the same sites: with breaks or without, and vowels past consonants."""
    view, inventory = rule.view, classes.inventory
    if not view.is_local or view.boundaries or rule.change.length > 1:
        return [view]
    plain = view._replace(unit=SEGMENTS)
    views = [plain, view._replace(unit=BREAKS)] if inventory.shapes else [plain]
    focus = classes.mask(rule.focus)
    if rule.change.keeps_length and not rule.change.source and inventory.is_vowel[focus].any():
        views += [plain._replace(past_consonants=s) for s in ((True, False), (False, True))]
    return views


class _WordingSearch:
    """Finds rules that help wherever one helps, and harm only where it harms."""

    def __init__(self, search: RuleSearch, analysis: Analysis, index: int) -> None:
        self._rule = rule = analysis.rules[index]
        without = search.spliced(analysis, index, index + 1, [])
        self._proposer = proposer = search.proposer(without, index)
        self._views = [rule.view] if search.is_long else _views(rule, search.classes)
        problem = proposer.problem(rule.change, rule.view)
        matched = problem.matched(proposer.classes, dict(rule.conditions))
        self._applies = problem.positions[matched]
        self._helps = problem.positions[matched & (problem.savings > 0)]

    def _ranked(self, change: DraftChange, views: Iterable[View], also: Word = ()) -> Wordings:
        found: list[tuple[Draft, float]] = []
        for view in views:
            problem = self._proposer.problem(change, view)
            phrasings = Phrasings(self._rule, problem, self._proposer, self._applies, self._helps)
            found += phrasings.drafts(also).items() if phrasings.is_possible else ()
        return _cheapest(sorted(found, key=lambda item: item[1]))

    def _as_agreement(self, best: Draft) -> list[Draft]:
        agreements, found = Agreements(best, self._helps, self._proposer), list[Draft]()
        for change in agreements.changes():
            found += itertools.islice(self._ranked(change, [best.view], agreements.also), 1)
        return list(filter(agreements.is_attested, found))

    def _with_gaps(self, best: Draft, cost: float) -> list[Draft]:
        gaps, most = Gaps(best, self._proposer), cost + costs.RIVALRY / 2
        wider = (
            self._ranked(best.change, [best.view], also) if (also := gaps.missing_inputs()) else {}
        )
        found = [d for d in wider if d.context == best.context and wider[d] <= most][:1]
        return gaps.listed(self._helps, [*found, best][0]) + found

    def wordings(self, named: bool) -> Wordings:
        change, sites = self._rule.change, self._proposer.sites
        if not len(self._helps) or not (found := self._ranked(change, self._views)):
            return {}
        seen = tuple(sites.inventory.names[n] for n in np.unique(sites.ids[self._helps]))
        if named and change.length == 1 and len(seen) == 1:
            focus = {0: Class(segments=seen)}
            drafts = (Draft.of(d.change, d.view, d.context | focus) for d in found)
            return _cheapest(zip(drafts, found.values(), strict=True))
        (best, cost), *_ = found.items()
        wider = self._as_agreement(best) if change.keeps_length else []
        if change.keeps_length and not (change.source or wider):
            wider = self._with_gaps(best, cost)
        return dict.fromkeys(wider, cost) | found


def _cheapest(ranked: Iterable[tuple[Draft, float]]) -> Wordings:
    """Each wording once, at its first cost."""
    found: Wordings = {}
    for draft, cost in ranked:
        found.setdefault(draft, cost)
    return found


def _spreading(rule: Draft) -> list[Draft]:
    """An assimilation that looks to one side goes on from what it has written, unless the sample
    says otherwise."""
    change, offsets = rule.change, [slot for slot, _ in rule.conditions if slot not in TESTS]
    sides = {slot > 0 for slot in (*offsets, change.source) if slot}
    shared = any(slot and set(change.values) & set(c.values) for slot, c in rule.conditions)
    if len(sides) != 1 or rule.view.mode != MODES[0] or rule.view.unit != SEGMENTS:
        return [rule]
    is_assimilation = change.keeps_length and (change.source or shared)
    if not is_assimilation or (rule.view.is_local and not change.copied):
        return [rule]
    return [rule._replace(view=rule.view._replace(mode=MODES[1 + sides.pop()])), rule]


def _spelled_out(segments: Collection[str], classes: ClassIndex, rule: Draft) -> Draft:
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


def _by_name(classes: ClassIndex, rule: Draft) -> Draft:
    """A class with one member is that segment, unless it is a major class or has a value that
    the rule is about."""
    inventory, conditions = classes.inventory, dict(rule.conditions)
    for slot, members in rule.conditions if rule.view.unit != SYLLABLES else ():
        mask = classes.mask(members) if slot else affected(rule, classes)
        names = tuple(itertools.compress(inventory.names, mask))
        telling = members.edge or (slot and slot == rule.change.source)
        telling = telling or set(members.values) & set(rule.change.values)
        if len(names) == 1 and not (telling or classes.is_broad(members)):
            conditions[slot] = Class(segments=names)
    return Draft.of(rule.change, rule.view, conditions)


def _with_any_marks(classes: ClassIndex, rule: Draft) -> list[Draft]:
    """Where given rules let a vowel's letter match with any stress or tone, it does so here too,
    unless the sample says otherwise."""
    conditions = dict(rule.conditions)
    for slot, members in rule.conditions:
        implied = classes.inventory.letters.implied_by(members.segments)
        if implied and not members.negated and (slot or not rule.change.pairs):
            conditions[slot] = members._replace(segments=segments_of([members.segments, implied]))
    return list(dict.fromkeys([rule._replace(conditions=tuple(conditions.items())), rule]))


def worded(
    search: RuleSearch, analysis: Analysis, named: bool = False
) -> Iterator[tuple[Analysis, Wordings]]:
    """For each rule in turn: the analysis with that rule in its final words too, and the rule's
    other wordings. If `named`, a rule that changes one segment is about that segment."""
    classes = search.classes
    for index, rule in enumerate(analysis.rules):
        is_one_rule, met = not (rule.ahead or rule.given), segments_of(analysis.forms[index])
        found = _WordingSearch(search, analysis, index).wordings(named) if is_one_rule else {}
        kept = itertools.islice(found.items(), _KEPT)
        found = _cheapest((_by_name(classes, _spelled_out(met, classes, d)), c) for d, c in kept)
        tried = (w for d in itertools.islice(found, _TRIED) for w in _with_any_marks(classes, d))
        for draft in itertools.chain(*map(_spreading, tried)):
            other = search.spliced(analysis, index, index + 1, [draft])
            if sum(other.corrections) <= sum(analysis.corrections):
                analysis = other
                break
        yield analysis, found
