"""What the learners make of vowels with stress and tone. The languages are model-written."""

import pytest

from phonocert.learners import paradigms, rules
from phonocert.specs import Chart, RuleGrammar

STEMS = "patak molod sirub kenam tulob bosin nemot kopul".split()
SUFFIXES = {"sg": "", "pl": "i", "loc": "una"}
STRESS, TONE = "σ -> [+stress] / _ σ #", "σ -> [+high tone] / _ σ #"


def grammar(written):
    return RuleGrammar(None, written, features="hayes", syllables=["(C) V (C)"])


def table(written, hyphen="", stems=STEMS):
    def form(stem, suffix):
        word = grammar(written)(stem + suffix)
        return "".join([*word[: len(stem)], hyphen * bool(suffix), *word[len(stem) :]])

    rows = ([f"s{n}", *(form(s, x) for x in SUFFIXES.values())] for n, s in enumerate(stems))
    return [["stem", *SUFFIXES], *rows]


@pytest.mark.parametrize("is_given", [False, True])
@pytest.mark.parametrize("written", [[STRESS, "o[-stress] -> a"], [TONE, "o[-high tone] -> a"]])
def test_a_rule_for_the_plain_vowel_alone_says_so(written, is_given):
    found = paradigms(table(written), "hayes", given=grammar(written[:1]) if is_given else None)
    assert found.phonology.rules == written and not found.report["exceptions"]
    assert ["".join(found.lexicon[f"s{n}"]) for n in range(len(STEMS))] == STEMS


def test_beside_given_rules_a_letter_takes_any_stress_if_no_word_disagrees():
    written, stems = [STRESS, "s -> ʃ / _ i"], "patas molos sarub kenam tulos bosen ralis".split()
    found = paradigms(table(written, stems=stems), given=grammar([STRESS]))
    assert found.phonology.rules == written
    assert found.phonology("sila") == ("ʃ", "ˈi", "l", "a")


@pytest.mark.parametrize("hyphen", ["", "-"])
@pytest.mark.parametrize("rule", [STRESS, TONE])
def test_an_affix_has_no_mark_that_given_rules_assign(rule, hyphen):
    found = paradigms(table([rule], hyphen), given=grammar([rule]), new_rules=False)
    assert found.lexicon["loc"] == ("u", "n", "a")
    assert found.report["details"][0]["applies"] == len(STEMS) * len(SUFFIXES)


def test_an_affix_keeps_a_mark_that_given_rules_do_not_assign():
    written = ["u -> ú / _ n a #"]
    found = paradigms(table(written, "-"), given=grammar(["d -> t / k _"]), new_rules=False)
    assert found.lexicon["loc"] == ("ú", "n", "a") and not found.report["exceptions"]


def test_the_note_on_an_accent_names_the_feature_that_rules_use(caplog):
    chart = Chart(["syllabic", "voice"], {"t": "--", "d": "-+", "a": "++"})
    words = "tata dada tadata datada tad dat".split()
    found = rules([(word, word.replace("a", "á", 1)) for word in words], chart)
    assert "took the mark for [+high tone]" in caplog.text
    assert RuleGrammar(None, ["V[+high tone] -> ∅"], features=found.source.chart)("tá") == ("t",)
