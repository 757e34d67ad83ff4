"""Which members of each group stand for the rest.

Any member serves where outputs are only held against patterns. Where two functions are compared, a
difference lies in one pair of forms. If both come from one sound, some chosen member must tell them
apart if any member does. If they come from two sounds, it is enough that each form takes two values
if it can: one of these differs from whatever it is compared with. Relations may need many pairs to
differ at once, so there each way in which a member's forms coincide is kept.
"""

import functools
import itertools
from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...specs.common import grouped
from ...specs.machines.arcs import Ints
from .distinctions import AllDistinctions
from .outcomes import Step
from .profiles import Profiles, pattern
from .sounds import NO_SOUND, Marks
from .stages import Conditions, Move, NotCoveredError

_IN_TABLES = 20
"""So many forms in a table cost as much as one change that is worked out."""


class Form(NamedTuple):
    """What one sequence of moves gives: a sound for each member, and for each value of each of
    those moves that copy a group. The last varies fastest."""

    copying: tuple[Move, ...]
    sounds: tuple[int, ...]


class Forms:
    def __init__(
        self, members: Sequence[int], distinctions: AllDistinctions, profiles: Profiles
    ) -> None:
        self.members, self._profiles = members, profiles
        self._once = distinctions.asked.any_order
        start = Form((), tuple(members))
        self.every = {start: None}
        self.triggers: dict[tuple[Move, Form], None] = {}
        """The forms whose group of features a move may copy."""
        self.compared: dict[Form, None] = {}
        """The forms that may be tested for being the same as another sound."""
        self.is_held = False
        for chain in distinctions.chains:
            reached = {start: None}
            for stage in chain:
                read = list(reached)
                for form in (pending := list(reached)):
                    for result in (r for move in stage.moves for r in self._moved(move, form)):
                        if stage.copies_output and result not in reached:
                            pending.append(result)
                        reached[result] = None
                for form in reached if stage.sees_output else read:
                    for move in stage.moves:
                        if move.group and self._meets(move.triggers, form, move):
                            self.triggers[move, form] = None
                    for condition in stage.compared:
                        if self._meets((condition,), form):
                            self.compared[self._without(form, condition.test.marks)] = None
                    self.is_held |= bool(stage.held) and self._meets(stage.held, form)
            self.every |= reached | self.compared

    def _without(self, form: Form, marks: Marks) -> Form:
        """In V₁ː, the index stands for the sound without its mark."""
        if not marks:
            return form
        without = self._profiles.outcomes.sounds.without
        return form._replace(sounds=tuple([without(sound, marks) for sound in form.sounds]))

    def _meets(self, conditions: Conditions, form: Form, move: Move | None = None) -> bool:
        if self._once and move in form.copying:  # In no order does a rule meet its own output.
            return False
        sounds = form.sounds[: len(form.sounds) // len(self.members)]
        return any(map(self._profiles.outcomes.meets[conditions].__getitem__, sounds))

    def _moved(self, move: Move, form: Form) -> Iterator[Form]:
        profiles, copying = self._profiles, form.copying
        if not self._meets(move.focus, form, move):
            return
        if not move.group:
            profiles.budget.spend(len(form.sounds) / _IN_TABLES)
            steps: list[Step] = list(map(profiles.steps[move].__getitem__, form.sounds))
        else:
            copies, meets = profiles.copies[move], profiles.outcomes.meets[move.focus]
            if len(copying) > 1:
                raise NotCoveredError("one sound can get a group of features from three others")
            profiles.budget.spend(len(form.sounds) * len(copies.moves) / _IN_TABLES)
            rows = (
                copies.steps[s] if meets[s] else [(0, s)] * len(copies.moves) for s in form.sounds
            )
            steps, copying = list(itertools.chain.from_iterable(rows)), (*copying, move)
        for sounds in list(itertools.zip_longest(*steps, fillvalue=NO_SOUND))[1:]:
            yield Form(copying, sounds)

    def array(self, form: Form) -> Ints:
        """With an axis for the members, and one for each move that copies a group."""
        sizes = [len(self._profiles.copies[move].moves) for move in form.copying]
        return np.array(form.sounds, np.int32).reshape(len(self.members), *sizes)

    @cached_property
    def rows(self) -> list[tuple[int, ...]]:
        """For each member, all its forms."""
        return list(map(tuple, self.table(self.every).tolist()))

    @cached_property
    def compared_rows(self) -> list[tuple[int, ...]]:
        return list(map(tuple, self.table(self.compared).tolist()))

    def table(self, forms: Iterable[Form]) -> Ints:
        """A row for each member, with some of its forms side by side."""
        parts = (self.array(form).reshape(len(self.members), -1) for form in forms)
        return np.concatenate([np.zeros((len(self.members), 0), np.int32), *parts], 1)


Row = tuple[int, ...]
Rows = Mapping[int, Row]


def varied(rows: Sequence[Row], count: int) -> list[int]:
    """The first rows that give each column `count` values, or all that it has."""
    if count == 1 or len(rows) == 1:
        return [0]
    columns = [n for n, column in enumerate(zip(*rows, strict=True)) if len(set(column)) > 1]
    seen, chosen = {n: {rows[0][n]} for n in columns}, [0]
    for wanted in (all, any):  # A row that is new in every column is of the most use.
        short = [n for n in columns if len(seen[n]) < count]
        for number, row in enumerate(rows):
            if short and wanted(row[n] not in seen[n] for n in short):
                chosen.append(number)
                for n in short:
                    seen[n].add(row[n])
                short = [n for n in short if len(seen[n]) < count]
    return chosen


def separating(table: Ints, chosen: Sequence[int] = (0,)) -> list[int]:
    """The chosen rows, and enough others that a column varies among them if it does among all, and
    that two columns differ among them if they do among all."""
    chosen = list(chosen)
    while len(chosen) < len(table):
        firsts: dict[Row, int] = {}
        columns = map(tuple, table[chosen].T.tolist())
        twins = [firsts.setdefault(column, n) for n, column in enumerate(columns)]
        fixed = (table[chosen] == table[chosen[0]]).all(0)
        gains = ((table != table[:, twins]) | (table != table[chosen[0]]) & fixed).sum(1)
        if not gains.any():
            break
        # Among those that are nearly as useful, the most ordinary.
        chosen.append(int((2 * gains >= gains.max()).argmax()))
    return chosen


def by_shape(rows: Sequence[Row], count: int) -> Iterator[int]:
    """`varied` rows for each way in which the values of a row coincide."""
    for numbers in grouped((pattern(row), n) for n, row in enumerate(rows)).values():
        yield from (numbers[n] for n in varied([rows[n] for n in numbers], count))


class SoundChooser:
    """`groups` have their most ordinary members first."""

    def __init__(
        self, distinctions: AllDistinctions, profiles: Profiles, groups: Sequence[Sequence[int]]
    ) -> None:
        self._distinctions, self._profiles = distinctions, profiles
        self._groups = groups
        self.forms = functools.cache(lambda group: Forms(groups[group], distinctions, profiles))

    @property
    def needs_each_value(self) -> bool:
        """Whether no few triggers can stand for the others of their group. They can if each form
        depends on sounds of its own, whose values do not come from further sounds."""
        distinctions = self._distinctions
        if not self._profiles.copies or not distinctions.asked.equality:
            return False
        every = list(map(self.forms, range(len(self._groups))))
        if any(form.copying for forms in every for _, form in forms.triggers):
            return True
        both = any(form.copying for forms in every if forms.triggers for form in forms.every)
        return both and (distinctions.moves_sounds or len(distinctions.trigger_sides) > 1)

    def sounds(self, cost: Callable[[int], float], each_value: bool) -> list[int]:
        distinctions = self._distinctions
        if distinctions.compares:
            return list(self._in_families(cost))
        if not distinctions.asked.equality:
            return [group[0] for group in self._groups]
        chosen = list(map(self._members, range(len(self._groups))))
        if self._profiles.copies and not each_value:
            self._add_triggers(chosen)
        return [group[n] for group, own in zip(self._groups, chosen, strict=True) for n in own]

    def _members(self, group: int) -> list[int]:
        if len(self._groups[group]) == 1:
            return [0]
        forms = self.forms(group)
        if self._distinctions.is_relation:
            return list(by_shape(forms.rows, self._distinctions.count(forms.is_held)))
        return separating(forms.table(forms.every))

    def _add_triggers(self, chosen: list[list[int]]) -> None:
        """They must tell apart all that they make of the sounds chosen so far."""
        copies, every = self._profiles.copies, list(map(self.forms, range(len(chosen))))
        arrays = [
            (form.copying, forms.array(form)[own])
            for forms, own in zip(every, chosen, strict=True)
            for form in forms.every
            if form.copying
        ]
        tables = {move: _by_value(move, len(copies[move].moves), arrays) for move in copies}
        for forms, own in zip(every, chosen, strict=True):
            if not forms.triggers or len(forms.members) == len(own):
                continue
            copied = [(m, list(map(copies[m].value_of, form.sounds))) for m, form in forms.triggers]
            parts = [forms.table(forms.every), *(tables[move][values] for move, values in copied)]
            for moves, array in (pair for pair in arrays if len(pair[0]) > 1):
                # One sound may be the trigger of both moves.
                triggers = ([values for m, values in copied if m is move] for move in moves)
                parts += (array[:, one, other].T for one, other in itertools.product(*triggers))
            own[:] = separating(np.concatenate(parts, 1), own)

    def _in_families(self, cost: Callable[[int], float]) -> Iterator[int]:
        """Where rules ask whether two sounds are the same, those that can become the same are a
        *family*. No such test holds between two families, so a family is chosen as a single sound
        would be, with the forms of all its members."""
        group_of, compared, rows = dict[int, int](), dict[int, Row](), dict[int, Row]()
        counts = []
        for number, forms in enumerate(map(self.forms, range(len(self._groups)))):
            group_of |= dict.fromkeys(forms.members, number)
            compared |= zip(forms.members, forms.compared_rows, strict=True)
            own = forms.rows if self._distinctions.asked.equality else forms.compared_rows
            rows |= zip(forms.members, own, strict=True)
            counts.append(self._distinctions.count(forms.is_held))
        # Members of a group that meet other sounds in the same forms differ only as two groups do.
        users = Counter(value for values in compared.values() for value in set(values))
        twins: dict[Hashable, list[int]] = {}
        for sound, values in compared.items():
            shared = [value if users[value] > 1 else -1 for value in values]
            twins.setdefault((group_of[sound], *shared), []).append(sound)
        kept = [
            sounds[n]
            for sounds in twins.values()
            for n in by_shape([rows[s] for s in sounds], counts[group_of[sounds[0]]])
        ]
        families = _families(sorted(kept, key=cost), compared)
        ordered = (_in_order(family, group_of, compared, rows) for family in families)
        kinds = grouped((tuple(map(group_of.__getitem__, members)), members) for members in ordered)
        for groups, families in kinds.items():
            joined = [sum(map(rows.__getitem__, members), ()) for members in families]
            for n in by_shape(joined, max(map(counts.__getitem__, groups))):
                yield from families[n]


def _by_value(move: Move, size: int, arrays: Sequence[tuple[tuple[Move, ...], Ints]]) -> Ints:
    """A row for each value that a move copies, with all that it gives some sounds."""
    parts = [np.zeros((size, 0), np.int32)]
    for moves, array in arrays:
        axes = (n for n, own in enumerate(moves, 1) if own is move)
        parts += (np.moveaxis(array, n, 0).reshape(size, -1) for n in axes)
    table = np.concatenate(parts, 1)
    return np.unique(table, axis=1) if table.size else table


def _families(sounds: Sequence[int], compared: Rows) -> Iterator[list[int]]:
    sources = grouped((value, sound) for sound in sounds for value in compared[sound])
    seen = set[int]()
    for first in (sound for sound in sounds if sound not in seen):
        family = [first]
        seen.add(first)
        for member in family:
            for other in (s for value in compared[member] for s in sources.pop(value, ())):
                if other not in seen:
                    seen.add(other)
                    family.append(other)
        yield family


def _in_order(family: list[int], groups: dict[int, int], compared: Rows, rows: Rows) -> list[int]:
    """An order that depends as little as possible on which sounds the members are, so that two
    families of one build are seen to be alike."""
    ranks = {sound: hash((groups[sound], pattern(rows[sound]))) for sound in family}
    for _ in range(2 if len(family) > 2 else 0):
        sources = grouped((v, (ranks[s], n)) for s in family for n, v in enumerate(compared[s]))
        met = {value: hash(tuple(sorted(uses))) for value, uses in sources.items()}
        ranks = {s: hash((ranks[s], *map(met.__getitem__, compared[s]))) for s in family}
    return sorted(family, key=ranks.__getitem__)
