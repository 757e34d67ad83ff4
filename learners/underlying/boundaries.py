"""The boundary between morphemes in rules that the user gives."""

from collections.abc import Collection
from typing import Any

from ...specs.errors import InputError, quiet
from ...specs.files.rulekeys import rules_data, rules_from
from ...specs.machines.acceptor import Acceptor
from ...specs.notation.writing import write_word
from ...specs.rules.grammar import RuleGrammar
from ...specs.words import Word
from ...verify.proof.equivalence import equivalent
from .attempts import BOUNDARY


def boundary_of(rules: RuleGrammar, heard: Collection[str]) -> Word:
    """The sign that joins morphemes, if the rules have one. No sound can be that sign."""
    signs = [s for s in rules.source.transparent if not any(map(str.isalnum, s))]
    if BOUNDARY in signs or (not signs and BOUNDARY in rules.alphabet):
        signs.insert(0, BOUNDARY)
    return tuple(s for s in signs if s not in heard)[:1]


def _with_keys(rules: RuleGrammar, /, **keys: Any) -> RuleGrammar:
    with quiet():
        return rules_from(rules_data(rules) | keys, rules.source.chart)


def deleting(rules: RuleGrammar, boundary: Word, heard: Collection[str]) -> RuleGrammar:
    """Return the rules with a last one that deletes the boundary, unless they do so themselves
    between any two sounds."""
    words = ((left, *boundary, right) for left in heard for right in heard)
    if not boundary or not any(boundary[0] in out for w in words for out in rules.all_outputs(w)):
        return rules
    ending = f"{write_word(boundary)} -> ∅"
    return _with_keys(rules, rules=[*rules_data(rules)["rules"], ending])


def with_transparent(rules: RuleGrammar, boundary: Word, heard: Collection[str]) -> RuleGrammar:
    """Return the rules with the boundary transparent, as it must be for the rules to be added.

    Raises:
        InputError: That changes what they make of some word.
    """
    if not boundary or (sign := boundary[0]) in rules.source.transparent:
        return rules
    changed = _with_keys(rules, transparent=[*rules.source.transparent, sign])
    sounds = {s: 1 for s in (*rules.alphabet, *heard) if s != sign}
    if not equivalent(rules, changed, domain=Acceptor([sounds, {**sounds, sign: 0}], [1])):
        raise InputError(
            f"the search adds rules that pass over {sign}, which blocks a given rule. To let all "
            f'rules pass over it, write transparent = ["{sign}"]; or give --no-new-rules'
        )
    return changed
