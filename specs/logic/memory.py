"""The states of a transducer as the truth values of a few predicates."""

import re
from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

from ..sounds.charts import Chart
from ..words import Word

Rows = Sequence[Mapping[str, tuple[Word, int]]]
States = frozenset[int]


class StateCode(NamedTuple):
    """Predicates, each with the states in which it is true. No two states agree in all of them."""

    states: int
    predicates: Mapping[str, States]

    def condition(self, wanted: States, at: str) -> str:
        """A formula that holds in just these states, and can be an operand of `and`."""
        others = frozenset(range(self.states)) - wanted
        own, opposite = self._cover(wanted, others, at), self._cover(others, wanted, at)
        is_negated = sum(map(len, opposite)) < sum(map(len, own))
        terms = opposite if is_negated else own
        text = " or ".join(" and ".join(term) for term in terms)
        is_bare = len(terms) == 1 and (len(terms[0]) == 1 or not is_negated)
        return "not " * is_negated + (text if is_bare else f"({text})")

    def _cover(self, wanted: States, others: States, at: str) -> list[list[str]]:
        """Conjunctions that together hold in the wanted states and in none of the others."""
        alone = {own: name for name, own in self.predicates.items()}
        terms, covered, all_states = list[list[str]](), set[int](), wanted | others
        for state in sorted(wanted):
            if state in covered:
                continue
            term, holds = list[str](), all_states
            if name := alone.get(frozenset([state])):
                term, holds = [f"{name}({at})"], frozenset([state])
            while not holds.isdisjoint(others):
                options = {
                    f"{'not ' * (state not in own)}{name}({at})": (
                        holds & own if state in own else holds - own
                    )
                    for name, own in self.predicates.items()
                }
                best = min(options, key=lambda n: (len(options[n] & others), -len(options[n])))
                term, holds = [*term, best], options[best]
            terms.append(term)
            covered |= holds
        return terms


def unused_name(name: str, taken: Collection[str]) -> str:
    while name in taken:
        name += "'"
    return name


def _by_features(rows: Rows, chart: Chart, of_output: bool) -> dict[str, States] | None:
    """Features of the last segment that changed the state, if those tell all states apart."""
    entering: list[set[str]] = [set() for _ in rows]
    for state, row in enumerate(rows):
        for segment, (output, target) in row.items():
            if target != state:
                entering[target].add(output[-1] if of_output and output else segment)
    if not all(chart.describes(segment) for segments in entering for segment in segments):
        return None
    options = {"seen": frozenset(state for state, segments in enumerate(entering) if segments)}
    for feature in chart.all_features:
        values = [{chart.value(s, feature) == "+" for s in segments} for segments in entering]
        if all(len(own) < 2 for own in values):
            name = "was_" + re.sub(r"\W|_", "", feature)
            options.setdefault(name, frozenset(n for n, own in enumerate(values) if True in own))
    found, blocks = dict[str, States](), {frozenset(range(len(rows)))}
    while len(blocks) < len(rows):
        splits = {
            name: {part for block in blocks for part in (block & own, block - own) if part}
            for name, own in options.items()
        }
        best = max(splits, key=lambda name: (len(splits[name]), name != "seen"))
        if len(splits[best]) == len(blocks):
            return None
        found[best], blocks = options[best], splits[best]
    return found


def memory_of(rows: Rows, chart: Chart | None, taken: Collection[str]) -> StateCode:
    """A predicate for each feature that a machine remembers, if that takes fewer; and otherwise one
    for each state. None gets a name that is `taken`."""
    count = len(rows)
    options = [{f"q{state}": frozenset([state]) for state in range(count)} if count > 1 else {}]
    if chart and count > 2:
        options += filter(None, (_by_features(rows, chart, side) for side in (True, False)))
    return StateCode(
        count, {unused_name(name, taken): own for name, own in min(options, key=len).items()}
    )
