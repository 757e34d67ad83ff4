"""A program once it is read: its tests on the input, its definitions, and its outputs."""

import re
from collections.abc import Mapping
from typing import NamedTuple

from ..graphs import reachable
from .formulas import (
    Definition,
    InputTest,
    calls_of,
)

_SUFFIX = re.compile(r"((?:\\.|[^\\])+?)(?:_(o|i|[1-9]\d{0,2})|([ₒᵢ]|[₁-₉]))")
_SUBSCRIPTS = str.maketrans("ₒᵢ₁₂₃₄₅₆₇₈₉", "oi123456789")


class OutputCopy(NamedTuple):
    """The predicates that say what a position writes first, or second, and so on."""

    suffix: str
    out: str
    segments: dict[str, str]
    features: dict[str, str]
    unchanged: list[str]
    """Features of this output that the program calls but does not define. They are read from the
    input, so no output may change them."""

    @property
    def predicates(self) -> list[str]:
        """Those that are evaluated where `out` is true."""
        return [*self.segments.values(), *self.features.values()]


class Scheme(NamedTuple):
    """A program once it is read. Each name in a formula is a key of `tests` or `definitions`."""

    tests: Mapping[str, InputTest]
    definitions: Mapping[str, Definition]
    copies: tuple[OutputCopy, ...]
    reject: str | None

    @property
    def outputs(self) -> list[str]:
        return [name for copy in self.copies for name in (copy.out, *copy.predicates)]

    @property
    def needed(self) -> set[str]:
        """The definitions on which an output or `reject` depends."""
        roots = [*self.outputs, self.reject] if self.reject else self.outputs
        return set(reachable(roots, calls_of(self.definitions).__getitem__))


def split_name(name: str) -> tuple[str, str]:
    """A name as its stem, and "i", "o", the number of a later copy, or "" for no suffix."""
    if not (found := _SUFFIX.fullmatch(name)):
        return name, ""
    suffix = (found[2] or found[3]).translate(_SUBSCRIPTS)
    return found[1], "o" if suffix == "1" else suffix
