"""Every sign of the IPA chart is read, and stress and tone belong to the syllable."""

import pytest

from phonocert import verify
from phonocert.specs import InputError, RuleGrammar, load, read_pairs, read_words, save

CONSONANTS = "pbtdʈɖcɟkɡqɢʔmɱnɳɲŋɴʙrʀⱱɾɽɸβfvθðszʃʒʂʐçʝxɣχʁħʕhɦɬɮʋɹɻjɰlɭʎʟʘǀǃǂǁɓɗʄɠʛʍwɥʜʢʡɕʑɺɧ"
VOWELS = "iyɨʉɯuɪʏʊeøɘɵɤoəɛœɜɞʌɔæɐaɶɑɒɚɝ"
DIACRITICS = (
    "n̥ ŋ̊ s̬ tʰ ɔ̹ ɔ̜ u̟ e̠ ë e̽ n̩ ŋ̍ e̯ y̑ ə˞ b̤ b̰ t̼ tʷ tʲ tˠ tˤ l̴ z̴ e̝ e̞ e˔ e˕ e̘ e̙ t̪ t̺ t̻ ẽ dⁿ dˡ d̚ pʼ"
)
SUPRASEGMENTALS = "ˈa ˌa eː eˑ ĕ e̋ é ē è ȅ ě ê e᷄ e᷅ e᷈ e᷆ e᷇ e᷉"
TIED = "t͡s d͡z t͡ʃ d͡ʒ t͡ɕ d͡ʑ t͡ʂ d͡ʐ ʈ͡ʂ ɖ͡ʐ p͡f b͡v p͡ɸ t͡θ d͡ð t͡ɬ d͡ɮ c͡ç ɟ͡ʝ c͡ɕ k͡x ɡ͡ɣ q͡χ ɢ͡ʁ k͡p ɡ͡b t͜s"
PRENASALIZED = "ᵐb ⁿd ᶯɖ ᶮɟ ᵑɡ ᶰɢ ᶬv m͡b n͡d ɳ͡ɖ ɲ͡ɟ ŋ͡ɡ ɴ͡ɢ m͡p n͡t ŋ͡k n͡d͡ʒ ⁿd͡z ŋ͡m͡ɡ͡b"
TONES = "˥ ˦ ˧ ˨ ˩ ˩˥ ˥˩ ˦˥ ˩˨ ˧˦˨ ⁵⁵ ²¹⁴ 35 3 ꜜ ꜛ ↗ ↘"


def rules(*texts, **keys):
    return RuleGrammar(keys.pop("inventory", None), texts, features="hayes", **keys)


def text(grammar, word):
    return " ".join(grammar(word))


DEVOICING = rules("[-son] -> [-voice] / _ #")


@pytest.mark.parametrize(
    "sound",
    [*CONSONANTS, *VOWELS, *f"{DIACRITICS} {SUPRASEGMENTALS} {TIED} {PRENASALIZED}".split()],
)
def test_each_sound_of_the_chart_is_one_segment_with_features(sound):
    (segment,) = DEVOICING.read(sound)
    assert DEVOICING.cascade.scope.describes(segment)
    assert DEVOICING(f"a {sound} a d") == ("a", segment, "a", "t")


@pytest.mark.parametrize("tone", TONES.split())
def test_a_tone_is_passed_over_unless_a_rule_names_one(tone):
    assert text(DEVOICING, f"bad{tone}") == f"b a t {tone}"
    sandhi = rules(f"a -> e / _ {tone}", "a -> o / _ ˩˩")
    assert text(sandhi, f"ma{tone}ma˥˥˥ma") == f"m e {tone} m a ˥˥˥ m a"


@pytest.mark.parametrize(
    ("word", "expected"),
    [
        ("ad‖ad", "a t ‖ a t"),
        ("ad|ad", "a t | a t"),
        ("ad‿ad", "a d a t"),
        ("e\u200dɪd", "e͡ɪ t"),
        ("ad͡ʐ", "a ʈ͡ʂ"),
        ("badʒ", "b a t͡ʃ"),
        ("a mb", "a ᵐp"),
    ],
)
def test_signs_between_sounds_are_read(word, expected):
    assert text(DEVOICING, word) == expected


@pytest.mark.parametrize("comma", ["k\u0313", "k\u0315", "k\u0313ʷ"])
def test_an_americanist_comma_is_an_ejective(comma):
    assert rules("[+ejective] -> ʔ")(comma + "a") == ("ʔ", "a")


def test_a_look_alike_is_named():
    with pytest.raises(InputError, match=r"U\+0430 CYRILLIC SMALL LETTER A .* IPA's a"):
        DEVOICING("bаd")
    with pytest.raises(InputError, match=r"line 3: U\+0430"):
        read_words("tata\nkata\npаta\n")


@pytest.mark.parametrize(
    ("rule", "word", "expected"),
    [
        ("a -> e / _ C i", "ˈpati", "p ˈe t i"),
        ("a -> e / _ C i", "ˌpàˈtí", "p ˌè t ˈí"),
        ("a[-stress] -> ə", "ˈpatá", "p ˈa t ə́"),
        ("a[+stress] -> e", "ˈpata", "p ˈe t a"),
        ("ˈa -> e", "ˈpáta", "p ˈé t a"),
        ("ˈa -> a", "ˈpáta", "p á t a"),
        ("á -> è", "ˈpáta", "p ˈè t a"),
        ("a -> e[-stress]", "ˈpa", "p e"),
        ("V -> o / _ w", "ˈpawta", "p ˈo w t a"),
        ("{a, o} -> {e, u}", "ˈpatò", "p ˈe t ù"),
        ("[^a] -> ∅", "ˈpati", "ˈa"),
        ("i -> j / _ V", "ˈpí.a", "p j a"),
        ("e -> j e", "ˈpe", "p j ˈe"),
        ("a w -> w o", "ˈpaw", "p w ˈo"),
        ("a i -> e", "paˈi", "p ˈe"),
        ("a i -> e", "ˈpai", "p ˈe"),
        ("a i -> e (optional)", "pa", "p a"),
        ("o -> u / u _ (on the tier u o)", "ˈpuko", "p ˈu k u"),
        ("a -> e (unless _ i)", "ˈpaˌita", "p ˈa ˌi t e"),
        ("aɪ -> ʌɪ / _ [-voice]", "ˈraɪt", "r ˈʌɪ t"),
    ],
)
def test_a_letter_matches_with_stress_and_tone_which_stay(rule, word, expected):
    grammar = rules(rule)
    assert text(grammar, word) == expected
    compiled = verify.compiled(grammar.over(segments := grammar.read(word)))
    assert " ".join(compiled(segments)) == expected


def test_merged_vowels_have_one_optional_output():
    assert len(rules("a i -> e (optional)").all_outputs("paˈi")) == 2


def test_without_a_chart_only_stress_is_passed_over():
    grammar = RuleGrammar(["a", "ˈa", "á"], ["a -> e"])
    assert grammar(("a", "ˈa", "á")) == ("e", "ˈe", "á")


@pytest.mark.parametrize(
    ("one", "other", "same"),
    [
        ({}, {"letters": "exact"}, False),
        ({"letters": "exact"}, {"notation": 3}, True),
    ],
)
@pytest.mark.parametrize("rule", ["a -> e", "[] -> e", "t -> d / a _", "{a, i} -> {e, u}"])
def test_proofs_see_stress_and_tone(rule, one, other, same):
    left, right = rules(rule, **one), rules(rule, **other)
    assert bool(verdict := verify.equivalent(left, right)) == same
    assert same or left(verdict.counterexample.input) != right(verdict.counterexample.input)


def test_a_proof_tells_a_tone_that_is_lost_from_one_that_stays():
    keeps, loses = (
        rules("a -> e"),
        rules("a -> ʔ / _ (unless _ [+stress +low tone -syl])", "a -> e"),
    )
    assert not verify.equivalent(keeps, loses)
    assert verify.equivalent(rules("a -> o", "o -> e"), rules("{a, o} -> e"))
    found = verify.equivalent(rules("a[-stress] -> ʘ", "ʘ -> e"), rules("{a[-stress], ʘ} -> e"))
    assert found.counterexample.input == ("á",)


def test_a_claim_is_about_stressed_vowels_too():
    assert not verify.prove(rules("a[-stress] -> e / _ C i"), never="a C i")
    assert verify.prove(rules("a -> e / _ C i"), never="a C i")
    assert not verify.prove(rules("d -> t / _ # (unless ˥ _)"), never="d #")


@pytest.mark.parametrize("suffix", ["toml", "json"])
def test_a_file_of_version_3_keeps_its_meaning(folder, suffix):
    keys = (
        'features = "hayes"\nrules = ["a -> e", "[-son] -> [-voice] / _ #", "[+son] -> n / _ #"]\n'
    )
    keys += 'inventory = ["r̝", "mb", "˥"]\nopen = true\n'
    words = ["ˈa", "a r̝", "a mb", "d ˥", "adʒ"]
    old, new = load(folder("old.toml", keys + "version = 3\n")), load(folder("new.toml", keys))
    assert [text(old, "t " * (w == "ˈa") + w + " t" * (w == "ˈa")) for w in words] == [
        "t ˈa t", "e r̝", "e mb", "d ˥", "e d ʃ"
    ]  # fmt: skip
    assert [text(new, w) for w in ["t ˈa t", *words[1:]]] == [
        "t ˈe t",
        "e n",
        "e ᵐp",
        "t ˥",
        "e t͡ʃ",
    ]
    save(old, f"again.{suffix}")
    assert [load(f"again.{suffix}")(w) for w in words] == list(map(old, words))


@pytest.mark.parametrize(
    ("words", "affricate"),
    [
        ("dʒam badʒ stamp", True),
        ("dʒam ʒaba badʒi", True),
        ("dʒam ʒamp badʒi", False),
    ],
)
def test_an_affricate_is_one_segment_where_nothing_else_is_sensible(words, affricate, caplog):
    found = read_words(words.replace(" ", "\n"))
    assert (found[0][0][0] == "dʒ") == affricate and "dʒ" in caplog.text


def test_ts_at_a_seam_stays_two_segments():
    assert read_pairs("kat\tkats\nbat\tbats\n", features="hayes")[0][1] == tuple("kats")


def test_an_apostrophe_that_may_be_stress_is_refused():
    with pytest.raises(InputError, match="ˈ for stress, ʼ for an ejective"):
        read_words("k'ala\nt'ala\nn'ika\n")
    assert read_words("k'ala\nt'ala\nnika\n")[0][0][0] == "k'"


@pytest.mark.parametrize("affricate", ["tʃʰ", "tʃʼ", "tʃ'", "tʃʷ", "tʃː", "t̠ʃ", "ⁿdʒ", "dʒʱ"])
def test_an_affricate_with_marks_is_one_segment_too(affricate):
    word = f"{affricate}a"
    assert rules("t -> d")(word) == (affricate, "a")
    assert read_words([word, "ma"])[0][0] == (affricate, "a")
    assert read_pairs([(word, word), ("ma", "ma")], features="hayes")[0][1] == (affricate, "a")


@pytest.mark.parametrize(
    ("grammar", "word", "expected"),
    [
        (rules("t -> d"), "tʰʃa", "tʰ ʃ a"),
        (rules("ʃ -> s"), "tʃʰa", "t ʃʰ a"),
        (rules("t -> d", letters="exact"), "tʃʰa", "d ʃʰ a"),
        (rules("ts -> s", "t -> d"), "tsʰa", "tsʰ a"),
        (rules("aɪ -> e"), "ˈtáɪ", "t ˈé"),
        (rules("aɪ -> e"), "taɪ́", "t é"),
        (rules("aɪ -> e"), "taːɪ", "t aː ɪ"),
        (rules("aɪ -> e"), "taˈɪ", "t a ˈɪ"),
    ],
)
def test_marks_do_not_change_where_two_letters_are_cut(grammar, word, expected):
    assert text(grammar, word) == expected


def test_a_domain_and_an_output_are_cut_as_a_word_is():
    voicing, words = rules("t -> d"), ["tʃa", "katʃ"]
    assert verify.prove(voicing, never="d", domain=words)
    assert not verify.prove(voicing, never="tʃ #", domain=words)
    assert verify.equivalent(voicing, rules("p -> b"), domain=words)
    assert verify.equivalent(voicing, rules("ʃ -> s"), domain=words).counterexample.input[0] == "t"
    assert verify.invert(voicing, "tʃa").inputs == (("t͡ʃ", "a"),)
    assert verify.prove(rules("˥ -> ˧"), never="˧", domain=["ta˥˩"])


@pytest.mark.parametrize("word", ["a ˥ ᵐb a", "a ²¹ ⁿd a", "a ˥ ʰt a", "a l ᵐb a", "a dⁿ n a"])
def test_a_prenasalized_stop_may_follow_a_tone_or_a_consonant(word):
    assert text(DEVOICING, word.replace(" ", "")) == word
