"""Walks over graphs that are given by their successor function."""

import functools
from collections.abc import Callable, Collection, Hashable, Iterable, Iterator, Mapping, Sequence
from typing import Any, Generic, TypeVar

from . import limits
from .words import Word

Node = TypeVar("Node", bound=Hashable)
Label = TypeVar("Label", bound=Hashable)


def reachable(starts: Iterable[Node], successors: Callable[[Node], Iterable[Node]]) -> set[Node]:
    seen = set(starts)
    pending = list(seen)
    while pending:
        fresh = set(successors(pending.pop())) - seen
        seen |= fresh
        pending += fresh
    return seen


def coreachable(ends: Iterable[int], successors: Sequence[Iterable[int]]) -> set[int]:
    """The states from which one of the ends can be reached."""
    before: list[list[int]] = [[] for _ in successors]
    for state, row in enumerate(successors):
        for target in set(row):
            before[target].append(state)
    return reachable(ends, before.__getitem__)


class Numbering(Generic[Node]):
    """Numbers things from 0 as they come."""

    def __init__(self) -> None:
        self._nodes: list[Node] = []
        self._numbers: dict[Node, int] = {}

    def number(self, node: Node) -> int:
        if node not in self._numbers:
            self._numbers[node] = len(self._nodes)
            self._nodes.append(node)
        return self._numbers[node]

    def __getitem__(self, number: int) -> Node:
        return self._nodes[number]

    def __len__(self) -> int:
        return len(self._nodes)


class Walk(Generic[Node]):
    """A breadth-first walk that numbers nodes as it meets them and remembers the way to each.

    Iterate over it, calling `visit` for each arc; it stops at the limit on arcs.
    """

    def __init__(self, what: str, *starts: Node) -> None:
        self.nodes = list(dict.fromkeys(starts))
        self.numbers = {node: number for number, node in enumerate(self.nodes)}
        self._ways: list[tuple[int, str] | None] = [None] * len(self.nodes)
        self._what = what
        self._current = self._arcs = 0

    def __iter__(self) -> Iterator[Node]:
        most = limits.in_force()["arcs"]
        for self._current, node in enumerate(self.nodes):  # noqa: B020
            if self._arcs > most:
                limits.check("arcs", self._arcs, f"the number of arcs in {self._what}")
            yield node

    def visit(self, node: Node, segment: str = "", weight: int = 1) -> int:
        """Follow an arc on `segment` from the current node. A large node can weigh more."""
        self._arcs += 1
        number = self.numbers.get(node)
        if number is None:
            number = self.numbers[node] = len(self.nodes)
            self.nodes.append(node)
            self._ways.append((self._current, segment))
            self._arcs += weight - 1
        return number

    def ancestors(self, node: Node) -> Iterator[Node]:
        way = self._ways[self.numbers[node]]
        while way:
            yield self.nodes[way[0]]
            way = self._ways[way[0]]

    def word(self, node: Node) -> Word:
        """The first of the shortest words that lead to the node."""
        backwards = []
        way = self._ways[self.numbers[node]]
        while way:
            backwards.append(way[1])
            way = self._ways[way[0]]
        return tuple(filter(None, reversed(backwards)))


Choices = Mapping[str, Sequence[tuple[Any, Any]]]
"""For each label, the arcs from a state: each with whatever it carries, and its next state."""


class Product:
    """The pairs of states that two machines reach on the same labels, numbered breadth first.

    Attributes:
        pairs: The (left state, right state) for each number.
        moves: For each pair, the (label, left arc's load, right arc's load, next pair).
        word: Gives the first of the shortest words that lead to a pair.
    """

    def __init__(
        self,
        what: str,
        starts: Iterable[tuple[Any, Any]],
        left: Callable[[Any], Choices],
        right: Callable[[Any], Choices],
    ) -> None:
        walk, left, right = Walk(what, *starts), functools.cache(left), functools.cache(right)
        self.pairs, self.numbers, self.word = walk.nodes, walk.numbers, walk.word
        self.moves: list[list[tuple[str, Any, Any, int]]] = []
        for p, q in walk:
            others = right(q)
            self.moves.append(
                [
                    (label, x, y, walk.visit((a, b), label))
                    for label, arcs in left(p).items()
                    if label in others
                    for x, a in arcs
                    for y, b in others[label]
                ]
            )


def merge_alike(
    marks: Sequence[Hashable], rows: Sequence[Iterable[tuple[Hashable, int]]]
) -> list[int]:
    """Number the blocks of states that have the same mark and the same labelled moves.

    This minimizes a deterministic machine, and keeps the behaviour of any other. Blocks are
    numbered in the order of their first states. As in Hopcroft (1971), the largest part of a block
    keeps its number, so a state is looked at again only when a next state joins a smaller part.
    """

    def numbered(keys: Iterable[Hashable]) -> list[int]:
        numbers: dict[Hashable, int] = {}
        return [numbers.setdefault(key, len(numbers)) for key in keys]

    blocks = numbered(marks)
    members: list[set[int]] = [set() for _ in range(max(blocks, default=-1) + 1)]
    before: list[list[int]] = [[] for _ in blocks]
    for state, (block, row) in enumerate(zip(blocks, rows, strict=True)):
        members[block].add(state)
        for target in {target for _, target in row}:
            before[target].append(state)
    doubtful = set(range(len(blocks)))
    while doubtful:
        splits: dict[int, dict[Hashable, set[int]]] = {}
        for state in doubtful:
            if len(members[block := blocks[state]]) > 1:
                moves = frozenset([(label, blocks[target]) for label, target in rows[state]])
                splits.setdefault(block, {}).setdefault(moves, set()).add(state)
        doubtful = set[int]()
        for block, parts in splits.items():
            rest = members[block]
            rest.difference_update(*parts.values())
            *leaving, members[block] = sorted([rest, *parts.values()], key=len)
            for part in filter(None, leaving):
                for state in part:
                    blocks[state] = len(members)
                    doubtful.update(before[state])
                members.append(part)
    return numbered(blocks)


def minimized(
    rows: Sequence[Mapping[Label, int]], finals: Collection[int]
) -> tuple[list[dict[Label, int]], frozenset[int]]:
    """The least deterministic acceptor for one that starts in state 0, numbered breadth first."""
    live = coreachable(finals, [row.values() for row in rows])
    kept = [[arc for arc in row.items() if arc[1] in live] for row in rows]
    blocks = merge_alike([state in finals for state in range(len(rows))], kept)
    member = {block: state for state, block in reversed(list(enumerate(blocks)))}
    walk = Walk("an acceptor", blocks[0])
    least = [{label: walk.visit(blocks[t]) for label, t in kept[member[block]]} for block in walk]
    return least, frozenset(n for n, block in enumerate(walk.nodes) if member[block] in finals)


def determinized(
    starts: Iterable[Node],
    moves: Callable[[Node], Iterable[tuple[Label, Node]]],
    is_final: Callable[[Node], bool],
) -> tuple[list[dict[Label, int]], frozenset[int]]:
    """The subset construction: the arcs of each state from 0 on, and the final ones. The label ""
    reads nothing."""
    known = functools.cache(lambda node: list(moves(node)))
    silent = functools.cache(lambda node: [t for label, t in known(node) if label == ""])
    closed = functools.cache(lambda nodes: frozenset(reachable(nodes, silent)))
    walk, rows = Walk("a set of words", closed(frozenset(starts))), list[dict[Label, int]]()
    for nodes in walk:
        after: dict[Label, list[Node]] = {}
        for node in nodes:
            for label, target in known(node):
                after.setdefault(label, []).append(target)
        sets = ((label, closed(frozenset(found))) for label, found in after.items() if label != "")
        rows.append({label: walk.visit(found, "", 5 + len(found)) for label, found in sets})
    return rows, frozenset(n for n, nodes in enumerate(walk.nodes) if any(map(is_final, nodes)))


def greatest_gains(
    steps: Collection[tuple[int, int, int]], known: Sequence[int], most: int
) -> list[int]:
    """For each state, the most that a path from it can gain, up to `most`. `steps` are (source,
    gain, target), and `known` is what each state has without a step."""
    gains, growing = list(known), True
    while growing:
        growing = False
        for source, gain, target in steps:
            if (more := min(gains[target] + gain, most)) > gains[source]:
                gains[source], growing = more, True
    return gains
