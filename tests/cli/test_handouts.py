"""Homework as it was typed gives the result of its clean version, or a message with the cause."""

import pytest

KOREAN = [
    ("mul", "water"),
    ("mure", "at the water"),
    ("mal", "horse"),
    ("mare", "at the horse"),
    ("pal", "foot"),
    ("pari", "of the foot"),
    ("kiri", "road"),
    ("saram", "person"),
    ("ilkop", "seven"),
    ("talda", "sweet"),
]
NOUNS = [
    ("garden", "sat", "sadɨ"),
    ("soup", "sup", "supɨ"),
    ("nose", "nos", "nosɨ"),
    ("tooth", "zup", "zubɨ"),
    ("closet", "ʃkaf", "ʃkafɨ"),
    ("table", "stol", "stolɨ"),
]
PAIRS = [("bad", "bat"), ("bada", "bada"), ("tab", "tap"), ("dag", "dak"), ("kat", "kat")]
DEVOICING = 'features = "hayes"\nrules = ["[-son] -> [-voice] / _ #"]\n'


def typed(row, rows, top=""):
    lines = (row.format(*cells, n=n, a=chr(96 + n)) for n, cells in enumerate(rows, 1))
    return top + "".join(line + "\n" for line in lines)


def side_by_side(rows):
    half = len(rows) // 2
    return [(*left, *right) for left, right in zip(rows[:half], rows[half:], strict=True)]


WORD_LISTS = {
    "header": typed("{0}\t{1}", KOREAN, "word\tgloss\n"),
    "gloss first": typed("{1}\t{0}", KOREAN, "gloss\tword\n"),
    "gloss first, no header": typed("{1}\t{0}", KOREAN),
    "quoted": typed("{0} '{1}'", KOREAN),
    "numbered": typed("{n}\t{0}\t{1}", KOREAN),
    "textbook": typed("{n}. [{0}]  ‘{1}’", KOREAN, "Korean liquids\n\n"),
    "title": typed("{0}", KOREAN, "Problem 3: Korean\n\n"),
    "lettered": typed("({a}) {0}   “{1}”", KOREAN),
    "two columns a page": typed("{0}  ‘{1}’      {2}  ‘{3}’", side_by_side(KOREAN)),
    "markdown": typed("| {0} | {1} |", KOREAN, "| IPA | Meaning |\n|---|---|\n"),
    "spelling": typed("{n},{1},x{0},{0}", KOREAN, "No.,English,Spelling,Transcription\r\n"),
    "bullets": typed("• {0} '{1}'", KOREAN),
}


@pytest.mark.parametrize("layout", WORD_LISTS)
def test_a_word_list_gives_the_analysis_of_its_words(run, folder, layout):
    folder("words.txt", WORD_LISTS[layout])
    found = run("learn words.txt --learner phonemes --sounds l,r --json")
    assert found.json["rules"] == ["l -> r / _ V"]
    assert sorted(map("".join, found.json["forms"])) == sorted(
        word.replace("r", "l") for word, _ in KOREAN
    )
    assert "10 words" in found.err and "such as [m u l]" in found.err


PARADIGMS = {
    "clean": typed("{0}\t{1}\t{2}", NOUNS, "gloss\tsingular\tplural\n"),
    "no glosses": typed("{1}\t{2}", NOUNS, "singular\tplural\n"),
    "aligned": typed("{a}. {1:8}{2:9}‘{0}’", NOUNS, "   singular  plural\n"),
    "gloss last": typed("{n};[{1}];[{2}];{0}", NOUNS, "Russian\n\n#;Singular;Plural;Gloss\n"),
    "no header": typed("{1}\t{2}\t'{0}'", NOUNS),
}


@pytest.mark.parametrize("layout", PARADIGMS)
def test_a_paradigm_gives_its_stems_and_its_rule(run, folder, layout):
    found = run("learn --learner paradigms --json", folder("nouns.txt", PARADIGMS[layout])).json
    assert found["rules"] == ["[-sonorant] -> [-voice] / _ #"]
    forms = {"".join(form) for form in found["lexicon"].values()} - {""}
    assert forms == {"sad", "sup", "nos", "zub", "ʃkaf", "stol", "ɨ"}


@pytest.mark.parametrize(
    "text",
    [
        typed("/{0}/ → [{1}]", PAIRS),
        typed("{n}. {0} > {1}  'thing {n}'", PAIRS),
        typed("{n}\t{1}\t{0}", PAIRS, "no\tSurface form\tUnderlying form\n"),
        typed("/{0}/ [{1}]", PAIRS),
    ],
)
def test_pairs_are_found_in_a_handout(run, folder, text):
    found = run("score --json", folder("g.toml", DEVOICING), folder("pairs.txt", text)).json
    assert (found["correct"], found["total"]) == (5, 5)


def test_the_transcription_is_analysed_and_any_column_can_be_named(run, folder):
    folder("w.tsv", "word\tipa\nlata\tlata\nlada\tlaða\ndama\tdama\nmodo\tmoðo\n")
    line = "learn w.tsv --learner phonemes --json --sounds"
    assert "from the column 'ipa'" in (found := run(line, "d,ð")).err
    assert found.json["contrast"] is False
    assert run(line, "t,d", "--columns", "word").json["contrast"] is True
    assert run(line, "t,d", "--columns", "2").json["contrast"] is False


def test_two_plausible_columns_are_refused_with_the_option(run, folder):
    folder("w.tsv", "Seoul\tBusan\nmul\tmuri\nmare\tmal\nkiri\tkil\n")
    found = run("learn w.tsv --learner phonemes --sounds l,r")
    assert found.code == 2 and "--columns Seoul" in found.err


@pytest.mark.parametrize("sign", ["/", "~", " ~ ", ", "])
def test_variants_in_a_cell_are_rows_of_their_own(run, folder, sign):
    folder("w.tsv", f"UR\tSR\nbad\tbat{sign}bad\nbada\tbada\ntab\ttap\nkad\tkat\ndag\tdak\n")
    found = run("learn w.tsv --learner rules --json")
    assert "line 2: took each variant" in found.err and "6 pairs" in found.err
    assert [e["output"] for e in found.json["exceptions"]] == [list("bad")]


def test_each_word_of_a_phrase_is_scored_alone(run, folder):
    folder("g.toml", DEVOICING)
    assert run("score g.toml", folder("p.tsv", "bad\tbat\nbad dab\tbat dap\n")).code == 0
    found = run("score g.toml --json", folder("p.tsv", "bad\tbat\nbad dab\tbad dap\n")).json
    assert (found["correct"], found["total"], found["errors"][0]["line"]) == (1, 2, 2)


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("r.txt", "[-son] -> [-voice] / _ #\nt -> ɾ / V _ V\n"),
        ("r.txt", "My rules\n\n1. Devoicing: [–son] → [–voice] / _#\r\n2. /t/ → [ɾ] / V_V\r\n"),
        ("rules", "% final\n(a) [-son] --> [-voice] / __ #\n(b) t --> ɾ / V __ V"),
        ("r.toml", "features = “hayes”\nrules = [“[–son] → [–voice] / _ #”, “/t/ → [ɾ] / V_V”]"),
    ],
)
def test_rules_are_read_as_they_were_typed(run, folder, name, text):
    found = run("apply", folder(name, text), "atad")
    assert found.out == "a ɾ a t\n" and "version" not in found.err


def test_a_bad_line_of_rules_is_named(run, folder):
    found = run("apply", folder("r.txt", "t -> d / V _ V\n\nt -> [+vioce] / _ #\n"), "ata")
    assert found.code == 2 and "r.txt, line 3" in found.err and "voice" in found.err


def test_a_new_file_gets_no_note_on_formats(run, folder):
    found = run(
        "apply", folder("r.toml", 'features = "hayes"\nrules = ["t -> s / _ V[+high]"]'), "ti"
    )
    assert (found.out, found.err) == ("s i\n", "")


def test_learn_names_the_learner_that_suits_the_table(run, folder):
    assert "--learner paradigms" in run("learn", folder("n.tsv", PARADIGMS["clean"])).err
    assert "--learner phonemes" in run("learn --sounds l,r", folder("w.txt", "mul\nmure\n")).err
    assert "--learner phonemes" in run("learn w.txt").err
    assert "--learner rules" in run("learn", folder("p.tsv", typed("{0}\t{1}", PAIRS))).err


def test_a_saved_analysis_takes_sounds_as_well_as_morphemes(run, folder):
    run("learn --learner paradigms -o mine.toml", folder("n.tsv", PARADIGMS["clean"]))
    assert run("apply mine.toml garden-plural").out == "s a d ɨ\n"
    found = run("apply mine.toml rod")
    assert found.out == "r o t\n" and "took 'rod' for sounds" in found.err
    assert run("derive mine.toml rod --json").json["derivations"][0]["output"] == list("rot")
    found = run("equiv mine.toml", folder("book.toml", DEVOICING))
    assert found.code == 0 and "without its lexicon" in found.err
    assert "lexicon" in (found := run("prove mine.toml --never m")).out and found.code == 0
    assert run("prove mine.toml --never m --on sounds").code == 1
