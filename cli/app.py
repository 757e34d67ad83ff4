"""The command group, and what the process does about terminals, pipes and Ctrl-C."""

import gc
import io
import logging
import os
import sys
from typing import NoReturn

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


def _prepare_streams() -> None:
    """Files and pipes get UTF-8 whatever the locale; a terminal gets escapes for what it lacks."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            encoding = stream.encoding if stream.isatty() else "utf-8"
            stream.reconfigure(encoding=encoding, errors="backslashreplace")
    handler = logging.StreamHandler(sys.stderr)
    handler.setFormatter(logging.Formatter("note: %(message)s"))
    said: set[str] = set()  # A note is worth one reading.
    handler.addFilter(
        lambda record: not (record.getMessage() in said or said.add(record.getMessage()))
    )
    log.handlers, log.propagate = [handler], False


def _run(arguments: list[str]) -> int:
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


def main(arguments: list[str] | None = None) -> NoReturn:
    _prepare_streams()
    # Machines are millions of small tuples without cycles; scanning them doubles the time.
    gc.set_threshold(200_000, 50, 1000)
    try:
        code = _run(sys.argv[1:] if arguments is None else arguments)
        if sys.stdout:
            sys.stdout.flush()
    except KeyboardInterrupt:
        click.echo("interrupted", err=True)
        code = 130
    except OSError as error:
        # Python would try to flush once more on the way out, and complain again.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if not isinstance(error, BrokenPipeError):
            click.echo(f"error: {error}", err=True)
        code = 141 if isinstance(error, BrokenPipeError) else 2
    sys.exit(code)
