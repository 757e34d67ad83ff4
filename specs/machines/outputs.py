"""All the outputs of a word, which may be too many to list."""

import heapq
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from typing import TypeVar

from ..errors import UndecidedError
from ..words import Word, show

Node = TypeVar("Node", bound=Hashable)
Cost = tuple[int, int]
"""A weight and a length."""

MOST = 100
"""How many outputs are listed, unless more are asked for."""


class Outputs(tuple[Word, ...]):
    """Words, the lightest first and then the shortest. `complete` is false if there may be more;
    `weights` has one for each word if the machine has any."""

    complete: bool = True
    weights: tuple[float, ...] | None = None

    def __new__(
        cls,
        words: Iterable[Word] = (),
        complete: bool = True,
        weights: Iterable[float] | None = None,
    ) -> "Outputs":
        found = tuple.__new__(cls, words)
        if not complete or weights is not None:
            found.complete, found.weights = complete, None if weights is None else tuple(weights)
        return found


def listed(
    outputs: Outputs, most: int = 6, form: str = "[{}]", text: Callable[[Word], str] = show
) -> str:
    """Outputs in one line."""
    texts = [form.format(text(word)) for word in outputs[:most]]
    if outputs.weights is not None:
        texts = [f"{shown} ({w:.7g})" for shown, w in zip(texts, outputs.weights, strict=False)]
    more = len(outputs) > most or not outputs.complete
    return ", ".join(texts) + " and more" * more or show(None)


def not_a_function(word: Word, outputs: Iterable[Word], who: str = "the machine") -> UndecidedError:
    one, other = sorted(outputs)[:2]
    return UndecidedError(
        f"{who} is not a function: /{show(word)}/ has the outputs "
        f"[{show(one)}] and [{show(other)}]",
        word,
        (one, other),
    )


def in_order(
    start: Node,
    moves: Callable[[Node], Iterable[tuple[str, int, Node]]],
    ending: Callable[[Node], int | None],
    rest: Callable[[Node], Cost | None],
) -> Iterator[tuple[Word, int]]:
    """The words of an automaton with their least weights: by weight, length and alphabet.

    A move is (symbol or "", weight, next node). `rest` is at most what it costs to end from a node,
    and `None` if no path does.
    """
    queue: list[tuple[int, int, Word, bool, Mapping[Node, int]]] = [(0, 0, (), True, {start: 0})]
    while queue:
        weight, _, word, goes_on, nodes = heapq.heappop(queue)
        if not goes_on:
            yield word, weight
            continue
        reached, pending = dict(nodes), list(nodes)
        after: dict[str, dict[Node, int]] = {}
        for node in pending:
            for symbol, step, target in moves(node):
                if rest(target) is not None:
                    known = after.setdefault(symbol, {}) if symbol else reached
                    total = reached[node] + step
                    if target not in known or total < known[target]:
                        known[target] = total
                        if not symbol:
                            pending.append(target)
        if ends := [w + end for node, w in reached.items() if (end := ending(node)) is not None]:
            heapq.heappush(queue, (min(ends), len(word), word, False, {}))
        for symbol, known in after.items():
            least, length = min((w + r[0], r[1]) for node, w in known.items() if (r := rest(node)))
            heapq.heappush(queue, (least, len(word) + 1 + length, (*word, symbol), True, known))
