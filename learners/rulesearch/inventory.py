"""A sample's segments as numbers, with the chart that describes them and the costs of edits."""

import functools
import itertools
from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

from ...specs import limits
from ...specs.errors import quiet
from ...specs.files.rulekeys import rules_data, rules_from
from ...specs.notation.names import SYLLABLE
from ...specs.notation.positions import BOUNDARY, ROLES, STRAY, SyllablePosition
from ...specs.notation.syntax import RuleError
from ...specs.notation.writing import write_word
from ...specs.rules.cascade import Cascade
from ...specs.rules.grammar import RuleGrammar
from ...specs.rules.groups import Group
from ...specs.rules.steps import Step
from ...specs.sounds.charts import Chart
from ...specs.sounds.features import Values, present
from ...specs.sounds.marks import marked
from ...specs.sounds.prosody import BREAK
from ...specs.sounds.suprasegmentals import letters_for
from ...specs.words import Pair, Word, segments_of
from . import costs
from .charts import inferred_shapes, pitches, rarity, with_archiphonemes, with_own_marks, with_tones
from .effort import CHANGE_FEATURES, COMPARE_SEGMENTS, DESCRIBE, StagedBudget
from .letters import VowelLetters

Ints = NDArray[np.integer]

EDGE, BEYOND, OTHER = 0, 1, 2
"""The word edge, what lies past it, and any segment that the sample lacks."""
FAR = 5_000
BEFORE, AFTER = "before", "after"
"""The sides of a segment on which a syllable break may lie."""
_ALL_POSITIONS = itertools.product(sorted({*ROLES, BOUNDARY}), (False, True), (False, True))
SYLLABLE_POSITIONS = [SyllablePosition(*row) for row in (("", True, False), *_ALL_POSITIONS)]
_POSITION_NUMBERS = {position: n for n, position in enumerate(SYLLABLE_POSITIONS)}
_MOST_WORDS = 100_000


class Inventory:
    def __init__(
        self,
        chart: Chart,
        pairs: Sequence[Pair],
        shapes: Word | None = None,
        more: Word = (),
        effort: StagedBudget | None = None,
        given: RuleGrammar | None = None,
        has_marked_cuts: bool = False,
    ) -> None:
        """`shapes` are those of syllables; by default they follow the beginnings of the words.
        `more` are segments that only rules write, in intermediate forms. All work on these
        segments is counted against the `effort`. `given` are a user's rules, whose file then says
        how all rules are read. With `has_marked_cuts`, the user has typed the boundaries."""
        self.effort = effort or StagedBudget(0)
        self._source, self.given, self.has_marked_cuts = (chart, pairs), given, has_marked_cuts
        self.inputs, self.surface = (segments_of(pair[side] for pair in pairs) for side in (0, 1))
        self.segments = segments_of([self.inputs, self.surface])
        limits.check("alphabet", len(self.segments), "the number of segments in the sample")
        self.effort.count(DESCRIBE, len(self.segments))
        chart = with_own_marks(chart.origin, self.segments)
        self.tones = tuple(s for s in self.segments if pitches(s) and not chart.describes(s))
        chart = with_tones(chart, self.tones)
        hidden = [s for s in self.inputs if s not in self.surface and not chart.describes(s)]
        self.boundaries = tuple(s for s in hidden if not any(c.isalnum() for c in s))
        self._chart = with_archiphonemes(chart, pairs, set(hidden) - set(self.boundaries))
        self.syllabic = next(iter(present("syllabic", chart.features)), None)
        self.all_shapes = [shapes] if shapes else inferred_shapes(chart, [p[1] for p in pairs])
        """The likeliest first; none if the notation could not say them."""
        if not {SYLLABLE, BREAK, "C", "V"}.isdisjoint({*self.segments, *chart.segments}):
            self.all_shapes = []
        self.shapes = next(iter(self.all_shapes), None)
        self.segments = segments_of([self.segments, more])
        with quiet():
            self.cascade: Cascade = self.grammar([], syllabic=True).cascade
        self.scope = scope = self.cascade.scope
        assert scope.chart and scope.changer
        self.chart, self._changer = scope.chart, scope.changer
        self.names = ["", "", "", *self.segments]
        self.numbers = {segment: n for n, segment in enumerate(self.names) if segment}
        self.size = len(self.names)
        self.is_boundary = self.mask(self.boundaries)
        self.is_sound = ~self.is_boundary & (np.arange(self.size) >= OTHER)
        self.vowels = frozenset(self.having(((self.syllabic, "+"),)) if self.syllabic else ())
        sonorant = present("sonorant", self.chart.features)
        self.obstruents = frozenset(self.having(((sonorant[0], "-"),)) if sonorant else ())
        self.voice = present("voice", self.chart.features)
        """The chart's feature for it, if it has one."""
        self.is_vowel = self.mask(self.vowels)
        self.letters = VowelLetters(self)
        self.consonant: Values = ((self.syllabic or "", "-"),)
        self.positions = functools.lru_cache(_MOST_WORDS)(self._positions)
        self.has_strays = bool(shapes) and any(
            SYLLABLE_POSITIONS[n].role == STRAY for word, _ in pairs for n in self.positions(word)
        )
        self._stable = present("syllabic long", self.chart.features)
        """Features that no other takes along."""
        self.mark_table = functools.cache(self._mark_table)
        self.change_table = functools.cache(self._change_table)
        self.bundles, self._copies = functools.cache(self._bundles), functools.cache(self._copying)
        self._set_edit_costs()

    def varied(
        self,
        more: Iterable[str] = (),
        shapes: Word | None = None,
        effort: StagedBudget | None = None,
    ) -> "Inventory":
        """Return a copy with more segments, other shapes of syllables, or another budget."""
        segments = segments_of([self.segments, tuple(more)])
        with quiet():
            rest = effort or self.effort, self.given, self.has_marked_cuts
            return Inventory(*self._source, shapes or self.shapes, segments, *rest)

    def with_boundary(self, boundary: str, is_marked: bool) -> "Inventory":
        (chart, pairs), more = self._source, self.segments
        pairs = [*pairs, ((boundary,), ())]
        with quiet():
            return Inventory(chart, pairs, self.shapes, more, self.effort, self.given, is_marked)

    def grammar(self, groups: Iterable[Group], *, syllabic: bool = False) -> RuleGrammar:
        """Build a grammar from the rules that takes any segment which the chart describes."""
        # Given rules delete a boundary of their own, and say whether it is transparent.
        added = [s for s in self.boundaries if self.given is None or s not in self.given.alphabet]
        ending = [f"{write_word((boundary,))} -> ∅" for boundary in added]
        if self.given is not None:
            keys = rules_data(self.given)
            keys["syllables"] = keys.get("syllables") or (self.shapes if syllabic else None)
            keys["transparent"] = [*self.given.source.transparent, *added]
            keys["open"] = self.given.is_open
            keys["inventory"] = segments_of([self.given.source.inventory or (), self.segments])
            keys["rules"] = [*groups, *ending]
            return rules_from(keys, self.given.source.chart or self._chart)
        return RuleGrammar(
            [s for s in self.segments if s in self.inputs or not self._chart.describes(s)],
            [*groups, *ending],
            features=self._chart,
            outputs=[s for s in self.segments if s not in self.inputs],
            transparent=self.boundaries,
            open=True,
            syllables=self.shapes if syllabic else None,
            # The search takes ˈa and a for two segments, and a tone letter for a third.
            letters=letters_for(self.segments),
        )

    def step(self, group: Group, is_given: bool = False) -> Step:
        """Build a step over the sample's segments. One of ours fails on a change that no sound
        fits."""
        self.scope.ambiguities.clear()
        block = self.cascade.read(group)
        self.scope.notes.clear()
        if is_given:
            step = self.cascade.expander.expand(block, frozenset(self.segments), "lenient").step
            return step.obligatory
        if self.scope.ambiguities:  # A rule file with this rule would be refused.
            raise self.scope.ambiguities[0]
        for item in (item for rule in block.rules for item in rule.written()):
            if isinstance(item.source, RuleError):
                raise item.source
        return self.cascade.expander.expand(block, frozenset(self.segments), "strict").step

    def _positions(self, word: Word) -> bytes:
        """Return each segment's index in `SYLLABLE_POSITIONS`, and then the final edge's."""
        positions = self.cascade.syllables.positions(word)
        return bytes([*map(_POSITION_NUMBERS.__getitem__, positions), 0])

    def mask(self, segments: Iterable[str]) -> NDArray[np.bool_]:
        found = np.zeros(self.size, bool)
        found[[self.numbers[s] for s in segments if s in self.numbers]] = True
        return found

    def having(self, values: Values) -> Word:
        return tuple(s for s in self.segments if self.chart.has(s, values))

    def changed(self, segment: str, values: Values) -> str | None:
        if not self.chart.describes(segment):
            return None
        found = self._changer(segment, values).candidates
        return self.scope.matcher.speller.name(found[0]) if len(found) == 1 else None

    def _table(self, results: Iterable[str | None]) -> Ints:
        """For each number, that of its result, given a result for each segment."""
        return np.array([EDGE, BEYOND, OTHER, *(self.numbers.get(r or "", OTHER) for r in results)])

    def _change_table(self, values: Values) -> Ints:
        """What a feature change makes of each segment."""
        # Working out a change is slow, so it is left where no result can be in the sample.
        kept = [f for f in self._stable if f not in dict(values)]
        kinds = {s: tuple(self.chart.has(s, [(f, "+")]) for f in kept) for s in self.segments}
        possible = {kinds[segment] for segment in self.having(values)}
        self.effort.count(COMPARE_SEGMENTS, len(kinds))
        self.effort.count(CHANGE_FEATURES, sum(kind in possible for kind in kinds.values()))
        return self._table(self.changed(s, values) if kinds[s] in possible else "" for s in kinds)

    def marked(self, segment: str, mark: str) -> str:
        return self.scope.matcher.speller.name(marked(segment, [mark]))

    def _mark_table(self, mark: str) -> Ints:
        return self._table(self.marked(segment, mark) for segment in self.segments)

    def _copying(self, copied: Word) -> tuple[Ints, Ints]:
        """A table of changes for each set of values that can be copied, and each source's table."""
        features = [f for name in copied for f in self.scope.groups.get(name, (name,))]
        table_of, seen = np.zeros(self.size, np.intp), dict[Values, int]()
        self.effort.count(COMPARE_SEGMENTS, self.size)
        for source in filter(self.chart.describes, self.segments):
            values = tuple((f, self.chart.value(source, f)) for f in features)
            if all(v in "+-" for f, v in values if f in copied):
                table_of[self.numbers[source]] = 1 + seen.setdefault(values, len(seen))
        return np.stack([np.arange(self.size), *map(self.change_table, seen)]), table_of

    def with_copy(self, copied: Word, sources: Ints, segments: Ints | int) -> Ints:
        """Return what each segment becomes when it copies values from its source."""
        tables, table_of = self._copies(copied)
        return tables[table_of[sources], segments]

    def copy_kinds(self, copied: Word) -> Ints:
        """A number for each source's values."""
        return np.maximum(self._copies(copied)[1] - 1, 0)

    def differences(self, one: str, other: str) -> Values:
        """The values that the other segment has, and the one has not."""
        vectors = self.chart.vector(one) or (), self.chart.vector(other) or ()
        rows = zip(self.chart.all_features, *vectors, strict=False)
        return tuple((feature, new) for feature, old, new in rows if old != new)

    def _bundles(self, one: str, other: str) -> list[Values]:
        """The smallest bundles that make one segment the other."""
        differing = [pair for pair in self.differences(one, other) if pair[1] in "+-"]
        for size in range(1, 4 if len(differing) < 7 else 2):
            options = list(itertools.combinations(differing, size))
            self.effort.count(CHANGE_FEATURES, len(options))
            if found := [values for values in options if self.changed(one, values) == other]:
                return sorted(found, key=rarity)[:3]
        return []

    def nearest(self, segment: str, values: Values) -> Word:
        """The sample's segments with these values that are most like one."""
        far = {s: len(self.differences(segment, s)) for s in self.having(values)}
        self.effort.count(COMPARE_SEGMENTS, self.size + len(far))
        least = min(far.values(), default=0)
        return tuple(s for s in far if far[s] == least)

    def joint_bundle(self, pairs: Sequence[tuple[str, str]]) -> Values:
        """A small bundle that makes each of several segments its partner, if there is one."""
        options = itertools.product(*(self.bundles(one, other) for one, other in pairs[:4]))
        unions = {tuple(sorted(set(itertools.chain(*option)))) for option in options}
        for values in sorted(unions, key=lambda values: (len(values), values)):
            is_consistent = len(dict(values)) == len(values)
            if is_consistent and all(self.changed(a, values) == b for a, b in pairs):
                return values
        return ()

    @property
    def featureless(self) -> list[str]:
        """The sounds that the chart does not describe."""
        return [s for s in self.segments if not (self.chart.describes(s) or s in self.boundaries)]

    def _set_edit_costs(self) -> None:
        vectors = [self.chart.vector(s) for s in self.names]
        known = np.array([vector is not None for vector in vectors])
        table = np.array([vector or ("0",) * len(self.chart.all_features) for vector in vectors])
        differing = np.zeros((self.size, self.size), np.int16)
        for values in table.T:
            codes = np.unique(values, return_inverse=True)[1]
            differing += codes[:, None] != codes
        differing[~known] = differing[:, ~known] = costs.MOST_FEATURES
        edit_costs = costs.SUBSTITUTION + np.clip(differing, 1, costs.MOST_FEATURES)
        other = (self.is_vowel[:, None] != self.is_vowel) & known[:, None] & known
        edit_costs += costs.OTHER_SYLLABICITY * other
        edit_costs[OTHER] = costs.INSERTION
        np.fill_diagonal(edit_costs, 0)
        silent = self.is_boundary.copy()
        silent[[EDGE, BEYOND]] = True
        edit_costs[silent] = edit_costs[:, [EDGE, BEYOND, OTHER]] = FAR
        self.substitution = edit_costs.astype(np.int16)
        self.deletion = np.where(silent, 0, costs.DELETION).astype(np.int16)

    def encoded(self, words: Sequence[Word]) -> tuple[Ints, Ints]:
        """All segments in a row, and the words' lengths."""
        number = self.numbers.get
        flat = np.array([number(s, OTHER) for s in itertools.chain.from_iterable(words)], np.intp)
        return flat, np.array(list(map(len, words)), np.intp)

    def padded(self, words: Sequence[Word]) -> tuple[Ints, Ints]:
        flat, lengths = self.encoded(words)
        rows = np.zeros((len(words), lengths.max(initial=0)), np.intp)
        rows[np.arange(rows.shape[1]) < lengths[:, None]] = flat
        return rows, lengths
