"""Any grammar as arcs and states: compiled, composed, and passed to and from pynini."""

import functools
import os
from collections.abc import Callable, Collection
from typing import Any
from weakref import WeakKeyDictionary

from ...specs.errors import InputError
from ...specs.files.binary import write_binary
from ...specs.files.labels import read_binary
from ...specs.files.loading import load_beside
from ...specs.machines.base import Machine
from ...specs.machines.features import FeatureGrammar
from ...specs.machines.lexicon import LexiconGrammar
from ...specs.machines.network import Network, unfolded
from ...specs.machines.transducer import Transducer
from ...specs.rules.grammar import RuleGrammar
from .bridge import pynini
from .features import compile_features
from .networks import compose_networks
from .rules import compile_rules

_compiled: WeakKeyDictionary[Machine, Transducer | Network] = WeakKeyDictionary()


def as_machine(given: Any, beside: Collection[str] = ()) -> Machine:
    """Accept a machine, a `pynini.Fst`, or a name or path to load."""
    if isinstance(given, Machine):
        return given
    if isinstance(given, str | os.PathLike):
        return load_beside(given, beside)
    return _read_fst(given, None, beside=beside)


def as_machines(
    left: Any, right: Any, opener: Callable[[Any, Collection[str]], Machine] = as_machine
) -> tuple[Machine, Machine]:
    """Two machines. One from OpenFst comes second, since it may need the other's segments."""
    named = isinstance(left, str | os.PathLike)
    step = (
        -1
        if (os.fspath(left).lower().endswith(".fst") if named else not isinstance(left, Machine))
        else 1
    )
    first, second = (left, right)[::step]
    first = opener(first, ())
    one, other = (first, opener(second, {*first.alphabet, *first.output_alphabet}))[::step]
    return one, other


def compiled(machine: Machine) -> Transducer | Network:
    """The grammar as a single finite-state machine."""
    if isinstance(machine, Transducer | Network):
        return machine
    if machine not in _compiled:
        if isinstance(machine, RuleGrammar):
            _compiled[machine] = compile_rules(machine)
        elif isinstance(machine, FeatureGrammar):
            _compiled[machine] = compile_features(machine)
        elif isinstance(machine, LexiconGrammar):
            lexicon = Transducer([{m: (form, 0) for m, form in machine.lexicon.items()}], {0: ()})
            parts = [machine.domain] if machine.domain else []
            _compiled[machine] = compose(*parts, lexicon, machine.phonology)
        else:
            raise InputError(f"cannot compile {machine!r}: it is not one of phonocert's machines")
    return _compiled[machine]


def _network(machine: Any) -> Network:
    flat = compiled(as_machine(machine))
    return unfolded(flat) if isinstance(flat, Transducer) else flat


def compose(first: Any, *others: Any) -> Network:
    """The machine that applies `first`, and then each of the others to the result."""
    return functools.reduce(compose_networks, map(_network, others), _network(first))


def to_pynini(machine: Machine) -> Any:
    """A `pynini.Fst` with a symbol table, in which each segment is one symbol."""
    return pynini().Fst.read_from_string(write_binary(_network(machine)))


def from_pynini(fst: Any, *, inventory: Collection[str] = (), symbols: Any = None) -> Network:
    """Read a `pynini.Fst` by its symbol tables, by `symbols`, or else as bytes or characters.

    Without a table, give an `inventory` if a segment has several characters or if the
    grammar ranges over all bytes.
    """
    return _read_fst(fst, symbols, inventory=inventory)


def _read_fst(fst: Any, symbols: Any, **segments: Collection[str]) -> Network:
    if not hasattr(fst, "write_to_string"):
        raise InputError(f"expected a phonocert machine or a pynini.Fst, not {type(fst).__name__}")
    table = None if symbols is None else dict(iter(symbols))
    generated = {number: name for number, name in pynini().generated_symbols() if number}
    return read_binary(fst.write_to_string(), (table, table), generated=generated, **segments)
