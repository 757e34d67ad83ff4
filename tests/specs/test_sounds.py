"""One identity for a sound, features for all of the IPA, and changes that keep the rest."""

import pytest

from phonocert.specs import InputError, RuleGrammar, load, read_chart
from phonocert.specs.sounds.changes import Changer
from phonocert.specs.sounds.cutting import Segmenter

HAYES = read_chart("hayes")
IPA = (
    "pbtdʈɖcɟkɡqɢʔmɱnɳɲŋɴʙrʀⱱɾɽɸβfvθðszʃʒʂʐçʝxɣχʁħʕhɦɬɮʋɹɻjɰlɭʎʟʘǀǃǂǁɓɗʄɠʛʍwɥʜʢʡɕʑɺɧ",
    "iyɨʉɯuɪʏʊeøɘɵɤoəɛœɜɞʌɔæɐaɶɑɒɚɝ",
)


def gives(rules, word, inventory=None):
    rules = [rules] if isinstance(rules, str) else rules
    grammar = RuleGrammar(inventory and inventory.split(), rules, features="hayes", stress="acute")
    return " ".join(grammar(word))


def test_every_letter_of_the_ipa_is_a_consonant_or_a_vowel():
    for letters, value in zip(IPA, "-+", strict=True):
        assert {HAYES.value(letter, "syllabic") for letter in letters} == {value}


@pytest.mark.parametrize(
    ("sounds", "values"),
    [
        ("ɓ ɗ ʄ ɠ ʛ", "+voice -sonorant -continuant +implosive"),
        ("ʘ ǀ ǃ ǂ ǁ k͡ǃ", "-voice -continuant +click +DORSAL"),
        ("ŋ͡ǃ ŋ͡m", "+nasal +voice"),
        ("ɐ ɐ̃ː", "+low -round"),
        ("aɪ a͡ɪ aɪ̯ eiː", "+syllabic -round -consonantal"),
        ("ⱱ", "+tap +labiodental"),
    ],
)
def test_further_letters_and_diphthongs_have_their_values(sounds, values):
    pairs = [(value[1:], value[0]) for value in values.split()]
    assert all(HAYES.has(sound, pairs) for sound in sounds.split())


def test_no_change_makes_a_further_letter_of_a_row():
    changer = Changer(HAYES)
    changes = [((feature, value),) for feature in HAYES.features for value in "+-"]
    results = {r for s in "aəbdtkħʋ" for values in changes for r in changer(s, values).candidates}
    assert all(HAYES.parts(result)[0] in HAYES for result in results)


@pytest.mark.parametrize(
    ("rules", "word", "expected"),
    [
        (["a -> ɐ / _ #", "t -> d / V _ V"], "ata", "a d ɐ"),
        (["b -> ɓ / # _", "V -> [+long] / C _"], "ba", "ɓ aː"),
        ("t -> d / V _ V", "a͡ɪta", "a͡ɪ d a"),
        ("[-son] -> [-voice]", "ɓ", "ƥ"),
        ("c -> [+voice] / V _ V", "aca", "a ɟ a"),
        ("[-son +coronal] -> [αplace] / _ [-son αplace]", "aⁿdpaⁿdka", "a ᵐb p a ᵑɡ k a"),
        ("[-son] -> [-voice]", "dʱ", "tʰ"),
        ("V -> [+high tone] / V[+high tone] C _", "pátà", "p á t á"),
        ("V -> [+low tone]", "áǎ", "à à"),
        ("V -> [+long]", "păaˑ", "p aː aː"),
        ("V -> Vː", "pă", "p aː"),
        ("V C V C V -> V C C V", "apeti", "a p t i"),
        ("C V C -> V C / # _", "pat", "a t"),
        ("V C V -> C V", "api", "p i"),
        ("V C V -> V C", "api", "a p"),
        ("C V C -> C C V C", "pat", "p p a t"),
        (["k -> tʃ / _ i", "tʃ -> ʃ / _ a"], "kitʃa", "tʃ i ʃ a"),
        ("k -> g", "kɡ", "g g"),
        ("C₁ C₁ -> C₁", "a g ɡ a: kʷʰ kʰʷ", "a g a: kʷʰ"),
    ],
)
def test_a_rule_gives_what_a_phonologist_expects(rules, word, expected):
    assert gives(rules, word) == expected


def test_a_listed_diphthong_is_a_vowel():
    assert gives("t -> d / V _ V", "aɪta", "aɪ a t d") == "aɪ d a"


@pytest.mark.parametrize("inventory", [None, "a n l m p h"])
@pytest.mark.parametrize(
    ("rule", "word"),
    [
        ("[+nasal] -> [αplace] / _ [-son αplace]", "a n h a"),
        ("l -> [αplace] / _ [-son αplace]", "a l h a"),
        ("n -> [+cont]", "n"),
        ("a -> [-tense]", "a"),
    ],
)
def test_where_no_sound_fits_the_segment_stays_with_a_note(caplog, inventory, rule, word):
    assert gives(rule, word, inventory) == word and "stays as it is" in caplog.text


def test_a_tie_matters_only_for_a_segment_that_reaches_the_rule():
    assert gives(["d -> a", "[-son] -> [+cont]"], "dp", "a d p") == "a ɸ"
    with pytest.raises(InputError, match="d with .* could be"):
        gives(["d -> a / _ #", "[-son] -> [+cont]"], "p", "a d p")


@pytest.mark.parametrize("rule", ["V V -> V", "V C V -> V", "C C V -> C V", "C V C -> V C C C"])
def test_which_of_two_stays_is_never_guessed(rule):
    with pytest.raises(InputError, match="use indices"):
        gives(rule, "")


@pytest.mark.parametrize(
    ("rule", "advice"),
    [
        ("V -> ∅ / C2 _ C1", "two or more, write C C C₀"),
        ("V -> [+stress] / _ (C0 V) C0 #", "longest expansion"),
        (["a -> Q", "V -> ∅"], "the chart lacks 'Q'"),
    ],
)
def test_a_textbook_spelling_that_is_read_otherwise_gets_a_note(caplog, rule, advice):
    gives(rule, "a")
    assert advice in caplog.text


def test_an_affricate_that_is_cut_apart_gets_a_note(caplog):
    assert gives("t͡ʃ -> ʃ", "tʃa") == "t ʃ a" and "write 't͡ʃ'" in caplog.text


@pytest.mark.parametrize("word", ["elektrik+iti", "bad+i"])
def test_a_plus_is_never_part_of_a_velar(word):
    with pytest.raises(InputError, match="transparent"):
        gives("k -> s / _ i", word)


def test_a_glottalized_tone_is_one_segment():
    assert Segmenter().word("ma˦ˀ˥ta³ˀ⁵na3ˀ5") == (
        "m",
        "a",
        "˦ˀ˥",
        "t",
        "a",
        "³ˀ⁵",
        "n",
        "a",
        "3ˀ5",
    )


@pytest.mark.parametrize("slip", ["V (C) ə -> V C", "a -> V"])
def test_one_bad_rule_does_not_send_a_file_back_to_the_first_notation(folder, slip):
    with pytest.raises(InputError, match="line 2"):
        load(folder("g.toml", f'features = "hayes"\nrules = ["t -> d / V _ V", "{slip}"]'))
