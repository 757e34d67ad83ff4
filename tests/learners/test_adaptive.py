import itertools
import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from naive import all_words, first_difference

from phonocert.learners import amba, characteristic_sample, fxf, sosfia
from phonocert.specs import Chart, FeatureGrammar, RuleGrammar, SampleError, Transducer, load, save
from phonocert.verify import MatchOracle, check_certificate, compiled, equivalent
from phonocert.verify.covering import pairs_of
from phonocert.verify.strategies import transducers, words

FEWER = settings(max_examples=settings().max_examples // 3)
CHART = Chart(["f", "g"], {"a": "--", "b": "-+", "c": "+-", "d": "++"})
SYMBOLS = ["++", "+-", "-+", "--"]
ROUNDING = RuleGrammar(
    "p t b d s z m l i y e ø a o u ɯ".split(),
    [
        {"rule": "V[+high] -> [+round] / V[+round] C₀ _", "apply": "left-to-right"},
        "[-son] -> [-voice] / _ #",
    ],
    features="hayes",
)


@st.composite
def parts(draw):
    """One value for each symbol, from either edge, and perhaps one symbol late."""
    size, late = draw(st.integers(1, 3)), draw(st.booleans())
    move = st.tuples(st.sampled_from("+-").map(tuple), st.integers(late, size - 1 + late))
    rows = [{symbol: draw(move) for symbol in SYMBOLS} for _ in range(size + late)]
    finals = {n: draw(move)[0] if late and n else () for n in range(size + late)}
    rows[0] = {symbol: (() if late else out, to) for symbol, (out, to) in rows[0].items()}
    return Transducer(rows, finals, direction=draw(st.sampled_from(["left", "right"])))


TARGETS = st.builds(
    lambda f, g: FeatureGrammar(CHART, {"f": "fg", "g": "gf"}, {"f": f, "g": g}), parts(), parts()
)


@given(TARGETS)
def test_parts_from_both_edges_compile_to_the_same_function(grammar):
    assert first_difference(grammar, compiled(grammar), "abcd", 4) is None


@FEWER
@given(TARGETS, st.lists(words("abcd"), max_size=10))
def test_random_targets_are_learned_from_any_superset_of_their_sample(target, more):
    sample = characteristic_sample(target, "fxf", adaptive=True) + pairs_of(target, more)
    learned = fxf(sample, CHART, adaptive=True)
    assert first_difference(learned, target, "abcd", 4) is None
    assert check_certificate(equivalent(learned, target).certificate(), learned, target)


@pytest.mark.parametrize(
    ("name", "feature", "expected"),
    [
        ("english-nasalization", "nasal", "from cons and nasal, k = 2, from the right"),
        ("yawelmani-shortening", "long", "k = 3, from the right"),
        ("polish-raising-10", "voice", "from son and voice, k = 2, from the right"),
        ("chukchi-epenthesis", "lat", "k = 3, from the right"),
        ("turkish-harmony", "back", "on the tier of vowels, k = 2, from the left"),
        ("sibilants-and-liquids", "lateral", "on the tier {l, r}, k = 2, from the left"),
        ("samala-harmony", "anterior", "on the tier {s, ʃ}, k = 2, from the right"),
    ],
)
def test_the_catalogue_is_certified(run, name, feature, expected):
    chart = "" if load(name).chart else "--features hayes"
    answer = run(f"certify --target {name} --learner fxf --adaptive {chart} --json").json
    assert answer["equivalent"] and answer["analysis"][feature]["text"].endswith(expected)


def test_harmony_with_devoicing_reads_as_an_analysis_and_takes_fewer_pairs_than_ostia(tmp_path):
    sample = characteristic_sample(ROUNDING, "fxf", adaptive=True)
    assert len(sample) < len(characteristic_sample(ROUNDING, "ostia")) / 3
    save(fxf(sample, "hayes", adaptive=True), tmp_path / "learned.json")
    learned = load(tmp_path / "learned.json")
    assert str(learned).splitlines()[::2] == [
        "voice: from sonorant and voice, k = 2, from the right",
        "round: from high and round, on the tier of vowels, k = 2, from the left",
    ]
    assert str(learned).endswith("the other 25 features never change")
    verdict = equivalent(learned, ROUNDING, domain=ROUNDING)
    assert check_certificate(verdict.certificate(), learned, ROUNDING)


def test_long_words_without_minimal_pairs_suffice():
    target, rng = load("turkish-harmony"), random.Random(0)
    sample = pairs_of(target, (tuple(rng.choices(target.alphabet, k=24)) for _ in range(100)))
    assert MatchOracle(target).counterexample(fxf(sample, target.chart, adaptive=True)) is None


def test_a_thin_sample_is_refused_with_words_that_help():
    target = load("english-nasalization")
    sample = pairs_of(target, [("æ", "n"), ("æ", "t"), ("æ", "æ"), ("n",)])
    with pytest.raises(SampleError, match=r"for \[nasal\].*too small") as refusal:
        fxf(sample, target.chart, adaptive=True)
    assert refusal.value.words
    filled = fxf(sample, target.chart, adaptive=True, fill="identity")
    assert filled(("t", "æ", "n")) == target(("t", "æ", "n")) and filled.report["assumed"]


@pytest.mark.parametrize(
    ("name", "plain"), [("english-nasalization", 36), ("yawelmani-shortening", 87)]
)
def test_guided_samples_are_smaller_than_those_of_plain_fxf(name, plain):
    target = load(name)
    found = amba(target, "fxf", strategy="guided", options={"adaptive": True})
    assert len(found.samples[0]) < plain and found.lower_bound is None
    assert equivalent(fxf(found.samples[0], target.chart, adaptive=True), target, domain=target)


def suffices(learn, sample, target):
    try:
        return first_difference(learn(sample or [((), ())]), target, target.alphabet, 4) is None
    except SampleError:
        return False


@FEWER
@given(transducers("isl", alphabet="ab"))
def test_no_sample_below_the_lower_bound_suffices_for_sosfia(target):
    found = amba(target, "sosfia", strategy="guided", options={"k": 2})
    assert found.is_least and suffices(sosfia, found.samples[0], target)
    pool = [pair for pair in pairs_of(target, all_words("ab", 3)) if any(pair)]
    short = [pair for pair in pool if len(pair[0]) < 2]  # It refuses a sample without these.
    for rest in itertools.combinations(pool[len(short) :], found.lower_bound - len(short) - 1):
        assert not suffices(sosfia, [*short, *rest], target)


@pytest.mark.parametrize("rule", ["a -> b / _ #", "a -> c / b _", "a -> a"])
def test_no_sample_below_the_lower_bound_suffices_for_fxf(rule):
    chart = Chart(["f", "g"], {"a": "--", "b": "-+", "c": "+-"})
    target = RuleGrammar(list("abc"), [rule], features=chart)
    found = amba(target, "fxf", strategy="guided", options={"k": 2})
    assert 6 <= found.lower_bound <= found.sizes[0]
    assert found.is_least == (found.lower_bound == found.sizes[0])
    pool = pairs_of(target, all_words("abc", 2))[1:]
    for sample in itertools.combinations(pool, min(found.lower_bound, len(pool)) - 1):
        assert not suffices(lambda pairs: fxf(pairs, chart), sample, target)


def test_amba_says_when_its_sample_is_the_least(run):
    assert "That is the least" in run("amba german-devoicing --strategy guided").out
    answer = run("amba english-nasalization --learner fxf --strategy guided --json").json
    assert answer["lower_bound"] < answer["sizes"][0] and not answer["least"]


def test_a_guided_search_keeps_to_a_pool():
    pool = all_words("DNT", 3)
    found = amba("german-devoicing", strategy="guided", pool=[w for w in pool if w[2:] != ("N",)])
    assert all(word[2:] != ("N",) for word, _ in found.samples[0])
    assert found.lower_bound <= found.sizes[0]
