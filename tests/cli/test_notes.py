"""A command prints at most one note for each rule, and three in all, and each is true."""

import json
import re

import pytest

from phonocert.specs import RuleGrammar
from phonocert.verify import prove

PLACE = "[+nasal] -> [αplace] / _ [-son αplace]"
FIRST_COURSE = ["[-son] -> [-voice] / _ #", PLACE, "t -> ɾ / ˈV _ V", "s -> z / V _ V"]
UNFIT = [f"[+nasal] -> [αplace] / _ [-son αplace] {vowel}" for vowel in "aeiou"]


def closed(rules, inventory):
    return f'rules = {json.dumps(rules)}\ninventory = {json.dumps(inventory)}\nfeatures = "hayes"\n'


@pytest.mark.parametrize(
    "question",
    [
        "equiv a.txt b.txt",
        "diff a.txt b.txt",
        "prove a.txt --never nk",
        "prove a.txt --reversible",
        "review a.txt --only dead",
        "invert a.txt anta",
    ],
)
def test_a_question_says_nothing_of_its_trial_words(run, folder, question):
    folder("a.txt", "\n".join(FIRST_COURSE[:2]))
    folder("b.txt", "\n".join(FIRST_COURSE[1:2]))
    answer = run("", *(word.replace("nk", "n k") for word in question.split()))
    assert answer.code in (0, 1) and not answer.err


@pytest.mark.parametrize("command", ["apply", "derive"])
def test_a_word_gets_one_note_for_a_rule_which_names_its_own_sounds(run, folder, command):
    folder("a.txt", "\n".join(FIRST_COURSE))
    assert not run(f"{command} a.txt amta").err
    (line,) = run(f"{command} a.txt amta anʔa amha aŋha").err.splitlines()
    assert "no sound is n with the place of ʔ, so it stays as it is" in line
    assert "`phonocert changes a.txt` lists the rest" in line
    listed = run("changes a.txt --json").json["changes"]
    unchanged = {c["segment"] for c in listed if c["rule"] == 2 and not c["results"]}
    assert f"leaves {len(unchanged)} sounds unchanged" in line
    text = run("changes a.txt").out
    assert all(re.search(f"{re.escape(s)} with the place of . → ", text) for s in unchanged)


def test_a_proof_does_not_use_up_the_note_on_a_word(caplog):
    rules = RuleGrammar(None, [PLACE], features="hayes")
    prove(rules, never="n k")
    rules(("n", "h"))
    assert not caplog.messages
    rules("nh")
    rules("mh")
    assert len(caplog.messages) == 1 and "n with the place of h" in caplog.text


def test_two_files_share_the_three_notes_and_changes_lists_the_rest(run, folder):
    inventory = [*"aeiouhmn"]
    folder("a.toml", closed(UNFIT, inventory))
    folder("b.toml", closed(UNFIT[::-1], inventory))
    for command in ("equiv a.toml b.toml", "apply a.toml nha mhu"):
        lines = run(command).err.splitlines()
        assert [rule in line for rule, line in zip(UNFIT, lines, strict=False)] == [True] * 3
        assert len(lines) == 3 and all("leaves 2 sounds unchanged" in line for line in lines)
        assert "lists 2 more notes" in lines[-1]
    assert len(run("changes a.toml --json").json["notes"]) == 5


def test_other_notes_on_rules_are_as_few(run, folder):
    rules = [f"{{a e}} -> {vowel} / _ # t" for vowel in "aeiou"]
    folder("a.toml", closed(rules, [*"aeiout"]))
    assert len(run("apply a.toml ta").err.splitlines()) == 3
    listed = run("changes a.toml").out
    assert listed.count("can never apply") == listed.count("braces without commas") == 5


def test_spellings_and_missing_features_get_one_note_each(run, folder):
    rules = ["g -> a:", "[-son] -> X", "[+nasal] -> Y"]
    folder("a.toml", closed(rules, ["ɡ", "aː", "n", "dh"]) + 'outputs = ["X", "Y"]')
    spelling, lacking = run("apply a.toml n").err.splitlines()
    assert "'g'" in spelling and "'a:'" in spelling and "lacks 'X', 'dh'" in lacking


def test_apply_reports_the_error_of_each_word_once(run, folder):
    folder("a.txt", "∅ -> [+high +syllabic] / _ #")
    answer = run("apply a.txt ta ka ta")
    assert answer.code == 2
    assert re.findall("error: for /(.*?)/", answer.err) == ["t a", "k a"]
