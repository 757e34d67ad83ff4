"""Learning a rule grammar from real words: search, word each rule, list exceptions."""

from collections.abc import Sequence

from ...specs.errors import SampleError, counted, note
from ...specs.samples import Pairs, Sample, as_sample
from ...specs.sounds.given import ChartLike
from ..reports import LearnedRules
from . import costs
from .analyses import Analysis
from .details import details_of, exceptions_of, open_choices, rival_report
from .drafts import Draft
from .inventory import Inventory
from .learning import Learning, chart_and_budget, inventory_of
from .search import RuleSearch
from .variation import rates, variants_of, with_optional_rules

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
        return LearnedRules(
            grammar,
            len(sample),
            exceptions=exceptions,
            simplest=self._simplest,
            **self.effort.report(),
            details=details,
            open=self.choices,
            **(self.rival if self.effort.finished else {}),
        )
