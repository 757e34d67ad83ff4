import unicodedata

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from phonocert.specs import InputError, read_chart, read_pairs, write_pairs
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


def test_a_code_page_is_used_if_the_inventory_or_the_user_settles_it(folder):
    path = folder("a.tsv", "ča\tša\n".encode("cp1250"))
    expected = [(tuple("ča"), tuple("ša"))]
    assert read_pairs(path, encoding="cp1250") == read_pairs(path, known="čša") == expected
    with pytest.raises(InputError, match="a.tsv, line 1: the byte 0xE8.*--encoding"):
        read_pairs(path)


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
