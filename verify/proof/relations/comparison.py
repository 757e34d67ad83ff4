"""Whether two relations are equal, which no algorithm can always tell. So there are stages:

1. The two are compared as automata over pairs of symbols.
2. The shortest paths that only one has are looked up in the other.
3. Each follows the other's remaining paths, with a delay that is raised up to a bound.

Flag diacritics are symbols like any other here, unless words are looked up.
"""

import functools
import heapq
import itertools
from collections.abc import Collection, Iterator
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from ....specs import limits, work
from ....specs.errors import LimitError, UndecidedError
from ....specs.machines.acceptor import Acceptor
from ....specs.machines.arcs import ArcTable
from ....specs.machines.flags import flag_of
from ....specs.machines.network import Network
from ....specs.machines.outputs import in_order
from ....specs.machines.paths import Paths
from ....specs.words import Word, shortlex
from ...openfst.networks import on_inputs
from ..functions.invariants import FORMAT, domain_data
from .following import Simulation, Terms
from .inclusions import VERSION, WITH_ROUNDING, inclusion_data, machine_data
from .matching import same_paths
from .pairs import Excess, excess, pair_automata
from .tolerance import Allowances, differing_weights

_WORDS, _OUTPUTS = 60, 12
"""How many of the shortest words are looked up, each with how many outputs."""
_LOOKUPS = 15_000
"""Long words are fewer: this bounds the sum of their lengths times those of their outputs."""
_PREFIXES = 20_000
"""With flags, the search for those words may run into dead ends. This bounds it."""
_FAILURES = 20
"""How many paths that a follower has lost are looked up, before the delay is raised."""
_DELAYS = (1, 2, 4, 8, 16, 32, 64)
_LEXICON = 2_000
"""From this many states on, a machine is taken for a lexicon, where long delays cost little."""
_EASY_ARCS = 150_000
"""Up to this size, flags are eliminated at once."""


class UnmatchedPair(NamedTuple):
    """A pair of one machine that the other lacks, or weighs differently."""

    input: Word
    output: Word
    side: int
    weights: tuple[int | None, int | None]
    shortest: bool = False


def inputs_in_order(paths: Paths, rest: Any) -> Iterator[Word]:
    """The inputs of a machine, shortest first. `rest` bounds from below how many segments each
    state has yet to read."""
    states, work = paths.table.states, itertools.count()

    def moves(node: int) -> list[tuple[str, int, int]]:
        if next(work) > _PREFIXES + 4 * states:
            raise limits.past("arcs", "the search for the shortest words")
        return [(read, 0, t) for read, found in paths.row(node).items() for _, _, t in found]

    def ending(node: int) -> int | None:
        return None if paths.ending(node) is None else 0

    return (word for word, _ in in_order(0, moves, ending, lambda n: (0, int(rest[n % states]))))


class Sides:
    """Two machines as automata over pairs, each with what it has in excess of the other."""

    def __init__(self, tables: tuple[ArcTable, ArcTable], flags: bool, subset: bool) -> None:
        self.automata, self.flags = pair_automata(*tables), flags
        self.names = self.automata[0].table.names
        self.excesses: dict[int, Excess] = {}
        for side in (0,) if subset else (0, 1):
            if found := excess(self.automata[side], self.automata[1 - side]):
                self.excesses[side] = found
        self.simulations: dict[int, Simulation] = {}
        """For the sides whose excess has been followed."""

    def inputs(self, side: int) -> Iterator[tuple[Word, int, Paths]]:
        """The inputs of one side's excess, shortest first, each with the side and its paths."""
        table, _, distances = self.excesses[side]
        paths = Paths(table, self.flags)
        return ((word, side, paths) for word in inputs_in_order(paths, distances))

    def simulation(self, side: int, terms: Terms, exactly: bool = False) -> Simulation:
        heaviest = max(int(np.abs(a.table.arc_weights()).max(initial=0)) for a in self.automata)
        return Simulation(self.excesses[side], self.automata[1 - side], terms, heaviest, exactly)

    def delays(self, side: int) -> tuple[int, ...]:
        table = self.excesses[side].table
        is_lexicon = table.states > _LEXICON and len(table) < 4 * table.states
        return (_DELAYS[-1], *_DELAYS[:-1]) if is_lexicon else _DELAYS


def work_budget() -> int:
    """Return the most steps for one attempt at simulating the other machine."""
    return limits.in_force()["arcs"]


class RelationProof:
    """With `subset`, only whether the second has every pair of the first. A proof is first sought
    that moves none of the `representatives`, since one that does needs more of them. Weights must
    be equal, or with `rounding` within the tolerance."""

    def __init__(
        self,
        left: Network,
        right: Network,
        domain: Acceptor | None = None,
        subset: bool = False,
        representatives: Collection[str] = (),
        others: Word = (),
        rounding: bool = False,
    ) -> None:
        self.networks = on_inputs(left, domain), on_inputs(right, domain)
        self._domain, self._subset = domain, subset
        self._representatives, self._others = representatives, others
        self._rounding = rounding and any(n.has_weights for n in self.networks)

    @functools.cached_property
    def identical(self) -> bool:
        return same_paths(*self.networks)

    @functools.cached_property
    def _as_they_are(self) -> Sides:
        one, other = self.networks
        flags = one.has_flags or other.has_flags
        if flags and any(not n.has_flags and any(map(flag_of, n.symbols)) for n in self.networks):
            return self._without_flags
        return Sides((one.table, other.table), flags, self._subset)

    @functools.cached_property
    def _without_flags(self) -> Sides:
        one, other = (network.flagless for network in self.networks)
        return Sides((one, other), False, self._subset)

    @functools.cached_property
    def sides(self) -> Sides:
        if self._as_they_are.flags and self._as_they_are.excesses:
            with suppress(LimitError), limits.at_most(arcs=_EASY_ARCS):
                return self._without_flags
        return self._as_they_are

    @property
    def differ_in_paths(self) -> bool:
        """Stage 1: test whether the machines differ as automata over pairs of symbols."""
        return not self.identical and bool(self.sides.excesses)

    def _tested(self, side: int, word: Word, output: Word) -> UnmatchedPair | None:
        left, right = (n.paths for n in self.networks)
        theirs = (right, left)[side].weight(word, output)
        if theirs is not None and not any(n.has_weights for n in self.networks):
            return None
        if (ours := (left, right)[side].weight(word, output)) is None:
            return None
        if theirs is not None:
            if theirs == ours or (self._subset and theirs < ours):
                return None
            if self._rounding and not differing_weights(left, right, word, output):
                return None
        return UnmatchedPair(word, output, side, (theirs, ours) if side else (ours, theirs))

    @functools.cached_property
    def short_witness(self) -> UnmatchedPair | None:
        """Stage 2: look for a short pair that only one machine has."""
        if not self.differ_in_paths:
            return None
        sides, shortest, lookups = self.sides, True, 0
        with suppress(LimitError):
            words = heapq.merge(
                *map(sides.inputs, sides.excesses), key=lambda item: shortlex(item[0])
            )
            for word, side, paths in itertools.islice(words, _WORDS):
                outputs = paths.outputs(word, _OUTPUTS)
                for output in outputs:
                    lookups += len(word) * len(output)
                    if found := self._tested(side, word, output):
                        return found._replace(shortest=shortest)
                shortest = shortest and outputs.complete
                if lookups > _LOOKUPS:
                    break
        return None

    def _attempt(self, sides: Sides, side: int, terms: Terms, most: int) -> UnmatchedPair | bool:
        """Try one simulation. Return a counterexample, true for a proof, or false for neither."""
        simulation, proved = sides.simulation(side, terms), True
        try:
            for node in itertools.islice(simulation.failures(most), _FAILURES):
                labels, proved = simulation.path(node), False
                word, output = (
                    tuple(sides.names[arc[n]] for arc in labels if arc[n]) for n in (0, 1)
                )
                word = tuple(s for s in word if not (sides.flags and flag_of(s)))
                if found := self._tested(side, word, output):
                    return found
        finally:
            work.spend(3 * simulation.follower.work)
        if proved:
            sides.simulations[side] = simulation
        return proved

    def _follow(self, sides: Sides, side: int) -> UnmatchedPair | bool:
        """Stage 3: try simulations with different delays, giving each up when its budget runs
        out."""
        standing = [n for n, name in enumerate(sides.names) if name in self._representatives]
        rounding = Allowances(sides.automata[side].table) if self._rounding else None
        with suppress(LimitError):  # Machines with the same arcs, such as one and its text.
            in_step = Terms(0, rounding=rounding)
            if rounding and (found := self._attempt(sides, side, in_step, work_budget())):
                return found
        for rigid in [standing, []] if standing else [[]]:
            given_up, delays = set[bool](), sides.delays(side)
            for delay, inverted in itertools.product(delays, (False, True)):
                terms = Terms(delay, inverted, rigid, rounding)
                most = work_budget() // (8 if rigid or inverted else 1)
                try:
                    if inverted not in given_up and (
                        found := self._attempt(sides, side, terms, most)
                    ):
                        return found
                except LimitError:
                    if not delay == delays[0] > 1:  # Only longer delays are still to come.
                        given_up.add(inverted)
        return False

    def _settled(self, sides: Sides) -> UnmatchedPair | bool:
        proved = True
        for side in sorted(sides.excesses, key=lambda side: len(sides.excesses[side].table)):
            found = self._follow(sides, side)
            if isinstance(found, UnmatchedPair):
                return found
            proved = proved and found
        return proved

    @functools.cached_property
    def witness(self) -> UnmatchedPair | None:
        """Return a counterexample, or `None` for a proof. Raise `UndecidedError` for neither."""
        if self.identical or self.short_witness:
            return self.short_witness
        if not (found := self._settled(self.sides)) and self.sides.flags:
            try:
                vars(self)["sides"] = self._without_flags
            except LimitError as error:
                raise UndecidedError(
                    "the two use their flags differently, no short word tells them apart, "
                    f"and {error}"
                ) from error
            found = self._settled(self.sides)
        if found:
            return found if isinstance(found, UnmatchedPair) else None
        raise UndecidedError(
            "no word was found that tells the two relations apart, and no proof with a delay of up "
            f"to {_DELAYS[-1]} symbols within the limit arcs={work_budget()}"
        )

    @property
    def held(self) -> int:
        """The most representatives that the proof writes earlier or later than a machine does."""
        if not self._representatives or self.identical:
            return 0
        sides = self.sides
        standing = {chr(n) for n, name in enumerate(sides.names) if name in self._representatives}
        nodes = (node for simulation in sides.simulations.values() for node in simulation.nodes)
        delays = {config[1] + config[2] for _, configs in nodes for config in configs}
        return max((sum(map(standing.__contains__, delay)) for delay in delays), default=0)

    def certificate(self) -> dict[str, Any] | None:
        if self.witness is not None:
            return None
        sides, automata = self.sides, self.sides.automata
        limits.check("arcs", sum(len(a.table) for a in automata), "the number of arcs")
        marks = {"subset": self._subset, "flags": sides.flags}
        marks["weighted"] = any(automaton.table.weights is not None for automaton in automata)
        return {
            "format": FORMAT,
            "version": WITH_ROUNDING if self._rounding and sides.simulations else VERSION,
            "direction": "left",
            **({"others": list(self._others)} if self._others else {}),
            **{key: True for key, holds in marks.items() if holds},
            "left": machine_data(automata[0]),
            "right": machine_data(automata[1]),
            "domain": domain_data(self._domain),
            "inclusions": [
                inclusion_data(automata[side], automata[1 - side], sides.simulations.get(side))
                for side in ((0,) if self._subset else (0, 1))
            ],
        }
