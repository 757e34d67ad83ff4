"""Ordered rules over an inventory."""

import copy
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from typing import Any

from ..errors import InputError, LimitError, counted, note
from ..frozen import FrozenDict
from ..machines.base import Machine, checked_alphabet
from ..sounds.charts import ChartLike, optional_chart
from ..sounds.segments import Segmenter, nfc
from ..words import Word, show
from .cascade import Cascade, Source
from .groups import as_group, texts
from .steps import Step, UnresolvedError

NOTATIONS = (2, 1)
"""The notations in the order in which they are tried, if a grammar does not say which it is in."""


def _understood(source: Source, notations: Sequence[int]) -> Cascade:
    """The rules in the first notation in which they make sense."""
    errors: dict[int, InputError] = {}
    for notation in notations:
        try:
            cascade = Cascade(source, notation, declared=len(notations) == 1)
        except LimitError:
            raise
        except InputError as error:
            errors[notation] = error
            continue
        if newer := errors.get(2):
            note(f"read the rules as the first rule files were read, since otherwise {newer}")
        for message in cascade.scope.notes:
            note(message)
        return cascade
    raise errors[max(errors)]


class RuleGrammar(Machine):
    """Rules that apply in order, each to the output of the one before.

    The arguments are the keys of a rule file; `feature_groups` is its `groups`. With `open`, or
    with `None` for the inventory, inputs may hold any segment that the chart describes.
    """

    def __init__(
        self,
        inventory: Sequence[str] | None,
        rules: Iterable[Any],
        *,
        chart: ChartLike | None = None,
        classes: Mapping[str, Sequence[str] | str] | None = None,
        outputs: Sequence[str] = (),
        transparent: Sequence[str] = (),
        feature_groups: Mapping[str, Sequence[str]] | None = None,
        open: bool = False,
        notation: int | Sequence[int] = NOTATIONS,
    ) -> None:
        given = optional_chart(chart)
        if (open or inventory is None) and given is None:
            raise InputError("without a chart, the inventory must list all that an input may hold")
        notations = [notation] if isinstance(notation, int) else notation
        if not notations or not set(notations) <= set(NOTATIONS):
            raise InputError(f"notation must be 1 or 2, not {notation!r}")
        self.source = source = Source(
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
        )
        self.groups, self.outputs = source.groups, source.outputs
        self._wider: list[RuleGrammar] = []
        self._adopt(_understood(source, notations))
        scope = self.cascade.scope
        self.inventory = self.alphabet if source.is_open else source.inventory or ()
        self.classes: Mapping[str, Word] = FrozenDict(
            (name, scope.members(scope.classes[name], {})) for name in source.classes
        )

    def _adopt(self, cascade: Cascade) -> None:
        self.cascade, self.steps = cascade, tuple(cascade.steps)
        self.alphabet = checked_alphabet(cascade.alphabet)
        self.output_alphabet = checked_alphabet(cascade.output_alphabet)

    @cached_property
    def chart(self) -> Any:  # pyright: ignore[reportIncompatibleVariableOverride]
        """The chart in the inventory's spelling, with rows for its marked segments."""
        chart = self.cascade.scope.chart
        return (
            chart.covering(self.output_alphabet) if chart and self.cascade.notation > 1 else chart
        )

    @property
    def rules(self) -> list[str]:
        """The text of every rule, in order."""
        return [entry.text for group in self.groups for entry in group.entries]

    @cached_property
    def total(self) -> bool:
        """Whether every word over the alphabet has an output."""
        return all(step.total for step in self.steps)

    @cached_property
    def steps_anywhere(self) -> tuple[Step, ...]:
        """The steps, made fit to apply in any order."""
        same = self.alphabet == self.output_alphabet and self.total
        return self.steps if same else tuple(self.cascade.steps_anywhere())

    def _admits(self, segment: str) -> bool:
        return self.cascade.scope.is_open and self.cascade.scope.describes(segment)

    @cached_property
    def _reader(self) -> Segmenter:
        also = self._admits if self.cascade.scope.is_open else None
        return Segmenter(self.alphabet, closed=True, also=also)

    def widened(self, segments: Iterable[str]) -> "RuleGrammar":
        return self.over(s for s in segments if s not in self.cascade.alphabet and self._admits(s))

    def over(self, segments: Iterable[str]) -> "RuleGrammar":
        """The same rules for inputs with these segments too."""
        if not (more := set(segments) - self.cascade.alphabet):
            return self
        twin = copy.copy(self)
        for name in (
            "steps_anywhere",
            "cascade",
            "steps",
            "alphabet",
            "output_alphabet",
            "chart",
            "total",
            "_reader",
        ):
            vars(twin).pop(name, None)
        vars(twin)["_wider"] = []
        twin._adopt(
            Cascade(self.source, self.cascade.notation, True, (*self.alphabet, *sorted(more)))
        )
        return twin

    def forms(self, word: Word) -> list[Word] | None:
        """A word, and what it is after each step; `None` if it has an unknown segment."""
        grammar = self
        if not self.cascade.alphabet.issuperset(word):
            # One wider grammar serves all the marked segments met so far.
            grammar = (self._wider[0] if self._wider else self).widened(word)
            if not grammar.cascade.alphabet.issuperset(word):
                return None
            self._wider[:] = [grammar]
        forms = [word]
        for step in grammar.steps:
            forms.append(word := step(word))
        return forms

    def _run(self, word: Word) -> Word | None:
        try:
            forms = self.forms(word)
        except UnresolvedError:
            return None
        return forms[-1] if forms else None

    def why_no_output(self, word: Word) -> str | None:
        try:
            self.forms(word)
        except UnresolvedError as error:
            return f"for /{show(word)}/, {error}"
        return None

    def __repr__(self) -> str:
        size = counted(len(self.alphabet), "segment")
        return f"<RuleGrammar: {counted(len(self.rules), 'rule')} over {size}>"

    def __str__(self) -> str:
        return "\n".join(line for group in self.groups for line in group.lines()) or "(no change)"
