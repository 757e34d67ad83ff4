"""Equivalence beside pyfoma and pynini, its growth, and certify on a full inventory.

python benchmarks/equivalence.py
"""

import random
import tempfile
from pathlib import Path

import pyfoma
import pynini
from measure import command, shortening, timed
from pyfoma.atomic import State

from phonocert.learners import characteristic_sample, sosfia
from phonocert.learners.segmental.skeletons import isl_skeleton
from phonocert.specs import Transducer, save
from phonocert.verify import compose, equivalent


def delayed(machine):
    """The same function, with the last segment written always held back."""
    places, arcs = [(0, ())], []
    numbers = {places[0]: 0}
    for state, held in places:
        arcs.append(row := {})
        for segment, (output, target) in machine.arcs[state].items():
            text = held + output
            place = (target, text[-1:])
            if numbers.setdefault(place, len(places)) == len(places):
                places.append(place)
            row[segment] = (text[:-1], numbers[place])
    return Transducer(arcs, {n: held + machine.finals[q] for n, (q, held) in enumerate(places)})


def isl_machines(size, k):
    """A k-ISL machine that changes one segment after k - 1 others, and its delayed copy."""
    shape = isl_skeleton([f"s{n}" for n in range(size)], k)
    arcs = [{s: ((s,), target) for s, (_, target) in row.items()} for row in shape.arcs]
    arcs[-1]["s0"] = (("s1",), arcs[-1]["s0"][1])
    machine = Transducer(arcs, shape.finals)
    return machine, delayed(machine)


def small_machines():
    yield "one substitution", isl_machines(7, 3)[0]
    yield (
        "Yawelmani, as learned",
        sosfia(characteristic_sample("yawelmani-shortening", "sosfia"), 3),
    )
    rng, shape = random.Random(0), isl_skeleton("abcdefg", 3)
    arcs = [
        {s: (rng.choices(shape.alphabet, k=rng.randint(0, 2)), t) for s, (_, t) in row.items()}
        for row in shape.arcs
    ]
    yield "random outputs of 0 to 2 segments", Transducer(arcs, shape.finals)


def in_pyfoma(machine):
    network, fst = (
        compose(machine),
        pyfoma.FST(alphabet={*machine.alphabet, *machine.output_alphabet}),
    )
    states = [State(0.0 if n in network.finals else None) for n in range(network.states)]
    for source, read, written, target in network.arcs:
        states[source].add_transition(
            states[target], (read,) if read == written else (read, written), 0.0
        )
    fst.states, fst.initialstate = set(states), states[0]
    fst.finalstates = {states[n] for n in network.finals}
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
    print("3-ISL over 7 symbols, against a delayed copy:")
    for name, machine in small_machines():
        pair = machine, delayed(machine)
        verdict, ours = timed(lambda pair=pair: equivalent(*pair), 3)
        one, other = map(in_pyfoma, pair)
        answer, theirs = timed(lambda one=one, other=other: one.is_equivalent(other))
        assert verdict and answer
        print(f"  {name}: {ours:.4f} s; pyfoma {theirs:.1f} s: {theirs / ours:,.0f} times as fast")

    pair = isl_machines(43, 3)
    verdict, ours = timed(lambda: equivalent(*pair), 3)
    building = timed(lambda: list(map(in_pynini, pair)), 3)[1]
    assert verdict
    print(
        f"43 symbols, k = 3: {ours:.2f} s; building in pynini {building:.2f} s: "
        f"{ours / building:.1f} times as long"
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
