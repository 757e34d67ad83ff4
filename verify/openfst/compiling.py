"""Any grammar as arcs and states: compiled, composed, and passed to and from pynini."""

import functools
import math
import os
from collections.abc import Collection
from dataclasses import replace
from typing import Any
from weakref import WeakKeyDictionary

from ...specs import limits
from ...specs.errors import InputError, LimitError, listing, note
from ...specs.files.archives import from_openfst
from ...specs.files.binary import decode_whole, write_binary
from ...specs.files.loading import read_machine
from ...specs.files.reading import NeedsInventoryError, Reading
from ...specs.machines.base import Machine
from ...specs.machines.features import FeatureGrammar
from ...specs.machines.lexicon import LexiconGrammar
from ...specs.machines.network import Network, unfolded
from ...specs.machines.respelled import Respelled
from ...specs.machines.text import TextNetwork
from ...specs.machines.transducer import Transducer
from ...specs.rules.grammar import RuleGrammar
from ...specs.sounds.segments import nfc
from .. import work
from .bridge import pynini
from .features import compile_features
from .networks import compose_networks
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
    opened: list[Machine | NeedsInventoryError] = []
    for machine, reading in given:
        try:
            opened.append(as_machine(machine, reading))
        except NeedsInventoryError as error:
            opened.append(error)

    def settled(side: int) -> Machine:
        machine, other = opened[side], opened[1 - side]
        if isinstance(machine, Machine):
            return machine
        if not isinstance(other, Machine) or other.has_wildcards:
            raise machine
        note(f"read a machine over all bytes on the other's segments: {listing(other.alphabet)}")
        return as_machine(
            given[side][0], replace(given[side][1], inventory=frozenset(other.alphabet))
        )

    return settled(0), settled(1)


def on_segments_of(machine: Machine, other: Machine) -> Machine:
    """A machine over text on the segments of another, such as tʰ. Any other stays as it is."""
    if not isinstance(machine, TextNetwork):
        return machine
    if isinstance(other, TextNetwork):
        return machine.on_segments(other.inventory) if other.inventory else machine
    return machine.on_segments({*other.alphabet, *other.output_alphabet})


def compiled(machine: Any) -> Transducer | Network:
    """The grammar as a single finite-state machine."""
    if isinstance(machine := as_machine(machine), Transducer | Network):
        return machine
    if machine not in _compiled:
        with work.uncounted():
            _compiled[machine] = _compile(machine)
    return _compiled[machine]


def _compile(machine: Machine) -> Transducer | Network:
    if isinstance(machine, RuleGrammar):
        return compile_steps(machine.steps, machine.alphabet)
    if isinstance(machine, FeatureGrammar):
        return compile_features(machine)
    if isinstance(machine, LexiconGrammar):
        lexicon = Transducer([{m: (form, 0) for m, form in machine.lexicon.items()}], {0: ()})
        parts = [machine.domain] if machine.domain else []
        return compose(*parts, lexicon, machine.phonology)
    if isinstance(machine, Respelled):
        return machine.relabelled(network_of(machine.machine))
    raise InputError(f"cannot compile {machine!r}: it is not one of phonocert's machines")


def compiles_within(grammar: RuleGrammar, arcs: int) -> bool:
    """Whether compiling takes no more arcs than this. A machine that an earlier question compiled
    under a higher limit does not count, or that question would change the answer to this one."""
    arcs = min(arcs, limits.in_force()["arcs"])
    if arcs < _enough_arcs.get(grammar, math.inf):
        try:
            with limits.at_most(arcs=arcs), work.uncounted():
                _compiled.setdefault(grammar, _compile(grammar))
        except LimitError:
            return False
        _enough_arcs[grammar] = arcs
    return True


def network_of(machine: Any) -> Network:
    flat = compiled(as_machine(machine))
    return unfolded(flat) if isinstance(flat, Transducer) else flat


def compose(first: Any, *others: Any) -> Network:
    """The machine that applies `first`, and then each of the others to the result."""
    parts = [as_machine(part) for part in (first, *others)]
    plain = [part for part in parts if not isinstance(part, TextNetwork)]
    segments = {s for part in plain for s in (*part.alphabet, *part.output_alphabet)}
    networks = (
        p.on_segments(segments) if isinstance(p, TextNetwork) else network_of(p) for p in parts
    )
    whole = functools.reduce(compose_networks, networks)
    return whole if plain or any(getattr(p, "inventory", ()) for p in parts) else TextNetwork(whole)


def to_pynini(machine: Any) -> Any:
    """A `pynini.Fst` with a symbol table, in which each segment is one symbol."""
    return pynini().Fst.read_from_string(write_binary(network_of(machine)))


def from_pynini(
    fst: Any,
    *,
    inventory: Collection[str] = (),
    symbols: Any = None,
    tokens: str | None = None,
    wildcard: str | None = None,
) -> Network:
    """Read a `pynini.Fst` by its symbol tables, by `symbols`, or else as text.

    The other options are those of `specs.load`.
    """
    segments = frozenset(map(nfc, inventory))
    return _read_fst(fst, symbols, Reading(tokens=tokens, wildcard=wildcard, inventory=segments))


def _read_fst(fst: Any, symbols: Any, reading: Reading) -> Network:
    if not hasattr(fst, "write_to_string"):
        raise InputError(f"expected a phonocert machine or a pynini.Fst, not {type(fst).__name__}")
    table = None if symbols is None else dict(iter(symbols))
    reading = replace(reading, generated=dict(iter(pynini().generated_symbols())))
    return from_openfst(
        "the pynini.Fst", decode_whole(fst.write_to_string()), (table, table), reading
    )
