"""Markowska and Heinz's experiments, ten runs each on two cores, and guided samples on 43 segments.

python benchmarks/replication.py
"""

from measure import command, shortening, timed

from phonocert.learners import amba, fxf, sosfia
from phonocert.verify import equivalent

if __name__ == "__main__":
    output, seconds, _ = command("replicate", "--runs", "10", "--jobs", "2")
    print(f"{output}\nThe whole replication took {seconds:.0f} s.")
    target = shortening(43)
    for learner, options in ((fxf, {"k": 3, "features": target.chart}), (sosfia, {"k": 3})):
        found, seconds = timed(
            lambda f=learner, o=options: amba(target, f, strategy="guided", options=o)
        )
        assert equivalent(learner(found.samples[0], **options), target, domain=target)
        print(
            f"Shortening over 43 segments, guided, {learner.__name__}: {found.sizes[0]:,} pairs "
            f"in {seconds:.0f} s"
        )
