"""Which inputs give an output."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from ...specs.errors import InputError
from ...specs.machines.base import Machine
from ...specs.machines.lexicon import LexiconGrammar
from ...specs.machines.lookup import Lookup
from ...specs.machines.network import Network, fresh_symbols
from ...specs.machines.transducer import Transducer
from ...specs.rules.derivations import rules_of
from ...specs.rules.grammar import RuleGrammar
from ...specs.sounds.segments import Segmenter, nfc
from ...specs.words import Word
from ..openfst.compiling import as_machine, compose
from ..openfst.rules import compile_steps
from ..proof.domains import all_words, closed, describe, word_list
from .languages import first_words, intersection, preimage, within

_STEPS_AT_ONCE = 12


@dataclass(frozen=True)
class Inverse:
    """True if some input gives the output."""

    output: Word
    inputs: tuple[Word, ...]
    complete: bool
    """False if there are more inputs than these."""
    scope: str

    def __bool__(self) -> bool:
        return bool(self.inputs)


def read_output(machine: Machine, text: str, separator: str | None = None) -> Word:
    """Cut text into the segments that a machine writes."""
    if isinstance(machine, Network):
        lookup = Lookup(machine.symbols, closed=not machine.has_wildcards)
        return lookup.word(text, separator)
    rules = rules_of(machine)
    also = (lambda s: s in rules.widened([s]).alphabet) if rules and rules.source.is_open else None
    known = {*machine.output_alphabet, *machine.sounds()}
    return Segmenter(known, closed=True, also=also).word(text, separator)


def _sources(machine: Machine, words: Transducer) -> Transducer:
    """Rules are undone a few at a time, so that a long cascade is never compiled whole."""
    if isinstance(machine, LexiconGrammar):
        lexicon = Transducer([{m: (form, 0) for m, form in machine.lexicon.items()}], {0: ()})
        spelling = compose(*[machine.domain] if machine.domain else [], lexicon)
        return preimage(
            spelling, _sources(closed(machine.phonology, lexicon.output_alphabet), words)
        )
    if not isinstance(machine, RuleGrammar) or not machine.steps:
        return preimage(compose(machine), words)
    for start in reversed(range(0, len(machine.steps), _STEPS_AT_ONCE)):
        steps = machine.steps[start : start + _STEPS_AT_ONCE]
        words = preimage(compile_steps(steps, steps[0].alphabet, start + 1), words)
    return words


def invert(machine: Any, word: Sequence[str], *, domain: Any = None, most: int = 20) -> Inverse:
    """The first `most` inputs that give an output, shortest first."""
    if most < 1:
        raise InputError(f"most must be at least 1, not {most!r}")
    machine = as_machine(machine)
    output = read_output(machine, word) if isinstance(word, str) else tuple(map(nfc, word))
    new = set(output).difference(machine.output_alphabet)
    machine, allowed = within(domain, machine.widened(new))
    scope = describe(allowed) if allowed else all_words(machine.alphabet)
    if machine.has_wildcards:
        known = {*machine.alphabet, *output, *(allowed.alphabet if allowed else ())}
        (other,) = fresh_symbols(known, 1)
        machine = closed(machine, {*known, other})
        scope = scope if allowed else f"all words over any symbols ({other} stands for the others)"
    sources = _sources(machine, word_list([output]))
    inputs, complete = first_words(intersection(sources, allowed) if allowed else sources, most)
    return Inverse(output, tuple(inputs), complete, scope)
