"""Feature changes on archiphonemes, which are the rows of a chart that are spelled in capitals."""

from collections.abc import Mapping

from ..common import cached_method
from .changes import WAYS, Change, Changer
from .features import Values
from .segments import bracketed

PARTLY = "partly specified"


class ArchiphonemeChanger(Changer):
    """Where the results for an archiphoneme tie, a listed segment with all its values wins."""

    def is_archiphoneme(self, segment: str) -> bool:
        return segment.isupper() and segment in self._chart.origin_rows

    def _values(self, segment: str) -> dict[str, str]:
        return dict(zip(self._chart.all_features, self._chart.vector(segment) or (), strict=True))

    def _listed(self, wanted: Mapping[str, str], otherwise: Change) -> Change:
        specified = [(feature, value) for feature, value in wanted.items() if value != "0"]
        listed = (s for s in sorted(self.declared) if not self.is_archiphoneme(s))
        fitting = self.preferred(s for s in listed if self._chart.has(s, specified))
        return Change(tuple(fitting), WAYS[2]) if fitting else otherwise

    @cached_method
    def __call__(self, segment: str, values: Values) -> Change:
        change = self.resolved(segment, values)
        if len(change.candidates) < 2 or not self.is_archiphoneme(segment):
            return change
        return self._listed(self._values(segment) | dict(values), change)


class FillingChanger(ArchiphonemeChanger):
    """For rules that fill in an archiphoneme one after another. While its results tie in a feature
    that it leaves unspecified, it gets just the new values, as in I[+back]."""

    def is_partly_filled(self, segment: str) -> bool:
        base, values = bracketed(segment)
        return bool(values) and self.is_archiphoneme(base) and segment not in self.declared

    def fitting(self, segment: str) -> tuple[str, ...]:
        """The listed segments that have all the values of an archiphoneme."""
        return self._listed(self._values(segment), Change((), PARTLY)).candidates

    @cached_method
    def __call__(self, segment: str, values: Values) -> Change:
        chart, base = self._chart, bracketed(segment)[0]
        if not self.is_archiphoneme(base) or chart.has(segment, values):
            return self.resolved(segment, values)
        own, wanted = self._values(base), self._values(segment) | dict(values)
        new = {feature: value for feature, value in wanted.items() if value != own[feature]}
        change = self.resolved(base, tuple((new | dict(values)).items()))
        if len(change.candidates) == 1 and change.way == WAYS[0]:
            return change
        change = self._listed(wanted, change)
        unspecified = (feature for feature, value in wanted.items() if value == "0")
        if not any(len({chart.value(s, f) for s in change.candidates}) > 1 for f in unspecified):
            return change
        written = ",".join(value + "".join(feature.split()) for feature, value in new.items())
        return Change((f"{base}[{written}]",), PARTLY)
