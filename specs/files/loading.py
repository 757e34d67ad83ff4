"""Opening and saving machines by name or suffix, and the catalogue of the papers' targets."""

from collections.abc import Collection
from pathlib import Path

from ..errors import InputError
from ..machines.base import Machine
from ..machines.network import Network, unfolded
from ..machines.transducer import Transducer
from .att import read_att, symbol_tables, write_att
from .binary import write_binary
from .disk import PathLike, located, read_bytes, write_whole
from .labels import read_binary
from .rulefile import read_rules, read_toml, write_rules
from .saved import read_saved, write_saved

_CATALOGUE = Path(__file__).parent.parent / "catalogue"
SUFFIXES = (".toml", ".json", ".att", ".fst")


def catalogue() -> dict[str, str]:
    """The built-in targets: each name with a line on what it does."""
    files = sorted(
        _CATALOGUE.glob("*.toml"),
        key=lambda path: (path.stem.rstrip("0123456789-"), len(path.stem), path.stem),
    )
    return {path.stem: read_toml(path)[0]["description"] for path in files}


def _built_in(name: PathLike) -> Path | None:
    path = _CATALOGUE / f"{name}.toml"
    return (
        path
        if isinstance(name, str)
        and name.replace("-", "").isalnum()
        and len(name) < 99
        and path.is_file()
        else None
    )


def names_machine(name: PathLike) -> bool:
    return _built_in(name) is not None or Path(name).suffix.lower() in SUFFIXES


def load(
    name: PathLike, *, symbols: PathLike | None = None, encoding: str | None = None
) -> Machine:
    """Open a catalogue entry, or a .toml, .json, .att or .fst file.

    `symbols` is a symbol table for a machine that has numbers for labels and no table.
    """
    return load_beside(name, (), symbols, encoding)


def load_beside(
    name: PathLike,
    segments: Collection[str],
    symbols: PathLike | None = None,
    encoding: str | None = None,
) -> Machine:
    """`load`, knowing the segments of the machine that this one will be compared with."""
    match Path(name).suffix.lower():
        case ".toml":
            return read_rules(name, encoding)
        case ".json":
            return read_saved(name, encoding)
        case ".att":
            return read_att(name, symbols, encoding)
        case ".fst":
            data, (inputs, outputs) = read_bytes(name), symbol_tables(name, symbols, encoding)
            with located(name):
                return read_binary(data, (inputs, outputs), beside=segments)
    if path := _built_in(name):
        return read_rules(path)
    raise InputError(
        f"{name} is neither a {', '.join(SUFFIXES[:-1])} or {SUFFIXES[-1]} file nor in the "
        f"catalogue ({', '.join(catalogue())})"
    )


def check_suffix(path: PathLike) -> str:
    if (suffix := Path(path).suffix.lower()) not in SUFFIXES:
        raise InputError(
            f"cannot write {path}: the suffix picks the format, one of {' '.join(SUFFIXES)}"
        )
    return suffix


def save(machine: Machine, path: PathLike) -> None:
    """Write a machine in the format that the suffix names.

    Rule, feature and lexicon grammars go to .att and .fst by way of `verify.compiled`.
    """
    suffix = check_suffix(path)
    if suffix == ".json":
        return write_saved(machine, path)
    if suffix == ".toml":
        return write_rules(machine, path)
    network = unfolded(machine) if isinstance(machine, Transducer) else machine
    if not isinstance(network, Network):
        raise InputError(f"to write {path}, compile first: save(verify.compiled(grammar), path)")
    return (
        write_att(network, path) if suffix == ".att" else write_whole(path, write_binary(network))
    )
