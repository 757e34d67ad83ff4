"""Syllables against a naive syllabifier, through `apply` and through the compiled machine."""

import itertools
import random

import pytest
import syllabic
from hypothesis import assume, example, given, settings
from hypothesis import strategies as st
from syllabic import spelled

from phonocert.specs import RuleGrammar
from phonocert.specs.errors import quiet
from phonocert.specs.notation.wordpatterns import read_pattern, vocabulary_of
from phonocert.verify import compiled

LETTERS = "tdnrjaiAá"
SHAPES = [
    *["(C) V (C)", "(C) V", "C V", "V C", "C V (C)", "[-son] [+approx] V (C)", "(C) V (V)"],
    *["C* V C*", "# t C V", "C V C C #", "# V (C)", "C {V, V V} ([+nasal])", "(C) a C C"],
]
ITEMS = [
    *[".", ".", "σ", "σ", "σ*", "(σ)", "σ[+heavy]", "σ[-heavy]", "σ[+stress]", "σ[-stress]", "C"],
    *["V", "C*", "C'", "C[+coda]", "C[+onset]", "C[-stray]", "[-son]", "a", "{C, .}", "]σ", "σ[ "],
]
CHANGES = [
    *[
        "σ -> [+stress]",
        "σ[+heavy] -> [+stress]",
        "σ[-heavy] -> [+long]",
        "σ[+stress] -> [-stress]",
    ],
    *[
        "σ -> ∅",
        "V -> ∅",
        "V -> [-long]",
        "[-son] -> [-voice]",
        "C' -> ∅",
        "C[+coda] -> n",
        "∅ -> i",
    ],
    "∅ -> t",
]

shapes = st.none() | st.lists(st.sampled_from(SHAPES), min_size=1, max_size=3).map(tuple)
weights = st.sampled_from([None, None, "Vː", "V C", "{Vː, V [+nasal]}"])
modes = st.sampled_from(["simultaneous", "simultaneous", "left-to-right", "right-to-left"])
sides = st.lists(st.sampled_from(ITEMS), max_size=2).map(" ".join)
edges = st.sampled_from(["", "", "#"])
rules = st.builds("{} / {} {} _ {} {}".format, st.sampled_from(CHANGES), edges, sides, sides, edges)


@pytest.fixture(autouse=True, scope="module")
def no_notes():
    with quiet():
        yield


def grammar_of(rules, shapes, heavy=None):
    return RuleGrammar(spelled(LETTERS), rules, features="hayes", syllables=shapes, heavy=heavy)


def some_words(seed, count=150):
    rng = random.Random(seed)
    short = ("".join(w) for n in range(4) for w in itertools.product("tra", repeat=n))
    pool = LETTERS + "tda"
    return [*short, *("".join(rng.choices(pool, k=rng.randint(2, 8))) for _ in range(count))]


@settings(max_examples=settings.default.max_examples // 2)
@given(st.lists(st.tuples(rules, modes), min_size=1, max_size=2), shapes, weights, st.integers())
def test_rules_agree_with_a_naive_syllabifier_and_with_their_machine(steps, shapes, heavy, seed):
    grammar = grammar_of([{"rule": rule, "apply": mode} for rule, mode in steps], shapes, heavy)
    machine = compiled(grammar)
    for word in some_words(seed):
        expected = word
        for rule, mode in steps:
            assume(len(expected) < 20)
            expected = syllabic.apply(rule, mode, expected, shapes, heavy)
        assert grammar(spelled(word)) == spelled(expected), word
        assert machine.all_outputs(spelled(word)) == (spelled(expected),), word


@settings(max_examples=settings.default.max_examples // 2)
@given(edges, sides, sides, edges, shapes, weights, st.integers())
@example("", "σ[+stress]", "σ[+stress]", "", ("(C) V (C)",), None, 0)
def test_claims_and_domains_agree_with_it(start, one, other, end, shapes, heavy, seed):
    assume(text := f"{start} {one} {other} {end}".strip())
    grammar = grammar_of([], shapes, heavy)
    pattern = read_pattern(text, vocabulary_of([grammar], grammar.alphabet))
    assume(pattern.syllables)
    avoiding, matching = pattern.avoided(grammar.alphabet), pattern.words(grammar.alphabet)
    for word in some_words(seed):
        found = syllabic.contains(text, word, shapes, heavy)
        assert pattern.is_in(spelled(word)) == found == (avoiding(spelled(word)) is None), word
        whole = syllabic.contains(text, word, shapes, heavy, whole=True)
        assert (matching(spelled(word)) is not None) == whole, word
