"""Saved grammars: JSON with a format name and a version."""

import json
from typing import Any

from ..errors import InputError
from ..machines.base import Machine, with_report
from .disk import PathLike, fault, located, read_text
from .kinds import grammar_data, grammar_from

FORMAT, VERSION = "phonocert-grammar", 1


def read_json(path: PathLike, text: str | None = None) -> Any:
    try:
        return json.loads(read_text(path) if text is None else text)
    except json.JSONDecodeError as error:
        raise fault(path, error.lineno, f"not JSON at column {error.colno}: {error.msg}") from error
    except (RecursionError, ValueError) as error:
        raise InputError(f"{path}: not usable JSON: {error}") from error


def read_saved(path: PathLike, text: str) -> Machine:
    data = read_json(path, text)
    with located(path):
        if not isinstance(data, dict) or data.get("format") != FORMAT:
            raise InputError(f'this is not a saved grammar, which has "format": "{FORMAT}"')
        if data.get("version") != VERSION:
            raise InputError(
                f"it has format version {data.get('version')!r}, and this phonocert reads "
                f"version {VERSION}; upgrade phonocert"
            )
        try:
            return with_report(grammar_from(data), **data.get("report", {}))
        except KeyError as error:
            raise InputError(f"the grammar is damaged: the key {error} is missing") from error
        except (TypeError, ValueError, AttributeError, RecursionError) as error:
            raise InputError(f"the grammar is damaged: {error}") from error


def _layout(value: Any, indent: str = "") -> str:
    """JSON with one state, arc or rule to a line."""
    inner = indent + " "
    if isinstance(value, dict) and value:
        items = (f"{inner}{_layout(k)}: {_layout(v, inner)}" for k, v in value.items())
        return "{\n" + ",\n".join(items) + f"\n{indent}}}"
    if isinstance(value, list) and value and not isinstance(value[0], str | int | float):
        items = (inner + json.dumps(item, ensure_ascii=False) for item in value)
        return "[\n" + ",\n".join(items) + f"\n{indent}]"
    return json.dumps(value, ensure_ascii=False)


def saved_text(machine: Machine) -> str:
    data = {"format": FORMAT, "version": VERSION, **grammar_data(machine)}
    return _layout(data | ({"report": machine.report} if machine.report else {})) + "\n"
