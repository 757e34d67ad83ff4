"""Compiling rankings, and proving things about them."""

import random

import optimal
import pytest
from ranked import (
    DEVOICING,
    SEGMENTS,
    devoicing,
    majority,
)

from phonocert.specs import (
    RankingGrammar,
    RuleGrammar,
    UndecidedError,
    using_limits,
)
from phonocert.specs.files.rulefile import read_rules
from phonocert.verify import (
    check_certificate,
    classify,
    compiled,
    diff,
    equivalent,
    invert,
    prove,
    rank,
    save_certificate,
    typology,
)


def test_most_random_rankings_compile_and_then_agree_with_apply():
    exact = 0
    for rng in map(random.Random, range(60)):
        grammar = read_rules("g.toml", None, text := optimal.random_ranking(rng))
        try:
            with using_limits(work=5):
                machine = compiled(grammar)
        except UndecidedError:
            continue
        exact += 1
        for word in (rng.choices(optimal.SOUNDS, k=rng.randrange(10)) for _ in range(12)):
            assert machine.all_outputs(word, 20) == grammar.all_outputs(word, 20), text
    assert exact >= 0.85 * 60


def test_devoicing_is_proved_over_26_segments_with_a_certificate(folder):
    for inventory in (SEGMENTS, None):
        verdict = equivalent(
            devoicing(), rules := RuleGrammar(inventory, [DEVOICING], features="hayes")
        )
        assert verdict and "14 more" in verdict.scope and not verdict.covers("q")
        save_certificate(verdict, "proof.json")
        assert check_certificate("proof.json", devoicing(), rules)


@pytest.mark.parametrize(
    ("name", "domain", "word"),
    [
        ("german-devoicing", None, None),
        ("dutch-epenthesis", None, None),
        ("english-nasalization", None, None),
        ("samala-harmony", None, None),
        ("yawelmani-epenthesis", "C V (C (C) (C) V)* (C) (C)", None),
        ("greek-deletion", None, "ððs"),
        ("polish-raising", None, "ɔd"),
    ],
)
def test_the_catalogues_rankings_equal_their_rules_or_differ(name, domain, word):
    found = equivalent(f"{name}-ot", name, domain=domain).counterexample
    assert (found and "".join(found.input)) == word


def test_the_other_questions_take_a_ranking():
    grammar = devoicing(inventory=["t", "d", "a", "i"])
    assert prove(grammar, never="[-son +voice] #") and prove(grammar, idempotent=True)
    assert prove(grammar, never="d").counterexample.input == ("d", "a")
    assert invert(grammar, "at").inputs == (("a", "d"), ("a", "t"))
    assert "ISL   k = 2" in str(classify(grammar))
    other = devoicing("*Final, Max, Ident(voice) >> Dep >> *D", grammar.alphabet)
    assert "[d i]" in str(diff(grammar, other))


def test_a_ranking_applies_to_its_own_outputs():
    assert prove("dutch-epenthesis-ot", idempotent=True)


def test_a_counterexample_has_the_tableau_of_the_winner_against_the_other_output():
    inventory = ["k", "g", "a", "i"]
    rules = RuleGrammar(["k", "ɡ", "a", "i"], ["ɡ -> k / ɡ _"], features="hayes")
    verdict = equivalent(devoicing(inventory=inventory), rules)
    assert str(verdict).split("Tableau in left:\n")[1].splitlines()[:3] == [
        "  /g/ │ *Final ┊ Max ┊ Dep │ Ident(voice) │ *D",
        "  ☞ k │        ┊     ┊     │ *            │",
        "    g │ *!     ┊     ┊     │              │ *",
    ]
    assert "Tableau in left" in verdict._repr_html_() and "*!" in verdict._repr_html_()


def test_a_tableau_says_if_the_other_output_is_no_candidate():
    rules = RuleGrammar(["p", "b", "a", "i"], ["b -> a"], features="hayes")
    text = str(equivalent(rules, devoicing(inventory=["p", "b", "a", "i"])))
    assert "Tableau in right:" in text and "[a] is no candidate for /b/." in text


def test_a_ranking_that_lacks_a_variant_shows_why_it_loses():
    fixed, free = devoicing(), devoicing("*Final, Ident(voice), Max, Dep >> *D")
    verdict = equivalent(fixed, free, domain=["b"])
    table = str(verdict).split("Tableau in left:\n")[1].split("Tableau")[0].splitlines()
    assert verdict.counterexample.left is None and len(table) == 3 and "*!" in table[2]


def test_a_refuted_claim_has_the_tableaux_of_its_words():
    assert "Tableau:\n  /ba/ │" in str(prove(devoicing(), never="b"))
    merged = str(prove(devoicing(), reversible=True))
    assert "Tableaux:\n  /b/ │" in merged and "  /p/ │" in merged


def test_a_ranking_without_a_machine_is_proved_on_a_domain_that_has_one(tmp_path):
    grammar, three = majority(), "a* [-son] a* [-son] a* [-son] a*"
    with pytest.raises(UndecidedError, match="--domain"):
        prove(grammar, never="t d")
    assert prove(grammar, never="t d", domain=three)
    assert prove(grammar, functional=True, domain=three)
    assert prove(grammar, idempotent=True, domain=three)
    assert set(map("".join, invert(grammar, "tatt", domain=three).inputs)) == {
        "tatt",
        "datt",
        "tadt",
        "tatd",
    }
    rules = RuleGrammar(["t", "d", "a"], ["d -> t"], features="hayes")
    verdict = equivalent(grammar, rules, domain="a* t a* t a* [-son] a*")
    save_certificate(verdict, path := tmp_path / "proof.json")
    assert verdict and check_certificate(path, grammar, rules)
    assert equivalent(grammar, rules, domain=three).counterexample.input.count("d") > 1


def test_a_ranking_is_compiled_on_a_domain_in_another_spelling():
    agree = {"Agree": {"no": "{k g, g k}", "tier": "[-son]"}}
    grammar = RankingGrammar(["k", "g", "a"], "Agree >> Ident(voice)", agree, features="hayes")
    rules = RuleGrammar(["k", "ɡ", "a"], ["k -> ɡ"], features="hayes")
    for pair in ((grammar, rules), (rules, grammar)):
        assert equivalent(*pair, domain="ɡ a* ɡ a* k") and equivalent(*pair, domain=["ɡɡk"])
        assert equivalent(*pair, domain="k a* k a* ɡ").counterexample.input[:2] == ("k", "k")


def test_a_ranking_with_variation_is_proved_equal_to_an_optional_rule(folder):
    rules = RuleGrammar(SEGMENTS, [{"rule": DEVOICING, "optional": True}], features="hayes")
    verdict = equivalent(devoicing("Max, Dep >> *Final, Ident(voice) >> *D"), rules)
    save_certificate(verdict, "proof.json")
    assert verdict and check_certificate("proof.json")
    found = rank(devoicing(), rules)
    assert equivalent(found.grammar, rules)
    assert any({"*Final", "Ident(voice)"} <= set(stratum) for stratum in found.ranking)


def test_a_ranking_without_a_machine_is_run_and_refuted_but_never_proved():
    assert majority()("dtadad") == tuple("ddadad")
    spreading = {
        "rule": "[-son] -> [αvoice] / [αvoice] _",
        "apply": "left-to-right",
        "tier": ["t", "d"],
    }
    rules = RuleGrammar(["t", "d", "a"], [spreading], features="hayes")
    found = equivalent(majority(), rules).counterexample
    assert majority().all_outputs(found.input) != rules.all_outputs(found.input)
    assert prove(majority(), never="d d d d d d d d", domain="t C*").counterexample.input[0] == "t"
    assert not prove(majority(), functional=True) and not prove(majority(), reversible=True)
    assert prove(majority(), never="t d", domain=["tdt", "dtd"])
    for ask in (compiled, lambda g: equivalent(g, majority()), lambda g: prove(g, never="t d")):
        with using_limits(work=10), pytest.raises(UndecidedError, match=r"Ident\(voice\)"):
            ask(majority())
    with using_limits(work=10), pytest.raises(UndecidedError, match="fits the words"):
        rank(majority(), majority())
    found = typology(majority())
    assert len(found.languages) == 2 and not found.complete and "At least 2" in str(found)
