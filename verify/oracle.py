"""The match oracle: a teacher that answers membership and equivalence queries exactly."""

import functools
from collections.abc import Callable, Sequence
from itertools import filterfalse
from typing import Any

from ..specs.errors import UndecidedError, quiet
from ..specs.machines.acceptor import Acceptor
from ..specs.machines.base import Machine
from ..specs.machines.features import FeatureGrammar
from ..specs.machines.network import is_fresh_symbol
from ..specs.machines.operations import closed, naming
from ..specs.machines.outputs import MOST, Outputs
from ..specs.words import Word, shortlex, show
from .alphabets.inventories import is_endless
from .classes.canonical import function_of
from .compiling.grammars import (
    as_machine,
    as_machines,
    compiled,
    inputs_of,
    network_of,
    on_segments_of,
)
from .proof.acceptors import is_acceptor
from .proof.domains import as_domain, open_ended
from .proof.equivalence import equivalent
from .proof.functions.featurewise import Featurewise, wrong_feature
from .proof.opinion import without_second_opinion
from .proof.verdicts import Counterexample


class MatchOracle:
    """A teacher for active learners, which knows a target and compares hypotheses with it.

    They are compared on the target's domain. If the target is an acceptor, which gives each of its
    words itself as the output, they are compared on all words.

    Args:
        target: A machine, or its name or path.
        domain: A narrower domain, in any form that `equivalent` takes.

    Attributes:
        alphabet: The segments that a hypothesis must take.
        membership_queries: The number of calls of `output` and `outputs`.
        equivalence_queries: The number of calls of `counterexample`.
        proofs: How many of the latter no earlier counterexample could answer.
    """

    def __init__(self, target: Any, *, domain: Any = None) -> None:
        self._given = given = as_machine(target)
        self._within = None if domain is None else as_domain(domain, [given])
        if self._within is not None and not is_endless(self._within):
            if given.has_wildcards:
                given = naming(
                    network_of(given), filterfalse(is_fresh_symbol, self._within.alphabet)
                )
            elif given.is_open:
                given = given.widened(self._within.alphabet)
        self.target = open_ended(given)
        self.alphabet = self.target.alphabet
        self.membership_queries = self.equivalence_queries = self.proofs = 0
        self._inputs = inputs_of(self.target)
        self._is_acceptor = is_acceptor(self.target)
        self._domain: Acceptor | None = self._inputs
        if self._within is not None:
            within = inputs_of(closed(self._within, self.alphabet))
            self._inputs = self._inputs & within
            self._domain = within if self._is_acceptor else self._inputs
        elif self._is_acceptor:
            self._domain = Acceptor.everything(self.alphabet) if given.has_wildcards else None
        self._earlier: dict[Word, Counterexample] = {}

    @functools.cached_property
    def _featurewise(self) -> Featurewise:
        return Featurewise(function_of(self.target), self._inputs)

    def output(self, word: Sequence[str]) -> Word | None:
        """The target's output for a word."""
        self.membership_queries += 1
        return self._target_for(word)(word)

    def outputs(self, word: Sequence[str], most: int = MOST) -> Outputs:
        """Its outputs, if the target is a relation."""
        self.membership_queries += 1
        return self._target_for(word).all_outputs(word, most)

    def _target_for(self, word: Sequence[str]) -> Machine:
        is_spelled_out = not self._given.has_wildcards or set(self.alphabet).issuperset(word)
        return self.target if is_spelled_out else self._given

    def counterexample(self, hypothesis: Any, *, shortest: bool = False) -> Counterexample | None:
        """A word that the hypothesis (`left`) gets wrong, or `None` if it is right.

        Earlier counterexamples are tried first. A new one is a shortest one, and
        `shortest=True` insists on that. A feature grammar is judged feature by feature.
        """
        machine = on_segments_of(as_machines(hypothesis, self.target)[0], self.target)
        whole, takes_stand_ins = machine, not (machine.is_open and self._given.has_wildcards)
        if takes_stand_ins and machine.is_open and not all(map(machine.takes, self.alphabet)):
            # An open inventory would be compared only on the segments that it takes.
            machine = compiled(machine.widened(self.alphabet))
        self.equivalence_queries += 1
        for word in () if shortest else self._earlier:
            if found := self._wrong(machine, word):
                return found
        self.proofs += 1
        found = None
        if by_feature := isinstance(machine, FeatureGrammar):
            word = self._featurewise.mismatch(machine)
            found = None if word is None else self._compared(machine, word)
        with without_second_opinion():
            if found is None and takes_stand_ins and (self._is_acceptor or not by_feature):
                found = equivalent(machine, self.target, domain=self._domain).counterexample
            may_be_shorter = found is None or (len(found.input) > 1 and not by_feature)
            if may_be_shorter and self._reaches_further(whole):
                both = filter(None, (found, self._past_the_alphabet(whole)))
                found = min(both, key=lambda wrong: len(wrong.input), default=None)
        if found is not None:
            self._earlier[found.input] = found
            self._earlier = dict(sorted(self._earlier.items(), key=lambda item: shortlex(item[0])))
        return found

    def _reaches_further(self, machine: Machine) -> bool:
        """Whether it takes symbols that the alphabet lacks, on which it is to be judged too."""
        judged = is_endless(self._given) or (self._is_acceptor and self._within is not None)
        wider = is_endless(machine) or not set(self.alphabet).issuperset(machine.alphabet)
        return judged and wider and (self._within is None or self._within.listed is None)

    def _past_the_alphabet(self, machine: Machine) -> Counterexample | None:
        given, within = self._given, self._within
        domain = given if within is None and not self._is_acceptor else within
        with quiet():
            found = equivalent(machine, given, domain=domain).counterexample
        if found is None or found.right_outputs or self._is_acceptor or within is None:
            return found
        # That word is outside the target's domain, so the two domains must be intersected.
        if machine.is_open or given.is_open:
            raise UndecidedError(
                f"the target has no output for /{show(found.input)}/, so an open inventory cannot "
                "be judged on this domain; leave such words out of it, or list an inventory"
            )
        symbols = {*self.alphabet, *machine.alphabet}
        within = within.over(symbols) if within.pattern else closed(within, symbols)
        words = inputs_of(closed(given, symbols)) & inputs_of(within)
        return equivalent(machine, given, domain=words).counterexample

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
        ours, theirs = machine.all_outputs(word), self._target_for(word).all_outputs(word)
        left = next((w for w in ours if theirs.complete and w not in theirs), None)
        right = next((w for w in theirs if ours.complete and w not in ours), None)
        feature = wrong_feature(machine, word, next(iter(theirs), None))
        return Counterexample(word, left, right, feature, ours, theirs)
