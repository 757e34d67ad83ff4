"""certify. It stands apart from `proving`, whose commands start sooner without the learners."""

from typing import Any

import click

from ...learners.registry import FROM_MORPHEMES, PHONOTACTIC, find, learn, takes
from ...learners.reports import grammar_lines
from ...learners.sufficiency.characteristic import (
    characteristic_sample,
    on_domain,
    options_for,
    sample_options,
)
from ...specs.errors import note
from ...specs.files.destinations import GRAMMAR
from ...specs.machines.operations import closed
from ...specs.words import segments_of
from ...verify import MatchOracle
from ...verify.proof.acceptors import domain_for_judging
from .. import inputs, opening
from ..grammars import CUT_SHORT, grammar_data, is_unfinished, store_learned
from ..learning import check_format, learner_options
from ..reporting import Answer, command
from .experiments import conformance_answer
from .proving import comparison_answer


@command("certify", equivalent=None, counterexample=None)
@click.argument("data", required=False)
@click.option("--target", metavar="MACHINE", required=True, help="What the learner should find.")
@inputs.learner_option()
@inputs.LEARNER
@inputs.CERTIFICATE
@inputs.output(GRAMMAR, "Also save the learned grammar.", required=False)
@inputs.EXTRA_STATES
@inputs.EXPLAIN
@inputs.SECOND_TABLE
@inputs.MACHINE
def certify(
    data: str | None,
    target: str,
    learner: str,
    certificate: str | None,
    output: str | None,
    extra_states: int,
    explain: bool,
    **arguments: Any,
) -> Answer:
    """Learn a grammar, and prove it equal to a target.

    The proof covers the target's domain, or all words if the target is an acceptor. Without DATA,
    the learner's characteristic sample is drawn from the target. If the learner returns a plain
    Python function, that is tested as by `conforms`.
    """
    find(learner)
    check_format(learner, output)
    goal = whole = opening.open_machine(target)
    chart = opening.open_chart(arguments["features"])
    sample = None
    if data is not None:
        if learner in PHONOTACTIC:
            sample = opening.open_words(data, chart or goal.chart, [goal.alphabet])
        else:
            morphemes = learner in FROM_MORPHEMES
            sample = opening.open_pairs(data, arguments, goal, chart, morphemes=morphemes)
        goal = closed(goal, segments_of(word for word, _ in sample))
    domain = opening.open_domain(arguments["domain"], [goal], chart=chart)
    options = options_for(goal, learner, learner_options(learner, arguments, chart, domain))
    if sample is None:
        sample = characteristic_sample(goal, learner, **sample_options(options))
    if not takes(learner, "domain"):
        options.pop("domain", None)
    grammar = learn(learner, sample, **options)
    where, saved = store_learned(grammar, output) if output else ({}, [])
    if grammar.is_black_box:
        oracle = MatchOracle(goal, domain=domain, extra_states=extra_states)
        answer = conformance_answer(oracle.conformance(grammar))
        if certificate:
            note(f"did not write {certificate}: tests of a Python function give no certificate")
    else:
        narrowed = whole if domain is None else on_domain(closed(goal, grammar.alphabet), domain)
        within = domain_for_judging(whole, narrowed, domain)
        segments = whole.phonology if whole.reads_morphemes else None
        answer = comparison_answer(
            grammar, whole, ("learned", "target"), certificate, domain=within, segments=segments
        )
    # As `sample` counts.
    size = len(sample) if data or learner in PHONOTACTIC else sum(map(any, sample))
    if answer.code == 1 and is_unfinished(grammar):
        undecided = {**answer.data, "equivalent": None, "reason": CUT_SHORT}
        line = f"Undecided: {CUT_SHORT}. Of its best grammar so far:"
        answer = Answer(undecided, [line, *answer.lines], 3)
    lines = [*grammar_lines(grammar, size, explain), *saved, *answer.lines]
    return Answer(
        {**answer.data, "size": size, **grammar_data(grammar), **where}, lines, answer.code
    )


COMMANDS = (certify,)
