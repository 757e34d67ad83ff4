"""A complete test suite for a subsequential transducer, from whole words' outputs alone.

It follows the W-method of Chow (1978), with the shorter last step of the Wp-method (Fujiwara and
others 1991); both are stated from memory. They test Mealy machines, which show each arc's output.
Here only whole outputs are seen, so a state is known by its outputs after some endings, without
the prefix that those share. That does not depend on how early a machine writes.

Why it is complete: let the target have n states, and the model at most n + e. If the tests pass,
the n shortest prefixes reach n different states of the model, and e more segments reach the rest.
The endings match each with one state of the target, at a fixed delay in output. One more segment
then checks that every arc keeps to that match.
"""

import functools
from collections import Counter
from collections.abc import Iterator, Sequence

from ...specs.machines.acceptor import Acceptor
from ...specs.machines.transducer import Transducer, access_words
from ...specs.words import Word, lcp, oriented
from ..classes.tails import Tails

State = int | None
"""`None` is where a prefix leads if no word with an output begins with it."""
Signature = tuple[Word | None, ...]


def factored(outputs: Sequence[Word | None]) -> tuple[Word | None, Signature]:
    """The longest common prefix of those outputs that exist, if any does, and each without it."""
    if not (defined := [output for output in outputs if output is not None]):
        return None, tuple(outputs)
    common = functools.reduce(lcp, defined)
    return common, tuple(None if output is None else output[len(common) :] for output in outputs)


class CompleteSuite:
    """For a canonical machine, and the words that may be asked, which read from the same edge."""

    def __init__(self, machine: Transducer, allowed: Acceptor) -> None:
        self._machine, self._allowed = machine, allowed
        self._states: list[State] = [None, *range(machine.states if machine.finals else 0)]
        self._tail = functools.cache(lambda q, word: None if q is None else machine.tail(q, word))
        self.endings = self._telling_endings()
        self._identifying = functools.cache(self._identifying_endings)
        self._access = access_words(machine)

    def _signature(self, state: State, endings: Sequence[Word]) -> Signature:
        return factored([self._tail(state, ending) for ending in endings])[1]

    def _telling_endings(self) -> list[Word]:
        """Chow's W: with these endings, no two states have one signature."""
        tails, endings, pending = Tails(self._machine), [Word()], [self._states]
        while pending:
            alike: dict[Signature, list[State]] = {}
            for state in pending.pop():
                alike.setdefault(self._signature(state, endings), []).append(state)
            for group in (group for group in alike.values() if group[1:]):
                one, other = group[:2]
                live = [state for state in (one, other) if state is not None]
                separating = tails.separating(*live[:2]) if live[1:] else None
                wanted = [separating or (), *(pin for state in live for pin in tails.pins(state))]
                while self._signature(one, endings) == self._signature(other, endings):
                    endings.append(next(word for word in wanted if word not in endings))
                pending.append(group)
        return endings

    def _identifying_endings(self, state: State) -> list[Word]:
        """Enough of them to tell one state from all others."""
        first = next((word for word in self.endings if self._tail(state, word) is not None), ())
        chosen, rivals = list[Word](), [other for other in self._states if other != state]
        for ending in dict.fromkeys([first, *self.endings]):
            own = self._signature(state, more := [*chosen, ending])
            alike = [other for other in rivals if self._signature(other, more) == own]
            if len(alike) < len(rivals) or not chosen:
                chosen, rivals = more, alike
        return chosen

    def _endings(self, state: State, rest: bool) -> list[Word]:
        own = self._identifying(state)
        return [ending for ending in self.endings if ending not in own] if rest else own

    def _moves(self, state: State, within: int) -> Iterator[tuple[str, State, int]]:
        row = {} if state is None else self._machine.arcs[state]
        for segment, (_, after) in self._allowed.arcs[within].items():
            yield segment, row[segment][1] if segment in row else None, after

    def _prefixes(self, depth: int) -> Iterator[tuple[Word, State, int]]:
        """The prefixes that go `depth` segments beyond the states' shortest ones."""
        if depth == 0:
            for state, prefix in self._access.items():
                within = (self._allowed.walk(0, prefix) or ((), 0))[1]
                yield prefix, state if self._machine.finals else None, within
            return
        for prefix, source, before in self._prefixes(depth - 1):
            for segment, state, within in self._moves(source, before):
                if state is None or (*prefix, segment) != self._access[state]:
                    yield (*prefix, segment), state, within

    def size(self, depth: int, rest: bool) -> int:
        """At least the number of `words`, found without listing them."""
        counts = Counter((state, within) for _, state, within in self._prefixes(min(depth, 1)))
        for _ in range(depth - 1):
            before, counts = counts, Counter[tuple[State, int]]()
            for pair, count in before.items():
                for _, state, within in self._moves(*pair):
                    counts[state, within] += count
        return sum(count * len(self._endings(q, rest)) for (q, _), count in counts.items())

    def words(self, depth: int, rest: bool) -> Iterator[Word]:
        """The prefixes of a depth with their identifying endings, or with the `rest` of all.

        For e extra states it takes the former up to depth e + 1, and the latter up to depth e.
        """
        endings = functools.cache(lambda state: self._endings(state, rest))
        for prefix, state, within in self._prefixes(depth):
            for ending in endings(state):
                if self._allowed.tail(within, ending) is not None:
                    yield oriented(prefix + ending, self._machine.direction)
