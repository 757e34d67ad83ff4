"""The search for a lexicon and its ordered rules together.

The lexicon with the best estimate gets its rules, and is derived anew under them. It is then
compared with its neighbours, as far as the estimates give them a chance.
"""

import itertools
import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ...specs.words import Word
from ..rulesearch import costs
from ..rulesearch.analyses import Analysis
from ..rulesearch.drafts import Draft
from ..rulesearch.search import RuleSearch
from .estimates import Estimator
from .lexicons import InflectedWords, Lexicon
from .shortlist import Shortlist

_ESTIMATE_SHARE, _SEARCH_SHARE = 0.55, 0.9
"""The parts of the budget after which the shortlist, and then the search, must stop."""
_DOUBT = 25
"""Estimates know nothing of order, and a quick search misses some of it, so either may be wrong by
about one rule."""
_NEIGHBOURS = 8
_FEW_RULES = 4
"""Beyond these, their order alone makes an estimate too high."""
_RULES_VOTE = 0.5
"""Rules are fitted to a lexicon's accidents more closely than estimates, and so count less."""
_LUCK = 10
"""An estimate that is further above what was then found has been blind to a tier or a context."""
_NOISE = 1
"""A smaller gain is no reason to leave a lexicon."""


class Hypothesis(NamedTuple):
    lexicon: Lexicon
    analysis: Analysis
    cost: float


class LexiconSolver:
    def __init__(self, words: InflectedWords, search: RuleSearch) -> None:
        self._words, self._search = words, search
        estimator = Estimator(search.inventory, search.classes, words.aligned)
        self._shortlist = Shortlist(words, estimator)
        self._tried: dict[tuple[Word, ...], Hypothesis] = {}
        self._first: Lexicon | None = None
        self._best: Hypothesis | None = None

    @property
    def best_so_far(self) -> tuple[Lexicon, tuple[Draft, ...]]:
        """A lexicon and its rules, wherever the search has stopped."""
        if self._best is not None:
            return self._best.lexicon, self._best.analysis.rules
        if self._first is not None:
            return self._first, self._search.best_rules
        return self._shortlist.best_so_far, ()

    def _scored(self, lexicon: Lexicon, analysis: Analysis) -> Hypothesis:
        cost, words = analysis.cost + self._words.cost(lexicon), self._words
        for rule, forms in zip(analysis.rules, itertools.pairwise(analysis.forms), strict=True):
            changed = (row for (row, _), a, b in zip(words.rows, *forms, strict=True) if a != b)
            if len(set(itertools.chain(*changed)).intersection(words.stem_set)) == 1:
                cost += max(0, costs.ONE_OFF - rule.cost(self._search.classes))
        found = self._tried[tuple(lexicon.values())] = Hypothesis(lexicon, analysis, cost)
        return found

    def _under(self, lexicon: Lexicon, rules: Sequence[Draft]) -> Analysis:
        return self._search.start(self._words.underlying(lexicon), rules)

    def _gain(self, one: Hypothesis, other: Hypothesis) -> float:
        """The search for rules has its luck, and the estimate its blind spots, so both count."""
        ours, theirs = (min(self._shortlist.cost(h.lexicon), h.cost + _LUCK) for h in (one, other))
        return _RULES_VOTE * (one.cost - other.cost) + ours - theirs

    def _better(self, one: Hypothesis, other: Hypothesis) -> Hypothesis:
        return other if self._gain(one, other) > _NOISE else one

    def _settling(self, found: Hypothesis) -> Iterator[Hypothesis]:
        """One hypothesis and then ever better ones, from learning the lexicon for the rules and
        the rules for the lexicon in turn."""
        search = self._search
        while True:
            yield found
            lexicon = self._words.settled(found.lexicon, found.analysis.rules, search.trust)
            if tuple(lexicon.values()) in self._tried:
                return
            analysis = search.improve(self._under(lexicon, found.analysis.rules))
            if found is (found := self._better(found, self._scored(lexicon, analysis))):
                return

    def _fitting(self, lexicon: Lexicon, best: Hypothesis) -> Iterator[Hypothesis]:
        """Ever better hypotheses, with rules that start from those of the best so far."""
        search = self._search
        known = self._tried.get(tuple(lexicon.values()))
        analysis = search.sketch_grammar(self._under(lexicon, best.analysis.rules))
        if known and known.analysis.cost <= analysis.cost:
            yield known
            return
        yield (found := self._scored(lexicon, analysis))
        if self._gain(best, found) >= -_DOUBT:
            yield from self._settling(self._scored(lexicon, search.improve(found.analysis)))

    def _rivals(self, best: Hypothesis, bar: float) -> Iterator[Lexicon]:
        """The best neighbours. An estimate that has been blind says little about them, so then the
        lexicons come first that do without one of the rules."""
        shortlist, rules, trust = self._shortlist, best.analysis.rules, self._search.trust
        is_blind = shortlist.cost(best.lexicon) > best.cost + _DOUBT
        for out in rules if is_blind and 1 < len(rules) <= _FEW_RULES else ():
            yield self._words.settled(best.lexicon, [r for r in rules if r != out], trust)
        near = shortlist.neighbours(best.lexicon)[:_NEIGHBOURS]
        yield from (lexicon for lexicon in near if shortlist.cost(lexicon) < bar)

    def solve(self) -> None:
        """Search as far as the budget goes. The result is `best_so_far`."""
        effort, first = self._search.effort, None
        with effort.stage(_ESTIMATE_SHARE):
            first = self._shortlist.best()
        self._first = first = first or self._shortlist.best_so_far
        with effort.stage(_SEARCH_SHARE):
            self._improve(first)

    def _improve(self, first: Lexicon) -> None:
        search, shortlist = self._search, self._shortlist
        search.best = analysis = search.learned(self._words.underlying(first))
        best, before = self._scored(first, analysis), None
        for found in self._settling(best):
            self._best = best = found
        while best is not before:
            before, bar = best, max(shortlist.cost(first) + _DOUBT, shortlist.cost(best.lexicon))
            for lexicon in self._rivals(best, bar):
                earlier = best
                for found in self._fitting(lexicon, earlier):
                    self._best = best = self._better(earlier, found)

    def near_best(self) -> list[Hypothesis]:
        """List the hypotheses tried that are about as short as the best, the shortest first."""
        most = self._best.cost + costs.RIVALRY if self._best else -math.inf
        return sorted((h for h in self._tried.values() if h.cost <= most), key=lambda h: h.cost)
