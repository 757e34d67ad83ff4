"""Machines over text, as pynini makes them: they know letters, and no segments such as tʰ."""

from collections.abc import Collection, Iterable, Mapping

from ..common import grouped
from ..graphs import Walk
from ..words import Word
from .lookup import Lookup
from .network import EPSILON, IDENTITY, UNKNOWN, Network
from .operations import Arcs, naming, shrunk

Spellings = Mapping[str, Word]
"""The letters of each segment."""

_Open = frozenset[tuple[Word, bool]]


class Cutting:
    """Longest match, which turns letters into segments.

    As an acceptor it refuses a sequence of segments that longest match would join, if one of
    them is `loose`. Each text thus keeps at least one cutting.
    """

    def __init__(self, spellings: Spellings, loose: Collection[str]) -> None:
        self._spellings, self._loose = spellings, loose
        self._whole: dict[Word, str] = {w: s for s, w in sorted(spellings.items()) if len(w) > 1}
        self._starts = {word[:n] for word in self._whole for n in range(1, len(word))}

    def step(self, begun: _Open, segment: str) -> _Open | None:
        """The beginnings of longer segments that are open after one more; `None` if one ends."""
        letters, loose = self._spellings[segment], segment in self._loose
        after = {(letters, loose)}
        for start, strict in begun:
            joined = (start + letters[: n + 1] for n in range(len(letters)))
            if (strict or loose) and any(word in self._whole for word in joined):
                return None
            after.add((start + letters, strict or loose))
        return frozenset(item for item in after if item[0] in self._starts)

    def joined(self, segments: Collection[str]) -> tuple[Word, str] | None:
        """A shortest sequence of the segments that this refuses, and a segment hidden in it."""
        walk = Walk[_Open]("the cuttings of a text", frozenset())
        for begun in walk:
            for segment in sorted(segments):
                if (after := self.step(begun, segment)) is None:
                    word = (*walk.word(begun), segment)
                    written = self.write(sum(map(self._spellings.__getitem__, word), ()), True)[0]
                    return word, max(written, key=lambda s: s not in word)
                walk.visit(after, segment)
        return None

    def write(self, held: Word, last: bool) -> tuple[Word, Word]:
        """The segments that are certain, and the letters that may still begin a longer one."""
        written = []
        while held and (last or held not in self._starts):
            size = next((n for n in range(len(held), 1, -1) if held[:n] in self._whole), 1)
            written.append(self._whole.get(held[:size], held[0]))
            held = held[size:]
        return tuple(written), held


def regrouped(letters: Network, spellings: Spellings, inputs: Word, cutting: Cutting) -> Network:
    """A machine over letters as one that reads `inputs` and writes by longest match."""
    starting = grouped((spellings[segment][0], segment) for segment in inputs)
    # A node is (state, letters still to read, open beginnings, letters held back).
    walk = Walk[tuple[int, Word, _Open, Word]]("the machine on segments", (0, (), frozenset(), ()))
    arcs, rows, endings = Arcs(), letters.weighted_moves(), letters.flagless.endings()
    for source, (state, rest, begun, held) in enumerate(walk):
        if state in endings and not rest:
            arcs.finish(source, cutting.write(held, True)[0], endings[state])
        for letter, moves in rows[state].items():
            if not letter:
                choices = [(EPSILON, rest, begun)]
            elif rest:
                choices = [(EPSILON, rest[1:], begun)] if letter == rest[0] else []
            elif letter in (IDENTITY, UNKNOWN):
                choices = [(letter, (), frozenset())]
            else:
                choices = [
                    (segment, spellings[segment][1:], after)
                    for segment in starting.get(letter, ())
                    if (after := cutting.step(begun, segment)) is not None
                ]
            for written, weight, target in moves if choices else ():
                output, kept = cutting.write((*held, written) if written else held, False)
                for read, more, after in choices:
                    arcs.add(source, read, output, walk.visit((target, more, after, kept)), weight)
    network = shrunk(arcs.network(len(walk.nodes), inputs if letters.has_wildcards else ()))
    return network.with_semiring(letters.semiring)


class TextNetwork(Network):
    """A network that remembers the `letters` machine of which it is a reading.

    With an `inventory`, it reads those segments. A machine without wildcards also keeps every
    letter of its own that the inventory lacks, unless it is to read `only` the inventory.
    """

    reads_letters = True

    def __init__(self, letters: Network, inventory: Iterable[str] = (), only: bool = False) -> None:
        self._only = only or letters.has_wildcards
        self.letters, self.inventory = letters, frozenset(inventory)
        network = self.on_segments(self.inventory) if self.inventory else letters
        vars(self).update(vars(network.with_table(network.flagless, network.alphabet)))

    def spellings(self, segments: Iterable[str]) -> dict[str, Word]:
        lookup = Lookup(self.letters.symbols, closed=False)
        found = {segment: lookup.cut(segment) for segment in {*segments, *self.inventory}}
        named = {*self.letters.symbols, *(letter for word in found.values() for letter in word)}
        return {letter: (letter,) for letter in named} | found

    def on_segments(self, segments: Iterable[str], *, strict: bool = False) -> Network:
        """The machine on these segments. If `strict`, only on words cut by longest match."""
        spellings, letters = self.spellings(segments := set(segments)), self.letters
        if len(spellings) == sum(map(len, spellings.values())) and not self.inventory:
            return letters
        inputs = self.inventory if self._only and self.inventory else spellings
        named = [s for s, word in spellings.items() if word == (s,)]
        if letters.has_wildcards:
            letters = letters.over(named) if self.inventory else naming(letters, named)
        loose = spellings.keys() - (() if strict else {*segments, *self.inventory})
        return regrouped(letters, spellings, tuple(sorted(inputs)), Cutting(spellings, loose))
