"""Learning a rule grammar from real words: search, prove each rule simplest, list exceptions."""

import itertools
import math
import time
from collections.abc import Iterator
from typing import Any

from ...specs import limits
from ...specs.errors import InputError, LimitError, SampleError, counted, note
from ...specs.files.charts import read_chart
from ...specs.machines.base import with_report
from ...specs.rules.grammar import RuleGrammar
from ...specs.samples import Pairs, Sample, as_sample
from ...specs.sounds.charts import ChartLike, optional_chart
from ...specs.words import distance, segments_of, shortlex
from ...verify.proof.equivalence import equivalent
from .building import Builder
from .coverage import covering_chart
from .ordering import Ordering, Plan, Stage, replaced, rules_of
from .proposals import Prices, Proposer
from .simplest import simplest_conditions

_RIVALS = 20
"""How many equally simple wordings of each rule are tried as rivals."""


def _polished(
    ordering: Ordering, stage: Stage, builder: Builder, deadline: float
) -> tuple[Stage, bool]:
    """Have z3 reword each rule as simply as it can be put, for the sites that it changes."""
    for rule in rules_of(stage.plan):
        if (seconds := deadline - time.monotonic()) <= 0:
            return stage, False
        try:
            with limits.using_limits(seconds=math.ceil(min(seconds, limits.in_force()["seconds"]))):
                wordings = simplest_conditions(rule.problem, builder.stuck(rule))
                for conditions in itertools.islice(wordings, 5):
                    better = ordering.run(
                        replaced(stage.plan, rule, rule._replace(conditions=conditions))
                    )
                    if better is not None and better.errors <= stage.errors:
                        stage = better
                        break
        except LimitError:
            return stage, False
    return ordering.trimmed(stage), True


def _alternatives(plan: Plan) -> Iterator[Plan]:
    """Plans of the same cost: one rule reworded by z3, or two neighbouring steps exchanged."""
    for rule in rules_of(plan):
        for conditions in itertools.islice(simplest_conditions(rule.problem), _RIVALS):
            other = rule._replace(conditions=conditions)
            if other.cost <= rule.cost and other.entry() != rule.entry():
                yield replaced(plan, rule, other)
    for n in range(len(plan) - 1):
        yield (*plan[:n], plan[n + 1], plan[n], *plan[n + 2 :])


def _rival(
    ordering: Ordering, stage: Stage, grammar: RuleGrammar, builder: Builder
) -> dict[str, Any] | None:
    """The equally simple grammar, just as good on the sample, that the shortest word tells
    apart."""
    found = []
    for plan in _alternatives(stage.plan):
        other = ordering.run(plan)
        if other is not None and other.forms == stage.forms:
            rival = builder.build(plan)
            both = RuleGrammar(sorted(set(grammar.alphabet) & set(rival.alphabet)), [])
            if difference := equivalent(grammar, rival, domain=both).counterexample:
                found.append((difference, rival))
    if not found:
        return None
    difference, rival = min(found, key=lambda item: shortlex(item[0].input))
    return {
        "rules": rival.rules,
        "input": difference.input,
        "left": difference.left,
        "right": difference.right,
    }


def _exceptions(grammar: RuleGrammar, sample: Sample) -> list[dict[str, Any]]:
    clashing = {pair: conflict for conflict in sample.conflicts() for pair in conflict}
    return [
        {
            "input": pair[0],
            "output": pair[1],
            "predicted": predicted,
            "lines": sample.lines(pair),
            "conflicting_lines": [
                n for other in clashing.get(pair, ()) if other != pair for n in sample.lines(other)
            ],
        }
        for pair in dict.fromkeys(sample)
        if (predicted := grammar(pair[0])) != pair[1]
    ]


def rules(
    pairs: Pairs,
    features: ChartLike | None = None,
    *,
    context: int = 2,
    timeout: float = 120,
    rivals: bool = False,
) -> RuleGrammar:
    """Learn ordered rules over the natural classes of a chart, by default Hayes's.

    A rule sees up to `context` segments on each side. The grammar's `report` has "exceptions";
    "simplest", which is false if `timeout` seconds ran out; and with `rivals` a "rival", which
    is `None` if there is none.
    """
    features = optional_chart(features)
    if context < 1:
        raise InputError(f"context must be at least 1, not {context!r}")
    limits.check_k(context)
    deadline = time.monotonic() + timeout
    sample = as_sample(pairs)
    if not sample:
        raise SampleError("the sample has no pairs")
    for conflict in sample.conflicts():
        note(sample.describe(conflict))
    if features is None:
        note("no chart was given, so the features are those of Hayes (2009)")
    distinct = sorted(set(sample))
    segments = segments_of(word for pair in distinct for word in pair)
    chart, own = covering_chart(features or read_chart("hayes"), segments)
    prices = Prices.for_sample(sum(itertools.starmap(distance, distinct)))
    ordering = Ordering(
        distinct, Proposer(chart, (*chart.segments, *segments), context, prices, deadline)
    )
    builder = Builder(chart, sample, own)
    stage, finished = ordering.search()
    stage, proved = _polished(ordering, stage, builder, deadline)
    if not (finished and proved):
        note(
            f"the search ran out of its {timeout:g} s: this is its best grammar, not proved "
            "simplest"
        )
    grammar = builder.build(stage.plan, explain=True)
    report: dict[str, Any] = {
        "exceptions": _exceptions(grammar, sample),
        "simplest": finished and proved,
    }
    if report["exceptions"]:
        note(f"the rules leave {counted(len(report['exceptions']), 'pair')} unexplained")
    if rivals:
        report["rival"] = _rival(ordering, stage, grammar, builder)
    return with_report(grammar, **report)
