"""Acceptors as targets. The domain of an acceptor is the very thing to be learned, so a hypothesis
is held against it on all words."""

from collections.abc import Iterator
from typing import Any

from ...specs.machines.base import Machine
from ...specs.machines.network import Network
from ...specs.machines.transducer import Transducer
from ...specs.words import Word
from ..compiling.grammars import network_of
from .domains import open_ended
from .functions.delays import fixed_delays


def is_acceptor(machine: Machine) -> bool:
    """Whether a machine is a set of words by its kind, or is made of arcs that change no word.

    Rules, lexicons and feature grammars describe functions even where they change nothing.
    """
    if not isinstance(machine, Transducer | Network):
        return machine.is_acceptor
    network = network_of(open_ended(machine))

    def moves(state: int) -> Iterator[tuple[Word, Word, int]]:
        if state in network.finals:
            yield (), (), -1
        for read, arcs in network.moves[state].items():
            for written, target in arcs:
                yield (read,) if read else (), (written,) if written else (), target

    return fixed_delays(0, [-1], moves) is not None


def domain_for_judging(target: Machine, narrowed: Machine, domain: Any = None) -> Any:
    """The domain on which a hypothesis is held against a target; `None` stands for all words.

    `domain` is the one that the user gave, if any, and `narrowed` is the target on that domain.
    """
    return domain if is_acceptor(target) else narrowed
