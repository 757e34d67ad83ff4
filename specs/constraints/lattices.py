"""The candidates of one word as paths through a graph, with a vector of violations on each arc."""

import heapq
import itertools
import operator
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from typing import NamedTuple, TypeVar

from .. import work
from ..common import grouped
from ..graphs import Walk, reachable, shortest_path
from ..machines.outputs import Outputs, in_order
from ..words import Word, shortlex
from .orders import Ranks, survivors_by_order

Profile = tuple[int, ...]
"""How often a candidate violates each constraint."""
CandidateArc = tuple[int, int, str, Profile]
"""(source, target, the segment that is written or "", violations)."""
END = -1
"""Every candidate is a path from node 0 to this one."""
State = TypeVar("State", bound=Hashable)
_BITS = 40
"""A constraint's share of a packed weight. No word within the limits has 2⁴⁰ violations."""


def _distances(start: int, after: dict[int, list[tuple[int, int]]]) -> dict[int, int]:
    """Dijkstra's search over (weight, next node)."""
    found, queue = dict[int, int](), [(0, start)]
    while queue:
        distance, node = heapq.heappop(queue)
        if node not in found:
            found[node] = distance
            for weight, target in after.get(node, ()):
                if target not in found:
                    heapq.heappush(queue, (distance + weight, target))
    return found


def _added(one: Profile, other: Profile) -> Profile:
    return tuple(map(operator.add, one, other))


def _bounds(one: Profile, other: Profile) -> bool:
    return all(map(operator.le, one, other))


def undominated(profiles: Iterable[Profile]) -> tuple[Profile, ...]:
    """Those that no other bounds harmonically, by doing at least as well on every constraint."""
    kept: list[Profile] = []
    for profile in sorted(set(profiles)):
        if not any(_bounds(other, profile) for other in kept):
            kept.append(profile)
    return tuple(kept)


class CandidateGraph(NamedTuple):
    """A set of candidates, which is infinite if it has a loop. Each arc is on some full path."""

    arcs: tuple[CandidateArc, ...]

    @classmethod
    def of(cls, arcs: Sequence[CandidateArc]) -> "CandidateGraph":
        """From arcs that can all be reached, without those that lead nowhere."""
        before = grouped((arc[1], arc[0]) for arc in arcs)
        live = reachable([END], lambda node: before.get(node, ()))
        work.check(2 * len(arcs))
        return cls(tuple(arc for arc in arcs if arc[1] in live))

    @classmethod
    def common(cls, lattices: Sequence["CandidateGraph"]) -> "CandidateGraph | None":
        """The candidates that some parts of one lattice share, if there are any."""
        shared = set(lattices[0].arcs).intersection(*(other.arcs for other in lattices[1:]))
        after = grouped(arc[:2] for arc in shared)
        met = reachable([0], lambda node: after.get(node, ()))
        arcs = [arc for arc in lattices[0].arcs if arc[0] in met and arc in shared]
        return cls.of(arcs) if END in met else None

    def best(self, *order: int) -> "CandidateGraph":
        """The candidates that do best on these constraints, the first of which ranks highest."""
        packed = {
            profile: sum(profile[c] << _BITS * n for n, c in enumerate(reversed(order)))
            for profile in {arc[3] for arc in self.arcs}
        }
        if not any(packed.values()):
            return self
        least = _distances(0, grouped((s, (packed[p], t)) for s, t, _, p in self.arcs))
        work.check(2 * len(self.arcs))
        return CandidateGraph.of(
            [a for a in self.arcs if least[a[0]] + packed[a[3]] == least[a[1]]]
        )

    def winners(self, ranks: Ranks) -> list["CandidateGraph"]:
        """The tied winners of each total order that fits the strata."""
        fixed = [stratum[0] for stratum in itertools.takewhile(lambda s: len(s) == 1, ranks)]
        start, rest = self.best(*fixed), ranks[len(fixed) :]
        return list(survivors_by_order(start, rest, CandidateGraph.best, CandidateGraph.common))

    def where(
        self,
        start: State,
        step: Callable[[State, CandidateArc], State | None],
        accepts: Callable[[State], bool],
    ) -> "CandidateGraph":
        """The candidates whose arcs a deterministic automaton accepts."""
        leaving, arcs = grouped((arc[0], arc) for arc in self.arcs), list[CandidateArc]()
        walk = Walk[tuple[int, State]]("the candidates of a word", (0, start))
        for source, (node, state) in enumerate(walk):
            for arc in leaving.get(node, ()):
                if (after := step(state, arc)) is None:
                    continue
                if arc[1] != END:
                    arcs.append((source, walk.visit((arc[1], after)), arc[2], arc[3]))
                elif accepts(after):
                    arcs.append((source, END, arc[2], arc[3]))
        return CandidateGraph.of(arcs)

    def writing(self, output: Word) -> "CandidateGraph":
        """The candidates with this output, which differ in how they align it with the input."""

        def step(index: int, arc: CandidateArc) -> int | None:
            if not arc[2]:
                return index
            return index + 1 if output[index : index + 1] == (arc[2],) else None

        return self.where(0, step, len(output).__eq__)

    def profile(self) -> Profile:
        """The violations of one of the candidates, which is those of all if they tie."""
        leaving = grouped((s, (profile, t)) for s, t, _, profile in self.arcs)
        return tuple(map(sum, zip(*shortest_path(0, leaving.__getitem__, [END]), strict=True)))

    def profiles(self) -> tuple[Profile, ...]:
        """The violations of the candidates that no other bounds."""
        if not self.arcs:
            return ()
        leaving = grouped((s, (profile, t)) for s, t, _, profile in self.arcs)
        queue, found = [((0,) * len(self.arcs[0][3]), 0)], dict[int, list[Profile]]()
        while queue:  # In lexicographic order, a profile comes after all that bound it.
            profile, node = heapq.heappop(queue)
            known = found.setdefault(node, [])
            work.check(5 + len(known))
            if not any(_bounds(other, profile) for other in known):
                known.append(profile)
                for more, target in leaving.get(node, ()):
                    heapq.heappush(queue, (_added(profile, more), target))
        return tuple(found[END])

    def words(self) -> Iterator[Word]:
        """The outputs, shortest first. There may be no end to them."""
        moves = grouped((s, (written, 0, t)) for s, t, written, _ in self.arcs)
        rest = _distances(END, grouped((t, (int(bool(w)), s)) for s, t, w, _ in self.arcs))
        found = in_order(
            0,
            lambda node: moves.get(node, ()),
            lambda node: 0 if node == END else None,
            lambda node: (0, rest[node]) if node in rest else None,
        )
        return (word for word, _ in found)


def outputs_of_all(lattices: Iterable[CandidateGraph], most: int) -> Outputs:
    """The first outputs of some sets of candidates together."""
    words = {w for lattice in lattices for w in itertools.islice(lattice.words(), most + 1)}
    first = sorted(words, key=shortlex)
    return Outputs(first[:most], len(first) <= most)
