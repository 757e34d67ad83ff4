"""Walks over graphs that are given by their successor function."""

import functools
import itertools
from collections import Counter, deque
from collections.abc import (
    Callable,
    Collection,
    Container,
    Hashable,
    Iterable,
    Iterator,
    Mapping,
    Sequence,
)
from typing import Any, Generic, TypeVar

from . import limits
from .words import Word

Node = TypeVar("Node", bound=Hashable)
Label = TypeVar("Label", bound=Hashable)
Ending = TypeVar("Ending", bound=Hashable)


def reachable(starts: Iterable[Node], successors: Callable[[Node], Iterable[Node]]) -> set[Node]:
    seen = set(starts)
    pending = list(seen)
    while pending:
        fresh = set(successors(pending.pop())) - seen
        seen |= fresh
        pending += fresh
    return seen


def predecessors(successors: Sequence[Iterable[int]]) -> list[list[int]]:
    before: list[list[int]] = [[] for _ in successors]
    for state, row in enumerate(successors):
        for target in set(row):
            before[target].append(state)
    return before


def coreachable(ends: Iterable[int], successors: Sequence[Iterable[int]]) -> set[int]:
    """The states from which one of the ends can be reached."""
    return reachable(ends, predecessors(successors).__getitem__)


def topological_order(successors: Sequence[Collection[int]]) -> list[int]:
    """The states that no loop leads to, each after all that lead to it."""
    waiting = Counter(itertools.chain.from_iterable(successors))
    order = [state for state in range(len(successors)) if not waiting[state]]
    for state in order:
        for target in successors[state]:
            waiting[target] -= 1
            if not waiting[target]:
                order.append(target)
    return order


def components(
    starts: Iterable[Node], successors: Callable[[Node], Iterable[Node]]
) -> list[list[Node]]:
    """The strongly connected components that the starts reach, each after all that it reaches
    (Gabow 2000)."""
    found: list[list[Node]] = []
    path: list[Node] = []
    indices: dict[Node, int | None] = {}  # Into the path; `None` once a node has its component.
    bounds: list[int] = []
    pending: list[tuple[int, Iterator[Node]]] = [(-1, iter(starts))]
    while pending:
        index, targets = pending[-1]
        for target in targets:
            if target not in indices:
                indices[target] = len(path)
                bounds.append(len(path))
                pending.append((len(path), iter(successors(target))))
                path.append(target)
                break
            while (earlier := indices[target]) is not None and bounds[-1] > earlier:
                bounds.pop()
        else:
            pending.pop()
            if bounds and bounds[-1] == index:
                found.append(path[bounds.pop() :])
                indices.update(dict.fromkeys(found[-1]))
                del path[index:]
    return found


def shortest_path(
    start: Node, moves: Callable[[Node], Iterable[tuple[Label, Node]]], ends: Container[Node]
) -> tuple[Label, ...]:
    """The labels on the first of the shortest paths to an end. There must be such a path."""
    parents: dict[Node, tuple[Node, Label] | None] = {start: None}
    queue, backwards = deque([start]), []
    while (node := queue.popleft()) not in ends:
        for label, target in moves(node):
            if target not in parents:
                parents[target] = node, label
                queue.append(target)
    while parent := parents[node]:
        node, label = parent
        backwards.append(label)
    return tuple(reversed(backwards))


class Numbering(Generic[Node]):
    """Numbers things from 0 as they come."""

    def __init__(self, *first: Node) -> None:
        self._nodes = list(first)
        self._numbers = {node: number for number, node in enumerate(first)}

    def number(self, node: Node) -> int:
        if node not in self._numbers:
            self._numbers[node] = len(self._nodes)
            self._nodes.append(node)
        return self._numbers[node]

    def __getitem__(self, number: int) -> Node:
        return self._nodes[number]

    def since(self, number: int) -> list[Node]:
        return self._nodes[number:]

    def __len__(self) -> int:
        return len(self._nodes)


class Walk(Generic[Node]):
    """A breadth-first walk that numbers nodes as it meets them and remembers a path to each.

    Iterate over it, calling `visit` for each arc; it stops at the limit on arcs.
    """

    def __init__(self, what: str, *starts: Node) -> None:
        self.nodes = list(dict.fromkeys(starts))
        self.numbers = {node: number for number, node in enumerate(self.nodes)}
        self._parents: list[tuple[int, str] | None] = [None] * len(self.nodes)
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
            self._parents.append((self._current, segment))
            self._arcs += weight - 1
        return number

    def ancestors(self, node: Node) -> Iterator[Node]:
        number = self.numbers[node]
        while parent := self._parents[number]:
            number = parent[0]
            yield self.nodes[number]

    def word(self, node: Node) -> Word:
        """The first of the shortest words that lead to the node."""
        number, backwards = self.numbers[node], []
        while parent := self._parents[number]:
            number, segment = parent
            backwards.append(segment)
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
    blocks = list(map(Numbering[Hashable]().number, marks))
    members: list[set[int]] = [set() for _ in range(max(blocks, default=-1) + 1)]
    for state, block in enumerate(blocks):
        members[block].add(state)
    before = predecessors([[target for _, target in row] for row in rows])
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
    return list(map(Numbering[int]().number, blocks))


def quotient(
    rows: Sequence[Collection[tuple[Label, int]]], endings: Mapping[int, Ending]
) -> tuple[list[list[tuple[Label, int]]], dict[int, Ending]]:
    """Drop the useless states of a machine that starts in state 0, merge those that act alike, and
    number the rest breadth first. `endings` says what each final state does if the word ends."""
    live = coreachable(endings, [[target for _, target in row] for row in rows])
    kept = [[arc for arc in row if arc[1] in live] for row in rows]
    blocks = merge_alike([endings.get(state) for state in range(len(rows))], kept)
    first = {block: state for state, block in reversed(list(enumerate(blocks)))}
    walk = Walk("a machine", 0)
    merged = [
        list(dict.fromkeys((label, walk.visit(first[blocks[t]])) for label, t in kept[state]))
        for state in walk
    ]
    return merged, {n: endings[state] for n, state in enumerate(walk.nodes) if state in endings}


def minimized(
    rows: Sequence[Mapping[Label, int]], finals: Collection[int]
) -> tuple[list[dict[Label, int]], frozenset[int]]:
    """The least deterministic acceptor for one that starts in state 0, numbered breadth first."""
    least, endings = quotient([row.items() for row in rows], dict.fromkeys(finals, True))
    return list(map(dict, least)), frozenset(endings)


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
