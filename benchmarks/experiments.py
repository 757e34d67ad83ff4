"""Black boxes, learning by queries and adaptive FxF on many targets.

`python benchmarks/experiments.py [adaptive] [conforms] [queries] [lstar]`; by default all.
"""

import random
import sys
import time
from collections import Counter

import measure  # noqa: F401  (It silences the notes.)

from phonocert.learners import characteristic_sample, from_queries, fxf
from phonocert.specs import Chart, PhonocertError, RuleGrammar, Transducer, load
from phonocert.specs.files.loading import catalogue
from phonocert.verify import MatchOracle, canonical, conforms, equivalent

TARGETS = 2000


def random_rules(rng):
    """One or two insertions, deletions or changes, over a random chart or over Hayes's."""
    if rng.random() < 0.2:
        segments = rng.sample("aeiou", rng.randint(2, 3)) + rng.sample("ptkbdmnsl", 3)
        chart, classes = "hayes", ["V", "C"]
    else:
        width = rng.randint(3, 5)
        segments = list("abcdef"[: rng.randint(3, 6)])
        numbers = rng.sample(range(2**width), len(segments))
        rows = [["-+"[n >> bit & 1] for bit in range(width)] for n in numbers]
        names = [f"f{n}" for n in range(width)]
        chart = Chart(names, dict(zip(segments, rows, strict=True)))
        classes = sorted({f"[{v}{f}]" for row in rows for f, v in zip(names, row, strict=True)})
    rules, kinds = [], []
    for _ in range(rng.randint(1, 2)):
        kinds.append(kind := rng.choice(["insertion", "deletion", "change"]))
        focus = "∅" if kind == "insertion" else rng.choice(segments + classes)
        change = "∅" if kind == "deletion" else rng.choice(segments)
        before, after = (rng.choice(["", "", "#", *classes, *segments[:2]]) for _ in range(2))
        rules.append(f"{focus} -> {change} / {before} _ {after}")
    return RuleGrammar(segments, rules, features=chart), kinds


def adaptive(count=TARGETS):
    tally = Counter()
    for seed in range(count):
        target, kinds = random_rules(random.Random(seed))
        tally.update(set(kinds))
        try:
            sample = characteristic_sample(target, "fxf", adaptive=True)
            verdict = equivalent(fxf(sample, target.chart, adaptive=True), target, domain=target)
        except PhonocertError as error:
            verdict = False
            print(seed, repr(error))
        tally["certified" if verdict else "not certified"] += 1
        if not verdict:
            print(seed, target.alphabet, target.rules, flush=True)
    return dict(tally)


def random_machine(rng):
    segments, size, gaps = "abc"[: rng.randint(1, 3)], rng.randint(1, 6), rng.choice([0, 0.2])

    def output():
        return rng.choices(segments, k=rng.choice([0, 1, 1, 2]))

    arcs = [
        {s: (output(), rng.randrange(size)) for s in segments if rng.random() >= gaps}
        for _ in range(size)
    ]
    finals = {state: output() for state in range(size) if rng.random() >= gaps}
    edge = rng.choice(["left", "right"])
    return Transducer(arcs, finals, initial=output(), direction=edge, alphabet=segments)


def mutant(machine, rng):
    """Up to two states are copied, and then one arc or ending is changed."""
    arcs, finals = [dict(row) for row in machine.arcs], dict(machine.finals)
    state = rng.randrange(len(arcs))
    for _ in range(rng.randint(0, 2)):
        if arcs[state]:
            segment = rng.choice(sorted(arcs[state]))
            output, old = arcs[state][segment]
            arcs.append(dict(arcs[old]))
            finals |= {len(arcs) - 1: finals[old]} if old in finals else {}
            arcs[state][segment], state = (output, len(arcs) - 1), len(arcs) - 1
    segment, output = (
        rng.choice(machine.alphabet),
        rng.choices(machine.alphabet, k=rng.randrange(2)),
    )
    if rng.random() < 0.3:
        finals[state] = output
    elif rng.random() < 0.8:
        kept = arcs[state].get(segment, (output,))[0]
        arcs[state][segment] = (rng.choice([kept, output]), rng.randrange(len(arcs)))
    options = {"direction": machine.direction, "alphabet": machine.alphabet}
    return Transducer(arcs, finals, initial=machine.initial, **options)


def conforming():
    """Without random words, and with just as many extra states as the mutant has."""
    tally, rng = Counter(), random.Random(0)
    for _ in range(5 * TARGETS):
        target = canonical(random_machine(rng))
        model = mutant(target, rng)
        extra = max(0, canonical(model).states - target.states)
        passed = bool(conforms(model.output_of, target, extra, words=0))
        equal = bool(equivalent(model, target))
        tally["disagree" if passed != equal else "equal" if equal else "different"] += 1
    return dict(tally)


def queries():
    tally, rng = Counter(), random.Random(0)
    for _ in range(TARGETS):
        target = random_machine(rng)
        tally["certified" if equivalent(from_queries(target), target) else "not certified"] += 1
    return dict(tally)


def lstar():
    from aalpy.learning_algs import run_Lstar

    from phonocert.verify.aalpy import Teacher

    print("| Target | States | Ours: words | Hypotheses | L*: words | Hypotheses |")
    not_subsequential = ("atr-harmony", "iterative-stress", "tone-plateauing")
    for name in catalogue():
        if name in not_subsequential or name.endswith(("-ot", "-program")):
            continue
        ours = from_queries(oracle := MatchOracle(name))
        teacher = Teacher(other := MatchOracle(load(name)), oracle.direction)
        mealy = run_Lstar(teacher.alphabet, teacher.sul, teacher, "mealy", print_level=0)
        assert equivalent(ours, oracle.target) and equivalent(teacher.transducer(mealy), ours)
        counts = [ours.states, ours.report["membership_queries"], oracle.equivalence_queries]
        counts += [other.membership_queries, other.equivalence_queries]
        print(f"| `{name}` | {' | '.join(f'{n:,}' for n in counts)} |", flush=True)


if __name__ == "__main__":
    parts = {"adaptive": adaptive, "conforms": conforming, "queries": queries, "lstar": lstar}
    for part in sys.argv[1:] or parts:
        start = time.process_time()
        print(part, parts[part]() or "", f"{time.process_time() - start:.0f} CPU seconds")
