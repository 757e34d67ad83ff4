"""Ordered rules over an inventory."""

import copy
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from typing import Any
from weakref import WeakKeyDictionary

from .. import limits
from ..errors import InputError, counted, note
from ..frozen import FrozenDict
from ..machines.base import Machine, checked_alphabet
from ..machines.derivations import BRANCHES, Derivation, Derivations, StepName
from ..machines.outputs import Outputs, not_a_function
from ..notation.wordpatterns import Vocabulary
from ..sounds import affricates
from ..sounds.charts import Chart
from ..sounds.cutting import CuttingRules, is_untied_pair, letters_of
from ..sounds.distinctions import Distinctions
from ..sounds.given import ChartLike, optional_chart
from ..sounds.identity import twins
from ..sounds.marks import own_signs
from ..sounds.prosody import SIGNS, WordReader
from ..sounds.segments import bracketed, clusters, nfc
from ..sounds.stress import ACUTE, IPA, STRESS_STYLES, with_stress
from ..sounds.suprasegmentals import EXACT_LETTERS, IPA_LETTERS, LETTER_STYLES
from ..words import Word, show
from .branches import branches, failures_met
from .cascade import Cascade, Source
from .groups import as_group, shapes_from, texts
from .instances import UnresolvedError
from .stages import distinctions_of
from .steps import Step
from .widening import Widening

_SHORT = 10
_BRANCHES = 200
CHANGES = ("nearest", "exact")
_distinctions: WeakKeyDictionary[Cascade, Distinctions] = WeakKeyDictionary()


class RuleGrammar(Machine):
    """Rules that apply in order, each to the output of the one before.

    Most arguments are the keys of a rule file, which the manual's page on rules describes.

    Args:
        inventory: The segments that an input may hold. `None` implies `open`.
        rules: Each is a rule's text, a mapping with the keys of one rule, or a list of rules that
            apply in one step.
        classes: Names for lists of segments, or for bundles such as "[-son]".
        outputs: Segments that only outputs have. They win a tie in a feature change.
        transparent: Boundaries that a rule sees only if it mentions them.
        feature_groups: Named groups of features, which a rule file calls `groups`.
        open: Let inputs hold any segment that the chart describes.
        notation: The version of the notation, which is 4. Version 3 has exact letters, and `load`
            opens older files.
        features: The chart, which rules with features need.
        changes: "exact" makes a feature change give only a segment with exactly the new values. It
            needs a chart and a closed inventory.
        syllables: The shapes of syllables, such as "(C) V (C)".
        heavy: The pattern that makes a syllable heavy, such as "Vː".
        stress: How stress is written: "ipa" or "acute".
        letters: "exact" if a vowel is to match only as it is typed, and not also with stress or
            tone; by default "ipa".
        strict: Refuse text that has two readings.
        file: The name by which notes refer to the rules.

    Raises:
        InputError: A rule cannot be read, or the arguments do not fit together.
    """

    def __init__(
        self,
        inventory: Sequence[str] | None,
        rules: Iterable[Any],
        *,
        classes: Mapping[str, Sequence[str] | str] | None = None,
        outputs: Sequence[str] = (),
        transparent: Sequence[str] = (),
        feature_groups: Mapping[str, Sequence[str]] | None = None,
        open: bool = False,
        notation: int = 4,
        features: ChartLike | None = None,
        changes: str = CHANGES[0],
        syllables: Sequence[str] | None = None,
        heavy: str | None = None,
        stress: str = IPA,
        letters: str = IPA_LETTERS,
        strict: bool = True,
        file: str | None = None,
    ) -> None:
        given = optional_chart(features)
        if (open or inventory is None) and given is None:
            raise InputError("without a chart, the inventory must list all that an input may hold")
        if changes not in CHANGES:
            raise InputError(f'changes must be "{CHANGES[0]}" or "{CHANGES[1]}", not {changes!r}')
        if (exact := changes == CHANGES[1]) and (open or inventory is None or given is None):
            raise InputError('changes = "exact" needs a chart and a closed inventory')
        if notation not in (3, 4):
            raise InputError("rules in an earlier notation open only from a file; see `load`")
        if stress not in STRESS_STYLES:
            raise InputError(f'stress must be "{IPA}" or "{ACUTE}", not {stress!r}')
        if letters not in LETTER_STYLES:
            raise InputError(
                f'letters must be "{IPA_LETTERS}" or "{EXACT_LETTERS}", not {letters!r}'
            )
        if heavy is not None and not isinstance(heavy, str):
            raise InputError(f'heavy is a pattern, such as "Vː", not {heavy!r}')
        source = Source(
            None if inventory is None else tuple(dict.fromkeys(texts(inventory, "the inventory"))),
            tuple(map(as_group, rules)),
            given,
            FrozenDict(
                (
                    nfc(name),
                    nfc(body) if isinstance(body, str) else texts(body, f"the class {name}"),
                )
                for name, body in (classes or {}).items()
            ),
            texts(outputs, "outputs"),
            texts(transparent, "transparent"),
            FrozenDict(
                (nfc(g), texts(f, f"the group {g}")) for g, f in (feature_groups or {}).items()
            ),
            open or inventory is None,
            exact,
            None if syllables is None else shapes_from(syllables),
            heavy and nfc(heavy),
            stress,
            letters == EXACT_LETTERS or notation == 3,
        )
        (cascade := Cascade(source, file)).report(strict)
        self._adopt(cascade, cascade.alphabet, cascade.steps)

    def _adopt(self, cascade: Cascade, alphabet: frozenset[str], steps: Sequence[Step]) -> None:
        self.cascade, self.source, self.steps = cascade, cascade.source, tuple(steps)
        self.groups, self.outputs = self.source.groups, self.source.outputs
        self._inputs, self.alphabet = alphabet, checked_alphabet(alphabet)
        self.output_alphabet = checked_alphabet(steps[-1].output_alphabet if steps else alphabet)
        self.inventory = self.alphabet if self.source.is_open else self.source.inventory or ()
        scope = cascade.scope
        self.classes: Mapping[str, Word] = FrozenDict(
            (name, scope.members(scope.classes[name])) for name in self.source.classes
        )
        self.is_open, self.is_total = cascade.is_open, all(step.total for step in steps)
        self.is_function = not any(group.optional for group in self.groups)
        self._admitted: dict[str, bool] = {}
        self._widening = Widening(cascade.steps_for)

    @cached_property
    def chart(self) -> Any:  # pyright: ignore[reportIncompatibleVariableOverride]
        """The chart in the inventory's spelling, with rows for its marked segments."""
        chart = self.cascade.scope.chart
        return chart and chart.covering(self.output_alphabet)

    @property
    def rules(self) -> list[str]:
        """The text of every rule, in order."""
        return [entry.text for group in self.groups for entry in group.entries]

    @cached_property
    def steps_anywhere(self) -> tuple[Step, ...]:
        """The steps, made fit to apply in any order."""
        if self.alphabet == self.output_alphabet and self.is_total:
            return self.steps
        cascade, every = self.cascade, frozenset(self.output_alphabet)
        return tuple(cascade.expander.expand(b, every, "lenient").step for b in cascade.blocks)

    def _admits(self, segment: str) -> bool:
        if segment not in self._admitted:
            described = self.cascade.is_open and self.cascade.scope.admits(segment)
            self._admitted[segment] = described and not bracketed(segment)[1]
        return self._admitted[segment]

    def _own(self, segment: str) -> str:
        """A segment as the file spells it, if it does."""
        return (
            segment if segment in self._inputs else self.cascade.scope.matcher.speller.own(segment)
        )

    @cached_property
    def _reader(self) -> WordReader:
        scope = self.cascade.scope
        options = {"closed": True, "vowel": scope.is_vowel, "signs": set(SIGNS) - scope.segments}
        if self.cascade.is_open:
            guides = [s for s in self.alphabet if not scope.matcher.speller.spells(s)]
            options |= {"also": self._admits, "guides": [*guides, *self._untied]}
            return WordReader((*self.alphabet, *self._untied), cutting=self.cutting(), **options)
        return WordReader(self.alphabet, **options)

    def cutting(self) -> CuttingRules:
        scope, exact = self.cascade.scope, self.source.exact_letters
        if not self.is_open:
            return CuttingRules()
        before, after = own_signs(scope.chart.marks if scope.chart else ())
        unstressed = (segment.lstrip(SIGNS) for segment in scope.spelled)
        named = (letters_of(segment) for segment in unstressed if clusters(segment)[1:])
        pairs = () if exact else filter(is_untied_pair, filter(self._admits, named))
        return CuttingRules(
            frozenset([*self._untied, *pairs]),
            frozenset(before - scope.segments),
            frozenset(after - scope.segments),
            not exact,
        )

    @cached_property
    def _untied(self) -> list[str]:
        """The affricates that an unspaced word has without a tie bar, though the file does not."""
        spelled = self.cascade.scope.spelled
        found = [] if self.source.exact_letters else affricates.not_taken_apart(spelled)
        return [pair for pair in found if pair not in self.alphabet and self._admits(pair)]

    def read(self, text: str, separator: str | None = None) -> Word:
        word = self._reader.word(text, separator)
        for segment in (s for s in word if s.isdigit() and s.isascii() and s not in self._inputs):
            note(f"took {segment} for a tone")
        if self.cascade.is_syllabic and (typed := self._reader.breaks(text, separator)):
            positions = self.cascade.syllables.positions(word)
            if not all(positions[n - 1].after for n in typed if n):
                parsed = "".join(self.cascade.syllables.with_breaks(word))
                note(f"typed breaks do not bind the rules, which parse {text} as {parsed}")
        return word

    def takes(self, segment: str) -> bool:
        return self._own(segment) in self._inputs or self._admits(segment)

    def expect(self, segments: Iterable[str]) -> None:
        if not (sounds := set(filter(self.takes, map(self._own, segments)))) <= self._inputs:
            self._widening.expect(sounds)

    def kept_apart(self) -> frozenset[str]:
        return twins(self.cascade.scope.matcher.speller.apart)

    def distinctions(self) -> Distinctions:
        if self.cascade not in _distinctions:
            _distinctions[self.cascade] = distinctions_of(self.cascade)
        return _distinctions[self.cascade]

    def over(self, alphabet: Iterable[str]) -> "RuleGrammar":
        return restated(self, map(self._own, filter(self.takes, alphabet)))

    def widened(self, segments: Iterable[str]) -> "RuleGrammar":
        return self.for_outputs(filter(self._admits, segments))

    def for_outputs(self, segments: Iterable[str]) -> "RuleGrammar":
        """Rules apply to their own outputs even where the inventory does not list those."""
        return restated(self, self._inputs.union(map(self._own, segments)))

    def part(self, stages: Sequence[int]) -> "RuleGrammar | None":
        """A mark that the chart lacks would let the other stages write endless other symbols."""
        chart = self.cascade.scope.chart
        known = {mark.name for mark in (chart.marks if chart else ())}
        items = (item for block in self.cascade.blocks for r in block.rules for item in r.written())
        return (
            _SomeSteps(self, stages)
            if self.is_open and all(i.marks <= known for i in items)
            else None
        )

    def explain(self, word: Word, most: int = BRANCHES) -> Derivations:
        outputs = self.all_outputs(word, most)
        derived = derivation_forms(self, word, most)[0] if outputs else []
        # The first form of each derivation is the word in the file's spelling.
        found = [Derivation(forms[0], forms[0], tuple(forms[1:]), forms[-1]) for forms in derived]
        found.sort(key=Derivation.changes)
        found = found or [Derivation(word, word, (), output) for output in outputs or [None]]
        names = tuple(StepName(group.text, group.name, group.label) for group in self.groups)
        syllables = self.cascade.syllables if self.cascade.is_syllabic else None
        return Derivations(names, tuple(found), outputs.complete, _syllables=syllables)

    def _ready(self, word: Word) -> tuple[Word, Sequence[Step] | None]:
        """A word in the file's spelling, and the steps for it if it has no unknown segment."""
        if self._inputs.issuperset(word):
            return word, self.steps
        sounds = frozenset(word := tuple(map(self._own, word)))
        if sounds <= self._inputs:
            return word, self.steps
        if not all(map(self._admits, sounds - self._inputs)):
            return word, None
        return word, self._widening.steps_for(sounds)

    def forms(self, word: Word) -> list[Word] | None:
        """A word, and what it is after each step; `None` if it has an unknown segment. Optional
        rules apply wherever they can."""
        word, steps = self._ready(word)
        if steps is None:
            return None
        forms = [word]
        for step in steps:
            forms.append(word := step(word))
            if len(word) > _SHORT:
                limits.check("length", len(word), "the number of segments in a derived word")
        return forms

    def note_failed_changes(self, word: Word) -> None:
        (word, steps), notes = self._ready(word), self.cascade.notes
        failed = (rule for step in steps or () for rule in step.failed_rules)
        if steps is None or not any(map(notes.would_print, failed)):
            return
        if any(notes.would_print(f.rule) for *_, f in failures_met(steps, word, _BRANCHES)):
            # Over the word's own sounds, the example names no others. The count is of the sounds
            # that `phonocert changes` lists.
            for index, sound, failure in failures_met(restated(self, word).steps, word, _BRANCHES):
                notes.print([notes.on_failure(self.cascade.steps[index], sound, failure)])

    def output_of(self, word: Word) -> Word | None:
        if not self.is_function:
            if len(outputs := self.outputs_of(word, 2)) > 1:
                raise not_a_function(word, outputs, "the grammar")
            return outputs[0] if outputs else None
        try:
            forms = self.forms(word)
        except UnresolvedError:
            return None
        return forms[-1] if forms else None

    def outputs_of(self, word: Word, most: int) -> Outputs:
        try:
            derived, complete = derivation_forms(self, word, most)
        except UnresolvedError:
            return Outputs()
        return Outputs((forms[-1] for forms in derived), complete)

    def why_no_output(self, word: Word) -> str | None:
        if self._unresolved(word) is None:
            return None
        # Over the word's own sounds, the message names no others.
        return f"for /{show(word)}/, {restated(self, map(self._own, word))._unresolved(word)}"

    def _unresolved(self, word: Word) -> UnresolvedError | None:
        try:
            derivation_forms(self, word, 1)
        except UnresolvedError as error:
            return error
        return None

    def vocabulary(self, chart: Chart | None) -> Vocabulary:
        scope, source, classes = self.cascade.scope, self.source, dict[str, Word | str]()
        if chart and source.stress == IPA:
            chart = with_stress(chart)
        chart = chart or scope.chart
        own = chart is not None and scope.chart is not None and chart.origin == scope.chart.origin
        for name, body in source.classes.items():
            by_features = own and isinstance(body, str) and scope.classes[name].members is None
            classes[name] = body if by_features else self.classes[name]
        groups = scope.groups if own else {}
        return Vocabulary(
            (),
            frozenset(),
            chart,
            classes,
            groups,
            source.transparent,
            shapes=source.shapes,
            heavy=source.heavy,
            exact_letters=source.exact_letters,
        )

    def __repr__(self) -> str:
        size = counted(len(self.alphabet), "segment")
        return f"<RuleGrammar: {counted(len(self.rules), 'rule')} over {size}>"

    def __str__(self) -> str:
        return "\n".join(line for group in self.groups for line in group.lines()) or "(no change)"


def rules_of(machine: Machine) -> RuleGrammar | None:
    """The rules of a rule grammar, with or without a lexicon."""
    return machine.phonology if isinstance(machine.phonology, RuleGrammar) else None


def derivation_forms(grammar: RuleGrammar, word: Word, most: int) -> tuple[list[list[Word]], bool]:
    """A derivation for each of up to `most` outputs, and whether these are all."""
    if grammar.is_function:
        return [forms] if (forms := grammar.forms(word)) else [], True
    word, steps = grammar._ready(word)
    if steps is None:
        return [], True
    # Branches may meet again, so more are followed than are asked for.
    for budget in (most + _BRANCHES, 100 * (most + _BRANCHES)):
        derived, complete = branches(steps, word, budget)
        if complete or len(derived) > most:
            break
    return derived[:most], complete and len(derived) <= most


class _Restated(RuleGrammar):
    def __init__(self, grammar: RuleGrammar, alphabet: frozenset[str]) -> None:
        self._adopt(grammar.cascade, alphabet, grammar.cascade.steps_for(alphabet))
        self.report = grammar.report


class _SomeSteps(RuleGrammar):
    def __init__(self, grammar: RuleGrammar, steps: Sequence[int]) -> None:
        cascade = copy.copy(grammar.cascade)
        cascade.blocks = [cascade.blocks[n] for n in steps]
        cascade.source = cascade.source._replace(groups=tuple(grammar.groups[n] for n in steps))
        featureless = frozenset(
            s for s in grammar.output_alphabet if not cascade.scope.describes(s)
        )
        self._adopt(cascade, featureless, cascade.steps_for(featureless))

    def _admits(self, segment: str) -> bool:
        return self.cascade.scope.describes(segment)


def restated(grammar: RuleGrammar, alphabet: Iterable[str]) -> RuleGrammar:
    """The same rules, as they were read, to be compiled for inputs over exactly this alphabet."""
    inputs = frozenset(alphabet)
    return grammar if inputs == grammar._inputs else _Restated(grammar, inputs)
