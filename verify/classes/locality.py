"""Strict locality, decided exactly on the canonical transducer.

A function is k-ISL (or k-OSL) if the last k - 1 segments read (or written) fix its state.
For a partial function, only prefixes of words in its domain count.
"""

from typing import Literal, NamedTuple

from ...specs.graphs import Walk, coreachable, reachable
from ...specs.machines.transducer import Transducer, access_words
from ...specs.words import Pair, Word
from .. import work

Side = Literal["input", "output"]

_Place = tuple[Word, int]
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
    machine: Transducer, side: Side, start: set[_Place]
) -> tuple[Walk[frozenset[_Place]], list[dict[str, int]], list[int]]:
    """For each string of labels, the places where it can end; and which of these sets are
    unclear, in that they hold two states."""
    walk = Walk("the test for locality", frozenset(start))
    labels = [
        {(label(side, s, output), target) for s, (output, target) in row.items()}
        for row in machine.arcs
    ]
    rows = []
    for places in walk:
        after: dict[str, set[_Place]] = {}
        work.check(sum(1 if rest else len(labels[state]) for rest, state in places))
        for place in places:
            for rest, state in [place] if place[0] else labels[place[1]]:
                if rest:
                    after.setdefault(rest[0], set()).add((rest[1:], state))
        rows.append({s: walk.visit(frozenset(after[s]), s, len(after[s])) for s in sorted(after)})
    unclear = [n for n, places in enumerate(walk.nodes) if sum(not p[0] for p in places) > 1]
    return walk, rows, unclear


def _two_prefixes(machine: Transducer, side: Side, suffix: Word, whole: bool) -> Pair:
    """Shortest prefixes to two states whose labels end in `suffix`, or if `whole` equal it."""

    def matched(count: int | None, text: Word) -> list[int | None]:
        # `None` is a path on which the suffix has not begun.
        if count is not None:
            return [count + len(text)] if suffix[count : count + len(text)] == text else []
        return [None, *(n for n in range(len(text) + 1) if text[len(text) - n :] == suffix[:n])]

    opening = machine.initial if side == "output" else ()
    walk = Walk(
        "the search for a witness", *((0, n) for n in matched(0 if whole else None, opening))
    )
    found = []
    for state, count in walk:
        if count == len(suffix) and len(found := [*found, walk.word((state, count))]) == 2:
            break
        work.check(2 * len(machine.arcs[state]))
        for segment, (output, target) in machine.arcs[state].items():
            for after in matched(count, label(side, segment, output)):
                walk.visit((target, after), segment)
    return found[0], found[1]


def _path(rows: list[dict[str, int]], start: int, ends: set[int]) -> tuple[Word, int]:
    walk = Walk("the search for a witness", start)
    for node in walk:
        if node in ends:
            break
        for segment, target in rows[node].items():
            walk.visit(target, segment)
    else:
        raise AssertionError("an end is known to be reachable")
    return walk.word(node), node


def least_k(machine: Transducer, side: Side) -> Locality:
    if machine.states == 1:
        return Locality(1)
    places: set[_Place] = {((), state) for state in range(machine.states)}
    if side == "output":
        for state, prefix in access_words(machine).items():
            for segment, (output, target) in machine.arcs[state].items():
                if not output and target != state:
                    return Locality(None, (prefix, (*prefix, segment)))
                places.update((output[n:], target) for n in range(1, len(output)))
        walk, _, unclear = _suffix_automaton(machine, side, {(machine.initial, 0)})
        if unclear:
            return Locality(
                None, _two_prefixes(machine, side, walk.word(walk.nodes[unclear[0]]), True)
            )
        places.update((machine.initial[n:], 0) for n in range(len(machine.initial)))
    _, rows, unclear = _suffix_automaton(machine, side, places)
    leading = coreachable(unclear, [row.values() for row in rows])
    # k - 1 must exceed the longest unclear suffix, and with a loop on the way none is longest.
    depths = _depths(rows, leading)
    if len(depths) == len(leading):
        return Locality(max(depths[n] for n in unclear) + 2)
    looping = leading - depths.keys()
    node, seen = min(looping), set()
    while node not in seen:  # Each of these has a predecessor among them; go back to a loop.
        seen.add(node)
        node = min(n for n in looping if node in rows[n].values())
    first, after = min(
        (
            (s, t)
            for s, t in rows[node].items()
            if node in reachable([t], lambda n: rows[n].values())
        )
    )
    loop = (first, *_path(rows, after, {node})[0])
    suffix = _path(rows, 0, {node})[0] + loop * 3 + _path(rows, node, set(unclear))[0]
    return Locality(None, _two_prefixes(machine, side, suffix, False), loop)


def _depths(rows: list[dict[str, int]], nodes: set[int]) -> dict[int, int]:
    """The length of the longest path from node 0 to each node that no loop leads to."""
    waiting = dict.fromkeys(nodes, 0)
    for node in nodes:
        for target in nodes.intersection(rows[node].values()):
            waiting[target] += 1
    longest = dict.fromkeys(nodes, 0)
    done = [node for node, count in waiting.items() if not count]
    for node in done:
        for target in nodes.intersection(rows[node].values()):
            longest[target] = max(longest[target], longest[node] + 1)
            waiting[target] -= 1
            if not waiting[target]:
                done.append(target)
    return {node: longest[node] for node in done}
