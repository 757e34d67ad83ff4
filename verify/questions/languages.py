"""Sets of words that questions are put in terms of, each as an acceptor."""

from contextlib import suppress
from typing import Any

from ...specs import limits, work
from ...specs.errors import LimitError
from ...specs.graphs import Walk, greatest_gains
from ...specs.machines.acceptor import Acceptor
from ...specs.machines.base import Machine
from ...specs.machines.lexicon import on_common_inputs
from ...specs.machines.network import Network, from_table
from ...specs.words import Word, delay
from ..alphabets.restating import one_alphabet
from ..alphabets.setting import Setting
from ..compiling.grammars import inputs_of
from ..proof.domains import as_domain

_MOST_DELAY = 10
_EASY_ARCS = 200_000


def setting_for(machine: Machine, domain: Any, **question: Any) -> tuple[Setting, Acceptor | None]:
    """A question on one machine over a finite alphabet, and the acceptor of its domain."""
    within = None if domain is None else as_domain(domain, [machine])
    machine = machine if within is None else on_common_inputs(machine, within)
    setting = one_alphabet([machine], within, **question)
    return setting, setting.domain and inputs_of(setting.domain)


def inverse(network: Network) -> Network:
    return from_table(network.flagless.inverse())


def _slack(network: Network, sign: int) -> list[int]:
    """For each state, how many more segments can yet be written than read, or with `sign` -1 how
    many fewer."""
    steps = {(s, sign * (bool(o) - bool(i)), t) for s, i, o, t in network.arcs}
    known = [0 if q in network.finals else -network.states for q in range(network.states)]
    return greatest_gains(steps, known, _MOST_DELAY + network.states)


def _unchanged(network: Network, most: int) -> Acceptor:
    walk = Walk[tuple[int, tuple[Word, Word]]]("the words that a rule leaves", (0, ((), ())))
    arcs, gains, losses = [], _slack(network, 1), _slack(network, -1)
    for source, (state, (ahead, behind)) in enumerate(walk):
        for read, moves in network.moves[state].items():
            for written, target in moves:
                lag = delay(
                    ahead + ((read,) if read else ()), behind + ((written,) if written else ())
                )
                owed = len(lag[0]) - len(lag[1])
                if not all(lag) and max(-most, -losses[target]) <= owed <= min(most, gains[target]):
                    arcs.append((source, read, walk.visit((target, lag))))
    ends = [
        n for n, (state, lag) in enumerate(walk.nodes) if state in network.finals and not any(lag)
    ]
    work.spend(5 * len(arcs))
    return Acceptor.of_arcs(arcs, [0], ends)


def unchanged(network: Network) -> Acceptor:
    """The words that one rule leaves as they are. Where its deletions and insertions can make up
    for each other, those are missed that it shifts far and then back."""
    for most in (_MOST_DELAY, 3):
        with suppress(LimitError), limits.at_most(arcs=_EASY_ARCS):
            return _unchanged(network, most)
    return _unchanged(network, 1)
