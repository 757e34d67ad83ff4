"""The distinctions of all the grammars and patterns in a question, over numbered sounds."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from ...specs.machines.base import Machine
from ...specs.notation.wordpatterns import WordPattern
from ...specs.sounds.charts import Chart
from ...specs.sounds.distinctions import Distinctions, SoundChange, SoundTest, SoundTests, Stage
from ...specs.sounds.identity import Speller
from .sounds import NO_MARKS, Marks, Sounds
from .stages import Asked, BitTest, Condition, Conditions, Move, NumberedStage


def charts_of(parts: Iterable[Machine | WordPattern]) -> list[Chart]:
    charts = list(filter(None, (part.distinctions().chart for part in parts)))
    return [chart for n, chart in enumerate(charts) if chart not in charts[:n]]


class AllDistinctions:
    """Joins grammars with the patterns for their inputs and outputs. The `named` sounds are each
    like no other, and so are those of a `wanted` output."""

    def __init__(
        self,
        grammars: Sequence[Machine],
        domain: WordPattern | None,
        claim: WordPattern | None,
        named: Iterable[str],
        speller: Speller,
        asked: Asked,
        wanted: Iterable[str] = (),
    ) -> None:
        self.asked = asked
        self.sounds = Sounds(speller, charts_of([*grammars, *filter(None, (domain, claim))]))
        self.named = set(self.sounds.read_all(named))
        self.declared = set[int]()
        """The sounds that can win a tie."""
        self.tests: dict[BitTest, None] = {}
        self.input_tests: list[BitTest] = []
        """Those that say whether a word may hold a sound."""
        self.moves: list[Move] = []
        self.stated = [set[str]() for _ in self.sounds.charts]
        """For each chart, the features that the rules and patterns name outright."""
        self.passed_over = set[Marks]()
        """Sets of marks that a vowel may have and still match by its letter, or that a vowel hands
        on to its replacement. Those of one set are alike in that."""
        self.loose_views = set[Marks]()
        """The `stripped` marks of the tests that are made only for such a match."""
        self.asks_for_diphthongs = False
        self.obstacle: str | None = None
        """Why no few sounds can stand for all, if the rules show that."""
        self.trigger_sides = set[int]()
        self.moves_sounds = self.holds_any_number = False
        self._compared, self._reach = 0.0, [0.0, 0.0]
        self._tests: dict[BitTest, None] = {}
        self._lists: dict[frozenset[int], None] = {}
        are_functions = all(grammar.is_function for grammar in grammars)
        self.is_relation = asked.relations or asked.spare > 0 or not are_functions
        self.allowed: Conditions | None = None
        """What a sound is like if a word of the domain can hold it."""
        if domain and (tests := domain.allowed_sounds()) is not None:
            self.allowed = self._conditions(self._chart(domain.distinctions()), tests)
        first, last = self._pattern(domain), self._pattern(claim)
        if asked.merging:
            anything = (Condition(BitTest(None, 0), None),)
            last = replace(last, compared=anything, held=anything)
            self._compared += 1
        passes = 2 if asked.any_order else asked.passes
        chains = [chain * passes for chain in self._chains(grammars)]
        self.declares_marks = any(self.sounds.spelling(sound).marks for sound in self.declared)
        self.wanted = self.sounds.read_all(wanted)
        self.named |= self.wanted
        # Each named sound is a group of its own, and so is kept.
        first = replace(first, lists=tuple(frozenset([s]) for s in sorted(self.individual)))
        last = replace(last, lists=(*last.lists, *(frozenset([s]) for s in sorted(self.wanted))))
        self.first = first
        self.chains = [[first, *chain, last] for chain in chains or [[]]]

    @property
    def individual(self) -> set[int]:
        """The sounds that are like no other: those named, and those declared."""
        return self.named | self.declared

    @property
    def compares(self) -> bool:
        return self._compared > 0 and not self.asked.is_rough

    @property
    def has_cases(self) -> bool:
        """Whether a machine needs states of its own for each sound, or for each copied value."""
        return self.compares or self.moves_sounds or any(move.group for move in self.moves)

    def count(self, held: bool) -> int:
        """How many sounds of one group are needed, if rules may hold them or if not."""
        count = 1 + self.asked.equality + self.asked.spare + self._compared * held
        if held and self.is_relation and self.asked.equality:
            count += sum(self._reach)
        return int(count)

    def _chart(self, own: Distinctions) -> int | None:
        return None if own.chart is None else list(self.sounds.charts).index(own.chart)

    def _condition(
        self, chart: int | None, given: SoundTest, stripped: Marks = NO_MARKS
    ) -> Condition:
        """Also records its tests for the stage in hand."""
        test = BitTest(None, 0, given.marks, 0, stripped)
        free = (*given.variables, *given.groups)
        if chart is not None and (given.values or free or given.is_copied):
            bits = self.sounds.charts[chart].bits
            shown = bits({(feature, None) for feature in free if not self.asked.is_rough})
            test = BitTest(chart, bits({*given.values}), given.marks, shown, stripped)
            self.stated[chart].update(given.variables, (feature for feature, _ in given.values))
        self._tests[test] = None
        self.asks_for_diphthongs |= given.is_diphthong
        members = None if given.members is None else self.sounds.read_all(given.members)
        for inner in given.none_of:
            self._condition(chart, inner, stripped)
        views = dict.fromkeys((stripped, stripped | given.marks))
        looser: list[Marks] = []
        if members is not None:
            self.named |= members
            looser = [view | marks for view in views for marks in given.removable]
            self._tests |= {BitTest(None, 0, stripped=view): None for view in (*views, *looser)}
            self.passed_over.update(given.removable)
            self.loose_views.update(looser)
            self._lists[members] = None
        options = (self._condition(chart, inner, view) for inner in given.any_of for view in views)
        return Condition(test, members, tuple(options), (*views, *looser))

    def _conditions(self, chart: int | None, tests: SoundTests) -> Conditions:
        return tuple(dict.fromkeys(self._condition(chart, test) for test in tests))

    def _finite(self, count: float, stage: Stage) -> float:
        if count == math.inf:
            self.obstacle = f"{stage.label!r} keeps track of any number of sounds at once"
            self.holds_any_number = True
        return 0 if count == math.inf else count

    def _pattern(self, pattern: WordPattern | None) -> NumberedStage:
        if pattern is None:
            return NumberedStage()
        return self._stage(own := pattern.distinctions(), own.stages[0], passes=1)

    def _chains(self, grammars: Sequence[Machine]) -> Iterator[list[NumberedStage]]:
        stages, before = list[NumberedStage](), Distinctions()
        for own in (grammar.distinctions() for grammar in grammars):
            self.declared |= self.sounds.read_all(own.changer.declared if own.changer else ())
            shared, before = before.shared_stages(own)[0], own
            added = [self._stage(own, stage, self.asked.passes) for stage in own.stages[shared:]]
            stages = [*stages[:shared], *added]
            self.moves_sounds |= any(stage.moved for stage in own.stages)
            for side in (0, 1) if self.is_relation and self.asked.equality else ():
                reach = sum(self._finite(stage.most_moved[side], stage) for stage in own.stages)
                self._reach[side] = max(self._reach[side], reach)
            yield stages

    def _stage(self, own: Distinctions, stage: Stage, passes: int) -> NumberedStage:
        chart = self._chart(own)
        self._conditions(chart, stage.tests)
        self.named |= self.sounds.read_all(stage.named)
        compared, moved = (self._conditions(chart, t) for t in (stage.compared, stage.moved))
        self._compared += passes * self._finite(stage.most_compared, stage)
        moves = tuple(move for change in stage.changes for move in self._moves(own, chart, change))
        self.moves += moves
        self.obstacle = stage.obstacle or self.obstacle
        self.tests |= self._tests
        tests, lists, self._tests, self._lists = tuple(self._tests), tuple(self._lists), {}, {}
        held = (*compared, *(moved if self.is_relation else ()))
        feeds_itself = stage.sees_output, stage.copies_output
        return NumberedStage(tests, lists, moves, compared, held, *feeds_itself)

    def _moves(self, own: Distinctions, chart: int | None, change: SoundChange) -> Iterator[Move]:
        move = Move(self._conditions(chart, change.focus), change.stripped, change.marks)
        if change.replacement is not None:
            self.named.add(replacement := self.sounds.read(change.replacement))
            self.passed_over.add(change.kept)
            move = replace(move, replacement=replacement, kept=change.kept)
        if change.values or change.group:
            assert chart is not None and own.changer, "a feature change needs a chart and a changer"
            stated = (feature for feature, _ in change.values)
            self.stated[chart].update(stated if change.stated is None else change.stated)
            self.trigger_sides |= change.trigger_sides
            move = replace(move, values=change.values, chart=chart, changer=own.changer)
            triggers = self._conditions(chart, change.triggers)
            move = replace(move, group=change.group, triggers=triggers)
        if not (change.group and self.asked.is_rough):
            yield move
