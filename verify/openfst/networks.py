"""Composition of networks in OpenFst."""

from ...specs.machines.arcs import ArcTable, Label
from ...specs.machines.flags import flag_of
from ...specs.machines.network import (
    IDENTITY,
    UNKNOWN,
    Network,
    fresh_symbols,
    has_flags,
    table_of,
    with_table,
)
from ...specs.machines.transducer import Transducer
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
    table = composition(table_of(first), table_of(second, flags=False))
    return with_table(first, table, first.alphabet)


def on_inputs(network: Network, domain: Transducer | None) -> Network:
    """A machine without wildcards on the words of an acceptor that reads from the left."""
    if domain is None:
        return network
    table = table_of(network)
    flags = list(filter(flag_of, table.used(table.reads))) if has_flags(network) else []
    arcs = [
        (q, s, s, target) for q, row in enumerate(domain.arcs) for s, (_, target) in row.items()
    ]
    arcs += [(q, flag, flag, q) for q in range(domain.states) for flag in flags]
    words = ArcTable.of(domain.states, arcs, domain.finals)
    return with_table(network, composition(words, table, shrink=False), network.alphabet)


def _compose_open(first: Network, second: Network) -> Network:
    """Spell the wildcards out with stand-ins, compose, and turn the stand-ins back.

    An arc cannot remember a symbol, so three stand-ins cover its input, middle and output.
    """
    known = {*first.symbols, *second.symbols}
    fresh = fresh_symbols(known, 3)
    one, other = (n.over({*known, *fresh}, ()) if n.has_wildcards else n for n in (first, second))
    closed = compose_networks(one, other)

    def labels(*label: str) -> list[Label]:
        read, written = (UNKNOWN if symbol in fresh else symbol for symbol in label)
        return [(IDENTITY, IDENTITY) if label[0] == label[1] in fresh else (read, written)]

    table = table_of(closed).expanded(labels)
    wild = not table.used(table.reads, table.writes).isdisjoint((IDENTITY, UNKNOWN))
    return with_table(closed, table, known if wild else known & set(one.alphabet))
