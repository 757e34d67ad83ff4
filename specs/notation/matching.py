"""Which sounds the terms of a rule match. That depends on the sound alone, and never on what other
sounds are about."""

import itertools
import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace

from .. import limits
from ..sounds.charts import Chart, is_diphthong
from ..sounds.features import VARIABLES, Values
from ..sounds.identity import Speller
from ..sounds.marks import Spelling, marked, spelling
from ..sounds.suprasegmentals import Suprasegmentals
from ..sounds.tones import is_tone
from ..words import Word
from .patterns import EDGE, Break, Part, Pattern, Positioned
from .positions import BOUNDARY, CODA, GLIDE, ONSET
from .terms import Binding, Edge, Element, Term, Terms, terms_in
from .trees import Many, Options


class Matcher:
    """Holds terms against segments.

    Attributes:
        prosody: The marks with which a listed vowel also matches.
        bars: The signs between groups of words, which # matches, and a term only by their name.
        seen_tones: The tones that count as any other segment does.
    """

    def __init__(
        self,
        chart: Chart | None,
        groups: Mapping[str, Word],
        speller: Speller,
        prosody: Suprasegmentals,
        bars: frozenset[str],
        seen_tones: frozenset[str],
    ) -> None:
        self.chart, self.groups, self.speller = chart, groups, speller
        self.prosody, self.bars, self.seen_tones = prosody, bars, seen_tones
        self._tones: dict[frozenset[str], frozenset[str]] = {}
        self._extensions: dict[tuple[Term, frozenset[str]], frozenset[str]] = {}
        self._respelled: dict[frozenset[str], list[tuple[str, Word]]] = {}

    def describes(self, segment: str) -> bool:
        return self.chart is not None and self.chart.describes(segment)

    def spelled(self, segment: str) -> Spelling:
        return self.chart.spelling(segment) if self.chart else spelling(segment)

    def values(self, segment: str, feature: str) -> Word:
        """A segment's value for a feature, or its values for a group."""
        assert self.chart
        return tuple([self.chart.value(segment, f) for f in self.groups.get(feature, (feature,))])

    def _has(self, segment: str, feature: str, value: str, binding: Binding) -> bool:
        own = self.values(segment, feature)
        if value[-1] not in VARIABLES:
            return own == (value,)
        if value[-1] not in binding:
            return True
        if feature in self.groups:
            return (own == binding[value[-1]]) != (len(value) > 1)
        return own == (binding[value],)

    def bare(self, marks: frozenset[str], segment: str) -> str:
        """The sound that a segment is without some marks."""
        return self.speller.name(marked(segment, remove=marks) if marks else segment)

    def names(self, segment: str) -> Word:
        """The names by which a rule matches a segment: its own, and then those without its stress
        or its tone."""
        return tuple(map(self.speller.name, (segment, *self.prosody.plainer(segment))))

    def is_passed_over(self, segment: str) -> bool:
        """Whether it is a tone, which only a rule that names some tone sees."""
        is_new = self.chart is not None and not self.describes(segment)
        return is_tone(segment) and is_new and segment not in self.seen_tones

    def tones(self, alphabet: frozenset[str]) -> frozenset[str]:
        """Those of the segments that are passed over."""
        if alphabet not in self._tones:
            self._tones[alphabet] = frozenset(filter(self.is_passed_over, alphabet))
        return self._tones[alphabet]

    def holds(self, term: Term, segment: str, binding: Binding) -> bool:
        """A variable that the binding leaves open fits any value."""
        if term.marks and not term.marks <= self.spelled(segment).marks:
            return False
        sound, bare = self.speller.name(segment), self.bare(term.marks, segment)
        if binding.get(term.key, bare) != bare:
            return False
        if term.members is None:
            if segment in self.bars and not term.any_of:
                return False
        elif not any(name in term.members for s in {bare, sound} for name in self.names(s)):
            return False
        if term.values and not (
            self.describes(sound) and all(self._has(sound, *v, binding) for v in term.values)
        ):
            return False
        if term.diphthong and not (self.chart and is_diphthong(self.chart, sound)):
            return False
        if term.any_of and not any(
            self.holds(t, s, binding) for t in term.any_of for s in {bare, sound}
        ):
            return False
        settled = (t for t in term.none_of if all(name in binding for name, _ in t.variables()))
        return not any(self.holds(t, sound, binding) for t in settled)

    def _among(self, sounds: Collection[str], alphabet: frozenset[str]) -> frozenset[str]:
        """The segments that match one of the sounds."""
        if alphabet not in self._respelled:
            named = ((s, self.names(s)) for s in alphabet)
            self._respelled[alphabet] = [(s, names) for s, names in named if names != (s,)]
        others = [s for s, names in self._respelled[alphabet] if any(n in sounds for n in names)]
        return alphabet.intersection([*sounds, *others])

    def matching(self, term: Term, alphabet: frozenset[str], binding: Binding) -> frozenset[str]:
        if term.key in binding and not term.marks:
            alphabet = self._among([str(binding[term.key])], alphabet)
        elif term.members is not None and not term.marks:
            alphabet = self._among(term.members, alphabet)
            if not (term.values or term.none_of):
                return alphabet
        else:
            if (key := (replace(term, column=0), alphabet)) not in self._extensions:
                self._extensions[key] = frozenset(s for s in alphabet if self.holds(term, s, {}))
            alphabet = self._extensions[key]
            if term.key not in binding and not any(term.variables()):
                return alphabet
        return frozenset(s for s in alphabet if self.holds(term, s, binding))

    def filled(self, values: Values, binding: Binding) -> Values:
        """Values to write, with the variables and groups spelled out."""
        found: list[tuple[str, str]] = []
        for feature, value in values:
            given = binding.get(value, value)
            found += zip(
                self.groups.get(feature, (feature,)),
                [given] if isinstance(given, str) else given,
                strict=True,
            )
        return tuple(dict(found).items())

    def bindings(
        self,
        parts: Terms,
        alphabet: frozenset[str],
        copied: Collection[str] = (),
        given: Binding | None = None,
    ) -> Iterator[Binding]:
        """Each binding of the variables, and of the indices that stand twice or are `copied`."""
        terms = list(terms_in(parts))
        ranges: dict[str, Sequence[str | Word]] = {}
        for variable, feature in (pair for term in terms for pair in term.variables()):
            ranges[variable] = "+-"
            if feature in self.groups:
                described = filter(self.describes, map(self.speller.name, alphabet))
                values = sorted({self.values(s, feature) for s in described})
                ranges[variable] = values or [("0",) * len(self.groups[feature])]
        keys = [term.key for term in terms]
        for term in terms:
            if term.key and (keys.count(term.key) > 1 or term.key in copied):
                found = {self.bare(term.marks, s) for s in self.matching(term, alphabet, {})}
                ranges[term.key] = sorted(found.union(ranges.get(term.key, ())))  # pyright: ignore[reportArgumentType]
        # An index that no segment fits may stand in an optional part, and the rest still matches.
        ranges = {name: values or [""] for name, values in ranges.items()}
        names = sorted(ranges.keys() - (given or {}).keys())
        size = math.prod(len(ranges[name]) for name in names)
        limits.check("arcs", 20 * size, "the number of cases of a rule, times 20,")
        for values in itertools.product(*(ranges[name] for name in names)):
            yield with_opposites({**(given or {}), **dict(zip(names, values, strict=True))})

    def pattern(self, parts: Terms, alphabet: frozenset[str], binding: Binding) -> Pattern:
        return tuple(self._part(part, alphabet, binding) for part in parts)

    def _part(self, part: Element, alphabet: frozenset[str], binding: Binding) -> Part:
        if isinstance(part, Break):
            return part
        if isinstance(part, Edge):
            return frozenset([EDGE]) | self.bars & alphabet
        if isinstance(part, Many):
            return Many(self.pattern(part.parts, alphabet, binding))
        if isinstance(part, Term):
            segments = self.matching(part, alphabet, binding)
            if part.roles is None:
                return segments
            positioned, (onset, rest) = Positioned(segments, part.roles), margins(alphabet)
            return Options(((*onset, positioned, *rest),)) if part.whole else positioned
        options = [self.pattern(option, alphabet, binding) for option in part.options]
        sets = [o[0] for o in options if len(o) == 1 and isinstance(o[0], frozenset)]
        longer = [o for o in options if len(o) != 1 or not isinstance(o[0], frozenset)]
        union = frozenset[str]().union(*sets)
        return Options((*([(union,)] if sets else []), *longer)) if longer else union


def margins(alphabet: frozenset[str]) -> tuple[Pattern, Pattern]:
    """What a syllable has before its nucleus, and after it."""
    onset, rest = (
        Many((Positioned(alphabet, frozenset([*roles, BOUNDARY])),))
        for roles in ([ONSET], [GLIDE, CODA])
    )
    return (Break(), onset), (rest, Break())


def with_opposites(binding: Binding) -> Binding:
    """A binding that has -α for each α."""
    signs = {name: v for name, v in binding.items() if name in VARIABLES and v in ("+", "-")}
    return {**binding, **{f"-{name}": "-" if v == "+" else "+" for name, v in signs.items()}}
