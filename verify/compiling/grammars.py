"""Any grammar as arcs and states: compiled, composed, and passed to and from pynini."""

import functools
import math
import os
from collections.abc import Collection
from dataclasses import replace
from typing import Any
from weakref import WeakKeyDictionary

from ...specs import limits, work
from ...specs.constraints.bans import BanGrammar
from ...specs.constraints.rankings import RankingGrammar
from ...specs.errors import InputError, LimitError, UndecidedError, listing, note
from ...specs.files.archives import from_openfst
from ...specs.files.binary import decode_whole, write_binary
from ...specs.files.loading import read_machine
from ...specs.files.reading import NeedsInventoryError, Reading
from ...specs.logic.program import LogicProgram
from ...specs.machines.acceptor import Acceptor
from ...specs.machines.base import Machine
from ...specs.machines.features import FeatureGrammar
from ...specs.machines.graph import Graph, unfolded
from ...specs.machines.lexicon import LexiconGrammar
from ...specs.machines.network import Network
from ...specs.machines.respelled import Respelled
from ...specs.machines.text import TextNetwork
from ...specs.machines.transducer import Transducer
from ...specs.rules.grammar import RuleGrammar
from ...specs.sounds.segments import nfc
from ...specs.words import Direction
from ..openfst.bridge import pynini
from ..openfst.networks import compose_networks
from .features import compile_features
from .rankings import compile_ranking
from .rules import compile_steps

_PLAIN = Reading()
_compiled: WeakKeyDictionary[Machine, Transducer | Network] = WeakKeyDictionary()
_enough_arcs: WeakKeyDictionary[RuleGrammar, int] = WeakKeyDictionary()


def as_machine(given: Any, reading: Reading = _PLAIN) -> Machine:
    """Accept a machine, a `pynini.Fst`, or a name or path to load."""
    if isinstance(given, Machine):
        return given
    if isinstance(given, str | os.PathLike):
        return read_machine(given, reading)
    return _read_fst(given, None, reading)


def as_machines(left: Any, right: Any, *readings: Reading) -> tuple[Machine, Machine]:
    """Two machines, each read on its own. One that cannot be read without an inventory gets the
    other's, whichever stands first."""
    given = list(zip((left, right), readings or (_PLAIN, _PLAIN), strict=True))
    opened, errors = dict[int, Machine](), dict[int, NeedsInventoryError]()
    for side, (machine, reading) in enumerate(given):
        try:
            opened[side] = as_machine(machine, reading)
        except NeedsInventoryError as error:
            errors[side] = error
    for side, error in errors.items():
        if (other := opened.get(1 - side)) is None or other.has_wildcards:
            raise error
        note(f"read a machine over all bytes on the other's segments: {listing(other.alphabet)}")
        machine, reading = given[side]
        opened[side] = as_machine(machine, replace(reading, inventory=frozenset(other.alphabet)))
    return opened[0], opened[1]


def on_segments_of(machine: Machine, other: Machine) -> Machine:
    """A machine over text on the segments of another, such as tʰ. Any other stays as it is."""
    if machine.reads_letters and isinstance(other, TextNetwork):
        return machine.on_segments(other.inventory) if other.inventory else machine
    return machine.on_segments({*other.alphabet, *other.output_alphabet})


@functools.singledispatch
def compile_grammar(grammar: Machine) -> Transducer | Network:
    """Make the machine for one kind of grammar. Each kind registers its own function."""
    raise UndecidedError(f"{grammar!r} is of a kind that has no finite-state machine")


@compile_grammar.register
def _(grammar: Transducer | Network) -> Transducer | Network:
    return grammar


@compile_grammar.register
def _(grammar: RuleGrammar) -> Network:
    return compile_steps(grammar.steps, grammar.alphabet)


@compile_grammar.register
def _(grammar: BanGrammar) -> Transducer:
    return grammar.acceptor()


@compile_grammar.register
def _(grammar: LexiconGrammar) -> Network:
    return in_turn(*filter(None, [grammar.domain]), spelling_out(grammar), grammar.phonology)


@compile_grammar.register
def _(grammar: Respelled) -> Network:
    return grammar.relabelled(network_of(grammar.machine))


compile_grammar.register(FeatureGrammar, compile_features)
compile_grammar.register(LogicProgram, LogicProgram.machine)
compile_grammar.register(RankingGrammar, compile_ranking)


def spelling_out(grammar: Machine) -> Transducer:
    """The machine from a grammar's morphemes to their underlying forms."""
    return Transducer([{m: (grammar.underlying((m,)), 0) for m in grammar.alphabet}], {0: ()})


def compiled(machine: Any) -> Transducer | Network:
    """Compile a grammar into a single finite-state machine.

    Args:
        machine: A machine, or its name or path.

    Returns:
        A `Transducer` or a `Network` with the same outputs.

    Raises:
        LimitError: The machine would be too large.
        UndecidedError: This kind of grammar has no finite-state machine.

    Example:
        >>> compiled("polish-raising")("dɔd")
        ('d', 'u', 't')
    """
    if (machine := as_machine(machine)) in _compiled:
        return _compiled[machine]
    with work.uncounted():
        found = compile_grammar(machine)
    if found is not machine:
        _compiled[machine] = found
    return found


def inputs_of(machine: Machine, direction: Direction = "left") -> Acceptor:
    """The words for which a machine without wildcards has an output."""
    if machine.is_total:
        return Acceptor.everything(machine.alphabet, direction)
    words = machine.domain
    if words and machine.phonology.is_total and set(words.alphabet) <= set(machine.alphabet):
        machine = words  # The phonology accepts every form, so nothing need be compiled.
    return Acceptor.of_inputs(compiled(machine), direction)


def compiles_within(grammar: RuleGrammar, arcs: int) -> bool:
    """Whether compiling takes no more arcs than this. A machine that an earlier question compiled
    under a higher limit does not count, or that question would change the answer to this one."""
    arcs = min(arcs, limits.in_force()["arcs"])
    if arcs < _enough_arcs.get(grammar, math.inf):
        try:
            with limits.at_most(arcs=arcs), work.uncounted():
                _compiled.setdefault(grammar, compile_grammar(grammar))
        except LimitError:
            return False
        _enough_arcs[grammar] = arcs
    return True


def network_of(machine: Any) -> Network:
    return unfolded(compiled(machine))


def graph_of(machine: Machine, direction: Direction = "left") -> Graph:
    """A machine without wildcards, on words in the order in which `direction` reads them."""
    graph = Graph.of(compiled(machine), direction)
    return graph._replace(functional=graph.functional or machine.is_function)


def own_direction(machine: Machine) -> Direction | None:
    """The edge from which a machine is deterministic, if it is built that way."""
    flat = compiled(machine)
    return flat.direction if isinstance(flat, Transducer) else None


def compose(first: Any, *others: Any) -> Network:
    """Build the machine that applies several machines in turn.

    A grammar with an open inventory is compiled for the segments that it and its chart list, and
    for those that the machines before it write.

    Args:
        first: A machine, or its name or path.
        others: The machines that follow, each of which reads the output of the one before.

    Returns:
        The `Network`.

    Raises:
        LimitError: The machine would be too large.

    Example:
        >>> compose(RuleGrammar(["a", "b"], ["a -> b"]), RuleGrammar(["b", "c"], ["b -> c"]))("ab")
        ('c', 'c')
    """
    parts, written = list[Machine](), set[str]()
    for part in map(as_machine, (first, *others)):
        if part.is_open:
            part = part.widened(written.union(part.chart.segments if part.chart else ()))
        parts.append(part)
        written.update(part.output_alphabet)
    return in_turn(*parts)


def in_turn(*parts: Machine) -> Network:
    """Compose machines, each over the alphabet that it has."""
    plain = [part for part in parts if not part.reads_letters]
    segments = {s for part in plain for s in (*part.alphabet, *part.output_alphabet)}
    networks = (network_of(part.on_segments(segments)) for part in parts)
    whole = functools.reduce(compose_networks, networks)
    return whole if plain or any(getattr(p, "inventory", ()) for p in parts) else TextNetwork(whole)


def to_pynini(machine: Any) -> Any:
    """Convert a machine for use in pynini.

    Args:
        machine: A machine, or its name or path.

    Returns:
        A `pynini.Fst` with a symbol table, in which each segment is one symbol.

    Raises:
        MissingDependencyError: pynini is not installed.

    Example:
        >>> to_pynini("polish-raising").input_symbols().member("ɔ")
        True
    """
    return pynini().Fst.read_from_string(write_binary(network_of(machine)))


def from_pynini(
    fst: Any,
    *,
    inventory: Collection[str] = (),
    symbols: Any = None,
    tokens: str | None = None,
    wildcard: str | None = None,
) -> Network:
    """Convert a `pynini.Fst`, reading it by its symbol tables, by `symbols`, or else as text.

    Args:
        fst: The `pynini.Fst`.
        inventory: The segments, for a machine that leaves them open.
        symbols: A symbol table, for a machine that has none.
        tokens: Whether labels without a symbol table are "bytes" or "utf8" characters.
        wildcard: The symbol that stands for any other.

    Returns:
        The `Network`.

    Raises:
        InputError: Its labels cannot be read with these options.

    Example:
        >>> from_pynini(to_pynini("polish-raising"))("dɔd")
        ('d', 'u', 't')
    """
    segments = frozenset(map(nfc, inventory))
    return _read_fst(fst, symbols, Reading(tokens=tokens, wildcard=wildcard, inventory=segments))


def _read_fst(fst: Any, symbols: Any, reading: Reading) -> Network:
    if not hasattr(fst, "write_to_string"):
        hint = "; `conforms` tests a callable, and `from_queries` extracts its machine"
        raise InputError(
            f"expected a phonocert machine or a pynini.Fst, not {type(fst).__name__}"
            + (hint if callable(fst) else "")
        )
    table = None if symbols is None else dict(iter(symbols))
    reading = replace(reading, generated=dict(iter(pynini().generated_symbols())))
    return from_openfst(
        "the pynini.Fst", decode_whole(fst.write_to_string()), (table, table), reading
    )
