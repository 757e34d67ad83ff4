import io
import json
import sys
from pathlib import Path

import pytest

from phonocert.specs import load

EXAMPLES = Path(__file__).parent.parent.parent / "examples"


@pytest.mark.parametrize(
    ("name", "k", "size"),
    [
        ("english-nasalization", 2, 18_278),
        *((n, 3, 19_607) for n in ("yawelmani-shortening", "chukchi-epenthesis", "polish-raising")),
    ],
)
def test_sosfia_is_certified_from_pair_files(run, name, k, size):
    assert run(f"sample {name} --max-length {2 * k - 1} -o pairs.tsv --json").json == {"size": size}
    result = run(
        f"certify pairs.tsv --target {name} --learner sosfia -k {k} --certificate c.json -o "
        "g.json --json"
    )
    assert (result.code, result.json["equivalent"], result.json["counterexample"]) == (
        0,
        True,
        None,
    )
    assert run(f"check c.json g.json {name} --json").json["valid"]
    assert run("check c.json g.json german-devoicing").code == 1


def test_polish_with_k_2_exits_1_and_says_why(run):
    run("sample polish-raising --max-length 4 -o pairs.tsv")
    for data in ("pairs.tsv", ""):
        result = run(f"certify {data} --target polish-raising --learner sosfia -k 2")
        assert result.code == 1 and "2-ISL" in result.err and "/ɔ d/" in result.err


@pytest.mark.parametrize(
    "learner", ["sosfia", "islfla", "ostia", "ostia-d", "oslfia", "otsl", "fxf"]
)
def test_a_sample_file_serves_its_learner(run, learner):
    options = f"--learner {learner} -k 3 --direction right"
    assert run(f"sample yawelmani-shortening {options} -o s.csv").code == 0
    needs = {"fxf": "--features yawelmani-shortening", "ostia-d": "--domain []*"}.get(learner, "")
    assert run(f"learn s.csv {options} {needs} -o g.json --json").json["states"] > 0
    assert run("equiv g.json yawelmani-shortening").code == 0


def test_a_counterexample_is_json_and_no_certificate_is_written(run):
    result = run("equiv polish-raising polish-raising-8 --certificate c.json --json")
    assert (result.code, result.json["counterexample"]) == (
        1,
        {
            "input": ["ʐ"],
            "left": None,
            "right": ["ʂ"],
            "left_outputs": [],
            "right_outputs": [["ʂ"]],
        },
    )
    assert not Path("c.json").exists()


@pytest.mark.parametrize("domain", ["polish-raising", "words.txt", "[-cont]* ([-cons])"])
def test_a_domain_is_a_machine_a_word_list_or_a_pattern(run, folder, domain):
    folder("words.txt", "tɔd\nd a\n")
    assert run("equiv polish-raising polish-raising-8 --domain", domain).code == 0


def test_apply_takes_words_or_lines(run, monkeypatch):
    assert run("apply polish-raising tɔd /da/ ∅ --json").json == {
        "outputs": [["t", "u", "t"], ["d", "a"], []]
    }
    assert run("apply malay 1-N 3 --json").json["outputs"] == [list("məɲjawap"), None]
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO("tɔd\r\nd o\r\n".encode())))
    result = run("apply polish-raising")
    assert result.code == 2 and "standard input, line 2: unknown segment 'o'" in result.err


def test_score_lists_each_error_with_its_line(run, folder):
    folder("p.csv", "SR,UR\ntut,tɔd\nda,da\nad,ad\n")
    result = run("score polish-raising p.csv --json")
    error = {"input": ["a", "d"], "expected": ["a", "d"], "output": ["a", "t"], "line": 4}
    assert (result.code, result.json) == (1, {"correct": 2, "total": 3, "errors": [error]})


@pytest.mark.parametrize("suffix", ["json", "att", "fst"])
def test_compose_applies_the_first_machine_first(run, folder, suffix):
    inventory = f"inventory = {json.dumps(load('polish-raising').alphabet)}\n"
    folder("raise.toml", inventory + 'rules = ["ɔ -> u / _ d #"]')
    folder("devoice.toml", inventory + 'rules = ["d -> t / _ #"]')
    for order, code in (("raise.toml devoice.toml", 0), ("devoice.toml raise.toml", 1)):
        assert run(f"compose {order} -o both.{suffix}").code == 0
        assert run(f"equiv both.{suffix} polish-raising").code == code


def test_classify_tier_and_natural_class_print_their_keys(run):
    found = run("classify georgian-dissimilation --json").json
    assert found["left"] == {
        "subsequential": True,
        "isl": None,
        "osl": None,
        "itsl": None,
        "otsl": 2,
        "imtsl": None,
        "omtsl": 2,
    }
    assert run("tier samala-harmony -k 2 --side output --direction right --json").json["tiers"] == [
        ["s", "ʃ"]
    ]
    for line in (
        "tier samala-harmony -k 2 --side output",
        "tier georgian-dissimilation -k 3 --side input",
    ):
        result = run(f"{line} --json")
        assert (result.code, result.json["tiers"]) == (1, [])
    assert run("natural-class malay c j --json").json == {
        "natural": True,
        "specification": ["+DelRel"],
        "intruders": [],
    }
    result = run("natural-class malay i a --union --json")
    assert (result.code, result.json["intruders"], len(result.json["union"])) == (1, ["e", "ə"], 2)


def test_a_lexicon_gets_three_claims_and_an_explanation(run):
    run("sample malay --max-length 3 -o malay.tsv")
    result = run("certify malay.tsv --target malay --learner si2dla-nc --json").json
    assert result["same_lexicon"] and result["equivalent"] and result["same_phonology"]
    assert (
        "only its contexts are no natural class"
        in run("learn malay.tsv --learner si2dla-nc --features malay -o g.toml --explain").out
    )
    assert run("equiv g.toml malay").code == run("score g.toml malay.tsv").code == 0
    assert (
        run(
            "learn malay.tsv --learner ostia-d --domain malay --direction right -o g.json --json"
        ).json["states"]
        == 9
    )


def test_learned_rules_are_a_rule_file_that_other_commands_take(run):
    result = run(
        f"learn {EXAMPLES / 'words.tsv'} --learner rules --features hayes --rivals -o g.toml --json"
    ).json
    assert (result["rules"], result["exceptions"]) == (["[-sonorant] -> [-voice] / _ #"], [])
    assert (
        run(
            f"equiv g.toml {EXAMPLES / 'devoicing.toml'} --domain {EXAMPLES / 'devoicing.toml'}"
        ).code
        == 0
    )


def test_a_users_learner_is_found_in_the_current_folder(run, folder):
    pytest.importorskip("pynini")
    folder(
        "mine_too.py",
        """
import pynini
from phonocert.learners import sosfia
def ours(pairs, k=2, **options):
    print("chatter")
    return sosfia(pairs, k, **options)
def identity(pairs):
    return pynini.union(*{s for word, _ in pairs for s in word}).closure()
def broken(pairs):
    return 1 / 0
""",
    )
    assert run("certify --target polish-raising --learner mine_too:ours -k 3 --json").json[
        "equivalent"
    ]
    assert run("certify --target polish-raising --learner mine_too:identity --json").json[
        "counterexample"
    ]["input"] == ["d"]
    assert (
        len(
            run("amba german-devoicing --learner mine_too:ours -k 2 --runs 2 --jobs 2 --json").json[
                "sizes"
            ]
        )
        == 2
    )
    result = run("certify --target polish-raising --learner mine_too:broken")
    assert result.code == 2 and "mine_too.py, line 10): ZeroDivisionError" in result.err


def test_amba_gives_the_same_sizes_with_any_number_of_jobs(run):
    sizes = [
        run(f"amba greek-deletion -k 2 --runs 3 --seed 5 --jobs {n} -o s.tsv --json").json["sizes"]
        for n in (1, 2)
    ]
    assert sizes[0] == sizes[1]
    assert run("certify s.tsv --target greek-deletion --json").json["size"] == min(sizes[0])


def test_replicate_writes_tables_and_a_plot(run):
    assert "6,157" in run("replicate english -o out").out
    assert sorted(path.name for path in Path("out").iterdir()) == [
        "features.csv",
        "samples.csv",
        "samples.png",
    ]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("equiv polish malay", "neither a .toml"),
        ("equiv missing.json malay", "cannot read missing.json"),
        ("convert malay -o out.txt", "suffix picks the format"),
        ("convert malay -o no/folder.json", "cannot write"),
        ("certify --target malay --learner nonesuch", "no learner 'nonesuch'"),
        ("certify --target german-devoicing --learner ostia --fill identity", "no option fill"),
        ("certify --target german-devoicing -k 0", "at least 1"),
        ("certify --target german-devoicing -k 99", "--limit k"),
        ("certify --target english-nasalization -k 9", "--limit"),
        ("sample english-nasalization --max-length 999999999999 -o s.tsv", "--limit sample"),
        ("sample german-devoicing --max-length 3 -o s.tsv --limit sample=5", "--limit sample"),
        ("sample malay -o s.tsv", "either --learner or --max-length"),
        ("catalogue --limit size=3", "no limit 'size'"),
        ("natural-class hayes p T", "nearest known one is 't'"),
    ],
)
def test_bad_input_exits_2_with_its_cause(run, line, message):
    result = run(f"{line} --json")
    assert result.code == 2 and message in result.err and message in result.json["error"]


def test_a_verdict_shows_control_characters_on_one_line(run, folder):
    folder("m.att", "".join(f"0\t0\t{n}\t{n}\n" for n in (97, 10, 13, 9)) + "0\n")
    assert run("equiv m.att m.att --tokens utf8").out.endswith("over {⇥, ␊, ␍, a}.\n")


def test_words_and_lists_that_grow_without_end_meet_a_limit(run, folder):
    folder("grow.toml", f"inventory = ['a']\nrules = {['a -> a a a a a a a a a a'] * 12}")
    folder("drop.toml", "inventory = ['a', 'b']\nrules = ['a -> ∅']")
    for line, limit in (("apply grow.toml a", "length"), ("invert drop.toml bb", "sample")):
        more = ["--most", "100000000"] * (limit == "sample")
        found = run(line, "--limit", f"{limit}=1000", *more)
        assert found.code == 2 and f"--limit {limit}=N" in found.err


def test_pyfomas_text_starts_at_state_0_wherever_it_stands(run, folder):
    arcs = ["1 0 . .", "1 1 d d", "1 2 d t", "0 0 . .", "0 1 d d", "0 2 d t", "0 0 t t", "1 0 t t"]
    folder("m.att", "".join(f"{arc} 0.0\n" for arc in [*arcs, "0", "2"]).replace(" ", "\t"))
    folder("g.toml", "inventory = ['a', 'd', 't']\nrules = ['d -> t / _ #']")
    assert run("equiv m.att g.toml --wildcard .").code == 0


def test_reviews_examples_say_when_they_are_not_the_grammars_outputs(run, folder):
    rules = ["t -> ɾ / V _ V", "V -> [+nasal] / _ [+nasal]", "m -> ∅ / _ t"]
    folder("g.toml", f"features = 'hayes'\ninventory = ['a', 'm', 't']\nrules = {rules}")
    assert "by the two rules alone; all give [ã t a]" in run("review g.toml").out


def test_a_picture_names_classes_and_can_show_each_rule(run, folder):
    run("draw -o g.dot", folder("g.txt", "[-son] -> [-voice] / _ {C, #}\n"))
    text = Path("g.dot").read_text(encoding="utf-8")
    assert "[-sonorant +voice] except ʕ" in text
    assert max(label.count(",") for label in text.split('"')[1::2]) < 6
    run("draw -o g.dot --by-rule", folder("g.txt", "d -> t / _ #\nt -> s / _ i\n"))
    assert Path("g.dot").read_text(encoding="utf-8").count("subgraph") == 2
