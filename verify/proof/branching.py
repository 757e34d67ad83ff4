"""What can be seen of a machine at a glance: its weights, and words with several outputs."""

import random

from ...specs.machines.base import Machine
from ...specs.machines.lexicon import LexiconGrammar
from ...specs.machines.network import Network, has_weights, paths_of, semiring_of, table_of
from ...specs.machines.respelled import Respelled
from ...specs.rules.derivations import rules_of
from ...specs.rules.grammar import is_optional

_SMALL_ARCS = 500
_WORDS, _STEPS = 40, 60


def _innermost(machine: Machine) -> Machine:
    if isinstance(machine, LexiconGrammar):
        return _innermost(machine.phonology)
    return _innermost(machine.machine) if isinstance(machine, Respelled) else machine


def stored_network(machine: Machine) -> Network | None:
    """The arcs of a machine that is given by them, and so may be any relation."""
    return inner if isinstance(inner := _innermost(machine), Network) else None


def has_rules(machine: Machine) -> bool:
    return rules_of(_innermost(machine)) is not None


def size_of(network: Network) -> int:
    return len(vars(network).get("arcs") or table_of(network))


def has_unknown_weights(machine: Machine) -> bool:
    return (network := stored_network(machine)) is not None and semiring_of(network) == "unknown"


def is_weighted(machine: Machine) -> bool:
    return has_weights(_innermost(machine)) or has_unknown_weights(machine)


def branches(machine: Machine) -> bool:
    """True for optional rules, and if the input of a random path has two outputs. A small
    network is not tried, since the exact test is quick."""
    if (network := stored_network(machine)) is None or size_of(network) < _SMALL_ARCS:
        return is_optional(rules_of(_innermost(machine)))
    paths, rng = paths_of(network), random.Random(0)
    for _ in range(_WORDS):
        node, word, words = 0, (), []
        for _ in range(_STEPS):
            words += [word] * (paths.ending(node) is not None)
            if not (row := paths.row(node)) or len(words) > 6:
                break
            read = rng.choice(list(row))
            node, word = rng.choice(row[read])[2], (*word, read) if read else word
        if words and len(paths.outputs(words[-1], 2)) > 1:
            return True
    return False
