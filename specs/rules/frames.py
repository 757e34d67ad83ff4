"""Grammars of other kinds, whose sounds are declared as those of rules are."""

from dataclasses import replace

from ..machines.base import Machine
from ..notation.syllables import Syllables
from ..notation.wordpatterns import Vocabulary
from ..sounds.charts import Chart
from ..sounds.distinctions import Distinctions
from ..words import Word
from .grammar import RuleGrammar


class Framed(Machine):
    """A grammar over a closed inventory.

    Attributes:
        frame: A grammar without rules, which says what the sounds are.
    """

    frame: RuleGrammar

    def set_frame(self, frame: RuleGrammar, syllables: Syllables | None = None) -> None:
        """Without `syllables`, its outputs are parsed by the frame's shapes, if that has any."""
        self.frame, self.alphabet = frame, frame.alphabet
        own = None if frame.source.shapes is None else frame.cascade.syllables
        self.syllabifier = syllables or own

    def read(self, text: str, separator: str | None = None) -> Word:
        return self.frame.read(text, separator)

    def takes(self, segment: str) -> bool:
        return self.frame.takes(segment)

    def distinctions(self) -> Distinctions:
        spelled = (*self.alphabet, *self.output_alphabet)
        return replace(self.frame.distinctions(), spelled=spelled, origin=None)

    def vocabulary(self, chart: Chart | None) -> Vocabulary:
        return self.frame.vocabulary(chart)
