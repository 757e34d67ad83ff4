"""Equivalence beside pyfoma and pynini, its growth, and certify on a full inventory.

python benchmarks/equivalence.py
"""

import itertools
import tempfile
from pathlib import Path

import pyfoma
import pynini
from measure import command, shortening, timed
from pyfoma.atomic import State

from phonocert.specs import Transducer, save
from phonocert.verify import equivalent


def isl_machines(size, k):
    """A k-ISL machine that changes a segment after k - 1 others, and a copy that is one late."""
    alphabet = [f"s{n}" for n in range(size)]
    states = [w for n in range(k) for w in itertools.product(alphabet, repeat=n)]
    numbers = {state: n for n, state in enumerate(states)}
    trigger = tuple(alphabet[1:k])

    def move(state, segment):
        changed = state == trigger and segment == alphabet[0]
        return alphabet[-1] if changed else segment, (*state, segment)[1 - k :]

    prompt = [{s: ([move(q, s)[0]], numbers[move(q, s)[1]]) for s in alphabet} for q in states]
    late_states = [(q, q[-1:]) for q in states] + [((*trigger[1:], alphabet[0]), (alphabet[-1],))]
    late_numbers = {state: n for n, state in enumerate(late_states)}
    late = [
        {s: (held, late_numbers[move(q, s)[1], (move(q, s)[0],)]) for s in alphabet}
        for q, held in late_states
    ]
    return (
        Transducer(prompt, dict.fromkeys(range(len(states)), ())),
        Transducer(late, {n: held for n, (_, held) in enumerate(late_states)}),
    )


def in_pyfoma(machine):
    fst = pyfoma.FST(alphabet=set(machine.alphabet))
    states, end = [State() for _ in machine.arcs], State(finalweight=0.0)
    for number, row in enumerate(machine.arcs):
        for segment, (output, target) in row.items():
            written = "".join(output)
            states[number].add_transition(
                states[target], (segment,) if written == segment else (segment, written), 0.0
            )
        if machine.finals[number]:
            states[number].add_transition(end, ("", *machine.finals[number]), 0.0)
        else:
            states[number].finalweight = 0.0
    fst.states, fst.initialstate = {*states, end}, states[0]
    fst.finalstates = {state for state in fst.states if state.finalweight == 0}
    return fst


def in_pynini(machine):
    """The plainest way to build it: one call for each arc."""
    labels = {segment: n for n, segment in enumerate(machine.alphabet, 1)}
    fst, one, end = pynini.Fst(), pynini.Weight.one("tropical"), machine.states
    fst.add_states(end + 1)
    fst.set_start(0).set_final(end)
    for state, row in enumerate(machine.arcs):
        for segment, (output, target) in row.items():
            fst.add_arc(
                state, pynini.Arc(labels[segment], labels[output[0]] if output else 0, one, target)
            )
        final = machine.finals[state]
        fst.add_arc(state, pynini.Arc(0, labels[final[0]] if final else 0, one, end))
    return fst


def main(folder):
    pair = isl_machines(7, 3)
    verdict, ours = timed(lambda: equivalent(*pair), 3)
    one, other = map(in_pyfoma, pair)
    answer, theirs = timed(lambda: one.is_equivalent(other))
    assert verdict and answer
    print(
        f"7 symbols, k = 3: {ours:.4f} s; pyfoma {theirs:.1f} s: {theirs / ours:,.0f} times as fast"
    )

    pair = isl_machines(43, 3)
    verdict, ours = timed(lambda: equivalent(*pair), 3)
    building = timed(lambda: list(map(in_pynini, pair)), 3)[1]
    assert verdict
    print(
        f"43 symbols, k = 3: {ours:.2f} s; building in pynini {building:.2f} s: {ours / building:.1f} times as long"
    )

    figures = []
    for size, k in ((43, 3), (25, 4)):
        pair = isl_machines(size, k)
        a, b, proof = (folder / name for name in ("a.json", "b.json", "proof.json"))
        save(pair[0], a)
        save(pair[1], b)
        figures.append(
            (*command("equiv", a, b, "--certificate", proof)[1:], *command("check", proof)[1:])
        )
        arcs = sum(map(len, pair[0].arcs))
        print(
            "{:,} arcs: equiv {:.1f} s, {:.0f} MB; check {:.1f} s, {:.0f} MB".format(
                arcs, *figures[-1]
            )
        )
    print(
        "  growth: equiv {:.1f}, {:.1f}; check {:.1f}, {:.1f}".format(
            *(b / a for a, b in zip(*figures, strict=True))
        )
    )

    save(shortening(43), folder / "shortening.toml")
    output, seconds, memory = command("certify", "--target", folder / "shortening.toml", "-k", "3")
    print(
        f"certify, shortening over 43 segments: {seconds:.1f} s, {memory:.0f} MB\n{output}", end=""
    )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        main(Path(name))
