"""What the sample leaves open, each time with a word that would decide it."""

import itertools
from collections.abc import Iterator, Sequence
from typing import Any

from ...specs.errors import LimitError, UndecidedError, note
from ...specs.rules.grammar import RuleGrammar
from ...specs.words import Word, common_length, shortlex
from ...verify.proof.equivalence import equivalent
from . import costs, effort
from .analyses import Analysis, Analyst
from .phrasings import Wordings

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
        others += [other] if other.forms[-1] == analysis.forms[-1] else []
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
