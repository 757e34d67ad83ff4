"""What the names in a rule stand for: segments, classes, and the marks and indices on them."""

import re
from collections.abc import Collection, Iterable
from functools import cached_property

from ..errors import listing
from ..sounds.changes import Changer
from ..sounds.charts import Chart, is_diphthong, usual_spellings
from ..sounds.features import GROUPS, candidates, present
from ..sounds.identity import Speller, twins
from ..sounds.marks import PLACE
from ..sounds.prosody import BREAK, SIGNS, STRESSES, is_vowel
from ..sounds.segments import (
    clusters,
    identity,
    is_mark,
    is_prenasalized_in_full,
    loose,
    nfc,
    nfd,
    plain,
    respellings,
)
from ..sounds.suprasegmentals import Suprasegmentals
from ..sounds.tones import BARS, is_tone
from ..words import Word
from .matching import Matcher
from .positions import NUCLEUS, STRAY
from .signs import SignReader
from .syntax import AmbiguityError, Items, Symbol, leaves
from .terms import Term

_DIGITS = str.maketrans("₁₂₃₄₅₆₇₈₉", "123456789")
SYLLABLE = "σ"
_PRIMES = "'′’"

_Piece = tuple[str, str, frozenset[str]]
"""(class, index, marks)."""


def is_one_sound(chart: Chart, name: str) -> bool:
    """Without a tie bar, two vowels, or a nasal and an obstruent, may well be two segments."""
    could_be_two = is_diphthong(chart, name) or is_prenasalized_in_full(name)
    return chart.describes(name) and not (could_be_two and len(clusters(name.lstrip(STRESSES))) > 1)


class Names:
    """The segments, classes and chart against which rule notation is read.

    The segments in `spelled` are the user's; they must be complete before `matcher` is used.
    """

    def __init__(
        self,
        segments: Iterable[str],
        chart: Chart | None = None,
        *,
        is_open: bool = False,
        signs: str = SIGNS,
        exact_letters: bool = True,
        stress: bool = True,
    ) -> None:
        """Unless letters are exact, a vowel also matches with a tone, and perhaps with `stress`."""
        self.spelled = list(segments)
        self._listed = frozenset(self.spelled)
        self._exact_letters, self._stress = exact_letters, stress
        self.segments = set(self.spelled)
        self.apart = twins(self.spelled)
        """The segments that have a twin in another spelling, and are not the same sound."""
        self.chart, self.signs = chart, signs
        """Those of ˈ, ˌ and the dot that are notation. Without the dot there are no syllables."""
        self.is_open = is_open
        """Whether words may hold any segment that the chart describes."""
        self.classes: dict[str, Term] = {}
        self.groups: dict[str, Word] = {}
        if chart:
            found = {name: present(names, chart.features) for name, names in GROUPS.items()}
            self.groups = {
                g: f for g, f in found.items() if f and not candidates(g, chart.features)
            }
        self.notes: dict[str, str] = {}
        """Each with the text of the rule or pattern that it is about, if it is about one."""
        self.ambiguities: list[AmbiguityError] = []
        """The text that has two readings, of which one was taken."""
        self._respelled: dict[str, str] = {}
        self.changer = chart and Changer(chart)

    @cached_property
    def matcher(self) -> Matcher:
        rows = usual_spellings(self.chart) if self.chart else []
        speller = Speller(self.spelled, rows, self.apart | self.twin_rows)
        loosely, stress = (
            not self._exact_letters,
            self._stress and self._listed.isdisjoint(STRESSES),
        )
        prosody = Suprasegmentals(
            self.chart, self.is_vowel, stress=loosely and stress, tone=loosely
        )
        bars = BARS - self._listed if self.is_open and self.chart else frozenset[str]()
        # A digit that an inventory lists may be any symbol.
        tones = frozenset(
            self.spelled if self._exact_letters else filter(str.isascii, self._listed)
        )
        return Matcher(self.chart, self.groups, speller, prosody, bars, tones)

    @cached_property
    def twin_rows(self) -> frozenset[str]:
        """The rows of a chart that has two spellings of a sound, and so keeps them apart."""
        return twins(self.chart.segments if self.chart else ())

    @cached_property
    def rows(self) -> frozenset[str]:
        """The chart's segments in the user's spelling."""
        rows = self.chart.segments if self.chart else ()
        return frozenset(map(self.matcher.speller.name, rows))

    @property
    def universe(self) -> frozenset[str]:
        return self.rows.union(self.segments)

    def describes(self, segment: str) -> bool:
        return self.chart is not None and self.chart.describes(segment)

    def is_vowel(self, segment: str) -> bool:
        chart = self.chart
        if chart and chart.describes(segment) and (found := present("syllabic", chart.features)):
            return chart.value(segment, found[0]) == "+"
        listed = self.classes["V"].members if "V" in self.classes else None
        return segment.lstrip(STRESSES) in listed if listed else is_vowel(segment)

    def admits(self, segment: str) -> bool:
        """Whether an open inventory has a segment. A sign of stress stands only on a vowel."""
        if is_tone(segment) or segment in BARS:
            return True
        stressed = any(sign in segment for sign in STRESSES if sign in self.signs)
        return self.describes(segment) and (not stressed or self.is_vowel(segment))

    def _nucleus(self, name: str) -> int | None:
        if name in self.segments or (pieces := self.pieces(name)) is None:
            return 0 if self.is_vowel(name) else None
        for head, _, _ in pieces:
            term = self.classes[head]
            if head in ("V", SYLLABLE) or any(map(self.is_vowel, term.members or ())):
                return name.index(head)
            if term.any_of and all(map(self.is_vowel, self.members(term))):
                return name.index(head)
        return None

    def names_in(self, text: str, *parts: Items) -> list[str]:
        """List the names that occur in some parts of a rule or a pattern."""
        found = (leaf for part in parts for leaf in leaves(self.with_signs(part, text)))
        return [leaf.name for leaf in found if isinstance(leaf, Symbol)]

    def with_signs(self, items: Items, text: str) -> Items:
        """Turn dots into syllable breaks, and attach each stress mark to its vowel."""
        known = {*self.segments, *self.classes, *set(SIGNS).difference(self.signs)}
        return SignReader(known, self._nucleus, text).read(items)

    def add(self, segment: str) -> None:
        """Add a segment, in the user's spelling."""
        self.spelled.append(segment)
        self.segments.add(segment)

    def note(self, message: str, text: str = "") -> None:
        self.notes[f"in {text!r}: {message}" if text else message] = text

    def all_notes(self) -> dict[str, str]:
        """The `notes`, after one on all the segments that were typed in another spelling."""
        if not self._respelled:
            return dict(self.notes)
        (name, meant), *others = self._respelled.items()
        more = listing([f"{name!r} as {meant!r}" for name, meant in others])
        message = f"read {name!r} in a rule as {meant!r}, the inventory's spelling"
        return {f"{message}; likewise {more}" if others else message: "", **self.notes}

    def predefine(self) -> None:
        """Define σ, and also C and V if the chart says what is syllabic and their names are
        free."""
        features = self.chart.features if self.chart else ()
        syllabic, consonantal = present("syllabic", features), present("consonantal", features)
        for name, sign, other in (("V", "+", "-"), ("C", "-", "+")):
            values = [(f, sign) for f in syllabic] or [(f, other) for f in consonantal]
            taken = name in self.classes or name in self.segments or name in (self.chart or ())
            if values and not taken:
                self.classes[name] = Term(0, name, values=tuple(values))
        taken = SYLLABLE in {*self.classes, *self.segments} or SYLLABLE in (self.chart or ())
        if BREAK in self.signs and not taken:
            self.classes[SYLLABLE] = Term(0, SYLLABLE, roles=NUCLEUS, whole=True)

    def members(self, term: Term) -> Word:
        """The known segments of a term in their order, for pairing one class off with another."""
        return term.members or tuple(sorted(self.matcher.matching(term, self.universe, {})))

    def spelling(self, name: str, known: Collection[str]) -> str | None:
        """The known segment that a name means, allowing for `g`, `:` and tie bars."""
        if name in known:
            return name
        for key in (plain, identity):
            if meant := respellings([name], known, key).get(name):
                self._respelled[name] = meant
                return meant
        return None

    def _named(self, segment: str, column: int) -> Term:
        sound = self.matcher.speller.name(segment)
        return Term(column, sound, (sound,))

    def pieces(self, name: str, glued: bool = False) -> list[_Piece] | None:
        """A name as classes that are run together, each with its index and marks, of which a
        prime is `STRAY`. After a bracket,
        the first may be only an index or marks."""
        heads = sorted((re.escape(nfd(c)) for c in self.classes), key=len, reverse=True)
        shape = re.compile(f"([ⁿᵐᵑˈˌ]?)({'|'.join([*heads, '^' if glued else '(?!)'])})")
        text, at, found = nfd(name), 0, []
        while at < len(text):
            if not (head := shape.match(text, at)):
                return None
            end, index, marks = head.end(), "", {sign + PLACE for sign in head[1]}
            while end < len(text) and (
                is_mark(sign := text[end]) or sign.translate(_DIGITS) in "0123456789"
            ):
                if is_mark(sign):
                    marks.add(PLACE + loose(sign))
                else:
                    index += sign.translate(_DIGITS)
                end += 1
            if BREAK in self.signs and end < len(text) and text[end] in _PRIMES:
                marks.add(STRAY)
                end += 1
            if end == at:
                return None
            found.append((nfc(head[2]), index, frozenset(marks)))
            at = end
        return found
