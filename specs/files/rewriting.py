"""Whether a grammar's file can be written again in place, with nothing lost."""

import json
import re
import tomllib
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from ..errors import listing

_STRING_OR_COMMENT = re.compile(
    r'''"""(?:\\.|[^\\])*?"{3,5}|"(?:\\.|[^"\\])*"|'{3}.*?'{3,5}|'[^']*'|(#[^\n]*)''', re.DOTALL
)


def _comments(toml: str) -> set[str]:
    return {comment.strip() for comment in _STRING_OR_COMMENT.findall(toml) if comment}


def _lost_keys(old: Any, new: Any) -> Iterator[str]:
    if isinstance(old, dict) and isinstance(new, dict):
        for key, value in old.items():
            # A chart's file name is lost too, where the chart itself is written for it.
            if value and (key not in new or (key == "features" and value != new[key])):
                yield key
            else:
                yield from _lost_keys(value, new.get(key))
    elif isinstance(old, list) and isinstance(new, list):
        for pair in zip(old, new, strict=False):
            yield from _lost_keys(*pair)


def loss_in_rewriting(old: bytes, new: str | bytes, suffix: str) -> str | None:
    """Say what a file would lose if `new` replaced it, or return `None` if it would lose nothing.

    Only phonocert's own formats have versions to upgrade.
    """
    parse = {".toml": tomllib.loads, ".json": json.loads}.get(suffix)
    if parse and isinstance(new, str):
        with suppress(ValueError):
            text = old.decode("utf-8-sig")
            if keys := list(_lost_keys(parse(text), parse(new))):
                return f"it would lose {listing(list(map(repr, keys)))}"
            if suffix == ".toml" and _comments(text) - _comments(new):
                return "it would lose its comments"
            return None
    return "only a rule file in TOML or a saved grammar can be upgraded in place"
