"""The three things that two lexicon-plus-phonology grammars can have in common."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from ...specs.errors import InputError
from ...specs.showing import Record
from ...specs.words import Word, show
from ..compiling.grammars import as_machine
from .equivalence import equivalent
from .verdicts import Verdict


@dataclass(frozen=True)
class Claims:
    lexicon_differences: Mapping[str, tuple[Word | None, Word | None]]
    """Each morpheme whose underlying forms differ, with both; empty for the same lexicon."""
    composition: Verdict
    """Whether morphemes get the same surface forms."""
    phonology: Verdict
    """Whether the phonologies agree on all strings of segments, not only on the lexicon's."""

    def rows(self) -> list[Record]:
        """The three claims, each with a word that refutes it, if it is false."""
        first = [
            {"input": morpheme, "left": show(left), "right": show(right)}
            for morpheme, (left, right) in self.lexicon_differences.items()
        ]
        refuted = {"lexicon": first, "composition": self.composition.rows()}
        refuted["phonology"] = self.phonology.rows()
        return [
            {"same": name, "holds": not rows, **next(iter(rows), {})}
            for name, rows in refuted.items()
        ]


def compare_analyses(left: Any, right: Any, *, domain: Any = None, segments: Any = None) -> Claims:
    """Compare two grammars that each have a lexicon and a phonology.

    Args:
        left: A machine, or its name or path.
        right: Another.
        domain: The morpheme sequences on which to compare the whole grammars.
        segments: The domain on which to compare the phonologies.

    Returns:
        A result with the `lexicon_differences`, and a `Verdict` each for the `composition` and the
        `phonology`.

    Raises:
        InputError: One of them has no lexicon.

    Example:
        >>> compare_analyses("malay", "malay").lexicon_differences
        {}
    """
    left, right = as_machine(left), as_machine(right)
    if not left.reads_morphemes or not right.reads_morphemes:
        raise InputError("both grammars need a lexicon and a phonology")
    forms = {
        m: (left.lexicon.get(m), right.lexicon.get(m))
        for m in sorted({*left.lexicon, *right.lexicon})
    }
    return Claims(
        {morpheme: both for morpheme, both in forms.items() if both[0] != both[1]},
        equivalent(left, right, domain=domain),
        equivalent(left.phonology, right.phonology, domain=segments),
    )
