import random
import subprocess
import sys

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from naive import all_words

from phonocert import learners
from phonocert.learners import characteristic_sample, islfla, oslfia, ostia, sosfia
from phonocert.specs import (
    OutsideClassError,
    RuleGrammar,
    SampleError,
    load,
)
from phonocert.specs.machines.transducer import reduced
from phonocert.verify import canonical, check_certificate, equivalent
from phonocert.verify.covering import islfla_seed, pairs_of
from phonocert.verify.strategies import transducers, words

CLASSES = {
    "sosfia": "isl",
    "islfla": "isl",
    "ostia": "subsequential",
    "ostia_d": "subsequential",
    "oslfia": "osl",
    "otsl": "otsl",
    "otsl2fia": "otsl",
}


@pytest.mark.parametrize("name", CLASSES)
@given(data=st.data())
def test_a_random_target_is_learned_from_its_characteristic_sample_and_from_more(name, data):
    learner = getattr(learners, name)
    k = data.draw(st.integers(1, 3)) if name in ("sosfia", "islfla", "oslfia", "otsl") else 2
    target = data.draw(transducers(CLASSES[name], k=k, direction=None, partial=name == "ostia_d"))
    options = {"direction": target.direction} | (
        {"k": k} if "k" in learner.__code__.co_varnames else {}
    )
    if name == "ostia_d":
        assume(reduced(target).finals)  # An empty domain is refused.
        options["domain"] = target
    if name == "otsl" and data.draw(st.booleans()):
        options["tier"] = target.report["tier"]
    sample = characteristic_sample(target, learner, **options)
    assume(sample)
    more = sample + pairs_of(
        target, data.draw(st.lists(words(target.alphabet, max_size=8), max_size=25))
    )
    machine = learner(more, **options)
    for found in (learner(sample, **options), machine):
        assert check_certificate(equivalent(found, target).certificate(), found, target)
    shuffled = learner(data.draw(st.permutations(more)), **options)
    assert (shuffled.arcs, shuffled.finals) == (machine.arcs, machine.finals)


@pytest.mark.parametrize("name", sorted(CLASSES.keys() - {"ostia_d"}))
@given(sample=st.dictionaries(words("ab", max_size=4), words("ab", max_size=4), min_size=1))
def test_no_learner_returns_a_machine_that_contradicts_its_sample(name, sample):
    for options in [{}, {"fill": "identity"}][: 1 + (name == "sosfia")]:
        try:
            machine = getattr(learners, name)(sample.items(), **options)
        except SampleError as refusal:
            assert name != "ostia" and str(refusal) and not set(refusal.words) & sample.keys()
        else:
            assert all(machine(word) == output for word, output in sample.items())


@pytest.mark.parametrize(
    ("name", "learner", "options"),
    [
        ("german-devoicing", "islfla", {}),
        ("dutch-epenthesis", "islfla", {}),
        ("greek-deletion", "islfla", {}),
        ("english-flapping", "islfla", {"k": 3}),
        ("samala-harmony", "otsl2fia", {"direction": "right"}),
        ("georgian-dissimilation", "otsl2fia", {}),
    ],
)
def test_the_papers_targets_are_learned(name, learner, options):
    assert equivalent(
        getattr(learners, learner)(characteristic_sample(name, learner, **options), **options), name
    )


@pytest.mark.parametrize(
    ("name", "edge"), [("samala-harmony", "right"), ("georgian-dissimilation", "left")]
)
def test_oslfia_does_not_learn_long_distance_targets(name, edge):
    with pytest.raises(OutsideClassError):
        characteristic_sample(name, "oslfia", direction=edge)
    with pytest.raises(SampleError, match="no 2-OSL machine fits"):
        oslfia(characteristic_sample(name, "otsl2fia", direction=edge), direction=edge)


def test_the_seed_of_definition_8_does_not_always_suffice():
    # Whether the last a of "a a a" stays shows two segments on, past the end of the seed's words.
    target = canonical(RuleGrammar(list("ab"), ["a -> b / _ b b"]))
    seed = islfla_seed(target, 3, repaired=False)
    with pytest.raises(SampleError):
        islfla(seed, 3)
    assert set(seed) < set(sample := characteristic_sample(target, "islfla"))
    assert equivalent(islfla(sample, 3), target)


@given(
    transducers("isl", k=2, alphabet="ab") | transducers("isl", k=3, alphabet="ab"),
    st.lists(words("ab")),
)
def test_adding_the_words_that_sosfia_names_ends_its_refusals(target, start):
    sample = pairs_of(target, [(), ("a", "b"), *start])
    for _ in range(8):
        try:
            machine = sosfia(sample, 3)
            break
        except SampleError as refusal:
            assert refusal.words
            sample += pairs_of(target, refusal.words)
    assert all(machine(word) == output for word, output in sample)


def test_sosfia_says_why_a_sample_is_outside_its_class():
    target = load("polish-raising")
    with pytest.raises(SampleError, match="no 2-ISL machine fits.*/d/ and /ɔ d/"):
        sosfia(pairs_of(target, all_words(target.alphabet, 3)), 2)


def test_filling_in_the_identity_reports_what_it_assumed(caplog):
    machine = sosfia([("tad", "tat"), ("dada", "dada"), ("tada", "tada")], 2, fill="identity")
    assert (machine("dad"), machine("atta")) == (tuple("dat"), tuple("atta"))
    assert ("t", "t") in machine.report["assumed"] and ("t", "a") not in machine.report["assumed"]
    assert "assumed no change" in caplog.text


@given(transducers(direction=None, partial=True))
def test_sosfia_fills_any_skeleton(target):
    sample = characteristic_sample(target, "sosfia", skeleton=target)
    assume(sample)
    assert equivalent(sosfia(sample, skeleton=target), target)


def test_a_sample_with_two_outputs_for_a_word_is_refused():
    with pytest.raises(SampleError, match="several outputs"):
        ostia([("a", "a"), ("a", "b")])


@pytest.mark.parametrize("name", CLASSES)
def test_words_of_10000_segments_hit_no_recursion_limit(name):
    target, learner = load("dutch-epenthesis"), getattr(learners, name)
    long = [tuple(random.Random(seed).choices(target.alphabet, k=10_000)) for seed in range(2)]
    options = {"domain": target} if name == "ostia_d" else {}
    assert equivalent(
        learner(characteristic_sample(target, learner) + pairs_of(target, long), **options), target
    )


def test_results_do_not_depend_on_the_hash_seed():
    script = """
import random
from phonocert import learners as L
from phonocert.specs import load
from phonocert.verify import classify, natural_cover
target = load("polish-raising")
words = [tuple(random.Random(n).choices(target.alphabet, k=1 + n % 5)) for n in range(300)]
pairs = {(word, target(word)) for word in words}
print(ascii([L.ostia(pairs).arcs, classify(target), natural_cover(target.chart, "tdau")]))
print(ascii(L.rules(sorted(pairs), target.chart, timeout=9999, rivals=True).report))
print(ascii(L.amba("english-nasalization", "fxf", strategy="guided").samples))
print(ascii(L.characteristic_sample("sibilants-and-liquids", "fxf", adaptive=True)))
print(ascii(L.characteristic_sample("georgian-dissimilation", "otsl")))
print(ascii(L.si2dla_nc(set(L.characteristic_sample("malay", "si2dla-nc"))).report))
"""
    runs = [
        subprocess.run(
            [sys.executable, "-c", script],
            env={"PYTHONHASHSEED": s},
            capture_output=True,
            check=True,
        )
        for s in "12"
    ]
    assert runs[0].stdout == runs[1].stdout
