"""Where a segment stands in its syllable."""

from typing import NamedTuple

ONSET, LIGHT, HEAVY, GLIDE, CODA = "onset", "light", "heavy", "glide", "coda"
"""The roles in a syllable. Its nucleus is light or heavy, and a later vowel in it is a glide."""
STRAY, BOUNDARY = "stray", "boundary"
NUCLEUS = frozenset([LIGHT, HEAVY])
ROLES = NUCLEUS | {ONSET, GLIDE, CODA, STRAY}

_MARKED = {name: frozenset([name]) for name in (ONSET, CODA, STRAY)}
VALUES = (
    {(name, "+"): roles for name, roles in _MARKED.items()}
    | {(name, "-"): ROLES - roles for name, roles in _MARKED.items()}
    | {(HEAVY, "+"): frozenset([HEAVY]), (HEAVY, "-"): frozenset([LIGHT])}
)
"""What may be written like a feature value, with the roles that have it."""


class SyllablePosition(NamedTuple):
    role: str
    before: bool
    """Whether the edge of a syllable, or of the word, lies before the segment."""
    after: bool

    def mirrored(self) -> "SyllablePosition":
        return SyllablePosition(self.role, self.after, self.before)


NO_POSITION = SyllablePosition("", False, False)
"""For a rule that knows nothing of syllables."""
