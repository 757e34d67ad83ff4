"""The derivations of several words in one table."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

from ..errors import InputError, counted, note, quiet
from ..machines.base import Machine, opened
from ..machines.derivations import BRANCHES, Derivations
from ..machines.lexicon import read_input
from ..notation.scope import NameScope
from ..notation.syllables import BY_SONORITY, Syllables
from ..sounds.transcribing import has_stressed_vowel
from ..words import Word
from .grammar import rules_of

_SEARCHED = 1000


def syllables_of(machine: Machine) -> Syllables:
    """Return a syllabifier that uses the grammar's shapes, or else sonority."""
    if machine.syllabifier:
        return machine.syllabifier
    if (rules := rules_of(machine)) is None:
        note(BY_SONORITY)
        return Syllables(NameScope(machine.output_alphabet, machine.chart), None, None, ())
    if not rules.cascade.is_syllabic:
        note(BY_SONORITY)
    return rules.cascade.syllables


def derive(
    machine: Any,
    words: Iterable[Sequence[str]],
    *,
    breaks: bool = False,
    glosses: Sequence[str] = (),
    candidates: Sequence[Sequence[str]] = (),
) -> Derivations:
    """Show each word's form after each rule, or for a ranking its tableau.

    Args:
        machine: A machine, or its name or path.
        words: Texts or sequences of segments. With a lexicon, a text that is no sequence of
            morphemes is read as sounds.
        breaks: Show syllable breaks in the outputs too, if the rules know syllables.
        glosses: One for each word, for a last row.
        candidates: For a ranking, further outputs that the tableaux are to show.

    Returns:
        The `Derivations`, which print as a table.

    Raises:
        InputError: `words` is a single string, a text has a segment that the machine does not
            take, or there are not as many glosses as words.

    Example:
        >>> derive("polish-raising", ["dɔd"])[0].output
        ('d', 'u', 't')
    """
    if isinstance(words, str) or isinstance(candidates, str):
        raise InputError("derive takes a machine and a list of words")
    whole = opened(machine)
    inputs = [read_input(whole, w) if isinstance(w, str) else (whole, tuple(w)) for w in words]
    table = derivations_of(whole, inputs, breaks=breaks, glosses=glosses)
    for reader, word in inputs:
        if not reader.why_no_output(word):
            reader.note_failed_changes(word)
    return table.with_candidates(candidates) if candidates else table


def derivations_of(
    whole: Machine,
    inputs: Iterable[tuple[Machine, Word]],
    most: int = BRANCHES,
    breaks: bool = False,
    glosses: Sequence[str] = (),
) -> Derivations:
    """Each word comes with the machine that reads it: the whole, or its phonology."""
    parts = [machine.explain(word, most) for machine, word in inputs]
    if isinstance(glosses, str) or (glosses and len(glosses) != len(parts)):
        raise InputError(
            f"give a gloss for each word, or none; there are {counted(len(parts), 'word')}"
        )
    table = replace(
        parts[0] if parts else whole.explain(()),
        derivations=tuple(branch for part in parts for branch in part),
        complete=all(part.complete for part in parts),
        glosses=tuple(g for g, part in zip(glosses, parts, strict=False) for _ in part),
    )
    forms = (form for d in table for form in (d.underlying, *d.steps, d.output) if form)
    if any(map(has_stressed_vowel, forms)):
        with quiet():
            table = replace(table, _stress=syllables_of(whole))
    return replace(table, _syllables=syllables_of(whole), _breaks=True) if breaks else table


def leading_to(machine: Machine, word: Word, output: Word | None) -> Derivations:
    """The one branch of a word that gives an output; or else all its branches."""
    every = derivations_of(machine, [(machine, word)], _SEARCHED)
    found = tuple(branch for branch in every if branch.output == output)
    return replace(every, derivations=found, complete=True) if found else derive(machine, [word])
