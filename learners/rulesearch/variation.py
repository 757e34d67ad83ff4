"""Optional rules, for a sample in which some inputs have several outputs."""

from collections.abc import Collection, Iterator, Sequence
from typing import Any

from ...specs.rules.grammar import RuleGrammar, derivation_forms
from ...specs.words import Pair, Word
from . import effort
from .analyses import Analysis
from .search import RuleSearch
from .windows import aligned
from .wording import worded

_SHARE = 0.1
"""A rule is optional only if this share of the words that it changes, and two, have variants that
it explains. Fewer are slips."""
_BRANCHES = 64
_LONG_WORD = 200

Variants = dict[Word, list[Word]]


def _edits(word: Word, output: Word) -> int:
    return sum(read != written for read, written in aligned(word, output))


def variants_of(pairs: Sequence[Pair]) -> Variants:
    """Each input's outputs, the one that is furthest from it first."""
    found: Variants = {}
    for word, output in pairs:
        found.setdefault(word, []).append(output)
    for word, outputs in found.items():
        if outputs[1:]:
            outputs.sort(key=lambda output, word=word: -_edits(word, output))
    return found


def _unexplained(
    search: RuleSearch, analysis: Analysis, optional: Collection[int], variants: Variants
) -> set[Pair]:
    grammar, found = search.grammar(analysis, optional), set[Pair]()
    for word, outputs in variants.items():
        if outputs[1:]:
            search.effort.check()
            given = grammar.all_outputs(word, _BRANCHES)
            # A branch copies its output at each segment.
            size = len(word) * (1 + len(word) // _LONG_WORD)
            search.effort.count(effort.BRANCH, size * len(given) * len(analysis.rules))
            found.update((word, output) for output in set(outputs).difference(given))
    return found


def _optional(
    search: RuleSearch, analysis: Analysis, variants: Variants, known: set[int]
) -> set[int]:
    """Choose the optional rules: start with all, and make each obligatory if little is lost."""
    optional = set(range(len(analysis.rules)))
    for index in sorted(optional - known):
        lost = _unexplained(search, analysis, optional - {index}, variants)
        lost -= _unexplained(search, analysis, optional, variants)
        before, after = analysis.forms[index : index + 2]
        changed = sum(a != b for a, b in zip(before, after, strict=True))
        if len({word for word, _ in lost}) < max(2, _SHARE * changed):
            optional.remove(index)
    return optional


def with_optional_rules(
    search: RuleSearch, analysis: Analysis, variants: Variants
) -> Iterator[tuple[Analysis, frozenset[int]]]:
    """Which rules are optional; and then perhaps a longer analysis. A process that most words do
    not show has no rule yet, so it is sought in the words with variants alone, and comes last."""
    optional = _optional(search, analysis, variants, set())
    yield analysis, frozenset(optional)
    if len(left := sorted(_unexplained(search, analysis, optional, variants))) > 1:
        alone = RuleSearch(search.inventory, [output for _, output in left], search.depth, 1)
        size = len(analysis.rules)
        forms = alone.start([word for word, _ in left], analysis.rules).forms[-1]
        more = ()
        for reworded, _ in worded(alone, alone.learned(forms)):
            more = reworded.rules
        longer = search.spliced(analysis, size, size, more)
        kept = _optional(search, longer, variants, set(range(size))) - set(range(size))
        analysis = search.spliced(analysis, size, size, [longer.rules[n] for n in sorted(kept)])
        yield analysis, frozenset(optional.union(range(size, len(analysis.rules))))


def rates(grammar: RuleGrammar, pairs: Sequence[Pair], index: int) -> dict[str, Any]:
    """Count the rows in which an optional rule could apply, and those in which it does."""
    step, chances, taken = grammar.steps[index].obligatory, 0, 0
    for word, output in pairs:
        derivations = derivation_forms(grammar, word, _BRANCHES)[0]
        derivation = next((forms for forms in derivations if forms[-1] == output), None)
        if derivation and step(derivation[index]) != derivation[index]:
            chances, taken = chances + 1, taken + (derivation[index + 1] != derivation[index])
    rate = round(taken / max(chances, 1), 4)
    return {"optional": True, "applies": taken, "wrong": 0, "chances": chances, "rate": rate}
