"""The search for a lexicon and its ordered rules together.

Estimates draw up a shortlist of lexicons. Each gets its rules, and is derived anew under them. The
best is then compared with its neighbours, as far as the estimates give them a chance.
"""

import itertools
from collections.abc import Sequence
from typing import NamedTuple

from ...specs.words import Word
from ..rulesearch.analyses import Analysis
from ..rulesearch.drafts import Draft
from ..rulesearch.search import Search
from .estimates import Estimator
from .lexicons import Lexicon, Words
from .shortlist import Shortlist

_DOUBT = 45
"""Estimates know nothing of order, and so may be wrong by about two rules."""
_RUNNERS_UP, _NEIGHBOURS = 3, 8
_FEW_RULES = 6
"""More would take long to learn afresh, and seldom all come from one blind spot."""
_RULES_VOTE = 0.5
"""Rules are fitted to a lexicon's accidents more closely than estimates, and so count less."""
_LUCK = 10
"""An estimate that is further above what was then found has been blind to a tier or a context."""
_NOISE = 1
"""A smaller gain is no reason to leave a lexicon."""
_ONE_OFF = 36
"""A rule for one stem alone says no more than an exception, however neatly it can be put."""


class Hypothesis(NamedTuple):
    lexicon: Lexicon
    analysis: Analysis
    cost: float


class Solver:
    def __init__(self, words: Words, search: Search, deadline: float) -> None:
        """The shortlist must be ready by the `deadline`, which is before that of the search."""
        self._words, self._search = words, search
        estimator = Estimator(search.inventory, search.classes, words.aligned)
        self._shortlist = Shortlist(words, estimator, deadline)
        self.tried: dict[tuple[Word, ...], Hypothesis] = {}
        self.finished = False

    def _priced(self, lexicon: Lexicon, analysis: Analysis) -> Hypothesis:
        cost, words = analysis.cost + self._words.cost(lexicon), self._words
        for rule, forms in zip(analysis.rules, itertools.pairwise(analysis.forms), strict=True):
            changed = (row for (row, _), a, b in zip(words.rows, *forms, strict=True) if a != b)
            if len({m for row in changed for m in row}.intersection(words.stems)) == 1:
                cost += max(0, _ONE_OFF - rule.cost(self._search.classes))
        return Hypothesis(lexicon, analysis, cost)

    def _scored(self, lexicon: Lexicon, analysis: Analysis) -> Hypothesis:
        """For a lexicon whose rules have been searched for."""
        found = self.tried[tuple(lexicon.values())] = self._priced(lexicon, analysis)
        return found

    def _under(self, lexicon: Lexicon, rules: Sequence[Draft]) -> Analysis:
        return self._search.start(self._words.underlying(lexicon), rules)

    def _better(self, one: Hypothesis, other: Hypothesis) -> Hypothesis:
        """The search for rules has its luck, and the estimate its blind spots, so both count."""
        gain = _RULES_VOTE * (one.cost - other.cost)
        ours, theirs = (min(self._shortlist.cost(h.lexicon), h.cost + _LUCK) for h in (one, other))
        return other if gain + ours - theirs > _NOISE else one

    def _settled(self, found: Hypothesis) -> Hypothesis:
        """Learn the lexicon for the rules and the rules for the lexicon, in turn."""
        search = self._search
        while search.in_time:
            lexicon = self._words.settled(found.lexicon, found.analysis.rules, search.trust)
            if tuple(lexicon.values()) in self.tried:
                break
            analysis = search.improved(self._under(lexicon, found.analysis.rules))
            if found is (found := self._better(found, self._scored(lexicon, analysis))):
                break
        return found

    def _fitted(self, lexicon: Lexicon, best: Hypothesis) -> Hypothesis:
        """With rules that start from those of the best so far."""
        search = self._search
        if known := self.tried.get(tuple(lexicon.values())):
            return known
        found = self._scored(lexicon, search.sketched(self._under(lexicon, best.analysis.rules)))
        if self._better(best, found._replace(cost=found.cost - _DOUBT)) is best:
            return found
        return self._settled(self._scored(lexicon, search.improved(found.analysis)))

    def _simpler(self, best: Hypothesis) -> Hypothesis:
        """Estimates know nothing of tiers, syllables and long contexts, and make up abstract
        segments for them. So the lexicon is also derived anew without rules, and without each."""
        rules, search, words = best.analysis.rules, self._search, self._words
        if not rules[1:]:
            return best
        if len(rules) <= _FEW_RULES:
            known = self.tried.get(tuple((plain := words.settled(best.lexicon)).values()))
            found = known or self._scored(plain, search.learned(words.underlying(plain)))
            rules = (best := self._better(best, found)).analysis.rules
        for rule in itertools.takewhile(lambda _: search.in_time, rules):
            if rule in best.analysis.rules:
                rest = [other for other in best.analysis.rules if other != rule]
                lexicon = words.settled(best.lexicon, rest, search.trust)
                best = self._better(best, self._priced(lexicon, self._under(lexicon, rest)))
        return self._settled(best)

    def solved(self) -> Hypothesis:
        search, shortlist = self._search, self._shortlist
        first, *others = shortlist.lexicons()
        listed, shortlist.deadline = shortlist.in_time, search.deadline
        best = self._settled(self._scored(first, search.learned(self._words.underlying(first))))
        bar, before = shortlist.cost(first) + _DOUBT, None
        others = others[:_RUNNERS_UP]
        while best is not before and search.in_time:
            start = (before := (best := self._simpler(best))).lexicon
            others += shortlist.neighbours(start)[:_NEIGHBOURS]
            for lexicon in itertools.takewhile(lambda _: search.in_time, others):
                if shortlist.cost(lexicon) < max(bar, shortlist.cost(start)):
                    best = self._better(best, self._fitted(lexicon, best))
            others = []
        self.finished = listed and search.in_time
        return best
