import itertools

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from naive import all_words, first_difference, sufficing_sets, tails

from phonocert.learners import amba, characteristic_sample, imtsl, omtsl
from phonocert.specs import Chart, OutsideClassError, RuleGrammar, SampleError, load
from phonocert.verify import canonical, check_certificate, classify, equivalent, tiers
from phonocert.verify.covering import pairs_of
from phonocert.verify.strategies import find_failure, transducers, words

FEWER = settings(max_examples=settings().max_examples // 2)
SIDES = st.sampled_from(["input", "output"])
LEARNERS = {"imtsl": imtsl, "omtsl": omtsl}
SEVERAL = st.sampled_from(list(LEARNERS))
CASES = st.tuples(
    SEVERAL.flatmap(lambda kind: transducers(kind, alphabet="abc")), st.just((2, 5, 2))
) | st.tuples(
    transducers(alphabet="ab", max_states=3) | transducers("imtsl", k=3, alphabet="ab"),
    st.sampled_from([(2, 6, 3), (3, 7, 3)]),
)


@given(CASES, SIDES)
def test_the_fewest_tiers_agree_with_all_sets_of_subsets(case, side):
    machine, (k, length, depth) = case
    symbols = canonical(machine).output_alphabet if side == "output" else machine.alphabet
    expected = sufficing_sets(machine, machine.alphabet, symbols, k, side, length, depth)
    found = tiers(machine, k, side=side, several=True)
    assert bool(found) == bool(expected)
    if found:
        assert set(found.together) in expected
        assert sum(map(len, found.together)) == min(sum(map(len, own)) for own in expected)
        assert tiers(machine, k, side=side, together=found.together)
        assert not found.together or not tiers(machine, k, side=side, together=found.together[1:])
        return
    (conflict,) = found.conflicts
    one, other = (tails(machine, p, machine.alphabet, depth + 1) for p in conflict.prefixes)
    assert one[1] != other[1]
    strings = conflict.prefixes if side == "input" else (one[0], other[0])
    for tier in (t for n in range(4) for t in itertools.combinations(symbols, n)):
        assert len({tuple(s for s in string if s in tier)[1 - k :] for string in strings}) == 1


@FEWER
@given(SEVERAL, st.booleans(), st.data())
def test_random_targets_are_learned_from_any_superset_of_their_sample(kind, told, data):
    target = data.draw(transducers(kind, alphabet="abc", direction=None))
    options = {"k": 2, "direction": target.direction} | (dict(target.report) if told else {})
    sample = characteristic_sample(target, kind, **options)
    sample += pairs_of(target, data.draw(st.lists(words("abc"), max_size=8)))
    learned = LEARNERS[kind](sample, **options)
    assert first_difference(learned, target, "abc", 5) is None
    assert check_certificate(equivalent(learned, target).certificate(), learned, target)


def test_a_learner_can_be_tried_on_the_class():
    assert find_failure(omtsl, "omtsl", examples=20) is None

    def with_one_tier(pairs, tiers):
        return imtsl(pairs, tiers=tiers[:1])

    assert find_failure(with_one_tier, "imtsl", alphabet="ab", examples=20) is not None


def test_natural_classes_are_preferred_to_smaller_tiers():
    machine = RuleGrammar(list("zsat"), ["s -> z / z []* _"])
    chart = Chart(["strident", "vowel"], {"z": "+-", "s": "+-", "a": "-+", "t": "--"})
    assert tiers(machine, 2, side="output", several=True).together == (("z",),)
    assert tiers(machine, 2, side="output", several=True, features=chart).together == (("s", "z"),)
    assert not tiers(machine, 2, side="input", several=True, features=chart, natural=True)
    sample = characteristic_sample(machine, "omtsl", features=chart)
    for features, tier in ((None, ["z"]), (chart, ["s", "z"])):
        assert (learned := omtsl(sample, features=features)).report["together"] == [tier]
        assert equivalent(learned, machine)


def test_sibilant_harmony_with_liquid_dissimilation_needs_two_tiers(run):
    assert len(load("sibilants-and-liquids").alphabet) == 25
    found = run("classify sibilants-and-liquids --json").json
    assert (found["left"]["otsl"], found["left"]["omtsl"]) == (None, 2)
    assert found["together"]["left"] == {"omtsl": [["l", "r"], ["s", "ʃ"]]}
    answer = run("certify --target sibilants-and-liquids --learner omtsl --json").json
    assert answer["equivalent"] and answer["together"] == [["l", "r"], ["s", "ʃ"]]
    run("sample sibilants-and-liquids --learner omtsl -o pairs.tsv")
    assert (
        run("tier pairs.tsv --side output --several --json").json["together"] == answer["together"]
    )
    assert run("tier pairs.tsv --side output --tier s,ʃ --tier l,r").code == 0
    assert run("tier pairs.tsv --side output --tier s,ʃ --tier l").code == 1
    assert (
        "Tiers: {s, ʃ} and {l, r}"
        in run("learn pairs.tsv --learner omtsl --tier s,ʃ --tier l,r").out
    )
    assert "several tiers" in run("learn pairs.tsv --learner otsl --tier s,ʃ --tier l,r").err


def test_harmony_with_final_devoicing_is_local_on_tiers_of_the_input_only():
    target = load("turkish-harmony")
    found = classify(target).left
    assert (found.itsl, found.imtsl, found.omtsl, len(target.alphabet)) == (None, 2, None, 25)
    assert found.together["imtsl"][1:] == (tuple("aeiouyøɯ"), target.alphabet)
    assert equivalent(imtsl(characteristic_sample(target, "imtsl")), target)
    with pytest.raises(OutsideClassError, match="not 2-OMTSL from the left on any tiers"):
        characteristic_sample(target, "omtsl")


def test_a_sample_outside_the_class_is_refused_with_two_prefixes():
    pairs = pairs_of(load("georgian-dissimilation"), all_words("ra", 5))
    with pytest.raises(SampleError, match="/r/ and /r r/ go on differently.*alike on every tier"):
        imtsl(pairs)


def test_a_guided_sample_suffices_and_no_pair_can_go():
    target = RuleGrammar(list("abc"), ["b -> a / a []* _", "c -> b / c _"])
    sample = amba(target, "imtsl", strategy="guided", options={"tiers": ["a", "abc"]}).samples[0]
    assert equivalent(imtsl(sample, tiers=["a", "abc"]), target)
    for gone in sample:
        try:
            assert not equivalent(imtsl(set(sample) - {gone}, tiers=["a", "abc"]), target)
        except SampleError:
            continue
