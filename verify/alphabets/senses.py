"""All that a question can tell of a sound: which tests it passes, and what changes make of it."""

import itertools
from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from ...specs.rules.changing import Writer
from ...specs.rules.grammar import RuleGrammar, takes
from ...specs.rules.instances import Unresolved
from ...specs.rules.matching import Matcher, with_opposites
from ...specs.rules.rule import Bound, Constant, Copy, Inserted, Partner, Rule, Written
from ...specs.rules.steps import MODES
from ...specs.rules.terms import Binding, Term, Terms, listed, nested, terms_in
from ...specs.rules.wordpatterns import WordPattern
from ...specs.sounds.identity import Speller
from ...specs.words import Word

_SMALL_GROUP = 3
"""A group of no more features than this is tried with all of its values."""


class Profile(NamedTuple):
    """Two sounds with one `kind` take the same way through every rule and pattern."""

    kind: Hashable
    forms: Word
    """The sound, and all that changes can make of it."""


def _comparisons(parts: Terms) -> int:
    keys = [term.key for term in terms_in(parts) if term.key]
    return len(keys) - len(set(keys))


class _Changes:
    """What one rule can make of a sound, in any context."""

    def __init__(self, rule: Rule, matcher: Matcher, writer: Writer, plain: Sequence[str]) -> None:
        self._matcher, self._writer = matcher, writer
        self._moves: list[tuple[Sequence[Term], Written, list[Binding]]] = []
        self._known: dict[str, list[str | None]] = {}
        self.constants: set[str] = set()
        self.copied_groups: set[str] = set()
        """Large groups of features that it copies. Only the `plain` sounds' values are tried."""
        self.work = 0
        matched = rule.matched
        for term in matched:
            if term.key and term.marks:  # Its index stands for the sound without the marks.
                self._moves.append(([term], Written(Copy(0, term.marks)), [{}]))
        for focus, change in rule.rewrites:
            for item in change:
                source, bindings = item.source, list(self._bindings(item, matched, plain))
                if isinstance(source, Inserted):
                    self.constants |= source.candidates if len(source.candidates) < 20 else set()
                elif isinstance(source, Constant):
                    self.constants.update(writer.result(item, "", b) for b in bindings)
                elif isinstance(source, Bound):
                    for term in (term for term in matched if term.key == source.key):
                        copy = item._replace(source=Copy(0, term.marks))
                        self._moves.append(([term], copy, bindings))
                elif isinstance(source, Copy | Partner):
                    if isinstance(source, Partner):
                        self.constants.update(source.table, source.table.values())
                    if item != Written(Copy(source.slot), column=item.column):
                        self._moves.append((focus[source.slot], item, bindings))

    def _bindings(
        self, item: Written, matched: Sequence[Term], plain: Sequence[str]
    ) -> Iterator[Binding]:
        matcher, ranges = self._matcher, dict[str, Sequence[str | Word]]()
        for variable, feature in Term(0, values=item.values).variables():
            size = len(matcher.groups.get(feature, ()))
            if not size:
                ranges[variable] = "+-"
                continue
            terms = [term for term in matched if (variable, feature) in term.variables()]
            sources = (s for s in plain if any(matcher.holds(term, s, {}) for term in terms))
            seen = {matcher.values(s, feature) for s in sources if matcher.describes(s)}
            if size <= _SMALL_GROUP:
                signs = ({"+", "-", *(values[n] for values in seen)} for n in range(size))
                seen = set(itertools.product(*signs))
            else:
                self.copied_groups.add(feature)
            ranges[variable] = sorted(seen)
        for values in itertools.product(*ranges.values()):
            yield with_opposites(dict(zip(ranges, values, strict=True)))

    def __call__(self, sound: str) -> list[str | None]:
        if sound not in self._known:
            results = [
                self._writer.result(item, sound, binding)
                for terms, item, bindings in self._moves
                if any(self._matcher.holds(term, sound, {}) for term in terms)
                for binding in bindings
            ]
            self.work += len(results)
            self._known[sound] = [None if isinstance(r, Unresolved) else str(r) for r in results]
        return self._known[sound]


class Senses:
    """`passes` says how often each grammar is applied. The `named` sounds are each like no
    other."""

    def __init__(
        self,
        grammars: Sequence[RuleGrammar],
        patterns: Sequence[WordPattern],
        named: Iterable[str],
        speller: Speller,
        passes: int = 1,
    ) -> None:
        self._grammars, self._name = grammars, speller.name
        self._chains: list[list[tuple[list[_Changes], bool]]] = []
        self.written: list[tuple[Matcher, Written]] = []
        self.comparisons = sum(_comparisons(pattern.terms) for pattern in patterns)
        """How many tests ask whether two sounds are the same."""
        terms = [(pattern.matcher, term) for pattern in patterns for term in pattern.tests]
        named, self._changes = set(named), list[_Changes]()
        for grammar in grammars:
            expander, chain = grammar.cascade.expander, []
            matcher, plain = expander.matcher, sorted({*grammar.alphabet, *named})
            for block in grammar.cascade.blocks:
                changes = [_Changes(r, matcher, expander.writer(r), plain) for r in block.rules]
                chain.append((changes, block.mode != MODES[0]))
                self._changes += changes
                for rule in block.rules:
                    terms += [(matcher, term) for term in (*rule.matched, *(rule.tier or ()))]
                    self.written += [(matcher, item) for item in rule.written()]
                    self.comparisons += passes * self._compared_in(rule)
            if grammar.cascade.uses_syllables:
                terms += [(matcher, term) for term in grammar.cascade.syllables.terms]
            self._chains.append(chain * passes)
            named.update(grammar.source.transparent)
        self.terms = [(matcher, inner) for matcher, term in terms for inner in nested(term)]
        self.has_indices = any(term.key for _, term in terms)
        named.update(segment for _, term in terms for segment in listed(term))
        named.update(segment for changes in self._changes for segment in changes.constants)
        self.named = {self._name(s) for s in named if not isinstance(s, Unresolved)}
        tests = (
            (m, replace(t, column=0, index="", roles=None, whole=False))
            for m, t in terms
            if t.members is None or t.marks
        )
        self._tests = [(m, t, [f for _, f in t.variables()]) for m, t in dict.fromkeys(tests)]
        self._results: dict[str, int] = {}
        self._numbers: dict[Hashable, int] = {}

    @staticmethod
    def _compared_in(rule: Rule) -> int:
        exceptions = sum((side for sides in rule.unless for side in sides), ())
        return max(
            _comparisons(rule.focus + sum(sides, ()) + exceptions) for sides in rule.contexts
        )

    @property
    def work(self) -> int:
        """How many sounds have been tested, and changes tried."""
        return len(self._results) + sum(changes.work for changes in self._changes)

    @property
    def copied_groups(self) -> set[str]:
        return {group for changes in self._changes for group in changes.copied_groups}

    def _tested(self, sound: str) -> int | str:
        if sound in self.named:
            return sound
        if sound not in self._results:
            results: list[Hashable] = [takes(grammar, sound) for grammar in self._grammars]
            for matcher, term, features in self._tests:
                results.append(holds := matcher.holds(term, sound, {}))
                if holds and features and matcher.describes(sound):
                    results += [matcher.values(sound, feature) for feature in features]
            self._results[sound] = self._numbers.setdefault(tuple(results), len(self._numbers))
        return self._results[sound]

    def profile(self, sound: str) -> Profile:
        numbers, shape = {sound: 0}, list[int]()
        for chain in self._chains:
            reached = {sound: None}
            for block, iterative in chain:
                pending = list(reached)
                for form in pending:
                    for result in (result for changes in block for result in changes(form)):
                        if result is None:
                            shape.append(-1)
                            continue
                        result = self._name(result)
                        shape.append(numbers.setdefault(result, len(numbers)))
                        if iterative and result not in reached:
                            pending.append(result)
                        reached[result] = None
        return Profile((tuple(map(self._tested, numbers)), tuple(shape)), tuple(numbers))
