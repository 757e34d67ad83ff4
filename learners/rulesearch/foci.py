"""How far a rule may go beyond the segments that were seen to change, or to condition it."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from ...specs.sounds.features import Values, present
from ...specs.words import Word
from .changes import Change
from .classes import Class, Classes
from .drafts import Draft
from .inventory import OTHER, Ints, Inventory
from .proposals import Proposer
from .views import View, is_prosodic

_MANNER = "sonorant nasal continuant voice"
_MOST_BITS = 2


def _shared(segments: Sequence[str], names: str, inventory: Inventory) -> Values:
    chart = inventory.chart
    values = ((f, v) for f in present(names, chart.features) for v in "+-")
    return tuple(pair for pair in values if all(chart.has(s, [pair]) for s in segments))


def major_class(seen: Sequence[str], inventory: Inventory) -> list[str]:
    """All vowels, all consonants or both, as the `seen` are."""
    kinds = {s in inventory.vowels for s in seen}
    return [s for s in inventory.inputs if (s in inventory.vowels) in kinds]


def _kind(seen: Sequence[str], change: Change, inventory: Inventory) -> Values:
    """Vowels; or consonants of one manner. Stops and fricatives lose their voice together."""
    major = _shared(seen, "syllabic", inventory)
    if inventory.vowels.issuperset(seen):
        return major
    if not inventory.obstruents.issuperset(seen):
        return major + _shared(seen, "sonorant nasal", inventory)
    voice = inventory.voice
    devoices = voice and (change.values == ((voice[0], "-"),) or change.copied == voice)
    return major + _shared(seen, "sonorant" if devoices else _MANNER, inventory)


def _results(change: Change, segment: str, sources: Ints, inventory: Inventory) -> set[str | None]:
    """What a change can make of a segment; `None` for no output, and "" for another sound."""
    if change.copied:
        table = inventory.copy_table(change.copied)[sources, inventory.numbers[segment]]
        return {inventory.names[n] for n in table}
    if change.values and change.keeps_length:
        return {inventory.changed(segment, change.values)}
    return {inventory.marked(segment, change.mark) if change.mark else change.segment or ""}


def alike(seen: Sequence[str], sources: Ints, change: Change, inventory: Inventory) -> np.ndarray:
    """What a focus may have: segments that stay as they are, and those of the kind that was `seen`
    to change which have an output. A vowel of another quality must be one that the sample has."""
    kind, nasal = _kind(seen, change, inventory), present("nasal", inventory.chart.features)
    by_mark = is_prosodic(change) or any(feature in nasal for feature, _ in change.values)
    vowels = inventory.vowels.issuperset(seen)
    in_quality = vowels and bool(change.values or change.copied) and not by_mark
    found = list(seen)
    for segment in inventory.segments:
        results = _results(change, segment, sources, inventory)
        fits = results <= inventory.numbers.keys() if in_quality else None not in results
        stays = results == {segment} and not change.copied
        if stays or (fits and (not kind or inventory.chart.has(segment, kind))):
            found.append(segment)
    mask = inventory.mask(found)
    mask[: OTHER + 1] = True
    return mask


def vouched(rule: Draft, columns: Mapping[int, Ints], classes: Classes) -> dict[str, str]:
    """The segments that never stand in a rule's context, though what it would make of them does,
    each with that. `columns` are the surroundings of all segments."""
    change, inventory = rule.change, classes.inventory
    inside = classes.meeting(rule.context, columns)
    there = {inventory.names[n] for n in np.unique(columns[0][inside])}
    others: Word = tuple(s for s in inventory.inputs if s not in there)
    if change.pairs:  # Further pairs of their kind, by what the listed ones have in common.
        old, new = (_shared(side, _MANNER, inventory) for side in zip(*change.pairs, strict=True))
        others = tuple(s for s in others if inventory.chart.has(s, old))
        change = Change(values=tuple(pair for pair in new if pair not in old))
    if not (change.keeps_length and (change.values or change.mark)):
        return {}
    results = {s: _results(change, s, columns[0][:0], inventory).pop() for s in others}
    return {s: result for s, result in results.items() if result and result in there}


class Echoes:
    """A rule also shows where nothing alternates: its context has only what it would write."""

    def __init__(self, rule: Draft, change: Change, view: View, proposer: Proposer) -> None:
        self._classes, ids = proposer.classes, proposer.sites.ids
        at, columns = proposer.around(view)
        own, results, self._bits = columns[0], np.zeros(len(at), bool), 0.0
        if change.keeps_length and not change.source:
            (written,) = change.written(self._classes.inventory, columns)
            inputs = self._classes.mask(rule.focus)[own]
            inputs &= (written != own) & (written > OTHER)
            results = np.isin(own, written[inputs])
            self._bits = min(_MOST_BITS, math.log2(1 + inputs.sum() / max(1, results.sum())))
        self._columns = {slot: column[results] for slot, column in columns.items()}
        size = self._classes.inventory.size
        self._sides = [size * own[results] + ids[at[results] + step] for step in (-1, 1)]

    def bits(self, context: Mapping[int, Class]) -> float:
        """How unlikely that is by chance. A morpheme keeps its neighbour on one side, and so counts
        once, in however many words it stands."""
        if not self._bits:
            return 0
        there = self._classes.meeting(context, self._columns)
        return self._bits * min(len(set(side[there].tolist())) for side in self._sides)


def with_pairs(rule: Draft, pairs: Mapping[str, str]) -> Draft:
    """The rule with its segments listed."""
    listed, results = tuple(sorted(pairs.items())), set(pairs.values())
    change = Change(pairs=listed) if len(results) > 1 else Change(segment=min(results))
    focus = Class(segments=tuple(sorted(pairs)))
    return Draft.of(change, rule.view, rule.context | {0: focus})
