import shutil
import subprocess
import xml.etree.ElementTree as ET
from pathlib import Path

import pytest
from aalpy.learning_algs import run_Lsharp, run_Lstar
from hypothesis import given
from hypothesis import strategies as st

from phonocert.learners import characteristic_sample, islfla, ostia, otsl, sosfia
from phonocert.specs import LexiconGrammar, LimitError, RuleGrammar, Transducer, load
from phonocert.verify import MatchOracle, check_certificate, classify, draw, equivalent
from phonocert.verify.aalpy import Teacher
from phonocert.verify.strategies import find_failure, transducers


@given(st.sampled_from(["isl", "osl", "itsl", "otsl"]), st.integers(1, 3), st.data())
def test_drawn_transducers_are_in_their_class(kind, k, data):
    machine = data.draw(transducers(kind, k=k, direction=None))
    assert getattr(getattr(classify(machine), machine.direction), kind) <= k


def test_a_learner_that_forgets_final_outputs_is_caught_on_a_small_target():
    def forgetful(pairs, k):
        machine = sosfia(pairs, k)
        return Transducer(machine.arcs, dict.fromkeys(machine.finals, ()), initial=machine.initial)

    failure = find_failure(forgetful, "isl", k=2)
    assert failure.target.states <= 3
    assert forgetful(failure.sample, 2)(failure.counterexample.input) != failure.target(
        failure.counterexample.input
    )
    assert "learned" in str(failure)


def test_a_learner_that_raises_is_caught():
    assert isinstance(find_failure(lambda pairs: 1 / 0).error, ZeroDivisionError)


@pytest.mark.parametrize(
    ("learner", "kind"), [(islfla, "isl"), (otsl, "otsl"), (ostia, "subsequential")]
)
def test_right_learners_pass(learner, kind):
    assert find_failure(learner, kind, examples=30) is None


def learned_by_lstar(target, direction="left"):
    oracle = MatchOracle(target)
    teacher = Teacher(oracle, direction)
    return teacher.transducer(
        run_Lstar(teacher.alphabet, teacher.sul, teacher, "mealy", print_level=0)
    ), oracle


@pytest.mark.parametrize("name", ["georgian-dissimilation", "yawelmani-shortening"])
def test_lstar_learns_through_the_adapter(name):
    machine, oracle = learned_by_lstar(name)
    assert check_certificate(equivalent(machine, name).certificate(), machine, name)
    assert oracle.membership_queries > 0 and oracle.equivalence_queries > 0


@given(transducers(direction=None, partial=True))
def test_lstar_learns_partial_functions_from_either_edge(target):
    assert equivalent(learned_by_lstar(target, target.direction)[0], target)


def test_lsharp_learns_a_partial_function():
    target = Transducer([{"a": (["a"], 1)}, {"a": (["b"], 1)}], {1: []})
    teacher = Teacher(MatchOracle(target))
    mealy = run_Lsharp(teacher.alphabet, teacher.sul, teacher, "mealy", print_level=0)
    assert equivalent(teacher.transducer(mealy), target)


def test_the_oracle_counts_and_tries_earlier_counterexamples_first():
    oracle, wrong = (
        MatchOracle("polish-raising"),
        RuleGrammar(load("polish-raising").alphabet, ["d -> t / _ #"]),
    )
    assert oracle.counterexample(wrong).input == ("ɔ", "d")
    identity = RuleGrammar(wrong.alphabet, [])
    assert oracle.counterexample(identity).input == ("ɔ", "d")
    assert oracle.counterexample(identity, shortest=True).input == ("d",)
    assert oracle.output("tɔd") == tuple("tut")
    assert (oracle.equivalence_queries, oracle.proofs, oracle.membership_queries) == (3, 2, 1)


MARKS = ["<", '"', "&", "\\", "%", "_", "&amp;", "\\N", "{", "$", "#", "[x]"]
MARKED = Transducer([{mark: ((mark, "a", mark), 0) for mark in MARKS}], {0: ("<b>",)})


def svg_text(path):
    return [
        element.text.strip() for element in ET.parse(path).iter() if element.tag.endswith("text")
    ]


def test_marks_stay_text_in_svg_and_in_notebooks(folder):
    draw(MARKED, "m.svg")
    assert {"# : <b>", *(f"{mark} : {mark} a {mark}" for mark in MARKS)} <= set(svg_text("m.svg"))
    assert "<b>" not in MARKED._repr_html_()
    assert "&lt;b&gt;" in equivalent(MARKED, RuleGrammar(MARKS, []))._repr_html_()


def test_marks_stay_text_in_tikz(folder):
    draw(MARKED, "m.tex")
    text = Path("m.tex").read_text(encoding="utf-8")
    assert all(
        escaped in text
        for escaped in (r"\% a \%", r"\_ a \_", r"\& a \&", r"\textbackslash{}N", r"\textless{}")
    )
    if shutil.which("xelatex"):
        assert (
            subprocess.run(["xelatex", "-halt-on-error", "m.tex"], capture_output=True).returncode
            == 0
        )


@pytest.mark.parametrize(
    ("suffix", "start"),
    [("png", b"\x89PNG"), ("pdf", b"%PDF"), ("dot", b"digraph"), ("tikz", b"% Needs")],
)
def test_every_format_is_drawn(folder, suffix, start):
    draw("samala-harmony", f"m.{suffix}", word="saʃ")
    assert Path(f"m.{suffix}").read_bytes().startswith(start)


def test_states_that_differ_in_a_held_vowel_are_one_node_with_classes_on_its_arcs(folder):
    target = load("english-nasalization")
    draw(sosfia(characteristic_sample(target, "sosfia")), "m.svg", features=target.chart)
    assert {"[+nasal] : Y[+nasal] X", "# : Y"} <= set(svg_text("m.svg"))
    assert (
        Path("m.svg").read_text(encoding="utf-8").count('class="node"') == 3
    )  # With the start arrow's.


def test_an_analysis_with_a_lexicon_is_drawn_rule_by_rule(folder):
    written = ["o -> u / _ [-son +voice] #", "[-son] -> [-voice] / _ #"]
    analysis = LexiconGrammar(
        {"cart": tuple("voz")}, RuleGrammar(list("vfzsou"), written, features="hayes")
    )
    draw(analysis, "m.svg", word="cart")
    titles = [f"{number}. {rule}" for number, rule in enumerate(written, 1)]
    assert {*titles, "v o z → v u z", "v u z → v u s", "o : u"} <= set(svg_text("m.svg"))
    assert Path("m.svg").read_text(encoding="utf-8").count('class="cluster"') == 2
    draw(analysis, "m.tex")
    assert Path("m.tex").read_text(encoding="utf-8").count(r"\begin{tikzpicture}") == 2
    if shutil.which("xelatex"):
        subprocess.run(["xelatex", "-halt-on-error", "m.tex"], capture_output=True, check=True)


def test_a_machine_too_large_to_read_gets_a_message(folder):
    counter = Transducer([{"a": ("a", (q + 1) % 300)} for q in range(300)], {0: ()})
    with pytest.raises(LimitError, match="too large to read"):
        draw(counter, "m.svg")
    assert "Not drawn" in counter._repr_html_()
