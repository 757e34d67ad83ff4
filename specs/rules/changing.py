"""What a change writes for a sound."""

from collections.abc import Collection, Sequence
from typing import Literal, NamedTuple

from ..notation.matching import Matcher
from ..notation.syntax import RuleError
from ..notation.terms import Binding
from ..sounds.changes import UNFIT, Changer
from ..sounds.features import write_values
from ..sounds.marks import displaced, marked
from ..sounds.segments import nfd
from ..words import Word
from .instances import Unfit, Unresolved
from .rule import Bound, Constant, Copy, Inserted, Partner, Written

Policy = Literal["usual", "lenient", "strict"]
"""Usually a tie leaves a word without output, and a change that no sound fits leaves its segment
alone. If "lenient", both leave it alone; if "strict", neither does."""


class Resolution(NamedTuple):
    """What a feature change gave for one segment."""

    segment: str
    change: str
    results: Word
    way: str
    wanted: str = ""
    """If there is not just one result, what was asked for, such as "n with the place of h"."""


class Writer:
    """Writes for one rule, and remembers how its feature changes came out. Its messages describe
    the values of a group of features by one of the `sounds` that has them."""

    def __init__(
        self,
        matcher: Matcher,
        changer: Changer | None,
        label: str,
        policy: Policy,
        sounds: Collection[str] = (),
    ) -> None:
        self._policy, self._sounds = policy, sounds
        self._examples: dict[str, dict[Word, str]] = {}
        self._matcher, self._changer, self._label = matcher, changer, label
        self.resolutions: dict[Resolution, None] = {}

    def result(self, item: Written, segment: str, binding: Binding) -> str:
        """What is written where the focus has this segment; an `Unresolved` if that is not
        settled."""
        source, matcher = item.source, self._matcher
        if isinstance(source, Copy):
            segment = matcher.bare(source.stripped, segment) if source.stripped else segment
        elif isinstance(source, Constant):
            segment = self._replacing(segment, source.segment, source.kept)
        elif isinstance(source, Bound):
            segment = str(binding[source.key])
        elif isinstance(source, Partner):
            if key := next((n for n in matcher.names(segment) if n in source.table), None):
                partner = source.table[key]
                segment = self._replacing(segment, partner, matcher.prosody.kept(partner, key))
        elif isinstance(source, Inserted):
            return self._inserted(source, binding)
        else:
            return Unresolved.of(source)
        if item.marks and (new := item.marks - matcher.spelled(segment).marks):
            segment = matcher.speller.name(marked(segment, new, displaced(new)))
        if not item.values:
            return segment
        changed = self._changed(segment, item, binding)
        if self._policy == "strict" and isinstance(changed, Unfit):
            return self._failed(changed.cause, item.column)
        return segment if self._policy == "lenient" and isinstance(changed, Unresolved) else changed

    def _replacing(self, old: str, new: str, kept: frozenset[str]) -> str:
        staying = kept and kept & self._matcher.spelled(old).marks
        return self._matcher.speller.name(marked(new, staying)) if staying else new

    def _inserted(self, source: Inserted, binding: Binding) -> str:
        found = sorted(self._matcher.matching(source.bundle, source.candidates, binding))
        if self._changer:
            found = self._changer.preferred(found)
        return self._the_one(found, "the inserted bundle", source.bundle.column)

    def _changed(self, segment: str, item: Written, binding: Binding) -> str:
        matcher = self._matcher
        values = matcher.filled(item.values, binding)
        sound, name = matcher.speller.name(segment), matcher.speller.name
        if not matcher.chart or not self._changer or not matcher.describes(sound):
            return self._failed(f"{segment!r} has no features to change", item.column)
        change = self._changer(sound, values)
        results = tuple(dict.fromkeys(map(name, change.candidates)))
        wanted = "" if len(results) == 1 else f"{segment} with {self._wanted(item, binding)}"
        resolution = Resolution(segment, write_values(values), results, change.way, wanted)
        self.resolutions[resolution] = None
        if change.way == UNFIT:
            return Unfit.of(segment, self._label, f"no sound is {wanted}, so it stays as it is")
        if results == (sound,):
            return segment
        return self._the_one(results, wanted, item.column)

    def _wanted(self, item: Written, binding: Binding) -> str:
        """Write out all the values of a change, since any of them may be why it fails."""
        parts, rest = [], []
        for feature, value in item.values:
            if feature in self._matcher.groups and (like := self._like(feature, binding[value])):
                parts.append(f"the {feature} of {like}")
            else:
                rest.append((feature, value))
        if rest:
            parts.append(f"[{write_values(self._matcher.filled(tuple(rest), binding))}]")
        return " and ".join(parts)

    def _like(self, group: str, values: str | Word) -> str | None:
        """The most ordinary sound with these values for a group."""
        if group not in self._examples:
            matcher = self._matcher
            sounds = sorted(self._sounds, key=lambda s: (len(nfd(s)), s), reverse=True)
            described = (s for s in sounds if matcher.describes(s))
            self._examples[group] = {matcher.values(s, group): s for s in described}
        return self._examples[group].get(tuple(values))

    def _the_one(self, found: Sequence[str], what: str, column: int) -> str:
        if len(found) == 1:
            return found[0]
        if not found:
            return self._failed(f"{what} is no segment of the chart", column)
        return self._failed(
            f"{what} could be {' or '.join(found[:12])}; name more features, or list the one that "
            f"you mean in a line of the file, as in outputs = [{min(found)!r}]",
            column,
        )

    def _failed(self, cause: str, column: int) -> str:
        return Unresolved.of(RuleError(cause, self._label, column))
