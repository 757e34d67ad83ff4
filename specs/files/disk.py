"""Reading files: bytes, text, and errors that name the file."""

import codecs
import json
import os
import re
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from pathlib import Path

from ..common import temporarily
from ..errors import InputError
from ..sounds.segments import visible

PathLike = str | os.PathLike[str]

_read_check: ContextVar[Callable[[PathLike], None] | None] = ContextVar("reads", default=None)


@contextmanager
def located(path: PathLike, line: int | None = None) -> Iterator[None]:
    """Put the file, and the line if given, in front of errors in the input."""
    try:
        yield
    except InputError as error:
        if not str(error).startswith((f"{path}, line ", f"{path}: ")):
            error.args = (f"{path}{'' if line is None else f', line {line}'}: {error}",)
        raise


def fault(path: PathLike, line: int, cause: str) -> InputError:
    return InputError(f"{path}, line {line}: {cause}")


def checking_reads(check: Callable[[PathLike], None]) -> AbstractContextManager[None]:
    """Call `check` on each file before it is read."""
    return temporarily(_read_check, check)


def read_bytes(path: PathLike) -> bytes:
    if check := _read_check.get():
        check(path)
    try:
        return Path(path).read_bytes()
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read {path}: {getattr(error, 'strerror', error)}") from error


def check_encoding(name: str) -> None:
    try:
        "a".encode(name)
    except (LookupError, ValueError) as error:
        raise InputError(
            f"--encoding {name}: there is no such encoding; try cp1252, cp1250 or mac_roman"
        ) from error


def decode(data: bytes, source: PathLike, encoding: str | None = None) -> str:
    """Text with `\\n` line ends: in `encoding` if that is given, and otherwise in Unicode."""
    check_encoding(name := encoding or json.detect_encoding(data))
    advice = "Save the file as UTF-8, or name its encoding, as in --encoding cp1252"
    try:
        text = data.decode(name)
    except UnicodeDecodeError as error:
        line = len(re.split(rb"\r\n?|\n", error.object[: error.start]))
        cause = f"the byte 0x{error.object[error.start]:02X} is not {name.upper()} text"
        raise fault(source, line, f"{cause}. {advice}") from error
    except UnicodeError as error:
        raise InputError(f"{source}: this is not {name.upper()} text. {advice}") from error
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise fault(source, line, f"a zero byte; this is not plain text. {advice}")
    if data.startswith(codecs.BOM_UTF8) and not codecs.lookup(name).name.startswith("utf-8"):
        raise fault(source, 1, f"the file is marked as UTF-8, and not {name}; leave out --encoding")
    text = text.replace("\ufeff", "").rstrip("\x1a")
    return re.sub(r"\r+\n|\r", "\n", text) if "\r" in text else text


def decode_grammar(data: bytes, source: PathLike, encoding: str | None) -> str:
    """The text of a grammar, a chart or a symbol table.

    A command has one `--encoding` for all of its files. It is nearly always meant for the data, so
    it must not garble the IPA of a grammar beside them that is in Unicode.
    """
    try:
        return decode(data, source)
    except InputError:
        return decode(data, source, encoding)


def read_text(path: PathLike, encoding: str | None = None) -> str:
    """The text of a grammar's file."""
    return decode_grammar(read_bytes(path), path, encoding)


def tidy(cell: str) -> str:
    """A cell without padding or invisible characters, in NFC."""
    if not cell.isascii():
        cell = visible(re.sub("[\u00a0\u2007\u2009\u202f]", " ", cell))
    return cell.strip()
