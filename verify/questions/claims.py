"""Proving and refuting claims about all of a grammar's words."""

import dataclasses
import functools
import itertools
from collections.abc import Callable, Iterable
from contextlib import nullcontext, suppress
from typing import Any

from ...specs import work
from ...specs.errors import InputError, LimitError, NoMachineError, UndecidedError, quiet
from ...specs.machines.acceptor import Acceptor
from ...specs.machines.base import Machine
from ...specs.machines.outputs import not_a_function
from ...specs.notation.wordpatterns import WordPattern
from ...specs.progress import working
from ...specs.sounds.charts import Chart
from ...specs.sounds.given import ChartLike, optional_chart
from ...specs.words import Word, shortlex, show
from ..alphabets.inventories import Effort, as_last_resort
from ..alphabets.parts import last_parts
from ..alphabets.restating import one_alphabet
from ..alphabets.setting import Setting
from ..compiling.grammars import as_machine
from ..proof.cascades.carrier import STATE_BUDGETS, STEPS
from ..proof.cascades.comparison import Finding, after_carrying, shortened
from ..proof.cascades.splicing import spliced
from ..proof.cascades.words import ArrayAcceptor
from ..proof.functions.invariants import Proof
from ..proof.gaps import gap_notes
from ..proof.listed import tabulated
from ..proof.opinion import confirm, path_inputs, trial_words, without_second_opinion
from ..proof.relations.comparison import RelationProof
from ..proof.shortwords import refuting_word, words_of
from ..proof.verdicts import Resumable
from .claimed import Claim, ClaimFailure
from .feeding import Feed, feed_if_large
from .subjects import (
    KINDS,
    ClaimQuestion,
    Subject,
    proof_of_claim,
    question_of,
    subject_of,
    wording,
)

_LARGE_ARCS, _PATHS = 20_000, 1_000


def _again(setting: Setting) -> Machine:
    """What `apply` would run on an output."""
    (machine,), (finite,) = setting.originals, setting.machines
    return machine if machine.has_wildcards else machine.for_outputs(finite.output_alphabet)


def _breaker(question: ClaimQuestion) -> Callable[[Word], bool]:
    """Tells by running a word whether it breaks the claim. For `reversible`, it does if an earlier
    word had its output."""
    setting = question.setting
    machine, earlier = setting.originals[0], dict[Word | None, Word]()
    again = functools.cache(lambda: _again(setting))

    def breaks(word: Word) -> bool:
        if question.pattern is not None:
            return any(map(question.pattern.is_in, machine.all_outputs(word)))
        if question.kind == "functional":
            return len(set(map(setting.sounds, machine.all_outputs(word)))) > 1
        if (output := machine(word)) is None:
            return False
        if question.kind == "idempotent":
            return setting.sounds(again()(output)) != setting.sounds(output)
        return earlier.setdefault(setting.sounds(output), word) != word

    return breaks


def _failure(
    question: ClaimQuestion, word: Word, output: Word | None, rival: Callable[[Word], Word | None]
) -> ClaimFailure:
    """Replay the word on the grammar as it was given. If that has too many outputs to list, the
    proof's `output` serves. `rival` gives another input with the same output as a word."""
    setting, breaks = question.setting, _breaker(question)
    (machine,) = setting.originals
    if question.kind == "reversible":
        word = setting.example(word, lambda other: rival(other) is not None)
        second = rival(word)
        if second is not None and not breaks(second) and breaks(word):
            same = setting.sounds(output := machine(word))
            second = setting.example(
                second, lambda other: other != word and setting.sounds(machine(other)) == same
            )
            return ClaimFailure(word, output, second_input=second)
    elif breaks(word):
        outputs = machine.all_outputs(word := setting.example(word, breaks))
        if question.pattern is not None:
            return ClaimFailure(word, next(filter(question.pattern.is_in, outputs)))
        if question.kind == "functional":
            other = next(o for o in outputs if setting.sounds(o) != setting.sounds(outputs[0]))
            return ClaimFailure(word, outputs[0], second_output=other)
        return ClaimFailure(word, outputs[0], second_output=_again(setting)(outputs[0]))
    elif (
        output
        and question.pattern
        and question.pattern.is_in(output)
        and not machine.all_outputs(word).complete
    ):
        return ClaimFailure(word, output)
    raise UndecidedError(
        f"the compiled machine breaks the claim on /{show(word)}/, but the grammar does not; this "
        "is a fault in phonocert"
    )


def _compiled(
    question: ClaimQuestion, subject: Subject, proof: Proof | RelationProof
) -> ClaimFailure | None:
    if isinstance(proof, RelationProof):
        word, output = proof.witness[:2] if proof.witness else (None, None)
    else:
        word, output = proof.comparison.shortest_difference(), None

    @functools.cache
    def rival(word: Word) -> Word | None:
        if (output := question.setting.machines[0](word)) is None:
            return None
        words, domain = Acceptor.of_words([output]).preimage(subject.machine), question.domain
        found = (words & domain if domain else words).shortest_words(2)[0]
        return next((other for other in found if other != word), None)

    with quiet():
        return None if word is None else _failure(question, word, output, rival)


def _merged_on_list(question: ClaimQuestion, words: Iterable[Word]) -> ClaimFailure | None:
    """The first listed word with the output of another. Sorting the words by their outputs takes
    linear time, where composing their table with its inverse would take quadratic."""
    (machine,), by_output = question.setting.machines, dict[Word, list[Word]]()
    with quiet():
        for word in sorted(filter(frozenset(machine.alphabet).issuperset, words), key=shortlex):
            if len(outputs := machine.all_outputs(word, 2)) > 1:
                raise not_a_function(word, outputs)
            if outputs:
                by_output.setdefault(outputs[0], []).append(word)
        merged = [inputs for inputs in by_output.values() if len(inputs) > 1]
        rivals = {
            word: inputs[1 if word == inputs[0] else 0] for inputs in merged for word in inputs
        }
        return _failure(question, merged[0][0], None, rivals.get) if merged else None


def _ambiguity(
    question: ClaimQuestion, compile_: Callable[[], Subject]
) -> tuple[ClaimFailure | None, bool]:
    """A word with two outputs, if there is one, and whether it is known to be a shortest.

    Compiling the claim tests the machine for being a function. A large analyser that is none seldom
    gets that far, but then some of its first words show it.
    """
    machine, word, shortest = question.setting.machines[0], None, True
    if machine.is_function:
        return None, True
    arcs = machine.stored_arcs if question.domain is None else None
    with quiet():
        if arcs and arcs.size > _LARGE_ARCS:
            words = path_inputs(arcs, _PATHS)
            word, shortest = next(filter(_breaker(question), words), None), False
        try:
            if word is None:
                compile_()
        except UndecidedError as error:
            if (word := error.input) is None:
                raise
            shortest = True
        return (None, True) if word is None else (_failure(question, word, None, {}.get), shortest)


def _among_short_words(question: ClaimQuestion, error: NoMachineError) -> tuple[ClaimFailure, bool]:
    """Refute a claim about a grammar that has no machine, or else raise the error."""
    (machine,), breaks = question.setting.originals, _breaker(question)
    firsts, rivals = dict[Word, Word](), dict[Word, Word]()

    def shows(word: Word) -> bool:
        if question.kind in ("never", "functional"):
            return breaks(word)
        try:
            if question.kind == "idempotent":
                return breaks(word)
            output = machine(word)
        except UndecidedError:  # These two claims say nothing of a word with several outputs.
            return False
        if output is not None and firsts.setdefault(output, word) != word:
            rivals[word] = firsts[output]
        return word in rivals

    word, shortest = refuting_word(error, words_of(question.setting), shows)
    with quiet():
        return _failure(question, word, None, rivals.get), shortest and not rivals


def _containing(pattern: WordPattern, feed: Feed, breaks: Callable[[Word], bool]) -> Finding | None:
    """A form with an output that contains the pattern, or a proof that there is none."""
    carrier, alphabet = feed.carrier, feed.rules.output_alphabet
    avoided, end = pattern.avoided(alphabet), len(carrier.steps)
    words = ArrayAcceptor.accepted(carrier.symbols, Acceptor.everything(alphabet))
    words -= ArrayAcceptor.accepted(carrier.symbols, avoided)
    for form, outputs in carrier.samples.outputs.items():
        if None in map(avoided, outputs) and breaks(form):
            return shortened(form, breaks, carrier)
    with working("carrying the pattern back", len(STATE_BUDGETS)) as advance:
        for max_states, found in zip(STATE_BUDGETS, carrier.attempts(end, words), strict=False):
            if found.proves_none:
                return Finding(None)
            if (form := next(filter(breaks, carrier.first(found.inputs, 1)[0]), None)) is not None:
                return Finding(form) if found.exact else shortened(form, breaks, carrier)
            sequences = carrier.drawn(words, 1, end) if max_states == STATE_BUDGETS[1] else []
            if form := next((w for s in sequences for w in spliced(carrier, s) if breaks(w)), None):
                return shortened(form, breaks, carrier)
            advance()
    return None


def _carried(question: ClaimQuestion, feed: Feed) -> tuple[ClaimFailure | None, bool] | None:
    """For a large cascade: a failure or none, and whether it is known to be a shortest one. Only
    `never` can be proved this way."""
    breaks, rivals, found = _breaker(question), dict[Word, Word](), None

    def form_breaks(form: Word) -> bool:
        return feed.forms(form) is not None and breaks(feed.input(form))

    with quiet(), work.charged_to(work.budget_of(STEPS)):
        if question.pattern is not None:
            found = _containing(question.pattern, feed, form_breaks)
        elif question.kind == "idempotent":
            form = next(filter(form_breaks, feed.carrier.samples.outputs), None)
            found = None if form is None else shortened(form, form_breaks, feed.carrier)
        elif feed.rules.is_function:
            firsts: dict[Word, Word] = {}
            for form, outputs in feed.carrier.samples.outputs.items():
                if outputs and (first := firsts.setdefault(outputs[0], form)) != form:
                    found = Finding(first, False)
                    rivals[feed.input(first)] = feed.input(form)
                    break
        if found is None or found.word is None:
            return found and (None, True)
        failure = _failure(question, feed.input(found.word), None, rivals.get)
    return failure, found.shortest and not feed.has_lexicon


def prove(
    machine: Any,
    *,
    never: str | None = None,
    idempotent: bool = False,
    reversible: bool = False,
    functional: bool = False,
    domain: Any = None,
    features: ChartLike | None = None,
) -> Claim:
    """Prove or refute one claim about all of a machine's words.

    Args:
        machine: A machine, or its name or path.
        never: Claim that no output contains this pattern, in the rule notation.
        idempotent: Claim that applying the machine to its own output changes nothing.
        reversible: Claim that no two inputs have the same output.
        functional: Claim that no input has two outputs.
        domain: The inputs to consider, in any form that `equivalent` takes.
        features: The chart for the pattern, if the machine has none.

    Returns:
        A `Claim`, with a counterexample if it is false.

    Raises:
        InputError: There is not exactly one claim, or it would test nothing.
        UndecidedError: It cannot be settled. `idempotent` and `reversible` need a function.

    Example:
        >>> prove("polish-raising", never="d #").holds
        True
    """
    given = (never is not None, idempotent, reversible, functional)
    asked = list(itertools.compress(KINDS, given))
    if len(asked) != 1:
        raise InputError("make exactly one claim: never, idempotent, reversible or functional")
    return claim_over_all_sounds(
        as_machine(machine), asked[0], never, optional_chart(features), domain
    )


def _follows_from_last_rules(question: ClaimQuestion) -> bool:
    """Whether the last rules alone rule the pattern out, whatever they are given."""
    pattern, asked = question.pattern, question.setting.question.asked
    for part in last_parts(question.setting.given[0]) if pattern else ():
        setting = one_alphabet([part], claim=pattern, asked=asked, effort=Effort.QUICK)
        if setting.is_sample:
            break
        with suppress(UndecidedError, LimitError), quiet(), without_second_opinion():
            if _answer(question._replace(setting=setting, domain=None)):
                return True
    return False


def claim_over_all_sounds(
    machine: Machine, kind: str, never: str | None, chart: Chart | None, domain: Any
) -> Claim:
    """Where sounds that stand for an open inventory are not quickly found, a sample may refute the
    claim, or the last rules alone may prove it. Only then is the full effort made."""
    question = question_of(machine, kind, never, chart, domain, Effort.QUICK)
    try:
        return _answer(question)
    except (UndecidedError, LimitError):
        if not question.setting.is_sample:
            raise
    if _follows_from_last_rules(question):
        return _answer(question._replace(setting=question.setting.settled()))
    with quiet():
        question = question_of(machine, kind, never, chart, domain)
    with as_last_resort():
        return _answer(question)


def _evidence_for(question: ClaimQuestion) -> tuple[Subject, Proof | RelationProof]:
    _, _, allowed, *_ = question
    return (subject := subject_of(question)), proof_of_claim(subject, allowed)


def _answer(question: ClaimQuestion) -> Claim:
    kind, setting, allowed, pattern, _ = question
    scope, original = setting.scope_on(allowed), setting.originals[0]
    claim = Claim(kind, wording(kind, pattern), scope, None, _machine=original)

    afresh = functools.partial(_evidence_for, question)
    evidence = Resumable(functools.cache(afresh), afresh)
    words = allowed and allowed.listed
    listed = words is not None or setting.is_settled
    feed = None if listed or kind == "functional" else feed_if_large(setting.machines[0], allowed)
    found = (None, True) if setting.is_settled else _carried(question, feed) if feed else None
    try:
        if kind == "functional":
            found = _ambiguity(question, lambda: evidence()[0])
        if found is None and kind == "reversible" and words is not None:
            found = _merged_on_list(question, words), True
        if found is None:
            with after_carrying() if feed else nullcontext():
                found = _compiled(question, *evidence()), True
    except NoMachineError as error:
        found = _among_short_words(question, error)
    if found[0] is not None:
        shortest = found[1] and setting.is_shortest(found[0].input)
        return dataclasses.replace(claim, counterexample=found[0], shortest=shortest)
    if not (kind == "functional" and original.is_function):
        setting.require_cover()
    confirm(claim.statement, trial_words(setting, allowed), _breaker(question))
    notes = gap_notes(tabulated(setting), allowed, "and were left out")
    return dataclasses.replace(claim, _evidence=evidence, notes=notes)
