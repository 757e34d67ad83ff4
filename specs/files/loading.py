"""Opening machines by name or content, saving them by suffix, and the catalogue of targets."""

import os
import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from ..errors import InputError
from ..machines import base
from ..machines.base import Machine, opened
from ..machines.graph import unfolded
from ..machines.network import Network
from ..machines.transducer import Transducer
from ..sounds.charts import Chart
from ..sounds.given import openers
from ..sounds.segments import nfc
from .archives import MAGICS, read_binary, unpacked, write_hfst
from .att import att_text, read_att
from .binary import write_binary
from .charts import read_chart
from .destinations import GRAMMAR, suffix_for, write_whole
from .disk import PathLike, check_encoding, decode_grammar, located, read_bytes
from .foma import write_foma
from .reading import Reading
from .rulefile import read_rules, read_toml
from .rulelines import has_rule_lines, read_rule_lines
from .ruletext import rule_file_text
from .saved import read_saved, saved_text
from .symbols import symbol_tables

_CATALOGUE = Path(__file__).parent.parent / "catalogue"
COMPILED = {".att": att_text, ".fst": write_binary, ".hfst": write_hfst, ".foma": write_foma}
"""The formats that hold only arcs and states, with their writers."""


def catalogue() -> dict[str, str]:
    """List the built-in grammars, which `load` opens by name.

    Returns:
        Each name, with a line on what the grammar does.

    Example:
        >>> "polish-raising" in catalogue()
        True
    """
    files = sorted(
        _CATALOGUE.glob("*.toml"),
        key=lambda path: (path.stem.rstrip("0123456789-"), len(path.stem), path.stem),
    )
    return {path.stem: read_toml(path)[0]["description"] for path in files}


def _built_in(name: PathLike) -> Path | None:
    path = _CATALOGUE / f"{name}.toml"
    plain = isinstance(name, str) and name.replace("-", "").isalnum() and len(name) < 99
    return path if plain and path.is_file() else None


def _file_and_entry(name: PathLike) -> tuple[PathLike, str | None]:
    """FILE:ENTRY names one machine of an archive."""
    text = os.fspath(name)
    if not os.path.exists(text):
        for colon in re.finditer(":", text):
            if os.path.isfile(text[: colon.start()]):
                return text[: colon.start()], text[colon.end() :]
    return name, None


def names_machine(name: PathLike) -> bool:
    """Whether an argument that could also be a table or a pattern is a machine."""
    if len(os.fspath(name)) > 1000 or "\0" in os.fspath(name):
        return False
    path, _ = _file_and_entry(name)
    if _built_in(name) or Path(path).suffix.lower() in (*GRAMMAR.suffixes, ".far"):
        return True
    if not os.path.isfile(path):
        return False
    try:
        with open(path, "rb") as file:
            return file.read(16).startswith(MAGICS)
    except OSError:
        return False


def is_pairs_file(name: PathLike) -> bool:
    """Whether an argument that could be a machine is a table."""
    if isinstance(name, str) and "\n" in name:
        return True
    if names_machine(name):
        return False
    if Path(name).suffix.lower() == ".txt" and os.path.isfile(name):
        return not re.search(rb"(->|\xe2\x86\x92).*/.*_", read_bytes(name))
    return Path(name).suffix.lower() in (".tsv", ".csv", ".xlsx", ".txt") or os.path.isfile(name)


def load(
    name: PathLike,
    *,
    symbols: PathLike | None = None,
    encoding: str | None = None,
    tokens: str | None = None,
    wildcard: str | None = None,
    inventory: Iterable[str] = (),
) -> Machine:
    """Open a grammar or a machine.

    Args:
        name: A catalogue entry, a rule file (TOML, or one rule a line), a saved grammar, AT&T text,
            or a binary of OpenFst, foma or HFST. "FILE:NAME" picks one machine of an archive.
        symbols: The path of a symbol table, for a file that has none.
        encoding: The encoding of a text file.
        tokens: Whether labels without a symbol table are "bytes" or "utf8" characters.
        wildcard: The symbol that stands for any other.
        inventory: The segments, for a file that leaves them open.

    Returns:
        The machine, which you can call on a word.

    Raises:
        InputError: The file is missing or malformed, or needs one of these options.

    Example:
        >>> load("polish-raising")("dɔd")
        ('d', 'u', 't')
    """
    if encoding is not None:
        check_encoding(encoding)
    return read_machine(
        name, Reading(symbols, encoding, tokens, wildcard, frozenset(map(nfc, inventory)))
    )


def read_machine(name: PathLike, reading: Reading) -> Machine:
    if path := _built_in(name):
        return read_rules(path)
    path, entry = _file_and_entry(name)
    suffix = Path(path).suffix.lower()
    if not suffix and not os.path.exists(path):
        raise InputError(
            f"{name} is neither a .toml or other file nor in the catalogue "
            f"({', '.join(catalogue())})"
        )
    data = read_bytes(path)
    with located(path):
        data = unpacked(data)
    if data.startswith(MAGICS[1:]):
        tables = symbol_tables(path, reading)
        with located(path):
            return read_binary(path, data, entry, tables, reading)
    if entry is not None:
        raise InputError(f"{path} is no archive, so it has no machine {entry!r}")
    if not data.strip() or any(magic.startswith(data) for magic in MAGICS):
        raise InputError(f"{path}: the file is {'cut short' if data.strip() else 'empty'}")
    try:
        text = decode_grammar(data, path, reading.encoding)
    except InputError as error:
        if suffix in (".toml", ".json", ".att", ".txt"):
            raise
        advice = "If it is text that is not Unicode, name its encoding with --encoding"
        raise InputError(f"{path}: {_UNKNOWN}. {advice}") from error
    kind = suffix if suffix in (".toml", ".json", ".att") else _kind(path, text)
    if kind == ".att":
        return read_att(path, text, reading)
    if kind == ".json":
        return read_saved(path, text)
    return (
        read_rules(path, reading.encoding, text)
        if _is_toml(text, kind)
        else read_rule_lines(path, text)
    )


def rule_source(path: PathLike, encoding: str | None) -> tuple[bool, str] | None:
    """Whether a rule file has one rule a line, and its text; `None` for any other file."""
    suffix = Path(path).suffix.lower()
    if _built_in(path) or not os.path.isfile(path) or suffix in (".json", ".att"):
        return None
    if (data := read_bytes(path)).startswith(MAGICS):
        return None
    try:
        text = decode_grammar(data, path, encoding)
        kind = suffix if suffix == ".toml" else _kind(path, text)
    except InputError:  # Opening it says why.
        return None
    return None if kind in (".att", ".json") else (not _is_toml(text, kind), text)


def _is_toml(text: str, kind: str) -> bool:
    keyed = re.search(r"^\s*(\[\w+\]\s*$|[\w\"]+\s*=(?!>))", text, re.MULTILINE)
    return kind == ".toml" and (keyed is not None or not has_rule_lines(text))


_UNKNOWN = (
    "this is no rule file, saved grammar or AT&T text, and no binary of OpenFst, foma or HFST, "
    "or else it is damaged"
)


def _kind(path: PathLike, text: str) -> str:
    if re.match(r'\s*\{\s*(["}]|$)', text):  # A rule may begin with a set, as in {b, d} -> …
        return ".json"
    if re.match(r"\s*[0-9]+(\s+[0-9]|\s*$|\s+Infinity)", text):
        return ".att"
    if re.search(r"^\s*rules\s*=", text, re.MULTILINE):
        return ".toml"
    if re.search(r"^\s*(read )?(regex|define|def)\s", text, re.MULTILINE):
        raise InputError(
            f"{path}: this is a foma script; compile it first, with "
            f'foma -l {path} -e "save stack machine.bin" -s'
        )
    if has_rule_lines(text):
        return ".txt"
    raise InputError(f"{path}: {_UNKNOWN}")


def open_chart(name: PathLike, encoding: str | None = None) -> Chart | Machine:
    """A chart file or "hayes"; or else a catalogue entry or a grammar that has a chart."""
    if not names_machine(name):
        return read_chart(name, encoding=encoding)
    if (machine := load(name, encoding=encoding)).chart is None:
        raise InputError(f"{name} has no feature chart")
    return machine


openers.append(open_chart)
base.openers.append(load)


def file_content(machine: Machine, path: PathLike, ignore_weights: bool = False) -> str | bytes:
    """What `save` would write."""
    suffix = suffix_for(GRAMMAR, path)
    if ignore_weights and machine.is_literal and (arcs := machine.stored_arcs):
        machine = arcs.unweighted()
    with located(f"cannot write {path}"):
        if suffix not in COMPILED:
            return saved_text(machine) if suffix == ".json" else rule_file_text(machine)
        if not isinstance(machine, Transducer | Network):
            raise InputError("compile first: save(verify.compiled(grammar), path)")
        return COMPILED[suffix](unfolded(machine))


def save(machine: Any, path: PathLike, *, ignore_weights: bool = False) -> None:
    """Write a machine in the format that the suffix names.

    Rule, feature and lexicon grammars go to other tools' formats by way of `verify.compiled`.

    Args:
        machine: A machine, or its name or path.
        path: A file that ends in .toml, .json, .att, .fst, .hfst or .foma.
        ignore_weights: Leave the weights out.

    Raises:
        InputError: The file cannot be written, or its format cannot hold the whole machine.

    Example:
        >>> save("polish-raising", "polish.json")
    """
    write_whole(path, file_content(opened(machine), path, ignore_weights))
