"""Keeps the import paths of earlier releases working."""

import importlib
import sys
from collections.abc import Mapping


def keep_paths(package: str, moves: Mapping[str, str]) -> None:
    """Make each module of `moves` importable under its old name too, both relative to a package."""
    for old, new in moves.items():
        name = f"{package}.{old}"
        sys.modules[name] = module = importlib.import_module(new, package)
        parent, _, child = name.rpartition(".")
        if not hasattr(sys.modules[parent], child):
            setattr(sys.modules[parent], child, module)
