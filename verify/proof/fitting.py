"""Fitting two machines to each other: one alphabet, and one way to cut text. The order of the two
never matters."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from ...specs.errors import listing, note
from ...specs.machines.base import Machine
from ...specs.machines.features import FeatureGrammar
from ...specs.machines.lookup import Lookup
from ...specs.machines.network import Network, fresh_symbols
from ...specs.machines.text import Cutting, TextNetwork, regrouped
from ...specs.machines.transducer import Transducer
from ...specs.words import Word, show
from ..openfst.compiling import compose, on_segments_of
from .domains import all_words, closed, describe


class Fit(NamedTuple):
    left: Machine
    right: Machine
    """The two without wildcards."""
    originals: tuple[Machine, Machine]
    """The two as a counterexample is replayed on them."""
    alphabet: Word
    scope: str
    partial: bool
    """Whether the scope leaves out words that one of the machines reads."""
    others: Word
    """The symbols of the alphabet that stand for any that neither machine names."""

    def scope_on(self, domain: Transducer | None) -> str:
        if domain is None:
            return self.scope
        partly = self.partial and (
            not set(domain.alphabet) <= set(self.alphabet) or ", where " in self.scope
        )
        if self.others and self.others[0] in domain.alphabet:
            return f"{describe(domain)} ({listing(self.others)} stand for all other symbols)"
        return describe(domain) + (f", as far as it lies in {self.scope}" if partly else "")


def _note_assumptions(machine: Machine, alphabet: Iterable[str]) -> None:
    if not isinstance(machine, Network) or not machine.has_wildcards:
        return
    lookup, named = Lookup(machine.symbols, closed=False), set(machine.symbols)
    cuts = {s: lookup.cut(s) for s in alphabet if s not in named}
    if whole := [segment for segment, cut in cuts.items() if not named.isdisjoint(cut)]:
        note(
            f"a machine's wildcard takes each of {listing(whole)} as one unknown symbol; its "
            f"tool's lookup would cut {whole[0]} into {show(cuts[whole[0]])}"
        )


def _as_text(
    text: TextNetwork, other: Machine, alphabet: Word
) -> tuple[Machine, Machine, str] | None:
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
        compose(before, other, after),
        f", where text such as {show(found[0])} is always cut as {found[1]}",
    )


def fitted(left: Machine, right: Machine, domain: Machine | None = None) -> Fit:
    """Spell out wildcards and cut text into segments, and say what is then compared."""
    given = (left, right)
    more = domain.alphabet if domain else ()
    left, right = (m.widened({*left.alphabet, *right.alphabet, *more}) for m in given)
    left, right = on_segments_of(left, right), on_segments_of(right, left)
    originals = (left, right)
    if domain and not domain.has_wildcards:
        # On the chart's other segments, features that are right here might drift apart.
        left, right = (m.narrowed(more) if isinstance(m, FeatureGrammar) else m for m in originals)
    others: Word = ()
    if left.has_wildcards and right.has_wildcards:
        known = sorted({*left.alphabet, *right.alphabet, *more})
        # Two stand-ins show whether a machine keeps, drops or swaps unknown symbols.
        others = fresh_symbols(known, 2)
        alphabet = (*known, *others)
        scope = f"all words over any symbols ({listing(others)} stand for those that neither names)"
    elif left.has_wildcards or right.has_wildcards:
        alphabet = right.alphabet if left.has_wildcards else left.alphabet
        scope = f"{all_words(alphabet)}, the alphabet of the machine without wildcards"
    else:
        alphabet = tuple(sorted({*left.alphabet, *right.alphabet}))
        scope = all_words(alphabet)
    partial = left.has_wildcards != right.has_wildcards
    for machine in originals:
        _note_assumptions(machine, alphabet)
    sides: Sequence[Machine] = [closed(left, alphabet), closed(right, alphabet)]
    for side, text in enumerate(given):
        if not isinstance(text, TextNetwork) or isinstance(given[1 - side], TextNetwork):
            continue
        if found := _as_text(text, sides[1 - side], alphabet):
            originals = sides = (found[1], found[0]) if side else (found[0], found[1])
            scope, partial = scope + found[2], True
    return Fit(sides[0], sides[1], (originals[0], originals[1]), alphabet, scope, partial, others)
