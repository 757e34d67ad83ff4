"""From the truth values at a position to the segment that is written there."""

from collections.abc import Mapping, Sequence

from ..errors import InputError, listing
from ..notation.scope import NameScope
from ..sounds.changes import WAYS
from ..sounds.features import write_values
from .scheme import OutputCopy


class NotOneSegmentError(InputError):
    """The truth values at a position fit no segment, or several."""


def written_segment(
    scope: NameScope, copy: OutputCopy, segment: str, values: Mapping[str, bool]
) -> str:
    """What a copy writes for an input segment, where its predicates have these values."""
    chosen = [own for own, name in copy.segments.items() if values[name]]
    wanted = {feature: values[name] for feature, name in copy.features.items()}
    if len(chosen) > 1:
        names = [copy.segments[own] for own in chosen]
        raise NotOneSegmentError(f"{' and '.join(names)} are true at once")
    if chosen:
        if clashing := _unmet(scope, chosen[0], wanted):
            raise NotOneSegmentError(
                f"{copy.segments[chosen[0]]} is true, but the features ask for [{clashing}]"
            )
        return chosen[0]
    if copy.segments and scope.chart is None:
        raise NotOneSegmentError(_none_true(copy))
    found = _with_features(scope, segment, wanted) if _unmet(scope, segment, wanted) else segment
    if found in copy.segments:
        name = copy.segments[found]
        if found != segment:
            raise NotOneSegmentError(f"the features ask for {found}, but {name} is false")
        raise NotOneSegmentError(
            f"nothing changes {segment}, but {name} is false; it must hold wherever {segment} is "
            "the output"
        )
    for feature in copy.unchanged if found != segment else ():
        if scope.matcher.values(found, feature) != scope.matcher.values(segment, feature):
            raise NotOneSegmentError(
                f"{segment} becomes {found}, but [{feature}]_{copy.suffix} is called as if that "
                "feature never changed; define it"
            )
    return found


def _none_true(copy: OutputCopy) -> str:
    names = list(copy.segments.values())
    return f"none of {listing(names)} is true" if names[1:] else f"{names[0]} is false"


def _has(scope: NameScope, segment: str, feature: str) -> bool:
    return scope.describes(segment) and scope.matcher.values(segment, feature) == ("+",)


def _changes(
    scope: NameScope, segment: str, wanted: Mapping[str, bool]
) -> tuple[tuple[str, str], ...]:
    """A false feature may be - or 0, so it asks for a change only of a segment with +."""
    return tuple((f, "+" if v else "-") for f, v in wanted.items() if _has(scope, segment, f) != v)


def _unmet(scope: NameScope, segment: str, wanted: Mapping[str, bool]) -> str:
    return write_values(_changes(scope, segment, wanted))


def _with_features(scope: NameScope, segment: str, wanted: Mapping[str, bool]) -> str:
    """A listed sound that differs in the defined features alone; or else what a rule gives."""
    asked = f"{segment} with [{_unmet(scope, segment, wanted)}]"
    if scope.chart is None or scope.chart.vector(segment) is None:
        raise NotOneSegmentError(f"there is no {asked}, since the chart lacks {segment}")
    found = _listed_matches(scope, segment, wanted) or _changed(scope, segment, wanted, asked)
    if len(found) > 1:
        raise NotOneSegmentError(f"{asked} could be {' or '.join(found)}; list one in outputs")
    if not found:
        raise NotOneSegmentError(f"no segment is {asked}")
    return found[0]


def _listed_matches(scope: NameScope, segment: str, wanted: Mapping[str, bool]) -> Sequence[str]:
    """The nearest sounds that have the wanted values, and all of the segment's other values."""
    chart, changer = scope.chart, scope.changer
    assert chart is not None and changer is not None
    own = chart.vector(segment) or ()
    distances: dict[str, int] = {}
    for other in sorted(scope.universe):
        if (vector := chart.vector(other)) and not _changes(scope, other, wanted):
            values = zip(chart.all_features, own, vector, strict=True)
            differing = {feature for feature, ours, theirs in values if ours != theirs}
            if differing <= wanted.keys():
                distances[other] = len(differing)
    declared = {s: n for s, n in distances.items() if s in changer.declared} or distances
    least = min(declared.values(), default=0)
    return changer.preferred(sound for sound, distance in declared.items() if distance == least)


def _changed(scope: NameScope, segment: str, wanted: Mapping[str, bool], asked: str) -> list[str]:
    """What a rule would give, if that changes only these features and those that depend on them."""
    chart, changer, changes = scope.chart, scope.changer, _changes(scope, segment, wanted)
    assert chart is not None and changer is not None
    change = changer(segment, changes)
    if any(_changes(scope, result, wanted) for result in change.candidates):
        kept = ((f, chart.value(segment, f)) for f in wanted if f not in dict(changes))
        change = changer(segment, (*changes, *kept))
    found = [result for result in change.candidates if not _changes(scope, result, wanted)]
    if found and change.way == WAYS[2]:
        raise NotOneSegmentError(
            f"no segment is {asked}; the nearest, {found[0]}, also differs in other features"
        )
    return found
