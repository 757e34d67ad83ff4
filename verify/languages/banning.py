"""A search for few and general bans, adjacent or on a tier, that are true of a language.

It takes a shortest word that the bans so far allow and the language lacks, finds a true ban that
the word breaks, and widens that as far as it stays true. The search is our own.
"""

import itertools
from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

from ...specs import work
from ...specs.graphs import Walk, reachable
from ...specs.machines.acceptor import Acceptor
from .automata import Automaton, Letters
from .strict import LEFT, RIGHT, Factor

_LONGEST, _MOST_BANS, _TRIED_WORDS = 6, 60, 300
_MOST_STATES = 1_000
"""The search ends where the words that the bans allow take more states than this."""


class Constraint(NamedTuple):
    factor: Factor
    skipped: frozenset[int]
    """The kinds of segment that are not on its tier."""

    def after(self, begun: frozenset[int], letter: int) -> frozenset[int]:
        """The lengths of the factor's beginnings that end with one more symbol."""
        if letter in self.skipped:
            return begun
        factor = self.factor
        return frozenset(n + 1 for n in (0, *begun) if n < len(factor) and letter in factor[n])

    def is_in(self, word: Letters) -> bool:
        states = itertools.accumulate((LEFT, *word, RIGHT), self.after, initial=frozenset[int]())
        return any(len(self.factor) in begun for begun in states)


class BanSearch:
    """Works on the kinds of segment that occur in some word, which are its `letters`."""

    def __init__(self, automaton: Automaton) -> None:
        self._automaton, dead = automaton, automaton.dead
        self.letters = [n for n in automaton.letters if set(automaton.steps[n]) != {dead}]
        self._live = frozenset(range(dead))
        self._closures: dict[tuple[frozenset[int], frozenset[int]], frozenset[int]] = {}
        self._acceptors: dict[Constraint, Acceptor] = {}
        rows = [{str(n): automaton.steps[n][q] for n in self.letters} for q in range(dead + 1)]
        self._language = Acceptor(rows, automaton.finals)

    def _after(self, states: frozenset[int], letters: frozenset[int]) -> frozenset[int]:
        work.check(len(states) * len(letters) // 5)
        return self._live & {self._automaton.steps[n][q] for n in letters for q in states}

    def _closure(self, states: frozenset[int], skipped: frozenset[int]) -> frozenset[int]:
        if (key := (states, skipped)) not in self._closures:
            found = reachable(states, lambda state: self._after(frozenset([state]), skipped))
            self._closures[key] = frozenset(found)
        return self._closures[key]

    def is_true(self, ban: Constraint) -> bool:
        """Whether no word of the language breaks it."""
        states = self._live
        for letters in ban.factor:
            if RIGHT in letters:
                return states.isdisjoint(self._automaton.finals)
            states = self._live & {0} if LEFT in letters else self._after(states, letters)
            states = self._closure(states, ban.skipped)
        return not states

    def broken_by(self, word: Letters, longest: int) -> Constraint | None:
        """A shortest true ban that a word breaks. A tier need only lack segments of that word,
        since a ban that is true on one tier is true on any larger one."""
        own = sorted(set(word))
        tiers = [frozenset(s) for n in range(len(own) + 1) for s in itertools.combinations(own, n)]
        for size in range(1, longest + 1):
            for skipped in tiers:
                seen = [frozenset([n]) for n in (LEFT, *word, RIGHT) if n not in skipped]
                for start in range(len(seen) - size + 1):
                    if self.is_true(ban := Constraint(tuple(seen[start : start + size]), skipped)):
                        return ban
        return None

    def _with_wider_sets(self, ban: Constraint, order: Sequence[int]) -> Constraint:
        for index in (index for index in order if min(ban.factor[index]) >= 0):

            def having(
                letters: Sequence[int], ban: Constraint = ban, at: int = index
            ) -> Constraint:
                return ban._replace(
                    factor=(*ban.factor[:at], frozenset(letters), *ban.factor[at + 1 :])
                )

            on_tier = (letter for letter in self.letters if letter not in ban.skipped)
            ban = having([letter for letter in on_tier if self.is_true(having([letter]))])
        return ban

    def _with_smaller_tier(self, ban: Constraint) -> Constraint:
        for letter in sorted(set(self.letters).difference(ban.skipped, *ban.factor)):
            if self.is_true(wider := ban._replace(skipped=ban.skipped | {letter})):
                ban = wider
        return ban

    def _widenings(self, ban: Constraint) -> Iterator[Constraint]:
        indices = list(range(len(ban.factor)))
        for order in (indices, indices[::-1]):
            yield (wider := self._with_wider_sets(ban, order))
            if len(indices) > 1:
                yield self._with_smaller_tier(wider)
                yield self._with_wider_sets(self._with_smaller_tier(ban), order)

    def _allowed_by(self, ban: Constraint) -> Acceptor:
        after, size = ban.after, len(ban.factor)
        if ban not in self._acceptors:
            walk = Walk("a ban", after(frozenset(), LEFT))
            rows = [
                {str(n): walk.visit(after(begun, n)) for n in self.letters if size not in begun}
                for begun in walk
            ]
            ends = (n for n, q in enumerate(walk.nodes) if size not in q | after(q, RIGHT))
            self._acceptors[ban] = Acceptor(rows, ends)
        return self._acceptors[ban]

    def _is_implied(self, ban: Constraint, others: Sequence[Constraint]) -> bool:
        """False also if that takes too many states to tell."""
        words = Acceptor.everything(map(str, self.letters)) - self._allowed_by(ban)
        for other in others:
            if not words.finals or words.states > _MOST_STATES:
                break
            words &= self._allowed_by(other)
        return not words.finals

    def _needed(self, bans: list[Constraint], broken: Collection[Letters]) -> list[Constraint]:
        """Without those that the others imply. A `broken` word may show that a ban is not."""
        breaking = [{ban for ban in bans if ban.is_in(word)} for word in broken]
        kept = dict.fromkeys(bans)
        for ban in sorted(bans, key=lambda ban: (-len(ban.factor), not ban.skipped)):
            others = [other for other in kept if other != ban]
            is_alone = any(own & kept.keys() == {ban} for own in breaking)
            if not is_alone and self._is_implied(ban, others):
                del kept[ban]
        for ban in [ban for ban in kept if ban.skipped]:  # Beside the others, it may need no tier.
            adjacent = ban._replace(skipped=frozenset())
            if self._is_implied(ban, [adjacent, *(other for other in kept if other != ban)]):
                kept = {adjacent if other == ban else other: None for other in kept}
        return sorted(kept, key=lambda ban: (bool(ban.skipped), len(ban.factor)))

    def run(self) -> tuple[list[Constraint], Letters | None]:
        """The bans, and a word that they allow and the language lacks, if there is one. If it can,
        that is a word which no true ban could exclude."""
        bans, allowed = list[Constraint](), Acceptor.everything(map(str, self.letters))
        hopeless, broken = dict[Letters, None](), set[Letters]()
        while True:
            words = (allowed - self._language).shortest_words(_TRIED_WORDS)[0]
            left, ban = [tuple(map(int, word)) for word in words], None
            goes_on = len(bans) < _MOST_BANS and allowed.states < _MOST_STATES
            for word in (word for word in left if goes_on and word not in hopeless):
                if ban := self.broken_by(word, _LONGEST):
                    break
                hopeless[word] = None
            if ban is None:
                certain = (word for word in hopeless if self.is_beyond_bans(word))
                return self._needed(bans, broken), next(certain, left[0] if left else None)
            excluded = {wider: list(filter(wider.is_in, left)) for wider in self._widenings(ban)}
            bans.append(best := max(excluded, key=lambda wider: len(excluded[wider])))
            broken.update(excluded[best])
            allowed &= self._allowed_by(best)

    def is_beyond_bans(self, word: Letters) -> bool:
        return self.broken_by(word, len(word) + 2) is None
