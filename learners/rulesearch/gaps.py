"""What the words in which nothing alternates say about a rule."""

import itertools
import math
from collections.abc import Mapping

import numpy as np

from ...specs.words import Word
from .changes import DraftChange
from .classes import Class
from .drafts import Draft
from .foci import MANNER, results_of, shared, with_pairs
from .inventory import OTHER, Ints
from .proposals import Proposer
from .sites import Sites
from .views import View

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


class Echoes:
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

    def vouched(self) -> Word:
        """For a change of features."""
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
