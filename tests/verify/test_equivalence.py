import re

import pytest
from hypothesis import given
from hypothesis import strategies as st
from naive import all_words, first_difference

from phonocert.specs import (
    InputError,
    LimitError,
    Network,
    RuleGrammar,
    Transducer,
    load,
    using_limits,
)
from phonocert.specs.machines.network import IDENTITY, UNKNOWN
from phonocert.verify import assert_equivalent, compose, equivalent, from_pynini, to_pynini
from phonocert.verify.strategies import equal_variants, mutants, rule_grammars, transducers, words

DEPTH = 6
MACHINES = transducers(alphabet="ab", direction=None) | transducers(
    alphabet="ab", direction=None, partial=True
)
ANY = MACHINES | rule_grammars(alphabet="ab") | MACHINES.flatmap(equal_variants)


def assert_like_brute_force(left, right):
    found = equivalent(left, right).counterexample
    shortest = first_difference(left, right, "ab", DEPTH)
    if shortest is None:
        assert found is None or len(found.input) > DEPTH
    else:
        assert len(found.input) == len(shortest)
    if found:
        assert left(found.input) == found.left != found.right == right(found.input)


@given(ANY, ANY)
def test_verdicts_and_lengths_agree_with_brute_force(left, right):
    assert_like_brute_force(left, right)


@given(MACHINES | rule_grammars(alphabet="ab"), st.data())
def test_other_timing_and_other_paths_are_equivalent(machine, data):
    variant = data.draw(equal_variants(machine))
    assert first_difference(machine, variant, "ab", 4) is None
    assert equivalent(machine, variant)


@given(MACHINES, st.data())
def test_single_mutations_agree_with_brute_force(machine, data):
    assert_like_brute_force(data.draw(equal_variants(machine)), data.draw(mutants(machine)))


@given(ANY, ANY, st.lists(words("ab")))
def test_a_domain_limits_the_comparison(left, right, domain):
    if all(left(word) is None and right(word) is None for word in domain):
        with pytest.raises(InputError, match="nothing to test"):
            equivalent(left, right, domain=domain)
        return
    wrong = [word for word in domain if left(word) != right(word)]
    found = equivalent(left, right, domain=domain).counterexample
    assert (found and len(found.input)) == min(map(len, wrong), default=None)


@given(ANY, ANY)
def test_composition_applies_one_after_the_other(first, second):
    def both(word):
        return None if (middle := first(word)) is None else second(middle)

    assert first_difference(compose(first, second), both, "ab", 4) is None


def test_a_difference_that_first_shows_at_symbol_40_is_found():
    rule = RuleGrammar(["a", "b"], ["b -> a / " + "a " * 39 + "_"])
    assert equivalent(rule, RuleGrammar(["a", "b"], [])).counterexample.input == ("a",) * 39 + (
        "b",
    )


def test_a_function_that_is_subsequential_from_neither_edge_is_decided():
    one = RuleGrammar(list("abc"), ["a -> b / c []* _ []* c"])
    same = RuleGrammar(list("abc"), ["a -> b / c {a, b}* _ {a, b}* c"])
    other = RuleGrammar(list("abc"), ["a -> b / c []* _ a* c"])
    assert equivalent(one, same)
    assert equivalent(one, other).counterexample.input == tuple("cabc")


@pytest.mark.parametrize(
    ("pattern", "regex"),
    [
        ("a*", "a*"),
        ("(a b)* (a)", "(ab)*a?"),
        ("# {a, b b} #", "a|bb"),
        ("∅", ""),
        ("a {b, #}", "ab?"),
        ("[] b*", ".b*"),
    ],
)
def test_a_pattern_admits_the_words_of_its_regular_expression(pattern, regex):
    identity = RuleGrammar(list("ab"), [])
    for word in all_words("ab", 3):
        elsewhere = RuleGrammar(list("ab"), [f"∅ -> a / # {' '.join(word)} _ #"])
        assert bool(equivalent(identity, elsewhere, domain=pattern)) != bool(
            re.fullmatch(regex, "".join(word))
        )


def test_a_pattern_is_a_domain():
    devoicing, identity = load("german-devoicing"), RuleGrammar(list("TDN"), [])
    assert equivalent(devoicing, identity, domain="[]* {T, N}")
    assert equivalent(devoicing, identity, domain="# N (T) D #").counterexample.input == ("N", "D")


def test_an_input_of_one_closed_alphabet_is_a_counterexample_with_a_hint():
    verdict = equivalent("polish-raising", "polish-raising-8")
    assert (verdict.counterexample.input, verdict.counterexample.left) == (("ʐ",), None)
    assert "--domain" in str(verdict)


OPEN = [(0, IDENTITY, IDENTITY, 0), (0, "t", "t", 0)]
DEVOICING = Network(
    3,
    [
        *OPEN,
        (0, "d", "t", 1),
        (0, "d", "d", 2),
        (2, "d", "t", 1),
        (2, "d", "d", 2),
        (2, "t", "t", 0),
        (2, IDENTITY, IDENTITY, 0),
    ],
    [0, 1],
)


def test_wildcards_range_over_the_other_machines_alphabet():
    verdict = equivalent(DEVOICING, RuleGrammar(list("adx"), ["d -> t / _ #"]))
    assert verdict and "{a, d, x}" in verdict.scope
    assert not equivalent(DEVOICING, RuleGrammar(list("adx"), ["{d, x} -> t / _ #"]))


def test_two_wildcard_machines_are_compared_on_fresh_symbols():
    keep_first = Network(3, [(0, IDENTITY, IDENTITY, 1), (1, UNKNOWN, "", 2)], [2])
    keep_second = Network(3, [(0, UNKNOWN, "", 1), (1, IDENTITY, IDENTITY, 2)], [2])
    assert len(set(equivalent(keep_first, keep_second).counterexample.input)) == 2
    other, either = [(0, UNKNOWN, UNKNOWN, 1)], [(0, UNKNOWN, "", 2), (2, "", UNKNOWN, 1)]
    found = equivalent(Network(2, other, [1]), Network(3, either, [1])).counterexample
    assert (found.left, found.right) == (None, found.input)


def test_composition_keeps_wildcards():
    flapping = Network(1, [(0, IDENTITY, IDENTITY, 0), (0, "t", "ɾ", 0)], [0])
    assert compose(DEVOICING, flapping)("zdtd") == tuple("zdɾɾ")


@pytest.fixture
def pynini():
    return pytest.importorskip("pynini")


@pytest.mark.parametrize("token_type", ["byte", "utf8"])
def test_a_users_pynini_grammar_is_checked(pynini, token_type):
    with pynini.default_token_type(token_type):
        sigma = pynini.union(*"sʃa").closure()
        fst = pynini.cdrewrite(pynini.cross("s", "ʃ"), "", "ʃ", sigma, direction="rtl")
    assert equivalent(
        fst, RuleGrammar(list("sʃa"), [{"rule": "s -> ʃ / _ ʃ", "apply": "right-to-left"}])
    )
    assert equivalent(
        fst, RuleGrammar(list("sʃa"), ["s -> ʃ / _ ʃ"])
    ).counterexample.input == tuple("ssʃ")


def test_segments_of_several_characters_come_from_an_inventory_or_brackets(pynini):
    from pynini.lib import byte

    target = RuleGrammar(["aː", "a", "t"], ["aː -> a / _ t"])
    spelled = pynini.cdrewrite(pynini.cross("aː", "a"), "", "t", byte.BYTE.star)
    assert equivalent(from_pynini(spelled, inventory=target.alphabet), target)
    assert equivalent(spelled, target)
    bracketed = pynini.cdrewrite(
        pynini.cross("[aː]", "a"), "", "t", pynini.union("[aː]", "a", "t").closure()
    )
    assert equivalent(bracketed, target)


def test_a_compiled_grammar_works_in_pynini(pynini):
    fst = to_pynini(load("yawelmani-shortening"))
    word = pynini.accep("oː n g o", token_type=fst.input_symbols())
    assert pynini.shortestpath(word @ fst).string(fst.output_symbols()) == "o n g o"


def test_a_failed_assertion_shows_the_difference_marked():
    with pytest.raises(AssertionError) as failure:
        assert_equivalent("german-devoicing", RuleGrammar(list("TDN"), []), domain=["N D"])
    assert str(failure.value).splitlines()[1:] == [
        "  input  N D",
        "  left   N T",
        "  right  N D",
        "           ^",
    ]


def test_a_product_past_the_limit_is_refused():
    counters = [
        Transducer([{"a": ("a", (q + 1) % n)} for q in range(n)], {0: ()}) for n in (1009, 1013)
    ]
    with using_limits(arcs=50_000), pytest.raises(LimitError, match="--limit arcs"):
        compose(*counters)
