"""Long cascades are compared where they differ, with the verdict that compiling them gives."""

import pytest
from forcing import forced, hardships, random_rules
from hypothesis import given
from hypothesis import strategies as st

from phonocert.specs import LimitError, RuleGrammar, using_limits
from phonocert.verify import check_certificate, compiled, equivalent
from phonocert.verify.openfst import bridge


@given(st.integers(0, 10**6), st.integers(0, 10), st.booleans(), st.booleans(), hardships)
def test_windows_give_the_verdict_of_the_whole(seed, place, swap, merge, hardship):
    rules = random_rules(12, seed, "abcde") + ["{a, b} -> c"] * merge
    changed = rules[:place] + [rules[place + 1], rules[place]][: 1 + swap] + rules[place + 2 :]
    left, right = (RuleGrammar(list("abcde"), r) for r in (rules, changed))
    with forced(hardship):
        verdict = equivalent(left, right)
    whole = equivalent(compiled(left), compiled(right))
    assert bool(verdict) == bool(whole)
    if verdict:
        assert check_certificate(verdict.certificate(), left, right)
    else:
        word = verdict.counterexample.input
        assert left(word) != right(word)
        assert len(word) == len(whole.counterexample.input) or not verdict.shortest
        assert verdict.shortest or "not known to be a shortest" in str(verdict)


LETTERS = "abcdefghijklmnop"
LONG = random_rules(150, 1, LETTERS)


@pytest.mark.parametrize(
    ("first", "one", "other", "last"),
    [
        ([], ["x -> y / a _", "z -> y / _ b"], ["z -> y / _ b", "x -> y / a _"], []),
        (["x -> y"], ["x -> z / a _"], [], []),
        (["x -> y / _ z"], ["z -> y / x _"], [], []),
        ([], ["x -> y / a _"], ["x -> z / a _"], ["z -> y"]),
    ],
    ids=["swapped", "never reached", "context never reached", "erased"],
)
def test_a_harmless_difference_is_proved_so_without_compiling_the_whole(first, one, other, last):
    keeping = [rule for rule in LONG if "∅" not in rule]
    left, right = (
        RuleGrammar([*LETTERS, *"xyz"], [*first, *keeping[:60], *middle, *keeping[60:], *last])
        for middle in (one, other)
    )
    with using_limits(arcs=4_000):
        verdict = equivalent(left, right)
        assert verdict
        with pytest.raises(LimitError, match=r"no certificate.*grows too large at rule \d+"):
            verdict.certificate()


def test_a_left_out_rule_is_shown_by_a_word_without_compiling_the_whole():
    rule = "x -> y / z z _ z"
    left, right = (
        RuleGrammar([*LETTERS, *"xyz"], [*LONG[:75], *m, *LONG[75:]]) for m in ([rule], [])
    )
    with using_limits(arcs=4_000):
        assert equivalent(left, right).counterexample.input == tuple("zzxz")


@given(st.integers(0, 10**6))
def test_both_engines_and_the_worker_give_the_same_answers(seed):
    pytest.importorskip("pynini")
    rules, verdicts = random_rules(5, seed, "abc"), []
    for engine, safe in (("pynini", 10**6), ("kaldifst", 10**6), ("kaldifst", 0)):
        with pytest.MonkeyPatch.context() as patch:
            patch.setenv("PHONOCERT_ENGINE", engine)
            patch.setattr(bridge, "_SAFE_ARCS", safe)
            left, right = (RuleGrammar(list("abc"), r) for r in (rules, rules[::-1]))
            verdicts.append((equivalent(left, right), compiled(left).states))
    assert verdicts[0] == verdicts[1] == verdicts[2]
