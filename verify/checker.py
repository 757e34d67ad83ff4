"""Re-checks a phonocert certificate. Run it alone as: python checker.py CERTIFICATE

This file uses the standard library only and shares no code with the prover. It searches for
nothing: it confirms that the sets in a certificate hold the start and are closed under the
arcs. By induction on a path's length, that proves the `Statement` which `check` returns.

In version 1: on every input in the domain, `left` and `right` both have no output, or both have
the same single output. In version 2, the first inclusion shows that `right` has every pair of
`left` with no greater weight, and a second one shows the reverse. Version 3 is version 2 with an
allowance for rounding: (n + 1)/1024 + (n + 24) w/4,000,000 for a pair of n symbols, where w is the
sum of the weights on its lighter path, without their signs.
"""

import json
import re
import sys
import unicodedata
from typing import Any, NamedTuple

Word = tuple[str, ...]

STEP = 10**9 // 1024
"""Weights are in billionths. Version 3 allows this much for each symbol, and at the end."""
FLAG = re.compile(r"@[PNRDCUEd]\.[^@.]+(\.[^@]+)?@")
NO_SYMBOL = re.compile(r"@_(IDENTITY|UNKNOWN)_SYMBOL_@|.*[\ud800-\udfff].*", re.DOTALL)


class Statement(NamedTuple):
    """What a certificate establishes about its two machines."""

    subset: bool
    """Whether it only shows that the second machine has every pair of the first."""
    weighted: bool
    """Whether the machines have weights, which the proof then covers."""
    rounding: bool
    """Whether it shows the weights to agree only up to rounding."""
    flags: Word
    """The inputs that look like flag diacritics. The proof takes them for ordinary symbols, so it
    also holds if both machines obey them."""
    alphabet: Word
    """The inputs that the machines read."""
    domain: dict[str, Any] | None
    """The acceptor of the words that it covers, or `None` for all words."""

    def sentence(self, words: str) -> str:
        """The statement in English, given a description of the words that it covers."""
        text = f"the two machines are equivalent on {words}"
        if self.subset:
            text = f"the second machine keeps every pair of the first on {words}"
        if self.weighted:
            text += ", with no greater weight" if self.subset else ", with the same weights"
        if self.rounding:
            text += (
                " up to rounding: within (n + 1)/1024 + (n + 24) w/4,000,000 for a pair of "
                "n symbols that weighs w"
            )
        return text

    def __str__(self) -> str:
        words = "all words" if self.domain is None else "the words of the certificate's domain"
        flags = ", with flag diacritics compared as symbols" if self.flags else ""
        return self.sentence(words) + flags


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


def symbols(found: set[str]) -> Word:
    """Symbols stand for themselves, so none may be a wildcard, or another form of some text."""
    for s in word(list(found)):
        demand(
            unicodedata.is_normalized("NFC", s) and not NO_SYMBOL.fullmatch(s),
            f"{s!a} is no symbol",
        )
    return tuple(sorted(found))


def acceptor(domain: Any) -> tuple[list[dict[str, int]], set[int]]:
    """The arcs of each state of a domain, and its final states."""
    size = len(items(domain["arcs"]))
    demand(size, "the domain has no start state")
    steps = [{s: index(state, size) for s, state in row.items()} for row in domain["arcs"]]
    symbols(set().union(*steps))
    return steps, {index(state, size) for state in items(domain["finals"])}


def keeps_delay(one: Word, other: Word, u: Word, v: Word) -> None:
    """After what they share, two outputs go on with u and with v."""
    cut = len(one) - len(u)
    same = cut >= 0 and one[cut:] == u and other == one[:cut] + v
    demand(same, "an arc does not keep the stated delay")


class MachineOnDomain:
    """A machine on the domain. State s is its state s // n in the domain's state s % n."""

    def __init__(self, data: Any, domain: Any) -> None:
        size = len(items(data["arcs"]))
        demand(len(items(data["finals"])) == size, "each state needs a list of final outputs")

        def moves(given: Any) -> list[tuple[Word, int]]:
            return [(word(output), index(state, size)) for output, state in items(given)]

        self._arcs = [{s: moves(given) for s, given in row.items()} for row in data["arcs"]]
        self._finals = [[word(output) for output in items(row)] for row in data["finals"]]
        starts = moves(data["starts"])
        self.alphabet = symbols(set().union(*self._arcs))
        written = {out for row in self._arcs for found in row.values() for out, _ in found}
        symbols(set().union(*written.union(*self._finals), *(output for output, _ in starts)))
        if domain is None:
            domain = {"arcs": [dict.fromkeys(self.alphabet, 0)], "finals": [0]}
        self._steps, self._ends = acceptor(domain)
        self._n = n = len(self._steps)
        self.size = size * n
        self.starts = [(output, state * n) for output, state in starts]

    def arcs(self, state: int) -> dict[str, list[tuple[Word, int]]]:
        row, steps = self._arcs[state // self._n], self._steps[state % self._n]
        return {s: [(out, q * self._n + steps[s]) for out, q in row[s]] for s in row if s in steps}

    def finals(self, state: int) -> list[Word]:
        return self._finals[state // self._n] if state % self._n in self._ends else []


def check_inputs(machines: list[MachineOnDomain], subsets: Any, pairs: Any) -> None:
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


def check_outputs(left: MachineOnDomain, right: MachineOnDomain, delays: Any, dead: Any) -> None:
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
            demand(abs(weight) < 2**63, "a weight is too large")
            sides = [(s,) if s else () for s in (labels[::-1] if inverted else labels)]
            rows[-1].append((*sides, weight, index(state, size)))
    return rows, {index(state, size) for state in items(data["finals"])}


def least_sums(arcs: list[list[Any]], ends: set[int], proof: Any) -> list[int]:
    """For each state, at most what the weights of a full path through it add up to without their
    signs. A proof may give the two parts of that sum, `before` the state and `after` it."""
    before, after = (items(proof.get(key, [0] * len(arcs))) for key in ("before", "after"))
    demand(all(type(n) is int and n >= 0 for n in before + after), "a sum is no whole number")
    demand(before[0] == 0 and not any(after[state] for state in ends), "a sum is too large")
    for source, row in enumerate(arcs):
        for _, _, weight, target in row:
            steps = before[target] - before[source], after[source] - after[target]
            demand(max(steps) <= abs(weight), "a sum is too large")
    return [one + other for one, other, _ in zip(before, after, arcs, strict=True)]


def allowance(labels: Word, weight: int, least_sum: int) -> int:
    """An arc's share of the tolerance. Flags are no symbols of a pair, and get none."""
    count = sum(not FLAG.fullmatch(s) for s in labels)
    return count * (STEP + least_sum // 4_000_000) + abs(weight) * 24 // 4_000_000


def check_inclusion(first: Any, second: Any, proof: Any, rounding: bool) -> None:
    """Every path of the first leads to a node. At each of that node's places, the second has a path
    on the same input, with the stated delay, and heavier by no more than is stated."""
    (leads, ends), (follows, finals) = (relation(m, proof["inverted"]) for m in (first, second))
    nodes = items(proof["nodes"])
    places = [[(q, word(u), word(v), w) for q, u, v, w in items(n["places"])] for n in nodes]
    demand(nodes and nodes[0]["state"] == 0 and places[0] == [(0, (), (), 0)], "there is no start")

    sums, last = least_sums(leads, ends, proof), STEP if rounding else 0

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
            demand(state in finals and u == v and weight <= last, "only one machine can end")
        for (x, y, step, target), (after, *ways) in zip(row, items(node["arcs"]), strict=True):
            demand(nodes[index(after, len(nodes))]["state"] == target, "an arc leads elsewhere")
            limit = step + allowance(x + y, step, sums[target]) if rounding else step
            for way, (q, *delay, most) in zip(ways, places[after], strict=True):
                state, u, v, weight = follow(number, way, x)
                demand(state == q and weight - limit <= most, "a path does not reach its place")
                keeps_delay(u + y, v, *delay)


def check_functions(certificate: Any) -> Statement:
    demand(certificate["direction"] in ("left", "right"), "the direction is unknown")
    left, right = (
        MachineOnDomain(certificate[side], certificate["domain"]) for side in ("left", "right")
    )
    check_inputs([left, right], certificate["subsets"], items(certificate["same_inputs"]))
    check_outputs(left, right, items(certificate["delays"]), items(certificate["dead"]))
    alphabet = symbols({*left.alphabet, *right.alphabet})
    return Statement(False, False, False, (), alphabet, certificate["domain"])


def check_relations(certificate: Any, rounding: bool) -> Statement:
    demand(certificate["direction"] == "left", "the direction is unknown")
    if certificate["domain"] is not None:
        acceptor(certificate["domain"])
    left, right, proofs = certificate["left"], certificate["right"], certificate["inclusions"]
    demand(len(items(proofs)) in (1, 2), "there must be one inclusion or two")
    subset = len(proofs) == 1
    demand(certificate.get("subset", False) is subset, "it has other inclusions than it says")
    for (first, second), proof in zip([(left, right), (right, left)], proofs, strict=False):
        check_inclusion(first, second, proof, rounding)
    arcs = [arc for machine in (left, right) for row in machine["arcs"] for arc in row]
    alphabet, _ = (symbols({arc[side] for arc in arcs} - {""}) for side in (0, 1))
    weighted, flags = any(arc[2] for arc in arcs), tuple(filter(FLAG.fullmatch, alphabet))
    domain = certificate["domain"]
    return Statement(subset, weighted, weighted and rounding, flags, alphabet, domain)


def check(certificate: Any) -> Statement:
    """Return what a certificate establishes, or raise `RejectedError`."""
    try:
        demand(certificate["format"] == "phonocert-certificate", "this is not a certificate")
        version = certificate["version"]
        demand(type(version) is int and 1 <= version <= 3, "this checker reads versions 1 to 3")
        if version == 1:
            return check_functions(certificate)
        return check_relations(certificate, rounding=version == 3)
    except (LookupError, TypeError, ValueError, AttributeError, ArithmeticError) as error:
        raise RejectedError(f"it is malformed ({error!r})") from error


def main(arguments: list[str]) -> int:
    if len(arguments) != 1:
        print("usage: python checker.py CERTIFICATE", file=sys.stderr)
        return 2
    try:
        with open(arguments[0], "rb") as file:
            certificate = json.load(file)
        statement = check(certificate)
    except (OSError, ValueError, RecursionError) as error:
        print(f"cannot read {arguments[0]}: {error}", file=sys.stderr)
        return 2
    except RejectedError as error:
        print(f"rejected: {error}")
        return 1
    print(f"valid: {statement}")
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
