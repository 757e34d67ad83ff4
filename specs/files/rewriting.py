"""Writing a grammar's file again in today's version, with nothing lost."""

import json
import os
import re
from contextlib import suppress
from pathlib import Path

from ..errors import InputError, listing, quiet
from .charts import BUILT_IN, read_chart
from .disk import PathLike, read_text
from .loading import kind_of
from .rulefile import read_rules_and_keys, read_toml
from .rulekeys import chart_data
from .rulelines import comments_by_rule, read_rule_lines
from .ruletext import as_comment, rule_file_text, updated_text

_STRING_OR_COMMENT = re.compile(
    r'''"""(?:\\.|[^\\])*?"{3,5}|"(?:\\.|[^"\\])*"|'{3}.*?'{3,5}|'[^']*'|(#[^\n]*)''', re.DOTALL
)


def _comments(toml: str) -> list[str]:
    return [comment.strip() for comment in _STRING_OR_COMMENT.findall(toml) if comment]


def _from_rule_lines(path: PathLike, text: str, encoding: str | None) -> str:
    """Plain rules as TOML, with each comment above its rule."""
    first, *lines = rule_file_text(read_rule_lines(path, text, encoding)).split("\n")
    comments = comments_by_rule(text)
    for index in reversed(range(len(comments))):
        lines[index:index] = [f"  #{as_comment(comment)}" for comment in comments[index]]
    return "\n".join([first, *lines])


def upgraded_rule_file(path: PathLike, encoding: str | None, beside: bool) -> str | None:
    """The text of a rule file in today's version, with its comments; `None` for any other file.

    Unless the new file is `beside` the old one, it holds the chart that the old one only names.
    """
    if not os.path.isfile(path) or (kind := kind_of(path, encoding)) not in ("toml", "lines"):
        return None
    if kind == "lines":
        return _from_rule_lines(path, read_text(path, encoding), encoding)
    text = read_toml(path, read_text(path, encoding))[1]
    grammar, keys = read_rules_and_keys(path, encoding, text)
    if isinstance(name := keys.get("features"), str) and name not in BUILT_IN and not beside:
        keys["features"] = chart_data(read_chart(Path(path).parent / name, encoding=encoding))
    new = updated_text(text, keys)
    try:
        with quiet():
            read_rules_and_keys(path, encoding, new)
    except InputError:  # Text with two readings keeps its meaning only in phonocert's own layout.
        new = rule_file_text(grammar)
        new += f"# {as_comment(keys['description'])}\n" if "description" in keys else ""
    kept = set(_comments(new))
    lost = [comment for comment in _comments(text) if comment not in kept]
    return "\n".join([new.removesuffix("\n"), *lost, ""]) if lost else new


def loss_in_rewriting(old: bytes, new: str | bytes | None, suffix: str) -> str | None:
    """Say what a file would lose if `new` replaced it, or return `None` for nothing."""
    text = old.decode(errors="replace").removeprefix("\ufeff")
    if suffix == ".toml" and isinstance(new, str):
        return None
    if suffix == ".json" and isinstance(new, str):
        with suppress(ValueError):
            lost = sorted(json.loads(text).keys() - json.loads(new).keys())
            return f"it would lose {listing(list(map(repr, lost)))}" if lost else None
    return "only a rule file in TOML or a saved grammar can be upgraded in place"
