"""Holding a feature grammar against a segmental target, one feature at a time."""

from collections.abc import Mapping

from ....specs.machines.acceptor import Acceptor
from ....specs.machines.base import Machine
from ....specs.machines.features import FeatureGrammar
from ....specs.machines.graph import Graph
from ....specs.machines.transducer import Transducer
from ....specs.words import Word, oriented, shortlex
from ...compiling.features import on_segments
from ...compiling.grammars import graph_of, inputs_of
from .delays import Comparison


class Featurewise:
    """Asks whether part ∘ Φ equals φ ∘ target on a domain. It remembers its answers."""

    def __init__(self, target: Machine, domain: Machine) -> None:
        self.target, self._domain = target, domain
        self._sides: dict[str, tuple[Graph, Acceptor]] = {}
        self._answers: dict[object, Word | None] = {}

    def _part_mismatch(
        self, part: Transducer, inputs: Mapping[str, str], outputs: Mapping[str, str]
    ) -> Word | None:
        """A shortest word on which one part is wrong, given how segments project on each side."""
        # No part can write the value of an output segment that has no projection.
        values = {s: outputs.get(s, f"not {s}") for s in self.target.output_alphabet}
        symbols = {s: inputs[s] for s in self.target.alphabet if s in inputs}
        learned = on_segments(part, symbols, part.direction)
        rows = tuple(tuple(row.items()) for row in learned.arcs)
        key = rows, tuple(part.finals.items()), part.initial, part.direction, tuple(values.values())
        if key not in self._answers:
            if part.direction not in self._sides:
                domain = inputs_of(self._domain, part.direction)
                graph = graph_of(self.target, part.direction).restricted(domain)
                self._sides[part.direction] = graph, domain
            target, domain = self._sides[part.direction]
            comparison = Comparison(learned.restricted(domain), target.relabelled(None, values))
            word = comparison.shortest_difference()
            self._answers[key] = None if word is None else oriented(word, part.direction)
        return self._answers[key]

    def mismatch(self, grammar: FeatureGrammar) -> Word | None:
        """A shortest word of the domain that some feature gets wrong."""
        found = (
            self._part_mismatch(part, grammar.projections[feature], values_of(grammar, feature))
            for feature, part in grammar.parts.items()
        )
        return min((word for word in found if word is not None), key=shortlex, default=None)


def values_of(grammar: FeatureGrammar, feature: str) -> dict[str, str]:
    """One feature's value for each segment that the grammar is able to write."""
    column = grammar.chart.features.index(feature)
    return {s: row[column] for s, row in grammar.chart.rows.items() if grammar.segment(row)}


def wrong_feature(machine: Machine, word: Word, expected: Word | None) -> str | None:
    """The first feature whose part does not give the expected output's values, if there is one."""
    if isinstance(machine, FeatureGrammar) and expected is not None:
        for feature, part in machine.parts.items():
            inputs, values = machine.projections[feature], values_of(machine, feature)
            if part(tuple(inputs.get(s, "") for s in word)) != tuple(map(values.get, expected)):
                return feature
    return None
