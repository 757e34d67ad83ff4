"""What the label numbers of a machine without a symbol table mean: characters, or their bytes."""

from collections.abc import Collection

import numpy as np

from ..errors import InputError, listing, note
from ..machines.arcs import ArcTable
from ..machines.network import EPSILON, Network, Semiring, from_table
from ..machines.operations import shrunk
from ..machines.text import TextNetwork
from ..sounds.segments import nfc
from .disk import PathLike
from .reading import NeedsInventoryError, Reading
from .symbols import network_of, with_log_weights, with_names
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


def _over_characters(
    source: PathLike, raw: Network, reading: Reading
) -> tuple[tuple[ArcTable, Collection[str]], bool, Semiring]:
    """What `characters` gives, whether that reads only the inventory, and its semiring."""
    try:
        return characters(raw), False, raw.semiring
    except NeedsInventoryError:
        if reading.inventory:
            return characters(raw, set("".join(reading.inventory))), True, raw.semiring
        if not raw.has_weights:
            raise
    letters = characters(raw.unweighted())
    note(
        f"{source}: its weights tell too many characters apart for a wildcard, so they are not "
        "known; to keep them, give --inventory with the segments that matter"
    )
    return letters, False, "unknown"


def text_network(
    source: PathLike, reading: Reading, table: ArcTable, log: bool = False
) -> TextNetwork:
    """Read labels as pynini spells strings. With `log`, the paths of a pair add up."""
    labels = {*np.unique(table.reads).tolist(), *np.unique(table.writes).tolist()} - {0}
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
    names |= {n: WHOLE + name for n, name in bracketed.items()}
    named, covered, only = with_names(table, names, names), (), False
    semiring: Semiring = "tropical"
    if log:
        summed = with_log_weights(source, from_table(named.renamed(nfc)))
        named, semiring = summed.table, summed.semiring
    if 127 < top < 256:
        raw = shrunk(from_table(named.renamed(nfc))).with_semiring(semiring)
        if _are_bytes(source, raw, {n for n in plain if n > 127}, reading):
            (named, covered), only, semiring = _over_characters(source, raw, reading)
    symbols = named.used(named.reads, named.writes)
    if twice := sorted(s for s in symbols if WHOLE + s in symbols):
        raise InputError(f"it has both the character {twice[0]} and the symbol [{twice[0]}]")
    named = named.renamed(lambda symbol: symbol.removeprefix(WHOLE))
    known = [symbol.removeprefix(WHOLE) for symbol in covered]
    network = network_of(source, Reading(wildcard=reading.wildcard), named, known)
    machine = TextNetwork(network.with_semiring(semiring), reading.inventory, only=only)
    if reading.inventory and (more := sorted(set(machine.alphabet) - reading.inventory)):
        note(f"{source} also reads {listing(list(map(repr, more)))}, which the inventory lacks")
    return machine
