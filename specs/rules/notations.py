"""Which notation a grammar is read in, if it does not say. The second brought marks, indices and
predefined classes. The third has syllables, and keeps stress apart from tone."""

import itertools
from collections.abc import Sequence

from ..errors import InputError, LimitError, note, quiet
from ..notation.names import SYLLABLE
from ..notation.scope import ADVICE, Scope
from ..notation.terms import Term
from ..sounds.segments import nfd
from .cascade import Cascade, Source, matched_names, written_names
from .notes import RuleNote

NOTATIONS = (2, 1, 3)
"""The order in which they are tried, so that a grammar which once opened keeps its meaning."""


def _uses_classes(source: Source) -> bool:
    """Whether the first notation would take for a new segment what is plainly meant as a class: the
    V that rules have matched by then, or Vː after a V."""
    scope = Scope([*(source.inventory or ()), *source.outputs], source.chart)
    scope.classes = {name: Term(0, name, ()) for name in source.classes}
    scope.predefine()
    matched: set[str] = set()
    for group in source.groups:
        matched.update(here := set(matched_names(group, scope)))
        for name in written_names(group, scope):
            pieces = scope.pieces(name)
            if not pieces or name in scope.segments or set(name) <= set(source.classes):
                continue
            if name not in source.classes and (name in matched or pieces[0][0] in here):
                return True
    return False


def _makes_sense(source: Source, notation: int) -> bool:
    try:
        with quiet():
            return bool(Cascade(source, notation, declared=True))
    except InputError:
        return False


def _needs_syllables(source: Source) -> bool:
    """Whether it has their keys, or a rule such as σ -> σ[+stress], in which the earlier notations
    would take σ for a new segment."""
    if source.shapes is not None or source.heavy is not None:
        return True
    scope = Scope([])
    rows = source.chart.segments if source.chart else ()
    if SYLLABLE in {*(source.inventory or ()), *source.outputs, *source.classes, *rows}:
        return False
    mentioning = (g for g in source.groups if SYLLABLE in g.text)
    return any(SYLLABLE in matched_names(group, scope) for group in itertools.islice(mentioning, 1))


def _note_stress(cascade: Cascade, notations: Sequence[int]) -> None:
    written = (v for b in cascade.blocks for r in b.rules for w in r.written() for v in w.values)
    if cascade.notation == 2 and 1 in notations and ("stress", "+") in written:
        if cascade.scope.chart and cascade.scope.chart.marks:
            note("stress is written as an acute, like high tone; for ˈ, write version = 3")
    elif cascade.notation == 3 and len(notations) > 1:
        texts = (
            *(group.text for group in cascade.source.groups),
            *(cascade.source.inventory or ()),
        )
        if any("\u0301" in nfd(text) for text in texts):
            note("with syllables, the acute is a high tone, and stress is written ˈ")


def understood(source: Source, notations: Sequence[int], strict: bool, file: str | None) -> Cascade:
    """The rules in the first notation in which they make sense.

    If `strict`, text with two readings raises `AmbiguityError`, unless the first notation was asked
    for, which has only one.
    """
    errors: dict[int, InputError] = {}
    for notation in [3] if 3 in notations and _needs_syllables(source) else notations:
        try:
            cascade = Cascade(source, notation, notation == 3 or not {1, 2} <= set(notations), file)
        except LimitError:
            raise
        except InputError as error:
            errors[notation] = error
            continue
        if notation == 1 and (newer := errors.get(2)):
            if _uses_classes(source):
                continue
            note(f"read the rules as the first rule files were read, since otherwise {newer}")
        if (ambiguities := cascade.scope.ambiguities) and strict and notations[0] != 1:
            raise ambiguities[0]
        for error in ambiguities if notation > 1 else ():
            cascade.scope.notes[f"{error}; the saved grammar keeps its meaning"] = error.text
        found = cascade.scope.all_notes()
        if any(ADVICE in message for message in found) and not _makes_sense(source, 1):
            found = {message: rule for message, rule in found.items() if ADVICE not in message}
        for message in (message for message, rule in found.items() if not rule):
            note(message)
        cascade.notes.on_loading[:0] = [
            RuleNote(rule, message) for message, rule in found.items() if rule
        ]
        cascade.notes.print(cascade.notes.on_loading)
        _note_stress(cascade, notations)
        return cascade
    raise errors[max(errors)]
