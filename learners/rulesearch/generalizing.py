"""How far a rule may go beyond the segments that were seen to change.

A focus keeps to one kind of sound. The words in which nothing alternates can widen it, and can
turn one value that was seen to spread into agreement in all values.
"""

import itertools
import math
from collections.abc import Mapping, Sequence

import numpy as np

from ...specs.sounds.features import Values, present
from ...specs.words import Word
from . import effort
from .changes import DraftChange, copies
from .classes import Class, ClassIndex
from .drafts import Draft
from .inventory import OTHER, Ints, Inventory
from .priors import agreeing, witnesses
from .proposals import Proposer
from .sites import Sites
from .views import SAME, SLOTS, SlotTest, View

MANNER = "sonorant nasal continuant voice"
_TWINS = {SLOTS[SlotTest(SAME, offsets)] for offsets in ((0, 1), (-1, 0))}


def shared(segments: Sequence[str], names: str, inventory: Inventory) -> Values:
    chart = inventory.chart
    values = ((f, v) for f in present(names, chart.features) for v in "+-")
    return tuple(pair for pair in values if all(chart.has(s, [pair]) for s in segments))


def _kind(seen: Sequence[str], rule: Draft, inventory: Inventory) -> Values:
    """Vowels; or consonants of one manner. Stops and fricatives lose their voice together, and of
    a double consonant only the doubling counts."""
    major, change = shared(seen, "syllabic", inventory), rule.change
    is_double = change == DraftChange() and not _TWINS.isdisjoint(rule.context)
    if is_double or inventory.vowels.issuperset(seen):
        return major
    if not inventory.obstruents.issuperset(seen):
        is_mixed = not inventory.obstruents.isdisjoint(seen)
        return major if is_mixed else major + shared(seen, "sonorant nasal", inventory)
    voice = inventory.voice
    devoices = voice and (change.values == ((voice[0], "-"),) or change.copied == voice)
    return major + shared(seen, "sonorant" if devoices else MANNER, inventory)


def results_of(
    change: DraftChange, segment: str, sources: Ints, inventory: Inventory
) -> set[str | None]:
    """What a change can make of a segment; `None` for no output, and "" for another sound."""
    if change.copied:
        table = inventory.with_copy(change.copied, sources, inventory.numbers[segment])
        return {inventory.names[n] for n in table}
    if change.values and change.keeps_length:
        return {inventory.changed(segment, change.values)}
    return {inventory.marked(segment, change.mark) if change.mark else change.segment or ""}


def alike(seen: Sequence[str], sources: Ints, rule: Draft, inventory: Inventory) -> np.ndarray:
    """What a focus may have: segments that stay as they are, and those of the kind that was `seen`
    to change which have an output. A vowel of another quality must be one that the sample has."""
    kind, nasal = _kind(seen, rule, inventory), present("nasal", inventory.chart.features)
    change = rule.change
    by_mark = change.is_prosodic or any(feature in nasal for feature, _ in change.values)
    vowels = inventory.vowels.issuperset(seen)
    in_quality = vowels and bool(change.values or change.copied) and not by_mark
    found = list(seen)
    inventory.effort.count(effort.COMPARE_SEGMENTS, inventory.size)
    for segment in inventory.segments:
        results = results_of(change, segment, sources, inventory)
        fits = results <= inventory.numbers.keys() if in_quality else None not in results
        stays = results == {segment} and not change.copied
        if stays or (fits and (not kind or inventory.chart.has(segment, kind))):
            found.append(segment)
    mask = inventory.mask(found)
    mask[: OTHER + 1] = True
    return mask


def affected(rule: Draft, classes: ClassIndex) -> np.ndarray:
    """The segments of a focus, without those that have the rule's values already."""
    done = classes.mask(Class(rule.change.values)) & bool(rule.change.values)
    return classes.mask(rule.focus) & ~(done & rule.change.keeps_length)


def with_pairs(rule: Draft, pairs: Mapping[str, str]) -> Draft:
    """The rule with its segments listed."""
    listed, results = tuple(sorted(pairs.items())), set(pairs.values())
    change = DraftChange(pairs=listed) if len(results) > 1 else DraftChange(segment=min(results))
    focus = Class(segments=tuple(sorted(pairs)))
    return Draft.of(change, rule.view, rule.context | {0: focus})


_MOST_BITS = 2
_MISSED = 2
"""If only one segment was seen to change, another joins it if chance would have put that in the
context so many times."""

Pairs = dict[str, str]


def morphemes_among(at: Ints, sites: Sites) -> int:
    """About how many morphemes some positions lie in. A morpheme keeps its neighbour on one side,
    and so counts once, in however many words it stands."""
    own = sites.inventory.size * sites.ids[at]
    return min(len(set((own + sites.ids[at + step]).tolist())) for step in (-1, 1))


class StaticEvidence:
    """A rule also shows where nothing alternates: its context has only what it would write."""

    def __init__(self, rule: Draft, change: DraftChange, view: View, proposer: Proposer) -> None:
        self._classes, self._sites = proposer.classes, proposer.sites
        at, columns = proposer.around(view)
        own, results, self._bits = columns[0], np.zeros(len(at), bool), 0.0
        if change.keeps_length and not change.source:
            (written,) = change.written(self._classes.inventory, columns)
            inputs = self._classes.mask(rule.focus)[own]
            inputs &= (written != own) & (written > OTHER)
            results = np.isin(own, written[inputs])
            self._bits = min(_MOST_BITS, math.log2(1 + inputs.sum() / max(1, results.sum())))
        self._columns = {slot: column[results] for slot, column in columns.items()}
        self._at = at[results]

    def bits(self, context: Mapping[int, Class]) -> float:
        """How unlikely that is by chance."""
        if not self._bits:
            return 0
        there = self._classes.meeting(context, self._columns)
        return self._bits * morphemes_among(self._at[there], self._sites)


class Gaps:
    """The segments that never stand in a rule's context, though what it would make of them does."""

    def __init__(self, rule: Draft, proposer: Proposer) -> None:
        self._rule, self._sites, self._classes = rule, proposer.sites, proposer.classes
        inventory, (self._at, columns) = self._sites.inventory, proposer.around(rule.view)
        self._inside, self._own = self._classes.meeting(rule.context, columns), columns[0]
        self._there = {inventory.names[n] for n in np.unique(self._own[self._inside])}
        self._absent = [s for s in inventory.inputs if s not in self._there]

    def missing_inputs(self) -> Word:
        """For a change of features: the segments that the context lacks, but has the results of."""
        change, inventory = self._rule.change, self._sites.inventory
        absent = self._absent if change.values or change.mark else ()
        return tuple(s for s in absent if results_of(change, s, self._at, inventory) <= self._there)

    def _chances(self, segment: str) -> float:
        """Estimate how often a segment would occur in the context by chance."""
        inventory = self._sites.inventory
        share = self._inside[~inventory.is_vowel[self._own]].mean()
        at = self._at[self._own == inventory.numbers[segment]]
        return share * morphemes_among(at, self._sites)

    def _of_like_manner(self, pairs: Pairs) -> Pairs:
        """Further consonants of the old manner, each with the nearest sound of the new one."""
        inventory, found = self._sites.inventory, {}
        old, new = (shared([*side], MANNER, inventory) for side in (pairs, pairs.values()))
        most = 1 + max(len(inventory.differences(*pair)) for pair in pairs.items())
        for s in self._absent if set(new) - set(old) else ():
            if inventory.chart.has(s, old) and (len(pairs) > 1 or self._chances(s) >= _MISSED):
                near = (r for r in inventory.nearest(s, new) if r in self._there)
                found.update((s, r) for r in near if len(inventory.differences(s, r)) <= most)
        return found

    def _twins(self, pairs: Pairs) -> Pairs:
        """A change of place or manner is one of the voiced and the voiceless alike."""
        inventory, found = self._sites.inventory, {}
        for (old, new), s in itertools.product(pairs.items(), self._absent):
            voicing = inventory.differences(old, s)
            is_twin = (*dict(voicing),) == inventory.voice != () and s in inventory.obstruents
            if is_twin and new not in (s, old) and self._chances(s) >= _MISSED / 2:
                keeps = new in inventory.obstruents and not inventory.chart.has(new, voicing)
                found[s] = inventory.changed(new, voicing) if keeps else new
        return {s: new for s, new in found.items() if new in inventory.numbers}

    def listed(self, helps: Ints, wording: Draft) -> list[Draft]:
        """For a change of consonants that is seen at some positions: with those that are like them,
        if a `wording` does not yet say so."""
        inventory, change, own = self._sites.inventory, wording.change, self._sites.ids[helps]
        numbers = zip(own, change.written(inventory, {0: own})[0], strict=True)
        pairs = {inventory.names[x]: inventory.names[y] for x, y in numbers}
        if "" in pairs.values() or inventory.is_vowel[own].any():
            return []
        more, focus = self._twins(pairs) | self._of_like_manner(pairs), wording.focus
        said = (s for s in more if self._classes.mask(focus)[inventory.numbers[s]])
        is_said = sum(results_of(change, s, own, inventory) == {more[s]} for s in said) == len(more)
        return [] if is_said else [with_pairs(wording, pairs | more)]


class Agreements:
    def __init__(self, rule: Draft, helps: Ints, proposer: Proposer) -> None:
        """The rule changes one segment, and `helps` at some positions."""
        self._rule, self._proposer, sites = rule, proposer, proposer.sites
        self._inventory, self._seen = sites.inventory, sites.ids[helps]
        self._written = sites.outcome[helps]
        self._one, self._other = (sites.inventory.names[r[0]] for r in (self._seen, self._written))
        self.also = (self._other,) if self._one in sites.inventory.vowels else ()
        """What the focus must have besides, since a harmony goes both ways."""

    def changes(self) -> list[DraftChange]:
        """List feature copies that may replace the rule: for a consonant, of place or voicing."""
        change, offsets, inventory = self._rule.change, list(self._rule.context), self._inventory
        found = copies(inventory, self._one, self._other)[::-1]
        if not self.also:
            found = [features for features in found if features in (("place",), inventory.voice)]
        is_one = change.copied in found or (self.also and change.source)
        if offsets not in ([-1], [1]) or change.mark or is_one:
            return []
        return [DraftChange(copied=features, source=offsets[0]) for features in found]

    def _is_unrestricted(self, draft: Draft) -> bool:
        """Whether a copy has not been narrowed to keep clear of words that disagree."""
        change, classes = draft.change, self._proposer.classes
        among = agreeing(change.copied, self._seen, self._inventory)
        if list(draft.context) != [change.source] or not among[self._seen].all():
            return False
        sources, focus = classes.mask(draft.context[change.source]), classes.mask(draft.focus)
        fewest = among if change.copied == self._inventory.voice else sources
        is_kept = focus[affected(self._rule, classes) & among].all()
        return bool(is_kept and (fewest <= sources).all() and (sources <= among).all())

    def is_attested(self, draft: Draft) -> bool:
        """Whether enough words agree in the values that were not seen to spread, and have what the
        rule writes for another reason."""
        change, classes, sites = draft.change, self._proposer.classes, self._proposer.sites
        at, columns = self._proposer.around(draft.view)
        values = self._inventory.copy_kinds(change.copied)
        agreed = classes.meeting(dict(draft.conditions), columns)
        agreed &= ~np.isin(values[columns[change.source]], values[self._written])
        free = ~classes.meeting(draft.context, columns) & np.isin(columns[0], self._written)
        needed = witnesses(change, draft.view.is_local, self._inventory)
        shown = (morphemes_among(at[those], sites) for those in (agreed, free))
        return self._is_unrestricted(draft) and min(shown) >= needed
