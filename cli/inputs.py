"""Options that several commands share."""

import os
import re
import sys
from collections.abc import Callable
from typing import Any, TypeVar

import click

from ..specs.files.destinations import CERTIFICATE as CERTIFICATE_FILE
from ..specs.files.destinations import GRAMMAR, FileKind
from ..specs.files.reading import FLAG_TOOLS, TOKENS
from ..specs.sounds.segments import nfc
from .outputs import Destination

F = TypeVar("F", bound=Callable[..., Any])


def as_text(argument: str) -> str:
    """Under an ASCII locale, an argument's UTF-8 bytes arrive undecoded."""
    undecoded = re.search("[\udc80-\udcff]", argument)
    return os.fsencode(argument).decode("utf-8", "replace") if undecoded else argument


def typed(text: str) -> str:
    return nfc(as_text(text))


def segment_list(text: str) -> list[str]:
    return [segment for segment in re.split(r"[,\s]+", typed(text)) if segment]


def _columns(text: str) -> list[int | str]:
    parts = [part.strip() for part in typed(text).split(",")]
    if len(parts) > 2 or not all(parts):
        raise click.BadParameter(
            "give input and output, as in 2,1 or UR,SR; or one column of words"
        )
    return [int(part) if re.fullmatch("[0-9]{1,9}", part) else part for part in parts]


def _condition(text: str) -> tuple[int | str, str]:
    column, sign, value = (part.strip() for part in typed(text).partition("="))
    if not (column and sign):
        raise click.BadParameter("write COLUMN=VALUE, as in Language_ID=North")
    return int(column) if re.fullmatch("[0-9]{1,9}", column) else column, value


def _reading(*names: str, **settings: Any) -> Callable[[F], F]:
    """An option on how files are read. It goes to `opening`, and not to the command."""

    def keep(context: click.Context, option: click.Parameter, value: Any) -> None:
        context.meta[option.name or ""] = None if value in ("", ()) else value

    return click.option(*names, expose_value=False, callback=keep, **settings)


def _all(*options: Callable[[Any], Any]) -> Callable[[F], F]:
    def decorate(function: F) -> F:
        for option in reversed(options):
            function = option(function)
        return function

    return decorate


def output(kind: FileKind, what: str, *, required: bool = True) -> Callable[[F], F]:
    return click.option("-o", "--output", type=Destination(kind), required=required, help=what)


def learner_option(default: str | None = "sosfia", multiple: bool = False) -> Callable[[F], F]:
    from ..learners.registry import LEARNERS, folder_of  # Only commands that learn load these.

    def importable(context: click.Context, option: click.Parameter, given: Any) -> Any:
        """A user's learner may import its neighbours while it runs."""
        for learner in given if multiple else [given]:
            if learner and learner not in LEARNERS:
                sys.path.insert(0, folder_of(learner))
        return given

    return click.option(
        "--learner",
        metavar="L",
        default=[default] if multiple else default,
        multiple=multiple,
        show_default=True,
        help=f"{', '.join(LEARNERS)}, or module:function.{' May be repeated.' * multiple}",
        callback=importable,
    )


MACHINE = _all(
    _reading(
        "--symbols",
        metavar="FILE",
        multiple=True,
        help="Symbol table for a machine that has none; MACHINE=FILE gives it to one only.",
    ),
    _reading("--tokens", type=click.Choice(TOKENS), help="What labels without a table are."),
    _reading("--wildcard", metavar="SYMBOL", help="The symbol that means any other."),
    _reading("--inventory", metavar="a,b", help="The segments: a list, a file, or a grammar."),
    _reading("--flags", type=click.Choice(FLAG_TOOLS), help="Whose reading of flags holds."),
    _reading("--on", type=click.Choice(["sounds"]), help="Take an analysis without its lexicon."),
)
_DOMAIN = click.option(
    "--domain", metavar="D", help="A machine's inputs, a word list, or a pattern."
)
DIRECTION = click.option(
    "--direction", type=click.Choice(["left", "right"]), help="The edge to read from."
)
FEATURES = click.option("--features", metavar="CHART", help="A feature chart, or hayes.")
SEPARATOR = _reading("--separator", metavar="MARK", help="What stands between segments.")
CERTIFICATE = click.option(
    "--certificate",
    type=Destination(CERTIFICATE_FILE),
    help="Save the proof, which `check` re-checks.",
)
SEED = click.option(
    "--seed", type=int, default=0, show_default=True, help="Seed of the random draws."
)
JOBS = click.option(
    "--jobs", type=click.IntRange(1, 256), default=1, show_default=True, help="Runs at a time."
)
EXTRA_STATES = click.option(
    "--extra-states",
    type=click.IntRange(min=0),
    default=2,
    show_default=True,
    help="For a Python function: test it for this many more states than the target has.",
)
DRAWING = _all(
    click.option("--lengths", metavar="3-8", help="Of the words: by default 1-8, or a list's own."),
    SEED,
    click.option("--test-size", type=click.IntRange(min=1), metavar="N", help="Words to hold out."),
    click.option(
        "--test-lengths", metavar="9-12", help="Hold out these lengths, and not random words."
    ),
    click.option(
        "--noise",
        type=click.FloatRange(0, 1),
        metavar="P",
        help="The probability that a training pair has one wrong segment.",
    ),
)
BREAKS = click.option("--breaks", is_flag=True, help="Put dots between the outputs' syllables.")
EXPLAIN = click.option(
    "--explain", is_flag=True, help="si2dla: show each morpheme's allomorphs and why."
)
MACHINE_OUTPUT = output(
    GRAMMAR, "Where to save it: .json, .att, .fst, .foma, .hfst, or for rules .toml."
)
TABLE = _all(
    _reading(
        "--columns", metavar="I,O", type=_columns, help="Input and output, or a word list's column."
    ),
    _reading("--header/--no-header", default=None, help="Whether the first row names the columns."),
    _reading("--header-line", type=click.IntRange(min=1), metavar="N", help="The header's line."),
    _reading("--wide/--no-wide", default=None, help="One stem a row, and one inflection a column."),
    SEPARATOR,
    _reading("--morphemes", is_flag=True, help="Inputs are morphemes joined by - or spaces."),
    _reading(
        "--where",
        metavar="COLUMN=VALUE",
        multiple=True,
        type=_condition,
        help="Take only these rows. May be repeated.",
    ),
    _reading("--skip-bad", is_flag=True, help="Go on without the rows that cannot be read."),
)
DOMAIN = _all(_DOMAIN, TABLE)
SECOND_TABLE = _all(
    _reading(
        "--domain-columns", metavar="C", type=_columns, help="Beside DATA: a domain's column."
    ),
    _reading(
        "--domain-where",
        metavar="COLUMN=VALUE",
        multiple=True,
        type=_condition,
        help="Beside DATA: a domain's rows.",
    ),
)
CLASS = _all(
    click.option("-k", type=int, help="Window size. By default the target's least, or 2."),
    DIRECTION,
    FEATURES,
    click.option(
        "--tier",
        metavar="a,b",
        multiple=True,
        type=segment_list,
        help="otsl, tsl: the tier. omtsl, imtsl: a tier; may be repeated.",
    ),
    click.option(
        "--adaptive", is_flag=True, help="fxf: find each feature's k, direction and tier."
    ),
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
        "--context",
        type=int,
        metavar="N",
        help="rules, paradigms: segments of context on each side (2).",
    ),
    click.option(
        "--syllables",
        metavar="SHAPE",
        multiple=True,
        type=typed,
        help='rules, paradigms, phonemes: a shape, such as "(C) V (C)". May be repeated.',
    ),
    click.option(
        "--timeout",
        type=click.FloatRange(min=0),
        metavar="SECONDS",
        help="rules, paradigms, phonemes: search by the clock, and not for a budget of work.",
    ),
    click.option(
        "--given", metavar="FILE", help="paradigms: keep these rules and underlying forms."
    ),
    click.option(
        "--no-new-rules", is_flag=True, help="paradigms: with --given, seek only the forms."
    ),
    click.option(
        "--rivals", is_flag=True, help="rules, paradigms: look for an equally simple grammar."
    ),
)
