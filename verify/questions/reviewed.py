"""What a review has found."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from ...specs.machines.outputs import listed
from ...specs.rules.groups import Group
from ...specs.rules.steps import Step
from ...specs.showing import Record, Shown, html_table, panel, paragraphs
from ...specs.words import Word, show
from ..proof.windows import outputs
from .orderings import OPAQUE, Ordering

_MOST_ORDERINGS = 40
_REDUNDANT = "it applies, but all outputs are the same without it"


class Cause(NamedTuple):
    """Why a rule is dead."""

    text: str
    rule: int | None = None
    """The earlier rule that takes its input away."""


@dataclass(frozen=True)
class Review(Shown):
    """Rules are numbered from 1. A group that applies in one step is one rule."""

    rules: tuple[Group, ...]
    scope: str
    causes: Mapping[int, Cause]
    redundant: tuple[int, ...]
    """Rules that apply, but without any one of which the outputs are the same."""
    orderings: tuple[Ordering, ...]
    notes: tuple[str, ...] = ()
    _steps: tuple[Step, ...] = field(default=(), repr=False, compare=False)
    """The rules, fit to apply to the examples in any order."""

    @property
    def dead(self) -> tuple[int, ...]:
        """Rules that change no word that reaches them."""
        return tuple(self.causes)

    def rows(self) -> list[Record]:
        """One for each dead or redundant rule, and for each way in which two rules interact."""

        def row(rule: int, finding: str, **more: object) -> Record:
            empty = dict.fromkeys(("other_rule", "matters", "example"))
            return (
                {"rule": rule, "text": self.rules[rule - 1].label, "finding": finding}
                | empty
                | more
            )

        rows = [row(n, f"dead: {c.text}", other_rule=c.rule) for n, c in self.causes.items()]
        rows += [row(n, f"redundant: {_REDUNDANT}") for n in self.redundant]
        for ordering in self.orderings:
            shared = {"other_rule": ordering.second, "matters": ordering.matters is not None}
            rows += [
                row(ordering.first, kind, **shared, example=outcome)
                for kind, outcome in _outcomes(self, ordering).items()
            ]
        return rows

    def __str__(self) -> str:
        lines = ordering_lines(self)
        lines += [f"Rule {n} is dead: {cause.text}." for n, cause in self.causes.items()]
        lines += [f"Rule {n} is redundant: {_REDUNDANT}." for n in self.redundant]
        if not self.dead and not self.redundant:
            lines.append("No rule is dead or redundant.")
        lines += [*self.notes, f"Reviewed on {self.scope}, with the rules:"]
        return "\n".join([*lines, *(f"  {n}. {r.label}" for n, r in enumerate(self.rules, 1))])

    def _repr_html_(self) -> str:
        sound = [] if self.dead or self.redundant else ["No rule is dead or redundant."]
        rules = [{"rule": n, "text": rule.label} for n, rule in enumerate(self.rules, 1)]
        ending = paragraphs([*sound, *self.notes, f"Reviewed on {self.scope}, with the rules:"])
        return panel([html_table(self.rows()), ending, html_table(rules)])


def _outcomes(review: Review, ordering: Ordering) -> dict[str, str]:
    """For each kind of interaction, its example in words."""
    pair = [review._steps[n - 1] for n in (ordering.first, ordering.second)]

    def outcome(word: Word) -> str:
        ours, theirs, whole = (listed(outputs(s, word)) for s in (pair, pair[::-1], review._steps))
        text = f"/{show(word)}/ → {ours}, and the other way round {theirs}"
        return text if whole == ours else f"{text}, by the two rules alone; all give {whole}"

    kinds = {k + " (opaque)" * (k in OPAQUE): word for k, word in ordering.examples.items()}
    return {kind: outcome(word) for kind, word in (kinds or {"both apply": ordering.input}).items()}


def ordering_lines(review: Review, crucial_only: bool = False) -> list[str]:
    crucial = [ordering for ordering in review.orderings if ordering.matters is not None]
    others = [o for o in review.orderings if o.matters is None and not crucial_only]
    lines = []
    for title, group in (
        ("Orders that matter in this grammar:", crucial),
        ("Orders that make a difference to the two rules alone:", others),
    ):
        lines += [title] if group else []
        for ordering in group[:_MOST_ORDERINGS]:
            lines.append(f"  {ordering.first} before {ordering.second}")
            lines += [f"    {kind}: {text}" for kind, text in _outcomes(review, ordering).items()]
        if len(group) > _MOST_ORDERINGS:
            lines.append(f"  and {len(group) - _MOST_ORDERINGS:,} more; --json lists all")
    return lines or [f"No two {'neighbouring ' * crucial_only}rules depend on their order."]
