"""The match oracle: a teacher that answers membership and equivalence queries exactly."""

import functools
from collections.abc import Callable, Sequence
from typing import Any

from ..specs.machines.base import Machine
from ..specs.machines.features import FeatureGrammar
from ..specs.machines.network import closed
from ..specs.machines.outputs import MOST, Outputs
from ..specs.machines.transducer import Transducer
from ..specs.machines.wordsets import everything
from ..specs.rules.grammar import RuleGrammar, takes
from ..specs.words import Word, shortlex
from .classes.canonical import function_of
from .openfst.compiling import as_machine, as_machines, compiled, on_segments_of
from .proof.acceptors import is_acceptor
from .proof.domains import accepted, as_domain, open_ended
from .proof.equivalence import equivalent
from .proof.featurewise import Featurewise, wrong_feature
from .proof.opinion import without_second_opinion
from .proof.verdicts import Counterexample
from .questions.languages import intersection


class MatchOracle:
    """Knows a target, and holds hypotheses against it on the target's domain. If the target is an
    acceptor, which gives each of its words itself as the output, they are compared on all words.
    A `domain`, in any form that `equivalent` takes, narrows either.

    `membership_queries` and `equivalence_queries` count the calls of `output` or `outputs`, and of
    `counterexample`; `proofs` counts the latter where no earlier counterexample served.
    """

    def __init__(self, target: Any, *, domain: Any = None) -> None:
        self.target = open_ended(given := as_machine(target))
        self.alphabet = self.target.alphabet
        self.membership_queries = self.equivalence_queries = self.proofs = 0
        self._inputs = accepted(self.target, "left")
        self._is_acceptor = is_acceptor(self.target)
        self._domain: Transducer | None = self._inputs
        if domain is not None:
            within = accepted(closed(as_domain(domain, [given]), self.alphabet), "left")
            self._inputs = intersection(self._inputs, within)
            self._domain = within if self._is_acceptor else self._inputs
        elif self._is_acceptor:
            self._domain = everything(self.alphabet) if given.has_wildcards else None
        self._earlier: dict[Word, Counterexample] = {}

    @functools.cached_property
    def _featurewise(self) -> Featurewise:
        return Featurewise(function_of(self.target), self._inputs)

    def output(self, word: Sequence[str]) -> Word | None:
        """The target's output for a word."""
        self.membership_queries += 1
        return self.target(word)

    def outputs(self, word: Sequence[str], most: int = MOST) -> Outputs:
        """Its outputs, if the target is a relation."""
        self.membership_queries += 1
        return self.target.all_outputs(word, most)

    def counterexample(self, hypothesis: Any, *, shortest: bool = False) -> Counterexample | None:
        """A word that the hypothesis (`left`) gets wrong, or `None` if it is right.

        Earlier counterexamples are tried first. A new one is a shortest one, and
        `shortest=True` insists on that. A feature grammar is judged feature by feature.
        """
        machine = on_segments_of(as_machines(hypothesis, self.target)[0], self.target)
        if self._lacks_a_segment(machine):
            # An open inventory would be compared only on the segments that it takes.
            machine = compiled(machine.widened(self.alphabet))
        self.equivalence_queries += 1
        for word in () if shortest else self._earlier:
            if found := self._wrong(machine, word):
                return found
        self.proofs += 1
        found, by_feature = None, isinstance(machine, FeatureGrammar)
        if isinstance(machine, FeatureGrammar):
            word = self._featurewise.mismatch(machine)
            found = None if word is None else self._compared(machine, word)
        if found is None and (self._is_acceptor or not by_feature):
            with without_second_opinion():
                found = equivalent(machine, self.target, domain=self._domain).counterexample
        if found is not None:
            self._earlier[found.input] = found
            self._earlier = dict(sorted(self._earlier.items(), key=lambda item: shortlex(item[0])))
        return found

    def _lacks_a_segment(self, machine: Machine) -> bool:
        if not isinstance(machine, RuleGrammar) or not machine.cascade.is_open:
            return False
        return not all(takes(machine, segment) for segment in self.alphabet)

    def refutes(self, function: Callable[[Word], Word | None]) -> bool:
        """Whether an earlier counterexample refutes a function, which need not be a machine yet."""
        expected = ((word, found.right_outputs or (None,)) for word, found in self._earlier.items())
        return any((function(word),) != outputs for word, outputs in expected)

    def _wrong(self, machine: Machine, word: Word) -> Counterexample | None:
        if machine.all_outputs(word) == self._earlier[word].right_outputs:
            return None
        found = self._compared(machine, word)
        return None if found.left is None and found.right is None else found

    def _compared(self, machine: Machine, word: Word) -> Counterexample:
        ours, theirs = machine.all_outputs(word), self.target.all_outputs(word)
        left = next((w for w in ours if theirs.complete and w not in theirs), None)
        right = next((w for w in theirs if ours.complete and w not in ours), None)
        feature = wrong_feature(machine, word, next(iter(theirs), None))
        return Counterexample(word, left, right, feature, ours, theirs)
