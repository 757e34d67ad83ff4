"""One constraint of a ranking, once its text is read."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from ..errors import InputError
from ..notation.positions import NO_POSITION, SyllablePosition
from ..notation.scope import NameScope
from ..notation.syntax import RuleError
from ..notation.terms import Term, terms_in
from ..notation.trees import Options
from ..notation.wordpatterns import Vocabulary, WordPattern, read_pattern
from ..words import Word
from .bans import Ban, read_ban
from .counters import Sighting, ViolationCounter, context_counter, match_counter, step_counter
from .definitions import DEP, IDENT, INPUT, MAX, OUTPUT, Definition, Faithfulness


class Correspondence(NamedTuple):
    """One step of a candidate. A deletion writes the empty string, and an insertion reads it."""

    read: str
    written: str
    position: SyllablePosition = NO_POSITION
    """Of the written segment."""


class RankedConstraint(NamedTuple):
    """A constraint that can be held against candidates.

    Attributes:
        kind: Max, Dep or Ident; empty for markedness.
        side: Whether its pattern is sought in the input or the output.
        pattern: What is banned, or the class and context to which faithfulness is limited.
        focus: Which term of that pattern is the unfaithful segment.
        feature: The feature, or the group of features, of an Ident.
    """

    name: str
    kind: str = ""
    side: str = OUTPUT
    pattern: WordPattern | None = None
    focus: int = 0
    feature: str = ""

    def sighting(self, step: Correspondence, scope: NameScope) -> Sighting:
        read, written, position = step
        if self.kind == IDENT and read and written and read != written:
            old, new = (scope.matcher.values(s, self.feature) for s in (read, written))
            is_unfaithful = old != new
        else:
            is_unfaithful = (self.kind == MAX and not written) or (self.kind == DEP and not read)
        return Sighting(
            read if self.side == INPUT else written,
            position if self.pattern and self.pattern.syllables else NO_POSITION,
            is_unfaithful,
        )

    def covers(self, segment: str) -> bool:
        """Whether a faithfulness constraint holds for a segment in every context."""
        if (pattern := self.pattern) is None:
            return True
        return len(pattern.terms) == 1 and not pattern.syllables and pattern.is_in((segment,))

    def counter(self, sounds: Word, sightings: Sequence[Sighting]) -> ViolationCounter:
        if self.pattern is None:
            return step_counter(sightings)
        if self.kind:
            return context_counter(self.pattern, self.focus, sounds, sightings)
        return match_counter(self.pattern, sounds, sightings)


def _feature(name: str, scope: NameScope) -> str:
    if scope.chart is None:
        raise InputError('Ident needs a chart, such as features = "hayes"')
    groups = (group for group in scope.groups if group.casefold() == name.casefold())
    return next(groups, None) or scope.chart.feature(name)


def _is_one_segment(part: object) -> bool:
    if isinstance(part, Options):
        return all(len(option) == 1 and _is_one_segment(option[0]) for option in part.options)
    return isinstance(part, Term) and not part.whole


def _limit(faith: Faithfulness, vocabulary: Vocabulary) -> tuple[WordPattern, int]:
    """The class in its context as one pattern, and the index of the class among its terms."""
    left, _, right = (faith.context or "_").partition("_")
    segments = faith.segments or "[]"
    pattern = read_pattern(f"{left} {segments} {right}", vocabulary)
    columns = range(len(left) + 2, len(left) + 2 + len(segments))
    inside = [
        index
        for index, part in enumerate(pattern.terms)
        if any(term.column in columns for term in terms_in((part,)))
    ]
    if len(inside) != 1 or not _is_one_segment(pattern.terms[inside[0]]):
        raise InputError(f"{faith.kind} is limited to one segment or class, not {segments!r}")
    if pattern.syllables and faith.side == INPUT:
        advice = '; write { faith = "…", on = "output" }' if faith.kind == IDENT else ""
        raise InputError(f"{faith.kind} is read on the input, which has no syllables{advice}")
    return pattern, inside[0]


def _is_feature(text: str, scope: NameScope) -> bool:
    try:
        return len(text) > 2 and bool(_feature(text, scope))
    except InputError:
        return False


def _advice_on_features(faith: Faithfulness, scope: NameScope) -> str | None:
    """Textbooks put features where this notation has a class, or several where it has one."""
    names = list(dict.fromkeys(re.findall(r"[^\W\d]+", f"{faith.feature} {faith.segments}")))
    if not names or not all(_is_feature(name, scope) for name in names):
        return None
    if faith.kind != IDENT:
        return (
            f"{faith.kind} counts whole segments: write {faith.kind}([+{names[0]}]) for those "
            f"with a feature, or Ident({names[0]}) for a change in it"
        )
    if len(names) == 1:
        return None
    return (
        f"Ident takes one feature, and after a comma a class such as [+{names[1]}]. For several "
        "features, rank an Ident for each, or name them together under groups"
    )


def read_constraint(
    name: str, definition: Definition, vocabulary: Vocabulary, scope: NameScope
) -> RankedConstraint:
    if isinstance(definition, Ban):
        if not definition.no:
            raise RuleError("a constraint needs a pattern", name)
        return RankedConstraint(name, pattern=read_ban(definition, vocabulary))
    try:
        feature = definition.feature and _feature(definition.feature, scope)
        is_limited = definition.segments or definition.context
        pattern, focus = _limit(definition, vocabulary) if is_limited else (None, 0)
    except InputError as error:
        cause = error.cause if isinstance(error, RuleError) else str(error)
        raise RuleError(_advice_on_features(definition, scope) or cause, name) from error
    return RankedConstraint(name, definition.kind, definition.side, pattern, focus, feature)
