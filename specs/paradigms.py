"""Paradigm tables: one stem a row, and one inflection a column."""

import difflib
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

from .words import Word

SHARED = {"{}-": "prefix", "-{}": "ending"}
"""For a column's prefix and suffix, what it is called if all columns have the same."""
_MOST_COMPARED = 24
"""In a table of more columns, a form is compared with only some of its row."""

Cell = tuple[str, str]
"""A stem and an inflection."""


@dataclass(frozen=True)
class ParadigmTable:
    stems: Word
    inflections: Word
    entries: tuple[tuple[Cell, Word], ...]
    """Each form with its cell. An empty cell has no entry, and one with variants has several."""

    @cached_property
    def forms(self) -> Mapping[Cell, Word]:
        """The first form in each cell."""
        first: dict[Cell, Word] = {}
        for cell, form in self.entries:
            first.setdefault(cell, form)
        return first

    def column(self, inflection: str) -> list[Word]:
        return [form for (_, name), form in self.forms.items() if name == inflection]

    def _margins(self, inflection: str) -> tuple[int, int]:
        """How much the column's forms have before and after what they share with their rows."""
        before = after = 0
        others = self.inflections[:: 1 + (len(self.inflections) - 1) // _MOST_COMPARED]
        for stem in self.stems:
            if form := self.forms.get((stem, inflection)):
                for other in others:
                    matcher = difflib.SequenceMatcher(None, form, self.forms.get((stem, other), ()))
                    if (shared := matcher.find_longest_match()).size:
                        before += shared.a
                        after += len(form) - shared.a - shared.size
        return before, after

    def _bare(self, prefixing: bool) -> str | None:
        """The shortest column, if its forms share no edge as an affix would."""
        lengths: dict[str, list[int]] = {name: [] for name in self.inflections}
        for (_, name), form in self.forms.items():
            lengths[name].append(len(form))
        means = {name: sum(found) / len(found) for name, found in lengths.items() if found}
        shortest = min(means, key=means.__getitem__, default="")
        edges = Counter(form[0 if prefixing else -1] for form in self.column(shortest) if form)
        varied = len(edges) > 1 and max(edges.values()) < 0.7 * edges.total()
        return shortest if varied else None

    def morphemes(self) -> dict[tuple[str, str], Word]:
        """Each cell as its stem with a prefix, with a suffix, or alone, as the forms suggest."""
        margins = {name: self._margins(name) for name in self.inflections}
        before, after = (sum(pair[side] for pair in margins.values()) for side in (0, 1))
        bare = self._bare(before > after)
        return {
            (stem, name): (stem,)
            if name == bare
            else (name, stem)
            if (margins[name][0], before) > (margins[name][1], after)
            else (stem, name)
            for stem, name in self.forms
        }
