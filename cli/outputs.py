"""The files that a command writes.

Each is checked before the work begins. If writing one still fails, the answer is printed first.
"""

import itertools
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import click

from ..specs.errors import InputError, PhonocertError, quiet
from ..specs.files import disk
from ..specs.files.destinations import (
    CERTIFICATE,
    GRAMMAR,
    FileKind,
    check_writable,
    descriptor_of,
    is_stream,
    suffix_for,
)
from ..specs.files.loading import read_machine
from ..specs.files.reading import Reading


class Destination(click.ParamType):
    """The type of an option that names a file to write."""

    name = "file"

    def __init__(self, kind: FileKind) -> None:
        self.kind = kind

    def check(self, path: str) -> list[str]:
        """Refuse a path that cannot be written. Return the files that it stands for."""
        if path:
            suffix_for(self.kind, path)
        check_writable(path)
        if os.path.isfile(path) and not is_stream(path):
            held = _kind_held(path, self.kind)
            if held is not None and held != self.kind:
                raise InputError(
                    f"cannot write {path}: it holds {held.name}, which {self.kind.name} would "
                    "replace"
                )
        return [path]


class Folder(Destination):
    """A folder for files with fixed names. It is made if it is missing."""

    name = "folder"

    def __init__(self, *names: str) -> None:
        self._names = names

    def check(self, path: str) -> list[str]:
        if not os.path.lexists(path):
            nearest = next((p for p in Path(path).parents if os.path.lexists(p)), Path())
            check_writable(path and nearest / Path(path).relative_to(nearest).parts[0])
            return []
        if not os.path.isdir(path):
            raise InputError(f"cannot write into {path}: it is not a folder")
        files = [os.path.join(path, name) for name in self._names]
        for file in files:
            check_writable(file)
        return files


def _kind_held(path: str, expected: FileKind) -> FileKind | None:
    """What an existing file is, if it is a certificate or a grammar."""
    real = os.path.realpath(path)
    suffix = Path(real).suffix.lower()
    with suppress(OSError), open(real, "rb") as file:
        if b'"phonocert-certificate"' in (start := file.read(200)):
            return CERTIFICATE
        if b'"phonocert-grammar"' in start:
            return GRAMMAR
    if suffix in expected.suffixes:
        return None
    with suppress(PhonocertError), quiet():
        read_machine(real, Reading())
        return GRAMMAR
    return GRAMMAR if suffix in GRAMMAR.suffixes else None


def is_same_file(one: disk.PathLike | int, other: disk.PathLike) -> bool:
    try:
        return os.path.samestat(os.stat(one), os.stat(other))
    except (OSError, ValueError):
        return False


@contextmanager
def guarding(arguments: dict[str, Any]) -> Iterator[None]:
    """Check the outputs of the command in hand, and refuse to read any of them as an input.

    Each read is watched, and not just the arguments, since a grammar may name further files.
    """
    context = click.get_current_context()
    paths = [
        path
        for option in context.command.params
        if isinstance(option.type, Destination)
        and (given := arguments[option.name or ""]) is not None
        for path in option.type.check(given)
    ]
    for one, other in itertools.combinations([p for p in paths if not is_stream(p)], 2):
        if os.path.realpath(one) == os.path.realpath(other) or is_same_file(one, other):
            raise InputError(f"cannot write both {one} and {other}: they are one file")
    context.meta["outputs"] = [path for path in paths if os.path.isfile(path)]
    with disk.checking_reads(refuse_as_input):
        yield


def refuse_as_input(source: disk.PathLike | int) -> None:
    for path in click.get_current_context().meta["outputs"]:
        if is_same_file(source, path):
            name = "standard input" if source == 0 else source
            alias = "" if name == path else f" ({name})"
            raise InputError(
                f"cannot write {path}: it is also an input{alias}; choose another name"
            )


def allow_as_input(path: str) -> None:
    """Let an output be read, for a command that rewrites it in place."""
    click.get_current_context().meta["outputs"].remove(path)


def standard_input() -> bytes:
    refuse_as_input(0)
    return sys.stdin.buffer.read() if sys.stdin else b""


def saved(path: str, write: Callable[[str], object], line: str = "") -> list[str]:
    """Write a file, and return the line that says so. An error is kept for after the answer."""
    try:
        write(path)
    except (PhonocertError, MemoryError) as error:
        click.get_current_context().meta.setdefault("failed_writes", []).append(error)
        return []
    return announcement(path, line)


def announcement(path: str, line: str = "") -> list[str]:
    """The line that says that a file was saved, unless it would become part of that file."""
    return [] if descriptor_of(path) == 1 else [line or f"Saved in {path}."]


def failed_writes() -> list[Exception]:
    return click.get_current_context().meta.get("failed_writes", [])


def unused_name(path: str, label: str) -> str:
    """A name beside a file's own, such as g.unfinished.toml, that no file has yet."""
    stem, suffix = os.path.splitext(path)
    labels = itertools.chain([label], (f"{label}-{n}" for n in itertools.count(2)))
    return next(name for n in labels if not os.path.lexists(name := f"{stem}.{n}{suffix}"))
