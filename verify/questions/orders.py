"""Whether the order of two rules matters in their grammar."""

import functools
import itertools
from collections.abc import Callable, Sequence

from ...specs.machines.acceptor import Acceptor
from ...specs.rules.steps import Step
from ...specs.words import Word
from ..proof.cascades.carrier import STATE_BUDGETS
from ..proof.cascades.edits import Edit, EditWitness
from ..proof.cascades.forms import FormIndex
from ..proof.cascades.windows import apart, outputs
from ..proof.cascades.words import ArrayAcceptor
from .feeding import Feed
from .orderings import ListedPair, Ordering, Pair, PreparedRule

_MANY_SEGMENTS = 300
"""Among more than these, only those count that can reach some rule."""
_SAMPLED = 30


class Orders:
    """Rules are numbered from 0."""

    def __init__(self, feed: Feed, domain: Acceptor | None) -> None:
        self._rules, self._carrier, self._domain = feed.rules, feed.carrier, domain
        self._rule = functools.cache(lambda n: PreparedRule(self.steps[n], self._alphabet))

    @functools.cached_property
    def _alphabet(self) -> frozenset[str]:
        if len(every := self._rules.output_alphabet) <= _MANY_SEGMENTS:
            return frozenset(every)
        positions = range(len(self._rules.steps) + 1)
        return frozenset[str]().union(*map(self._carrier.alphabet, positions))

    @functools.cached_property
    def steps(self) -> tuple[Step, ...]:
        """Out of order, a rule meets segments that only later rules write."""
        return self._rules.steps_anywhere

    def _depends(self, first: int, second: int, word: Word) -> bool:
        """Whether the output changes if the second rule moves up, and if the first moves down."""
        one, *between, other = self.steps[first : second + 1]
        own, rest = outputs(self.steps[first:], word), self.steps[second + 1 :]
        orders = ([other, one, *between, *rest], [*between, other, one, *rest])
        return all(apart(outputs(order, word), own) for order in orders)

    def _reaches(self, position: int, word: Word) -> bool:
        carrier = self._carrier
        if carrier.ran_all:
            return False  # The samples have been tried.
        words = ArrayAcceptor.listed(carrier.symbols, [word])
        if (exact := carrier.reach(position).exact) is not None:
            return bool(words & exact)
        return bool(carrier.back(position, words, STATE_BUDGETS[0]).inputs)

    def _matters(self, first: int, second: int, known: Sequence[Word]) -> Word | bool:
        """A word that shows it. Otherwise true, unless the two are neighbours and it is open."""
        carrier, depends = self._carrier, functools.partial(self._depends, first, second)
        for word in known:
            if depends(word) and self._reaches(first, word):
                return word
        if second == first + 1:
            two, rest = self.steps[first : first + 2], self.steps[first + 2 :]
            edit = Edit(carrier, first, two, two[::-1], rest)
            found = next(filter(None, edit.attempts()), False)
            return found.form if isinstance(found, EditWitness) else found
        stays = (s for n in (first, second) for s in carrier.samples.changed[n] if s.first <= first)
        forms = [s.form for s in itertools.islice(stays, None if carrier.ran_all else _SAMPLED)]
        if not carrier.ran_all and (exact := carrier.reach(first).exact) is not None:
            pair = Pair(self._rule(first), self._rule(second), exact.acceptor(carrier.symbols))
            forms[:0] = [] if (word := pair.difference()) is None else [word]
        return next(filter(depends, forms), True)

    def compared(self, first: int, second: int) -> tuple[Ordering | None, bool]:
        """Their ordering if the two interact, and whether all is settled."""
        if self._domain and self._domain.listed is not None:
            pair = ListedPair(self.steps[first], self.steps[second], self._matching)
        else:
            one, other = self._rule(first), self._rule(second)
            if not one.footprint.meets(other.footprint):
                return None, True
            reaching = self._rules.steps[first].alphabet & self._alphabet
            pair = Pair(one, other, self._domain, reaching)
        if (word := pair.difference()) is None:
            return None, True
        examples = dict(pair.kinds())
        matters = self._matters(first, second, [word, *examples.values()])
        shown = None if isinstance(matters, bool) else matters
        return Ordering(first + 1, second + 1, word, examples, shown), matters is not False

    @functools.cached_property
    def _matching(self) -> Callable[[Step], list[Word]]:
        """The listed words to which a step may apply."""
        words = (self._domain and self._domain.listed) or ()
        forms = FormIndex(words)
        return functools.cache(lambda step: [words[n] for n in forms.matching(step)])
