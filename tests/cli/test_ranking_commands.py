"""rank, typology and the other commands on rankings, and OTSoft's tables."""

import itertools
import random
from pathlib import Path

import pytest

from phonocert.specs import load
from phonocert.specs.files.tables import write_table
from phonocert.verify import rank, typology

RANKING = """# Week 3
features = "chart.tsv"
inventory = ["t", "d", "a"]
ranking = "*D >> Ident(voice), Max, *Final"  # to be found
claims = [{ never = "d #" }]

[constraints]
"*Final" = "d #"  # positional
"*D" = "d"

[examples]
dad = "dat"
"""
CHART = "segment\tvoice\tsonorant\nt\t-\t-\nd\t+\t-\na\t+\t+\n"
ROWS = [
    ["", "", "", "No final voicing", "Ident(voice)", "*Voice"],
    ["", "", "", "*Fin", "Id", "*Voi"],
    ["bad", "bat", "1", "", "1", "1"],
    ["", "bad", "", "1", "", "2"],
    ["", "pat", "", "", "2", ""],
    ["bada", "bada", "1", "", "", "2"],
    ["", "pata", "", "", "2", ""],
]
STRATA = [["No final voicing"], ["Ident(voice)"], ["*Voice"]]


def text(rows, gap="\t", end="\n"):
    return "".join(gap.join(row) + end for row in rows)


@pytest.fixture
def files(folder):
    folder("g.toml", RANKING)
    folder("chart.tsv", CHART)
    folder("rules.toml", 'inventory = ["t", "d", "a"]\nrules = ["d -> t / _ #"]\n')


def test_the_ranking_is_written_with_all_else_that_the_file_has(run, files):
    Path("elsewhere").mkdir()
    found = run("rank g.toml rules.toml -o elsewhere/out.toml --certificate proof.json --json")
    assert found.code == 0 and found.json["ranking"] == [
        ["Max", "*Final"],
        ["Ident(voice)"],
        ["*D"],
    ]
    written = Path("elsewhere/out.toml").read_text(encoding="utf-8")
    assert all(comment in written for comment in ("# Week 3", "# to be found", "# positional"))
    assert run("equiv elsewhere/out.toml rules.toml").code == 0
    assert run("check proof.json elsewhere/out.toml rules.toml").code == 0
    assert run("prove elsewhere/out.toml").code == 0 and run("prove g.toml").code == 1


@pytest.mark.parametrize("suffix", ["json", "att"])
def test_rank_takes_pairs_and_writes_other_formats(run, files, folder, suffix):
    folder("pairs.tsv", "dad\tdat\ndada\tdada\n")
    assert run(f"rank g.toml pairs.tsv -o out.{suffix}").code == 0
    assert load(f"out.{suffix}")("adad") == tuple("adat")


def test_a_conflict_exits_1_and_writes_nothing(run, files, folder):
    folder("pairs.tsv", "da\tta\nad\tad\n")
    found = run("rank g.toml pairs.tsv -o out.toml --json")
    assert (found.code, found.json["ranking"], Path("out.toml").exists()) == (1, None, False)
    assert [(pair["winner"], pair["loser"]) for pair in found.json["conflict"]] == [
        (["a", "d"], ["a", "t"]),
        (["t", "a"], ["d", "a"]),
    ]


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("rank g.toml", "give the pairs or the grammar"),
        ("rank rules.toml g.toml", "needs a file with a ranking"),
        ("rank missing.txt", "cannot read"),
        ("rank table.txt g.toml", "takes no other data"),
        ("rank table.txt -o out.toml", "does not define its constraints"),
        ("typology table.txt --domain a", "takes no domain"),
        ("typology chart.tsv", "no ranking and no table"),
        ("review g.toml --only dead", "has no dead rules"),
        ("apply g.toml daq", "unknown segment 'q'"),
    ],
)
def test_arguments_that_do_not_fit_are_refused(run, files, folder, line, cause):
    folder("table.txt", text(ROWS))
    found = run(line)
    assert found.code == 2 and cause in found.err


def test_a_ranking_without_a_machine_exits_3(run, files, folder):
    head = RANKING[: RANKING.index("ranking")]
    folder("m.toml", head + 'ranking = "A >> Ident(voice)"\nconstraints = { A = "{t d, d t}" }')
    found = run("convert m.toml -o m.att")
    assert found.code == 3 and "Ident(voice)" in found.out and not Path("m.att").exists()
    assert run("equiv m.toml rules.toml").code == 1
    found = run("typology m.toml --json")
    assert (found.code, found.json["complete"], len(found.json["languages"])) == (3, False, 2)


def test_review_gives_words_and_draws_the_diagram(run, folder):
    found = run("review german-devoicing-ot -o order.dot --json")
    direct = [(own["higher"], own["lower"]) for own in found.json["rankings"] if not own["implied"]]
    assert direct == [("*Final", "Ident(voice)"), ("Ident(voice)", "*Voice")]
    assert all(own["input"] for own in found.json["rankings"])
    assert Path("order.dot").read_text(encoding="utf-8").count(" -> ") == 2


def test_breaks_follow_the_rankings_own_syllables(run):
    assert run("apply yawelmani-epenthesis-ot ʔilkhin --breaks").out == "ʔ i . l i k . h i n\n"


@pytest.mark.parametrize(
    "content",
    [
        text(ROWS),
        text([ROWS[0], *ROWS[2:]]),
        text(ROWS, end="\t\t\r\n") + "\r\n\r\n",
        text(ROWS, end="\n\n"),
        text(ROWS, gap=","),
        text([[f'"{cell}"' for cell in row] for row in ROWS], gap=";"),
        text(ROWS).encode("utf-16"),
        text([["Input", "Candidate", "Frequency", *ROWS[0][3:]], *ROWS[2:]]),
        text([["Homework 3"], *ROWS]),
        text([*ROWS[:2], *([*row[:2], *(cell or "0" for cell in row[2:])] for row in ROWS[2:])]),
        text([*ROWS[:2], *([*row[:3], *("*" * int(c or 0) for c in row[3:])] for row in ROWS[2:])]),
        text([*ROWS[:3], *(["bad", *row[1:]] for row in ROWS[3:5]), *ROWS[5:]]),
        "\n".join("\t".join(row).rstrip() for row in ROWS),
        None,
    ],
)
def test_otsofts_table_is_read_as_people_save_it(run, folder, content):
    name = "t.xlsx" if content is None else folder("t.txt", content)
    if content is None:
        write_table(name, ROWS)
    assert run(f"rank {name} --json").json["ranking"] == STRATA
    assert len(run(f"typology {name} --json").json["languages"]) == 3


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        (["", "pad", "", "x"], "line 8: 'x' under No final voicing"),
        (["", "pad", "", "-1"], "line 8: '-1' under"),
        (["", "pad", "", "0.5"], "line 8: '0.5' under"),
        (["", "pad", "often"], "line 8: the frequency 'often'"),
        (["", "pad", "1,200"], "line 8: the frequency '1,200' has two readings"),
        (["", "pad", "", "", "", "", "1"], "line 8: column 7 has '1', but no constraint"),
        (["pad", "", "", "1"], "line 8: the candidate is missing"),
    ],
)
def test_a_bad_cell_is_named_with_its_line(run, folder, row, cause):
    found = run("rank", folder("t.txt", text([*ROWS, row])))
    assert found.code == 2 and f"t.txt, {cause}" in found.err


def test_a_windows_code_page_is_named_with_encoding(run, folder):
    folder("t.txt", text(ROWS).replace("No final", "Nö final").encode("cp1252"))
    assert "--encoding" in run("rank t.txt").err
    assert run("rank t.txt --encoding cp1252 --json").json["ranking"][0] == ["Nö final voicing"]


def test_a_table_without_its_column_of_frequencies_is_refused(run, folder):
    found = run("typology", folder("t.txt", text([*row[:2], *row[3:]] for row in ROWS)))
    assert found.code == 2 and "column of frequencies" in found.err


def test_rarer_winners_and_inputs_without_one_are_reported(run, folder):
    rows = [*ROWS[:2], ["bad", "bad", "0.1", "1", "", "2"], ["", "bat", "0.9", "", "1", "1"]]
    found = run("rank --json", folder("t.txt", text([*rows, ["da", "ta"]]))).json
    assert found["ranking"] == [["No final voicing", "*Voice"], ["Ident(voice)"]]
    assert [note.rpartition(": ")[2] for note in found["notes"]] == ["bad.", "da."]


@pytest.mark.parametrize("seed", range(15))
def test_random_tables_agree_with_trying_every_order(folder, seed):
    rng, names = random.Random(seed), list("ABCDE")
    tableaux = [[rng.choices([0, 0, 1, 2], k=5) for _ in range(3)] for _ in range(4)]
    rows = [
        [f"i{n}" * (not m), f"o{m}", "1" * (not m), *map(str, counts)]
        for n, own in enumerate(tableaux)
        for m, counts in enumerate(own)
    ]
    folder("t.txt", text([["", "", "", *names], *rows]))

    def winners(order):
        keys = [[[counts[names.index(c)] for c in order] for counts in own] for own in tableaux]
        return tuple(tuple(f"o{m}" for m in range(3) if own[m] == min(own)) for own in keys)

    every, found = set(map(winners, itertools.permutations(names))), typology("t.txt").languages
    assert sorted(own.outputs for own in found) == sorted(every)
    assert all(winners(sum(own.ranking, ())) == own.outputs for own in found)
    assert bool(rank("t.txt")) == ((("o0",),) * 4 in every)


def test_rules_as_plain_text_are_a_target_without_a_context_too(run, files, folder):
    folder("rules.txt", "[-sonorant] -> [-voice]\n")
    found = run("rank g.toml rules.txt --json")
    assert found.code == 0 and found.json["ranking"][-1] == ["Ident(voice)"]
    assert "all words" in found.json["scope"]


def test_rules_that_are_taken_for_pairs_get_advice_that_works(run, files, folder):
    folder("lost.txt", "V -> ∅\n")
    found = run("rank g.toml lost.txt")
    assert found.code == 2 and "give it the suffix .toml" in found.err
    folder("lost.toml", "V -> ∅\n")
    assert run("rank g.toml lost.toml --json").json["conflict"][0]["winner"] == []
