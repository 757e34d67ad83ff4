"""A cascade that is too large to compile: `python benchmarks/long_cascade.py PART FILE [WORDS]`.

dead FILE WORDS   review --only dead, on all words and on a list, and the list through apply
never FILE        prove --never on 20 random pairs of segments that outputs can have
deleted FILE      equiv against the file without one of 20 random rules

The file has one rule a line. Times are for whole commands, in CPU seconds.
"""

import json
import logging
import random
import statistics
import sys
import tempfile
from collections import Counter
from pathlib import Path

from measure import PHONOCERT, measured

from phonocert.specs import derive, load
from phonocert.specs.machines.acceptor import Acceptor
from phonocert.verify.proof.cascades.carrier import Carrier

TRIALS, SEED = 20, 2
TENTH = ("--limit", "work=10")
"""A tenth of the usual budget, which lasts for about 30 s."""


def asked(*arguments, given=""):
    _, out, seconds, size = measured(*PHONOCERT, *arguments, "--json", given=given)
    return json.loads(out or "{}"), seconds, size


def dead(path, words):
    grammar = load(path)
    applying = asked("apply", path, given=Path(words).read_text(encoding="utf-8"))[1]
    for domain in ([], ["--domain", words]):
        found, seconds, size = asked("review", path, "--only", "dead", *domain)
        for live in found["live"]:
            assert derive(grammar, [live["input"]])[0].changes()[live["rule"] - 1]
        counts = ", ".join(f"{len(found[key])} {key}" for key in ("live", "dead", "open"))
        print(f"{' '.join(domain)} {counts}: {seconds:.1f} s, {size:.0f} MB")
    print(f"apply on the list: {applying:.1f} s; ratio {seconds / applying:.1f}")


def tally(trials, key):
    verdicts, times = Counter(), []
    for name, arguments in trials:
        found, seconds, _ = asked(*arguments, *TENTH)
        print(f"  {name}: {found.get(key)}, {seconds:.1f} s", flush=True)
        verdicts[found.get(key)] += 1
        times.append(seconds)
    print(f"{dict(verdicts)}; median {statistics.median(times):.1f} s")


def never(path):
    grammar, rng = load(path), random.Random(SEED)
    written = Carrier(grammar.steps, Acceptor.everything(grammar.alphabet)).alphabet(
        len(grammar.steps)
    )
    named = sorted(s for s in written if "[" not in s)
    pairs = (" ".join(rng.choices(named, k=2)) for _ in range(TRIALS))
    tally(((pair, ["prove", path, "--never", pair]) for pair in pairs), "holds")


def deleted(path):
    lines = Path(path).read_text(encoding="utf-8").splitlines(keepends=True)
    first = lines.index("rules = [\n") + 1

    def trials(copy):
        for n in random.Random(SEED).sample(range(len(load(path).steps)), TRIALS):
            copy.write_text("".join(lines[: first + n] + lines[first + n + 1 :]), encoding="utf-8")
            yield f"rule {n + 1}", ["equiv", path, copy]

    with tempfile.TemporaryDirectory() as scratch:
        tally(trials(Path(scratch, "fewer.toml")), "equivalent")


if __name__ == "__main__":
    logging.getLogger("phonocert").setLevel(logging.ERROR)
    {f.__name__: f for f in (dead, never, deleted)}[sys.argv[1]](*sys.argv[2:])
