"""Whether a rule applies to some word that reaches it, and if not, why."""

import functools
from typing import NamedTuple

from ...specs.rules.steps import Step
from ...specs.words import Word, shortlex
from ..proof.cascades.carrier import Carrier
from ..proof.cascades.changes import changed_by
from ..proof.cascades.forms import FormIndex
from ..proof.cascades.passes import Pass
from ..proof.cascades.runs import Run, Stay
from ..proof.cascades.windows import outputs
from ..proof.cascades.words import ArrayAcceptor

_DELAY, _TRIED, _WORTHWHILE = 6, 20, 4
UNEXPLAINED = "no word that reaches it has its context"


class Cause(NamedTuple):
    """Why a rule is dead."""

    text: str
    rule: int | None = None
    """The earlier rule that takes its input away."""


def _changes(step: Step, word: Word) -> bool:
    return outputs([step], word) != (word,)


class Liveness:
    """Rules are numbered from 0."""

    def __init__(self, carrier: Carrier) -> None:
        self._carrier, self._steps = carrier, carrier.steps
        self.live: dict[int, Word] = {}
        """For each rule, an input on which it applies."""
        self.dead: set[int] = set()
        self._learn(carrier.samples)
        if carrier.ran_all:
            self.dead.update(self.open)

    def sample(self) -> None:
        """Try more words for as long as that is quicker than carrying."""
        gain = len(self.open)
        while gain >= _WORTHWHILE:
            before = len(self.live)
            self._carrier.sample_more()
            self._learn(self._carrier.samples)
            gain = len(self.live) - before

    def _learn(self, run: Run) -> None:
        for position, stays in enumerate(run.changed):
            if stays and position not in self.live:
                self.live[position] = min((stay.input for stay in stays), key=shortlex)

    @property
    def open(self) -> list[int]:
        return [n for n in range(len(self._steps)) if n not in self.live and n not in self.dead]

    def settle(self, position: int, max_states: int) -> None:
        if position in self.live:
            return
        carrier = self._carrier
        found = carrier.back(position, changed_by(carrier.step(position), _DELAY), max_states)
        if found.proves_none:
            self.dead.add(position)
        elif found.inputs:
            self._learn(Run(self._steps, 1000).add(carrier.drawn(found.inputs, _TRIED)))

    @functools.cached_property
    def _stays(self) -> tuple[list[Stay], FormIndex]:
        stays = sorted(self._carrier.samples.stays, key=lambda stay: -stay.last)
        return stays, FormIndex(stay.form for stay in stays)

    def _last_sampled(self, position: int) -> int:
        """The last step before this that a sample has reached in a form which this would change."""
        (stays, forms), step = self._stays, self._steps[position]
        earlier = (stays[n] for n in forms.matching(step) if stays[n].last < position)
        return next((stay.last for stay in earlier if _changes(step, stay.form)), -1)

    def _last_reached(self, position: int, words: ArrayAcceptor) -> int | None:
        """The same for any word; `None` if that stays open."""
        carrier = self._carrier
        for earlier in range(position - 1, -1, -1):
            if not carrier.step(earlier).keeps(words):
                if (found := carrier.quickly(earlier, words)) is None:
                    return None
                if found.inputs:
                    return earlier
        return -1

    def cause(self, position: int) -> Cause:
        carrier, step = self._carrier, self._steps[position]
        if not step.cases:
            return Cause("its focus or context never arises")
        pieces = (p.results for case in step.cases for p in case.change)
        same = all(len(c.focus) == len(c.change) == 1 for c in step.cases)
        if same and all(old == new for results in pieces for old, new in results.items()):
            return Cause("it changes nothing where it applies")
        if carrier.ran_all:
            last = self._last_sampled(position)
        else:
            met = frozenset[str]().union(*map(carrier.alphabet, range(position + 1)))
            words = changed_by(Pass(step.within(met), carrier.symbols), _DELAY)
            last = self._last_reached(position, words) if words else -1
        if last is None:
            return Cause(UNEXPLAINED)
        if last < 0:
            return Cause("its context never arises")
        return Cause(f"rule {last + 1} takes its input away", last + 1)
