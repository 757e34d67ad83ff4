"""How two rules interact: feeding, bleeding, and their opaque opposites."""

import functools
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass

from ...specs import limits, work
from ...specs.common import grouped
from ...specs.errors import LimitError
from ...specs.machines.acceptor import Acceptor
from ...specs.machines.network import Network
from ...specs.rules.steps import Step
from ...specs.words import Word, distance, shortlex
from ..compiling.rules import compile_steps, kinds_of
from ..proof.cascades.changes import changed_by
from ..proof.cascades.passes import Pass
from ..proof.cascades.windows import apart, difference, outputs
from ..proof.cascades.words import Symbols
from .footprints import Footprint

OPAQUE = ("counterfeeding", "counterbleeding")
MUTUAL = "mutual bleeding"
_TRIED, _LONGER = 2_000, 4
"""Beside mutual bleeding, so many words are tried for one in which only one rule bleeds. They
have at most so many segments more than the shortest."""
_DELAYS, _EASY_ARCS = (10, 3), 200_000


@dataclass(frozen=True)
class Ordering:
    """Two rules, numbered from 1, that give different results in the two orders."""

    first: int
    second: int
    input: Word
    """A shortest word on which they do."""
    examples: Mapping[str, Word]
    """Each kind of interaction that occurs, with a shortest word."""
    matters: Word | None = None
    """A word that reaches the first rule, and whose output in this grammar depends on the order."""

    @property
    def kinds(self) -> tuple[str, ...]:
        return tuple(self.examples)

    @property
    def opaque(self) -> bool:
        return any(kind in OPAQUE for kind in self.examples)


def _is_bled(steps: Sequence[Step], word: Word) -> bool:
    """Whether the first of two rules changes less of a word once the other has applied."""
    step, after = steps[0].obligatory, steps[1].obligatory(word)
    return distance(after, step(after)) < distance(word, step(word))


def _kinds_in(
    steps: tuple[Step, Step], words: Mapping[str, Iterable[Word]]
) -> Iterator[tuple[str, Word]]:
    """The first example of each kind. Where the rules bleed each other, a word may have that at
    one place and just one rule applying at another, which is no further kind."""
    spared = {"bleeding": steps, "counterbleeding": steps[::-1]} if MUTUAL in words else {}
    for kind, examples in words.items():
        for word in examples:
            if kind not in spared or not _is_bled(spared[kind], word):
                yield kind, word
                break


class PreparedRule:
    """A step, with what is needed of it for every pair."""

    def __init__(self, step: Step, alphabet: frozenset[str]) -> None:
        step = step if step.alphabet <= alphabet else step.within(alphabet)
        self.step, self.kinds = step, kinds_of(step, sorted(alphabet))
        self.footprint = Footprint(step, alphabet)
        work.spend(500 + 5 * len(alphabet))

    @functools.cached_property
    def idle(self) -> Acceptor:
        """The words that the rule leaves as they are. Where its deletions and insertions can make
        up for each other, those are missed that it shifts far and then back."""
        step = self.step.obligatory.within(frozenset(self.kinds))
        symbols, every = Symbols(step.output_alphabet), Acceptor.everything(self.kinds)
        for delay in _DELAYS:
            with suppress(LimitError), limits.at_most(arcs=_EASY_ARCS):
                return every - changed_by(Pass(step, symbols), delay).acceptor(symbols)
        return every - changed_by(Pass(step, symbols), 1).acceptor(symbols)


class Pair:
    """Two rules alone, on two segments of each kind that they cannot tell apart."""

    def __init__(
        self,
        first: PreparedRule,
        second: PreparedRule,
        domain: Acceptor | None,
        alphabet: Iterable[str] = (),
    ) -> None:
        self._rules, self._steps = (first, second), (first.step, second.step)
        self._domain = domain
        classes = grouped(((first.kinds[s], second.kinds[s]), s) for s in sorted(alphabet))
        few = [s for members in classes.values() for s in members[:2]]
        self._alphabet = domain.alphabet if domain else few
        work.spend(sum(map(len, classes.values())))

    @functools.cached_property
    def _orders(self) -> list[Network]:
        return [compile_steps(self._steps[::turn], self._alphabet) for turn in (1, -1)]

    def difference(self, words: Acceptor | None = None) -> Word | None:
        optional = any(step.optional for step in self._steps)
        return difference(self._orders[0], self._orders[1], words or self._domain, optional)

    def kinds(self) -> Iterator[tuple[str, Word]]:
        """A rule feeds another if that one changes its output but not its input, and bleeds it in
        the opposite case. The counter-orders are those in which it stands too late for that."""
        words = self._domain or Acceptor.everything(self._alphabet)
        sets: dict[str, Acceptor] = {}
        for prefix, (one, other) in (("", self._rules), ("counter", self._rules[::-1])):
            if not one.footprint.affects(other.footprint):
                continue
            idle = other.idle
            idle_after = idle.preimage(compile_steps([one.step.obligatory], self._alphabet))
            sides = {"feeding": (idle, idle_after), "bleeding": (idle_after, idle)}
            for kind, (inside, outside) in sides.items():
                sets[prefix + kind] = words & (inside - outside)
        if "bleeding" in sets and "counterbleeding" in sets:
            both = sets["bleeding"] & sets["counterbleeding"]
            if both.finals and self.difference(both) is not None:
                sets[MUTUAL] = both
        return _kinds_in(self._steps, {kind: self._examples(s) for kind, s in sets.items()})

    def _examples(self, words: Acceptor) -> Iterator[Word]:
        """Words of the set on which the two orders differ, beginning with a shortest one."""
        if words.finals and (first := self.difference(words)) is not None:
            yield first
            rows = [dict.fromkeys(words.alphabet, n + 1) for n in range(len(first) + _LONGER)]
            short = words & Acceptor([*rows, {}], range(len(rows) + 1))
            for word in short.shortest_words(_TRIED)[0]:
                work.spend(10 * len(word))
                if apart(outputs(self._steps, word), outputs(self._steps[::-1], word)):
                    yield word


class ListedPair:
    """Two rules alone on a list, of which `matching` gives the words that a rule may change."""

    def __init__(self, first: Step, second: Step, matching: Callable[[Step], list[Word]]) -> None:
        self._steps = first, second
        work.spend(2 * (len(matching(first)) + len(matching(second))))
        self._words = [
            word
            for word in sorted({*matching(first), *matching(second)}, key=shortlex)
            if apart(outputs([first, second], word), outputs([second, first], word))
        ]

    def difference(self) -> Word | None:
        return next(iter(self._words), None)

    def kinds(self) -> Iterator[tuple[str, Word]]:
        steps = [step.obligatory for step in self._steps]
        found: dict[str, list[Word]] = {}
        for prefix, (one, other) in (("", steps), ("counter", steps[::-1])):
            for kind, idle in (("feeding", True), ("bleeding", False)):
                found[prefix + kind] = [
                    word
                    for word in self._words
                    if (other(word) == word) == idle != (other(after := one(word)) == after)
                ]
        if both := set(found["bleeding"]).intersection(found["counterbleeding"]):
            found[MUTUAL] = sorted(both, key=shortlex)
        return _kinds_in(self._steps, found)
