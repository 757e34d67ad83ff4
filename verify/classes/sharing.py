"""Which prefixes of a sample have two endings in common, without comparing all pairs of them."""

from collections.abc import Callable, Iterable, Mapping, Sequence

from ...specs import work
from ...specs.prefix_tree import PrefixTree
from ...specs.words import Word

_FEW = 8
"""So many prefixes are sooner compared than indexed."""

Endings = Mapping[int, Sequence[int]]
"""For each node with several words below it, a number for each of their endings."""


def numbered_endings(tree: PrefixTree, words: Iterable[Word]) -> Endings:
    numbers: dict[tuple[str, int], int] = {}
    endings: dict[int, list[int]] = {}
    for word in words:
        own = [0]
        for segment in reversed(word):
            own.append(numbers.setdefault((segment, own[-1]), len(numbers) + 1))
        node = 0
        for length, ending in enumerate(reversed(own)):
            if not tree.branches(node):
                break
            endings.setdefault(node, []).append(ending)
            if length < len(word):
                node = tree.children[node][word[length]]
        work.spend(len(word))
    return endings


class Prefixes:
    """A growing list of nodes. `endings` is called only once the list is long."""

    def __init__(self, endings: Callable[[], Endings]) -> None:
        self.nodes: list[int] = []
        self._endings, self._indexed = endings, 0
        self._indices: dict[int, list[int]] = {}

    def sharing_two_endings(self, node: int) -> list[int]:
        """In their order, the nodes that share two endings with this one, and perhaps some more."""
        if len(self.nodes) <= _FEW:
            return self.nodes
        endings = self._endings()
        for index in range(self._indexed, len(self.nodes)):
            for ending in endings[self.nodes[index]]:
                self._indices.setdefault(ending, []).append(index)
        self._indexed = len(self.nodes)
        # Of two shared endings, one is not the commonest.
        lists = sorted((self._indices.get(ending, ()) for ending in endings[node]), key=len)[:-1]
        work.spend(len(lists))
        return [self.nodes[index] for index in sorted(set[int]().union(*lists))]
