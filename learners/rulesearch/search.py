"""The search for ordered rules: grow a grammar, then revise it until nothing shortens it."""

import itertools
import math
from collections import Counter
from collections.abc import Sequence

from ...specs.rules.steps import MODES
from ...specs.words import Word
from . import costs
from .analyses import Analysis
from .changes import Change
from .drafts import Draft
from .growing import Grower
from .onestep import in_one_step
from .proposals import Memory

_EVERY_PLACE = 8
"""In a grammar of more rules than this, a rule is tried only at some places."""
_FIRST_EVIDENCE = 600
"""What all corrections together weigh at first: enough to pay for a few short rules."""
_MORE_EVIDENCE = 3
_CAUTION = 3
"""While a grammar grows, harm counts this many times, since it takes another rule to undo."""
_SHARE = 0.5
"""A rule in place of others must promise this share of what one of them saved."""
_FEW_RULES = 3
"""So few are revised to the end, however long the list."""
_TOO_LONG, _HOPELESS = 10, 0.75
"""If so many rules leave this share of the words wrong, all changes are tried in one step."""


def _kind(rule: Draft) -> Change | None:
    """All insertions are of one kind, since a later rule may turn one vowel into several."""
    return rule.change if rule.change.length else None


class Search(Grower):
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

    def reworded(self, analysis: Analysis) -> Analysis:
        """Take each rule out, and see what is best in its place now that the others stand. For a
        long grammar on a long list, that takes much time and gains only accidents."""
        place = len(analysis.rules) * (not self.is_long or len(analysis.rules) <= 2 * _EVERY_PLACE)
        while (place := min(place, len(analysis.rules)) - 1) >= 0 and self.in_time:
            rule = analysis.rules[place]
            # Rules that patch each other do the same thing, and can only be replaced together.
            kin = [
                n
                for n, other in enumerate(analysis.rules)
                if n == place or (n > place and self._are_kin(analysis, place, n))
            ]
            for removed in dict.fromkeys([(place,), tuple(kin[:2]), tuple(kin)]):
                if not self._is_new([analysis.rules[n] for n in removed]):
                    continue
                bare = analysis
                for n in reversed(removed):
                    bare = self.spliced(bare, n, n + 1, [])
                other = self._with_new_rule(
                    bare, place, Memory(), 1, analysis, _SHARE / len(removed)
                )
                for n in removed[2:] if other is not bare else ():
                    other = self._with_new_rule(
                        other, min(n, len(other.rules)), Memory(), 1, analysis
                    )
                if other.cost < analysis.cost and other.rules[place : place + 1] != (rule,) * (
                    len(removed) < 2
                ):
                    analysis = other
                    break
        return analysis

    def _relearned(
        self, analysis: Analysis, kind: Change | None, places: Sequence[int]
    ) -> Analysis:
        """With the rules of one kind learned afresh, if that is shorter at one of these places."""
        others = [rule for rule in analysis.rules if _kind(rule) != kind]
        bare, size = self.start(analysis.forms[0], others), len(analysis.rules)
        for place in dict.fromkeys(min(place, len(others)) for place in places):
            if (other := self._with_new_rule(bare, place, Memory(), 1, analysis)) is not bare:
                if other.cost >= analysis.cost and size <= 2 * _EVERY_PLACE:
                    other = self.sketched(other, size)
                analysis = min(analysis, self.pruned(other), key=lambda found: found.cost)
        return analysis

    def regrouped(self, analysis: Analysis) -> Analysis:
        """A process with exceptions is first found in clean pieces. One rule may do better."""
        caution, self._caution = self._caution, 1
        for kind, count in Counter(map(_kind, analysis.rules)).most_common():
            kinds = list(map(_kind, analysis.rules))
            pieces = [rule for rule in analysis.rules if _kind(rule) == kind]
            if count > 1 and pieces and self.in_time and self._is_new([*pieces, kind]):
                analysis = self._relearned(analysis, kind, [kinds.index(kind)])
        self._caution = caution
        return analysis

    def relocated(self, analysis: Analysis) -> Analysis:
        """Learn each change again, before all other rules and after them. In the wrong place, it
        may have found accidental contexts that foretell, or undo, what another rule does."""
        for kind in dict.fromkeys(map(_kind, analysis.rules)):
            kinds = list(map(_kind, analysis.rules))
            if kind in kinds and len(set(kinds)) > 1 and len(kinds) <= 2 * _EVERY_PLACE:
                ends = [end for end in (0, len(kinds) - 1) if end != kinds.index(kind)]
                analysis = self._relearned(analysis, kind, ends) if self.in_time else analysis
        return analysis

    def joined(self, analysis: Analysis) -> Analysis:
        """Two harmonies that feed each other along the word must go through it in one step."""
        best, rules = analysis, analysis.rules
        harmonies = [rule for rule in rules if rule.change.copied and not rule.view.is_local]
        for one, other in itertools.permutations(harmonies, 2):
            if (source := one.change.source) == other.change.source and self.in_time:
                view = other.view._replace(mode=MODES[1 if source < 0 else 2])
                ahead = (*one.ahead, one._replace(ahead=()), *other.ahead)
                step = other._replace(view=view, ahead=ahead)
                new = [step if rule == other else rule for rule in rules if rule != one]
                found = self.pruned(self.start(analysis.forms[0], new))
                if sum(found.corrections) < sum(analysis.corrections) or found.rules != tuple(new):
                    best = min(best, found, key=lambda option: option.cost)
        return best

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
        return (len(analysis.rules) <= _EVERY_PLACE and not self.is_long) or changed[1] <= changed[
            0
        ]

    def improved(self, analysis: Analysis) -> Analysis:
        """Revise for as long as that gains. A long list with many rules always has some little
        gain left, so it gets one round, of the revisions that merge rules."""
        while self.in_time:
            before = analysis.cost
            if self._is_small(analysis):
                # A later rule may hide the context of a process that has no rule yet.
                analysis = self._with_new_rule(self.joined(self.grown(analysis)), 0, Memory())
            for revise in (self.reordered, self.pruned, self.regrouped, self.reworded):
                analysis = self._remember(revise(analysis))
            if not self._is_small(analysis):
                break
            if (analysis := self._remember(self.relocated(analysis))).cost >= before:
                break
        return analysis

    def _is_small(self, analysis: Analysis) -> bool:
        return not (self.is_long and analysis.exceptions and len(analysis.rules) > _FEW_RULES)

    def sketched(self, analysis: Analysis, size: float = math.inf) -> Analysis:
        """A quick grammar, from rules that were learned for other inputs."""
        caution, self._caution, analysis = self._caution, _CAUTION, self.pruned(analysis)
        analysis = self.reordered(self.grown(analysis, size))
        self._caution = caution
        return self.pruned(analysis)

    def in_one_step(self, inputs: Sequence[Word]) -> Analysis:
        pairs = inputs, self.targets
        found = in_one_step(self.inventory, self.classes, pairs, self.depth, self.deadline)
        return self.start(inputs, [last._replace(ahead=tuple(found[:-1])) for last in found[-1:]])

    def learned(self, inputs: Sequence[Word]) -> Analysis:
        """Broad, clean rules first, as if there were few words; then ever finer ones.

        Taken greedily at full weight, a rule would buy every accident that widens it a little.
        """
        full, analysis, tried = self.trust, self.start(inputs), False
        trust, self._caution = _FIRST_EVIDENCE / max(sum(analysis.corrections), 1), _CAUTION
        while trust < full and self.in_time:
            self.trust = trust
            analysis = self.grown(self.restarted(analysis))
            if len(analysis.rules) <= _EVERY_PLACE:
                analysis = self.reworded(self.regrouped(self.joined(self.reordered(analysis))))
            self.trust, trust = full, trust * _MORE_EVIDENCE
            hopeless = analysis.exceptions > _HOPELESS * len(inputs)
            if hopeless and len(analysis.rules) >= _TOO_LONG and not tried:
                other, tried = self.in_one_step(inputs), True
                if other.cost < self.restarted(analysis).cost:
                    return self.grown(self.restarted(other))
        analysis = self.joined(self.grown(self.restarted(analysis), memory=(memory := Memory())))
        noisy = full == 1 and costs.is_noisy(len(inputs), analysis.exceptions)
        self.trust, self._caution = (costs.NOISY_DATA, _CAUTION) if noisy else (full, 1)
        analysis = self.improved(self.pruned(self.restarted(analysis)))
        return self.grown(self.restarted(analysis), memory=memory) if self.is_long else analysis
