"""The search for a lexicon and its ordered rules together.

The `Shortlist` finds the best lexicon by estimates in place of rules. That one gets its rules, and
is derived anew under them. It is then compared with the reverse of each of its rules, and with its
neighbours as far as the estimates give them a chance.
"""

import itertools
import math
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

from ...specs import limits
from ...specs.errors import LimitError, MissingDependencyError
from ...specs.words import Word
from ..rulesearch import costs
from ..rulesearch.analyses import Analysis
from ..rulesearch.changes import DraftChange
from ..rulesearch.drafts import Draft
from ..rulesearch.windows import Edit
from . import moves
from .known import inverted, stem_forms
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
_MOST_ARCS = 200_000
_NOISE = 1
"""A smaller gain is no reason to leave a lexicon."""


class Hypothesis(NamedTuple):
    lexicon: Lexicon
    analysis: Analysis
    cost: float


class LexiconSolver:
    def __init__(self, words: InflectedWords) -> None:
        self._words, self._search, self._shortlist = words, words.search, Shortlist(words)
        self._tried: dict[tuple[Word, ...], Hypothesis] = {}
        self._first: Lexicon | None = None
        self._best: Hypothesis | None = None

    @property
    def best_so_far(self) -> tuple[Lexicon, tuple[Draft, ...]]:
        """A lexicon and its rules, wherever the search has stopped."""
        if self._best is not None:
            return self._best.lexicon, self._best.analysis.rules
        if self._first is not None:
            return self._first, self._search.best_rules or self._words.prosody.rules
        return self._shortlist.best_so_far, self._words.prosody.rules or self._search.given

    def _scored(self, lexicon: Lexicon, analysis: Analysis) -> Hypothesis:
        cost = analysis.cost + self._words.cost(lexicon)
        found = self._tried[tuple(lexicon.values())] = Hypothesis(lexicon, analysis, cost)
        return found

    def _analysis_of(self, lexicon: Lexicon, rules: Sequence[Draft]) -> Analysis:
        search = self._search
        return search.restarted(search.start(self._words.inputs(lexicon), rules))

    def _gain(self, one: Hypothesis, other: Hypothesis) -> float:
        """The search for rules has its luck, and the estimate its blind spots, so both count.
        An estimate knows nothing of given rules, or of boundaries."""
        if self._search.given or self._words.boundary:
            return one.cost - other.cost
        ours, theirs = (min(self._shortlist.cost(h.lexicon), h.cost + _LUCK) for h in (one, other))
        return _RULES_VOTE * (one.cost - other.cost) + ours - theirs

    def _better(self, one: Hypothesis, other: Hypothesis) -> Hypothesis:
        return other if self._gain(one, other) > _NOISE else one

    def _alternating(self, found: Hypothesis) -> Iterator[Hypothesis]:
        """One hypothesis and then ever better ones, from learning the lexicon for the rules and
        the rules for the lexicon in turn."""
        search = self._search
        while True:
            yield found
            lexicon = self._words.fitted_to(found.lexicon, found.analysis.rules, search.trust)
            if tuple(lexicon.values()) in self._tried:
                return
            analysis = search.improve(self._analysis_of(lexicon, found.analysis.rules))
            if found is (found := self._better(found, self._scored(lexicon, analysis))):
                return

    def _fitting(self, lexicon: Lexicon, best: Hypothesis) -> Iterator[Hypothesis]:
        """Ever better hypotheses, with rules that start from those of the best so far."""
        search = self._search
        known = self._tried.get(tuple(lexicon.values()))
        analysis = search.sketch_grammar(self._analysis_of(lexicon, best.analysis.rules))
        if known and known.analysis.cost <= analysis.cost:
            yield known
            return
        yield (found := self._scored(lexicon, analysis))
        if self._gain(best, found) >= -_DOUBT:
            yield from self._alternating(self._scored(lexicon, search.improve(found.analysis)))

    def _without_rule(self, best: Hypothesis, index: int) -> list[Lexicon]:
        """The lexicons in which the alternation of one rule goes the other way."""
        words, known = self._words, self._words.inventory.numbers.keys()
        pairs = zip(*best.analysis.forms[index : index + 2], strict=True)
        changed = {(a, b) for a, b in pairs if a != b and known >= {*a, *b}}
        made = {edit for pair in changed for edit in words.aligned(*pair) if edit[0] != edit[1]}
        return list(map(words.allowed, moves.without_rule(words, best.lexicon, made)))

    def _reversed(self, best: Hypothesis, among: Sequence[Draft]) -> Iterator[Lexicon]:
        """For some rules of a short grammar, the best of those. An estimate knows no common
        processes, syllables or boundaries, so it rules out only the reverse of a neutralization,
        which is worse by several rules."""
        rules, shortlist = best.analysis.rules, self._shortlist
        for index in range(len(rules)) if len(rules) <= _FEW_RULES else ():
            is_free = rules[index] in among and not rules[index].given
            options = self._without_rule(best, index) if is_free else []
            for lexicon in shortlist.ranked(options)[:1]:
                if shortlist.cost(lexicon) < shortlist.cost(best.lexicon) + 2 * _DOUBT:
                    yield lexicon

    def _rivals(self, best: Hypothesis, bar: float) -> Iterator[Lexicon]:
        """The best neighbours. An estimate that has been blind says little about them, so then the
        lexicons come first that do without one of the rules."""
        shortlist, rules, trust = self._shortlist, best.analysis.rules, self._search.trust
        is_blind = shortlist.cost(best.lexicon) > best.cost + _DOUBT
        for out in rules if is_blind and 1 < len(rules) <= _FEW_RULES else ():
            yield self._words.fitted_to(best.lexicon, [r for r in rules if r != out], trust)
        yield from self._reversed(best, rules)
        near = shortlist.neighbours(best.lexicon)[:_NEIGHBOURS]
        yield from (lexicon for lexicon in near if shortlist.cost(lexicon) < bar)

    @property
    def best(self) -> Hypothesis | None:
        return self._best

    def solve(self, exact: Lexicon | None = None) -> None:
        """Search as far as the budget goes. The result is `best_so_far`. With given rules, `exact`
        is the lexicon that fits them best."""
        effort, first = self._search.effort, None
        with effort.stage(_ESTIMATE_SHARE):
            first = self._shortlist.best()
        self._first = first = first or self._shortlist.best_so_far
        with effort.stage(_SEARCH_SHARE):
            if exact is not None:
                self._first = first = self._for_given_rules(first, exact)
            self._improve(first)
            self._best = self.without_needless_insertions(*self.best_so_far)
            self._leave_to_classes()
            self._choose_stems_exactly()

    def resume(self, lexicon: Lexicon, rules: Sequence[Draft]) -> None:
        """Revise an analysis that was found without boundaries. With them, a change of features
        may be simpler the other way round. A deletion is not reversed: to insert a segment at a
        boundary always shortens the lexicon, and only restates an allomorph."""
        self._best = self._scored(lexicon, analysis := self._analysis_of(lexicon, rules))
        for found in self._alternating(self._scored(lexicon, self._search.improve(analysis))):
            self._best = found
        changes = [rule for rule in self._best.analysis.rules if rule.change.keeps_length]
        self._compare(self._best, self._reversed(self._best, changes))

    def _for_given_rules(self, estimated: Lexicon, exact: Lexicon) -> Lexicon:
        """An estimate may have taken a given rule the other way round."""
        words, rules, trust = self._words, self._search.given, self._search.trust
        options = [words.fitted_to(lexicon, rules, trust) for lexicon in (exact, estimated)]
        return min(options, key=lambda x: self._analysis_of(x, rules).cost + words.cost(x))

    def without_needless_insertions(self, lexicon: Lexicon, rules: Sequence[Draft]) -> Hypothesis:
        """An insertion always shortens the lexicon. But if the grammar deletes such segments
        anyway, and so can do without it, they were there all along."""
        best = self._scored(lexicon, self._analysis_of(lexicon, rules))
        deletes = any(rule.change == DraftChange() for rule in rules)
        for index in reversed(range(len(rules))) if deletes else ():
            old = best.analysis
            others = [rule for n, rule in enumerate(old.rules) if n != index]
            for other in () if rules[index].change.length else self._without_rule(best, index):
                if sum((new := self._analysis_of(other, others)).corrections) <= sum(
                    old.corrections
                ):
                    best = self._scored(other, new)
                    break
        return best

    def _leave_to_classes(self) -> None:
        """If some stems must be listed for a change anyway, a rule that makes it in a few more is
        an accident of their sounds."""
        words, search, best = self._words, self._search, self._best
        for index in reversed(range(len(best.analysis.rules))) if best else ():
            assert best is not None
            old, rule = best.analysis, best.analysis.rules[index]
            new = search.spliced(old, index, index + 1, [])
            lost = [n for n, cost in enumerate(new.corrections) if cost > old.corrections[n]]
            stems = {words.stem_of[n] for n in lost}
            if old.exceptions and costs.MEMBER * len(stems) < rule.cost(search.classes):
                wrong = [n for n, cost in enumerate(old.corrections) if cost]
                if self._errors(new, lost) <= self._errors(new, wrong):
                    self._best = best = self._scored(best.lexicon, new)

    def _errors(self, analysis: Analysis, rows: Iterable[int]) -> set[frozenset[Edit]]:
        """The edits by which each of some words differs from what the rules give."""
        words, forms = self._words, analysis.forms[-1]
        given = ((tuple(s for s in forms[n] if s not in words.boundary), n) for n in rows)
        known = words.inventory.numbers.keys()
        return {
            frozenset(e for e in words.aligned(form, words.rows[n][1]) if e[0] != e[1])
            if known >= set(form)
            else frozenset()
            for form, n in given
        }

    def _choose_stems_exactly(self) -> None:
        """A stem with exceptions may have a form that none of its allomorphs shows. It must have
        no sequence of two segments that is strange to the language."""
        words, best = self._words, self._best
        if best is None or not (best.analysis.rules and best.analysis.exceptions):
            return
        wrong = set(itertools.compress(words.stem_of, best.analysis.corrections))
        known = (*self._search.targets, *best.lexicon.values())
        usual = {pair for word in known for pair in itertools.pairwise(word)}
        grammar, rules = self._search.grammar(best.analysis), best.analysis.rules
        with suppress(LimitError, MissingDependencyError), limits.at_most(arcs=_MOST_ARCS):
            inversion = inverted(words, grammar, words.inventory.segments)
            for stem in (s for s in words.stems if s in wrong and s not in words.fixed):
                forms = stem_forms(words, inversion, stem, best.lexicon)[0]
                for form in [f for f in forms if usual.issuperset(itertools.pairwise(f))][:1]:
                    lexicon = {**best.lexicon, stem: form}
                    found = self._scored(lexicon, self._analysis_of(lexicon, rules))
                    self._best = best = min(best, found, key=lambda h: h.cost)

    def _improve(self, first: Lexicon) -> None:
        search, shortlist = self._search, self._shortlist
        search.best = analysis = search.learned(
            self._words.inputs(first), self._words.prosody.rules
        )
        best, before = self._scored(first, analysis), None
        for found in self._alternating(best):
            self._best = best = found
        while best is not before:
            before, bar = best, max(shortlist.cost(first) + _DOUBT, shortlist.cost(best.lexicon))
            # If the rules do not bear an estimate out, it has kept better lexicons from their turn.
            bar = max(bar, min(best.cost - _DOUBT, bar + _DOUBT))
            best = self._compare(best, self._rivals(best, bar))

    def _compare(self, best: Hypothesis, rivals: Iterable[Lexicon]) -> Hypothesis:
        for lexicon in rivals:
            earlier = best
            for found in self._fitting(lexicon, earlier):
                self._best = best = self._better(earlier, found)
        return best

    def near_best(self) -> list[Hypothesis]:
        """List the hypotheses tried that are about as short as the best, the shortest first."""
        most = self._best.cost + costs.RIVALRY if self._best else -math.inf
        return sorted((h for h in self._tried.values() if h.cost <= most), key=lambda h: h.cost)
