"""What a change writes for a sound."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

from ..sounds.changes import UNFIT, WAYS, Change, Changer
from ..sounds.features import Values, write_values
from ..sounds.marks import displaced, marked
from ..words import Word
from .instances import Unfit, Unresolved
from .matching import Matcher
from .rule import Bound, Constant, Copy, Inserted, Partner, Written
from .syntax import RuleError
from .terms import Binding

Policy = Literal["usual", "lenient", "strict"]
"""Usually a tie leaves a word without output, and a change that no sound fits leaves its segment
alone. If "lenient", both leave it alone; if "strict", neither does."""


class Resolution(NamedTuple):
    """What a feature change gave for one segment."""

    segment: str
    change: str
    results: Word
    way: str


class Writer:
    """Writes for one rule, and remembers how its feature changes came out."""

    def __init__(
        self, matcher: Matcher, changer: Changer | None, label: str, policy: Policy
    ) -> None:
        self._policy = policy
        self._matcher, self._changer, self._label = matcher, changer, label
        self.resolutions: dict[Resolution, None] = {}

    def result(self, item: Written, segment: str, binding: Binding) -> str:
        """What is written where the focus has this segment; an `Unresolved` if that is not
        settled."""
        source, matcher = item.source, self._matcher
        if isinstance(source, Copy):
            segment = matcher.bare(source.stripped, segment) if source.stripped else segment
        elif isinstance(source, Constant):
            segment = source.segment
        elif isinstance(source, Bound):
            segment = str(binding[source.key])
        elif isinstance(source, Partner):
            segment = source.table.get(matcher.speller.name(segment), segment)
        elif isinstance(source, Inserted):
            return self._inserted(source, binding)
        else:
            return Unresolved.of(source)
        if item.marks and (new := item.marks - matcher.spelled(segment).marks):
            segment = matcher.speller.name(marked(segment, new, displaced(new)))
        if not item.values:
            return segment
        changed = self._changed(segment, matcher.filled(item.values, binding), item)
        if self._policy == "strict" and isinstance(changed, Unfit):
            return self._failed(changed.note, item.column)
        return segment if self._policy == "lenient" and isinstance(changed, Unresolved) else changed

    def _inserted(self, source: Inserted, binding: Binding) -> str:
        found = sorted(self._matcher.matching(source.bundle, source.candidates, binding))
        if self._changer and self._matcher.notation > 1:
            found = self._changer.preferred(found)
        return self._the_one(found, "the inserted bundle", source.bundle.column)

    def _changed(self, segment: str, values: Values, item: Written) -> str:
        matcher, bundle = self._matcher, write_values(values)
        sound, name = matcher.speller.name(segment), matcher.speller.name
        if not matcher.chart or not self._changer or not matcher.describes(sound):
            return self._failed(f"{segment!r} has no features to change", item.column)
        if matcher.notation < 2:
            change = Change(tuple(matcher.chart.changed(sound, dict(values))), WAYS[0])
        else:
            change = self._changer(sound, values)
        results = tuple(dict.fromkeys(map(name, change.candidates)))
        self.resolutions[Resolution(segment, bundle, results, change.way)] = None
        if change.way == UNFIT:
            why = f"no sound is {segment} with [{self._brief(sound, values)}], so it stays as it is"
            return Unfit.of(segment, f"in {self._label!r}: {why}")
        if results == (sound,):
            return segment
        return self._the_one(results, f"{segment} with [{bundle}]", item.column)

    def _brief(self, sound: str, values: Values) -> str:
        """Those of the values that the sound lacks."""
        chart = self._matcher.chart
        return write_values(
            tuple(pair for pair in values if chart and not chart.has(sound, [pair]))
        )

    def _the_one(self, found: Sequence[str], what: str, column: int) -> str:
        if len(found) == 1:
            return found[0]
        if not found:
            return self._failed(f"{what} is no segment of the chart", column)
        return self._failed(
            f"{what} could be {' or '.join(found[:12])}; list the one that you mean in outputs, or "
            "name more features",
            column,
        )

    def _failed(self, cause: str, column: int) -> str:
        return Unresolved.of(RuleError(cause, self._label, column))
