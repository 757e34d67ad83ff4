"""learn and sample."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import click

from ...learners.registry import FROM_MORPHEMES, LEARNERS, PHONOTACTIC, find, learn
from ...learners.reports import SearchInterrupted, grammar_lines
from ...learners.sufficiency.characteristic import (
    characteristic_sample,
    on_domain,
    options_for,
    sample_options,
)
from ...learners.sufficiency.sampling import random_sample
from ...specs import InputError, Machine, SampleError, read_chart, write_pairs
from ...specs.errors import counted
from ...specs.files.destinations import GRAMMAR, TABLE
from ...specs.files.layout import NoPairsError
from ...specs.files.pairs import ParadigmsError
from ...specs.samples import Sample
from ...specs.words import Pair, segments_of
from ...verify.covering import all_pairs
from ...verify.testing.blackbox import on_words
from .. import inputs, opening, outputs
from ..grammars import CUT_SHORT, grammar_data, is_unfinished, store_learned
from ..learning import SEARCHES, check_format, learner_options
from ..reporting import Answer, command

_DRAWING = ("lengths", "seed", "test_size", "test_lengths", "noise")
_ONLY_FOR = {
    "sounds": ("phonemes",),
    "rivals": ("rules", "paradigms"),
    "syllables": SEARCHES,
    "given": ("paradigms",),
    "no_new_rules": ("paradigms",),
}


def _held_out(grammar: Machine, test: Sample) -> Answer:
    """With optional rules, a word is right if it is among the outputs."""
    grammar = on_words(grammar, dict(test), segments_of(output for _, output in test))
    right = sum(any(test.agrees(o, output) for o in grammar.all_outputs(w)) for w, output in test)
    copied = sum(test.agrees(tuple(s for s in word if s != "+"), output) for word, output in test)
    total = max(len(test), 1)
    line = (
        f"On {test.source}: {right:,} of {counted(len(test), 'pair')} right ({right / total:.1%}); "
        f"copying the input gets {copied / total:.1%}."
    )
    scores = {"correct": right, "total": len(test), "accuracy": right / total}
    return Answer({"test": scores | {"copying": copied / total}}, [line])


@contextmanager
def _naming_other_learners() -> Iterator[None]:
    try:
        yield
    except NoPairsError as error:
        hint = "For a list of words, use --learner phonemes, or sl for its phonotactics"
        raise InputError(f"{error}. {hint}") from error
    except ParadigmsError as error:
        raise InputError(
            f"{error}. To find its underlying forms, use --learner paradigms"
        ) from error


def _learned(learner: str, sample: Sample, options: dict[str, Any]) -> Machine:
    try:
        return learn(learner, sample, **options)
    except SampleError as error:
        if learner in LEARNERS and learner not in (*SEARCHES, *PHONOTACTIC):
            other = "paradigms" if learner in FROM_MORPHEMES or sample.inflected else "rules"
            hint = f"For real words, with gaps and noise, try --learner {other}."
            raise SampleError(f"{error}\n{hint}", error.words) from error
        raise


@command("learn")
@click.argument("data")
@inputs.learner_option()
@inputs.output(
    GRAMMAR, "Where to save it: .json, .att, .fst, .foma, .hfst, or .toml.", required=False
)
@inputs.LEARNER
@click.option(
    "--sounds",
    metavar="l,r",
    multiple=True,
    type=inputs.segment_list,
    help="phonemes: sounds that may be one phoneme. May be repeated.",
)
@click.option("--test", metavar="DATA", help="Score the grammar on other pairs, beside copying.")
@inputs.EXPLAIN
@inputs.SECOND_TABLE
@inputs.MACHINE
def learn_command(
    data: str, learner: str, output: str | None, test: str | None, explain: bool, **arguments: Any
) -> Answer:
    """Learn a grammar from pairs, a paradigm table or a word list."""
    check_format(learner, output)
    find(learner)
    if (
        learner in ("fxf", "ostia-d")
        and not arguments[need := "features" if learner == "fxf" else "domain"]
    ):
        raise InputError(f"the learner {learner} needs --{need}")
    for option, learners in _ONLY_FOR.items():
        if arguments[option] and learner in LEARNERS and learner not in learners:
            flag, others = option.replace("_", "-"), " or ".join(learners)
            raise InputError(f"--{flag} is not for {learner}; add --learner {others}")
    chart, morphemes = opening.open_chart(arguments["features"]), learner in FROM_MORPHEMES
    given = opening.open_aside(arguments["given"]) if arguments["given"] else None
    arguments["given"], chart = given, chart or (given and given.chart)
    guide = chart or (read_chart("hayes") if learner in ("rules", "paradigms") else None)
    if learner in ("phonemes", *PHONOTACTIC):
        sample = opening.open_words(data, chart, arguments["sounds"] or arguments["tier"])
    else:
        with _naming_other_learners():
            sample = opening.open_pairs(data, arguments, chart=guide, morphemes=morphemes)
    # Read first, so that a fault in the file does not show only after the search.
    if test and learner in PHONOTACTIC:
        raise InputError("--test takes pairs; to try bans on words, save them with -o for `score`")
    held_out = test and opening.open_pairs(test, arguments, chart=guide, morphemes=morphemes)
    domain = opening.open_domain(arguments["domain"], [], sample, chart)
    try:
        grammar, code = (
            _learned(learner, sample, learner_options(learner, arguments, chart, domain)),
            0,
        )
    except SearchInterrupted as interruption:
        grammar, code = interruption.grammar, 130
    found, lines = grammar_data(grammar), grammar_lines(grammar, len(sample), explain)
    if test and isinstance(held_out, Sample):
        if grammar.reads_morphemes:
            held_out = opening.open_pairs(test, arguments, grammar, chart, closed=False)
        scored = _held_out(grammar, held_out)
        found, lines = found | dict(scored.data), [*lines, *scored.lines]
    if output:
        where, said = store_learned(grammar, output)
        found, lines = found | where, lines + said
    if grammar.report.get("contrast") or grammar.report.get("impossible"):
        return Answer(found, lines, code or 1)
    if is_unfinished(grammar):
        return Answer(found | {"reason": CUT_SHORT}, lines, code or 3)
    return Answer(found, lines, code)


def store_pairs(pairs: list[Pair], machine: Machine, path: str, whole: bool = False) -> int:
    """Write pairs and count them. Unless `whole`, the one that goes without saying is left out."""
    pairs = [pair for pair in pairs if whole or any(pair)] or pairs
    write_pairs(pairs, path, morphemes=machine.reads_morphemes)
    return len(pairs)


@command("sample")
@click.argument("machine")
@inputs.output(TABLE, "Where to save the pairs: .tsv, .csv or .xlsx.")
@inputs.learner_option(None)
@click.option(
    "--max-length", type=click.IntRange(min=0), metavar="N", help="All words up to this length."
)
@click.option(
    "--random", "count", type=click.IntRange(min=1), metavar="N", help="So many random words."
)
@inputs.DRAWING
@click.option(
    "--test",
    type=outputs.Destination(TABLE),
    help="Where to save held-out pairs: a quarter as many more, unless --test-size says.",
)
@inputs.CLASS
@inputs.MACHINE
def sample(
    machine: str,
    output: str,
    learner: str | None,
    max_length: int | None,
    count: int | None,
    test: str | None,
    **arguments: Any,
) -> Answer:
    """Write a learner's characteristic sample, all words up to a length, or random words.

    Random words are distinct. They are uniform within each length, or drawn from a --domain that
    is a word list.
    """
    if [learner, max_length, count].count(None) != 2:
        raise click.UsageError("give either --learner or --max-length or --random")
    drawing = {name: value for name in _DRAWING if (value := arguments.pop(name)) is not None}
    if count is None and (test or drawing != {"seed": 0}):
        flag = next((name for name in drawing if name != "seed"), "test" if test else "seed")
        raise click.UsageError(f"--{flag.replace('_', '-')} is for --random")
    if not test and drawing.keys() & {"test_size", "test_lengths"}:
        raise click.UsageError("give --test FILE for the words that are held out")
    target = opening.open_machine(machine)
    chart = opening.open_chart(arguments["features"])
    domain = opening.open_domain(arguments["domain"], [target], chart=chart)
    held_out = []
    if count is not None:
        drawing.setdefault("test_size", max(1, count // 4) if test else 0)
        split = random_sample(target, count, domain=domain, **drawing)
        pairs, held_out = split.train, split.test
    elif learner is None:
        pairs = all_pairs(target if domain is None else on_domain(target, domain), max_length or 0)
    else:
        options = options_for(target, learner, learner_options(learner, arguments, chart, domain))
        pairs = characteristic_sample(target, learner, **sample_options(options))
    size = store_pairs(pairs, target, output, count is not None or learner in PHONOTACTIC)
    lines = outputs.announcement(output, f"Saved {counted(size, 'pair')} in {output}.")
    if not test:
        return Answer({"size": size}, lines)
    line = f"Saved {counted(len(held_out), 'held-out pair')} in {test}."
    lines += outputs.saved(test, lambda name: store_pairs(held_out, target, name, True), line)
    return Answer({"size": size, "test_size": len(held_out)}, lines)


COMMANDS = (learn_command, sample)
