"""The canonical transducer of a subsequential function: onward, and with the fewest states."""

from typing import Any

from ...specs import work
from ...specs.errors import OutsideClassError
from ...specs.machines.base import Machine
from ...specs.machines.graph import Graph, Move
from ...specs.machines.outputs import not_a_function
from ...specs.machines.transducer import Transducer, reduced
from ...specs.words import Direction, Word, check_direction, lcp, oriented, show
from ..compiling.grammars import as_machine, compiled, graph_of, own_direction
from ..proof.domains import open_ended
from ..proof.functions.delays import two_outputs
from .subsets import determinized
from .twins import Drift, drift


def function_of(machine: Machine) -> Machine:
    """The machine over a closed alphabet, after a test that it is a function."""
    machine = open_ended(machine)
    if twice := two_outputs(graph_of(machine)):
        raise not_a_function(twice.word, twice[1:])
    return machine


def _writes_nothing_certain(machine: Transducer, state: int) -> bool:
    """Whether a state's own arcs and ending already show that its tails have no common prefix."""
    if (ending := machine.finals.get(state)) == ():
        return True
    firsts = {output[0] for output, _ in machine.arcs[state].values() if output}
    return len(firsts.union(ending[:1] if ending else ())) > 1


def _onward(machine: Transducer) -> Transducer:
    """Write everything as early as it is certain. The machine has no useless state."""
    before: list[set[Move]] = [set() for _ in machine.arcs]
    certain = dict(machine.finals)
    for state, row in enumerate(machine.arcs):
        if not _writes_nothing_certain(machine, state):
            work.check(2 * len(row))
            for output, target in row.values():
                before[target].add((output, state))
        else:
            certain[state] = ()
    pending = list(certain)
    for target in pending:
        work.check(len(before[target]))
        for output, state in before[target]:
            found = output + certain[target]
            if state not in certain or (found := lcp(certain[state], found)) != certain[state]:
                certain[state] = found
                pending.append(state)
    if not any(certain.values()):
        return machine
    work.check(3 * sum(map(len, machine.arcs)))
    return Transducer(
        [
            {s: ((out + certain[t])[len(certain[state]) :], t) for s, (out, t) in row.items()}
            for state, row in enumerate(machine.arcs)
        ],
        {state: output[len(certain[state]) :] for state, output in machine.finals.items()},
        initial=machine.initial + certain.get(0, ()),
        direction=machine.direction,
        alphabet=machine.alphabet,
    )


def canonical_or_graph(machine: Machine, direction: Direction) -> Transducer | Graph:
    """For a machine that `function_of` has passed: its canonical form if it is deterministic from
    that edge as it stands, and else its trim graph."""
    flat = compiled(machine)
    if isinstance(flat, Transducer) and flat.direction == direction:
        return reduced(_onward(reduced(flat)))
    return graph_of(machine, direction).trimmed()


def canonical_of(graph: Graph, direction: Direction, alphabet: Word) -> Transducer:
    """For a trim graph without a drift."""
    machine = _onward(determinized(graph, direction, alphabet))
    if graph.starts and _states_plainly_differ(machine):
        return machine
    work.check(5 * sum(map(len, machine.arcs)))
    return reduced(machine)


def _states_plainly_differ(machine: Transducer) -> bool:
    """Whether each state writes something else at once, as those do that hold segments back."""
    writings = {
        (machine.finals.get(state), *[output for output, _ in row.values()])
        for state, row in enumerate(machine.arcs)
    }
    return len(writings) == machine.states


def canonical_or_drift(machine: Machine, direction: Direction) -> Transducer | Drift:
    """For a machine that `function_of` has passed: its canonical form, or why it has none."""
    if isinstance(found := canonical_or_graph(machine, direction), Transducer):
        return found
    return drift(found) or canonical_of(found, direction, machine.alphabet)


def explain(found: Drift, machine: Machine, direction: Direction) -> tuple[str, list[Word]]:
    """A drift in words, and the two inputs that show it."""
    words = [oriented(found.prefix + found.loop * 3 + end, direction) for end in found.endings]
    pairs = " but ".join(f"/{show(word)}/ → [{show(machine(word))}]" for word in words)
    loop = show(oriented(found.loop, direction))
    return f"{pairs}; the choice must wait over any number of /{loop}/", words


def canonical(machine: Any, direction: Direction | None = None) -> Transducer:
    """Build the smallest onward transducer for a function. Equal functions get the same arcs.

    Args:
        machine: A machine, or its name or path.
        direction: The edge from which it reads; by default the machine's own, or else "left".

    Returns:
        The `Transducer`.

    Raises:
        OutsideClassError: The function is not subsequential from that edge.
        UndecidedError: The machine is no function.

    Example:
        >>> canonical("german-devoicing", "right").states
        2
    """
    machine = function_of(as_machine(machine))
    direction = direction or own_direction(machine) or "left"
    check_direction(direction)
    found = canonical_or_drift(machine, direction)
    if isinstance(found, Drift):
        raise OutsideClassError(
            f"the function is not subsequential from the {direction}: "
            f"{explain(found, machine, direction)[0]}"
        )
    return found
