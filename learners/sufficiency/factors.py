"""A target split into one small function for each feature, and samples that serve them all."""

import random
from collections.abc import Mapping
from typing import NamedTuple

from ...specs.errors import InputError
from ...specs.machines.base import Machine
from ...specs.machines.network import Network, shrunk
from ...specs.machines.transducer import Transducer
from ...specs.sounds.charts import Chart
from ...specs.words import Direction, Pair, Word, project, segments_of, shortlex
from ...verify.classes.canonical import canonical
from ...verify.covering import pairs_of, transition_sample
from ...verify.openfst.compiling import compose
from ...verify.queries.feature_sets import (
    Projector,
    conflicts_in_machine,
    partition,
    smallest_feature_sets,
)
from ..fxf import feature_search, usable_chart


class Factor(NamedTuple):
    features: Word
    """The feature that is predicted, and then the others that it needs."""
    inputs: Mapping[str, str]
    outputs: Mapping[str, str]
    target: Transducer
    """The target, projected on both sides."""


class Factors:
    def __init__(self, target: Machine, chart: Chart | None, direction: Direction = "left") -> None:
        if chart is None:
            raise InputError("FxF needs a feature chart; give --features")
        self.target, network = target, compose(target)
        self.alphabet = segments_of([(read,) for _, read, _, _ in network.arcs if read])
        self.chart = usable_chart(chart, (*self.alphabet, *network.output_alphabet))
        self._conflicts = conflicts_in_machine(target)
        self.parts: list[Factor] = []
        for feature in self.chart.features:
            used = feature_search(self.chart, feature, self.alphabet, self._conflicts)
            inputs, outputs = self.chart.projection(used), self.chart.projection([feature])
            arcs = [(s, inputs.get(i, i), outputs.get(o, o), t) for s, i, o, t in network.arcs]
            projected = shrunk(Network(network.states, arcs, network.finals))
            self.parts.append(Factor(used, inputs, outputs, canonical(projected, direction)))

    def covering_sample(self, k: int) -> list[Pair]:
        """Few words that between them project onto each part's characteristic sample, and
        that rule out every feature set that FxF would try before the right one."""
        wanted: dict[Word, set[Word]] = {}
        for part in self.parts:
            first = {part.inputs[segment]: segment for segment in reversed(self.alphabet)}
            words = (project(word, first) for word, _ in transition_sample(part.target, k))
            wanted.setdefault(partition(part.inputs, self.alphabet), set()).update(words)
        rng = random.Random(0)
        chosen: set[Word] = set()
        for length in sorted({len(word) for words in wanted.values() for word in words}):
            tries = (_cover(self.alphabet, wanted, length, rng) for _ in range(4))
            chosen.update(min(tries, key=len))
        chosen = {word for word in chosen if self.target(word) is not None}
        for part in self.parts:
            while words := self._against_rivals(part, chosen):
                chosen |= words
        return pairs_of(self.target, sorted(chosen, key=shortlex))

    def _against_rivals(self, part: Factor, words: set[Word]) -> set[Word]:
        """A conflict for one of the smallest sets that the words leave open and the target does
        not."""
        sample = Projector(pairs_of(self.target, sorted(words)))
        for rival in smallest_feature_sets(
            self.chart, part.features[0], self.alphabet, sample.conflict
        ):
            if rival == part.features:
                break
            if found := self._conflicts(self.chart.projection(rival), part.outputs):
                return set(found)
        return set()


def _cover(
    alphabet: Word, wanted: Mapping[Word, set[Word]], length: int, rng: random.Random
) -> list[Word]:
    """A greedy covering array. `wanted` has, for each partition, words in its first members."""
    tables = [dict(zip(alphabet, shape, strict=True)) for shape in wanted]
    pending = [{word for word in words if len(word) == length} for words in wanted.values()]
    found = []
    while any(pending):
        live = [(table, words) for table, words in zip(tables, pending, strict=True) if words]

        def gain(word: Word, live: list[tuple[dict[str, str], set[Word]]] = live) -> int:
            # The partition with the most words left decides how long the search goes on.
            return sum([len(words) for table, words in live if project(word, table) in words])

        table, words = max(live, key=lambda item: len(item[1]))
        candidates = []
        for base in rng.sample(sorted(words), min(len(words), 4)):
            choices = [[s for s in alphabet if table[s] == first] for first in base]
            word = tuple(map(rng.choice, choices))
            for place in [*range(length)] * 2:
                options = rng.sample(choices[place], len(choices[place]))
                word = max(((*word[:place], s, *word[place + 1 :]) for s in options), key=gain)
            candidates.append(word)
        found.append(best := max(candidates, key=gain))
        for table, words in live:
            words.discard(project(best, table))
    return found
