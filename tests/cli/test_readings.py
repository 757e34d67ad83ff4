"""A verdict is about the user's machine or table, and no other."""

import datetime
import re
from pathlib import Path

import openpyxl
import pynini
import pytest
from openpyxl.cell.cell import ERROR_CODES
from pynini.lib import byte, utf8

from phonocert import learners, verify
from phonocert.specs import InputError, Network, RuleGrammar, load, read_pairs, save

ANY = "0\t0\t@_IDENTITY_SYMBOL_@\t@_IDENTITY_SYMBOL_@\n"
PEERS = Path(__file__).parent.parent / "fixtures" / "peers"


def loop(*pairs):
    """AT&T text of one state, as foma writes it."""
    return "".join(f"0\t0\t{read}\t{written}\n" for read, written in pairs) + "0\n"


def both_orders(left, right):
    return [verify.equivalent(left, right), verify.equivalent(right, left)]


def test_no_arc_of_a_pynini_machine_is_dropped():
    fst = pynini.union("t", "a", "tʰ", pynini.cross("d", "t")).closure()
    for verdict in both_orders(fst, RuleGrammar(["t", "a", "tʰ"], [])):
        assert verdict.counterexample.input == ("d",) and "{a, d, t, tʰ}" in verdict.scope
    assert verify.from_pynini(fst, inventory=["t", "a", "tʰ"])("dtʰ") == ("t", "tʰ")


def test_neither_position_nor_earlier_machines_change_a_reading(folder):
    pynini.union("t", "a", "tʰ").closure().write("bytes.fst")
    save(verify.compiled(RuleGrammar(["t", "a", "tʰ"], [])), "table.fst")
    pynini.accep("[tʰ]")
    assert all(both_orders("bytes.fst", "table.fst"))
    assert all(both_orders(pynini.Fst.read("bytes.fst"), "table.fst"))


@pytest.mark.parametrize("sigma", [byte.BYTE, utf8.VALID_UTF8_CHAR])
def test_rules_over_stock_alphabets_compare_with_rule_files(sigma):
    fst = pynini.cdrewrite(pynini.cross("tʃ", "ʃ"), "é", "", sigma.star)
    inventory = ["é", "t", "ʃ", "tʃ", "aː"]
    right, wrong = (RuleGrammar(inventory, [f"tʃ -> ʃ / {c} _"]) for c in ("é", "{é, aː}"))
    for verdict in both_orders(fst, right):
        assert verdict and "t ʃ is always cut as tʃ" in verdict.scope
        assert verify.check_certificate(verdict.certificate(), fst, right)
    assert {v.counterexample.input for v in both_orders(fst, wrong)} == {("aː", "tʃ")}
    assert verify.from_pynini(fst)("жétʃ") == tuple("жéʃ")


def test_labels_that_may_be_bytes_or_characters_need_tokens(run):
    pynini.union(*(pynini.accep(c, token_type="utf8") for c in "é²")).star.write("m.fst")
    assert "--tokens" in run("apply m.fst é").err
    assert run("apply m.fst é² --tokens utf8").out == "é ²\n"


def test_check_states_the_scope_that_was_proved(run, folder):
    folder("any.att", ANY + "0\n")
    folder("ab.att", loop("aa", "bb"))
    folder("abz.att", loop("aa", "bb", "zz"))
    folder("za.att", ANY + loop("za", "aa"))
    scope = run("equiv any.att ab.att --domain abz.att --certificate c.json --json").json["scope"]
    assert "as far as it lies in all words over {a, b}," in scope
    checked = run("check c.json any.att ab.att").out
    assert checked == "Valid: the two machines are equivalent on all words over {a, b}.\n"
    assert "as far as it lies in all words over {a, b}" in run("check c.json").out
    assert run("equiv any.att any.att --domain any.att --certificate d.json").code == 0
    assert run("check d.json any.att any.att").code == 0
    assert run("check d.json za.att any.att").code == run("check d.json any.att za.att").code == 1


def test_one_table_cannot_say_which_of_two_machines_forbids_a_symbol(run, folder):
    one, other = PEERS / "no-h.att", PEERS / "devoicing.att"
    folder("s.syms", "@0@ 0\nh 1\n")
    assert run(f"equiv {one} {other} --symbols s.syms").code == 3
    result = run(f"equiv {other} {one} --symbols {one}=s.syms --json")
    assert result.json["counterexample"] == {"input": ["h"], "left": ["h"], "right": None} | {
        "left_outputs": [["h"]],
        "right_outputs": [],
    }


@pytest.mark.parametrize(
    ("text", "table", "options", "word", "expected"),
    [
        ("0\t0\ta\tε\t0.000000\n0\t0.000000\n", None, "", "a", "ε"),
        (loop("aε", ("b", "@0@")), None, "", "ab", "ε"),
        (loop("aε"), "<eps> 0\na 1\nε 2\n", "", "a", "ε"),
        (loop("aε"), "ε 0\na 1\n", "", "a", "∅"),
        (loop("aε"), None, "--inventory a,ε", "a", "ε"),
        (loop("a\t", "bb"), None, "", "ab", "⇥ b"),
        (loop("12", "33"), None, "--inventory 1,2,3", "13", "2 3"),
        (loop(("97", "98")), None, "--tokens bytes", "a", "b"),
        (loop("..", "dt"), None, "--wildcard .", "bad", "b a t"),
        (ANY + loop("ae", "ee", "tt"), None, "", "atʰ", "e t ʰ"),
        (ANY + loop(("\u0301", "@0@")), None, "", "pá", "p a"),
        (ANY + loop("dt", "tt"), None, "", "bad dad", "b a t ␣ t a t"),
        (ANY + loop("dt", "tt"), None, "", "b aː d", "b aː t"),
        (loop("aa", " b"), None, "", "a a", "a b a"),
    ],
)
def test_att_symbols_mean_what_their_tool_meant(run, folder, text, table, options, word, expected):
    folder("m.att", text)
    if table:
        folder("m.syms", table)
    assert run(f"apply m.att {options}", word)[:2] == (0, expected + "\n")


@pytest.mark.parametrize(
    ("text", "table", "said"),
    [
        (loop("aε"), None, "error: .*--inventory"),
        (loop("12"), None, "error: .*--inventory 1,2"),
        (loop("..", "aa"), None, "note: .*--wildcard"),
        (loop("ab", "bb"), "a 0\nb 1\n", "note: .*'a' the number 0"),
        ("0\t1\ta\t2\n1\n", None, "note: .*acceptor's weights"),
        (loop("21"), "<eps> 0\n1 2\n2 1\n", "note: .*symbols or its numbers"),
        (loop(("ã", "a"), ("a\u0303", "b")), None, "error: .*two symbols"),
    ],
)
def test_a_guess_is_never_silent(run, folder, text, table, said):
    folder("m.att", text)
    if table:
        folder("m.syms", table)
    assert re.search(said, run("convert m.att -o m.json").err)


def test_a_transducer_with_one_symbol_table_is_refused(folder):
    fst = verify.to_pynini(Network(1, [(0, "a", "b", 0)], [0]))
    fst.set_output_symbols(None).write("m.fst")
    with pytest.raises(InputError, match="output side.*--symbols"):
        load("m.fst")


def test_a_word_with_two_outputs_or_none_does_not_end_the_run(run, folder):
    folder("m.att", "0\t0\ta\ta\n0\t0\tt\tt\n0\t0\tt\td\n0\t1\tk\tk\n1\t0\ta\ta\n0\n")
    result = run("apply m.att a t k --json")
    assert (result.code, result.json["outputs"]) == (3, [["a"], None, None])
    assert result.json["ambiguous"] == [{"input": ["t"], "outputs": [["d"], ["t"]]}]
    assert run("apply m.att x a")[:2] == (2, "(no output)\na\n")
    result = run("score m.att --json", folder("p.tsv", "a\ta\nta\tda\nk\tk\nka\tka\n")).json
    assert (result["correct"], [e["line"] for e in result["errors"]]) == (3, [3])


def test_phrases_and_comments_are_scored_as_the_tool_would(run, folder):
    folder("p.tsv", "# nouns\nbad\tbat\nlad ab\tlad ab\nrad\trat\n")
    result = run(f"score {PEERS / 'devoicing.bin'} p.tsv")
    assert result.out.startswith("3 of 3") and "comment on line 1" in result.err


ROWS = "bath\tbad\tbat\nbaths\tbada\tbada\nwheel\trad\trat\n"
PAIRS = [(tuple(a), tuple(b)) for a, b in [("bad", "bat"), ("bada", "bada"), ("rad", "rat")]]


@pytest.mark.parametrize(
    ("text", "options", "said"),
    [
        ("Gloss\tStem\tPronunciation\n" + ROWS, {}, "ignored column 1 (Gloss)"),
        ("a\tb\tc\n" + ROWS, {"columns": ["b", "C"]}, "ignored column 1 (a)"),
        ("x\ty\tz\n" + ROWS, {"columns": [2, 3], "header": True}, "ignored column 1 (x)"),
        ("t\tu\nx\ty\tz\n" + ROWS, {"columns": [2, 3], "header": 2}, "above the header"),
        (ROWS, {"columns": [2, 3]}, "ignored column 1"),
        ("Proto\tModern\nbad\tbat\nbada\tbada\nrad\trat\n", {}, "for a header"),
        ("# SR\tUR\nbat\tbad\n# more nouns\nbada\tbada\nrat\trad\n", {}, "comment on line 3"),
        ('# "nouns, all\nbad,bat\nbada,bada\nrad,rat\n', {}, "comment on line 1"),
    ],
)
def test_columns_headers_and_comments_are_found_and_named(folder, caplog, text, options, said):
    assert read_pairs(folder("t.txt", text), **options) == PAIRS
    assert said in caplog.text


def test_what_only_looks_like_a_header_or_a_comment_is_data(folder):
    assert len(read_pairs(folder("a.tsv", "UR\tSR\nta\tta\n"), header=False)) == 2
    assert len(read_pairs(folder("b.tsv", "#ta#\t#da#\n# a\ta\nta\tta\n"))) == 3
    assert len(read_pairs(folder("c.tsv", "TRUE\tT R UW\nBLUE\tB L UW\n"))) == 2


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (ROWS, "line 1: column 3 would be ignored.*--columns 2,3"),
        ("gloss,UR,SR\nbath, tub,bad,bat\n", "line 2: the row has 4 cells, but the header has 3"),
        ("UR\tSR\n#NAME?\tta\n", "line 2: #NAME"),
        ("UR\tSR\nta\tta\n2-Jan\tta\n", "line 3: 2-Jan is a spreadsheet's date"),
    ],
)
def test_a_table_that_would_be_misread_is_refused(folder, text, message):
    with pytest.raises(InputError, match=message):
        read_pairs(folder("t.txt", text))


@pytest.mark.parametrize("cell", [*ERROR_CODES, True, datetime.datetime(2026, 1, 2), "=A1"])
def test_a_cell_that_is_no_text_is_refused_where_text_belongs(run, cell):
    for name, rows in {
        "pairs": [["UR", "SR"], ["ta", "ta"], ["da", cell]],
        "chart": [["", "voice", "nasal"], ["t", "-", "-"], ["d", cell, "-"], ["n", cell, "+"]],
        "aside": [["UR", "SR", "seen"], ["ta", "ta", cell]],
    }.items():
        book = openpyxl.Workbook()
        for row in rows:
            book.active.append(row)
        book.save(f"{name}.xlsx")
    for line in ("score german-devoicing pairs.xlsx --allow-unknown", "natural-class chart.xlsx t"):
        result = run(line)
        assert result.code == 2 and "line 3" in result.err and "spreadsheet's" in result.err
    assert len(read_pairs("aside.xlsx")) == 1


TABLE = (
    "gloss\tnom\tgen\tdat\nwhite bread\txlep\txleba\txlebu\ngarden\tsat\tsada\t\n"
    "forest\tles\tlesa\tlesu\nskull\tkerep\tkerepa\t—\n"
)


def test_a_paradigm_table_is_read_whole(run, folder):
    assert len(read_pairs(folder("t.tsv", TABLE))) == 10
    found = run("learn t.tsv --learner si2dla-nc -o g.toml --json").json["lexicon"]
    assert (found["white bread"], found["gen"]) == (list("xleb"), ["a"])
    assert run("score g.toml t.tsv").out.startswith("10 of 10")
    assert run("apply g.toml", "white bread-dat").out == "x l e b u\n"
    assert "paradigm table" in run("learn t.tsv --learner rules -o g.toml").err
    prefixes = folder("p.tsv", "\tsg\tpl\ndog\tbwa\tmabwa\ncat\tpak\tmapak\n")
    assert read_pairs(prefixes, wide=True)[1] == (("pl", "dog"), tuple("mabwa"))


def test_a_chart_argument_takes_a_name_or_a_grammar():
    assert learners.rules([("bad", "bat")], features="hayes")("bad") == tuple("bat")
    assert RuleGrammar("t d".split(), ["[+voice] -> t"], features="hayes")("d") == ("t",)
    for chart in ("malay", load("malay")):
        assert verify.natural_class(chart, ["c", "j"])
    with pytest.raises(InputError, match="is no chart"):
        verify.natural_class(3, ["p"])
