"""Composition of networks in OpenFst."""

from ...specs.files.binary import as_network, as_table, numbering
from ...specs.machines.network import IDENTITY, UNKNOWN, Arc, Network, fresh_symbols
from .bridge import Fst


def compose_networks(first: Network, second: Network) -> Network:
    if first.has_wildcards or second.has_wildcards:
        return _compose_open(first, second)
    symbols = sorted({*first.symbols, *second.symbols})
    numbers = numbering(symbols)
    one, other = (Fst.of(as_table(network, numbers), len(symbols)) for network in (first, second))
    names = {number: symbol for symbol, number in numbers.items()}
    return as_network(one.then(other, False).table(), names, first.alphabet)


def _compose_open(first: Network, second: Network) -> Network:
    """Spell the wildcards out with stand-ins, compose, and turn the stand-ins back.

    An arc cannot remember a symbol, so three stand-ins cover its input, middle and output.
    """
    known = {*first.symbols, *second.symbols}
    fresh = fresh_symbols(known, 3)
    one, other = (n.over({*known, *fresh}, ()) if n.has_wildcards else n for n in (first, second))
    closed = compose_networks(one, other)
    arcs: list[Arc] = []
    for source, read, written, target in closed.arcs:
        if read in fresh and read == written:
            arcs.append((source, IDENTITY, IDENTITY, target))
        else:
            read, written = (UNKNOWN if s in fresh else s for s in (read, written))
            arcs.append((source, read, written, target))
    wild = any(label in (IDENTITY, UNKNOWN) for arc in arcs for label in arc[1:3])
    return Network(closed.states, arcs, closed.finals, known if wild else known & set(one.alphabet))
