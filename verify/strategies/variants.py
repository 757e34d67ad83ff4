"""Random machines that are equal to a given one, or nearly so."""

from typing import Any

from hypothesis import strategies as st

from ...specs.errors import UndecidedError
from ...specs.graphs import Walk
from ...specs.machines.base import Machine
from ...specs.machines.network import EPSILON, Network
from ...specs.machines.transducer import Transducer
from ...specs.words import Pair, Word
from ..classes.canonical import canonical
from ..compiling.grammars import as_machine, in_turn
from .grammars import words


@st.composite
def _retimed(draw: st.DrawFn, machine: Transducer) -> Transducer:
    """Delay the last segments written, in a machine with a second copy of each state."""
    lag = draw(st.integers(0, 2))

    def split(text: Word) -> Pair:
        cut = max(0, len(text) - lag)
        return text[:cut], text[cut:]

    initial, held = split(machine.initial)
    switches = draw(st.sets(st.sampled_from(machine.alphabet))) if machine.alphabet else set()
    walk = Walk[tuple[int, Word, bool]]("a variant", (0, held, False))
    arcs, finals = [], {}
    for number, (state, held, copy) in enumerate(walk):
        arcs.append(row := {})
        for segment, (output, target) in machine.arcs[state].items():
            written, rest = split(held + output)
            row[segment] = (written, walk.visit((target, rest, copy != (segment in switches))))
        if state in machine.finals:
            finals[number] = held + machine.finals[state]
    return Transducer(
        arcs, finals, initial=initial, direction=machine.direction, alphabet=machine.alphabet
    )


@st.composite
def equal_variants(draw: st.DrawFn, machine: Any) -> Machine:
    """Draw machines with the same outputs, but other states, output timing or paths.

    Args:
        machine: A machine, or its name or path.

    Returns:
        A strategy for a `Transducer` or a `Network`.

    Example:
        >>> assert_equivalent(find(equal_variants("greek-deletion"), bool), "greek-deletion")
    """
    if isinstance(machine := as_machine(machine), Transducer):
        machine = draw(_retimed(machine))
        if not draw(st.booleans()):
            return machine
    network = in_turn(machine)
    arcs, states = list(network.arcs), network.states
    doubled = draw(st.lists(st.sampled_from(arcs), max_size=4)) if arcs else []
    for source, read, written, target in doubled:
        if network.has_wildcards:
            arcs += [(source, read, written, states), (states, EPSILON, EPSILON, target)]
        else:  # A second path along the arc, which writes before it reads.
            arcs += [(source, EPSILON, written, states), (states, read, EPSILON, target)]
        states += 1
    return Network(states, arcs, network.finals, network.alphabet)


@st.composite
def _other_relations(draw: st.DrawFn, network: Network) -> Network:
    arcs, state = list(network.arcs), st.integers(0, network.states - 1)
    label = st.sampled_from([EPSILON, *network.symbols])
    gone = draw(st.none() | st.sampled_from(arcs))
    added = st.tuples(state, st.sampled_from([*network.alphabet, EPSILON]), label, state)
    kept = [arc for arc in arcs if arc != gone]
    kept += draw(st.lists(added, min_size=gone is None, max_size=1))
    return Network(network.states, kept, network.finals, network.alphabet)


@st.composite
def mutants(draw: st.DrawFn, machine: Any) -> Transducer | Network:
    """Draw machines that differ from one by a small edit, which may be without effect.

    A subsequential machine has one output, arc or final output changed or removed. A relation has
    one arc added, removed or changed.

    Args:
        machine: A machine, or its name or path.

    Returns:
        A strategy for a `Transducer` or a `Network`.

    Example:
        >>> mutant = find(mutants("greek-deletion"), bool)
    """
    machine = as_machine(machine)
    try:
        base = machine if isinstance(machine, Transducer) else canonical(machine)
    except UndecidedError as error:
        if not error.outputs:
            raise
        return draw(_other_relations(in_turn(machine)))
    arcs, finals = [dict(row) for row in base.arcs], dict(base.finals)
    state = draw(st.integers(0, base.states - 1))
    outputs = words(sorted({*base.alphabet, *base.output_alphabet}) or "a", max_size=2)
    segment = draw(st.sampled_from([None, *arcs[state]]))
    if segment is None:
        old_final = finals.pop(state, None)
        if (final := draw((outputs | st.none()).filter(lambda new: new != old_final))) is not None:
            finals[state] = final
    else:
        output, target = old = arcs[state].pop(segment)
        targets = st.integers(0, base.states - 1)
        moves = st.tuples(outputs, st.just(target)) | st.tuples(st.just(output), targets)
        if move := draw((moves | st.none()).filter(lambda move: move != old)):
            arcs[state][segment] = move
    return Transducer(
        arcs, finals, initial=base.initial, direction=base.direction, alphabet=base.alphabet
    )
