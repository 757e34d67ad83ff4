"""Words, and the operations on them that every algorithm shares."""

import itertools
import unicodedata
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from typing import Literal

from . import limits
from .errors import InputError, listing

Word = tuple[str, ...]
"""A word is a tuple of segments, and a segment is a string of any length, in NFC."""
Pair = tuple[Word, Word]
Direction = Literal["left", "right"]
_VISIBLE = {n: chr(0x2400 + n) for n in range(32)} | {0x20: "␣", 0x09: "⇥", 0x7F: "␡"}
_VISIBLE |= {n: f"<U+{n:04X}>" for n in (*range(0x80, 0xA0), 0x2028, 0x2029)}


def show(word: Word | None) -> str:
    """A word as it is printed: segments apart, so that digraphs stay visible."""
    if word is None:
        return "(no output)"
    if "".join(word).isalpha():
        return " ".join(word)
    return " ".join(segment.translate(_VISIBLE) for segment in word) or "∅"


def can_run_together(symbols: Collection[str]) -> bool:
    """Whether no two sequences of the symbols make one text (Sardinas and Patterson 1953)."""

    def rests(ends: Collection[str], starts: Collection[str]) -> set[str]:
        return {text[n:] for text in ends for n in range(1, len(text)) if text[:n] in starts}

    seen, pending = set[str](), rests(symbols := set(symbols), symbols)
    while pending and pending.isdisjoint(symbols):
        seen |= pending
        pending = (rests(pending, symbols) | rests(symbols, pending)) - seen
    return not pending


def run_together(word: Word) -> str:
    """A word as it is printed without spaces."""
    return "".join(word).translate(_VISIBLE) or "∅"


def width(text: str) -> int:
    """The columns that text takes in a terminal."""
    return sum(
        0 if unicodedata.combining(c) else 2 if unicodedata.east_asian_width(c) in "WF" else 1
        for c in text
    )


def quoted(words: Iterable[Word], most: int = 8) -> str:
    return listing([f"/{show(word)}/" for word in words], most)


def braces(segments: Iterable[str]) -> str:
    return f"{{{', '.join(segments)}}}"


def shortlex(word: Word) -> tuple[int, Word]:
    """The sort key of the papers' length-lexicographic order."""
    return len(word), word


def common_length(one: Word, other: Word) -> int:
    """The length of the longest common prefix."""
    length = 0
    for a, b in zip(one, other, strict=False):
        if a != b:
            break
        length += 1
    return length


def lcp(one: Word, other: Word) -> Word:
    """The longest common prefix."""
    return one if other[: len(one)] == one else one[: common_length(one, other)]


def delay(one: Word, other: Word) -> Pair:
    """What is left of two words without their common prefix."""
    shared = common_length(one, other)
    return one[shared:], other[shared:]


def tier_suffix(word: Word, length: int, tier: Collection[str] | None = None) -> Word:
    """The last `length` segments that are on the tier; without a tier, all are."""
    if tier is not None:
        word = tuple(segment for segment in word if segment in tier)
    return word[-length:] if length else ()


def project(word: Word, table: Mapping[str, str]) -> Word:
    return tuple(map(table.__getitem__, word))


def check_direction(direction: str) -> None:
    if direction not in ("left", "right"):
        raise InputError(f"direction must be 'left' or 'right', not {direction!r}")


def oriented(word: Word, direction: Direction) -> Word:
    """Turn a word into the order in which it is read, or back."""
    return word if direction == "left" else word[::-1]


def segments_of(words: Iterable[Word]) -> Word:
    """The segments that occur in the words, sorted."""
    return tuple(sorted(set(itertools.chain.from_iterable(words))))


def words_up_to(alphabet: Sequence[str], length: int) -> Iterator[Word]:
    """Every word of at most `length` segments, shortest first."""
    length = length if alphabet else 0
    total = 0
    for size in range(length + 1):
        # Over one segment there are few words, but they are long.
        total += max(len(alphabet) ** size, size // 10)
        limits.check("sample", total, f"the number of words up to length {length}")
    return itertools.chain.from_iterable(
        itertools.product(alphabet, repeat=size) for size in range(length + 1)
    )


def align(
    one: Word, other: Word, cost: Callable[[str, str], float] = lambda a, b: 1
) -> list[tuple[str | None, str | None]]:
    """Columns of a cheapest alignment. A gap costs 1, and a substitution costs `cost`."""
    head = common_length(one, other)
    tail = common_length(one[head:][::-1], other[head:][::-1])
    a, b = one[head : len(one) - tail], other[head : len(other) - tail]
    middle: list[tuple[str | None, str | None]]
    if len(a) * len(b) > 1_000_000:  # Too long for the table: pair them off as they come.
        middle = list(itertools.zip_longest(a, b))
    else:
        middle = _cheapest(a, b, cost)
    return [(s, s) for s in one[:head]] + middle + [(s, s) for s in one[len(one) - tail :]]


def _cheapest(
    a: Word, b: Word, cost: Callable[[str, str], float]
) -> list[tuple[str | None, str | None]]:
    table: list[list[float]] = [list(range(len(b) + 1))]
    for i, x in enumerate(a, 1):
        above, row = table[-1], [float(i)]
        for j, y in enumerate(b):
            row.append(min(above[j] + (0 if x == y else cost(x, y)), above[j + 1] + 1, row[j] + 1))
        table.append(row)
    columns: list[tuple[str | None, str | None]] = []
    i, j = len(a), len(b)
    while i or j:
        if i and table[i][j] == table[i - 1][j] + 1:
            i -= 1
            columns.append((a[i], None))
        elif j and table[i][j] == table[i][j - 1] + 1:
            j -= 1
            columns.append((None, b[j]))
        else:
            i, j = i - 1, j - 1
            columns.append((a[i], b[j]))
    return columns[::-1]


def chunks(word: Word, output: Word) -> tuple[Word, ...]:
    """What each segment of a word becomes, and last what is added at its end.

    An inserted segment goes with the one that follows it.
    """
    parts: list[Word] = [()]
    for read, written in align(word, output):
        parts[-1] += () if written is None else (written,)
        if read is not None:
            parts.append(())
    return tuple(parts)


def distance(one: Word, other: Word) -> int:
    """The edit distance."""
    return 0 if one == other else sum(a != b for a, b in align(one, other))
