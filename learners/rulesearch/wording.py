"""The last word on each rule: as simple as it can be put, and no wider than the data warrant."""

import itertools
import math
import operator
from collections.abc import Iterator

from ...specs import limits
from ...specs.errors import LimitError
from . import clock, costs
from .analyses import Analysis
from .classes import Class
from .drafts import Draft
from .search import Search
from .simplest import wordings

_NO_COINCIDENCE = 20
"""So many words would show a context outside a narrow class, if the rule had any."""


def rewordings(search: Search, analysis: Analysis, place: int) -> Iterator[Draft]:
    rule = analysis.rules[place]
    if not (rule.change.pairs or rule.ahead):
        without = search.spliced(analysis, place, place + 1, [])
        problem = search.proposer(without, place).problem(rule.change, rule.view)
        yield from wordings(rule, problem, search.classes, search.inventory.names)


def _simplest(search: Search, analysis: Analysis, deadline: float) -> tuple[Analysis, bool]:
    """Have z3 word each rule as simply as it can be put, for the sites that it changes."""
    for place in range(len(analysis.rules)):
        if (seconds := deadline - clock.now()) <= 0:
            return analysis, False
        try:
            with limits.using_limits(seconds=math.ceil(min(seconds, limits.in_force()["seconds"]))):
                for draft in itertools.islice(rewordings(search, analysis, place), 3):
                    if (
                        other := search.spliced(analysis, place, place + 1, [draft])
                    ).cost <= analysis.cost:
                        analysis = other
                        break
        except LimitError:
            return analysis, False
    return analysis, True


def _narrowed(search: Search, analysis: Analysis) -> Analysis:
    """The subset principle: where many words show a rule, and its context is always in a narrower
    class that is about as simple, that is no coincidence."""
    classes = search.classes
    features = sorted((Class((pair,)) for pair in classes.prices), key=classes.breadth)
    for place, rule in enumerate(analysis.rules):
        before, after = analysis.forms[place : place + 2]
        if rule.ahead or sum(map(operator.ne, before, after)) < _NO_COINCIDENCE:
            continue
        for slot, wide in rule.conditions:
            if not (slot and wide.is_bundle and len(wide.values) == 1):
                continue
            for narrow in features:
                inner, outer = classes.mask(narrow), classes.mask(wide)
                dearer = classes.cost(narrow) - classes.cost(wide)
                if (inner < outer).any() and (inner <= outer).all() and dearer < costs.RIVALRY:
                    draft = Draft.of(rule.change, rule.view, dict(rule.conditions) | {slot: narrow})
                    if search.applied(draft, before) == after:
                        rule, analysis = draft, search.spliced(analysis, place, place + 1, [draft])
                        break
    return analysis


def _focused(search: Search, analysis: Analysis) -> Analysis:
    """A rule that has only been seen to change vowels, or only consonants, says so."""
    syllabic, classes = search.inventory.syllabic, search.classes
    for place, rule in enumerate(analysis.rules):
        focus = dict(rule.conditions).get(0, Class())
        if not syllabic or rule.ahead or rule.change.length != 1 or not focus.is_bundle:
            continue
        sides = [((syllabic, value),) for value in "+-"]
        if not all((classes.mask(focus) & classes.mask(Class(side))).any() for side in sides):
            continue
        before, after = analysis.forms[place : place + 2]
        rests = (itertools.combinations(focus.values, n) for n in range(len(focus.values) + 1))
        for rest, side in itertools.product(itertools.chain(*rests), sides):
            draft = Draft.of(
                rule.change, rule.view, dict(rule.conditions) | {0: Class(side + rest)}
            )
            if all(search.applied(draft, [a]) == [b] for a, b in zip(before, after, strict=True)):
                analysis = search.spliced(analysis, place, place + 1, [draft])
                break
    return analysis


def _named(search: Search, analysis: Analysis, enough: int) -> Analysis:
    """If `enough` words show a rule, and it changes the same segment in all, it names that."""
    for place, rule in enumerate(analysis.rules):
        before, after = analysis.forms[place : place + 2]
        pairs = [pair for pair in zip(before, after, strict=True) if pair[0] != pair[1]]
        if rule.change.values and rule.change.keeps_length and len(pairs) >= enough:
            changed = {x for a, b in pairs for x, y in zip(a, b, strict=False) if x != y}
            focus = {0: Class(segments=(min(changed),))}
            draft = Draft.of(rule.change, rule.view, dict(rule.conditions) | focus)
            if len(changed) == 1 and search.applied(draft, before) == after:
                analysis = search.spliced(analysis, place, place + 1, [draft])
    return analysis


def worded(
    search: Search, analysis: Analysis, deadline: float, enough: int = _NO_COINCIDENCE
) -> tuple[Analysis, bool]:
    """The rules in their final words, and whether z3 got through all of them in time. A rule that
    changes the same segment in `enough` words, and no other, is a rule about that segment."""
    try:
        analysis, proved = _simplest(search, analysis, deadline)
    except KeyboardInterrupt:  # z3 takes a Ctrl-C for itself while it runs.
        if clock.interrupted():
            raise
        clock.interrupt()
        proved = False
    return _focused(search, _named(search, _narrowed(search, analysis), enough)), proved
