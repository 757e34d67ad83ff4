"""A vowel's letter in a learned rule. The search takes o and ˈo for two segments, while a rule
file, like a reader, takes o for both."""

from collections import Counter
from collections.abc import Collection, Iterable
from typing import TYPE_CHECKING

from ...specs.common import grouped
from ...specs.sounds.features import Values
from ...specs.sounds.suprasegmentals import Suprasegmentals
from ...specs.words import Word

if TYPE_CHECKING:
    from .inventory import Inventory


class VowelLetters:
    def __init__(self, inventory: "Inventory") -> None:
        matcher, chart = inventory.scope.matcher, inventory.chart
        self._differences, self._are_exact = inventory.differences, not matcher.prosody.marks
        usual = Suprasegmentals(chart, chart.describes, stress=True, tone=True)
        plainer = (usual if self._are_exact else matcher.prosody).plainer
        pairs = ((plain, s) for s in sorted(inventory.vowels) for plain in plainer(s))
        self._with_marks = grouped((matcher.speller.name(plain), s) for plain, s in pairs)

    def implied_by(self, letters: Iterable[str]) -> Word:
        """The vowels with stress or tone that these letters also match in the grammar."""
        if self._are_exact:
            return ()
        return tuple(s for letter in letters for s in self._with_marks.get(letter, ()))

    def distinguishing_values(self, segment: str, listed: Collection[str]) -> Values:
        """The values that keep a listed vowel from standing for unlisted ones with more marks, as
        [-stress] does in o[-stress]."""
        others = [s for s in self._with_marks.get(segment, ()) if s not in listed]
        differences, found = [self._differences(other, segment) for other in others], []
        while counts := Counter(v for own in differences for v in own if v[1] in "+-"):
            found.append(best := min(counts, key=lambda value: (-counts[value], len(value[0]))))
            differences = [own for own in differences if best not in own]
        return tuple(found)
