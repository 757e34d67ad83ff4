"""amba and replicate."""

import textwrap
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import click

from ...learners import amba
from ...learners.sufficiency.replication import (
    EXPERIMENTS,
    WHY_THEY_DIFFER,
    Row,
    Tables,
    plot,
    replicate,
)
from ...specs import MissingDependencyError
from ...specs.errors import counted, listing, note
from ...specs.files.destinations import TABLE, write_whole, writing
from ...specs.files.tables import write_table
from ...specs.showing import text_table
from .. import inputs, opening, outputs
from ..learning import learner_options
from ..reporting import Answer, command
from ..workers import running
from .learning import store_pairs


@command("amba")
@click.argument("machine")
@inputs.learner_option()
@click.option(
    "--strategy",
    type=click.Choice(["random", "guided"]),
    default="random",
    show_default=True,
    help="Algorithm 4, or a search led by the target.",
)
@click.option(
    "--runs", type=click.IntRange(min=1), default=1, show_default=True, help="Number of searches."
)
@inputs.SEED
@inputs.JOBS
@click.option("--whole", is_flag=True, help="fxf: draw whole pairs, and not feature by feature.")
@click.option("--pool", metavar="WORDS", help="A word list to draw from.")
@click.option(
    "--max-length",
    type=click.IntRange(min=1),
    metavar="N",
    help="Draw from the words up to this length. By default 2k - 1, or more if need be.",
)
@inputs.output(TABLE, "Save the smallest sample: .tsv, .csv or .xlsx.", required=False)
@inputs.LEARNER
@inputs.MACHINE
def amba_command(
    machine: str,
    learner: str,
    strategy: str,
    runs: int,
    seed: int,
    jobs: int,
    whole: bool,
    pool: str | None,
    max_length: int | None,
    output: str | None,
    **arguments: Any,
) -> Answer:
    """Search for small samples from which a learner finds a target."""
    target = opening.open_machine(machine)
    chart = opening.open_chart(arguments["features"])
    words = None if pool is None else opening.open_list(pool, target).listed
    domain = opening.open_domain(arguments["domain"], [target], chart=chart)
    with running(min(jobs, runs), runs) as (executor, on_run):
        found = amba(
            target,
            learner,
            strategy=strategy,
            runs=runs,
            seed=seed,
            pool=words,
            max_length=max_length,
            synthesize=not whole,
            executor=executor,
            on_run=on_run,
            options=learner_options(learner, arguments, chart, domain),
        )
    drawn = "" if found.pool is None else f", out of {found.pool:,}"
    if runs == 1:
        lines = [f"A sufficient sample has {counted(found.sizes[0], 'pair')}{drawn}."]
    else:
        lines = [
            f"Sufficient samples have {found.mean:,.1f} pairs on average{drawn} (standard "
            f"deviation {found.deviation:,.1f}).",
            f"Sizes: {listing(found.sizes, 20)}",
        ]
    if found.is_least:
        lines.append("That is the least: it meets the proved lower bound.")
    elif found.lower_bound is not None:
        lines.append(f"The proved lower bound is {counted(found.lower_bound, 'pair')}.")
    if output:
        pairs = min(found.samples, key=len) or [((), ())]
        line = f"Saved {'it' if runs == 1 else 'the smallest'} in {output}."
        lines += outputs.saved(output, lambda name: store_pairs(pairs, target, name), line)
    data = {
        "sizes": found.sizes,
        "mean": found.mean,
        "deviation": found.deviation,
        "pool": found.pool,
        "lower_bound": found.lower_bound,
        "least": found.is_least,
    }
    return Answer(
        data | ({"feature_sizes": found.feature_sizes} if any(found.feature_sizes) else {}), lines
    )


def _printed(tables: Tables) -> Iterator[str]:
    for name in dict.fromkeys(row["experiment"] for row in tables.features):
        rows = [row for row in tables.features if row["experiment"] == name]
        keys = ("projected", "published_projected", "mean", "published_mean")
        yield from text_table(
            ["feature set", "projected", "published", "after AMβA", "published"],
            (
                [
                    ("" if row["chosen"] else "  or ") + " ".join(row["feature_set"]),
                    *(row[key] for key in keys),
                ]
                for row in rows
            ),
            f"{name} (Markowska and Heinz 2025, Tables {EXPERIMENTS[name].tables})",
        )
        insufficient = [
            row["feature"] for row in rows if row["chosen"] and len(row["feature_set"]) > 1
        ]
        yield f"Insufficient alone: {listing(insufficient, 99) or 'none'}\n"
    if tables.samples:
        headings = ["experiment", "learner", "pool", "ours", "SD", "published", "SD", "guided"]
        yield from text_table(
            headings,
            (list(row.values()) for row in tables.samples),
            "Sufficient samples: M for sosfia, M_F for fxf",
        )
    yield from textwrap.wrap(WHY_THEY_DIFFER, 88)


def _cells(rows: list[Row]) -> list[list[str]]:
    def cell(value: Any) -> str:
        return " ".join(value) if isinstance(value, list) else "" if value is None else str(value)

    return [list(rows[0]), *(list(map(cell, row.values())) for row in rows)]


def _store(tables: Tables, folder: Path) -> None:
    with writing(folder):
        folder.mkdir(parents=True, exist_ok=True)
    for name, rows in tables._asdict().items():
        if rows:
            write_table(folder / f"{name}.csv", _cells(rows))
    if tables.samples:
        try:
            write_whole(folder / "samples.png", plot(tables.samples))
        except MissingDependencyError as error:
            note(f"drew no plot: {error}")


@command("replicate")
@click.argument(
    "experiments", nargs=-1, type=click.Choice(list(EXPERIMENTS)), metavar="[EXPERIMENT]..."
)
@click.option(
    "--runs",
    type=click.IntRange(min=0),
    default=1,
    show_default=True,
    help="Random searches of each kind. The paper has 10; with 0, only the exact figures.",
)
@inputs.SEED
@inputs.JOBS
@click.option(
    "-o",
    "--output",
    type=outputs.Folder("features.csv", "samples.csv", "samples.png"),
    help="Also write features.csv, samples.csv and samples.png.",
)
def replicate_command(
    experiments: tuple[str, ...], runs: int, seed: int, jobs: int, output: str | None
) -> Answer:
    """Replicate Markowska and Heinz (2025), with our figures beside theirs.

    An EXPERIMENT is english, yawelmani, chukchi, polish, polish-8, polish-9 or polish-10; by
    default, all.
    """
    names = list(dict.fromkeys(experiments or EXPERIMENTS))
    with running(jobs, len(names) * 2 * (runs + 1)) as (executor, on_run):
        tables = replicate(names, runs, seed, executor, on_run)
    saved = outputs.saved(output, lambda folder: _store(tables, Path(folder))) if output else []
    return Answer({**tables._asdict(), "reason": WHY_THEY_DIFFER}, [*_printed(tables), *saved])


COMMANDS = (amba_command, replicate_command)
