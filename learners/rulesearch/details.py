"""The report on a learned grammar: its exceptions, what each rule does, and what the sample leaves
open, each time with a word that would decide it."""

import itertools
from collections.abc import Collection, Iterator, Sequence
from typing import Any

import numpy as np

from ...specs.errors import LimitError, UndecidedError, note
from ...specs.machines.base import Machine
from ...specs.rules.grammar import RuleGrammar
from ...specs.samples import Sample
from ...specs.words import Word, common_length, shortlex
from ...verify.proof.equivalence import equivalent
from . import costs, effort
from .analyses import Analysis, Analyst
from .onestep import outcomes
from .phrasings import Wordings
from .problems import surroundings
from .search import RuleSearch
from .sites import Sites

_BRANCHES = 256


def exceptions_of(sample: Sample, grammar: Machine) -> list[dict[str, Any]]:
    predicted = {word: grammar.all_outputs(word, _BRANCHES) for word, _ in sample}
    clashing = {pair: conflict for conflict in sample.conflicts() for pair in conflict}
    found = []
    for pair in (pair for pair in dict.fromkeys(sample) if pair[1] not in predicted[pair[0]]):
        others = [n for p in clashing.get(pair, ()) if p != pair for n in sample.lines(p)]
        first = next(iter(predicted[pair[0]]), None)
        entry = {"input": pair[0], "output": pair[1], "predicted": first}
        found.append(entry | {"lines": sample.lines(pair), "conflicting_lines": others})
    return found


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
        if search.stems:
            entry["stems"] = len(set(search.changed_stems(before, after)))
        found.append(entry | _use(analysis, before, after, changed, wrong))
    return found


_EXAMPLES = 3
_REACH = 30
"""In a long example, only the segments this near to the first change are varied."""


def _as_good(
    analyst: Analyst, analysis: Analysis, index: int, wordings: Wordings, margin: float
) -> Iterator[Analysis]:
    """Yield analyses with one rule reworded, at about the same cost and with the same outputs."""
    rules, (before, after) = analysis.rules, analysis.forms[index : index + 2]
    rule = rules[index]
    most = min(wordings.values(), default=0) + margin
    for draft, cost in wordings.items():
        draft = draft._replace(view=draft.view._replace(mode=rule.view.mode))
        if draft != rule and cost <= most and analyst.applied(draft, before) == after:
            yield analysis._replace(rules=(*rules[:index], draft, *rules[index + 1 :]))


def _near_examples(analyst: Analyst, analysis: Analysis, index: int) -> list[Word]:
    """Vary the words that a rule changes, by replacing a vowel or a consonant with another."""
    inventory, (before, after) = analyst.inventory, analysis.forms[index : index + 2]
    rows = zip(analysis.forms[0], before, after, strict=True)
    changed = sorted((row for row in rows if row[1] != row[2]), key=lambda row: shortlex(row[0]))
    sounds = [s for s in inventory.inputs if s not in inventory.boundaries]
    found = []
    for word, old, new in changed[:_EXAMPLES]:
        first = common_length(old, new)
        for n in range(max(0, first - _REACH), min(len(word), first + _REACH)):
            if word[n] in sounds:
                is_vowel = word[n] in inventory.vowels
                alike = (other for other in sounds if (other in inventory.vowels) == is_vowel)
                found += [(*word[:n], other, *word[n + 1 :]) for other in alike]
    return found


def open_choices(
    analyst: Analyst, analysis: Analysis, wordings: Sequence[Wordings]
) -> list[dict[str, Any]]:
    """For each rule, its likeliest other wording that differs on a word like the sample's."""
    found, inventory = [], analyst.inventory
    for index, drafts in enumerate(wordings):
        rivals = _as_good(analyst, analysis, index, drafts, costs.RIVALRY / 2)
        for other in itertools.islice(rivals, _EXAMPLES):
            words = _near_examples(analyst, analysis, index)
            ours, theirs = (analyst.outputs(a.rules, words) for a in (analysis, other))
            rows = zip(words, ours, theirs, strict=True)
            if row := next((r for r in rows if r[1] and r[2] and r[1] != r[2]), None):
                texts = (a.rules[index].group(inventory).text for a in (analysis, other))
                keys = "rule", "rival", "input", "left", "right"
                found.append(dict(zip(keys, (*texts, *row), strict=True)))
                break
    return found


def rival_report(
    analyst: Analyst, analysis: Analysis, wordings: Sequence[Wordings]
) -> dict[str, Any]:
    """The report's "rival". If a proof fails, there is no such key, and the grammar is kept."""
    try:
        return {"rival": _rival(analyst, analysis, wordings)}
    except (LimitError, UndecidedError) as error:
        note(f"it is undecided whether the grammar has a rival: {error}")
        return {}


def _rival(
    analyst: Analyst, analysis: Analysis, wordings: Sequence[Wordings]
) -> dict[str, Any] | None:
    """Of the grammars with one rule reworded or two neighbours exchanged, the one that the
    shortest word tells apart, in the language's own segments if any does."""
    others: list[Analysis] = []
    for index, drafts in enumerate(wordings):
        others += _as_good(analyst, analysis, index, drafts, costs.RIVALRY)
    for index, pair in enumerate(itertools.pairwise(analysis.rules)):
        other = analyst.spliced(analysis, index, index + 2, pair[::-1])
        is_free = not all(rule.given for rule in pair)
        others += [other] if is_free and other.forms[-1] == analysis.forms[-1] else []
    grammar = analyst.grammar(analysis)
    for segments in (analyst.inventory.inputs, grammar.alphabet):
        domain, found = RuleGrammar(segments, []), []
        for other in others:
            analyst.effort.check()
            analyst.effort.count(effort.PROVE, len(other.rules))
            rival = analyst.grammar(other)
            found.append((equivalent(grammar, rival, domain=domain).counterexample, rival))
        if differing := [(c, r) for c, r in found if c and None not in (c.left, c.right)]:
            first, rival = min(differing, key=lambda item: shortlex(item[0].input))
            word, left, right = first.input, first.left, first.right
            return {"rules": rival.rules, "input": word, "left": left, "right": right}
    return None
