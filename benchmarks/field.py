"""`paradigms` on tables from fieldwork: `python benchmarks/field.py FOLDER…`.

Each FOLDER has a `table.tsv`, and a `gold.tsv` with the accepted forms of its stems.
"""

import sys
from pathlib import Path

from measure import timed

from phonocert.learners import paradigms
from phonocert.specs.errors import quiet


def stems(folder):
    lines = (folder / "gold.tsv").read_text(encoding="utf-8").splitlines()[1:]
    gold = {name: forms.split(" | ") for name, forms in (line.split("\t") for line in lines)}
    with quiet():
        grammar, seconds = timed(lambda: paradigms(folder / "table.tsv", "hayes"))
    own = [name for name in gold if name in grammar.lexicon]
    right = sum(" ".join(grammar.lexicon[name]) in gold[name] for name in own)
    print(f"{folder.name}: {right} of {len(own)} stems, {seconds:.0f} s", flush=True)


if __name__ == "__main__":
    for name in sys.argv[1:]:
        stems(Path(name))
