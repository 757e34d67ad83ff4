"""Transducers as foma, HFST and OpenFst keep them: any number of paths, one symbol an arc."""

import copy
import itertools
import re
from collections.abc import Callable, Collection, Iterable
from dataclasses import replace
from functools import cached_property
from typing import Literal, TypeGuard

import numpy as np

from .. import limits
from ..errors import InputError, UndecidedError, counted
from ..graphs import coreachable, merge_alike, reachable
from ..words import Word
from .arcs import EPSILON, Arc, ArcTable, Label
from .base import Machine, check_states, checked_alphabet
from .flags import eliminated, flag_of
from .lookup import Lookup
from .outputs import Outputs
from .paths import IDENTITY, UNKNOWN, Paths
from .transducer import Transducer

_SPECIAL = frozenset((EPSILON, IDENTITY, UNKNOWN))

Semiring = Literal["tropical", "log", "unknown"]
"""What a network's weights mean. A pair always weighs what its lightest path does, since the paths
of a "log" machine have been added up. Where that failed, it has no weights and is "unknown"."""
WeightedMoves = list[dict[str, list[tuple[str, int, int]]]]


def fresh_symbols(taken: Collection[str], count: int) -> Word:
    """Symbols to stand for "any other"."""
    candidates = itertools.chain("□△○", (f"□{n}" for n in itertools.count(1)))
    return tuple(itertools.islice((s for s in candidates if s not in taken), count))


def is_stand_in(symbol: str) -> bool:
    return re.fullmatch("[△○]|□[0-9]*", symbol) is not None


class Network(Machine):
    """A transducer that need not be deterministic, or a function. It starts in state 0.

    Args:
        states: The number of states.
        arcs: Each is (state, input, output, next state), with "" for epsilon.
        finals: The final states.
        symbols: Further symbols. The wildcards of foma and HFST stand for any symbol that neither
            these nor the arcs name.

    Raises:
        InputError: An arc is malformed, or names a state that does not exist.
    """

    def __init__(
        self, states: int, arcs: Iterable[Arc], finals: Iterable[int], symbols: Iterable[str] = ()
    ) -> None:
        try:
            own = tuple(dict.fromkeys((s, i, o, t) for s, i, o, t in arcs))
            ends = frozenset(finals)
            limits.check("arcs", max(len(own), states), "the number of arcs")
        except (TypeError, ValueError) as error:
            raise InputError(f"an arc is (state, input, output, next state): {error}") from error
        check_states({0, *ends, *(arc[n] for arc in own for n in (0, 3))}, states)
        vars(self).update(states=states, arcs=own, finals=ends)
        self._name(symbols, {arc[1] for arc in own}, {arc[2] for arc in own})

    is_literal = is_cheap_to_compile = True
    _has_flags = False
    _semiring: Semiring = "tropical"

    @cached_property
    def _stored(self) -> ArcTable:
        """The arcs in arrays, with any weights and flags. A network is made from these or from
        its `arcs`, and makes the others when they are first wanted."""
        return ArcTable.of(self.states, self.arcs, self.finals)

    @cached_property
    def _plain(self) -> ArcTable:
        return eliminated(self._stored) if self._has_flags else self._stored

    @cached_property
    def states(self) -> int:
        return self._plain.states

    @cached_property
    def arcs(self) -> tuple[Arc, ...]:
        """Without weights, and with any flag diacritics eliminated."""
        return tuple(dict.fromkeys(self._plain))

    @cached_property
    def finals(self) -> frozenset[int]:
        return frozenset(self._plain.finals.tolist())

    def _name(self, symbols: Iterable[str], read: set[str], written: set[str]) -> None:
        self.has_wildcards = not (read | written).isdisjoint((IDENTITY, UNKNOWN))
        if IDENTITY in read | written:
            table = self._stored
            sides = [table.among(side, [IDENTITY]) for side in (table.reads, table.writes)]
            if (sides[0] != sides[1]).any():
                raise InputError(f"{IDENTITY} must stand on both sides of an arc")
        self.symbols = checked_alphabet({*symbols, *read, *written} - _SPECIAL)
        self._named, self._writes_unknown = frozenset(self.symbols), UNKNOWN in written
        self.output_alphabet = checked_alphabet(written - _SPECIAL)
        self.alphabet = (
            self.symbols if self.has_wildcards else checked_alphabet({*symbols, *read} - _SPECIAL)
        )

    @cached_property
    def moves(self) -> list[dict[str, list[tuple[str, int]]]]:
        """For each state and input, the (output, next state) of the arcs on some full path."""
        after: list[list[int]] = [[] for _ in range(self.states)]
        for source, _, _, target in self.arcs:
            after[source].append(target)
        useful = reachable([0], after.__getitem__) & coreachable(self.finals, after)
        rows: list[dict[str, list[tuple[str, int]]]] = [{} for _ in range(self.states)]
        for source, read, written, target in self.arcs:
            if source in useful and target in useful:
                rows[source].setdefault(read, []).append((written, target))
        return rows

    def drift(self, places: Iterable[tuple[Word, int]]) -> list[tuple[Word, int]]:
        """Follow epsilon inputs from (output, state) pairs.

        Two outputs at one useful state already show that this is no function, so no more
        are kept. That also ends loops that write without reading.
        """
        found: list[tuple[Word, int]] = []
        seen: dict[int, list[Word]] = {}
        queue = list(places)
        for output, state in queue:
            outputs = seen.setdefault(state, [])
            if len(outputs) < 2 and output not in outputs:
                outputs.append(output)
                found.append((output, state))
                for written, target in self.moves[state].get(EPSILON, ()):
                    queue.append(((*output, written) if written else output, target))
        return found

    @cached_property
    def _lookup(self) -> Lookup:
        return Lookup(self.alphabet, closed=not self.has_wildcards)

    def read(self, text: str, separator: str | None = None) -> Word:
        return self._lookup.word(text, separator)

    @cached_property
    def _paths(self) -> Paths:
        return Paths(self._stored, self._has_flags, self._named if self.has_wildcards else None)

    def outputs_of(self, word: Word, most: int) -> Outputs:
        if self._writes_unknown:
            return self.over(word).outputs_of(word, most)
        return self._paths.outputs(word, most)

    def over(self, alphabet: Iterable[str], spare: Word | None = None) -> "Network":
        """Spell the wildcards out for inputs over exactly this alphabet.

        An unknown output may also be any of the `spare` symbols.
        """
        inputs = set(alphabet)
        return with_table(self, self._stored.expanded(self._spelling(inputs, spare)), inputs)

    def _spelling(self, inputs: set[str], spare: Word | None) -> Callable[[str, str], list[Label]]:
        """Gives the labels that one label stands for, for `over`."""
        others = sorted(inputs.difference(self.symbols))
        spare = fresh_symbols({*inputs, *self.symbols}, 2) if spare is None else spare

        def labels(read: str, written: str) -> list[Label]:
            kept = not read or read in inputs or (self._has_flags and flag_of(read) is not None)
            reads = others if read in (IDENTITY, UNKNOWN) else [read] * kept
            if written == UNKNOWN:
                return [
                    (segment, s) for segment in reads for s in (*others, *spare) if s != segment
                ]
            return [(segment, segment if written == IDENTITY else written) for segment in reads]

        return labels

    @property
    def stored_arcs(self) -> "Network":
        return self

    def __repr__(self) -> str:
        table, flags = self._stored, ", with flags" * self._has_flags
        return f"<Network: {counted(table.states, 'state')}, {counted(len(table), 'arc')}{flags}>"


def from_table(table: ArcTable, symbols: Iterable[str] = (), flags: bool = False) -> Network:
    """With `flags`, the inputs that are flag diacritics are obeyed."""
    network, read = Network.__new__(Network), table.used(table.reads)
    obeyed = set(filter(flag_of, read)) if flags else set()
    vars(network).update(_stored=table, _has_flags=bool(obeyed))
    network._name(symbols, read - obeyed, table.used(table.writes))
    return network


def with_table(network: Network, table: ArcTable, symbols: Iterable[str] = ()) -> Network:
    """A network with other arcs, which obeys flags if this one does, and has its semiring."""
    return with_semiring(from_table(table, symbols, network._has_flags), network._semiring)


def semiring_of(network: Network) -> Semiring:
    return network._semiring


def with_semiring(network: Network, semiring: Semiring) -> Network:
    if semiring == network._semiring:
        return network
    twin = copy.copy(network)
    vars(twin)["_semiring"] = semiring
    return twin


def check_weights_known(network: Network) -> None:
    """Raise `UndecidedError` rather than write a machine without its weights."""
    if network._semiring == "unknown":
        raise UndecidedError("the machine's weights are not known, so it cannot be written whole")


def table_of(network: Network, flags: bool = True) -> ArcTable:
    """The arcs, with any weights. Without `flags`, those are eliminated."""
    return network._stored if flags else network._plain


def paths_of(network: Network) -> Paths:
    return network._paths


def writes_unknown(machine: Machine) -> TypeGuard[Network]:
    """Whether an output may hold any symbol that the machine does not name."""
    return machine.has_wildcards and bool(
        machine.stored_arcs and machine.stored_arcs._writes_unknown
    )


def has_flags(network: Network) -> bool:
    return network._has_flags


def has_weights(network: Network) -> bool:
    table = vars(network).get("_stored")
    return table is not None and table.weights is not None


def is_weighted(machine: Machine) -> bool:
    """Whether it has weights, known or not."""
    network = machine.stored_arcs
    return network is not None and (has_weights(network) or network._semiring == "unknown")


def unweighted(network: Network) -> Network:
    if not has_weights(network):
        return with_semiring(network, "tropical")
    table = replace(network._stored, weights=None, final_weights=None)
    return from_table(table, network.alphabet, network._has_flags)


def weighted_moves(network: Network) -> WeightedMoves:
    """For each state and input, the (output, weight, next state) of the arcs on some full path."""
    if not has_weights(network):
        return [
            {read: [(written, 0, target) for written, target in row[read]] for read in row}
            for row in network.moves
        ]
    table, lightest = network._plain, dict[Arc, int]()
    for arc, weight in zip(table, table.arc_weights().tolist(), strict=True):
        lightest[arc] = min(weight, lightest.get(arc, weight))
    return [
        {read: [(out, lightest[state, read, out, t], t) for out, t in row[read]] for read in row}
        for state, row in enumerate(network.moves)
    ]


def final_weights(network: Network) -> dict[int, int]:
    return network._plain.endings() if has_weights(network) else dict.fromkeys(network.finals, 0)


class Arcs:
    """Collects arcs that write whole words, and spreads them over states of their own."""

    def __init__(self) -> None:
        self._arcs: list[Arc] = []
        self._weights: list[int] = []
        self._finals: dict[int, int] = {}
        self._extra = 0  # Added states are counted downwards until the number of others is known.

    def add(self, source: int, read: str, output: Word, target: int, weight: int = 0) -> None:
        reading = output.index(IDENTITY) if IDENTITY in output else 0
        for n, written in enumerate(output or (EPSILON,)):
            self._extra += n + 1 < len(output)
            after = -self._extra if n + 1 < len(output) else target
            self._arcs.append((source, read if n == reading else EPSILON, written, after))
            self._weights.append(0 if n else weight)
            source = after

    def finish(self, state: int, output: Word, weight: int = 0) -> None:
        if output:
            self._extra += 1
            self._finals[end := -self._extra] = 0
            self.add(state, EPSILON, output, end, weight)
        else:
            self._finals[state] = weight

    def _parts(self, states: int) -> tuple[int, list[Arc], dict[int, int]]:
        size = states + self._extra
        arcs = [(s % size, read, written, t % size) for s, read, written, t in self._arcs]
        return size, arcs, {state % size: weight for state, weight in self._finals.items()}

    def table(self, states: int) -> ArcTable:
        size, arcs, finals = self._parts(states)
        last = np.array([finals[state] for state in sorted(finals)], np.int64)
        return ArcTable.of(size, arcs, finals).weighted(np.array(self._weights, np.int64), last)

    def network(self, states: int, symbols: Iterable[str] = ()) -> Network:
        if any(self._weights) or any(self._finals.values()):
            return from_table(self.table(states), symbols)
        return Network(*self._parts(states), symbols)


def naming(network: Network, symbols: Iterable[str]) -> Network:
    """The same machine with arcs of their own for symbols that its wildcards cover."""
    named = {*network.symbols, *symbols}
    spelled = network._spelling(named, (UNKNOWN,))

    def labels(read: str, written: str) -> list[Label]:
        own = [(read, written)] if read in (IDENTITY, UNKNOWN) else []
        if read == written == UNKNOWN:
            own += ((UNKNOWN, symbol) for symbol in sorted(named.difference(network.symbols)))
        return [*spelled(read, written), *own]

    return with_table(network, network._plain.expanded(labels), named)


def shrunk(network: Network) -> Network:
    """The same relation without useless states, and with states that act alike merged."""
    rows = [
        [((read, written, weight), t) for read in row for written, weight, t in row[read]]
        for row in weighted_moves(network)
    ]
    reached = sorted(reachable([0], lambda state: (target for _, target in rows[state])))
    number, endings = {state: n for n, state in enumerate(reached)}, final_weights(network)
    rows = [[(label, number[target]) for label, target in rows[state]] for state in reached]
    blocks = merge_alike([endings.get(state) for state in reached], rows)
    merged = {(blocks[n], *label, blocks[t]) for n, row in enumerate(rows) for label, t in row}
    arcs = Arcs()
    for source, read, written, weight, target in sorted(merged):
        arcs.add(source, read, (written,), target, weight)
    for state in endings.keys() & number.keys():
        arcs.finish(blocks[number[state]], (), endings[state])
    wild = any(s in (IDENTITY, UNKNOWN) for arc in merged for s in arc[1:3])
    symbols = network.alphabet if wild or not network.has_wildcards else ()
    return with_semiring(arcs.network(max(blocks) + 1, symbols), network._semiring)


def unfolded(machine: Transducer | Network) -> Network:
    """A machine as a network that reads from the left."""
    if isinstance(machine, Network):
        return machine
    start, end = 0, machine.states + 1
    backwards = machine.direction == "right"
    arcs: list[Arc] = []
    chains: dict[tuple[str, int], int] = {}

    def add(source: int, read: str, output: Word, target: int) -> None:
        if backwards:
            source, output, target = target, output[::-1], source
        for written in reversed(output[1:]):
            key = (written, target)
            if key not in chains:
                chains[key] = end + 1 + len(chains)
                arcs.append((chains[key], EPSILON, written, target))
            target = chains[key]
        arcs.append((source, read, output[0] if output else EPSILON, target))

    # A state of the transducer serves as the start, or as a final state, wherever it can.
    shift = int(backwards or bool(machine.initial))
    finals = [end]
    if shift:
        add(end if backwards else start, EPSILON, machine.initial, 1)
    for state, row in enumerate(machine.arcs):
        for segment, (output, target) in row.items():
            add(state + shift, segment, output, target + shift)
    for state, output in machine.finals.items():
        if backwards or output:
            add(state + shift, EPSILON, output, start if backwards else end)
        else:
            finals.append(state + shift)
    used = sorted({0, *(arc[0] for arc in arcs), *(arc[3] for arc in arcs)})
    number = {state: n for n, state in enumerate(used)}
    return Network(
        len(used),
        [(number[s], read, written, number[t]) for s, read, written, t in arcs],
        [number[state] for state in finals if state in number],
        machine.alphabet,
    )


def closed(machine: Machine, alphabet: Iterable[str]) -> Machine:
    """A machine with its wildcards, if it has any, spelled out over an alphabet."""
    return machine.over(alphabet) if machine.has_wildcards else machine
