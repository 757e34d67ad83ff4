"""Sorts sounds into groups by their profiles.

A sound's profile at a stage of a grammar is which of the stage's tests it passes, with the profiles
at the next stage of all that it can become. Exchanging a sound of a word for another of its group
changes no step of any derivation, and no test on an output.
"""

from collections.abc import Callable, Hashable, Iterable, Sequence

from ...specs.common import grouped
from ...specs.graphs import Numbering
from ...specs.words import Word
from .distinctions import AllDistinctions
from .outcomes import UNCHANGED, Outcomes, Step
from .sounds import NO_SOUND, Marks, Memo
from .stages import Move, NumberedStage, past_limit

_BULK = 80
"""So many results that are only looked up cost as much as one that is worked out."""
_KEPT_MARKS = 3
"""With about so many sets of marks a letter can come out of the change to one value."""


class ResultCounter:
    """Counts the results of changes."""

    def __init__(self, work: int) -> None:
        self.left: float = work

    def spend(self, results: float) -> None:
        self.require(results)
        self.left -= results

    def require(self, results: float) -> None:
        if results > self.left:
            raise past_limit("arcs", "the work of sorting the sounds")


def pattern(values: Iterable[Hashable]) -> tuple[int, ...]:
    """Which of some values are the same."""
    numbers: dict[Hashable, int] = {}
    return tuple([numbers.setdefault(value, len(numbers)) for value in values])


class Copies:
    """What a move that copies a group of features does with each value of the group, such as a
    place of articulation. Sounds that differ only in marks which it takes off share results."""

    def __init__(self, move: Move, outcomes: Outcomes, budget: ResultCounter) -> None:
        self._move, self._outcomes, self._budget = move, outcomes, budget
        self._sounds, self._chart = outcomes.sounds, outcomes.sounds.charts[move.chart]
        self._changer = move.change
        self._group = self._chart.bits((feature, None) for feature in move.group)
        self._features = self._group | self._chart.bits((f, None) for f, _ in move.values)
        self._values: dict[int, int] = {}
        self._reached: dict[int, int] = {}
        self.moves: list[Move] = []
        """For each value."""
        self._dropped: list[Marks] = []
        self._columns = Numbering[tuple[Move, Marks]]()
        self._columns_for: dict[Marks, list[int]] = {}
        self._rows, self._left = Memo(self._row), Memo(self._left_to_base)
        self.steps = Memo(self._find_steps)
        """For each sound, its step for each value."""
        self._changes: dict[int, list[Step]] = {}
        search, features = move.change.search, self._features
        self._unaffected = Memo[str, Marks](lambda base: search.unaffected(base, features))
        self._marking = Memo(self._with_marks)

    def value_of(self, trigger: int) -> int:
        """The number of a sound's value for the group."""
        key = self._sounds.codes[self._move.chart][trigger] & self._group
        if key not in self._values:
            text, chart = self._sounds.text(trigger), self._chart
            values: Word = tuple(chart.value(text, feature) for feature in self._move.group)
            self._values[key] = len(self.moves)
            self.moves.append(move := self._move.with_group(values))
            self._reached[chart.bits(move.values)] = self._values[key]
            survivors = self._changer.survivors(move.values)
            kept = {mark.name for mark, heirs in survivors.items() if heirs}
            self._dropped.append(frozenset(mark.name for mark in chart.marks) - kept)
            self._columns_for.clear()
            self.steps.clear()
            self._changes.clear()
        return self._values[key]

    def _row(self, bare: int) -> Memo[int, Step]:
        base = self._sounds.parts(self._move.chart, bare)[0]
        lacking = ~self._changer.search.reach(base, self._features)

        marked = Memo[Marks, int](lambda marks: self._sounds.with_marks(bare, marks))

        def entry(column: int) -> Step:
            if self._left[column] & lacking:
                return 0, UNCHANGED
            move, marks = self._columns[column]
            return self._outcomes.changed(move, marked[marks])

        return Memo(entry)

    def _left_to_base(self, column: int) -> int:
        """The values of a column's change that none of its marks can give."""
        move, names = self._columns[column]
        left = self._chart.bits(move.values)
        for mark in (mark for mark in self._chart.marks if mark.name in names):
            left &= ~self._chart.mark_bits[mark][0]
        return left

    def _find_steps(self, sound: int) -> list[Step]:
        sounds, move, outcomes = self._sounds, self._move, self._outcomes
        own = sounds.remarked(sound, move.stripped, move.marks)
        code = sounds.codes[move.chart][own]
        if not code or sounds.is_whole(own) or outcomes.may_become_declared(move, own):
            self._budget.spend(len(self.moves))
            return [outcomes.step(filled, sound) for filled in self.moves]
        base, marks = sounds.parts(move.chart, own)
        names = frozenset([mark.name for mark in marks]) - sounds.inner_marks(own)
        if not self._changer.declared and (staying := names & self._unaffected[base]):
            if (plain := sounds.without_outer(own, staying)) not in self._changes:
                self._changes[plain] = self._changed(plain, names - staying)
            self._budget.spend(len(self.moves) / _BULK)
            return list(map(self._marking[staying].__getitem__, self._changes[plain]))
        return self._changed(own, names)

    def _with_marks(self, marks: Marks) -> Memo[Step, Step]:
        with_marks = self._sounds.with_marks
        return Memo(lambda step: (step[0], *[s and with_marks(s, marks) for s in step[1:]]))

    def _changed(self, own: int, names: Marks) -> list[Step]:
        sounds, code = self._sounds, self._sounds.codes[self._move.chart][own]
        if names not in self._columns_for:
            pairs = zip(self.moves, self._dropped, strict=True)
            columns = ((move, names - lost) for move, lost in pairs)
            self._columns_for[names] = list(map(self._columns.number, columns))
        row, stays = self._rows[sounds.without_outer(own, names)], (0, own)
        known = len(row)
        found = map(row.__getitem__, self._columns_for[names])
        steps = [stays if step[1] == UNCHANGED else step for step in found]
        self._budget.spend(len(row) - known + len(steps) / _BULK)
        if (value := self._reached.get(code & self._features)) is not None:
            steps[value] = stays
        return steps


class Profiles:
    def __init__(
        self, distinctions: AllDistinctions, outcomes: Outcomes, budget: ResultCounter
    ) -> None:
        self._distinctions, self.outcomes, self.budget = distinctions, outcomes, budget
        self.steps = Memo[Move, Memo[int, Step]](self._stepping)
        """What a move does with each sound, which it leaves alone if that is not its focus."""
        self.copies = {m: Copies(m, outcomes, budget) for m in distinctions.moves if m.group}
        self._numbers = Numbering[Hashable](NO_SOUND)
        self._kinds: dict[Move, Sequence[int] | None] = {}
        """For each value a number, equal for those that no profile tells apart; `None` where each
        counts by itself."""
        self._vectors: dict[Move, dict[tuple[int, ...], int]] = {}

    def _stepping(self, move: Move) -> Memo[int, Step]:
        meets, cost = self.outcomes.meets[move.focus], self.outcomes.cost(move)

        def step(sound: int) -> Step:
            if not meets[sound]:
                return 0, sound
            self.budget.spend(cost)
            return self.outcomes.step(move, sound)

        return Memo(step)

    def groups(self, sounds: Sequence[int], each_value: bool) -> list[list[int]]:
        """The sounds by their profiles. Two triggers are alike if what they give each sound is
        alike; or with `each_value`, only if they give the same."""
        self._find_values(sounds)
        for move, copies in self.copies.items():  # The least that it will take.
            stems = self.outcomes.sounds.stems
            targets = {stems[s] for s in sounds if self.outcomes.meets[move.focus][s]}
            self.budget.require(len(targets) * len(copies.moves) * _KEPT_MARKS)
        self._kinds = dict.fromkeys(self.copies, None if each_value else ())
        while True:
            self._vectors = {move: {} for move in self.copies}
            sizes = [len(copies.moves) for copies in self.copies.values()]
            profiles = [self._chained(chain) for chain in self._distinctions.chains]
            groups = grouped((tuple([own[s] for own in profiles]), s) for s in sounds)
            if sizes != [len(copies.moves) for copies in self.copies.values()]:
                continue  # A trigger has got a new value from a third sound.
            kinds = {move: None if each_value else self._value_kinds(move) for move in self.copies}
            if kinds == self._kinds:
                return list(groups.values())
            self._kinds = kinds

    def _find_values(self, sounds: Sequence[int]) -> None:
        """Those of the triggers that have not got theirs from another sound."""
        for chain in self._distinctions.chains:
            copying = (n for n, stage in enumerate(chain) if any(m.group for m in stage.moves))
            last = max(copying, default=-1)
            forms = dict.fromkeys(sounds)
            for number, stage in enumerate(chain[: last + 1]):
                for move in (move for move in stage.moves if move.group):
                    for form in filter(self.outcomes.meets[move.triggers].__getitem__, forms):
                        self.copies[move].value_of(form)
                plain = [self.steps[m] for m in stage.moves if not m.group and number < last]
                forms |= {r: None for steps in plain for form in forms for r in steps[form][1:]}

    def _value_kinds(self, move: Move) -> Sequence[int]:
        size = len(self.copies[move].moves)
        columns = zip(*self._vectors[move], strict=True) if self._vectors[move] else [()] * size
        kinds = pattern(zip(columns, self._kinds[move] or [0] * size, strict=False))
        return kinds if any(kinds) else ()

    def _chained(self, chain: Sequence[NumberedStage]) -> Memo[int, int]:
        profiles = Memo[int, int](lambda sound: int(sound != NO_SOUND))
        for stage in reversed(chain):
            profiles = Memo(self._profiler(stage, profiles))
        return profiles

    def _profiler(self, stage: NumberedStage, later: Memo[int, int]) -> Callable[[int], int]:
        tested, meets = self.outcomes.tested[stage], self.outcomes.meets
        number = self._numbers.number
        plain = [self.steps[move] for move in stage.moves if not move.group]
        copying = [move for move in stage.moves if move.group]

        def seen(sound: int) -> int:
            """What the stage and the later ones can tell of a sound that it has read."""
            values = (self._kind(m, sound) for m in copying if meets[m.triggers][sound])
            return number((tested(sound), later[sound], *values))

        reads = Memo(seen)
        written = reads if stage.sees_output else later
        results = Memo[Step, int](
            lambda step: number((step[0], *map(written.__getitem__, step[1:])))
        ).__getitem__

        def profile(sound: int) -> int:
            if sound == NO_SOUND:
                return 0
            found = [reads[sound] if copying else tested(sound), later[sound]]
            found += [results(steps[sound]) for steps in plain]
            for move in (move for move in copying if meets[move.focus][sound]):
                vector = tuple(map(results, self.copies[move].steps[sound]))
                known = self._vectors[move]
                found.append(-1 - known.setdefault(vector, len(known)))
            return number(tuple(found))

        def closed(sound: int) -> int:
            """A rule that copies its own output can change a sound any number of times."""
            forms = Numbering(sound)
            found, at = [], 0
            while at < len(forms):
                form, at = forms[at], at + 1
                found.append(profile(form))
                found.append(tuple([forms.number(r) for s in plain for r in s[form][1:]]))
            return number(tuple(found))

        return closed if stage.copies_output else profile

    def _kind(self, move: Move, trigger: int) -> int:
        value, kinds = self.copies[move].value_of(trigger), self._kinds[move]
        return value if kinds is None else kinds[value] if value < len(kinds) else 0
