"""UniMorph's tables, which have one form a row: lemma, form and tags. SIGMORPHON's shared tasks
have also put the tags second."""

import re
from collections.abc import Sequence
from typing import NamedTuple

TAGS = re.compile(
    r"(?:[^\s,;]+;)*(?:N|V|ADJ|ADV|PRO|PROPN|ART|DET|NUM|AUX|ADP|V\.[A-Z]+)(?:;[^\s;]+)+"
    r"|(?:[^\s,;]+;)+(?:N|V|ADJ)",
    re.IGNORECASE,
)
"""A part of speech and further features, with semicolons between."""
_SAMPLE = 1_000


class Positions(NamedTuple):
    lemma: int
    form: int
    tags: int


def positions(rows: Sequence[Sequence[str]]) -> Positions | None:
    """Which column is which, if the rows are UniMorph's."""
    sample = rows[:: 1 + len(rows) // _SAMPLE]
    for found in (Positions(0, 1, 2), Positions(0, 2, 1)):
        tagged = sum(len(row) > 2 and bool(TAGS.fullmatch(row[found.tags])) for row in sample)
        if 2 * tagged > len(sample):
            return found
    return None
