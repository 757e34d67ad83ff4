"""The search for a sequence of rules. Each is judged by really applying it."""

import functools
import math
import time
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from ...specs.errors import InputError, quiet
from ...specs.rules.grammar import RuleGrammar
from ...specs.rules.groups import Group
from ...specs.rules.steps import MODES
from ...specs.sounds.charts import Chart
from ...specs.words import Pair, Word, distance, segments_of
from .proposals import Proposer
from .wording import Proposal

Plan = tuple[tuple[Proposal, ...], ...]
"""Steps in order, each a group of rules."""

_BRANCHES = 3
_DETOURS = 12
"""How many stages the search may expand that are no better than the best so far."""


def rules_of(plan: Plan) -> list[Proposal]:
    return [rule for step in plan for rule in step]


def grammar_of(plan: Plan, inventory: Word, outputs: Word, chart: Chart) -> RuleGrammar:
    """A plan's rules, with each segment that they name or that the sample's outputs have."""
    tests = (c.test for rule in rules_of(plan) for c in rule.conditions)
    named = {s for test in tests if len(test.members) == 1 for s in test.members if s}
    groups = [Group(tuple(rule.entry() for rule in step), step[0].mode) for step in plan]
    with quiet():
        return RuleGrammar(
            inventory, groups, chart=chart, outputs=sorted({*outputs, *named} - {*inventory})
        )


class Stage(NamedTuple):
    """The words after some steps."""

    plan: Plan
    forms: tuple[Word, ...]
    alphabet: Word
    errors: int
    before: "Stage | None"

    @property
    def rule(self) -> Proposal:
        """The rule that was added last."""
        return self.plan[-1][-1]

    @property
    def cost(self) -> int:
        return sum(rule.cost for rule in rules_of(self.plan))


class Ordering:
    def __init__(self, pairs: Sequence[Pair], proposer: Proposer) -> None:
        self._targets = [target for _, target in pairs]
        self._proposer = proposer
        self._price, self._deadline = proposer.prices.missed, proposer.deadline
        self._distance = functools.cache(distance)
        self._steps: dict[tuple[Group, Word], Callable[[Word], Word]] = {}
        self._outputs = segments_of(self._targets)
        forms = tuple(form for form, _ in pairs)
        errors = sum(map(self._distance, forms, self._targets))
        self.start = Stage((), forms, segments_of(forms), errors, None)

    def loss(self, stage: Stage) -> float:
        return stage.cost + self._price * stage.errors

    def _after(self, stage: Stage, step: tuple[Proposal, ...]) -> Stage | None:
        """`None` if the step cannot be compiled there: some feature change has no result."""
        try:
            grammar = grammar_of((step,), stage.alphabet, self._outputs, self._proposer.chart)
        except InputError:
            return None
        forms, errors = list(stage.forms), stage.errors
        # The same step is tried at many stages, mostly on words that it has met before.
        apply = self._steps.setdefault(
            (grammar.groups[0], stage.alphabet), functools.cache(grammar.steps[0])
        )
        for number, form in enumerate(map(apply, stage.forms)):
            if form != forms[number]:
                target = self._targets[number]
                errors += self._distance(form, target) - self._distance(forms[number], target)
                forms[number] = form
        return Stage((*stage.plan, step), tuple(forms), grammar.output_alphabet, errors, stage)

    def run(self, plan: Plan) -> Stage | None:
        stage: Stage | None = self.start
        for step in plan:
            stage = stage and self._after(stage, step)
        return stage

    def _extended(self, stage: Stage, rule: Proposal) -> Stage | None:
        """The rule as a new step or, where iterative rules feed each other, within the last one."""
        options = [self._after(stage, (rule,))]
        if stage.before and rule.mode == stage.plan[-1][0].mode != MODES[0]:
            options.append(self._after(stage.before, (*stage.plan[-1], rule)))
        return min(filter(None, options), key=self.loss, default=None)

    def _children(self, stage: Stage) -> list[Stage]:
        """The best next stage for each kind of error, best first."""
        rivals: list[list[Proposal]] = []
        for rule in self._proposer.propose(
            list(zip(stage.forms, self._targets, strict=True)), stage.alphabet
        ):
            group = next((group for group in rivals if group[0].kinds & rule.kinds), None)
            if group is None:
                rivals.append([rule])
            elif len(group) < 6 and all(other.view is not rule.view for other in group):
                group.append(rule)  # Each view only estimates what its rules do.
        children = []
        for group in rivals[: _BRANCHES + 2]:
            best = min(
                filter(None, (self._extended(stage, r) for r in group)), key=self.loss, default=None
            )
            if best is not None and self.loss(best) < self.loss(stage):
                children.append(best)
        return sorted(children, key=self.loss)

    def _next(self, stage: Stage) -> Iterator[Stage]:
        """A rule that is exact and takes nothing from any other needs no alternative. Otherwise
        the order matters: try each first, and rules that hide each other's contexts together."""
        children = self._children(stage)
        # Insertion and deletion change what is next to what, which can make other rules simpler.
        gaps = [child for child in children if not child.rule.problem.operation.keeps_length]
        doubtful, waiting, together = [], [], []
        for child in gaps + [child for child in children if child not in gaps]:
            harmed = [
                other.rule
                for other in children
                if other is not child
                and (both := self._extended(child, other.rule)) is not None
                and child.errors - both.errors < stage.errors - other.errors
            ]
            safe = child.rule.exact and not harmed
            if safe and (child in gaps or not gaps):
                yield child
                return
            (waiting if safe else doubtful).append(child)
            for other in harmed:
                if other.view is child.rule.view and (
                    first := self._proposer.beside(child.rule, other)
                ):
                    together.append(self._after(stage, (first, other)))
        # A safe rule can wait for the gaps, unless it is the only alternative to them.
        yield from (doubtful + waiting[:1] if doubtful == gaps else doubtful)[:_BRANCHES]
        yield from sorted(filter(None, together), key=self.loss)[:1]

    def search(self) -> tuple[Stage, bool]:
        """The best stage found, and whether the search came to its end in time.

        Each path follows the first choice to its end. The next path leaves an earlier one at
        the earliest point, since that is where a wrong order costs most.
        """
        best, seen = self.start, dict[tuple[Word, ...], int]()
        forks, expansions = [self.start], 0
        while forks and expansions <= _DETOURS:
            stage = min(forks, key=lambda fork: len(fork.plan))
            forks.remove(stage)
            while True:
                best = min(best, stage, key=self.loss)
                if time.monotonic() > self._deadline:
                    return best, False
                if not stage.errors or stage.cost >= min(
                    self.loss(best), seen.get(stage.forms, math.inf)
                ):
                    break
                seen[stage.forms] = stage.cost
                expansions += best is not stage
                if not (children := list(self._next(stage))):
                    break
                stage, *others = children
                forks += others
        return self.trimmed(best), time.monotonic() <= self._deadline

    def trimmed(self, stage: Stage) -> Stage:
        """Without the rules that others have made useless."""
        for rule in rules_of(stage.plan):
            shorter = self.run(replaced(stage.plan, rule, None))
            if shorter is not None and self.loss(shorter) <= self.loss(stage):
                stage = shorter
        return stage


def replaced(plan: Plan, old: Proposal, new: Proposal | None) -> Plan:
    steps = (tuple(filter(None, (new if rule is old else rule for rule in step))) for step in plan)
    return tuple(filter(None, steps))
