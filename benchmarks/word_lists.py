"""The learner `rules` on word lists that nobody cleaned, with Hayes's chart and its defaults.

    python benchmarks/word_lists.py FOLDER

FOLDER has NAME.train.tsv and NAME.test.tsv for each list.
"""

import json
import resource
import subprocess
import sys
from pathlib import Path

from measure import timed


def main(folder):
    for train in sorted(folder.glob("*.train.tsv")):
        name = train.name.removesuffix(".train.tsv")
        command = [sys.executable, "-m", "phonocert.cli", "learn", train, "--learner", "rules"]
        command += ["--features", "hayes", "--test", folder / f"{name}.test.tsv", "--json"]
        done, seconds = timed(lambda c=command: subprocess.run(c, capture_output=True, check=True))
        found = json.loads(done.stdout)
        print(
            f"{name}: {found['test']['accuracy']:.4f}, copying {found['test']['copying']:.4f}, "
            f"{len(found['rules'])} rules, {seconds:.0f} s",
            flush=True,
        )
    print(f"At most {resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss // 1024} MB")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        raise SystemExit(__doc__)
    main(Path(sys.argv[1]))
