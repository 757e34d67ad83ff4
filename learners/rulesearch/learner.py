"""Learning a rule grammar from real words: search, word each rule, list exceptions."""

import math
from collections.abc import Sequence
from typing import Any

from ...specs import limits
from ...specs.errors import InputError, SampleError, counted, note
from ...specs.machines.base import M
from ...specs.progress import searching
from ...specs.rules.groups import shapes_from
from ...specs.samples import Pairs, Sample, as_sample
from ...specs.sounds.charts import Chart
from ...specs.sounds.given import ChartLike, as_chart
from ...specs.words import Pair
from ..learned import LearnedRules, SearchInterrupted
from . import clock, costs
from .analyses import Analysis
from .details import details_of, exceptions_of
from .inventory import Inventory
from .rivals import open_choices, rival_of
from .search import Search
from .variation import rates, variants_of, with_optional_rules
from .wording import worded

_LONGEST = 80
"""Longer words are no evidence in the search, whose tables grow with the square of a length."""
_SEARCH_SHARE, _WORDING_SHARE = 0.8, 0.9
"""The parts of the time limit after which the search, and then the wording, must stop."""


def check_context(context: int) -> None:
    if context < 1:
        raise InputError(f"context must be at least 1, not {context!r}")
    limits.check_k(context)


def chart_or_hayes(features: ChartLike | None) -> Chart:
    if features is None:
        note("no chart was given, so the features are those of Hayes (2009)")
    return as_chart("hayes" if features is None else features)


def cut_short(timeout: float) -> str:
    return "was interrupted" if clock.interrupted() else f"ran out of its {timeout:g} s"


def unless_interrupted(grammar: M) -> M:
    if clock.interrupted():
        raise SearchInterrupted(grammar)
    return grammar


def inventory_of(chart: Chart, pairs: Sequence[Pair], syllables: Sequence[str] | None) -> Inventory:
    inventory = Inventory(chart, pairs, None if syllables is None else shapes_from(syllables))
    if syllables is not None and not inventory.shapes:
        raise InputError("with C, V, σ or a dot among the segments, rules cannot have syllables")
    inventory.note_gaps()
    return inventory


def _with_best_shapes(search: Search, analysis: Analysis) -> tuple[Search, Analysis]:
    """The beginnings of words leave some onsets open, which the rules may settle."""
    worth_it = analysis.uses_syllables and not search.is_long
    for shapes in search.inventory.all_shapes[1:] if worth_it else ():
        inventory = search.inventory.varied(shapes=shapes)
        other = Search(inventory, search.targets, search.depth, search.trust, search.deadline)
        if (
            found := other.pruned(other.start(analysis.forms[0], analysis.rules))
        ).cost < analysis.cost:
            search, analysis = other, other.improved(found)
    return search, analysis


def rules(
    pairs: Pairs,
    features: ChartLike | None = None,
    *,
    context: int = 2,
    timeout: float = 50,
    rivals: bool = False,
    syllables: Sequence[str] | None = None,
) -> LearnedRules:
    """Learn ordered rules over the natural classes of a chart, by default Hayes's.

    A rule sees up to `context` segments on each side, and the `syllables` of these shapes. The
    grammar's `report` has "exceptions"; "details" on each rule; the wordings that the sample leaves
    "open"; "simplest", which is false if `timeout` seconds ran out; and with `rivals` a "rival",
    which is `None` if there is none.
    """
    check_context(context)
    chart = chart_or_hayes(features)
    if not (sample := as_sample(pairs, chart)):
        raise SampleError("the sample has no pairs")
    with clock.interruptible():
        return unless_interrupted(_learned(sample, chart, context, timeout, rivals, syllables))


def _learned(
    sample: Sample,
    chart: Chart,
    context: int,
    timeout: float,
    rivals: bool,
    syllables: Sequence[str] | None,
) -> LearnedRules:
    started = clock.now()
    inventory = inventory_of(chart, pairs := sorted(set(sample)), syllables)
    pairs = [pair for pair in pairs if max(map(len, pair)) <= _LONGEST] or [((), ())]
    variants = variants_of(pairs)
    if varies := len(pairs) - len(variants) > 1:
        pairs = [(word, outputs[0]) for word, outputs in variants.items()]
    inputs, targets = zip(*pairs, strict=True)
    search = Search(inventory, targets, context, 1, started + _SEARCH_SHARE * timeout)
    search.trust = costs.trust(len(inputs), search.start(inputs).exceptions)
    with searching(search.status):
        search, analysis = _with_best_shapes(search, search.learned(inputs))
        finished, search.deadline = search.in_time, math.inf
        analysis, wordings = worded(search, analysis, started + _WORDING_SHARE * timeout)
    if not (finished := finished and len(wordings) == len(analysis.rules)):
        note(f"the search {cut_short(timeout)}: its best grammar is not proved simplest")
    choices, optional = open_choices(search, analysis, wordings if finished else ()), set[int]()
    if varies and finished:
        analysis, optional = with_optional_rules(search, analysis, variants)
    grammar = search.grammar(analysis, optional)
    report: dict[str, Any] = {
        "exceptions": exceptions_of(sample, grammar),
        "simplest": finished,
        "details": details_of(search, analysis, grammar),
        "open": choices,
    }
    for place in optional:
        report["details"][place] |= rates(grammar, sample, place)
    unexplained = {entry["input"] for entry in report["exceptions"]}
    for conflict in (conflict for conflict in sample.conflicts() if conflict[0][0] in unexplained):
        note(sample.describe(conflict))
    if report["exceptions"]:
        note(f"the rules leave {counted(len(report['exceptions']), 'pair')} unexplained")
    if rivals and not clock.interrupted():
        report["rival"] = rival_of(search, analysis, wordings)
    return LearnedRules(grammar, len(sample), **report)
