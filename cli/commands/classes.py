"""classify, phonotactics, tier and natural-class."""

from dataclasses import asdict
from typing import Any

import click

from ...specs import InputError
from ...specs.errors import listing
from ...specs.files.destinations import GRAMMAR
from ...specs.files.loading import names_machine
from ...specs.words import Direction
from ...verify import NaturalClass, classify, natural_class, natural_cover, phonotactics, tiers
from ...verify.classes.locality import Side
from ...verify.queries.natural import chart_and_members, closure
from ...verify.questions.classify import CLASSES
from .. import inputs, opening, outputs
from ..grammars import store
from ..reporting import Answer, command


@command("classify")
@click.argument("machine")
@click.option(
    "--max-k", type=int, default=3, show_default=True, help="The largest k to try on tiers."
)
@click.option(
    "--of", type=click.Choice(["inputs", "outputs"]), help="Classify this set of words instead."
)
@inputs.MACHINE
def classify_command(machine: str, max_k: int, of: Any) -> Answer:
    """Decide a machine's classes, with a witness for each "no"."""
    found = classify(opening.open_machine(machine), max_k=max_k, of=of)
    edges = {"left": found.left, "right": found.right}
    data: dict[str, Any] = {"functional": found.functional, "max_k": max_k}
    names = ("subsequential", *CLASSES)
    for edge, classes in edges.items():
        data[edge] = {name: getattr(classes, name) for name in names}
    data["verdicts"] = {edge: {n: c.verdict(n) for n in names} for edge, c in edges.items()}
    data["finished"] = found.finished
    for key in ("tiers", "together", "undecided"):
        data[key] = {edge: getattr(classes, key) for edge, classes in edges.items()}
    data["witnesses"] = {
        edge: {name: asdict(w) for name, w in c.witnesses.items()} for edge, c in edges.items()
    }
    if found.language:
        data["language"] = found.language.data()
    if found.witness is not None:
        data["witnesses"]["functional"] = asdict(found.witness)
    return Answer(data, str(found).splitlines())


@command("tier", tiers=[], together=None)
@click.argument("source", metavar="MACHINE|DATA")
@click.option("-k", type=int, default=2, show_default=True, help="Window size on the tier.")
@click.option(
    "--side", type=click.Choice(["input", "output"]), required=True, help="Where the tier is."
)
@inputs.DIRECTION
@inputs.FEATURES
@click.option("--natural", is_flag=True, help="Only tiers that are natural classes.")
@click.option("--several", is_flag=True, help="The fewest tiers that suffice together.")
@click.option(
    "--tier",
    "given",
    metavar="a,b",
    multiple=True,
    type=inputs.segment_list,
    help="Test just this tier; if repeated, these together.",
)
@inputs.TABLE
@inputs.MACHINE
def tier(
    source: str,
    k: int,
    side: Side,
    direction: Direction | None,
    features: str | None,
    natural: bool,
    several: bool,
    given: tuple[list[str], ...],
    **arguments: Any,
) -> Answer:
    """Find the tiers on which a machine or a sample is k-local."""
    chart = opening.open_chart(features)
    machine = opening.open_machine(source) if names_machine(source) else None
    evidence = machine or opening.open_pairs(source, arguments, chart=chart)
    opening.refuse_table_options()
    chart = chart or (machine and machine.chart)
    if natural and chart is None:
        raise InputError("--natural needs a chart; give --features")
    several = several or len(given) > 1
    found = tiers(
        evidence,
        k,
        side=side,
        direction=direction,
        features=chart if several or natural else None,
        natural=natural,
        tier=given[0] if given and not several else None,
        several=several,
        together=given if given and several else None,
    )
    data = {
        "tiers": found.tiers,
        "together": found.together,
        "conflicts": list(map(asdict, found.conflicts)),
        "scope": found.scope,
    }
    return Answer(data, str(found).splitlines(), 0 if found else 1)


def _bundle(found: NaturalClass) -> str:
    return f"[{' '.join(found.specification or ())}]"


@command("natural-class")
@click.argument("chart")
@click.argument("segments", nargs=-1, required=True, metavar="SEGMENT...")
@click.option("--all", "every", is_flag=True, help="Every shortest specification.")
@click.option("--union", is_flag=True, help="The fewest natural classes whose union is the set.")
def natural_class_command(
    chart: str, segments: tuple[str, ...], every: bool, union: bool
) -> Answer:
    """Decide whether segments are a natural class of a chart, or of a rule file's inventory."""
    table = opening.open_chart(chart, inventory=True)
    assert table is not None
    members = [
        s
        for given in map(inputs.typed, segments)
        for s in ([given] if given in table else inputs.segment_list(given))
    ]
    table, members = chart_and_members(table, members)
    found = natural_class(table, members, every=every)
    data: dict[str, Any] = {
        "natural": found.natural,
        "specification": found.specification,
        "intruders": found.intruders,
    }
    lines = str(found).splitlines()
    if every:
        data["specifications"] = found.specifications
    if union:
        cover = natural_cover(table, members)
        data["union"] = cover and [
            {"segments": c.segments, "specification": c.specification} for c in cover
        ]
        if cover is None:
            bound = [s for s in found.segments if not closure(table, [s]) <= set(found.segments)]
            lines.append(
                f"Nor is it a union of natural classes: none parts {listing(bound)} from every "
                "other segment."
            )
        elif not found:
            lines += [
                f"It is the union of {len(cover)} classes:",
                *(f"  {_bundle(c)}  {listing(c.segments, 40)}" for c in cover),
            ]
    return Answer(data, lines, 0 if found else 1)


@command("phonotactics", constraints=None, complete=None)
@click.argument("machine")
@inputs.output(GRAMMAR, "Save the bans: .toml, .json, .att, .fst, .foma or .hfst.", required=False)
@inputs.DOMAIN
@inputs.FEATURES
@inputs.MACHINE
def phonotactics_command(
    machine: str, output: str | None, domain: str | None, features: str | None
) -> Answer:
    """Describe a grammar's surface forms by bans; exit 1 if they fall short."""
    grammar, chart = opening.open_machine(machine), opening.open_chart(features)
    found = phonotactics(grammar, domain=opening.open_domain(domain, [grammar]), features=chart)
    lines = str(found).splitlines()
    if output:
        lines += outputs.saved(output, lambda name: store(found.grammar, name))
    data = {"constraints": [ban.data() for ban in found.constraints], "complete": found.complete}
    data |= {"word": found.gap, "impossible": found.is_impossible, "scope": found.scope}
    return Answer(data, lines, 0 if found else 1)


COMMANDS = (classify_command, phonotactics_command, tier, natural_class_command)
