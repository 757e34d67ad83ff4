import functools
import pickle
from collections import Counter

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from naive import all_words, first_difference

from phonocert.learners import amba, from_queries, ostia
from phonocert.specs import (
    InputError,
    LimitError,
    RuleGrammar,
    Transducer,
    UndecidedError,
    load,
    using_limits,
)
from phonocert.verify import MatchOracle, batched, canonical, conforms, equivalent, score
from phonocert.verify.strategies import equal_variants, find_failure, mutants, transducers

MORE = settings(max_examples=settings().max_examples * 3)
TARGETS = transducers(direction=None) | transducers(direction=None, partial=True)
DEVOICING = load("german-devoicing")


def copying(word):
    return word


@batched
def copying_many(words):
    return words


def hidden(machine):
    return lambda word: machine(word)


@MORE
@given(TARGETS, st.data())
def test_the_suite_alone_agrees_with_the_prover_whenever_the_bound_holds(target, data):
    variant = data.draw(st.just(target) | equal_variants(target))
    model = data.draw(mutants(variant if isinstance(variant, Transducer) else target))
    extra = max(0, canonical(model).states - canonical(target).states)
    assume(extra <= 4)
    verdict = conforms(hidden(model), target, extra, words=0)
    assert bool(verdict) == bool(equivalent(model, target))
    if found := verdict.counterexample:
        assert model(found.input) == found.left != found.right == target(found.input)
        shorter = (found.input[:n] + found.input[n + 1 :] for n in range(len(found.input)))
        assert all(model(word) == target(word) for word in shorter)
        assert verdict.transitions


@given(TARGETS, st.data())
def test_a_model_that_writes_at_other_times_passes(target, data):
    assert conforms(hidden(data.draw(equal_variants(target))), target, 1, words=20)


@pytest.mark.parametrize("extra", [1, 2, 3])
def test_each_extra_state_reaches_one_segment_deeper_and_no_further(extra):
    identity = Transducer([{s: ([s], 0) for s in "ab"}], {0: []})
    rows = [{"a": (["a"], 0), "b": (["b"], n + 1)} for n in range(extra)]
    model = Transducer(
        [*rows, {"a": (["b"], 0), "b": (["b"], 0)}], dict.fromkeys(range(extra + 1), ())
    )
    assert conforms(model, identity, extra, words=0).counterexample.input == (*"b" * extra, "a")
    assert conforms(model, identity, extra - 1, words=0)
    assert not conforms(model, identity, extra - 1)


def test_a_pass_states_its_condition():
    text = str(conforms(hidden(load("samala-harmony")), "samala-harmony", 1))
    assert "Equivalent" not in text and "from the right and has at most 3 states" in text


def test_a_fault_in_long_words_is_shrunk_and_shows_in_the_accuracy():
    verdict = conforms(lambda word: DEVOICING(word[:12]), DEVOICING)
    assert verdict.counterexample.input == ("D",) * 13
    assert verdict.accuracy == {length: float(length <= 12) for length in range(31)}


@pytest.mark.parametrize(
    ("name", "blamed"),
    [
        ("polish-raising", {(("d",), None), (("ɔ", "d"), None)}),
        ("samala-harmony", {(("ʃ",), "s")}),
    ],
)
def test_just_the_transitions_that_change_something_are_blamed_on_a_copier(name, blamed):
    verdict = conforms(copying, name)
    assert {(wrong.context, wrong.segment) for wrong in verdict.transitions} == blamed
    assert all(row["rules"] for row in verdict.rows())


def test_a_missed_deletion_is_blamed_on_the_deleting_transition():
    verdict = conforms(copying, RuleGrammar(list("abc"), ["b -> ∅"]))
    assert [(wrong.segment, wrong.output) for wrong in verdict.transitions] == [("b", ())]


def test_a_domain_keeps_other_words_from_the_model():
    def model(word):
        assert word[0] == "N"
        return DEVOICING(word)

    assert "confined" in conforms(model, DEVOICING, domain="N []*").proves
    assert MatchOracle(DEVOICING, domain="N []*").counterexample(model) is None
    assert conforms(copying, DEVOICING, domain="N []*").counterexample.input == ("N", "D")
    listed = conforms(copying, DEVOICING, domain=["DN", "T"])
    assert listed and listed.exhaustive and listed.tests == 2 and not listed.covers("D")


def test_an_unfinished_suite_is_no_pass_but_still_refutes():
    with using_limits(sample=100):
        with pytest.raises(LimitError, match="--extra-states 1 fits"):
            conforms(hidden(DEVOICING), DEVOICING)
        assert not conforms(copying, DEVOICING)
    both = RuleGrammar(list("abc"), ["a -> b / c []* _ []* c", "b -> a / # c []* _ []* a #"])
    with pytest.raises(UndecidedError, match="no complete suite"):
        conforms(hidden(both), both)
    assert not conforms(copying, both)


def test_a_batched_model_gets_few_calls_and_can_be_pickled():
    sizes = []

    def model(words):
        sizes.append(len(words))
        return map(DEVOICING, words)

    verdict = conforms(batched(model, 300), DEVOICING)
    assert verdict and sum(sizes) == verdict.tests and max(sizes) == 300 and len(sizes) < 15
    sizes.clear()
    assert score(batched(model), [(w, w) for w in all_words("DT", 2)]).correct == 4
    assert sizes == [7]
    assert pickle.loads(pickle.dumps(copying_many))("ab") == ("a", "b")


@pytest.mark.parametrize(
    ("model", "message"),
    [
        (lambda word: word[5], r"the model failed \(.*line \d+\): IndexError"),
        (lambda word: 3, "returned 3, and not"),
        (lambda word: [1], r"returned \[1\]"),
        (batched(lambda words: []), "gave 0 outputs"),
        (lambda word: "".join(word), "several ways"),
    ],
)
def test_a_broken_model_gets_a_clear_error(model, message):
    with pytest.raises(InputError, match=message):
        conforms(model, Transducer([{s: ([s], 0) for s in ("t", "s", "ts")}], {0: []}))


def test_text_is_cut_into_the_targets_segments():
    target = RuleGrammar(["a", "tʰ", "d"], ["d -> tʰ / _ #"])
    assert conforms(lambda word: "".join(target(word)), target)
    assert (
        score(lambda word: " ".join(word), {"UR": ["tʰa", "ad"], "SR": ["tʰa", "atʰ"]}).correct == 1
    )


def test_the_oracle_tests_a_callable_and_finds_a_shortest_word_on_request():
    oracle = MatchOracle(DEVOICING)
    wrong = {("T", "N", "T", "N"), ("N", "T")}
    model = lambda word: () if word in wrong or len(word) > 5 else DEVOICING(word)  # noqa: E731
    assert oracle.counterexample(model, shortest=True).input == ("N", "T")
    assert oracle.counterexample(hidden(DEVOICING)) is None and oracle.equivalence_queries == 2


def boxed_ostia(pairs):
    return hidden(ostia(pairs))


def test_a_learner_may_return_a_callable():
    assert amba(DEVOICING, boxed_ostia).samples == amba(DEVOICING, ostia).samples
    assert find_failure(boxed_ostia, examples=5) is None
    assert find_failure(lambda pairs: dict(pairs).get, examples=5).counterexample.left is None


MODELS = """
from phonocert.learners import ostia
def copy(word): return word
def learn(pairs): return ostia(pairs).output_of
def lazy(pairs): return copy
"""


def test_the_commands_take_functions(run, folder):
    folder("boxes.py", MODELS)
    folder("pairs.tsv", "input\toutput\nD N\tD N\nN D\tN T\n")
    assert run("score boxes:copy pairs.tsv --json").json["correct"] == 1
    failed = run("conforms boxes.py:copy german-devoicing --json")
    assert failed.code == 1 and failed.json["counterexample"]["input"] == ["D"]
    passed = run("certify --target german-devoicing --learner boxes:learn --certificate c.json")
    assert passed.code == 0 and "at most 4 states" in passed.out and "Equivalent" not in passed.out
    assert "no certificate" in passed.err
    answer = run("certify --target german-devoicing --learner boxes:learn --json").json
    assert answer["conforms"] and answer["equivalent"] is None
    assert run("certify --target german-devoicing --learner boxes:lazy").code == 1
    assert run("learn pairs.tsv --learner boxes:lazy -o g.json").code == 2
    assert run("conforms boxes:absent german-devoicing").code == 2


@MORE
@given(TARGETS)
def test_queries_find_the_least_machine_of_any_target(target):
    learned = from_queries(oracle := MatchOracle(target))
    assert first_difference(learned, target, target.alphabet, 4) is None
    assert equivalent(learned, target) and learned.states == canonical(target).states
    assert learned.report["membership_queries"] == oracle.membership_queries
    assert learned.report["equivalence_queries"] == oracle.equivalence_queries


@settings(max_examples=settings().max_examples // 3)
@given(transducers(direction=None, partial=True, max_states=3))
def test_a_machine_is_extracted_from_a_black_box_of_either_edge(target):
    assert equivalent(from_queries(hidden(target), target.alphabet), target)


def test_extraction_stops_at_the_limit_on_states_and_notices_a_fickle_model():
    with pytest.raises(LimitError, match="max_states=10"):
        from_queries(lambda word: word[::-1], "ab", max_states=10)
    with pytest.raises(InputError, match="alphabet"):
        from_queries(copying)
    calls = Counter()

    def fickle(word):
        calls[word] += 1
        return word if calls[word] == 1 else ("b",)

    with pytest.raises(InputError, match="must not vary"):
        from_queries(fickle, "a")


def test_a_report_on_a_lambda_can_be_pickled():
    for answer in (
        conforms(lambda word: word, DEVOICING),
        score(functools.partial(lambda word: word), [(("D",), ("T",))]),
    ):
        assert str(pickle.loads(pickle.dumps(answer))) == str(answer) and answer.rows()
