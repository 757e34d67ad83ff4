"""The learner `phonemes`: whether sounds contrast, or are allophones of one phoneme."""

import functools
import itertools
import math
import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from ...specs.errors import InputError, SampleError, counted, note
from ...specs.files.memory import TableLike
from ...specs.files.wordlists import given_words
from ...specs.samples import Sample
from ...specs.sounds.cutting import Segmenter
from ...specs.sounds.given import ChartLike
from ...specs.sounds.segments import nfc
from ...specs.words import Word, segments_of
from ...verify.alphabets.ordinary import oddness
from ..reports import LearnedRules
from ..rulesearch import costs
from ..rulesearch.analyses import Analysis
from ..rulesearch.changes import DraftChange
from ..rulesearch.details import details_of, exceptions_of, open_choices
from ..rulesearch.drafts import Draft
from ..rulesearch.learning import Learning, chart_and_budget, inventory_of
from ..rulesearch.search import RuleSearch
from ..rulesearch.wording import worded
from .distribution import (
    contexts_of,
    entries_of,
    environments_of,
    evidence_on,
    likely_pairs,
    width,
    without_variants,
)

_STEPS = 15 * 10**9
_SEARCH_SHARE = 0.9
"""The rest of the budget is for the wording."""
_MOST_RULE_COST = 70
"""Sounds whose environments overlap are allophones only if rules this short, for each allophone,
tell them apart. Longer ones merely list the words."""
_MOST_RULES, _HOPELESS = 10, 3
"""The test for such rules sketches at most so many for each allophone. If those are so many times
too long and still leave exceptions, it does not revise them."""
_FEW_WORDS, _CHANCE = 3, 100
"""A gap may be an accident if a sound is in fewer words, or if there are fewer ways than this to
share the words out among the sounds."""

Basic = Mapping[Word, str]
"""For each group of allophones, the one that is underlying."""


def _underlying(words: Sequence[Word], basic: Basic) -> list[Word]:
    phoneme = {sound: chosen for sounds, chosen in basic.items() for sound in sounds}
    return [tuple(phoneme.get(segment, segment) for segment in word) for word in words]


def phonemes(
    words: TableLike,
    features: ChartLike | None = None,
    *,
    sounds: Iterable[Iterable[str]] = (),
    context: int = 2,
    timeout: float | None = None,
    syllables: Sequence[str] | None = None,
) -> LearnedRules:
    """Decide whether sounds contrast in a list of words, and learn rules for those that do not.

    Args:
        words: Surface words: a path, text, rows or a frame.
        features: The chart; by default that of Hayes (2009).
        sounds: Groups of sounds, each of which may be one phoneme.
        context: How many segments a rule may see on each side.
        timeout: Seconds to search for, in place of the budget of steps that the limit `work`
            scales.
        syllables: The shapes of syllables, such as "(C) V (C)", for rules that refer to them.

    Returns:
        A `RuleGrammar`. Its `report` has "sounds", with each group's evidence; "contrast"; "forms",
        the underlying form of each word; "exceptions"; and "finished". If that is false, it has
        "stopped_by", and "contrast" is `None` unless a minimal pair settles it. Without `sounds`,
        it has the likely pairs as "candidates", and the count of each sound as "inventory".

    Raises:
        InputError: A group has fewer than two sounds, or a sound is in two groups or in no word.
        SampleError: There are no words.
        SearchInterrupted: Ctrl-C was pressed. It has the best result so far.

    Example:
        >>> phonemes(["mul", "mure", "mal", "mare", "kiri", "talda"], sounds=[("l", "r")]).rules
        ['l -> r / _ V']
    """
    chart, effort = chart_and_budget(features, context, _STEPS, timeout)
    sounds = [
        re.split(r"[,\s]+", g) if isinstance(g, str) and "," in g else list(g) for g in sounds
    ]
    sample = given_words(words, chart, {nfc(s) for group in sounds for s in group})
    if not (surface := [tuple(pair[1]) for pair in sample]):
        raise SampleError("the list has no words")
    reader = Segmenter(segments_of(surface), closed=True)
    groups = [tuple(dict.fromkeys(reader.segment(nfc(s)) for s in group)) for group in sounds]
    if any(len(group) < 2 for group in groups):
        raise InputError("name at least two sounds to compare, as in l,r")
    if len({s for group in groups for s in group}) < sum(map(len, groups)):
        raise InputError("a sound stands in two groups; put all that may be one phoneme in one")
    inventory = inventory_of(chart, list(zip(surface, surface, strict=True)), syllables, effort)
    targets = without_variants(entries_of(surface, sample.headwords), segments_of(groups))
    search = RuleSearch(inventory, targets, context, costs.CLEAN_DATA)
    return _PhonemeLearning(sample, search, groups).result()


class _PhonemeLearning(Learning[LearnedRules]):
    def __init__(self, sample: Sample, search: RuleSearch, groups: Sequence[Word]) -> None:
        super().__init__(search)
        self._sample, self._surface = sample, [tuple(pair[1]) for pair in sample]
        self._environments = environments_of(search.targets)
        self._contexts = contexts_of(search.targets, search.inventory)
        entries = entries_of(self._surface, sample.headwords)
        self._evidence_on = functools.cache(lambda g: evidence_on(g, entries, self._environments))
        self._groups = groups
        self._best: tuple[Basic, tuple[Draft, ...]] = {}, ()
        self._tried: list[tuple[Basic, Analysis]] = []
        self._doubts: dict[Word, dict[str, Any]] = {}

    def explore(self) -> None:
        search = self.search
        with self.effort.stage(_SEARCH_SHARE):
            groups = [part for group in self._groups for part in self._parted(group) if part[1:]]
            if not groups:
                self._best = {}, ()
            elif groups != list(self._best[0]):  # The last group that was tested has its rules.
                self._analyse(groups)
        basic, drafts = self._best
        found = search.start(_underlying(search.targets, basic), drafts)
        with self.effort.stage():
            analysis = self.reword(found, named=True)
            if self.effort.finished:
                self.choices = open_choices(search, analysis, self.wordings)
                self._doubts = {
                    group: {
                        "accident": self._accident(group, basic[group], analysis),
                        "alternatives": self._alternatives(group, basic, found),
                    }
                    for group in basic
                }

    def _parted(self, group: Word) -> list[Word]:
        """A group's phonemes. If it is not one, the most similar sounds are put together first."""
        if not self._contrasts(self._evidence_on(group)):
            return [group]
        parts, differences = {s: (s,) for s in group}, self.search.inventory.differences
        pairs = sorted(itertools.combinations(group, 2), key=lambda p: len(differences(*p)))
        for one, other in pairs:
            both = tuple(s for s in group if s in (*parts[one], *parts[other]))
            is_new = parts[one] != parts[other] and both != group
            if is_new and not self._contrasts(self._evidence_on(both)):
                parts |= dict.fromkeys(both, both)
        return list(dict.fromkeys(parts.values()))

    def _accident(self, group: Word, phoneme: str, analysis: Analysis) -> str | None:
        """Why the sounds may keep apart by chance, if they may."""
        search, reasons = self.search, []
        counts = {sound: sum(sound in word for word in search.targets) for sound in group}
        rarest = min(group, key=counts.__getitem__)
        ways = math.comb(sum(counts.values()), counts[rarest])
        if counts[rarest] < _FEW_WORDS or ways < _CHANCE:
            reasons.append(f"[{rarest}] is in only {counted(counts[rarest], 'word')}")
        for rule in analysis.rules:
            is_own = search.classes.mask(rule.focus)[search.inventory.numbers[phoneme]]
            if is_own and not rule._replace(change=DraftChange()).is_natural(search.classes):
                reasons.append("the context of its rule is no natural class")
        return ", and ".join(dict.fromkeys(reasons)) or None

    def _alternatives(self, group: Word, basic: Basic, best: Analysis) -> list[dict[str, Any]]:
        """The other sounds from which rules that are about as short derive the group."""
        found: dict[str, list[str]] = {}
        for other, analysis in sorted(self._tried, key=lambda tried: tried[1].cost):
            is_as_good = analysis.cost <= best.cost + costs.RIVALRY / 2
            if is_as_good and other[group] not in (basic[group], *found):
                for reworded, _ in worded(self.search, analysis, True):
                    found[other[group]] = self.search.grammar(reworded).rules
        return [{"phoneme": sound, "rules": rules} for sound, rules in found.items()]

    def _contrasts(self, evidence: Mapping[str, Any]) -> bool:
        if evidence["minimal_pairs"] or not evidence["overlap"]:
            return bool(evidence["minimal_pairs"])
        allophones = len(evidence["sounds"]) - 1
        analysis = self._analyse([evidence["sounds"]], allophones)
        return bool(analysis.exceptions) or analysis.cost > _MOST_RULE_COST * allophones

    def _penalties(self, group: Word) -> dict[str, float]:
        """An ordinary sound with a wide distribution is preferred as the basic one."""
        plainest = min(group, key=lambda sound: oddness(sound, self.search.inventory.chart))
        widths = {sound: width(self._contexts[sound]) for sound in group}
        widest = max(widths.values())
        return {
            sound: costs.ODD_SOURCE * (sound != plainest)
            + costs.NARROW_SOURCE / 2 * (widths[sound] < widest)
            for sound in group
        }

    def _analyse(self, groups: Sequence[Word], allophones: float = math.inf) -> Analysis:
        """Take each group for one phoneme, and record the best analysis as it goes. The basic
        sound is the one that gives the shortest rules. Given the number of `allophones`, it
        seeks only rules that are short enough for them."""
        search = self.search
        penalties = {sound: d for group in groups for sound, d in self._penalties(group).items()}

        def cost(found: tuple[Basic, Analysis]) -> float:
            return found[1].cost + sum(map(penalties.__getitem__, found[0].values()))

        def sketch(basic: Basic) -> Analysis:
            start = search.start(_underlying(search.targets, basic))
            return search.sketch_grammar(start, _MOST_RULES * allophones)

        def revised(sketch: Analysis) -> Analysis:
            too_long = search.rules_cost(sketch.rules) > _HOPELESS * _MOST_RULE_COST * allophones
            return sketch if too_long and sketch.exceptions else search.improve(sketch)

        ranked = {g: sorted(g, key=lambda sound: -len(self._environments[sound])) for g in groups}
        basic = {group: ranked[group][0] for group in groups}
        self._best = basic, (first := sketch(basic)).rules
        best: tuple[Basic, Analysis] = basic, revised(first)
        self._best, self._tried = (basic, best[1].rules), [best]
        # Sounds of one natural class go the same way, so all groups are also turned at once.
        options = [{group: ranked[group][1] for group in groups}] if len(groups) > 1 else []
        options += [{group: sound} for group in groups for sound in ranked[group]]
        for option in options:
            if (basic := {**best[0], **option}) != best[0]:
                self._tried.append((basic, revised(sketch(basic))))
                best = min(best, self._tried[-1], key=cost)
                self._best = best[0], best[1].rules
        return best[1]

    def _verdict(self, evidence: Mapping[str, Any]) -> dict[str, Any]:
        """Give the verdict that needs no search: a minimal pair proves a contrast."""
        group, basic = evidence["sounds"], self._best[0] if self.effort.finished else {}
        parts = {sound: part for part in basic for sound in part if sound in group}
        if parts and group not in basic:
            phonemes = [
                {"sounds": part, "phoneme": basic.get(part, part[0]), **self._doubts.get(part, {})}
                for part in dict.fromkeys(parts.get(sound, (sound,)) for sound in group)
            ]
            return {"contrast": True, "phoneme": None, "phonemes": phonemes}
        if not (evidence["minimal_pairs"] or self.effort.finished):
            return {"contrast": None, "phoneme": None}
        verdict = {"contrast": group not in basic, "phoneme": basic.get(group)}
        return verdict | self._doubts.get(group, {})

    def grammar(self, search: RuleSearch) -> LearnedRules:
        basic, drafts = self._best
        analysis = search.start(_underlying(search.targets, basic), self.worded or drafts)
        grammar, forms = search.grammar(analysis), _underlying(self._surface, basic)
        sounds = [
            evidence | self._verdict(evidence) for evidence in map(self._evidence_on, self._groups)
        ]
        verdicts = {entry["contrast"] for entry in sounds}
        report: dict[str, Any] = {
            "sounds": sounds,
            "contrast": None if None in verdicts and True not in verdicts else True in verdicts,
            "forms": forms,
            "exceptions": exceptions_of(self._sample.with_inputs(forms), grammar),
            "open": self.choices,
            "details": details_of(search, analysis, grammar),
            **self.effort.report(),
        }
        if not sounds:
            report["candidates"] = likely_pairs(self._surface, search.inventory)
            report["inventory"] = dict(Counter(itertools.chain(*self._surface)).most_common())
        if not self.effort.finished:
            note(f"the search {self.effort.excuse()}: these are the best rules so far")
        return LearnedRules(grammar, len(self._sample), **report)
