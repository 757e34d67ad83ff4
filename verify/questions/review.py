"""Which rules of a grammar do nothing, which could go, and which orders matter."""

import functools
import itertools
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from ...specs.errors import InputError, UndecidedError, quiet
from ...specs.machines.lexicon import LexiconGrammar
from ...specs.machines.network import Network, unfolded
from ...specs.machines.transducer import Transducer
from ...specs.progress import working
from ...specs.rules.derivations import rules_of
from ...specs.rules.grammar import RuleGrammar, restated, ways_of
from ...specs.rules.steps import Step
from ...specs.words import Word, segments_of
from ..alphabets.setting import Setting, is_open
from ..openfst.compiling import as_machine, compose
from ..openfst.rules import compile_steps
from ..proof.domains import accepted
from ..proof.gaps import gap_notes
from ..proof.opinion import confirm, trial_words
from ..proof.windows import apart, difference, outputs
from .languages import everything, image, intersection, scope_of, setting_for
from .orderings import Ordering, Pair, Rule
from .reviewed import Cause, Review

_BRANCHES = 20


class _Reviewer:
    def __init__(self, grammar: RuleGrammar, inputs: Transducer, domain: Transducer | None) -> None:
        self.steps, self._domain = grammar.steps, domain
        self._networks = [compile_steps([s], s.alphabet, n) for n, s in enumerate(self.steps, 1)]
        self._reaching = [inputs]
        self._alphabet = grammar.output_alphabet
        # Out of order, a rule meets segments that only later rules write.
        self._anywhere = grammar.steps_anywhere
        self._rules = [Rule(step, self._alphabet) for step in self._anywhere]
        self._identity = functools.cache(lambda alphabet: unfolded(everything(alphabet)))
        self._optional = any(step.optional for step in self.steps)
        self._from = functools.cache(self._compiled_from)

    def reaching(self, place: int) -> Transducer:
        while len(self._reaching) <= place:
            self._reaching.append(
                image(self._reaching[-1], self._networks[len(self._reaching) - 1])
            )
        return self._reaching[place]

    def _changed(self, place: int, words: Transducer | None) -> Word | None:
        network = self._networks[place]
        return difference(
            network, self._identity(network.alphabet), words, self.steps[place].optional
        )

    def cause(self, place: int) -> Cause | None:
        if self._changed(place, self.reaching(place)) is not None:
            return None
        if self._changed(place, None) is None:
            idle = "it changes nothing where it applies"
            return Cause(idle if self.steps[place].cases else "its focus or context never arises")
        for earlier in reversed(range(place)):
            if self._changed(place, self.reaching(earlier)) is not None:
                return Cause(f"rule {earlier + 1} takes its input away", earlier + 1)
        return Cause("its context never arises")

    def _compiled_from(self, place: int, alphabet: frozenset[str]) -> Network:
        return compile_steps(self.steps[place:], alphabet, place + 1)

    def is_redundant(self, place: int) -> bool:
        steps = self.steps
        # After an optional rule, another branch may give what this rule does.
        start = next((n for n in range(place) if steps[n].optional), place)
        fewer, alphabet = (*steps[start:place], *steps[place + 1 :]), steps[start].alphabet
        if start == place:
            word = self._changed(place, self.reaching(place))
            if word is None or apart(outputs(steps[place:], word), outputs(fewer, word)):
                return False
        without = (
            compile_steps(fewer, alphabet) if start < place else self._from(place + 1, alphabet)
        )
        whole = self._from(start, alphabet)
        return difference(whole, without, self.reaching(start), self._optional) is None

    def _depends(self, first: int, second: int, word: Word) -> bool:
        """Whether the output changes if the second rule moves up, and if the first moves down."""
        steps = self._anywhere
        one, between, other, rest = (
            steps[first],
            steps[first + 1 : second],
            steps[second],
            steps[second + 1 :],
        )
        own = outputs(steps[first:], word)
        orders = ([other, one, *between, *rest], [*between, other, one, *rest])
        return all(apart(outputs(order, word), own) for order in orders)

    def _matters(self, first: int, second: int, known: Sequence[Word]) -> Word | None:
        words = self.reaching(first)
        for word in known:
            if words(word) is not None and self._depends(first, second, word):
                return word
        steps, alphabet = self._anywhere, self.steps[first].alphabet
        if second == first + 1:  # For neighbours the question is exact.
            swapped = compile_steps([steps[second], steps[first], *steps[second + 1 :]], alphabet)
            return difference(self._from(first, alphabet), swapped, words, self._optional)
        word = Pair(self._rules[first], self._rules[second], words).difference()
        return word if word is not None and self._depends(first, second, word) else None

    def ordering(self, first: int, second: int) -> Ordering | None:
        one, other = self._rules[first], self._rules[second]
        if not one.footprint.meets(other.footprint) or one.plainly_commutes(other):
            return None
        pair = Pair(one, other, self._domain, self.steps[first].alphabet)
        if (word := pair.difference()) is None:
            return None
        examples = dict(pair.kinds())
        matters = self._matters(first, second, [word, *examples.values()])
        return Ordering(first + 1, second + 1, word, examples, matters)


def _with_ordinary_examples(
    ordering: Ordering, steps: Sequence[Step], setting: Setting
) -> Ordering:
    pair = (steps[ordering.first - 1], steps[ordering.second - 1])

    def interaction(word: Word) -> tuple[bool, ...]:
        forms = [
            (word,),
            *(outputs(order[:n], word) for order in (pair, pair[::-1]) for n in (1, 2)),
        ]
        return tuple(a == b for a, b in itertools.combinations(forms, 2))

    def example(word: Word) -> Word:
        return setting.example(word, lambda other: interaction(other) == interaction(word))

    examples = {kind: example(word) for kind, word in ordering.examples.items()}
    return replace(ordering, input=example(ordering.input), examples=examples)


def _second_opinion(found: Review, setting: Setting, domain: Transducer | None) -> None:
    if not found.dead and not found.redundant:
        return
    (machine,) = setting.originals
    rules = rules_of(machine)
    assert rules is not None
    if isinstance(machine, LexiconGrammar) and domain is None and machine.domain is not None:
        domain = accepted(machine.domain, "left")
    words = [word for word in trial_words(setting, domain) if machine.all_outputs(word, 1)]
    underlying = map(machine.underlying, words) if isinstance(machine, LexiconGrammar) else words
    ways = {
        w: ways_of(rules, form, _BRANCHES)[0] for w, form in zip(words, underlying, strict=True)
    }

    def changes(n: int, word: Word) -> bool:
        return any(way[n - 1] != way[n] for way in ways[word])

    for n in found.dead:
        confirm(f"rule {n} is dead", words, functools.partial(changes, n))
    if found.redundant:
        steps = restated(rules, segments_of(way[0][0] for way in ways.values())).steps
        for n in found.redundant:
            fewer = steps[: n - 1] + steps[n:]
            confirm(
                f"rule {n} is redundant",
                [word for word in words if changes(n, word)],
                lambda w, fewer=fewer: apart(*(outputs(s, ways[w][0][0]) for s in (steps, fewer))),
            )


@contextmanager
def _unless_undecided(question: str, notes: list[str]) -> Iterator[None]:
    """Only optional rules can leave a question open."""
    try:
        yield
    except UndecidedError:
        notes.append(f"It is undecided whether {question}.")


def review(machine: Any, *, domain: Any = None) -> Review:
    """Find a rule grammar's dead and redundant rules, and the pairs whose order makes a difference.

    With a lexicon, the words that reach the rules are those that it makes.
    """
    if rules_of(machine := as_machine(machine)) is None:
        raise InputError("only a rule file can be reviewed, and this machine has no rules")
    setting, within = setting_for(machine, domain, passes=2)  # Twice holds any two in either order.
    (machine,), allowed = setting.machines, within
    grammar, inputs = rules_of(machine), within or everything(machine.alphabet)
    assert grammar is not None
    if isinstance(machine, LexiconGrammar):
        lexicon = Transducer([{m: (form, 0) for m, form in machine.lexicon.items()}], {0: ()})
        inputs = (
            intersection(inputs, accepted(machine.domain, "left")) if machine.domain else inputs
        )
        inputs, allowed = image(inputs, compose(lexicon)), None
        if is_open(grammar):  # The language's own sounds make the examples.
            grammar = restated(
                grammar, {*lexicon.output_alphabet, *(grammar.source.inventory or ())}
            )
    inputs = intersection(inputs, everything(grammar.alphabet))
    reviewer, places = _Reviewer(grammar, inputs, allowed and inputs), range(len(grammar.steps))
    causes, redundant, orderings, unsettled = {}, [], [], []
    with working("reviewing the rules", len(places) * (len(places) + 1) // 2) as advance:
        for place in places:
            with _unless_undecided(f"rule {place + 1} is dead or redundant", unsettled):
                if cause := reviewer.cause(place):
                    causes[place + 1] = cause
                elif reviewer.is_redundant(place):
                    redundant.append(place + 1)
            advance()
        for first, second in itertools.combinations(places, 2):
            with _unless_undecided(f"the order of {first + 1} and {second + 1} matters", unsettled):
                orderings += filter(None, [reviewer.ordering(first, second)])
            advance()
    steps = grammar.steps_anywhere
    found = Review(
        grammar.groups,
        scope_of(setting, within),
        causes,
        tuple(redundant),
        tuple(_with_ordinary_examples(ordering, steps, setting) for ordering in orderings),
        (*gap_notes(setting, within, "at all"), *unsettled),
        steps,
    )
    with quiet():
        _second_opinion(found, setting, within)
    return found
