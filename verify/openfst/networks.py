"""Composition of networks in OpenFst."""

import numpy as np

from ...specs.machines.acceptor import Acceptor
from ...specs.machines.arcs import UNIT, ArcTable, Label
from ...specs.machines.flags import flag_of
from ...specs.machines.network import IDENTITY, UNKNOWN, Network, fresh_symbols
from ...specs.machines.sums import is_unambiguous, with_sums
from .bridge import Fst


def composition(first: ArcTable, second: ArcTable, shrink: bool = True) -> ArcTable:
    names = tuple(sorted({*first.names, *second.names}))
    one, other = (Fst.of(table.in_names(names), len(names)) for table in (first, second))
    plain = shrink and first.weights is None and second.weights is None
    return one.then(other, False if plain else None).table(names)


def compose_networks(first: Network, second: Network) -> Network:
    """The flags of the first stay flags."""
    if first.has_wildcards or second.has_wildcards:
        return _compose_open(first, second)
    semirings = {first.semiring, second.semiring}
    table = composition(first.table, second.flagless, "log" not in semirings)
    whole = first.with_table(table, first.alphabet)
    if semirings == {"tropical"}:
        return whole
    if "unknown" not in semirings:
        # The log semiring adds up over the words between the two machines.
        if _counts_each_pair_once(first) and _counts_each_pair_once(second):
            return with_sums(whole)
        if is_unambiguous(whole.flagless):
            return whole.with_semiring("log")
    return whole.unweighted().with_semiring("unknown")


def _counts_each_pair_once(network: Network) -> bool:
    """Whether a machine's arcs can be taken for log arcs without a change of meaning."""
    if network.has_weights and network.semiring == "tropical":
        return False
    return is_unambiguous(network.flagless)


def on_inputs(network: Network, domain: Acceptor | None) -> Network:
    """A machine without wildcards on the words of an acceptor that reads from the left."""
    if domain is None:
        return network
    table = network.table
    flags = list(filter(flag_of, table.used(table.reads))) if network.has_flags else []
    arcs = [(q, s, s, t) for q, row in enumerate(domain.targets()) for s, t in row.items()]
    arcs += [(q, flag, flag, q) for q in range(domain.states) for flag in flags]
    words = ArcTable.of(domain.states, arcs, domain.finals)
    if table.weights is None or table.final_weights is None:
        return network.with_table(composition(words, table, shrink=False), network.alphabet)
    # OpenFst's floats would round the weights, so it only gets their indices in a list.
    weights = np.unique(np.concatenate([table.weights, table.final_weights]))
    indices = (
        UNIT * (1 + np.searchsorted(weights, w)) for w in (table.weights, table.final_weights)
    )
    table, weights = composition(words, table.weighted(*indices), False), np.append(0, weights)
    last = table.ending_weights()
    table = table.weighted(weights[table.arc_weights() // UNIT], weights[last // UNIT])
    return network.with_table(table, network.alphabet)


def _compose_open(first: Network, second: Network) -> Network:
    """Replace the wildcards with representatives, compose, and restore the wildcards.

    An arc cannot remember a symbol, so three representatives cover its input, middle and output.
    """
    known = {*first.symbols, *second.symbols}
    fresh = fresh_symbols(known, 3)
    one, other = (n.over({*known, *fresh}, ()) if n.has_wildcards else n for n in (first, second))
    closed, table = compose_networks(one, other), first.table
    if closed.semiring == "log" and UNKNOWN in table.used(table.writes):
        closed = closed.unweighted().with_semiring("unknown")  # A sum over all possible symbols.

    def labels(*label: str) -> list[Label]:
        read, written = (UNKNOWN if symbol in fresh else symbol for symbol in label)
        return [(IDENTITY, IDENTITY) if label[0] == label[1] in fresh else (read, written)]

    table = closed.table.expanded(labels)
    wild = not table.used(table.reads, table.writes).isdisjoint((IDENTITY, UNKNOWN))
    return closed.with_table(table, known if wild else known & set(one.alphabet))
