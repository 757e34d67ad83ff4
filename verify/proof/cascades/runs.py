"""Many words, run through a cascade together."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from ....specs import limits, work
from ....specs.rules.instances import UnresolvedError
from ....specs.rules.steps import Step
from ....specs.words import Word
from .forms import FormIndex


class Stay(NamedTuple):
    """A form of an input, which reaches the steps from `first` to `last`."""

    input: Word
    form: Word
    first: int
    last: int


class Run:
    """An input gets up to `branches` forms at a time. The position after the last step is that of
    the outputs."""

    def __init__(self, steps: Sequence[Step], branches: int) -> None:
        self._steps, self._branches, self.complete = steps, branches, True
        self.stays: list[Stay] = []
        self.changed: list[list[Stay]] = [[] for _ in steps]
        """For each step, the forms that it changes or leaves without an output."""
        self.outputs: dict[Word, list[Word]] = {}

    def add(self, words: Iterable[Word]) -> "Run":
        inputs = [word for word in dict.fromkeys(words) if word not in self.outputs]
        self._forms, self._owners, self._since = FormIndex(inputs), inputs, [0] * len(inputs)
        self._held = {word: {word} for word in inputs}
        self.outputs |= {word: [] for word in inputs}
        work.spend(len(self._steps) + sum(map(len, inputs)))
        for position, step in enumerate(self._steps):
            self._apply(step, position)
        for owner, form, since in zip(self._owners, self._forms.words, self._since, strict=True):
            if form is not None:
                self.stays.append(Stay(owner, form, since, len(self._steps)))
                self.outputs[owner].append(form)
        return self

    def _apply(self, step: Step, position: int) -> None:
        results = []
        for number in self._forms.matching(step):
            form = self._forms.words[number] or ()
            try:
                outputs, whole = step.outputs(form, self._branches)
            except UnresolvedError:
                outputs, whole = [], True
            self.complete = self.complete and whole
            work.spend((4 + len(form)) * max(len(outputs), 1))
            if outputs != [form]:
                stay = Stay(self._owners[number], form, self._since[number], position)
                results.append((number, stay, outputs))
                self._held[stay.input].discard(form)
                self._forms[number] = None
        for number, stay, outputs in results:
            self.changed[position].append(stay)
            self.stays.append(stay)
            for output in outputs:
                self._follow(number, stay.input, output, position + 1)

    def _follow(self, number: int, owner: Word, form: Word, position: int) -> None:
        """Track a form, reusing the row `number` if that is still free."""
        if form in (held := self._held[owner]):
            return
        if len(held) >= self._branches:
            self.complete = False
            return
        limits.check("length", len(form), "the number of segments in a derived word")
        held.add(form)
        if self._forms.words[number] is None:
            self._forms[number], self._since[number] = form, position
        else:
            self._forms.append(form)
            self._owners.append(owner)
            self._since.append(position)

    def reaching(self, position: int) -> Iterator[Stay]:
        return (stay for stay in self.stays if stay.first <= position <= stay.last)
