"""From the keys of a rule file to its steps."""

import copy
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from ..errors import InputError, listing
from ..sounds.changes import Changer
from ..sounds.charts import Chart
from ..sounds.segments import unknown_segment
from ..words import Word
from .cases import Expansion
from .changing import Resolution, introduce_outputs
from .groups import Group
from .scope import Scope
from .steps import MODES, Step
from .syntax import RuleError, Symbol, leaves, parse_contexts, parse_rule
from .terms import Term


class Source(NamedTuple):
    """What a rule file says."""

    inventory: Word | None
    groups: tuple[Group, ...]
    chart: Chart | None
    classes: Mapping[str, Word | str]
    outputs: Word
    transparent: Word
    feature_groups: Mapping[str, Word]
    is_open: bool


def _matched_names(groups: Sequence[Group]) -> Iterator[str]:
    for group in groups:
        for number, entry in enumerate(group.entries):
            rule = parse_rule(entry.text)
            unless = [sides for text in group.exceptions(number) for sides in parse_contexts(text)]
            for part in (rule.focus, *sum((*rule.contexts, *unless), ())):
                yield from (leaf.name for leaf in leaves(part) if isinstance(leaf, Symbol))


class Cascade:
    """The steps of a rule file in one notation, for its inputs and any `more`."""

    def __init__(self, source: Source, notation: int, declared: bool, more: Word = ()) -> None:
        self.source, self.notation = source, notation
        chart, self._open = source.chart, source.is_open and notation > 1
        listed = {*(source.inventory or ()), *source.outputs}
        chart = chart and chart.spelled_like(listed)
        inputs = {*(source.inventory or ()), *source.transparent, *more}
        if chart and source.is_open:
            inputs.update(segment for segment in chart.segments if segment != "#")
        self.scope = scope = Scope({*inputs, *source.outputs}, {}, chart, notation)
        scope.is_open, scope.declared = self._open, declared
        if chart:
            scope.changer = Changer(
                chart, source.outputs, source.inventory or (), unmarked=self._open
            )
        scope.classes = {name: Term(0, name, ()) for name in source.classes}
        if self._open:
            inputs |= self._admit_named()
        self._define_groups()
        scope.predefine()
        for entry in (entry for group in source.groups for entry in group.entries):
            introduce_outputs(parse_rule(entry.text), entry.text, scope)
        for name, members in source.classes.items():
            scope.classes[name] = self._class(name, members)
        self.alphabet = alphabet = frozenset(inputs)
        self.steps: list[Step] = []
        self.resolutions: list[list[Resolution]] = []
        for group in source.groups:
            self.steps.append(self._step(group, alphabet))
            alphabet = self.steps[-1].output_alphabet
            scope.segments |= alphabet
        self.output_alphabet = alphabet

    def steps_anywhere(self) -> list[Step]:
        """Each step for every segment that any of them reads or writes. A feature change that gives
        no one segment for these leaves it alone."""
        twin = copy.copy(self)
        twin.scope, twin.resolutions = copy.copy(self.scope), []
        twin.scope.notes, twin.scope.lenient = {}, True
        return [twin._step(group, self.output_alphabet) for group in self.source.groups]

    def step_for(self, group: Group, alphabet: frozenset[str]) -> Step:
        """Some other rule, read with this file's chart and classes."""
        step = self._step(group, alphabet)
        self.resolutions.pop()
        self.scope.notes.clear()
        return step

    def _admit_named(self) -> set[str]:
        """An open inventory has the marked segments that its rules and classes name."""
        scope, source = self.scope, self.source
        listed = [m for m in source.classes.values() if not isinstance(m, str)]
        tiers = [e.tier or () for group in source.groups for e in group.entries]
        names = {*_matched_names(source.groups), *(s for part in listed + tiers for s in part)}
        found = {
            name
            for name in sorted(names - scope.segments - set(scope.classes))
            if scope.describes(name) and not scope.spelling(name, scope.segments)
        }
        scope.segments |= found
        return found

    def _define_groups(self) -> None:
        chart = self.scope.chart
        for name, features in self.source.feature_groups.items():
            if chart is None or not features:
                raise RuleError("a group needs a chart, and some of its features", name)
            try:
                self.scope.groups[name] = tuple(map(chart.feature, features))
            except InputError as error:
                raise RuleError(str(error), name) from error

    def _class(self, name: str, members: Word | str) -> Term:
        scope = self.scope
        if name in scope.segments:
            raise RuleError(f"{name!r} is both a class and a segment", name)
        if isinstance(members, str):
            terms = scope.segment_terms(members)
            if all(term == Term(term.column, term.name, term.members or ()) for term in terms):
                return Term(0, name, tuple(sorted({s for t in terms for s in t.members or ()})))
            return Term(0, name, any_of=terms)
        found = []
        for member in members:
            segment = scope.spelling(member, scope.segments) or scope.spelling(
                member, scope.universe
            )
            if not segment and not scope.describes(member):
                cause = f"the class {name} has an {unknown_segment(member, scope.universe)}"
                raise RuleError(cause, member)
            found.append(segment or member)
        return Term(0, name, tuple(found))

    def _step(self, group: Group, alphabet: frozenset[str]) -> Step:
        scope = self.scope
        expansions = [
            Expansion(entry, group.exceptions(number), scope, self.source.transparent)
            for number, entry in enumerate(group.entries)
        ]
        visible = alphabet
        while True:  # An iterative step sees what it writes, which can bring in more cases.
            cases = [list(expansion.cases(alphabet, visible)) for expansion in expansions]
            step = Step([case for found in cases for case in found], group.apply, alphabet)
            if group.apply == MODES[0] or step.output_alphabet <= visible:
                break
            visible |= step.output_alphabet
        for entry, expansion, found in zip(group.entries, expansions, cases, strict=True):
            if not found and (why := expansion.why_idle(alphabet)):
                scope.note(f"the rule can never apply: {why}", entry.text)
            if scope.chart and any(t.values or t.any_of for t in expansion.terms):
                seen = self.alphabet.difference(self.source.transparent)
                if lacking := [repr(s) for s in sorted(seen) if not scope.describes(s)]:
                    scope.note(f"the chart lacks {listing(lacking)}, which no feature matches")
        self.resolutions.append([r for e in expansions for r in e.writer.resolutions])
        return step
