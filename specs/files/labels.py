"""What the label numbers of a machine without a symbol table mean: characters, or their bytes."""

from collections.abc import Collection, Sequence

from ..errors import InputError, listing, note
from ..machines.network import EPSILON, Network, shrunk
from ..machines.text import TextNetwork
from ..sounds.segments import nfc
from .disk import PathLike
from .reading import NeedsInventoryError, Reading
from .symbols import network_of
from .utf8 import WHOLE, characters, survey

GENERATED = 0xF0000
"""pynini numbers its bracketed symbols from here."""
_EDGES = {0xF8FE: "[BOS]", 0xF8FF: "[EOS]"}
_CONTROLS = frozenset(range(0x80, 0xA0))


def _bracketed(labels: set[int], reading: Reading) -> dict[int, str]:
    names = {**(reading.generated or {}), **_EDGES}
    if unnamed := sorted(n for n in labels if n >= GENERATED and n not in names):
        raise InputError(
            f"the label {unnamed[0]} is one of pynini's bracketed symbols, such as [ts], whose "
            "names a file does not keep. Save them with pynini.generated_symbols().write_text("
            '"names.syms"), and give --symbols names.syms'
        )
    return {n: names[n] for n in labels if n in names and (n >= GENERATED or n in _EDGES)}


def _are_bytes(source: PathLike, network: Network, high: set[int], reading: Reading) -> bool:
    """Whether labels from 128 to 255 are bytes of UTF-8, and not Latin-1 characters."""
    valid, used = survey(network)
    ranging = high >= _CONTROLS
    if reading.tokens:
        as_bytes = reading.tokens != "utf8"
    elif valid or ranging:
        as_bytes = True
    elif not used or set(map(chr, high)) <= set("".join(reading.inventory)):
        as_bytes = False
    else:
        raise InputError(
            f"it has no symbol table, and its labels could be the characters "
            f"{listing([repr(chr(n)) for n in sorted(high)])} or bytes of UTF-8; give --tokens "
            "utf8 or --tokens bytes, as in pynini's token_type"
        )
    if as_bytes and not ranging and (stray := sorted(high - used)):
        raise InputError(
            f"read as bytes, its label 0x{stray[0]:02X} is part of no UTF-8 text; if the labels "
            "are characters, give --tokens utf8"
        )
    if not reading.tokens:
        taken, other = ("bytes of UTF-8", "utf8") if as_bytes else ("characters", "bytes")
        note(f"{source}: read the labels as {taken}; if they are not, give --tokens {other}")
    if as_bytes and not valid:
        note(f"{source}: read it as a machine on text, leaving out inputs that are not UTF-8")
    return as_bytes


def text_network(
    source: PathLike,
    reading: Reading,
    states: int,
    arcs: Sequence[tuple[int, int, int, int]],
    finals: Collection[int],
) -> TextNetwork:
    """Read labels as pynini spells strings."""
    labels = {label for arc in arcs for label in arc[1:3]} - {0}
    bracketed = _bracketed(labels, reading)
    plain = labels.difference(bracketed)
    top = max(plain, default=0)
    if any(n < 0 or 0xD800 <= n < 0xE000 for n in plain) or (0 < top < 32 and not reading.tokens):
        raise InputError(
            "it has no symbol table, and its labels are not characters; give --symbols"
        )
    if top > 255 and reading.tokens in ("byte", "bytes"):
        raise InputError(f"its label {top} is no byte; if it is a character, give --tokens utf8")
    if not reading.tokens and any(n < 9 for n in plain) and not plain >= _CONTROLS:
        note(f"{source} has no symbol table, so its labels are read as character codes")
    names = {n: chr(n) for n in plain} | {0: EPSILON}
    letters, only = None, False
    if 127 < top < 256:
        marked = names | {n: WHOLE + nfc(name) for n, name in bracketed.items()}
        raw = shrunk(Network(states, [(s, marked[i], marked[o], t) for s, i, o, t in arcs], finals))
        if _are_bytes(source, raw, {n for n in plain if n > 127}, reading):
            try:
                letters = characters(raw)
            except NeedsInventoryError:
                if not reading.inventory:
                    raise
                letters, only = characters(raw, set("".join(reading.inventory))), True
    if letters is None:
        names |= {n: WHOLE + name for n, name in bracketed.items()}
        letters = (states, [(s, names[i], names[o], t) for s, i, o, t in arcs], finals, ())
    size, named, ends, known = letters
    symbols = {label for arc in named for label in arc[1:3]}
    if twice := sorted(s for s in symbols if WHOLE + s in symbols):
        raise InputError(f"it has both the character {twice[0]} and the symbol [{twice[0]}]")
    named = [(s, i.removeprefix(WHOLE), o.removeprefix(WHOLE), t) for s, i, o, t in named]
    bare = Reading(wildcard=reading.wildcard)
    network = network_of(source, bare, size, named, ends, (s.removeprefix(WHOLE) for s in known))
    machine = TextNetwork(network, reading.inventory, only=only)
    if reading.inventory and (more := sorted(set(machine.alphabet) - reading.inventory)):
        note(f"{source} also reads {listing(list(map(repr, more)))}, which the inventory lacks")
    return machine
