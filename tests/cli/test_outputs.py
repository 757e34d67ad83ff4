"""No command loses a file, or the work that it was asked for."""

import json
import os
import shutil
import sys
import threading
from pathlib import Path

import click
import pytest

from phonocert.cli.group import phonocert
from phonocert.cli.outputs import Destination, Folder
from phonocert.specs import InputError, load, save, write_pairs
from phonocert.specs.files import destinations
from phonocert.specs.machines.base import with_report
from phonocert.verify import equivalent, save_certificate

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="uses links, modes and pipes")

RULES = 'features = "hayes"\ninventory = ["t", "d", "a"]\nrules = ["[-son] -> [-voice] / _ #"]\n'
ARGUMENTS = {
    "learn": "pairs.tsv --learner rules",
    "sample": "g.toml --max-length 1",
    "sample --test": "g.toml --random 4 -o train.tsv",
    "curve": "g.toml --sizes 5 --runs 1",
    "amba": "g.toml --strategy guided",
    "replicate": "english --runs 0",
    "derive": "g.toml dad",
    "prove": "g.toml --idempotent",
    "review": "g.toml",
    "phonotactics": "g.toml",
    "equiv": "g.toml g.toml",
    "certify": "--target g.toml",
    "convert": "g.toml",
    "compose": "g.toml g.toml",
    "draw": "g.toml",
    "grade": "g.toml g.toml",
    "export": "g.toml",
    "rank": "ot.toml g.toml",
}
CONTEXT = click.Context(phonocert)
OPTIONS = [
    (name, option)
    for name in phonocert.list_commands(CONTEXT)
    for option in phonocert.get_command(CONTEXT, name).params
    if isinstance(option.type, Destination) or option.name in ("output", "certificate")
    if isinstance(option, click.Option)
]
every_output = pytest.mark.parametrize(
    ("name", "option"), OPTIONS, ids=[f"{name} {option.opts[0]}" for name, option in OPTIONS]
)


def arguments(name, option):
    return ARGUMENTS.get(f"{name} {option.opts[0]}", ARGUMENTS[name])


def good_name(option):
    if isinstance(option.type, Folder):
        return "out"
    return "out" + next(s for s in option.type.kind.suffixes if s in (".json", ".tsv", ".tex"))


def contents():
    return {path: path.is_file() and path.read_bytes() for path in Path().rglob("*")}


@pytest.fixture
def files(folder):
    folder("g.toml", RULES)
    ranking = 'ranking = "F, Ident(voice)"\nconstraints = { F = "d #" }\n'
    folder("ot.toml", RULES[: RULES.index("rules")] + ranking)
    folder("pairs.tsv", "dad\tdat\ndada\tdada\n")


def bad_paths(name, option):
    """Set up each kind of bad path in turn, and give it with the cause that its error names."""
    good, is_folder = good_name(option), isinstance(option.type, Folder)
    source = "pairs.tsv" if name == "learn" else "g.toml"
    yield "", "empty"
    yield f"g.toml/{good}", "Not a directory"
    yield "x" * 300 + good, "too long"
    Path("locked").mkdir(0o555)
    yield f"locked/{good}", "Permission denied"
    Path(loop := f"loop-{good}").symlink_to(loop)
    yield loop, "links|not a folder"
    kept = Path(f"kept-{good}", "features.csv" * is_folder)
    kept.parent.mkdir(exist_ok=True)
    kept.write_text("kept")
    kept.chmod(0o444)
    yield f"kept-{good}", "Permission denied"
    if is_folder:
        yield "g.toml", "not a folder"
        return
    yield f"missing/{good}", "folder does not exist"
    Path(f"dangling-{good}").symlink_to(f"missing/{good}")
    yield f"dangling-{good}", "folder does not exist"
    Path(f"folder-{good}").mkdir()
    yield f"folder-{good}", "Is a directory"
    yield f"{good}/", "Is a directory"
    yield "wrong.py", "suffix"
    yield "wrong.csv" if good != "out.tsv" else "wrong.toml", "suffix"
    if name != "convert":  # It may upgrade its input.
        yield source, "input|suffix|no rules"
    Path(f"link-{good}").symlink_to(source)
    yield f"link-{good}", "input|holds a grammar|in place"
    os.link(source, f"twin-{good}")
    yield f"twin-{good}", "input|in place"


@every_output
def test_a_bad_path_is_refused_before_the_work(run, files, name, option):
    for path, cause in bad_paths(name, option):
        before = contents()
        result = run(f"{name} {arguments(name, option)} {option.opts[0]}", path)
        assert (result.code, result.out) == (2, ""), path
        assert any(words in result.err for words in cause.split("|")), (path, result.err)
        assert contents() == before, path


@every_output
def test_the_answer_is_printed_even_if_the_write_fails(run, files, monkeypatch, name, option):
    line = f"{name} {arguments(name, option)} {option.opts[0]} {good_name(option)}"
    done = run(line)
    assert done.code == 0 and Path(good_name(option)).exists()

    def full(descriptor):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(destinations.os, "fsync", full)
    before, failed = contents(), run(line)
    assert failed.code == 2 and "No space left" in failed.err and contents() == before
    written = (good_name(option) + ".", "train.tsv.")
    answer = [line for line in done.out.splitlines() if not any(file in line for file in written)]
    assert failed.out.splitlines() == answer
    assert "No space left" in run(line, "--json").json["error"]


def test_a_file_that_an_input_names_is_an_input_too(run, folder):
    folder("chart.tsv", chart := "segment\tvoice\nt\t-\nd\t+\n")
    folder("g.toml", 'features = "chart.tsv"\nrules = ["d -> t"]\n')
    result = run("sample g.toml --max-length 1 -o ./chart.tsv")
    assert result.code == 2 and "also an input" in result.err
    assert Path("chart.tsv").read_text() == chart


def test_two_outputs_are_not_one_file_and_none_replaces_another_kind(run, files):
    assert "one file" in run("certify --target g.toml -o x.json --certificate ./x.json").err
    run("certify --target g.toml -o learned.json --certificate proof.json")
    Path("rules.txt").write_text("d -> t / _ #\n")
    before = contents()
    for line in (
        "equiv g.toml g.toml --certificate learned.json",
        "convert g.toml -o proof.json",
        "sample g.toml --max-length 1 -o rules.txt",
    ):
        assert "it holds a" in run(line).err
    assert contents() == before


def test_a_format_without_rules_is_known_to_be_wrong_before_learning(run, files):
    assert "learns no rules" in run("learn absent.tsv --learner ostia -o g.toml").err


def test_the_library_refuses_the_same_paths(files):
    Path("g.toml").chmod(0o444)
    for write in (
        lambda: save("german-devoicing", "g.toml"),
        lambda: write_pairs([("a", "a")], "new.toml"),
        lambda: save_certificate(equivalent("g.toml", "g.toml"), "new.toml"),
    ):
        with pytest.raises(InputError, match="cannot write"):
            write()
    assert sorted(os.listdir()) == ["g.toml", "ot.toml", "pairs.tsv"]


def test_a_pipe_is_written_to_and_stays(run, files):
    os.mkfifo("pipe.tsv")
    received = []
    reader = threading.Thread(target=lambda: received.append(Path("pipe.tsv").read_text()))
    reader.start()
    assert run("sample g.toml --max-length 1 -o pipe.tsv").code == 0
    reader.join()
    assert Path("pipe.tsv").is_fifo() and "d\tt\n" in received[0]


@pytest.mark.parametrize("name", ["g.toml", "other.toml", "sub/other.toml"])
def test_a_rule_file_is_upgraded_with_its_comments(run, folder, name):
    Path("sub").mkdir()
    folder("chart.tsv", "segment\thigh\na\t-\ni\t+\nt\t0\n")
    text = """# Mine
description = "Lowering"
rules = [
  "V[+high] -> λ",  # Two segments
  "t -> ∅ / _ #",
]
features = "chart.tsv"  # From the handout
classes = { V = ["a", "i"] }
"""
    for version in ("notation = 1\n", ""):
        folder("g.toml", (text if version else text.replace("λ", "a")) + version)
        shutil.copy("g.toml", "old.toml")
        assert run(f"convert g.toml -o {name}").code == 0
        new = Path(name).read_text(encoding="utf-8")
        assert all(
            part in new for part in ("# Mine", "Lowering", "# Two", "handout", "version = 4")
        )
        assert "notation" not in new and equivalent(name, "old.toml")
        assert load(name)("tai") == (() if version else tuple("taa"))


@pytest.mark.parametrize("name", ["g.toml", "new.toml"])
def test_a_comment_on_a_key_that_goes_is_kept(run, folder, name):
    folder("g.toml", "notation = 2  # Old\n" + RULES)
    assert run(f"convert g.toml -o {name}").code == 0
    assert "# Old" in Path(name).read_text() and "notation" not in Path(name).read_text()


def test_the_comments_of_plain_rules_stay_above_their_rules(run, folder):
    folder("g.txt", "Dutch\n# Mine\n1. Devoicing: d -> t / _ #\n% Next\nt -> s / _ i\n// End\n")
    assert run("convert g.txt -o g.toml").code == 0
    new = Path("g.toml").read_text(encoding="utf-8")
    places = [new.index(p) for p in ("# Dutch", "# Mine", "d -> t", "# Next", "t -> s", "# End")]
    assert places == sorted(places) and equivalent("g.toml", "g.txt")


@pytest.mark.parametrize("name", ["g.toml", "new.toml"])
def test_saved_text_with_two_readings_keeps_its_meaning_when_upgraded(run, folder, name):
    folder("g.toml", 'rules = [\n  "t -> d / _ C2 #",\n]\nfeatures = "hayes"\nversion = 2\n')
    assert run(f"convert g.toml -o {name}").code == 0
    assert load(name)("atk") == tuple("adk")


def test_a_grammar_stays_unfinished_in_every_format(run, folder):
    folder("g.toml", RULES)
    save(with_report(load("g.toml"), finished=False), "cut.toml")
    run("convert cut.toml -o cut.json")
    assert load("cut.json").report["finished"] is False
    assert "cut short" in run("convert cut.json -o cut.att").err


def test_other_files_are_not_changed_in_place(run, files):
    run("convert g.toml -o g.att")
    run("convert g.toml -o g.json")
    assert run("convert g.json -o g.json").code == 0
    Path("noted.json").write_text(json.dumps(json.loads(Path("g.json").read_text()) | {"by": "me"}))
    before = contents()
    for line in ("g.att -o g.att", "g.json -o g.json --canonical left", "noted.json -o noted.json"):
        assert run(f"convert {line}").code == 2
    assert contents() == before


@pytest.mark.parametrize(
    "line",
    [
        "convert m.att -o n.foma",
        "compose m.att m.att -o n.foma",
        "convert m.att --canonical left -o n.json",
    ],
)
def test_weights_are_dropped_only_on_request(run, folder, line):
    folder("m.att", "0\t0\ta\ta\t0.5\n0\n")
    result = run(line)
    assert result.code == 2 and "--ignore-weights" in result.err and os.listdir() == ["m.att"]
    with pytest.raises(InputError, match="no weights"):
        save("m.att", "n.foma")
    assert run(line, "--ignore-weights").code == 0
    (name,) = Path().glob("n.*")
    assert equivalent(name, "m.att", ignore_weights=True) and not equivalent(name, "m.att")


@pytest.mark.parametrize("suffix", [".toml", ".json", ".att"])
def test_a_search_that_timed_out_is_saved_beside_the_earlier_result(run, files, suffix):
    line = f"learn pairs.tsv --learner rules -o mine{suffix} --json"
    assert run(line).json["finished"]
    before = contents()
    for name in (f"mine.unfinished{suffix}", f"mine.unfinished-2{suffix}"):
        result = run(line, "--timeout", "0")
        assert (result.code, result.json["finished"], result.json["file"]) == (3, False, name)
        assert load(name)("dada") == tuple("dada")
    assert before.items() <= contents().items()
    said = {".toml": "# Unfinished", ".json": '"finished": false', ".att": ""}[suffix]
    assert said in Path(f"mine.unfinished{suffix}").read_text(encoding="utf-8")


def test_a_search_that_was_cut_short_refutes_nothing(run, files):
    result = run("certify pairs.tsv --target g.toml --learner rules --timeout 0 --json")
    assert (result.code, result.json["equivalent"]) == (3, None)
