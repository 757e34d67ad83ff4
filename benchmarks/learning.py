"""The segmental learners beside pyfoma's compiled OSTIA, their growth, and tiers on 40 symbols.

python benchmarks/learning.py
"""

import functools
import os
import random
import tempfile
from pathlib import Path

import pyfoma_ostia
from measure import allocated, command, timed

from phonocert import learners
from phonocert.specs import RuleGrammar, load
from phonocert.verify import equivalent, tiers
from phonocert.verify.covering import all_pairs, pairs_of


def beside_pyfoma():
    for name, k in (("english-nasalization", 2), ("yawelmani-shortening", 3)):
        target = load(name)
        pairs = all_pairs(target, 2 * k - 1)
        theirs = timed(lambda pairs=pairs: pyfoma_ostia.run(pairs))[1]
        print(f"{name}, {len(pairs) - 1:,} pairs: pyfoma's OSTIA {theirs:.1f} s")
        for learner, options in ((learners.ostia, {}), (learners.sosfia, {"k": k})):
            machine, ours = timed(lambda f=learner, p=pairs, o=options: f(p, **o), 3)
            assert equivalent(machine, target)
            print(f"  {learner.__name__} {ours:.3f} s: {theirs / ours:,.0f} times as fast")


def judge_pyfoma():
    os.chdir(Path(__file__).parent)
    with tempfile.TemporaryDirectory() as folder:
        data = Path(folder, "sample.tsv")
        for name, sampled_for in (
            ("georgian-dissimilation", "ostia"),
            ("polish-raising", "ostia"),
            ("polish-raising", "sosfia"),
        ):
            command("sample", name, "--learner", sampled_for, "-o", data)
            print(f"pyfoma's OSTIA on {name}, from the characteristic sample for {sampled_for}:")
            print(command("certify", data, "--target", name, "--learner", "pyfoma_ostia:learn")[0])


def growth():
    """A characteristic sample, filled up with random words of 4 to 10 segments."""
    print("From 10,000 to 100,000 pairs:")
    local, tiered = load("dutch-epenthesis"), load("georgian-dissimilation")
    wide = RuleGrammar([*local.alphabet, *"abcde"], local.rules)
    for learner, target, options in (
        (learners.sosfia, wide, {}),
        (learners.islfla, wide, {}),
        (learners.ostia, wide, {}),
        (learners.ostia_d, wide, {"domain": wide}),
        (learners.oslfia, wide, {}),
        (learners.otsl, tiered, {"tier": ["l", "r"]}),
        (learners.otsl2fia, tiered, {}),
    ):
        rng, figures = random.Random(0), []
        pairs = dict(learners.characteristic_sample(target, learner))
        for size in (10_000, 100_000):
            while len(pairs) < size:
                pairs.update(
                    pairs_of(target, [tuple(rng.choices(target.alphabet, k=rng.randint(4, 10)))])
                )

            run = functools.partial(learner, list(pairs.items()), **options)

            machine, seconds = timed(run, 3)
            assert equivalent(machine, target)
            figures.append((seconds, allocated(run)))
        time, memory = (b / a for a, b in zip(*figures, strict=True))
        print(
            f"  {learner.__name__}: time {time:.1f} times ({figures[1][0]:.2f} s), memory "
            f"{memory:.1f} times"
        )


def wide_tiers():
    inventory = ["l", "r", *(f"x{n}" for n in range(38))]
    for k, rule in ((2, "r -> l / r _"), (3, "r -> l / r r _")):
        target = RuleGrammar(
            inventory, [{"rule": rule, "apply": "left-to-right", "tier": ["l", "r"]}]
        )
        found, seconds = timed(lambda target=target, k=k: tiers(target, k, side="output"))
        print(f"Tiers among 2^40 subsets, k = {k}: {found.tiers} in {seconds:.2f} s")


if __name__ == "__main__":
    wide_tiers()
    growth()
    beside_pyfoma()
    judge_pyfoma()
