"""Aligning one long word a window at a time, since a whole table grows with the length squared."""

from collections.abc import Callable

from ...specs.words import Pair, Word, align

WINDOW = 80
"""Words of up to so many segments are aligned whole."""

Column = tuple[str | None, str | None]


def aligned(
    one: Word, other: Word, cost: Callable[[str, str], float] = lambda a, b: 1
) -> list[Column]:
    """Align long words window by window, keeping only the first half of each window, since its end
    is not the word's."""
    columns, i, j = list[Column](), 0, 0
    while max(len(one) - i, len(other) - j) > WINDOW:
        kept = align(one[i : i + WINDOW], other[j : j + WINDOW], cost)[: WINDOW // 2]
        columns += kept
        i += sum(read is not None for read, _ in kept)
        j += sum(written is not None for _, written in kept)
    return columns + align(one[i:], other[j:], cost)


def pieces(word: Word, target: Word, longest: int) -> list[Pair]:
    """A pair whole, or if it is longer than `longest`, in aligned pieces of half that length."""
    if max(len(word), len(target)) <= longest:
        return [(word, target)]
    columns, size = aligned(word, target), longest // 2
    return [
        (tuple(a for a, _ in piece if a), tuple(b for _, b in piece if b))
        for piece in (columns[n : n + size] for n in range(0, len(columns), size))
    ]
