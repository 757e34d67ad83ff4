"""Graphviz, in a process of its own.

It cannot run in two threads at once, ignores Ctrl-C, and remarks on fonts straight to the standard
error of its process.
"""

import importlib.util
from contextlib import suppress

from ...specs.errors import MissingDependencyError, UndecidedError
from .. import processes

EXTRA = "pip install 'phonocert[pictures]', or '.[pictures]' in a checkout"
_PROGRAM = """
import sys, pygraphviz
graph = pygraphviz.AGraph(string=sys.stdin.buffer.read().decode())
graph.graph_attr.update(setting.split("=") for setting in sys.argv[2:])
sys.stdout.buffer.write(graph.draw(format=sys.argv[1], prog="dot"))
"""


def require_graphviz() -> None:
    with suppress(ValueError):
        if importlib.util.find_spec("pygraphviz"):
            return
    raise MissingDependencyError(f"this needs pygraphviz: {EXTRA}")


def rendered(dot: str, kind: str, **attributes: int) -> bytes:
    """The graph in one of Graphviz's output formats, with further graph attributes."""
    require_graphviz()
    settings = (f"{name}={value}" for name, value in attributes.items())
    process = processes.start_python("-c", _PROGRAM, kind, *settings)
    try:
        output, errors = process.communicate(dot.encode())
    finally:
        processes.end(process)
    if process.returncode:
        cause = errors.decode(errors="replace").strip().rpartition("\n")[2]
        if cause.startswith(("ImportError", "ModuleNotFoundError")):
            raise MissingDependencyError(f"pygraphviz could not be loaded ({cause}): {EXTRA}")
        raise UndecidedError(f"Graphviz failed: {cause or 'its process ended abruptly'}")
    return output
