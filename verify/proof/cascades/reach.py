"""What reaches a rule: followed exactly for as long as that stays small, and then estimated.

The estimate says which segments can stand side by side. It errs only by taking in too many words.
"""

import random
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from ....specs import limits, work
from ....specs.errors import LimitError
from ....specs.machines.arcs import Ints
from .passes import Moves
from .words import START, ArrayAcceptor, Symbols

_EDGE = 0
_FAR = 2**30
_PATHS = 3
_EXACT_ARCS = 400_000


def _times(one: Ints, other: Ints) -> Ints:
    """The product of two matrices of truth values."""
    product = one.astype(np.float32) @ other.astype(np.float32) > 0
    work.spend(20 + product.size // 100 + product.size * one.shape[-1] // 30_000)
    return product


class Neighbours:
    """`follows[a, b]` says that b may follow a. Both are indices in `symbols`, whose first is the
    edge of the word."""

    def __init__(self, symbols: Ints, follows: Ints) -> None:
        used = (follows.any(0) & follows.any(1)) | (symbols == _EDGE)
        self.symbols, self.follows = symbols[used], follows[used][:, used]

    @classmethod
    def of(cls, words: ArrayAcceptor) -> "Neighbours":
        symbols = np.flatnonzero((words.columns > 0) | (np.arange(len(words.columns)) == 0))
        table = words.table[:, words.columns[symbols]]
        leaving, entering = table > 0, np.zeros(table.shape, bool)
        entering[table, np.arange(len(symbols))] = leaving[:, _EDGE] = True
        entering[:, _EDGE], leaving[:, _EDGE] = np.arange(words.states) == START, words.finals
        return cls(symbols, _times(entering.T, leaving))

    def words(self, symbols: Symbols, into: Symbols) -> ArrayAcceptor:
        """Build the acceptor of all words with these adjacencies, renumbered for other symbols."""
        names = symbols.word(self.symbols.tolist())
        arcs = ((a, names[b], b) for a, b in np.argwhere(self.follows).tolist() if b != _EDGE)
        return ArrayAcceptor.of(into, len(names), arcs, np.flatnonzero(self.follows[:, _EDGE]))

    def after(self, step: Moves) -> "Neighbours":
        """Return the adjacencies in the step's outputs."""
        symbols = np.union1d(self.symbols, step.outputs)
        size, own = len(symbols), np.searchsorted(symbols, self.symbols)
        follows = np.zeros((size, size), bool)
        follows[np.ix_(own, own)] = self.follows
        reads, outputs = symbols.searchsorted(step.reads), symbols.searchsorted(step.outputs)
        sources, targets, lengths = step.sources, step.targets, (outputs > 0).sum(1)
        lasts, end = outputs[np.arange(len(outputs)), lengths - 1], step.states - 1
        # For each state, the symbols that it can read next on the way to the end.
        onward, count = np.zeros((step.states, size), bool), -1
        usable = targets == end
        while count < (count := int(usable.sum())):
            onward[sources[usable], reads[usable]] = True
            usable |= _times(onward, follows.T)[targets, reads]
        # Whether a state is reached with one symbol last read, and another last written.
        nodes = np.zeros((step.states, size, size), bool)
        before = np.zeros((step.states, size, size), bool)
        before[0, _EDGE, _EDGE] = True
        silent = np.flatnonzero(usable & (lengths == 0))
        fresh = np.arange(0)
        while True:
            before[fresh] = _times(follows.T, nodes[fresh])
            written = before[sources, reads] & usable[:, None]
            taken, counts = written.any(1), nodes.sum((1, 2))
            writing = taken & (lengths > 0)
            nodes[targets[writing], reads[writing], lasts[writing]] = True
            for move in silent[taken[silent]].tolist():
                nodes[targets[move], reads[move]] |= written[move]
            work.spend(30 + (nodes.size + written.size) // 2000)
            if not len(fresh := np.flatnonzero(nodes.sum((1, 2)) > counts)):
                break
        found = np.zeros((size, size), bool)
        moves, earlier = np.nonzero(written & writing[:, None])
        found[earlier, outputs[moves, 0]] = True
        for position in range(1, outputs.shape[1]):
            inner = outputs[taken & (lengths > position)]
            found[inner[:, position - 1], inner[:, position]] = True
        found[:, _EDGE] = nodes[end].any(0)
        return Neighbours(symbols, found)

    def _layers(self, table: Ints, finals: Ints) -> Iterator[Ints]:
        """The pairs of a state and a last symbol that can end within 0, 1, 2… more segments."""
        reached = finals[:, None] & self.follows[:, _EDGE]
        count, positions, backwards = 0, np.arange(len(self.symbols)), self.follows.T
        while count < (count := np.count_nonzero(reached)):
            yield reached
            reached = reached | _times(reached[table, positions], backwards)

    def meets(self, words: ArrayAcceptor) -> bool:
        table = words.table[:, words.columns[self.symbols]]
        return any(layer[START, _EDGE] for layer in self._layers(table, words.finals))

    def _distances(self, words: ArrayAcceptor) -> tuple[Ints, Ints, int]:
        """The set's table on these symbols; how far the end is after each arc; and from the
        start."""
        table = words.table[:, words.columns[self.symbols]]
        far = np.full(table.shape, _FAR, np.int32)
        for steps, layer in enumerate(self._layers(table, words.finals)):
            far[layer & (far == _FAR)] = steps
        return table, far[table, np.arange(len(self.symbols))], int(far[START, _EDGE])

    def thinned(
        self, words: ArrayAcceptor, max_states: int, rng: random.Random
    ) -> tuple[ArrayAcceptor, bool]:
        """A set in fewer states, and whether it keeps all the words that this estimate takes in.
        If they need more than `max_states` states, the states on the shortest of them stay."""
        table, far, _ = self._distances(words)
        lengths, seen = np.full(words.states, _FAR), np.zeros(table.shape, bool)
        seen[START, _EDGE], lengths[START] = True, 0
        fresh, depth = seen.copy(), 0
        while len(states := np.flatnonzero(fresh.any(1))):
            rows, reads = np.nonzero(_times(fresh[states], self.follows) & (far[states] < _FAR))
            targets, depth = table[states[rows], reads], depth + 1
            np.minimum.at(lengths, targets, depth + far[states[rows], reads].astype(np.int64))
            fresh = np.zeros_like(seen)
            fresh[targets, reads] = ~seen[targets, reads]
            seen |= fresh
        if len(useful := np.flatnonzero(lengths < _FAR)) <= max_states:
            return words.only(useful), True
        for word in self.drawn(words, _PATHS, 0, rng):  # Whatever else goes, these stay whole.
            state = START
            for symbol in word:
                lengths[state := words.table[state, words.columns[symbol]]] = 0
        entries = np.bincount(table[useful].ravel(), minlength=words.states)
        kept = max(max_states // 2, np.count_nonzero(lengths == 0))
        return words.only(np.lexsort((-entries, lengths))[:kept]), False

    def drawn(
        self, words: ArrayAcceptor, count: int, slack: int, rng: random.Random
    ) -> Iterator[list[int]]:
        """Draw random words of a set that have only these adjacencies. The first is a shortest
        one."""
        table, far, least = self._distances(words)
        for number in range(count if least < _FAR else 0):
            state, last, word = START, _EDGE, list[int]()
            for rest in range(least + number % (slack + 1), 0, -1):
                if not len(choices := np.flatnonzero(self.follows[last] & (far[state] < rest))):
                    break
                last = choices[rng.randrange(len(choices))]
                state = table[state, last]
                word.append(int(self.symbols[last]))
            work.spend(5 * len(word))
            yield word


class Reach(NamedTuple):
    estimate: Neighbours
    exact: ArrayAcceptor | None = None

    @classmethod
    def of(cls, words: ArrayAcceptor) -> "Reach":
        return cls(Neighbours.of(words), words)

    def after(self, step: Moves, max_states: int) -> "Reach":
        """Take the set through a step. Past `max_states` states, only its estimate is kept."""
        if self.exact is not None and self.exact.states <= max_states:
            with suppress(LimitError), limits.at_most(arcs=_EXACT_ARCS):
                return Reach.of(step.image(self.exact))
        return Reach(self.estimate.after(step))
