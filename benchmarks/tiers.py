"""Several tiers and adaptive FxF on the catalogue, as whole commands in CPU seconds.

python benchmarks/tiers.py
"""

import json

from measure import PHONOCERT, measured

from phonocert.learners.sufficiency.replication import EXPERIMENTS

WITH_HAYES = ("samala-harmony", "georgian-dissimilation")
OTHERS = ("sibilants-and-liquids", "turkish-harmony", "pintupi-stress", "latin-stress")
GUIDED = ("--strategy", "guided")


def answer(*arguments):
    _, output, seconds, _ = measured(*PHONOCERT, *arguments, "--json")
    return json.loads(output), seconds


def several():
    for name, learner in (("sibilants-and-liquids", "omtsl"), ("turkish-harmony", "imtsl")):
        classes, first = answer("classify", name)
        proof, second = answer("certify", "--target", name, "--learner", learner)
        assert classes["left"][learner] == 2 and proof["equivalent"]
        print(f"{name}: classify {first:.1f} s; {learner} {second:.1f} s, {proof['size']:,} pairs")


def adaptive():
    for name in (*(paper.target for paper in EXPERIMENTS.values()), *WITH_HAYES, *OTHERS):
        chart = ("--features", "hayes") * (name in WITH_HAYES)
        proof, seconds = answer(
            "certify", "--target", name, "--learner", "fxf", "--adaptive", *chart
        )
        assert proof["equivalent"]
        print(f"{name}: adaptive FxF is certified from {proof['size']:,} pairs in {seconds:.1f} s")


def guided():
    learners = (["sosfia"], ["fxf"], ["fxf", "--adaptive"])
    tasks = [(paper.target, own) for paper in EXPERIMENTS.values() for own in learners]
    for name, learner in [*tasks, ("turkish-harmony", ["ostia"]), ("turkish-harmony", learners[2])]:
        found, _ = answer("amba", name, "--learner", *learner, *GUIDED)
        print(f"{name}, {' '.join(learner)}: {found['sizes'][0]} (bound {found['lower_bound']})")


if __name__ == "__main__":
    several()
    adaptive()
    guided()
