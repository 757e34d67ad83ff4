"""The examples in the README, the manual and `examples/` do what they show."""

import ast
import json
import re
import runpy
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from phonocert.cli.examples import EXAMPLES
from phonocert.specs import load
from phonocert.specs.limits import DEFAULTS

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page):
    return re.findall(r"^```(\w+)\n(.*?)^```", page.read_text(encoding="utf-8"), re.M | re.S)


@pytest.mark.parametrize("page", [p for p in PAGES if blocks(p)], ids=lambda page: page.name)
def test_a_pages_examples_run_as_shown(page, run, folder, capsys):
    shutil.copytree(ROOT / "examples", "examples")
    names = {}
    for language, text in blocks(page):
        if language == "python":
            exec(text, names)
        elif language == "toml":
            assert load(folder("shown.toml", text)).alphabet
        elif language == "console":
            commands = re.findall(r"^\$ phonocert (.*)\n((?:[^$].*\n)*)", text, re.M)
            assert commands, text
            for command, shown in commands:
                capsys.readouterr()  # What earlier blocks printed is not this command's.
                assert run("", *shlex.split(command)).out == shown


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    prose = re.sub(
        r"^```.*?^```|`[^`\n]*`", "", page.read_text(encoding="utf-8"), flags=re.M | re.S
    )
    for target in re.findall(r"\]\(([^)#]+)", prose):
        assert (page.parent / target).exists(), target


def test_the_stated_limits_are_the_real_ones():
    text = (ROOT / "docs" / "limits.md").read_text(encoding="utf-8")
    stated = re.findall(r"^\| `(\w+)` \| ([\d,]+) \|", text, re.M)
    assert {name: int(number.replace(",", "")) for name, number in stated} == DEFAULTS


@pytest.mark.parametrize("name", ["check_my_grammar.py", "active_learner.py"])
def test_the_example_scripts_run(name, capsys):
    runpy.run_path(str(ROOT / "examples" / name))
    assert "equivalen" in capsys.readouterr().out


def test_the_example_notebook_runs_and_every_cell_shows_something(monkeypatch):
    monkeypatch.chdir(ROOT / "examples")
    names, shown = {}, []
    for cell in json.loads(Path("analysis.ipynb").read_bytes())["cells"]:
        if cell["cell_type"] == "code":
            *steps, last = ast.parse("".join(cell["source"])).body
            exec(ast.unparse(steps), names)
            value = eval(ast.unparse(last), names)
            shown.append((getattr(value, "_repr_svg_", None) or value._repr_html_)())
    _, analysis, _, proved, refuted, review, picture = shown
    assert "v o z" in analysis and "Proved" in proved and "Refuted" in refuted
    assert "counterbleeding" in review and "<svg" in picture


def test_the_example_tests_pass(folder):
    example = shutil.copy(ROOT / "examples" / "test_my_learner.py", ".")
    assert subprocess.run([sys.executable, "-m", "pytest", "-q", example]).returncode == 0


def test_each_commands_help_ends_in_an_example_that_runs(run, folder):
    shutil.copytree(ROOT / "examples", "examples")
    names = re.findall(r"^  ([a-z][a-z-]+)  +[A-Z]", run("--help").out, re.M)
    assert sorted(names) == sorted(EXAMPLES)
    for name in names:
        program, *arguments = shlex.split(run(name, "--help").out.splitlines()[-1])
        assert (program, arguments[0]) == ("phonocert", name)
        assert run("", *arguments).code == (
            1 if name in ("equiv", "diff", "natural-class") else 0
        ), name
    assert Path("devoicing.dot").exists()
