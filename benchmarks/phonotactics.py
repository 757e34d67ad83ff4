"""Sets of words: `python benchmarks/phonotactics.py ACCEPTORS_FOLDER`.

The classes of MLRegTest's acceptors against the folder's `index.tsv`, and the bans of the rule
grammars in the catalogue.
"""

import csv
import sys
import time
from pathlib import Path

from phonocert.specs import RuleGrammar, catalogue, load
from phonocert.specs.errors import quiet
from phonocert.verify import classify, phonotactics


def timed(function, *arguments):
    start = time.process_time()
    return function(*arguments), time.process_time() - start


def acceptors(folder):
    with (folder / "index.tsv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file, delimiter="\t"))
    right, slowest = 0, 0
    for row in rows:
        found, seconds = timed(classify, folder / row["file"])
        labels = {name: label for name, label in row.items() if label in ("yes", "no")}
        ours = {name: "yes" if getattr(found.language, name.lower()) else "no" for name in labels}
        right += ours == labels and not found.language.undecided
        slowest = max(slowest, seconds)
    print(f"{right} of {len(rows)} acceptors get their classes; the slowest takes {slowest:.1f} s")


def grammars():
    for name in catalogue():
        if isinstance(grammar := load(name), RuleGrammar):
            found, seconds = timed(phonotactics, grammar)
            how = "complete" if found else "incomplete"
            print(f"{name}: {len(found.constraints)} bans, {how}, {seconds:.1f} s")


if __name__ == "__main__":
    with quiet():
        acceptors(Path(sys.argv[1]))
        grammars()
