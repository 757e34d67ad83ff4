"""The match oracle: a teacher that answers membership and equivalence queries exactly."""

import functools
from collections.abc import Callable, Sequence
from typing import Any

from ..specs.errors import UndecidedError, quiet
from ..specs.machines.acceptor import Acceptor
from ..specs.machines.base import Machine
from ..specs.machines.features import FeatureGrammar
from ..specs.machines.operations import closed
from ..specs.machines.outputs import MOST, Outputs
from ..specs.words import Direction, Word, shortlex, show
from .alphabets.inventories import is_endless
from .classes.canonical import function_of
from .compiling.grammars import (
    as_machine,
    as_machines,
    compiled,
    inputs_of,
    on_segments_of,
)
from .covering import spelled_out
from .proof.acceptors import is_acceptor
from .proof.domains import as_domain
from .proof.equivalence import equivalent
from .proof.functions.featurewise import Featurewise, wrong_feature
from .proof.opinion import without_second_opinion
from .proof.verdicts import Counterexample
from .testing.blackbox import is_plain_callable
from .testing.conformance import (
    EXTRA_STATES,
    RANDOM_WORDS,
    Examination,
    Examiner,
    check_count,
    examined,
    least_machine,
)
from .testing.findings import Conformance


class MatchOracle:
    """A teacher for active learners, which knows a target and compares hypotheses with it.

    They are compared on the target's domain. If the target is an acceptor, which gives each of its
    words itself as the output, they are compared on all words. A machine is proved right, and a
    plain callable is tested as by `conforms`.

    Args:
        target: A machine, or its name or path.
        domain: A narrower domain, in any form that `equivalent` takes.
        extra_states: For a hypothesis that is a plain callable, as in `conforms`.

    Attributes:
        alphabet: The segments that a hypothesis must take.
        membership_queries: The number of calls of `output` and `outputs`.
        equivalence_queries: The number of calls of `counterexample`.
        proofs: How many of the latter no earlier counterexample could answer.
    """

    def __init__(
        self, target: Any, *, domain: Any = None, extra_states: int = EXTRA_STATES
    ) -> None:
        self._given = given = as_machine(target)
        self._within = None if domain is None else as_domain(domain, [given])
        self.target = spelled_out(given, self._within)
        check_count("extra_states", extra_states)
        self._extra_states = extra_states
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

    @functools.cached_property
    def _examiner(self) -> Examiner:
        return Examiner(self.target, self._domain)

    @functools.cached_property
    def direction(self) -> Direction:
        """An edge from which the target is subsequential; `OutsideClassError` if there is none."""
        return least_machine(self.target).direction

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

        For a plain callable the word is a shrunk one, and `None` says only that it passed the
        tests of `conforms`.
        """
        if is_plain_callable(hypothesis) or getattr(hypothesis, "is_black_box", False):
            return self._remembered(self._tested(hypothesis, shortest))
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
        return self._remembered(found)

    def _tested(self, model: Any, shortest: bool) -> Counterexample | None:
        self.equivalence_queries += 1
        test = Examination(self._examiner.boxed(model), self._examiner)
        test.run(() if shortest else self._earlier)
        if not test.failures:
            self.proofs += 1
            test.run_all(self._extra_states, RANDOM_WORDS, 0)
            test.require_cover(self._extra_states)
        return test.shortest() if shortest else test.shrunk()

    def conformance(self, model: Any) -> Conformance:
        """The whole report of `conforms` on a callable, for the words that this oracle judges."""
        return examined(model, self._examiner, self._given, self._extra_states)

    def excess(self, hypothesis: Any) -> Counterexample | None:
        """A shortest word for which a machine has an output and the target has none, if the
        oracle's `domain` has one. Only for an acceptor does `counterexample` look for these."""
        machine = closed(as_machines(hypothesis, self.target)[0], self.alphabet)
        words = inputs_of(machine) - self._inputs
        if self._within is not None:
            words &= inputs_of(closed(self._within, self.alphabet))
        return next((self._compared(machine, w) for w in words.shortest_words(1)[0]), None)

    def _remembered(self, found: Counterexample | None) -> Counterexample | None:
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
