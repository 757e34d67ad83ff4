"""A machine that has ˈ as a symbol of its own, beside rules, in which stress is a mark on a vowel.

The words ˈ p a, p ˈ a and p ˈa are the same, so the machine is restated in the rules' spelling.
"""

from collections.abc import Callable, Collection, Sequence
from typing import NamedTuple

from ...specs.errors import UndecidedError, quiet
from ...specs.machines.base import Machine
from ...specs.machines.network import Network
from ...specs.machines.operations import Arcs, closed
from ...specs.notation.names import is_one_sound
from ...specs.notation.syntax import escape
from ...specs.notation.wordpatterns import WordPattern, read_pattern, scope_of, vocabulary_of
from ...specs.rules.grammar import RuleGrammar, rules_of
from ...specs.sounds.prosody import BREAK, STRESSES
from ...specs.sounds.segments import nfc
from ...specs.words import Word
from ..compiling.grammars import in_turn
from .scopes import Narrowing


class SeparateStress(NamedTuple):
    side: int
    """Which of the two machines has the `signs` as symbols."""
    signs: Word
    rules: RuleGrammar
    """Those of the other machine."""


def _symbols(machine: Machine) -> set[str]:
    return {*machine.alphabet, *machine.output_alphabet}


def separate_stress(machines: Sequence[Machine]) -> SeparateStress | None:
    """Find out whether just one of two machines has rules, and the other a symbol for stress."""
    for side, machine in enumerate(machines if len(machines) == 2 else ()):
        if (rules := rules_of(machines[1 - side])) and not rules_of(machine):
            signs = _symbols(machine).intersection(STRESSES) - _symbols(rules)
            if signs:
                return SeparateStress(side, tuple(sorted(signs)), rules)
    return None


def vowel_tests(machines: Sequence[Machine]) -> WordPattern | None:
    """What the alphabet of an open inventory must tell apart for `with_stress_on_vowels`: vowels
    from consonants, and each stress on any vowel and on those that the machine names."""
    if not (found := separate_stress(machines)) or not found.rules.is_open:
        return None
    vocabulary = vocabulary_of([found.rules], ())._replace(classes={})
    if "V" not in (scope := scope_of(vocabulary)).classes or not scope.chart:
        raise UndecidedError(
            f"one machine has {found.signs[0]} as a symbol of its own, and the chart does not say "
            "which sounds are vowels; list an inventory in the rule file"
        )
    named = (s for s in sorted(_symbols(machines[found.side])) if s[0] not in STRESSES)
    vowels = [s for s in named if is_one_sound(scope.chart, s) and scope.is_vowel(s)]
    stressed = (sign + escape(vowel) for sign in found.signs for vowel in ("V", *vowels))
    with quiet():
        return read_pattern(f"{{V, {', '.join(stressed)}}}", vocabulary)


def _joining(symbols: Collection[str], signs: Word, is_vowel: Callable[[str], bool]) -> Network:
    """Puts each stress on the next vowel. One that has no vowel in its syllable stays as it is."""
    ends = [s for s in symbols if s in (*signs, BREAK)]
    vowels = [s for s in symbols if s not in ends and is_vowel(s)]
    consonants = [s for s in symbols if s not in ends and not is_vowel(s)]
    plain, stranded = 0, 1
    arcs = [(plain, s, s, plain) for s in symbols if s not in signs]
    arcs += [(stranded, s, s, stranded) for s in consonants]
    arcs += [(stranded, s, s, plain) for s in ends if s not in signs]
    for waiting, sign in enumerate(signs, 2):
        for state in (plain, stranded):
            arcs += [(state, sign, "", waiting), (state, sign, sign, stranded)]
        arcs += [(waiting, s, s, waiting) for s in consonants]
        arcs += [(waiting, vowel, nfc(sign + vowel), plain) for vowel in vowels]
    return Network(2 + len(signs), arcs, [plain, stranded])


def with_stress_on_vowels(
    found: SeparateStress, machine: Machine, alphabet: Word, *, reads_letters: bool = False
) -> tuple[Machine, Narrowing]:
    """The machine on inputs over the alphabet, with its stresses on vowels, and what that adds to
    the scope. If it `reads_letters`, it already cuts the stress off a vowel that it reads."""
    is_vowel, sign = found.rules.cascade.scope.is_vowel, found.signs[0]
    cuts = {
        s: (s[0], s[1:])
        for s in alphabet
        if s[0] in found.signs and is_vowel(s) and s not in machine.alphabet and not reads_letters
    }
    remark = f", where an output's {sign} belongs to the next vowel"
    if cuts:
        inputs = {s: (s,) for s in alphabet if s not in found.signs} | cuts
        arcs = Arcs()
        for segment, symbols in inputs.items():
            arcs.add(0, segment, symbols, 0)
        arcs.finish(0, ())
        machine = in_turn(arcs.network(1), closed(machine, set[str]().union(*inputs.values())))
        remark += f", and an input has {sign} only directly before a vowel"
    else:
        machine = closed(machine, alphabet)
    narrowing = Narrowing(remark, frozenset(found.signs if cuts else ()).isdisjoint)
    return in_turn(machine, _joining(machine.output_alphabet, found.signs, is_vowel)), narrowing
