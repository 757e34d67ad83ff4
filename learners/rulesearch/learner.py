"""Learning a rule grammar from real words: search, prove each rule simplest, list exceptions."""

import itertools
import math
from collections.abc import Iterator
from typing import Any

from ...specs import limits
from ...specs.errors import InputError, SampleError, counted, note, quiet
from ...specs.machines.base import M
from ...specs.progress import searching
from ...specs.rules.grammar import RuleGrammar
from ...specs.samples import Pairs, Sample, as_sample
from ...specs.sounds.charts import Chart
from ...specs.sounds.given import ChartLike, as_chart
from ...specs.words import shortlex
from ...verify.proof.equivalence import equivalent
from ..learned import LearnedRules, SearchInterrupted
from . import clock, costs
from .analyses import Analysis
from .details import details_of, exceptions_of
from .inventory import Inventory
from .search import Search
from .wording import rewordings, worded

_RIVALS = 20
"""How many equally simple wordings of each rule are tried as rivals."""
_LONGEST = 80
"""Longer words are no evidence in the search, whose tables grow with the square of a length."""
_SEARCH_SHARE, _WORDING_SHARE = 0.86, 0.92
"""The parts of the time limit after which the search, and then z3, must stop."""
_CLOSING = 3
"""Reporting on a grammar takes about this many times as long as getting ready to search."""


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


def as_grammar(search: Search, analysis: Analysis) -> RuleGrammar:
    with quiet():
        return search.inventory.grammar(rule.group(search.inventory) for rule in analysis.rules)


def rivals_of(search: Search, analysis: Analysis) -> Iterator[Analysis]:
    """As short and as good on the sample: one rule reworded, or two neighbours exchanged."""
    for place, rule in enumerate(analysis.rules):
        others = [
            (1, [d])
            for d in itertools.islice(rewordings(search, analysis, place), _RIVALS)
            if d != rule
        ]
        others += [(2, [later, rule]) for later in analysis.rules[place + 1 : place + 2]]
        for size, drafts in others:
            other = search.spliced(analysis, place, place + size, drafts)
            if (
                other.cost <= analysis.cost + costs.RIVALRY
                and other.forms[-1] == analysis.forms[-1]
            ):
                yield other


def rival_of(search: Search, analysis: Analysis, grammar: RuleGrammar) -> dict[str, Any] | None:
    """The rival that the shortest word tells apart, in the language's own segments if any does."""
    rivals = [as_grammar(search, other) for other in rivals_of(search, analysis)]
    own = RuleGrammar(search.inventory.inputs, [])
    for domain in (own, RuleGrammar(grammar.alphabet, [])):
        found = [(equivalent(grammar, r, domain=domain).counterexample, r) for r in rivals]
        if differing := [(c, r) for c, r in found if c and None not in (c.left, c.right)]:
            first, rival = min(differing, key=lambda item: shortlex(item[0].input))
            return {
                "rules": rival.rules,
                "input": first.input,
                "left": first.left,
                "right": first.right,
            }
    return None


def rules(
    pairs: Pairs,
    features: ChartLike | None = None,
    *,
    context: int = 2,
    timeout: float = 50,
    rivals: bool = False,
) -> LearnedRules:
    """Learn ordered rules over the natural classes of a chart, by default Hayes's.

    A rule sees up to `context` segments on each side. The grammar's `report` has "exceptions";
    "details" on each rule; "simplest", which is false if `timeout` seconds ran out; and with
    `rivals` a "rival", which is `None` if there is none.
    """
    check_context(context)
    chart = chart_or_hayes(features)
    if not (sample := as_sample(pairs, chart)):
        raise SampleError("the sample has no pairs")
    with clock.interruptible():
        return unless_interrupted(_learned(sample, chart, context, timeout, rivals))


def _learned(
    sample: Sample, chart: Chart, context: int, timeout: float, rivals: bool
) -> LearnedRules:
    started = clock.now()
    for conflict in sample.conflicts():
        note(sample.describe(conflict))
    inventory = Inventory(chart, distinct := sorted(set(sample)))
    inventory.note_gaps()
    distinct = [pair for pair in distinct if max(map(len, pair)) <= _LONGEST] or [((), ())]
    inputs, targets = zip(*distinct, strict=True)
    search = Search(inventory, targets, context, 1, math.inf)
    search.trust = costs.trust(len(inputs), search.start(inputs).exceptions)
    timeout, given = timeout - min(_CLOSING * (clock.now() - started), timeout / 3), timeout
    search.deadline = started + _SEARCH_SHARE * timeout
    with searching(search.status):
        analysis = search.learned(inputs)
        finished, search.deadline = search.in_time, math.inf
        analysis, proved = worded(search, analysis, started + _WORDING_SHARE * timeout)
    if not (finished and proved):
        note(f"the search {cut_short(given)}: its best grammar is not proved simplest")
    grammar = as_grammar(search, analysis)
    report: dict[str, Any] = {
        "exceptions": exceptions_of(sample, {word: grammar(word) for word, _ in sample}),
        "simplest": finished and proved,
        "details": details_of(search, analysis, grammar),
    }
    if report["exceptions"]:
        note(f"the rules leave {counted(len(report['exceptions']), 'pair')} unexplained")
    if rivals and not clock.interrupted():
        report["rival"] = rival_of(search, analysis, grammar)
    return LearnedRules(grammar, len(sample), **report)
