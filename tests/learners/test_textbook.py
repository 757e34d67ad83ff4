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
NEVER = 10_000  # No search here comes near this time limit.


def inflected(stems, suffixes, written):
    phonology = RuleGrammar(CHART.segments, written, chart=CHART)
    return [
        ((f"stem{n}", *[name] * bool(suffix)), phonology(tuple(stem + suffix)))
        for n, stem in enumerate(stems)
        for name, suffix in suffixes.items()
    ]


@settings(max_examples=settings.default.max_examples // 10 + 1, phases=[Phase.generate])
@given(
    st.integers(0, 999),
    st.sampled_from(
        [
            "[-son] -> [-voice] / _ #",
            "[-son +cont] -> ∅ / _ #",
            "[+nasal] -> n / _ #",
            "C -> ∅ / _ #",
        ]
    ),
)
def test_a_random_lexicon_is_recovered_from_its_paradigms(seed, rule):
    rng, consonants = random.Random(seed), "ptkbdɡszmnl"
    stems = [rng.choice(consonants) + rng.choice("ieaou") + last for last in consonants * 2]
    suffixes = {"sg": "", "pl": rng.choice("ie"), "gen": rng.choice("aou")}
    pairs = inflected(stems, suffixes, [rule])
    found = paradigms(pairs, CHART, timeout=NEVER)
    assert ["".join(found.lexicon[f"stem{n}"]) for n in range(len(stems))] == stems
    assert all(found(morphemes) == form for morphemes, form in pairs)
    assert len(found.phonology.rules) == 1


def test_a_table_gives_a_rule_file_with_its_lexicon(run, folder):
    table = str(EXAMPLES / "nouns.tsv")
    done = run(
        "learn", table, "--learner", "paradigms", "--timeout", "9999", "-o", "n.toml", "--json"
    )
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
