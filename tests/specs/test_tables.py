import io
import unicodedata

import openpyxl
import pandas
import pytest
from hypothesis import given
from hypothesis import strategies as st

from phonocert.specs import (
    InputError,
    LimitError,
    read_chart,
    read_pairs,
    read_words,
    using_limits,
    write_pairs,
)
from phonocert.verify.strategies import words

CLEAN = "tãd\ttãt\nʃa\tʃa\na\t∅\n"
PAIRS = [(("t", "ã", "d"), ("t", "ã", "t")), (("ʃ", "a"), ("ʃ", "a")), (("a",), ())]


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        CLEAN.replace("\t", ","),
        CLEAN.replace("\t", " ; ").replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        "\ufeff" + CLEAN,
        CLEAN.encode("utf-16"),
        CLEAN.encode("utf-16-be"),
        unicodedata.normalize("NFD", CLEAN),
        "UR\tSR\n" + CLEAN,
        "My data\n\nUnderlying form\tSurface form\n\t\n" + CLEAN.replace("∅", "λ") + "\t\n",
        "sep=;\nInput;OUTPUT\n" + CLEAN.replace("\t", ";"),
        'gloss,SF,UF\n"one, two",tãt,tãd\n"x\ny","ʃa" ,ʃa\nz,∅,a\n',
        "UF\tSF\t\tFreq\n" + CLEAN.replace("\n", "\t12\n"),
        "word\tsaid\tcount\n" + CLEAN.replace("\n", "\t12\n"),
        "/tãd/\t[tãt]\n/ʃa/\t[ʃa]\n/a/\t[]\n",
        "t ã d\tt ã t\nʃ\u00a0a\tʃ a\na\t∅\n",
        ",tãd,tãt\n,ʃa,ʃa\n,a,∅\n",
        '"UR","SR"\n"tãd","tãt"\n"ʃa","ʃa"\n"a","∅"\n',
        '"";"UR";"SR"\n"1";"tãd";"tãt"\n"2";"ʃa";"ʃa"\n"3";"a";"∅"\n',
        '"tãd","tãt"\n"ʃa","ʃa"\n"a","∅"\n',
        "1\ttãd\ttãt\n2\tʃa\tʃa\n3\ta\t∅\n",
    ],
)
def test_an_ordinary_file_reads_like_a_clean_one(folder, content):
    assert read_pairs(folder("pairs.txt", content)) == PAIRS


def test_a_workbook_reads_like_a_clean_file(folder):
    book = openpyxl.Workbook()
    for row in [
        ["Title"],
        [],
        ["UR", "SR", "n"],
        ["tãd", "tãt", 1],
        ["ʃa", "ʃa", 2],
        ["a", "∅", 3],
    ]:
        book.active.append(row)
    book.save("pairs.xlsx")
    sample = read_pairs("pairs.xlsx")
    assert sample == PAIRS
    assert sample.lines(PAIRS[1]) == [5]


def test_a_workbook_is_read_by_its_cells_and_not_by_its_stated_size(folder):
    book = openpyxl.Workbook()
    for row in CLEAN.splitlines():
        book.active.append(row.split("\t"))
    book.active["XFD1048576"].number_format = "@"
    book.save("pairs.xlsx")
    assert read_pairs("pairs.xlsx") == PAIRS


def test_in_a_table_from_r_only_a_bare_na_is_a_gap(folder):
    rows = '"gloss","sg","pl"\n"ice","lot","lodi"\n"cart",NA,"vozi"\n"not","NA","NAi"\n'
    forms = read_pairs(folder("t.csv", rows), wide=True).table.forms
    assert ("cart", "sg") not in forms and forms["not", "sg"] == ("N", "A")


def test_each_variant_in_a_paradigm_table_is_a_pair(folder):
    rows = "gloss\tsg\tpl\nice\tlot\tlodi\nhorn\trok ~ rox\trogi\n"
    sample = read_pairs(folder("t.tsv", rows), wide=True)
    assert ["".join(form) for _, form in sample] == ["lot", "lodi", "rok", "rox", "rogi"]
    assert sample[2][0] == sample[3][0]


def test_a_word_that_pandas_took_for_a_missing_value_is_an_error():
    def frame(text, **options):
        return pandas.read_csv(io.StringIO(text), **options)

    for text in ("UR,SR\nmal,mal\nnan,nan\n", "UR,SR,gloss\nmal,mal,bad\nnul,null,none\n"):
        with pytest.raises(InputError, match="line 3: .*keep_default_na=False"):
            read_pairs(frame(text))
        assert len(read_pairs(frame(text, keep_default_na=False))) == 2
    column = frame("ipa\nmal\nnan\n")["ipa"]
    for table in (column, column.to_frame(), column.tolist()):
        with pytest.raises(InputError, match="keep_default_na=False"):
            read_words(table)


@pytest.mark.parametrize("orient", ["dict", "list", "series", "records", "index"])
def test_each_dictionary_of_a_frame_is_read_by_its_values(orient):
    frame = pandas.DataFrame({"UR": ["bad", "dab"], "SR": ["bat", "dap"]})
    assert read_pairs(frame.to_dict(orient)) == read_pairs("bad\tbat\ndab\tdap\n")


def test_too_many_rows_are_refused_before_any_is_read(folder):
    # The open quotation mark would be an error of its own.
    with using_limits(sample=100), pytest.raises(LimitError, match="rows"):
        read_pairs(folder("a.csv", '"' + "ba,ba\n" * 200))
    with using_limits(sample=100):
        assert len(read_pairs(folder("a.csv", "UR,SR\n" + "ba,ba\n\n,\n" * 100))) == 100


def test_options_pick_columns_separators_and_morphemes(folder):
    assert read_pairs(folder("a.csv", "ts.a,t.s.a\n"), columns=(2, 1), separator=".") == [
        (("t", "s", "a"), ("ts", "a"))
    ]
    assert read_pairs(folder("b.tsv", "morphemes\tsurface\ncat-PL\tkats\n")) == [
        (("cat", "PL"), tuple("kats"))
    ]


def test_brackets_and_quotes_can_be_symbols(folder):
    assert read_pairs(folder("a.tsv", '[a]\t"a\na[\ta\n')) == [
        (tuple("[a]"), tuple('"a')),
        (tuple("a["), ("a",)),
    ]


def test_a_code_page_is_used_only_if_it_is_named(folder):
    path = folder("a.tsv", "ča\tša\n".encode("cp1250"))
    assert read_pairs(path, encoding="cp1250") == [(tuple("ča"), tuple("ša"))]
    with pytest.raises(InputError, match="a.tsv, line 1: the byte 0xE8.*--encoding"):
        read_pairs(path, known="čša")


@pytest.mark.parametrize(
    ("word", "encoding"), [("Ãµa", "cp1252"), ("ʃa", "utf-16-le"), ("Āa", "utf-16-le")]
)
def test_a_named_encoding_holds_whatever_else_the_bytes_could_be(folder, word, encoding):
    path = folder("a.tsv", f"{word}\ta\n".encode(encoding))
    assert read_pairs(path, encoding=encoding) == [(tuple(word), ("a",))]


@pytest.mark.parametrize(
    ("content", "encoding"),
    [
        ("a\ta\n", "nonsense"),
        ("a\ta\n", "rot13"),
        ("\ufeffa\ta\n", "cp1252"),
        ("ʃa\tʃa\n".encode("utf-16-le"), None),
    ],
)
def test_an_encoding_that_does_not_fit_is_an_error_that_names_the_option(folder, content, encoding):
    with pytest.raises(InputError, match="--encoding"):
        read_pairs(folder("a.tsv", content), encoding=encoding)


def test_the_encoding_of_the_data_does_not_garble_a_grammar(run, folder):
    folder("r.txt", "č -> š / _ #\n")
    folder("old.txt", "č -> š / _ #\n".encode("cp1250"))
    folder("a.csv", "UR,SR\nač,aš\n".encode("cp1250"))
    for rules in ("r.txt", "old.txt"):
        assert run(f"score {rules} a.csv --encoding cp1250 --json").json["correct"] == 1


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "empty"),
        ("ta\tta\nda\n", "line 2: 'da' has no column 2"),
        ("ta\tta\nda\t\n", "line 2: the output is missing"),
        ('ta,ta\n"da,da\n', "line 2: a quotation mark"),
        (
            "ta\tta\ntad\ttat\nat\tat\nda da\tdata\n",
            "line 4: the phrase 'da da' and its output differ",
        ),
        ("ta\tta\n\ndax\tda\n", "line 3: unknown segment 'x'"),
    ],
)
def test_an_unclear_file_of_pairs_gets_a_message(folder, content, message):
    with pytest.raises(InputError, match=message):
        read_pairs(folder("a.tsv", content), inventory="tda")


SEGMENTS = ["a", "tʰ", "=", "+", '"', ",", "/", "[", "]", "0", ";"]


@given(
    st.lists(st.tuples(words(SEGMENTS), words(SEGMENTS)), min_size=1),
    st.sampled_from(["tsv", "csv", "xlsx"]),
)
def test_pairs_round_trip(tmp_path_factory, pairs, suffix):
    path = tmp_path_factory.mktemp("pairs") / f"pairs.{suffix}"
    write_pairs(pairs, path)
    assert read_pairs(path) == pairs


def test_no_written_cell_is_a_formula(folder):
    write_pairs([(("=", "a"), ("+", "a"))], "a.csv")
    with open("a.csv", encoding="utf-8-sig") as file:
        assert file.read().splitlines()[1] == "/= a/,[+ a]"


@pytest.mark.parametrize(
    "content",
    [
        "segment\tvoice\tnasal\nt\t-\t-\nn\t+\t+\na\t+\t0\n",
        ",voice,nasal\rt,−,-1\rn,1,+\ra,+,?\r",
        "Table 1\n;t;n;a\nvoice;-;+;+\nnasal;-;+;\n",
        "voice,nasal,IPA\n-,-,t\n+,+,n\n+,0,a\n",
        "voice\tnasal\nt\t-\t-\nn\t+\t+\na\t+\t0\n",
        "\tvoice\tnasal\tremark\r\nt\t-\t-\tstop\t\r\nn\t+\t+\r\na\t+\t0\tlow\r\nt\t-\t-\r\n",
    ],
)
def test_an_ordinary_chart_reads_like_a_clean_one(folder, content):
    chart = read_chart(folder("chart.txt", content))
    assert (chart.features, chart.rows) == (
        ("voice", "nasal"),
        {"t": ("-", "-"), "n": ("+", "+"), "a": ("+", "0")},
    )


def test_a_contour_is_a_value_of_its_own(folder):
    assert read_chart(folder("c.tsv", "segment\tnasal\nnd\t+,-\nn\t+\n")).rows["nd"] == ("+,-",)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (",voice\nt,-\nd,+\nt,+\n", r"'t' \(line 2 and line 4: voice\)"),
        (",voice,nasal\nt,-,-\nd,+,x\nn,+,+\n", "line 3: 'x' under 'nasal'"),
        (",voice,nasal\nt,-,-\nd,+\n", "line 3: 'd' has 1 cells"),
        (",voice,voice\nt,-,-\n", "'voice' stands twice"),
        ("t,-,-\nd,+,-\n", "needs a header"),
    ],
)
def test_an_unclear_chart_gets_a_message(folder, content, message):
    with pytest.raises(InputError, match=message):
        read_chart(folder("chart.csv", content))


@pytest.mark.parametrize("wide", [None, True])
def test_glosses_name_the_stems_wherever_they_stand(tmp_path, wide):
    rows = ["diminutive,plural,singular,gloss", "klubek,klubi,klup,club", "vozek,vozi,vus,cart"]
    (path := tmp_path / "t.csv").write_text("\n".join([*rows, ",trupi,trup,corpse"]))
    table = read_pairs(path, wide=wide, morphemes=True).table
    assert table.stems == ("club", "cart", "corpse")
    assert table.forms["cart", "diminutive"] == tuple("vozek") and len(table.forms) == 8


def test_variants_of_an_input_pair_off_with_those_of_its_output(folder):
    folder("v.tsv", "UR\tSR\nta\tta\nbad ~ dab\tbat ~ dap\nka ~ ga\tka\n")
    found = ["".join(word) for pair in read_pairs("v.tsv") for word in pair]
    assert found == "ta ta bad bat dab dap ka ka ga ka".split()
    folder("v.tsv", "UR\tSR\nta\tta\nbad ~ dab\tbat ~ dap ~ tap\n")
    with pytest.raises(InputError, match=r"line 3.*do not pair off"):
        read_pairs("v.tsv")


def test_a_row_of_missing_values_from_r_is_named(folder):
    folder("r.csv", '"UR","SR"\n"bad","bat"\nNA,NA\n')
    with pytest.raises(InputError, match=r"line 3.*missing values"):
        read_pairs("r.csv")
