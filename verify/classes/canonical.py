"""The canonical transducer of a subsequential function: onward, and with the fewest states."""

import functools
from typing import Any

from ...specs.errors import OutsideClassError
from ...specs.graphs import Walk
from ...specs.machines.base import Machine
from ...specs.machines.outputs import not_a_function
from ...specs.machines.transducer import Transducer, reduced
from ...specs.words import Direction, Word, check_direction, lcp, oriented, show
from ..openfst.compiling import as_machine, compiled
from ..proof.delays import two_outputs
from ..proof.domains import open_ended
from ..proof.graph import Graph, Move, graph_of, own_direction
from .twins import Drift, drift


def function_of(machine: Machine) -> Machine:
    """The machine over a closed alphabet, after a test that it is a function."""
    machine = open_ended(machine)
    if twice := two_outputs(graph_of(machine)):
        raise not_a_function(twice.word, twice[1:])
    return machine


def _determinized(graph: Graph, direction: Direction, alphabet: Word) -> Transducer:
    """The subset construction in which each state keeps the output that it still owes."""

    def settle(moves: list[Move]) -> tuple[Word, frozenset[Move]]:
        shared = functools.reduce(lcp, (output for output, _ in moves)) if moves else ()
        return shared, frozenset((output[len(shared) :], state) for output, state in moves)

    initial, start = settle(list(graph.starts))
    walk = Walk("the deterministic machine", start)
    arcs, finals = [], {}
    for number, places in enumerate(walk):
        after: dict[str, list[Move]] = {}
        for owed, state in places:
            for output in graph.finals.get(state, ()):
                finals[number] = owed + output
            for segment, moves in graph.arcs[state].items():
                after.setdefault(segment, []).extend((owed + out, t) for out, t in moves)
        steps = {segment: settle(after[segment]) for segment in sorted(after)}
        arcs.append(
            {s: (out, walk.visit(node, s, 5 + len(node))) for s, (out, node) in steps.items()}
        )
    return Transducer(arcs, finals, initial=initial, direction=direction, alphabet=alphabet)


def _onward(machine: Transducer) -> Transducer:
    """Write everything as early as it is certain. The machine has no useless state."""
    before: list[set[Move]] = [set() for _ in machine.arcs]
    for state, row in enumerate(machine.arcs):
        for output, target in row.values():
            before[target].add((output, state))
    certain = dict(machine.finals)
    pending = list(certain)
    for target in pending:
        for output, state in before[target]:
            found = output + certain[target]
            if state not in certain or (found := lcp(certain[state], found)) != certain[state]:
                certain[state] = found
                pending.append(state)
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


def canonical_or_drift(machine: Machine, direction: Direction) -> Transducer | Drift:
    """For a machine that `function_of` has passed: its canonical form, or why it has none."""
    flat = compiled(machine)
    if isinstance(flat, Transducer):
        machine = reduced(_onward(reduced(flat)))
        if machine.direction == direction:
            return machine
    graph = graph_of(machine, direction).trimmed()
    return drift(graph) or reduced(_onward(_determinized(graph, direction, machine.alphabet)))


def explain(found: Drift, machine: Machine, direction: Direction) -> tuple[str, list[Word]]:
    """A drift in words, and the two inputs that show it."""
    words = [oriented(found.prefix + found.loop * 3 + end, direction) for end in found.endings]
    pairs = " but ".join(f"/{show(word)}/ → [{show(machine(word))}]" for word in words)
    loop = show(oriented(found.loop, direction))
    return f"{pairs}; the choice must wait over any number of /{loop}/", words


def canonical(machine: Any, direction: Direction | None = None) -> Transducer:
    """The least onward transducer for a function, by default from the machine's own edge.

    Equal functions get the same arcs. Raises `OutsideClassError` if it is not subsequential.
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
