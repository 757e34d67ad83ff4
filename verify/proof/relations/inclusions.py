"""The certificate that one relation is within another: for every arc of the first, how the second
follows it."""

from typing import Any

import numpy as np

from ....specs.graphs import Walk
from ....specs.machines.arcs import ArcTable
from .following import START, Config, Configs, Simulation, Terms
from .pairs import PairAutomaton, Rows

VERSION, WITH_ROUNDING = 2, 3
"""The later version allows the tolerance for weights."""


def machine_data(machine: PairAutomaton) -> dict[str, Any]:
    names, rows = machine.table.names, Rows(machine.table)
    arcs = [
        [[names[read], names[written], weight, target] for read, written, weight, target in rows[q]]
        for q in range(machine.table.states)
    ]
    return {"arcs": arcs, "finals": sorted(machine.table.finals.tolist())}


def table_from(data: dict[str, Any]) -> ArcTable:
    rows = data["arcs"]
    arcs = [(q, read, written, t) for q, row in enumerate(rows) for read, written, _, t in row]
    weights = np.array([arc[2] for row in rows for arc in row], np.int64)
    table = ArcTable.of(len(rows), arcs, set(data["finals"]))
    return table.weighted(weights, np.zeros(len(table.finals), np.int64))


def inclusion_data(
    one: PairAutomaton, other: PairAutomaton, simulation: Simulation | None
) -> dict[str, Any]:
    """Write one inclusion's proof. Where the `simulation` has no path, both have the same arcs."""
    terms = simulation.terms if simulation else Terms(0)
    own, others = Rows(one.table, terms.inverted), Rows(other.table, terms.inverted)
    pairs: list[list[int]] = simulation.excess.pairs.tolist() if simulation else []
    live = {(p, q): n for n, (p, q) in enumerate(pairs)}
    names, nodes = one.table.names, []
    walk = Walk[tuple[int, int, Configs]]("a certificate", (0, 0, frozenset([START])))
    for state, twin, configs in walk:
        listed, same, level = sorted(configs), {}, -1
        if twin >= 0:
            same = {arc[:3]: (n, arc[3]) for n, arc in enumerate(others[twin])}
            level = next(n for n, p in enumerate(listed) if p[:3] == (twin, "", "") and p[3] <= 0)
        arcs = []
        for read, written, weight, target in own[state]:
            n, after = same.get(label := (read, written, weight), (-1, -1))
            paths: dict[Config, list[Any]] = {}
            if simulation and (target, after) in live:
                number, _ = simulation.after(configs, label, live[target, after])
                allowed = simulation.allowed(label, live[target, after])
                wanted = {config[:3]: config for config in simulation.nodes[number][1]}
                for source, config in enumerate(listed):
                    for found, path in simulation.follower.paths(config, allowed).items():
                        if (goal := wanted.get(found[:3])) and found[3] <= goal[3]:
                            paths[goal] = [source, *path]
            elif after >= 0:
                paths[after, "", "", 0] = [level, n]
            node = walk.visit((target, after, frozenset(paths)), "", 1 + len(paths))
            arcs.append([node, *(paths[config] for config in sorted(paths))])
        ending = None
        if one.final[state] and other.final[twin]:
            ending = [level]
        elif one.final[state] and simulation:
            ends = ((n, simulation.follower.ending(config)) for n, config in enumerate(listed))
            ending = next([n, *path] for n, path in ends if path is not None)
        spelled = [
            [q, [names[ord(s)] for s in owed], [names[ord(s)] for s in ahead], weight]
            for q, owed, ahead, weight in listed
        ]
        nodes.append({"state": state, "places": spelled, "arcs": arcs, "ending": ending})
    sums = terms.rounding and {"before": terms.rounding.before, "after": terms.rounding.after}
    return {"inverted": terms.inverted, "nodes": nodes, **(sums or {})}
