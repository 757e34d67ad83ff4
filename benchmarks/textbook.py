"""The learners `paradigms` and `phonemes` on textbook problems.

    python benchmarks/textbook.py FOLDER [--hide] [PROBLEM...]

FOLDER has index.tsv and a folder for each problem. With --hide, a tenth of the cells are left out
of each table, and then predicted.
"""

import csv
import random
import resource
import sys
from pathlib import Path

from measure import timed

from phonocert.learners import paradigms, phonemes
from phonocert.specs import read_chart, read_pairs
from phonocert.specs.samples import Sample


def rows_of(path):
    return [line.split("\t") for line in path.read_text(encoding="utf-8").splitlines() if line]


def gold_of(folder):
    rows = rows_of(folder / "gold.tsv")[1:]
    return {name: [tuple(form.split()) for form in forms.split(" | ")] for name, forms in rows}


def without_a_tenth(sample):
    table, cells = sample.table, sorted(sample.table.forms)
    hidden = {}
    for cell in random.Random(0).sample(cells, len(cells)):
        rest = [other for other in cells if other not in hidden and other != cell]
        if 10 * len(hidden) < len(cells) and all(cell[n] in {c[n] for c in rest} for n in (0, 1)):
            hidden[cell] = table.forms[cell]
    kept = {cell: form for cell, form in table.forms.items() if cell not in hidden}
    smaller = Sample(kept.items())
    smaller.table = table._replace(forms=kept)
    return smaller, hidden


def solve(folder, kind, hide):
    """The grammar, what it has right, and out of how many."""
    chart, gold = read_chart(folder / "features.tsv"), gold_of(folder)
    if kind == "allophony":
        words = [tuple(row[0].split()) for row in rows_of(folder / "words.tsv")]
        grammar = phonemes(words, chart, sounds=rows_of(folder / "sounds.tsv"))
        found = dict(zip(gold, grammar.report["forms"], strict=True))
        return grammar, grammar, [n for n in gold if found[n] not in gold[n]], len(gold)
    sample = read_pairs(folder / "table.tsv", wide=True)
    sample, hidden = without_a_tenth(sample) if hide else (sample, {})
    grammar = paradigms(sample, chart)
    if hide:
        found = {(p["stem"], p["inflection"]): p["output"] for p in grammar.report["predictions"]}
        return grammar, grammar.phonology, [c for c in hidden if found[c] != hidden[c]], len(hidden)
    stems = [stem for stem in sample.table.stems if stem in gold]
    wrong = [
        f"{''.join(grammar.lexicon[s])}≠{''.join(gold[s][0])}"
        for s in stems
        if grammar.lexicon[s] not in gold[s]
    ]
    return grammar, grammar.phonology, wrong, len(stems)


def main(data, hide, names):
    totals = {"paradigm": [0] * 5, "allophony": [0] * 5}
    with open(data / "index.tsv", encoding="utf-8") as index:
        for row in csv.DictReader(index, delimiter="\t"):
            name, kind = row["problem"], row["kind"]
            if (names and not name.startswith(tuple(names))) or (hide and kind != "paradigm"):
                continue
            found, seconds = timed(lambda name=name, kind=kind: solve(data / name, kind, hide))
            grammar, phonology, wrong, total = found
            size, exceptions = len(phonology.rules), len(grammar.report["exceptions"])
            lean = size <= int(row["reference rules"]) + 2 and exceptions <= int(
                row["irregular forms"]
            )
            counts = (1, not wrong, not wrong and lean, total - len(wrong), total)
            totals[kind] = [a + b for a, b in zip(totals[kind], counts, strict=True)]
            print(
                f"{name}: {total - len(wrong)} of {total} right, {size} rules "
                f"({row['reference rules']}), {exceptions} exceptions, {seconds:.0f} s {wrong[:4]}"
            )
            print(f"    {'; '.join(phonology.rules)}")
    for kind, (count, right, lean, items, total) in totals.items():
        print(f"{kind}: {right} of {count} all right, {lean} also lean; {items} of {total} forms")
    print(f"At most {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024} MB")


if __name__ == "__main__":
    if len(sys.argv) < 2:
        raise SystemExit(__doc__)
    main(Path(sys.argv[1]), "--hide" in sys.argv, [a for a in sys.argv[2:] if a != "--hide"])
