"""Write docs/reference.md from the public docstrings: `python docs/make_reference.py`."""

import ast
import importlib
import inspect
import itertools
import re
import textwrap
from collections.abc import Iterator
from pathlib import Path

ROOT = Path(__file__).parent.parent
PACKAGES = ["specs", "verify", "learners", "verify.strategies", "verify.aalpy"]
CONSTANTS = {"Word": "specs/words.py", "PROCESSES": "verify/strategies/languages.py"}
INTRODUCTION = """# Reference

This page lists every public name. [Library](library.md) introduces them, and the [glossary](glossary.md) spells out
the abbreviations. The examples assume that the names are imported, and `find` is `hypothesis.find`. Any call may raise
`InputError` for an argument that it cannot use, and `LimitError` past a [limit](limits.md).

`python docs/make_reference.py` makes the page from the docstrings, so edit those."""  # noqa: E501


def public_names(package: str) -> dict[str, object]:
    module = importlib.import_module(f"phonocert.{package}")
    return {name: getattr(module, name) for name in module.__all__}


def docstring(name: str, thing: object) -> str:
    """Return a name's own docstring. That of a constant follows its assignment."""
    if name not in CONSTANTS:
        return inspect.cleandoc(thing.__doc__ or "")
    body = ast.parse((ROOT / CONSTANTS[name]).read_text(encoding="utf-8")).body
    pairs = itertools.pairwise(body)
    return next(ast.literal_eval(b.value) for a, b in pairs if re.match(name, ast.unparse(a)))


def signature(thing: object) -> str:
    """Write the parameters with their defaults, and without their types."""
    parameters = []
    for parameter in inspect.signature(thing).parameters.values():
        parameter = parameter.replace(annotation=parameter.empty)
        if inspect.isfunction(parameter.default):
            parameter = parameter.replace(default=f"<{parameter.default.__name__}>")
        elif len(repr(parameter.default)) > 40:
            parameter = parameter.replace(default="<...>")
        parameters.append(parameter)
    return re.sub(r"'<(.*?)>'", r"\1", str(inspect.Signature(parameters)))


def markdown(text: str) -> Iterator[str]:
    """Convert each paragraph or section of a docstring."""
    for paragraph in text.split("\n\n"):
        heading, _, body = paragraph.partition("\n")
        body = textwrap.dedent(body)
        if heading == "Example:":
            yield f"```pycon\n{body}\n```"
        elif heading == "Returns:":
            yield "**Returns:** " + " ".join(body.split())
        elif heading in ("Args:", "Attributes:", "Raises:"):
            items = re.sub(r"^(\w+):", r"- `\1`:", re.sub(r"\n +", " ", body), flags=re.M)
            yield f"**{heading}**\n\n{items}"
        else:
            yield paragraph


def page() -> str:
    parts = [INTRODUCTION]
    for package in PACKAGES:
        parts.append(f"## phonocert.{package}")
        for name, thing in public_names(package).items():
            text = docstring(name, thing)
            parts.append(f"### {name}")
            if "Args:" in text or inspect.isfunction(thing):
                parts.append(f"`{name}{signature(thing)}`")
            parts += markdown(text)
    return "\n\n".join(parts) + "\n"


if __name__ == "__main__":
    (ROOT / "docs" / "reference.md").write_text(page(), encoding="utf-8")
