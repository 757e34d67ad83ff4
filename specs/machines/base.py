"""What every kind of grammar can do."""

import copy
import importlib
import os
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cached_property
from typing import Any, TypeVar

from .. import limits
from ..errors import InputError, note
from ..frozen import Frozen, FrozenDict
from ..sounds.charts import Chart
from ..sounds.prosody import WordReader
from ..sounds.segments import Segmenter, nfc
from ..words import Word
from .outputs import MOST, Outputs


class Machine(Frozen, ABC):
    """A map from words to words. Call it on a word; `None` means that there is no output.

    A word with several outputs raises `UndecidedError`; `all_outputs` lists them.
    """

    alphabet: Word
    """The segments that an input may contain."""
    output_alphabet: Word
    chart: Chart | None = None
    has_wildcards: bool = False
    """Whether it also reads segments outside its alphabet."""
    report: Mapping[str, Any] = FrozenDict()
    """What the learner that made it found or assumed, such as a `tier`."""

    @abstractmethod
    def _run(self, word: Word) -> Word | None: ...

    def __call__(self, word: Sequence[str]) -> Word | None:
        if isinstance(word, str):
            output = self._run(word := self.read(word))
            if output is None and (why := self.why_no_output(word)):
                note(f"no output: {why}")
            elif output is not None:
                self.note_failed_changes(word)
            return output
        output = self._run(word := tuple(word))
        if output is None and (normal := tuple(map(nfc, word))) != word:
            return self._run(normal)
        return output

    def _all(self, word: Word, most: int) -> Outputs:
        return Outputs(() if (output := self._run(word)) is None else [output])

    def all_outputs(self, word: Sequence[str], most: int = MOST) -> Outputs:
        """The first `most` outputs of a word, as a tuple that says whether it is `complete`."""
        if most < 1:
            raise InputError(f"most must be at least 1, not {most!r}")
        if isinstance(word, str):
            if found := self._all(word := self.read(word), most):
                self.note_failed_changes(word)
        else:
            found = self._all(word := tuple(word), most)
        if not found and (normal := tuple(map(nfc, word))) != word:
            return self._all(normal, most)
        return found

    def read(self, text: str, separator: str | None = None) -> Word:
        """Cut text into this machine's input segments."""
        return self._reader.word(text, separator)

    def sounds(self) -> Word:
        """The segments that questions about its natural classes range over."""
        return self.alphabet

    def widened(self, segments: Iterable[str]) -> "Machine":
        """The machine with those of the segments in its alphabet that it takes without listing."""
        return self

    def why_no_output(self, word: Word) -> str | None:
        """What is amiss in the grammar, if that is why a word has no output."""
        return None

    def note_failed_changes(self, word: Word) -> None:
        """Say which feature changes failed on a word that has just been run. This is only for the
        words that a user gave, and never for those that a proof tries."""

    @cached_property
    def _reader(self) -> Segmenter:
        if self.has_wildcards:
            return Segmenter(self.alphabet)
        return WordReader(self.alphabet, closed=True)

    def _repr_html_(self) -> str:
        # Pictures are of machines, so this is the one import that runs the wrong way.
        return importlib.import_module("phonocert.verify.pictures.drawing").inline(self)


openers: list[Callable[[str | os.PathLike[str]], Machine]] = []
"""Files are read by a later layer, which puts its reader here."""


def opened(given: Any) -> Machine:
    """Accept a machine, or a name or path to load."""
    if isinstance(given, str | os.PathLike):
        return openers[0](given)
    if not isinstance(given, Machine):
        raise InputError(f"expected a machine, or its name or path, not {type(given).__name__}")
    return given


M = TypeVar("M", bound=Machine)


def with_report(machine: M, **findings: Any) -> M:
    """A copy of a machine that carries a learner's findings."""
    twin = copy.copy(machine)
    vars(twin)["report"] = FrozenDict({**machine.report, **findings})
    return twin


def checked_alphabet(segments: Iterable[str]) -> Word:
    """The distinct segments, sorted."""
    found = set(segments)
    limits.check("alphabet", len(found), "the number of segments")
    for segment in found:
        if not isinstance(segment, str) or not segment:
            raise InputError(f"a segment is a string that is not empty, not {segment!r}")
        if segment != nfc(segment):
            raise InputError(f"the segment {segment!r} is not in Unicode's normal form NFC")
    return tuple(sorted(found))


def check_states(used: Iterable[object], count: int) -> None:
    for state in used:
        if type(state) is not int or not 0 <= state < count:
            raise InputError(f"state {state!r} is used, but the states are 0 to {count - 1}")
