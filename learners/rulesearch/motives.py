"""Whether a context has anything to do with what a rule writes."""

import numpy as np

from ...specs.sounds.features import present
from . import costs
from .charts import rarity
from .classes import Class, ClassIndex
from .inventory import Ints
from .problems import Problem


class Motives:
    def __init__(self, problem: Problem, good: np.ndarray, classes: ClassIndex) -> None:
        """The change is seen at the `good` sites."""
        self._classes, inventory, change = classes, classes.inventory, problem.change
        self._source, self._obstruents = change.source, inventory.mask(inventory.obstruents)
        columns = dict(zip(problem.slots, problem.columns[:, good], strict=True))
        pairs: set[tuple[str, str]] = set()
        if change.keeps_length:
            numbers = zip(columns[0], change.written(inventory, columns)[0], strict=True)
            pairs = {(inventory.names[x], inventory.names[y]) for x, y in set(numbers)}
        changed = [{*inventory.differences(*pair)} for pair in pairs]
        always = set.intersection(*changed) if changed and not change.source else set()
        marked = [(f, v) for f, v in always if v == "+" and not rarity(((f, v),))]
        results = {new for _, new in pairs}
        self._supplying = [inventory.mask(results)] if len(results) == 1 else []
        self._supplying += [classes.mask(Class((pair,))) for pair in marked]
        self._written = {*change.values}
        if present("coronal", [*dict(marked)]):  # Front vowels are coronal (Hume 1992).
            self._written |= {(f, "+") for f in present("front", inventory.chart.features)}
        is_consonant = change.length and not inventory.is_vowel[columns[0]].any()
        features = {feature for values in changed for feature, _ in values}
        self._idle = set(inventory.voice) - features if is_consonant else set()

    def may_widen(self, slot: int, seen: Ints, members: Class) -> bool:
        """A context may be all that have a value which the rule writes. It may be a major class,
        unless the neighbours that were `seen` have such a value, or are what it writes. The source
        of a copy may be all sounds of one manner."""
        if slot == self._source:
            return self._classes.is_broad(members)
        mask, sources = self._classes.mask(members), (m for m in self._supplying if m[seen].all())
        is_major = self._classes.is_major(members) and all((mask <= m).all() for m in sources)
        return is_major or not self._written.isdisjoint(members.values)

    def doubt(self, seen: Ints, members: Class) -> float:
        """Voicing conditions vowels and voicing, but seldom another change of a consonant. And only
        a major class takes in sonorants where obstruents were `seen`."""
        classes, obstruents = self._classes, self._obstruents
        crosses = obstruents[seen].all() and not (classes.mask(members) <= obstruents).all()
        crosses = crosses and not (classes.is_major(members) or self._written & {*members.values})
        is_idle = not self._idle.isdisjoint(dict(members.values))
        return costs.UNRELATED * is_idle + costs.MIXED * bool(crosses)
