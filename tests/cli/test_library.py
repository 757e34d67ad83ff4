"""Each command and its library call give the same answer, and the answers show in a notebook."""

import json
import shutil
from html.parser import HTMLParser
from pathlib import Path

import pandas
import polars
import pytest

from phonocert import learners, specs, verify

EXAMPLES = Path(__file__).parents[2] / "examples"
PAIRS = {"UR": ["bund", "tag", "tage", "lob"], "SR": ["bunt", "tak", "tage", "lop"]}
NOUNS = "gloss\tsg\tpl\ngarden\tsat\tsadi\nsoup\tsup\tsupi\ntooth\tzup\tzubi\nnose\tnos\tnosi\n"


@pytest.fixture(autouse=True)
def files(folder):
    shutil.copytree(EXAMPLES, ".", dirs_exist_ok=True)
    folder("pairs.tsv", pandas.DataFrame(PAIRS).to_csv(sep="\t", index=False))
    folder("few.tsv", NOUNS)


def plain(value):
    return json.loads(json.dumps(value))


ANSWERS = {
    "equiv raising.toml devoicing.toml": lambda: verify.equivalent(
        "raising.toml", "devoicing.toml"
    ),
    "equiv raising.toml raising.toml": lambda: verify.equivalent(
        "raising.toml", Path("raising.toml")
    ),
    "diff casual.toml casual-new.toml": lambda: verify.diff("casual.toml", "casual-new.toml"),
    "derive casual.toml atant": lambda: specs.derive("casual.toml", ["atant"]),
    "prove raising.toml --reversible": lambda: verify.prove("raising.toml", reversible=True),
    "prove raising.toml --never b#": lambda: verify.prove("raising.toml", never="b#"),
    "invert raising.toml vus": lambda: verify.invert("raising.toml", "vus"),
    "review raising.toml": lambda: verify.review("raising.toml"),
    "score raising.toml pairs.tsv": lambda: verify.score("raising.toml", "pairs.tsv"),
    "derive raising.toml voz sok": lambda: specs.derive("raising.toml", ["voz", "sok"]),
    "classify polish-raising": lambda: verify.classify("polish-raising"),
    "tier georgian-dissimilation -k 2 --side output": lambda: verify.tiers(
        "georgian-dissimilation", 2, side="output"
    ),
    "natural-class raising.toml p b": lambda: verify.natural_class("raising.toml", ["p", "b"]),
    "learn pairs.tsv --learner rules": lambda: learners.rules("pairs.tsv"),
    "learn few.tsv --learner paradigms --features hayes": lambda: learners.paradigms(
        NOUNS, features="hayes"
    ),
    "learn stops.txt --learner phonemes --sounds d,ð": lambda: learners.phonemes(
        "stops.txt", sounds=[("d", "ð")]
    ),
    "learn stops.txt --learner phonemes": lambda: learners.phonemes(Path("stops.txt")),
}


@pytest.mark.parametrize("line", ANSWERS)
def test_an_answer_prints_as_its_command_does_and_has_rows(run, line):
    answer = ANSWERS[line]()
    assert f"{answer}\n" == run(line).out
    frame = pandas.DataFrame(answer.rows())
    assert sorted(polars.DataFrame(answer.rows()).shape) == sorted(frame.shape)
    assert frame.empty or "<table" in answer._repr_html_()


def test_the_commands_that_write_files_write_what_the_library_does(run):
    def same(line, name):
        assert run(line, "-o", f"theirs.{name}").code == 0
        return Path(f"theirs.{name}").read_bytes() == Path(f"ours.{name}").read_bytes()

    specs.save(verify.compose("raising.toml", "raising.toml"), "ours.json")
    assert same("compose raising.toml raising.toml", "json")
    specs.save(verify.compiled("raising.toml"), "ours.att")
    assert same("convert raising.toml", "att")
    verify.draw("raising.toml", "ours.dot", word="voz")
    assert same("draw raising.toml --word voz", "dot")
    pairs = learners.characteristic_sample("greek-deletion", "sosfia")
    specs.write_pairs([pair for pair in pairs if any(pair)], "ours.tsv")
    assert same("sample greek-deletion --learner sosfia", "tsv")


def test_the_other_commands_give_the_librarys_values(run):
    assert run("apply raising.toml voz --json").json["outputs"] == [list("vus")]
    assert specs.load("raising.toml")("voz") == tuple("vus")
    assert [t["name"] for t in run("catalogue --json").json["targets"]] == list(specs.catalogue())
    sizes = learners.amba("greek-deletion", "sosfia", runs=2, seed=3).sizes
    line = "amba greek-deletion --learner sosfia --runs 2 --seed 3 --json"
    assert run(line).json["sizes"] == plain(sizes)
    learned = learners.sosfia(learners.characteristic_sample("greek-deletion", "sosfia"))
    line = "certify --target greek-deletion --learner sosfia --certificate c.json --json"
    assert run(line).json["scope"] == verify.equivalent(learned, "greek-deletion").scope
    assert run("check c.json --json").json["reason"] == verify.check_certificate("c.json").reason


@pytest.mark.parametrize(
    "given",
    [
        pandas.DataFrame(PAIRS),
        pandas.DataFrame(PAIRS)[["SR", "UR"]],
        polars.DataFrame(PAIRS),
        PAIRS,
        dict(zip(*PAIRS.values(), strict=True)),
        list(zip(*PAIRS.values(), strict=True)),
        pandas.DataFrame(PAIRS).to_dict("records"),
        pandas.DataFrame(PAIRS).to_csv(index=False),
    ],
    ids=type,
)
def test_a_table_in_memory_is_read_as_its_file_is(given):
    assert learners.rules(given).rules == learners.rules("pairs.tsv").rules
    assert learners.rules(given)("rad") == tuple("rat")
    assert verify.score("devoicing.toml", given, allow_unknown=True).total == 4


@pytest.mark.parametrize("frame", [pandas.DataFrame, polars.DataFrame])
def test_a_frame_of_words_is_not_taken_for_its_column_names(frame):
    words = frame({"word": ["mul", "mure"], "gloss": ["water", "at the water"]})
    found = learners.phonemes(words, sounds=[("l", "r")])
    assert found.report["forms"] == [tuple("mul"), tuple("mule")]


def test_the_library_cuts_text_as_the_commands_do(caplog):
    rows = [("cat", "kat"), ("cat-pl", "kats"), ("dog", "dog"), ("dog-pl", "dogz")]
    assert set(learners.paradigms(rows).lexicon) == {"cat", "dog", "pl"}
    found = learners.phonemes(["tatami", "matʃi", "koto", "itʃi"], sounds=[("t", "tʃ")])
    assert found.report["forms"][1] == tuple("mati")
    grammar = specs.RuleGrammar(None, ["V -> [+round] / [+round] C _"], features="hayes")
    assert grammar("kola") is None and "could be ɒ or ɶ" in caplog.text


class Page(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.text = set(), ""
        self.feed(text)

    def handle_starttag(self, tag, attrs):
        self.tags.add(tag)

    def handle_data(self, data):
        self.text += data


def test_users_text_stays_text_in_a_notebook():
    sign = "<script>&amp;$x$"
    rules = [{"rule": "a -> b / _ #", "name": sign}, {"rule": "b -> a / b _", "name": sign + "2"}]
    grammar = specs.RuleGrammar(["a", "b", sign], rules)
    answers = [
        grammar,
        verify.equivalent(grammar, specs.RuleGrammar(["a", "b", sign], [])),
        verify.prove(grammar, reversible=True),
        verify.review(grammar),
        verify.invert(grammar, [sign]),
        verify.score(grammar, [((sign,), ("a",))]),
        specs.derive(grammar, ["ba"]),
        learners.paradigms(NOUNS.replace("garden", sign)),
    ]
    for answer in answers:
        page = Page(answer._repr_html_())
        assert "script" not in page.tags and sign in page.text, type(answer)
