"""Writing a grammar's file again in today's version, with nothing lost."""

import json
import os
import re
import tomllib
from contextlib import suppress
from pathlib import Path

from ..errors import listing
from .charts import BUILT_IN, read_chart
from .disk import PathLike, read_text
from .rulefile import read_rules_and_keys
from .rulekeys import chart_data
from .ruletext import updated_text

_STRING_OR_COMMENT = re.compile(
    r'''"""(?:\\.|[^\\])*?"{3,5}|"(?:\\.|[^"\\])*"|'{3}.*?'{3,5}|'[^']*'|(#[^\n]*)''', re.DOTALL
)


def _comments(toml: str) -> set[str]:
    return {comment.strip() for comment in _STRING_OR_COMMENT.findall(toml) if comment}


def upgraded_rule_file(path: PathLike, encoding: str | None, beside: bool) -> str | None:
    """The text of a rule file in today's version, with its comments; `None` for any other file.

    Unless the new file is `beside` the old one, it holds the chart that the old one only names.
    """
    if not os.fspath(path).lower().endswith(".toml") or not os.path.isfile(path):
        return None
    text = read_text(path, encoding)
    try:
        tomllib.loads(text)
    except ValueError:  # It has curly quotes, or one rule a line.
        return None
    keys = read_rules_and_keys(path, encoding, text)[1]
    if isinstance(name := keys.get("features"), str) and name not in BUILT_IN and not beside:
        keys["features"] = chart_data(read_chart(Path(path).parent / name, encoding=encoding))
    return updated_text(text, keys)


def loss_in_rewriting(old: bytes, new: str | bytes | None, suffix: str) -> str | None:
    """Say what a file would lose if `new` replaced it, or return `None` for nothing."""
    text = old.decode(errors="replace").removeprefix("\ufeff")
    if suffix == ".toml" and isinstance(new, str):
        return "it would lose some of its comments" if _comments(text) - _comments(new) else None
    if suffix == ".json" and isinstance(new, str):
        with suppress(ValueError):
            lost = sorted(json.loads(text).keys() - json.loads(new).keys())
            return f"it would lose {listing(list(map(repr, lost)))}" if lost else None
    return "only a rule file in TOML or a saved grammar can be upgraded in place"
