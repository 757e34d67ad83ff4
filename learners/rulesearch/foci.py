"""How far a rule may go beyond the segments that were seen to change."""

from collections.abc import Mapping, Sequence

import numpy as np

from ...specs.sounds.features import Values, present
from . import effort
from .changes import DraftChange
from .classes import Class, ClassIndex
from .drafts import Draft
from .inventory import OTHER, Ints, Inventory
from .slots import SAME, SLOTS, SlotTest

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
