"""The public docstrings are whole, their examples run, and docs/reference.md shows them."""

import doctest
import functools
import inspect
import re
import runpy
from pathlib import Path

import hypothesis
import pytest

DOCS = Path(__file__).parent.parent / "docs"
SCRIPT = runpy.run_path(str(DOCS / "make_reference.py"))
PUBLIC = {n: x for p in SCRIPT["PACKAGES"] for n, x in SCRIPT["public_names"](p).items()}
FUNCTIONS = [name for name, thing in PUBLIC.items() if inspect.isfunction(thing)]


def entries(text, heading):
    """The names that one section of a docstring describes."""
    section = text.partition(f"\n{heading}:\n")[2].partition("\n\n")[0]
    return re.findall(r"^    (\w+):", section, re.M)


@pytest.mark.parametrize("name", PUBLIC)
def test_a_docstring_names_every_argument_or_attribute(name):
    thing = PUBLIC[name]
    text = SCRIPT["docstring"](name, thing)
    assert text
    if name in FUNCTIONS or "Args:" in text:
        assert entries(text, "Args") == list(inspect.signature(thing).parameters)
    elif fields := getattr(thing, "__dataclass_fields__", None):
        assert entries(text, "Attributes") == [field for field in fields if field[0] != "_"]


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_functions_example_runs_as_shown(name, folder):
    if "pynini" in name:
        pytest.importorskip("pynini")
    # The first example that hypothesis tries is the simplest, so there is nothing to shrink.
    unshrunk = hypothesis.settings(phases=[hypothesis.Phase.generate])
    names = PUBLIC | {"find": functools.partial(hypothesis.find, settings=unshrunk)}
    example = doctest.DocTestParser().get_doctest(PUBLIC[name].__doc__, names, name, None, 0)
    failed, attempted = doctest.DocTestRunner(verbose=False).run(example)
    assert attempted and not failed


def test_the_reference_page_is_current():
    shown = (DOCS / "reference.md").read_text(encoding="utf-8")
    assert shown == SCRIPT["page"](), "run python docs/make_reference.py"
