"""What has been released stays: names, parameters, import paths, flags and JSON keys.

To record what a release adds, run this file's tests with PHONOCERT_RECORD=1.
"""

import importlib
import inspect
import json
import os
import shlex
import shutil
from pathlib import Path

import click

from phonocert.cli.examples import EXAMPLES
from phonocert.cli.group import phonocert

ROOT = Path(__file__).parent.parent
RECORD = ROOT / "tests" / "fixtures" / "surface.json"
PACKAGES = ["specs", "verify", "learners", "verify.strategies", "verify.aalpy"]
LEARNING = {
    "paradigms": "examples/nouns.tsv --learner paradigms --timeout 0",
    "phonemes": "examples/stops.txt --learner phonemes --sounds t,d",
}


def assert_kept(kind, found):
    record = json.loads(RECORD.read_text(encoding="utf-8"))
    for name, parts in record[kind].items():
        assert name in found and set(parts) <= set(found[name]), name
    if os.environ.get("PHONOCERT_RECORD"):
        lines = [
            ",\n".join(
                f"  {json.dumps(k)}: {json.dumps(sorted(v))}" for k, v in sorted(part.items())
            )
            for part in (record | {kind: found}).values()
        ]
        parts = (f' "{key}": {{\n{text}\n }}' for key, text in zip(record, lines, strict=True))
        RECORD.write_text("{\n" + ",\n".join(parts) + "\n}\n", encoding="utf-8")


def parameters(thing):
    """Each by its name, and those that a call may give in order also by their place."""
    try:
        given = inspect.signature(thing).parameters.values()
    except (TypeError, ValueError):
        return []
    named = [p for p in given if p.kind not in (p.VAR_POSITIONAL, p.VAR_KEYWORD)]
    placed = [f"{n}:{p.name}" for n, p in enumerate(named) if p.kind != p.KEYWORD_ONLY]
    return [p.name for p in named] + placed


def public_names():
    found = {}
    for package in PACKAGES:
        module = importlib.import_module(f"phonocert.{package}")
        for name in module.__all__:
            thing = getattr(module, name)
            found[f"{package}.{name}"] = parameters(thing)
            for owner in thing.__mro__ if inspect.isclass(thing) else ():
                for member in vars(owner) if owner.__module__.startswith("phonocert") else ():
                    if not member.startswith("_"):
                        found[f"{package}.{name}.{member}"] = parameters(getattr(thing, member))
    return found


def test_names_and_parameters_stay():
    assert_kept("names", public_names())


def test_flags_stay():
    context = click.Context(phonocert)
    commands = (phonocert.get_command(context, name) for name in phonocert.list_commands(context))
    flags = {c.name: [o for p in c.params for o in p.opts + p.secondary_opts] for c in commands}
    assert_kept("flags", {name: [f for f in own if f[0] == "-"] for name, own in flags.items()})


def test_json_keys_stay(run, folder):
    shutil.copytree(ROOT / "examples", "examples")
    lines = EXAMPLES | {f"learn {name}": line for name, line in LEARNING.items()}
    answers = {n: run(n.split()[0], *shlex.split(line), "--json").out for n, line in lines.items()}
    assert_kept("keys", {name: list(json.loads(text)) for name, text in answers.items()})
