"""Two machines of which one has a symbol, such as <p>, that the other spells letter by letter."""

from typing import Any

from ...specs.errors import listing
from ...specs.graphs import Walk
from ...specs.machines.base import Machine
from ...specs.machines.lookup import Lookup
from ...specs.machines.network import IDENTITY, Network
from ...specs.machines.operations import Arcs
from ...specs.machines.text import Cutting
from ...specs.words import Word
from ..compiling.grammars import as_machines, compose


def _symbols(machine: Machine) -> set[str]:
    return {*machine.alphabet, *machine.output_alphabet}


def _spelled_out(machine: Machine, other: Machine) -> dict[str, Word]:
    """The symbols that only the first machine has, each as the other would cut it."""
    own = _symbols(machine) - _symbols(other) if machine.is_literal and other.is_literal else ()
    lookup = Lookup(_symbols(other), closed=False)
    cuts = {symbol: lookup.cut(symbol) for symbol in sorted(own)}
    return {symbol: cut for symbol, cut in cuts.items() if cut[1:]}


def note_on_spelling(left: Machine, right: Machine, words: list[Word]) -> str | None:
    """What to tell a user if these words of a difference have such a symbol, or its letters."""
    text = "\n".join(map("".join, words))
    found = [
        symbol
        for machine, other in ((left, right), (right, left))
        for symbol, cut in _spelled_out(machine, other).items()
        if symbol in text and _symbols(other).issuperset(cut)
    ]
    if not found:
        return None
    return (
        f"one machine has {listing(found)} as a symbol, which the other spells out; --as-text "
        "compares the two as text"
    )


def _cutter(machine: Machine, spellings: dict[str, Word]) -> Network:
    """From text to the machine's input symbols, by longest match."""
    inputs = [*machine.alphabet, *[IDENTITY] * machine.has_wildcards]
    inputs += sorted(set[str]().union(*spellings.values()) - {*inputs}) * machine.has_wildcards
    every = {symbol: (symbol,) for symbol in inputs} | spellings
    cutting, arcs = Cutting(every, every), Arcs()
    walk = Walk("the cuttings of a text", frozenset())
    for source, begun in enumerate(walk):
        arcs.finish(source, ())
        for symbol in inputs:
            if (after := cutting.step(begun, symbol)) is not None:
                arcs.add(source, symbol, every[symbol], walk.visit(after))
    network = arcs.network(len(walk.nodes), machine.alphabet)
    return network.with_table(network.table.inverse(), network.symbols)


def _on_text(machine: Machine, other: Machine) -> Machine:
    if not (spellings := _spelled_out(machine, other)):
        return machine
    writer = Arcs()
    for symbol in [*_symbols(machine), *[IDENTITY] * machine.has_wildcards]:
        writer.add(0, symbol, spellings.get(symbol, (symbol,)), 0)
    writer.finish(0, ())
    read = {symbol: cut for symbol, cut in spellings.items() if symbol in machine.alphabet}
    return compose(_cutter(machine, read), machine, writer.network(1))


def as_text(left: Any, right: Any) -> tuple[Machine, Machine]:
    """Restate two machines of other tools so that they can be compared as text.

    Args:
        left: A machine, or its name or path.
        right: Another.

    Returns:
        The two machines, with each symbol that only one of them has spelled out. Each still takes
        its longest symbol at each place, as the lookup tools do.

    Example:
        >>> whole = Network(2, [(0, "<p>", "a", 1)], [1])
        >>> letters = Network(4, [(0, "<", "a", 1), (1, "p", "", 2), (2, ">", "", 3)], [3])
        >>> bool(equivalent(*as_text(whole, letters)))
        True
    """
    one, other = as_machines(left, right)
    return _on_text(one, other), _on_text(other, one)
