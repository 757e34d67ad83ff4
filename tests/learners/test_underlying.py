import itertools
import random

import pytest
from hypothesis import given, reject
from hypothesis import strategies as st

from phonocert.learners import ostia_d, si2dla, si2dla_nc
from phonocert.specs import LexiconGrammar, RuleGrammar, SampleError, load
from phonocert.verify import check_certificate, compare_analyses, equivalent
from phonocert.verify.strategies import words

MALAY = load("malay")
SHAPES = ("X", "X3", "X4", "X5", "1X", "2X", "1X3", "1X4", "2X5")
FORMS = [
    (w, MALAY(w))
    for w in (tuple(shape.replace("X", stem)) for stem in "ABDEFILMNPSTUV" for shape in SHAPES)
]


def rows(text):
    return [
        (tuple(name.split("-")), tuple(form))
        for name, form in (row.split(":") for row in text.split())
    ]


def spelled(grammar):
    return {morpheme: "".join(form) for morpheme, form in grammar.lexicon.items()}


@pytest.mark.parametrize("learner", [si2dla, si2dla_nc])
def test_the_toy_language_of_hua_jardine_and_dai(learner):
    grammar = learner(
        rows("""r1-s1:tatta r1-s2:tatda r1-s3:tata r2-s1:tadda r2-s2:tadda r2-s3:tada
                r3-s1:ata r3-s2:ada r3-s3:aa r4-s1:taddta r4-s2:taddda r4-s3:tadda""")
    )
    assert spelled(grammar) == {
        "r1": "tat",
        "r2": "tad",
        "r3": "a",
        "r4": "tadt",
        "s1": "ta",
        "s2": "da",
        "s3": "a",
    }
    assert grammar.phonology.rules == ["t -> d / d _"]


@pytest.mark.parametrize("learner", [si2dla, si2dla_nc])
def test_the_toy_language_of_chandlee_and_jardine(learner):
    grammar = learner(
        rows("A:tad A-S:tadda A-T:tadda B:tat B-S:tatta B-T:tatda C:tada C-S:tadata C-T:tadada")
    )
    assert spelled(grammar) == {"A": "tad", "B": "tat", "C": "tada", "S": "ta", "T": "da"}
    assert grammar.phonology.rules == ["t -> d / d _"]


def test_counterbleeding_is_undone():
    grammar = si2dla(rows("A:at A-S:atda B:ad B-S:adta C:atd C-S:atdda D:a D-S:ata"))
    assert (spelled(grammar)["C"], grammar.phonology.rules) == ("att", ["t -> d / t _"])


def test_a_prefix_does_not_swallow_the_segment_that_it_causes():
    text = "pim:pima I-pim:mpima to-pim:kupima hig:higa I-hig:mpiga to-hig:kuhiga"
    grammar = si2dla_nc(rows(text))
    assert (spelled(grammar)["I"], grammar.phonology.rules) == ("m", ["h -> p / m _"])


def assert_is_malay(grammar):
    claims = compare_analyses(grammar, MALAY)
    assert not claims.lexicon_differences and claims.composition and claims.phonology


def test_malay_is_learned_from_its_126_forms():
    assert len(FORMS) == 126
    assert ostia_d(FORMS, MALAY, direction="right").states == 9
    grammar = si2dla_nc(FORMS, features=MALAY.chart)
    assert_is_malay(grammar)
    assert (
        grammar.report["states"],
        grammar.report["direction"],
        len(grammar.phonology.rules),
    ) == (9, "right", 8)
    table_8 = {
        "".join(a["form"]): ("".join(a["contexts"]), a["natural"])
        for a in grammar.report["explanation"][0]["allomorphs"]
    }
    assert table_8 == {
        "məŋ": ("agi", False),
        "mən": ("d", True),
        "məm": ("b", True),
        "məɲ": ("cj", True),
        "mə": ("lmnrŋɲ", True),
    }


@pytest.mark.parametrize("seed", range(3))
def test_names_and_the_order_of_rows_change_nothing(seed):
    rng = random.Random(seed)
    names = dict(zip(MALAY.alphabet, rng.sample([f"m{n}" for n in range(19)], 19), strict=True))
    grammar = si2dla_nc(
        [(tuple(map(names.get, w)), form) for w, form in rng.sample(FORMS, 126)],
        features=MALAY.chart,
    )
    assert {m: grammar.lexicon[name] for m, name in names.items()} == MALAY.lexicon
    assert equivalent(grammar.phonology, MALAY.phonology) and grammar.report["states"] == 9


def test_hypothesis_testing_reaches_the_same_lexicon():
    grammar = si2dla_nc(FORMS, features=MALAY.chart, natural=[["i", "a"]])
    assert_is_malay(grammar)
    reasons = {entry["morpheme"]: entry["reason"] for entry in grammar.report["explanation"]}
    assert (
        "a -> ə / _ #" in reasons["E"]
        and "contradicts" in reasons["N"]
        and "no phoneme" in reasons["M"]
    )


def test_the_same_composition_need_not_be_the_same_phonology():
    wider = RuleGrammar(MALAY.phonology.inventory, [*MALAY.phonology.groups, "d -> t / _ #"])
    claims = compare_analyses(LexiconGrammar(MALAY.lexicon, wider, MALAY.domain), MALAY)
    assert claims.composition and claims.phonology.counterexample.input == ("d",)


@st.composite
def languages(draw):
    target, trigger = draw(st.sampled_from("tda")), draw(st.sampled_from("tda#"))
    result = " ".join(draw(words("tdax", max_size=2))) or "∅"
    context = draw(st.sampled_from([f"{trigger} _", f"_ {trigger}"]))
    forms = draw(st.lists(words("tda", min_size=1, max_size=4), min_size=2, max_size=7))
    names = [f"m{n}" for n in range(len(forms))]
    cut = draw(st.integers(1, len(forms) - 1))
    paradigms = draw(
        st.sampled_from(
            [
                list(itertools.product(names[:cut], names[cut:])),
                [(stem,) for stem in names[:cut]]
                + list(itertools.product(names[:cut], names[cut:])),
                [word for n in (1, 2) for word in itertools.product(names, repeat=n)],
            ]
        )
    )
    phonology = RuleGrammar(list("tda"), [f"{target} -> {result} / {context}"])
    return LexiconGrammar(dict(zip(names, forms, strict=True)), phonology), paradigms


@pytest.mark.parametrize("learner", [si2dla, si2dla_nc])
@given(languages())
def test_the_composition_of_a_random_language_is_certified(learner, language):
    target, paradigms = language
    grammar = learner([(word, target(word)) for word in paradigms])
    assert check_certificate(
        equivalent(grammar, target, domain=grammar).certificate(), grammar, target
    )


@pytest.mark.parametrize(
    "more",
    [
        "W:tari W-3:tarii W-4:tarikan 1-W:mənari 2-W:pənari Y:karaŋ 1-Y:məŋaraŋ 2-Y:pəŋaraŋ "
        "Y-5:karaŋan",
        "W:bantu W-5:bantuwan W-4:bantukan 1-W:məmbantu Y:gula Y-3:gulaʔi Y-4:gulakan Y-5:gulaʔan",
    ],
    ids=["fusion", "hiatus"],
)
def test_data_outside_the_class_is_refused_with_its_rows(more):
    with pytest.raises(SampleError) as refusal:
        si2dla_nc(FORMS + rows(more), features=MALAY.chart)
    assert "The morpheme" in str(refusal.value) and "→" in str(refusal.value)


@pytest.mark.parametrize("learner", [si2dla, si2dla_nc])
@given(st.dictionaries(words("XYZ", min_size=1, max_size=3), words("ta", max_size=4), min_size=1))
def test_no_grammar_is_silently_wrong(learner, sample):
    try:
        grammar = learner(sample.items())
    except SampleError as refusal:
        assert "The morpheme" in str(refusal)
        reject()  # So a learner that refuses every sample fails.
    assert all(grammar(word) == form for word, form in sample.items())
