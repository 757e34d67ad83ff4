"""A quick test for words with several outputs."""

import random

from ...specs.machines.base import Machine
from ..compiling.grammars import graph_of
from .functions.delays import two_outputs

_SMALL_ARCS = 500
_WORDS, _STEPS = 40, 60


def branches(machine: Machine) -> bool:
    """Whether a word may have several outputs. For a network, that is tried on the inputs of random
    paths; a small one is not tried, since the exact test is quick."""
    if machine.may_be_function:
        return two_outputs(graph_of(machine)) is not None
    if (network := machine.stored_arcs) is None or network.size < _SMALL_ARCS:
        return network is None and not machine.is_function
    paths, rng = network.paths, random.Random(0)
    for _ in range(_WORDS):
        node, word, words = 0, (), []
        for _ in range(_STEPS):
            if paths.ending(node) is not None:
                words.append(word)
            if not (row := paths.row(node)) or len(words) > 6:
                break
            read = rng.choice(list(row))
            node, word = rng.choice(row[read])[2], (*word, read) if read else word
        if words and len(paths.outputs(words[-1], 2)) > 1:
            return True
    return False
