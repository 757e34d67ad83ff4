"""Optional rules, for a sample in which some inputs have several outputs."""

import math
from collections.abc import Sequence
from typing import Any

from ...specs.rules.grammar import RuleGrammar, ways_of
from ...specs.words import Pair, Word, distance
from .analyses import Analysis
from .search import Search
from .wording import worded

_SHARE = 0.1
"""A rule is optional only if this share of the words that it changes, and two, have variants that
it explains. Fewer are slips."""
_BRANCHES = 64

Variants = dict[Word, list[Word]]


def variants_of(pairs: Sequence[Pair]) -> Variants:
    """Each input's outputs, the one that is furthest from it first."""
    found: Variants = {}
    for word, output in pairs:
        found.setdefault(word, []).append(output)
    for word, outputs in found.items():
        outputs.sort(key=lambda output, word=word: -distance(word, output))
    return found


def _unexplained(grammar: RuleGrammar, variants: Variants) -> set[Pair]:
    varying = ((word, outputs) for word, outputs in variants.items() if outputs[1:])
    return {
        (word, output)
        for word, outputs in varying
        for output in set(outputs).difference(grammar.all_outputs(word, _BRANCHES))
    }


def _optional(search: Search, analysis: Analysis, variants: Variants, known: set[int]) -> set[int]:
    """From all rules being optional, each is made obligatory again if little is lost."""
    optional = set(range(len(analysis.rules)))
    for place in sorted(optional - known):
        lost = _unexplained(search.grammar(analysis, optional - {place}), variants)
        lost -= _unexplained(search.grammar(analysis, optional), variants)
        before, after = analysis.forms[place : place + 2]
        changed = sum(a != b for a, b in zip(before, after, strict=True))
        if len({word for word, _ in lost}) < max(2, _SHARE * changed):
            optional.remove(place)
    return optional


def with_optional_rules(
    search: Search, analysis: Analysis, variants: Variants
) -> tuple[Analysis, set[int]]:
    """Which rules are optional. A process that most words do not show has no rule yet, so it is
    sought in the words with variants alone, and comes last."""
    optional = _optional(search, analysis, variants, set())
    if len(left := sorted(_unexplained(search.grammar(analysis, optional), variants))) > 1:
        alone = Search(search.inventory, [output for _, output in left], search.depth, 1, math.inf)
        alone.deadline, size = search.deadline, len(analysis.rules)
        forms = alone.start([word for word, _ in left], analysis.rules).forms[-1]
        more = worded(alone, alone.learned(forms), search.deadline)[0].rules
        longer = search.spliced(analysis, size, size, more)
        kept = _optional(search, longer, variants, set(range(size))) - set(range(size))
        analysis = search.spliced(analysis, size, size, [longer.rules[n] for n in sorted(kept)])
        optional |= set(range(size, len(analysis.rules)))
    return analysis, optional


def rates(grammar: RuleGrammar, pairs: Sequence[Pair], place: int) -> dict[str, Any]:
    """In how many rows an optional rule could apply, and in how many it does."""
    step, chances, taken = grammar.steps[place].obligatory, 0, 0
    for word, output in pairs:
        way = next((w for w in ways_of(grammar, word, _BRANCHES)[0] if w[-1] == output), None)
        if way and step(way[place]) != way[place]:
            chances, taken = chances + 1, taken + (way[place + 1] != way[place])
    rate = round(taken / max(chances, 1), 4)
    return {"optional": True, "applies": taken, "wrong": 0, "chances": chances, "rate": rate}
