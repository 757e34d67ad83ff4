"""Differences, claims, inverses, reviews and the oracle take every output of a word."""

import itertools

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from naive import all_words, network_outputs
from relational import (
    LETTERS,
    OPTIONAL,
    as_keys,
    cascade_pairs,
    optional,
)

from phonocert.specs import RuleGrammar, using_limits
from phonocert.verify import (
    MatchOracle,
    check_certificate,
    diff,
    equivalent,
    invert,
    prove,
    review,
    score,
)
from phonocert.verify.proof.opinion import without_second_opinion
from phonocert.verify.strategies import equal_variants, mutants

fewer = settings(max_examples=settings.default.max_examples // 2)


@pytest.fixture(autouse=True, scope="module")
def proofs_alone():
    with without_second_opinion(), using_limits(arcs=300_000):
        yield


@fewer
@given(OPTIONAL, OPTIONAL, st.sampled_from([None, "[] ([]) ([])"]), st.sampled_from([2, 20]))
def test_diff_agrees_with_brute_force(old, new, domain, most):
    words = [w for w in all_words("ab", 3) if w or not domain]
    outputs = {w: [set(m.all_outputs(w, 10**5)) for m in (old, new)] for w in words}
    expected = [w for w in words if outputs[w][0] != outputs[w][1]]
    found = diff(old, new, domain=domain, most=most)
    inputs = [d.input for d in found.differences]
    assert (
        inputs == sorted(inputs, key=lambda w: (len(w), w)) and inputs[:1] >= expected[:1]
    ) or not expected
    for difference in (*found.differences, *(d for g in found.groups for d in g.examples)):
        assert difference.lost or difference.gained
        for outputs, one, other in ((difference.lost, old, new), (difference.gained, new, old)):
            pairs = [(difference.input, output) for output in outputs]
            assert (score(one, pairs).correct, score(other, pairs).correct) == (len(pairs), 0)
    if domain:
        assert found.count == len(expected) and found.complete == (inputs == expected)
    assert not found.complete or set(expected) <= set(inputs)


@fewer
@given(OPTIONAL, st.sampled_from(["a a", "b #", "# a b", "b a b"]))
def test_questions_take_every_branch(grammar, pattern):
    outputs = {w: set(grammar.all_outputs(w, 10**5)) for w in all_words("ab", 3)}
    claim, text = prove(grammar, never=pattern), pattern.replace(" ", "")
    breaking = [w for w in outputs if any(text in f"#{''.join(o)}#" for o in outputs[w])]
    if found := claim.counterexample:
        assert text in f"#{''.join(found.output)}#" and len(found.input) == len(
            [*breaking, found.input][0]
        )
        assert score(grammar, [(found.input, found.output)])
    else:
        assert not breaking and check_certificate(claim.certificate(), grammar)
        assert check_certificate(claim.certificate())
    inputs = invert(grammar, "ab", domain="([]) ([]) ([])").inputs
    assert set(inputs) == {w for w in outputs if ("a", "b") in outputs[w]}


@settings(max_examples=settings.default.max_examples // 4)
@given(cascade_pairs())
def test_review_takes_every_branch(pair):
    rules, words = pair[0][:3], all_words(LETTERS, 3)

    def table(some):
        grammar = RuleGrammar(list(LETTERS), as_keys(some))
        return [set(grammar.all_outputs(word, 10**5)) for word in words]

    found, whole = review(RuleGrammar(list(LETTERS), as_keys(rules))), table(rules)
    for n in range(1, len(rules) + 1):
        without = rules[: n - 1] + rules[n:]
        if n in (*found.dead, *found.redundant):
            assert table(without) == whole
        elif not found.notes:
            assert not equivalent(
                *(RuleGrammar(list(LETTERS), as_keys(r)) for r in (rules, without))
            )
    ordered = {(o.first, o.second) for o in found.orderings}
    for one, other in itertools.combinations(range(len(rules)), 2):
        two = [rules[one], rules[other]]
        assert table(two) == table(two[::-1]) or (one + 1, other + 1) in ordered
    assert str(found)


def test_a_rule_is_redundant_if_an_earlier_branch_gives_its_outputs():
    assert review(optional("a -> b", "a -> b / _ #")).redundant == (2,)


@fewer
@given(st.data())
def test_the_oracle_takes_a_relation(data):
    oracle = MatchOracle(target := optional("a -> b / _ #", "b -> ∅ / a _", inventory="ab"))
    assert set(oracle.outputs("aa")) == {("a", "a"), ("a", "b"), ("a",)}
    assert oracle.counterexample(data.draw(equal_variants(target))) is None
    mutant = data.draw(mutants(target))
    if found := oracle.counterexample(mutant):
        assert network_outputs(mutant, found.input) != set(target.all_outputs(found.input))
    else:
        assert all(
            network_outputs(mutant, w) == set(target.all_outputs(w)) for w in all_words("ab", 3)
        )
