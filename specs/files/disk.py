"""Bytes to text on the way in, and whole files or none on the way out."""

import codecs
import os
import re
import secrets
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path

from ..errors import InputError, note
from ..sounds.segments import visible

PathLike = str | os.PathLike[str]

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = ("cp1252", "cp1250", "cp1254", "cp1257", "cp1251", "cp1253", "mac_roman")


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


def read_bytes(path: PathLike) -> bytes:
    try:
        return Path(path).read_bytes()
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read {path}: {getattr(error, 'strerror', error)}") from error


def _evident(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows by the zero halves of its tabs and line ends.
    even, odd = data[0::2].count(0), data[1::2].count(0)
    if 20 * max(even, odd) <= len(data):
        return "utf-8"
    return "utf-16-le" if odd > even else "utf-16-be"


def _code_page(data: bytes, known: Collection[str]) -> str | None:
    """A code page in which all of the file's special letters are known ones, if all such agree."""
    letters = set("".join(known))
    readings = {}
    for page in _CODE_PAGES:
        text = data.decode(page, "replace")
        if letters.issuperset(c for c in set(text) if not c.isascii()):
            readings.setdefault(text, page)
    return next(iter(readings.values())) if len(readings) == 1 else None


def decode(
    data: bytes, source: PathLike, encoding: str | None = None, known: Collection[str] = ()
) -> str:
    """Text with `\\n` line ends. `encoding` serves files that are not evidently Unicode."""
    evident = _evident(data)
    try:
        text = data.decode(evident)
    except UnicodeDecodeError as error:
        page = encoding or (_code_page(data, known) if evident == "utf-8" else None)
        if page is None:
            raise fault(
                source,
                len(re.split(rb"\r\n?|\n", data[: error.start])),
                f"the byte 0x{data[error.start]:02X} is not {evident.upper()} text. Save the "
                "file as UTF-8, or name its encoding, as in --encoding cp1252",
            ) from error
        try:
            text = data.decode(page)
        except (UnicodeError, LookupError) as again:
            raise InputError(f"{source}: cannot read it as {page}: {again}") from again
        if not encoding:
            note(f"{source} is not UTF-8; read it as {page}, in which its letters are known ones")
    if "\0" in text:
        raise fault(
            source, text.count("\n", 0, text.index("\0")) + 1, "a zero byte; this is not plain text"
        )
    return re.sub(r"\r+\n|\r", "\n", text.replace("\ufeff", "")).rstrip("\x1a")


def read_text(path: PathLike, encoding: str | None = None, known: Collection[str] = ()) -> str:
    return decode(read_bytes(path), path, encoding, known)


def tidy(cell: str) -> str:
    """A cell without padding or invisible characters, in NFC."""
    if not cell.isascii():
        cell = visible(re.sub("[\u00a0\u2007\u2009\u202f]", " ", cell))
    return cell.strip()


def write_whole(path: PathLike, content: str | bytes) -> None:
    """Replace a file in one step, so that an interruption leaves the old one whole."""
    try:
        data = content.encode() if isinstance(content, str) else content
        if Path(path).exists() and not Path(path).is_file():  # A pipe or a device.
            Path(path).write_bytes(data)
            return
        target = Path(path).resolve()
        draft = target.with_name(f".{secrets.token_hex(8)}.tmp")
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
    except (OSError, ValueError) as error:
        raise InputError(f"cannot write {path}: {getattr(error, 'strerror', error)}") from error
