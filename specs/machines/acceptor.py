"""Sets of words."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Mapping
from typing import Any

from .. import limits, work
from ..graphs import (
    Choices,
    Product,
    determinized,
    minimized,
    predecessors,
    reachable,
    topological_order,
)
from ..prefix_tree import PrefixTree
from ..words import Direction, Word, segments_of, shortlex
from .arcs import EPSILON
from .base import check_states, checked_alphabet
from .network import Network
from .transducer import Transducer


class Acceptor(Transducer):
    """A set of words, as the least machine that maps each of them to itself.

    `&` and `-` give the intersection and the difference of two sets that read from the same edge.

    Args:
        rows: For each state, the next state on each segment. State 0 is the start.
        finals: The states in which a word may end.
        direction: The edge from which it reads.
        is_least: Whether the rows are known to need no minimizing.
    """

    def __init__(
        self,
        rows: Iterable[Mapping[str, int]],
        finals: Iterable[int],
        direction: Direction = "left",
        *,
        is_least: bool = False,
    ) -> None:
        rows, ends = list(rows), set(finals)
        check_states({*ends, *(target for row in rows for target in row.values())}, len(rows))
        least, last = rows, ends
        if not is_least:
            least, last = minimized([dict(sorted(row.items())) for row in rows], ends)
        super().__init__(
            [{s: ((s,), target) for s, target in row.items()} for row in least],
            dict.fromkeys(last, ()),
            direction=direction,
            alphabet=set[str]().union(*rows),
        )

    @staticmethod
    def everything(alphabet: Iterable[str], direction: Direction = "left") -> "Acceptor":
        return Acceptor([dict.fromkeys(alphabet, 0)], [0], direction)

    @staticmethod
    def of_words(words: Iterable[Word]) -> "Acceptor":
        """A finite set. It keeps its words as `listed`, so that a grammar can simply run them,
        and gets its states only once they are asked for."""
        found = Acceptor.__new__(Acceptor)
        listed = tuple(sorted(set(words), key=shortlex))
        alphabet = checked_alphabet(segments_of(listed))
        vars(found).update(
            listed=listed, alphabet=alphabet, output_alphabet=alphabet, direction="left"
        )
        return found

    def __getattr__(self, name: str) -> Any:
        if name not in ("arcs", "finals", "initial", "names") or self.listed is None:
            raise AttributeError(name)
        tree = PrefixTree(dict.fromkeys(self.listed, ()))
        ends = (node for node, end in enumerate(tree.outputs) if end is not None)
        vars(self).update(vars(Acceptor(tree.children, ends)))
        return vars(self)[name]

    @staticmethod
    def of_arcs(
        arcs: Iterable[tuple[Hashable, str, Hashable]],
        starts: Iterable[Hashable],
        finals: Iterable[Hashable],
        direction: Direction = "left",
    ) -> "Acceptor":
        """From (state, segment, next state), where "" reads nothing and states may have choices."""
        moves, before, last = defaultdict(list), defaultdict(list), set(finals)
        for source, segment, target in arcs:
            moves[source].append((segment, target))
            before[target].append(source)
        work.spend(500 + 5 * sum(map(len, moves.values())))
        live = reachable(last, before.__getitem__)
        found = determinized(
            starts, lambda q: [move for move in moves[q] if move[1] in live], last.__contains__
        )
        return Acceptor(*found, direction)

    @staticmethod
    def of_inputs(machine: Transducer | Network, direction: Direction = "left") -> "Acceptor":
        """The words for which a machine without wildcards has an output."""
        if isinstance(machine, Network):
            arcs, edge = [(q, read, t) for q, read, _, t in machine.arcs], "left"
        elif machine.direction == direction:
            is_plain = type(machine) is Acceptor
            return machine if is_plain else Acceptor(machine.targets(), machine.finals, direction)
        else:
            arcs = [(q, s, t) for q, row in enumerate(machine.targets()) for s, t in row.items()]
            edge = machine.direction
        if edge == direction:
            return Acceptor.of_arcs(arcs, [0], machine.finals, direction)
        return Acceptor.of_arcs(((t, s, q) for q, s, t in arcs), machine.finals, [0], direction)

    def restricted(self, alphabet: Iterable[str]) -> "Acceptor":
        """Its words that have only these segments. A list stays one."""
        known = frozenset(alphabet)
        if self.listed is not None and known.issuperset(self.alphabet):
            return self
        if self.listed is not None:
            return Acceptor.of_words(filter(known.issuperset, self.listed))
        rows = ({s: target for s, target in row.items() if s in known} for row in self.targets())
        return Acceptor(rows, self.finals, self.direction)

    def _combined(
        self, others: Callable[[int], Choices], ends: Callable[[int], bool]
    ) -> "Acceptor":
        product = Product("a set of words", [(0, 0)], self.choices, others)
        rows = [{label: target for label, _, _, target in moves} for moves in product.moves]
        finals = [n for n, (p, q) in enumerate(product.pairs) if p in self.finals and ends(q)]
        work.spend(5 * sum(map(len, rows)))
        return Acceptor(rows if finals else [{}], finals, self.direction)

    def __and__(self, other: "Acceptor") -> "Acceptor":
        return self._combined(other.choices, other.finals.__contains__)

    def __sub__(self, other: "Acceptor") -> "Acceptor":
        outside = {segment: [((), -1)] for segment in self.alphabet}
        return self._combined(
            lambda q: outside if q < 0 else outside | other.choices(q),
            lambda q: q not in other.finals,
        )

    def _through(self, network: Network, backwards: bool) -> "Acceptor":
        paths = network.paths

        def arcs(node: int) -> dict[str, list[tuple[str, int]]]:
            found: dict[str, list[tuple[str, int]]] = {}
            for read, moves in paths.row(node).items():
                for written, _, target in moves:
                    ours, theirs = (written, read) if backwards else (read, written)
                    found.setdefault(ours, []).append((theirs, target))
            return found

        product = Product(
            "a set of words", [(0, 0)], arcs, lambda q: self.choices(q) | {EPSILON: [((), q)]}
        )
        pairs = enumerate(product.pairs)
        return Acceptor.of_arcs(
            ((n, s, target) for n, moves in enumerate(product.moves) for _, s, _, target in moves),
            [0],
            [n for n, (node, q) in pairs if q in self.finals and paths.ending(node) is not None],
        )

    def image(self, network: Network) -> "Acceptor":
        """The outputs of its words. It reads from the left, and the network has no wildcards."""
        return self._through(network, backwards=False)

    def preimage(self, network: Network) -> "Acceptor":
        """The inputs that have one of its words as an output, under the same conditions."""
        return self._through(network, backwards=True)

    @property
    def is_finite(self) -> bool:
        return len(topological_order([row.values() for row in self.targets()])) == self.states

    def shortest_words(self, most: int) -> tuple[list[Word], bool]:
        """The first words, shortest first and then alphabetically, and whether these are all."""
        found: list[Word] = []
        rows, size = self.targets(), 0
        before = predecessors([row.values() for row in rows])
        ending = [set(self.finals)]  # The states that can end after 0, 1, 2… more segments.
        while ending[-1] and len(found) <= most:
            pending: list[tuple[Word, int]] = [((), 0)] if 0 in ending[-1] else []
            while pending and len(found) <= most:
                word, state = pending.pop()
                if (rest := len(ending) - 1 - len(word)) == 0:
                    found.append(word)
                    size += len(word)
                    limits.check("sample", size, "the number of segments to list")
                else:
                    moves = reversed(rows[state].items())
                    pending += [((*word, s), t) for s, t in moves if t in ending[rest - 1]]
            ending.append(set[int]().union(*(before[state] for state in ending[-1])))
        return found[:most], len(found) <= most
