"""What `diff` has found."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

from ...specs.errors import counted
from ...specs.machines.outputs import listed
from ...specs.showing import Record, Shown, html_table, panel, paragraphs
from ...specs.words import Word, show
from ..alphabets.scopes import Scope, Scoped
from ..proof.relations.searching import (
    Difference,
)
from .changes import EditKind
from .tags import Tagged

Heading = EditKind | Tagged | str


class ChangeGroup(NamedTuple):
    """The words of which a `change` is true. `count` is `None` if it is infinite or unknown.

    A word that loses or gains several outputs may be in several groups.
    """

    change: str
    examples: tuple[Difference, ...]
    count: int | None  # pyright: ignore[reportIncompatibleMethodOverride]
    infinite: bool


def _amount(count: int | None, infinite: bool) -> str:
    return (
        "infinitely many words" if infinite else counted(count, "word") if count else "some words"
    )


@dataclass(frozen=True)
class Diff(Shown, Scoped):
    """The result of `diff`. It is true if some word differs.

    Attributes:
        differences: All the words if they are few, and else the first of each group; shortest
            first.
        groups: The words, grouped by what changes in their outputs.
        count: How many words differ, or `None` if that is infinite or unknown.
        infinite: Whether infinitely many words are known to differ.
        scope: The words that the answer is about.
        notes: Remarks on the answer.
    """

    differences: tuple[Difference, ...]
    groups: tuple[ChangeGroup, ...]
    count: int | None
    infinite: bool
    scope: Scope
    notes: tuple[str, ...] = ()
    _show: Callable[[Word], str] = field(default=show, repr=False, compare=False)

    @property
    def complete(self) -> bool:
        """Whether `differences` has every word that differs."""
        return self.count == len(self.differences)

    def __bool__(self) -> bool:
        return bool(self.differences)

    def rows(self) -> list[Record]:
        return [
            {
                "change": group.change,
                "words": _amount(group.count, group.infinite),
                "input": self._show(example.input),
                "lost": listed(example.lost, text=self._show) if example.lost else None,
                "gained": listed(example.gained, text=self._show) if example.gained else None,
            }
            for group in self.groups
            for example in group.examples
        ]

    def _title(self) -> str:
        if not self:
            return f"No word differs, among {self.scope}."
        amount, verb = (
            _amount(self.count, self.infinite),
            "differs" if self.count == 1 else "differ",
        )
        return f"{amount.capitalize()} {verb}, among {self.scope}."

    def __str__(self) -> str:
        lines = [self._title()]
        for group in self.groups:
            lines += ["", f"{group.change}: {_amount(group.count, group.infinite)}"]
            for found in group.examples:
                lines.append(f"  /{self._show(found.input)}/")
                for sign, outputs in (("-", found.lost), ("+", found.gained)):
                    if outputs:
                        lines.append(f"    {sign} {listed(outputs, text=self._show)}")
        return "\n".join([*lines, *([""] if self and self.notes else []), *self.notes])

    def _repr_html_(self) -> str:
        parts = [paragraphs([self._title()]), html_table(self.rows()), paragraphs(self.notes)]
        return panel(parts, not self)
