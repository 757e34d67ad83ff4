"""A proposed rule: its cost, and its text."""

from collections.abc import Sequence
from typing import NamedTuple

from ...specs.rules.groups import Entry
from ...specs.rules.steps import MODES
from ...specs.rules.writing import write_bundle
from .conditions import (
    Condition,
    Problem,
    cost_of,
)
from .operations import FEATURE
from .sites import Site, View


class Proposal(NamedTuple):
    problem: Problem
    """The sites that the rule mends, and those that it must leave alone."""
    conditions: Sequence[Condition]
    kinds: frozenset[Site]
    view: View
    exact: bool
    """Whether it mends every site of its kinds, and spoils none."""

    @property
    def mode(self) -> str:
        return self.view.mode

    @property
    def cost(self) -> int:
        tier = 0 if self.view.tier is None else FEATURE * (1 + self.view.tier[0].count(" "))
        return cost_of(self.conditions, self.problem.operation) + tier + (self.mode != MODES[0])

    def _slot(self, slot: int) -> str:
        operation = self.problem.operation
        tests = [condition.test for condition in self.conditions if condition.slot == slot]
        values = [test.value for test in tests if test.value]
        values += operation.variables() if slot == operation.slot else []
        named = [test.text for test in tests if test.text not in ("", "[]")]
        return named[0] if named else write_bundle(values)

    def entry(self) -> Entry:
        operation = self.problem.operation
        slots = [0, operation.slot, *(condition.slot for condition in self.conditions)]
        parts = [self._slot(slot) if slot else "_" for slot in range(min(slots), max(slots) + 1)]
        text = f"{'∅' if operation.inserts else self._slot(0)} -> {operation.text()}"
        return Entry(
            text + (f" / {' '.join(parts)}" if len(parts) > 1 else ""),
            self.view.tier and self.view.tier[:1],
        )
