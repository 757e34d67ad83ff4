"""A list of rules run on the words, with its description length."""

import functools
import itertools
import operator
from collections.abc import Collection, Iterable, Iterator, Sequence
from typing import NamedTuple

from ...specs.errors import InputError, quiet
from ...specs.rules.grammar import RuleGrammar
from ...specs.rules.instances import UnresolvedError
from ...specs.rules.steps import Step
from ...specs.words import Word
from . import costs, distances, effort
from .classes import ClassIndex
from .drafts import Draft
from .inventory import Inventory
from .views import SEGMENTS

_MOST_REMEMBERED = 1_500_000
"""Outputs and corrections that are kept, which bounds the memory; of long words, fewer."""
_USUAL_LENGTH = 12
_FEW_RULES = 8
"""In a grammar this short, for clean data, no rule should undo another."""
_STUCK = ("\0",)


def size_of(words: Sequence[Word]) -> int:
    """The segments of some words, and one edge for each."""
    return len(words) + sum(map(len, words))


class Analysis(NamedTuple):
    rules: tuple[Draft, ...]
    forms: tuple[list[Word], ...]
    """The words before each rule, and after the last."""
    corrections: list[int]
    cost: float

    @property
    def exceptions(self) -> int:
        return len(self.corrections) - self.corrections.count(0)

    @property
    def uses_syllables(self) -> bool:
        return any(rule.view.unit != SEGMENTS for rule in self.rules)


class _Outputs(dict[Word, Word]):
    """What a rule makes of each word that it has met."""

    def __init__(self, step: Step | None) -> None:
        self._step = step
        self.task = effort.APPLY_IN_SYLLABLES if step and step.syllables else effort.APPLY
        self.segments_read = 0

    def __missing__(self, word: Word) -> Word:
        self.segments_read += len(word) + 1
        try:
            output = self._step(word) if self._step else _STUCK
        except UnresolvedError:
            output = _STUCK
        self[word] = output = word if output == word else output
        return output


class Analyst:
    """Runs rules through the same steps as a rule file does, and remembers what they gave."""

    def __init__(
        self, inventory: Inventory, targets: Sequence[Word], trust: float, stems: Sequence[str] = ()
    ) -> None:
        """Given the `stems` of the words, a rule must be natural and hold in two of them."""
        self.targets, self.trust, self.stems = list(targets), trust, stems
        self.given = tuple(map(Draft.of_given, inventory.given.groups if inventory.given else ()))
        self.effort = inventory.effort
        self._times_usual = max(1, size_of(targets) // (_USUAL_LENGTH * max(len(targets), 1)))
        self._use(inventory)

    def fewer_if_long(self, words: int) -> int:
        """Scale a number of words down if the sample's are unusually long, to bound memory."""
        return words // self._times_usual

    def _use(self, inventory: Inventory) -> None:
        self.inventory, self.classes = inventory, ClassIndex(inventory)
        self._outputs: dict[Draft, _Outputs] = {}
        self._rule_cost = functools.cache(lambda rule: rule.cost(self.classes))
        self._corrections: dict[tuple[Word, Word], int] = {}

    def applied(self, rule: Draft, words: Sequence[Word]) -> list[Word]:
        self.effort.check()
        if rule not in self._outputs:
            remembered = sum(map(len, self._outputs.values())) + len(self._corrections)
            if remembered > self.fewer_if_long(_MOST_REMEMBERED):
                self._outputs, self._corrections = {}, {}
            self.effort.count(effort.READ_RULE, self.inventory.size * (1 + len(rule.ahead)))
            inventory = self.inventory
            try:
                step = inventory.step(rule.group(inventory), rule.given is not None)
            except InputError:  # The notation cannot say it, as with a focus off its tier.
                step = None
            self._outputs[rule] = _Outputs(step)
        outputs = self._outputs[rule]
        earlier = outputs.segments_read
        found = list(map(outputs.__getitem__, words))
        self.effort.count(effort.LOOK_UP, size_of(words))
        if outputs.segments_read > earlier:
            self.effort.count(outputs.task, outputs.segments_read - earlier)
        return found

    def applied_in_turn(self, rules: Iterable[Draft], words: list[Word]) -> list[Word]:
        for rule in rules:
            words = self.applied(rule, words)
        return words

    def outputs(self, rules: Iterable[Draft], words: list[Word]) -> list[Word | None]:
        """Apply the rules to the words as the finished grammar would."""
        words, hidden = self.applied_in_turn(rules, words), self.inventory.boundaries
        return [None if w == _STUCK else tuple(s for s in w if s not in hidden) for w in words]

    def grammar(self, analysis: Analysis, optional: Collection[int] = ()) -> RuleGrammar:
        groups = [rule.group(self.inventory) for rule in analysis.rules]
        for index in optional:
            every = frozenset(range(len(groups[index].entries)))
            groups[index] = groups[index]._replace(optional=every)
        for rule in analysis.rules:
            self.effort.count(effort.READ_RULE, self.inventory.size * (1 + len(rule.ahead)))
        with quiet():
            return self.inventory.grammar(groups, syllabic=analysis.uses_syllables)

    def corrections(self, words: Sequence[Word], targets: Sequence[Word]) -> list[int]:
        self.effort.check()
        self.effort.count(effort.CORRECT, size_of(words))
        pairs, known = list(zip(words, targets, strict=True)), self._corrections
        if new := [pair for pair in set(pairs) if pair not in known]:
            found = distances.corrections(self.inventory, *zip(*new, strict=True))
            known.update(zip(new, found, strict=True))
        return list(map(known.__getitem__, pairs))

    def rules_cost(self, rules: Sequence[Draft]) -> float:
        self.effort.count(effort.COST_RULE, len(rules))
        ordering = sum(map(costs.ordering_cost, range(len(rules))))
        return sum(map(self._rule_cost, rules)) + ordering

    def start(self, inputs: Sequence[Word], rules: Sequence[Draft] = ()) -> Analysis:
        forms = [list(inputs)]
        for rule in rules:
            forms.append(self.applied(rule, forms[-1]))
        corrections = self.corrections(forms[-1], self.targets)
        return self._costed(tuple(rules), forms, corrections)

    def _costed(
        self, rules: tuple[Draft, ...], forms: Sequence[list[Word]], corrections: list[int]
    ) -> Analysis:
        self.effort.count(effort.SPLICE, len(corrections))
        cost = self.rules_cost(rules) + self.trust * sum(corrections)
        if 1 < len(rules) <= _FEW_RULES and self.trust > 1:
            self.effort.count(effort.SPLICE, len(corrections))
            unchanged = (steps for steps in zip(*forms, strict=True) if steps[0] == steps[-1])
            cost += costs.UNDOING * any(steps.count(steps[0]) < len(steps) for steps in unchanged)
        for rule, pair in zip(rules, itertools.pairwise(forms), strict=True) if self.stems else ():
            stems = self.changed_stems(*pair)
            first = next(stems, None)
            cost += costs.ONE_OFF * (not rule.given and all(stem == first for stem in stems))
        return Analysis(rules, tuple(forms), corrections, cost)

    def changed_stems(self, before: list[Word], after: list[Word]) -> Iterator[str]:
        return itertools.compress(self.stems, map(operator.ne, before, after))

    def spliced(self, old: Analysis, start: int, end: int, new: Sequence[Draft]) -> Analysis:
        """Replace the rules from `start` up to `end`, and rerun only the affected words."""
        forms = list(old.forms[: start + 1])
        for rule in new:
            forms.append(self.applied(rule, forms[-1]))
        pairs = enumerate(zip(forms[-1], old.forms[end], strict=True))
        touched = [n for n, (a, b) in pairs if a is not b and a != b]
        words = [forms[-1][n] for n in touched]
        for rule, before in zip(old.rules[end:], old.forms[end + 1 :], strict=True):
            forms.append(after := before.copy())
            words = self.applied(rule, words)
            for n, word in zip(touched, words, strict=True):
                after[n] = word
        corrections, targets = old.corrections.copy(), [self.targets[n] for n in touched]
        for n, cost in zip(touched, self.corrections(words, targets), strict=True):
            corrections[n] = cost
        rules = (*old.rules[:start], *new, *old.rules[end:])
        return self._costed(rules, forms, corrections)

    def restarted(self, analysis: Analysis) -> Analysis:
        """Recompute the cost, letting later rules name the segments that earlier ones write."""
        made = {s for forms in analysis.forms[1:] for word in forms for s in word} - {*_STUCK}
        if not made.issubset(self.inventory.segments):
            self._use(self.inventory.varied(made))
        return self.start(analysis.forms[0], analysis.rules)
