"""Characteristic samples for the phonotactic learners."""

from collections.abc import Callable

from ...specs.errors import OutsideClassError
from ...specs.machines.base import Machine
from ...specs.words import Pair
from ...verify.languages.automata import Automaton, LanguageWitness
from ...verify.languages.covering import covering_words
from ...verify.languages.strict import Strict, local, piecewise
from ...verify.proof.acceptors import is_acceptor
from ...verify.questions.phonotactics import language_of

_TESTS: dict[str, Callable[[Automaton], Strict | LanguageWitness]] = {
    "sl": lambda automaton: local(automaton, automaton.letters, False),
    "tsl": lambda automaton: local(automaton, automaton.tier, bool(automaton.neutral)),
    "sp": piecewise,
}


def least_k(target: Machine, learner: str) -> int:
    """The least k with which a learner can learn a set of words."""
    if not is_acceptor(target):
        raise OutsideClassError(f"{learner} learns sets of words, and the target changes some word")
    language = language_of(target, "inputs")
    if isinstance(found := _TESTS[learner](Automaton(language, language.alphabet)), Strict):
        return found.k
    raise OutsideClassError(f"the target is not {learner.upper()} for any k: {found}")


def characteristic_words(target: Machine, learner: str, k: int | None = None) -> list[Pair]:
    """Words from which the learner finds the target, each paired with itself."""
    least = least_k(target, learner)
    if (k := max(least, 2) if k is None else k) < least:
        raise OutsideClassError(f"the target is not {k}-{learner.upper()}; it needs k = {least}")
    return covering_words(language_of(target, "inputs"), learner, k)
