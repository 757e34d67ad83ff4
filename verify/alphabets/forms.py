"""All that the rules can make of the members of one group, side by side."""

import itertools
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...specs.machines.arcs import Ints
from .distinctions import AllDistinctions
from .outcomes import Step
from .profiles import Profiles
from .sounds import NO_SOUND, Marks
from .stages import Conditions, Move, NotCoveredError

_IN_TABLES = 20
"""So many forms in a table cost as much as one change that is worked out."""


class Form(NamedTuple):
    """What one sequence of moves gives: a sound for each member, and for each place of each of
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
        without = self._profiles.outcomes.sounds.without
        return (
            form._replace(sounds=tuple([without(s, marks) for s in form.sounds])) if marks else form
        )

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
                copies.steps(s) if meets[s] else [(0, s)] * len(copies.moves) for s in form.sounds
            )
            steps, copying = list(itertools.chain.from_iterable(rows)), (*copying, move)
        for sounds in list(itertools.zip_longest(*steps, fillvalue=NO_SOUND))[1:]:
            yield Form(copying, sounds)

    @property
    def has_copies(self) -> bool:
        return any(form.copying for form in self.every)

    def array(self, form: Form) -> Ints:
        """With an axis for the members, and one for each move that copies a group."""
        sizes = [len(self._profiles.copies[move].moves) for move in form.copying]
        return np.array(form.sounds, np.int32).reshape(len(self.members), *sizes)

    def _side_by_side(self, forms: Sequence[Form]) -> list[tuple[int, ...]]:
        size = len(self.members)
        columns = [
            form.sounds[n :: len(form.sounds) // size]
            for form in forms
            for n in range(len(form.sounds) // size)
        ]
        return list(zip(*columns, strict=True)) if columns else [()] * size

    @cached_property
    def rows(self) -> list[tuple[int, ...]]:
        """For each member, all its forms."""
        return self._side_by_side(list(self.every))

    @cached_property
    def compared_rows(self) -> list[tuple[int, ...]]:
        return self._side_by_side(list(self.compared))

    def table(self) -> Ints:
        """The `rows` in an array."""
        return np.concatenate([self.array(f).reshape(len(self.members), -1) for f in self.every], 1)
