"""Sets of words, as machines that map each of them to itself."""

import graphlib
from collections.abc import Iterable

from .. import limits
from ..prefix_tree import PrefixTree
from ..words import Word, shortlex
from .transducer import Transducer, acceptor


class WordList(Transducer):
    """A set that was given word by word, so that a grammar can simply be run on it."""

    def __init__(self, words: Iterable[Word]) -> None:
        self.words = tuple(sorted(set(words), key=shortlex))
        tree = PrefixTree(dict.fromkeys(self.words, ()))
        ends = [node for node, output in enumerate(tree.outputs) if output is not None]
        least = acceptor(tree.children, ends)
        super().__init__(least.arcs, least.finals, alphabet=least.alphabet)


def everything(alphabet: Iterable[str]) -> Transducer:
    return acceptor([dict.fromkeys(alphabet, 0)], [0])


def is_finite(words: Transducer) -> bool:
    """Of a set without useless states."""
    graph = {q: {target for _, target in row.values()} for q, row in enumerate(words.arcs)}
    try:
        graphlib.TopologicalSorter(graph).prepare()
    except graphlib.CycleError:
        return False
    return True


def first_words(words: Transducer, most: int) -> tuple[list[Word], bool]:
    """The first words, shortest first and then alphabetically, and whether these are all."""
    found: list[Word] = []
    size = 0
    ending = [set(words.finals)]  # The states that can end after 0, 1, 2… more segments.
    while ending[-1] and len(found) <= most:
        pending: list[tuple[Word, int]] = [((), 0)] * (0 in ending[-1])
        while pending and len(found) <= most:
            word, state = pending.pop()
            if (rest := len(ending) - 1 - len(word)) == 0:
                found.append(word)
                limits.check("sample", size := size + len(word), "the number of segments to list")
            else:
                moves = list(words.arcs[state].items())[::-1]
                pending += [((*word, s), t) for s, (_, t) in moves if t in ending[rest - 1]]
        last = ending[-1]
        ending.append(
            {q for q, row in enumerate(words.arcs) if any(t in last for _, t in row.values())}
        )
    return found[:most], len(found) <= most
