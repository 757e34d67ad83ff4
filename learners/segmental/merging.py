"""State merging on the onward prefix tree, shared by OSTIA and ISLFLA."""

import heapq
from collections.abc import Iterator

from ...specs.machines.transducer import Transducer
from ...specs.prefix_tree import PrefixTree
from ...specs.words import Direction, Word, common_length

_Move = tuple[Word, int]


class Merger:
    """Kept states form the machine so far; the rest of the tree hangs from their arcs."""

    def __init__(self, tree: PrefixTree) -> None:
        self._initial = tree.settled(0)
        self._arcs: list[dict[str, _Move]] = [
            {segment: (tree.contribution(child), child) for segment, child in row.items()}
            for row in tree.children
        ]
        self._finals = [tree.final(node) for node in range(len(tree))]
        self._alphabet = tree.alphabet
        self.kept: dict[int, tuple[int, int]] = {}
        """Each kept state, with its depth and its number in the machine."""
        self._frontier: list[tuple[tuple[int, int], str, int]] = []
        self._old_arcs: list[tuple[int, str, _Move | None]] = []
        self._old_finals: list[tuple[int, Word | None]] = []
        """With the arcs: what the merge in hand has overwritten."""
        self._keep(0, 0)

    def _keep(self, state: int, depth: int) -> None:
        self.kept[state] = (depth, len(self.kept))
        for segment in self._arcs[state]:
            heapq.heappush(self._frontier, (self.kept[state], segment, state))

    def frontier(self) -> Iterator[tuple[int, str, int]]:
        """The arcs (kept state, segment, tree state) in length-lexicographic order.

        For each, the caller must either `merge` or `promote`.
        """
        while self._frontier:
            _, segment, parent = heapq.heappop(self._frontier)
            yield parent, segment, self._arcs[parent][segment][1]

    def promote(self, parent: int, segment: str) -> None:
        self._keep(self._arcs[parent][segment][1], self.kept[parent][0] + 1)

    def merge(self, parent: int, segment: str, into: int) -> bool:
        """Merge the tree state under an arc into a kept one, and fold its subtree in.

        A merge that fails is undone, change by change, so its cost is that of the attempt.
        """
        arcs, finals = self._arcs, self._finals
        self._old_arcs, self._old_finals = [(parent, segment, arcs[parent][segment])], []
        output, state = arcs[parent][segment]
        arcs[parent][segment] = (output, into)
        if self._fold(into, state):
            for source, added, before in self._old_arcs:
                if before is None and source in self.kept:
                    heapq.heappush(self._frontier, (self.kept[source], added, source))
            return True
        for source, changed, before in reversed(self._old_arcs):
            if before is None:
                del arcs[source][changed]
            else:
                arcs[source][changed] = before
        for source, final in reversed(self._old_finals):
            finals[source] = final
        return False

    def _fold(self, into: int, state: int) -> bool:
        arcs, finals, kept, old_arcs = self._arcs, self._finals, self.kept, self._old_arcs
        pending: list[tuple[int, str, Word, int]] = []
        owed: Word = ()  # Output that was pushed back onto `state`.
        while True:
            if (final := finals[state]) is not None:
                if finals[into] is None:
                    self._old_finals.append((into, None))
                    finals[into] = owed + final
                elif finals[into] != owed + final:
                    return False
            pending += [(into, s, owed + out, child) for s, (out, child) in arcs[state].items()]
            while True:
                if not pending:
                    return True
                source, segment, output, state = pending.pop()
                if (move := arcs[source].get(segment)) is not None:
                    break
                old_arcs.append((source, segment, None))
                arcs[source][segment] = (output, state)
            written, into = move
            shared = len(written)
            if output[:shared] != written:
                if into in kept:  # Other arcs lead there too, so nothing can be pushed onto it.
                    return False
                shared = common_length(written, output)
                old_arcs.append((source, segment, move))
                arcs[source][segment] = (written[:shared], into)
                self._push_back(written[shared:], into)
            owed = output[shared:]

    def _push_back(self, text: Word, state: int) -> None:
        """Put text in front of all that a state writes, its final output included."""
        row = self._arcs[state]
        for segment, move in row.items():
            self._old_arcs.append((state, segment, move))
            row[segment] = (text + move[0], move[1])
        if (final := self._finals[state]) is not None:
            self._old_finals.append((state, final))
            self._finals[state] = text + final

    def machine(self, direction: Direction, names: list[str] | None = None) -> Transducer:
        number = {state: n for state, (_, n) in self.kept.items()}
        finals = {n: self._finals[state] for state, n in number.items()}
        return Transducer(
            [{s: (out, number[t]) for s, (out, t) in self._arcs[q].items()} for q in number],
            {n: final for n, final in finals.items() if final is not None},
            initial=self._initial,
            direction=direction,
            alphabet=self._alphabet,
            names=names,
        )
