"""The outputs of many words, found together over arrays where that is quicker."""

from collections.abc import Collection, Iterable
from contextlib import suppress

from ..specs import limits
from ..specs.errors import LimitError, MissingDependencyError, UndecidedError, quiet
from ..specs.machines.arcs import ArcTable
from ..specs.machines.base import Machine
from ..specs.machines.network import writes_unknown
from ..specs.machines.twopass import single_outputs
from ..specs.machines.wordarrays import WordArray
from ..specs.rules.grammar import RuleGrammar
from ..specs.words import Word
from .compiling.grammars import network_of
from .compiling.rules import compile_steps

_MANY_STEPS = 20_000
"""Words times rules, from which on compiling takes less time than running the words."""
_FEW_ARCS = 10_000


def _table(machine: Machine, segments: Collection[str], words: int) -> ArcTable | None:
    if machine.is_literal and (network := machine.stored_arcs):
        if network.has_flags or writes_unknown(network) or words < _MANY_STEPS // 10:
            return None
        return (network.over(segments) if network.has_wildcards else network).table
    if not isinstance(machine, RuleGrammar):
        if (
            machine.is_open
            or machine.is_black_box
            or machine.reads_morphemes
            or words < _MANY_STEPS
        ):
            return None
        with limits.at_most(arcs=_FEW_ARCS + words):
            return network_of(machine).table
    if words * len(machine.steps) < _MANY_STEPS:
        return None
    # A word that meets a failed change gets no output here, and so a note from the rules.
    own = machine.cascade.scope.matcher.speller.own
    alphabet = frozenset(s for s in segments if machine.takes(s) and own(s) == s)
    with limits.at_most(arcs=_FEW_ARCS + words * len(machine.steps) // 2):
        return compile_steps(
            machine.cascade.steps_for(alphabet, "strict"), tuple(sorted(alphabet))
        ).table


def outputs_together(machine: Machine, words: WordArray) -> WordArray:
    """The outputs of those words that plainly have just one. The others are missing from the
    result, and must be run one by one."""
    with quiet(), suppress(LimitError, MissingDependencyError, UndecidedError):
        if table := _table(machine, words.segments(), len(words)):
            return single_outputs(table, words)
    return words.without(words.present)


def known_outputs(machine: Machine, words: Iterable[Word]) -> dict[Word, Word]:
    """As `outputs_together`, for words that are tuples."""
    distinct = list(dict.fromkeys(words))
    found = zip(distinct, outputs_together(machine, WordArray.of(distinct)), strict=True)
    return {word: output for word, output in found if output is not None}
