"""Options that several commands share, and opening what they name."""

import os
import re
from collections.abc import Callable, Collection, Sequence
from pathlib import Path
from typing import Any, TypeVar

import click

from ..learners.registry import FROM_MORPHEMES, LEARNERS, find
from ..learners.segmental.skeletons import as_skeleton
from ..specs import (
    Chart,
    InputError,
    LexiconGrammar,
    Machine,
    RuleGrammar,
    read_chart,
    read_pairs,
)
from ..specs.files.loading import load_beside, names_machine
from ..specs.files.pairs import read_words
from ..specs.samples import Sample
from ..specs.segments import Segmenter, nfc
from ..specs.words import segments_of
from ..verify.openfst.compiling import as_machines
from ..verify.proof.domains import as_domain, word_list

F = TypeVar("F", bound=Callable[..., Any])


def typed(text: str) -> str:
    """An argument in NFC. Under an ASCII locale, its UTF-8 bytes arrive undecoded."""
    if re.search("[\udc80-\udcff]", text):
        text = os.fsencode(text).decode("utf-8", "replace")
    return nfc(text)


def segment_list(text: str) -> list[str]:
    return [segment for segment in re.split(r"[,\s]+", typed(text)) if segment]


def _columns(text: str) -> list[int]:
    if not re.fullmatch(r"\s*[0-9]+\s*,\s*[0-9]+\s*", text):
        raise click.BadParameter("give the input's and the output's column numbers, as in 2,1")
    return [int(part) for part in text.split(",")]


def _all(*options: Callable[[Any], Any]) -> Callable[[F], F]:
    def decorate(function: F) -> F:
        for option in reversed(options):
            function = option(function)
        return function

    return decorate


def output(what: str, *, required: bool = True) -> Callable[[F], F]:
    return click.option("-o", "--output", metavar="FILE", required=required, help=what)


def learner_option(default: str | None = "sosfia") -> Callable[[F], F]:
    help = f"{', '.join(LEARNERS)}, or module:function."
    return click.option("--learner", metavar="L", default=default, show_default=True, help=help)


SYMBOLS = click.option(
    "--symbols", metavar="FILE", help="Symbol table for a machine that has none."
)
DOMAIN = click.option(
    "--domain", metavar="D", help="A machine's inputs, a word list, or a pattern."
)
DIRECTION = click.option(
    "--direction", type=click.Choice(["left", "right"]), help="The edge to read from."
)
FEATURES = click.option("--features", metavar="CHART", help="A feature chart, or hayes.")
SEPARATOR = click.option(
    "--separator", metavar="MARK", help="What stands between segments, if no space."
)
CERTIFICATE = click.option(
    "--certificate", metavar="FILE", help="Save the proof of an equivalence."
)
EXPLAIN = click.option(
    "--explain", is_flag=True, help="si2dla: show each morpheme's allomorphs and why."
)
MACHINE_OUTPUT = output("Where to save it: .json, .att, .fst, or for rules .toml.")
TABLE = _all(
    click.option(
        "--columns", metavar="I,O", type=_columns, help="Input and output columns, from 1."
    ),
    SEPARATOR,
    click.option("--morphemes", is_flag=True, help="Inputs are morphemes joined by - or spaces."),
)
TABLE_KEYS = ("columns", "separator", "morphemes")
CLASS = _all(
    click.option("-k", type=int, help="Window size. By default the target's least, or 2."),
    DIRECTION,
    FEATURES,
    click.option("--tier", metavar="a,b", type=segment_list, help="The tier, for otsl."),
    DOMAIN,
)
LEARNER = _all(
    CLASS,
    click.option(
        "--fill",
        type=click.Choice(["identity"]),
        help="sosfia, fxf: go on where the sample is silent.",
    ),
    click.option(
        "--skeleton", metavar="MACHINE", help="sosfia: fill in this machine's states and arcs."
    ),
    click.option("--inner", metavar="L", help="fxf: the learner for each feature."),
    click.option("--least-k", is_flag=True, help="fxf: give each feature its own least k."),
    click.option(
        "--natural",
        metavar="a,b",
        multiple=True,
        type=segment_list,
        help="si2dla-nc: count these contexts as a natural class.",
    ),
    click.option(
        "--context", type=int, metavar="N", help="rules: segments of context on each side (2)."
    ),
    click.option(
        "--timeout",
        type=click.FloatRange(min=0),
        metavar="SECONDS",
        help="rules: time to search (120).",
    ),
    click.option(
        "--rivals", is_flag=True, help="rules: look for an equally simple, different grammar."
    ),
)


def encoding() -> str | None:
    return click.get_current_context().meta.get("encoding")


def open_machine(name: str, symbols: str | None = None, beside: Collection[str] = ()) -> Machine:
    return load_beside(name, beside, symbols, encoding())


def open_both(left: str, right: str, symbols: str | None) -> tuple[Machine, Machine]:
    return as_machines(left, right, lambda name, beside: open_machine(name, symbols, beside))


def open_chart(name: str | None) -> Chart | None:
    """A file, hayes, or the chart of a catalogue entry or a rule file."""
    if name is None or not names_machine(name):
        return None if name is None else read_chart(name, encoding=encoding())
    if (chart := open_machine(name).chart) is None:
        raise InputError(f"{name} has no feature chart")
    return chart


def open_domain(
    given: str | None,
    machines: Sequence[Machine],
    sample: Sample | None = None,
    chart: Chart | None = None,
) -> Machine | None:
    if given is None:
        return None
    if names_machine(given):
        return open_machine(given)
    known = set(segments_of(word for word, _ in sample or ())).union(
        *(machine.alphabet for machine in machines)
    )
    if os.path.exists(given) or re.fullmatch(r"\.(txt|tsv|csv|xlsx)", Path(given).suffix.lower()):
        reader = Segmenter(
            known, closed=bool(machines) and not any(m.has_wildcards for m in machines)
        )
        by_morpheme = sample.of_morphemes if sample else isinstance(machines[0], LexiconGrammar)
        return word_list(
            read_words(given, reader.morphemes if by_morpheme else reader.word, known, encoding())
        )
    with_chart = [RuleGrammar(sorted(known), [], chart=chart)] if chart else []
    return as_domain(typed(given), [*with_chart, *machines], known)


def open_pairs(
    path: str,
    arguments: dict[str, Any],
    machine: Machine | None = None,
    chart: Chart | None = None,
    *,
    learner: str | None = None,
    closed: bool = True,
) -> Sample:
    """Read DATA, taking the table's options out of `arguments`. Inputs are held to the
    machine's."""
    domain = arguments.get("domain")
    guide = machine or (open_machine(domain) if domain and names_machine(domain) else None)
    morphemes = (
        arguments.pop("morphemes") or learner in FROM_MORPHEMES or isinstance(guide, LexiconGrammar)
    )
    known = set(guide.output_alphabet if guide else ())
    if guide and not morphemes:
        known.update(guide.alphabet)
    strict = closed and machine is not None and not machine.has_wildcards
    return read_pairs(
        path,
        inventory=machine.alphabet if machine and strict else None,
        known=known,
        features=chart,
        columns=arguments.pop("columns"),
        separator=arguments.pop("separator"),
        morphemes=morphemes,
        encoding=encoding(),
    )


def learner_options(
    arguments: dict[str, Any], chart: Chart | None, domain: Machine | None
) -> dict[str, Any]:
    """The options that were given, as the learners' keywords."""
    options = {
        key: value
        for key, value in arguments.items()
        if value not in (None, ()) and value is not False
    }
    options |= {"features": chart, "domain": domain}
    if "inner" in options:
        options["learner"] = find(options.pop("inner"))
    if "skeleton" in options:
        options["skeleton"] = as_skeleton(
            open_machine(options["skeleton"]), options.get("direction", "left")
        )
    return {key: value for key, value in options.items() if value is not None}
