"""Acceptors as targets. The domain of an acceptor is the very thing to be learned, so a hypothesis
is held against it on all words."""

from typing import Any

from ...specs.machines.base import Machine
from ...specs.machines.network import Network
from ...specs.machines.transducer import Transducer
from ...specs.words import Pair, delay
from ..compiling.grammars import network_of
from .domains import open_ended


def is_acceptor(machine: Machine) -> bool:
    """Whether a machine is made of arcs, and every output equals its input.

    Rules, lexicons and feature grammars describe functions even where they change nothing.
    """
    if not isinstance(machine, Transducer | Network):
        return False
    network = network_of(open_ended(machine))
    # All paths to a state must leave the output equally far behind the input, or ahead of it.
    delays: dict[int, Pair] = {0: ((), ())}
    pending = [0]
    for state in pending:
        unwritten, unread = delays[state]
        if state in network.finals and (unwritten or unread):
            return False
        for read, moves in network.moves[state].items():
            for written, target in moves:
                after = delay(
                    (*unwritten, read) if read else unwritten,
                    (*unread, written) if written else unread,
                )
                if target not in delays:
                    pending.append(target)
                if all(after) or delays.setdefault(target, after) != after:
                    return False
    return True


def domain_for_judging(target: Machine, narrowed: Machine, domain: Any = None) -> Any:
    """The domain on which a hypothesis is held against a target; `None` stands for all words.

    `domain` is the one that the user gave, if any, and `narrowed` is the target on that domain.
    """
    return domain if is_acceptor(target) else narrowed
