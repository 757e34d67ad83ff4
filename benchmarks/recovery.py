"""How often `rules` recovers a random rule, from clean pairs and with 3% of the outputs corrupted.

python benchmarks/recovery.py [TRIALS]
"""

import itertools
import random
import sys

import measure  # noqa: F401

from phonocert.learners import rules
from phonocert.specs import Chart, RuleGrammar
from phonocert.verify import equivalent


def trial(seed, noise):
    rng = random.Random(seed)
    vectors = rng.sample(list(itertools.product("+-", repeat=3)), rng.randint(3, 6))
    chart = Chart("FGH", dict(zip("abcdef", vectors, strict=False)))
    classes = [*chart.segments, *(f"[{v}{f}]" for f in chart.features for v in "+-")]
    before, after = (rng.choice(["", "#", *classes]) for _ in range(2))
    focus = rng.choice(["∅", "∅", *classes])
    change = rng.choice([*chart.segments, *["∅", "∅"] * (focus != "∅")])
    target = RuleGrammar(
        chart.segments, [f"{focus} -> {change} / {before} _ {after}"], features=chart
    )
    words = [w for n in range(3) for w in itertools.product(chart.segments, repeat=n)]
    words += [tuple(rng.choices(chart.segments, k=rng.randint(3, 6))) for _ in range(500)]
    pairs = []
    for word in words:
        output = list(target(word))
        if output and len(word) > 2 and rng.random() < noise:
            output[rng.randrange(len(output))] = rng.choice(chart.segments)
        pairs.append((word, tuple(output)))
    learned = rules(pairs, chart)
    if not (verdict := equivalent(learned, target)):
        print(
            f"  {seed}: {target} as {'; '.join(learned.rules)}, "
            f"{len(learned.report['exceptions'])} exceptions"
        )
    return bool(verdict)


if __name__ == "__main__":
    trials = int(sys.argv[1]) if len(sys.argv) > 1 else 200
    for noise in (0, 0.03):
        right = sum(trial(seed, noise) for seed in range(trials))
        print(f"With {noise:.0%} corrupted: {right} of {trials} proved equal to the target")
