"""Stress and syllables as users write them: in words, tables, rules and stored files."""

import json
import shutil
import subprocess
import tomllib
from pathlib import Path

import pytest

from phonocert.specs import InputError, RuleGrammar, derive, load, read_pairs, save, write_pairs
from phonocert.specs.files.rulefile import read_rules
from phonocert.verify import (
    check_certificate,
    classify,
    compiled,
    equivalent,
    invert,
    prove,
    prove_all,
    review,
)

FIXTURES = Path(__file__).parent.parent / "fixtures"
ANALYSES = tomllib.loads((FIXTURES / "syllables.toml").read_text("utf-8"))["analysis"]


def rules(*texts, **keys):
    lines = (
        f"{k} = {json.dumps(v, ensure_ascii=False)}" for k, v in {"rules": texts, **keys}.items()
    )
    return read_rules("test.toml", text="\n".join(['features = "hayes"', *lines]))


def output(grammar, word):
    return "".join(grammar(word))


@pytest.mark.parametrize("analysis", ANALYSES, ids=lambda analysis: analysis["name"].split(":")[0])
def test_standard_analyses_run_as_stated(analysis):
    grammar = read_rules("analysis.toml", text=f'features = "hayes"\n{analysis["file"]}')
    for word, expected in analysis["words"].items():
        surface = "".join(derive(grammar, [word], breaks=True).data()[0]["output"])
        assert grammar.read(surface) == grammar.read(expected)
        assert [len(part) for part in surface.split(".")] == list(map(len, expected.split(".")))
    assert "claims" not in grammar.report or prove_all(grammar)


@pytest.mark.parametrize("name", ["latin-stress", "pintupi-stress", "yawelmani-epenthesis"])
def test_the_catalogues_claims_are_proved(name):
    suite = prove_all(name)
    assert suite and len(suite.claims) > 1 and suite.examples


@pytest.mark.parametrize(
    "text", ["pˈata", "ˈpa.ta", "ˈpata", "ˈ p a . t a", "ˈp a t a", "p ˈa t a"]
)
@pytest.mark.parametrize("version", [2, 3])
def test_stress_goes_to_the_vowel_however_it_is_typed(text, version):
    assert rules("V[-stress] -> ə", version=version)(text) == ("p", "ˈa", "t", "ə")


def test_a_grammar_that_lists_the_signs_keeps_them(recwarn):
    grammar = rules("V[-stress] -> ə", version=2, transparent=["ˈ", "."])
    assert grammar("ˈpa.ta") == ("ˈ", "p", "ə", ".", "t", "ə")
    assert RuleGrammar(["a", "t"], ["∅ -> . / a _ t", "t -> ∅ / . _"], outputs=["."])("ata") == (
        "a",
        ".",
        "a",
    )
    assert RuleGrammar(["s", "a"], ["s -> σ", "a -> ∅ / σ _"], outputs=["σ"])("sa") == ("σ",)


@pytest.mark.parametrize(
    ("word", "message"), [("ˈpt.a", "no vowel follows ˈ"), ("ˈpa", "only without stress")]
)
def test_a_stress_that_fits_nowhere_is_an_error(word, message):
    with pytest.raises(InputError, match=message):
        rules("p -> t", inventory=["p", "t", "a"])(word)


@pytest.mark.parametrize(
    "context", ["ˈa . _", "ˈ t a . _", "ˈCV._", "ˈσ _", "σ[+stress] _", "ˈt {a, i} ]σ _"]
)
def test_rules_read_the_signs_too(context):
    assert output(rules(f"t -> ɾ / {context}", version=3), "taˈtata") == "tatˈaɾa"


def test_plain_text_keeps_stress_apart_from_tone(folder):
    for rule in ("V -> [+stress] / # C _", "V -> ˈV / # C _", "σ → [+stress] / # _"):
        assert load(folder("g.txt", rule))("bɛ̀ta") == ("b", "ˈɛ̀", "t", "a")
    assert load(folder("g.txt", "V[-stress] -> ə"))("ˈbɛ̀tá") == ("b", "ˈɛ̀", "t", "ə́")


def test_stress_and_tone_are_two_features_unless_a_file_says_otherwise():
    rule = "V -> [+stress] / # _"
    readings = ({}, {"version": 2}, {"stress": "acute"})
    assert [output(rules(rule, **keys), "a") for keys in readings] == ["ˈa", "á", "á"]
    assert output(rules(rule, version=3), "á") == "ˈá"
    assert output(rules(rule, syllables=["V"]), "a") == "ˈa"
    tone = "V[+high tone] -> i"
    assert [output(rules(tone, version=v), "ˈa á") for v in (2, 3)] == ["ii", "ˈai"]
    assert output(rules("ˈV -> [-main stress +stress]", version=3), "ˈa") == "ˌa"


@pytest.mark.parametrize(
    ("rule", "message"),
    [
        ("σ σ -> ˈσ σ", "stands alone"),
        ("V . V -> V", "belongs in the context"),
        ("V -> V . / _ C", "follow from the shapes"),
        ("V -> [+heavy]", "follow from the shapes"),
        ("t -> d / [^C'] _", "only segments"),
        ("t -> d / σ[αheavy] _", "heavy is \\+ or -"),
    ],
)
def test_what_syllables_cannot_mean_is_refused(rule, message):
    with pytest.raises(InputError, match=message):
        rules(rule, syllables=["(C) V"])


def test_shapes_that_would_need_counting_are_refused():
    grammar = rules("C' -> ∅", syllables=["C* V", "V C*"], inventory=["t", "a"])
    assert output(grammar, "tattt") == "attt"
    with pytest.raises(InputError, match="would have to be counted"):
        prove(grammar, never="t a t")


def test_a_boundary_is_no_stray_and_hides_no_break():
    grammar = rules("[-son] -> [-voice] / _ .", "C' -> ∅", transparent=["+"], syllables=["C V (C)"])
    assert [output(grammar, word) for word in ("tad+a", "tad+na")] == ["tad+a", "tat+na"]


def test_derive_shows_breaks_and_strays_at_each_step():
    rows = derive("yawelmani-epenthesis", ["ʔilkhin"]).rows()
    assert [row[1] for row in rows] == [
        "/ʔ i l . ⟨k⟩ . h i n/",
        "ʔ i . l i k . h i n",
        "—",
        "[ʔ i l i k h i n]",
    ]


def test_tables_read_the_signs_unless_they_are_plainly_symbols(tmp_path):
    (tmp_path / "a.tsv").write_text("pa.ta\tˈpa.ta\nta\tˈta\n", "utf-8")
    assert read_pairs(tmp_path / "a.tsv")[0] == (tuple("pata"), ("p", "ˈa", "t", "a"))
    assert read_pairs(tmp_path / "a.tsv", known=["ˈ", "."])[0][1] == tuple("ˈpa.ta")
    pairs = [(("a", ".", "a"), ("ˈ", "a")), ((".",), ("ˈ",))]
    write_pairs(pairs, tmp_path / "b.tsv")
    assert list(read_pairs(tmp_path / "b.tsv")) == pairs


@pytest.mark.parametrize("suffix", [".toml", ".json", ".att"])
def test_a_grammar_with_syllables_is_stored_whole(suffix, tmp_path):
    grammar = load(FIXTURES / "v3-rules.toml")
    save(compiled(grammar) if suffix == ".att" else grammar, path := tmp_path / f"stored{suffix}")
    assert output(load(path), "padbaːdra") == output(grammar, "padbaːdra") == "patbˈaːdra"
    assert equivalent(path, grammar)


def test_every_question_takes_syllables():
    grammar = load(FIXTURES / "v3-rules.toml")
    clash = prove(grammar, never="σ[+stress] σ[+stress]")
    assert clash.counterexample.output == ("ˈaː", "ˈaː")
    stored = json.loads((FIXTURES / "v3-never.json").read_text("utf-8"))
    fresh = json.loads(json.dumps(prove(grammar, never="[-son +voice] .").certificate()))
    assert check_certificate(stored, grammar) and check_certificate(fresh, grammar)
    assert not check_certificate(fresh | {"claim": fresh["claim"] | {"syllables": ["C V"]}})
    assert set(invert(grammar, "at.ra").inputs) == {tuple("atra")}
    assert set(invert(grammar, "at.ba").inputs) == {tuple("atba"), tuple("adba")}
    found = review(
        rules(
            "i -> ∅ / V C _ C V",
            "[-son] -> [-voice] / _ .",
            "d -> n / _ .",
            inventory=list("tdnia"),
        )
    )
    assert found.dead == (3,) and "feeding" in found.orderings[0].kinds
    assert classify("pintupi-stress", max_k=2).left.subsequential


FOMA = """
define V [a | i | "ˈa" | "ˈi"];
define C [t | d | r];
define Onset [C | [t | d] r];
define Word [[(Onset) V (C)]+ & [a | i | C]*];
define Parse [[(Onset) V (C) 0:"|"]+ .o. ~$[C "|" V] .o. ~$[[t | d] "|" r V]];
define Edge ["|" | .#.];
define Syllable [C* V C* "|"];
define Light [C* V "|"];
"""
STRESS = 'a -> "ˈa", i -> "ˈi"'


@pytest.mark.skipif(not shutil.which("foma"), reason="needs foma")
@pytest.mark.parametrize(
    ("ours", "theirs"),
    [
        (["d -> t / _ ."], 'd -> t || _ "|"'),
        (["∅ -> t / . _ V"], "[..] -> t || Edge _ V"),
        (
            ["σ[+heavy] -> [+stress] / _ σ #", "σ -> [+stress] / _ σ[-stress] σ #"],
            f'{STRESS} || _ C "|" Syllable .#. , _ (C) "|" Light Syllable .#.',
        ),
        (
            [{"rule": "σ -> [+stress] / # _, σ[+stress] σ _", "apply": "left-to-right"}],
            f"{STRESS} || .#. [Syllable Syllable]* C* _",
        ),
        (
            ["i -> ∅ / V . C _ . C V #", "d -> t / _ ."],
            'i -> 0 || V "|" C _ "|" C V "|" .#. .o. "|" -> 0 .o. Parse .o. d -> t || _ "|"',
        ),
    ],
)
def test_foma_agrees_on_well_formed_words(ours, theirs, tmp_path):
    script = f'{FOMA}regex Word .o. Parse .o. {theirs} .o. "|" -> 0;\nsave stack peer.foma\n'
    (tmp_path / "script").write_text(script, "utf-8")
    subprocess.run(["foma", "-f", "script"], cwd=tmp_path, check=True, capture_output=True)
    grammar = RuleGrammar(
        list("tdrai"), ours, features="hayes", syllables=["(C) V (C)", "[-son] r V (C)"]
    )
    assert equivalent(grammar, tmp_path / "peer.foma", domain="σ σ*")


def test_the_letters_of_a_stored_version_4_keep_their_stress():
    assert output(load(FIXTURES / "v4-rules.toml"), "ˈpati") == "pˈeɾi"
