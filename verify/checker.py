"""Re-checks a phonocert certificate. Run it alone as: python checker.py CERTIFICATE

This file uses the standard library only and shares no code with the prover. It searches for
nothing: it confirms that the sets in a certificate hold the start and are closed under the
arcs. By induction on a path's length, that proves the claim. In version 1: on every input in the
domain, `left` and `right` both have no output, or both have the same single output. In version 2:
the two have the same pairs of input and output, with the same least weights; or for a `subset`,
`right` has every pair of `left`.
"""

import json
import sys
from typing import Any

Word = tuple[str, ...]


class RejectedError(Exception):
    """The certificate does not prove its claim."""


def demand(condition: object, otherwise: str) -> None:
    if not condition:
        raise RejectedError(otherwise)


def items(value: Any) -> list[Any]:
    demand(type(value) is list, "a list is expected")
    return value


def index(value: Any, size: int) -> int:
    demand(type(value) is int and 0 <= value < size, f"{value!r} is no state or set")
    return value


def word(value: Any) -> Word:
    demand(all(type(s) is str and s for s in items(value)), "an output is not a word")
    return tuple(value)


def keeps_delay(one: Word, other: Word, u: Word, v: Word) -> None:
    """After what they share, two outputs go on with u and with v."""
    cut = len(one) - len(u)
    same = cut >= 0 and one[cut:] == u and other == one[:cut] + v
    demand(same, "an arc does not keep the stated delay")


class Machine:
    """A machine on the domain. State s is its state s // n in the domain's state s % n."""

    def __init__(self, data: Any, domain: Any) -> None:
        size = len(items(data["arcs"]))
        demand(len(items(data["finals"])) == size, "each state needs a list of final outputs")

        def moves(given: Any) -> list[tuple[Word, int]]:
            return [(word(output), index(state, size)) for output, state in items(given)]

        self._arcs = [{s: moves(given) for s, given in row.items()} for row in data["arcs"]]
        self._finals = [[word(output) for output in items(row)] for row in data["finals"]]
        demand(not any("" in row for row in self._arcs), "an arc reads nothing")
        if domain is None:
            domain = {"arcs": [dict.fromkeys(set().union(*self._arcs), 0)], "finals": [0]}
        self._n = n = len(items(domain["arcs"]))
        demand(n, "the domain has no start state")
        self._steps = [{s: index(d, n) for s, d in row.items()} for row in domain["arcs"]]
        self._ends = {index(d, n) for d in items(domain["finals"])}
        self.size = size * n
        self.starts = [(output, state * n) for output, state in moves(data["starts"])]

    def arcs(self, state: int) -> dict[str, list[tuple[Word, int]]]:
        row, steps = self._arcs[state // self._n], self._steps[state % self._n]
        return {s: [(out, q * self._n + steps[s]) for out, q in row[s]] for s in row if s in steps}

    def finals(self, state: int) -> list[Word]:
        return self._finals[state // self._n] if state % self._n in self._ends else []


def check_inputs(machines: list[Machine], subsets: Any, pairs: Any) -> None:
    """After any input, the sets of states of the two are a listed pair, and those end alike."""
    sets, steps = [], []
    for machine, given in zip(machines, items(subsets), strict=True):
        sets.append([frozenset(index(q, machine.size) for q in items(s)) for s in items(given)])
        steps.append({})
    listed = {(sets[0][index(i, len(sets[0]))], sets[1][index(j, len(sets[1]))]) for i, j in pairs}
    nothing = frozenset[int]()
    listed.add((nothing, nothing))
    start = tuple(frozenset(state for _, state in machine.starts) for machine in machines)
    demand(start in listed, "the start is not among the sets of states")
    for pair in listed:
        ends = [any(map(m.finals, states)) for m, states in zip(machines, pair, strict=True)]
        demand(ends[0] == ends[1], "one machine accepts an input that the other does not")
        for machine, states, known in zip(machines, pair, steps, strict=True):
            if states not in known:
                after: dict[str, set[int]] = {}
                for state in states:
                    for segment, moves in machine.arcs(state).items():
                        after.setdefault(segment, set()).update(q for _, q in moves)
                known[states] = {segment: frozenset(found) for segment, found in after.items()}
        one, other = steps[0][pair[0]], steps[1][pair[1]]
        for segment in {*one, *other}:
            reached = (one.get(segment, nothing), other.get(segment, nothing))
            demand(reached in listed, "the sets of states are not closed under the arcs")


def check_outputs(left: Machine, right: Machine, delays: Any, dead: Any) -> None:
    """Two paths on one input meet at a dead pair, or with the listed delay; it ends empty."""
    ahead = {
        (index(p, left.size), index(q, right.size)): (word(u), word(v)) for p, q, u, v in delays
    }
    stuck = {(index(p, left.size), index(q, right.size)) for p, q in dead}

    def arrive(pair: tuple[int, int], one: Word, other: Word) -> None:
        if pair not in stuck:
            demand(pair in ahead, "a pair of states is neither given a delay nor dead")
            u, v = ahead[pair]
            keeps_delay(one, other, u, v)

    for x, p in left.starts:
        for y, q in right.starts:
            arrive((p, q), x, y)
    for pair in ahead.keys() | stuck:
        u, v = ahead.get(pair, ((), ()))
        for x in left.finals(pair[0]):
            for y in right.finals(pair[1]):
                demand(pair not in stuck and u + x == v + y, "two outputs end differently")
        others = right.arcs(pair[1])
        for segment, moves in left.arcs(pair[0]).items():
            for x, p in moves:
                for y, q in others.get(segment, ()):
                    demand(pair not in stuck or (p, q) in stuck, "a dead pair leads to a live one")
                    arrive((p, q), u + x, v + y)


def relation(data: Any, inverted: bool) -> tuple[list[list[Any]], set[int]]:
    """Each state's arcs as (input, output, weight, next state), and the final states."""
    size, rows = len(items(data["arcs"])), []
    for row in data["arcs"]:
        rows.append([])
        for *labels, weight, state in items(row):
            demand(list(map(type, [*labels, weight])) == [str, str, int], "an arc is malformed")
            sides = [(s,) if s else () for s in (labels[::-1] if inverted else labels)]
            rows[-1].append((*sides, weight, index(state, size)))
    return rows, {index(state, size) for state in items(data["finals"])}


def check_inclusion(first: Any, second: Any, proof: Any) -> None:
    """Every path of the first leads to a node. At each of that node's places, the second has a path
    on the same input, with the stated delay, and heavier by no more than is stated."""
    (leads, ends), (follows, finals) = (relation(m, proof["inverted"]) for m in (first, second))
    nodes = items(proof["nodes"])
    places = [[(q, word(u), word(v), w) for q, u, v, w in items(n["places"])] for n in nodes]
    demand(nodes and nodes[0]["state"] == 0 and places[0] == [(0, (), (), 0)], "there is no start")

    def follow(node: int, way: Any, read: Word) -> tuple[int, Word, Word, int]:
        state, u, v, weight = places[node][index(items(way)[0], len(places[node]))]
        demand(type(weight) is int, "a weight is no whole number")
        taken: Word = ()
        for choice in way[1:]:
            row = follows[index(state, len(follows))]
            x, y, step, state = row[index(choice, len(row))]
            taken, v, weight = taken + x, v + y, weight + step
        demand(taken == read, "a path does not read what the arc reads")
        return state, u, v, weight

    for number, node in enumerate(nodes):
        row = leads[index(node["state"], len(leads))]
        if node["state"] in ends:
            state, u, v, weight = follow(number, node["ending"], ())
            demand(state in finals and u == v and weight <= 0, "only one machine can end")
        for (x, y, step, target), (after, *ways) in zip(row, items(node["arcs"]), strict=True):
            demand(nodes[index(after, len(nodes))]["state"] == target, "an arc leads elsewhere")
            for way, (q, *delay, most) in zip(ways, places[after], strict=True):
                state, u, v, weight = follow(number, way, x)
                demand(state == q and weight - step <= most, "a path does not reach its place")
                keeps_delay(u + y, v, *delay)


def check(certificate: Any) -> None:
    """Return if the certificate proves its claim, and raise `RejectedError` if not."""
    try:
        demand(certificate["format"] == "phonocert-certificate", "this is not a certificate")
        demand(certificate["version"] in (1, 2), "this checker reads versions 1 and 2")
        demand(certificate["direction"] in ("left", "right"), "the direction is unknown")
        if certificate["version"] == 2:
            left, right = certificate["left"], certificate["right"]
            claims = [(left, right), (right, left)][: 1 if certificate.get("subset") else 2]
            for claim, proof in zip(claims, items(certificate["inclusions"]), strict=True):
                check_inclusion(*claim, proof)
            return
        machines = [Machine(certificate[side], certificate["domain"]) for side in ("left", "right")]
        check_inputs(machines, certificate["subsets"], items(certificate["same_inputs"]))
        check_outputs(
            machines[0], machines[1], items(certificate["delays"]), items(certificate["dead"])
        )
    except (LookupError, TypeError, ValueError, AttributeError) as error:
        raise RejectedError(f"it is malformed ({error!r})") from error


def main(arguments: list[str]) -> int:
    if len(arguments) != 1:
        print("usage: python checker.py CERTIFICATE", file=sys.stderr)
        return 2
    try:
        with open(arguments[0], "rb") as file:
            certificate = json.load(file)
        check(certificate)
    except (OSError, ValueError, RecursionError) as error:
        print(f"cannot read {arguments[0]}: {error}", file=sys.stderr)
        return 2
    except RejectedError as error:
        print(f"rejected: {error}")
        return 1
    subset = " as a subset" * (certificate["version"] == 2 and bool(certificate.get("subset")))
    print(f"valid{subset}" + " on the certificate's domain" * bool(certificate.get("domain")))
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
