"""From a plan to a rule grammar with as wide an inventory as its rules allow."""

from ...specs.errors import InputError, listing, note
from ...specs.rules.grammar import RuleGrammar
from ...specs.samples import Sample
from ...specs.sounds.charts import Chart
from ...specs.words import Word, segments_of
from .ordering import Plan, grammar_of, rules_of
from .wording import Proposal


class Builder:
    """Makes grammars that take the sample's segments, and all others of the chart that they can."""

    def __init__(self, chart: Chart, sample: Sample, own: Word) -> None:
        self._chart = chart
        self._inputs = segments_of(word for word, _ in sample)
        self._outputs = segments_of(output for _, output in sample)
        self._unseen = [segment for segment in own if segment not in self._inputs]

    def _grammar(self, plan: Plan, inventory: list[str], chart: Chart) -> RuleGrammar:
        return grammar_of(plan, tuple(inventory), self._outputs, chart)

    def _admit(self, plan: Plan, inventory: list[str], unseen: list[str]) -> list[str]:
        try:
            self._grammar(plan, inventory + unseen, self._chart)
        except InputError:
            half = len(unseen) // 2
            if not half:
                return inventory
            return self._admit(plan, self._admit(plan, inventory, unseen[:half]), unseen[half:])
        return inventory + unseen

    def stuck(self, rule: Proposal) -> set[str]:
        return rule.problem.operation.stuck(self._chart, self._unseen)

    def build(self, plan: Plan, *, explain: bool = False) -> RuleGrammar:
        unseen = set(self._unseen)
        for rule in rules_of(plan):  # This spares `_admit` most of its work.
            focus = [c.test.members for c in rule.conditions if not c.slot]
            unseen -= self.stuck(rule).intersection(*focus, *(rule.view.tier or ())[1:])
        inventory = sorted(self._admit(plan, list(self._inputs), sorted(unseen)))
        if explain and (dropped := sorted(set(self._unseen).difference(inventory))):
            note(
                f"left {listing(dropped)} out of the inventory: a rule would give them no "
                "segment of the chart"
            )
        wide = self._grammar(plan, inventory, self._chart)
        return self._grammar(
            plan, inventory, self._chart.only({*wide.output_alphabet, *wide.outputs})
        )
