"""The command group."""

import logging
import sys

import click

from ..specs.errors import log
from .commands import classes, learning, machines, proving, sufficiency
from .reporting import print_json


@click.group(context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
@click.version_option(package_name="phonocert")
def phonocert() -> None:
    """Learn phonological transducers from words, and prove them right or wrong.

    A MACHINE is a catalogue name, a rule file (.toml), a saved grammar (.json), AT&T text (.att)
    or an OpenFst binary (.fst).

    Exit codes: 0 yes or done, 1 no, 2 bad input or past a limit, 3 undecided.
    """


for _module in (proving, learning, machines, classes, sufficiency):
    for _command in _module.COMMANDS:
        phonocert.add_command(_command)


def _print_notes() -> None:
    """Send notes to standard error, each once."""
    said: set[str] = set()

    def is_new(record: logging.LogRecord) -> bool:
        new = record.getMessage() not in said
        said.add(record.getMessage())
        return new

    handler = logging.StreamHandler(sys.stderr)
    handler.setFormatter(logging.Formatter("note: %(message)s"))
    handler.addFilter(is_new)
    log.handlers, log.propagate = [handler], False


def run(arguments: list[str]) -> int:
    _print_notes()
    try:
        with phonocert.make_context("phonocert", list(arguments)) as context:
            return phonocert.invoke(context) or 0
    except click.exceptions.Exit as stop:
        return stop.exit_code
    except click.ClickException as error:
        error.show()
        if "--json" in arguments:
            print_json({"error": error.format_message()})
        return 2
