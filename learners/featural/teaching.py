"""Words from which, and from any more, adaptive FxF finds one feature's function.

They refute each rung of the ladder up to the first that holds the function, and settle its machine.
"""

from collections.abc import Iterable

from ...specs.errors import OutsideClassError, SampleError
from ...specs.machines.base import Machine
from ...specs.machines.transducer import Transducer
from ...specs.words import Direction, Word, oriented
from ...verify import covering
from ...verify.classes.canonical import canonical_or_drift, explain
from ...verify.classes.evidence import MachineEvidence
from ...verify.classes.memory import on_tiers
from ...verify.classes.twins import Drift
from ...verify.compiling.grammars import graph_of
from ...verify.proof.functions.delays import Comparison
from .ladder import EDGES, AtOnce, Projected, ladder


class FeatureTeacher:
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

    def _add(self, pairs: Iterable[tuple[Word, Word]]) -> None:
        self.words.update(word for word, _ in pairs)

    def _at_once(self, rung: AtOnce) -> bool:
        """Answer its requests and its mistakes, until it is refuted or right."""
        while True:
            sample = Projected(covering.pairs_of(self._function, self.words), self._glue)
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

    def _rounds(self, counts: Iterable[int]) -> None:
        """From an edge from which there is no machine, so many rounds of a loop all differ."""
        for edge, (prefix, loop, endings) in self._drifts.items():
            self.words.update(
                oriented(prefix + loop * n + e, edge) for n in counts for e in endings
            )

    def _waiting(self, k: int) -> bool:
        self._rounds((k - 1, k))
        holds = False
        for machine in self._machines:
            if clash := next(MachineEvidence(machine, "input").clashes(on_tiers(k, None)), None):
                self._add(covering.conflict_sample(machine, [clash.explain()], "input"))
            else:
                self._add(covering.transition_sample(machine, k))
                holds = True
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
            self._add(covering.ostia_sample(machine))
        self._rounds(range(self._machines[0].states + 1))
