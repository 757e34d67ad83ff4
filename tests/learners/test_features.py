import itertools
from concurrent.futures import ThreadPoolExecutor

import pytest
from hypothesis import given
from hypothesis import strategies as st
from naive import all_words, first_difference

from phonocert.learners import amba, characteristic_sample, fxf, ostia, sosfia
from phonocert.learners.sufficiency.replication import replicate
from phonocert.specs import (
    Chart,
    FeatureGrammar,
    RecombinationError,
    RuleGrammar,
    SampleError,
    Transducer,
    load,
)
from phonocert.verify import (
    MatchOracle,
    canonical,
    check_certificate,
    compiled,
    compose,
    equivalent,
)
from phonocert.verify.covering import pairs_of
from phonocert.verify.queries.feature_sets import Projector, smallest_feature_sets
from phonocert.verify.strategies import charts, transducers

LANGUAGES = ["english-nasalization", "yawelmani-shortening", "chukchi-epenthesis", "polish-raising"]
TARGETS = charts(max_segments=4).flatmap(
    lambda c: st.tuples(st.just(c), transducers("isl", alphabet=c.segments))
)


def k_of(name):
    return 2 if name.startswith("english") else 3


@given(TARGETS)
def test_feature_sets_agree_with_walking_all_combinations(case):
    chart, target = case
    pairs = pairs_of(target, all_words(chart.segments, 3))

    def functional(features):
        def values(word, names):
            return tuple(chart.value(s, f) for s in word for f in names)

        found = {(values(word, features), values(output, features[:1])) for word, output in pairs}
        return len(found) == len(dict(found))

    first, *others = chart.features
    sets = [
        (first, *rest) for n in range(len(others) + 1) for rest in itertools.combinations(others, n)
    ]
    working = list(filter(functional, sets))
    found = smallest_feature_sets(chart, first, chart.segments, Projector(pairs).conflict)
    assert set(found) == {features for features in working if len(features) == len(working[0])}


@given(TARGETS, st.sampled_from(["left", "right"]), st.booleans())
def test_fxf_learns_random_targets_and_compiles_to_the_same_function(case, direction, least_k):
    chart, target = case
    sample = characteristic_sample(target, "fxf", k=2, features=chart, direction=direction)
    grammar = fxf(sample, chart, 2, direction=direction, least_k=least_k)
    assert MatchOracle(target).counterexample(grammar) is None
    assert first_difference(grammar, compiled(grammar), chart.segments, 3) is None
    assert equivalent(grammar, target)


@pytest.mark.parametrize("name", [*LANGUAGES, *(f"polish-raising-{n}" for n in (8, 9, 10))])
def test_the_papers_languages_are_certified(name):
    target = load(name)
    grammar = fxf(characteristic_sample(target, "fxf"), target.chart, k_of(name))
    assert check_certificate(
        equivalent(grammar, target, domain=target).certificate(), grammar, target
    )


def test_features_that_drift_only_outside_the_targets_alphabet_are_certified():
    chart = Chart(["cons", "high"], {"t": "++", "a": "--", "i": "-+", "h": "+-"})
    target = RuleGrammar(["t", "a"], ["∅ -> a / t _ t"], features=chart)
    grammar = fxf(characteristic_sample(target, "fxf"), chart)
    assert grammar("hh") is None  # [cons] sees a cluster there, and [high] does not.
    assert check_certificate(
        equivalent(grammar, target, domain=target).certificate(), grammar, target
    )


def test_another_learner_can_learn_the_features():
    target = load("chukchi-epenthesis")
    grammar = fxf(pairs_of(target, all_words(target.alphabet, 5)), target.chart, learner=ostia)
    assert equivalent(grammar, target, domain=target)
    assert equivalent(compose(grammar, RuleGrammar(target.output_alphabet, [])), grammar)


def test_a_segment_outside_the_sample_is_accepted_if_its_values_are_known():
    target = load("english-nasalization")
    seen = [s for s in target.alphabet if s != "ʊ"]
    grammar = fxf(pairs_of(target, all_words(seen, 3)), target.chart, 2, least_k=True)
    assert grammar("ʊm") == ("ʊ̃", "m")
    assert grammar.feature_sets["nasal"] == ("nasal", "cons")
    assert {f for f, k in grammar.report["k"].items() if k > 1} == {"nasal"}


def test_the_oracle_passes_a_right_grammar_that_comparing_transitions_would_reject():
    target = load("english-nasalization")
    grammar = fxf(characteristic_sample(target, "fxf"), target.chart, 2)
    # The target waits after a vowel, while the faithful feature [voice] is written at once.
    assert canonical(target).arcs[0]["æ"][0] == () != grammar.parts["voice"].arcs[0]["+"][0]
    assert MatchOracle(target).counterexample(grammar) is None


def test_the_oracle_catches_a_wrong_grammar_that_fits_its_whole_sample():
    target = load("polish-raising")
    sample = [
        pair
        for pair in pairs_of(target, all_words(target.alphabet, 5))
        if pair[0][-2:] != ("a", "d")
    ]
    grammar = fxf(
        [pair for pair in sample if "a" not in pair[0][-2:-1]], target.chart, 3, fill="identity"
    )
    found = MatchOracle(target).counterexample(grammar)
    assert (found.input, found.right) == (("a", "d"), ("a", "t"))
    assert found.feature in ("high", "tense", "voice") and found.left != found.right


CHART = Chart(["voice", "nasal"], {"t": "--", "d": "+-", "n": "++"})
SAME = Transducer([{v: (v, 0) for v in "+-"}], {0: ()})


def test_a_recombination_without_a_segment_is_reported_with_word_and_vector():
    voiceless = Transducer([dict.fromkeys("+-", ("-", 0))], {0: ()})
    grammar = FeatureGrammar(
        CHART, {f: [f] for f in CHART.features}, {"voice": voiceless, "nasal": SAME}
    )
    with pytest.raises(
        RecombinationError, match=r"/d n/, output 2 is no segment.*\[-voice \+nasal\]"
    ):
        grammar.recombine(("d", "n"))
    assert "-voice +nasal" in str(equivalent(grammar, RuleGrammar(list("tdn"), ["d -> t"])))


def test_features_that_drift_apart_still_get_a_counterexample():
    doubling = Transducer([{"+": ("++", 0), "-": ("-", 0)}], {0: ()})
    grammar = FeatureGrammar(
        CHART, {f: [f] for f in CHART.features}, {"voice": doubling, "nasal": SAME}
    )
    assert equivalent(grammar, RuleGrammar(list("tdn"), [])).counterexample.input == ("d",)


def test_the_projected_sizes_and_insufficient_features_are_the_papers():
    rows = replicate(
        ["english", "yawelmani", "chukchi", "polish"], 0, 0, None, lambda: None
    ).features
    exact = [row for row in rows if row["published_projected"] and row["experiment"] != "chukchi"]
    assert len(exact) == 30 + 24 + 20
    assert all(row["projected"] == row["published_projected"] for row in exact)
    insufficient = {
        (row["experiment"], row["feature"]) for row in rows if len(row["feature_set"]) > 1
    }
    assert insufficient == {
        ("english", "nasal"),
        *(("polish", f) for f in ("voice", "high", "tense")),
        *(("chukchi", f) for f in "round son cont delrel nasal voice ant distr strid".split()),
    }
    high = {
        frozenset(r["feature_set"])
        for r in rows
        if (r["experiment"], r["feature"]) == ("polish", "high")
    }
    assert high == {
        frozenset(("high", "voice", a, b))
        for a in ("son", "delrel", "nasal")
        for b in ("low", "round")
    }


@pytest.mark.parametrize(
    ("name", "by_feature", "by_segment"),
    list(zip(LANGUAGES, (45, 110, 220, 400), (1000, 600, 600, 600), strict=True)),
)
def test_guided_samples_are_small_and_suffice(name, by_feature, by_segment):
    target = load(name)
    for learner, bound, options in (
        (fxf, by_feature, {"features": target.chart}),
        (sosfia, by_segment, {}),
    ):
        sample = amba(target, learner, strategy="guided").samples[0]
        assert len(sample) <= bound
        assert equivalent(learner(sample, k=k_of(name), **options), target, domain=target)


def suffices(learner, sample, target):
    try:
        return bool(equivalent(learner(sample or [((), ())]), target, domain=target))
    except SampleError:
        return False


@given(transducers("isl", alphabet="ab"), st.sampled_from([sosfia, ostia]))
def test_no_single_pair_of_a_guided_sample_can_go(target, learner):
    sample = amba(target, learner, strategy="guided", options={"k": 2}).samples[0]
    assert suffices(learner, sample, target)
    assert not any(suffices(learner, [p for p in sample if p != pair], target) for pair in sample)


def test_a_random_search_stops_at_the_first_round_that_suffices():
    def plain(pairs):
        return sosfia(pairs)

    target = load("greek-deletion")
    found = amba(target, runs=4, seed=3)
    assert found.samples == amba(target, plain, runs=4, seed=3, options={"k": 2}).samples
    for sample in found.samples:
        assert suffices(sosfia, sample, target)
        assert not any(suffices(sosfia, sample[:n], target) for n in range(10, len(sample), 10))
    with ThreadPoolExecutor(2) as executor:
        assert amba(target, runs=4, seed=3, executor=executor) == found
    assert amba(target, runs=4, seed=4) != found


def test_a_synthesized_sample_suffices_for_fxf():
    target = load("english-nasalization")
    found = amba(target, "fxf")
    assert equivalent(fxf(found.samples[0], target.chart), target, domain=target)
    assert max(found.feature_sizes[0].values()) <= found.sizes[0] < 400


def test_a_pool_that_does_not_suffice_ends_with_a_message():
    with pytest.raises(SampleError, match="whole pool of 399 pairs does not suffice: no 2-ISL"):
        amba("polish-raising", options={"k": 2})
