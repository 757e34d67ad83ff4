"""Stress and tone belong to the syllable: a vowel is the same letter with them or without."""

import itertools
from collections.abc import Callable, Collection, Iterable

from .charts import Chart
from .marks import STRESS_MARKS, TONE_MARKS, marked, spelling
from .tones import is_tone

Marks = frozenset[str]
LETTER_STYLES = IPA_LETTERS, EXACT_LETTERS = "ipa", "exact"
"""Whether a letter in a rule also matches with stress and tone, or only as it is typed."""


def has_stress_or_tone(segment: str) -> bool:
    return is_tone(segment) or not spelling(segment).marks.isdisjoint(STRESS_MARKS | TONE_MARKS)


class Suprasegmentals:
    """The marks that a grammar passes over when it matches a vowel by its letter.

    An accent is a tone only if the chart has it as a mark, and the letter with it is no row.

    Attributes:
        families: The stresses and the tones, as far as it passes over them.
        removable: The sets of marks that a sound may lose to match: any choice of families.
    """

    def __init__(
        self, chart: Chart | None, is_vowel: Callable[[str], bool], *, stress: bool, tone: bool
    ) -> None:
        self._chart, self.is_vowel = chart, is_vowel
        own = chart.marks if chart else ()
        tones = TONE_MARKS.intersection(mark.name for mark in own) if chart and tone else Marks()
        tones -= chart.marks_in_rows if chart else Marks()
        self.families = tuple(filter(None, (STRESS_MARKS if stress else Marks(), tones)))
        self.marks = Marks().union(*self.families)
        self.features = frozenset(f for m in own if m.name in self.marks for f, _ in m.values)
        choices = (itertools.combinations(self.families, size) for size in (1, 2))
        self.removable = tuple(Marks().union(*some) for some in itertools.chain(*choices))
        self._plainer: dict[str, tuple[str, ...]] = {}

    def on(self, segment: str) -> Marks:
        return spelling(segment).marks & self.marks

    def plainer(self, segment: str) -> tuple[str, ...]:
        """A vowel without its stress, without its tone, and without both."""
        if segment not in self._plainer:
            own = self.on(segment) if self.marks else Marks()
            found = (marked(segment, remove=own & marks) for marks in self.removable if own & marks)
            self._plainer[segment] = tuple(filter(self.is_vowel, dict.fromkeys(found)))
        return self._plainer[segment]

    def bear_on(self, members: Collection[str] | None) -> bool:
        """Whether some of these segments also match with further marks."""
        return bool(self.marks) and any(map(self.is_vowel, members or ()))

    def kept(self, written: str, matched: str | None = None) -> Marks:
        """The marks that stay when a rule writes this segment, where it names the one `matched`.

        Those of a family go if the written vowel has its own, or if taking them off is all that
        the rule does, as in ˈa -> a.
        """
        if not self.bear_on([written]):
            return Marks()
        replaced = self.on(written)
        if matched and spelling(self._bare(matched)) == spelling(self._bare(written)):
            replaced |= self.on(matched)
        return Marks().union(*(family for family in self.families if family.isdisjoint(replaced)))

    def _bare(self, segment: str) -> str:
        return marked(segment, remove=self.on(segment))


def letters_for(segments: Iterable[str]) -> str:
    """The style of letters under which each of these segments stands only for itself."""
    return EXACT_LETTERS if any(map(has_stress_or_tone, segments)) else IPA_LETTERS
