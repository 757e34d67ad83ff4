"""Refusing a claim that would be true whatever the rules do."""

import itertools
import re
from collections.abc import Iterable

from ...specs.errors import InputError, listing, note
from ...specs.machines.base import Machine
from ...specs.notation.possibility import is_possible
from ...specs.notation.terms import nested
from ...specs.notation.wordpatterns import Vocabulary, WordPattern
from ...specs.rules.grammar import rules_of
from ...specs.sounds.segments import clusters, identity
from ...specs.words import Word, show

_BOUNDARY = re.compile(r"[-+=#.|‖‿·~_^<>\sˈˌ]+")
"""Signs that stand between sounds, and so need no features."""


def check_claim(pattern: WordPattern, vocabulary: Vocabulary, machine: Machine) -> None:
    """Raise `InputError` if no word could contain the pattern, or if it tests features and the
    machine may write a segment that has none."""
    rules = rules_of(machine)
    if not is_possible(pattern, vocabulary.segments, exact=bool(rules and rules.source.exact)):
        raise InputError(
            f"no word could contain {pattern.text!r}, whatever the rules, so the claim tests "
            "nothing; # can only stand at either end, each bundle must fit some sound"
            + (", and the syllables must have such a parse" if pattern.syllables else "")
        )
    if not any(term.values for test in pattern.tests for term in nested(test)):
        return
    lacking = [
        segment
        for segment in machine.output_alphabet
        if not pattern.matcher.describes(segment)
        and segment not in vocabulary.transparent
        and not _BOUNDARY.fullmatch(segment)
    ]
    if lacking:
        how = "add a row to the chart that --features names"
        if rules and rules.source.chart:
            how = (
                f'write segments = {{ "{lacking[0]}" = "-syllabic +voice" }}, with its own values, '
                "in the rule file, or list a boundary under transparent"
            )
        raise InputError(
            f"the claim {pattern.text!r} is about features, but the chart has none for "
            f"{listing(list(map(repr, lacking)))}. To give a segment features, {how}"
        )


def note_sequences(pattern: WordPattern, words: Iterable[Word]) -> None:
    """Say so if a claim names one segment, such as t͡s, that the listed words have as two."""
    named = {identity(s): s for s in pattern.named if clusters(identity(s))[1:]}
    pairs = {pair for word in words for pair in itertools.pairwise(word)} if named else ()
    for pair in sorted(pairs):
        if segment := named.get(identity("".join(pair))):
            note(
                f"in the claim, {segment} is one segment, but the domain has {show(pair)} as two; "
                f"for those, write {show(pair)!r}"
            )
