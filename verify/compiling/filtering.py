"""Dropping the paths that another path with the same input beats (Gerdemann and van Noord 2000).

A path is compared with all its rivals at once. For each state that a rival may be in, it remembers
by how many violations the best rival there leads. A lead above the bound is remembered as the
bound, and a rival that trails by more is forgotten. So a path is dropped only if it does lose, and
the result is exact if all the paths that are left for one input have equally many violations.
"""

import functools
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from ...specs import work
from ...specs.common import grouped
from ...specs.graphs import Numbering, Walk, coreachable, merge_alike

NOTHING = 0
"""What an insertion reads. Other numbers stand for classes of input segments."""
Leads = tuple[tuple[int, int], ...]
"""(a rival's state, its lead)."""


class CountedArc(NamedTuple):
    label: int
    read: int
    cost: int
    target: int


class CountedPaths(NamedTuple):
    """Candidates with their violations of one constraint. State 0 is the start."""

    rows: Sequence[Sequence[CountedArc]]
    endings: Mapping[int, int]


class _Rivals:
    """The same paths without their outputs, and so with fewer states."""

    def __init__(self, paths: CountedPaths) -> None:
        rows = [{((arc.read, arc.cost), arc.target) for arc in row} for row in paths.rows]
        work.check(6 * sum(map(len, rows)))
        self.blocks = merge_alike([paths.endings.get(q) for q in range(len(rows))], rows)
        self.endings = {self.blocks[q]: cost for q, cost in paths.endings.items()}
        members = {block: q for q, block in enumerate(self.blocks)}
        self.moves = [
            grouped(
                sorted({(read, (cost, self.blocks[t])) for (read, cost), t in rows[members[b]]})
            )
            for b in range(len(members))
        ]
        """For each state and input, the (cost, next state) of its arcs."""

    def with_insertions(self, leads: dict[int, int], floor: int) -> dict[int, int]:
        pending = list(leads)
        for state in pending:
            for cost, target in self.moves[state].get(NOTHING, ()):
                if (lead := leads[state] - cost) > leads.get(target, floor - 1):
                    leads[target] = lead
                    pending.append(target)
        work.check(len(pending))
        return leads

    def after(self, leads: Leads, read: int, floor: int) -> dict[int, int]:
        found: dict[int, int] = {}
        for state, lead in leads:
            for cost, target in self.moves[state].get(read, ()):
                if lead - cost > found.get(target, floor - 1):
                    found[target] = lead - cost
        work.check(3 + len(leads))
        return self.with_insertions(found, floor)


def unbeaten(paths: CountedPaths, bound: int) -> tuple[list[list[tuple[int, int]]], set[int]]:
    """An automaton over labels for the paths that no rival beats within the bound: the (label, next
    state) of each state's arcs, and the final states."""
    rivals, known = _Rivals(paths), Numbering[Leads]()
    floor = -bound - max((arc.cost for row in paths.rows for arc in row), default=0)

    @functools.cache
    def following(number: int, read: int, cost: int) -> tuple[int, dict[int, int]]:
        old = known[number]
        new = rivals.after(old, read, floor).items() if read != NOTHING else old
        kept = {q: min(lead + cost, bound) for q, lead in new if lead + cost >= -bound}
        work.check(3 + len(kept))
        return known.number(tuple(sorted(kept.items()))), kept

    def is_unbeaten(state: int, number: int) -> bool:
        own = paths.endings[state]
        ending = ((lead, rivals.endings[q]) for q, lead in known[number] if q in rivals.endings)
        return all(lead + own <= cost for lead, cost in ending)

    first = rivals.with_insertions({rivals.blocks[0]: 0}, -bound)
    start = 0, known.number(tuple(sorted(first.items())))
    walk = Walk[tuple[int, int]]("the candidates of a ranking", start)
    rows = []
    for state, number in walk:
        row = []
        for label, read, cost, target in paths.rows[state]:
            after, leads = following(number, read, cost)
            # A rival that leads in the same state can go on just as this path does.
            if leads.get(rivals.blocks[target], 0) <= 0:
                row.append((label, walk.visit((target, after))))
        work.check(3 + 2 * len(paths.rows[state]))
        rows.append(row)
    nodes = enumerate(walk.nodes)
    return rows, {n for n, (q, number) in nodes if q in paths.endings and is_unbeaten(q, number)}


def is_exact(paths: CountedPaths) -> bool:
    """Whether all the paths for one input have equally many violations. Then the difference between
    two of them depends only on the pair of states that they have reached."""
    rivals = _Rivals(paths)
    moves, endings = rivals.moves, rivals.endings

    def steps(p: int, q: int) -> Iterator[tuple[int, tuple[int, int]]]:
        yield from ((cost, (t, q)) for cost, t in moves[p].get(NOTHING, ()))
        yield from ((-cost, (p, t)) for cost, t in moves[q].get(NOTHING, ()))
        for read in moves[p].keys() & moves[q].keys() - {NOTHING}:
            yield from ((a - b, (s, t)) for a, s in moves[p][read] for b, t in moves[q][read])

    walk, rows = Walk("the candidates of a ranking", (rivals.blocks[0], rivals.blocks[0])), []
    for pair in walk:
        rows.append([(change, walk.visit(target)) for change, target in set(steps(*pair))])
        work.check(5 + 3 * len(rows[-1]))
    pairs = enumerate(walk.nodes)
    last = {n: endings[p] - endings[q] for n, (p, q) in pairs if p in endings and q in endings}
    live = coreachable(last, [[target for _, target in row] for row in rows])
    differences = {0: 0}
    for source in sorted(live):  # A pair is numbered after the pair from which it was reached.
        for change, target in rows[source]:
            total = differences[source] + change
            if target in live and differences.setdefault(target, total) != total:
                return False
    return all(differences[n] + change == 0 for n, change in last.items())
