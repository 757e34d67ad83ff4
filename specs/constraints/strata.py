"""A ranking as text, such as "A, B >> C", and as strata of names."""

import re
from collections.abc import Collection, Iterable, Sequence
from typing import Any

from ..notation.syntax import RuleError
from ..sounds.segments import visible

Strata = tuple[tuple[str, ...], ...]
"""The names of constraints, the highest first. Within a stratum the order is open."""

_ABOVE = r">\s?>+|[≫»⪢⋙]"
_END_OF_NAME = re.compile(rf"\s*(?:,|{_ABOVE}|\}}|$)")
_SEPARATOR = re.compile(rf"\s*(\}})?\s*(?:(,)|({_ABOVE})|$)")
_SHAPE = 'a ranking is text such as "A, B >> C", or a list of strata such as [["A", "B"], ["C"]]'


def tidy_name(name: str) -> str:
    return " ".join(visible(name).split())


def _defined_at(text: str, start: int, defined: Collection[str]) -> str:
    """The longest defined name that stands here whole, or the empty string."""
    here = (name for name in defined if text.startswith(name, start))
    return max((n for n in here if _END_OF_NAME.match(text, start + len(n))), key=len, default="")


def _end_of_name(text: str, start: int, defined: Collection[str]) -> int:
    """A defined name may hold any sign. Any other ends at a separator outside its brackets."""
    if name := _defined_at(text, start, defined):
        return start + len(name)
    depth = 0
    for index in range(start, len(text)):
        if not depth and _END_OF_NAME.match(text, index):
            return index
        depth += (text[index] in "([{") - (text[index] in ")]}")
        if depth < 0:
            raise RuleError("this bracket closes nothing", text, index + 1)
    if depth:
        raise RuleError("a bracket in this name is not closed", text, start + 1)
    return len(text)


def _parsed(text: str, defined: Collection[str]) -> list[list[str]]:
    strata: list[list[str]] = [[]]
    index, in_braces = 0, False
    while True:
        index += text.startswith(" ", index)
        if text.startswith("{", index) and not (in_braces or _defined_at(text, index, defined)):
            index, in_braces = index + 1, True
            continue
        end = _end_of_name(text, index, defined)
        if end == index:
            raise RuleError("the name of a constraint is missing", text, index + 1)
        strata[-1].append(text[index:end])
        separator = _SEPARATOR.match(text, end)
        if separator is None or (separator[1] and not in_braces):
            raise RuleError("expected a comma or >> between two constraints", text, end + 1)
        closes, comma, above = separator.groups()
        in_braces = in_braces and not closes
        if in_braces and not comma:
            raise RuleError("braces hold one stratum, and these are not closed", text, end + 1)
        if not (comma or above):
            return strata
        if above:
            strata.append([])
        index = separator.end()


def read_strata(ranking: Any, defined: Collection[str] = ()) -> Strata:
    """Read text, or a list whose items are each text or the list of one stratum's names."""
    strata: list[list[str]] = []
    for item in ranking if isinstance(ranking, list | tuple) else [ranking]:
        if isinstance(item, str) and item.strip():
            try:
                strata += _parsed(tidy_name(item), defined)
            except RuleError as error:
                error.text = "ranking"  # The tidied text may be on no line of the file.
                raise
        elif isinstance(item, list | tuple) and item and all(isinstance(n, str) for n in item):
            strata.append(list(map(tidy_name, item)))
        else:
            raise RuleError(_SHAPE, "ranking")
    if not strata:
        raise RuleError(_SHAPE, "ranking")
    return tuple(map(tuple, strata))


def strata_text(strata: Iterable[Sequence[str]]) -> str:
    return " >> ".join(", ".join(stratum) for stratum in strata)
