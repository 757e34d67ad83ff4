"""Many words in arrays, so that a million of them take no Python object each."""

import itertools
import unicodedata
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..sounds.segments import is_mark, nfd, plain
from ..words import Word, show
from .arcs import EPSILON, Ints, ints, spans

_AT_ONCE = 2**14
"""So many words are handled together. Their arrays then stay in the processor's cache."""


@dataclass(frozen=True, eq=False)
class WordArray:
    """A sequence of words, in which some may be missing.

    Attributes:
        names: The segments. A label is an index into them, and label 0 ends a word.
        labels: The labels of all the words, each word followed by 0.
        present: For each word, whether it is there. A missing one is stored as an empty word.
    """

    names: Word
    labels: Ints
    present: Ints

    @classmethod
    def of(cls, words: Sequence[Word | None]) -> "WordArray":
        ended = list(itertools.chain.from_iterable((*(word or ()), EPSILON) for word in words))
        names = tuple(sorted({EPSILON, *ended}))
        number = {name: n for n, name in enumerate(names)}.__getitem__
        return cls(names, ints(map(number, ended)), np.array([w is not None for w in words], bool))

    def __len__(self) -> int:
        return len(self.present)

    def __iter__(self) -> Iterator[Word | None]:
        segments = tuple(np.array(self.names, object)[self.labels])
        starts, ends = self.bounds
        words = zip(starts.tolist(), ends.tolist(), self.present.tolist(), strict=True)
        return (segments[start:end] if present else None for start, end, present in words)

    @cached_property
    def bounds(self) -> tuple[Ints, Ints]:
        """The index in `labels` at which each word starts, and that of the 0 which ends it."""
        ends = np.flatnonzero(self.labels == 0)
        return np.concatenate([[0], ends + 1])[:-1], ends

    def segments(self) -> list[str]:
        """Those that occur."""
        seen = np.zeros(len(self.names), bool)
        seen[self.labels] = True
        return list(itertools.compress(self.names[1:], seen[1:]))

    def taken(self, indices: Ints) -> "WordArray":
        starts, ends = self.bounds
        labels = self.labels[spans(starts[indices], ends[indices] + 1)]
        return WordArray(self.names, labels, self.present[indices])

    def filled(self, words: Mapping[int, Word]) -> "WordArray":
        """With words at some of the indices at which they are missing."""
        if not words:
            return self
        names = tuple(dict.fromkeys(itertools.chain(self.names, *words.values())))
        number = {name: n for n, name in enumerate(names)}
        indices = np.repeat(self.bounds[1][list(words)], list(map(len, words.values())))
        labels = np.insert(self.labels, indices, ints(number[s] for w in words.values() for s in w))
        present = self.present.copy()
        present[list(words)] = True
        return WordArray(names, labels, present)

    def without(self, dropped: Ints) -> "WordArray":
        """The same sequence, in which these words are missing too."""
        starts, ends = self.bounds
        labels = np.delete(self.labels, spans(starts[dropped], ends[dropped]))
        return WordArray(self.names, labels, self.present & ~dropped)

    def parts(self) -> Iterator["WordArray"]:
        starts, ends = self.bounds
        for first in range(0, len(self), _AT_ONCE):
            last = min(first + _AT_ONCE, len(self)) - 1
            labels = self.labels[starts[first] : ends[last] + 1]
            yield WordArray(self.names, labels, self.present[first : last + 1])

    def text(self) -> str:
        """The words as `show` prints them, each on a line. A missing one is shown as empty."""
        # A segment brings its space along, unless it is the last. The end of an empty word is ∅.
        shown = [show((name,)) for name in self.names[1:]]
        pieces = ["∅\n", *(f"{s} " for s in shown), "\n", *shown]
        table = np.array([piece.encode() for piece in pieces])
        table = table.astype(f"S{1 << (table.itemsize - 1).bit_length()}")
        texts = []
        for part in self.parts():
            is_end = part.labels == 0
            variant = ~is_end & np.roll(is_end, -1) | is_end & ~np.roll(is_end, 1)
            padded = table.take(part.labels + variant * np.int32(len(self.names))).tobytes()
            texts.append(padded.translate(None, b"\0").decode())
        return "".join(texts)


def joined(names: Word, parts: Sequence[WordArray]) -> WordArray:
    """One array of several that have these names."""
    labels = np.concatenate([ints(()), *(part.labels for part in parts)])
    return WordArray(
        names, labels, np.concatenate([np.zeros(0, bool), *(p.present for p in parts)])
    )


_END, _SPACE, _OTHER = range(3)


class _Speller:
    """Finds segments in text by tables over its characters, which are numbered from 3."""

    def __init__(self, alphabet: Collection[str], usable: Collection[str]) -> None:
        self.names = (EPSILON, *sorted(s for s in usable if s.split() == [s] and "\0" not in s))
        letters = ["\n", " ", "\0", *sorted(set("".join(self.names)))]
        self._numbers = np.full(0x110000, _OTHER, np.int32)
        self._numbers[list(map(ord, letters))] = np.arange(len(letters))
        self._size = len(letters)
        # A trie of the segments. Node 0 is a dead end, and node 1 the root.
        nodes = {"\0": 0, "": 1}
        for name in self.names:
            for length in range(len(name)):
                nodes.setdefault(name[: length + 1], len(nodes))
        self._trie = np.zeros((len(nodes), self._size), np.int32)
        for prefix, node in itertools.islice(nodes.items(), 2, None):
            self._trie[nodes[prefix[:-1]], self._numbers[ord(prefix[-1])]] = node
        self._labels = np.full(len(nodes), -1, np.int32)
        self._labels[[nodes[name] for name in self.names[1:]]] = np.arange(1, len(self.names))
        self._alone = self._labels[self._trie[1]]
        self._alone[_END] = 0
        self._joins = self._may_join(letters, alphabet).ravel()
        self._names_spaces = any(segment.split() != [segment] for segment in alphabet)
        self._combines = np.array(list(map(_may_combine, letters)))

    def _may_join(self, letters: Sequence[str], alphabet: Collection[str]) -> Ints:
        """For two characters, whether they might be how some longer segment begins."""
        bases = np.array([nfd(plain(letter))[0] for letter in letters])
        marks = np.array(list(map(is_mark, letters)))
        joins = np.zeros((len(letters), len(letters)), bool)
        for spelling in (nfd(plain(segment)) for segment in alphabet):
            if len(spelling) > 1:
                joins[bases == spelling[0]] |= marks | np.isin(bases, list(spelling[1:]))
        return joins

    def _read_long_names(self, text: Ints, labels: Ints, starts: Ints, before_gap: Ints) -> None:
        """Put at each start the label of all that stands there up to the next gap, or -1."""
        positions, nodes = starts, np.ones(len(starts), np.int32)
        while len(starts):
            nodes, last = self._trie[nodes, text[positions]], before_gap[positions]
            labels[starts] = np.where(last, self._labels[nodes], -1)
            going = ~last & (nodes > 0)
            starts, positions, nodes = starts[going], positions[going] + 1, nodes[going]

    def read(self, lines: str) -> WordArray:
        text = self._numbers.take(np.frombuffer(lines.encode("utf-32-le", "replace"), np.uint32))
        is_end, is_space, labels = text == _END, text == _SPACE, self._alone.take(text)
        ends = np.flatnonzero(is_end)
        lengths = np.diff(ends, prepend=-1)
        kept, spaced = np.ones(len(text), bool), np.zeros(len(text), bool)
        if is_space.any() and not self._names_spaces:
            spaced = np.repeat(np.logical_or.reduceat(is_space, ends - lengths + 1), lengths)
            is_gap = is_end | is_space
            starts, before_gap = spaced & ~is_gap & np.roll(is_gap, 1), np.roll(is_gap, -1)
            self._read_long_names(text, labels, np.flatnonzero(starts & ~before_gap), before_gap)
            kept = ~spaced | starts | is_end
            # A space at either end of a line may be padding around a word without spaces.
            padding = is_space & (np.roll(is_end, 1) | np.roll(is_end, -1))
            kept |= padding
        doubtful = kept & (labels < 0)
        present = lengths > 1
        if not spaced.all():
            if self._joins.any():
                doubtful |= ~spaced & self._joins.take(text * self._size + np.roll(text, -1))
            if self._combines.any() and not _is_normal(lines):
                present &= list(map(_is_normal, lines.split("\n")[:-1]))
        present[np.searchsorted(ends, np.flatnonzero(doubtful))] = False
        if not present.all():
            kept &= np.repeat(present, lengths) | is_end
        return WordArray(self.names, labels if kept.all() else labels.compress(kept), present)


def _may_combine(letter: str) -> bool:
    """Whether Unicode's normal form may join a character to an earlier one, or move it."""
    return unicodedata.category(letter)[0] == "M" or "\u1160" <= letter <= "\u11ff"


def _is_normal(text: str) -> bool:
    return unicodedata.is_normalized("NFC", text)


def read_plain_lines(text: str, alphabet: Collection[str], usable: Collection[str]) -> WordArray:
    """Cut each line of a text into segments, where that leaves nothing to decide.

    A line is plain if it has `usable` segments of the alphabet between spaces; or if it has no
    spaces, each character is such a segment, and no two of them might be one. Any other line is
    missing from the result, and is for a machine's own `read`. The text ends with a line end.
    """
    speller, parts, start = _Speller(alphabet, usable), [], 0
    while start < len(text):
        end = text.find("\n", start + 8 * _AT_ONCE) + 1 or len(text)
        parts.append(speller.read(text[start:end]))
        start = end
    return joined(speller.names, parts)
