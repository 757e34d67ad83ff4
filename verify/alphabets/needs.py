"""How many sounds of one group a proof needs, as the rules show.

A rule that tests whether two sounds are the same holds the first in mind until it meets the second.
A machine that holds no more than n sounds at a time cannot tell n + 1 sounds of a group from any
greater number, since a sound that it no longer holds can be used again (Kaminski and Francez 1994,
from memory). A difference between two outputs needs one more to be held.

Optional rules give a word many outputs. One of them must then differ from all those of the other
machine at once, so every sound that a rule holds in order to write it elsewhere counts too.
"""

import itertools
import math
from collections.abc import Callable, Iterator, Sequence

from ...specs.notation.matching import Matcher
from ...specs.notation.terms import Many, Options, Term, Terms, terms_in
from ...specs.rules.rule import Bound, Copy, Partner, Rewrite, Rule
from ...specs.sounds.features import VARIABLES


def may_coincide(matcher: Matcher, one: Term, other: Term) -> bool:
    """False only if no sound matches both terms."""
    for first, second in ((one, other), (other, one)):
        if first.members is not None and not first.marks:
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


def _most_like(matcher: Matcher, term: Term, parts: Terms) -> float:
    """How many of the segments that some parts match may also match a term; perhaps infinity."""
    total = 0.0
    for part in parts:
        if isinstance(part, Term):
            total += math.inf if part.whole else may_coincide(matcher, term, part)
        elif isinstance(part, Options):
            total += max((_most_like(matcher, term, option) for option in part.options), default=0)
        elif isinstance(part, Many) and _most_like(matcher, term, part.terms):
            total = math.inf
    return total


def _places(parts: Terms, wanted: Callable[[Term], bool]) -> list[int]:
    return [n for n, part in enumerate(parts) if any(map(wanted, terms_in((part,))))]


def _windows(rule: Rule) -> Iterator[Terms]:
    """For each context, all that a match spans, with the exceptions as further options."""
    for sides in rule.contexts:
        if not rule.unless:
            yield sides[0] + rule.focus + sides[1]
        else:
            left, right = (Options(tuple(s[n] for s in (sides, *rule.unless))) for n in (0, 1))
            yield (left, *rule.focus, right)


def _occurrences(parts: Terms, key: str) -> int:
    return sum(term.key == key for term in terms_in(parts))


def compared_terms(parts: Terms) -> list[Term]:
    """The terms whose index stands more than once."""
    return [t for t in terms_in(parts) if t.key and _occurrences(parts, t.key) > 1]


def held_to_compare(matcher: Matcher, parts: Terms) -> float:
    """How many sounds must be held at a time to match a sequence."""
    total = 0.0
    for key, term in {term.key: term for term in compared_terms(parts)}.items():
        first, *_, last = _places(parts, lambda other, key=key: other.key == key) * 2
        plain = isinstance(parts[last], Term) and first < last
        bare = Term(0, members=term.members, any_of=term.any_of) if term.marks else term
        total += _most_like(matcher, bare, parts[first : last + (not plain)])
    return total


def compared_in(matcher: Matcher, rule: Rule) -> tuple[list[Term], float]:
    """The terms that a rule compares, and how many sounds it holds for that."""
    windows = list(_windows(rule))
    terms = [term for window in windows for term in compared_terms(window)]
    return terms, sum(held_to_compare(matcher, window) for window in windows)


def _reorders(rewrite: Rewrite) -> bool:
    """Whether it writes a segment of its focus only after it has read a later one."""
    last, read = len(rewrite.focus) - 1, 0
    for place, item in enumerate(rewrite.change):
        if isinstance(item.source, Copy | Partner):
            if item.source.slot < max(read, min(place, last)):
                return True
            read = item.source.slot
    return False


def _outwards(rule: Rule) -> Iterator[tuple[int, Terms]]:
    """Each side of each context, read away from the focus, after 0 for left and 1 for right."""
    for left, right in rule.contexts:
        yield from ((0, left[::-1]), (1, right))


def moved_in(matcher: Matcher, rule: Rule) -> tuple[list[Term], list[float]]:
    """The terms whose sounds a rule writes elsewhere, and how many such sounds may stand before
    and after the place where it writes."""
    terms, reach = list[Term](), [0.0, 0.0]
    for rewrite in filter(_reorders, rule.rewrites):
        terms += (own := list(itertools.chain(*rewrite.focus)))
        most = max(_most_like(matcher, term, rule.focus) for term in own)
        reach = [max(reach[0], most - 1), max(reach[1], most - 1)]
    keys = {item.source.key for item in rule.written() if isinstance(item.source, Bound)}
    for term in (term for term in rule.matched if term.key in keys):
        terms.append(term)
        inside = _most_like(matcher, term, rule.focus)
        for side, parts in _outwards(rule):
            places = _places(parts, term.__eq__)
            span = parts[: places[0] + 1] if places else ()
            reach[side] = max(reach[side], inside + _most_like(matcher, term, span))
    return terms, reach


def sides_of(rule: Rule, terms: Sequence[Term]) -> set[int]:
    """Where some terms stand: 0 in a left context, 1 in a right one, and 2 in the focus."""
    found = {side for side, parts in _outwards(rule) if _places(parts, terms.__contains__)}
    return found | {2} if _places(rule.focus, terms.__contains__) else found


def is_found_twice(matcher: Matcher, rule: Rule, terms: Sequence[Term]) -> bool:
    """Whether two different segments may match one of these terms, for one and the same focus. The
    rule then copies the first of them in alphabetical order."""
    for _, parts in _outwards(rule):
        for place in _places(parts, terms.__contains__)[:1]:
            found, before = parts[place], parts[:place]
            if not isinstance(found, Term):
                options = found.options if isinstance(found, Options) else ()
                if not options or any(len(option) != 1 for option in options):
                    return True
            loose = next((n for n, part in enumerate(before) if _varies(part)), len(before))
            own = (term for term in terms_in((found,)) if term in terms)
            if any(_most_like(matcher, term, before[loose:]) for term in own):
                return True
    return False


def _varies(part: object) -> bool:
    """Whether its matches differ in length."""
    if isinstance(part, Options):
        inner = (item for option in part.options for item in option)
        return len(set(map(len, part.options))) > 1 or any(map(_varies, inner))
    return isinstance(part, Many) or (isinstance(part, Term) and part.whole)
