"""Rules as textbooks print them, on the IPA that linguists type."""

import hashlib
import json
import tomllib
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st
from naive import all_words, apply_step

from phonocert.specs import (
    Chart,
    InputError,
    RuleGrammar,
    derive,
    load,
    read_chart,
    read_pairs,
    save,
)
from phonocert.specs.sounds.cutting import Segmenter
from phonocert.verify import compiled, equivalent, natural_class

FIXTURES = Path(__file__).parent.parent / "fixtures"
CASES = tomllib.loads((FIXTURES / "notation.toml").read_text(encoding="utf-8"))
INVENTORY = CASES["inventory"]
HAYES = read_chart("hayes")


def rule_file(folder, keys, more=(), inventory=True):
    listed = f"inventory = {json.dumps([*INVENTORY, *more])}\n" if inventory else ""
    return load(folder("g.toml", f'features = "hayes"\n{listed}{keys}\n'))


def assert_gives(grammar, words):
    for word, expected in words.items():
        assert grammar(word) == tuple(expected.split())
        word = grammar.read(word)
        assert compiled(grammar.widened(word))(word) == tuple(expected.split())


@pytest.mark.parametrize("case", CASES["case"], ids=lambda case: case["file"][-50:])
def test_the_notation_gives_the_textbooks_outputs_also_after_saving(folder, case):
    grammar = rule_file(folder, case["file"], case.get("more", ()), case.get("inventory", True))
    assert_gives(grammar, case["words"])
    for name in ("saved.toml", "saved.json"):
        save(grammar, name)
        assert_gives(load(name), case["words"])


MORE = "ʃ ʒ tʃ dʒ h ʔ ə ɛ ɔ y ø aː iː á í ˈa ˈi ɾ x + ɲ".split()
REPERTOIRE = [
    ("[-son] → [αvoice] / __ [-son, αvoice]", "abta", "a p t a"),
    ("[−sonorant] → [+voice] / [+nasal] ___", "anta", "a n d a"),
    ("{t, d} → ɾ / V́ _ V", "áta", "á ɾ a"),
    ("{t, d} -> ɾ / [+stress] _ [+syl -stress]", "ˈidatˈa", "ˈi ɾ a t ˈa"),
    ("{k, g} -> {tʃ, dʒ} / _ [+syl +front]", "kiɡe", "tʃ i dʒ e"),
    ("t -> t͡ʃ / _ i", "ti", "tʃ i"),
    ("s -> ʃ / _ V[+high, +front]", "sisu", "ʃ i s u"),
    ("V -> ə / V́ C₀ _", "átoko", "á t ə k o"),
    ("V -> ∅ / V C _ C V", "patika", "p a t k a"),
    ("∅ -> ʔ / # _ V", "ata", "ʔ a t a"),
    ("∅ -> ə / C _ [+son -syl] #", "patr", "p a t ə r"),
    ("∅ -> e / # _ s C", "sta", "e s t a"),
    ("[+syl +high] -> [-syl] / _ V", "iaua", "j a w a"),
    ("[+son +cons] -> [+syl] / C _ #", "patn", "p a t n̩"),
    ("Vː -> V / _ C C", "aːtka", "a t k a"),
    ("V₁ V₁ -> V₁ː", "taatai", "t aː t a i"),
    ("V₁ː -> V₁ V₁", "tiː", "t i i"),
    ("V h -> Vː / _ C", "ahta", "aː t a"),
    ("V [+nasal] -> Ṽ / _ {C, #}", "tan", "t ã"),
    ("C -> Cː / V́ _ V", "áta", "á tː a"),
    ("C₁ -> C₁ C₁ / V _ j", "atja", "a t t j a"),
    ("C₁ C₂ -> C₂ C₂", "akta", "a t t a"),
    ("V₁ r -> r V₁ / C _ C", "porta", "p r o t a"),
    ("∅ -> C₁ V₁ / # _ C₁ V₁", "kata", "k a k a t a"),
    ("V -> [αback βfront γround] / V[αback βfront γround] C0 _", "otely", "o t o l i"),
    ("[+syl +round] -> [+front] / _ C₀ i", "uti", "y t i"),
    ("[+syl -high -low] -> [+high] / _ #", "pote", "p o t i"),
    ("[+syl -high -low] -> [-tense] / _ C #", "pet", "p ɛ t"),
    ("[-son -cont -delrel] -> [+constr gl] / _ #", "pat", "p a tʼ"),
    ("[-son +voice -cont] -> [+prenasalized] / V _ V", "abada", "a ᵐb a ⁿd a"),
    ("n -> [αplace] / _ C[-cont, αplace]", "anpanka", "a m p a ŋ k a"),
    ("[-son] -> [αlaryngeal] / _ [-son αlaryngeal]", "adka", "a t k a"),
    ("[+lat] -> [+dorsal +high +back] / _ {C, #}", "al", "a lˠ"),
    ("V -> [+low tone] / V́ C₀ _", "áta", "á t à"),
    ("k -> [+cont] / V _ V", "aka", "a x a"),
    ("h -> ∅ / [^V] _", "athaha", "a t a h a"),
    ("V -> [-voice] / [-voice] _ [-voice]", "pita", "p i̥ t a"),
    ("n -> [+ant +distr] / _ t", "anta", "a n̪ t a"),
]


@pytest.mark.parametrize(("rule", "word", "expected"), REPERTOIRE, ids=[r[0] for r in REPERTOIRE])
def test_the_standard_repertoire_runs_as_printed(rule, word, expected):
    assert_gives(RuleGrammar([*INVENTORY, *MORE], [rule], features="hayes"), {word: expected})


@pytest.mark.parametrize(
    ("rule", "advice"),
    [
        ("t > d / V _ V", "write -> for the arrow"),
        ("t => d", "write -> for the arrow"),
        ("a -> i / V C+ _", r"write C C\*"),
        ("t -> d / _ (a|i)", r"\{a, i\}"),
        ("t -> d || V _ V", "write / before"),
        ("t -> d / _ .#.", "# for a word edge"),
        ("t -> d / _ $", "# for a word edge"),
        ("t -> d / V _ V // _ i", "unless"),
        ("t -> d / @V _", "without @"),
        ("t -> d / _ [a e]", "in braces"),
        ("t -> * / _ #", "∅ for nothing"),
        ("a -> e / _ C₁² i", r"C \(C\)"),
        ("a -> e / _ X i", r"\[\]\*"),
        ("t -> d / _ %", "edge of a syllable"),
        ("t -> d / V V", "with _"),
        ("∅ -> V / V C _ C #", "V₁|index|could be"),
        ("d -> [+cont] / V _", "could be z or ð|could be ð or z"),
    ],
)
def test_another_notation_is_refused_with_the_spelling_that_works(rule, advice):
    with pytest.raises(InputError, match="(?i)" + advice):
        RuleGrammar([*INVENTORY, "ð"], [rule], features="hayes")


@pytest.mark.parametrize(
    ("rule", "note"),
    [
        ("{p t k} -> {b d k} / V _ V", "without commas"),
        ("t -> d / a # _", "never apply: # is the edge"),
        ("a -> i / V (C)+ _ #", "+ is the boundary"),
        ("l -> λ", "for nothing, write ∅"),
        ("a -> i / _ C₁ C₂ #", "for one or more"),
        ("[+tap] -> t", "never apply: no segment"),
        ("V[+cons] -> a", "as two segments"),
    ],
)
def test_a_likely_slip_gets_a_note(caplog, rule, note):
    RuleGrammar(
        [*INVENTORY, "+"], [rule], features="hayes", classes={"V": list("aiu"), "C": list("ptk")}
    )
    assert note in caplog.text


def test_an_invisible_character_makes_no_new_segment():
    assert RuleGrammar(["a", "ç", "k"], ["k -> \u2060ç", "ç -> a"])("aka") == tuple("aaa")


def test_without_an_inventory_any_marked_segment_runs_and_a_tie_stops_only_its_word(run, folder):
    grammar = rule_file(
        folder, 'rules = ["[-son -cont +voice] -> [+cont] / V _ V"]', inventory=False
    )
    assert_gives(grammar, {"aːbʲã": "aː βʲ ã", "da": "d a"})
    assert grammar("ada") is compiled(grammar)("ada") is None
    result = run("apply g.toml aba ada")
    assert (result.code, result.out) == (
        2,
        "a β a\n(no output)\n",
    ) and "could be z or" in result.err
    assert equivalent(grammar, RuleGrammar(["b", "aː"], ["b -> β / aː _ aː"]), domain="{b, aː}*")


def test_marks_and_groups_can_be_the_users_own(folder):
    text = """
        inventory = ["t", "d", "a", "a:", "t!"]
        features = { names = ["syl", "voice"], segments = { t = "- -", d = "- +", a = "+ +" } }
        marks = { ":" = "+long", "!" = "+click / -syl" }
        groups = { both = ["voice", "click"] }
        rules = ["a -> [+long] / _ d", "C -> [αboth] / _ C[αboth]"]
    """
    save(load(folder("g.toml", text)), "again.toml")
    assert_gives(load("again.toml"), {"adt!": "a: t! t!", "t!d": "d d"})


def test_a_transparent_boundary_is_passed_over_and_kept():
    rules = ["∅ -> i / [+strid] _ [+strid]", "n p -> m b", "C₁ C₁ -> C₁", "a -> e / _ [^t]"]
    grammar = RuleGrammar(INVENTORY, rules, features="hayes", transparent=["+"])
    assert_gives(
        grammar, {"s++z": "s + + i z", "n+p": "m + b", "t+t": "t +", "a+t": "a + t", "a+": "a +"}
    )


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("k’at'ak’", "k’ a t' a k’"),
        ("ⁿdaᵐbaʰtdⁿa", "ⁿd a ᵐb a ʰt dⁿ a"),
        ("ma²¹⁴ni˥˩ma55", "m a ²¹⁴ n i ˥˩ m a 55"),
        ("an'a", "a n ' a"),
    ],
)
def test_marks_and_tones_are_cut_as_linguists_mean_them(text, expected):
    assert Segmenter().word(text) == tuple(expected.split())


def test_a_table_has_one_ejective_and_plus_for_a_boundary(folder):
    pairs = read_pairs(folder("p.tsv", "k’a\tk'a\nkʼa\tkʼa\nbak+z\tbaks\n"), features="hayes")
    assert (pairs[0], pairs[2][0]) == (pairs[1], tuple("bak+z"))


def test_questions_about_classes_know_marks_and_inventories(folder):
    assert HAYES.vector("tʃʷʰ") == HAYES.vector("t͡ʃʰʷ") == HAYES.vector("ʧʷʰ") != HAYES.vector("t͡ʃ")
    rule_file(folder, "rules = []", ["aː", "iː"])
    assert natural_class("g.toml", ["aː", "iː"]).specification == ("+long",)
    assert natural_class("g.toml", "mnŋ").specification == ("+nasal",)
    assert not natural_class("hayes", "mnŋ")


LATER_MARKS = {
    *("◌" + mark for mark in "\u031d\u0339\u031c\u033d\u033c\u0334\u0348\u0349\u0353\u0347ⁿˡᵊᶣᴱ"),
    *("◌" + chr(code) for code in range(0x1DC4, 0x1DCA)),
    *(mark + "◌" for mark in "ᶬᶯᶰˀʼʱ"),
}


def test_the_built_in_chart_is_part_of_the_file_format():
    """Saved files refer to it by name, so neither a value nor a mark may ever change."""
    above = {
        "◌\u0325": {"◌\u030a": ["-voice / never"]},
        "◌\u0329": {"◌\u030d": ["+syllabic / never"]},
    }
    marks = {}
    for name, meanings in HAYES.marks_data().items():  # Saved files list both spellings of these.
        if name not in LATER_MARKS:
            marks |= {name: meanings, **above.get(name, {})}
        else:  # No change puts such a mark on a sound, so the outputs of saved files stay the same.
            assert all(meaning.endswith("/ never") for meaning in meanings)
    content = json.dumps([HAYES.features, sorted(HAYES.rows.items()), marks])
    assert hashlib.sha256(content.encode()).hexdigest()[:16] == "52c8d3220c95f4f2"


def test_a_large_chart_serves_a_small_inventory(folder):
    folder("c.csv", "seg,f\na,+\n" + "".join(f"{chr(0x4E00 + n)},-\n" for n in range(10_000)))
    text = 'inventory = ["a"]\nfeatures = "c.csv"\nrules = ["[+f] -> ∅"]'
    assert load(folder("r.toml", text))("a") == ()


@pytest.mark.parametrize("name", ["v1-readings.toml", "v1-readings.json"])
def test_what_version_1_wrote_is_the_same_function_also_after_saving(folder, name):
    expected = json.loads((FIXTURES / "v1-readings.outputs.json").read_text(encoding="utf-8"))
    save(load(FIXTURES / name), "again.toml")
    for grammar in (load(FIXTURES / name), load("again.toml")):
        assert {word: " ".join(grammar(word.split())) for word in expected} == expected


CHART = HAYES.only(["a", "i", "t", "d", "n"])
TERMS = "C V C₁ V₁ C₂ Vː V₁ː a t [^a] [^C] V[+high] [αvoice] C[βplace] {t,V} [] +".split()


@st.composite
def whole_notation(draw):
    def some(most):
        return draw(st.lists(st.sampled_from(TERMS), max_size=most))

    def side():
        return [draw(st.sampled_from(["{}", "{}", "({})", "{}₀"])).format(t) for t in some(2)]

    focus, left, right = some(2), side(), side()
    copies = [t for t in focus + left + right if t in ("C₁", "C₂", "V₁", "V₁ː")]
    writable = ["a", "t", *copies, *(["[+long]", "[+voice]", "[+nasal]"] * (len(focus) == 1))]
    change = draw(st.lists(st.sampled_from(writable), min_size=not focus, max_size=2))
    edges = ["#" * draw(st.booleans()) for _ in range(2)]
    context = " ".join([edges[0], *left, "_", *right, edges[1]])
    rule = {
        "rule": f"{' '.join(focus) or '∅'} -> {' '.join(change) or '∅'} / {context}",
        "apply": draw(st.sampled_from(["simultaneous", "left-to-right", "right-to-left"])),
    }
    return rule | ({"unless": " ".join([*side(), "_", *side()])} if draw(st.booleans()) else {})


@given(st.lists(whole_notation(), min_size=1, max_size=2))
def test_random_rules_in_the_whole_notation_compile_to_what_they_do(rules):
    chart = Chart(CHART.features, CHART.rows, marks={"ː": "+long"})
    grammar = RuleGrammar(["aː"], rules, features=chart, transparent=["+"], open=True, strict=False)
    network = compiled(grammar)
    for word in all_words(grammar.alphabet, 3):
        assert network(word) == grammar(word), word


@given(st.data())
def test_indices_and_negation_mean_the_rules_that_spell_them_out(data):
    focus, left, right = (
        " ".join(data.draw(st.lists(st.sampled_from(["X₁", "X₂", "[^a]", "c"]), max_size=2)))
        for _ in range(3)
    )
    copies = [t for t in ("X₁", "X₂") if t in focus + left + right]
    change = " ".join(data.draw(st.lists(st.sampled_from(["c", *copies]), min_size=1, max_size=2)))
    mode = data.draw(st.sampled_from(["simultaneous", "left-to-right", "right-to-left"]))
    text = f"{focus or '∅'} -> {change} / {left} _ {right}"
    grammar = RuleGrammar(
        list("abc"), [{"rule": text, "apply": mode}], classes={"X": ["a", "b"]}, strict=False
    )
    spelled = [
        (text.replace("X₁", one).replace("X₂", two).replace("[^a]", "{b, c}"), None)
        for one in "ab"
        for two in "ab"
    ]
    for word in all_words("abc", 4):
        assert grammar(word) == apply_step(spelled, mode, word), word


def test_derive_has_a_step_for_every_rule_and_keeps_text_text(run, folder):
    rules = '[{ name = "<b>50% & |x_y|", rule = "a -> e / _ d" }, "d -> t / _ #"]'
    table = derive(rule_file(folder, f"rules = {rules}"), ["tad", "ta"])
    (first, second) = run("derive g.toml tad ta --json").json["derivations"]
    assert ["".join(step["output"]) for step in first["steps"] + second["steps"]] == [
        "ted",
        "tet",
        "ta",
        "ta",
    ]
    assert run("derive g.toml tad ta").out.splitlines()[2].split()[-4:] == ["t", "e", "t", "—"]
    for suffix, text in {
        "html": "&lt;b&gt;50% &amp;",
        "md": r"\|x\_y\|",
        "tex": r"50\% \&",
    }.items():
        assert run(f"derive g.toml tad -o d.{suffix}").code == 0
        assert text in Path(f"d.{suffix}").read_text(encoding="utf-8")
    assert "<b>" not in table._repr_html_()


def test_a_user_can_see_what_each_change_gave(run, folder):
    rule_file(folder, 'rules = ["{p, n} -> [-voice +round]", "b -> [+cont]"]')
    assert "n → n̥ʷ, p → pʷ" in run("changes g.toml").out
    assert run("changes g.toml --json").json["changes"][-1]["results"] == ["β"]


def test_a_rule_file_of_version_2_opens():
    grammar = load(FIXTURES / "v2-rules.toml")
    outputs = ["".join(grammar(word)) for word in ("at+a", "tad", "tn", "bab")]
    assert outputs == ["atta", "taːd", "tin", "baːb"]
