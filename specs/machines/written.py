"""Reading text as an output of a machine."""

from ..sounds.prosody import WordReader
from ..words import Word
from .base import Machine
from .lookup import Lookup


def read_output(machine: Machine, text: str, separator: str | None = None) -> Word:
    """Cut text into the segments that a machine writes."""
    if machine.is_literal and (arcs := machine.stored_arcs):
        return Lookup(arcs.symbols, closed=not arcs.has_wildcards).word(text, separator)
    rules = machine.phonology
    known = {*machine.output_alphabet, *machine.sounds()}
    if not rules.is_open:
        return WordReader(known, closed=True).word(text, separator)
    guides = known.difference(rules.distinctions().spelled)
    reader = WordReader(
        known, closed=True, also=rules.takes, guides=guides, cutting=rules.cutting()
    )
    return reader.word(text, separator)
