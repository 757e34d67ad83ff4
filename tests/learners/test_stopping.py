"""The searches count their work, and one that is cut short says so and claims nothing more."""

import inspect
import itertools
import math
import os
import random
import signal
import subprocess
import sys
import time

import pytest

from phonocert.learners import SearchInterrupted, paradigms, phonemes, rules
from phonocert.learners.rulesearch import details
from phonocert.learners.rulesearch.effort import StagedBudget
from phonocert.specs import InputError, RuleGrammar, UndecidedError, read_chart, using_limits
from phonocert.specs.budget import Budget

CHART = read_chart("hayes").only("p t k b d ɡ s z m n l i e a o u".split())
PHONOLOGY = RuleGrammar(
    CHART.segments, ["[-son] -> [-voice] / _ #", "t -> s / _ i"], features=CHART
)
SIBILANTS = (
    "zama zana zimu zuni pazami kizuna sapa saka situ suli pasali kisuta tuzima tusika lazinu "
    "lasipu"
).split()


def random_words(count, seed=0):
    rng, consonants = random.Random(seed), "ptkbdɡszmnl"
    slots = [consonants, "ieaou"] * 2 + [consonants]
    return sorted({tuple(map(rng.choice, slots)) for _ in range(count)})


def word_pairs(count):
    return [(word, PHONOLOGY(word)) for word in random_words(count)]


def table(stems):
    return [
        ((f"stem{n}", name), PHONOLOGY((*stem, *suffix)))
        for n, stem in enumerate(stems)
        for name, suffix in {"sg": "", "pl": "i"}.items()
    ]


def with_sibilants(word):
    """With z two places before a nasal, and s elsewhere."""
    later = zip(word, (*word[2:], "", ""), strict=True)
    return tuple("sz"[ahead in ("m", "n")] if s in "sz" else s for s, ahead in later)


PAIRS = [
    (tuple(w), PHONOLOGY(tuple(w)))
    for w in "tab tap kod kot luz moɡ bada diɡu zebi tina mati kutil tomu site".split()
]
VARYING = PAIRS + [(word, word) for word, output in PAIRS if word[-1] != output[-1]]
TABLE = table("tab tap kod kot luz lus mat".split())
SMALL = {
    "rules": lambda **options: rules(PAIRS, CHART, rivals=True, **options),
    "variation": lambda **options: rules(VARYING, CHART, rivals=True, **options),
    "paradigms": lambda **options: paradigms(TABLE, CHART, rivals=True, **options),
    "phonemes": lambda **options: phonemes(SIBILANTS, CHART, sounds=["sz"], **options),
}
LARGER = {
    "rules": lambda: rules(word_pairs(6000), CHART),
    "paradigms": lambda: paradigms(table(random_words(150)), CHART),
    "phonemes": lambda: phonemes(map(with_sibilants, random_words(3000)), CHART, sounds=["sz"]),
}


def assert_true_to_its_words(name, grammar):
    """The exceptions are the pairs that the grammar really gets wrong."""
    pairs = {"rules": PAIRS, "variation": VARYING, "paradigms": TABLE}.get(name)
    pairs = pairs or zip(grammar.report["forms"], map(tuple, SIBILANTS), strict=True)
    wrong = [(word, form) for word, form in pairs if form not in grammar.all_outputs(word)]
    assert [(e["input"], e["output"]) for e in grammar.report["exceptions"]] == wrong


def assert_cut_short(name, grammar, stop):
    report = grammar.report
    assert (report["finished"], report["stopped_by"]) == (False, stop)
    assert "rival" not in report and report.get("contrast") is None
    assert "Not finished" in str(grammar) and "No rival" not in str(grammar)
    assert "Not finished" in grammar._repr_html_()
    assert_true_to_its_words(name, grammar)


def jump_clocks(monkeypatch):
    hours = itertools.count(step=3600.0)
    for clock in ("monotonic", "time", "perf_counter", "process_time"):
        monkeypatch.setattr(time, clock, hours.__next__)


@pytest.mark.parametrize("work", [100, 1])
@pytest.mark.parametrize("name", LARGER)
def test_a_clock_that_jumps_by_hours_changes_no_answer(name, work, monkeypatch):
    search = (SMALL if work == 100 else LARGER)[name]
    with using_limits(work=work):
        usual = search()
        jump_clocks(monkeypatch)
        jumpy = search()
    assert jumpy.report == usual.report and str(jumpy) == str(usual)
    assert usual.report["finished"] == (work == 100)
    assert usual.report.get("stopped_by") == (None if work == 100 else "budget")
    assert ("Not finished" in str(usual)) == (work == 1)


def test_a_pause_does_not_empty_the_grammar(monkeypatch):
    jump_clocks(monkeypatch)
    learned = rules(word_pairs(300), CHART)
    assert len(learned.rules) == 2 and not learned.report["exceptions"]
    assert learned.report["finished"] and learned.report["simplest"]


def test_a_pause_does_not_make_allophones_contrast(monkeypatch):
    jump_clocks(monkeypatch)
    learned = SMALL["phonemes"]()
    assert learned.report["contrast"] is False and "allophones of /s/" in str(learned)


@pytest.mark.parametrize("name", SMALL)
def test_a_timeout_reads_the_clock(name, monkeypatch):
    jump_clocks(monkeypatch)
    assert_cut_short(name, SMALL[name](timeout=60), "timeout")


def test_a_timeout_takes_the_place_of_the_budget():
    with using_limits(work=1):
        assert SMALL["phonemes"](timeout=math.inf).report["finished"]


@pytest.mark.parametrize("name", SMALL)
def test_a_negative_timeout_is_refused(name):
    with pytest.raises(InputError, match="timeout"):
        SMALL[name](timeout=-1)


def test_without_time_sounds_are_undecided():
    learned = SMALL["phonemes"](timeout=0)
    (entry,) = learned.report["sounds"]
    assert learned.report["contrast"] is entry["contrast"] is entry["phoneme"] is None
    assert str(learned).startswith("[s] and [z] are undecided")


def test_sounds_that_no_rule_tells_apart_contrast_within_the_budget():
    words = [
        one + other for one, other in zip(random_words(300), random_words(300, 1), strict=False)
    ]
    learned = phonemes(words, CHART, sounds=["td"])
    assert not learned.report["sounds"][0]["minimal_pairs"]
    assert learned.report["contrast"] is True and learned.report["finished"] and not learned.rules


def test_a_minimal_pair_needs_no_time():
    words = [*SIBILANTS, "tapa", "kapa"]
    alone = phonemes(words, CHART, sounds=["tk"], timeout=0).report
    assert alone["contrast"] is True and alone["finished"]
    both = phonemes(words, CHART, sounds=["sz", "tk"], timeout=0).report
    assert [entry["contrast"] for entry in both["sounds"]] == [None, True]
    assert both["contrast"] is True and not both["finished"]


def spread(total, count):
    """Numbers up to a total, and closer together near it, where the short stages are."""
    even = {1 + total * n // count for n in range(count)}
    return sorted(even | {total - total // 4**n for n in range(2, 6)} | {total})


@pytest.mark.parametrize("name", SMALL)
def test_wherever_the_budget_runs_out_the_report_is_true(name, monkeypatch):
    looks, last = 0, math.inf

    def lasts(budget, share=1):
        nonlocal looks
        looks += 1
        return looks < last

    monkeypatch.setattr(Budget, "lasts", lasts)
    whole = SMALL[name]()
    assert whole.report["finished"] and not whole.report["exceptions"]
    for stop in spread(looks, 5):
        looks, last = 0, stop
        cut = SMALL[name]()
        if name == "paradigms" and cut.report["finished"]:  # It ran out in the test that follows.
            assert cut.report == {**whole.report, "hidden": None} and cut.lexicon == whole.lexicon
            assert str(cut).startswith("The test on hidden forms was cut short")
            continue
        assert_cut_short(name, cut, "budget")
    assert not cut.report["exceptions"]


def test_the_search_goes_on_from_a_shortlist_that_was_cut(monkeypatch):
    looks = itertools.count()
    monkeypatch.setattr(Budget, "lasts", lambda _, share=1: share > 0.6 or next(looks) < 100)
    learned = SMALL["paradigms"]()
    assert_cut_short("paradigms", learned, "budget")
    assert learned.phonology.rules


def test_a_proof_that_fails_claims_no_lack_of_rivals(monkeypatch, caplog):
    def undecided(*_, **__):
        raise UndecidedError("too long")

    monkeypatch.setattr(details, "equivalent", undecided)
    learned = SMALL["rules"]()
    assert "undecided whether the grammar has a rival: too long" in caplog.text
    assert learned.rules and "rival" not in learned.report and "No rival" not in str(learned)


def interrupt_after(calls):
    """Raise a Ctrl-C after so many more calls, wherever that is."""
    left = itertools.count(calls, -1)

    def watch(frame, event, argument):
        # Python ignores an exception in a finalizer, such as that of a generator.
        is_ours = frame.f_globals.get("__name__", "").startswith("phonocert")
        if is_ours and not frame.f_code.co_flags & inspect.CO_GENERATOR and next(left) <= 0:
            raise KeyboardInterrupt

    sys.setprofile(watch)


@pytest.mark.parametrize("name", SMALL)
def test_wherever_ctrl_c_comes_the_report_is_true(name, monkeypatch, caplog):
    looks, last, rng = 0, math.inf, random.Random(0)

    def lasts(budget, share=1):
        nonlocal looks
        if (looks := looks + 1) == last:
            interrupt_after(rng.randrange(300))
        return True

    monkeypatch.setattr(Budget, "lasts", lasts)
    SMALL[name]()
    for stop in spread(looks, 10):
        looks, last = 0, stop
        caplog.clear()
        with pytest.raises(SearchInterrupted) as interruption:
            SMALL[name]()
        assert_cut_short(name, cut := interruption.value.grammar, "interrupt")
        assert "the search was interrupted" in caplog.text
    assert not cut.report["exceptions"]


@pytest.mark.parametrize("name", SMALL)
def test_a_second_ctrl_c_ends_at_once(name, monkeypatch):
    presses = []

    def press(*_):
        presses.append(signal.getsignal(signal.SIGINT))
        raise KeyboardInterrupt

    def lasts(budget, share=1):
        monkeypatch.setattr(StagedBudget, "count", press)
        press()

    monkeypatch.setattr(Budget, "lasts", lasts)
    handler = signal.getsignal(signal.SIGINT)
    with pytest.raises(KeyboardInterrupt) as interruption:
        SMALL[name]()
    assert interruption.type is KeyboardInterrupt and presses == [handler, handler]


COUNTING = """
import runpy, sys
from phonocert.specs.budget import Budget
spend, steps = Budget.spend, []
Budget.spend = lambda budget, more: steps.append(more) or spend(budget, more)
for search in [*runpy.run_path(sys.argv[1])["SMALL"].values()] * int(sys.argv[2]):
    steps.clear()
    search()
    print(sum(steps))
"""


def test_the_steps_depend_on_neither_hash_seeds_nor_earlier_searches():
    def counts(seed, rounds):
        command = [sys.executable, "-c", COUNTING, __file__, rounds]
        environment = os.environ | {"PYTHONHASHSEED": seed}
        return list(map(int, subprocess.check_output(command, env=environment).split()))

    once = counts("1", "1")
    assert len(once) == len(SMALL) and all(once) and counts("2", "2") == once * 2
