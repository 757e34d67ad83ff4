"""The kinds of machine that adaptive FxF tries for a feature, the simplest first.

A sample refutes a kind if no machine of that kind fits it. Further pairs never undo that.
"""

from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import NamedTuple

from ...specs.errors import SampleError, quiet
from ...specs.machines.transducer import Transducer, reduced
from ...specs.samples import Sample
from ...specs.words import Direction, Pair, oriented, segments_of, shortlex
from ...verify.classes.evidence import SampleEvidence
from ...verify.classes.memory import OnTiers, on_tiers
from ...verify.queries.tiersearch import TierSearch, alike_on_every_tier
from ..segmental.ostia import ostia
from ..segmental.refusals import Table
from ..segmental.sosfia import sosfia
from .mealy import BECAME, Aligned, value_of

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
            evidence = SampleEvidence({(): ()} | dict(sample.read_from(edge)), "input", edge)
            if any(evidence.clashes(on_tiers(self.k, None))):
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
