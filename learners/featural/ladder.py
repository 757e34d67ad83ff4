"""The kinds of machine that adaptive FxF tries for a feature, the simplest first.

A sample refutes a kind if no machine of that kind fits it. Further pairs never undo that.
"""

import functools
from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import NamedTuple

from ...specs.errors import SampleError, counted, quiet
from ...specs.graphs import Walk
from ...specs.machines.base import with_report
from ...specs.machines.transducer import Transducer, reduced
from ...specs.samples import Sample
from ...specs.words import Direction, Pair, Word, oriented, segments_of, shortlex
from ...verify.classes.evidence import Clash, conflict
from ...verify.classes.memory import Memory, OnTiers, Suffixes, on_tiers
from ...verify.queries.tiersearch import TierSearch, alike_on_every_tier
from ..segmental.ostia import ostia
from ..segmental.refusals import Table, too_few
from ..segmental.skeletons import state_names
from ..segmental.sosfia import sosfia
from .widening import is_local

BECAME = "→"


def value_of(symbol: str, glue: str) -> str:
    """The value of the feature that is predicted, which comes first in a symbol."""
    return symbol.split(glue)[0] if glue else symbol[0]


class Aligned:
    """A sample in reading order, in which each output is as long as its input.

    Each position shows a transition, whatever comes after it. A machine may remember each symbol
    together with the value that it wrote. The value alone would not do, since a tier must tell
    vowels from the consonants that have the same value.
    """

    def __init__(self, sample: Table, with_values: bool, direction: Direction, glue: str) -> None:
        self._sample, self._with_values, self._glue = sample, with_values, glue
        self._direction: Direction = direction
        self._strings = {w: tuple(map(self.seen, w, output)) for w, output in sample.items()}
        self.alphabet, self.scope = segments_of(self._strings.values()), "this sample"

    def seen(self, symbol: str, value: str) -> str:
        """What is remembered of a symbol for which a value was written."""
        changed = self._with_values and value != value_of(symbol, self._glue)
        return f"{symbol}{BECAME}{value}" if changed else symbol

    def _transitions(self, memory: Memory) -> Iterator[tuple[tuple[Suffixes, str], Word, int]]:
        """The earliest first, so that a clash has short strings."""
        after, states = functools.cache(memory.after), dict.fromkeys(self._sample, memory.of(()))
        for n in range(max(map(len, states))):
            states = {word: state for word, state in states.items() if n < len(word)}
            for word, state in states.items():
                yield (state, word[n]), word, n
                states[word] = after(state, self._strings[word][n : n + 1])

    def _output(self, word: Word) -> Word:
        return oriented(self._sample[oriented(word, self._direction)], self._direction)

    def clashes(self, memory: Memory) -> Iterator[Clash]:
        first: dict[tuple[Suffixes, str], tuple[Word, int]] = {}
        for transition, word, n in self._transitions(memory):
            other, at = first.setdefault(transition, (word, n))
            if self._sample[other][at] != self._sample[word][n]:
                yield Clash(
                    (self._strings[other][:at], self._strings[word][:n]),
                    lambda pair=(other, word): conflict(pair, [()], self._output, self._direction),
                )

    def machine(self, memory: OnTiers, fill: bool) -> Transducer:
        """For a memory without clashes. With `fill`, an unseen transition changes nothing."""
        values = {t: self._sample[word][n] for t, word, n in self._transitions(memory)}
        symbols, walk = segments_of(self._sample), Walk("the machine", memory.of(()))
        arcs, unseen = [], []
        for state in walk:
            arcs.append(row := {})
            for symbol in symbols:
                if (value := values.get((state, symbol))) is None:
                    unseen.append((*walk.word(state), symbol))
                    if not fill:
                        continue
                    value = value_of(symbol, self._glue)
                after = memory.after(state, (self.seen(symbol, value),))
                row[symbol] = (value,), walk.visit(after, symbol)
        if unseen and not fill:
            cause = f"the sample is too small: it leaves {counted(len(unseen), 'transition')} open"
            raise too_few(cause, unseen, self._direction)
        names = state_names((suffix for (suffix,) in walk.nodes), self._direction)
        finals = dict.fromkeys(range(len(arcs)), ())
        machine = Transducer(arcs, finals, direction=self._direction, names=names)
        assumed = [oriented(word, self._direction) for word in unseen]
        return with_report(machine, assumed=assumed) if assumed else machine


EDGES: tuple[Direction, ...] = ("left", "right")


class Projected:
    """Pairs of symbols and values. `glue` stands between the values in a symbol."""

    def __init__(self, pairs: Iterable[Pair], glue: str) -> None:
        self.pairs, self.glue = sorted(pairs, key=lambda pair: shortlex(pair[0])), glue

    @cached_property
    def keeps_length(self) -> bool:
        return all(len(word) == len(output) for word, output in self.pairs)

    def read_from(self, edge: Direction) -> Table:
        return {oriented(word, edge): oriented(output, edge) for word, output in self.pairs}


class Part(NamedTuple):
    machine: Transducer
    k: int | None
    tier: frozenset[str] | None = None
    """The symbols that are on it, with some value at least."""


class AtOnce(NamedTuple):
    """Each value is written as its symbol is read, given the last k - 1 symbols; or `on_tier`,
    those on a tier with their new values. Of the tiers that fit, it takes the first maximal one."""

    k: int
    direction: Direction
    on_tier: bool = False

    def _memory(self, aligned: Aligned) -> OnTiers | None:
        if not self.on_tier:
            return None if any(aligned.clashes(local := on_tiers(self.k, None))) else local
        if alike_on_every_tier(aligned, self.k):
            return None
        tier = TierSearch(aligned, self.k).first()
        return None if tier is None else on_tiers(self.k, tier)

    def learn(self, sample: Projected, fill: bool = False) -> Part | None:
        """`None` if the sample refutes it; a `SampleError` if it is too small."""
        if not sample.keeps_length:
            return None
        table = sample.read_from(self.direction)
        aligned = Aligned(table, self.on_tier, self.direction, sample.glue)
        if (memory := self._memory(aligned)) is None:
            return None
        tier = frozenset(seen.partition(BECAME)[0] for seen in memory.tiers[0] or ())
        return Part(aligned.machine(memory, fill), self.k, tier or None)


class Waiting(NamedTuple):
    """Any k-ISL machine, by SOSFIA; from the edge from which it holds back less."""

    k: int

    def learn(self, sample: Projected, fill: bool = False) -> Part | None:
        symbols = segments_of(word for word, _ in sample.pairs)
        unchanged = {s: value_of(s, sample.glue) for s in symbols} if fill else None
        machines, refusals = [], []
        for edge in EDGES:
            if not is_local(sample.pairs, self.k, edge):
                continue
            try:
                with quiet():
                    found = sosfia(Sample(sample.pairs), self.k, direction=edge, fill=unchanged)
                machines.append(found)
            except SampleError as refusal:
                refusals.append(refusal)
        if refusals and not machines:
            raise refusals[0]
        best = min(machines, key=lambda m: sum(map(len, m.finals.values())), default=None)
        return best and Part(best, self.k)


def subsequential(sample: Projected) -> Part:
    """The last resort: OSTIA, from the edge from which its machine has fewer states."""
    with quiet():
        machines = [ostia(Sample(sample.pairs), direction=edge) for edge in EDGES]
    return Part(min(machines, key=lambda machine: reduced(machine).states), None)


Rung = AtOnce | Waiting


def ladder(most_k: int) -> Iterator[Rung]:
    yield from (AtOnce(1, "left"), Waiting(1))
    for k in range(2, most_k + 1):
        yield from (AtOnce(k, edge) for edge in EDGES)
        yield Waiting(k)
        yield from (AtOnce(k, edge, on_tier=True) for edge in EDGES)
