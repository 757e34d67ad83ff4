"""What a class sees: derivations, handouts, charts and pictures."""

import itertools
import re
import shutil
import subprocess
from pathlib import Path

import pytest

from phonocert.specs import InputError, MissingDependencyError, RuleGrammar, derive, export, load
from phonocert.verify import draw, review
from phonocert.verify.pictures import formats

RULES_PAGE = (Path(__file__).parents[2] / "docs" / "rules.md").read_text(encoding="utf-8")
EXAMPLES = re.findall(
    r"^\| [^|`]+ \| `(.*?)` \| `(.*?)` \| `(.*)` \|$", RULES_PAGE.partition("## Examples")[2], re.M
)
GERMAN = "Devoicing: [-son] → [-voice] / _ #\nDeletion: ɡ → ∅ / ŋ _\n"
EPENTHESIS = RuleGrammar(list("tknai"), ["∅ -> i / C _ C {C, #}"], features="hayes")


@pytest.mark.parametrize(("rule", "word", "outputs"), EXAMPLES)
def test_each_construct_does_what_the_manual_shows(folder, rule, word, outputs):
    listed = 'inventory = ["t", "a", "#"]\n' * ("#" in word)
    grammar = load(folder("g.txt", f'{listed}syllables = ["(C) V (C)"]\n{rule}'))
    assert sorted(map("".join, grammar.all_outputs(word))) == outputs.split("`, `")


def test_the_manuals_examples_are_all_found(run, folder):
    section = RULES_PAGE.partition("## Examples")[2].partition("\n## ")[0]
    assert len(EXAMPLES) == section.count("\n| ") - 1 > 30
    assert run("prove", folder("g.toml", section.split("```")[1].removeprefix("toml"))).code == 0


def test_a_printed_rule_gives_the_printed_step():
    rules = [
        {"rule": "a -> e / V[+front] _", "tier": "V", "apply": "left-to-right"},
        {"rule": "s -> z / V _ V", "unless": "_ i"},
    ]
    grammar = RuleGrammar(list("ptszlriea"), rules, features="hayes")
    table = derive(grammar, words := ["iplarta", "isi", "asa"])
    labels = [row[0].partition(". ")[2] for row in table.rows()[1:-1]]
    printed = RuleGrammar(grammar.inventory, labels, features="hayes")
    assert [d.steps for d in derive(printed, words)] == [d.steps for d in table]
    assert "on the tier V" in table.latex() and r"unless \_ i" in table.markdown()


@pytest.mark.parametrize("domain", [None, ["ŋɡ", "ŋɡaŋɡ", "tad"]])
def test_mutual_bleeding_is_not_opaque(folder, domain):
    (found,) = review(folder("g.txt", GERMAN), domain=domain).orderings
    assert found.examples == {"mutual bleeding": ("ŋ", "ɡ")} and not found.opaque


def test_counterbleeding_beside_mutual_bleeding_is_still_found():
    (found,) = review(
        RuleGrammar(list("abcde"), ["{a, c} -> d / _ b", "b -> e / {a, c} _, d _ #"])
    ).orderings
    assert found.examples["counterbleeding"][1:] == ("b",) and found.opaque
    assert len(found.examples["mutual bleeding"]) == 3


@pytest.mark.parametrize(
    ("names", "ending"),
    [
        (("Raising: ", "Flapping: "), "key.txt applies Raising, and a.txt applies Flapping."),
        (("", ""), "rule 1 (a → ʌ / _ ɪ [-voice]), and a.txt applies rule 1 (t → ɾ / V _ V)."),
    ],
)
def test_the_rules_at_which_two_grammars_part_are_told_apart(run, folder, names, ending):
    rules = [names[0] + "a → ʌ / _ ɪ [-voice]", names[1] + "t → ɾ / V _ V"]
    files = folder("key.txt", "\n".join(rules)), folder("a.txt", "\n".join(rules[::-1]))
    assert run("equiv", *files).out.rstrip().endswith(ending)


def test_a_stray_is_no_syllable_on_the_surface():
    grammar = RuleGrammar(
        list("fhmnia"), ["i -> ∅ / _ . C V"], features="hayes", syllables=["C V (C)"]
    )
    table = derive(grammar, ["fihimna"], breaks=True)
    assert table.rows()[-1][1] == "[⟨f⟩ . h i m . n a]" and "⟨f⟩.him.na" in table.html()


def test_tikz_labels_lie_apart(folder):
    pytest.importorskip("pygraphviz")
    draw(EPENTHESIS, "g.tex")
    text = Path("g.tex").read_text(encoding="utf-8")
    labels = re.findall(r"\\node at \((\S+), (\S+)\) \{\{(.*)\}\};", text)
    assert len(labels) == text.count(r"\draw") == 6
    for (x, y, one), (u, v, other) in itertools.combinations(labels, 2):
        assert abs(float(y) - float(v)) > 0.35 or abs(float(x) - float(u)) > 0.08 * len(one + other)


def test_tikz_has_every_label_without_graphviz(folder, monkeypatch):
    def missing():
        raise MissingDependencyError("no pygraphviz")

    monkeypatch.setattr(formats, "require_graphviz", missing)
    draw(EPENTHESIS, "g.tex")
    text = Path("g.tex").read_text(encoding="utf-8")
    assert text.count(r"\path") == 6 and "{[-syllabic] : X i}" in text


def test_a_handout_has_unspaced_words_with_stress_before_the_syllable(run, folder):
    folder("g.txt", "V -> [+stress] / _ C V #")
    assert run("derive g.txt patrata ata -o d.md --gloss one --gloss a|b").code == 0
    assert Path("d.md").read_text(encoding="utf-8").replace("\\", "").splitlines()[2:] == [
        "| 1. V → [+stress] / _ C V # | paˈtrata | ˈata |",
        "| Surface | [paˈtrata] | [ˈata] |",
        "| Gloss | ‘one’ | ‘a|b’ |",
    ]
    assert "a gloss for each word" in run("derive g.txt pata ata --gloss one").err


def test_each_branch_has_its_words_gloss(folder):
    table = derive(folder("g.txt", "t -> d (optional)"), ["ta", "a"], glosses=["x", "y"])
    assert [d["gloss"] for d in table.data()] == ["x", "x", "y"]


def test_a_lexicon_and_rules_are_exported(run, folder):
    folder("g.txt", 'lexicon = { "<dog>" = "paˈtrad" }\nFinal: d -> t / _ # (unless n _)')
    assert run("export g.txt -o g.html").code == 0
    page = Path("g.html").read_text(encoding="utf-8")
    assert "&lt;dog&gt;</th><td>/paˈtrad/" in page and "d → t / _ # (unless n _)" in page
    export("g.txt", "g.md", only="lexicon")
    assert "→" not in Path("g.md").read_text(encoding="utf-8")
    with pytest.raises(InputError, match="no lexicon"):
        export("polish-raising", "p.tex", only="lexicon")


@pytest.mark.skipif(not shutil.which("xelatex"), reason="needs XeLaTeX")
def test_large_tables_fit_the_page(folder):
    lexicon = ", ".join(f'"m_{n}%" = "tadapa"' for n in range(90))
    rules = [
        "[-son -cont +voice] -> [-voice -spread] / [+syl -high -low] [+son] _ {#, [-son]}"
    ] * 50
    grammar = load(folder("g.txt", "\n".join([f"lexicon = {{ {lexicon} }}", *rules])))
    export(grammar, "g.tex")
    folder(
        "d.tex", derive(grammar.phonology, ["tend", "tadapatend" * 9, *["matapend"] * 9]).latex()
    )
    folder("h.tex", r"\documentclass{article}\begin{document}\input{g}\input{d}\end{document}")
    done = subprocess.run(["xelatex", "-halt-on-error", "h.tex"], capture_output=True)
    assert done.returncode == 0 and b"Overfull" not in done.stdout


def test_features_shows_rows_and_differences(run, folder):
    found = run("features t d tʰ --json").json
    assert found["differences"] == ["voice", "spread gl"]
    assert [row["voice"] for row in found["features"].values()] == ["-", "+", "-"]
    folder("c.tsv", "segment\thigh\tback\ni\t+\t-\nu\t+\t+\n")
    assert run("features i,u --features c.tsv").out.splitlines() == [
        "      i  u",
        "high  +  +",
        "back  -  +  differs",
        "They differ in back.",
    ]
    assert "unknown segment 'a'" in run("features a --features c.tsv").err
