"""A ranking that has no machine for all words may have one for those of a domain."""

import functools
from contextlib import suppress

from ...specs import work
from ...specs.constraints.rankings import RankingGrammar
from ...specs.errors import NoMachineError
from ...specs.machines.base import Machine
from ...specs.machines.respelled import Respelled
from ..compiling.grammars import compiled, inputs_of, network_of
from ..compiling.rankings import compile_ranking


@functools.singledispatch
def confined(machine: Machine, domain: Machine) -> Machine:
    """A machine with the same outputs on the domain's inputs. It is the machine itself, unless that
    is a ranking that compiles only there."""
    return machine


@confined.register
def _(machine: RankingGrammar, domain: Machine) -> Machine:
    try:
        compiled(machine)
    except NoMachineError:
        with suppress(NoMachineError), work.uncounted():
            return compile_ranking(machine, inputs_of(domain))
    return machine


@confined.register
def _(machine: Respelled, domain: Machine) -> Machine:
    if not machine.machine.has_tableaux:
        return machine
    inner = confined(machine.machine, machine.as_read(inputs_of(domain)))
    return machine if inner is machine.machine else machine.relabelled(network_of(inner))
