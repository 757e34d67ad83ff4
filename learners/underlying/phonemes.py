"""The learner `phonemes`: whether sounds contrast, or are allophones of one phoneme."""

import itertools
import math
import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from ...specs.errors import InputError, SampleError, note
from ...specs.files.memory import TableLike, is_table
from ...specs.files.wordlists import read_surface_words
from ...specs.progress import searching
from ...specs.samples import Sample, as_sample
from ...specs.sounds.charts import Chart
from ...specs.sounds.given import ChartLike
from ...specs.sounds.segments import Segmenter, clusters, nfc
from ...specs.words import Word, segments_of
from ...verify.alphabets.ordinary import oddness
from ..learned import LearnedRules
from ..rulesearch import clock, costs
from ..rulesearch.analyses import Analysis
from ..rulesearch.details import details_of, exceptions_of
from ..rulesearch.inventory import Inventory
from ..rulesearch.learner import chart_or_hayes, check_context, inventory_of
from ..rulesearch.rivals import open_choices
from ..rulesearch.search import Search
from ..rulesearch.wording import worded
from .distribution import places_of, width

_MOST_RULE_COST = 70
"""Sounds whose environments overlap are allophones only if rules this short, for each allophone,
tell them apart. Longer ones merely list the words."""
_LISTED = 10


def _environments(words: Iterable[Word], sound: str) -> Counter[tuple[str, str]]:
    padded = (("#", *word, "#") for word in words)
    return Counter(
        (w[n - 1], w[n + 1]) for w in padded for n in range(1, len(w) - 1) if w[n] == sound
    )


def _minimal_pairs(words: Sequence[Word], sounds: Word) -> list[tuple[Word, Word]]:
    frames: dict[tuple[Word, Word], list[Word]] = {}
    for word in dict.fromkeys(words):
        for n in (n for n, segment in enumerate(word) if segment in sounds):
            frames.setdefault((word[:n], word[n + 1 :]), []).append(word)
    return [pair for found in frames.values() for pair in itertools.combinations(found, 2)]


def _evidence(words: Sequence[Word], sounds: Word) -> dict[str, Any]:
    places = {sound: _environments(words, sound) for sound in sounds}
    shared = Counter(place for found in places.values() for place in found)
    return {
        "sounds": sounds,
        "minimal_pairs": _minimal_pairs(words, sounds),
        "overlap": [f"{a} _ {b}" for (a, b), count in sorted(shared.items()) if count > 1],
        "environments": {
            s: [f"{a} _ {b}" for a, b in sorted(found)] for s, found in places.items()
        },
    }


def _likely_pairs(words: Sequence[Word], inventory: Inventory) -> list[dict[str, Any]]:
    """Similar sounds that never share an environment, and would if chance had placed them."""
    places = {sound: _environments(words, sound) for sound in inventory.segments}
    found = []
    for one, other in itertools.combinations(inventory.segments, 2):
        vectors = [inventory.chart.vector(s) for s in (one, other)]
        if None in vectors or places[one].keys() & places[other].keys():
            continue
        sizes = places[one].total(), places[other].total()
        chance = math.log2(math.comb(sum(sizes), sizes[0]))
        neighbours = [[{p[side] for p in places[s]} for s in (one, other)] for side in (0, 1)]
        apart = max(1 - len(a & b) / min(len(a), len(b)) for a, b in neighbours)
        distance = sum(a != b for a, b in zip(vectors[0] or (), vectors[1] or (), strict=True))
        found.append((apart * math.log2(1 + chance) / max(distance, 1), (one, other)))
    ranked = sorted(found, key=lambda item: (-item[0], item[1]))[:_LISTED]
    return [{"sounds": sounds, "score": round(score, 2)} for score, sounds in ranked if score]


def _underlying(words: Sequence[Word], basic: Mapping[Word, str]) -> list[Word]:
    phoneme = {sound: chosen for sounds, chosen in basic.items() for sound in sounds}
    return [tuple(phoneme.get(segment, segment) for segment in word) for word in words]


def _best(search: Search, groups: Sequence[Word]) -> tuple[dict[Word, str], Analysis]:
    """The basic sound of each group is the one that gives the shortest rules, with a preference for
    an ordinary sound with a wide distribution."""
    words = search.targets
    places, chart = places_of(words, search.inventory), search.inventory.chart
    doubts = {
        sound: costs.ODD_SOURCE * (sound != min(group, key=lambda s: oddness(s, chart)))
        + costs.NARROW_SOURCE / 2 * any(width(places[s]) > width(places[sound]) for s in group)
        for group in groups
        for sound in group
    }

    def cost(found: tuple[dict[Word, str], Analysis]) -> float:
        return found[1].cost + sum(map(doubts.__getitem__, found[0].values()))

    def analysed(basic: dict[Word, str]) -> tuple[dict[Word, str], Analysis]:
        return basic, search.improved(search.sketched(search.start(_underlying(words, basic))))

    ranked = {g: sorted(g, key=lambda sound: -len(_environments(words, sound))) for g in groups}
    best = analysed({group: ranked[group][0] for group in groups})
    # Sounds of one natural class go the same way, so all groups are also turned at once.
    options = [{group: ranked[group][1] for group in groups}] * (len(groups) > 1)
    options += [{group: sound} for group in groups for sound in ranked[group]]
    for option in options:
        if search.in_time and (basic := best[0] | option) != best[0]:
            best = min(best, analysed(basic), key=cost)
    return best


def _contrasts(search: Search, evidence: Mapping[str, Any]) -> bool:
    if evidence["minimal_pairs"] or not evidence["overlap"]:
        return bool(evidence["minimal_pairs"])
    _, analysis = _best(search, [sounds := evidence["sounds"]])
    return bool(analysis.exceptions) or analysis.cost > _MOST_RULE_COST * (len(sounds) - 1)


def _word_list(words: Any, chart: Chart, sounds: Iterable[Iterable[str]]) -> Sample:
    if isinstance(words, Sample):
        return words
    if not (table := is_table(words)):
        words = list(words)
        if not any(isinstance(word, str | Mapping) or _is_row(word) for word in words):
            return as_sample([(word, word) for word in words])
        words = [word or "∅" for word in words]
    sample = read_surface_words(words, {nfc(s) for group in sounds for s in group}, chart)
    if table:
        note(sample.summary)
    return sample


def _is_row(cells: Sequence[Any]) -> bool:
    """Whether these are a word and its gloss, and not the segments of a word."""
    return not all(isinstance(cell, str) and len(clusters(cell)) < 4 for cell in cells)


def phonemes(
    words: TableLike,
    features: ChartLike | None = None,
    *,
    sounds: Iterable[Iterable[str]] = (),
    context: int = 2,
    timeout: float = 15,
    syllables: Sequence[str] | None = None,
) -> LearnedRules:
    """Decide for each group of `sounds` whether they contrast in a list of surface words, and
    learn the rules for those that do not.

    The `report` has "sounds", with each group's evidence; "contrast"; "forms", the underlying form
    of each word; and "exceptions". Without `sounds`, it has the likely pairs as "candidates".
    """
    check_context(context)
    started = clock.now()
    sounds = [
        re.split(r"[,\s]+", g) if isinstance(g, str) and "," in g else list(g) for g in sounds
    ]
    sample = _word_list(words, chart := chart_or_hayes(features), sounds)
    if not (surface := [tuple(pair[1]) for pair in sample]):
        raise SampleError("the list has no words")
    reader = Segmenter(segments_of(surface), closed=True)
    groups = [tuple(dict.fromkeys(reader.segment(nfc(s)) for s in group)) for group in sounds]
    if any(len(group) < 2 for group in groups):
        raise InputError("name at least two sounds to compare, as in l,r")
    if len({s for group in groups for s in group}) < sum(map(len, groups)):
        raise InputError("a sound stands in two groups; put all that may be one phoneme in one")
    inventory = inventory_of(chart, list(zip(surface, surface, strict=True)), syllables)
    search = Search(inventory, sorted(set(surface)), context, costs.CLEAN_DATA, started + timeout)
    found = [_evidence(surface, group) for group in groups]
    with searching(search.status):
        for evidence in found:
            evidence["contrast"] = _contrasts(search, evidence)
        basic, analysis = _best(search, [e["sounds"] for e in found if not e["contrast"]])
    if not search.in_time:
        note(f"the search ran out of its {timeout:g} s: these are the best rules so far")
    search.deadline = math.inf
    analysis, wordings = worded(search, analysis, started + 2 * timeout, named=True)
    grammar, forms = search.grammar(analysis), _underlying(surface, basic)
    return LearnedRules(
        grammar,
        len(sample),
        sounds=[evidence | {"phoneme": basic.get(evidence["sounds"])} for evidence in found],
        contrast=any(evidence["contrast"] for evidence in found),
        forms=forms,
        exceptions=exceptions_of(sample.with_inputs(forms), grammar),
        open=open_choices(search, analysis, wordings),
        details=details_of(search, analysis, grammar),
        **({} if groups else {"candidates": _likely_pairs(surface, inventory)}),
    )
