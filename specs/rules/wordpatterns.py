"""Patterns for claims and domains. They are read as rules are, and once."""

import itertools
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from ..errors import note
from ..graphs import Walk
from ..machines.base import Machine
from ..machines.transducer import Transducer, acceptor
from ..sounds.charts import Chart, is_diphthong
from ..sounds.identity import twins
from ..sounds.segments import clusters, nfc
from ..words import Word
from .grammar import RuleGrammar
from .matching import Matcher
from .patterns import EDGE, Either, Scanner, passing
from .scope import Scope
from .syntax import Symbol, leaves, parse_pattern
from .terms import Term, Terms, listed, terms_in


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


def vocabulary_of(
    machines: Sequence[Machine], segments: Iterable[str], chart: Chart | None = None
) -> Vocabulary:
    """With the classes, and unless one is given the chart, of the first machines that have them."""
    grammars = [machine for machine in machines if isinstance(machine, RuleGrammar)]
    charts = (m.cascade.scope.chart if isinstance(m, RuleGrammar) else m.chart for m in machines)
    chart = chart or next(filter(None, charts), None)
    classes: dict[str, Word | str] = {}
    groups: dict[str, Word] = {}
    for grammar in reversed(grammars):
        scope = grammar.cascade.scope
        own = chart is not None and scope.chart is not None and chart.origin == scope.chart.origin
        for name, body in grammar.source.classes.items():
            by_features = own and isinstance(body, str) and scope.classes[name].members is None
            classes[name] = body if by_features else grammar.classes[name]
        groups |= scope.groups if own else {}
    known = set(segments)
    apart = frozenset[str]().union(*map(kept_apart, machines)) if machines else twins(known)
    wild = [machine.has_wildcards for machine in machines]
    return Vocabulary(
        tuple(sorted(known)),
        apart,
        chart,
        classes,
        groups,
        grammars[0].source.transparent if grammars else (),
        any(wild) or any(grammar.cascade.is_open for grammar in grammars),
        bool(wild) and all(wild),
    )


def kept_apart(machine: Machine) -> frozenset[str]:
    """The segments of a machine that really has two spellings of a sound."""
    machine = getattr(machine, "phonology", machine)
    if isinstance(machine, RuleGrammar):
        scope = machine.cascade.scope
        return twins(scope.matcher.speller.apart)
    return twins({*machine.alphabet, *machine.output_alphabet})


def scope_of(vocabulary: Vocabulary, names: Iterable[str] = (), absent: bool = False) -> Scope:
    """Unknown `names` count as segments where words may hold them, or if they may be `absent`
    and the chart describes them."""
    chart, members = (
        vocabulary.chart,
        [m for m in vocabulary.classes.values() if not isinstance(m, str)],
    )
    known = dict.fromkeys([*vocabulary.segments, *vocabulary.transparent, *sum(members, ())])
    scope = Scope(
        [s for s in known if s not in vocabulary.classes], chart, is_open=vocabulary.is_open
    )
    scope.apart = vocabulary.apart
    scope.groups |= vocabulary.groups
    scope.classes = {name: Term(0, name, ()) for name in vocabulary.classes}
    scope.predefine()
    for name in names:
        if name in scope.segments or scope.pieces(name, True) is not None:
            continue
        sound = chart and chart.describes(name)
        sequence = chart and is_diphthong(chart, name) and len(clusters(name)) > 1
        possible = sound and not sequence and (absent or vocabulary.is_open)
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
    """The boundaries that it passes over, when it is sought in a word."""
    named: Word
    """The segments that it names, as it spells them."""

    def _options(self, alphabet: Iterable[str]) -> Either:
        """One option for each way to fix the variables."""
        among = frozenset(alphabet)
        bindings = self.matcher.bindings(self.terms, among)
        return Either(tuple(self.matcher.pattern(self.terms, among, b) for b in bindings))

    def words(self, alphabet: Iterable[str]) -> Transducer:
        """An acceptor of the words that match from edge to edge."""
        # The word is read between two edges, which the pattern may name or not. A mark that is
        # no segment anchors it, since a scanner looks for its patterns anywhere.
        edge, anchor, segments = Either(((frozenset([EDGE]),), ())), "\0", sorted(alphabet)
        scanner = Scanner([(frozenset([anchor]), edge, self._options(segments), edge)])
        walk = Walk("the domain", scanner.run(scanner.start, [anchor, EDGE]))
        rows = [{s: walk.visit(scanner.step(state, s)) for s in segments} for state in walk]
        finals = [
            n for n, state in enumerate(walk.nodes) if scanner.matches[scanner.step(state, EDGE)]
        ]
        return acceptor(rows, finals)

    def avoided(self, alphabet: Word) -> Transducer:
        """An acceptor of the words that do not contain it."""
        scanner = Scanner([passing((self._options(alphabet),), self.transparent, "right")])
        walk = Walk("the pattern", scanner.start)
        rows = [
            {} if scanner.matches[q] else {s: walk.visit(scanner.step(q, s)) for s in alphabet}
            for q in walk
        ]
        ends = [(scanner.matches[q], scanner.matches[scanner.step(q, EDGE)]) for q in walk.nodes]
        if not any(map(any, ends)):
            note(f"no word over the grammar's segments contains {self.text!r}, whatever the rules")
        return acceptor(rows, [n for n, found in enumerate(ends) if not any(found)])

    def is_in(self, word: Word) -> bool:
        scanner = Scanner([passing((self._options(word),), self.transparent, "right")])
        states = itertools.accumulate((*word, EDGE), scanner.step, initial=scanner.start)
        return any(scanner.matches[state] for state in states)

    def extensions(self, alphabet: Iterable[str]) -> list[frozenset[str]]:
        """The segments that each of its terms can match."""
        among = frozenset(alphabet)
        return [self.matcher.matching(term, among, {}) for term in terms_in(self.terms)]


def read_pattern(text: str, vocabulary: Vocabulary, *, absent: bool = False) -> WordPattern:
    """With `absent`, the pattern may name sounds of the chart that no word has."""
    items = parse_pattern(text := nfc(text))
    names = [leaf.name for leaf in leaves(items) if isinstance(leaf, Symbol)]
    scope = scope_of(vocabulary, names, absent)
    terms = scope.read(items, text)
    scope.check_variables(terms, text)
    for message in scope.notes:
        note(message)
    mentioned = {segment for term in terms_in(terms) for segment in listed(term)}
    named = tuple(sorted(mentioned | scope.segments.intersection(names)))
    transparent = frozenset(vocabulary.transparent) - mentioned
    return WordPattern(text, terms, scope.matcher, transparent, named)


class PatternWords(Transducer):
    """The words of a pattern over some segments. It can be asked for those over others."""

    def __init__(self, pattern: WordPattern, alphabet: Iterable[str]) -> None:
        words = pattern.words(alphabet)
        super().__init__(words.arcs, words.finals, alphabet=words.alphabet)
        self.pattern = pattern
