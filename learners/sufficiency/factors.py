"""A target split into one small function for each feature, and samples that serve them all."""

import random
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from ...specs.errors import InputError, OutsideClassError, SampleError
from ...specs.machines.base import Machine
from ...specs.machines.network import Network
from ...specs.machines.operations import shrunk
from ...specs.machines.transducer import Transducer
from ...specs.sounds.charts import Chart, glue_of
from ...specs.words import Direction, Pair, Word, oriented, project, segments_of, shortlex
from ...verify.classes.canonical import canonical, canonical_or_drift, explain
from ...verify.classes.evidence import MachineEvidence
from ...verify.classes.memory import on_tiers
from ...verify.classes.twins import Drift
from ...verify.compiling.grammars import graph_of, in_turn
from ...verify.covering import conflict_sample, ostia_sample, pairs_of, transition_sample
from ...verify.proof.functions.delays import Comparison
from ...verify.queries.feature_sets import (
    Projector,
    conflicts_in_machine,
    partition,
    smallest_feature_sets,
)
from ..featural.ladder import EDGES, AtOnce, Projected, ladder
from ..fxf import feature_search, usable_chart


class FeatureTeacher:
    """Words from which adaptive FxF finds one feature's function. They refute each rung of the
    ladder up to the first that holds the function, and settle its machine."""

    def __init__(self, function: Machine, glue: str) -> None:
        self._function, self._glue = function, glue
        self._machines, self._drifts = list[Transducer](), dict[Direction, Drift]()
        for edge in EDGES:
            if isinstance(found := canonical_or_drift(function, edge), Drift):
                self._drifts[edge] = found
            else:
                self._machines.append(found)
        self._graphs = {edge: graph_of(function, edge) for edge in EDGES}
        self.words: set[Word] = {(), *((symbol,) for symbol in function.alphabet)}

    def _at_once(self, rung: AtOnce) -> bool:
        """Answer its requests and its mistakes, until it is refuted or right."""
        while True:
            sample = Projected(pairs_of(self._function, self.words), self._glue)
            try:
                if (part := rung.learn(sample)) is None:
                    return False
                graphs = graph_of(part.machine, rung.direction), self._graphs[rung.direction]
                if (wrong := Comparison(*graphs).shortest_difference()) is None:
                    return True
                wanted = [oriented(wrong, rung.direction)]
            except SampleError as refusal:
                wanted = refusal.words
            if None in map(self._function, wanted):
                raise OutsideClassError("adaptive FxF needs a target with an output for every word")
            self.words.update(wanted)

    def _add_loops(self, counts: Iterable[int]) -> None:
        """From an edge from which there is no machine, so many rounds of a loop all differ."""
        for edge, (prefix, loop, endings) in self._drifts.items():
            words = (prefix + loop * n + ending for n in counts for ending in endings)
            self.words.update(oriented(word, edge) for word in words)

    def _waiting(self, k: int) -> bool:
        self._add_loops((k - 1, k))
        holds = False
        for machine in self._machines:
            if clash := next(MachineEvidence(machine, "input").clashes(on_tiers(k, None)), None):
                pairs = conflict_sample(machine, [clash.explain()], "input")
            else:
                pairs, holds = transition_sample(machine, k), True
            self.words.update(dict(pairs))
        return holds

    def climb(self, most_k: int) -> bool:
        """Whether a rung holds the function."""
        for rung in ladder(most_k):
            if self._at_once(rung) if isinstance(rung, AtOnce) else self._waiting(rung.k):
                return True
        return False

    def last_resort(self, feature: str) -> None:
        """OSTIA's words, and enough to give more states to a machine from the wrong edge."""
        if not self._machines:
            why = explain(self._drifts["left"], self._function, "left")[0]
            raise OutsideClassError(
                f"[{feature}] cannot be computed in one pass from either edge. In its values: {why}"
            )
        for machine in self._machines:
            self.words.update(dict(ostia_sample(machine)))
        self._add_loops(range(self._machines[0].states + 1))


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
        chart, alphabet = self.chart, self.alphabet
        sets = (feature_search(chart, f, alphabet, self._conflicts) for f in chart.features)
        self.parts = list(map(self._factor, sets))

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
        return self._sample_for_all([[word for word, _ in sample] for sample in samples], set())

    def adaptive_sample(self, most_k: int) -> list[Pair]:
        needs, as_spelled = list[Iterable[Word]](), set[Word]()
        for part in self.parts:
            teacher = FeatureTeacher(part.function, glue_of(self.chart, part.features))
            if not teacher.climb(most_k):
                # With one segment for each symbol, they refute it whatever features are read.
                as_spelled |= self._spelled(part, teacher.words)
                teacher.last_resort(part.features[0])
            needs.append(teacher.words)
        return self._sample_for_all(needs, as_spelled)

    def _sample_for_all(self, needs: Iterable[Iterable[Word]], chosen: set[Word]) -> list[Pair]:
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
        # Which sets FxF tries first depends on the segments that it has seen.
        missing = set(self.alphabet).difference(*chosen)
        chosen.update(word for s in missing if self.target(word := (s,)) is not None)
        for part in self.parts:
            while words := self._against_rivals(part, chosen):
                chosen |= words
        return pairs_of(self.target, sorted(chosen, key=shortlex))

    def _against_rivals(self, part: Factor, words: set[Word]) -> set[Word]:
        """A conflict for one of the smallest sets that the words leave open and the target does
        not."""
        conflict = Projector(pairs_of(self.target, sorted(words))).conflict
        for rival in smallest_feature_sets(self.chart, part.features[0], self.alphabet, conflict):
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
            for at in [*range(length)] * 2:
                options = rng.sample(choices[at], len(choices[at]))
                word = max(((*word[:at], s, *word[at + 1 :]) for s in options), key=gain)
            candidates.append(word)
        found.append(best := max(candidates, key=gain))
        for table, words in live:
            words.discard(project(best, table))
    return found
