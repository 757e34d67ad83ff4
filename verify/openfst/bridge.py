"""Machines inside OpenFst.

OpenFst aborts when memory runs out, and does not answer Ctrl-C. So a composition that might be
large runs in a process of its own, which can be watched and ended.
"""

import atexit
import functools
import os
import re
import struct
import sys
import tempfile
import threading
from contextlib import suppress
from dataclasses import replace
from typing import IO, Any

from ...specs import limits
from ...specs.errors import (
    InputError,
    LimitError,
    MissingDependencyError,
    PhonocertError,
    UndecidedError,
    require,
)
from ...specs.files.binary import Cursor, encode
from ...specs.machines.arcs import ArcTable
from ...specs.words import Word
from .. import processes
from . import engines
from .engines import ENGINES, REQUEST, SHRINKING, Engine

_SAFE_ARCS = 1_500_000
"""A composition that is expected to stay below this runs in our own process."""
_SAFE_STATES = 16
"""So does determinizing a machine of no more states, which can have no more than 2^16 sets."""
_BYTES_AN_ARC = 400
"""What composing and shrinking may take for each arc that the limit allows."""
_BYTES_TO_START = 200 * 2**20
_WHAT = "the number of arcs in a machine that is composed or determinized"


def pynini() -> Any:
    return require("pynini", "conda install -c conda-forge pynini (or pip, on Linux x86-64)")


@functools.cache
def _engine(wanted: str | None) -> Engine:
    if wanted and wanted not in ENGINES:
        raise InputError(f"PHONOCERT_ENGINE must be one of {', '.join(ENGINES)}, not {wanted!r}")
    for name in [wanted] if wanted else ENGINES:
        with suppress(ImportError):
            return ENGINES[name]()
    raise MissingDependencyError(
        f"this needs {wanted or 'OpenFst'}: pip install kaldifst, or conda install -c conda-forge "
        "pynini"
    )


def engine() -> Engine:
    """pynini where it is installed, and otherwise kaldifst."""
    return _engine(os.environ.get("PHONOCERT_ENGINE"))


class _Worker:
    """The process for large compositions, started when first needed. Threads take turns with it."""

    def __init__(self) -> None:
        self.process: processes.Process | None = None
        self._engine_name = ""
        self._errors: IO[bytes] | None = None
        self._turn = threading.Lock()
        atexit.register(self._end)

    def _end(self) -> None:
        if self.process and self._errors:
            processes.end(self.process)
            self._errors.close()
        self.process = None

    def _started(self) -> processes.Process:
        name = engine().name
        if self.process is None or self.process.poll() is not None or self._engine_name != name:
            self._end()
            self._engine_name, self._errors = name, tempfile.TemporaryFile()  # noqa: SIM115
            self.process = processes.start_python(engines.__file__, name, errors=self._errors)
        return self.process

    def _failure(self) -> PhonocertError:
        assert self._errors
        self._errors.seek(0)
        said = self._errors.read().decode(errors="replace").strip()
        if not said or re.search("MemoryError|bad_alloc|allocate", said):
            return LimitError("there is not enough memory to compose two machines")
        kind = (
            MissingDependencyError if re.search("ImportError|ModuleNot", said) else UndecidedError
        )
        return kind(f"the process that composes large machines failed: {said.splitlines()[-1]}")

    def compose(self, first: bytes, second: bytes, determinize: bool | None) -> bytes:
        with self._turn:
            return self._composed(first, second, determinize)

    def _composed(self, first: bytes, second: bytes, determinize: bool | None) -> bytes:
        process, answer = self._started(), []
        assert process.stdin and process.stdout
        given, answers = process.stdin, process.stdout

        def talk() -> None:
            with suppress(OSError, ValueError, MemoryError, struct.error):
                given.write(REQUEST.pack(SHRINKING.index(determinize), len(first), len(second)))
                given.writelines([first, second])
                given.flush()
                (size,) = struct.unpack("<q", answers.read(8))
                if len(data := answers.read(size)) == size:
                    answer.append(data)

        max_bytes = _BYTES_TO_START + _BYTES_AN_ARC * limits.in_force()["arcs"]
        talking = threading.Thread(target=talk, daemon=True)
        talking.start()
        try:
            while talking.join(0.05) or talking.is_alive():
                if processes.memory_of(process) > max_bytes:
                    raise limits.past("arcs", _WHAT)
        finally:
            if not answer:
                processes.end(process)
        if not answer:
            raise self._failure()
        return answer[0]


_worker = _Worker()


class Fst:
    """A machine that the engine holds, over about this many `labels`."""

    def __init__(self, fst: Any, labels: int) -> None:
        self._fst, self._labels = fst, labels
        self.states, self.arcs = engine().states(fst), engine().arcs(fst)

    @classmethod
    def of(cls, table: ArcTable, labels: int) -> "Fst":
        return cls(engine().load(encode(table)), labels)

    def table(self, names: Word) -> ArcTable:
        return Cursor(engine().dump(self._fst)).fst().table(names)

    def shrunk(self, determinize: bool) -> "Fst":
        return Fst(engine().shrink(self._fst, determinize), self._labels)

    def then(self, other: "Fst", determinize: bool | None, size: int | None = None) -> "Fst":
        """The composition, shrunk unless `determinize` is `None`. `size` bounds its arcs."""
        library, labels = engine(), max(self._labels, other._labels, 1)
        if size is None:
            size = max(self.arcs * other.arcs // labels, self.arcs * other.states)
        if size > min(_SAFE_ARCS, 20 * limits.in_force()["arcs"]) and sys.executable:
            data = _worker.compose(library.dump(self._fst), library.dump(other._fst), determinize)
            limits.check("arcs", len(data) // 20, _WHAT)
            fst = library.load(data)
        else:
            fst = library.compose(self._fst, other._fst)
            fst = fst if determinize is None else library.shrink(fst, determinize)
        found = Fst(fst, labels)
        limits.check("arcs", found.arcs, _WHAT)
        return found


def least_acceptor(table: ArcTable) -> ArcTable:
    """The least deterministic acceptor of what a machine without weights reads."""
    data, library = encode(replace(table, writes=table.reads)), engine()
    if table.states > _SAFE_STATES and sys.executable:
        data = _worker.compose(data, b"", True)
    else:
        data = library.dump(library.least(library.load(data)))
    return Cursor(data).fst().table(table.names)
