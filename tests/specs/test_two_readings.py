"""Text with two readings is refused with both spellings, except in what phonocert has saved."""

import pytest

from phonocert.learners.rulesearch.inventory import Inventory
from phonocert.specs import InputError, RuleGrammar, load, read_chart, save
from phonocert.specs.rules.groups import as_group
from phonocert.verify import check_certificate, equivalent, prove


def grammar(*rules, inventory=None, **options):
    return RuleGrammar(inventory, rules, features="hayes", **options)


REFUSED = {
    "V -> ∅ / _ C₂ #": "for two or more, write C C C₀, and for just one, C",
    "V -> ∅ / _ C2 #": "write C C C₀",
    "V -> ∅ / _ C₁ #": "for one or more, write C C₀",
    "V₁ -> V₁ː / _ C₃": "write C C C C₀",
    "V -> ∅ / _ C₂ #, # C₂ _": "write C C C₀",
    "V -> ∅ / _ {C₂ #, C₂ i}": "write C C C₀",
    "V -> ∅ / C₂ _ C₃": "write C C C₀",
    "V -> ∅ / _ [-son]₂": "for two or more",
    "∅ -> ː / V _": r"write V -> Vː\. If ː is a segment, list it in outputs",
    "∅ -> : / V _": "a mark cannot stand alone",
    "t -> t ʰ": "a mark cannot stand alone",
    "n -> \u0303 / V _": "a mark cannot stand alone",
    "∅ -> ˈ / # _": "write V -> ˈV",
    "∅ -> . / V _ s t": r"no rule can write them.*outputs = \['\.'\]",
    "s t -> s.t": "no rule can write them",
    "σ -> σ σ / # _": "cannot be copied",
    "σ₁ -> σ₁ σ₁ / # _": "cannot be copied",
    "σ -> σ ʔ / _ #": "To write beside a syllable",
    "∅ -> σ₁ / # _ σ₁": "cannot be copied",
    "σ₁ -> ∅ / _ σ₁ σ": "cannot be copied or compared",
}


@pytest.mark.parametrize(("rule", "advice"), REFUSED.items())
def test_a_rule_with_two_readings_is_refused_with_its_file_and_line(rule, advice, folder):
    with pytest.raises(InputError, match=advice):
        grammar(rule)
    for name, text in (
        ("g.txt", f"a -> e\n{rule}\n"),
        ("g.toml", f'rules = [\n  "{rule}",\n]\nversion = 2\nfeatures = "hayes"\n'),
    ):
        with pytest.raises(InputError, match=f"{name}, line 2: .*{advice}"):
            load(folder(name, text))


@pytest.mark.parametrize("rule", ["σ₁ -> σ₁ σ₁ / # _", "∅ -> σ₁ / # _ σ₁", "∅ -> . / V _"])
def test_the_notation_with_syllables_refuses_the_same(rule):
    with pytest.raises(InputError, match=r"cannot be copied|no rule can write"):
        grammar(rule)


@pytest.mark.parametrize(
    ("rule", "word", "output"),
    [
        ("V -> ∅ / _ C C C₀ #", "past", "p s t"),
        ("C₁ C₂ -> C₂", "apta", "a t a"),
        ("V₁ -> ∅ / _ V₂", "tai", "t i"),
        ({"rule": "C₁ -> ∅ / V _", "unless": "_ C₁"}, "atta", "a t t a"),
        ("C₁ V₂ -> C₁ V₂ C₁ V₂ / # _", "pulat", "p u p u l a t"),
        ("σ -> ˈσ / # _", "pula", "p ˈu l a"),
    ],
)
def test_the_spellings_with_one_reading_work(rule, word, output):
    assert grammar(rule)(word) == tuple(output.split())


@pytest.mark.parametrize("sign", "ː.ˈ")
def test_a_listed_sign_is_a_segment(sign):
    assert grammar(f"∅ -> {sign} / V _", outputs=[sign])("ta") == ("t", "a", sign)


@pytest.mark.parametrize("option", ["never", "domain"])
def test_a_pattern_has_no_lone_index_either(option):
    with pytest.raises(InputError, match="write C C C₀"):
        prove(grammar("a -> e"), **{"never": "a", option: "V C₂"})


RELEASED = {
    ("V -> ∅ / _ C₂ #", 2): ("pat", "p t"),
    ("V -> ∅ / _ C₂ #", 3): ("pat", "p t"),
    ("∅ -> ː / V _", 2): ("ta", "t a ː"),
    ("∅ -> . / V _ s t", 2): ("asta", "a . s t a"),
    ("σ -> σ σ / # _", 3): ("pula", "p u u l a"),
}


@pytest.mark.parametrize(("rule", "version"), RELEASED)
def test_what_phonocert_saved_keeps_its_meaning(rule, version, folder, caplog):
    word, output = RELEASED[rule, version]
    text = f'rules = [\n  "{rule}",\n]\nfeatures = "hayes"\nversion = {version}\n'
    for name in ("again.toml", "again.json"):
        save(load(folder("saved.toml", text)), name)
        assert load(name)(word) == tuple(output.split())
    # The dot becomes a listed output, and then has only one reading.
    assert ("the saved grammar keeps its meaning" in caplog.text) == ("." not in rule)


def test_the_first_rule_files_had_no_marks(folder):
    text = 'rules = [\n  "∅ -> ː / a _",\n]\ninventory = ["a"]\n'
    assert load(folder("g.toml", text))("a") == ("a", "ː")


def test_the_search_for_rules_takes_none_that_would_be_refused():
    inventory = Inventory(read_chart("hayes"), [(("p", "a", "t"), ("p", "t"))])
    with pytest.raises(InputError, match="nothing refers to the index"):
        inventory.step(as_group("V -> ∅ / _ C₂ #"))
    assert inventory.step(as_group("V -> ∅ / _ C #"))(("p", "a", "t")) == ("p", "t")


@pytest.mark.parametrize(("symbol", "escaped"), [("{A}", r"\{A\}"), ("[SG]", r"\[SG\]")])
def test_a_symbol_in_brackets_is_escaped_and_can_be_proved_absent(symbol, escaped, folder):
    leaking = load(folder("leak.att", f"0\t1\tA\t{symbol}\n1\n"))
    fixed = load(folder("fixed.att", "0\t1\tA\ta\n1\n"))
    with pytest.raises(InputError, match="both a segment and a piece of notation") as error:
        prove(leaking, never=symbol)
    assert escaped in str(error.value)
    assert prove(leaking, never=escaped).counterexample.output == (symbol,)
    claim = prove(fixed, never=escaped)
    assert claim and check_certificate(claim.certificate(), fixed)
    assert not check_certificate(claim.certificate(), leaking)
    with pytest.raises(InputError, match="unknown segment"):
        prove(fixed, never="Aa")


def test_rules_and_domains_escape_such_a_symbol_too():
    for inventory in (["{A}", "A", "a"], ["{A}", "a"]):
        with pytest.raises(InputError, match="both a segment and a piece of notation"):
            RuleGrammar(inventory, ["{A} -> a"])
    rules = RuleGrammar(["{A}", "A", "a"], [r"\{A\} -> a"])
    assert rules(("{A}", "A")) == ("a", "A")
    with pytest.raises(InputError, match="both a segment and a piece of notation"):
        equivalent(rules, rules, domain="{A}*")
