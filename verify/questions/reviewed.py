"""What a review has found."""

import textwrap
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from ...specs.budget import Stop
from ...specs.errors import counted
from ...specs.machines.outputs import listed
from ...specs.rules.groups import Group
from ...specs.rules.steps import Step
from ...specs.showing import Record, Shown, html_table, panel, paragraphs
from ...specs.words import Word, show
from ..alphabets.scopes import Scope, Scoped
from ..proof.cascades.windows import outputs
from .liveness import Cause
from .orderings import OPAQUE, Ordering

PARTS = ("dead", "redundant", "orderings")
_MOST_ORDERINGS = 40
_LONG, _LINES, _NUMBERS, _WIDTH = 30, 30, 16, 56
"""A review of more rules than that is shown in brief."""
_REDUNDANT = "it applies, but all outputs are the same without it"


@dataclass(frozen=True)
class Review(Shown, Scoped):
    """The result of `review`. Rules count from 1, and a group that applies in one step is one rule.

    Attributes:
        rules: The rules.
        scope: The words that the answer is about.
        causes: Why each dead rule never applies. `dead` has just their numbers.
        redundant: Rules that apply, but without any one of which the outputs are the same.
        orderings: The pairs of rules whose order makes a difference, with examples.
        notes: Remarks on the answer.
        live: For each rule that is known to apply, an input on which it does.
        open: Rules that are not known to be dead or live. If only redundancy was asked, those that
            are not known to be redundant or needed.
        open_redundant: Rules that are not known to be redundant or needed.
        open_pairs: For how many pairs of rules the order was not settled.
        parts: Which of "dead", "redundant" and "orderings" were asked.
        stopped_by: What cut the review short, or `None`.
    """

    rules: tuple[Group, ...]
    scope: Scope
    causes: Mapping[int, Cause]
    redundant: tuple[int, ...]
    orderings: tuple[Ordering, ...]
    notes: tuple[str, ...] = ()
    _steps: tuple[Step, ...] = field(default=(), repr=False, compare=False)
    """The rules, fit to apply to the examples in any order."""
    live: Mapping[int, Word] = field(default_factory=dict)
    open: tuple[int, ...] = ()
    open_redundant: tuple[int, ...] = ()
    open_pairs: int = 0
    parts: tuple[str, ...] = PARTS
    stopped_by: Stop | None = None

    @property
    def finished(self) -> bool:
        """Whether it tried all that it can. Even then, it may not be `complete`."""
        return self.stopped_by is None

    @property
    def complete(self) -> bool:
        return not (self.open or self.open_redundant or self.open_pairs)

    @property
    def dead(self) -> tuple[int, ...]:
        """Rules that change no word that reaches them."""
        return tuple(self.causes)

    def rows(self) -> list[Record]:
        """One for each dead, redundant or open rule, and each way in which two rules interact."""

        def row(rule: int, finding: str, **more: object) -> Record:
            known = {"rule": rule, "text": self.rules[rule - 1].label, "finding": finding}
            return known | dict.fromkeys(("other_rule", "matters", "example")) | more

        rows = [row(n, f"dead: {c.text}", other_rule=c.rule) for n, c in self.causes.items()]
        rows += [row(n, f"redundant: {_REDUNDANT}") for n in self.redundant]
        rows += [row(n, "not settled") for n in sorted({*self.open, *self.open_redundant})]
        for ordering in self.orderings:
            shared = {"other_rule": ordering.second, "matters": ordering.matters is not None}
            rows += [
                row(ordering.first, kind, **shared, example=outcome)
                for kind, outcome in _outcomes(self, ordering).items()
            ]
        return rows

    def _remarks(self) -> list[str]:
        """That all is well, or what is not known."""
        asked = [part for part in self.parts if part != "orderings"]
        found = self.dead or self.redundant or self.open or self.open_redundant
        lines = [f"No rule is {' or '.join(asked)}."] if asked and not found else []
        doubtful = [n for n in self.open_redundant if "dead" not in asked or n not in self.open]
        for what, rules in (("dead", self.open * ("dead" in asked)), ("redundant", doubtful)):
            verb = "is" if len(rules) == 1 else "are"
            if rules:
                lines.append(f"It is open whether {_named(rules)} {verb} {what}.")
        if self.open_pairs:
            lines.append(f"The order of {counted(self.open_pairs, 'pair')} of rules is open.")
        return [*lines, *self.notes]

    def _brief(self) -> list[str]:
        count, lines = len(self.rules), []
        for n, cause in list(self.causes.items())[:_LINES]:
            label = textwrap.shorten(self.rules[n - 1].label, _WIDTH, placeholder=" …")
            lines.append(f"  {n}. {label}: {cause.text}")
        if (more := len(self.dead) - _LINES) > 0:
            lines.append(f"  and {more:,} more")
        lines[:0] = ["Dead rules:"] if lines else []
        if self.redundant:
            lines.append(f"Redundant: {_named(self.redundant)}.")
        counts = [f"{len(self.live):,} live", f"{len(self.dead):,} dead"]
        if "redundant" in self.parts:
            counts.append(f"{len(self.redundant):,} redundant")
        if self.parts != ("orderings",):
            lines.append(f"Of {count:,} rules: {', '.join(counts)}.")
        if "orderings" in self.parts and (self.orderings or not self.open_pairs):
            crucial = sum(ordering.matters is not None for ordering in self.orderings)
            pairs = counted(len(self.orderings), "pair")
            lines.append(
                f"{pairs} of rules found to interact, {crucial:,} in an order that matters."
            )
        return [*lines, *self._remarks(), f"Reviewed on {self.scope}; --json lists all."]

    def __str__(self) -> str:
        if len(self.rules) > _LONG:
            orders = ordering_lines(self, crucial_only=True) if self.parts == ("orderings",) else []
            return "\n".join([*orders, *self._brief()])
        lines = ordering_lines(self) if "orderings" in self.parts else []
        lines += [f"Rule {n} is dead: {cause.text}." for n, cause in self.causes.items()]
        lines += [f"Rule {n} is redundant: {_REDUNDANT}." for n in self.redundant]
        lines += [*self._remarks(), f"Reviewed on {self.scope}, with the rules:"]
        return "\n".join([*lines, *(f"  {n}. {r.label}" for n, r in enumerate(self.rules, 1))])

    def _repr_html_(self) -> str:
        if len(self.rules) > _LONG:
            return panel([paragraphs(str(self).splitlines())])
        rules = [{"rule": n, "text": rule.label} for n, rule in enumerate(self.rules, 1)]
        ending = paragraphs([*self._remarks(), f"Reviewed on {self.scope}, with the rules:"])
        return panel([html_table(self.rows()), ending, html_table(rules)])


def _named(rules: Sequence[int]) -> str:
    more = f" and {len(rules) - _NUMBERS:,} more" if len(rules) > _NUMBERS else ""
    return f"rule{'s' * (len(rules) != 1)} {', '.join(map(str, rules[:_NUMBERS]))}{more}"


def _outcomes(review: Review, ordering: Ordering) -> dict[str, str]:
    """For each kind of interaction, its example in words."""
    pair = [review._steps[n - 1] for n in (ordering.first, ordering.second)]

    def outcome(word: Word) -> str:
        ours, theirs, whole = (listed(outputs(s, word)) for s in (pair, pair[::-1], review._steps))
        text = f"/{show(word)}/ → {ours}, and the other way round {theirs}"
        return text if whole == ours else f"{text}, by the two rules alone; all give {whole}"

    kinds = {
        k + (" (opaque)" if k in OPAQUE else ""): word for k, word in ordering.examples.items()
    }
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
    if lines or review.open_pairs:
        return lines
    return [f"No two {'neighbouring ' * crucial_only}rules depend on their order."]
