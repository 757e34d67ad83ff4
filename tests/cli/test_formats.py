"""Each standard format is read by its own rules, however the file was saved."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from phonocert import learners, verify
from phonocert.specs import InputError, RuleGrammar, load, read_pairs, read_words

DEVOICING = "[-son] -> [-voice] / _ #\n"
CLDF = """ID,Language_ID,Parameter_ID,Form,Segments
1,North,sun,shémo,ʃ é/e m o
2,North,moon,kumi,k u + m i
3,North,star,qam,q a m h/
4,South,star,kam,k a m
5,North,dog,sin kil,s i n _ k i l
"""
CMU = """;;; A dictionary, in the layout of CMUdict
A  AH0
A(2)  EY1
HAT  HH AE1 T
TRUE  T R UW1 # adjective
'BOUT  B AW1 T
HIT  HH IH1 T
"""
CMU_WORDS = ["AH0", "EY1", "HH AE1 T", "T R UW1", "B AW1 T", "HH IH1 T"]
WORDS = ["k a ŋ ɡ a", "m u ŋ ɡ a", "m u n d a", "t a n o"]
DICTIONARIES = {
    "ipa-dict": "kanga\t/kaŋɡa/\nmunga\t/muŋɡa/, /munda/\ntano\t/tano/\n",
    "WikiPron": "kanga\tk a ŋ ɡ a\nmunga\tm u ŋ ɡ a\nmunga\tm u n d a\ntano\tt a n o\n",
    "aligner": "kanga k a ŋ ɡ a\nmunga m u ŋ ɡ a\nmunga m u n d a\ntano t a n o\n",
    "aligner with probabilities": "kanga\t0.99\t0.1\t1.0\t1.0\tk a ŋ ɡ a\nmunga\tm u ŋ ɡ a\n"
    "munga\t0.3\t0.1\t1.0\t1.0\tm u n d a\ntano\t0.99\t0.1\t1.0\t1.0\tt a n o\n",
}
UNIMORPH = "".join(
    f"{lemma}\t{sg}\tN;NOM;SG\n{lemma}\t{lemma}i\tN;NOM;PL\n"
    for lemma, sg in [("sad", "sat"), ("zub", "zup"), ("nos", "nos")]
)
SAVED = {
    "plain": lambda text: text,
    "CRLF": lambda text: text.replace("\n", "\r\n"),
    "CR": lambda text: text.replace("\n", "\r"),
    "empty rows": lambda text: "\n" + text.replace("\n", "\n\n"),
    "title": lambda text: "Field notes, second trip\n\n" + text,
    "plain title": lambda text: "Exported words\n" + text,
}


def words(path, **options):
    return [" ".join(word) for word, _ in read_words(path, **options)]


@pytest.fixture(params=SAVED)
def saved(request, folder):
    return lambda name, text: folder(name, SAVED[request.param](text))


@pytest.mark.parametrize("case", [str, str.upper, str.lower])
def test_cldf_gives_the_segments_of_one_language(saved, case):
    header, rest = CLDF.split("\n", 1)
    path = saved("forms.csv", f"{case(header)}\n{rest}")
    found = words(path, where={"Language_ID": "North"})
    assert found == ["ʃ e m o", "k u m i", "q a m", "s i n", "k i l"]
    for columns in (None, ["Segments"]):
        with pytest.raises(InputError, match=r"2 languages \(North, South\)"):
            read_words(path, columns=columns)


def test_a_grammar_that_has_the_boundary_is_given_it(run, folder):
    folder("r.txt", "m -> n / + _\n")
    found = run("diff r.txt --json --where Language_ID=North", folder("s.txt", DEVOICING),
                "--domain", folder("forms.csv", CLDF))  # fmt: skip
    assert [d["input"] for d in found.json["differences"]] == [["k", "u", "+", "m", "i"]]


@pytest.mark.parametrize("gap", ["  ", " "])
@pytest.mark.parametrize("case", [str, str.lower])
def test_cmudict_gives_its_phones(saved, gap, case):
    assert words(saved("cmu.dict", case(CMU.replace("  ", gap)))) == list(map(case, CMU_WORDS))


@pytest.mark.parametrize("layout", DICTIONARIES)
def test_a_dictionary_gives_its_pronunciations_to_every_command(run, folder, saved, layout):
    path = saved("words.dict", DICTIONARIES[layout])
    assert words(path) == WORDS
    found = run("prove --never ŋ --json", folder("r.txt", DEVOICING), "--domain", path)
    assert found.json["counterexample"]["input"] == list("kaŋɡa")


def test_two_columns_that_could_be_pairs_or_a_dictionary_need_a_choice(run, folder):
    folder("d.tsv", "kanga\tkaŋɡa\nmunga\tmuŋɡa\ntano\ttano\n")
    line = f"prove {folder('r.txt', DEVOICING)} --never ŋ --domain d.tsv"
    assert [run(line + more).code for more in ("", " --columns 1", " --columns 2")] == [2, 0, 1]


def test_a_list_of_spaced_words_or_of_phrases_is_no_dictionary(folder):
    assert words(folder("a.txt", "kh a t\nk a t\nai m a\n")) == ["kh a t", "k a t", "ai m a"]
    found = read_words(folder("b.txt", "a casa\ncasa a\ny la casa\n"))
    assert ["".join(word) for word, _ in found] == ["a casa", "casa a", "y la casa"]


@pytest.mark.parametrize(
    "text",
    [
        UNIMORPH,
        UNIMORPH.lower(),
        UNIMORPH.replace("\t", ","),
        "lemma\tform\ttags\n" + UNIMORPH,
        "".join(f"{a}\t{c}\t{b}\n" for a, b, c in map(str.split, UNIMORPH.splitlines())),
    ],
)
def test_unimorph_is_a_paradigm_table(saved, text):
    table = read_pairs(saved("nouns.tsv", text), morphemes=True).table
    assert table.stems == ("sad", "zub", "nos") and len(table.inflections) == 2
    assert ["".join(form) for _, form in table.entries][:4] == ["sat", "sadi", "zup", "zubi"]


@pytest.mark.parametrize(
    "text",
    [
        '"UR" "SR"\n"1" "bad" "bat"\n"2" "dab" "dap"\n',
        '"UR"\t"SR"\n"1"\t"bad"\t"bat"\n"2"\t"dab"\t"dap"\n',
        '"V1","V2"\n"bad","bat"\n"dab","dap"\n',
        '"","V1","V2"\n"1","bad","bat"\n"2","dab","dap"\n',
    ],
)
def test_a_table_from_r_gives_its_pairs(folder, text):
    assert read_pairs(folder("r.txt", text)) == read_pairs("bad\tbat\ndab\tdap\n")


def test_variants_of_an_entry_are_no_minimal_pair(run, folder):
    entries = "water\t/wɑtə/, /wɑɾə/\ncity\t/sɪɾi/\ntop\t/tɑp/\nsit\t/sɪt/\nstop\t/stɑp/\n"
    (found,) = learners.phonemes(folder("d.tsv", entries), sounds=["t,ɾ"]).report["sounds"]
    assert not found["minimal_pairs"] and found["contrast"] is False and found["variants"]
    (found,) = learners.phonemes(entries + "wotter\t/sɪti/\n", sounds=["t,ɾ"]).report["sounds"]
    assert len(found["minimal_pairs"]) == 1


def test_phonemes_counts_the_inventory(run, folder):
    found = run("learn --learner phonemes --json", folder("w.txt", "tata\nkat\n"))
    assert found.json["inventory"] == {"t": 3, "a": 3, "k": 1}


def test_where_picks_rows_of_any_table(run, folder):
    folder("t.csv", "dialect,UR,SR\nA,bad,bat\nB,bad,bad\nC,dab,dap\n")
    line = f"score {folder('r.txt', DEVOICING)} t.csv --json --where dialect=A"
    assert run(line).json["total"] == 1
    assert (found := run(line, "--where", "dialect=c")).code == 0 and found.json["total"] == 2
    assert "it has A, B, C" in run(line, "--where", "dialect=D").err


BAD_ROWS = ["bad\t", "b$d\tb$t", "#NAME?\tta", "baˈd\tbat", "bad", "bad dab\tbat"]


@given(st.lists(st.tuples(st.integers(1, 8), st.sampled_from(BAD_ROWS)), min_size=1, max_size=3))
def test_skipping_bad_rows_gives_the_table_without_them(bad):
    clean = ["UR\tSR", *(f"ˈ{c}a{d}\tˈ{c}at" for c in "btdk" for d in "td")]
    lines = list(clean)
    for place, row in bad:
        lines.insert(place, row)
    options = {"inventory": [*"btdka", "ˈa"]}
    found = read_pairs("\n".join(lines), skip_bad=True, **options)
    assert found == read_pairs("\n".join(clean), **options)
    assert [row.line for row in found.skipped] == [
        n for n, r in enumerate(lines, 1) if r in BAD_ROWS
    ]
    with pytest.raises(InputError, match=f"{len(bad)} bad row.*--skip-bad"):
        read_pairs("\n".join(lines), **options)


@pytest.mark.parametrize("odd", ["katˈ", "/kat", "kat."])
def test_one_odd_row_does_not_change_how_the_others_are_read(odd):
    clean = "/ˈka.ta/\n/ta.ˈka/\n/ˈpa.pa/\n"
    assert words(clean + odd, skip_bad=True)[:3] == ["k ˈa t a", "t a k ˈa", "p ˈa p a"]


def test_skipped_rows_are_listed_for_data_and_for_a_domain(run, folder):
    folder("r.txt", DEVOICING)
    folder("p.tsv", "bad\tbat\nb$d\tbat\ndab\tdap\n")
    for line in ("score r.txt p.tsv", "prove r.txt --idempotent --domain p.tsv"):
        assert run(line).code == 2
        found = run(line, "--skip-bad", "--json")
        assert found.code == 0 and [row["line"] for row in found.json["skipped"]] == [2]
        assert "'$'" in found.json["skipped"][0]["reason"]


def test_diff_passes_over_the_words_that_neither_machine_reads(run, folder):
    old, new = (folder(f"{c}.att", f"0\t1\tt\t{c}\n1\t2\ta\ta\n2\n") for c in "td")
    found = run("diff --json", old, new, "--domain", folder("corpus.txt", "ta\nat\ntø\n"))
    assert (found.code, found.json["count"], found.json["skipped"][0]["line"]) == (1, 1, 3)
    assert verify.diff(old, new, domain="corpus.txt").count == 1
    assert run("equiv", old, new, "--domain", "corpus.txt").code == 2


@pytest.mark.parametrize(
    "line",
    [
        "equiv r.txt r.txt --columns 2",
        "equiv r.txt r.txt --domain C* --skip-bad",
        "prove r.txt --idempotent --domain w.txt --wide",
        "review r.txt --no-header",
        "tier polish-raising --side input --where a=b",
        "certify --target polish-raising --separator .",
        "learn w.txt --learner phonemes --morphemes",
        "learn w.txt --learner phonemes --domain-columns 1",
        "equiv r.txt r.txt --inventory p,a",
        "apply r.txt ba --wildcard .",
        "apply polish-raising da --tokens utf8",
    ],
)
def test_an_option_that_cannot_apply_is_an_error(run, folder, line):
    folder("r.txt", DEVOICING), folder("w.txt", "bad\ndab\n")
    option = next(word for word in reversed(line.split()) if word.startswith("--"))
    assert (found := run(line)).code == 2 and f"{option} is for" in found.err


def test_the_library_refuses_such_an_option_too():
    with pytest.raises(InputError, match="--inventory is for other tools"):
        load("polish-raising", inventory="da")


def test_apply_and_derive_take_phrases(run, folder):
    folder("r.txt", DEVOICING)
    assert run("apply r.txt", "bad a dab").out == "b a t ␣ a ␣ d a p\n"
    assert run("apply r.txt", "b a d").out == "b a t\n"
    assert len(run("derive r.txt --json", "a bad").json["derivations"]) == 2
    assert run("apply r.txt /bad/ a/b").out == "b a t\n(no output)\n"


GENERATOR = "0\t1\tkat\tkat\n1\t2\t+Sg\t@0@\n1\t3\t+Pl\te\n3\t2\t@0@\tr\n2\n"
OVERGENERATING = GENERATOR + "1\t3\t+Pl\ta\n"
TESTS = "Config:\n  hfst:\n    Gen: x\nTests:\n  Nouns:\n    kat+Sg: kat\n    kat+Pl: {}\n"


@pytest.mark.parametrize(
    ("forms", "right"),
    [
        ("kater", (True, False)),
        ("[kater, katar]", (False, True)),
        ("[kater, ~katar]", (True, False)),
        ("[~katar]", (True, False)),
        ("~katir", (True, True)),
        ("[]", (False, False)),
        ("no", (False, False)),
    ],
)
@pytest.mark.parametrize("way", ["plain", "CRLF", "empty rows"])
def test_a_paradigm_test_asks_for_exactly_its_forms(run, folder, forms, right, way):
    folder("t.yaml", SAVED[way](TESTS.format(forms)))
    for text, passes in zip((GENERATOR, OVERGENERATING), right, strict=True):
        found = run("score --json", folder("m.att", text), "t.yaml")
        assert (found.code, found.json["correct"], found.json["total"]) == (
            1 - passes,
            1 + passes,
            2,
        )
        assert bool(verify.score("m.att", "t.yaml")) == passes


def test_a_table_counts_extra_outputs_and_exact_forbids_them(run, folder):
    line = f"score {folder('m.att', OVERGENERATING)} t.tsv --json"
    folder("t.tsv", "kat+Sg\tkat\nkat+Pl\tkater\n")
    assert (found := run(line)).code == 0 and found.json["extra"] == 1
    assert (found := run(line, "--exact")).json["correct"] == 1
    assert found.json["errors"][0]["extra"] == [["kat", "a", "r"]]
    folder("t.tsv", "kat+Sg\tkat\nkat+Pl\tkater\nkat+Pl\tkatar\n")
    assert run(line, "--exact").code == 0


def test_labelled_words_are_scored(run, folder):
    folder("no-aa.att", "0\t1\ta\ta\n0\t0\tb\tb\n1\t0\tb\tb\n0\n1\n")
    folder("w.tsv", "word\tlabel\nab\tTRUE\naa\tFALSE\nbab\tFalse\nbaa\ttrue\n")
    found = run("score no-aa.att w.tsv --json").json
    assert (found["correct"], [error["line"] for error in found["errors"]]) == (2, [4, 5])
    assert "truth values" in run("learn w.tsv").err


def test_the_aligner_needs_probabilities_on_only_some_lines():
    text = "kanga\tk a ŋ ɡ a\nmunga\tm u ŋ ɡ a\nmunga\t0.3\tm u n d a\ntano\tt a n o\n"
    assert [" ".join(word) for word, _ in read_words(text)] == WORDS


def test_a_domain_has_each_word_of_a_phrase():
    devoicing = RuleGrammar(None, [DEVOICING.strip()], features="hayes")
    entries = "bat\t/ˈbæt/\na cab ride\t/ə ˈkæb ˌɹaɪt/\nshe\t/ˈʃi/\n"
    found = verify.prove(devoicing, never="p #", domain=entries).counterexample
    assert (found.input, found.output) == (("k", "ˈæ", "b"), ("k", "ˈæ", "p"))


def test_a_claim_about_one_segment_says_that_the_domain_has_two(caplog):
    devoicing = RuleGrammar(None, [DEVOICING.strip()], features="hayes")
    assert verify.prove(devoicing, never="ts #", domain=["ats"])
    assert "the domain has t s as two; for those, write 't s'" in caplog.text
    assert not verify.prove(devoicing, never="t s #", domain=["ats"])


@pytest.mark.parametrize(
    ("line", "passes"),
    [
        ("ˈpad: ˈpat", True),
        ("pa.ˈdab: pa.ˈdap", True),
        ("ˈpad: ~ˈpat", False),
        ("ˈpad: pat", False),
        ("pad: pat.", False),
    ],
)
def test_the_forms_of_a_test_have_stress_as_words_do(line, passes):
    devoicing = RuleGrammar(None, [DEVOICING.strip()], features="hayes")
    assert bool(verify.score(devoicing, f"Tests:\n  Nouns:\n    {line}\n")) == passes


def test_no_line_of_a_test_is_lost_in_silence(caplog):
    devoicing = RuleGrammar(None, [DEVOICING.strip()], features="hayes")
    with pytest.raises(InputError, match="line 3: a test is a line such as"):
        verify.score(devoicing, "Tests:\n  Nouns:\n    pad: ~\n")
    assert (
        verify.score(devoicing, "Tests:\n  Nouns:\n    pad: pat\nVerbs:\n    ab: ab\n").total == 1
    )
    assert "line 4: ignored this key, which is not under Tests" in caplog.text


def test_an_inventory_that_a_grammar_keeps_to_is_no_error(run, folder):
    folder("g.toml", 'inventory = ["t", "a"]\nrules = []\n')
    assert run("equiv g.toml g.toml --inventory t,a,d").code == 0
    assert run("equiv g.toml g.toml --inventory t").code == 2


def test_a_paradigm_test_runs_a_phrase_word_by_word(run, folder):
    folder("t.yaml", "Tests:\n  a:\n    DND ND: ~DNT NT\n    ND DN: NT DN\n    ND: NT\n")
    found = run("score --json german-devoicing t.yaml")
    assert (found.json["correct"], [error["line"] for error in found.json["errors"]]) == (2, [3])


def test_labelled_words_may_have_a_further_column(run, folder):
    folder("b.toml", 'inventory = ["t", "a"]\nbans = ["t t"]')
    folder("l.tsv", "tata\tTRUE\tfather\ntta\tFALSE\tnone\natta\tTRUE\tflour\n")
    assert run("score --json b.toml l.tsv").json["correct"] == 2
