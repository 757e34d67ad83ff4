"""Rules of an old version compute what they did. The outputs are those of release 0.1.0."""

import json

import pytest

from phonocert.specs import InputError, RuleGrammar, load, save

KEYS = 'features = "hayes"\nclasses = { V = ["a", "i"], C = ["t", "k"] }\n'
CASES = [
    (1, "V[+high] -> t", "a i", "t"),
    (1, "k -> λ / _ V", "k a", "a"),
    (1, "Ø -> a / t _", "t", "t a"),
    (1, "V C V -> V V V", "a t i", "a i i"),
    (1, "VCV -> V", "a t i", "a"),
    (1, "t -> C1 / _ #", "t", "C1"),
    (1, "a -> Vː", "a", "Vː"),
    (1, "[+syl] -> t", "aː a", "aː t"),
    (1, "[-son] -> k", "tʃ t", "tʃ k"),
    (1, "k -> g", "k", "ɡ"),
    (2, "V -> [+stress]", "a", "á"),
    (2, "[+stress] -> i", "á", "i"),
    (2, "t -> σ", "t a", "σ a"),
    (2, "a -> V' / t _", "t a", "t V'"),
]


@pytest.mark.parametrize(("version", "rule", "word", "output"), CASES)
def test_old_rules_keep_their_meaning_also_once_saved_today(folder, version, rule, word, output):
    inventory = 'inventory = ["a", "i", "t", "k", "aː", "á", "tʃ"]\n'
    old = load(folder("g.toml", f'rules = ["{rule}"]\n{KEYS}{inventory}notation = {version}\n'))
    save(old, "new.toml")
    save(old, "new.json")
    for grammar in (old, load("new.toml"), load("new.json")):
        assert grammar(word.split()) == tuple(output.split())
    with open("new.toml", encoding="utf-8") as toml, open("new.json", encoding="utf-8") as saved:
        assert "version = 4\n" in toml.read() and json.load(saved)["notation"] == 4


def test_an_open_inventory_of_version_2_keeps_its_stressed_consonants(folder):
    grammar = load(folder("g.toml", 'rules = ["ˈC -> k"]\nfeatures = "hayes"\nversion = 2\n'))
    assert grammar(("ˈt", "t")) == ("k", "t")


def test_a_file_that_says_version_2_and_has_syllables_is_one_of_today(folder):
    text = 'rules = ["σ -> σ[+stress] / # _"]\nfeatures = "hayes"\nversion = 2\n'
    assert load(folder("g.toml", text))("tata") == ("t", "ˈa", "t", "a")


def test_a_file_without_a_version_gets_only_the_readings_of_today(folder):
    with pytest.raises(InputError, match="Ø"):
        load(folder("g.toml", 'inventory = ["a", "t"]\nrules = ["Ø -> a / t _"]\n'))
    with pytest.raises(InputError, match="only from a file"):
        RuleGrammar(["a"], [], notation=2)
