"""What a machine remembers of the segments that it has read, or written."""

from collections.abc import Hashable, Iterable
from typing import NamedTuple

from ...specs.words import Word, tier_suffix

Suffixes = tuple[Word, ...]


class OnTiers(NamedTuple):
    """The last k - 1 segments on each of some tiers. `None` is the tier of all segments."""

    k: int
    tiers: tuple[frozenset[str] | None, ...]

    def of(self, word: Word) -> Suffixes:
        return self.after(((),) * len(self.tiers), word)

    def after(self, suffixes: Suffixes, more: Word) -> Suffixes:
        pairs = zip(suffixes, self.tiers, strict=True)
        return tuple([tier_suffix(suffix + more, self.k - 1, tier) for suffix, tier in pairs])

    def kind(self, segment: str) -> Hashable:
        """Equal for segments that are on the same tiers."""
        return tuple(tier is None or segment in tier for tier in self.tiers)

    def sees_all(self, alphabet: Word) -> bool:
        """Whether it knows at least the last k - 1 segments of any word."""
        return any(tier is None or tier.issuperset(alphabet) for tier in self.tiers)


class OnEveryTier(NamedTuple):
    """The last k - 1 of each segment, in their order. Words that agree in this agree on every
    tier."""

    k: int

    def of(self, word: Word) -> Suffixes:
        return self.after(((),), word)

    def after(self, suffixes: Suffixes, more: Word) -> Suffixes:
        (kept,) = suffixes
        for segment in more:
            kept += (segment,)
            if kept.count(segment) == self.k:
                kept = kept[: (first := kept.index(segment))] + kept[first + 1 :]
        return (kept,)

    def kind(self, segment: str) -> Hashable:
        return None

    def sees_all(self, alphabet: Word) -> bool:
        return True


Memory = OnTiers | OnEveryTier


def on_tiers(k: int, *tiers: Iterable[str] | None) -> OnTiers:
    return OnTiers(k, tuple(None if tier is None else frozenset(tier) for tier in tiers))
