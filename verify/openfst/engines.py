"""The two bindings of OpenFst, behind one interface. Machines pass in and out as the bytes of a
vector FST without symbol tables.

This file imports nothing of phonocert's, since it also runs alone, as the worker process that
`bridge` gives large compositions to.
"""

import importlib
import os
import struct
import sys
import tempfile
from abc import ABC, abstractmethod
from array import array
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import IO, Any

_HEADER = 66
"""The bytes before the first state."""


class Engine(ABC):
    name: str

    def __init__(self) -> None:
        self.library: Any = importlib.import_module(self.name)

    @abstractmethod
    def load(self, data: bytes) -> Any: ...

    @abstractmethod
    def dump(self, fst: Any) -> bytes: ...

    @abstractmethod
    def states(self, fst: Any) -> int: ...

    @abstractmethod
    def compose(self, first: Any, second: Any) -> Any:
        """With only the states that lie on a full path."""

    @abstractmethod
    def shrink(self, fst: Any, determinize: bool) -> Any:
        """Minimize, taking each pair of labels for one symbol. That keeps the relation, but is no
        canonical form of it. To `determinize` is also to remove arcs without labels."""

    @abstractmethod
    def least(self, acceptor: Any) -> Any:
        """Deterministic, minimal and without epsilons."""

    def arcs(self, fst: Any) -> int:
        return sum(map(fst.num_arcs, range(self.states(fst))))


class Pynini(Engine):
    name = "pynini"

    def __init__(self) -> None:
        super().__init__()
        self.library = importlib.import_module("pywrapfst")  # pynini's layer below strings.

    def load(self, data: bytes) -> Any:
        return self.library.Fst.read_from_string(data)

    def dump(self, fst: Any) -> bytes:
        return fst.write_to_string()

    def states(self, fst: Any) -> int:
        return fst.num_states()

    def compose(self, first: Any, second: Any) -> Any:
        return self.library.compose(first.arcsort("olabel"), second.arcsort("ilabel"))

    def shrink(self, fst: Any, determinize: bool) -> Any:
        mapper = self.library.EncodeMapper("standard", encode_labels=True)
        (fst.rmepsilon() if determinize else fst).encode(mapper)
        fst = self.library.determinize(fst) if determinize else fst
        return fst.minimize(allow_nondet=True).decode(mapper)

    def least(self, acceptor: Any) -> Any:
        return self.library.determinize(acceptor.rmepsilon()).minimize()


@contextmanager
def _scratch_file() -> Iterator[tuple[IO[bytes], str]]:
    """A file and a name for it. Except on Windows it is in no folder, so a kill leaves nothing."""
    if os.path.isdir("/dev/fd"):
        with tempfile.TemporaryFile() as file:
            yield file, f"/dev/fd/{file.fileno()}"
        return
    descriptor, name = tempfile.mkstemp(prefix="phonocert-")
    try:
        with open(descriptor, "r+b") as file:
            yield file, name
    finally:
        os.unlink(name)


class Kaldi(Engine):
    """kaldifst reads and writes by file name only, and cannot encode labels."""

    name = "kaldifst"

    def load(self, data: bytes) -> Any:
        with _scratch_file() as (file, name):
            file.write(data)
            file.flush()
            file.seek(0)
            return self.library.StdVectorFst.read(name)

    def dump(self, fst: Any) -> bytes:
        with _scratch_file() as (file, name):
            if not fst.write(name):
                raise OSError(f"cannot write a scratch file in {tempfile.gettempdir()}")
            file.seek(0)
            return file.read()

    def states(self, fst: Any) -> int:
        return fst.num_states

    def compose(self, first: Any, second: Any) -> Any:
        self.library.arcsort(first, "olabel")
        self.library.arcsort(second, "ilabel")
        return self.library.compose(first, second)

    def least(self, acceptor: Any) -> Any:
        self.library.rmepsilon(acceptor)
        self.library.minimize(fst := self.library.determinize(acceptor))
        return fst

    def _relabelled(self, fst: Any, change: Callable[[Any, Any], tuple[Any, Any]]) -> Any:
        data = self.dump(fst)
        body, at = array("i", data[_HEADER:]), 0
        while at < len(body):
            start, at = at + 3, at + 3 + 4 * body[at + 1]
            body[start:at:4], body[start + 1 : at : 4] = change(
                body[start:at:4], body[start + 1 : at : 4]
            )
        # What the header says of the machine's properties no longer holds.
        return self.load(data[:34] + struct.pack("<Q", 3) + data[42:_HEADER] + body.tobytes())

    def shrink(self, fst: Any, determinize: bool) -> Any:
        if determinize:
            self.library.rmepsilon(fst)
        codes: dict[tuple[int, int], int] = {(-1, -1): 0}

        def encoded(reads: Any, writes: Any) -> tuple[Any, Any]:
            row = array(
                "i", [codes.setdefault(p, len(codes)) for p in zip(reads, writes, strict=True)]
            )
            return row, row

        fst = self._relabelled(fst, encoded)
        fst = self.library.determinize(fst) if determinize else fst
        self.library.minimize(fst, allow_nondet=True)
        reads, writes = (side.__getitem__ for side in zip(*codes, strict=True))
        return self._relabelled(
            fst, lambda row, _: (array("i", map(reads, row)), array("i", map(writes, row)))
        )


ENGINES: dict[str, type[Engine]] = {"pynini": Pynini, "kaldifst": Kaldi}
SHRINKING = (None, False, True)
"""What may follow a composition: nothing, or `shrink` with this argument."""
REQUEST = struct.Struct("<qqq")
"""An index into `SHRINKING`, and the sizes of two machines. The answer is a size and a machine.
Without a second machine, the least acceptor for the first is wanted."""


def _serve(engine: Engine) -> None:
    given, answers = sys.stdin.buffer, sys.stdout.buffer
    while request := given.read(REQUEST.size):
        shrinking, *sizes = REQUEST.unpack(request)
        machines = (engine.load(given.read(size)) for size in sizes)
        fst = engine.compose(*machines) if all(sizes) else engine.least(next(machines))
        if all(sizes) and (determinize := SHRINKING[shrinking]) is not None:
            fst = engine.shrink(fst, determinize)
        data, fst = engine.dump(fst), None
        answers.write(struct.pack("<q", len(data)))
        answers.write(data)
        answers.flush()


if __name__ == "__main__":
    _serve(ENGINES[sys.argv[1]]())
