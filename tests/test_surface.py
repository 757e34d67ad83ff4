"""What the released manual shows stays: names, parameters, flags and JSON keys.

`fixtures/surface.json` lists them. Among a name's parameters, a number is a position at which the
manual passes an argument, and a string is a keyword. Add to it what a release's manual adds.

These tests also run against the wheel, so they need nothing but phonocert and pytest.
"""

import importlib
import inspect
import json
import shlex
import shutil
from pathlib import Path

import click
import pytest

from phonocert.cli.examples import EXAMPLES
from phonocert.cli.group import phonocert

ROOT = Path(__file__).parent.parent
RECORD = json.loads((ROOT / "tests" / "fixtures" / "surface.json").read_text(encoding="utf-8"))
PACKAGES = ["specs", "verify", "learners", "verify.strategies", "verify.aalpy"]
LEARNING = {
    "learn paradigms": "examples/nouns.tsv --learner paradigms --timeout 0",
    "learn phonemes": "examples/stops.txt --learner phonemes --sounds t,d",
}


def missing(recorded, found):
    """The recorded names that are gone, and those that have lost some of their parts."""
    return {
        name: [part for part in parts if part not in found.get(name, ())]
        for name, parts in recorded.items()
        if name not in found or not set(parts) <= set(found[name])
    }


def parameters(thing):
    """The keywords that a call may use, and the positions that it may fill."""
    try:
        given = [p for p in inspect.signature(thing).parameters.values() if p.name != "self"]
    except (TypeError, ValueError):
        return []
    keywords = [p.name for p in given if p.kind in (p.POSITIONAL_OR_KEYWORD, p.KEYWORD_ONLY)]
    return keywords + [n for n, p in enumerate(given) if p.kind < p.KEYWORD_ONLY]


@pytest.mark.parametrize("package", PACKAGES)
def test_names_and_parameters_stay(package):
    if package == "verify.aalpy":
        pytest.importorskip("aalpy")
    module, found = importlib.import_module(f"phonocert.{package}"), {}
    for name in module.__all__:
        found[name] = parameters(thing := getattr(module, name))
        if inspect.isclass(thing):
            for member in [*dir(thing), *getattr(thing, "__dataclass_fields__", ())]:
                found[f"{name}.{member}"] = parameters(getattr(thing, member, None))
    assert missing(RECORD[package], found) == {}


def test_flags_stay():
    context = click.Context(phonocert)
    commands = (phonocert.get_command(context, name) for name in phonocert.list_commands(context))
    flags = {c.name: [o for p in c.params for o in p.opts + p.secondary_opts] for c in commands}
    assert missing(RECORD["flags"], flags) == {}


def test_json_keys_stay(run, folder):
    shutil.copytree(ROOT / "examples", "examples")
    lines = EXAMPLES | LEARNING
    answers = {n: run(n.split()[0], *shlex.split(line), "--json").json for n, line in lines.items()}
    assert missing(RECORD["keys"], answers) == {}
