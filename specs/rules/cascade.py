"""Reading the keys of a rule file, once."""

import itertools
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from typing import NamedTuple

from ..errors import InputError, listing, note
from ..notation.names import is_one_sound
from ..notation.scope import NameScope
from ..notation.syllables import BY_SONORITY, Syllables
from ..notation.syntax import RuleError, parse_contexts, parse_pattern, parse_rule
from ..notation.terms import Term
from ..sounds.archiphonemes import PARTLY, ArchiphonemeChanger, FillingChanger
from ..sounds.changes import UNFIT, Changer
from ..sounds.charts import Chart, is_diphthong, usual_spellings
from ..sounds.exact import ExactChanger
from ..sounds.features import write_values
from ..sounds.identity import Speller
from ..sounds.prosody import BREAK, SIGNS, STRESSES
from ..sounds.stress import IPA, with_stress
from ..sounds.tones import BARS, is_tone
from ..words import Word
from .branches import branches
from .cases import Expander, Expansion
from .changing import Policy, Resolution
from .groups import Group
from .instances import Unfit, Unresolved, UnresolvedError
from .notes import RuleNote, RuleNotes, most_ordinary
from .reading import read_rule
from .rule import Block
from .sources import introduce_outputs
from .steps import Step
from .unfilled import refusing_unfilled

_TRIAL_WORDS = 3_000
"""How many of the shortest words are tried, to see whether a segment reaches a rule."""
_BRANCHES = 50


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
    exact: bool = False
    """Whether a feature change gives exactly the values that it names."""
    shapes: Word | None = None
    """Of syllables."""
    heavy: str | None = None
    stress: str = IPA
    exact_letters: bool = False

    def may_have_stress(self) -> bool:
        """Without a chart, a word has a sign of stress only if the file does."""
        texts = (*(self.inventory or ()), *self.outputs, *(group.text for group in self.groups))
        return self.chart is not None or any(s in text for text in texts for s in STRESSES)


def matched_names(group: Group, scope: NameScope) -> Iterator[str]:
    for number, entry in enumerate(group.entries):
        rule = parse_rule(entry.text)
        unless = [sides for text in group.exceptions(number) for sides in parse_contexts(text)]
        yield from scope.names_in(entry.text, rule.focus, *sum((*rule.contexts, *unless), ()))


def written_names(group: Group, scope: NameScope) -> Iterator[str]:
    for entry in group.entries:
        yield from scope.names_in(entry.text, parse_rule(entry.text).change)


class Cascade:
    """A rule file, once it is read: its `blocks` mean the same over any alphabet, and its
    `steps` are those for the segments that it lists."""

    def __init__(self, source: Source, file: str | None = None) -> None:
        self.resolutions: list[list[Resolution]] = []
        if source.exact or source.is_open:
            self._build(source, file, ExactChanger if source.exact else Changer)
            return
        try:
            self._build(source, file, ArchiphonemeChanger)
        except RuleError as tie:  # Only rules that would be refused get the other reading.
            if not (source.chart and any(map(str.isupper, source.inventory or ()))):
                raise
            self._build(source, file, FillingChanger)
            if not self._fills_archiphonemes():
                raise tie from None

    def _fills_archiphonemes(self) -> bool:
        """Whether a later rule goes on with an archiphoneme that is left partly specified. If none
        does, the tie between its results is an error like any other."""
        waiting: set[str] = set()
        for found in self.resolutions:
            if any(r.segment in waiting and r.results != (r.segment,) for r in found):
                return True
            waiting |= {r.results[0] for r in found if r.way == PARTLY}
        return False

    def _build(self, source: Source, file: str | None, changer: type[Changer]) -> None:
        self.source, self.notes, self.is_open = source, RuleNotes(file), source.is_open
        listed = [*(source.inventory or ()), *source.outputs]
        chart = source.chart and (
            with_stress(source.chart) if source.stress == IPA else source.chart
        )
        chart = chart and chart.spelled_like(set(listed))
        signs = SIGNS if source.stress == IPA else BREAK
        self.scope = scope = NameScope(
            [*listed, *source.transparent],
            chart,
            is_open=self.is_open,
            signs=signs,
            exact_letters=source.exact_letters,
            stress=source.may_have_stress(),
        )
        if chart:
            scope.changer = changer(
                chart, source.outputs, source.inventory or (), unmarked=self.is_open
            )
        self.alphabet = self._name_segments()
        self._define_groups()
        for name, members in source.classes.items():
            scope.define(name, members)
        if (signs := scope.segments.intersection(STRESSES)) and any(
            "stress" in group.text for group in source.groups
        ):
            scope.note(f"{min(signs)} is listed as a segment, so it gives no vowel its stress")
        self.syllables = Syllables(scope, source.shapes, source.heavy, source.transparent)
        self.expander = Expander(scope.matcher, scope.changer, self.syllables)
        self.blocks: list[Block] = []
        self.steps: list[Step] = []
        self.resolutions = []
        self._featureless: set[str] = set()
        self._reached: dict[tuple[int, str], bool] = {}
        alphabet = self.alphabet
        for group in source.groups:
            self.blocks.append(block := self.read(group))
            expansion = self.expander.expand(block, alphabet)
            self._check(block, expansion)
            self.steps.append(expansion.step)
            self.resolutions.append(expansion.resolutions)
            alphabet = expansion.step.output_alphabet
            scope.segments |= alphabet  # Later rules may name what this one makes.
        self.steps = self._completing(self.steps)
        if lacking := list(map(repr, sorted(self._featureless))):
            scope.note(f"the chart lacks {listing(lacking)}, which no feature matches")
        self.uses_syllables = any(rule.is_syllabic for block in self.blocks for rule in block.rules)
        if self.uses_syllables and source.shapes is None:
            scope.note(BY_SONORITY)
        self.is_syllabic = self.uses_syllables or source.shapes is not None

    def report(self, strict: bool) -> None:
        """Give the notes on loading. If `strict`, text with two readings is an error."""
        for error in self.scope.ambiguities:
            if strict:
                raise error
            self.scope.notes[f"{error}; the saved grammar keeps its meaning"] = error.text
        found = self.scope.all_notes()
        for message in (message for message, rule in found.items() if not rule):
            note(message)
        self.notes.on_loading[:0] = [RuleNote(rule, text) for text, rule in found.items() if rule]
        self.notes.print(self.notes.on_loading)

    def read(self, group: Group) -> Block:
        """Read a group of rules with this file's chart and classes."""
        rules = (
            read_rule(
                entry, group.exceptions(number), self.scope, self.source.transparent
            )._replace(optional=number in group.optional)
            for number, entry in enumerate(group.entries)
        )
        return Block(tuple(rules), group.apply)

    def steps_for(self, alphabet: frozenset[str], policy: Policy = "usual") -> list[Step]:
        steps: list[Step] = []
        for block in self.blocks:
            steps.append(self.expander.expand(block, alphabet, policy).step)
            alphabet = steps[-1].output_alphabet
        return steps if policy == "lenient" else self._completing(steps)

    def _completing(self, steps: list[Step]) -> list[Step]:
        """The steps, which give no output where an archiphoneme stays partly filled in."""
        if not isinstance(changer := self.scope.changer, FillingChanger):
            return steps
        return refusing_unfilled(steps, self.blocks, changer)

    def _name_segments(self) -> frozenset[str]:
        """Settle the spelling of each sound that the file names. Returns the inputs that it
        lists."""
        scope, source = self.scope, self.source
        inputs = {*(source.inventory or ()), *source.transparent}
        scope.classes = {name: Term(0, name, ()) for name in source.classes}
        scope.predefine()
        if self.is_open and scope.chart:
            inputs |= self._admit(self._named_inputs(), scope.chart)
            self._admit(
                (s for group in source.groups for s in written_names(group, scope)), scope.chart
            )
        if source.is_open and scope.chart:
            rows = usual_spellings(scope.chart)[: len(scope.chart.segments)]
            own = Speller(scope.spelled, apart=scope.apart).own
            inputs.update(own(row) if row not in scope.twin_rows else row for row in rows)
            inputs -= {"#"}.difference(source.inventory or ())
            scope.segments |= inputs
        if source.exact and scope.chart:  # Changes may make any row, so rules may name any.
            names = {name for group in source.groups for name in matched_names(group, scope)}
            for name in sorted(names.intersection(scope.chart.segments) - scope.segments):
                scope.add(name)
        for entry in (entry for group in source.groups for entry in group.entries):
            introduce_outputs(parse_rule(entry.text), entry.text, scope)
        return frozenset(inputs)

    def _named_inputs(self) -> Iterator[str]:
        for members in self.source.classes.values():
            yield from members.split() if isinstance(members, str) else members
        for text in filter(None, (*(self.source.shapes or ()), self.source.heavy)):
            yield from self.scope.names_in(text, parse_pattern(text))
        for group in self.source.groups:
            yield from matched_names(group, self.scope)
            yield from (name for entry in group.entries for name in entry.tier or ())

    def _admit(self, names: Iterable[str], chart: Chart) -> set[str]:
        """An open inventory has the sounds that its file names, as the file spells them."""
        scope, found = self.scope, set[str]()
        for name in dict.fromkeys(names):
            if (
                name in scope.classes
                or name == "|"
                or not (scope.admits(name) or is_one_sound(chart, name))
            ):
                continue
            if (
                chart.describes(name)
                and not is_one_sound(chart, name)
                and name not in scope.segments
            ):
                if not is_diphthong(chart, name):
                    continue
                scope.note(f"read {name} as one segment; for two, write a space between them")
            known = None if name in scope.twin_rows else scope.spelling(name, scope.segments)
            if known is None:
                scope.add(name)
            found.add(known or name)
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

    def _check(self, block: Block, expansion: Expansion) -> None:
        scope, step = self.scope, expansion.step
        for rule in expansion.idle:
            if why := self.expander.why_idle(rule, None if self.is_open else step.alphabet):
                scope.note(f"the rule can never apply: {why}", rule.label)
        if scope.chart and any(t.values or t.any_of for r in block.rules for t in r.matched):
            seen = step.alphabet.difference(self.source.transparent)
            self._featureless.update(
                s for s in seen if not scope.describes(s) and not is_tone(s) and s not in BARS
            )
        faults = [
            w.source for r in block.rules for w in r.written() if isinstance(w.source, RuleError)
        ]
        for segment, result in sorted(step.failures):
            # In an open inventory, a tie is an error only for the words that meet it.
            if isinstance(result, Unresolved) and (
                result.error in faults or (not self.is_open and self._reaches(segment))
            ):
                raise result.error
        if not self.is_open:
            self._check_unfit(block, expansion)

    def _check_unfit(self, block: Block, expansion: Expansion) -> None:
        unfit = [r for r in expansion.resolutions if r.way == UNFIT and self._reaches(r.segment)]
        chart, changer = self.scope.chart, self.scope.changer
        if not (unfit and chart and changer):
            return
        for rule in block.rules:
            for item in rule.written():
                found = [r for r in unfit if r.change == write_values(item.values)]
                if found and not any(changer(s, item.values).candidates for s in chart.segments):
                    cause = (
                        f"{found[0].segment} with [{found[0].change}] is no segment of the chart"
                    )
                    raise RuleError(f"{cause}, nor is any other sound", rule.label, item.column)
        step = expansion.step
        failures = [(s, f) for s, f in step.failures if isinstance(f, Unfit) and self._reaches(s)]
        for rule in block.rules:
            if own := [pair for pair in failures if pair[1].rule == rule.label]:
                self.notes.on_loading.append(self.notes.on_failure(step, *most_ordinary(own)))

    def _reaches(self, segment: str) -> bool:
        """Whether some short word brings the segment past the steps so far."""
        if not segment:
            return True
        if (key := (len(self.steps), segment)) not in self._reached:
            self._reached[key] = self._some_word_brings(segment)
        return self._reached[key]

    def _some_word_brings(self, segment: str) -> bool:
        inputs = sorted(self.alphabet, key=lambda s: (s != segment, s))
        words = (w for size in (1, 2, 3) for w in itertools.product(inputs, repeat=size))
        for word in itertools.islice(words, max(_TRIAL_WORDS, len(inputs))):
            with suppress(UnresolvedError):
                if any(segment in way[-1] for way in branches(self.steps, word, _BRANCHES)[0]):
                    return True
        return False
