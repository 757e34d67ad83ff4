"""Long rule cascades beside foma: python benchmarks/cascades.py [FOLDER]

FOLDER holds pairs of NAME.toml and NAME.foma. All times are CPU seconds, children included.
"""

import json
import random
import resource
import subprocess
import sys
import tempfile
from pathlib import Path

from phonocert.specs import RuleGrammar, load
from phonocert.verify import compiled, equivalent

SEGMENTS = "p t k q b d g f s x h v z m n l r w j c C J N S Z a e i o u y E O".split()


def cpu(work):
    def used():
        found = map(resource.getrusage, (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
        return sum(usage.ru_utime + usage.ru_stime for usage in found)

    before = used()
    result = work()
    return used() - before, result


def foma(script, saved):
    command = ["foma", "-q", "-l", str(script), "-e", f"save stack {saved}", "-s"]
    return cpu(lambda: subprocess.run(command, capture_output=True, check=True))[0]


def command(*arguments):
    line = [sys.executable, "-m", "phonocert.cli", *map(str, arguments), "--json"]
    seconds, done = cpu(lambda: subprocess.run(line, capture_output=True))
    return seconds, json.loads(done.stdout)


def random_rules(count, seed):
    """33 segments and 9 classes; one to three context symbols, some word edges, 15% deletions and
    5% insertions."""
    rng = random.Random(seed)
    classes = {"V": SEGMENTS[25:], "K": SEGMENTS[:25]}
    classes |= {f"X{chr(65 + n)}": rng.sample(SEGMENTS, rng.randint(3, 6)) for n in range(7)}
    rules = []
    for _ in range(count):
        size, kind = rng.randint(1, 3), rng.random()
        context = [rng.choice([*classes] if rng.random() < 0.5 else SEGMENTS) for _ in range(size)]
        cut = rng.randint(0, size)
        left, right = context[:cut], context[cut:]
        if rng.random() < 0.2:
            left, right = (["#", *left], right) if rng.random() < 0.5 else (left, [*right, "#"])
        focus, change = rng.sample(SEGMENTS, 2)
        rules.append(("" if kind < 0.05 else focus, "" if kind > 0.85 else change, left, right))
    return classes, rules


def write_rules(path, classes, rules):
    texts = [f"{a or '∅'} -> {b or '∅'} / {' '.join([*c, '_', *d])}" for a, b, c, d in rules]
    table = "".join(f"{name} = {json.dumps(members)}\n" for name, members in classes.items())
    text = f"inventory = {json.dumps(SEGMENTS)}\nrules = {json.dumps(texts)}\n[classes]\n{table}"
    path.write_text(text, encoding="utf-8")
    return path


def write_script(path, classes, rules):
    def side(items):
        return " ".join(".#." if item == "#" else item for item in items)

    lines = [f"define {name} [{'|'.join(members)}];" for name, members in classes.items()]
    lines.append(f"regex [{'|'.join(SEGMENTS)}]*")
    lines += [f" .o. [{a or '[..]'} -> {b or 0} || {side(c)} _ {side(d)}]" for a, b, c, d in rules]
    path.write_text("\n".join(lines) + ";\n", encoding="utf-8")
    return path


def real_cascades(folder, scratch):
    compiled(RuleGrammar(["a"], ["a -> a a", "a -> ∅"]))  # Start-up: imports and the parser.
    (scratch / "empty.foma").write_text("regex a;\n")
    start_up, totals = foma(scratch / "empty.foma", scratch / "f.bin"), [0, 0]
    for path in sorted(folder.glob("*.toml")):
        theirs = foma(path.with_suffix(".foma"), scratch / "f.bin") - start_up
        reading, grammar = cpu(lambda path=path: load(path))
        ours, network = cpu(lambda grammar=grammar: compiled(grammar))
        proving, verdict = cpu(lambda g=grammar: equivalent(g, load(scratch / "f.bin")))
        totals = [totals[0] + reading + ours, totals[1] + theirs]
        print(
            f"{path.stem:14} {len(grammar.rules):3} rules {len(network.arcs):7,} arcs: reading "
            f"{reading:.3f}, compiling {ours:.3f}, foma {theirs:.3f}; "
            f"{'proved equal' if verdict else 'NOT EQUAL'} in {proving:.2f}"
        )
    print(
        f"In sum {totals[0]:.2f}, foma {totals[1]:.2f}: {totals[1] / totals[0]:.1f} times as fast"
    )


def random_cascades(scratch):
    for seed in range(3):
        rules = random_rules(200, seed)
        ours, _ = command(
            "convert", write_rules(scratch / "r.toml", *rules), "-o", scratch / "r.att"
        )
        theirs = foma(write_script(scratch / "r.foma", *rules), scratch / "f.bin")
        arcs = (scratch / "r.att").read_text().count("\t") // 3
        print(f"200 rules, {arcs:,} arcs: {ours:.2f}, foma {theirs:.2f}: {theirs / ours:.1f} times")


def two_versions(scratch):
    classes, rules = random_rules(600, 0)
    whole = write_rules(scratch / "whole.toml", classes, rules)
    for place in range(50, 600, 100):
        swapped = [*rules[:place], rules[place + 1], rules[place], *rules[place + 2 :]]
        for what, changed in (
            ("swapped", swapped),
            ("left out", rules[:place] + rules[place + 1 :]),
        ):
            seconds, answer = command(
                "equiv", whole, write_rules(scratch / "b.toml", classes, changed)
            )
            found = answer.get("counterexample")
            result = " ".join(found["input"]) if found else answer.get("equivalent") or answer
            print(f"600 rules, rule {place + 1} {what}: {seconds:.1f} s, {result}")
    peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss
    print(f"The largest process took {peak / 1024:.0f} MB")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        if len(sys.argv) > 1:
            real_cascades(Path(sys.argv[1]), Path(name))
        two_versions(Path(name))
        random_cascades(Path(name))
