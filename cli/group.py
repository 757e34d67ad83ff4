"""The command group. A command's module is loaded only when that command is wanted."""

import importlib

import click

from .examples import EXAMPLES
from .reporting import print_json, print_notes

TASKS = {
    "Learn a grammar": {"learning": "learn sample"},
    "Run an experiment": {"experiments": "curve conforms", "sufficiency": "amba replicate"},
    "Run a grammar": {"applying": "apply", "running": "derive score changes"},
    "Prove things about it": {
        "questions": "prove review invert",
        "certifying": "certify",
        "proving": "equiv diff check",
    },
    "Rank constraints": {"optimality": "rank typology"},
    "Find its class": {"classes": "classify phonotactics tier natural-class"},
    "Teach with it": {"teaching": "grade export features"},
    "Convert and draw it": {"machines": "convert compose draw catalogue"},
}
"""For each task, the modules under `commands` with the commands that they hold."""
_MODULES = {
    name: module
    for modules in TASKS.values()
    for module, names in modules.items()
    for name in names.split()
}


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_MODULES)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in _MODULES:
            return None
        module = importlib.import_module(f".commands.{_MODULES[cmd_name]}", __package__)
        command = next(command for command in module.COMMANDS if command.name == cmd_name)
        command.epilog = f"\b\nExample:\n  phonocert {cmd_name} {EXAMPLES[cmd_name]}".rstrip()
        return command

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        size = max(map(len, _MODULES))
        for task, modules in TASKS.items():
            commands = (self.get_command(ctx, n) for n in " ".join(modules.values()).split())
            with formatter.section(task):
                formatter.write_dl(
                    [(f"{c.name:{size}}", c.get_short_help_str(80)) for c in commands if c]
                )


@click.group(
    cls=_Commands,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(package_name="phonocert")
def phonocert() -> None:
    """Learn phonological grammars from words, and prove them right or wrong.

    A MACHINE is a catalogue name, a rule file (.toml), a saved grammar (.json), AT&T text, or a
    binary file of OpenFst, pynini, foma or HFST. `phonocert COMMAND --help` shows an example.

    Exit codes: 0 yes or done, 1 no, 2 bad input or past a limit, 3 undecided.
    """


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
