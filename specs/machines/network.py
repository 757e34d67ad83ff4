"""Transducers as foma, HFST and OpenFst keep them: any number of paths, one symbol an arc."""

import copy
import itertools
import re
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from functools import cached_property
from typing import Literal, TypeGuard

from .. import limits
from ..errors import InputError, UndecidedError, counted
from ..graphs import coreachable, reachable
from ..words import Word
from .arcs import EPSILON, Arc, ArcTable, Label, check_packed
from .base import Machine, check_states, checked_alphabet
from .flags import eliminated, flag_of
from .lookup import Lookup
from .outputs import Outputs
from .paths import IDENTITY, UNKNOWN, Paths

_SPECIAL = frozenset((EPSILON, IDENTITY, UNKNOWN))

Semiring = Literal["tropical", "log", "unknown"]
"""What a network's weights mean. A pair always weighs what its lightest path does, since the paths
of a "log" machine have been added up. Where that failed, it has no weights and is "unknown"."""
Relabelling = Mapping[Label, Sequence[Label]]
"""For each label, those that replace it."""


def fresh_symbols(taken: Collection[str], count: int) -> Word:
    """Symbols to stand for "any other"."""
    candidates = itertools.chain("□△○", (f"□{n}" for n in itertools.count(1)))
    return tuple(itertools.islice((s for s in candidates if s not in taken), count))


def is_fresh_symbol(symbol: str) -> bool:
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

    is_literal = is_cheap_to_compile = True
    has_flags: bool = False
    has_weights: bool = False
    semiring: Semiring = "tropical"
    source: tuple[ArcTable, Relabelling] | None = None
    """For a network that is `relabelled`, the other one's arcs and what replaces their labels."""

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
        self.states, self.arcs, self.finals, self.size = states, own, ends, len(own)
        self._set_alphabets({arc[1:3] for arc in own}, symbols, flags=False)

    def _set_alphabets(
        self, labels: Collection[Label], symbols: Iterable[str], flags: bool
    ) -> None:
        if any((read == IDENTITY) != (written == IDENTITY) for read, written in labels):
            raise InputError(f"{IDENTITY} must stand on both sides of an arc")
        read, written = {label[0] for label in labels}, {label[1] for label in labels}
        obeyed = set(filter(flag_of, read)) if flags else set()
        inputs = {*symbols, *(read - obeyed)} - _SPECIAL
        self.has_flags, self.writes_unknown = bool(obeyed), UNKNOWN in written
        self.has_wildcards = not (read | written).isdisjoint((IDENTITY, UNKNOWN))
        self.output_alphabet = checked_alphabet(written - _SPECIAL)
        self.symbols = checked_alphabet(inputs.union(self.output_alphabet))
        self.alphabet = self.symbols if self.has_wildcards else checked_alphabet(inputs)

    @cached_property
    def table(self) -> ArcTable:
        """The arcs in arrays, with any weights and flags. A network is made from these, from its
        `arcs` or from its `source`, and makes the other forms when they are first wanted."""
        if self.source is None:
            return ArcTable.of(self.states, self.arcs, self.finals)
        table, labels = self.source
        return table.expanded(lambda read, written: labels[read, written])

    @cached_property
    def flagless(self) -> ArcTable:
        """The `table` with any flag diacritics eliminated."""
        return eliminated(self.table) if self.has_flags else self.table

    @cached_property
    def size(self) -> int:
        """The number of arcs in the `table`."""
        return len(self.table)

    @cached_property
    def states(self) -> int:
        return self.flagless.states

    @cached_property
    def arcs(self) -> tuple[Arc, ...]:
        """Without weights, and with any flag diacritics eliminated."""
        return tuple(dict.fromkeys(self.flagless))

    @cached_property
    def finals(self) -> frozenset[int]:
        return frozenset(self.flagless.finals.tolist())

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

    @cached_property
    def _lookup(self) -> Lookup:
        return Lookup(self.alphabet, closed=not self.has_wildcards)

    def read(self, text: str, separator: str | None = None) -> Word:
        return self._lookup.word(text, separator)

    @cached_property
    def paths(self) -> Paths:
        named = frozenset(self.symbols) if self.has_wildcards else None
        return Paths(self.table, self.has_flags, named)

    def outputs_of(self, word: Word, most: int) -> Outputs:
        return (self.over(word) if self.writes_unknown else self).paths.outputs(word, most)

    def over(self, alphabet: Iterable[str], spare: Word | None = None) -> "Network":
        """Spell the wildcards out for inputs over exactly this alphabet.

        An unknown output may also be any of the `spare` symbols.
        """
        inputs = set(alphabet)
        return self.relabelled(self.spelling(inputs, spare), inputs)

    def spelling(self, inputs: set[str], spare: Word | None) -> Callable[[str, str], list[Label]]:
        """Return the function that gives the labels for which one label stands in `over`."""
        others = sorted(inputs.difference(self.symbols))
        spare = fresh_symbols({*inputs, *self.symbols}, 2) if spare is None else spare

        def labels(read: str, written: str) -> list[Label]:
            kept = not read or read in inputs or (self.has_flags and flag_of(read) is not None)
            reads = others if read in (IDENTITY, UNKNOWN) else [read] * kept
            if written == UNKNOWN:
                return [(own, s) for own in reads for s in (*others, *spare) if s != own]
            return [(own, own if written == IDENTITY else written) for own in reads]

        return labels

    def relabelled(
        self, labels: Callable[[str, str], list[Label]], symbols: Iterable[str] = ()
    ) -> "Network":
        """Return the network with each arc replaced by one for each of its new labels. These arcs
        are not made until they are wanted, since a comparison can often do without them."""
        counts, network = self.table.label_counts, Network.__new__(Network)
        new = {old: labels(*old) for old in counts}
        network.source, network.size = (self.table, new), sum(counts[k] * len(new[k]) for k in new)
        check_packed(network.size, "the number of arcs with wildcards spelled out")
        network.has_weights, network.semiring = self.has_weights, self.semiring
        network._set_alphabets(set[Label]().union(*new.values()), symbols, self.has_flags)
        return network

    def with_table(self, table: ArcTable, symbols: Iterable[str] = ()) -> "Network":
        """Return a network with other arcs, and with this one's semiring and use of flags."""
        return from_table(table, symbols, self.has_flags).with_semiring(self.semiring)

    def with_semiring(self, semiring: Semiring) -> "Network":
        if semiring == self.semiring:
            return self
        twin = copy.copy(self)
        vars(twin)["semiring"] = semiring
        return twin

    def unweighted(self) -> "Network":
        if not self.has_weights:
            return self.with_semiring("tropical")
        return from_table(self.table.weighted(None, None), self.alphabet, self.has_flags)

    def weighted_moves(self) -> list[dict[str, list[tuple[str, int, int]]]]:
        """As `moves`, with each move as (output, least weight, next state)."""
        table, least = self.flagless, dict[Arc, int]()
        for arc, weight in zip(table, table.arc_weights().tolist(), strict=True):
            least[arc] = min(weight, least.get(arc, weight))
        return [
            {read: [(out, least[state, read, out, t], t) for out, t in row[read]] for read in row}
            for state, row in enumerate(self.moves)
        ]

    def check_weights_known(self) -> None:
        """Raise `UndecidedError` rather than write a machine without its weights."""
        if self.semiring == "unknown":
            raise UndecidedError(
                "the machine's weights are not known, so it cannot be written whole"
            )

    @property
    def stored_arcs(self) -> "Network":
        return self

    def __repr__(self) -> str:
        states, flags = counted(self.table.states, "state"), ", with flags" * self.has_flags
        return f"<Network: {states}, {counted(self.size, 'arc')}{flags}>"


def from_table(table: ArcTable, symbols: Iterable[str] = (), flags: bool = False) -> Network:
    """With `flags`, the inputs that are flag diacritics are obeyed."""
    network = Network.__new__(Network)
    network.table, network.has_weights = table, table.weights is not None
    network._set_alphabets(table.label_counts, symbols, flags)
    return network


def writes_unknown(machine: Machine) -> TypeGuard[Network]:
    """Whether an output may hold any symbol that the machine does not name."""
    network = machine.stored_arcs
    return machine.has_wildcards and network is not None and network.writes_unknown


def has_unknown_weights(machine: Machine) -> bool:
    return (network := machine.stored_arcs) is not None and network.semiring == "unknown"


def is_weighted(machine: Machine) -> bool:
    """Whether it has weights, known or not."""
    network = machine.stored_arcs
    return network is not None and (network.has_weights or network.semiring == "unknown")
