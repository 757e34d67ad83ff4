"""A few good lexicons, found with estimates in place of rules."""

from collections.abc import Iterable, Iterator, Sequence

from ...specs.words import Word
from ..rulesearch import clock
from . import moves
from .estimates import Estimator
from .lexicons import Lexicon, Words

_WORK = 150_000
"""After estimates for so many words in all, no further start is tried. Work is counted, and not
timed, so that the answer does not depend on the machine."""
_OVERHEAD = 40
"""What an estimate takes besides its words, in words."""
_SHARES = (0.75, 0.45)
"""At first, an affix is what nearly all of its words have at their edge, or about half."""
_COLUMNS, _RECUTS, _DETOURS = 8, 16, 10
"""How many of each are estimated."""


class Shortlist:
    def __init__(self, words: Words, estimator: Estimator, deadline: float) -> None:
        self._words, self._estimator, self.deadline = words, estimator, deadline
        self._targets = [surface for _, surface in words.rows]
        self._costs: dict[tuple[Word, ...], float] = {}

    def cost(self, lexicon: Lexicon) -> float:
        if (key := tuple(lexicon.values())) not in self._costs:
            rules = self._estimator(self._words.underlying(lexicon), self._targets)
            self._costs[key] = rules + self._words.cost(lexicon)
        return self._costs[key]

    def _least(self, lexicons: Sequence[Lexicon]) -> Lexicon:
        """The first is estimated anew before it loses, with the contexts that the others found."""
        if min(lexicons, key=self.cost) != (first := lexicons[0]):
            known = self._costs.pop(key := tuple(first.values()))
            self._costs[key] = min(known, self.cost(first))
        return min(lexicons, key=self.cost)

    @property
    def in_time(self) -> bool:
        return clock.now() < self.deadline

    @property
    def _may_go_on(self) -> bool:
        return self.in_time and len(self._costs) * (len(self._targets) + _OVERHEAD) < _WORK

    def _distinct(self, lexicons: Iterable[Lexicon]) -> Iterator[Lexicon]:
        distinct = {tuple(lexicon.values()): lexicon for lexicon in lexicons}
        return (lexicon for lexicon in distinct.values() if self.in_time)

    def ranked(self, lexicons: Iterable[Lexicon]) -> list[Lexicon]:
        scored = [(self.cost(x), x) for x in self._distinct(lexicons)]
        return [lexicon for _, lexicon in sorted(scored, key=lambda item: item[0])]

    def _plausible(self, lexicons: Iterable[Lexicon], most: int) -> list[Lexicon]:
        """Those that are shortest if there are no rules at all."""
        scored = [(self._words.plain_cost(x), x) for x in self._distinct(lexicons)]
        return [lexicon for _, lexicon in sorted(scored, key=lambda item: item[0])[:most]]

    def _starts(self) -> list[Lexicon]:
        """Several ways to cut the words, each with the stems of its best inflection."""
        words = self._words
        guesses = [moves.cores(words), *(moves.edges(words, share) for share in _SHARES)]
        rough = [found for guess in guesses for found in (guess, *moves.by_column(words, guess))]
        cuts = [words.settled(lexicon) for lexicon in self._plausible(rough, 3) if self.in_time]
        cuts += [words.with_best_stems(guess, (), 1) for guess in guesses[1:]]
        options = ([c, *self._plausible(moves.by_column(words, c), _COLUMNS)] for c in cuts)
        return self.ranked(x for found in options for x in self.ranked(found)[:1]) or cuts

    def _other_stems(self, lexicon: Lexicon) -> list[Lexicon]:
        columns = self._plausible(moves.by_column(self._words, lexicon), _COLUMNS)
        return [*moves.reversals(self._words, lexicon), *columns]

    def _other_cuts(self, lexicon: Lexicon) -> list[Lexicon]:
        recuts = self._plausible(moves.recuts(self._words, lexicon), _RECUTS)
        return [*recuts, *moves.compounds(self._words, lexicon)]

    def neighbours(self, lexicon: Lexicon) -> list[Lexicon]:
        """The lexicons that are one move away, the best first."""
        words = self._words
        alone = [x for affix in words.affixes for x in moves.respelled(words, lexicon, affix)]
        found = self.ranked([*self._other_stems(lexicon), *alone, *self._other_cuts(lexicon)])
        return [other for other in found if other != lexicon]

    def _better(self, start: Lexicon, others: Iterable[Lexicon]) -> Lexicon:
        """With the best of some moves, and then any other that still helps."""
        best, ranked = start, self.ranked(others)
        for other in ranked if self._least([start, *ranked]) != start else ():
            if self.cost(other) < self.cost(start) and self.in_time:
                change = {m: form for m, form in other.items() if form != start[m]}
                best = min(best, {**best, **change}, key=self.cost)
        return best

    def _one_by_one(self, lexicon: Lexicon, morphemes: Iterable[str]) -> Lexicon:
        for morpheme in morphemes:
            others = self.ranked(moves.respelled(self._words, lexicon, morpheme))
            lexicon = self._least([lexicon, *others])
        return lexicon

    def _climbed(self, lexicon: Lexicon) -> Lexicon:
        before = None
        while lexicon != before and self.in_time:
            before, lexicon = lexicon, self._one_by_one(lexicon, self._words.affixes)
            lexicon = self._better(lexicon, self._other_stems(lexicon))
            lexicon = self._better(lexicon, self._other_cuts(lexicon))
        return lexicon

    def _polished(self, lexicon: Lexicon) -> Lexicon:
        while (other := self._one_by_one(lexicon, self._words.stems)) != lexicon:
            lexicon = self._climbed(other)
        return lexicon

    def lexicons(self) -> list[Lexicon]:
        """The best that no one move improves, and then the runners-up."""
        first, *others = self._starts()
        found = [self._climbed(first)]
        found += [self._climbed(start) for start in others if self._may_go_on]
        best = None
        while best != (best := self._polished(min(found, key=self.cost))):
            # Some gains take two moves, of which the first loses.
            detours = self.ranked(self._other_stems(best))[:_DETOURS]
            found += [best, *(self._climbed(start) for start in detours if self._may_go_on)]
        return self.ranked(found) or [best]
