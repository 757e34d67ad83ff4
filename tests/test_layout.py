import ast
import graphlib
import re
import subprocess
import sys
import tomllib
from collections import Counter
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
ORDER = ["specs", "verify", "learners", "cli"]


def imports(path):
    """The top-level names that a file imports, with relative imports resolved."""
    package = path.relative_to(ROOT).parts[:-1]
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".")[0] for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = package[: len(package) - node.level + 1] if node.level else ()
            yield [*base, *(node.module or node.names[0].name).split(".")][0]


@pytest.mark.parametrize("package", ORDER)
def test_imports_run_one_way(package):
    forbidden = {*ORDER[ORDER.index(package) + 1 :], "phonocert", "pynini", "kaldifst", "z3"}
    paths = list((ROOT / package).rglob("*.py"))
    assert paths
    for path in paths:
        assert not forbidden.intersection(imports(path)), path


def test_the_wheel_lists_every_folder():
    listed = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["tool"]
    files = (f for p in ORDER for f in (ROOT / p).rglob("*") if f.suffix in (".py", ".toml"))
    folders = {".".join(["phonocert", *file.parent.relative_to(ROOT).parts]) for file in files}
    assert set(listed["setuptools"]["packages"]) == folders


def test_few_places_ask_for_the_class_of_a_grammar():
    kinds = "Machine|Transducer|Network|Acceptor|Grammar|Respelled|PatternWords"
    texts = (f.read_text(encoding="utf-8") for p in ORDER for f in (ROOT / p).rglob("*.py"))
    assert (
        sum(len(re.findall(rf"isinstance\([^\n]*, [\w |]*(?:{kinds})\b", t)) for t in texts) <= 40
    )


def test_no_two_classes_have_one_name():
    texts = (f.read_text(encoding="utf-8") for p in ORDER for f in (ROOT / p).rglob("*.py"))
    names = Counter(name for text in texts for name in re.findall(r"^class (\w+)", text, re.M))
    assert [name for name, count in names.items() if count > 1] == []


def test_the_checker_imports_only_the_standard_library():
    assert set(imports(ROOT / "verify" / "checker.py")) <= sys.stdlib_module_names


def test_help_and_specs_load_no_heavy_library():
    script = """
import sys
import tomllib
from phonocert.cli import main
from phonocert.specs import load
load("polish-raising")("tɔd")
try:
    main(["--help"])
except SystemExit:
    print(sorted({"pynini", "z3", "hypothesis", "openpyxl", "matplotlib"} & set(sys.modules)))
"""
    done = subprocess.run(
        [sys.executable, "-X", "utf8", "-"], input=script.encode(), capture_output=True, check=True
    )
    assert done.stdout.splitlines()[-1] == b"[]"


def folders_used(path):
    """The sibling folders from which a file imports when it is loaded."""
    package = path.relative_to(ROOT).parts[:-1]
    for node in ast.parse(path.read_text(encoding="utf-8")).body:
        if isinstance(node, ast.ImportFrom) and node.level:
            base = package[: len(package) - node.level + 1]
            top, folder, *_ = [*base, *(node.module or node.names[0].name).split("."), ""]
            if top == package[0] and folder != package[1] and (ROOT / top / folder).is_dir():
                yield folder


@pytest.mark.parametrize("package", ORDER)
def test_the_folders_of_a_package_import_each_other_in_no_circle(package):
    needs = {}
    for path in (ROOT / package).glob("*/**/*.py"):
        needs.setdefault(path.relative_to(ROOT).parts[1], set()).update(folders_used(path))
    assert set(graphlib.TopologicalSorter(needs).static_order()) == set(needs)
