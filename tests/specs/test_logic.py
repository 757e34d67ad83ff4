"""Logic programs: their notation, their meaning, and the faults that loading finds."""

import re
from pathlib import Path

import pytest
import schemes
from hypothesis import given
from hypothesis import strategies as st

from phonocert.specs import (
    Chart,
    InputError,
    LimitError,
    LogicProgram,
    derive,
    load,
    save,
    using_limits,
)
from phonocert.specs.graphs import components, reachable
from phonocert.specs.words import words_up_to
from phonocert.verify import compiled, equivalent

WORDS = list(words_up_to(schemes.SEGMENTS, 4))
LONG_WORD = tuple("".join(map("".join, WORDS[:60])))
TONES = ["H", "L"]
PLATEAU = "tone-plateauing"
SOUNDS = ["p", "b", "t", "d", "n", "s", "a", "i", "u"]


def outcome(program, word, run):
    try:
        return run(program, word)
    except (schemes.EndlessError, schemes.NotOneError) as error:
        return type(error)


def loaded(program, chart):
    text = schemes.program_text(program)
    options = {"classes": schemes.CLASSES, "outputs": ["c", "e"], "features": chart}
    options["reject"] = "stuck" if "stuck" in program else None
    return LogicProgram(schemes.SEGMENTS, text, **options)


def check_against_the_naive_evaluator(program, run=schemes.run, chart=None):
    expected = {word: outcome(program, word, run) for word in WORDS}
    try:
        grammar = loaded(program, chart)
    except InputError as error:
        word = tuple(re.search("/(.+?)/", str(error))[1].replace("∅", "").split())
        fault = schemes.EndlessError if "never ends" in str(error) else schemes.NotOneError
        assert outcome(program, word, run) is fault
        assert fault not in [expected[other] for other in WORDS if len(other) < len(word)]
        assert fault is schemes.EndlessError or schemes.EndlessError not in expected.values()
    else:
        machine = compiled(grammar)
        assert {word: grammar(word) for word in WORDS} == expected
        assert {word: machine(word) for word in WORDS} == expected
        assert grammar(LONG_WORD) == machine(LONG_WORD)


@given(schemes.programs())
def test_running_compiling_and_a_naive_evaluator_agree(program):
    check_against_the_naive_evaluator(program)


@given(schemes.walkers())
def test_they_agree_on_programs_that_walk_both_ways(program):
    check_against_the_naive_evaluator(program)


@given(schemes.feature_programs())
def test_they_agree_on_features_of_the_output(program):
    chart = Chart(schemes.FEATURES, schemes.ROWS)
    check_against_the_naive_evaluator(program, schemes.run_with_features, chart)


@given(st.dictionaries(st.integers(0, 6), st.lists(st.integers(0, 6), max_size=3)))
def test_components_are_the_nodes_that_reach_each_other(graph):
    def after(node):
        return graph.get(node, [])

    reach = {node: reachable([node], after) for node in reachable(graph, after)}
    found, seen = components(graph, after), set()
    assert sorted(node for group in found for node in group) == sorted(reach)
    for group in found:
        assert set(group) == {node for node in reach[group[0]] if group[0] in reach[node]}
        seen.update(group)
        assert reach[group[0]] <= seen


@pytest.mark.parametrize(
    "text",
    [
        """
        l(x) = IF H_i(x) THEN ⊤ ELSE l(p(x))   # to the left
        r(x) := If H_i(x) Then TRUE
                Else r(s(x))
        H_o(x) ≝ IF l(x) THEN r(x) ELSE ⊥
        L_o(x) = IF H_o(x) THEN ⊥ ELSE ⊤
        """,
        "Hₒ(x) = ∃y(y ≤ x ∧ Hᵢ(y)) ∧ ∃z(z ≥ x ∧ H(z)); Lₒ(y) = ¬Hₒ(y)",
        "H_o(x) = H(x) ∨ (∃y)(∃z)[y < x < z ∧ [^L](y) ∧ H(z)]  # as in [1\nL_o(x) = ¬H_o(x)",
        "H_o(x) = ∃y,z[y ≤ x ≤ z ∧\n H(y) ∧ H(z)]\nL_o(x) = ¬H_o(x)",
        "L_o(x) = forall y, z (y <= x <= z implies L(y) or L(z) or #(y) or #(z))\n"
        "H_o(x) = not L_o(x)",
        "H_o(x) = H(x) or exists y exists z (y < x < z and H(y) and H(z))\nL_o(x) = not H_o(x)",
        "L_o(x) = forall y (y <= x -> not H(y)) or forall y (H(y) implies x > y)\n"
        "H_1(x) = not L_o(x)",
        [
            "H_o(x) = H(x) or H_o(p(x)) and later(x)",
            "later(x) = not ⋉(x) and (H(x) or not #(x) and later(s(x)))",
            "L_o(x) = if H_o(x) then false else true",
        ],
    ],
)
def test_the_spellings_of_papers_state_the_same_process(text):
    assert equivalent(LogicProgram(TONES, text), PLATEAU)


@pytest.mark.parametrize(
    ("text", "word", "output"),
    [
        ("out(x) = a(x) or b(x) and a(s(x))", "abba", "aba"),
        ("out(x) = not a(x) and not end(s(x))", "abab", "b"),
        ("out(x) = a(x) and if start(p(x)) then false else b(s(x)) or end(s(x))", "abaaba", "aa"),
        ("out(x) = not p(p(x)) and not s(s(x))", "paabs", "pas"),
        ("out(x) = s(p(x)) = x", "ab", "ab"),
        ("always(x) = true\nout(x) = always(p(p(x)))", "abp", "bp"),
        ("out(x) = a(x) or true or out(x)", "ab", "ab"),
        ("out(x) = a(x)\nloop(x) = loop(x)", "ab", "a"),
        ("out_2(x) = b(x)", "aba", "abba"),
        ("out_2(x) = true\nout(x) = false\nout_3(x) = a(x)\nb_3(x) = true", "ap", "abp"),
        ("out(x) = not {a, b}(x) or [^a](s(x))", "aabp", "abp"),
        ("out(x) = exists y (end(y) and x < p(y))", "abp", "ab"),
    ],
)
def test_what_a_program_gives(text, word, output):
    program = LogicProgram(list("abps"), text)
    assert program(word) == compiled(program)(word) == tuple(output)


@pytest.mark.parametrize(
    ("text", "word", "output"),
    [
        ("[voice]_o(x) = [voice](x) and not ([-son](x) and end(s(x)))", "bad", "b a t"),
        (
            "[-voi]_o(x) = [-voice]_i(x) or [-son +voice](x) and [-voice]_o(s(x))",
            "bdtab",
            "p t t a b",
        ),
        ("[nasal]_o(x) = [+nasal](x) or V(x) and [+nasal +voice]_o(p(x))", "naita", "n ã ĩ t a"),
        ("[-voice]_o(x) = [-voice](x) or b(x) and not [+voice]_o(s(x))", "babdbt", "b a b d p t"),
        ("[voice]_o(x) = [voice](x) and not (b(x) and [-voice]_o(s(x)))", "btab", "p t a b"),
        ("[-voice]_o(x) = [-voice](x) and not [+voice]_o(p(x))", "tat", "t a d"),
        ("voice_o(x) = not t(x)\n[voice]_o(x) = voice_o(x)", "pt", "b t"),
        ("[nasal]_o(x) = n(x) or d(x) and n(p(x))", "anda", "a n n a"),
        ("[round]_o(x) = u(x) or V[+high](x) and u(p(x))", "uia", "u y a"),
        ("[anterior]_o(x) = [anterior](x)", "pata", "p a t a"),
        ("ə_o(x) = V(x) and end(s(x))", "ata", "a t ə"),
        ("out_2(x) = t(x)\n[voice]_2(x) = true", "ata", "a t d a"),
        ("V(x) = a(x)\nout(x) = not V(x)", "aiu", "i u"),
    ],
)
def test_features_of_the_output(text, word, output):
    program = LogicProgram(SOUNDS, text, features="hayes")
    assert program(word) == compiled(program)(word) == tuple(output.split())


def test_a_feature_may_be_named_by_one_letter_even_that_of_a_segment():
    chart = Chart(["H", "L"], {"H": "+-", "L": "-+", "M": "--"})
    text = "[H]_o(x) = [H](x) or not [L](x) and [H]_o(p(x))"
    assert LogicProgram(["H", "L", "M"], text, features=chart)("MHMMLM") == tuple("MHHHLM")


def test_a_segment_is_tested_as_it_is_typed():
    assert LogicProgram(["a", "ˈa"], "out(x) = not a(x)", features="hayes")("aˈa") == ("ˈa",)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (
            "f(x) = H(x) and g(s(x))\ng(x) = L(x) and f(p(x))\nout(x) = f(x)",
            "line 3: for /H L/, the program never ends: f(1) → g(2) → f(1)",
        ),
        ("out(x) = exists y (start(y) and f(y))\nf(x) = f(x)", "f(0) → f(0)"),
        ("H_o(x) = H(x) or H(p(x))\nL_o(x) = L(x)", "line 3: for /H L/, the output is not one"),
        ("H_o(x) = H(x)", "for /L/, the output is not one segment: at position 1, H_o is false"),
        ("H_o(x) = befor(x)\nbefore(x) = H(x)", "befor is not defined, and is no segment"),
        ("out(x) = H(y)", "y is no variable here"),
        ("out(x) = H", "H needs a position"),
        ("out(x) = H(f(x))", "f(…) is no position"),
        ("out(x) = H(x) and\nf(x) = L(x)", "line 4: in 'f(x) = L(x)': f(…) is no position"),
        ("out(x) = if H(x) then L(x)\nf(x) = L(x)", "line 3: in 'out(x) = if H(x) then L(x)'"),
        ("out(x) = (H(x)", "it ends too soon; check the parentheses"),
        ("out(x) = H(x) L(x)\nf(x) = L(x)", "line 3: in 'out(x) = H(x) L(x)': unexpected 'L'"),
        ("out(x) = H(x) | L(x)", "unexpected '|'; formulas are joined by and, or and implies"),
        ("f(x) = H(x)\nout(x) = f(x) iff L(x)", "unexpected 'iff'; formulas are joined by"),
        ("f(x) = H(x)\nout(x) L(x)\ng(x) = L(x)", "line 4: in 'out(x) L(x)': unexpected 'out'"),
        ("out(x) = H(x) #(see above)", "a comment needs a space between # and ("),
        ("#(a) a remark\nout(x) = H(x)", "line 3: in '#(a) a remark': unexpected '#'; a comment"),
        ("out(x) = exists y y < x", "a quantifier's formula stands in parentheses"),
        ("out(x) = exists y [^H](y)", "a quantifier's formula stands in parentheses"),
        ("out(x) = H(x)\nf(x, y) = H(x)", "a predicate takes one position"),
        ("f(x) = exists y (\nL(y))\nout(x) = (\nL(y))", "line 6: in 'L(y))': y is no variable"),
        ("off(x) = f(x)\nf(x) = f(x)\nout(x) = off(x)", "line 4: for /H/, the program never"),
        ("out(x) = f(x, x)", "a predicate takes one position"),
        ("out(x) = H(x)\nOUT(x) = L(x)", "line 4: in 'OUT(x) = L(x)': OUT is defined twice"),
        ("H(x) = L(x)", "H is a test on the input; choose another name, or H_o for the output"),
        ("end(x) = L(x)", "end is a test on the input"),
        ("out(x) = H(x)\nout2(x) = H(x)", "nothing calls out2; write out_2"),
        ("H_2(x) = true", "H_2 needs out_2(x)"),
        ("high_o(x) = H(x)\nout(x) = true", "high is no segment of the file"),
        ("f(x) = H(x)", "the program defines no output"),
        (
            "out(x) = exists y (y < x and out(y))",
            "out calls itself, so it cannot have a quantifier",
        ),
        (
            "q_2(x) = H(x)\nout_2(x) = q_2(x)",
            "q_2 could be a segment of the output, or only a name",
        ),
        ("out(x) = L_o(x)", "L_o is not defined"),
        ("[voice]_o(x) = true", "features need a chart"),
    ],
)
def test_a_faulty_program_is_refused_with_its_line_and_the_cause(run, folder, text, cause):
    folder("p.toml", f'inventory = ["H", "L"]\nprogram = """\n{text}\n"""\n')
    found = run("apply p.toml H")
    assert found.code == 2 and "p.toml, line " in found.err and cause in found.err


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("[lateral]_o(x) = a(x)", "for /a/, the output is not one segment"),
        ("t_o(x) = t(x) and not end(s(x))", "nothing changes t, but t_o is false"),
        (
            "[round]_o(x) = u(x) or i(x) and [labial]_o(p(x))",
            "i becomes y, but [LABIAL]_o is called as if that feature never changed",
        ),
        ("voice_o(x) = b(x)\nout(x) = not voice_o(x)", "as in [voice]_o; a helper needs"),
        ("q_1(x) = t(x)\nout(x) = not q_1(x)", "q_1 could be a segment of the output"),
        ("out(x) = [v](x)", "'v' needs a value and a feature"),
        ("p_o(x) = b(x) or p(x)\n[voice]_o(x) = [voice](x)", "the features ask for [+voice]"),
        ("[voice]_o(x) = true\n[-voi]_o(x) = false", "the output's voice is defined twice"),
        ("[+voice -son]_o(x) = true", "a definition gives one feature"),
        ("voice_o(x) = true", "a feature stands in brackets, as in [voice]_o"),
        ("s_1(x) = t(x)\nout(x) = not s_1(p(x))", "s_1 could be the first output, or only a name"),
        ("V_o(x) = true", "V is a class"),
        ("out(x) = nasal(x)", "a feature stands in brackets"),
        ("out(x) = [a](x)", "write the segment as a"),
        ("out(x) = CV(x)", "is no test on one segment"),
        ("out(x) = [αvoice](x)", "is no test on one segment"),
    ],
)
def test_faults_with_a_chart(text, cause):
    with pytest.raises(InputError, match=re.escape(cause)):
        LogicProgram(SOUNDS, text, features="hayes")


def test_a_key_that_a_program_would_ignore_is_refused(run, folder):
    folder("p.toml", 'inventory = ["a"]\nchanges = "exact"\nprogram = "out(x) = a(x)"')
    found = run("apply p.toml a")
    assert found.code == 2 and "a file with a program cannot have changes" in found.err


def test_an_output_at_an_edge_and_an_idle_definition_get_notes(run, folder):
    folder("p.toml", 'inventory = ["a"]\nprogram = ["out_2(x) = start(x)", "f(x) = a(x)"]')
    found = run("apply p.toml a")
    assert "writes nothing at an edge" in found.err and "no output depends on f" in found.err
    folder("p.toml", 'inventory = ["a"]\nprogram = "out_2(x) = not start(x) and end(s(x))"')
    assert run("apply p.toml a") == (0, "a a\n", "")


@pytest.mark.parametrize("fault", ["a_o(x) = not b(x)", "out(x) = a(x) or out(x)"])
def test_a_rejected_word_needs_no_output(fault):
    program = LogicProgram(["a", "b"], f"stuck(x) = b(x)\n{fault}", reject="stuck")
    assert [program("aa"), program("ab"), compiled(program)("ab")] == [("a", "a"), None, None]
    assert derive(program, ["ab"]).derivations[0].values["stuck"] == [False, False, True, False]
    with pytest.raises(InputError, match="for /b/"):
        LogicProgram(["a", "b"], f"stuck(x) = b(x) and a(s(x))\n{fault}", reject="stuck")


def test_quantifiers_take_a_long_word():
    text = "H_o(x) = exists y, z (y <= x <= z and H(y) and H(z))\nL_o(x) = not H_o(x)"
    program, low = LogicProgram(TONES, text), "L" * 1000
    word, output = f"{low}H{low}H{low}L", f"{low}{'H' * 1002}{low}L"
    assert program(word) == tuple(output)
    row = derive(program, [word]).derivations[0].values["H_o"]
    assert row == [None, *(tone == "H" for tone in output), None]


def test_a_chain_too_long_to_compile_names_no_limit_that_would_not_help():
    lines = [f"f{n}(x) = H(x) and f{n + 1}(x)" for n in range(1200)]
    with pytest.raises(LimitError, match="one of 1,201 predicates that call each other"):
        LogicProgram(TONES, [*lines, "f1200(x) = f0(p(x))", "out(x) = f0(x)"])


def test_a_chain_of_calls_may_be_as_long_as_the_word():
    word = ("H", *"L" * 5000, "H")
    assert load(f"{PLATEAU}-program")(word) == ("H",) * len(word)


@pytest.mark.parametrize(
    "text",
    [
        "out(x) = " + "(" * 3000 + "H(x)" + ")" * 3000,
        "out(x) = " + " and ".join(f"H({'p(' * n}x{')' * n})" for n in (1, 30)),
    ],
)
def test_a_program_past_a_limit_is_refused(text):
    with using_limits(arcs=10_000), pytest.raises(LimitError):
        LogicProgram(TONES, text)


@pytest.mark.parametrize("suffix", ["toml", "json"])
def test_a_program_is_saved_whole(folder, suffix):
    text = '# a "comment" with \'\'\' and """\nbad(x) = \\#(x) and end(s(x))\nout(x) = not \\\\(x)'
    save(LogicProgram(["#", "\\", "a"], text, empty="a a", reject="bad"), f"p.{suffix}")
    program = load(f"p.{suffix}")
    words = [(), ("a", "#"), ("#", "\\", "a")]
    assert program.text == text
    assert [program(w) for w in words] == [compiled(program)(w) for w in words]
    assert [program(w) for w in words] == [("a", "a"), None, ("#", "a")]


@pytest.mark.parametrize("name", ["v4-program.toml", "v1-program.json"])
def test_stored_programs_open(name):
    program = load(Path(__file__).parents[1] / "fixtures" / name)
    outputs = [program(word) for word in ("", "bhahab", "paa")]
    assert outputs == [("ʔ",), tuple("bəhaap"), None]


def test_derive_gives_the_truth_values(run):
    found = run(f"derive {PLATEAU}-program HLHL --json").json["derivations"][0]
    assert found["values"]["after"] == [True, True, True, True, False, False]
    assert found["values"]["L_o"] == [None, False, False, False, True, None]
    assert found["written"] == [["H"], ["H"], ["H"], ["L"]] and found["output"] == list("HHHL")
    tables = derive("dutch-epenthesis-program", ["LK", "", "K"], glosses=["a & b", "", "c"])
    assert ["Output", "", "Lə", "K", ""] in tables.rows()
    assert tables.latex().count(r"\begin{tabular}") == 3 and r"a \& b" in tables.latex()
    assert "⊤" not in tables.latex() and "a &amp; b" in tables.html()
