"""The search for a sequence of rules. Each is judged by really applying it."""

import functools
import time
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ...specs.errors import InputError, quiet
from ...specs.rules.grammar import Group, RuleGrammar
from ...specs.rules.steps import MODES
from ...specs.words import Pair, Word, distance, segments_of
from .proposals import Proposal, Proposer

Plan = tuple[tuple[Proposal, ...], ...]
"""Steps in order, each a group of rules."""

_BRANCHES = 3
_DETOURS = 12
"""How many points off the first path the search may expand."""


def groups_of(plan: Plan) -> list[Group]:
    return [Group(tuple(rule.entry() for rule in step), step[0].mode) for step in plan]


class Stage(NamedTuple):
    """The words after some steps."""

    plan: Plan
    forms: tuple[Word, ...]
    alphabet: Word
    errors: int
    before: "Stage | None"

    @property
    def cost(self) -> int:
        return sum(rule.cost for step in self.plan for rule in step)


class Ordering:
    def __init__(
        self, pairs: Sequence[Pair], proposer: Proposer, price: float, deadline: float
    ) -> None:
        self._targets = [target for _, target in pairs]
        self._proposer, self._price, self._deadline = proposer, price, deadline
        self._distance = functools.cache(distance)
        self._outputs = segments_of(self._targets)
        forms = tuple(form for form, _ in pairs)
        errors = sum(map(self._distance, forms, self._targets))
        self.start = Stage((), forms, segments_of(forms), errors, None)

    def loss(self, stage: Stage) -> float:
        return stage.cost + self._price * stage.errors

    def _after(self, stage: Stage, step: tuple[Proposal, ...]) -> Stage | None:
        """`None` if the step cannot be compiled there: some feature change has no result."""
        chart = self._proposer.chart
        try:
            with quiet():
                named = [
                    s
                    for rule in step
                    for c in rule.conditions
                    if c.test.text
                    for s in c.test.members
                    if s
                ]
                grammar = RuleGrammar(
                    stage.alphabet,
                    groups_of((step,)),
                    chart=chart,
                    outputs=[*self._outputs, *named],
                )
        except InputError:
            return None
        forms, errors = list(stage.forms), stage.errors
        for number, form in enumerate(map(grammar.steps[0], stage.forms)):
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
            elif len(group) < 2 and not (group[0].mode == rule.mode == MODES[0]):
                group.append(rule)  # The bits only estimate what an iterative rule does.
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
        together = []
        for child in children:
            rule = child.plan[-1][-1]
            harmed = [
                other
                for other in children
                if other is not child
                and (both := self._extended(child, other.plan[-1][-1])) is not None
                and child.errors - both.errors < stage.errors - other.errors
            ]
            if not harmed and rule.exact:
                yield child
                return
            for other in (other.plan[-1][-1] for other in harmed):
                if other.mode == rule.mode == MODES[0]:
                    together.append(self._after(stage, (rule, other)))
        yield from children[:_BRANCHES]
        yield from sorted(filter(None, together), key=self.loss)[:1]

    def search(self) -> tuple[Stage, bool]:
        """The best stage found, and whether the search came to its end in time."""
        best, seen = self.start, dict[tuple[Word, ...], int]()
        pending, detours, first_path = [self.start], 0, True
        while pending and detours <= _DETOURS:
            stage = pending.pop()
            if self.loss(stage) < self.loss(best):
                best = stage
            if stage.cost >= min(self.loss(best) + 1, seen.get(stage.forms, stage.cost + 1)):
                continue
            seen[stage.forms] = stage.cost
            if time.monotonic() > self._deadline:
                return min([best, *pending], key=self.loss), False
            children = list(self._next(stage)) if stage.errors else []
            pending += reversed(children)
            detours += bool(stage.errors) and not first_path
            first_path = first_path and bool(children)
        return self._trimmed(best), time.monotonic() <= self._deadline

    def _trimmed(self, stage: Stage) -> Stage:
        """Without the rules that later ones have made useless."""
        for rule in [rule for step in stage.plan for rule in step][:-1]:
            shorter = self.run(replaced(stage.plan, rule, None))
            if shorter is not None and self.loss(shorter) <= self.loss(stage):
                stage = shorter
        return stage


def replaced(plan: Plan, old: Proposal, new: Proposal | None) -> Plan:
    steps = (tuple(filter(None, (new if rule is old else rule for rule in step))) for step in plan)
    return tuple(filter(None, steps))
