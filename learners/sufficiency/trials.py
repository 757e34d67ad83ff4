"""One question, asked over and over: does this sample lead the learner to the target?"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from ...specs.errors import SampleError, quiet
from ...specs.machines.base import Machine
from ...specs.samples import Sample
from ...specs.words import Pair, Word, show
from ...verify.oracle import MatchOracle
from ..registry import Learner, learn, name_of


@dataclass(frozen=True)
class Trial:
    """Runs of a learner, judged by the match oracle. It can be sent to another process."""

    target: Machine
    learner: Learner
    options: Mapping[str, Any]
    domain: Machine | None
    """The words on which the learner is judged; `None` for all."""
    whole: tuple[Machine, Machine | None] | None = None
    """The target and the domain as given, if `target` has fewer symbols. They must agree too."""

    @cached_property
    def oracle(self) -> MatchOracle:
        return MatchOracle(self.target, domain=self.domain)

    @cached_property
    def _whole_oracle(self) -> MatchOracle | None:
        return self.whole and MatchOracle(self.whole[0], domain=self.whole[1])

    @property
    def is_plain_sosfia(self) -> bool:
        return name_of(self.learner) == "sosfia" and self.options.keys() <= {"k", "direction"}

    def failure(self, pairs: Sequence[Pair]) -> SampleError | Word | None:
        """The learner's refusal, or a word that its grammar gets wrong, or `None` for success."""
        try:
            with quiet():
                grammar = learn(self.learner, Sample(pairs or [((), ())]), **self.options)
        except SampleError as refusal:
            return refusal
        found = self.oracle.counterexample(grammar)
        if found is None and self._whole_oracle is not None:
            found = self._whole_oracle.counterexample(grammar)
        return None if found is None else found.input

    def succeeds(self, pairs: Sequence[Pair]) -> bool:
        return self.failure(pairs) is None

    def exhausted(self, pool: Sequence[Pair]) -> SampleError:
        why = self.failure(pool)
        if not isinstance(why, SampleError):
            why = f"its grammar gets /{show(why)}/ wrong"
        return SampleError(f"even the whole pool of {len(pool):,} pairs does not suffice: {why}")
