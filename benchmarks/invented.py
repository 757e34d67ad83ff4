"""`paradigms` on invented languages, scored on new stems with new affixes.

    python benchmarks/invented.py [--aside] [--pairs] [--seed N] [PROCESS...]

With --aside, the languages have only every third process, and only the totals are printed, so that
nobody tunes on the seeds that are reported. --pairs gives the underlying forms to `rules` instead.
"""

import argparse
import multiprocessing
import random

from measure import timed

from phonocert.learners import paradigms, rules
from phonocert.specs import InputError
from phonocert.verify import equivalent
from phonocert.verify.strategies import PROCESSES, invented_language

ASIDE = list(PROCESSES)[2::3]
IN_USE = [name for name in PROCESSES if name not in ASIDE]
RIGHT = 0.99


def drawn(names, seed):
    """Each process alone; half as many pairs; and a quarter as many triples."""
    rng, found = random.Random(seed), [[name] for name in names]
    for size, count in ((2, len(names) // 2), (3, len(names) // 4)):
        while count:
            try:
                found.append(invented_language(rng.sample(names, size), seed).processes)
                count -= 1
            except InputError:
                continue
    return found


def trial(task):
    processes, seed, from_pairs = task
    language = invented_language(processes, seed)
    learner, data = (rules, language.pairs) if from_pairs else (paradigms, language.table)
    learned, seconds = timed(lambda: learner(data, "hayes"))
    found = learned if from_pairs else learned.phonology
    proved = bool(equivalent(found, language.grammar, domain=language.domain))
    hidden = learned.report.get("hidden")
    perfect = bool(hidden) and hidden["correct"] == hidden["total"]
    return language.accuracy(learned), proved, seconds, perfect, str(language.grammar), str(found)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--aside", action="store_true")
    parser.add_argument("--pairs", action="store_true")
    parser.add_argument("--several", action="store_true", help="leave out the single processes")
    parser.add_argument("--seed", type=int, action="append")
    parser.add_argument("only", nargs="*")
    given = parser.parse_args()
    tasks = [
        (processes, seed, given.pairs)
        for seed in given.seed or [0]
        for processes in drawn(ASIDE if given.aside else IN_USE, seed)
        if processes[given.several :]
        if not given.only or any(part in name for part in given.only for name in processes)
    ]
    results = []
    with multiprocessing.Pool(2) as pool:
        for (processes, *_), result in zip(tasks, pool.imap(trial, tasks), strict=True):
            results.append((len(processes), *result[:4]))
            if result[0] < RIGHT and not given.aside:
                accuracy, _, seconds, _, true, found = result
                print(
                    f"{accuracy:.3f}, {seconds:.0f} s: {true}\n  => {found}".replace(
                        "\n", "\n    "
                    ),
                    flush=True,
                )
    for size in (1, 2, 3, None):
        rows = [row for row in results if size in (None, row[0])]
        right, proved = sum(row[1] >= RIGHT for row in rows), sum(row[2] for row in rows)
        seconds = sum(row[3] for row in rows) / max(len(rows), 1)
        print(
            f"{size or 'All'}: {right} of {len(rows)} right, {proved} proved, {seconds:.1f} s each"
        )
    perfect = [row[1] >= RIGHT for row in results if row[4]]
    print(f"Of the {len(perfect)} that predict all their hidden forms, {sum(perfect)} are right")


if __name__ == "__main__":
    main()
