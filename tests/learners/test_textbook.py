import json
import random
from pathlib import Path

import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from phonocert.learners import paradigms, phonemes
from phonocert.specs import InputError, RuleGrammar, load, read_chart

EXAMPLES = Path(__file__).parents[2] / "examples"
CHART = read_chart("hayes").only("p t k b d ɡ s z m n l i e a o u".split())


def inflected(stems, suffixes, written):
    phonology = RuleGrammar(CHART.segments, written, chart=CHART)
    return [
        ((f"stem{n}", *[name] * bool(suffix)), phonology(tuple(stem + suffix)))
        for n, stem in enumerate(stems)
        for name, suffix in suffixes.items()
    ]


NEUTRALIZATIONS = [
    f"{change} / {context}"
    for change in ("[-son] -> [-voice]", "[-son +cont] -> ∅", "[+nasal] -> n", "C -> ∅")
    for context in ("_ #", "_ C", "_ {C, #}")
]
OTHER_PROCESSES = [
    "t -> d / [+nasal] _",
    "t -> s / [+lateral] _",
    "i -> u / [+round] C _",
    "o -> u / _ [+voice] #",
    "∅ -> e / [-son] _ t",
]


@settings(max_examples=settings.default.max_examples // 10 + 1, phases=[Phase.generate])
@given(st.integers(0, 999), st.sampled_from(NEUTRALIZATIONS), st.sampled_from(OTHER_PROCESSES))
def test_a_random_lexicon_is_recovered_under_random_rules(seed, neutralization, other):
    rng, consonants = random.Random(seed), "ptkbdɡszmnl"
    stems = [rng.choice(consonants) + rng.choice("ieaou") + last for last in consonants * 4]
    written = rng.sample([neutralization, other], 2)
    pairs = inflected(stems, {"sg": "", "pl": "i", "gen": "a", "loc": "ta"}, written)
    found = paradigms(pairs, CHART)
    assert ["".join(found.lexicon[f"stem{n}"]) for n in range(len(stems))] == stems
    assert all(found(morphemes) == form for morphemes, form in pairs)
    assert len(found.phonology.rules) <= 3


def test_a_vowel_that_breaks_up_clusters_is_not_in_the_lexicon():
    stems = "ninɡ sobl tamn kusm debl lizm bisil dakal mokon pazan sukul temen lan dos".split()
    written = ["∅ -> V₁ / V₁ C _ C {C, #}"]
    found = paradigms(inflected(stems, {"sg": "", "pl": "o", "def": "ta"}, written), CHART)
    assert ["".join(found.lexicon[f"stem{n}"]) for n in range(len(stems))] == stems


def test_a_stem_that_is_also_an_affix_is_one_morpheme():
    numbers = {"one": "ɡdik", "four": "bzi", "five": "ma", "nine": "lɡu", "six": "ska"}
    pairs = [(("ten",), tuple("du"))]
    for name, form in numbers.items():
        alone = form[1:] if len(form) > 2 else form
        pairs += [((name,), tuple(alone)), (("teen", name), tuple("du" + form))]
        pairs.append(((name, "ty"), tuple(alone + "bdu")))
    found = paradigms(pairs, CHART)
    assert {name: "".join(found.lexicon[name]) for name in [*numbers, "ten"]} == numbers | {
        "ten": "bdu"
    }


def test_a_rival_names_a_form_on_which_the_analyses_differ():
    pairs = inflected(["tab", "tap", "kod", "kot"], {"sg": "", "pl": "i"}, ["C -> [-voice] / _ #"])
    found = paradigms(pairs, CHART, rivals=True)
    rival = found.report["rival"]
    other = RuleGrammar(CHART.segments, rival["rules"], chart=CHART)
    assert (
        found.phonology(rival["input"]) == rival["left"] != rival["right"] == other(rival["input"])
    )
    assert all(other(sum((found.lexicon[m] for m in word), ())) == form for word, form in pairs)


def test_forms_may_stand_before_their_morphemes(run, folder):
    rows = [
        "t a p,cat",
        "t a b i,cat PL",
        "k o t,dog",
        "k o t i,dog PL",
        "l u t,eel",
        "l u d i,eel PL",
    ]
    Path("forms.csv").write_text("\n".join(rows), encoding="utf-8")
    done = run("learn forms.csv --learner paradigms --json")
    lexicon = {name: "".join(form) for name, form in json.loads(done.out)["lexicon"].items()}
    assert lexicon == {"cat": "tab", "dog": "kot", "eel": "lud", "PL": "i"}
    assert "column 1 for the surface forms" in done.err


def test_a_table_gives_a_rule_file_with_its_lexicon(run, folder):
    table = str(EXAMPLES / "nouns.tsv")
    done = run("learn", table, "--learner", "paradigms", "-o", "n.toml", "--json")
    found = json.loads(done.out)
    lexicon = {name: "".join(form) for name, form in found["lexicon"].items()}
    # /voz/ never surfaces alone, and "lye" and "bow" sound alike without a suffix.
    assert [lexicon[m] for m in ("cart", "lye", "bow", "plural")] == ["voz", "wug", "wuk", "i"]
    assert len(found["rules"]) == 2 and not found["exceptions"]
    assert [(p["stem"], p["inflection"], "".join(p["output"])) for p in found["predictions"]] == [
        ("bread", "diminutive", "xlebek")
    ]
    assert load("n.toml")(("cart",)) == tuple("vus")
    assert run("score n.toml", table).code == 0


def test_allophones_get_a_phoneme_and_a_rule(run):
    done = run(
        "learn", str(EXAMPLES / "stops.txt"), "--learner", "phonemes", "--sounds", "d,ð", "--json"
    )
    found = json.loads(done.out)
    words = (EXAMPLES / "stops.txt").read_text(encoding="utf-8").split()[1:]
    assert done.code == 0 and len(found["rules"]) == 1 and not found["exceptions"]
    assert ["".join(form) for form in found["forms"]] == [w.replace("ð", "d") for w in words]


def test_a_contrast_exits_1_with_its_minimal_pairs(run):
    done = run("learn", str(EXAMPLES / "stops.txt"), "--learner", "phonemes", "--sounds", "t,d")
    assert done.code == 1 and "[d o s]  [t o s]" in done.out


def test_the_likely_pairs_leave_out_sounds_that_contrast():
    words = (EXAMPLES / "stops.txt").read_text(encoding="utf-8").split()[1:]
    pairs = [set(c["sounds"]) for c in phonemes(words, "hayes").report["candidates"]]
    assert {"d", "ð"} in pairs[:3] and {"d", "t"} not in pairs


@pytest.mark.parametrize("sounds", [[["d"]], [["d", "x"]], [["d", "t"], ["d", "a"]]])
def test_unusable_sounds_are_refused(sounds):
    with pytest.raises(InputError):
        phonemes(["dat", "tad"], "hayes", sounds=sounds)


def test_the_users_spelling_of_a_segment_is_kept(run, folder):
    folder("t.tsv", "stem\tsg\tpl\nA\ttac\ttaɟi\nB\tlac\tlaci\nC\tmop\tmobi\nD\tsup\tsupi\n")
    found = run("learn t.tsv --learner paradigms --features hayes --json").json
    assert found["lexicon"]["A"] == ["t", "a", "ɟ"]
