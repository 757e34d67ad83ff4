"""Rankings: their meaning, their files and their tableaux."""

import itertools
import pickle
import random

import optimal
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from phonocert.specs import InputError, RankingGrammar, derive, load, save
from phonocert.specs.files.rulefile import read_rules

HEAD = 'features = "hayes"\ninventory = ["p", "b", "t", "d", "n", "a", "i"]\n'
BODY = """gen = { insert = ["i"] }
[constraints]
"*Final" = "[-son +voice] #"
"*D" = "[-son +voice]"
"""
USUAL = "*Final, Max, Dep >> Ident(voice) >> *D"


def devoicing(ranking=USUAL, body=BODY):
    return read_rules("g.toml", None, f'{HEAD}ranking = "{ranking}"\n{body}')


def outputs(grammar, word, most=100):
    return sorted(map("".join, grammar.all_outputs(word, most)))


def candidates(grammar, word, *named):
    return derive(grammar, [word], candidates=named).data()[0]["tableau"]["candidates"]


@given(st.integers(0, 10**9))
def test_the_winners_are_those_of_brute_force(seed):
    text = optimal.random_ranking(rng := random.Random(seed))
    grammar, naive = read_rules("g.toml", None, text), optimal.Evaluator(text)
    for word in (tuple(rng.choices(optimal.SOUNDS, k=length)) for length in (0, 1, 2, 3, 3)):
        found = grammar.all_outputs(word, 60)
        short = {output for output in found if len(output) <= optimal.LONGEST}
        if found.complete and len(short) == len(found):
            assert short == naive.outputs(word), text
        else:
            assert short <= naive.outputs(word), text


@settings(max_examples=settings.default.max_examples // 2)
@given(st.integers(0, 10**9))
def test_a_tableau_has_true_counts_and_marks_where_each_order_drops_a_loser(seed):
    text = optimal.random_ranking(rng := random.Random(seed), 6, commas=0.5)
    grammar, naive = read_rules("g.toml", None, text), optimal.Evaluator(text)
    word = tuple(rng.choices(optimal.SOUNDS, k=2))
    rows, winners = candidates(grammar, word), naive.outputs(word)
    if any(len(row["output"]) > optimal.LONGEST for row in rows if row["winner"]):
        return
    assert word in [row["output"] for row in rows]
    for row in (row for row in rows if len(row["output"]) <= optimal.LONGEST):
        profile = tuple(row["violations"][name] for name in naive.names)
        assert row["output"] in naive.candidates(word)[profile], text
        assert row["winner"] == (row["output"] in winners), text
        fatal = {
            next((naive.names[c] for c in order if profile[c] != best[c]), None)
            for order in naive.orders()
            for best in [naive.winner(word, order)]
        }
        assert None in fatal if row["winner"] else fatal == set(row["fatal"]), text


def test_a_comma_is_the_union_of_orders_and_does_not_pool_violations():
    grammar = RankingGrammar(["t", "a"], "*t, *t-again, Max", {"*t": "t", "*t-again": "t"})
    assert outputs(grammar, "tat") == ["a", "tat"]


def test_each_order_goes_on_with_its_own_survivors():
    assert outputs(devoicing("*Final, Ident(voice) >> *D"), "ad") == ["ad", "at"]


def test_a_free_insertion_gives_endless_winners_of_which_the_first_are_listed(caplog):
    grammar = RankingGrammar(["t", "a"], "Dep(a)", insert=["a", "t"])
    found = grammar.all_outputs("a", 3)
    assert (list(map("".join, found)), found.complete) == (["a", "at", "ta"], False)
    assert "no plain Dep" in caplog.text
    assert "more winners" in str(derive(grammar, ["a"]))


def test_a_ranking_may_delete_everything():
    assert RankingGrammar(["t"], "*t >> Max", {"*t": "t"})("tt") == ()


def test_a_change_needs_its_result_in_the_inventory_or_the_outputs(caplog):
    keys = {"constraints": {"*d": "d"}, "features": "hayes"}
    assert RankingGrammar(["d"], "*d >> Ident(voice)", **keys)("d") == ("d",)
    assert "no candidate violates Ident(voice)" in caplog.text
    assert RankingGrammar(["d"], "*d >> Ident(voice)", outputs=["t"], **keys)("d") == ("t",)


def test_ident_of_a_group_counts_a_segment_once():
    agree = {"Agree": "[+nasal αplace] [-son -αplace]"}
    grammar = RankingGrammar(
        ["n", "m", "p", "t"], "Agree, Ident(place, [-son]) >> Ident(place)", agree, features="hayes"
    )
    winner = candidates(grammar, "npmt")[0]
    assert winner["output"] == tuple("mpnt") and winner["violations"]["Ident(place)"] == 2


def test_a_transparent_boundary_is_kept_and_counted_through():
    grammar = RankingGrammar(
        ["t", "a"],
        "Max(V) >> NoCoda >> Max",
        features="hayes",
        transparent=["+"],
        syllables=["(C) V (C)"],
    )
    assert outputs(grammar, "at+a") == ["at+a"]
    assert [row["violations"]["NoCoda"] for row in candidates(grammar, "at+ta")[:3]] == [0, 0, 1]


@pytest.mark.parametrize(
    "ranking",
    [
        "*Final,Max,Dep>>Ident(voice)>>*D",
        "*Final, Max, Dep ≫ Ident[voice] » *D",
        "{*Final, MAX-IO, DEP-IO} >> { IDENT-IO(voice) } >> *D",
        "*Final , MaxIO, dep  >>  Ident (voi) >> *D",
        "*Final, Max, Dep >> Ident-IO[±voice] >> *D",
        "*Final, Max, Dep >> Ident([voice]) >> *D",
        "*Final, Max, Dep >> Ident-voice >> *D",
    ],
)
def test_the_usual_spellings_mean_the_same(ranking):
    def counts(grammar):
        return [(r["output"], list(r["violations"].values())) for r in candidates(grammar, "bad")]

    assert list(map(len, devoicing(ranking).ranking)) == [3, 1, 1]
    assert counts(devoicing(ranking)) == counts(devoicing())


@pytest.mark.parametrize("name", ["Max(V)", "MAX-V", "Max[V]", "Max[+syl]", "Max({a, i})"])
def test_the_spellings_of_a_class(name):
    grammar = devoicing(f"{name} >> *All >> Max", '[constraints]\n"*All" = "[]"')
    assert outputs(grammar, "badi") == ["ai"]


@pytest.mark.parametrize("name", ["No coda, please", "*[+voice]#", "{A}", "A >> B", "*)", "Max"])
@pytest.mark.parametrize("suffix", ["toml", "json"])
def test_a_defined_name_may_hold_any_sign_and_is_saved(folder, name, suffix):
    defined = {name: {"no": "d #", "tier": "C"}, "F": {"faith": "Ident(voice)", "on": "output"}}
    grammar = RankingGrammar(["t", "d", "a"], f"{name} >> F", defined, features="hayes")
    save(grammar, f"g.{suffix}")
    for own in (grammar, load(f"g.{suffix}"), pickle.loads(pickle.dumps(grammar))):
        assert own.ranking == ((name,), ("F",)) and outputs(own, "dada") == ["data"]


def test_strata_that_text_would_misread_are_saved_as_lists(folder):
    defined = {"A": "a", "B": "t", "A, B": "t t"}
    save(RankingGrammar(["t", "a"], [["A", "B"], ["A, B"]], defined), "g.toml")
    assert load("g.toml").ranking == (("A", "B"), ("A, B",))


@pytest.mark.parametrize(
    ("ranking", "more", "line", "cause"),
    [
        ("*Final >> Max", "", 7, "the ranking leaves it out"),
        ("*Final >> *D >> *Finl", "", 3, "Did you mean '\\*Final'"),
        ("*Final > *D", "", 3, "Write >> between"),
        ("*Final >> *D >> Max, MAX-IO", "", 3, "ranked twice"),
        ("*Final >> *D >> *Final", "", 6, "ranked twice"),
        ("*Final >> >> *D", "", 3, "is missing"),
        ("*Final, *D,", "", 3, "is missing"),
        ("{*Final >> *D}", "", 3, "braces hold one stratum"),
        ("*Final, *D, Ident(voice", "", 3, "not closed"),
        ("*Final, *D, Ident", "", 3, "needs a feature"),
        ("*Final, *D, Ident(vois)", "", 3, "vois"),
        ("*Final, *D, Max(q)", "", 3, "unknown segment"),
        ("*Final, *D, Max(C V)", "", 3, "one segment or class"),
        ("*Final, *D, NoCoda", "", 3, "needs the shapes"),
        ("*Final, *D, X", 'X = "Max / V"', 8, "has one _"),
        ("*Final, *D, X", 'X = "Max / _ ."', 8, "input, which has no syllables"),
        ("*Final, *D, X", 'X = { faith = "Max", on = "output" }', 8, "on must be"),
        ("*Final, *D, X", "X = 3", 8, "a pattern in quotes"),
        ("*Final, *D, X", 'X = ""', 8, "needs a pattern"),
        ("*Final, *D, X", 'X = "q #"', 8, "unknown segment"),
        ("*Final, *D", 'syllables = ["C V"]', 8, "must stand above"),
    ],
)
def test_a_fault_is_named_with_its_file_and_line(ranking, more, line, cause):
    with pytest.raises(InputError, match=f"^g.toml, line {line}: .*{cause}"):
        devoicing(ranking, BODY + more)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('features = "hayes"\nranking = "Max"', "closed inventory"),
        (HEAD + BODY, "ranking = .* is missing"),
        (HEAD + 'ranking = "Max"\nrules = []', "cannot have rules"),
        (HEAD + 'ranking = "Dep"\ngen = { insert = ["V"] }', "gen.insert has an unknown"),
        (HEAD + 'ranking = "Dep"\ngen = { add = ["i"] }', "only the key insert"),
        (HEAD + "ranking = []", "a ranking is text"),
        ('inventory = ["t"]\nranking = "Ident(voice)"', "needs a chart"),
    ],
)
def test_keys_that_do_not_fit_are_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        read_rules("g.toml", None, text)


def test_the_tableau_has_the_nearest_loser_for_each_constraint_and_any_that_is_named():
    assert str(derive(devoicing(), ["bad"], candidates=["pad"])).splitlines() == [
        "/bad/ │ *Final ┊ Max ┊ Dep │ Ident(voice) │ *D",
        "☞ bat │        ┊     ┊     │ *            │ *",
        "  bad │ *!     ┊     ┊     │              │ **",
        "  pad │ *!     ┊     ┊     │ *            │ *",
        "   ba │        ┊ *!  ┊     │              │ *",
        " badi │        ┊     ┊ *!  │              │ **",
        "  pat │        ┊     ┊     │ **!          │",
    ]


def test_a_violation_that_is_fatal_in_only_some_orders_is_in_brackets():
    rows = derive(devoicing(), ["bad"], candidates=["ad"]).rows()
    assert ["ad", "*(!)", "*(!)", "", "", "*"] in rows


def test_a_named_output_must_be_a_candidate():
    with pytest.raises(InputError, match="no candidate"):
        derive(devoicing(), ["bad"], candidates=["nan"])
    with pytest.raises(InputError, match="only a ranking"):
        derive("german-devoicing", ["D"], candidates=["T"])


def test_names_stay_text_in_handouts():
    name = r"<b>$\x_&%"
    found = derive(RankingGrammar(["t"], [[name, "Max"]], {name: "t"}), ["t"], glosses=["<i>"])
    for page in (found.html(), found._repr_html_()):
        assert "&lt;b&gt;" in page and "&lt;i&gt;" in page and "<b>" not in page
        assert page.count("☞") == 2 and "1px dashed" in page
    assert r"\textless{}b\textgreater{}\$\textbackslash{}x\_\&\%" in found.latex()


def test_a_wide_tableau_is_cut_between_columns():
    names = [f"Constraint-{a}{b}" for a, b in itertools.product("abcd", repeat=2)]
    grammar = RankingGrammar(["t"], " >> ".join(names), dict.fromkeys(names, "t"))
    lines = derive(grammar, ["t"]).lines(columns=60)
    assert max(map(len, lines)) <= 60 and all(name in "".join(lines) for name in names)


def hiatus(ranking="*VV, Max >> Dep", **constraints):
    return RankingGrammar(
        ["t", "a"], ranking, {"*VV": "a a", **constraints}, insert=["ʔ"], transparent=["+"]
    )


def test_an_insertion_goes_after_a_boundary_as_in_rules():
    assert outputs(hiatus(), "ta+a") == ["ta+ʔa"]
    assert outputs(hiatus(), "a++a+a") == ["a++ʔa+ʔa"]
    assert outputs(hiatus("*VV, NoT >> Max >> Dep", NoT="t"), "at+a") == ["a+ʔa"]


@pytest.mark.parametrize(("ban", "output"), [("+ ʔ", "taʔ+a"), ("ʔ +", "ta+ʔa")])
def test_a_constraint_that_names_the_boundary_chooses_the_side_of_an_insertion(ban, output):
    assert outputs(hiatus("*VV, Max >> Dep >> Align", Align=ban), "ta+a") == [output]


@pytest.mark.parametrize(
    ("candidate", "reason"),
    [
        ("taʔa", "just the transparent boundaries"),
        ("taʔ+a", "an insertion goes after it"),
        ("ta+ta", "inserting needs Dep and gen.insert"),
    ],
)
def test_an_output_that_is_no_candidate_gets_its_own_reason(candidate, reason):
    with pytest.raises(InputError, match=reason):
        derive(hiatus(), ["ta+a"], candidates=[candidate])


@pytest.mark.parametrize(
    ("name", "advice"),
    [
        ("Ident(high, low)", "rank an Ident for each"),
        ("Ident([+high -low])", "rank an Ident for each"),
        ("Max(nasal)", "write Max([+nasal])"),
        ("Ident-Onset(voice)", "Define it there with its limits"),
        ("*CC", "Define it there with a pattern"),
    ],
)
def test_a_textbook_name_that_cannot_be_read_gets_the_spelling_that_can(name, advice):
    with pytest.raises(InputError) as caught:
        RankingGrammar(["t", "a"], name, features="hayes")
    assert advice in str(caught.value)


@pytest.mark.parametrize(
    ("ranking", "is_free"),
    [
        ("Max(V), Max(C), Dep(V)", False),
        ("Max(V), Dep", True),
        ("Max(V), Max(C) / _ V, Dep", True),
        ("Max, Dep(C)", True),
    ],
)
def test_only_a_step_that_can_escape_is_noted_as_free(ranking, is_free, caplog):
    RankingGrammar(["t", "a"], ranking, insert=["i"], features="hayes")
    assert ("is free" in caplog.text) == is_free
