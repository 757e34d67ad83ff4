"""The command group."""

import click

from .commands import classes, learning, machines, proving, running, sufficiency
from .reporting import print_json, print_notes


@click.group(context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
@click.version_option(package_name="phonocert")
def phonocert() -> None:
    """Learn phonological transducers from words, and prove them right or wrong.

    A MACHINE is a catalogue name, a rule file (.toml), a saved grammar (.json), AT&T text, or a
    binary file of OpenFst, pynini, foma or HFST.

    Exit codes: 0 yes or done, 1 no, 2 bad input or past a limit, 3 undecided.
    """


for _module in (proving, learning, running, machines, classes, sufficiency):
    for _command in _module.COMMANDS:
        phonocert.add_command(_command)


def run(arguments: list[str]) -> int:
    print_notes()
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
