"""Holding a model that can only be run against a target."""

import functools
import itertools
import random
from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import Any

from ...specs import limits
from ...specs.errors import (
    InputError,
    LimitError,
    OutsideClassError,
    UndecidedError,
    counted,
    quiet,
)
from ...specs.machines.acceptor import Acceptor
from ...specs.machines.base import Machine
from ...specs.machines.operations import closed
from ...specs.machines.transducer import Transducer
from ...specs.words import Direction, Word, check_direction, shortlex
from ..alphabets.inventories import is_endless
from ..alphabets.scopes import Scope, describe
from ..classes.canonical import canonical, function_of
from ..compiling.grammars import as_machine, in_turn, inputs_of, own_direction
from ..covering import spelled_out
from ..proof.domains import as_domain
from ..proof.verdicts import Counterexample
from .blackbox import BlackBox, black_box
from .findings import Conformance, wrong_transitions
from .sampling import WordsByLength
from .suite import CompleteSuite

EXTRA_STATES, RANDOM_WORDS, LONGEST = 2, 1000, 30
_AT_ONCE, _FEW_WORDS, _FEW_ARCS = 8192, 100_000, 100_000


def check_count(name: str, value: Any, least: int = 0) -> None:
    if not isinstance(value, int) or value < least:
        raise InputError(f"{name} must be a whole number of at least {least}, not {value!r}")


def least_machine(
    function: Machine, direction: Direction | None = None, first: Direction | None = None
) -> Transducer:
    """The canonical form; without a `direction`, from the other edge if the first has none, or
    only a very large one."""
    if direction is not None:
        return canonical(function, direction)
    edges: list[Direction] = ["left", "right"]
    edges = edges[::-1] if (first or own_direction(function)) == "right" else edges
    for edge in edges:
        with suppress(OutsideClassError, LimitError), limits.at_most(arcs=_FEW_ARCS):
            return canonical(function, edge)
    try:
        return canonical(function, edges[0])
    except OutsideClassError:
        return canonical(function, edges[1])


def _has(words: Acceptor, word: Word) -> bool:
    return words.output_of(word) is not None


class Examiner:
    """The tests for a target over a closed alphabet, on some words or else on all."""

    def __init__(
        self, target: Machine, within: Acceptor | None = None, direction: Direction | None = None
    ) -> None:
        self.target, self.is_confined = target, within is not None and within.states > 1
        self.allowed = within or Acceptor.everything(target.alphabet)
        self._direction: Direction | None = direction
        self._inputs = inputs_of(target)
        self.obstacle = ""
        """Why the target has no `machine`."""

    @functools.cached_property
    def machine(self) -> Transducer | None:
        # Where all words are tried there is no suite, and the whole target names faults better.
        is_narrowed = self.all_words is None and bool((self._inputs - self.allowed).finals)
        function = function_of(in_turn(self.allowed, self.target) if is_narrowed else self.target)
        try:
            return least_machine(function, self._direction, own_direction(self.target))
        except (OutsideClassError, LimitError) as error:
            self.obstacle = str(error)
            return None

    @functools.cached_property
    def suite(self) -> CompleteSuite | None:
        machine = self.machine
        return machine and CompleteSuite(machine, inputs_of(self.allowed, machine.direction))

    @functools.cached_property
    def all_words(self) -> list[Word] | None:
        """The words of a domain that can be tried one by one."""
        if self.allowed.listed is not None:
            return list(self.allowed.listed)
        if not self.allowed.is_finite:
            return None
        numbered = WordsByLength(self.allowed)
        counts = list(map(numbered.count, range(self.allowed.states)))
        if sum(counts) > _FEW_WORDS:
            return None
        return [numbered.word(size, n) for size, count in enumerate(counts) for n in range(count)]

    def boxed(self, model: Any) -> BlackBox:
        """The model, with its text cut into the target's segments."""
        target = self.target
        return black_box(model, {*self.allowed.alphabet, *target.alphabet, *target.output_alphabet})

    def random_words(self, count: int, seed: int) -> list[Word]:
        """Words with an output; and if the target is partial, as many without."""
        rng, found = random.Random(seed), []
        for words in (self.allowed & self._inputs, self.allowed - self._inputs):
            found += itertools.islice(WordsByLength(words).shuffled(range(LONGEST + 1), rng), count)
        return found


class Examination:
    """One model's way through the tests."""

    def __init__(self, model: BlackBox, examiner: Examiner) -> None:
        self._model, self._examiner = model, examiner
        self._expected = (examiner.machine or examiner.target).output_of
        self.failures: dict[Word, Counterexample] = {}
        self.tests = 0
        self.covered = -1
        """For how many extra states the suite has been passed."""

    def run(self, words: Iterable[Word]) -> None:
        fresh = [word for word in dict.fromkeys(words) if word not in self.failures]
        self.tests += len(fresh)
        for word, output in zip(fresh, self._model.run(fresh), strict=True):
            # The target as it was given has the last word on a counterexample.
            if output != self._expected(word) and output != (right := self._examiner.target(word)):
                self.failures[word] = Counterexample(word, output, right)

    def run_suite(self, extra_states: int) -> None:
        """Go on to the first failure, or as far as the limit on samples allows."""
        suite, planned = self._examiner.suite, 0
        steps = ((depth, rest) for depth in range(extra_states + 2) for rest in (False, True))
        for depth, rest in steps:
            if suite is None or (rest and depth > extra_states):
                return
            if (planned := planned + max(1, suite.size(depth, rest))) > limits.in_force()["sample"]:
                return
            words = suite.words(depth, rest)
            while not self.failures and (some := list(itertools.islice(words, _AT_ONCE))):
                self.run(some)
            if self.failures:
                return
            self.covered = depth - 1

    def run_all(self, extra_states: int, words: int, seed: int) -> None:
        """Stop at the first failure."""
        if self._examiner.all_words is not None:
            self.run(self._examiner.all_words)
            self.covered = extra_states
            return
        self.run_suite(extra_states)
        if not self.failures:
            self.run(self._examiner.random_words(words, seed))

    def require_cover(self, extra_states: int) -> None:
        """Refuse to call it a pass if the suite was not run to its end."""
        if self.failures or self.covered == extra_states:
            return
        passed = f"the model passed {counted(self.tests, 'test')}"
        if self._examiner.machine is None:
            why = self._examiner.obstacle
            raise UndecidedError(f"{passed}, but there is no complete suite, since {why}")
        fewer = f" (--extra-states {self.covered} fits)" if self.covered >= 0 else ""
        what = f"{passed}, but the suite for {counted(extra_states, 'extra state')}{fewer}"
        raise limits.past("sample", what)

    def _simpler(self, word: Word) -> Iterator[list[Word]]:
        """Words without a stretch of segments, the longest first; then with an earlier segment."""
        for size in range(len(word), 0, -1):
            yield [word[:n] + word[n + size :] for n in range(len(word) - size + 1)]
        alphabet = self._examiner.allowed.alphabet
        for n, own in enumerate(word):
            yield [(*word[:n], segment, *word[n + 1 :]) for segment in alphabet if segment < own]

    def shrunk(self) -> Counterexample | None:
        """A failure from which no stretch can be cut, and no segment replaced by an earlier one."""
        word = min(self.failures, key=shortlex, default=None)
        while word is not None:
            for words in self._simpler(word):
                self.run(other for other in words if _has(self._examiner.allowed, other))
                if failing := [other for other in words if other in self.failures]:
                    word = min(failing, key=shortlex)
                    break
            else:
                return self.failures[word]
        return None

    def shortest(self) -> Counterexample | None:
        """A shortest failure, found by trying every word that is shorter than the shrunk one."""
        found, numbered, planned = self.shrunk(), WordsByLength(self._examiner.allowed), 0
        for length in range(len(found.input) if found else 0):
            count = numbered.count(length)
            limits.check("sample", planned := planned + count, "the number of shorter words")
            self.run(words := [numbered.word(length, number) for number in range(count)])
            if failing := [word for word in words if word in self.failures]:
                return self.failures[failing[0]]
        return found


def examined(
    model: Any,
    examiner: Examiner,
    given: Machine,
    extra_states: int = EXTRA_STATES,
    words: int = RANDOM_WORDS,
    seed: int = 0,
) -> Conformance:
    """All tests and the whole report. `given` is the target before its alphabet was closed."""
    test, machine = Examination(examiner.boxed(model), examiner), examiner.machine
    suite = None
    if (drawn := examiner.all_words) is None:
        drawn, suite = examiner.random_words(words, seed), examiner.suite
        test.run_suite(extra_states)
    else:
        test.covered = extra_states
    test.run(drawn)
    test.require_cover(extra_states)
    found, transitions = test.shrunk(), ()
    if found and machine:
        # Every transition is tried, however early the suite has stopped.
        steps = itertools.product((0, 1), (False, True))
        tried = {word for step in steps for word in suite.words(*step)} if suite else set[Word]()
        test.run(sorted(tried))
        tried.update(drawn, test.failures)
        with quiet():
            failures = list(test.failures.values())
            transitions = wrong_transitions(machine, examiner.target, tried, failures)
    right: dict[int, list[bool]] = {}
    for word in sorted(drawn, key=len):
        right.setdefault(len(word), []).append(word not in test.failures)
    has = functools.partial(_has, examiner.allowed)
    return Conformance(
        found,
        Scope.of(describe(examiner.allowed), has, [given], not is_endless(given)),
        test.tests,
        machine and machine.states,
        extra_states,
        machine.direction if machine else "left",
        examiner.all_words is not None,
        {length: sum(marks) / len(marks) for length, marks in right.items()},
        transitions,
        examiner.is_confined,
        examiner.target,
    )


def conforms(
    model: Any,
    target: Any,
    extra_states: int = EXTRA_STATES,
    *,
    domain: Any = None,
    direction: Direction | None = None,
    words: int = RANDOM_WORDS,
    seed: int = 0,
) -> Conformance:
    """Test a model that can only be run, such as a neural network, against a target.

    It runs a complete suite for the target's least subsequential machine (after Chow 1978), and
    then random words of up to 30 segments. A pass proves that the two are equal if the model is a
    subsequential machine from the same edge, with at most `extra_states` more states.

    Args:
        model: A callable from a tuple of segments to segments, text or `None`; one made by
            `batched`; or a machine.
        target: A machine, or its name or path.
        extra_states: How many more states to allow for. Each multiplies the number of tests by the
            size of the alphabet.
        domain: The inputs to consider, in any form that `equivalent` takes. By default all words,
            so that the model must return `None` where the target has no output.
        direction: The edge from which the machines read. By default the target's own or "left",
            or the other one if from there the target has no machine, or only a very large one.
        words: How many random words to try.
        seed: The seed of the random words.

    Returns:
        A `Conformance`, with a shrunk counterexample if the model fails.

    Raises:
        InputError: The model raises an error, or returns something other than a word.
        LimitError: Nothing failed, but the suite would pass the limit `sample`.
        UndecidedError: The target is no function; or nothing failed, but it is not subsequential.

    Example:
        >>> def devoice(word):
        ...     return [*word[:-1], "T"] if word[-1:] == ("D",) else word
        >>> bool(conforms(devoice, "german-devoicing"))
        True
        >>> conforms(lambda word: word, "german-devoicing").counterexample.right
        ('T',)
    """
    check_count("extra_states", extra_states)
    check_count("words", words)
    check_direction(direction or "left")
    given = as_machine(target)
    within = None if domain is None else as_domain(domain, [given])
    function = spelled_out(given, within)
    allowed = within and inputs_of(closed(within, function.alphabet))
    return examined(model, Examiner(function, allowed, direction), given, extra_states, words, seed)
