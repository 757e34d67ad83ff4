"""A machine on letters beside one on segments."""

import functools
from collections.abc import Iterable

from ...specs.errors import listing, note
from ...specs.machines.base import Machine
from ...specs.machines.lookup import Lookup
from ...specs.machines.network import Network
from ...specs.machines.operations import closed
from ...specs.machines.text import Cutting, TextNetwork, regrouped
from ...specs.sounds.prosody import STRESSES
from ...specs.sounds.segments import identity
from ...specs.words import Word, show
from ..compiling.grammars import in_turn
from .scopes import Narrowing


def note_wildcards(machine: Machine, alphabet: Iterable[str]) -> None:
    if not machine.has_wildcards:
        return
    lookup, named = Lookup(machine.alphabet, closed=False), set(machine.alphabet)
    cuts = {s: lookup.cut(s) for s in alphabet if s not in named}
    if whole := [segment for segment, cut in cuts.items() if not named.isdisjoint(cut)]:
        note(
            f"a machine's wildcard takes each of {listing(whole)} as one unknown symbol; its "
            f"tool's lookup would cut {whole[0]} into {show(cuts[whole[0]])}"
        )


def _is_spelled_alike(tried: set[str], named: set[str], signs: str, word: Word) -> bool:
    return all(s in tried or identity(s.lstrip(signs)) not in named for s in word)


def _has_output(machine: Machine, word: Word) -> bool:
    return bool(machine.all_outputs(word, 1))


def for_wildcards(machine: Machine, alphabet: Word) -> Narrowing:
    """How the sounds of an open inventory are given to a machine with wildcards, to which a second
    spelling of one of its symbols would be an unknown symbol."""
    named, tried = set(map(identity, machine.alphabet)), set(alphabet)
    signs = "".join(named.intersection(STRESSES))
    return Narrowing(
        ", each given to the machine with wildcards as one symbol in its spelling",
        functools.partial(_is_spelled_alike, tried, named, signs),
    )


def as_text(
    text: TextNetwork, other: Machine, alphabet: Word
) -> tuple[Machine, Machine, Narrowing] | None:
    """Where t s and ts are one text, both machines on words as longest match cuts them."""
    segments = {*alphabet, *other.output_alphabet}
    spellings = text.spellings(segments)
    cutting = Cutting(spellings, spellings)
    if not (found := cutting.joined(alphabet) or cutting.joined(other.output_alphabet)):
        return None
    copy = Network(1, [(0, s, s, 0) for s, word in spellings.items() if word == (s,)], [0])
    before = regrouped(copy, spellings, alphabet, cutting)
    after = regrouped(copy, spellings, other.output_alphabet, Cutting(spellings, ()))
    return (
        closed(text.on_segments(segments, strict=True), alphabet),
        in_turn(before, other, after),
        Narrowing(
            f", where text such as {show(found[0])} is always cut as {found[1]}",
            functools.partial(_has_output, before),
        ),
    )
