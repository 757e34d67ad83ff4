"""One question, asked over and over: does this sample lead the learner to the target?"""

from collections.abc import Mapping, Sequence
from typing import Any

from ...specs.errors import SampleError, quiet
from ...specs.machines.base import Machine
from ...specs.samples import Sample
from ...specs.words import Pair, Word
from ...verify.oracle import MatchOracle
from ..registry import Learner, learn, name_of


class Trial:
    """A fresh run of a learner, judged by the match oracle on a `domain`, if there is one.

    Where the target was cut down to a finite alphabet, the oracle for the `whole` must agree.
    """

    def __init__(
        self,
        target: Machine,
        learner: Learner,
        options: Mapping[str, Any],
        domain: Any = None,
        whole: MatchOracle | None = None,
    ) -> None:
        self.oracle, self._whole = MatchOracle(target, domain=domain), whole
        self.learner, self.options = learner, options
        self.is_plain_sosfia = name_of(learner) == "sosfia" and options.keys() <= {"k", "direction"}

    def failure(self, pairs: Sequence[Pair]) -> SampleError | Word | None:
        """The learner's refusal, or a word that its grammar gets wrong, or `None` for success."""
        try:
            with quiet():
                grammar = learn(self.learner, Sample(pairs or [((), ())]), **self.options)
        except SampleError as refusal:
            return refusal
        found = self.oracle.counterexample(grammar)
        if found is None and self._whole is not None:
            found = self._whole.counterexample(grammar)
        return None if found is None else found.input

    def succeeds(self, pairs: Sequence[Pair]) -> bool:
        return self.failure(pairs) is None
