"""learn and sample."""

from typing import Any

import click

from ...learners.characteristic import characteristic_sample, on_domain, options_for, sample_options
from ...learners.registry import FROM_MORPHEMES, find, learn
from ...specs import InputError, LexiconGrammar, Machine, write_pairs
from ...specs.errors import counted
from ...specs.files.loading import check_suffix
from ...specs.words import Pair
from ...verify.samples import all_pairs
from .. import inputs, opening
from ..grammars import grammar_data, grammar_lines, store
from ..learning import learner_options
from ..reporting import Answer, command


@command("learn")
@click.argument("data")
@inputs.learner_option()
@inputs.MACHINE_OUTPUT
@inputs.LEARNER
@inputs.EXPLAIN
@inputs.TABLE
def learn_command(data: str, learner: str, output: str, explain: bool, **arguments: Any) -> Answer:
    """Learn a grammar from pairs, and save it."""
    check_suffix(output)
    find(learner)
    if (
        learner in ("fxf", "ostia-d")
        and not arguments[need := "features" if learner == "fxf" else "domain"]
    ):
        raise InputError(f"the learner {learner} needs --{need}")
    chart = opening.open_chart(arguments["features"])
    sample = opening.open_pairs(data, arguments, chart=chart, morphemes=learner in FROM_MORPHEMES)
    domain = opening.open_domain(arguments["domain"], [], sample, chart)
    grammar = learn(learner, sample, **learner_options(arguments, chart, domain))
    store(grammar, output)
    return Answer(
        grammar_data(grammar),
        [*grammar_lines(grammar, len(sample), explain), f"Saved in {output}."],
    )


def store_pairs(pairs: list[Pair], machine: Machine, path: str) -> int:
    """Write pairs, without the one that goes without saying, and count them."""
    pairs = [pair for pair in pairs if any(pair)] or pairs
    write_pairs(pairs, path, morphemes=isinstance(machine, LexiconGrammar))
    return len(pairs)


@command("sample")
@click.argument("machine")
@inputs.output("Where to save the pairs: .tsv, .csv or .xlsx.")
@inputs.learner_option(None)
@click.option(
    "--max-length", type=click.IntRange(min=0), metavar="N", help="All words up to this length."
)
@inputs.CLASS
@inputs.MACHINE
def sample(
    machine: str,
    output: str,
    learner: str | None,
    max_length: int | None,
    **arguments: Any,
) -> Answer:
    """Write a learner's characteristic sample, or all words up to a length."""
    if (learner is None) == (max_length is None):
        raise click.UsageError("give either --learner or --max-length")
    target = opening.open_machine(machine)
    chart = opening.open_chart(arguments["features"])
    domain = opening.open_domain(arguments["domain"], [target], chart=chart)
    if learner is None:
        pairs = all_pairs(target if domain is None else on_domain(target, domain), max_length or 0)
    else:
        options = options_for(target, learner, learner_options(arguments, chart, domain))
        pairs = characteristic_sample(target, learner, **sample_options(options))
    size = store_pairs(pairs, target, output)
    return Answer({"size": size}, [f"Saved {counted(size, 'pair')} in {output}."])


COMMANDS = (learn_command, sample)
