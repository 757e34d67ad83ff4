"""Sets of words that questions are put in terms of, each as an acceptor."""

from contextlib import suppress
from typing import Any

from ...specs import limits
from ...specs.errors import LimitError
from ...specs.graphs import Walk, greatest_gains
from ...specs.machines.base import Machine
from ...specs.machines.lexicon import on_common_inputs
from ...specs.machines.network import Network, from_table, table_of, unfolded
from ...specs.machines.transducer import Transducer, acceptor
from ...specs.words import Word, delay
from .. import work
from ..alphabets.restating import one_alphabet
from ..alphabets.setting import Setting
from ..openfst.networks import compose_networks
from ..proof.domains import accepted, as_domain

_MOST_DELAY = 10
_EASY_ARCS = 200_000


def setting_for(
    machine: Machine, domain: Any, **question: Any
) -> tuple[Setting, Transducer | None]:
    """A question on one machine over a finite alphabet, and the acceptor of its domain."""
    within = None if domain is None else as_domain(domain, [machine])
    machine = machine if within is None else on_common_inputs(machine, within)
    setting = one_alphabet([machine], within, **question)
    return setting, setting.domain and accepted(setting.domain, "left")


def inverse(network: Network) -> Network:
    return from_table(table_of(network, flags=False).inverse())


def inputs_of(network: Network) -> Transducer:
    # Without outputs, no path is lost where the machine has many for one input.
    silent = Network(network.states, [(s, i, "", t) for s, i, _, t in network.arcs], network.finals)
    work.spend(500 + 5 * len(silent.arcs))
    return accepted(silent, "left")


def image(words: Transducer, network: Network) -> Transducer:
    return inputs_of(inverse(compose_networks(unfolded(words), network)))


def preimage(network: Network, words: Transducer) -> Transducer:
    return inputs_of(compose_networks(network, unfolded(words)))


def intersection(
    one: Transducer, other: Transducer, without: Transducer | None = None
) -> Transducer:
    """The words of both that a third set lacks."""
    walk = Walk[tuple[int, int, int | None]]("a set of words", (0, 0, without and 0))
    rows, finals = [], []
    for number, (p, q, r) in enumerate(walk):
        others, thirds = other.arcs[q], {} if without is None or r is None else without.arcs[r]
        rows.append(
            {
                s: walk.visit((target, others[s][1], thirds[s][1] if s in thirds else None))
                for s, (_, target) in one.arcs[p].items()
                if s in others
            }
        )
        if p in one.finals and q in other.finals and not (without and r in without.finals):
            finals.append(number)
    work.spend(5 * sum(map(len, rows)))
    return acceptor(rows if finals else [{}], finals)


def _slack(network: Network, sign: int) -> list[int]:
    """For each state, how many more segments can yet be written than read, or with `sign` -1 how
    many fewer."""
    steps = {(s, sign * (bool(o) - bool(i)), t) for s, i, o, t in network.arcs}
    known = [0 if q in network.finals else -network.states for q in range(network.states)]
    return greatest_gains(steps, known, _MOST_DELAY + network.states)


def _unchanged(network: Network, most: int) -> Transducer:
    walk = Walk[tuple[int, tuple[Word, Word]]]("the words that a rule leaves", (0, ((), ())))
    arcs, gains, losses = [], _slack(network, 1), _slack(network, -1)
    for source, (state, (ahead, behind)) in enumerate(walk):
        for read, moves in network.moves[state].items():
            for written, target in moves:
                lag = delay(ahead + (read,) * bool(read), behind + (written,) * bool(written))
                owed = len(lag[0]) - len(lag[1])
                if not all(lag) and max(-most, -losses[target]) <= owed <= min(most, gains[target]):
                    arcs.append((source, read, "", walk.visit((target, lag))))
    ends = [
        n for n, (state, lag) in enumerate(walk.nodes) if state in network.finals and not any(lag)
    ]
    work.spend(500 + 10 * len(arcs))
    return accepted(Network(len(walk.nodes), arcs, ends), "left")


def unchanged(network: Network) -> Transducer:
    """The words that one rule leaves as they are. Where its deletions and insertions can make up
    for each other, those are missed that it shifts far and then back."""
    for most in (_MOST_DELAY, 3):
        with suppress(LimitError), limits.at_most(arcs=_EASY_ARCS):
            return _unchanged(network, most)
    return _unchanged(network, 1)
