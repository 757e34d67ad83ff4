"""The ways in which a word's outputs can differ between two machines.

Each is defined twice, alike: as a test of one word, and as a machine, by which words are counted.
"""

import functools
import itertools
from collections.abc import Callable, Iterable, Iterator
from typing import Literal, NamedTuple

from ...specs.graphs import reachable
from ...specs.machines.arcs import EPSILON, Arc, ArcTable
from ...specs.words import Pair, Word, align, common_length, show
from ..proof.relations.searching import Difference
from .tags import tags_in

Verb = Literal["changed", "lost", "gained", "reweighted"]
"""Whether a word has both lost and gained outputs, only one of the two, or only other weights."""

_MOST_EDITS = 3
"""An output with more different edits than this has one long edit instead."""


class Item(NamedTuple):
    """One output that a word has lost or gained, as the pairs by which it may be described.

    For "changed", a pair is a lost output and a gained one. Otherwise it is the input or an output
    that stays, and then this output.
    """

    verb: Verb
    pairs: tuple[Pair, ...]
    tags: Word = ()
    """For an output that is only lost or only gained, its tags and those of its input."""


def items_of(found: Difference, name: Callable[[str], str]) -> list[Item]:
    """`name` gives each sound one spelling."""

    def named(words: Iterable[Word]) -> list[Word]:
        return [tuple(map(name, word)) for word in words]

    lost, gained = named(found.lost), named(found.gained)
    if set(lost) == set(gained):
        return [Item("reweighted", (((), ()),))]
    if lost and gained:
        return [
            *(Item("changed", tuple((old, new) for old in lost)) for new in gained),
            *(Item("changed", tuple((old, new) for new in gained)) for old in lost),
        ]
    verb: Verb = "lost" if lost else "gained"
    bases = named([found.input, *(found.right if lost else found.left)])
    return [
        Item(verb, tuple((base, own) for base in bases), tags_in(found.input, own))
        for own in lost or gained
    ]


def _span(one: Word, other: Word) -> Pair:
    """What is left of two words without their common beginning and end."""
    head = common_length(one, other)
    tail = common_length(one[head:][::-1], other[head:][::-1])
    return one[head : len(one) - tail], other[head : len(other) - tail]


def _edits(one: Word, other: Word) -> Iterator[Pair]:
    for same, run in itertools.groupby(align(one, other), lambda column: column[0] == column[1]):
        if not same:
            old, new = zip(*run, strict=True)
            yield tuple(filter(None, old)), tuple(filter(None, new))


@functools.lru_cache(maxsize=2**10)
def _unequally_often(one: Word, other: Word) -> frozenset[str]:
    """The symbols that some edit must touch, to turn one word into the other."""
    return frozenset(s for s in {*one, *other} if one.count(s) != other.count(s))


@functools.lru_cache(maxsize=2**10)
def _symbols(edits: tuple[Pair, ...]) -> frozenset[str]:
    return frozenset(symbol for edit in edits for word in edit for symbol in word)


class EditKind(NamedTuple):
    """Holds of a pair if the second word is the first with each of the `edits` made once or more,
    and no other. Without `each`, any of them may be left unused."""

    verb: Verb
    edits: tuple[Pair, ...]
    each: bool = True

    @classmethod
    def of(cls, item: Item) -> "EditKind":
        """A small change that explains an item."""
        pair = min(item.pairs, key=lambda pair: (sum(map(len, _span(*pair))), _span(*pair)))
        edits = tuple(dict.fromkeys(_edits(*pair)))
        return cls(item.verb, edits if len(edits) <= _MOST_EDITS else (_span(*pair),))

    def _bit(self, number: int) -> int:
        """The edits that have been made are a set of bits. Without `each`, they share one."""
        return 1 << number if self.each else 1

    @property
    def _all_made(self) -> int:
        return 2 ** len(self.edits) - 1 if self.each else 1

    def _holds(self, one: Word, other: Word) -> bool:
        if not _unequally_often(one, other) <= _symbols(self.edits):
            return False

        def steps(place: tuple[int, int, int]) -> Iterator[tuple[int, int, int]]:
            i, j, made = place
            if i < len(one) and j < len(other) and one[i] == other[j]:
                yield i + 1, j + 1, made
            for number, (old, new) in enumerate(self.edits):
                if one[i : i + len(old)] == old and other[j : j + len(new)] == new:
                    yield i + len(old), j + len(new), made | self._bit(number)

        return (len(one), len(other), self._all_made) in reachable([(0, 0, 0)], steps)

    def explains(self, item: Item) -> bool:
        return item.verb == self.verb and any(self._holds(*pair) for pair in item.pairs)

    def machine(self, symbols: Iterable[str]) -> ArcTable:
        """The pairs over some symbols of which it holds."""
        states = self._all_made + 1
        arcs: list[Arc] = [(made, s, s, made) for s in symbols for made in range(states)]
        for made, (number, edit) in itertools.product(range(states), enumerate(self.edits)):
            columns = list(itertools.zip_longest(*edit, fillvalue=EPSILON))
            path = [made, *range(states, states + len(columns) - 1), made | self._bit(number)]
            arcs += [(path[n], old, new, path[n + 1]) for n, (old, new) in enumerate(columns)]
            states += len(columns) - 1
        return ArcTable.of(states, arcs, [self._all_made])

    def __str__(self) -> str:
        if self.verb == "reweighted":
            return "the weight changes"
        if self.verb == "changed":
            return ", and ".join(f"[{show(old)}] is now [{show(new)}]" for old, new in self.edits)
        edits = " and ".join(f"{show(old)} → {show(new)}" for old, new in self.edits)
        return f"{self.verb} {edits}" if edits else f"{self.verb}: the word as it is"


def mixtures(changes: Iterable[EditKind]) -> list[EditKind]:
    """For each verb, the change that makes any of the edits which are changes by themselves."""
    edits: dict[Verb, list[Pair]] = {}
    for change in changes:
        if len(change.edits) == 1:
            edits.setdefault(change.verb, []).extend(change.edits)
    return [EditKind(verb, tuple(own), False) for verb, own in edits.items() if len(own) > 1]
