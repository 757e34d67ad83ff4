"""Work is counted in steps, so that no answer depends on the clock or on what was asked before."""

import itertools
import json
import os
import subprocess
import sys
import time

import pytest
from forcing import random_rules

from phonocert.specs import (
    LimitError,
    RuleGrammar,
    UndecidedError,
    limits,
    load,
    using_limits,
    work,
)
from phonocert.specs.budget import Budget
from phonocert.verify import classify, compiled, equivalent, invert, prove, review, tiers
from phonocert.verify.compiling.grammars import compiles_within
from phonocert.verify.proof.cascades import carrier
from phonocert.verify.queries import solver
from phonocert.verify.queries.engine import Reply, Z3Session

LETTERS = "abcdefghijkl"
RULES = ["v -> w", *random_rules(24, 1, LETTERS)]
REVIEW = sys.modules[review.__module__]


def cascade(rules=RULES):
    return RuleGrammar([*LETTERS, "v", "w"], rules)


def outcome(question, percent):
    try:
        with using_limits(work=percent):
            return str(question())
    except (LimitError, UndecidedError) as error:
        return str(error)


def jump_the_clock(patch):
    hours = itertools.count(3600.0, 3600)
    for name in ("monotonic", "time", "perf_counter", "process_time"):
        patch.setattr(time, name, hours.__next__)


@pytest.fixture
def small_budgets(monkeypatch):
    """A hundredth of each is then used up at once, and no cascade is compiled whole."""
    monkeypatch.setattr("phonocert.verify.proof.cascades.comparison._WIDE", -1)
    monkeypatch.setattr(REVIEW, "_STEPS", 5_000_000)
    monkeypatch.setattr(solver, "STEPS", 1_000_000)
    for module in ("proof.cascades.comparison", "questions.claims", "questions.inverses"):
        monkeypatch.setattr(f"phonocert.verify.{module}.STEPS", carrier.STEPS // 100)


QUESTIONS = {
    "classify": lambda: classify("sibilants-and-liquids"),
    "review": lambda: review(cascade(), only="dead"),
    "prove": lambda: prove(cascade(), never="v"),
    "equiv": lambda: equivalent(cascade(), cascade([*RULES, "v -> a"])),
    "invert": lambda: invert(cascade(), "w"),
    "tier": lambda: tiers("sibilants-and-liquids", 2, side="output", several=True),
}


@pytest.mark.parametrize("name", QUESTIONS)
@pytest.mark.parametrize("percent", [100, 1], ids=["enough", "too little"])
def test_a_clock_that_jumps_by_hours_changes_no_answer(name, percent, small_budgets):
    expected = outcome(QUESTIONS[name], percent)
    assert ("used up its budget of work" in expected) == (percent == 1)
    with pytest.MonkeyPatch.context() as patch:
        jump_the_clock(patch)
        assert outcome(QUESTIONS[name], percent) == expected


@pytest.mark.parametrize("name", ["classify", "prove", "equiv", "invert", "tier"])
def test_the_limit_seconds_takes_the_place_of_the_budget(name, small_budgets):
    expected = outcome(QUESTIONS[name], 100)
    with using_limits(seconds=3000):
        assert outcome(QUESTIONS[name], 1) == expected
        with pytest.MonkeyPatch.context() as patch:
            jump_the_clock(patch)
            assert "ran out of its 3000 s (--limit seconds=N" in outcome(QUESTIONS[name], 100)


def test_the_limit_seconds_is_in_force_only_if_it_is_set():
    assert "seconds" in limits.NAMES and "seconds" not in limits.in_force()


def test_a_review_says_what_cut_it_short_and_leaves_the_rest_open(run, folder, small_budgets):
    keys = {"inventory": [*LETTERS, "v", "w"], "rules": [*RULES, "v -> a"]}
    folder("g.toml", "".join(f"{key} = {json.dumps(value)}\n" for key, value in keys.items()))
    whole = run("review g.toml --only dead --json").json
    assert whole["finished"] and "stopped_by" not in whole and 26 in whole["dead"]
    for option, reason in (("--limit work=1", "budget"), ("--timeout 0", "timeout")):
        cut = run(f"review g.toml --only dead --json {option}")
        assert (cut.code, cut.json["finished"], cut.json["stopped_by"]) == (0, False, reason)
        assert 26 in cut.json["open"] and set(cut.json["dead"]) <= set(whole["dead"])
    assert run("review g.toml --only dead --json --limit work=1 --timeout 9999").json == whole


COUNTING = """
from phonocert.specs import RuleGrammar
from phonocert.specs.budget import Budget
from phonocert.verify import classify, review

budgets, start = [], Budget.__init__
Budget.__init__ = lambda self, *given: (start(self, *given), budgets.append(self))[0]
rules = ["V -> [+nasal] / _ [+nasal]", "n -> ∅ / _ #", "t -> d / V _ V", "d -> t / _ #"]
grammar = RuleGrammar(list("aitdn"), rules, features="hayes")
for _ in range(2):
    budgets.clear()
    review(grammar), classify(grammar)
    print([budget.spent for budget in budgets])
"""


def test_steps_are_the_same_under_any_hash_seed_and_after_earlier_questions():
    counts = []
    for seed in "12":
        environment = os.environ | {"PYTHONHASHSEED": seed}
        done = subprocess.run(
            [sys.executable, "-c", COUNTING], env=environment, capture_output=True
        )
        counts += map(json.loads, done.stdout.splitlines())
    assert counts == [counts[0]] * 4 and counts[0][0] > 0


def test_a_grammar_that_was_compiled_before_is_no_easier_to_compile():
    grammar = load("turkish-harmony")
    compiled(grammar)
    assert not compiles_within(grammar, 10) and compiles_within(grammar, 100_000)


def pigeons(z3, holes):
    """One more pigeon than holes, which takes z3 exponential time to refute."""
    rows = [z3.more_variables(holes) for _ in range(holes + 1)]
    for row in rows:
        z3.add(z3.any_of(row))
    for one, other in itertools.combinations(rows, 2):
        for a, b in zip(one, other, strict=True):
            z3.add(z3.any_of([~a, ~b]))


def test_z3_stops_at_its_budget_and_after_the_same_number_of_steps():
    budgets = [Budget(200_000), Budget(200_000)]
    for budget in budgets:
        refusal = pytest.raises(LimitError, match="the proof used up its budget")
        with refusal, solver.solving("the proof", budget) as z3:
            pigeons(z3, 14)
            assert budget.lasts(0.5)
            z3.satisfiable()
    assert budgets[0].spent == budgets[1].spent < 220_000


def test_a_budget_beyond_what_z3_can_count_is_spent_in_parts(monkeypatch):
    monkeypatch.setattr(solver, "MOST_RLIMIT", 5_000)
    with solver.solving("the proof", budget := Budget(10**7)) as z3:
        pigeons(z3, 6)
        assert not z3.satisfiable()
    assert budget.spent > 5_000


@pytest.mark.parametrize("several", [False, True])
def test_a_check_that_z3_leaves_unknown_never_becomes_an_answer(several, monkeypatch):
    ask, asked, failing = Z3Session.ask, [], None

    def unreliable(engine, request):
        asked.append(request)
        return Reply(None, frozenset(), 0) if len(asked) == failing else ask(engine, request)

    monkeypatch.setattr(Z3Session, "ask", unreliable)
    tiers("german-devoicing", 2, side="output", direction="right", several=several)
    assert len(asked) > 1
    for failing in range(1, len(asked) + 1):  # noqa: B007
        asked.clear()
        with pytest.raises(UndecidedError, match="z3 gave up"):
            tiers("german-devoicing", 2, side="output", direction="right", several=several)


def test_work_outside_any_budget_is_free():
    work.check(10**12)
    with work.charged_to(Budget(10)), pytest.raises(work.OutOfWorkError):
        work.check(10)
