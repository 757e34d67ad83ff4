"""Tables that are no file: text, rows and data frames."""

import os
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from ..errors import InputError
from .disk import PathLike

TableLike = Any
"""A path, a table as text, rows of cells or of dictionaries, or a pandas or polars frame."""
MISSING_VALUES = (
    "pandas takes words such as nan, null, NA and None for missing values; to keep them, read the "
    "file with keep_default_na=False"
)


class InMemory(str):
    """What messages call a table, which carries its `text` or its `rows`."""

    text: str | None = None
    rows: Sequence[list[Any]] = ()
    missing: frozenset[int] = frozenset()
    """The lines that have a missing value, which may have been a word."""
    has_header: bool | None = None


def is_frame(given: Any) -> bool:
    return hasattr(given, "columns") and any(hasattr(given, m) for m in ("iter_rows", "itertuples"))


def _is_series(given: Any) -> bool:
    return hasattr(given, "to_frame") and hasattr(given, "name")


def is_table(given: Any) -> bool:
    """Whether this can only be meant as a table, and not as a sequence of words or pairs."""
    return isinstance(given, str | os.PathLike | Mapping) or is_frame(given) or _is_series(given)


def _cell(value: Any) -> Any:
    if isinstance(value, str):
        return value
    if isinstance(value, Iterable):  # A word that is already cut into segments.
        return " ".join(map(str, value)) or "∅"
    return None if _is_missing(value) else value


def _is_missing(value: Any) -> bool:
    return not isinstance(value, Iterable) and str(value) in ("nan", "<NA>", "NaT")


def why_missing(path: PathLike, line: int, what: str) -> str:
    """What to say of an empty cell where a word belongs."""
    cause = f"the {what} is missing; the empty word is written ∅"
    by_pandas = isinstance(path, InMemory) and line in path.missing
    return f"{cause}. {MISSING_VALUES}" if by_pandas else cause


def _frame_rows(frame: Any) -> tuple[list[Any] | None, Iterable[Iterable[Any]]]:
    names = list(frame.columns)
    unnamed = names in (list(range(len(names))), [f"column_{n}" for n in range(len(names))])
    if hasattr(frame, "iter_rows"):
        return None if unnamed or names == [""] else names, frame.iter_rows()
    labelled = any(isinstance(label, str) for label in frame.index)
    names = [frame.index.name or "", *names] if labelled else names
    return None if unnamed else names, frame.itertuples(index=labelled, name=None)


def as_source(given: TableLike) -> PathLike:
    """A path as it is, and any other table under a name for messages."""
    if isinstance(given, os.PathLike | InMemory):
        return given
    if isinstance(given, str):
        if "\n" not in given and "\t" not in given:
            return given
        source = InMemory("the text")
        source.text = given
        return source
    given = given.to_frame() if _is_series(given) else given
    source, names = InMemory("the frame" if is_frame(given) else "the rows"), None
    if is_frame(given):
        names, rows = _frame_rows(given)
    elif isinstance(given, Mapping) and all(isinstance(value, str) for value in given.values()):
        rows = given.items()
    elif isinstance(given, Mapping) and all(isinstance(part, Mapping) for part in given.values()):
        return as_source(_records(given))
    elif isinstance(given, Mapping):
        names, rows = list(given), _columns_as_rows(list(given.values()))
    elif isinstance(given, Iterable):
        rows = [[row] if isinstance(row, str) or _is_missing(row) else row for row in given]
        if rows and all(isinstance(row, Mapping) for row in rows):
            records: list[Any] = rows
            names = list(dict.fromkeys(name for row in records for name in row))
            rows = [[row.get(name) for name in names] for row in records]
    else:
        raise InputError(f"expected a path, text, rows or a data frame, not {type(given).__name__}")
    try:
        body = list(map(list, rows))
    except TypeError as error:
        raise InputError(f"each row of a table is a sequence of cells: {error}") from error
    source.rows = [*([names] if names else []), *(list(map(_cell, row)) for row in body)]
    lines = enumerate(body, 2 if names else 1)
    source.missing = frozenset(line for line, row in lines if any(map(_is_missing, row)))
    source.has_header = True if names else None
    return source


def _records(nested: Mapping[Any, Mapping[Any, Any]]) -> list[Mapping[Any, Any]]:
    """The rows of a dictionary of dictionaries. The level with numbers for keys is the rows'."""
    inner = dict.fromkeys(key for part in nested.values() for key in part)
    if not any(isinstance(key, str) for key in inner):
        return [{name: column.get(key) for name, column in nested.items()} for key in inner]
    if not any(isinstance(key, str) for key in nested):
        return list(nested.values())
    raise InputError(
        "in a dictionary of dictionaries, either level could be the rows; give a data frame, or a "
        "list with a dictionary for each row"
    )


def _columns_as_rows(columns: list[Any]) -> list[tuple[Any, ...]]:
    try:
        if any(isinstance(column, str | Mapping) for column in columns):
            raise TypeError("it would be read by its letters or its keys")
        return list(zip(*columns, strict=True))
    except (TypeError, ValueError) as error:
        raise InputError("the columns of a table must be sequences of one length") from error
