"""Patterns for claims and domains. They are read as rules are, and once."""

import re
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from ..errors import note
from ..graphs import Walk, determinized, minimized
from ..machines.acceptor import Acceptor
from ..machines.base import Machine
from ..machines.transducer import Transducer
from ..sounds.charts import Chart
from ..sounds.distinctions import Distinctions, SoundTests, Stage
from ..sounds.identity import twins
from ..sounds.prosody import SIGNS
from ..sounds.segments import nfc
from ..sounds.tones import is_tone
from ..words import Word
from .ambiguity import bracketed_segments, check_indices
from .holding import compared_terms, held_to_compare
from .matching import Matcher
from .names import is_one_sound
from .patterns import EDGE, Anchored, Pattern, Scanner, is_matchable, passing, prefixed
from .positions import NO_POSITION, SyllablePosition
from .scope import NameScope
from .soundtests import segment_tests, sound_tests
from .syllables import BY_SONORITY, Syllables
from .syntax import RuleError, Symbol, escape, leaves, parse_pattern
from .terms import Term, Terms, listed, mentions_syllables, nested, terms_in
from .trees import Many, Options


class Vocabulary(NamedTuple):
    """All that is needed to read a pattern."""

    segments: Word
    apart: frozenset[str] = frozenset()
    """Segments that are spellings of one sound elsewhere, but not here."""
    chart: Chart | None = None
    classes: Mapping[str, Word | str] = {}
    groups: Mapping[str, Word] = {}
    transparent: Word = ()
    is_open: bool = False
    """Whether words may hold any sound of the chart."""
    any_symbol: bool = False
    """Whether they may hold any symbol at all."""
    shapes: Word | None = None
    """Of syllables."""
    heavy: str | None = None
    exact_letters: bool = True
    """Whether a vowel matches only as it is typed, and not also with stress or tone."""


def vocabulary_of(
    machines: Sequence[Machine], segments: Iterable[str], chart: Chart | None = None
) -> Vocabulary:
    """With the classes, and unless one is given the chart, of the first machines that have them,
    and with the transparent boundaries of all. Letters are exact if they are so for any."""
    given = chart
    adapted = [own.chart for m in machines if (own := m.vocabulary(given)) and own.chart != given]
    charts = (
        m.distinctions().chart if m.vocabulary(None) or m.is_open else m.chart for m in machines
    )
    chart = (adapted[0] if adapted else given) if given else next(filter(None, charts), None)
    parts = [own for machine in machines if (own := machine.vocabulary(chart))]
    known, wild = set(segments), [machine.has_wildcards for machine in machines]
    return Vocabulary(
        tuple(sorted(known)),
        frozenset[str]().union(*(m.kept_apart() for m in machines)) if machines else twins(known),
        chart,
        {name: body for own in reversed(parts) for name, body in own.classes.items()},
        {name: group for own in reversed(parts) for name, group in own.groups.items()},
        tuple(dict.fromkeys(s for own in parts for s in own.transparent)),
        any(wild) or any(machine.is_open for machine in machines),
        bool(wild) and all(wild),
        next((own.shapes for own in parts if own.shapes), None),
        next((own.heavy for own in parts if own.heavy), None),
        len(parts) < max(len(machines), 1) or any(own.exact_letters for own in parts),
    )


def _names(text: str, scope: NameScope) -> list[str]:
    return scope.names_in(text, parse_pattern(text))


def scope_of(vocabulary: Vocabulary, pattern: str = "", absent: bool = False) -> NameScope:
    """A pattern's unknown names count as segments where words may hold them, or if they may be
    `absent` and either the chart describes them or they are escaped."""
    chart, members = (
        vocabulary.chart,
        [m for m in vocabulary.classes.values() if not isinstance(m, str)],
    )
    known = dict.fromkeys([*vocabulary.segments, *vocabulary.transparent, *sum(members, ())])
    segments = [s for s in known if s not in vocabulary.classes]
    # To a wildcard, σ and the dot are symbols like any other.
    signs = "" if vocabulary.any_symbol else SIGNS
    scope = NameScope(
        segments,
        chart,
        is_open=vocabulary.is_open,
        signs=signs,
        exact_letters=vocabulary.exact_letters,
    )
    scope.apart = vocabulary.apart
    scope.groups |= vocabulary.groups
    scope.classes = {name: Term(0, name, ()) for name in vocabulary.classes}
    scope.predefine()
    texts = filter(None, (*(vocabulary.shapes or ()), vocabulary.heavy))
    shaping = [name for text in texts for name in _names(text, scope)]
    symbols = (leaf for leaf in leaves(parse_pattern(pattern)) if isinstance(leaf, Symbol))
    for name in dict.fromkeys(symbol.name for symbol in symbols if symbol.escaped and absent):
        if scope.pieces(name, True) is None and not scope.spelling(name, scope.segments):
            scope.add(name)
            if not (vocabulary.any_symbol or scope.describes(name)):
                scope.note(f"the machine has no symbol {name}, so no output can contain it")
    for name in [*_names(pattern, scope), *shaping]:
        if name in scope.segments or scope.pieces(name, True) is not None:
            continue
        possible = (
            chart
            and (is_one_sound(chart, name) or is_tone(name))
            and (absent or vocabulary.is_open or name in shaping)
        )
        # To a wildcard, another spelling of a known symbol is another symbol.
        if vocabulary.any_symbol or (possible and not scope.spelling(name, scope.segments)):
            scope.add(name)
    if vocabulary.is_open:
        scope.segments |= scope.rows
    for name, body in vocabulary.classes.items():
        scope.define(name, body)
    return scope


class WordPattern(NamedTuple):
    text: str
    terms: Terms
    matcher: Matcher
    transparent: frozenset[str]
    """The boundaries that it passes over."""
    named: Word
    """The segments that it names, as it spells them."""
    syllables: Syllables | None = None
    """If it mentions them."""
    tier: tuple[Term, ...] | None = None
    """If given, the pattern is sought among the segments that match one of these."""

    def _options(self, alphabet: Iterable[str]) -> Options:
        """One option for each binding of the variables."""
        among = frozenset(alphabet)
        bindings = self.matcher.bindings(self.terms, among)
        return Options(tuple(self.matcher.pattern(self.terms, among, b) for b in bindings))

    def _acceptor(
        self,
        scanner: Scanner,
        start: int,
        alphabet: Word,
        accepts: Callable[[int], bool],
        stop: bool,
    ) -> Acceptor:
        """The words that lead the scanner to a state that it `accepts`, and with `stop` through no
        match."""
        if self.syllables is None:
            walk = Walk("the pattern", start)
            rows = [
                {
                    s: walk.visit(scanner.step(q, s))
                    for s in alphabet
                    if not (stop and scanner.matches[q])
                }
                for q in walk
            ]
            return Acceptor(rows, (n for n, q in enumerate(walk.nodes) if accepts(q)))
        parses, ends = self.syllables.position_automaton(alphabet)
        alike: dict[Hashable, list[str]] = {}
        for s in alphabet:
            alike.setdefault((self.syllables.kind(s), *(s in p for p in scanner.sets)), []).append(
                s
            )
        of_kind: dict[Hashable, list[str]] = {}
        for first, *_ in alike.values():
            of_kind.setdefault(self.syllables.kind(first), []).append(first)

        def moves(state: tuple[int, int]) -> Iterator[tuple[str, tuple[int, int]]]:
            if not (stop and scanner.matches[state[0]]):
                for (kind, position), target in parses[state[1]].items():
                    yield from (
                        (s, (scanner.read(state[0], s, position), target)) for s in of_kind[kind]
                    )

        rows, finals = minimized(
            *determinized([(start, 0)], moves, lambda q: q[1] in ends and accepts(q[0]))
        )
        members = {group[0]: group for group in alike.values()}
        return Acceptor(
            ({s: t for one, t in r.items() for s in members[one]} for r in rows), finals
        )

    def positions(self, word: Word) -> Sequence[SyllablePosition]:
        return self.syllables.positions(word) if self.syllables else [NO_POSITION] * len(word)

    def _anchored(self, alphabet: Word) -> Anchored:
        pattern = passing((self._options(alphabet),), self.transparent, "left")
        return Anchored((Many((self.transparent,)), *pattern))

    def matches(self, word: Word) -> bool:
        """Whether a word, over any sounds, matches from edge to edge, as those of a domain do."""
        scanner = self._anchored(word)
        state = scanner.at_edge
        for segment, position in zip(word, self.positions(word), strict=True):
            state = scanner.read(state, segment, position)
        return bool(scanner.matches[scanner.step(state, EDGE)])

    def words(self, alphabet: Iterable[str]) -> Acceptor:
        """An acceptor of the words that match from edge to edge."""
        scanner = self._anchored(segments := tuple(sorted(alphabet)))

        def accepts(state: int) -> bool:
            return bool(scanner.matches[scanner.step(state, EDGE)])

        return self._acceptor(scanner, scanner.at_edge, segments, accepts, False)

    def skipped(self, alphabet: Word) -> frozenset[str]:
        """What the pattern passes over within a word. Unlike a domain, it then passes over tones,
        unless it names one."""
        every, matcher = frozenset(alphabet), self.matcher
        tones = () if any(map(is_tone, self.named)) else matcher.tones(every)
        seen = (matcher.matching(term, every, {}) for term in self.tier or ())
        unseen = () if self.tier is None else every.difference(*seen) - matcher.bars
        return self.transparent.union(tones, unseen)

    def sought(self, alphabet: Word) -> Pattern:
        """The pattern as it is sought within a word."""
        return passing((self._options(alphabet),), self.skipped(alphabet), "right")

    def sought_with_prefix(self, alphabet: Word, index: int, prefix: str) -> Pattern:
        """As `sought`, but the term at `index` matches its segments only after the `prefix`."""
        options = tuple(
            (*option[:index], *prefixed(option[index : index + 1], prefix), *option[index + 1 :])
            for option in self._options(alphabet).options
        )
        return passing((Options(options),), self.skipped(alphabet), "right")

    def _seeker(self, alphabet: Word) -> Scanner:
        return Scanner([self.sought(alphabet)])

    @property
    def is_local(self) -> bool:
        """Whether its matches have a bounded length, boundaries aside, and need no syllables."""
        return not (self.tier is not None or self.syllables or re.search("[*₀]|[A-Z]0", self.text))

    def _avoiding(self, scanner: Scanner, alphabet: Word) -> Acceptor:
        def accepts(state: int) -> bool:
            return not (scanner.matches[state] or scanner.matches[scanner.step(state, EDGE)])

        return self._acceptor(scanner, scanner.start, alphabet, accepts, True)

    def avoided(self, alphabet: Word) -> Acceptor:
        """An acceptor of the words that do not contain it."""
        return self._avoiding(self._seeker(alphabet), alphabet)

    @staticmethod
    def all_avoided(patterns: Sequence["WordPattern"], alphabet: Word) -> Acceptor:
        """An acceptor of the words that contain none of some patterns without syllables."""
        if not patterns:
            return Acceptor.everything(alphabet)
        return patterns[0]._avoiding(Scanner([p.sought(alphabet) for p in patterns]), alphabet)

    def occurs_over(self, alphabet: Iterable[str]) -> bool:
        """Whether some word over these segments contains it."""
        sounds = frozenset(alphabet)
        if self.syllables:
            others = self.avoided(tuple(sorted(sounds)))
            return not (others.states == 1 and others.finals and sounds == others.arcs[0].keys())
        # The search for a match does not need the deterministic automaton, which may be large.
        return is_matchable((self._options(sounds),))

    def is_in(self, word: Word) -> bool:
        """Whether some part of a word matches."""
        scanner, positions = self._seeker(word), self.positions(word)
        states = [scanner.start]
        for segment, position in zip((*word, EDGE), (*positions, NO_POSITION), strict=True):
            states.append(scanner.read(states[-1], segment, position))
        return any(scanner.matches[state] for state in states)

    @property
    def tests(self) -> list[Term]:
        """List every term that the pattern tests a sound against."""
        return [
            *terms_in(self.terms),
            *(self.tier or ()),
            *(self.syllables.terms if self.syllables else ()),
        ]

    @property
    def looks_inside(self) -> bool:
        """Whether it tests more of a symbol than its name."""
        terms = (inner for term in terms_in(self.terms) for inner in nested(term))
        return any(term.values or term.marks or term.key for term in terms)

    def allowed_sounds(self) -> SoundTests | None:
        """Tests of which each sound passes one if a word with it matches; `None` for any sound."""
        terms = list(terms_in(self.terms))
        return None if any(t.whole for t in terms) else sound_tests(self.matcher, terms, self.terms)

    def distinctions(self) -> Distinctions:
        matcher, terms = self.matcher, self.terms
        stage = Stage(
            sound_tests(matcher, self.tests, terms) + segment_tests(self.transparent),
            named=self.named,
            compared=sound_tests(matcher, compared_terms(terms), terms),
            most_compared=held_to_compare(matcher, terms),
            label=self.text,
        )
        return Distinctions(matcher.chart, (stage,))

    def extensions(self, alphabet: Iterable[str]) -> list[frozenset[str]]:
        """The segments that each of its terms can match."""
        among = frozenset(alphabet)
        return [self.matcher.matching(term, among, {}) for term in terms_in(self.terms)]


def read_pattern(
    text: str, vocabulary: Vocabulary, *, absent: bool = False, tier: Word | None = None
) -> WordPattern:
    """With `absent`, the pattern may name sounds of the chart that no word has, and with a
    backslash any symbol. Raises `RuleError` if the text has no reading, or two."""
    if error := next(bracketed_segments(text := nfc(text), vocabulary.segments), None):
        raise error
    on_tier = (escape(entry) if entry in vocabulary.segments else entry for entry in tier or ())
    scope = scope_of(vocabulary, " ".join([text, *on_tier]), absent)
    terms, syllables = scope.read(parse_pattern(text), text), None
    check_indices([terms], (), scope, text)
    if scope.ambiguities:
        raise scope.ambiguities[0]
    if mentions_syllables(terms):
        syllables = Syllables(scope, vocabulary.shapes, vocabulary.heavy, vocabulary.transparent)
        if vocabulary.shapes is None:
            scope.note(BY_SONORITY)
    scope.check_variables(terms, text)
    seen = None if tier is None else scope.segment_terms(tier)
    for term in terms_in(terms, certain=True) if seen is not None else ():
        own = scope.matcher.matching(term, scope.universe, {})
        if own and not any(scope.matcher.matching(one, own, {}) for one in seen or ()):
            raise RuleError("what a ban names must be on its tier", text, term.column)
    for message in scope.all_notes():
        note(message)
    mentioned = {segment for term in (*terms_in(terms), *(seen or ())) for segment in listed(term)}
    shaping = (s for term in (syllables.terms if syllables else ()) for s in listed(term))
    named = mentioned.union(scope.segments.intersection(_names(text, scope)), shaping)
    transparent = frozenset(vocabulary.transparent) - mentioned
    return WordPattern(
        text, terms, scope.matcher, transparent, tuple(sorted(named)), syllables, seen
    )


class PatternWords(Acceptor):
    """The words of a pattern over some segments. It can be asked for those over others."""

    def __init__(self, pattern: WordPattern, alphabet: Iterable[str]) -> None:
        words = pattern.words(alphabet)
        Transducer.__init__(self, words.arcs, words.finals, alphabet=words.alphabet)
        self.pattern = pattern

    def over(self, alphabet: Iterable[str]) -> "PatternWords":
        assert self.pattern is not None
        segments = tuple(sorted(alphabet))
        return self if segments == self.alphabet else PatternWords(self.pattern, segments)
