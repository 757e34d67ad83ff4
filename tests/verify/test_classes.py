import pytest
from hypothesis import given
from hypothesis import strategies as st
from naive import all_words, consistent_tiers, first_difference, maximal, tails

from phonocert.learners import characteristic_sample, otsl2fia
from phonocert.specs import Chart, Network, OutsideClassError, RuleGrammar, load
from phonocert.verify import canonical, classify, equivalent, tiers
from phonocert.verify.covering import pairs_of
from phonocert.verify.strategies import equal_variants, rule_grammars, transducers

KINDS = st.sampled_from(["isl", "osl", "itsl", "otsl", "subsequential"])
SMALL = KINDS.flatmap(lambda kind: transducers(kind, alphabet="ab", max_states=3))


def shape(machine):
    return machine.initial, machine.arcs, machine.finals


@given(transducers(direction=None, partial=True), st.data())
def test_equal_functions_have_one_canonical_form(machine, data):
    least = canonical(machine)
    assert first_difference(least, machine, machine.alphabet, 4) is None
    assert shape(canonical(data.draw(equal_variants(machine)), machine.direction)) == shape(least)


@given(transducers(alphabet="ab", max_states=3))
def test_the_canonical_form_has_one_state_for_each_set_of_tails(machine):
    assert canonical(machine).states == len(
        {tails(machine, p, "ab", 6)[1] for p in all_words("ab", 3)}
    )


@given(rule_grammars(max_rules=2) | transducers(direction="right"))
def test_the_twins_test_gives_a_machine_or_a_difference_that_grows(machine):
    found = classify(machine, max_k=1).left
    if found.subsequential:
        assert equivalent(canonical(machine, "left"), machine)
    else:
        (one, first), (other, second) = found.witnesses["subsequential"].pairs
        assert (machine(one), machine(other)) == (first, second)
        with pytest.raises(OutsideClassError):
            canonical(machine, "left")


@given(SMALL)
def test_the_least_k_agrees_with_brute_force(machine):
    found = classify(machine).left
    for side, plain, tiered in (
        ("input", found.isl, found.itsl),
        ("output", found.osl, found.otsl),
    ):
        symbols = canonical(machine).output_alphabet if side == "output" else ("a", "b")
        consistent = {k: consistent_tiers(machine, "ab", symbols, k, side, 6, 4) for k in (1, 2, 3)}
        assert (plain if plain and plain <= 3 else None) == next(
            (k for k in consistent if symbols in consistent[k]), None
        )
        assert tiered == next((k for k in consistent if consistent[k]), None)
    for witness in found.witnesses.values():
        assert witness.pairs and all(machine(word) == output for word, output in witness.pairs)


@pytest.mark.parametrize(
    ("name", "edge", "expected"),
    [
        ("english-nasalization", "left", {"isl": 2, "osl": None}),
        ("yawelmani-shortening", "left", {"isl": 3}),
        ("chukchi-epenthesis", "left", {"isl": 3}),
        ("polish-raising", "right", {"isl": 3}),
        ("german-devoicing", "left", {"isl": 2}),
        ("dutch-epenthesis", "left", {"isl": 2}),
        ("greek-deletion", "left", {"isl": 2}),
        ("english-flapping", "left", {"isl": 3}),
        ("samala-harmony", "left", {"subsequential": False}),
        ("samala-harmony", "right", {"isl": None, "osl": None, "otsl": 2}),
        ("georgian-dissimilation", "left", {"isl": None, "osl": None, "itsl": None, "otsl": 2}),
    ],
)
def test_the_catalogue_is_classified_as_in_the_papers(name, edge, expected):
    found = getattr(classify(name), edge)
    assert {key: getattr(found, key) for key in expected} == expected


@pytest.mark.parametrize(
    ("rule", "isl", "osl"),
    [
        ("b -> a / # a []* _", None, None),
        ("a -> b / a _", 2, None),
        ({"rule": "b -> a / a _", "apply": "left-to-right"}, None, 2),
        ("a -> a", 1, 1),
        ("b -> c / " + "a " * 19 + "_", 20, 20),
    ],
)
def test_isl_osl_and_subsequential_are_told_apart(rule, isl, osl):
    found = classify(RuleGrammar(list("abc"), [rule])).left
    assert (found.subsequential, found.isl, found.osl) == (True, isl, osl)


def test_a_relation_is_in_no_class():
    found = classify(Network(2, [(0, "a", "b", 1), (0, "a", "c", 1)], [1]))
    assert not found.functional
    assert found.witness.pairs == ((("a",), ("b",)), (("a",), ("c",)))


@given(
    st.sampled_from(["itsl", "otsl"]).flatmap(lambda kind: transducers(kind, alphabet="abc")),
    st.sampled_from([2, 3]),
    st.sampled_from(["input", "output"]),
)
def test_tiers_agree_with_trying_every_subset(machine, k, side):
    symbols = canonical(machine).output_alphabet if side == "output" else machine.alphabet
    expected = consistent_tiers(machine, "abc", symbols, k, side, 5, 2)
    found = tiers(machine, k, side=side)
    assert set(found.tiers) == maximal(expected)
    assert bool(found.conflicts) == (not expected)
    assert bool(tiers(machine, k, side=side, tier=symbols[:1])) == (symbols[:1] in expected)
    by_sample = tiers(pairs_of(machine, all_words("abc", 4)), k, side=side)
    if side == "input":  # A sample can miss a conflict, but never invents one.
        assert all(any(set(tier) <= set(wider) for wider in by_sample.tiers) for tier in expected)


def test_two_maximal_tiers_are_both_found():
    # Either half of "b c" leaves room for the a before it; both together do not.
    machine = RuleGrammar(list("ab"), ["∅ -> a / a b _ #", "b -> b c"])
    expected = maximal(consistent_tiers(machine, "ab", "abc", 3, "output"))
    assert set(tiers(machine, 3, side="output").tiers) == expected == {("a", "b"), ("a", "c")}


@given(transducers("otsl"))
def test_the_maximal_2_tier_is_the_one_that_otsl2fia_finds(machine):
    sample = characteristic_sample(machine, "otsl2fia")
    expected = (tuple(otsl2fia(sample).report["tier"]),)
    assert (
        tiers(machine, 2, side="output").tiers == tiers(sample, 2, side="output").tiers == expected
    )


def test_tiers_can_be_held_to_natural_classes():
    machine = RuleGrammar(
        list("rlat"), [{"rule": "r -> l / r _", "apply": "left-to-right", "tier": ["r", "l"]}]
    )
    liquids = Chart(["liquid"], {"r": "+", "l": "+", "a": "-", "t": "-"})
    sonorants = Chart(["son"], {"r": "+", "l": "+", "a": "+", "t": "-"})
    assert tiers(machine, 2, side="output", features=liquids).tiers == (("l", "r"),)
    none = tiers(machine, 2, side="output", features=sonorants)
    assert not none and 1 <= len(none.conflicts) <= 3


def test_an_answer_from_a_sample_says_so():
    target = load("samala-harmony")
    found = tiers(
        characteristic_sample(target, "otsl", direction="right"),
        2,
        side="output",
        direction="right",
    )
    assert found.tiers == (("s", "ʃ"),)
    assert "sample" in found.scope
