"""Where files are written: checking a path first, and writing a whole file or none."""

import errno
import os
import re
import secrets
import stat
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

from ..errors import InputError, listing
from .disk import PathLike


class FileKind(NamedTuple):
    """What is written, and the suffixes that it goes by."""

    name: str
    suffixes: tuple[str, ...]
    needs_suffix: bool = True
    """If false, it has a default format, for any suffix that suggests no other kind of file."""


GRAMMAR = FileKind("a grammar", (".toml", ".json", ".att", ".fst", ".hfst", ".foma"))
TABLE = FileKind("a table", (".tsv", ".csv", ".xlsx"), needs_suffix=False)
CERTIFICATE = FileKind("a certificate", (".json",), needs_suffix=False)
PICTURE = FileKind("a picture", (".svg", ".png", ".pdf", ".dot", ".gv", ".tex", ".tikz"))
DERIVATIONS = FileKind("a table of derivations", (".tex", ".html", ".htm", ".md", ".markdown"))
HANDOUT = FileKind("a handout", DERIVATIONS.suffixes)
GRADES = FileKind("a table of grades", (".csv", ".tsv"))
CURVES = FileKind("a learning curve", (".pdf", ".svg", ".png", ".csv", ".tsv", ".tex"))
_TAKEN = frozenset(
    [suffix for kind in (GRAMMAR, TABLE, PICTURE, DERIVATIONS) for suffix in kind.suffixes]
).union((".far", ".syms", ".gz", ".py", ".ipynb", ".xls", ".ods", ".docx", ".yaml"))


def suffix_for(kind: FileKind, path: PathLike) -> str:
    """Return the suffix in lower case, or raise `InputError` if it does not suit this kind."""
    suffix = Path(path).suffix.lower()
    if suffix not in kind.suffixes and (kind.needs_suffix or suffix in _TAKEN):
        raise InputError(
            f"cannot write {path}: the suffix picks the format, and {kind.name} takes "
            f"{'one of ' * (len(kind.suffixes) > 1)}{listing(kind.suffixes)}"
        )
    return suffix


@contextmanager
def writing(path: PathLike) -> Iterator[None]:
    """Turn the system's errors into ones that name the file."""
    try:
        yield
    except (OSError, ValueError) as error:
        if isinstance(error, BrokenPipeError) and descriptor_of(path) == 1:
            raise
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"cannot write {path}: {cause}") from error


def descriptor_of(path: PathLike) -> int | None:
    """The open file of this process that a name such as /dev/stdout or /dev/fd/3 stands for."""
    name, seen = os.path.abspath(path), set[str]()
    while name not in seen:
        seen.add(name)
        folder, last = os.path.realpath(os.path.dirname(name)), os.path.basename(name)
        if last.isdecimal() and re.fullmatch(
            rf"/dev/fd|/proc/{os.getpid()}(/task/\d+)?/fd", folder
        ):
            return int(last)
        if os.path.islink(name):
            name = os.path.join(folder, os.readlink(name))
    return None


def is_stream(path: PathLike) -> bool:
    """Whether a path is a device, a pipe or an open file, which is appended to."""
    special = os.path.exists(path) and not (os.path.isfile(path) or os.path.isdir(path))
    return special or descriptor_of(path) is not None


def _refusal(code: int) -> OSError:
    return OSError(code, os.strerror(code))


def _check_permission(path: PathLike) -> None:
    # Root may write anywhere, but a file without write permission was still meant to be kept.
    if not (stat.S_IMODE(os.stat(path).st_mode) & 0o222 and os.access(path, os.W_OK)):
        raise _refusal(errno.EACCES)


def _draft_beside(target: Path) -> Path:
    return target.with_name(f".{secrets.token_hex(8)}.tmp")


def check_writable(path: PathLike) -> None:
    """Raise `InputError` unless a file could be written there now. Nothing is changed."""
    if not os.fspath(path):
        raise InputError("cannot write a file whose name is empty")
    with writing(path):
        if (descriptor := descriptor_of(path)) is not None:
            os.write(descriptor, b"")
            return
        if os.path.isdir(path) or os.fspath(path).endswith(("/", os.sep)):
            raise _refusal(errno.EISDIR)
        with suppress(FileNotFoundError):
            _check_permission(path)
        if not is_stream(path):
            target = Path(os.path.realpath(path))
            if not target.parent.exists() or not Path(path).parent.exists():
                raise InputError(f"cannot write {path}: its folder does not exist")
            _check_permission(target.parent)
            (draft := _draft_beside(target)).touch(exist_ok=False)
            draft.unlink()


def _append(path: PathLike, data: bytes) -> None:
    # Opened again by its name, a redirected output would have a second position in its file.
    descriptor = descriptor_of(path)
    if descriptor == 1 and sys.__stdout__:
        sys.__stdout__.flush()
    with open(path if descriptor is None else descriptor, "ab", closefd=descriptor is None) as file:
        file.write(data)


def _replace(target: Path, data: bytes) -> None:
    draft = _draft_beside(target)
    try:
        with draft.open("xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            draft.chmod(target.stat().st_mode)
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)


def write_whole(path: PathLike, content: str | bytes) -> None:
    """Replace a file in one step, so that an interruption leaves the old one whole. A device or
    a pipe is appended to."""
    check_writable(path)
    with writing(path):
        data = content.encode() if isinstance(content, str) else content
        if is_stream(path):
            _append(path, data)
        else:
            _replace(Path(os.path.realpath(path)), data)
