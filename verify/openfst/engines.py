"""The two bindings of OpenFst, behind one interface. Machines pass in and out as the bytes of a
vector FST without symbol tables.

This file imports nothing of phonocert's, since it also runs alone, as the worker process that
`bridge` gives large compositions to.
"""

import importlib
import itertools
import os
import struct
import sys
import tempfile
from abc import ABC, abstractmethod
from array import array
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import IO, Any, TypeAlias

_HEADER = 66
"""The bytes before the first state."""
_NEW_LABELS = 1 << 30
"""No machine has a label as large as this."""
Arcs: TypeAlias = "array[int]"
"""Four numbers for each arc of a state: its two labels, its weight and its target."""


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
        """Merge states, taking each pair of labels for one symbol. That keeps the relation, but is
        no canonical form of it. To `determinize` is also to remove arcs without labels."""

    @abstractmethod
    def least(self, acceptor: Any) -> Any:
        """Deterministic, minimal and without epsilons."""

    def arcs(self, fst: Any) -> int:
        return sum(map(fst.num_arcs, range(self.states(fst))))

    @abstractmethod
    def _minimized(self, acceptor: Any) -> Any:
        """For a deterministic acceptor."""

    def _with_arcs(self, fst: Any, change: Callable[[Arcs], Arcs]) -> Any:
        """A machine in which the arcs of each state are replaced."""
        data = self.dump(fst)
        old, new, at = array("i", data[_HEADER:]), array("i"), 0
        while at < len(old):
            final_weight, count = old[at], old[at + 1]
            start, at = at + 3, at + 3 + 4 * count
            arcs = change(old[start:at])
            new.extend((final_weight, len(arcs) // 4, 0))
            new.extend(arcs)
        # What the header says of the machine's properties no longer holds.
        return self.load(data[:34] + struct.pack("<Q", 3) + data[42:_HEADER] + new.tobytes())

    def _merged(self, acceptor: Any) -> Any:
        """Merge states of an acceptor that may be nondeterministic.

        OpenFst's own `allow_nondet` can add words, since Hopcroft's algorithm assumes one arc for
        each label. So a state's further arcs with a label get new labels while it is minimized.
        """
        new_labels: dict[tuple[int, int], int] = {}

        def told_apart(arcs: Arcs) -> Arcs:
            if len(set(labels := arcs[0::4])) < len(labels):
                counts: dict[int, int] = {}
                for index, label in enumerate(labels):
                    counts[label] = count = counts.get(label, 0) + 1
                    if count > 1:
                        new = new_labels.setdefault((label, count), _NEW_LABELS + len(new_labels))
                        arcs[4 * index] = arcs[4 * index + 1] = new
            return arcs

        def restored(arcs: Arcs) -> Arcs:
            if max(arcs[0::4], default=0) < _NEW_LABELS:
                return arcs
            labels = [old_labels.get(label, label) for label in arcs[0::4]]
            distinct = dict.fromkeys(zip(labels, labels, arcs[2::4], arcs[3::4], strict=True))
            return array("i", itertools.chain.from_iterable(distinct))

        least = self._minimized(self._with_arcs(acceptor, told_apart))
        old_labels = {new: label for (label, _), new in new_labels.items()}
        return self._with_arcs(least, restored) if new_labels else least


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
        is_deterministic = fst.properties(own := self.library.I_DETERMINISTIC, True) == own
        return (self._minimized(fst) if is_deterministic else self._merged(fst)).decode(mapper)

    def _minimized(self, acceptor: Any) -> Any:
        return acceptor.minimize()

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
        def relabel(arcs: Arcs) -> Arcs:
            arcs[0::4], arcs[1::4] = change(arcs[0::4], arcs[1::4])
            return arcs

        return self._with_arcs(fst, relabel)

    def _minimized(self, acceptor: Any) -> Any:
        self.library.minimize(acceptor)
        return acceptor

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
        fst = self._minimized(self.library.determinize(fst)) if determinize else self._merged(fst)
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
