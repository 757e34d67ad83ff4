"""Gen: the steps of which candidates are made."""

from collections.abc import Iterator, Sequence

from ..errors import listing, note
from ..notation.names import is_one_sound
from ..notation.scope import NameScope
from ..notation.syntax import RuleError
from ..rules.grammar import RuleGrammar
from ..sounds.segments import unknown_segment
from ..words import Word
from .constraint import Correspondence, RankedConstraint
from .definitions import DEP, IDENT, MAX


def insertable(given: Word, frame: RuleGrammar) -> Word:
    """The segments of `gen.insert`, as the inventory spells them."""
    scope, found = frame.cascade.scope, dict[str, None]()
    for name in given:
        known = scope.spelling(name, scope.segments)
        is_sound = is_one_sound(scope.chart, name) if scope.chart else len(name.split()) == 1
        if known is None and (name in scope.classes or not is_sound):
            cause = f"gen.insert has an {unknown_segment(name, scope.segments)}"
            raise RuleError(f"{cause}; list single segments, and any new symbol in outputs", name)
        found[known or name] = None
    return tuple(found)


def _changes(segment: str, targets: Word, features: Word, scope: NameScope) -> Iterator[str]:
    """The targets that a rule writes if it gives the segment their values for the features: either
    all of these, or just those in which the two differ."""
    chart, changer = scope.chart, scope.changer
    if not (chart and changer and chart.describes(segment)):
        return
    for target in filter(chart.describes, targets):
        values = tuple((f, chart.value(target, f)) for f in features)
        new = tuple((f, value) for f, value in values if chart.value(segment, f) != value)
        name = scope.matcher.speller.name
        results = (name(s) for change in (new, values) for s in changer(segment, change).candidates)
        if new and name(target) in results:
            yield target


def correspondences(
    frame: RuleGrammar, constraints: Sequence[RankedConstraint], insert: Word
) -> list[Correspondence]:
    """All that a candidate may do at one place. It keeps transparent boundaries as they are."""
    scope, source, kinds = frame.cascade.scope, frame.source, {c.kind for c in constraints}
    named = (c.feature for c in constraints if c.kind == IDENT)
    features = tuple(sorted({f for name in named for f in scope.groups.get(name, (name,))}))
    targets = tuple(sorted({*(source.inventory or ()), *source.outputs} - {*source.transparent}))
    steps = [Correspondence("", segment) for segment in insert if DEP in kinds]
    for segment in frame.alphabet:
        results = [segment]
        if segment not in source.transparent:
            results += _changes(segment, targets, features, scope)
            if MAX in kinds:
                results.append("")
        steps += (Correspondence(segment, result) for result in results)
    return steps


def note_surprises(
    frame: RuleGrammar, constraints: Sequence[RankedConstraint], insert: Word
) -> None:
    """Say so where Gen does less than the file suggests, or does something at no cost."""
    steps, scope = correspondences(frame, constraints, insert), frame.cascade.scope
    for own in (constraint for constraint in constraints if constraint.kind == IDENT):
        if not any(own.sighting(step, scope).is_unfaithful for step in steps):
            note(
                f"no candidate violates {own.name}: no such change gives a segment of inventory or "
                "outputs"
            )
    has_dep = any(c.kind == DEP for c in constraints)
    if insert and not has_dep:
        note("the ranking has no Dep, so no candidate inserts the segments of gen.insert")
    if has_dep and not insert:
        note('no candidate violates Dep; say what may be inserted, as in gen = { insert = ["i"] }')
    deleted = [step.read for step in steps if not step.written]
    for kind, action, segments in ((MAX, "deletion", deleted), (DEP, "insertion", insert)):
        own = [c for c in constraints if c.kind == kind]
        if own and not all(any(c.covers(segment) for c in own) for segment in segments):
            names = listing([c.name for c in own])
            note(f"the ranking has no plain {kind}, so any {action} that escapes {names} is free")
