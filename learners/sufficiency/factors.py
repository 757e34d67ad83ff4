"""A target split into one small function for each feature, and samples that serve them all."""

import random
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from ...specs.errors import InputError
from ...specs.machines.base import Machine
from ...specs.machines.network import Network
from ...specs.machines.operations import shrunk
from ...specs.sounds.charts import Chart, glue_of
from ...specs.words import Direction, Pair, Word, project, segments_of, shortlex
from ...verify.classes.canonical import canonical
from ...verify.compiling.grammars import in_turn
from ...verify.covering import pairs_of, transition_sample
from ...verify.queries.feature_sets import (
    Projector,
    conflicts_in_machine,
    partition,
    smallest_feature_sets,
)
from ..featural.teaching import FeatureTeacher
from ..fxf import feature_search, usable_chart


class Factor(NamedTuple):
    features: Word
    """The feature that is predicted, and then the others that it needs."""
    inputs: Mapping[str, str]
    outputs: Mapping[str, str]
    function: Machine
    """The target, projected on both sides."""


class Factors:
    def __init__(self, target: Machine, chart: Chart | None) -> None:
        if chart is None:
            raise InputError("FxF needs a feature chart; give --features")
        self.target, self._network = target, (network := in_turn(target))
        self.alphabet = segments_of([(read,) for _, read, _, _ in network.arcs if read])
        self.chart = usable_chart(chart, (*self.alphabet, *network.output_alphabet))
        self._conflicts = conflicts_in_machine(target)
        self.parts: list[Factor] = []
        for feature in self.chart.features:
            used = feature_search(self.chart, feature, self.alphabet, self._conflicts)
            self.parts.append(self._factor(used))

    def _factor(self, used: Word) -> Factor:
        inputs, outputs = self.chart.projection(used), self.chart.projection(used[:1])
        network = self._network
        arcs = [(s, inputs.get(i, i), outputs.get(o, o), t) for s, i, o, t in network.arcs]
        return Factor(used, inputs, outputs, shrunk(Network(network.states, arcs, network.finals)))

    def choices(self, feature: str) -> list[Factor]:
        """For each of the smallest sets of features that determine one."""
        sets = smallest_feature_sets(self.chart, feature, self.alphabet, self._conflicts)
        return list(map(self._factor, sets))

    def _spelled(self, part: Factor, words: Iterable[Word]) -> set[Word]:
        first = {part.inputs[segment]: segment for segment in reversed(self.alphabet)}
        return {project(word, first) for word in words}

    def covering_sample(self, k: int, direction: Direction) -> list[Pair]:
        """For FxF over SOSFIA."""
        samples = (transition_sample(canonical(p.function, direction), k) for p in self.parts)
        return self._serving([[word for word, _ in sample] for sample in samples], set())

    def adaptive_sample(self, most_k: int) -> list[Pair]:
        needs, as_spelled = list[Iterable[Word]](), set[Word]()
        for part in self.parts:
            teacher = FeatureTeacher(part.function, glue_of(self.chart, part.features))
            if not teacher.climb(most_k):
                # With one segment for each symbol, they refute it whatever features are read.
                as_spelled |= self._spelled(part, teacher.words)
                teacher.last_resort(part.features[0])
            needs.append(teacher.words)
        return self._serving(needs, as_spelled)

    def _serving(self, needs: Iterable[Iterable[Word]], chosen: set[Word]) -> list[Pair]:
        """Few more words that between them project onto what each part needs, and that rule out
        every feature set that FxF would try before the right one."""
        wanted: dict[Word, set[Word]] = {}
        for part, words in zip(self.parts, needs, strict=True):
            shape = partition(part.inputs, self.alphabet)
            wanted.setdefault(shape, set()).update(self._spelled(part, words))
        rng = random.Random(0)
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
