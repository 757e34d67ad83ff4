"""Relations and large machines: `python benchmarks/relations.py PART [FOLDER]`.

optional FOLDER   each NAME.toml against its twin NAME.foma
analysers         edits and realignments of Apertium's analysers, from Debian's packages
large             two foma machines of millions of arcs, beside foma's own test
apply FOLDER      a million words through each NAME.toml and NAME.foma, beside flookup

All times are CPU seconds, with those of child processes.
"""

import gzip
import json
import os
import random
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path

from measure import PHONOCERT, measured

from phonocert.specs import load

APERTIUM = Path("/usr/share/apertium")


def foma(*lines):
    return measured("foma", "-q", *(part for line in lines for part in ("-e", line)), "-s")


def optional(folder):
    for rules in sorted(Path(folder).glob("*.toml")):
        foma(f"source {rules.with_suffix('.foma')}", "save stack twin.bin")
        code, out, seconds, size = measured(*PHONOCERT, "equiv", rules, "twin.bin")
        print(f"{rules.stem}: exit {code}, {seconds:.1f} s, {size:.0f} MB; {out[:60]!r}")


def sections(text):
    """The arcs and final states of lt-print's text as one machine, which starts in state 0."""
    arcs, finals, shift = [], [], 1
    for part in text.split("\n--\n"):
        rows = [line.split("\t") for line in part.split("\n") if line]
        arcs.append((0, shift, "ε", "ε"))
        arcs += [(int(r[0]) + shift, int(r[1]) + shift, *r[2:4]) for r in rows if len(r) > 3]
        finals += [int(r[0]) + shift for r in rows if len(r) < 4]
        shift = max(max(arc[:2]) for arc in arcs) + 1
    return arcs, finals, shift


def write(path, arcs, finals):
    lines = ["\t".join(map(str, arc)) + "\t0.000000\t" for arc in sorted(arcs)]
    Path(path).write_text("\n".join([*lines, *(f"{q}\t0.000000" for q in finals), ""]))


def written_late(arcs, finals):
    """Each output is written one arc later."""
    rows, numbers, made, ends = {}, {(0, "ε"): 0}, [], []
    for source, *arc in arcs:
        rows.setdefault(source, []).append(arc)
    finals = set(finals)
    for state, held in (queue := [(0, "ε")]):
        for target, read, written in rows.get(state, ()):
            if (target, written) not in numbers:
                numbers[target, written] = len(numbers)
                queue.append((target, written))
            made.append((numbers[state, held], numbers[target, written], read, held))
        ends += [(numbers[state, held], "ε", held)] * (state in finals)
    return made + [(q, len(numbers), *label) for q, *label in ends], [len(numbers)]


def edits(arcs, finals, states):
    rng = random.Random(0)
    split = [
        half
        for n, (source, target, read, written) in enumerate(arcs)
        for half in ((source, states + n, "ε", written), (states + n, target, read, "ε"))
    ]
    yield "equiv", "each arc split", split, finals
    yield "equiv", "written one arc late", *written_late(arcs, finals)
    gone = rng.choice([arc for arc in arcs if arc[2] == arc[3] != "ε"])
    yield "diff", "a removed arc", [arc for arc in arcs if arc != gone], finals
    word = [(c, c) for c in "zzyzx"] + [("ε", "<n>")]
    added = [(states + n - 1 if n else 0, states + n, *label) for n, label in enumerate(word)]
    yield "diff", "an added word", arcs + added, [*finals, states + len(word) - 1]
    reached = Counter(arc[1] for arc in arcs)
    endings = [arc for arc in arcs if arc[2] != arc[3] and "ε" != arc[2] != " "]
    suffix = max(endings, key=lambda arc: reached[arc[0]])
    changed = [(*arc[:2], "q", arc[3]) if arc == suffix else arc for arc in arcs]
    yield "diff", "a changed suffix", changed, finals


def analysers():
    texts = {"hin": gzip.decompress((APERTIUM / "apertium-hin/hin.automorf.att.gz").read_bytes())}
    for name in ("isl-eng/isl-eng", "rus-ukr/rus-ukr", "rus-ukr/ukr-rus"):
        command = ["lt-print", APERTIUM / f"apertium-{name}.automorf.bin"]
        settings = os.environ | {"LC_ALL": "C.UTF-8"}
        texts[name[-7:]] = subprocess.run(command, capture_output=True, env=settings).stdout
    for name, text in texts.items():
        Path("old.att").write_bytes(text)
        arcs, finals, states = sections(text.decode())
        print(f"{name}, {len(arcs):,} arcs")
        for command, edit, *machine in edits(arcs, finals, states):
            write("new.att", *machine)
            code, out, seconds, size = measured(*PHONOCERT, command, "old.att", "new.att", "--json")
            found = json.loads(out)
            words = (
                f"; {found['count']} words, {len(found['groups'])} groups"
                if "count" in found
                else ""
            )
            print(f"  {command}, {edit}: exit {code}, {seconds:.1f} s, {size:.0f} MB{words}")


def large():
    first, second = "[a -> b || _ ?^10 c]", "[d -> e || _ ?^2 f]"
    print(foma(f"regex {first} .o. {second};", "print size", "save stack one.foma")[1].strip())
    foma(f"regex {second} .o. {first};", "save stack other.foma")
    for pair in (("one.foma", "one.foma"), ("one.foma", "other.foma")):
        _, said, theirs, _ = foma(*(f"load stack {name}" for name in pair), "test equivalent")
        code, _, ours, size = measured(*PHONOCERT, "equiv", *pair)
        print(f"{' and '.join(pair)}: foma {theirs:.2f} s ({said.splitlines()[-1][:1]}); ", end="")
        print(f"exit {code} in {ours:.2f} s, {size:.0f} MB; ratio {ours / theirs:.1f}")


def apply(folder):
    for path in sorted(folder.glob("*.toml")):
        foma(f"source {path.with_suffix('.foma')}", "save stack rules.bin")
        rng, letters = random.Random(0), [s for s in load(path).alphabet if s.isalpha()]
        drawn = ("".join(rng.choices(letters, k=rng.randint(4, 12))) for _ in range(1_000_000))
        words = "\n".join(drawn) + "\n"
        _, expected, theirs, _ = measured("flookup", "-i", "-x", "rules.bin", given=words)
        print(f"{path.stem}: flookup {theirs:.2f} s", end="")
        for machine in (path, Path("rules.bin")):
            _, out, ours, _ = measured(*PHONOCERT, "apply", str(machine), given=words)
            assert out.replace(" ", "").replace("∅", "").split() == expected.split()
            print(f"; {machine.suffix} {ours:.2f} s, ratio {ours / theirs:.1f}", end="")
        print(flush=True)


if __name__ == "__main__":
    part = {f.__name__: f for f in (optional, analysers, large, apply)}[sys.argv[1]]
    paths = [Path(path).resolve() for path in sys.argv[2:]]
    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(scratch)
        part(*paths)
