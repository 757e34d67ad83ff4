"""The most general bans that a list of words allows.

Chandlee, Eyraud, Heinz, Jardine and Rawski (2019; from memory) order bans by what they exclude,
and keep those that no word breaks and that no more general one of that kind covers. They search
from the most general down. Here each unattested sequence that no ban covers yet is widened until
it is such a ban, which gives a part of their grammar that has the same words.
"""

import math
from collections.abc import Callable, Iterable, Sequence

import numpy as np

from ...specs import limits
from ...specs.graphs import Walk
from ...specs.notation.syntax import escape
from ...specs.notation.writing import write_bundle, write_set
from ...specs.sounds.charts import Chart

Members = tuple[int, ...]
Box = tuple[Members, ...]
"""For each position of a ban, the numbers of the segments that may stand there, or of an edge."""


class BanClasses:
    """The sets by which a ban may name segments: with a chart its natural classes, and else any.

    A segment that no natural class holds alone may still be named by itself.
    """

    def __init__(self, alphabet: Sequence[str], chart: Chart | None) -> None:
        self._alphabet, self._is_free = alphabet, chart is None
        values = [(f, v) for f in (chart.all_features if chart else ()) for v in "+-"]
        having = {
            str(n): sum(1 << i for i, s in enumerate(alphabet) if chart and chart.has(s, [value]))
            for n, value in enumerate(values)
        }
        walk = Walk("the natural classes", 2 ** len(alphabet) - 1)
        for members in walk:
            for label, others in having.items():
                walk.visit(members & others, label)
        self._names = {m: write_bundle(values[int(n)] for n in walk.word(m)) for m in walk.nodes}
        self._by_size = sorted(walk.nodes, key=lambda members: -members.bit_count())

    def widest(self, members: Members, allowed: np.ndarray) -> Members:
        """The largest class that has these members, and only segments that are `allowed`."""
        possible = tuple(np.flatnonzero(allowed[: len(self._alphabet)]).tolist())
        if self._is_free:
            return possible
        inner, outer = (sum(1 << n for n in numbers) for numbers in (members, possible))
        found = next((m for m in self._by_size if m & inner == inner and m & outer == m), inner)
        return tuple(n for n in possible if found >> n & 1)

    def name(self, members: Members) -> str:
        if members[0] >= len(self._alphabet):
            return "#"
        bundle = self._names.get(sum(1 << n for n in members)) if members[1:] else None
        return bundle or write_set(self._alphabet[n] for n in members)

    def tier(self, segments: Iterable[str]) -> tuple[str, ...]:
        members = tuple(sorted(map(self._alphabet.index, segments)))
        bundle = self._names.get(sum(1 << n for n in members)) if members[2:] else None
        return (bundle,) if bundle else tuple(escape(self._alphabet[n]) for n in members) or ("∅",)


def _widened(box: Box, attested: np.ndarray, classes: BanClasses, order: Iterable[int]) -> Box:
    sets, edge = list(box), len(attested) - 2
    for index in (index for index in order if box[index][0] < edge):
        others = np.ix_(*(range(edge) if n == index else own for n, own in enumerate(sets)))
        allowed = ~np.moveaxis(attested[others], index, 0).reshape(edge, -1).any(1)
        sets[index] = classes.widest(sets[index], allowed)
    return tuple(sets)


def _boxes(attested: np.ndarray, wanted: np.ndarray, classes: BanClasses) -> list[Box]:
    """Widest bans that together cover the `wanted` sequences, and of which none can be spared."""
    size, found, counts = attested.ndim, list[Box](), np.zeros(attested.shape, np.int32)
    orders = [[*range(first, size), *range(first)] for first in range(size)]
    for sequence in map(tuple, np.argwhere(wanted).tolist()):
        if not counts[sequence]:
            box = tuple((n,) for n in sequence)
            choices = (_widened(box, attested, classes, order) for order in orders)
            found.append(
                max(choices, key=lambda b: (wanted[np.ix_(*b)] > counts[np.ix_(*b)]).sum())
            )
            counts[np.ix_(*found[-1])] += 1
            limits.check("sample", 20 * len(found), "the number of bans, times 20,")
    kept = []
    for box in sorted(found, key=lambda box: math.prod(map(len, box))):
        if (counts[cells := np.ix_(*box)] == 1)[wanted[cells]].any():
            kept.append(box)
        else:
            counts[cells] -= 1
    return kept[::-1]


def general_bans(
    attested: Callable[[int], np.ndarray], k: int, classes: BanClasses, *, adjacent: bool
) -> list[str]:
    """Bans of up to k positions, the shortest first, against all that is not attested. `attested`
    gives the table for sequences of one size."""
    texts, shorter = [], None
    for size in range(1, k + 1):
        wanted = ~(table := attested(size))
        # A sequence needs no ban of its own if a part of it has one.
        for index in (0, size - 1) if adjacent else range(size):
            wanted &= True if shorter is None else np.expand_dims(shorter, index)
        boxes, shorter = _boxes(table, wanted, classes), table
        texts += ((" " if adjacent else " []* ").join(map(classes.name, box)) for box in boxes)
    return texts
