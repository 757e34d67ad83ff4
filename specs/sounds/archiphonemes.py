"""Archiphonemes that several rules fill in, one feature after another."""

from ..common import cached_method
from .changes import WAYS, Change, Changer
from .features import Values
from .segments import bracketed

PARTLY = "partly specified"


class FillingChanger(Changer):
    """Where the results for an archiphoneme tie, it becomes the listed segment that has all its
    values. If several have them, it gets just the new values, as in I[+back].

    An archiphoneme is a row that is spelled in capitals.
    """

    def _is_archiphoneme(self, segment: str) -> bool:
        return segment.isupper() and segment in self._chart.origin_rows

    @cached_method
    def __call__(self, segment: str, values: Values) -> Change:
        chart, base = self._chart, bracketed(segment)[0]
        if not self._is_archiphoneme(base) or chart.has(segment, values):
            return self.resolved(segment, values)
        own = dict(zip(chart.all_features, chart.vector(base) or (), strict=True))
        wanted = {f: chart.value(segment, f) for f in own} | dict(values)
        new = tuple((f, value) for f, value in wanted.items() if value != own[f])
        change = self.resolved(base, tuple((dict(new) | dict(values)).items()))
        if len(change.candidates) == 1 and segment == base:
            return change
        specified = [(f, value) for f, value in wanted.items() if value != "0"]
        listed = (s for s in sorted(self.declared) if not self._is_archiphoneme(s))
        if fitting := self.preferred(s for s in listed if chart.has(s, specified)):
            change = Change(tuple(fitting), WAYS[2])
        unspecified = (f for f, value in wanted.items() if value == "0")
        if not any(len({chart.value(s, f) for s in change.candidates}) > 1 for f in unspecified):
            return change
        return Change((f"{base}[{','.join(v + ''.join(f.split()) for f, v in new)}]",), PARTLY)
