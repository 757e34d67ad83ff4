"""Samples: pairs of words, and where they came from."""

import itertools
from collections.abc import Callable, Collection, ItemsView, Iterable, Iterator, Sequence, Set
from functools import cached_property
from typing import Any, NamedTuple

from . import limits
from .errors import InputError, SampleError, listing
from .paradigms import ParadigmTable
from .sounds.charts import Chart
from .sounds.cutting import Segmenter
from .sounds.segments import identity, nfc
from .words import Direction, Pair, Word, check_direction, oriented, project, segments_of, show

Pairs = Any
"""(word, word) pairs; or a table, as a path, text, rows, or a pandas or polars frame."""


class Skipped(NamedTuple):
    """A row of a table that could not be read."""

    line: int
    reason: str


class Expectation(NamedTuple):
    """What a line of a test asks of a word's outputs."""

    line: int
    input: Word
    wanted: tuple[Word, ...] = ()
    forbidden: tuple[Word, ...] = ()
    exact: bool = False
    """Whether it may have no output that the test does not list."""
    is_accepted: bool = False
    """Whether it must have some output, whichever that is."""


class Sample(list[Pair]):
    """A list of pairs that remembers the file and line of each."""

    def __init__(self, pairs: Iterable[Pair], source: str = "", lines: Iterable[int] = ()) -> None:
        super().__init__(pairs)
        self.source = source
        self.of_morphemes = False
        self.inflected = False
        """Whether the header calls both sides inflections, so that neither is underlying."""
        self.unspaced = False
        """Whether the outputs were written without separators, so that their cuts are ours."""
        self.phrases: frozenset[int] = frozenset()
        """The lines whose words were taken one by one."""
        self.summary = ""
        """One line on what was taken from the table."""
        self.table: ParadigmTable | None = None
        """The paradigm table, if the pairs are its cells."""
        self.pieces: tuple[tuple[Word, ...], ...] = ()
        """For each inflected word, the parts between its hyphens."""
        self.headwords: tuple[str | int, ...] = ()
        """For each word of a list, its entry. Two words of one entry are variants."""
        self.expectations: tuple[Expectation, ...] = ()
        """In place of pairs, for a test that also forbids outputs."""
        self.skipped: tuple[Skipped, ...] = ()
        """The rows that were left out."""
        self._order = tuple(lines)

    @cached_property
    def _lines(self) -> dict[Pair, list[int]]:
        found: dict[Pair, list[int]] = {}
        for pair, line in zip(self, self._order, strict=False):
            found.setdefault(pair, []).append(line)
        return found

    def with_inputs(self, inputs: Iterable[Word]) -> "Sample":
        twin = Sample(
            zip(inputs, (pair[1] for pair in self), strict=True), self.source, self._order
        )
        twin.of_morphemes, twin.unspaced, twin.table = self.of_morphemes, self.unspaced, self.table
        twin.summary, twin.skipped, twin.pieces = self.summary, self.skipped, self.pieces
        return twin

    def agrees(self, output: Word | None, expected: Word, apart: Collection[str] = ()) -> bool:
        """Whether an output is the expected one, as far as the file said where segments end.

        Spelling does not count, except that of the segments which a machine keeps `apart`.
        """
        if output is None or output == expected:
            return output == expected
        one, other = (
            [s if s in apart else identity(s) for s in word] for word in (output, expected)
        )
        if one == other or not self.unspaced:
            return one == other
        if any(segment in apart for segment in (*output, *expected)):
            return nfc("".join(output)) == nfc("".join(expected))
        return identity("".join(output)) == identity("".join(expected))

    def entries(self) -> list[list[Pair]]:
        """Each pair alone, but the words of a phrase together."""
        found: dict[object, list[Pair]] = {}
        for n, (pair, line) in enumerate(itertools.zip_longest(self, self._order)):
            found.setdefault((line,) if line in self.phrases else n, []).append(pair)
        return list(found.values())

    def lines(self, pair: Pair) -> list[int]:
        return self._lines.get(pair, [])

    def cite(self, pair: Pair) -> str:
        """A pair for a message, with its line if it has one."""
        lines = self.lines(pair)
        where = f" (line {listing(lines, 3)})" if lines else ""
        return f"/{show(pair[0])}/ → [{show(pair[1])}]{where}"

    def conflicts(self) -> list[list[Pair]]:
        """For each input with several outputs, its pairs."""
        if len(dict(self)) == len(self):
            return []
        outputs: dict[Word, dict[Pair, None]] = {}
        for pair in self:
            outputs.setdefault(pair[0], {})[pair] = None
        return [list(found) for found in outputs.values() if len(found) > 1]

    def describe(self, conflict: list[Pair]) -> str:
        where = f"{self.source}: " if self.source else ""
        return f"{where}one input has several outputs: {' and '.join(map(self.cite, conflict))}"


table_readers: list[Callable[[Any, Chart | None, bool], Sample | None]] = []
"""Tables are read by a later layer, which puts its reader here."""


def as_sample(pairs: Pairs, chart: Chart | None = None, morphemes: bool = False) -> Sample:
    """Check what a caller passed. Text is read as the commands read a table."""
    if isinstance(pairs, Sample):
        return pairs
    try:
        if isinstance(pairs, Iterator | Set | ItemsView):
            pairs = list(pairs)
        if (sample := table_readers[0](pairs, chart, morphemes)) is not None:
            return sample
    except TypeError as error:
        raise InputError(f"a sample is an iterable of (word, word) pairs: {error}") from error
    reader = Segmenter()

    def word(given: Sequence[str]) -> Word:
        return reader.word(given) if isinstance(given, str) else tuple(given)

    try:
        found = [(word(one), word(other)) for one, other in pairs]
        spelling = {s: nfc(s) for s in segments_of(word for pair in found for word in pair)}
    except (TypeError, ValueError) as error:
        raise InputError(f"a sample is an iterable of (word, word) pairs: {error}") from error
    if "" in spelling:
        raise InputError("a segment in the sample is the empty string")
    if any(typed != normal for typed, normal in spelling.items()):
        found = [(project(one, spelling), project(other, spelling)) for one, other in found]
    return Sample(found)


def as_function(
    pairs: Pairs, direction: Direction = "left", *, empty_word: bool = True
) -> dict[Word, Word]:
    """The sample as a table in reading order. Unless it says otherwise, ∅ maps to ∅."""
    check_direction(direction)
    sample = as_sample(pairs)
    if not sample:
        raise SampleError("the sample has no pairs")
    if conflicts := sample.conflicts():
        raise SampleError("\n".join(map(sample.describe, conflicts[:10])))
    table = {oriented(one, direction): oriented(other, direction) for one, other in sample}
    limits.check("alphabet", len(segments_of(table)), "the number of segments in the sample")
    if empty_word:
        table.setdefault((), ())
    return table
