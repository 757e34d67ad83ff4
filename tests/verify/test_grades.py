"""Grades agree with applying both grammars to every short word."""

import csv
import itertools
import shutil
from pathlib import Path

import pytest

from phonocert.specs import InputError, RuleGrammar, UndecidedError, load
from phonocert.verify import grade
from phonocert.verify.questions import grades

INVENTORY = ["t", "d", "n", "a", "i"]
WORDS = [w for size in range(6) for w in itertools.product(INVENTORY, repeat=size)]
KEY = f"""features = "hayes"
inventory = {INVENTORY}
rules = [
  {{ name = "Devoicing", rule = "[-son] -> [-voice] / _ #" }},
  {{ name = "Apocope", rule = "i -> ∅ / _ #" }},
]
"""
FIRST = ["d -> t / _ #", "[-son] -> [-voice] / _ #", "d -> t", "d -> t / V _ #", "{b, d} -> {p, t}"]
SECOND = ["V[+high] -> ∅ / _ #", "V -> ∅ / _ #", "i -> ∅ / C _ #", "i -> ∅ / _ # (optional)"]
CLASS = Path(__file__).parents[2] / "examples" / "class"


@pytest.fixture
def key(folder):
    return folder("key.toml", KEY)


@pytest.mark.parametrize("domain", [None, "C V (C V)* (C)"])
def test_grades_agree_with_brute_force(key, folder, domain):
    def is_in_domain(word):
        shape = "".join("V" if s in "ai" else "C" for s in word)
        return not domain or (len(word) > 1 and shape == ("CV" * len(word))[: len(word)])

    lists = [rules[::turn] for rules in itertools.product(FIRST, SECOND) for turn in (1, -1)]
    files = [folder(f"{n}.txt", "\n".join(rules)) for n, rules in enumerate(lists)]
    found, model, words = grade(key, files, domain=domain), load(key), filter(is_in_domain, WORDS)
    expected = {word: set(model.all_outputs(word)) for word in words}
    for rules, answer in zip(lists, found.answers, strict=True):
        own = RuleGrammar([*INVENTORY, "b"], rules, features="hayes")
        assert answer.equivalent == all(set(own.all_outputs(w)) == o for w, o in expected.items())
        if example := answer.counterexample:
            assert is_in_domain(example.input)
            assert set(example.left_outputs) == set(model.all_outputs(example.input))
            assert set(example.right_outputs) == set(own.all_outputs(example.input))
            assert set(example.left_outputs) != set(example.right_outputs)
            assert {*example.input} & {*"ai"} and {*example.input} <= {*INVENTORY}
    assert {answer.equivalent for answer in found.answers} == {True, False} and not found


def test_a_row_has_a_word_and_the_rules_at_which_the_two_part(run, key, folder):
    folder("a.txt", "Deletion: i -> ∅ / _ #\nHardening: d -> t / _ #")
    (answer,) = run("grade key.toml a.txt --json").json["answers"]
    word = answer["counterexample"]["input"]
    assert word[-2:] == ["d", "i"] and len(word) == 4 and word[1] in "ai" and word[0] in "tdn"
    assert answer["parting"] == {"form": word[:-1], "key_rule": None, "answer_rule": "Hardening"}


@pytest.mark.parametrize("own", ['["t", "d"]', '["t", "d", "b", "u"]', '["t"]\nopen = true'])
def test_an_answer_is_held_to_the_keys_inventory_whatever_its_own(key, folder, own):
    head = f'features = "hayes"\ninventory = {own}\n'
    folder("a.toml", head + 'rules = ["d -> t / _ #", "V[+high] -> ∅ / _ #"]')
    folder("b.toml", head + 'rules = ["d -> t / _ #"]')
    assert [a.equivalent for a in grade(key, ["a.toml", "b.toml"]).answers] == [True, False]


def test_an_open_key_is_about_every_sound(folder):
    folder("key.txt", "[-son] -> [-voice] / _ #")
    folder("a.txt", 'inventory = ["d", "t", "a"]\nd -> t / _ #')
    folder("b.txt", "[-son +voice] -> [-voice] / _ #")
    wrong, right = grade("key.txt", ["a.txt", "b.txt"]).answers
    assert right.equivalent and wrong.equivalent is False
    assert load("key.txt")(wrong.counterexample.input) == wrong.counterexample.left


@pytest.mark.parametrize("domain", [None, "C V C"])
def test_an_answer_that_is_wrong_only_on_rare_sounds_is_wrong(folder, domain):
    first = "V -> [+long] / _ C #\n"
    folder("key.txt", first + "[+nasal] -> ∅ / _ #")
    folder("a.txt", first + "[+nas] -> ∅ / _ {#}")
    folder("b.txt", first + "{m, n, ŋ} -> ∅ / _ #")
    right, wrong = grade("key.txt", ["a.txt", "b.txt"], domain=domain).answers
    word = wrong.counterexample.input
    assert right.equivalent and load("key.txt")(word) != load("b.txt")(word)


def test_a_boundary_that_the_key_lacks_is_in_no_counterexample(folder):
    folder("key.txt", "d -> t / _ #")
    assert grade("key.txt", [folder("a.txt", "d -> t / _ {#, +}")])


def test_a_key_with_a_lexicon_asks_for_one(run, folder):
    rules = 'rules = ["d -> t / _ #"]\n'
    folder("key.toml", f'inventory = ["t", "d", "a"]\n{rules}lexicon = {{ X = "tad", S = "a" }}')
    folder("a.toml", rules + 'lexicon = { X = "tad", S = "a", Y = "t" }')
    folder("b.toml", rules + 'lexicon = { X = "tat", S = "a" }')
    folder("c.toml", rules)
    folder("d.toml", rules + 'lexicon = { X = "tad" }')
    line = "grade key.toml a.toml b.toml c.toml d.toml --json"
    assert [a["equivalent"] for a in run(line).json["answers"]] == [True, False, None, None]
    assert run(line, "--on", "sounds").code == 0


def test_a_file_that_cannot_be_read_gets_its_row(run, key, folder):
    bad = [folder("b.txt", "d -> t\nd -> [ / _"), folder("c.txt", b"\xff\x00\x01"), "gone.txt", "."]
    bad += [folder("e.txt", ""), folder("f.att", "0\t0\ta\ta\n0\n"), folder("g.toml", "bans = []")]
    result = run("grade key.toml key.toml --json", *bad)
    right, *others = result.json["answers"]
    assert result.code == 1 and right["equivalent"] is True and right["error"] is None
    assert [(a["file"], a["equivalent"], a["counterexample"]) for a in others] == [
        (name, None, None) for name in bad
    ]
    assert all(a["error"] for a in others) and "b.txt, line 2" in others[0]["error"]
    assert run("grade key.toml key.toml").code == 0
    assert run("grade b.txt key.toml").code == run("grade key.toml key.toml --domain x").code == 2
    with pytest.raises(InputError, match="list"):
        grade(key, [])


def test_an_undecided_answer_is_not_right(run, key, monkeypatch):
    def undecided(*machines, domain):
        raise UndecidedError("too hard")

    monkeypatch.setattr(grades, "equivalent", undecided)
    result = run("grade key.toml key.toml --json")
    (answer,) = result.json["answers"]
    assert (result.code, answer["equivalent"], answer["result"]) == (1, None, "undecided")
    assert not grade(key, [key])


def test_students_text_is_no_formula(run, key, folder):
    names = ["=1+1", "@SUM(1);=2", " +1", "-1"]
    for name in names:
        folder(f"{name}.toml", f'rules = [{{ name = "{name}\\u001b", rule = "a -> i" }}]')
    result = run("grade key.toml -o out.csv --", *(f"{name}.toml" for name in names))
    with open("out.csv", encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    assert [row["file"] for row in rows] == [f"'{name}.toml" for name in names]
    assert not any(c.lstrip().startswith(tuple("=+-@")) for row in rows for c in row.values())
    assert "\x1b" not in result.out and {row["result"] for row in rows} == {"wrong"}


def test_the_table_replaces_no_file_that_an_answer_needs(run, key, folder):
    folder("chart.csv", chart := "segment,voice\nt,-\nd,+\n")
    folder("a.toml", 'features = "chart.csv"\nrules = ["d -> t"]')
    for answer in ("a.toml", "chart.csv"):
        assert "also an input" in run(f"grade key.toml {answer} -o chart.csv").err
    assert Path("chart.csv").read_text() == chart


@pytest.mark.parametrize("feature", ["back", "front"])
def test_turkish_harmony_runs_as_two_rules(folder, feature):
    low = "ɑ" if feature == "back" else "a"
    text = (CLASS / "key.toml").read_text(encoding="utf-8")
    grammar = load(folder("g.toml", text.replace("back", feature).replace("ɑ", low)))
    high = dict(zip(f"ieyø{low}ɯou", "iiyyɯɯuu", strict=True))
    for root, suffixes in itertools.product(high, itertools.product("AI", repeat=3)):
        vowels = [root]
        for vowel in suffixes:
            vowels.append(high[vowels[-1]] if vowel == "I" else "e" if root in "ieyø" else low)
        assert grammar("t" + "l".join([root, *suffixes])) == tuple("t" + "l".join(vowels))


def test_a_tie_that_no_later_rule_settles_is_still_refused(folder):
    lines = (CLASS / "key.toml").read_text(encoding="utf-8").splitlines()
    with pytest.raises(InputError, match=r"I with \[.back\] could be"):
        load(folder("g.toml", "\n".join(line for line in lines if "Rounding" not in line)))


def test_answers_with_archiphonemes_agree_with_brute_force(folder):
    shutil.copytree(CLASS, "class")
    model, text = load("class/key.toml"), Path("class/key.toml").read_text(encoding="utf-8")
    words = [w for size in range(5) for w in itertools.product("tiuoeAI", repeat=size)]
    for answer in grade(model, [f"class/{name}.txt" for name in "abc"]).answers:
        keys = [line for line in text.splitlines() if line.startswith("segments")]
        keys += [f"inventory = {list(model.alphabet)}", Path(answer.file).read_text("utf-8")]
        own = load(folder("own.txt", "\n".join(keys)))
        assert answer.equivalent == all(own(word) == model(word) for word in words)
