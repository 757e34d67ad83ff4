"""A ranking as one machine: all candidates, filtered by one constraint at a time."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from typing import NamedTuple
from weakref import WeakKeyDictionary

from ...specs import limits, work
from ...specs.common import grouped
from ...specs.constraints.orders import survivors_by_order
from ...specs.constraints.rankings import RankingGrammar
from ...specs.constraints.system import ConstraintSystem
from ...specs.errors import LimitError, NoMachineError
from ...specs.graphs import Walk, coreachable, determinized, minimized
from ...specs.machines.acceptor import Acceptor
from ...specs.machines.network import Network
from ...specs.machines.operations import shrunk
from ...specs.words import Word
from .filtering import NOTHING, CountedArc, CountedPaths, is_exact, unbeaten

BOUNDS = (1, 2, 3, 5, 8)
"""The differences in violations that are tracked, in the order in which they are tried."""
_STEPS = 15_000_000
"""The budget for filtering by one constraint."""
_WHAT = "the candidates of a ranking"
Rows = Sequence[Sequence[tuple[int, int]]]


class CandidateSet(NamedTuple):
    """Candidates of all inputs, as a least deterministic automaton over labels. Two are equal just
    if they have the same candidates."""

    rows: tuple[tuple[tuple[int, int], ...], ...]
    finals: frozenset[int]

    @classmethod
    def of(cls, rows: Rows, finals: Collection[int]) -> "CandidateSet":
        """From any automaton with the (label, next state) of each state's arcs."""
        work.check(5 * sum(map(len, rows)))
        plain = [dict(row) for row in rows]
        if any(len(own) < len(row) for own, row in zip(plain, rows, strict=True)):
            live = coreachable(finals, [[target for _, target in row] for row in rows])
            kept = [[arc for arc in row if arc[1] in live] for row in rows]
            plain, finals = determinized([0], kept.__getitem__, set(finals).__contains__)
        least, ends = minimized([dict(sorted(row.items())) for row in plain], finals)
        return cls(tuple(tuple(row.items()) for row in least), ends)


class RankingCompiler:
    """Filters the candidates of a system, for all inputs or those of a domain.

    A label stands for a class of steps on a class of input segments, so the work depends on what
    the constraints tell apart and not on the size of the inventory.
    """

    def __init__(self, system: ConstraintSystem, domain: Acceptor | None = None) -> None:
        self._classes, self._counters, self._names = system.classes, system.counters, system.names
        self._alphabet = alphabet = system.frame.alphabet
        within = domain or Acceptor.everything(alphabet)
        words = within.targets()

        def behaviour(segment: str) -> tuple[tuple[int | None, ...], tuple[int, ...]]:
            steps = (n for n, own in enumerate(system.classes) if segment in own.results)
            return tuple(row.get(segment) for row in words), tuple(steps)

        alike = grouped((behaviour(segment), segment) for segment in alphabet)
        self._inputs: list[Word] = [("",), *map(tuple, alike.values())]
        self._labels = [
            (read, number)
            for read, segments in enumerate(self._inputs)
            for number, own in enumerate(system.classes)
            if segments[0] in own.results
        ]
        """Each is (class of inputs, class of steps)."""
        rows = [
            [
                (label, state if read == NOTHING else row[self._inputs[read][0]])
                for label, (read, _) in enumerate(self._labels)
                if read == NOTHING or self._inputs[read][0] in row
            ]
            for state, row in enumerate(words)
        ]
        parsed = self._counted(CandidateSet.of(rows, within.finals), len(system.names))
        self.everything = self._free(parsed)
        self._words = self._inputs_of(self.everything)
        self.spent = 0
        """The steps of all its filtering so far."""
        self._best: dict[tuple[CandidateSet, int], CandidateSet] = {}
        self._failures: dict[tuple[CandidateSet, int], str] = {}

    def _counted(self, candidates: CandidateSet, constraint: int) -> CountedPaths:
        endings = self._counters[constraint].endings
        columns = [self._classes[number].columns[constraint] for _, number in self._labels]
        walk, rows = Walk[tuple[int, int]](_WHAT, (0, 0)), []
        for state, own in walk:
            rows.append(
                [
                    CountedArc(label, self._labels[label][0], cost, walk.visit((target, after)))
                    for label, target in candidates.rows[state]
                    for cost, after in columns[label][own]
                ]
            )
            work.check(3 + 2 * len(rows[-1]))
        nodes = enumerate(walk.nodes)
        ends = {n: endings[q] for n, (p, q) in nodes if p in candidates.finals and q in endings}
        live = coreachable(ends, [[arc.target for arc in row] for row in rows])
        return CountedPaths([[arc for arc in row if arc.target in live] for row in rows], ends)

    @staticmethod
    def _free(paths: CountedPaths) -> CandidateSet:
        """The candidates without a violation."""
        rows = [[(arc.label, arc.target) for arc in row if not arc.cost] for row in paths.rows]
        return CandidateSet.of(rows, [state for state, cost in paths.endings.items() if not cost])

    def _inputs_of(self, candidates: CandidateSet) -> CandidateSet:
        def moves(state: int) -> set[tuple[int | str, int]]:
            return {(self._labels[label][0] or "", t) for label, t in candidates.rows[state]}

        rows, finals = determinized([0], moves, candidates.finals.__contains__)
        return CandidateSet.of([[(int(read), t) for read, t in r.items()] for r in rows], finals)

    def _filtered(self, candidates: CandidateSet, constraint: int) -> CandidateSet | None:
        paths = self._counted(candidates, constraint)
        if (free := self._free(paths)) == candidates or self._inputs_of(free) == self._words:
            return free
        for bound in BOUNDS:
            left = CandidateSet.of(*unbeaten(paths, bound))
            if is_exact(self._counted(left, constraint)):
                return left
        return None

    def best(self, candidates: CandidateSet, constraint: int) -> CandidateSet:
        """Exactly the candidates that do best on a constraint, or else `NoMachineError`."""
        key = candidates, constraint
        if key not in self._best and key not in self._failures:
            budget = work.budget_of(_STEPS)
            try:
                with work.charged_to(budget):
                    found = self._filtered(candidates, constraint)
                why = f"it compares counts of violations that differ by more than {BOUNDS[-1]}"
            except work.OutOfWorkError:
                found, why = None, f"the search {work.excuse(budget)}"
            except LimitError as error:
                found, why = None, str(error)
            self.spent += budget.spent
            if found is None:
                self._failures[key] = why
            else:
                self._best[key] = found
        if key in self._failures:
            raise NoMachineError(
                f"no exact finite-state machine was found for the ranking at the constraint "
                f"{self._names[constraint]}: {self._failures[key]}"
            )
        return self._best[key]

    def common(self, sets: Sequence[CandidateSet]) -> CandidateSet | None:
        """The candidates that are in all the sets, unless that leaves some input without any."""
        shared = sets[0]
        for other in sets[1:]:
            walk, theirs = Walk[tuple[int, int]](_WHAT, (0, 0)), list(map(dict, other.rows))
            rows = [
                [(a, walk.visit((t, theirs[q][a]))) for a, t in shared.rows[p] if a in theirs[q]]
                for p, q in walk
            ]
            nodes = enumerate(walk.nodes)
            ends = [n for n, (p, q) in nodes if p in shared.finals and q in other.finals]
            shared = CandidateSet.of(rows, ends)
            if self._inputs_of(shared) != self._words:
                return None
        return shared

    def _pairs(self, label: int) -> Iterator[tuple[str, str]]:
        read, number = self._labels[label]
        results = self._classes[number].results
        return (
            (segment, written) for segment in self._inputs[read] for written in results[segment]
        )

    def network(self, sets: Iterable[CandidateSet]) -> Network:
        """The machine that gives each input the outputs of its candidates in any of the sets."""
        rows, finals = [list[tuple[int, int]]()], set[int]()
        for own in sets:
            shift = len(rows)
            rows += [[(label, target + shift) for label, target in row] for row in own.rows]
            rows[0] += rows[shift]
            finals.update(state + shift for state in own.finals)
            if 0 in own.finals:
                finals.add(0)
        union = CandidateSet.of(rows, finals)
        arcs = (
            (source, read, written, target)
            for source, row in enumerate(union.rows)
            for label, target in row
            for read, written in self._pairs(label)
        )
        return shrunk(Network(len(union.rows), arcs, union.finals, self._alphabet))


_compilers: WeakKeyDictionary[ConstraintSystem, dict[object, RankingCompiler]] = WeakKeyDictionary()


def compiler_of(system: ConstraintSystem, domain: Acceptor | None = None) -> RankingCompiler:
    """Rankings of one system share their work, as long as the inputs and limits are the same."""
    alphabet = system.frame.alphabet
    within = domain.restricted(alphabet) if domain else Acceptor.everything(alphabet)
    rows, finals = minimized([dict(sorted(row.items())) for row in within.targets()], within.finals)
    words = tuple(tuple(row.items()) for row in rows), finals
    known, key = _compilers.setdefault(system, {}), (words, frozenset(limits.in_force().items()))
    if key not in known:
        known[key] = RankingCompiler(system, within)
    return known[key]


def compile_ranking(grammar: RankingGrammar, domain: Acceptor | None = None) -> Network:
    """With a domain, the machine has no outputs for other words."""
    compiler = compiler_of(grammar.system, domain)
    start = compiler.everything
    return compiler.network(
        survivors_by_order(start, grammar.ranks, compiler.best, compiler.common)
    )
