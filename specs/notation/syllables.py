"""What a grammar says a syllable is: its shapes, and what makes it heavy."""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import replace

from ..graphs import reachable
from ..sounds.features import present
from ..sounds.marks import PLACE
from ..sounds.prosody import BREAK, STRESSES, is_vowel
from ..sounds.tones import STEPS, is_tone
from ..words import Direction, Word
from .names import SYLLABLE
from .patterns import EDGE, Anchored
from .positions import STRAY, SyllablePosition
from .scope import NameScope
from .syllabifier import VOWEL, PositionAutomaton, Syllabifier
from .syntax import RuleError, parse_pattern
from .terms import Edge, Term, Terms, mentions_syllables, terms_in
from .trees import Many, Options, each

BY_SONORITY = (
    "syllables follow sonority, with the largest onset; for others, list the shapes, as in "
    'syllables = ["(C) V (C)"]'
)
UNKNOWN = "\0"
"""Stands for any segment that a step was not made for. It is a stray."""
_SCALE = (
    {"sonorant": "-"},
    {"sonorant": "+", "approximant": "-"},
    {"sonorant": "+", "consonantal": "+"},
    {"sonorant": "+", "consonantal": "-"},
)
"""Obstruents, nasals, liquids and glides (Clements 1990). A consonant is the first that fits."""


def _whatever_stress(term: Term) -> Term:
    """A listed segment makes the same syllable with stress as without."""
    if term.members is None and not term.any_of:
        return term
    stressed = (replace(term, marks=term.marks | {sign + PLACE}) for sign in STRESSES)
    return Term(term.column, term.name, any_of=(term, *stressed))


def _read(text: str, scope: NameScope, *, shape: bool) -> Terms:
    parts = scope.read(parse_pattern(text), text)
    terms = tuple(terms_in(parts))
    if mentions_syllables(parts if shape else terms):
        raise RuleError("a syllable is defined by its segments, and not by syllables", text)
    if not terms or any(term.key or any(term.variables()) for term in terms):
        raise RuleError("this needs segments or classes, without variables or indices", text)
    if not shape and "#" in text.replace("\\#", ""):
        raise RuleError("weight does not depend on the edge of the word; say that in a rule", text)
    return each(parts, lambda part: [_whatever_stress(part) if isinstance(part, Term) else part])


def _vowel(scope: NameScope) -> Term:
    features = scope.chart.features if scope.chart else ()
    if syllabic := present("syllabic", features):
        return Term(0, values=((syllabic[0], "+"),))
    vowels = tuple(sorted(filter(is_vowel, scope.universe)))
    return _whatever_stress(scope.classes.get("V", Term(0, members=vowels)))


def _scale(scope: NameScope, vowel: Term) -> list[Term]:
    """The consonants of each sonority, as far as the chart tells them apart."""
    features, found = scope.chart.features if scope.chart else (), list[Term]()
    for wanted in _SCALE:
        if "approximant" in wanted and not present("approximant", features):
            wanted = {"nasal": "+"}
        values = tuple((f, v) for name, v in wanted.items() for f in present(name, features))
        if len(values) == len(wanted):
            found.append(Term(0, values=values, none_of=(vowel, *found[1:])))
    return [Term(0, none_of=(vowel, *found[1:])), *found[1:]]


def _by_sonority(scale: Sequence[Term], vowel: Term) -> Terms:
    """Sonority rises through the onset, except among a word's first obstruents, and never rises
    in the coda."""
    first = Options(((Edge(), Many((scale[0],))), ()))
    onset = (Options(((level,), ())) for level in scale)
    return first, *onset, vowel, *(Many((level,)) for level in reversed(scale))


def _heavy(scope: NameScope, vowel: Term) -> Terms:
    long = present("long", scope.chart.all_features if scope.chart else ())
    kinds = [Term(0, values=((f, "+"),)) for f in long]
    kinds += [Term(0, marks=frozenset([PLACE + "ː"])), Term(0, diphthong=True)]
    return (Options((*((replace(kind, any_of=(vowel,)),) for kind in kinds), (vowel, Term(0)))),)


class Syllables:
    """Without `shapes`, syllables follow sonority. It passes over the `transparent` boundaries,
    and tells the scope what the nucleus of σ can be."""

    def __init__(
        self, scope: NameScope, shapes: Word | None, heavy: str | None, transparent: Iterable[str]
    ) -> None:
        self.wording = f"a syllable is {' or '.join(shapes or ['as sonority has it'])}"
        self.wording += f", and heavy with {heavy}" if heavy else ""
        self._matcher, self._boundaries = scope.matcher, frozenset(transparent)
        self._vowel = vowel = _vowel(scope)
        self._scale = _scale(scope, vowel)
        self._heavy = _heavy(scope, vowel) if heavy is None else _read(heavy, scope, shape=False)
        self._shapes = _by_sonority(self._scale, vowel)
        if shapes is not None:
            self._shapes = (Options(tuple(_read(text, scope, shape=True) for text in shapes)),)
        self._needs_vowel = shapes is None or not self._matches_consonants(scope.universe)
        tests = [*terms_in(self._shapes + self._heavy), vowel]
        if not self._needs_vowel:
            tests += self._scale
        elif SYLLABLE in scope.classes and scope.classes[SYLLABLE].whole:
            scope.classes[SYLLABLE] = replace(scope.classes[SYLLABLE], any_of=(vowel,))
        self.terms = tuple(dict.fromkeys(replace(term, column=0) for term in tests))
        """All that it asks of a sound."""
        self._kinds: dict[str, str] = {}
        self._first: dict[Hashable, str] = {}
        self._parsers: dict[frozenset[str], Syllabifier] = {}

    def _matches_consonants(self, universe: frozenset[str]) -> bool:
        consonants = universe - self._matcher.matching(self._vowel, universe, {})
        consonants -= self._passed_over(universe)
        shape = Anchored(self._matcher.pattern(self._shapes, consonants, {}))

        def after(state: int) -> set[int]:
            return {shape.step(state, segment) for segment in consonants}

        states = reachable(after(shape.at_edge), after)
        return any(shape.matches[shape.step(state, EDGE)] for state in states)

    def _passed_over(self, segments: frozenset[str]) -> frozenset[str]:
        return segments & self._boundaries | self._matcher.tones(segments)

    def _tests(self, segment: str) -> tuple[bool, ...]:
        if segment in (*self._boundaries, UNKNOWN) or self._matcher.is_passed_over(segment):
            return (segment == UNKNOWN,)
        holds = (self._matcher.holds(term, segment, {}) for term in self.terms)
        return segment in self._matcher.bars, *holds

    def kind(self, segment: str) -> str:
        """Return one representative for all the segments that are parsed alike."""
        if segment not in self._kinds:
            self._kinds[segment] = self._first.setdefault(self._tests(segment), segment)
        return self._kinds[segment]

    def _sonority(self, segment: str) -> int:
        levels = () if self._needs_vowel else enumerate(self._scale)
        if self._matcher.holds(self._vowel, segment, {}):
            return VOWEL
        return next((n for n, level in levels if self._matcher.holds(level, segment, {})), 0)

    def _parser(self, kinds: frozenset[str]) -> Syllabifier:
        if kinds not in self._parsers:
            sounds = kinds - self._passed_over(kinds) - {UNKNOWN} - self._matcher.bars
            self._parsers[kinds] = Syllabifier(
                self._matcher.pattern(self._shapes, sounds, {}),
                self._matcher.pattern(self._heavy, sounds, {}),
                {s: self._sonority(s) for s in sorted(sounds)}
                | dict.fromkeys([UNKNOWN, *self._matcher.bars & kinds], 0),
                VOWEL * self._needs_vowel,
                self._passed_over(kinds),
            )
        return self._parsers[kinds]

    def positions(self, word: Iterable[str]) -> list[SyllablePosition]:
        kinds = list(map(self.kind, word))
        return self._parser(frozenset(self._first.values()))(kinds)

    def position_automaton(
        self, alphabet: Iterable[str], direction: Direction = "left"
    ) -> PositionAutomaton:
        """An acceptor of all parsed words, over the kinds of these segments."""
        rows, finals = self._parser(
            kinds := frozenset(map(self.kind, alphabet))
        ).position_automaton(direction)
        return [{token: t for token, t in row.items() if token[0] in kinds} for row in rows], finals

    def key(self, alphabet: frozenset[str]) -> Hashable:
        """Return a key that is equal for two syllabifiers that parse an alphabet's words alike."""
        patterns = (self._matcher.pattern(p, alphabet, {}) for p in (self._shapes, self._heavy))
        sonority = frozenset((segment, self._sonority(segment)) for segment in alphabet)
        return *patterns, sonority, self._needs_vowel, self._passed_over(alphabet)

    def with_breaks(self, word: Word, *, strays: bool = False) -> Word:
        """A word with a dot at each break. With `strays`, those are in angled brackets."""
        found: list[str] = []
        positions = self.positions(word)
        sounds = [n for n, s in enumerate(word) if s not in self._boundaries and not is_tone(s)]
        after_a_syllable = False
        for n, (segment, position) in enumerate(zip(word, positions, strict=True)):
            # A tone belongs to the syllable before it, and a step of pitch to the next.
            if after_a_syllable and (segment in STEPS or not is_tone(segment)):
                found.append(BREAK)
                after_a_syllable = False
            found.append(f"⟨{segment}⟩" if strays and position.role == STRAY else segment)
            after_a_syllable |= position.after and n in sounds[:-1]
        return tuple(found)
