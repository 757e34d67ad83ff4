"""The advice in an error works for the command and the kind of file that got it."""

import ast
import itertools
import re
import shlex
import shutil
import subprocess
from pathlib import Path

import openpyxl
import pytest
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont

from phonocert import cli
from phonocert.cli.group import phonocert

FILES = {
    "r.txt": "[-son] -> [-voice] / _ #\n",
    "pairs.tsv": "bad\tbat\nbada\tbada\ntab\ttap\nkad\tkat\n",
    "words.txt": "mul\nmure\nmal\n",
    "two.tsv": "Seoul\tBusan\nmul\tmuri\nmare\tmal\nkiri\tkil\n",
    "three.tsv": "bath\tbad\tbat\nbaths\tbada\tbada\nwheel\trad\trat\n",
    "either.tsv": "kanga\tkaŋɡa\nmunga\tmuŋɡa\ntano\ttano\n",
    "bad.tsv": "bad\tbat\nb$d\tbat\nta\t\n",
    "forms.csv": "ID,Language_ID,Form,Segments\n1,North Shore,ta,t a\n2,South,da,d a\n",
    "nouns.tsv": "gloss\tnom\tgen\tdat\ngarden\tsat\tsada\tsadu\nforest\tles\tlesa\tlesu\n",
    "latin.tsv": "ça\tça\n".encode("cp1252"),
    "figure.att": "0\t0\ta\ta\n0\t1\td\tλ\n1\t0\ta\tda\n1\t2\tλ\tt\n0\n2\n",
    "digits.att": "0\t0\t1\t2\n0\n",
    "flags.att": "0\t1\t@N.F.x@\t@N.F.x@\n1\t2\ta\ta\n2\t3\t@D.F.y@\t@D.F.y@\n3\n",
    "weighted.att": "0\t0\ta\ta\t0.5\n0\t0.0\n",
}
WITH_A_DOMAIN = [
    "equiv r.txt r.txt",
    "diff r.txt r.txt",
    "prove r.txt --idempotent",
    "invert r.txt ta",
    "review r.txt --only dead",
    "sample r.txt --max-length 2 -o s.tsv",
    "learn pairs.tsv --learner ostia-d",
]
OPTION = r"--{0}(?:(?= [^ ]) (?:'[^']*'|[^ ;:]*[^ ;:,.]))?"


@pytest.mark.parametrize(
    ("line", "option"),
    [
        *((f"{command} --domain either.tsv", "(?:domain-)?columns") for command in WITH_A_DOMAIN),
        *((f"{command} --domain forms.csv", "(?:domain-)?where") for command in WITH_A_DOMAIN),
        ("learn two.tsv --learner phonemes", "columns"),
        ("learn forms.csv --learner phonemes", "where"),
        ("score r.txt three.tsv", "columns"),
        ("learn words.txt", "learner"),
        ("learn nouns.tsv", "learner"),
        ("learn pairs.tsv", "learner"),
        ("learn words.txt --sounds l,r", "learner"),
        ("score r.txt latin.tsv", "encoding"),
        ("apply figure.att ada", "inventory"),
        ("apply digits.att 1", "inventory"),
        ("apply flags.att a", "flags"),
        ("score r.txt bad.tsv", "skip-bad(?=.)"),
        ("convert weighted.att -o m.foma", "ignore-weights(?=.)"),
    ],
)
def test_the_option_that_an_error_names_ends_it(run, folder, line, option):
    for name, content in FILES.items():
        folder(name, content)
    first = run(line)
    error = first.err[first.err.index("error: ") :]
    pattern = f"--{option}" if "(?=.)" in option else OPTION.format(option)
    advice = shlex.split(re.findall(pattern, error.strip())[-1])
    second = run(line, *advice)
    assert first.code in (1, 2) and error not in second.err
    assert second.code in (0, 1), second.err


MORE_FILES = {
    "g.toml": 'inventory = ["t", "d", "a"]\nrules = ["d -> t / _ #"]\n',
    "optional.txt": "[-son] -> [-voice] / _ # (optional)\n",
    "half.tsv": "gloss\tnote\tform\tUR\tother\nbath\tx\tbat\tbad\tbat\n",
    "codes.att": "0\t0\t97\t98\n0\n",
    "two.att": "0\t1\ta\ta\n0\t1\ta\tb\n1\n",
}


@pytest.mark.parametrize(
    ("line", "advice"),
    [
        ("apply two.att a", "--all"),
        ("apply codes.att a", "--tokens bytes"),
        ("tier g.toml -k 2 --side input --natural", "--features hayes"),
        ("certify --target g.toml --learner fxf", "--features hayes"),
        ("learn pairs.tsv --learner fxf --fill identity", "--features hayes"),
        ("learn pairs.tsv --learner ostia-d", "--domain pairs.tsv"),
        ("sample g.toml -o s.tsv", "--max-length 2"),
        ("sample g.toml -o s.tsv --random 5 --test-size 2", "--test t.tsv"),
        ("amba g.toml --max-length 1", "--max-length 3"),
        ("amba g.toml --pool few.txt", "--pool all.txt"),
        ("learn nouns.tsv --learner paradigms --no-new-rules", "--given r.txt"),
        ("learn nouns.tsv --learner paradigms --given optional.txt", "--no-new-rules"),
        ("score r.txt half.tsv", "--columns UR,form"),
        ("learn nouns.tsv --learner ostia", "--learner paradigms"),
        ("convert weighted.att -o m.json --canonical left", "--ignore-weights"),
        ("prove g.toml", "--idempotent"),
        ("prove g.toml", "--never d#"),
        ("sample g.toml -o s.tsv --max-length 3 --limit sample=5", "--limit sample=100"),
        ("phonotactics g.toml --limit arcs=2", "--limit arcs=10000"),
    ],
)
def test_an_option_that_needs_the_users_own_value_ends_the_error_too(run, folder, line, advice):
    for name, content in (FILES | MORE_FILES).items():
        folder(name, content)
    words = ("".join(word) for n in (1, 2, 3) for word in itertools.product("tda", repeat=n))
    folder("few.txt", "ta\n"), folder("all.txt", "\n".join(words))
    first, second = run(line), run(f"{line} {advice}")
    assert first.code and advice.split()[0] in first.out + first.err
    assert second.code in (0, 1) and "error" not in second.err, second.err


def test_the_domain_that_replaces_an_inventory_works(run, folder):
    folder("a.txt", "{t, d} -> ɾ / V _ V\n"), folder("b.txt", "[+cor -son -cont] -> ɾ / V _ V\n")
    error = run("equiv a.txt b.txt --inventory p,t,d,s,a").err
    assert run("equiv a.txt b.txt --domain", re.search("--domain '(.*?)'", error)[1]).code == 0


def written(folder, kind, rule, more=""):
    if kind == "txt":
        return folder("r.txt", f"{rule}\n{more}\n")
    return folder("r.toml", f'features = "hayes"\nrules = ["{rule}"]\n{more}\n')


@pytest.mark.parametrize("kind", ["txt", "toml"])
@pytest.mark.parametrize(
    ("rule", "command"),
    [
        ("t -> [+cont]", "apply {} ta"),
        ("∅ -> ː / a _", "apply {} ta"),
        ("∅ -> ˈ / # _", "apply {} ta"),
        ("∅ -> . / a _", "apply {} ta"),
        ("t -> d", "apply {} ta+ta"),
        ("t -> Q", "prove {} --never [+low][+low][+nasal]"),
    ],
)
def test_the_key_that_an_error_names_can_be_written_in_either_kind_of_file(
    run, folder, kind, rule, command
):
    first = run(command.format(written(folder, kind, rule)))
    line = re.search(
        r"(outputs|transparent|segments) = (\[.*?\]|\{.*?\})", first.err.split("error:")[1]
    )[0]
    second = run(command.format(written(folder, kind, rule, line)))
    assert first.code == 2 and second.code in (0, 1), second.err


@pytest.mark.parametrize("kind", ["txt", "toml"])
@pytest.mark.parametrize(
    ("slip", "advice", "mended", "output"),
    [
        ("t (->) ɾ / V _ V", "(optional)", "t -> ɾ / V _ V (optional)", "a t a  ~  a ɾ a"),
        ("t @-> d", "write ->", "t -> d", "a d a"),
        ("t -> d // _ a", "(unless _ a)", "t -> d (unless _ a)", "a t a"),
        ("t <-> d", "{a, b} -> {b, a}", "{t, d} -> {d, t}", "a d a"),
        ("t > d", "write ->", "t -> d", "a d a"),
        ("t -> d || _ a", "write /", "t -> d / _ a", "a d a"),
        ("a -> e / _ $", "write #", "a -> e / _ #", "a t e"),
        ("t -> d / _ (a|i)", "{a, i}", "t -> d / _ {a, i}", "a d a"),
        ("a -> e / C+ _", "C C*", "a -> e / C C* _", "a t e"),
        ("a -> e / # C? _", "(C)", "a -> e / # (C) _", "e t a"),
        ("t -> *", "write ∅", "t -> ∅", "a a"),
        ("a -> e / _ X a", "[]*", "a -> e / _ []* a", "e t a"),
        ("a -> e / _ %", "write .", "a -> e / _ .", "e t e"),
        ("t -> d / _ !i", "[^i]", "t -> d / _ [^i]", "a d a"),
        ("t -> d / a", "with _", "t -> d / a _", "a d a"),
    ],
)
def test_the_spelling_that_an_error_names_works(run, folder, kind, slip, advice, mended, output):
    found = run("apply", written(folder, kind, slip, "n -> n" * (kind == "txt")), "ata")
    assert found.code == 2 and advice.lower() in found.err.lower()
    assert run("apply", written(folder, kind, mended), "ata").out == output + "\n"


SOURCES = {
    "a.twol": 'Alphabet\n a t d ;\n\nRules\n\n"voicing"\nt:d <=> a _ a ;\n',
    "a.lexc": "LEXICON Root\nata:ada # ;\n",
    "a.script": "regex t -> d || a _ a;\n",
    "a.dix": '<dictionary><alphabet/><sdefs/><section id="m" type="standard">'
    "<e><p><l>ata</l><r>ada</r></p></e></section></dictionary>\n",
}


@pytest.mark.parametrize("name", SOURCES)
def test_the_command_that_compiles_another_tools_source_works(run, folder, name):
    found = run("apply", folder(name, SOURCES[name]), "ata")
    commands = found.err.strip().split(" first, with ")[1].split(" and ")
    if not all(shutil.which(command.split()[0]) for command in commands):
        pytest.skip("the other tool is not installed")
    for command in commands:
        subprocess.run(command, shell=True, check=True, capture_output=True)
    assert "a d a" in run("apply --all", re.findall(r"machine\.\w+", found.err)[-1], "ata").out


def test_every_option_that_a_message_names_exists():
    """Those of other programs stand in the commands that the messages give for them."""
    commands = [phonocert.get_command(None, name) for name in phonocert.list_commands(None)]
    known = {"--fst_type", "--map_type", "--format", "--numeric", "--help", "--version"}
    known.update(o for c in commands for p in c.params for o in p.opts + p.secondary_opts)
    named = set()
    for package in ("cli", "specs", "verify", "learners"):
        for path in (Path(cli.__file__).parent.parent / package).rglob("*.py"):
            nodes = ast.walk(ast.parse(path.read_text(encoding="utf-8")))
            texts = (n.value for n in nodes if isinstance(n, ast.Constant) and type(n.value) is str)
            named.update(*(re.findall(r"(?<=[ (])--[a-z][\w-]*[a-z]", text) for text in texts))
    assert len(named) > 25 and named <= known, named - known


def test_plain_rules_take_comments_and_options_in_names(run, folder):
    folder(
        "r.txt",
        "1. Flapping (optional): t -> ɾ / V _ V  // casual speech\nu -> o / _ #  % lowering\n",
    )
    assert run("apply r.txt atu").out == "a t o  ~  a ɾ o\n"
    run("convert r.txt -o r.toml")
    assert "casual speech" in Path("r.toml").read_text() and run("equiv r.txt r.toml").code == 0


def test_an_empty_separator_is_none(run, folder):
    assert run("apply", folder("r.txt", FILES["r.txt"]), "bad", "--separator", "").out == "b a t\n"


@pytest.mark.parametrize(
    ("text", "options", "outputs"),
    [
        (FILES["figure.att"], "--inventory a,d,t", {"ada": "a d a", "ad": "a t"}),
        (FILES["flags.att"], "--flags hfst", {"a": "a"}),
        (FILES["flags.att"], "--flags foma", {"a": "(no output)"}),
        ("0\t1\tm\tm\t0.000000\n1\t2\tε\t<n>\t0.000000\n2\t0.000000\n", "", {"m": "m <n>"}),
        (
            "0\t1\t[[$K=x]]\t[[$K=x]]\n0\t2\tt\tt\n1\t2\tp\tp\n2\t3\t[[$K==x]]\t[[$K==x]]\n"
            "2\t4\t[[!$K]]\t[[!$K]]\n3\t5\tn\tn\n4\t5\tm\tm\n5\n",
            "",
            {"pn": "p n", "pm": "(no output)", "tm": "t m", "tn": "(no output)"},
        ),
    ],
)
def test_att_text_means_what_its_source_meant(run, folder, text, options, outputs):
    found = run(f"apply {folder('m.att', text)} {options}", *outputs)
    assert found.out.splitlines() == list(outputs.values())


def test_only_a_file_that_ends_in_its_arcs_is_called_cut_short(run, folder):
    arcs = "0\t1\ta\ta\t0.000000\n0\t2\tb\tb\t0.000000\n"
    assert "cut short" in run("apply", folder("a.att", arcs), "a").err
    assert "cut short" not in run("apply", folder("a.att", arcs + "1\t0.000000\n"), "a").err
    assert not run("apply", folder("a.att", arcs + "2\t0.000000\n"), "b").err


def test_a_workbook_is_read_as_it_is_seen(run, folder):
    book = openpyxl.Workbook()
    book.active.append(["ta", "ta"])
    book.active.sheet_state, sheet = "hidden", book.create_sheet("seen")
    raised = TextBlock(InlineFont(vertAlign="superscript"), "h")
    sheet["A1"], sheet["B1"], book.active = "ta", CellRichText("t", raised, "a"), 1
    book.save("t.xlsx")
    assert run("score", folder("r.txt", "t -> tʰ / # _\n"), "t.xlsx").code == 0


def test_an_analysis_with_a_space_in_a_gloss_is_sampled(run, folder):
    keys = 'inventory = ["k", "a", "i"]\nrules = []\nlexicon = { "old man" = "ka", pl = "i" }\n'
    assert run("sample --max-length 2 -o s.tsv", folder("g.toml", keys)).code == 0
    assert run("score g.toml s.tsv").out.startswith("6 of 6")
