"""curve and conforms."""

import re
from typing import Any

import click

from ...learners import curve
from ...learners.registry import find, takes
from ...specs import InputError
from ...specs.files.destinations import CURVES, suffix_for
from ...verify import Conformance, conforms
from ...verify.pictures.curves import require_matplotlib
from ...verify.testing.conformance import RANDOM_WORDS
from .. import inputs, opening, outputs
from ..learning import learner_options
from ..reporting import Answer, command, said
from ..workers import running
from .proving import counterexample_data


def _sizes(text: str) -> list[int]:
    if not re.fullmatch(r" *[1-9][0-9]{0,8}( *, *[1-9][0-9]{0,8})* *", text):
        raise click.BadParameter("give numbers of pairs, as in 10,100,1000")
    return list(map(int, text.split(",")))


@command("curve")
@click.argument("target")
@inputs.learner_option(multiple=True)
@click.option(
    "--sizes",
    metavar="N,N",
    type=_sizes,
    default="10,100,1000",
    show_default=True,
    help="The numbers of pairs to learn from.",
)
@click.option(
    "--runs",
    type=click.IntRange(min=1),
    default=10,
    show_default=True,
    help="Samples per size.",
)
@inputs.DRAWING
@inputs.EXTRA_STATES
@inputs.JOBS
@inputs.output(CURVES, "A plot (.pdf, .svg, .png) or a table (.csv, .tsv, .tex).", required=False)
@inputs.LEARNER
@inputs.MACHINE
def curve_command(
    target: str,
    learner: tuple[str, ...],
    sizes: list[int],
    runs: int,
    jobs: int,
    output: str | None,
    **arguments: Any,
) -> Answer:
    """Measure learners on random samples of several sizes.

    For each size it gives the shares of runs that are certified and that refuse, and the accuracy
    on held-out words (500, unless --test-size says otherwise). A learner's option goes to each
    learner that has it.
    """
    learners = list(dict.fromkeys(learner))
    for name in learners:
        find(name)
    if output and suffix_for(CURVES, output) in (".pdf", ".svg", ".png"):
        require_matplotlib()
    own = ("lengths", "seed", "test_size", "test_lengths", "noise", "extra_states")
    settings = {name: value for name in own if (value := arguments.pop(name)) is not None}
    machine = opening.open_machine(target)
    chart = opening.open_chart(arguments["features"])
    domain = opening.open_domain(arguments["domain"], [machine], chart=chart)
    with_tiers = [name for name in learners if takes(name, "tier") or takes(name, "tiers")]
    options: dict[str, Any] = {}
    for name in with_tiers or learners:
        options |= learner_options(name, arguments, chart, None)
    if not any(takes(name, "features") for name in learners):
        options.pop("features", None)  # It has served to read the domain.
    total = len(learners) * len(set(sizes)) * runs
    with running(min(jobs, total), total, isolated=True) as (executor, on_run):
        shared = {"executor": executor, "on_run": on_run, "options": options, "domain": domain}
        found = curve(machine, learners, sizes, runs=runs, **shared, **settings)
    if all(run.error and run.accuracy is None for run in found.runs):
        raise InputError(f"every run failed; in the first, {found.runs[0].error}")
    keys = ("learner", "size", "run", "error")
    failures = [{key: getattr(run, key) for key in keys} for run in found.failures]
    saved = outputs.saved(output, found.save) if output else []
    data = {"points": found.rows(), "failures": failures, "tested": found.tested}
    return Answer(data, [*str(found).splitlines(), *saved])


def conformance_answer(found: Conformance) -> Answer:
    """Tests prove no equivalence, unless they have tried every word."""
    transitions = [
        wrong._asdict() | {"example": counterexample_data(wrong.example)}
        for wrong in found.transitions
    ]
    data = {
        "conforms": bool(found),
        "equivalent": None if found and not found.exhaustive else bool(found),
        "counterexample": counterexample_data(found.counterexample),
        "proves": found.proves,
        "scope": found.scope,
        "all_sounds": found.all_sounds,
        "tests": found.tests,
        "target_states": found.states,
        "extra_states": found.extra_states,
        "direction": found.direction,
        "accuracy": [{"length": n, "accuracy": share} for n, share in found.accuracy.items()],
        "transitions": transitions,
        "notes": said(),
    }
    return Answer(data, str(found).splitlines(), 0 if found else 1)


@command("conforms", conforms=None, equivalent=None, counterexample=None)
@click.argument("model")
@click.argument("target")
@inputs.EXTRA_STATES
@click.option(
    "--words",
    type=click.IntRange(min=0),
    default=RANDOM_WORDS,
    show_default=True,
    help="Random words to try after the suite.",
)
@inputs.SEED
@inputs.DIRECTION
@inputs.DOMAIN
@inputs.MACHINE
def conforms_command(model: str, target: str, domain: str | None, **options: Any) -> Answer:
    """Test a Python function, such as a neural network, against a target.

    MODEL is module:function or path/file.py:function. It gets a tuple of segments, and returns
    segments, text or None. A pass says what it proves.
    """
    goal = opening.open_machine(target)
    within = opening.open_domain(domain, [goal])
    return conformance_answer(conforms(opening.open_model(model), goal, domain=within, **options))


COMMANDS = (curve_command, conforms_command)
