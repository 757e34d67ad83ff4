"""What each step of a cascade can tell of a sound, and do to it."""

import itertools
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from ..notation.matching import Matcher, with_opposites
from ..notation.soundtests import is_large_group, segment_tests, sound_test, sound_tests
from ..notation.terms import Binding, Term, terms_in
from ..sounds.charts import Chart
from ..sounds.distinctions import Distinctions, Marks, SoundChange, SoundTest, SoundTests, Stage
from ..sounds.features import Values
from ..sounds.stress import IPA
from ..words import Word
from . import needs
from .cascade import Cascade
from .rule import Block, Bound, Constant, Copy, Inserted, Partner, Rule, Written
from .steps import MODES


class _StageBuilder:
    def __init__(self, cascade: Cascade) -> None:
        self._cascade, self._matcher = cascade, cascade.scope.matcher
        self._tests: list[SoundTest] = []
        self._named: list[str] = []
        self._obstacle: str | None = None

    def _tested(self, rule: Rule, terms: Iterable[Term]) -> SoundTests:
        self._tests += (found := sound_tests(self._matcher, terms, tuple(rule.matched)))
        return found

    def stage(self, block: Block) -> Stage:
        changes, compared, moved = list[SoundChange](), list[SoundTest](), list[SoundTest]()
        most_compared, before, after = 0.0, 0.0, 0.0
        for rule in block.rules:
            self._tested(rule, (*rule.matched, *(rule.tier or ())))
            self._tests += segment_tests(self._cascade.source.transparent)
            self._tested(rule, self._cascade.syllables.terms if rule.is_syllabic else ())
            terms, count = needs.compared_in(self._matcher, rule)
            compared, most_compared = [*compared, *self._tested(rule, terms)], most_compared + count
            terms, reach = needs.moved_in(self._matcher, rule)
            moved += self._tested(rule, terms)
            before, after = before + reach[0], after + reach[1]
            for focus, change in rule.rewrites:
                changes += (c for item in change for c in self._changes(rule, focus, item))
        iterative, label = block.mode != MODES[0], block.rules[0].label
        copies = any(isinstance(item.source, Bound) for r in block.rules for item in r.written())
        if iterative and copies and any(change.group for change in changes):
            self._obstacle = f"{label!r} copies features to its own copies"
        return Stage(
            tuple(self._tests),
            tuple(changes),
            tuple(self._named),
            tuple(compared),
            most_compared,
            tuple(moved),
            (before, after),
            sees_output=iterative,
            copies_output=iterative and copies,
            obstacle=self._obstacle,
            label=label,
            origin=block,
        )

    def _changes(
        self, rule: Rule, slots: Sequence[Sequence[Term]], item: Written
    ) -> Iterator[SoundChange]:
        plain = (
            SoundChange(self._tested(rule, terms), stripped=stripped)
            for terms, stripped in self._origins(rule, slots, item)
        )
        for change in (*plain, *self._replacements(rule, slots, item)):
            change = replace(change, marks=item.marks)
            if item.values:
                yield from self._feature_changes(rule, item.values, change)
            elif change.stripped or change.marks or change.kept:
                yield change

    def _replacements(
        self, rule: Rule, slots: Sequence[Sequence[Term]], item: Written
    ) -> Iterator[SoundChange]:
        """The changes in which a vowel gets the stress and tone of the sound that it replaces."""
        source = item.source
        if isinstance(source, Constant) and source.kept:
            focus = self._tested(rule, slots[source.slot])
            yield SoundChange(focus, replacement=source.segment, kept=source.kept)
        for old, new in source.table.items() if isinstance(source, Partner) else ():
            if kept := self._matcher.prosody.kept(new, old):
                focus = self._tested(rule, [Term(0, members=(old,))])
                yield SoundChange(focus, replacement=new, kept=kept)

    def _origins(
        self, rule: Rule, slots: Sequence[Sequence[Term]], item: Written
    ) -> list[tuple[Sequence[Term], Marks]]:
        """The terms for the sounds of which an item is made, with the marks that they lose."""
        source, no_marks = item.source, frozenset[str]()
        if isinstance(source, Copy):
            return [(slots[source.slot], source.stripped)]
        if isinstance(source, Constant):
            return [([Term(0, members=(source.segment,))], no_marks)]
        if isinstance(source, Partner):
            members = (*source.table, *source.table.values())
            return [([*slots[source.slot], Term(0, members=members)], no_marks)]
        if isinstance(source, Bound):
            terms = [term for term in rule.matched if term.key == source.key]
            if not any(term in terms for term in terms_in(rule.focus, certain=True)):
                self._require_one(rule, terms)
            return [([term], term.marks) for term in terms]
        if isinstance(source, Inserted):
            # Which candidate is inserted depends on the values of the bundle's variables.
            self._named += source.candidates
            variables = set(source.bundle.variables())
            deciding = (term for term in rule.matched if not variables.isdisjoint(term.variables()))
            self._tests += (sound_test(self._matcher, term) for term in deciding)
        return []

    def _require_one(self, rule: Rule, terms: Sequence[Term]) -> None:
        if needs.is_found_twice(self._matcher, rule, terms):
            self._obstacle = f"{rule.label!r} can copy from more than one segment"

    def _feature_changes(
        self, rule: Rule, values: Values, change: SoundChange
    ) -> Iterator[SoundChange]:
        matcher = self._matcher
        change = replace(change, stated=tuple(feature for feature, _ in values))
        large = [pair for pair in values if is_large_group(matcher, pair[0])]
        if len(large) > 1:
            self._obstacle = f"{rule.label!r} copies several groups of features"
        if large and change.kept:
            self._obstacle = f"{rule.label!r} copies a group of features to a vowel that it names"
        for group, variable in large[:1]:
            terms = [term for term in rule.matched if (variable, group) in term.variables()]
            self._require_one(rule, terms)
            change = replace(
                change, group=matcher.groups[group], triggers=self._tested(rule, terms)
            )
            change = replace(change, trigger_sides=frozenset(needs.sides_of(rule, terms)))
        rest = tuple(pair for pair in values if pair not in large)
        return (replace(change, values=matcher.filled(rest, b)) for b in _bindings(matcher, rest))


def _bindings(matcher: Matcher, values: Values) -> Iterator[Binding]:
    """Each binding of the variables in some values."""
    chart, ranges = matcher.chart, dict[str, Iterable[str | Word]]()
    assert chart is not None
    for variable, name in Term(0, values=values).variables():
        ranges[variable] = "+-"
        if name in matcher.groups:
            signs = (_signs_of(chart, feature) for feature in matcher.groups[name])
            ranges[variable] = list(itertools.product(*signs))
    for chosen in itertools.product(*ranges.values()):
        yield with_opposites(dict(zip(ranges, chosen, strict=True)))


def _signs_of(chart: Chart, feature: str) -> list[str]:
    """The values that any sound can have for a feature."""
    signs = {"+", "-", *(chart.value(row, feature) for row in chart.segments)}
    signs.update(v for mark in chart.marks for f, v in mark.values if f == feature)
    vowels = {chart.value(row, feature) for row in chart.segments if chart.describes(row + "a")}
    return sorted(signs | ({"+,-", "-,+"} if {"+", "-"} <= vowels else set()))


def distinctions_of(cascade: Cascade) -> Distinctions:
    scope, source = cascade.scope, cascade.source
    blocks = cascade.blocks if cascade.is_open else ()
    return Distinctions(
        scope.chart,
        tuple(_StageBuilder(cascade).stage(block) for block in blocks),
        scope.changer,
        tuple(scope.spelled),
        scope.matcher.speller,
        source.chart,
        stresses_consonants=source.stress != IPA,
        origin=(
            source._replace(groups=(), inventory=source.inventory or ()),
            scope.apart,
        ),
    )
