"""The search for ordered rules: grow a grammar, then revise it until nothing shortens it."""

import itertools
import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

from ...specs.rules.steps import MODES
from ...specs.words import Word
from . import costs
from .analyses import Analysis
from .changes import DraftChange
from .classes import Class
from .drafts import Draft
from .growing import Grower
from .onestep import in_one_step
from .proposals import Memory

_EVERY_INDEX = 8
"""In a grammar of more rules than this, a rule is tried only at some indices."""
_FIRST_EVIDENCE = 600
"""What all corrections together weigh at first: enough to pay for a few short rules."""
_MORE_EVIDENCE = 3
_CAUTION = 3
"""While a grammar grows, harm counts this many times, since it takes another rule to undo."""
_SHARE = 0.5
"""A rule that replaces another must promise this share of what that one saved."""
_FEW_RULES = 3
"""So few are revised to the end, however long the list."""
_TOO_LONG, _HOPELESS = 10, 0.75
"""If so many rules leave this share of the words wrong, all changes are tried in one step."""


def _cheaper(one: Analysis, other: Analysis) -> Analysis:
    return other if other.cost < one.cost else one


def _by_change(rules: Sequence[Draft]) -> list[list[Draft]]:
    """Group rules by their change. All insertions count as one, since a later rule may turn one
    vowel into several."""
    found: dict[DraftChange | None, list[Draft]] = {}
    for rule in (rule for rule in rules if not rule.given):
        found.setdefault(rule.change if rule.change.length else None, []).append(rule)
    return sorted(found.values(), key=len, reverse=True)


class RuleSearch(Grower):
    def drop_unpaid_rules(self, analysis: Analysis) -> Analysis:
        """Drop the rules that save no more than they cost."""
        for index in reversed(range(len(analysis.rules))):
            if analysis.rules[index].given:
                continue
            if (shorter := self.spliced(analysis, index, index + 1, [])).cost <= analysis.cost:
                analysis = self._remember(shorter)
        return analysis

    def without_idle_rules(self, analysis: Analysis) -> Analysis:
        for index in reversed(range(len(analysis.rules))):
            shorter = self.spliced(analysis, index, index + 1, [])
            if shorter.forms[-1] == analysis.forms[-1] and not analysis.rules[index].given:
                analysis = shorter
        return analysis

    def _move_rule(self, analysis: Analysis, index: int) -> Analysis:
        """Move one rule to its best index, or in a long grammar to the best of a few."""
        rules, best = analysis.rules, analysis
        size = len(rules)
        few = {0, index // 2, index - 1, index + 1, (index + size) // 2, size - 1}
        indices = range(size) if size <= 2 * _EVERY_INDEX else few
        for other in sorted(n for n in indices if 0 <= n < size and n != index):
            start, end = min(index, other), max(index, other) + 1
            middle = rules[start:end]
            turned = (*middle[1:], middle[0]) if other > index else (middle[-1], *middle[:-1])
            best = _cheaper(best, self.spliced(analysis, start, end, turned))
        return self._remember(best)

    def reorder_rules(self, analysis: Analysis) -> Analysis:
        for index in range(len(analysis.rules)):
            if analysis.exceptions and not analysis.rules[index].given:
                analysis = self._move_rule(analysis, index)
        return analysis

    def _replace_rules(self, analysis: Analysis, out: Sequence[Draft], index: int) -> Analysis:
        """Take some rules `out` and learn them again, if that makes the grammar shorter. The first
        new rule goes at `index`, or as near to it as it can."""
        size, bare = len(analysis.rules), analysis
        for n in (n for n in reversed(range(size)) if analysis.rules[n] in out):
            bare = self.spliced(bare, n, n + 1, [])
        like_for_like = tuple(out) == analysis.rules[index : index + 1]
        index, share = min(index, len(bare.rules)), _SHARE * like_for_like
        other = self._with_new_rule(bare, index, Memory(), 1, analysis, share)
        if other is bare or other.rules == analysis.rules:
            return analysis
        if other.cost >= analysis.cost and not like_for_like and size <= 2 * _EVERY_INDEX:
            other = self.sketch_grammar(other, size)
        return self._remember(_cheaper(analysis, self.drop_unpaid_rules(other)))

    def _relearn_each(self, analysis: Analysis, outs: Iterable[Sequence[Draft]]) -> Analysis:
        """Relearn each set of rules that is still in the grammar, at its present index."""
        for out in filter(self._is_new, outs):
            if set(out).issubset(analysis.rules) and not any(rule.given for rule in out):
                analysis = self._replace_rules(analysis, out, analysis.rules.index(out[0]))
        return analysis

    def relearn_rules(self, analysis: Analysis) -> Analysis:
        """A process is often first found in pieces, and rules patch each other. So the rules of
        each change are replaced together; then each rule alone, and with the next."""
        caution, self._caution = self._caution, 1
        in_pieces = [rules for rules in _by_change(analysis.rules) if rules[1:]]
        analysis = self._relearn_each(analysis, in_pieces)
        self._caution, rules = caution, analysis.rules
        if self.is_long and len(rules) > 2 * _EVERY_INDEX:  # That would gain only accidents.
            return analysis
        together = (1, 2) if len(rules) <= _EVERY_INDEX and not self.is_long else (1,)
        spans = (rules[n : n + size] for n in reversed(range(len(rules))) for size in together)
        return self._relearn_each(analysis, dict.fromkeys(spans))

    def relearn_at_ends(self, analysis: Analysis) -> Analysis:
        """Learn each change again, before all other rules and after them. In the wrong order, it
        may have found accidental contexts that foretell, or undo, what another rule does."""
        groups = _by_change(rules := analysis.rules)
        for out in groups if groups[1:] and len(rules) <= 2 * _EVERY_INDEX else ():
            for end in (end for end in (0, len(rules) - 1) if rules[end] != out[0]):
                if set(out).issubset(analysis.rules):
                    analysis = self._replace_rules(analysis, out, end)
        return analysis

    def _narrower(self, analysis: Analysis, index: int) -> Iterator[Draft]:
        """A rule without the segments on which it errs, or without one of a short list."""
        rule, (before, after) = analysis.rules[index], analysis.forms[index : index + 2]
        if rule.given or rule.ahead or rule.change.length != 1 or rule.change.pairs:
            return
        without = self.spliced(analysis, index, index + 1, []).corrections
        helped, harmed = set[str](), set[str]()
        for old, new, now, then in zip(before, after, analysis.corrections, without, strict=True):
            if old != new:
                (harmed if now > then else helped).update(Counter(old) - Counter(new))
        listed = rule.focus.segments if len(rule.focus.segments) <= _FEW_RULES else ()
        for gone in [harmed] if harmed else [{segment} for segment in listed]:
            if helped & gone and helped - gone:
                focus = {0: self.classes.cheapest(helped - gone)}
                yield Draft.of(rule.change, rule.view, rule.context | focus)

    def split_rules(self, analysis: Analysis) -> Analysis:
        """A rule may be two processes. It is kept for some of its segments, and the others get a
        rule of their own, before it or after it."""
        best = analysis
        for index in range(len(analysis.rules)):
            for narrow in self._narrower(analysis, index):
                if self.stems and not narrow.is_natural(self.classes):
                    continue
                start = self.spliced(analysis, index, index + 1, [narrow])
                for at in (index, index + 1):
                    found = self._with_new_rule(start, at, Memory())
                    best = _cheaper(best, self.drop_unpaid_rules(found))
        return best

    def join_harmonies(self, analysis: Analysis) -> Analysis:
        """Merge two harmonies that feed each other along the word into one step."""
        best, rules = analysis, analysis.rules
        harmonies = [rule for rule in rules if rule.change.copied and not rule.view.is_local]
        for one, other in itertools.permutations(harmonies, 2):
            if (source := one.change.source) == other.change.source:
                view = other.view._replace(mode=MODES[1 if source < 0 else 2])
                ahead = (*one.ahead, one._replace(ahead=()), *other.ahead)
                step = other._replace(view=view, ahead=ahead)
                new = [step if rule == other else rule for rule in rules if rule != one]
                found = self.drop_unpaid_rules(self.start(analysis.forms[0], new))
                if sum(found.corrections) < sum(analysis.corrections) or found.rules != tuple(new):
                    best = _cheaper(best, found)
        return best

    def widen_harmonies(self, analysis: Analysis) -> Analysis:
        """A harmony may have been found only for the triggers after which all its targets behave
        alike, so that later rules patch it. It is tried with every trigger, for all its targets or
        for one, and the later rules are learned again."""
        best, rules = analysis, analysis.rules
        for index, rule in enumerate(rules[:-1] if len(rules) <= _EVERY_INDEX else ()):
            source, later = rule.change.source, rules[index + 1 :]
            is_narrow = rule.context.get(source, Class()).values and not rule.view.is_local
            if not (rule.change.copied and is_narrow) or rule.ahead or any(r.given for r in later):
                continue
            listed = rule.focus.segments if 1 < len(rule.focus.segments) <= _FEW_RULES else ()
            for focus in (rule.focus, *(Class(segments=(segment,)) for segment in listed)):
                wide = Draft.of(rule.change, rule.view, rule.context | {0: focus, source: Class()})
                found = self.add_rules(
                    self.spliced(analysis, index, len(rules), [wide]), len(rules)
                )
                best = _cheaper(best, self.drop_unpaid_rules(self.join_harmonies(found)))
        return best

    def improve(self, analysis: Analysis) -> Analysis:
        """Revise for as long as that gains. A long list with many rules always has some little
        gain left, so it gets one round, of the revisions that merge rules."""
        while True:
            before = analysis.cost
            if self._is_small(analysis):
                # A later rule may hide the context of a process that has no rule yet.
                analysis = self.join_harmonies(self.add_rules(analysis))
                analysis = self._with_new_rule(analysis, 0, Memory())
            for revise in (self.reorder_rules, self.drop_unpaid_rules, self.relearn_rules):
                analysis = self._remember(revise(analysis))
            if not self._is_small(analysis):
                return analysis
            analysis = self.relearn_at_ends(analysis)
            if analysis.exceptions and not self.is_long:
                analysis = self.split_rules(analysis)
            if self._remember(analysis).cost >= before:
                return analysis

    def _is_small(self, analysis: Analysis) -> bool:
        return not (self.is_long and analysis.exceptions and len(analysis.rules) > _FEW_RULES)

    def sketch_grammar(self, analysis: Analysis, size: float = math.inf) -> Analysis:
        """Build a grammar quickly, starting from rules that were learned for other inputs."""
        caution, self._caution, analysis = self._caution, _CAUTION, self.drop_unpaid_rules(analysis)
        analysis = self.reorder_rules(self.add_rules(analysis, size))
        self._caution = caution
        return self.drop_unpaid_rules(analysis)

    def in_one_step(self, inputs: Sequence[Word]) -> Analysis:
        analysis = self.start(inputs)
        for found in in_one_step(self.classes, inputs, self.targets, self.depth):
            step = [last._replace(ahead=tuple(found[:-1])) for last in found[-1:]]
            analysis = self._remember(self.start(inputs, step))
        return analysis

    def learned(self, inputs: Sequence[Word], known: Sequence[Draft] = ()) -> Analysis:
        """Broad, clean rules first, as if there were few words; then ever finer ones.

        Taken greedily at full weight, a rule would buy every accident that widens it a little.
        The search starts from some `known` rules, or else from the given ones.
        """
        full, analysis, tried = self.trust, self.start(inputs, known or self.given), False
        trust, self._caution = _FIRST_EVIDENCE / max(sum(analysis.corrections), 1), _CAUTION
        while trust < full:
            self.trust = trust
            analysis = self.add_rules(self.restarted(analysis))
            if len(analysis.rules) <= _EVERY_INDEX:
                analysis = self.relearn_rules(self.join_harmonies(self.reorder_rules(analysis)))
            self.trust, trust = full, trust * _MORE_EVIDENCE
            hopeless = analysis.exceptions > _HOPELESS * len(inputs)
            if hopeless and len(analysis.rules) >= _TOO_LONG and not (tried or self.stems):
                other, tried = self.in_one_step(inputs), True
                if other.cost < self.restarted(analysis).cost:
                    return self.add_rules(self.restarted(other))
        analysis = self.join_harmonies(self.add_rules(self.restarted(analysis)))
        noisy = full == 1 and costs.is_noisy(len(inputs), analysis.exceptions)
        self.trust, self._caution = (costs.NOISY_DATA, _CAUTION) if noisy else (full, 1)
        analysis = self.drop_unpaid_rules(self.restarted(analysis))
        return self.improve(self._remember(self.widen_harmonies(analysis)))
