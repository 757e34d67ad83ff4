"""Telling what kind of grammar a file holds, and what to do with those that are not read."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import Literal, NamedTuple

from ..errors import InputError
from .archives import MAGICS, unpacked
from .disk import PathLike, decode_grammar, located, read_bytes
from .rulelines import has_rule_lines

Kind = Literal["binary", "att", "saved", "toml", "lines"]

_UNKNOWN = (
    "this is no rule file, saved grammar or AT&T text, and no binary of OpenFst, foma or HFST, "
    "or else it is damaged"
)
_SOURCES = (
    (
        r"^\s*(read )?(regex|define|def)\s",
        'a foma script; compile it first, with foma -l {} -e "save stack machine.bin" -s',
    ),
    (
        r"^\s*Alphabet\b(?s:.*)^\s*Rules\b",
        "twolc source; compile it first, with hfst-twolc {} -o machine.hfst",
    ),
    (
        r"^\s*(LEXICON\s+\S|Multichar_Symbols\b)",
        "lexc source; compile it first, with hfst-lexc {} -o machine.hfst",
    ),
    (
        r"<dictionary[\s>]",
        "an lttoolbox dictionary; compile and print it first, with lt-comp lr {} machine.bin and "
        "lt-print machine.bin > machine.att",
    ),
)
"""Other tools' source files, each with what it is."""


class Content(NamedTuple):
    kind: Kind
    data: bytes
    text: str = ""


def _text_kind(path: PathLike, suffix: str, text: str) -> Kind:
    is_keyed = re.search(r"^\s*(\[\w+\]\s*$|[\w\"]+\s*=(?!>))", text, re.MULTILINE)
    if suffix == ".toml":
        return "toml" if is_keyed or not has_rule_lines(text) else "lines"
    # A rule may begin with a set, as in {b, d} -> …
    if suffix != ".att" and (suffix == ".json" or re.match(r'\s*\{\s*(["}]|$)', text)):
        return "saved"
    if suffix == ".att" or re.match(r"\s*[0-9]+(\s+[0-9]|\s*$|\s+Infinity)", text):
        return "att"
    if re.search(r"^\s*(rules|bans|ranking|program)\s*=", text, re.MULTILINE):
        return "toml"
    for pattern, what in _SOURCES:
        if re.search(pattern, text, re.MULTILINE):
            raise InputError(f"{path}: this is {what.format(path)}")
    if has_rule_lines(text):
        return "lines"
    raise InputError(f"{path}: {_UNKNOWN}")


def content_of(
    path: PathLike, encoding: str | None, restate: Callable[[str], str] = str
) -> Content:
    """`restate` may change a text before its kind is told."""
    data, suffix = read_bytes(path), Path(path).suffix.lower()
    with located(path):
        data = unpacked(data)
    if data.startswith(MAGICS[1:]):
        return Content("binary", data)
    if data.startswith(b"LTTB"):
        advice = f"print it first, with lt-print {path} > machine.att"
        raise InputError(f"{path}: this is lttoolbox's binary; {advice}")
    if not data.strip() or any(magic.startswith(data) for magic in MAGICS):
        raise InputError(f"{path}: the file is {'cut short' if data.strip() else 'empty'}")
    try:
        text = restate(decode_grammar(data, path, encoding))
    except InputError as error:
        if suffix in (".toml", ".json", ".att", ".txt"):
            raise
        advice = "If it is text that is not Unicode, name its encoding with --encoding"
        raise InputError(f"{path}: {_UNKNOWN}. {advice}") from error
    return Content(_text_kind(path, suffix, text), data, text)
