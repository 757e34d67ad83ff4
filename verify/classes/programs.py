"""Any subsequential grammar as a logic program."""

from contextlib import suppress
from typing import Any

from ...specs import limits
from ...specs.errors import InputError, LimitError, OutsideClassError, UndecidedError, note, quiet
from ...specs.logic.program import LogicProgram
from ...specs.logic.restating import program_of
from ...specs.machines.base import Machine
from ...specs.machines.network import is_weighted
from ...specs.machines.transducer import Transducer
from ...specs.words import Direction, check_direction, show
from ..compiling.grammars import as_machine
from ..proof.equivalence import equivalent
from .canonical import canonical_or_drift, explain, function_of
from .twins import Drift

_QUICK_ARCS = 100_000


def _size(form: Transducer) -> tuple[int, int]:
    """Of two with as many states, the one that holds back fewer segments is easier to read."""
    return form.states, sum(len(output) != 1 for row in form.arcs for output, _ in row.values())


def _least_form(function: Machine, edges: list[Direction]) -> Transducer:
    """A machine can be huge from one edge and small from the other, so both get a quick try."""
    found: dict[Direction, Transducer | Drift] = {}
    for edge in edges:
        with suppress(LimitError), limits.at_most(arcs=_QUICK_ARCS):
            found[edge] = canonical_or_drift(function, edge)
    for edge in edges:
        if edge not in found and all(isinstance(form, Drift) for form in found.values()):
            found[edge] = canonical_or_drift(function, edge)
    if forms := [form for form in found.values() if not isinstance(form, Drift)]:
        return min(forms, key=_size)
    drift = found[edges[0]]
    assert isinstance(drift, Drift)
    raise OutsideClassError(
        f"the function is not subsequential from the {' or from the '.join(edges)}: "
        f"{explain(drift, function, edges[0])[0]}"
    )


def as_program(machine: Any, direction: Direction | None = None) -> LogicProgram:
    """State a subsequential function as a logic program, and prove the two equal.

    The program has a predicate for each state of the least transducer, or else for each feature
    that the states stand for, if those are fewer.

    Args:
        machine: A machine, or its name or path.
        direction: The edge from which the predicates remember; by default, the one that takes
            fewer states.

    Returns:
        The `LogicProgram`, which prints as its text.

    Raises:
        InputError: The machine has wildcards or weights, which a program cannot have.
        OutsideClassError: The function is not subsequential from that edge, or from either.
        UndecidedError: The machine is no function.

    Example:
        >>> print(as_program("german-devoicing"))
        q0(x) = end(x)
        q1(x) = not end(x)
        D_o(x) = D(x) and q1(s(x))
        N_o(x) = N(x)
        T_o(x) = D(x) and q0(s(x)) or T(x)
    """
    given = as_machine(machine)
    if given.has_wildcards or not given.alphabet:
        raise InputError("a program needs a list of segments; give the machine an --inventory")
    if is_weighted(given):
        raise InputError("a program has no weights; --ignore-weights drops them")
    if given.is_open:
        note(
            f"the program reads only the {len(given.alphabet):,} segments of the chart and the file"
        )
    check_direction(direction or "left")
    least = _least_form(function_of(given), [direction] if direction else ["left", "right"])
    with quiet():
        chart = None if given.reads_morphemes else given.distinctions().own_chart or given.chart
        program = program_of(least, chart)
        if (difference := equivalent(program, least).counterexample) is not None:
            raise UndecidedError(
                f"a program cannot spell this machine's symbols; see /{show(difference.input)}/"
            )
    return program
