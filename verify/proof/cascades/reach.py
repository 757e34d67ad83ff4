"""What reaches a rule: followed exactly for as long as that stays small, and then estimated."""

from contextlib import suppress
from typing import NamedTuple

from ....specs import limits
from ....specs.errors import LimitError
from .neighbours import Neighbours
from .passes import Moves
from .words import ArrayAcceptor

_EXACT_ARCS = 400_000


class Reach(NamedTuple):
    estimate: Neighbours
    exact: ArrayAcceptor | None = None

    @classmethod
    def of(cls, words: ArrayAcceptor) -> "Reach":
        return cls(Neighbours.of(words), words)

    def after(self, step: Moves, max_states: int) -> "Reach":
        """Take the set through a step. Past `max_states` states, only its estimate is kept."""
        if self.exact is not None and self.exact.states <= max_states:
            with suppress(LimitError), limits.at_most(arcs=_EXACT_ARCS):
                return Reach.of(step.image(self.exact))
        return Reach(self.estimate.after(step))
