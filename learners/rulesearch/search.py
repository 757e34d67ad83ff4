"""The search for ordered rules: grow a grammar, then revise it until nothing shortens it."""

import itertools
import math
import time
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from ...specs.errors import InputError
from ...specs.rules.steps import Step, UnresolvedError
from ...specs.words import Word
from . import costs
from .changes import Change
from .classes import Classes
from .contexts import Weights
from .drafts import Draft
from .inventory import Inventory
from .proposals import Memory, Proposer
from .sites import Later, Sites

_EDITS_A_RULE = 3_000
"""With corrections of this cost left, a round takes one more rule, so that long lists finish."""
_MOST_AT_ONCE = 10
_INDEPENDENT = 0.85
"""A further rule of a round must keep this share of what it saved alone."""
_EVERY_PLACE = 8
"""In a grammar of more rules than this, a new rule is tried only at some places."""
_MOST_REMEMBERED = 1_500_000
"""Outputs and corrections that are kept, which bounds the memory."""
_FIRST_EVIDENCE = 600
"""What all corrections together weigh at first: enough to pay for a few short rules."""
_MORE_EVIDENCE = 3
_WEIGHT_OF_A_WORD = 0.3
_FEWEST_WORDS = 300
_CAUTION = 3
"""While a grammar grows, harm counts this many times, since it takes another rule to undo."""
_NOISY = 0.1
"""With more exceptions than this share, much that helps is luck, so caution stays."""
_FORESIGHT = 400
"""How many applications of later rules are spent on seeing what one change leads to."""
_STUCK = ("\0",)


class Analysis(NamedTuple):
    rules: tuple[Draft, ...]
    forms: tuple[list[Word], ...]
    """The words before each rule, and after the last."""
    corrections: list[int]
    cost: float

    @property
    def exceptions(self) -> int:
        return len(self.corrections) - self.corrections.count(0)


class _Outputs(dict[Word, Word]):
    """What a rule makes of each word that it has met."""

    def __init__(self, step: Step | None) -> None:
        self._step = step

    def __missing__(self, word: Word) -> Word:
        try:
            output = self._step(word) if self._step else _STUCK
        except UnresolvedError:
            output = _STUCK
        self[word] = output = word if output == word else output
        return output


class Search:
    def __init__(
        self,
        inventory: Inventory,
        targets: Sequence[Word],
        depth: int,
        trust: float,
        deadline: float,
    ) -> None:
        self.inventory, self.classes = inventory, Classes(inventory)
        self.targets, self.trust, self.deadline = list(targets), trust, deadline
        self._depth, self._caution = depth, 1
        self._outputs: dict[Draft, _Outputs] = {}
        self._corrections: dict[tuple[Word, Word], int] = {}

    @property
    def in_time(self) -> bool:
        return time.monotonic() < self.deadline

    def applied(self, rule: Draft, words: Iterable[Word]) -> list[Word]:
        if rule not in self._outputs:
            if sum(map(len, self._outputs.values())) + len(self._corrections) > _MOST_REMEMBERED:
                self._outputs, self._corrections = {}, {}
            inventory = self.inventory
            try:
                step = inventory.cascade.step_for(
                    rule.group(inventory), frozenset(inventory.segments)
                )
            except (
                InputError
            ):  # A draft that the notation cannot say, such as a focus off its tier.
                step = None
            self._outputs[rule] = _Outputs(step)
        return list(map(self._outputs[rule].__getitem__, words))

    def corrections(self, words: Sequence[Word], targets: Sequence[Word]) -> list[int]:
        pairs, known = list(zip(words, targets, strict=True)), self._corrections
        if new := [pair for pair in set(pairs) if pair not in known]:
            found = self.inventory.corrections(*zip(*new, strict=True))  # pyright: ignore[reportArgumentType]
            known.update(zip(new, found, strict=True))
        return list(map(known.__getitem__, pairs))

    def rules_cost(self, rules: Sequence[Draft]) -> float:
        return sum(rule.cost(self.classes) for rule in rules) + costs.crowding(len(rules))

    def start(self, inputs: Sequence[Word], rules: Sequence[Draft] = ()) -> Analysis:
        forms = [list(inputs)]
        for rule in rules:
            forms.append(self.applied(rule, forms[-1]))
        corrections = self.corrections(forms[-1], self.targets)
        return Analysis(
            tuple(rules),
            tuple(forms),
            corrections,
            self.rules_cost(rules) + self.trust * sum(corrections),
        )

    def spliced(self, old: Analysis, start: int, end: int, new: Sequence[Draft]) -> Analysis:
        """With other rules from start up to end. Only the words that this touches are run again."""
        forms = list(old.forms[: start + 1])
        for rule in new:
            forms.append(self.applied(rule, forms[-1]))
        touched = [
            n
            for n, (a, b) in enumerate(zip(forms[-1], old.forms[end], strict=True))
            if a is not b and a != b
        ]
        words = [forms[-1][n] for n in touched]
        for rule, before in zip(old.rules[end:], old.forms[end + 1 :], strict=True):
            forms.append(after := before.copy())
            words = self.applied(rule, words)
            for n, word in zip(touched, words, strict=True):
                after[n] = word
        corrections = old.corrections.copy()
        for n, cost in zip(
            touched, self.corrections(words, [self.targets[n] for n in touched]), strict=True
        ):
            corrections[n] = cost
        rules = (*old.rules[:start], *new, *old.rules[end:])
        return Analysis(
            rules, tuple(forms), corrections, self.rules_cost(rules) + self.trust * sum(corrections)
        )

    def proposer(self, analysis: Analysis, place: int) -> Proposer:
        """While corrections weigh little, every so-many-th word is evidence enough."""
        stride = max(
            1, min(int(_WEIGHT_OF_A_WORD / self.trust), len(self.targets) // _FEWEST_WORDS)
        )
        wrong = np.array(analysis.corrections[::stride]) > 0

        def savings(words: list[Word], numbers: list[int]) -> list[int]:
            for rule in analysis.rules[place:]:
                words = self.applied(rule, words)
            new = self.corrections(words, [self.targets[n * stride] for n in numbers])
            return [analysis.corrections[n * stride] - c for n, c in zip(numbers, new, strict=True)]

        rest = len(analysis.rules) - place
        later = Later(savings, _FORESIGHT // (rest + 1)) if rest else None
        forms, targets = analysis.forms[place][::stride], self.targets[::stride]
        sites = Sites(self.inventory, forms, targets, wrong, later)
        weights, views = (
            Weights(stride * self.trust, self._caution),
            {r.view for r in analysis.rules},
        )
        return Proposer(sites, self.classes, self._depth, weights, self.deadline, views)

    def _gain(self, old: Analysis, new: Analysis) -> float:
        harm = np.subtract(new.corrections, old.corrections).clip(0).sum()
        return old.cost - new.cost - (self._caution - 1) * self.trust * harm

    def _with_new_rule(
        self, analysis: Analysis, place: int, memory: Memory, most: int = 1
    ) -> Analysis:
        if not analysis.exceptions or not self.in_time:
            return analysis
        least = costs.place_cost(len(analysis.rules)) - self.trust * costs.WORD
        proposer, gains = self.proposer(analysis, place), dict[Draft, float]()
        for _ in range(3):  # A promise may not be kept, and then the next best gets its turn.
            drafts = proposer.best(memory, least, most)
            for draft in itertools.takewhile(lambda _: self.in_time, drafts):
                if (
                    gain := self._gain(analysis, self.spliced(analysis, place, place, [draft]))
                ) > 0:
                    gains[draft] = gain
                elif (key := (draft.change, draft.view)) in memory.tried:
                    memory.tried[key] = (memory.tried[key][0], least)
            if gains or not drafts:
                break
        for draft in sorted(gains, key=lambda draft: -gains[draft])[:most]:
            longer = self.spliced(analysis, place, place, [draft])
            if self._gain(analysis, longer) >= _INDEPENDENT * gains[draft]:
                analysis, place = longer, place + 1
        return analysis

    def grown(self, analysis: Analysis, size: float = math.inf) -> Analysis:
        """Add rules at the end while they pay."""
        memory = Memory()
        while len(analysis.rules) < size:
            most = min(
                _MOST_AT_ONCE, 1 + int(self.trust * sum(analysis.corrections)) // _EDITS_A_RULE
            )
            if (
                longer := self._with_new_rule(analysis, len(analysis.rules), memory, most)
            ) is analysis:
                break
            analysis = longer
        return analysis

    def pruned(self, analysis: Analysis) -> Analysis:
        """Drop the rules that no longer pay."""
        for place in reversed(range(len(analysis.rules))):
            if (
                self.in_time
                and (shorter := self.spliced(analysis, place, place + 1, [])).cost <= analysis.cost
            ):
                analysis = shorter
        return analysis

    def _moved(self, analysis: Analysis, place: int) -> Analysis:
        """With one rule at its best place, or in a long grammar at the best of a few."""
        rules, best = analysis.rules, analysis
        size = len(rules)
        places = (
            range(size)
            if size <= 2 * _EVERY_PLACE
            else {0, place // 2, place - 1, place + 1, (place + size) // 2, size - 1}
        )
        for other in sorted(n for n in places if 0 <= n < size and n != place):
            if self.in_time:
                start, end = min(place, other), max(place, other) + 1
                middle = rules[start:end]
                turned = (*middle[1:], middle[0]) if other > place else (middle[-1], *middle[:-1])
                best = min(best, self.spliced(analysis, start, end, turned), key=lambda a: a.cost)
        return best

    def reordered(self, analysis: Analysis) -> Analysis:
        for place in range(len(analysis.rules)):
            analysis = self._moved(analysis, place) if analysis.exceptions else analysis
        return analysis

    def with_earlier_rules(self, analysis: Analysis) -> Analysis:
        """Add rules whose context a later rule destroys, as in counterbleeding."""
        size = len(analysis.rules)
        for place in reversed(range(0, size, 1 + size // _EVERY_PLACE)):
            analysis = self._with_new_rule(analysis, place, Memory())
        return analysis

    def reworded(self, analysis: Analysis, together: bool = True) -> Analysis:
        """Take each rule out, and see what is best in its place now that the others stand."""
        place = len(analysis.rules)
        while (place := min(place, len(analysis.rules)) - 1) >= 0 and self.in_time:
            rule = analysis.rules[place]
            # Rules that patch each other do the same thing, and can only be replaced together.
            kin = [
                n
                for n, other in enumerate(analysis.rules)
                if n == place or (together and n > place and self._are_kin(analysis, place, n))
            ]
            for removed in dict.fromkeys([(place,), tuple(kin[:2]), tuple(kin)]):
                bare = analysis
                for n in reversed(removed):
                    bare = self.spliced(bare, n, n + 1, [])
                other = self._with_new_rule(bare, place, Memory())
                for n in removed[2:] if other is not bare else ():
                    other = self._with_new_rule(other, min(n, len(other.rules)), Memory())
                if other.cost < analysis.cost and other.rules[place : place + 1] != (rule,) * (
                    len(removed) < 2
                ):
                    analysis = other
                    break
        return analysis

    def relocated(self, analysis: Analysis) -> Analysis:
        """Learn each change again, before all other rules and after them. In the wrong place, it may
        have found accidental contexts that foretell, or undo, what another rule does."""
        def kind(rule: Draft) -> Change | None:
            return rule.change if rule.change.length else None  # One vowel may do for several.

        for change in dict.fromkeys(map(kind, analysis.rules[: 2 * _EVERY_PLACE])):
            places = [n for n, rule in enumerate(analysis.rules) if kind(rule) == change]
            others = [rule for rule in analysis.rules if kind(rule) != change]
            if places and others and len(analysis.rules) <= 2 * _EVERY_PLACE and self.in_time:
                bare = self.start(analysis.forms[0], others)
                for place in {0, len(others)} - {places[0]}:
                    other = self._with_new_rule(bare, place, Memory())
                    other = self.sketched(other, len(analysis.rules)) if other is not bare else bare
                    analysis = min(analysis, other, key=lambda found: found.cost)
        return analysis

    def _are_kin(self, analysis: Analysis, first: int, second: int) -> bool:
        """Whether two rules have one kind of change, or one context, or work on the same words."""
        one, other = analysis.rules[first], analysis.rules[second]
        contexts = [[c for c in rule.conditions if c[0]] for rule in (one, other)]
        if one.change == other.change or contexts[0] == contexts[1]:
            return True
        forms = analysis.forms
        changed = [
            {
                n
                for n, (a, b) in enumerate(zip(forms[p], forms[p + 1], strict=True))
                if a is not b and a != b
            }
            for p in (first, second)
        ]
        return len(analysis.rules) <= _EVERY_PLACE or changed[1] <= changed[0]

    def improved(self, analysis: Analysis) -> Analysis:
        while self.in_time:
            before = analysis.cost
            for step in (
                self.grown,
                self.reordered,
                self.pruned,
                self.with_earlier_rules,
                self.reworded,
                self.relocated,
            ):
                analysis = step(analysis)
            if analysis.cost >= before:
                break
        return analysis

    def sketched(self, analysis: Analysis, size: float = math.inf) -> Analysis:
        """A quick grammar, from rules that were learned for other inputs."""
        caution, self._caution, analysis = self._caution, _CAUTION, self.pruned(analysis)
        analysis = self.reordered(self.grown(analysis, size))
        self._caution = caution
        return self.pruned(analysis)

    def _restarted(self, analysis: Analysis) -> Analysis:
        """Costed anew, and with the segments that its rules make known to the rules after them."""
        made = {s for forms in analysis.forms[1:] for word in forms for s in word} - {*_STUCK}
        if not made.issubset(self.inventory.segments) and self.in_time:
            self.inventory = self.inventory.wider(made)
            self.classes, self._outputs, self._corrections = Classes(self.inventory), {}, {}
        return self.start(analysis.forms[0], analysis.rules)

    def learned(self, inputs: Sequence[Word], rules: Sequence[Draft] = ()) -> Analysis:
        """Broad, clean rules first, as if there were few words; then ever finer ones.

        Taken greedily at full weight, a rule would buy every accident that widens it a little.
        """
        full, analysis = self.trust, self.start(inputs, rules)
        trust = _FIRST_EVIDENCE / max(sum(analysis.corrections), 1)
        while trust < full and self.in_time:
            self.trust, self._caution = trust, _CAUTION
            analysis = self.grown(self._restarted(analysis))
            if len(analysis.rules) <= _EVERY_PLACE:
                analysis = self.reworded(self.reordered(analysis), together=False)
            trust *= _MORE_EVIDENCE
        self.trust, self._caution = full, _CAUTION
        analysis = self.grown(self._restarted(analysis))
        noisy = _NOISY * len(inputs) < analysis.exceptions < len(inputs) / 2 and full == 1
        self.trust, self._caution = (costs.NOISY_DATA, _CAUTION) if noisy else (full, 1)
        return self.improved(self.pruned(self._restarted(analysis)))
