"""Students' rule files against a teacher's key."""

import os
from collections.abc import Iterable
from contextlib import suppress
from typing import Any

from ...specs.errors import (
    InputError,
    LimitError,
    MissingDependencyError,
    PhonocertError,
    UndecidedError,
    note,
    quiet,
)
from ...specs.files.answers import read_answer
from ...specs.files.disk import PathLike, check_encoding
from ...specs.files.loading import load
from ...specs.machines.acceptor import Acceptor
from ...specs.machines.base import Machine, opened
from ...specs.machines.operations import closed
from ...specs.rules.comparing import parting, rule_names
from ...specs.rules.grammar import rules_of
from ...specs.words import Word
from ..alphabets.inventories import is_endless
from ..alphabets.parts import differing_parts
from ..compiling.grammars import inputs_of
from ..proof.domains import as_domain
from ..proof.equivalence import equivalent
from ..proof.opinion import without_second_opinion
from ..proof.verdicts import Counterexample, Verdict
from .graded import Grade, Grades, Parting
from .wordlike import wordlike

_ORDINARY = "ptkbdɡfszʃmnŋlrjwhieaou"


def _readable(
    found: Counterexample, key: Machine, answer: Machine, domain: Machine | None
) -> Counterexample:
    """A counterexample that looks like a word. Morphemes and listed words are that already."""
    rules = rules_of(key)
    if rules is None or key.reads_morphemes or (domain and domain.listed is not None):
        return found

    def differ(word: Word) -> bool:
        if domain and not domain.all_outputs(word, 1):
            return False
        ours, theirs = key.all_outputs(word), answer.all_outputs(word)
        return bool(ours) and ours.complete and theirs.complete and set(ours) != set(theirs)

    with suppress(PhonocertError):
        word = wordlike(found.input, key.alphabet, rules.cascade.scope.is_vowel, differ)
        if word != found.input:
            return equivalent(key, answer, domain=[word]).counterexample or found
    return found


def _on_ordinary_sounds(key: Machine, answer: Machine, domain: Machine | None) -> Verdict:
    """Compare two open grammars on a few sounds. That is quick, and refutes most wrong answers."""
    named = (s for machine in (key, answer) for s in machine.distinctions().spelled)
    sounds = sorted({*_ORDINARY, *named}.intersection(key.alphabet))
    words = inputs_of(closed(domain, sounds)) if domain else Acceptor.everything(sounds)
    return equivalent(key, answer, domain=words.restricted(sounds))


def _verdict(right: list[Machine], answer: Machine, domain: Machine | None) -> Verdict:
    """`right` has the key, and then the answers that are proved equivalent to it. An answer is
    right too if the rules in which it differs from one of those do the same on all words."""

    def shared(other: Machine) -> int:
        return sum(other.distinctions().shared_stages(answer.distinctions()))

    key = right[0]
    if key.is_open and is_endless(domain):
        with suppress(InputError, UndecidedError):
            if not (verdict := _on_ordinary_sounds(key, answer, domain)):
                return verdict
        # Parts list no sounds for a second opinion; the comparison above has served as one.
        with suppress(InputError, UndecidedError), without_second_opinion():
            parts = differing_parts([max(right, key=shared), answer])
            if parts and (verdict := equivalent(*parts)):
                return verdict
    takes_more = not all(map(key.takes, answer.alphabet))  # It may have a boundary of its own.
    return equivalent(key, answer, domain=domain or (key if takes_more else None))


def _with_an_output(key: Machine, domain: Machine | None) -> Machine | list[Word]:
    """The words of a domain to which a closed key gives an output."""
    if domain is None:
        return key
    if domain.listed is not None:
        return [word for word in domain.listed if key.all_outputs(word, 1)]
    return inputs_of(key) & inputs_of(closed(domain, key.alphabet))


def _compared(file: str, right: list[Machine], answer: Machine, domain: Machine | None) -> Grade:
    key, verdict = right[0], _verdict(right, answer, domain)
    scope = str(verdict.scope)
    if verdict.counterexample and not verdict.counterexample.left_outputs and not key.is_open:
        # The key does not say what becomes of such a word, so no answer is wrong about it.
        verdict = equivalent(key, answer, domain=_with_an_output(key, domain))
        scope += ", where the key has an output"
    if verdict.counterexample is None:
        right.append(answer)
        return Grade(file, True, scope=scope, notes=verdict.notes)
    found = _readable(verdict.counterexample, key, answer, domain)
    parted = parting([key, answer], found.input)
    where = parted and Parting(parted[0], *rule_names([key, answer], parted[1], with_text=True))
    why = None if found.right_outputs else answer.why_no_output(found.input)
    return Grade(file, False, found, where, why_no_output=why)


def _graded(file: str, right: list[Machine], domain: Machine | None, encoding: str | None) -> Grade:
    notes, answer = list[str](), None
    try:
        with quiet(notes):
            answer = read_answer(file, right[0], encoding)
        with quiet():
            found = _compared(file, right, answer, domain)
    except MissingDependencyError:
        raise
    except Exception as error:  # Whatever one file does, the rest of the class is graded.
        is_ours = isinstance(error, PhonocertError)
        undecided = answer is not None or isinstance(error, LimitError) or not is_ours
        message = str(error) if is_ours else f"phonocert failed ({error!r})"
        found = Grade(file, None, error=message, undecided=undecided)
    return found._replace(notes=tuple(dict.fromkeys([*notes, *found.notes])))


def grade(
    key: Any, answers: Iterable[PathLike], *, domain: Any = None, encoding: str | None = None
) -> Grades:
    """Decide for each of some rule files whether it gives every word the outputs that a key does.

    An answer is read with the key's inventory, chart, classes and syllables, unless it states its
    own, and is compared on the key's inputs.

    Args:
        key: A grammar with rules, or its name or path.
        answers: The paths of rule files, in TOML or plain text.
        domain: The inputs to consider, in any form that `equivalent` takes.
        encoding: The encoding of the files.

    Returns:
        The `Grades`. An answer that cannot be read or decided has its error there, and does not
        count as right.

    Raises:
        InputError: There are no answers, the key cannot be read or has no rules, or it has no
            output for any word of the domain.

    Example:
        >>> from pathlib import Path
        >>> _ = Path("a.txt").write_text("[-son] -> [-voice] / _ #")
        >>> [a.equivalent for a in grade("polish-raising", ["a.txt"]).answers]
        [False]
    """
    if isinstance(answers, str | os.PathLike) or not (files := list(map(str, answers))):
        raise InputError("grade takes a key and a list of one or more files")
    if encoding is not None:
        check_encoding(encoding)
    model = load(key, encoding=encoding) if isinstance(key, str | os.PathLike) else opened(key)
    if rules_of(model) is None:
        raise InputError("the key has no rules; `equiv` compares other machines")
    within = None if domain is None else as_domain(domain, [model])
    if within and model.reads_morphemes and not set(within.alphabet) <= set(model.alphabet):
        note("graded the rules without the lexicons, since the domain's words are sounds")
        model = model.phonology
    right = [model]
    return Grades(tuple(_graded(file, right, within, encoding) for file in files))
