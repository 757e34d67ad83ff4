"""Opening machines by name or content, saving them by suffix, and the catalogue of targets."""

import os
import re
from collections.abc import Iterable
from contextlib import suppress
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
from .archives import MAGICS, read_binary, write_hfst
from .att import att_text, read_att
from .binary import write_binary
from .charts import read_chart
from .destinations import GRAMMAR, suffix_for, write_whole
from .disk import PathLike, check_encoding, located, read_bytes
from .foma import write_foma
from .reading import Reading
from .recognizing import Kind, content_of
from .rulefile import read_rules, read_toml
from .rulelines import read_rule_lines
from .ruletext import rule_file_text
from .saved import read_saved, saved_text
from .symbols import symbol_tables

_RULE_LINE = re.compile(r"(->|→).*/.*_|\[ *(\+|-|−)[A-Za-z].*\].*(->|→)".encode())
"""What no table of pairs has: a context after an arrow, or a bundle of features before one."""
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
        return not _RULE_LINE.search(read_bytes(name))
    return Path(name).suffix.lower() in (".tsv", ".csv", ".xlsx", ".txt") or os.path.isfile(name)


def load(
    name: PathLike,
    *,
    symbols: PathLike | None = None,
    encoding: str | None = None,
    tokens: str | None = None,
    wildcard: str | None = None,
    inventory: Iterable[str] = (),
    flags: str | None = None,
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
        flags: "foma" or "hfst": whose reading of flag diacritics holds, where the two differ.

    Returns:
        The machine, which you can call on a word.

    Raises:
        InputError: The file is missing or malformed, needs one of these options, or is a rule
            file or a saved grammar, to which only `encoding` applies.

    Example:
        >>> load("polish-raising")("dɔd")
        ('d', 'u', 't')
    """
    if encoding is not None:
        check_encoding(encoding)
    reading = Reading(symbols, encoding, tokens, wildcard, frozenset(map(nfc, inventory)), flags)
    if reading != Reading(encoding=encoding) and not is_foreign(name, encoding):
        reading.refuse_for(str(name))
    return read_machine(name, reading)


def read_machine(name: PathLike, reading: Reading) -> Machine:
    if path := _built_in(name):
        return read_rules(path)
    path, entry = _file_and_entry(name)
    if not Path(path).suffix and not os.path.exists(path):
        raise InputError(
            f"{name} is neither a .toml or other file nor in the catalogue "
            f"({', '.join(catalogue())})"
        )
    kind, data, text = content_of(path, reading.encoding)
    if kind == "binary":
        tables = symbol_tables(path, reading)
        with located(path):
            return read_binary(path, data, entry, tables, reading)
    if entry is not None:
        raise InputError(f"{path} is no archive, so it has no machine {entry!r}")
    if kind == "att":
        return read_att(path, text, reading)
    if kind == "saved":
        return read_saved(path, text)
    if kind == "toml":
        return read_rules(path, reading.encoding, text)
    return read_rule_lines(path, text, reading.encoding)


def kind_of(name: PathLike, encoding: str | None) -> Kind | None:
    """What `read_machine` takes a regular file for; `None` if it would fail, or for a stream."""
    if _built_in(name):
        return "toml"
    with suppress(InputError):
        if os.path.isfile(path := _file_and_entry(name)[0]):
            return content_of(path, encoding).kind
    return None


def is_foreign(name: PathLike, encoding: str | None) -> bool:
    """Whether a machine may be another tool's."""
    return kind_of(name, encoding) in ("binary", "att", None)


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
