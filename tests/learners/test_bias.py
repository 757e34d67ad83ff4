"""The searches prefer the rule that a phonologist would write."""

import itertools
import random

import pytest
from hypothesis import Phase, given, settings

from phonocert.learners import paradigms, phonemes, rules
from phonocert.learners.rulesearch.inventory import Inventory
from phonocert.learners.rulesearch.search import RuleSearch
from phonocert.specs import InputError, RuleGrammar, load, read_chart, save
from phonocert.verify import equivalent
from phonocert.verify.strategies import PROCESSES, invented_language, languages


def table(text):
    return [line.split() for line in text.strip().splitlines()]


@pytest.mark.parametrize(
    "process",
    [
        "hiatus elision",
        "nasal place assimilation",
        "debuccalization",
        "secondary palatalization",
        "lengthening before voiced obstruents",
    ],
)
def test_an_analysis_holds_for_new_stems_with_new_affixes(process):
    language = invented_language([process], stems=40)
    found = paradigms(language.table, "hayes")
    assert len(found.phonology.rules) == 1 and language.accuracy(found) >= 0.99


@pytest.mark.parametrize(
    ("process", "seed"), [("regressive voicing assimilation", 11), ("sibilant harmony", 13)]
)
def test_an_agreement_reaches_as_far_as_the_true_rule(process, seed):
    language = invented_language([process], seed)
    assert language.accuracy(rules(language.pairs, "hayes")) >= 0.99


@pytest.mark.parametrize(
    ("processes", "seed"),
    [
        (["debuccalization"], 41),
        (["intervocalic voicing", "l-vocalization"], 41),
        (["liquid dissimilation"], 41),
        (["velar palatalization"], 42),
        (["progressive devoicing"], 42),
        (["epenthesis in final clusters", "umlaut"], 42),
    ],
)
def test_a_short_table_gives_a_process_its_direction_and_its_motive(processes, seed):
    language = invented_language(processes, seed, stems=24)
    assert language.accuracy(paradigms(language.table, "hayes")) >= 0.99


def test_a_vowel_that_comes_and_goes_and_is_always_the_same_is_inserted():
    stems = [c + v + last for c, v in zip("pkml", "aoue", strict=True) for last in "tsnp"]
    stems += ["tala", "kuno", "mise", "sapu"]
    rows = [
        [s, s, *(s + "i" * (s[-1] in "tsnp") + e for e in ("ka", "mo")), s + "un"] for s in stems
    ]
    found = paradigms([["stem", "nom", "dat", "loc", "gen"], *rows], "hayes")
    assert found.phonology.rules == ["∅ -> i / C _ C"]


def test_one_value_that_spreads_is_a_harmony_only_if_the_stems_agree_too():
    def learned(stems):
        pairs = [(s + "ku", s + ("ki" if s[-2] == "i" else "ku")) for s in stems]
        return rules([*pairs, *((s, s) for s in stems)], "hayes")

    stems = "pit kul sim nut pilit sinik mitil tulup sumun kusum lunuk".split()
    assert "".join(learned(stems)("kulmi")) == "kulmu"
    assert "".join(learned([*stems, "mukil", "nupis"])("kulmi")) == "kulmi"


def test_a_class_with_one_member_is_written_as_that_segment():
    stems = [c + v + last for c in "pm" for v in "aiu" for last in "rtnl"]
    pairs = [(s + e, s.removesuffix("l" * (not e)) + e) for s in stems for e in ("", "a", "tu")]
    assert rules(pairs, "hayes").rules == ["l -> ∅ / _ #"]


def test_a_rule_that_stands_twice_can_be_learned_again():
    inputs = [(c, v, last) for c in "pm" for v in "aiu" for last in "bdt"]
    voiceless = {"b": "p", "d": "t", "t": "t"}
    targets = [(c, v.replace("u", "o"), voiceless[last]) for c, v, last in inputs]
    inventory = Inventory(read_chart("hayes"), list(zip(inputs, targets, strict=True)))
    search = RuleSearch(inventory, targets, 2, 1)
    one, other = search.learned(inputs).rules
    found = search.relearn_rules(search.start(inputs, [one, other, one]))
    assert len(found.rules) == 2 and not found.exceptions


def test_any_double_consonant_is_simplified_though_only_stops_were_seen():
    stems = [c + v + last for c in "ml" for v in "aiu" for last in "ptksn"]
    pairs = [
        (stem + ending, stem + ending.removeprefix(stem[-1]))
        for stem in stems
        for ending in ("pa", "ti", "ku", "a")
    ]
    found = rules(pairs, "hayes")
    assert ["".join(found(word)) for word in ("massa", "linnu", "masta")] == [
        "masa",
        "linu",
        "masta",
    ]


def test_the_focus_keeps_to_what_changed_and_the_context_is_a_major_class():
    rng = random.Random(0)
    stems = [rng.choice("ptkms") + rng.choice("aiu") + rng.choice("ptkms") + v for v in "aeiou" * 3]
    pairs = [
        (s + ending, s[: 4 - (ending[0] in "ia")] + ending)
        for s in stems
        for ending in ("is", "an", "ku")
    ]
    assert rules(pairs, "hayes").rules == ["V -> ∅ / _ V"]
    nasals = {"p": "m", "b": "m", "k": "ŋ", "ɡ": "ŋ"}
    stems = [c + v + "t" for c in "pbtdkɡs" for v in "aiu"] + ["at", "ut"]
    pairs = [(f"in{stem}", f"i{nasals.get(stem[0], 'n')}{stem}") for stem in stems]
    found = rules(pairs, "hayes")
    assert found.rules[0].startswith("[+nasal] -> [αplace] / _") and found("itpa") == tuple("itpa")


def test_a_context_goes_beyond_what_was_seen_only_for_a_reason():
    stems = [c + v + "n" for c in "ptks" for v in "aiu"]
    pairs = [(s + e, s + "t" * (e == "si") + e) for s in stems for e in ("si", "ka", "mu", "a")]
    pairs += [(word, word) for word in ("asi", "kalsi", "tamsi", "ʃal", "dazi")]
    assert rules(pairs, "hayes").rules == ["∅ -> t / n _ s"]


def test_two_vowels_merge_into_one_that_is_more_like_the_second():
    stems = [c + "ot" + v for c in "pkmls" for v in "au"]
    words = [s + ending for s in stems for ending in ("i", "ik", "am", "u", "li")]
    found = rules([(word, word.replace("ai", "e")) for word in words], "hayes")
    truth = RuleGrammar(list("pkmlstaiuo"), ["a i -> e"])
    assert len(found.rules) == 1 and equivalent(found, truth, domain=truth)


def test_the_sound_with_the_wider_distribution_is_underlying():
    stems = [
        a + v + b
        for (a, v), b in zip(itertools.cycle(zip("ptkdnl", "aoeiua", strict=True)), "ptkbdmnl" * 3)
    ]
    soft = str.maketrans("ptk", "fsx")
    rows = [[s, s, s[:2] + s[2].translate(soft) + "e", s + "mo"] for s in dict.fromkeys(stems)]
    found = paradigms(
        [["stem", "sg", "pl", "loc"], *([f"s{n}", *r[1:]] for n, r in enumerate(rows))], "hayes"
    )
    assert ["".join(found.lexicon[f"s{n}"]) for n in range(len(rows))] == [row[0] for row in rows]
    assert "".join(found.phonology("pakutip")) == "paxusip"


def test_rounding_harmony_has_an_output_for_every_word():
    found = paradigms(
        table("""
        gloss sg gen pl genpl
        rope ip ipin ipler iplerin
        girl kɯz kɯzɯn kɯzlar kɯzlarɯn
        face jyz jyzyn jyzler jyzlerin
        stamp pul pulun pullar pullarɯn
        hand el elin eller ellerin
        stalk sap sapɯn saplar saplarɯn
        village køj køjyn køjler køjlerin
        end son sonun sonlar sonlarɯn
        """),
        "hayes",
    )
    assert "V[+high] -> [+round] / V[+round] C₀ _" in found.phonology.rules
    assert ["".join(found.phonology(word)) for word in ("kola", "korkɯn")] == ["kola", "korkun"]


def test_an_allophone_of_one_sound_is_a_rule_about_that_sound():
    words = "tatami tʃitʃi ʃita koto matʃi utʃi te otoko kata sake suʃi tsukue natsu kutsu".split()
    found = phonemes(words, "hayes", sounds=[["t", "tʃ", "ts"]])
    assert ["".join(found(word)) for word in ("nita", "sika", "tituta")] == [
        "nita",
        "sika",
        "tʃitsuta",
    ]


def test_a_repair_does_not_speak_of_delayed_release():
    words = (
        "bino uβa kaβo ambos aβlar dar naða anda toðo kaldo paðre gato laɣo teŋgo siɣlo arβol alɣo"
    )
    found = phonemes(words.split(), "hayes", sounds=["b,β", "d,ð", "g,ɣ"])
    assert [entry["phoneme"] for entry in found.report["sounds"]] == ["b", "d", "g"]
    assert "delayed" not in str(found) and not found.report["exceptions"]


def test_a_tone_looks_at_the_next_tone_and_a_shared_ending_is_one_morpheme():
    stems = {"xau": "214", "mai": "214", "lau": "214", "pai": "51", "lai": "35", "ta": "55"}
    rows = [
        [s, s + t, s + {"214": "35"}.get(t, t) + "ma214", s + {"214": "21"}.get(t, t) + "ʂu55"]
        for s, t in stems.items()
    ]
    found = paradigms([["gloss", "alone", "horse", "book"], *rows], "hayes")
    assert ["".join(found.phonology(w)) for w in ("lau214ʂu214", "lau214ma55")] == [
        "lau35ʂu214",
        "lau21ma55",
    ]
    assert found.phonology.rules[0] == "214 -> 35 / _ 214"
    rows = [[s, f"kù{s}à", f"kùmù{s}à"] for s in ("bìk", "gèz", "sèk", "tár", "túm", "rìp")]
    found = paradigms([["gloss", "inf", "him"], *rows], "hayes")
    assert found(("him", "bìk", "ending")) == found.phonology("kùmùbìkà")


def test_a_wording_that_the_data_leave_open_comes_with_a_word_that_decides():
    pairs = [
        ("anta", "anda"),
        ("inka", "inɡa"),
        ("unpa", "unba"),
        ("ata", "ata"),
        ("tal", "tal"),
        ("aka", "aka"),
    ]
    found = rules(pairs, "hayes")
    (choice,) = found.report["open"]
    rival = RuleGrammar(None, [choice["rival"]], features="hayes")
    assert all(rival(word) == tuple(output) for word, output in pairs)
    assert found(choice["input"]) == choice["left"] != choice["right"] == rival(choice["input"])
    assert "would decide" in str(found)


@pytest.mark.parametrize("share", [1, 0.3])
def test_variants_give_an_optional_rule_with_its_rate(share, folder):
    rng = random.Random(0)
    words = sorted(
        {
            "".join(rng.choice(kind) for kind in ("ptsk", "aiu", "smnlt", "aiu", "snt"))
            for _ in range(150)
        }
    )
    final = [word for word in words if word.endswith("s")]
    varying = final[:: round(1 / share)]
    found = rules([*((w, w) for w in words), *((w, w[:-1] + "h") for w in varying)], "hayes")
    (entry,) = found.report["details"]
    assert (entry["applies"], entry["chances"]) == (len(varying), len(varying) + len(final))
    assert entry["optional"] and not found.report["exceptions"]
    save(found, "malay.toml")
    assert set(load("malay.toml").all_outputs("sasas")) == {tuple("sasas"), tuple("sasah")}


SHAPES = ["(C) V (C)", "[-son -cont] {l, r} V (C)"]
STRESS = {
    "initial": ["σ -> [+stress] / # _"],
    "penultimate": ["σ -> [+stress] / _ σ #, # _ #"],
    "latin": ["σ[+heavy] -> [+stress] / _ σ #", "σ -> [+stress] / _ σ[-stress] σ #, # _ (σ) #"],
    "alternating": [
        "σ -> [+stress] / # _",
        {"rule": "σ -> [+stress] / σ[+stress] σ _", "apply": "left-to-right"},
    ],
    "from the right": [
        "σ -> ˈσ / _ σ #",
        {"rule": "σ -> ˌσ / _ σ σ[+stress]", "apply": "right-to-left"},
    ],
    "codas": ["[-son] -> [-voice] / _ ."],
}
SEGMENTS = "p t k b d ɡ s m n l r i a u iː aː".split()


def syllabic_words(seed, count=150):
    rng, words = random.Random(seed), set()
    while len(words) < count:
        word = []
        for _ in range(rng.choice([1, 2, 2, 3, 3, 4, 5])):
            cluster = rng.random() < 0.2
            word += (
                [rng.choice(SEGMENTS[:6]), rng.choice("lr")]
                if cluster
                else [rng.choice(SEGMENTS[:11])]
            )
            word += [rng.choice(SEGMENTS[11:]), *[rng.choice(SEGMENTS[:11])] * (rng.random() < 0.3)]
        words.add(tuple(word))
    return sorted(words)


@pytest.mark.parametrize("name", STRESS)
def test_stress_and_codas_are_learned_from_150_words_and_certified(name, seed=0):
    target = RuleGrammar(SEGMENTS, STRESS[name], features="hayes", syllables=SHAPES)
    found = rules([(word, target(word)) for word in syllabic_words(seed)], "hayes")
    consonant, vowel = (f"{{{', '.join(kind)}}}" for kind in (SEGMENTS[:11], SEGMENTS[11:]))
    syllable = f"{{{consonant}, {{p, t, k, b, d, ɡ}} {{l, r}}}} {vowel} ({consonant})"
    assert len(found.rules) <= 4, found
    assert equivalent(found, target, domain=f"{syllable} ({syllable})*"), found


def test_given_shapes_replace_those_of_the_words_beginnings(run, folder):
    target = RuleGrammar(SEGMENTS, ["∅ -> i / _ C'"], features="hayes", syllables=["(C) V (C)"])
    rng = random.Random(0)
    words = {
        tuple(rng.choice("aau" if k == "V" else "ptkmn") for k in shape)
        for shape in ["CVCC", "CVCCV", "CVCCCV", "CCVC"] * 20
    }
    folder("p.tsv", "".join(f"{''.join(w)}\t{''.join(target(w))}\n" for w in sorted(words)))
    found = run("learn", "p.tsv", "--learner", "rules", "--syllables", "(C) V (C)", "--json").json
    assert found["rules"] == ["∅ -> i / _ C[+stray]"] and not found["exceptions"]


@settings(max_examples=settings.default.max_examples // 6, phases=[Phase.generate])
@given(languages(stems=30))
def test_an_invented_language_is_what_its_grammar_makes_of_its_lexicon(language):
    domain = language.domain
    for word, form in [*language.pairs, *language.new_words(20)]:
        assert domain(word) == word and language.grammar(word) == form
    assert language.accuracy(language.grammar, 50) == 1 and len(language.table) == 180
    assert any(word != form for word, form in language.pairs)


def test_each_process_can_be_shown():
    assert len(PROCESSES) >= 40
    for name in PROCESSES:
        assert invented_language([name], stems=40).processes == (name,)
    with pytest.raises(InputError, match="no process 'metathesis'"):
        invented_language(["metathesis"])
