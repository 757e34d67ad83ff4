"""Large jobs get their answer, or the part of it that can be had, within small limits."""

import itertools
import random
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st
from naive import consistent_tiers, maximal

from phonocert.specs import Chart, LimitError, RuleGrammar, UndecidedError, load, using_limits
from phonocert.specs.budget import Budget
from phonocert.verify import canonical, classify, diff, draw, prove, tiers
from phonocert.verify.classes import sharing
from phonocert.verify.classes.evidence import MachineEvidence, SampleEvidence
from phonocert.verify.classes.memory import on_tiers
from phonocert.verify.proof.relations.searching import DifferenceSearch
from phonocert.verify.queries.tiersearch import TierSearch
from phonocert.verify.questions.classify import CLASSES

STRESS = [
    "σ[+heavy] -> [+stress] / _ σ #",
    "σ -> [+stress] / _ σ[-stress] σ #",
    "σ -> [+stress] / # _ (σ) #",
    "i -> ∅ / _ . C V",
]


def arabic():
    inventory = [*"fhmktbnlsaiu", "aː", "iː", "uː"]
    return RuleGrammar(inventory, STRESS, features="hayes", syllables=["C V (C)", "C V C C #"])


def harmony(size):
    """t is d after d, across any number of the first half of many other segments."""
    rows = {f"c{n}": ["-+"[n < size // 2], "-"] for n in range(size)}
    chart = Chart(["clear", "stop"], rows | {"t": "-+", "d": "-+"})
    return RuleGrammar(list(chart.segments), ["t -> d / d [+clear]* _"], features=chart)


@pytest.mark.parametrize("limit", ["work=5", "arcs=200000"])
def test_classify_gives_one_edge_although_the_other_is_too_large(run, limit):
    done = run(f"classify latin-stress --max-k 2 --json --limit {limit}")
    found = done.json
    assert done.code == 0 and not found["finished"]
    assert found["verdicts"]["left"] == {"subsequential": "yes"} | dict.fromkeys(
        CLASSES, "undecided"
    )
    assert not found["witnesses"]["left"]
    assert all(f"--limit {limit[:4]}=" in found["undecided"]["left"][name] for name in CLASSES)
    assert (found["right"]["isl"], found["verdicts"]["right"]["osl"]) == (12, "no")


def test_what_cannot_even_be_compiled_is_undecided_and_no_class_is_denied():
    grammar = harmony(10)
    with using_limits(arcs=10):
        found = classify(grammar)
    assert found.functional and found.left.subsequential is None
    assert {row["member"] for row in found.rows()} == {None}
    assert str(found).count("undecided for all classes") == 2 and "not " not in str(found)


def test_a_local_grammar_over_many_segments_is_classified():
    rules = ["[-son] -> [-voice] / _ #", "V -> [+nasal] / _ [+nasal]", "s -> z / V _ V"]
    grammar = RuleGrammar(list("pbtdkɡfvszʃʒmnŋlrjwaeiouyøɛɔ"), rules, features="hayes")
    with using_limits(arcs=20_000, work=20):
        found = classify(grammar)
    assert (found.left.isl, found.left.itsl, found.right.isl) == (3, 3, 3)
    assert "ITSL  k = 3 on the tier of all segments\n" in str(found)


def test_a_tier_of_many_segments_is_named_by_its_class():
    found = classify(harmony(40), max_k=2)
    assert len(found.left.tiers["itsl"]) == 22
    assert "ITSL  k = 2 on the tier of [-clear]\n" in str(found)


@pytest.mark.parametrize("side", ["input", "output"])
def test_the_steps_for_a_tier_grow_no_faster_than_the_inventory(side):
    budgets = {size: Budget(10**8) for size in (40, 400)}
    for size, budget in budgets.items():
        evidence = MachineEvidence(canonical(harmony(size)), side)
        found = TierSearch(evidence, 2, budget=budget).maximal()
        assert [len(tier) for tier in found] == [size // 2 + 2] * (side == "input")
    assert budgets[400].spent < 12 * budgets[40].spent


CONTEXTS = st.lists(st.sampled_from(["a", "{b, c}", "{a, b, c}", "{b, c}*"]), max_size=2)


@given(
    st.sampled_from(["a -> d", "a -> b", "a -> ∅", "{b, c} -> a", "{b, c} -> ∅"]),
    CONTEXTS,
    st.sampled_from([2, 3]),
    st.sampled_from(["input", "output"]),
)
def test_segments_that_act_alike_hide_no_conflict(change, context, k, side):
    grammar = RuleGrammar(list("abc"), [f"{change} / {' '.join(context)} _"], outputs=["d"])
    symbols = canonical(grammar).output_alphabet if side == "output" else "abc"
    expected = consistent_tiers(grammar, "abc", symbols, k, side, 4, 2)
    assert set(tiers(grammar, k, side=side).tiers) == maximal(expected)


@pytest.mark.parametrize("tier", ["", "a", "ab", "abcd"])
def test_the_index_of_endings_finds_the_conflicts_that_all_pairs_do(tier, monkeypatch):
    rng, grammar = random.Random(0), RuleGrammar(list("abcd"), ["b -> c / a c d _"])
    words = [tuple(rng.choices("abcd", k=rng.randint(3, 6))) for _ in range(1500)]
    sample, found = {word: grammar(word) for word in words}, []
    for few in (0, 10**9):
        monkeypatch.setattr(sharing, "_FEW", few)
        clashes = SampleEvidence(sample, "input", "left").clashes(on_tiers(2, tier))
        found.append([clash.strings for clash in clashes])
    assert found[0] == found[1] != []


def test_reversibility_on_a_long_list_needs_no_product_of_the_list_with_itself():
    words = list(itertools.product("abc", repeat=7))
    with using_limits(arcs=100_000):
        assert prove(RuleGrammar(list("abc"), ["a -> a a"]), reversible=True, domain=words)
        found = prove(RuleGrammar(list("abc"), ["c -> b / _ #"]), reversible=True, domain=words)
    failure = found.counterexample
    assert (failure.input, failure.second_input) == (tuple("aaaaaab"), tuple("aaaaaac"))


def test_a_list_on_which_rules_vary_is_neither_reversible_nor_not():
    grammar = RuleGrammar(list("ab"), [{"rule": "a -> b", "optional": True}])
    with pytest.raises(UndecidedError, match="not a function: /a/"):
        prove(grammar, reversible=True, domain=[("b",), ("a",)])


def weighted(folder, *arcs):
    rows = (f"0\t0\t{read}\t{written}\t{weight}\n" for read, written, weight in arcs)
    return load(folder("machine.att", "".join(rows) + "0\t0\n"))


@pytest.mark.parametrize("heavy", [10, 100])
def test_diff_finds_a_small_change_in_weight_beside_a_heavy_arc(folder, heavy):
    old, new = (weighted(folder, ("a", "b", heavy), ("c", "c", w)) for w in (0.7, 0.69))
    with using_limits(arcs=1000):
        (group,) = diff(old, new).groups
    assert ["".join(example.input) for example in group.examples] == ["c", "ac", "ca"]


def test_diff_looks_up_few_words_where_each_has_many_outputs_to_weigh(folder, monkeypatch):
    old, new = (weighted(folder, ("a", "b", 100), ("a", "@0@", w)) for w in (10, 10.01))
    difference, words = DifferenceSearch.difference, set()
    monkeypatch.setattr(
        DifferenceSearch, "difference", lambda s, w: words.add(w) or difference(s, w)
    )
    assert diff(old, new).differences[0].input == ("a",)
    assert 20 < len(words) < 40


def test_stress_is_drawn_rule_by_rule_although_one_edge_is_too_large(folder):
    with using_limits(work=10):
        draw(arabic(), "g.dot", by_rule=True)
    text = Path("g.dot").read_text(encoding="utf-8")
    assert all(f"{n}. {rule}" in text for n, rule in enumerate(STRESS, 1))
    assert "Too large" not in text


def test_a_rule_that_cannot_be_drawn_is_named_and_the_others_are_drawn(folder, caplog):
    rules = ["a -> b / _ #", "a -> b / a b a a b b a _"]
    with using_limits(drawing=5):
        draw(RuleGrammar(list("ab"), rules), "g.dot", by_rule=True)
        with pytest.raises(LimitError, match=r"no rule can be drawn; for rule 1 \(a -> b / a b"):
            draw(RuleGrammar(list("ab"), rules[1:]), "h.dot", by_rule=True)
    text = Path("g.dot").read_text(encoding="utf-8")
    assert f"1. {rules[0]}" in text and f"Too large to draw: rule 2 ({rules[1]})" in text
    assert f"rule 2 ({rules[1]}) is not drawn" in caplog.text
