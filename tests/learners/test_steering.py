"""What `paradigms` and `phonemes` take from the user, and say of their own results."""

import itertools

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from phonocert.learners import paradigms, phonemes, rules
from phonocert.learners.rulesearch.changes import DraftChange
from phonocert.learners.rulesearch.classes import Class
from phonocert.learners.rulesearch.drafts import Draft
from phonocert.learners.rulesearch.inventory import Inventory
from phonocert.learners.rulesearch.search import RuleSearch
from phonocert.learners.rulesearch.views import View
from phonocert.specs import (
    InputError,
    LexiconGrammar,
    RuleGrammar,
    load,
    read_chart,
    read_pairs,
    save,
)
from phonocert.verify import equivalent, score

SOUNDS = ["t", "d", "n", "a", "i"]
DEVOICING = "[-son] -> [-voice] / _ #"
PROCESSES = [
    DEVOICING,
    "V -> ∅ / V _",
    "n -> ∅ / _ #",
    "∅ -> i / C _ C",
    "t -> d / V _ V",
    "a -> i / i C _",
]
STEMS = ["lab", "kod", "mug", "sap", "nit", "rok", "tal", "pun", "rud", "seb"]


def table(stems, suffixes, grammar):
    rows = [
        [f"s{n}", *(" ".join(grammar(stem + suffix)) for suffix in suffixes)]
        for n, stem in enumerate(stems)
    ]
    return [["stem", *(f"c{n}" for n in range(len(suffixes)))], *rows]


def text(rows):
    return "\n".join(map("\t".join, rows)) + "\n"


def spelled(grammar):
    return {name: "".join(form) for name, form in grammar.lexicon.items()}


@settings(max_examples=30)
@given(
    st.lists(st.sampled_from(PROCESSES), min_size=1, max_size=3, unique=True),
    st.lists(st.text("tdnai", min_size=1, max_size=2).map("ta".__add__), min_size=1, max_size=3),
    st.booleans(),
)
def test_the_forms_of_a_stem_are_those_that_brute_force_finds(processes, stems, spoiled):
    grammar, suffixes = RuleGrammar(SOUNDS, processes, features="hayes"), ["", "a", "ni"]
    rows = table(stems, suffixes, grammar)
    rows[1][2] = "d " * spoiled + rows[1][2]
    known = LexiconGrammar(
        {"c0-": "", "-c0": "", "c1-": "", "-c1": "a", "c2-": "", "-c2": "ni"}, grammar
    )
    found = paradigms(rows, given=known, new_rules=False)
    short = ["".join(w) for n in range(1, 5) for w in itertools.product(SOUNDS, repeat=n)]
    for name, *forms in rows[1:]:

        def fits(stem, forms=forms):
            return all(
                " ".join(grammar(stem + s)) == f for s, f in zip(suffixes, forms, strict=True)
            )

        listed = ["".join(f) for f in found.report["possible"].get(name, [found.lexicon[name]])]
        if name in found.report["impossible"]:
            assert not any(map(fits, short))
        else:
            assert all(map(fits, listed))
            assert name in found.report["more"] or {*filter(fits, short)} <= {*listed}


def test_given_rules_reach_a_form_that_never_surfaces():
    lenition = "[-son +voice] -> [+cont] / V _ V"
    grammar = RuleGrammar(None, [lenition, DEVOICING], features="hayes", outputs=["ð"])
    found = paradigms(table(STEMS, ["", "a", "ina"], grammar), given=grammar, new_rules=False)
    assert [spelled(found)[name] for name in ("s0", "s1", "c1", "c2")] == ["lab", "kod", "a", "ina"]
    assert found.phonology.rules == grammar.rules and not found.report["exceptions"]


def test_a_stem_without_a_form_is_named(run, folder):
    grammar = RuleGrammar(None, [DEVOICING], features="hayes")
    folder("t.tsv", text([*table(STEMS, ["", "a"], grammar), ["go", "b a n", "m i l a"]]))
    save(grammar, "g.toml")
    result = run("learn t.tsv --learner paradigms --given g.toml --no-new-rules")
    assert result.code == 1 and "no underlying form fits go." in result.out
    assert run("learn t.tsv --learner paradigms --no-new-rules").code == 2
    assert run("learn t.tsv --learner rules --given g.toml").code == 2


def test_the_search_adds_to_given_rules_and_keeps_given_forms(folder):
    raising = {"name": "Raising", "rule": "o -> u / _ D #"}
    options = {"features": "hayes", "classes": {"D": "[-son +voice]"}}
    truth = RuleGrammar(None, [raising, DEVOICING], **options)
    known = LexiconGrammar({"s3": "sap", "c1": "a"}, RuleGrammar(None, [raising], **options))
    rows = table(STEMS, ["", "a"], truth)
    save(found := paradigms(rows, given=known), "found.toml")
    assert [spelled(found)[f"s{n}"] for n in range(len(STEMS))] == STEMS
    assert found.phonology.groups[0] == known.phonology.groups[0]
    assert len(found.phonology.rules) == 2 and score(load("found.toml"), rows).correct == 20


def test_a_given_form_stays_even_if_it_is_wrong():
    grammar = RuleGrammar(None, [DEVOICING], features="hayes")
    found = paradigms(
        table(STEMS, ["", "a"], grammar), given=LexiconGrammar({"s0": "lap"}, grammar)
    )
    assert spelled(found)["s0"] == "lap"
    assert [entry["input"] for entry in found.report["exceptions"]] == [("s0", "c1")]


def test_a_wrong_given_form_does_not_make_its_stem_impossible(run, folder):
    grammar = RuleGrammar(None, [DEVOICING], features="hayes")
    folder("t.tsv", text(table(STEMS, ["", "a"], grammar)))
    save(LexiconGrammar({"s0": "lap"}, grammar), "g.toml")
    result = run("learn t.tsv --learner paradigms --given g.toml --no-new-rules")
    assert result.code == 1 and "The given form does not fit s0, though" in result.out
    assert "no underlying form" not in result.out


@pytest.mark.parametrize("new_rules", [False, True])
@pytest.mark.parametrize("ending", [[], ["+ -> ∅"]])
def test_a_given_boundary_is_deleted_once(new_rules, ending):
    rows = table(STEMS, ["", "a"], RuleGrammar(None, [DEVOICING], features="hayes"))
    known = RuleGrammar(None, [DEVOICING, *ending], features="hayes", transparent=["+"])
    found = paradigms(rows, given=known, new_rules=new_rules)
    assert found.phonology.rules == [DEVOICING, "+ -> ∅"] and not found.report["exceptions"]


def test_a_boundary_that_blocks_a_given_rule_stays_opaque():
    rows = [["stem", "sg", "pl"], ["x", "nat", "nat-a"], ["y", "dit", "dit-a"]]
    known = RuleGrammar([*SOUNDS, "+"], ["t -> d / V _ V", "+ -> ∅"], features="hayes")
    found = paradigms(rows, given=known, new_rules=False)
    assert not found.report["exceptions"] and found.report["details"][0]["applies"] == 0
    with pytest.raises(InputError, match="which blocks a given rule"):
        paradigms(rows, given=known)
    known = RuleGrammar([*SOUNDS, "+"], ["t -> d / _ + i", "+ -> ∅"], features="hayes")
    assert paradigms(rows, given=known).phonology.rules == known.rules


def test_a_given_form_keeps_a_boundary_within_it():
    grammar = RuleGrammar(SOUNDS, ["t -> d / _ + i", "+ -> ∅"], transparent=["+"])
    rows = [["stem", "sg", "pl"], ["x", "nadin", "nadina"], ["y", "tin", "tina"]]
    found = paradigms(rows, given=LexiconGrammar({"x": "nat+in"}, grammar), new_rules=False)
    assert spelled(found)["x"] == "nat+in" and not found.report["exceptions"]


def test_a_given_affix_that_is_never_heard_stands_where_the_others_do():
    grammar = RuleGrammar(SOUNDS, ["n -> ∅ / _ C", "t -> d / V _ # (optional)"], features="hayes")
    forms = [("tat", "tad", "itat"), ("dit", "did", "idit"), ("nat", "nad", "inat")]
    rows = [["stem", "sg", "pl", "du"], *([f"s{n}", *own] for n, own in enumerate(forms))]
    known = LexiconGrammar({"pl": "n", "du": "i"}, grammar)
    assert not paradigms(rows, given=known, new_rules=False).report["impossible"]


def test_given_rules_must_know_the_sounds():
    with pytest.raises(InputError, match="the words have o, which the given inventory lacks"):
        paradigms([["stem", "sg", "pl"], ["x", "tot", "tota"]], given=RuleGrammar(SOUNDS, []))


def test_hyphens_fix_the_cut_and_a_rule_may_mention_it(folder):
    stems = ["mat", "sut", "lot", "nat", "tin", "latin", "tik", "mus", "kes"]
    rows = [
        [f"s{n}", f"{s}-e", f"{s.removesuffix('t')}{'s' * s.endswith('t')}-in"]
        for n, s in enumerate(stems)
    ]
    folder("t.tsv", text([["stem", "loc", "pl"], *rows]))
    found = paradigms("t.tsv")
    assert [spelled(found)[f"s{n}"] for n in range(len(stems))] == stems
    assert found.phonology("katin") == tuple("katin") and found.phonology("kat+in") == tuple(
        "kasin"
    )
    save(found, "found.toml")
    assert score(load("found.toml"), "t.tsv").correct == 18
    again = paradigms("t.tsv", given="found.toml", new_rules=False)
    assert equivalent(again, found) and not again.report["impossible"]


def test_a_marked_boundary_wins_a_tie_with_the_edge_of_the_word():
    stems = ["mat", "sut", "lot", "nat", "tim", "latin", "tik", "mul", "soʃ", "kaʃ"]
    rows = [
        [f"s{n}", f"{s}-e", f"{s.removesuffix('t')}{'ʃ' * s.endswith('t')}-i"]
        for n, s in enumerate(stems)
    ]
    rules = paradigms([["stem", "loc", "pl"], *rows]).phonology
    assert (rules("mati"), rules("mat+in")) == (tuple("mati"), tuple("maʃin"))


def test_a_hyphen_keeps_what_all_stems_share_in_them():
    rows = [[f"s{n}", f"{stem}a-n", f"{stem}a-k"] for n, stem in enumerate(STEMS)]
    found = spelled(paradigms([["stem", "past", "pl"], *rows]))
    assert (found["s0"], found["past"], found["pl"]) == ("laba", "n", "k")


def test_one_hyphen_in_a_column_tells_a_short_stem_from_a_long_suffix():
    stems = ["el", "ev", "at", "jol", "kuz", "ip"]
    rows = [[f"s{n}", stem, f"{stem}lar"] for n, stem in enumerate(stems)]
    rows[0][1:] = "el-∅", "el-lar"
    found = paradigms([["stem", "sg", "pl"], *rows])
    assert spelled(found) == {"pl": "lar"} | {f"s{n}": stem for n, stem in enumerate(stems)}


def test_a_hyphen_that_the_analysis_departs_from_is_named(run, folder):
    rows = [[f"s{n}", stem, f"{stem}-a"] for n, stem in enumerate(STEMS)]
    rows[0][2] = "la-ba"
    folder("t.tsv", text([["stem", "sg", "pl"], *rows]))
    said = run("learn t.tsv --learner paradigms").err
    assert "do not keep to the hyphens of /s0 pl/ → [l a b a] (line 2)\n" in said


def test_hyphens_are_no_sounds_in_rows_of_morphemes():
    sample = read_pairs([["morphemes", "surface"], ["cat-pl", "kat-s"]], morphemes=True)
    assert sample == [(("cat", "pl"), tuple("kats"))]


def test_hidden_forms_tell_a_rule_from_an_accident():
    rows = table(STEMS, ["", "a", "in"], RuleGrammar(None, [DEVOICING], features="hayes"))
    found = paradigms(rows)
    assert found.report["hidden"] == {"correct": 4, "total": 4}
    assert str(found).startswith("With 4 forms hidden, the search predicted 4 of them.\n")
    assert [(entry["applies"], entry["stems"]) for entry in found.report["details"]] == [(5, 5)]
    noise = [
        [f"s{n}", *(stem + STEMS[n - k][1:] for k in (1, 2, 3))] for n, stem in enumerate(STEMS)
    ]
    hidden = paradigms([rows[0], *noise]).report["hidden"]
    assert hidden["correct"] < hidden["total"]


def test_stems_that_share_an_irregularity_are_a_class():
    plurals = "livz mavz nalvz kavz sifs kufs rifs tofs kevz luvz mats kups noɡz biz"
    singulars = "lif maf nalf kaf sif kuf rif tof kev luv mat kup noɡ bi"
    pairs = zip(singulars.split(), plurals.split(), strict=True)
    found = paradigms([["stem", "sg", "pl"], *([f"s{n}", *p] for n, p in enumerate(pairs))])
    assert len(found.phonology.rules) == 1 and len(found.report["exceptions"]) == 4
    (entry,) = found.report["classes"]
    assert entry == {"predicted": ("f",), "output": ("v",), "stems": ["s0", "s1", "s2", "s3"]}


def test_a_beginning_that_most_stems_share_is_no_prefix():
    stems = ["sapa", "sutin", "sekom", "sira", "solu", "wapet"]
    grammar = RuleGrammar(None, ["V -> ∅ / V _"], features="hayes")
    found = paradigms(table(stems, ["", "in", "ik", "il"], grammar))
    assert [spelled(found)[f"s{n}"] for n in range(6)] == stems
    assert len(found.phonology.rules) == 1 and not found.report["exceptions"]


def test_one_column_has_an_affix_only_if_every_word_shows_it():
    words = ["kala", "mira", "tuna", "sopa", "lema", "nik", "pora", "bul"]
    found = paradigms([["stem", "form"], *([f"s{n}", word] for n, word in enumerate(words))])
    assert list(spelled(found).values()) == words
    found = paradigms([["stem", "pl"], *([f"s{n}", s + "lar"] for n, s in enumerate(STEMS))])
    assert spelled(found)["pl"] == "lar"


def test_a_rule_that_errs_on_one_of_its_segments_is_split():
    target = RuleGrammar(SOUNDS, ["n -> ∅ / _ #", "t -> ∅ / C _ #"], features="hayes")
    words = [(*"da", *w) for w in itertools.product(SOUNDS, repeat=3) if w[1:] != ("t", "n")]
    pairs = [(word, target(word)) for word in words]
    search = RuleSearch(Inventory(read_chart("hayes"), pairs), [p[1] for p in pairs], 2, 1)
    both = Draft.of(DraftChange(), View(), {0: Class(segments=("n", "t")), 1: Class(edge=True)})
    start = search.start(words, [both])
    assert start.exceptions == 10 and search.split_rules(start).exceptions == 0
    assert not rules(pairs).report["exceptions"]


def test_sounds_are_grouped_into_their_phonemes():
    words = "kama xama cimo çimo kulo xoli cela çena".split()
    (entry,) = phonemes(words, sounds=[("k", "c", "x", "ç")]).report["sounds"]
    parts = {part["phoneme"]: part["sounds"] for part in entry["phonemes"]}
    assert entry["contrast"] and parts == {"k": ("k", "c"), "x": ("x", "ç")}


def test_a_gap_in_few_words_may_be_an_accident():
    words = "vela vuna levi mova fɯla lyfy tɯna myla sani".split()
    assert "may be an accident: [f] is in only 2 words" in str(phonemes(words, sounds=["f,v"]))
    words = "dos dia dar anda onde alda kaða naða seða miðe toðo".split()
    assert phonemes(words, sounds=["d,ð"]).report["sounds"][0]["accident"] is None


def test_both_analyses_are_given_if_the_data_do_not_settle_it():
    words = "la lo lu li le ar or ur ir er".split()
    found = phonemes(words, sounds=["l,r"])
    (entry,) = found.report["sounds"]
    (other,) = entry["alternatives"]
    assert {entry["phoneme"], other["phoneme"]} == {"l", "r"}
    grammar = RuleGrammar(None, other["rules"], features="hayes")
    underlying = (word.replace(entry["phoneme"], other["phoneme"]) for word in words)
    assert ["".join(grammar(word)) for word in underlying] == words


def test_optional_given_rules_predict_an_empty_cell():
    grammar = RuleGrammar(None, [{"rule": DEVOICING, "optional": True}], features="hayes")
    rows = [["stem", "sg", "pl"], ["a", "lap", "laba"], ["b", "kot", "koda"], ["c", "", "muda"]]
    (cell,) = paradigms(rows, given=grammar, new_rules=False).report["predictions"]
    assert cell["output"] in grammar.all_outputs("mud")


def test_a_stem_with_a_sound_that_only_rules_write_has_no_form():
    grammar = RuleGrammar(list("tdaok"), ["t -> ɾ / V _ V"], outputs=["ɾ"], features="hayes")
    rows = [["stem", "sg", "pl"], ["a", "tat", "taɾa"], ["b", "kot", "koɾa"], ["c", "ɾod", "ɾoda"]]
    assert paradigms(rows, given=grammar, new_rules=False).report["impossible"] == ["c"]


def test_a_tone_spreads_across_a_boundary_whatever_its_vowel():
    stems = "bìk vèrèŋg gèz sèk tárìr mìrìr túm rìp".split()
    raised = "bík vérèŋg géz sék tárìr mírìr túm ríp".split()
    rows = [
        [f"s{n}", f"kù{stem}à", f"kùmù{stem}à", f"kùvá{high}à"]
        for n, (stem, high) in enumerate(zip(stems, raised, strict=True))
    ]
    found = paradigms([["stem", "infinitive", "him", "them"], *rows], "hayes")
    assert [spelled(found)[f"s{n}"] for n in range(len(stems))] == stems
    assert found.phonology.rules == ["V -> [+high tone] / V[+high tone] + C _", "+ -> ∅"]


def test_given_stress_rules_leave_no_stress_in_a_stem():
    grammar = RuleGrammar(None, ["V -> [+stress] / # C₀ _"], features="hayes")
    found = paradigms(table(STEMS, ["", "a"], grammar), given=grammar, new_rules=False)
    assert [spelled(found)[f"s{n}"] for n in range(len(STEMS))] == STEMS
    assert found.report["possible"]["s0"] == [("l", "a", "b"), ("l", "ˈa", "b")]
