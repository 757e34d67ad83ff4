"""The learners of sets of words."""

import itertools
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from phonocert.learners import amba, characteristic_sample, curve, sl, sp, tsl
from phonocert.specs import BanGrammar, InputError, OutsideClassError, SampleError, load, read_chart
from phonocert.verify import equivalent
from phonocert.verify.strategies import ban_grammars, find_failure, words

LEARNERS = {"sl": sl, "sp": sp, "tsl": tsl}
SOUNDS = ["t", "d", "s", "a", "i"]
HARMONY = Path(__file__).parents[2] / "examples" / "harmony.toml"


def short_words(alphabet, longest):
    return [w for n in range(longest + 1) for w in itertools.product(alphabet, repeat=n)]


@pytest.mark.parametrize("name", LEARNERS)
@settings(max_examples=40)
@given(data=st.data(), k=st.integers(1, 3), features=st.sampled_from([None, "hayes"]))
def test_each_is_certified_on_random_targets(name, data, k, features):
    target = data.draw(
        ban_grammars(name, k=k, alphabet=SOUNDS[1:]).filter(lambda g: g.acceptor().finals)
    )
    more = [(w, w) for w in data.draw(st.lists(words(target.alphabet))) if target(w) is not None]
    learned = LEARNERS[name](
        characteristic_sample(target, name, k=k) + more, k=k, features=features
    )
    assert equivalent(learned, target)
    assert all(learned(w) == target(w) for w in short_words(learned.alphabet, 4))


def parts(name, word, k):
    if name == "sp":
        return {part for n in range(1, k + 1) for part in itertools.combinations(word, n)}
    edged = "<" + "".join(word) + ">"
    return {edged[n : n + size] for size in range(1, k + 1) for n in range(len(edged))} - {"<", ">"}


@pytest.mark.parametrize("name", ["sl", "sp"])
@settings(max_examples=40)
@given(st.lists(words(SOUNDS, min_size=1), min_size=1), st.integers(1, 3), st.booleans())
def test_a_word_is_allowed_if_all_its_parts_are_attested(name, sample, k, with_chart):
    learned = LEARNERS[name](sample, k=k, features="hayes" if with_chart else None)
    attested = set().union(*(parts(name, word, k) for word in sample))
    for word in short_words(learned.alphabet, 3):
        assert (learned(word) is not None) == (parts(name, word, k) <= attested)


@settings(max_examples=25)
@given(st.lists(words(SOUNDS, min_size=1), min_size=1))
def test_no_ban_can_be_made_more_general(sample):
    learned, chart = sp(sample, features="hayes"), read_chart("hayes")
    alphabet, values = learned.alphabet, list(itertools.product(chart.all_features, "+-"))
    classes = set()
    for seed in filter(None, short_words(alphabet, 3)):
        shared = [value for value in values if all(chart.has(s, [value]) for s in seed)]
        classes.add(frozenset(s for s in alphabet if chart.has(s, shared)))
    attested = {pair for word in sample for pair in itertools.combinations(word, 2)}
    gaps = {*itertools.product(alphabet, repeat=2)} - attested
    true = [
        box
        for pair in itertools.product(classes, repeat=2)
        if (box := {*itertools.product(*pair)}) <= gaps
    ]
    excluded = set()
    for ban in learned.bans:
        alone = BanGrammar(alphabet, [ban], features="hayes")
        own = {pair for pair in itertools.product(alphabet, repeat=2) if alone(pair) is None}
        assert not any(own < box for box in true)
        excluded |= own
    assert excluded == gaps


@pytest.mark.parametrize("name", LEARNERS)
def test_find_failure_passes_each_on_its_class(name):
    assert find_failure(name, name, examples=15) is None


def test_find_failure_shows_that_sl_misses_a_subsequence():
    failure = find_failure("sl", "sp", alphabet="ab", examples=30)
    word = failure.counterexample.input
    assert (sl(failure.sample)(word) is None) != (failure.target(word) is None)


@pytest.mark.parametrize("bans", [["a a"], ["a a", "# #"]])
@pytest.mark.parametrize("strategy", ["random", "guided"])
def test_amba_minds_the_empty_word(bans, strategy):
    target = BanGrammar(["a", "b"], bans)
    (sample,) = amba(target, "sl", strategy=strategy).samples
    assert equivalent(sl(sample), target)
    assert (((), ()) in sample) == ("# #" not in bans)


def test_a_curve_tells_the_classes_apart():
    points = curve(HARMONY, ["sl", "sp"], [400], runs=2, lengths=(0, 7)).points
    assert [point.certified for point in points] == [0, 1]


def test_a_target_outside_the_class_is_refused():
    with pytest.raises(OutsideClassError, match="not SL for any k"):
        characteristic_sample(HARMONY, "sl")
    with pytest.raises(OutsideClassError, match="changes some word"):
        characteristic_sample("german-devoicing", "sl")
    with pytest.raises(SampleError, match="takes words"):
        sl([(("a",), ("b",))])
    with pytest.raises(InputError, match="the tier has e, but the words have"):
        tsl(["tata"], tier=["a", "e"])


@pytest.mark.parametrize("suffix", ["toml", "json", "att"])
def test_the_commands_learn_from_a_sample_and_save(run, suffix):
    assert run(f"sample {HARMONY} --learner tsl -o s.tsv").code == 0
    assert run(f"certify s.tsv --target {HARMONY} --learner tsl").code == 0
    found = run(f"learn s.tsv --learner tsl -o g.{suffix} --json").json
    assert (found["tier"], found["k"]) == (["s", "ʃ"], 2)
    assert equivalent(load(f"g.{suffix}"), HARMONY)
