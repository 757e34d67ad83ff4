"""The diagram of a grammar's crucial orderings."""

import textwrap
from collections.abc import Sequence

from ...specs.errors import counted
from ...specs.graphs import reachable
from ..questions.orderings import Ordering
from ..questions.review import Review
from .diagram import Arrow, Diagram, DrawnState, checked


def needed(orderings: Sequence[Ordering]) -> list[Ordering]:
    """The orderings that matter, without those that follow from others."""
    crucial = [ordering for ordering in orderings if ordering.matters is not None]

    def later(rule: int) -> list[int]:
        return [ordering.second for ordering in crucial if ordering.first == rule]

    return [
        ordering
        for ordering in crucial
        if ordering.second not in reachable(set(later(ordering.first)) - {ordering.second}, later)
    ]


def order_diagram(review: Review) -> Diagram:
    edges = needed(review.orderings)
    shown = sorted({n for edge in edges for n in (edge.first, edge.second)})
    free = [n for n in range(1, len(review.rules) + 1) if n not in shown]
    shown, free = (sorted(shown + free), []) if len(free) <= 6 else (shown, free)
    nodes = [
        DrawnState(
            textwrap.wrap(f"{n}. {review.rules[n - 1].label}", 44, max_lines=3, placeholder=" …"),
            False,
            False,
        )
        for n in shown
    ]
    caption = ["An arrow: the upper rule must apply first."] if edges else []
    if any(edge.opaque for edge in edges):
        caption.append("A dashed arrow: that order is opaque.")
    if free:
        named = ", ".join(map(str, free)) if len(free) <= 40 else f"{len(free):,} other rules"
        caption += textwrap.wrap(f"No order was shown to matter for {named}.", 70)
    if review.open_pairs:
        caption.append(f"The order of {counted(review.open_pairs, 'pair')} of rules is open.")
    arrows = [
        Arrow(shown.index(e.first), shown.index(e.second), list(e.kinds), e.opaque) for e in edges
    ]
    return checked(Diagram(nodes, arrows, "", caption, of_rules=True))
