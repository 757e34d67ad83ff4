"""The terms of a rule or a pattern as tests on sounds."""

from collections import Counter
from collections.abc import Collection, Iterable

from ..sounds.distinctions import SoundTest, SoundTests
from ..sounds.features import VARIABLES
from .matching import Matcher
from .terms import Term, Terms, nested, terms_in

_SMALL_GROUP = 3
"""A group of no more features than this, such as laryngeal, is tried with all of its values."""


def is_large_group(matcher: Matcher, name: str) -> bool:
    return len(matcher.groups.get(name, ())) > _SMALL_GROUP


def sound_test(matcher: Matcher, term: Term, copied: Collection[str] = ()) -> SoundTest:
    """The values of the `copied` variables are no test."""
    free = [f for f, v in term.values if v[-1] in VARIABLES and v[-1] not in copied]
    return SoundTest(
        tuple((f, v) for f, v in term.values if v[-1] not in VARIABLES),
        term.members,
        term.marks,
        tuple(name for name in free if name not in matcher.groups),
        tuple(feature for name in free for feature in matcher.groups.get(name, ())),
        any(v[-1] in copied for _, v in term.values),
        tuple(sound_test(matcher, inner, copied) for inner in term.any_of),
        tuple(sound_test(matcher, inner) for inner in term.none_of),
        term.diphthong,
        matcher.prosody.removable if matcher.prosody.bear_on(term.members) else (),
    )


def sound_tests(matcher: Matcher, terms: Iterable[Term], parts: Terms) -> SoundTests:
    """The tests for some of the terms in a sequence."""
    uses = Counter(pair for term in terms_in(parts) for pair in term.variables())
    values = {v for term in terms_in(parts) for inner in nested(term) for _, v in inner.values}
    copied = [
        variable
        for (variable, name), count in uses.items()
        if count == 1 and is_large_group(matcher, name) and f"-{variable}" not in values
    ]
    return tuple(sound_test(matcher, term, copied) for term in terms)


def segment_tests(segments: Iterable[str]) -> SoundTests:
    return tuple(SoundTest(members=(segment,)) for segment in sorted(segments))
