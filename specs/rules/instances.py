"""A rule with its variables and choices fixed, and what it writes where a change fails."""

import itertools
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from ..errors import InputError
from ..notation.patterns import Pattern, Positioned, among, backwards, possible
from ..notation.syntax import RuleError
from ..notation.trees import Many
from ..words import Word


class UnresolvedError(InputError):
    """A word needs a feature change that gives no one segment."""


class Unresolved(str):
    """In place of a segment: why a change gives none."""

    error: RuleError
    rule: str
    cause: str

    @classmethod
    def of(cls, error: RuleError) -> "Unresolved":
        found = cls(error)
        found.error, found.rule, found.cause = error, error.text, error.cause
        return found


def is_resolved(word: Word) -> bool:
    return not any(isinstance(segment, Unresolved) for segment in word)


class Unfit(str):
    """A segment that stays as it is, because no sound fits the change."""

    rule: str
    cause: str

    @classmethod
    def of(cls, segment: str, rule: str, cause: str) -> "Unfit":
        found = cls(segment)
        found.rule, found.cause = rule, cause
        return found


Failure = Unresolved | Unfit
"""What is written where a change does not come out. It has the text of its `rule`, and a
`cause`."""


class Piece(NamedTuple):
    """One segment of a change."""

    slot: int
    """The index in the focus that it comes from."""
    results: Mapping[str, str]
    """What it is for each segment there. In an insertion, that segment is ""."""


class Case(NamedTuple):
    """A rule with its variables and choices fixed."""

    focus: tuple[frozenset[str], ...]
    change: tuple[Piece, ...]
    left: Pattern
    right: Pattern
    unless: tuple[tuple[Pattern, Pattern], ...] = ()
    skipped: frozenset[str] = frozenset()
    """Boundaries that may stand inside the focus, and stay."""
    optional: int = 0
    """If it may be passed over, the number of its rule in the step."""
    roles: tuple[frozenset[str] | None, ...] = ()
    """Where in its syllable each segment of the focus must stand, if that matters for any."""

    def mirrored(self) -> "Case":
        last = max(len(self.focus) - 1, 0)
        return Case(
            self.focus[::-1],
            tuple(Piece(last - slot, results) for slot, results in self.change[::-1]),
            backwards(self.right),
            backwards(self.left),
            tuple((backwards(right), backwards(left)) for left, right in self.unless),
            self.skipped,
            self.optional,
            self.roles[::-1],
        )

    def seeing(self, segments: frozenset[str]) -> "Case":
        """Return a copy whose contexts match only these segments."""
        (left, right), *unless = (
            (among(left, segments), among(right, segments))
            for left, right in ((self.left, self.right), *self.unless)
        )
        kept = tuple(sides for sides in unless if possible(*sides))
        return self._replace(left=left, right=right, unless=kept, skipped=self.skipped & segments)

    def ahead(self, right: Pattern) -> Pattern:
        gap = (Many((self.skipped,)),) if self.skipped else ()
        focus = tuple(
            part if roles is None else Positioned(part, roles)
            for part, roles in itertools.zip_longest(self.focus, self.roles)
        )
        return sum(((*gap, part) for part in focus[1:]), focus[:1]) + right

    def written(self) -> Iterator[str]:
        results = (segment for piece in self.change for segment in piece.results.values())
        return (str(segment) for segment in results if not isinstance(segment, Unresolved))
