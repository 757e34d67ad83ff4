"""How many sounds a rule must remember.

Optional rules give a word many outputs. One of them must then differ from all those of the other
machine at once, so every sound that a rule holds in order to write it elsewhere counts too.
"""

import itertools
from collections.abc import Iterator, Sequence

from ..notation.holding import compared_terms, held_to_compare, most_like, positions_of
from ..notation.matching import Matcher
from ..notation.terms import Term, Terms, terms_in
from ..notation.trees import Many, Options
from .rule import Bound, Rewrite, Rule


def _windows(rule: Rule) -> Iterator[Terms]:
    """For each context, all that a match spans, with the exceptions as further options."""
    for sides in rule.contexts:
        if not rule.unless:
            yield sides[0] + rule.focus + sides[1]
        else:
            left, right = (Options(tuple(s[n] for s in (sides, *rule.unless))) for n in (0, 1))
            yield (left, *rule.focus, right)


def compared_in(matcher: Matcher, rule: Rule) -> tuple[list[Term], float]:
    """The terms that a rule compares, and how many sounds it holds for that."""
    windows = list(_windows(rule))
    terms = [term for window in windows for term in compared_terms(window)]
    return terms, sum(held_to_compare(matcher, window) for window in windows)


def _reorders(rewrite: Rewrite) -> bool:
    """Whether it writes a segment of its focus only after it has read a later one."""
    last, read = len(rewrite.focus) - 1, 0
    for index, item in enumerate(rewrite.change):
        if item.slot is not None:
            if item.slot < max(read, min(index, last)):
                return True
            read = item.slot
    return False


def _outwards(rule: Rule) -> Iterator[tuple[int, Terms]]:
    """Each side of each context, read away from the focus, after 0 for left and 1 for right."""
    for left, right in rule.contexts:
        yield from ((0, left[::-1]), (1, right))


def moved_in(matcher: Matcher, rule: Rule) -> tuple[list[Term], list[float]]:
    """The terms whose sounds a rule writes elsewhere, and how many such sounds may stand before
    and after the position where it writes."""
    terms, reach = list[Term](), [0.0, 0.0]
    for rewrite in filter(_reorders, rule.rewrites):
        terms += (own := list(itertools.chain(*rewrite.focus)))
        most = max(most_like(matcher, term, rule.focus) for term in own)
        reach = [max(reach[0], most - 1), max(reach[1], most - 1)]
    keys = {item.source.key for item in rule.written() if isinstance(item.source, Bound)}
    for term in (term for term in rule.matched if term.key in keys):
        terms.append(term)
        inside = most_like(matcher, term, rule.focus)
        for side, parts in _outwards(rule):
            indices = positions_of(parts, term.__eq__)
            span = parts[: indices[0] + 1] if indices else ()
            reach[side] = max(reach[side], inside + most_like(matcher, term, span))
    return terms, reach


def sides_of(rule: Rule, terms: Sequence[Term]) -> set[int]:
    """Where some terms stand: 0 in a left context, 1 in a right one, and 2 in the focus."""
    found = {side for side, parts in _outwards(rule) if positions_of(parts, terms.__contains__)}
    return found | {2} if positions_of(rule.focus, terms.__contains__) else found


def is_found_twice(matcher: Matcher, rule: Rule, terms: Sequence[Term]) -> bool:
    """Whether two different segments may match one of these terms, for one and the same focus. The
    rule then copies the first of them in alphabetical order."""
    for _, parts in _outwards(rule):
        for index in positions_of(parts, terms.__contains__)[:1]:
            found, before = parts[index], parts[:index]
            if not isinstance(found, Term):
                options = found.options if isinstance(found, Options) else ()
                if not options or any(len(option) != 1 for option in options):
                    return True
            loose = next((n for n, part in enumerate(before) if _varies(part)), len(before))
            own = (term for term in terms_in((found,)) if term in terms)
            if any(most_like(matcher, term, before[loose:]) for term in own):
                return True
    return False


def _varies(part: object) -> bool:
    """Whether its matches differ in length."""
    if isinstance(part, Options):
        inner = (item for option in part.options for item in option)
        return len(set(map(len, part.options))) > 1 or any(map(_varies, inner))
    return isinstance(part, Many) or (isinstance(part, Term) and part.whole)
