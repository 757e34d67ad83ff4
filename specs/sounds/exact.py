"""Feature changes that give exactly the values that they name, whether or not a sound has them."""

from collections.abc import Mapping
from functools import cached_property

from ..words import Word
from .changes import WAYS, Changer, Found
from .charts import further_letters
from .marks import marked

IN_BRACKETS = "with no row"


class ExactChanger(Changer):
    """The name of a result depends on its values alone, so that equal values are one segment."""

    @cached_property
    def _bases(self) -> list[tuple[str, int]]:
        """Of those that are equally near, the first is taken."""
        every = (*self._chart.origin_rows, *further_letters(self._chart))
        ranked = sorted(every, key=lambda s: [s not in group for group in self._preferred])
        return [(base, self._chart.code(base)) for base in ranked]

    @cached_property
    def _names(self) -> dict[Word, tuple[str, str]]:
        declared = (s for group in self._preferred[::-1] for s in sorted(group, reverse=True))
        return {vector: (s, WAYS[0]) for s in declared if (vector := self._chart.vector(s))}

    def _resolve(self, segment: str, values: Mapping[str, str]) -> Found:
        chart, old = self._chart, self._chart.vector(segment) or ()
        vector = tuple(values.get(f, v) for f, v in zip(chart.all_features, old, strict=True))
        if vector == old:
            return Found([segment], WAYS[0])
        if vector not in self._names:
            self._names[vector] = self._named(vector)
        name, way = self._names[vector]
        return Found([name], way)

    def _named(self, vector: Word) -> tuple[str, str]:
        chart = self._chart
        wanted = dict(zip(chart.all_features, vector, strict=True))
        code = chart.bits(wanted.items())
        marks = [mark for mark in chart.marks if all(wanted[f] == v for f, v in mark.values)]
        options = []
        for base, own in self._bases:
            added = []
            for mark in marks:
                if (supplied := chart.bits(mark.values)) & ~own and self._suits(mark, base):
                    own = own & ~chart.bits((f, None) for f, _ in mark.values) | supplied
                    added.append(mark.name)
            options.append(((own ^ code).bit_count(), len(added), base, added))
        *_, base, added = min(options, key=lambda option: option[:2])
        nearest = marked(base, added) if added and chart.describes(marked(base, added)) else base
        nearest = self.as_declared(nearest)
        rest = [(f, v) for f, v in wanted.items() if not chart.has(nearest, [(f, v)])]
        if not rest:
            return nearest, WAYS[bool(added)]
        return f"{nearest}[{','.join(v + ''.join(f.split()) for f, v in rest)}]", IN_BRACKETS
