"""What a researcher's loops and pools need of the learners, AMβA and `find_failure`."""

import pickle
import random
from functools import partial
from pathlib import Path

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from naive import first_difference

from phonocert import verify
from phonocert.learners import amba, characteristic_sample, curve, fxf, ostia, random_sample, sosfia
from phonocert.learners.featural.widening import smallest_local_set
from phonocert.learners.sufficiency.replication import replicate
from phonocert.specs import (
    Chart,
    InputError,
    RuleGrammar,
    SampleError,
    Transducer,
    load,
    save,
    write_pairs,
)
from phonocert.verify import check_certificate, equivalent
from phonocert.verify.covering import pairs_of
from phonocert.verify.queries.feature_sets import Projector
from phonocert.verify.strategies import find_failure, transducers, words

CHART = Chart(["f", "g"], {"a": "--", "b": "-+", "c": "+-"})
DEVOICING = RuleGrammar(["t", "d", "a"], ["[-son] -> [-voice] / _ #"], features="hayes")
FINALS = RuleGrammar(
    list("pbtdnmszai"),
    ["n -> ∅ / V _ #", "t -> ∅ / n _ #", "[-son] -> [-voice] / _ #"],
    features="hayes",
)
SHAPES = "C V (C V)* ({C, n t})"


@pytest.mark.parametrize(
    ("rule", "segments"), [("∅ -> i / V _", "pbmaiu"), ("∅ -> a / V _ C", "eaoumk")]
)
def test_adaptive_fxf_is_certified_on_insertions(rule, segments):
    target = RuleGrammar(list(segments), [rule], features="hayes")
    sample = characteristic_sample(target, "fxf", adaptive=True)
    assert equivalent(fxf(sample, "hayes", adaptive=True), target, domain=target)


@given(transducers("isl", alphabet="abc"), st.lists(words("abc"), min_size=1), st.booleans())
def test_fxf_takes_any_sample_that_sosfia_fills(target, some, adaptive):
    sample = pairs_of(target, some)
    assume(any(some))
    try:
        sosfia(sample, fill="identity")
    except SampleError:
        assume(False)
    learned = fxf(sample, CHART, 2, fill="identity", adaptive=adaptive)
    assert all(learned(word) == output for word, output in sample)


@given(transducers("isl", alphabet="abc"))
def test_fxf_finds_the_target_from_sosfias_own_sample(target):
    learned = fxf(characteristic_sample(target, "sosfia", k=2), CHART)
    assert first_difference(learned, target, "abc", 4) is None


def test_a_feature_set_that_is_not_local_gives_way_to_a_larger_one():
    # [f] alone tells these words apart, but /c/ becomes [a] only after /b/.
    target = RuleGrammar(list("abc"), ["c -> a / b _"], features=CHART)
    sample = pairs_of(target, map(tuple, "a c aa ac ca cc aca acc cac cbcc cacca".split()))
    learned = fxf(sample, CHART, fill="identity")
    assert learned.feature_sets["f"] == ("f", "g") and learned("abc") == tuple("aba")


def test_the_larger_set_is_the_smallest_that_is_local():
    chart = Chart(list("fgh"), {"a": "---", "b": "-+-", "c": "+--", "d": "+-+"})
    target = RuleGrammar(list("abcd"), ["c -> a / b _"], features=chart)
    sample = pairs_of(target, map(tuple, "a c aa ac ca cc aca acc cac ccc cbcc".split()))
    assert smallest_local_set(chart, Projector(sample), "f", 2, "left") == ("f", "g")
    assert smallest_local_set(chart, Projector(sample[:-1]), "f", 2, "left") == ("f",)
    clashing = [*sample, (tuple("aac"), tuple("aaa"))]
    assert smallest_local_set(chart, Projector(clashing), "f", 2, "left") is None


@pytest.mark.parametrize("learner", ["sosfia -k 3", "fxf -k 3", "fxf --adaptive"])
def test_word_shaped_pairs_are_certified_on_their_domain(run, learner):
    save(FINALS, "target.toml")
    write_pairs(random_sample(FINALS, 600, domain=SHAPES, lengths=(2, 7)).train, "pairs.tsv")
    line = f"certify pairs.tsv --target target.toml --fill identity --learner {learner} --json"
    assert run(line, "--domain", SHAPES).json["equivalent"]


@given(transducers("isl", alphabet="ab"), st.lists(words("ab"), min_size=1))
def test_a_domain_only_confines_what_sosfia_fills(target, some):
    sample = pairs_of(target, [("a", "b"), *(("a", *word) for word in some)])
    try:
        plain = sosfia(sample, fill="identity")
    except SampleError:
        assume(False)
    confined = sosfia(sample, fill="identity", domain="a []*")
    assert all(confined(word) == plain(word) for word, _ in sample) and confined("b") is None


def test_amba_takes_pairs_a_path_or_text_as_its_pool(folder):
    pairs = characteristic_sample(DEVOICING, "sosfia")
    text = ["".join(word) for word, _ in pairs if word]
    spelled = [(word, "".join(DEVOICING(word))) for word in text]
    for pool in (pairs, text, spelled, folder("words.txt", "\n".join(text)), Path("words.txt")):
        assert sorted(amba(DEVOICING, pool=pool).samples[0]) == sorted(filter(any, pairs))
    for pool in ([], [3], "absent.txt"):
        with pytest.raises(InputError):
            amba(DEVOICING, pool=pool)
    assert amba(DEVOICING, options={"domain": "(C) V (C V)* (C)", "k": 3}).sizes == [31]


def test_ambas_pool_follows_the_target_grows_by_itself_and_can_be_set(run, folder):
    def own(pairs, k=2):
        return sosfia(pairs, k)

    for learner in ("ostia", own):
        assert amba("english-flapping", learner).pool == 4 + 16 + 64 + 256 + 1024
    rule = '{rule = "r -> l / r _", apply = "left-to-right", tier = ["r", "l"]}'
    folder("t.toml", f'inventory = ["r", "l", "a"]\nrules = [{rule}]')
    grown = run("amba t.toml --learner otsl2fia --json")
    assert grown.json["pool"] == 3 + 9 + 27 + 81 and "up to length 4" in grown.err
    short = run("amba t.toml --learner otsl2fia --max-length 3")
    assert short.code == 1 and "--max-length" in short.err
    run("sample german-devoicing --max-length 4 -o pool.tsv")
    assert run("amba german-devoicing --pool pool.tsv --json").json["pool"] == 120


@pytest.mark.parametrize("own_generator", [False, True])
def test_a_failure_that_was_seen_once_is_returned(own_generator):
    rng, draws = random.Random(0) if own_generator else random, []

    def sloppy(pairs):
        draws.append(rng.random())
        if len(draws) == 7:
            raise RuntimeError("bug")
        return ostia(pairs)

    state = random.getstate()
    assert isinstance(find_failure(sloppy, examples=20).error, RuntimeError)
    assert len(set(draws)) == len(draws) and random.getstate() == state


def test_find_failure_leaves_bound_keywords_and_the_folder_alone(folder, caplog):
    failure = find_failure(partial(sosfia, k=2), "isl", k=3, examples=30, alphabet="ab")
    assert failure.alphabets == (("a", "b"),) and "the alphabet {a, b}" in str(failure)
    assert find_failure("sosfia", "isl", k=3, examples=5, alphabet="ab") is None
    assert "over the alphabet {a, b}" in caplog.text and not list(Path().iterdir())


@pytest.mark.parametrize(
    "options", [{"examples": 0}, {"alphabet": []}, {"k": 0}, {"kind": "x"}, {"direction": "up"}]
)
def test_find_failure_refuses_bad_arguments(options):
    with pytest.raises(InputError):
        find_failure("islfla", **options)


def test_find_failure_draws_charts_partial_targets_and_a_strategys_own():
    def blind(pairs, features):
        first = features.features[0]
        return sosfia(
            [pair for pair in pairs if all(features.value(s, first) == "-" for s in pair[0])]
        )

    assert find_failure("fxf", examples=15) is None
    assert "The chart has F1" in str(find_failure(blind, charts=True, examples=15, alphabet="ab"))
    assert find_failure("ostia-d", "subsequential", partial=True, examples=15) is None
    no_bb = Transducer([{"a": ("a", 0), "b": ("b", 1)}, {"a": ("a", 0)}], {0: (), 1: ()})
    assert find_failure("ostia", st.just(no_bb), examples=3).counterexample.input == ("b", "b")


OPEN = RuleGrammar(None, ["[-son] -> [-voice] / _ #"], features="hayes")
OPTIONAL = RuleGrammar(list("td"), [{"rule": "d -> t", "optional": True}])
QUESTIONS = {
    "equal": lambda: equivalent("polish-raising", "polish-raising"),
    "unequal": lambda: equivalent("polish-raising", "polish-raising-8"),
    "open": lambda: equivalent(OPEN, OPEN, domain="C V []*"),
    "relations": lambda: equivalent(OPTIONAL, verify.compiled(OPTIONAL)),
    "listed": lambda: equivalent(DEVOICING, OPEN, domain=["dad"]),
    "claim": lambda: verify.prove("german-devoicing", idempotent=True),
    "open claim": lambda: verify.prove(OPEN, never="b #"),
    "false claim": lambda: verify.prove(OPEN, reversible=True),
    "diff": lambda: verify.diff(DEVOICING, RuleGrammar(list("tda"), [])),
    "invert": lambda: verify.invert(OPEN, "tat"),
    "review": lambda: verify.review("polish-raising"),
    "classify": lambda: verify.classify(DEVOICING),
    "tiers": lambda: verify.tiers("georgian-dissimilation", 2, side="output"),
    "no tiers": lambda: verify.tiers("german-devoicing", 2, side="output"),
    "class": lambda: verify.natural_class("malay", ["c", "j"]),
    "cover": lambda: verify.natural_cover("malay", ["i", "a"]),
    "score": lambda: verify.score(OPEN, [("dad", "dad")]),
    "analyses": lambda: verify.compare_analyses("malay", "malay"),
    "check": lambda: check_certificate(equivalent(DEVOICING, DEVOICING).certificate()),
    "amba": lambda: amba(DEVOICING),
    "failure": lambda: find_failure(lambda pairs: sosfia(pairs[:1]), examples=3),
    "split": lambda: random_sample(DEVOICING, 3),
    "curve": lambda: curve(DEVOICING, "ostia", [5], runs=1),
}


@pytest.mark.parametrize("name", QUESTIONS)
def test_every_answer_has_rows_and_survives_pickling_with_its_certificate(name):
    answer = QUESTIONS[name]()
    copy = pickle.loads(pickle.dumps(answer))
    assert (copy.rows(), str(copy), bool(copy)) == (answer.rows(), str(answer), bool(answer))
    if answer and hasattr(answer, "certificate"):
        assert check_certificate(copy.certificate()) and copy.covers("dad") == answer.covers("dad")


def test_a_note_is_logged_once_in_a_loop(caplog):
    for _ in range(3):
        sosfia([("ab", "ab")], fill="identity")
    assert len(caplog.records) == 1


def test_the_replication_has_a_published_size_for_each_polish_feature():
    rows = replicate(["polish-8"], 0, 0, None, lambda: None).features
    published = {
        r["feature"]: (r["projected"], r["published_projected"])
        for r in rows
        if r["published_projected"]
    }
    assert set(published) == set(load("polish-raising-8").chart.features)
    assert {pair for pair in published.values() if pair[0] != pair[1]} == {(8466, 8446)}
