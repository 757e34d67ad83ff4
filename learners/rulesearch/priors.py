"""The processes that are common in the world's languages. Their contexts are cheap, and are tried
for each change that may be one of them. Assimilation has a price of its own in `costs`."""

import functools
from typing import NamedTuple

from ...specs.sounds.features import present
from . import costs
from .changes import Change
from .classes import Class, Classes
from .slots import AFTER, SLOTS, Test, slot_cost

_TABLE = (
    # Focus, what it may become, and the contexts, the likeliest first.
    ("C", "∅ +voice +continuant +sonorant +tap", "V _ V"),  # Lenition
    ("C", "∅ -voice -spreadgl -constrgl -continuant -consonantal", "_ #, _ C#, _ ."),  # Codas
    ("V", "-long", "_ #, _ C C#"),
    ("V", "∅ -syllabic", "_ V, V _"),  # Hiatus
    ("∅", "+sonorant +constrgl +spreadgl", "V _ V"),
    ("∅", "+syllabic", "C _ C #, C _ C C#, C C _ C, C _ C C, # _ C C, C _ C"),  # Clusters
    ("C", "∅", "C _ #, C _ C"),
)
"""C# is a consonant or the edge of the word."""
_RANK = 0.1


class Usual(NamedTuple):
    focus: Class | None
    context: dict[int, Class]
    discount: float
    """What a rule saves that has this context; with narrower classes, a little less."""

    def saving(self, conditions: dict[int, Class], classes: Classes) -> float:
        own = self.context if self.focus is None else {0: self.focus, **self.context}
        covers = own.keys() == conditions.keys() and all(
            (classes.mask(conditions[slot]) <= classes.mask(wide)).all()
            for slot, wide in own.items()
        )
        return covers * (self.discount - (not self.context.items() <= conditions.items()))


def _gives(change: Change, classes: Classes, results: str) -> bool:
    if change == Change():
        return "∅" in results
    chart = classes.inventory.chart
    wanted = {(f, r[0]) for r in results.split() for f in present(r[1:], chart.all_features)}
    written = [change.segment] if change.segment else [other for _, other in change.pairs]
    return any(
        pair in change.values or (written and all(chart.has(s, [pair]) for s in written))
        for pair in wanted
    )


@functools.lru_cache(4096)
def usual_contexts(change: Change, classes: Classes) -> list[Usual]:
    if not (syllabic := classes.inventory.syllabic) or change.length > 1:
        return []
    names = {"V": Class(((syllabic, "+"),)), "C": Class(((syllabic, "-"),)), "#": Class(edge=True)}
    names |= {"C#": names["C"]._replace(edge=True), ".": Class()}
    found = []
    for focus, results, contexts in _TABLE:
        if (focus == "∅") == (not change.length) and _gives(change, classes, results):
            for rank, items in enumerate(context.split() for context in contexts.split(", ")):
                at = items.index("_")
                context = {
                    SLOTS[Test(AFTER, (0,))] if item == "." else n - at: names[item]
                    for n, item in enumerate(items)
                    if n != at
                }
                full = sum(
                    slot_cost(s) + classes.cost(c) * (c != Class()) for s, c in context.items()
                )
                found.append(
                    Usual(names.get(focus), context, full - costs.USUAL_CONTEXT - _RANK * rank)
                )
    return found
