"""How many sounds must be remembered to match a sequence.

A pattern that tests whether two sounds are the same holds the first in mind until it meets the
second. A machine that holds at most n sounds at a time cannot tell n + 1 sounds of a group from
any greater number, since a sound that it no longer holds can be used again (Kaminski and Francez
1994, from memory). A difference between two outputs needs one more to be held.
"""

import math
from collections.abc import Callable

from ..sounds.features import VARIABLES
from .matching import Matcher
from .terms import Term, Terms, nested, terms_in
from .trees import Many, Options


def _tests_prosody(matcher: Matcher, term: Term) -> bool:
    prosody = matcher.prosody
    return any(
        inner.marks & prosody.marks
        or any(map(prosody.on, inner.members or ()))
        or any(f in prosody.features for n, _ in inner.values for f in matcher.groups.get(n, (n,)))
        for inner in nested(term)
    )


def may_coincide(matcher: Matcher, one: Term, other: Term) -> bool:
    """False only if no sound matches both terms."""
    for first, second in ((one, other), (other, one)):
        if first.members is not None and not first.marks:
            if matcher.prosody.bear_on(first.members) and _tests_prosody(matcher, second):
                return True
            return any(matcher.holds(second, member, {}) for member in first.members)
        if first.any_of and not first.marks and not first.values:
            return any(may_coincide(matcher, option, second) for option in first.any_of)
    fixed = {feature: value for feature, value in one.values if value[-1] not in VARIABLES}
    if any(v[-1] not in VARIABLES and fixed.get(f, v) != v for f, v in other.values):
        return False
    return (
        not other.any_of
        or bool(other.marks)
        or any(may_coincide(matcher, one, option) for option in other.any_of)
    )


def most_like(matcher: Matcher, term: Term, parts: Terms) -> float:
    """How many of the segments that some parts match may also match a term; perhaps infinity."""
    total = 0.0
    for part in parts:
        if isinstance(part, Term):
            total += math.inf if part.whole else may_coincide(matcher, term, part)
        elif isinstance(part, Options):
            total += max((most_like(matcher, term, option) for option in part.options), default=0)
        elif isinstance(part, Many) and most_like(matcher, term, part.parts):
            total = math.inf
    return total


def positions_of(parts: Terms, wanted: Callable[[Term], bool]) -> list[int]:
    return [n for n, part in enumerate(parts) if any(map(wanted, terms_in((part,))))]


def _occurrences(parts: Terms, key: str) -> int:
    return sum(term.key == key for term in terms_in(parts))


def compared_terms(parts: Terms) -> list[Term]:
    """The terms whose index stands more than once."""
    return [t for t in terms_in(parts) if t.key and _occurrences(parts, t.key) > 1]


def held_to_compare(matcher: Matcher, parts: Terms) -> float:
    """How many sounds must be held at a time to match a sequence."""
    total = 0.0
    for key, term in {term.key: term for term in compared_terms(parts)}.items():
        first, *_, last = positions_of(parts, lambda other, key=key: other.key == key) * 2
        plain = isinstance(parts[last], Term) and first < last
        bare = Term(0, members=term.members, any_of=term.any_of) if term.marks else term
        total += most_like(matcher, bare, parts[first : last + (not plain)])
    return total
