"""What a learned grammar gets wrong, and what each of its rules does."""

from collections.abc import Collection
from typing import Any

import numpy as np

from ...specs.machines.base import Machine
from ...specs.rules.grammar import RuleGrammar
from ...specs.samples import Sample
from ...specs.words import Word
from .analyses import Analysis
from .outcomes import outcomes
from .problems import surroundings
from .search import RuleSearch
from .sites import Sites

_BRANCHES = 256


def exceptions_of(sample: Sample, grammar: Machine) -> list[dict[str, Any]]:
    predicted = {word: grammar.all_outputs(word, _BRANCHES) for word, _ in sample}
    clashing = {pair: conflict for conflict in sample.conflicts() for pair in conflict}
    return [
        {
            "input": pair[0],
            "output": pair[1],
            "predicted": next(iter(predicted[pair[0]]), None),
            "lines": sample.lines(pair),
            "conflicting_lines": [
                n for other in clashing.get(pair, ()) if other != pair for n in sample.lines(other)
            ],
        }
        for pair in dict.fromkeys(sample)
        if pair[1] not in predicted[pair[0]]
    ]


def _use(
    analysis: Analysis, before: list[Word], after: list[Word], words: Collection[int], wrong: int
) -> dict[str, Any]:
    def flaws(n: int) -> tuple[int, bool, int]:
        return analysis.corrections[n], len(before[n]) < 4, len(before[n])

    best = min(sorted(words), key=flaws, default=None)
    example = None if best is None else {"input": before[best], "output": after[best]}
    return {"applies": len(words), "wrong": wrong, "example": example}


def _parts(search: RuleSearch, analysis: Analysis, index: int) -> list[dict[str, Any]]:
    """For each rule of one step, the words in which it wins somewhere. It is wrong in an exception
    where it writes something else than the segment should become."""
    inventory, step = search.inventory, analysis.rules[index]
    before, after = analysis.forms[index : index + 2]
    sites = Sites(inventory, before, after, np.ones(len(before), bool))
    rows = outcomes(inventory, tuple(before), tuple(search.targets))
    wanted = np.fromiter([None, *(outcome for row in rows for outcome in (*row, None))], object)
    found, free = [], np.ones(len(sites.ids), bool)
    for rule in (*step.ahead, step):
        view = rule.view._replace(mode=step.view.mode)
        at, _, columns = surroundings(sites, search.classes, view, search.depth, "segments", True)
        wins = free[at] & search.classes.meeting(dict(rule.conditions), columns)
        written = [segments[wins].tolist() for segments in rule.change.written(inventory, columns)]
        at = at[wins]
        free[at], words = False, sites.word[at].tolist()
        wrong = {
            n
            for n, outcome, *made in zip(words, wanted[at], *written, strict=True)
            if analysis.corrections[n] and outcome != tuple(inventory.names[s] for s in made)
        }
        use = _use(analysis, before, after, set(words), len(wrong))
        found.append({"rule": rule.entry(inventory).text} | use)
    return found


def details_of(
    search: RuleSearch, analysis: Analysis, grammar: RuleGrammar
) -> list[dict[str, Any]]:
    """For each rule: how many words it changes, in how many that does harm, and an example."""
    found, inventory, corrections = [], search.inventory, analysis.corrections
    for index, group in enumerate(grammar.groups):
        entry: dict[str, Any] = {"rule": group.text, "tier": None, "direction": group.apply}
        if index < len(analysis.rules):
            before, after = analysis.forms[index : index + 2]
            without = search.spliced(analysis, index, index + 1, []).corrections
            entry["tier"] = analysis.rules[index].view.tier_segments(search.classes)
            if analysis.rules[index].ahead:
                entry["parts"] = _parts(search, analysis, index)
        else:  # A boundary goes.
            boundary, without = inventory.boundaries[index - len(analysis.rules)], corrections
            before = analysis.forms[-1]
            after = [tuple(s for s in word if s != boundary) for word in before]
        changed = [n for n in range(len(before)) if before[n] != after[n]]
        wrong = sum(corrections[n] > without[n] for n in changed)
        found.append(entry | _use(analysis, before, after, changed, wrong))
    return found
