"""The smallest sets of input features from which one output feature can be predicted.

This does the work of Markowska and Heinz's (2025) Algorithm 2. Two words that a set
confuses, although the feature comes out differently, rule out every set that confuses them;
z3 proposes the smallest sets that are left.
"""

import itertools
from collections.abc import Callable, Iterable, Mapping, Sequence

from ...specs.graphs import Walk
from ...specs.machines.base import Machine
from ...specs.machines.graph import Graph
from ...specs.sounds.charts import Chart
from ...specs.words import Pair, Word, project, segments_of
from ..compiling.grammars import graph_of
from ..proof.functions.delays import two_outputs
from .solver import smallest_hitting_sets

Conflicts = Callable[[Mapping[str, str], Mapping[str, str]], Pair | None]
"""Given a projection of inputs and one of outputs, finds two inputs that show a conflict."""


def smallest_feature_sets(
    chart: Chart, feature: str, alphabet: Sequence[str], conflicts: Conflicts
) -> list[Word]:
    """All smallest functional sets that hold the feature; those with fewer symbols come first.

    The list is empty if even the whole chart confuses two words.
    """
    others = sorted(set(chart.features) - {feature})
    outputs = chart.projection([feature])
    clauses: list[frozenset[int]] = []
    passed: set[Word] = set()
    while True:
        found = smallest_hitting_sets(clauses, f"the features that predict [{feature}]", every=True)
        sets = [(feature, *(others[n] for n in chosen)) for chosen in found]
        sizes = {}
        for candidate in sets:
            inputs = chart.projection(candidate)
            shape = partition(inputs, alphabet)
            sizes[candidate] = len(set(shape))
            if shape not in passed and (words := conflicts(inputs, outputs)):
                rows = itertools.product(enumerate(others), set(zip(*words, strict=True)))
                telling = (n for (n, f), (a, b) in rows if chart.value(a, f) != chart.value(b, f))
                clauses.append(frozenset(telling))
                break
            passed.add(shape)
        else:
            return sorted(sets, key=sizes.__getitem__)


def partition(projection: Mapping[str, str], alphabet: Iterable[str]) -> Word:
    """Which segments a projection confuses, whatever it calls them."""
    first: dict[str, str] = {}
    return tuple(first.setdefault(projection[segment], segment) for segment in alphabet)


class Projector:
    """Projects a whole sample at once, by translating it as one string."""

    def __init__(self, pairs: Sequence[Pair]) -> None:
        self.pairs = pairs
        self._segments = [segments_of(pair[side] for pair in pairs) for side in (0, 1)]
        self.alphabet, self._texts = self._segments[0], []
        for side, segments in enumerate(self._segments):
            codes = {segment: chr(n) for n, segment in enumerate(segments, 1)}
            self._texts.append("\0".join(["".join(project(pair[side], codes)) for pair in pairs]))

    def keys(self, side: int, projection: Mapping[str, str]) -> list[str]:
        """For each pair, a key that is equal where the projections of one side are."""
        segments = self._segments[side]
        firsts = partition(projection, segments)
        table = {n: segments.index(first) + 1 for n, first in enumerate(firsts, 1)}
        return self._texts[side].translate(table).split("\0")

    def conflict(self, inputs: Mapping[str, str], outputs: Mapping[str, str]) -> Pair | None:
        words, values = self.keys(0, inputs), self.keys(1, outputs)
        last = dict(zip(words, values, strict=True))
        for n, (word, value) in enumerate(zip(words, values, strict=True)):
            if last[word] != value:
                return self.pairs[n][0], self.pairs[len(words) - 1 - words[::-1].index(word)][0]
        return None

    def projected(self, inputs: Mapping[str, str], outputs: Mapping[str, str]) -> list[Pair]:
        """The distinct projected pairs, where the projection has no conflict."""
        chosen = dict(zip(self.keys(0, inputs), self.pairs, strict=True))
        return [(project(one, inputs), project(other, outputs)) for one, other in chosen.values()]


def _lifted(
    graph: Graph, word: Word, output: Word, inputs: Mapping[str, str], outputs: Mapping[str, str]
) -> Word:
    """A word of segments that projects to `word`, with an output that projects to `output`."""

    def after(done: int, written: Word) -> list[int]:
        fits = output[done : done + len(written)] == project(written, outputs)
        return [done + len(written)] if fits else []

    walk = Walk("a witness", *((q, 0, n) for written, q in graph.starts for n in after(0, written)))
    for node in walk:
        state, read, done = node
        if read == len(word):
            if any(len(output) in after(done, end) for end in graph.finals.get(state, ())):
                return walk.word(node)
            continue
        for segment, moves in sorted(graph.arcs[state].items()):
            for written, target in moves if inputs[segment] == word[read] else ():
                for count in after(done, written):
                    walk.visit((target, read + 1, count), segment)
    raise AssertionError("the projection has only paths that the graph has")


def conflicts_in_machine(machine: Machine) -> Conflicts:
    """Exact on all words: a conflict is an input on which the projected machine is no function."""
    graph = graph_of(machine)

    def find(inputs: Mapping[str, str], outputs: Mapping[str, str]) -> Pair | None:
        twice = two_outputs(graph.relabelled(inputs, outputs))
        if twice is None:
            return None
        one, other = (_lifted(graph, twice.word, out, inputs, outputs) for out in twice[1:])
        return one, other

    return find
