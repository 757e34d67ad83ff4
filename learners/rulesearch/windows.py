"""Aligning one long word a window at a time, since a whole table grows with the length squared."""

from collections.abc import Callable

from ...specs.words import Word, align

WINDOW = 80
"""Words of up to so many segments are aligned whole."""

Edit = tuple[str | None, str | None]
"""One column of an alignment: what is read, and what is written."""


def aligned(
    one: Word, other: Word, cost: Callable[[str, str], float] = lambda a, b: 1
) -> list[Edit]:
    """Align long words window by window, keeping only the first half of each window, since its end
    is not the word's."""
    columns, i, j = list[Edit](), 0, 0
    while max(len(one) - i, len(other) - j) > WINDOW:
        kept = align(one[i : i + WINDOW], other[j : j + WINDOW], cost)[: WINDOW // 2]
        columns += kept
        i += sum(read is not None for read, _ in kept)
        j += sum(written is not None for _, written in kept)
    return columns + align(one[i:], other[j:], cost)
