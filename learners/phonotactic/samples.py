"""Characteristic samples for the phonotactic learners."""

from collections.abc import Callable, Iterator

from ...specs import limits
from ...specs.errors import OutsideClassError
from ...specs.graphs import Walk, shortest_path
from ...specs.machines.acceptor import Acceptor
from ...specs.machines.base import Machine
from ...specs.words import Pair, Word, shortlex
from ...verify.languages.automata import Automaton, LanguageWitness
from ...verify.languages.strict import Strict, local, piecewise
from ...verify.proof.acceptors import is_acceptor
from ...verify.questions.phonotactics import language_of

_TESTS: dict[str, Callable[[Automaton], Strict | LanguageWitness]] = {
    "sl": lambda automaton: local(automaton, automaton.letters, False),
    "tsl": lambda automaton: local(automaton, automaton.tier, bool(automaton.neutral)),
    "sp": piecewise,
}
PHONOTACTIC = tuple(_TESTS)
_EDGE = ""


def least_k(target: Machine, learner: str) -> int:
    """The least k with which a learner can learn a set of words."""
    if not is_acceptor(target):
        raise OutsideClassError(f"{learner} learns sets of words, and the target changes some word")
    language = language_of(target, "inputs")
    if isinstance(found := _TESTS[learner](Automaton(language, language.alphabet)), Strict):
        return found.k
    raise OutsideClassError(f"the target is not {learner.upper()} for any k: {found}")


def _covering(language: Acceptor, size: int, adjacent: bool) -> Iterator[Word]:
    """For each factor with its edges, or each subsequence, of up to that size: a shortest beginning
    of a word that has it, with a shortest ending."""
    rows, endings, seen = language.targets(), dict[int, Word](), set[Word]()
    walk = Walk[tuple[int, Word]]("the factors of the target", (0, (_EDGE,) * adjacent))
    for node in walk:
        state, recent = node
        if state not in endings:
            endings[state] = shortest_path(state, lambda q: rows[q].items(), language.finals)
        at_the_end = (*recent, _EDGE)[-size:] if adjacent and state in language.finals else recent
        if not seen.issuperset((recent, at_the_end)):
            seen.update((recent, at_the_end))
            limits.check("sample", len(seen), "the size of the characteristic sample")
            yield walk.word(node) + endings[state]
        for segment, target in rows[state].items():
            if adjacent or len(recent) < size:
                walk.visit((target, (*recent, segment)[-size:]), segment)
            if not adjacent:
                walk.visit((target, recent), segment)


def characteristic_words(target: Machine, learner: str, k: int | None = None) -> list[Pair]:
    """Words from which the learner finds the target, each paired with itself."""
    least = least_k(target, learner)
    if (k := max(least, 2) if k is None else k) < least:
        raise OutsideClassError(f"the target is not {k}-{learner.upper()}; it needs k = {least}")
    language = language_of(target, "inputs")
    words = _covering(language, k + (learner == "tsl"), learner != "sp") if language.finals else ()
    return [(word, word) for word in sorted(set(words), key=shortlex)]
