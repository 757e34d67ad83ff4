"""A mark that is written above or below its letter is one mark."""

import itertools

import pytest

from phonocert.specs import Chart, InputError, RuleGrammar, load, read_chart, save
from phonocert.verify import equivalent, prove, score

SPELLINGS = [
    (feature, one, other)
    for feature, marks in (("-voice", "\u0325\u030a"), ("+syllabic", "\u0329\u030d"))
    for one, other in itertools.permutations(marks)
]
both_ways = pytest.mark.parametrize(("feature", "one", "other"), SPELLINGS)


def grammar(*rules, inventory=None, **options):
    return RuleGrammar(inventory, rules, features="hayes", **options)


@both_ways
@pytest.mark.parametrize("inventory", [None, ["t", "a", "ŋ"]])
def test_questions_take_both_spellings_for_one_sound(feature, one, other, inventory):
    by_feature = grammar(f"ŋ -> [{feature}] / _ #", inventory=inventory)
    by_letter = grammar(f"ŋ -> ŋ{one} / _ #", inventory=inventory)
    assert by_letter("taŋ") == ("t", "a", f"ŋ{one}")
    assert equivalent(by_feature, by_letter)
    for rules in (by_feature, by_letter):
        assert score(rules, [("taŋ", f"taŋ{other}")])
        claim = prove(rules, never=f"ŋ{other} #", domain="t a ŋ")
        assert claim.counterexample.input == ("t", "a", "ŋ")


@both_ways
def test_a_rule_matches_and_removes_the_mark_in_either_spelling(feature, one, other):
    assert grammar(f"j{one} -> h")(f"aj{other}") == ("a", "h")
    assert grammar(f"[+nasal]₁{one} -> [+nasal]₁")(f"aŋ{other}") == ("a", "ŋ")
    assert grammar(f"C -> C{one}")(f"ŋ{other}") == (f"ŋ{other}",)


@both_ways
def test_a_file_that_lists_both_spellings_keeps_them_apart(feature, one, other, tmp_path):
    rules = grammar(f"ŋ{one} -> a", inventory=["a", f"ŋ{one}", f"ŋ{other}"])
    save(rules, tmp_path / "g.toml")
    assert load(tmp_path / "g.toml")(f"ŋ{one} ŋ{other}") == ("a", f"ŋ{other}")


def test_a_saved_chart_that_defines_both_spellings_is_the_same_chart(caplog):
    hayes = read_chart("hayes")
    marks = hayes.marks_data() | {"◌\u030a": ["-voice / never"], "◌\u030d": ["+syllabic / never"]}
    assert Chart(hayes.features, hayes.rows, marks=marks) == hayes
    assert not caplog.text


@pytest.mark.parametrize("sound", ["aːː", "aːʰː", "aʰːː", "n\u0325\u0303\u030a"])
def test_no_chart_describes_a_letter_with_one_mark_twice(sound):
    assert not read_chart("hayes").describes(sound)
    assert read_chart("hayes").describes("t̪͡s̪ʰ")


@pytest.mark.parametrize("sound", ["ˈⁿd", "ⁿˈd", "ʰˌt"])
def test_only_a_vowel_has_stress_whatever_the_order_of_marks(sound):
    rules = grammar("t -> d")
    assert rules((sound, "a")) is None
    assert rules(("ⁿd", "ˈa")) == ("ⁿd", "ˈa")
    with pytest.raises(InputError):
        rules.read(f"a {sound}")
