"""Strict locality, decided exactly on the canonical transducer.

A function is k-ISL (or k-OSL) if the last k - 1 segments read (or written) fix its state.
For a partial function, only prefixes of words in its domain count.
"""

from typing import Literal, NamedTuple

from ...specs import work
from ...specs.graphs import Walk, coreachable, shortest_path, topological_order
from ...specs.machines.transducer import Transducer, access_words
from ...specs.words import Pair, Word

Side = Literal["input", "output"]

_Position = tuple[Word, int]
"""The rest of an arc's label, and the state at its end."""


class Locality(NamedTuple):
    """The least k; or else two prefixes that end alike but lead to different states."""

    k: int | None
    prefixes: Pair | None = None
    loop: Word = ()
    """Part of their shared suffix that can be repeated at will; empty if they share everything."""


def label(side: Side, segment: str, output: Word) -> Word:
    return (segment,) if side == "input" else output


def _suffix_automaton(
    machine: Transducer, side: Side, start: set[_Position]
) -> tuple[Walk[frozenset[_Position]], list[dict[str, int]], list[int]]:
    """For each string of labels, the positions where it can end; and which of these sets are
    unclear, in that they hold two states."""
    walk = Walk("the test for locality", frozenset(start))
    labels = [
        {(label(side, s, output), target) for s, (output, target) in row.items()}
        for row in machine.arcs
    ]
    rows = []
    for positions in walk:
        after: dict[str, set[_Position]] = {}
        work.check(sum(1 if rest else len(labels[state]) for rest, state in positions))
        for position in positions:
            for rest, state in [position] if position[0] else labels[position[1]]:
                if rest:
                    after.setdefault(rest[0], set()).add((rest[1:], state))
        rows.append({s: walk.visit(frozenset(after[s]), s, len(after[s])) for s in sorted(after)})
    unclear = [n for n, positions in enumerate(walk.nodes) if sum(not p[0] for p in positions) > 1]
    return walk, rows, unclear


def _two_prefixes(machine: Transducer, side: Side, suffix: Word, whole: bool) -> Pair:
    """Shortest prefixes to two states whose labels end in `suffix`, or if `whole` equal it."""

    def matched(count: int | None, text: Word) -> list[int | None]:
        # `None` is a path on which the suffix has not begun.
        if count is not None:
            return [count + len(text)] if suffix[count : count + len(text)] == text else []
        return [None, *(n for n in range(len(text) + 1) if text[len(text) - n :] == suffix[:n])]

    opening = machine.initial if side == "output" else ()
    starts = [(0, count) for count in matched(0 if whole else None, opening)]
    walk = Walk("the search for a witness", *starts)
    found = []
    for state, count in walk:
        if count == len(suffix) and len(found := [*found, walk.word((state, count))]) == 2:
            break
        work.check(2 * len(machine.arcs[state]))
        for segment, (output, target) in machine.arcs[state].items():
            for after in matched(count, label(side, segment, output)):
                walk.visit((target, after), segment)
    return found[0], found[1]


def least_k(machine: Transducer, side: Side) -> Locality:
    if machine.states == 1:
        return Locality(1)
    positions: set[_Position] = {((), state) for state in range(machine.states)}
    if side == "output":
        for state, prefix in access_words(machine).items():
            for segment, (output, target) in machine.arcs[state].items():
                if not output and target != state:
                    return Locality(None, (prefix, (*prefix, segment)))
                positions.update((output[n:], target) for n in range(1, len(output)))
        walk, _, unclear = _suffix_automaton(machine, side, {(machine.initial, 0)})
        if unclear:
            suffix = walk.word(walk.nodes[unclear[0]])
            return Locality(None, _two_prefixes(machine, side, suffix, True))
        positions.update((machine.initial[n:], 0) for n in range(len(machine.initial)))
    _, rows, unclear = _suffix_automaton(machine, side, positions)
    # k - 1 must exceed the longest unclear suffix, and with a loop before it none is longest.
    successors = [row.values() for row in rows]
    depths = dict.fromkeys(topological_order(successors), 0)
    for node in depths:
        for target in filter(depths.__contains__, successors[node]):
            depths[target] = max(depths[target], depths[node] + 1)
    if not (looping := coreachable(unclear, successors) - depths.keys()):
        return Locality(max(depths[n] for n in unclear) + 2)
    node, seen = min(looping), set()
    while node not in seen:  # Each of these has a predecessor among them; go back to a loop.
        seen.add(node)
        node = min(n for n in looping if node in successors[n])

    def path(start: int, *ends: int) -> Word:
        return shortest_path(start, lambda n: rows[n].items(), set(ends))

    returning = coreachable([node], successors)
    first, after = min(arc for arc in rows[node].items() if arc[1] in returning)
    loop = (first, *path(after, node))
    suffix = path(0, node) + loop * 3 + path(node, *unclear)
    return Locality(None, _two_prefixes(machine, side, suffix, False), loop)
