"""Domains and claims mean what their user meant, and a question that tests nothing is refused."""

import itertools
import re

import pytest
from hypothesis import given
from hypothesis import strategies as st
from naive import all_words

from phonocert.learners import amba
from phonocert.specs import InputError, Network, RuleGrammar, SampleError, Transducer, load
from phonocert.specs.machines.network import IDENTITY
from phonocert.specs.notation.wordpatterns import read_pattern, vocabulary_of
from phonocert.verify import MatchOracle, diff, equivalent, invert, prove, review
from phonocert.verify.proof.acceptors import is_acceptor
from phonocert.verify.strategies import equal_variants, find_failure, transducers


def grammar(*rules, inventory=("t", "d", "a"), **options):
    return RuleGrammar(inventory, rules, features="hayes", **options)


VOICING = grammar("t -> d / V + _", transparent=["+"], syllables=["C V (C)"])
EXPRESSIONS = {
    "C V (C V)*": r"\+*([td]\+*a\+*)+",
    "# t a #": r"\+*t\+*a\+*",
    "[]* V": r".*a\+*",
    "t a + t a": r"ta\+ta",
    "V (C₁ C₁)": r"\+*a\+*(([td])\+*\2\+*)?",
    "σ σ*": r"\+*([td]\+*a\+*([td]\+*)?)+",
    "C V . C V": r"\+*([td]\+*a\+*){2}",
    "σ[+heavy] C'": r"\+*[td]\+*a\+*([td]\+*){2}",
}


@pytest.mark.parametrize(("text", "expression"), EXPRESSIONS.items())
def test_a_domain_passes_over_the_boundaries_that_it_does_not_mention(text, expression):
    pattern = read_pattern(text, vocabulary_of([VOICING], VOICING.alphabet))
    words = pattern.words(VOICING.alphabet)
    for word in all_words("tda+", 6 if "σ" not in text else 5):
        expected = bool(re.fullmatch(expression, "".join(word)))
        assert (words(word) is not None) == pattern.matches(word) == expected, word


def test_a_pattern_tests_words_over_sounds_that_it_was_not_read_with():
    rules = grammar(inventory=None, transparent=["+"])
    pattern = read_pattern("C Vː", vocabulary_of([rules], rules.alphabet))
    assert pattern.matches(("kʷʰ", "+", "ɐ̃ː")) and not pattern.matches(("kʷʰ", "ɐ̃"))


@pytest.mark.parametrize("inventory", [("t", "d", "a"), None])
def test_every_question_sees_the_words_with_boundaries(inventory):
    rules = grammar("t -> d / V + _", inventory=inventory, transparent=["+"])
    plain = grammar(inventory=("t", "d", "a", "+"))
    word, domain = ("t", "a", "+", "t", "a"), "t a (t a)*"
    assert prove(rules, never="d", domain=domain).counterexample.input == word
    assert not review(rules, domain=domain).dead
    for pair in itertools.permutations([rules, plain]):
        assert equivalent(*pair, domain=domain).counterexample.input == word


def test_a_rule_applies_without_an_optional_part_that_no_segment_fits():
    assert grammar("a -> i / _ (C₁ C₁) #", inventory=["a"])("a") == ("i",)


QUESTIONS = {
    "equivalent": lambda m, domain: equivalent(m, m, domain=domain),
    "diff": lambda m, domain: diff(m, m, domain=domain),
    "never": lambda m, domain: prove(m, never="d #", domain=domain),
    "idempotent": lambda m, domain: prove(m, idempotent=True, domain=domain),
    "invert": lambda m, domain: invert(m, "ta", domain=domain),
    "review": lambda m, domain: review(m, domain=domain),
    "oracle": lambda m, domain: MatchOracle(m, domain=domain),
}
EMPTY = ["a # a", "[+high +low]", "[+high +low]*", [], [("?",)], Network(1, [], [])]


@pytest.mark.parametrize("ask", QUESTIONS.values(), ids=QUESTIONS)
@pytest.mark.parametrize("inventory", [("t", "d", "a"), None])
def test_an_empty_domain_is_refused(ask, inventory):
    for domain in EMPTY:
        with pytest.raises(InputError, match="nothing to test"):
            ask(grammar("d -> t / _ #", inventory=inventory), domain)


def test_a_domain_needs_a_word_with_an_output_however_long_or_marked():
    late = Transducer([{"a": ("a", n + 1)} for n in range(9)] + [{}], {9: ""}, alphabet="ab")
    assert equivalent(late, late, domain="a*")
    with pytest.raises(InputError, match="no word that either machine takes"):
        equivalent(late, late, domain="a* b")
    assert not prove(grammar(inventory=None), never="V", domain="Ṽː")


@pytest.mark.parametrize(
    "pattern",
    [
        *("a # t", "# # #", "[+voice -voice]", "[+high +low]", "[αvoice -αvoice]", "[^C, V, []]"),
        *(
            "[+onset +coda]",
            "C' V",
            "V[-heavy +long]",
            "# [+coda]",
            "{a # t, [+high +low]}",
            "[+syllabic -long]ː",
        ),
    ],
)
@pytest.mark.parametrize("inventory", [("t", "d", "a"), None])
def test_a_pattern_that_no_word_could_contain_is_refused(pattern, inventory):
    with pytest.raises(InputError, match="no word could contain"):
        prove(grammar(inventory=inventory), never=pattern)


@pytest.mark.parametrize(
    "pattern",
    [
        *("m", "[+nasal]", "Vː", "V₁ V₁ː", "[+nasal -voice +long +round]", "[^t, d, a]"),
        *("ˈσ[+heavy]", "[+nasal αplace] [-son αplace]", "{a # t, m}", "[+click]"),
    ],
)
def test_a_sound_that_the_grammar_merely_never_writes_makes_a_real_claim(pattern):
    assert prove(grammar("d -> t"), never=pattern)


def test_exact_changes_could_write_any_values():
    assert prove(grammar("a -> [+high -low]", changes="exact"), never="[+high +low]")
    assert not prove(grammar("a -> [+high]", changes="exact"), never="[+high +low]")


def test_a_claim_about_features_needs_them_for_every_sound(run, folder):
    text = 'features = "hayes"\ninventory = ["a", "t", "d", "dh", "-"]\ntransparent = ["%"]\n'
    folder("g.toml", text := text + 'rules = ["[-son] -> [-voice] / _ #"]\n')
    for pattern in ("[-son +voice] #", "C #"):
        refused = run("prove g.toml --never", pattern)
        assert refused.code == 2 and "none for 'dh'. To give a segment features" in refused.err
    assert run("prove g.toml --never", "d #").code == 0
    folder("g.toml", text + 'segments = { dh = "-syllabic -sonorant -voice" }')
    assert run("prove g.toml --never", "[-son +voice] #").code == 0


NO_AA = Network(2, [(0, "a", "a", 1), (0, "b", "b", 0), (1, "b", "b", 0)], [0, 1])


def accept_all(pairs, symbols="ab"):
    return Network(1, [(0, s, s, 0) for s in symbols], [0])


@given(transducers(alphabet="ab", max_states=2, direction=None, partial=True), st.data())
def test_an_acceptor_is_a_machine_whose_every_output_is_its_input(machine, data):
    rows = [{s: ((s,), target) for s, (_, target) in row.items()} for row in machine.arcs]
    copying = Transducer(rows, dict.fromkeys(machine.finals, ()), direction=machine.direction)
    assert is_acceptor(data.draw(equal_variants(copying)))
    assert is_acceptor(machine) == all(machine(w) in (None, w) for w in all_words("ab", 6))


def test_the_oracle_holds_a_hypothesis_against_an_acceptor_on_all_words():
    assert MatchOracle(NO_AA).counterexample(accept_all([])).input == ("a", "a")
    assert MatchOracle(NO_AA).counterexample(accept_all([], "abc")).input == ("c",)
    assert MatchOracle(NO_AA).counterexample(NO_AA) is None
    assert MatchOracle(NO_AA, domain="b* (a)").counterexample(accept_all([])) is None
    assert MatchOracle(NO_AA, domain="a* b").counterexample(accept_all([])).input == tuple("aab")
    no_a = Network(1, [(0, IDENTITY, IDENTITY, 0)], [0], ["a"])
    assert MatchOracle(no_a).counterexample(Network(1, [(0, IDENTITY, IDENTITY, 0)], [0]))


def test_a_partial_function_is_still_judged_on_its_own_domain():
    partial = Network(2, [(0, "a", "b", 1), (0, "b", "b", 0), (1, "b", "b", 0)], [0, 1])
    total = Network(1, [(0, "a", "b", 0), (0, "b", "b", 0)], [0])
    assert MatchOracle(partial).counterexample(total) is None
    assert MatchOracle(partial, domain="a*").counterexample(total) is None


def test_the_search_for_samples_takes_only_a_real_acceptor_for_one():
    with pytest.raises(SampleError, match="/a a/ wrong"):
        amba(NO_AA, accept_all)
    assert amba(NO_AA, accept_all, options={"domain": "b* (a)"})
    unchanged_here = RuleGrammar(["a", "b"], ["a -> b / a _"])
    assert amba(unchanged_here, accept_all, options={"domain": "b* (a)"})


def test_find_failure_sees_a_learner_accept_more_than_an_acceptor():
    failure = find_failure(lambda pairs: accept_all(pairs, "az"), alphabet="a", examples=5)
    assert failure.counterexample.input == ("z",)


def test_certify_compares_an_acceptor_on_all_words_unless_a_domain_narrows_that(run, folder):
    folder("no-aa.att", "0\t1\ta\ta\n0\t0\tb\tb\n1\t0\tb\tb\n0\n1\n")
    folder(
        "lazy.py",
        "from phonocert.specs import Network\n"
        "def accept_all(pairs): return Network(1, [(0, s, s, 0) for s in 'ab'], [0])",
    )
    assert is_acceptor(load("no-aa.att"))
    command = "certify --target no-aa.att --learner lazy:accept_all --json"
    for domain in ([], ["--domain", "[]*"]):
        assert run(command, *domain).json["counterexample"]["input"] == ["a", "a"]
    assert run(command, "--domain", "b* (a)").code == 0
    assert run(command, "--domain", "a # a").code == 2
