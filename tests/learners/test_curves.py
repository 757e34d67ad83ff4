import csv
import random
import re
import statistics
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st
from naive import all_words

from phonocert.learners import curve, ostia, random_sample
from phonocert.specs import InputError, RuleGrammar, SampleError, Transducer, load, read_pairs
from phonocert.specs.words import distance
from phonocert.verify import equivalent
from phonocert.verify.strategies import transducers

DEVOICING = load("german-devoicing")
NO_BB = Transducer([{"a": ("a", 0), "b": ("b", 1)}, {"a": ("a", 0)}], {0: (), 1: ()})


@given(transducers(direction=None, partial=True), st.integers(0, 9))
def test_drawing_all_words_gives_each_pair_once_and_one_more_is_an_error(target, seed):
    pairs = [(w, target(w)) for w in all_words(target.alphabet, 4) if w[1:]]
    pairs = sorted(pair for pair in pairs if pair[1] is not None)
    with pytest.raises(InputError, match=f"has only {len(pairs)} "):
        random_sample(target, len(pairs) + 1, lengths=(2, 4))
    if pairs:
        assert sorted(random_sample(target, len(pairs), lengths="2-4", seed=seed).train) == pairs


def test_words_of_one_length_are_equally_likely_though_the_automaton_branches_unevenly():
    firsts = Counter(random_sample(NO_BB, 1, lengths=3, seed=n).train[0][0] for n in range(500))
    assert len(firsts) == 5 and all(70 < count < 130 for count in firsts.values())
    lengths = Counter(len(w) for w, _ in random_sample(DEVOICING, 900, lengths=(8, 10)).train)
    assert sorted(lengths) == [8, 9, 10] and min(lengths.values()) > 250


def test_held_out_words_are_new_and_clean_and_noise_is_one_edit():
    split = random_sample(DEVOICING, 400, test_size=100, noise=0.25)
    assert len(dict(split.train) | dict(split.test)) == 500 == len(split.rows())
    assert all(DEVOICING(word) == output for word, output in split.test)
    edits = Counter(distance(DEVOICING(word), output) for word, output in split.train)
    assert sorted(edits) == [0, 1] and 70 < edits[1] < 130
    split = random_sample(DEVOICING, 30, test_size=10, test_lengths=(4, 9))
    assert max(len(w) for w, _ in split.train) < 4 <= min(len(w) for w, _ in split.test)


def test_a_word_list_may_have_sounds_that_an_open_inventory_does_not_name():
    target = RuleGrammar(None, ["[-son] -> [-voice] / _ #"], features="hayes")
    words = [("a", "bʲ"), tuple("tatatatatad")]
    assert dict(random_sample(target, 2, domain=words).train) == {w: target(w) for w in words}


def test_the_sample_command_is_seeded_and_refuses_what_it_would_ignore(run):
    line = "sample polish-raising --random 40 --lengths 3-8 --test t.tsv --json -o"
    assert run(line, "a.tsv", "--domain", "t []*").json == {"size": 40, "test_size": 10}
    assert {word[0] for word, _ in [*read_pairs("a.tsv"), *read_pairs("t.tsv")]} == {"t"}
    for name, seed in (("a.tsv", "1"), ("b.tsv", "1"), ("c.tsv", "2")):
        run(line, name, "--seed", seed)
    assert Path("a.tsv").read_bytes() == Path("b.tsv").read_bytes() != Path("c.tsv").read_bytes()
    for bad in (
        "--max-length 2 --noise 0.1",
        "--random 5 --test-size 2",
        "--random 5 --lengths 8-3",
    ):
        assert run(f"sample polish-raising -o d.tsv {bad}").code == 2


def test_points_sum_up_what_the_learner_was_given_and_returned():
    seen = []

    def spy(pairs):
        if len(seen) % 4 == 0:
            seen.append((pairs, None))
            raise SampleError("no")
        seen.append((pairs, ostia(pairs)))
        return seen[-1][1]

    found = curve(DEVOICING, spy, [8, 30], runs=6, lengths=(1, 4))
    words = all_words("DNT", 4)[1:]
    for n, point in enumerate(found.points):
        runs = list(zip(seen[n::2], seen[1::2], strict=True))
        assert all(pairs == largest[: point.size] for (pairs, _), (largest, _) in runs)
        learned = [(machine, dict(largest)) for (_, machine), (largest, _) in runs if machine]
        scores = [
            statistics.fmean(machine(w) == DEVOICING(w) for w in words if w not in train)
            for machine, train in learned
        ]
        assert point.refused == 1 - len(learned) / 6
        assert point.certified == sum(bool(equivalent(m, DEVOICING)) for m, _ in learned) / 6
        assert point.accuracy == pytest.approx(statistics.fmean(scores))
        assert point.deviation == pytest.approx(statistics.stdev(scores))
    assert found.points[0].refused == 0.5 and found.points[1].certified > 0


def test_accepting_everything_is_half_right_for_an_acceptor_and_the_bigrams_are_certified():
    def bigrams(pairs):
        seen = {pair for word, _ in pairs for pair in zip(("#", *word), word, strict=False)}
        rows = [{s: (s, "#ab".index(s)) for s in "ab" if (q, s) in seen} for q in "#ab"]
        return Transducer(rows, dict.fromkeys(range(3), ()))

    learners = {"all": lambda pairs: lambda word: word, "bigrams": bigrams}
    everything, local = curve(NO_BB, learners, [20], runs=2, test_size=30).points
    assert (everything.certified, everything.accuracy) == (0, 0.5)
    assert (local.certified, local.accuracy) == (1, 1)


def test_partial_targets_and_lexicons_have_curves():
    found = curve(DEVOICING, ["sosfia", "ostia-d"], [150], runs=1, domain="N []* D")
    assert [point.certified for point in found.points] == [1, 1]
    assert not curve("malay", "si2dla-nc", [20], runs=1).failures


def test_an_executor_changes_nothing_and_a_failed_run_leaves_the_others():
    def moody(pairs, seed):
        return ostia(pairs) if random.Random(seed).random() < 0.5 else 1 / 0

    alone = curve(DEVOICING, [moody, "sosfia"], [10, 100], runs=4, test_size=20)
    with ThreadPoolExecutor(3) as pool:
        assert alone == curve(
            DEVOICING, [moody, "sosfia"], [10, 100], runs=4, test_size=20, executor=pool
        )
    assert 0 < len(alone.failures) < 8 and "ZeroDivisionError" in str(alone)
    assert {run.learner for run in alone.failures} == {"moody"} and alone.points[-1].accuracy == 1


CRASHING = """
import os, random
from phonocert.learners import ostia
def forgetful(pairs): return ostia([p for p in pairs if random.random() < 0.8])
def crash(pairs): return os._exit(1) if len(pairs) == 5 else ostia(pairs)
"""


def test_jobs_change_nothing_and_a_crashed_worker_loses_only_its_run(run, folder):
    folder("shaky.py", CRASHING)
    line = "curve german-devoicing --sizes 5,20 --runs 1 --json --learner shaky:forgetful"
    alone = run(line, "--learner", "ostia").json
    crashed = run(line, "--learner", "shaky:crash", "--jobs", "2").json
    assert [(f["learner"], f["size"]) for f in crashed["failures"]] == [("shaky:crash", 5)]
    assert crashed["points"][:2] == alone["points"][:2]
    assert crashed["points"][3]["accuracy"] == alone["points"][3]["accuracy"]
    assert list(alone["points"][0]) == "learner size certified refused accuracy deviation".split()


def test_curves_are_written_as_tables_and_plots(run):
    line = "curve german-devoicing --learner sosfia --learner ostia --sizes 3,100 --runs 2 -o"
    points = run(line, "c.csv", "--json").json["points"]
    rows = list(csv.DictReader(Path("c.csv").read_text(encoding="utf-8-sig").splitlines()))
    assert rows == [{k: "" if v is None else str(v) for k, v in p.items()} for p in points]
    run(line, "c.tex")
    assert r"{SOSFIA} & 3 & 0 & 100 & -- & -- \\" in Path("c.tex").read_text(encoding="utf-8")
    run(line, "c.svg")
    labels = re.findall("<!-- (.*) -->", Path("c.svg").read_text(encoding="utf-8"))
    assert {"SOSFIA", "OSTIA", "Runs certified (%)"} <= set(labels)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--sizes 0,5", "numbers of pairs"),
        ("--lengths 1-2", "has only 12"),
        ("--learner fxf", "features"),
        ("--learner ostia --fill identity", "option fill"),
        ("--learner nothing", "no learner"),
        ("-o c.json", "suffix"),
    ],
)
def test_bad_arguments_stop_a_curve_before_it_runs(run, options, message):
    done = run(f"curve german-devoicing {options}")
    assert done.code == 2 and message in done.err
