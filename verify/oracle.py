"""The match oracle: a teacher that answers membership and equivalence queries exactly."""

from collections.abc import Callable, Sequence
from typing import Any

from ..specs.machines.base import Machine
from ..specs.machines.features import FeatureGrammar
from ..specs.words import Word, shortlex
from .classes.canonical import function_of
from .openfst.compiling import as_machine, as_machines, on_segments_of
from .proof.domains import accepted
from .proof.equivalence import Counterexample, equivalent
from .proof.featurewise import Featurewise, wrong_feature
from .proof.opinion import without_second_opinion


class MatchOracle:
    """Knows a target, and holds hypotheses against it on the target's domain.

    `membership_queries` and `equivalence_queries` count the calls of `output` and
    `counterexample`; `proofs` counts the latter where no earlier counterexample served.
    """

    def __init__(self, target: Any) -> None:
        self.target = function_of(as_machine(target))
        self.alphabet = self.target.alphabet
        self.membership_queries = self.equivalence_queries = self.proofs = 0
        self._domain = accepted(self.target, "left")
        self._featurewise = Featurewise(self.target, self._domain)
        self._earlier: dict[Word, Word | None] = {}

    def output(self, word: Sequence[str]) -> Word | None:
        """The target's output for a word."""
        self.membership_queries += 1
        return self.target(word)

    def counterexample(self, hypothesis: Any, *, shortest: bool = False) -> Counterexample | None:
        """A word that the hypothesis (`left`) gets wrong, or `None` if it is right.

        Earlier counterexamples are tried first. A new one is a shortest one, and
        `shortest=True` insists on that. A feature grammar is judged feature by feature.
        """
        machine = on_segments_of(as_machines(hypothesis, self.target)[0], self.target)
        self.equivalence_queries += 1
        if not shortest and (word := self._refuting(machine)) is not None:
            return self._named(machine, word)
        self.proofs += 1
        if isinstance(machine, FeatureGrammar):
            word = self._featurewise.mismatch(machine)
        else:
            with without_second_opinion():
                found = equivalent(machine, self.target, domain=self._domain).counterexample
            word = found.input if found else None
        if word is None:
            return None
        self._earlier[word] = self.target(word)
        self._earlier = dict(sorted(self._earlier.items(), key=lambda item: shortlex(item[0])))
        return self._named(machine, word)

    def _refuting(self, function: Callable[[Word], Word | None]) -> Word | None:
        return next((w for w, output in self._earlier.items() if function(w) != output), None)

    def refutes(self, function: Callable[[Word], Word | None]) -> bool:
        """Whether an earlier counterexample refutes a function, which need not be a machine yet."""
        return self._refuting(function) is not None

    def _named(self, machine: Machine, word: Word) -> Counterexample:
        expected = self.target(word)
        return Counterexample(word, machine(word), expected, wrong_feature(machine, word, expected))
