"""Rankings: how many random ones compile and agree with brute force, and what a proof costs.

Run it from a checkout as `python benchmarks/rankings.py [random] [proof] [searches]`. Times are
processor time in this process.
"""

import logging
import random
import statistics
import sys
import time
from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from phonocert.specs import RankingGrammar, RuleGrammar, UndecidedError
from phonocert.specs.files.rulefile import read_rules
from phonocert.verify import (
    check_certificate,
    compiled,
    equivalent,
    rank,
    review,
    save_certificate,
    typology,
)

sys.path.insert(0, str(Path(__file__).parent.parent / "tests"))
import optimal  # pyright: ignore[reportMissingImports]

SEGMENTS = "p b t d k ɡ f v s z ʃ ʒ x ɣ m n ŋ l r j w a e i o u".split()
MARKEDNESS = {"*Final": "[-son +voice] #", "*D": "[-son +voice]"}
DEVOICING, RAISING = "[-son] -> [-voice] / _ #", "o -> u / _ [-syl +voice -nasal] #"
SEEDS = range(1000, 1300)


def timed(name: str, ask: Callable[[], Any]) -> Any:
    start = time.process_time()
    found = ask()
    print(f"| {name} | {time.process_time() - start:.2f} s |", flush=True)
    return found


def random_rankings() -> None:
    """The tests' random rankings, with commas, tiers, syllables and limited faithfulness."""
    print(
        "| Constraints | Compiled | Median | Words, brute force | Words, machine | Disagreements |"
    )
    for least in (2, 8):
        times, by_force, by_machine, wrong = [], 0, 0, 0
        for rng in map(random.Random, SEEDS):
            text = optimal.random_ranking(rng, least=least)
            grammar, naive = read_rules("random.toml", None, text), optimal.Evaluator(text)
            for word in (tuple(rng.choices(optimal.SOUNDS, k=length)) for length in (1, 2, 3)):
                found = grammar.all_outputs(word, 60)
                if found.complete and max(map(len, found)) <= optimal.LONGEST:
                    by_force, wrong = by_force + 1, wrong + (set(found) != naive.outputs(word))
            start = time.process_time()
            try:
                machine = compiled(grammar)
            except UndecidedError:
                continue
            times.append(time.process_time() - start)
            for word in (rng.choices(optimal.SOUNDS, k=length) for length in range(12)):
                by_machine += 1
                wrong += machine.all_outputs(word, 20) != grammar.all_outputs(word, 20)
        counts = f"{len(times)} of {len(SEEDS)} | {statistics.median(times):.3f} s"
        print(f"| {least} to 8 | {counts} | {by_force} | {by_machine} | {wrong} |", flush=True)


def proof() -> None:
    def proved() -> bool:
        ranking = "*Final, Max, Dep >> Ident(voice) >> *D"
        grammar = RankingGrammar(SEGMENTS, ranking, MARKEDNESS, insert=["i"], features="hayes")
        rules = RuleGrammar(SEGMENTS, [DEVOICING], features="hayes")
        with TemporaryDirectory() as folder:
            save_certificate(equivalent(grammar, rules), path := Path(folder, "proof.json"))
            return bool(check_certificate(path, grammar, rules))

    assert timed("Devoicing over 26 segments: load, prove, save and check a certificate", proved)


def searches() -> None:
    grammar = RankingGrammar(
        SEGMENTS,
        "*Final, *D, *oD, *u, Max, Dep, Ident(voice), Ident(high)",
        MARKEDNESS | {"*oD": "o [-syl +voice -nasal] #", "*u": "u"},
        insert=["i"],
        features="hayes",
    )
    transparent = RuleGrammar(SEGMENTS, [DEVOICING, RAISING], features="hayes")
    opaque = RuleGrammar(SEGMENTS, [RAISING, DEVOICING], features="hayes")
    found = timed("rank: devoicing, then raising", lambda: rank(grammar, transparent))
    assert found and not timed("rank: the opaque order", lambda: rank(grammar, opaque))
    assert timed("review of the ranking that was found", lambda: review(found.grammar)).complete
    timed("apply, all eight constraints in one stratum", lambda: grammar.all_outputs("dobrodbuz"))
    timed("compile, all eight constraints in one stratum", lambda: compiled(grammar))
    languages = timed("typology of the eight", lambda: typology(grammar))
    print(f"{found.grammar}; {len(languages.languages)} languages, complete: {languages.complete}")


if __name__ == "__main__":
    logging.disable(logging.WARNING)
    parts = {"random": random_rankings, "proof": proof, "searches": searches}
    for part in sys.argv[1:] or parts:
        parts[part]()
