"""A rule once it has been read: tests on sounds, and changes to them."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from ..notation.syntax import RuleError
from ..notation.terms import Term, Terms, mentions_syllables, terms_in
from ..sounds.features import Values

Slot = tuple[Term, ...]
"""One segment's worth of a focus. It has several terms for a choice."""


class Copy(NamedTuple):
    """The sound at an index in the focus, without some marks."""

    slot: int
    stripped: frozenset[str] = frozenset()


class Bound(NamedTuple):
    """The sound that an index stands for."""

    key: str


class Constant(NamedTuple):
    """A segment. It gets the `kept` marks from the sound at an index in the focus, if any."""

    segment: str
    slot: int = 0
    kept: frozenset[str] = frozenset()


class Partner(NamedTuple):
    """What a table pairs with the sound at an index in the focus, with its stress and tone."""

    slot: int
    table: Mapping[str, str]


class Inserted(NamedTuple):
    """The one of some candidates that a bundle matches."""

    bundle: Term
    candidates: frozenset[str]


class Written(NamedTuple):
    """One segment of a change: where it comes from, and the marks and values that it then gets.

    The source is an error if the text makes no sense, which matters only if the rule can apply.
    """

    source: Copy | Bound | Constant | Partner | Inserted | RuleError
    marks: frozenset[str] = frozenset()
    values: Values = ()
    column: int = 0

    @property
    def slot(self) -> int | None:
        """The index of the sound in the focus on which it depends, if there is one."""
        if isinstance(self.source, Constant):
            return self.source.slot if self.source.kept else None
        return self.source.slot if isinstance(self.source, Copy | Partner) else None


class Rewrite(NamedTuple):
    focus: tuple[Slot, ...]
    change: tuple[Written, ...]


class Rule(NamedTuple):
    label: str
    """Its text, for messages only."""
    rewrites: tuple[Rewrite, ...]
    focus: Terms
    contexts: tuple[tuple[Terms, Terms], ...]
    unless: tuple[tuple[Terms, Terms], ...]
    tier: tuple[Term, ...] | None
    transparent: frozenset[str]
    """The boundaries that it passes over."""
    optional: bool = False
    sees_tones: bool = False
    """Whether it names a tone. If not, it passes over all tones."""

    @property
    def matched(self) -> list[Term]:
        """The terms of its focus, contexts and exceptions."""
        sides = (side for context in (*self.contexts, *self.unless) for side in context)
        return list(terms_in(sum(sides, self.focus)))

    @property
    def is_syllabic(self) -> bool:
        sides = (side for context in (*self.contexts, *self.unless) for side in context)
        return mentions_syllables(sum(sides, self.focus))

    def written(self) -> Iterator[Written]:
        return (item for rewrite in self.rewrites for item in rewrite.change)


class Block(NamedTuple):
    """Rules that apply in one step."""

    rules: tuple[Rule, ...]
    mode: str
