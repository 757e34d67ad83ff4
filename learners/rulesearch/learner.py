"""The learner `rules`: search, word each rule, find which are optional, and list exceptions."""

from collections.abc import Collection, Iterator, Sequence
from typing import Any

from ...specs.errors import SampleError, counted, note
from ...specs.rules.grammar import RuleGrammar, derivation_forms
from ...specs.samples import Pairs, Sample, as_sample
from ...specs.sounds.given import ChartLike
from ...specs.words import Pair, Word
from ..reports import LearnedRules
from . import costs
from .analyses import Analysis
from .details import details_of, exceptions_of, open_choices, rival_report
from .drafts import Draft
from .effort import BRANCH
from .inventory import Inventory
from .learning import Learning, chart_and_budget, inventory_of
from .search import RuleSearch
from .windows import aligned
from .wording import worded

_OPTIONAL_SHARE = 0.1
"""A rule is optional only if this share of the words that it changes, and two, have variants that
it explains. Fewer are slips."""
_BRANCHES = 64
_LONG_WORD = 200

Variants = dict[Word, list[Word]]


def variants_of(pairs: Sequence[Pair]) -> Variants:
    """Each input's outputs, the one that is furthest from it first."""
    found: Variants = {}
    for word, output in pairs:
        found.setdefault(word, []).append(output)
    for word, outputs in found.items():
        if outputs[1:]:
            outputs.sort(key=lambda output, w=word: -sum(a != b for a, b in aligned(w, output)))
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
            search.effort.count(BRANCH, size * len(given) * len(analysis.rules))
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
        if len({word for word, _ in lost}) < max(2, _OPTIONAL_SHARE * changed):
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


_STEPS = 50 * 10**9
_SEARCH_SHARE, _WORDING_SHARE = 0.8, 0.9
"""The parts of the budget after which the search, and then the wording, must stop."""


def rules(
    pairs: Pairs,
    features: ChartLike | None = None,
    *,
    context: int = 2,
    timeout: float | None = None,
    rivals: bool = False,
    syllables: Sequence[str] | None = None,
) -> LearnedRules:
    """Learn ordered rules over natural classes from underlying and surface forms.

    Args:
        pairs: Pairs of words, or a table of them.
        features: The chart; by default that of Hayes (2009).
        context: How many segments a rule may see on each side.
        timeout: Seconds to search for, in place of the budget of steps that the limit `work`
            scales.
        rivals: Also look for a different grammar that fits the data.
        syllables: The shapes of syllables, such as "(C) V (C)", for rules that refer to them.

    Returns:
        A `RuleGrammar`. Its `report` has "exceptions"; "details" on each rule; the wordings that
        the sample leaves "open"; "finished", and if that is false, "stopped_by"; "simplest", which
        says that at least the search for rules and their wording ran to the end; and with `rivals`,
        if it finished, a "rival", which is `None` if there is none.

    Raises:
        SampleError: There are no pairs.
        SearchInterrupted: Ctrl-C was pressed. It has the best result so far.

    Example:
        >>> table = {"UR": ["bund", "tag", "tage", "lob"], "SR": ["bunt", "tak", "tage", "lop"]}
        >>> rules(table)("rad")
        ('r', 'a', 't')
    """
    chart, effort = chart_and_budget(features, context, _STEPS, timeout)
    if not (sample := as_sample(pairs, chart)):
        raise SampleError("the sample has no pairs")
    inventory = inventory_of(chart, sorted(set(sample)), syllables, effort)
    return _RuleLearning(sample, inventory, context, rivals).result()


class _RuleLearning(Learning[LearnedRules]):
    def __init__(self, sample: Sample, inventory: Inventory, context: int, rivals: bool) -> None:
        self._sample, self._wants_rivals = sample, rivals
        self._variants = variants_of(pairs := sorted(set(sample)))
        self._varies = len(pairs) - len(self._variants) > 1
        if self._varies:
            pairs = [(word, outputs[0]) for word, outputs in self._variants.items()]
        self._inputs, targets = zip(*pairs, strict=True)
        super().__init__(search := RuleSearch(inventory, targets, context, 1))
        search.trust = costs.trust(len(targets), search.start(self._inputs).exceptions)
        self._varied: tuple[tuple[Draft, ...], frozenset[int]] | None = None
        """If some rules are optional: all the rules, and the indices of those."""
        self._simplest = False

    def explore(self) -> None:
        with self.effort.stage(_SEARCH_SHARE):
            self._find_rules()
        analysis = self.search.start(self._inputs, self.search.best_rules)
        with self.effort.stage(_WORDING_SHARE):
            analysis = self.reword(analysis)
        self._simplest = self.effort.finished
        if self._simplest:
            with self.effort.stage():
                self._find_alternatives(analysis)

    def _find_rules(self) -> None:
        """The beginnings of words leave some onsets open, which the rules may settle."""
        search = self.search
        search.best = analysis = search.learned(self._inputs)
        worth_it = analysis.uses_syllables and not search.is_long
        for shapes in search.inventory.all_shapes[1:] if worth_it else ():
            inventory = search.inventory.varied(shapes=shapes)
            other = RuleSearch(inventory, search.targets, search.depth, search.trust)
            other.best = found = other.drop_unpaid_rules(other.start(self._inputs, analysis.rules))
            if found.cost < analysis.cost:
                self.search = search = other
                search.best = analysis = search.improve(found)

    def _find_alternatives(self, analysis: Analysis) -> None:
        search, wordings = self.search, self.wordings
        self.choices = open_choices(search, analysis, wordings)
        if self._varies:
            for varied, optional in with_optional_rules(search, analysis, self._variants):
                analysis, self._varied = varied, (varied.rules, optional)
        if self._wants_rivals:
            self.rival = rival_report(search, analysis, wordings)

    def grammar(self, search: RuleSearch) -> LearnedRules:
        drafts, optional = self._varied or (self.worded or self.search.best_rules, frozenset[int]())
        sample, analysis = self._sample, search.start(self._inputs, drafts)
        grammar = search.grammar(analysis, optional)
        exceptions, details = exceptions_of(sample, grammar), details_of(search, analysis, grammar)
        for index in optional:
            details[index] |= rates(grammar, sample, index)
        if not self.effort.finished:
            lacking = "its report is not complete"
            if not self._simplest:
                lacking = "its best grammar is not proved simplest"
            note(f"the search {self.effort.excuse()}: {lacking}")
        unexplained = {entry["input"] for entry in exceptions}
        for conflict in sample.conflicts():
            if conflict[0][0] in unexplained:
                note(sample.describe(conflict))
        if exceptions:
            note(f"the rules leave {counted(len(exceptions), 'pair')} unexplained")
        report = {"exceptions": exceptions, "simplest": self._simplest, **self.effort.report()}
        report |= {"details": details, "open": self.choices}
        report |= self.rival if self.effort.finished else {}
        return LearnedRules(grammar, len(sample), **report)
