"""Error-driven demotion: the target supplies the inputs, and the search for winners the losers."""

import itertools
from collections.abc import Iterator
from typing import NamedTuple

from ...specs.common import cached_method
from ...specs.constraints.definitions import DEP, IDENT, MAX
from ...specs.constraints.lattices import CandidateGraph, Profile, undominated
from ...specs.constraints.orders import Ranks, unranked
from ...specs.constraints.rankings import RankingGrammar, reranked
from ...specs.constraints.strata import strata_text
from ...specs.errors import UndecidedError
from ...specs.words import Word, shortlex, show
from ...specs.work import OutOfWorkError
from .demotion import Condition, condition_of, demote, dominates, least_conflict
from .targets import RankingTarget, is_right
from .variation import Contenders, varying_strata


class Contest(NamedTuple):
    """One of the `winners`, in one of its `alignments`, must beat a loser."""

    input: Word
    winners: tuple[Word, ...]
    alignments: tuple[Profile, ...]
    loser: Word
    violations: Profile

    @property
    def condition(self) -> Condition:
        return condition_of(self.alignments, self.violations)


class Fit(NamedTuple):
    """A ranking that matches the target, or else why there is none: a `conflict`, or words whose
    outputs no strata give although some total order gives nothing wrong."""

    grammar: RankingGrammar | None
    conflict: tuple[Contest, ...] = ()
    varying: tuple[Word, ...] = ()


class Fitter:
    """Keeps what it has learned about one target from search to search."""

    def __init__(self, grammar: RankingGrammar, target: RankingTarget) -> None:
        self._grammar, self._target, self._count = grammar, target, len(grammar.system.names)
        self._contests: list[Contest] = []
        self._words: list[Word] = []
        self._varies = False

    @cached_method
    def _candidates(self, word: Word) -> CandidateGraph:
        return self._grammar.system.candidates(word)

    @cached_method
    def _alignments(self, word: Word, output: Word) -> tuple[Profile, ...]:
        return self._candidates(word).writing(output).profiles()

    @cached_method
    def _contenders(self, word: Word) -> Contenders:
        winners = self._candidates(word).winners(unranked(self._count))
        return Contenders.of(winners, self._target.wanted(word))

    def _learn(self, word: Word, ranks: Ranks) -> None:
        """Add what a word shows that these strata get wrong."""
        wanted = tuple(sorted(self._target.wanted(word), key=shortlex))
        if beyond := [output for output in wanted if not self._alignments(word, output)]:
            wanted = (beyond[0],)
        alignments = undominated(p for output in wanted for p in self._alignments(word, output))
        known = len(self._contests)
        for winners in self._candidates(word).winners(ranks):
            if (loser := next((w for w in winners.words() if w not in wanted), None)) is not None:
                self._contests.append(Contest(word, wanted, alignments, loser, winners.profile()))
        self._contests[known:] = sorted(self._contests[known:], key=lambda c: shortlex(c.loser))
        if len(self._contests) == known:
            if len(wanted) < 2 or (self._varies and word in self._words):
                raise UndecidedError(
                    f"the prover and the ranking disagree on /{show(word)}/; this is a fault in "
                    "phonocert"
                )
            self._varies = True
        if word not in self._words:
            self._words.append(word)

    def _total_orders(self, ranks: Ranks) -> Iterator[Ranks]:
        """Two orders that fit, since one may have a machine where the open ranking has none."""
        kinds = [("", IDENT, MAX, DEP).index(c.kind) for c in self._grammar.system.constraints]
        for sign in (-1, 1):
            ordered = (sorted(stratum, key=lambda c: sign * kinds[c]) for stratum in ranks)
            yield tuple((c,) for c in itertools.chain(*ordered))

    def _tested(self, ranks: Ranks) -> tuple[RankingGrammar, Word | None]:
        """A ranking that fits the strata, and a word that it gets wrong if there is any."""
        first = reranked(self._grammar, ranks)
        for word in self._words:
            if not is_right(first, word, self._target.wanted(word)):
                return first, word
        failures = []
        for own in dict.fromkeys([ranks, *(() if self._varies else self._total_orders(ranks))]):
            try:
                return (grammar := reranked(self._grammar, own)), self._target.counterexample(
                    grammar
                )
            except OutOfWorkError:
                raise
            except UndecidedError as error:
                failures.append(error)
        raise UndecidedError(
            f"{strata_text(first.ranking)} fits the words that were tried, but is not proved: "
            f"{failures[0]}"
        ) from failures[0]

    def fit(self, not_above: tuple[int, int] | None = None) -> Fit:
        """Find a ranking. In it, the first of the pair `not_above` does not dominate the second."""
        given = [dominates(not_above[1], not_above[0])] if not_above else []
        while True:
            conditions = [contest.condition for contest in self._contests]
            if (ranks := demote(self._count, [*given, *conditions])) is None:
                contests = sorted(self._contests, key=lambda contest: shortlex(contest.input))
                least = least_conflict(self._count, [c.condition for c in contests], given)
                return Fit(None, tuple(contests[n] for n in least))
            if self._varies and (ranks := self._varying(self._words, not_above)) is None:
                return Fit(None, varying=self._fewest_words(not_above))
            grammar, word = self._tested(ranks)
            if word is None:
                return Fit(grammar)
            self._learn(word, grammar.ranks)

    def _varying(self, words: list[Word], not_above: tuple[int, int] | None) -> Ranks | None:
        return varying_strata(self._count, list(map(self._contenders, words)), not_above)

    def _fewest_words(self, not_above: tuple[int, int] | None) -> tuple[Word, ...]:
        kept = sorted(self._words, key=shortlex)
        for word in kept[::-1]:
            if self._varying(others := [w for w in kept if w != word], not_above) is None:
                kept = others
        return tuple(kept)
