"""Grades agree with applying both grammars to every short word."""

import csv
import itertools
import shutil
from pathlib import Path

import pytest

from phonocert.specs import InputError, RuleGrammar, UndecidedError, load
from phonocert.verify import compiled, grade, review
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


PARTIAL_ROUNDING = "V[0round] -> [αround] / V[αround -low] C₀ _"
LAST_RULES = ["", '"t -> d / _ #",', '"V -> ∅ / _ #",', '"V -> [+round] / _ t (optional)",']


@pytest.mark.parametrize("last", LAST_RULES)
def test_no_output_has_an_archiphoneme_that_is_partly_filled_in(folder, last):
    text = (CLASS / "key.toml").read_text(encoding="utf-8")
    grammar = load(folder("g.toml", text.removesuffix("]\n") + last + "]"))
    machine, steps = compiled(grammar), grammar.steps_anywhere
    for word in (w for size in range(5) for w in itertools.product("tioAI", repeat=size)):
        forms = {word}
        for step in steps:
            forms = {output for form in forms for output in step.outputs(form, 100)[0]}
        expected = {form for form in forms if "[" not in "".join(form)}
        assert set(grammar.all_outputs(word)) == set(machine.all_outputs(word)) == expected
    assert not grammar.all_outputs("AIl") and grammar.all_outputs("Il") == (("I", "l"),)


def test_a_word_whose_archiphoneme_stays_unfilled_is_named(run, folder):
    text = (CLASS / "key.toml").read_text(encoding="utf-8")
    folder("g.toml", text.removesuffix("]\n") + '"t -> d / # _ # t"]')
    error = run("apply g.toml tAtI").err
    assert "/t A t I/" in error and "I[-round]" in error and "could be i or ɯ" in error
    assert list(review("g.toml", only="dead").dead) == [3]


@pytest.mark.parametrize("domain", [None, "C V (C V)*", ["tAtI", "totAtI", "totI"]])
def test_an_answer_is_not_held_to_words_for_which_the_key_has_no_output(folder, domain):
    rules = ["A -> [αback] / V[αback] C₀ _", "I -> [αback βround] / V[αback βround] C₀ _"]
    folder("a.toml", f'rules = [{{ rules = {rules}, apply = "left-to-right" }}]')
    folder("b.toml", f'rules = [{{ rules = {rules[:1]}, apply = "left-to-right" }}]')
    folder("c.txt", "V[0back] -> [αback] / V[αback] C₀ _ (left-to-right)\n" + PARTIAL_ROUNDING)
    found = grade(CLASS / "key.toml", ["a.toml", "b.toml", "c.txt"], domain=domain)
    right, wrong, unfinished = found.answers
    assert right.equivalent and str(found).endswith("where the key has an output.")
    assert wrong.equivalent is False and wrong.counterexample.left_outputs
    assert unfinished.equivalent is False and "partly unspecified" in unfinished.explanation()


DEVOICING, APOCOPE = "[-son] -> [-voice] / _ #", "i -> ∅ / _ #"


@pytest.mark.parametrize(
    "text",
    [
        *(f"{DEVOICING}\n{APOCOPE}".replace("->", a) for a in ("\uf0e0", "🡪", "⇒", "=>", ">")),
        f"Rule 1: {DEVOICING}\nRule 2 (Apocope): {APOCOPE}",
        f"Rule A: {DEVOICING}\nRule B.\n{APOCOPE}",
        f"Rules:\n1. Devoicing:\n\n{DEVOICING}\r\nApocope:\r\n  {APOCOPE}",
        f"```\n{DEVOICING}\n```\n- `{APOCOPE}`",
        f"20271234\n1. {DEVOICING}\n1. {APOCOPE}",
        "O = {t, d}\nHigh = [+syl +high]\nO -> [-voice] / _ #\nHigh -> ∅ / _ #",
        *(f"{DEVOICING}\n2. /i/ -> {nothing} / _ #" for nothing in ("ø", "[ø]", "⌀", "null")),
        f"A: {DEVOICING}\nB: {APOCOPE}",
        f"1. Devoicing: t, d -> [-voice] / _ #\nt, n -> t,n\n{APOCOPE}",
        f'rules = ["{DEVOICING}", "ø -> n / _ #", "i n -> n / _ #", "n -> ø / _ #"]',
    ],
)
def test_an_answer_is_read_as_students_type_it(key, folder, text):
    right, wrong = folder("a.txt", text), folder("b.txt", text.replace("-voice", "+voice"))
    assert [a.equivalent for a in grade(key, [right, wrong]).answers] == [True, False]


@pytest.mark.parametrize("arrow", "\uf0e0\uf0ae🡪➔⇒")
def test_a_first_rule_with_a_word_processors_arrow_is_no_title(key, folder, arrow):
    (answer,) = grade(key, [folder("a.txt", f"n {arrow} t\n{DEVOICING}\n{APOCOPE}")]).answers
    assert answer.equivalent is False and "n" in answer.counterexample.input


def test_a_slashed_o_is_a_vowel_where_the_key_or_the_answer_has_it(key, folder):
    folder("umlaut.toml", 'features = "hayes"\ninventory = ["o"]\nrules = ["o -> [+front -back]"]')
    assert grade("umlaut.toml", [folder("a.txt", "o -> ø")])
    assert not grade(key, [folder("b.txt", f'outputs = ["ø"]\n{DEVOICING}\ni -> ø / _ #')])


def test_a_class_with_a_colon_before_a_rule_is_no_label(folder):
    folder("key.txt", "Vː t -> t")
    assert grade("key.txt", [folder("a.txt", "V: t -> t")])


def test_numbers_that_contradict_the_order_of_the_lines_are_refused(key, folder):
    (answer,) = grade(key, [folder("a.txt", f"2. {DEVOICING}\n\nRule 1: {APOCOPE}")]).answers
    assert answer.result == "unreadable" and "line 3: rule 1 stands after rule 2" in answer.error


@pytest.mark.parametrize("name", ["inventory", "outputs"])
@pytest.mark.parametrize(("ours", "theirs"), [("ɡ", "g"), ("g", "ɡ"), ("d͡ʒ", "dʒ"), ("dː", "d:")])
def test_an_answer_may_list_a_sound_in_another_spelling(folder, name, ours, theirs):
    head = f'features = "hayes"\ninventory = ["{ours}", "k", "a"]\n'
    folder("key.toml", head + f'rules = ["{ours} -> k / _ #", "k -> {ours} / a _ a"]')
    rules = f'rules = ["{theirs} -> k / _ #", "k -> {theirs} / a _ a"]'
    assert grade("key.toml", [folder("a.toml", f'{name} = ["{theirs}"]\n{rules}')])


def test_an_answer_may_repeat_the_keys_domain_without_its_classes(folder):
    rest = 'rules = ["d -> t / _ #"]\ndomain = "Root (S)"\nlexicon = { X = "tad", S = "a" }'
    folder("key.toml", f'inventory = ["t", "d", "a"]\nclasses = {{ Root = ["X"] }}\n{rest}')
    assert grade("key.toml", [folder("a.toml", rest)])


def test_a_row_says_what_was_skipped_in_its_file(run, folder):
    folder("a.txt", "Devoicing of stops\nD -> T / _ #\n")
    row = run("grade german-devoicing a.txt").out.splitlines()[0]
    assert row == "a.txt  right  (skipped what stands above the rules (line 1))"
