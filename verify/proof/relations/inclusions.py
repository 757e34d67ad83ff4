"""The certificate that one relation is within another: for every arc of the first, how the second
follows it."""

from typing import Any

import numpy as np

from ....specs.graphs import Walk
from ....specs.machines.arcs import ArcTable
from .following import START, Chase, Place, Places, Terms, oriented
from .pairs import PairAutomaton

VERSION, WITH_ROUNDING = 2, 3
"""The later version allows the tolerance for weights."""


def machine_data(machine: PairAutomaton) -> dict[str, Any]:
    names, rows = machine.table.names, machine.rows
    return {
        "arcs": [
            [
                [names[read], names[written], weight, target]
                for read, written, weight, target in rows[q]
            ]
            for q in range(machine.table.states)
        ],
        "finals": sorted(machine.table.finals.tolist()),
    }


def table_from(data: dict[str, Any]) -> ArcTable:
    rows = data["arcs"]
    arcs = [(q, read, written, t) for q, row in enumerate(rows) for read, written, _, t in row]
    weights = np.array([arc[2] for row in rows for arc in row], np.int64)
    table = ArcTable.of(len(rows), arcs, set(data["finals"]))
    return table.weighted(weights, np.zeros(len(table.finals), np.int64))


def inclusion_data(one: PairAutomaton, other: PairAutomaton, chase: Chase | None) -> dict[str, Any]:
    """Where no path of the `chase` goes on, the second machine has the very arcs of the first."""
    terms = chase.terms if chase else Terms(0)
    own, others = oriented(one.rows, terms), oriented(other.rows, terms)
    pairs: list[list[int]] = chase.excess.pairs.tolist() if chase else []
    live = {(p, q): n for n, (p, q) in enumerate(pairs)}
    names, nodes = one.table.names, []
    walk = Walk[tuple[int, int, Places]]("a certificate", (0, 0, frozenset([START])))
    for state, twin, places in walk:
        listed, same, level = sorted(places), {}, -1
        if twin >= 0:
            same = {arc[:3]: (n, arc[3]) for n, arc in enumerate(others[twin])}
            level = next(n for n, p in enumerate(listed) if p[:3] == (twin, "", "") and p[3] <= 0)
        arcs = []
        for read, written, weight, target in own[state]:
            n, after = same.get(label := (read, written, weight), (-1, -1))
            ways: dict[Place, list[Any]] = {}
            if chase and (target, after) in live:
                reached = chase.nodes[chase.after(places, label, live[target, after])[0]][1]
                allowed = chase.allowed(label, live[target, after])
                wanted = {place[:3]: place for place in reached}
                for source, place in enumerate(listed):
                    for found, way in chase.follower.ways(place, allowed).items():
                        if (goal := wanted.get(found[:3])) and found[3] <= goal[3]:
                            ways[goal] = [source, *way]
            elif after >= 0:
                ways[after, "", "", 0] = [level, n]
            node = walk.visit((target, after, frozenset(ways)), "", 1 + len(ways))
            arcs.append([node, *(ways[place] for place in sorted(ways))])
        ending = None
        if one.final[state] and other.final[twin]:
            ending = [level]
        elif one.final[state] and chase:
            ends = ((n, chase.follower.ending(place)) for n, place in enumerate(listed))
            ending = next([n, *way] for n, way in ends if way is not None)
        spelled = [
            [q, [names[ord(s)] for s in owed], [names[ord(s)] for s in ahead], weight]
            for q, owed, ahead, weight in listed
        ]
        nodes.append({"state": state, "places": spelled, "arcs": arcs, "ending": ending})
    sums = terms.rounding and {"before": terms.rounding.before, "after": terms.rounding.after}
    return {"inverted": terms.inverted, "nodes": nodes, **(sums or {})}
