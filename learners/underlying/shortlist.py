"""The search for a lexicon by estimates, which take the place of its rules."""

import math
from collections.abc import Iterable, Sequence

from ...specs.words import Word
from . import moves
from .estimates import Estimator
from .lexicons import InflectedWords, Lexicon

_WORK = 150_000
"""After estimates for so many words in all, no further start or detour is tried."""
_OVERHEAD = 40
"""What an estimate takes besides its words, in words."""
_COLUMNS, _RECUTS, _DETOURS = 8, 16, 10
"""How many of each are estimated."""


class Shortlist:
    def __init__(self, words: InflectedWords) -> None:
        self._words, self._estimator = words, Estimator(words.search.classes, words.aligned)
        self._targets = [surface for _, surface in words.rows]
        self._costs: dict[tuple[Word, ...], float] = {}
        self._local_optima: set[tuple[Word, ...]] = set()
        self._leader = math.inf, moves.stems_alone(words, quickly=True)

    @property
    def best_so_far(self) -> Lexicon:
        return self._leader[1]

    def cost(self, lexicon: Lexicon) -> float:
        if (key := tuple(lexicon.values())) not in self._costs:
            rules = self._estimator(self._words.with_prosody(lexicon), self._targets)
            self._costs[key] = rules + self._words.cost(lexicon)
            if self._costs[key] < self._leader[0]:
                self._leader = self._costs[key], lexicon
        return self._costs[key]

    def _least(self, lexicons: Sequence[Lexicon]) -> Lexicon:
        """The first is estimated anew before it loses, with the contexts that the others found."""
        if min(lexicons, key=self.cost) != (first := lexicons[0]):
            known = self._costs.pop(key := tuple(first.values()))
            self._costs[key] = min(known, self.cost(first))
        return min(lexicons, key=self.cost)

    @property
    def _may_go_on(self) -> bool:
        return len(self._costs) * (len(self._targets) + _OVERHEAD) < _WORK

    def _distinct(self, lexicons: Iterable[Lexicon]) -> Iterable[Lexicon]:
        return {tuple(x.values()): x for x in map(self._words.allowed, lexicons)}.values()

    def ranked(self, lexicons: Iterable[Lexicon]) -> list[Lexicon]:
        return sorted(self._distinct(lexicons), key=self.cost)

    def _plausible(self, lexicons: Iterable[Lexicon], most: int) -> list[Lexicon]:
        """Keep the lexicons that are shortest if there are no rules at all."""
        return sorted(self._distinct(lexicons), key=self._words.plain_cost)[:most]

    def _starts(self) -> list[Lexicon]:
        """List several segmentations of the words, each with the stems of its best inflection."""
        words = self._words
        guesses = [moves.stems_alone(words), moves.edges(words)]
        self._leader = math.inf, guesses[0]
        rough = [found for guess in guesses for found in (guess, *moves.by_column(words, guess))]
        cuts = [words.fitted_to(lexicon) for lexicon in self._plausible(rough, 3)]
        self._leader = math.inf, cuts[0]
        options = ([c, *self._plausible(moves.by_column(words, c), _COLUMNS)] for c in cuts)
        return self.ranked(x for found in options for x in self.ranked(found)[:1])

    def _other_forms(self, lexicon: Lexicon) -> list[Lexicon]:
        return [*moves.reversals(self._words, lexicon), *moves.respelled(self._words, lexicon)]

    def _other_cuts(self, lexicon: Lexicon) -> list[Lexicon]:
        recuts = self._plausible(moves.recuts(self._words, lexicon), _RECUTS)
        shared = [*moves.shared_cuts(self._words, lexicon), *moves.overlaps(self._words, lexicon)]
        return [*recuts, *shared, *moves.compounds(self._words, lexicon)]

    def neighbours(self, lexicon: Lexicon) -> list[Lexicon]:
        """The lexicons that are one move away, the best first."""
        found = self.ranked([*self._other_forms(lexicon), *self._other_cuts(lexicon)])
        return [other for other in found if other != lexicon]

    def _better(self, start: Lexicon, others: Iterable[Lexicon]) -> Lexicon:
        """Apply the best of some moves, and then any other that still helps."""
        best, ranked = start, self.ranked(others)
        for other in ranked if self._least([start, *ranked]) != start else ():
            if self.cost(other) < self.cost(start):
                change = {m: form for m, form in other.items() if form != start[m]}
                best = min(best, {**best, **change}, key=self.cost)
        return best

    def _climbed(self, lexicon: Lexicon) -> Lexicon:
        """Improve a lexicon move by move. Boundaries move last, since that is hard to take back."""
        while (key := tuple(lexicon.values())) not in self._local_optima:
            lexicon = self._better(start := lexicon, self._other_forms(lexicon))
            if lexicon == start:
                lexicon = self._better(start, self._other_cuts(start))
            if lexicon == start:
                self._local_optima.add(key)
        return lexicon

    def best(self) -> Lexicon:
        """Return a lexicon that no move improves."""
        first, *others = self._starts()
        found = [self._climbed(first)]
        found += [self._climbed(start) for start in others if self._may_go_on]
        best = None
        while best != (best := min(found, key=self.cost)):
            # Some gains take two moves, of which the first loses.
            detours = self.ranked(moves.reversals(self._words, best))[:_DETOURS]
            found += [self._climbed(start) for start in detours if self._may_go_on]
        return best
