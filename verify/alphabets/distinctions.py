"""All that a question can tell of a sound, as data: the tests on it, and the changes to it."""

import itertools
import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any

from ...specs.notation.matching import Matcher, with_opposites
from ...specs.notation.terms import Binding, Term, Terms, listed, nested, terms_in
from ...specs.notation.wordpatterns import WordPattern
from ...specs.rules.grammar import RuleGrammar
from ...specs.rules.rule import Block, Bound, Constant, Copy, Inserted, Partner, Rule, Written
from ...specs.rules.steps import MODES
from ...specs.sounds.charts import Chart
from ...specs.sounds.features import VARIABLES, Values
from ...specs.sounds.identity import Speller
from ...specs.words import Word
from . import needs
from .sounds import NO_MARKS, Marks, Sounds
from .stages import Asked, Condition, Conditions, Move, Stage, Test

_SMALL_GROUP = 3
"""A group of no more features than this, such as laryngeal, is tried with all of its values."""


def charts_of(grammars: Sequence[RuleGrammar], patterns: Iterable[WordPattern]) -> list[Chart]:
    matchers = [*(g.cascade.scope.matcher for g in grammars), *(p.matcher for p in patterns)]
    charts: list[Chart] = []
    for chart in filter(None, (matcher.chart for matcher in matchers)):
        if chart not in charts:
            charts.append(chart)
    return charts


class Distinctions:
    """Reads grammars, and the patterns for their inputs and outputs. The `named` sounds are each
    like no other, and so are those of a `wanted` output."""

    def __init__(
        self,
        grammars: Sequence[RuleGrammar],
        domain: WordPattern | None,
        claim: WordPattern | None,
        named: Iterable[str],
        speller: Speller,
        asked: Asked,
        wanted: Iterable[str] = (),
    ) -> None:
        self.asked = asked
        self.sounds = Sounds(speller, charts_of(grammars, filter(None, (domain, claim))))
        self.named = set(self.sounds.read_all(named))
        self.declared = set[int]()
        """The sounds that can win a tie."""
        self.tests: dict[Test, None] = {}
        self.input_tests: list[Test] = []
        """Those that say whether a word may hold a sound."""
        self.moves: list[Move] = []
        self.stated = [set[str]() for _ in self.sounds.charts]
        """For each chart, the features that the rules and patterns name outright."""
        self.asks_for_diphthongs = False
        self.obstacle: str | None = None
        """Why no few sounds can stand for all, if the rules show that."""
        self.trigger_sides = set[int]()
        self.moves_sounds = self.holds_any_number = False
        self._charts: dict[int, int] = {}
        self._compared, self._reach = 0.0, [0.0, 0.0]
        self._tests: dict[Test, None] = {}
        self._lists: dict[frozenset[int], None] = {}
        rules = (rule for g in grammars for block in g.cascade.blocks for rule in block.rules)
        self.is_relation = (
            asked.relations or asked.spare > 0 or any(rule.optional for rule in rules)
        )
        self.allowed: Conditions | None = None
        """What a sound is like if a word of the domain can hold it."""
        if domain and not any(term.whole for term in terms_in(domain.terms)):
            self.allowed = self._conditions(domain.matcher, terms_in(domain.terms), domain.terms)
        first, last = self._pattern(domain), self._pattern(claim)
        if asked.merging:
            anything = (Condition(Test(None, 0), None),)
            last = replace(last, compared=anything, held=anything)
            self._compared += 1
        chains = [
            chain * (2 if asked.any_order else asked.passes) for chain in self._chains(grammars)
        ]
        self.declares_marks = any(self.sounds.spelling(sound).marks for sound in self.declared)
        self.wanted = self.sounds.read_all(wanted)
        self.named |= self.wanted
        # Each named sound is a group of its own, and so is kept.
        first = replace(
            first, lists=tuple(frozenset([s]) for s in sorted(self.named | self.declared))
        )
        last = replace(last, lists=(*last.lists, *(frozenset([s]) for s in sorted(self.wanted))))
        self.first = first
        self.chains = [[first, *chain, last] for chain in chains or [[]]]

    @property
    def compares(self) -> bool:
        return self._compared > 0 and not self.asked.is_rough

    @property
    def has_cases(self) -> bool:
        """Whether a machine needs states of its own for each sound, or for each place."""
        return self.compares or self.moves_sounds or any(move.group for move in self.moves)

    def count(self, held: bool) -> int:
        """How many sounds of one group are needed, if rules may hold them or if not."""
        count = 1 + self.asked.equality + self.asked.spare + self._compared * held
        if held and self.is_relation and self.asked.equality:
            count += sum(self._reach)
        return int(count)

    def _chart(self, matcher: Matcher) -> int:
        assert matcher.chart is not None
        if id(matcher) not in self._charts:
            self._charts[id(matcher)] = list(self.sounds.charts).index(matcher.chart)
        return self._charts[id(matcher)]

    def _condition(
        self, matcher: Matcher, term: Term, copied: Iterable[str] = (), stripped: Marks = NO_MARKS
    ) -> Condition:
        """Also records the term's tests. The values of the `copied` variables are no test."""
        test = Test(None, 0, term.marks, 0, stripped)
        if term.values and (chart := matcher.chart):
            fixed = [(f, v) for f, v in term.values if v[-1] not in VARIABLES]
            free = (f for f, v in term.values if v[-1] in VARIABLES and v[-1] not in copied)
            free = () if self.asked.is_rough else free
            shown = {(f, None) for name in free for f in matcher.groups.get(name, (name,))}
            test = Test(
                self._chart(matcher), chart.bits({*fixed}), term.marks, chart.bits(shown), stripped
            )
            self.stated[self._chart(matcher)].update(f for f, _ in term.values)
        self._tests[test] = None
        self.asks_for_diphthongs |= term.diphthong
        self.named |= self.sounds.read_all(listed(term))
        for inner in term.none_of:
            self._condition(matcher, inner, (), stripped)
        views = dict.fromkeys((stripped, stripped | term.marks))
        members = None if term.members is None else self.sounds.read_all(term.members)
        if members is not None:
            self._tests |= {Test(None, 0, stripped=view): None for view in views}
            self._lists[members] = None
        return Condition(
            test,
            members,
            tuple(self._condition(matcher, t, copied, view) for t in term.any_of for view in views),
        )

    def _conditions(self, matcher: Matcher, terms: Iterable[Term], parts: Terms) -> Conditions:
        """For some of the terms in a sequence."""
        uses = Counter(pair for term in terms_in(parts) for pair in term.variables())
        copied = [
            variable
            for (variable, name), count in uses.items()
            if count == 1 and len(matcher.groups.get(name, ())) > _SMALL_GROUP
            if not any(v == f"-{variable}" for t in _all_in(parts) for _, v in t.values)
        ]
        return tuple(dict.fromkeys(self._condition(matcher, term, copied) for term in terms))

    def _hold(self, count: float, text: str) -> float:
        if count == math.inf:
            self.obstacle = f"{text!r} keeps track of any number of sounds at once"
            self.holds_any_number = True
        return 0 if count == math.inf else count

    def _recorded(self, **parts: Any) -> Stage:
        """A stage with the tests that were recorded since the last one."""
        stage = Stage(tuple(self._tests), tuple(self._lists), **parts)
        self.tests |= self._tests
        self._tests, self._lists = {}, {}
        return stage

    def _pattern(self, pattern: WordPattern | None) -> Stage:
        if pattern is None:
            return Stage()
        matcher, parts = pattern.matcher, pattern.terms
        self._conditions(matcher, (*pattern.tests, *_boundaries(pattern.transparent)), parts)
        self.named |= self.sounds.read_all(pattern.named)
        compared = self._conditions(matcher, needs.compared_terms(parts), parts)
        self._compared += self._hold(needs.held_to_compare(matcher, parts), pattern.text)
        return self._recorded(compared=compared, held=compared)

    def _chains(self, grammars: Sequence[RuleGrammar]) -> Iterator[list[Stage]]:
        stages: list[Stage] = []
        for number, grammar in enumerate(grammars):
            cascade = grammar.cascade
            matcher, changer = cascade.scope.matcher, cascade.scope.changer
            self.named |= self.sounds.read_all(grammar.source.transparent)
            self.declared |= self.sounds.read_all(changer.declared if changer else ())
            shared = shared_blocks(grammars[number - 1], grammar)[0] if number else 0
            stages = [*stages[:shared], *(self._stage(grammar, b) for b in cascade.blocks[shared:])]
            reach = [0.0, 0.0]
            for rule in (rule for block in cascade.blocks for rule in block.rules):
                terms, own = needs.moved_in(matcher, rule)
                self.moves_sounds |= bool(terms)
                if self.is_relation and self.asked.equality:
                    reach = [a + self._hold(b, rule.label) for a, b in zip(reach, own, strict=True)]
            self._reach = list(map(max, self._reach, reach))
            yield stages

    def _stage(self, grammar: RuleGrammar, block: Block) -> Stage:
        cascade, matcher = grammar.cascade, grammar.cascade.scope.matcher
        moves, compared, moved = list[Move](), list[Condition](), list[Condition]()
        for rule in block.rules:
            matched = tuple(rule.matched)
            more = [*(rule.tier or ()), *_boundaries(grammar.source.transparent)]
            more += cascade.syllables.terms if rule.is_syllabic else ()
            self._conditions(matcher, (*matched, *more), matched)
            terms, count = needs.compared_in(matcher, rule)
            compared += self._conditions(matcher, terms, matched)
            self._compared += self.asked.passes * self._hold(count, rule.label)
            moved += self._conditions(matcher, needs.moved_in(matcher, rule)[0], matched)
            for focus, change in rule.rewrites:
                moves += (m for item in change for m in self._moves(grammar, rule, focus, item))
        self.moves += moves
        iterative = block.mode != MODES[0]
        copies = any(isinstance(item.source, Bound) for r in block.rules for item in r.written())
        if iterative and copies and any(move.group for move in moves):
            self.obstacle = f"{block.rules[0].label!r} copies features to its own copies"
        return self._recorded(
            moves=tuple(moves),
            compared=tuple(compared),
            held=(*compared, *(moved if self.is_relation else ())),
            sees_output=iterative,
            copies_output=iterative and copies,
        )

    def _moves(
        self, grammar: RuleGrammar, rule: Rule, slots: Sequence[Sequence[Term]], item: Written
    ) -> Iterator[Move]:
        matcher, source, matched = grammar.cascade.scope.matcher, item.source, tuple(rule.matched)
        origins: list[tuple[Sequence[Term], Marks]] = []
        if isinstance(source, Inserted):
            self._inserted(matcher, source, matched)
        elif isinstance(source, Copy):
            origins = [(slots[source.slot], source.stripped)]
        elif isinstance(source, Constant):
            origins = [([Term(0, members=(source.segment,))], NO_MARKS)]
        elif isinstance(source, Partner):
            members = (*source.table, *source.table.values())
            origins = [([*slots[source.slot], Term(0, members=members)], NO_MARKS)]
        elif isinstance(source, Bound):
            terms = [term for term in matched if term.key == source.key]
            origins = [([term], term.marks) for term in terms]
            if not any(term in terms for term in terms_in(rule.focus, certain=True)):
                self._require_one(matcher, rule, terms)
        for terms, stripped in origins:
            focus = self._conditions(matcher, terms, matched)
            if item.values:
                yield from self._changes(grammar, rule, item, Move(focus, stripped, item.marks))
            elif stripped or item.marks:
                yield Move(focus, stripped, item.marks)

    def _require_one(self, matcher: Matcher, rule: Rule, terms: Sequence[Term]) -> None:
        if needs.is_found_twice(matcher, rule, terms):
            self.obstacle = f"{rule.label!r} can copy from more than one segment"

    def _inserted(self, matcher: Matcher, source: Inserted, matched: Terms) -> None:
        """Which candidate is inserted depends on the values of the bundle's variables."""
        self.named |= self.sounds.read_all(source.candidates)
        variables = set(source.bundle.variables())
        for term in terms_in(matched):
            if not variables.isdisjoint(term.variables()):
                self._condition(matcher, term)

    def _changes(
        self, grammar: RuleGrammar, rule: Rule, item: Written, move: Move
    ) -> Iterator[Move]:
        scope, matched = grammar.cascade.scope, tuple(rule.matched)
        matcher = scope.matcher
        move = replace(move, chart=self._chart(matcher), changer=scope.changer)
        self.stated[move.chart].update(feature for feature, _ in item.values)
        large = _large_groups(matcher, item)
        if len(large) > 1:
            self.obstacle = f"{rule.label!r} copies several groups of features"
        for group, variable in large[:1]:
            terms = [term for term in matched if (variable, group) in term.variables()]
            self._require_one(matcher, rule, terms)
            self.trigger_sides |= needs.sides_of(rule, terms)
            triggers = self._conditions(matcher, terms, matched)
            move = replace(move, group=matcher.groups[group], triggers=triggers)
        values = tuple(pair for pair in item.values if pair not in large)
        for binding in () if large and self.asked.is_rough else _bindings(matcher, values):
            yield replace(move, values=matcher.filled(values, binding), filled={})


def _large_groups(matcher: Matcher, item: Written) -> Values:
    return tuple(
        pair for pair in item.values if len(matcher.groups.get(pair[0], ())) > _SMALL_GROUP
    )


def copies_group(grammar: RuleGrammar, block: Block) -> bool:
    """Whether a step copies a group of features that is too large to try with all its values."""
    matcher = grammar.cascade.scope.matcher
    return any(_large_groups(matcher, item) for rule in block.rules for item in rule.written())


def _boundaries(segments: Iterable[str]) -> list[Term]:
    return [Term(0, members=(segment,)) for segment in sorted(segments)]


def _all_in(parts: Terms) -> Iterator[Term]:
    return (inner for term in terms_in(parts) for inner in nested(term))


def _bindings(matcher: Matcher, values: Values) -> Iterator[Binding]:
    """Each way to fix the variables in some values."""
    chart, ranges = matcher.chart, dict[str, Iterable[str | Word]]()
    assert chart is not None
    for variable, name in Term(0, values=values).variables():
        ranges[variable] = "+-"
        if name in matcher.groups:
            ranges[variable] = list(
                itertools.product(*(_signs_of(chart, f) for f in matcher.groups[name]))
            )
    for chosen in itertools.product(*ranges.values()):
        yield with_opposites(dict(zip(ranges, chosen, strict=True)))


def _signs_of(chart: Chart, feature: str) -> list[str]:
    """The values that any sound can have for a feature."""
    signs = {"+", "-", *(chart.value(row, feature) for row in chart.segments)}
    signs.update(v for mark in chart.marks for f, v in mark.values if f == feature)
    vowels = {chart.value(row, feature) for row in chart.segments if chart.describes(row + "a")}
    return sorted(signs | ({"+,-", "-,+"} if {"+", "-"} <= vowels else set()))


def shared_blocks(one: RuleGrammar, other: RuleGrammar) -> tuple[int, int]:
    """How many steps two grammars share at their beginning, and how many more at their end."""
    sources = [g.source._replace(groups=(), inventory=None) for g in (one, other)]
    readings = [
        (g.cascade.notation, g.source.inventory or (), g.cascade.scope.apart) for g in (one, other)
    ]
    if sources[0] != sources[1] or readings[0] != readings[1]:
        return 0, 0
    first, second = one.cascade.blocks, other.cascade.blocks
    head = len(list(itertools.takewhile(lambda p: p[0] == p[1], zip(first, second, strict=False))))
    rest = zip(first[head:][::-1], second[head:][::-1], strict=False)
    return head, len(list(itertools.takewhile(lambda p: p[0] == p[1], rest)))
