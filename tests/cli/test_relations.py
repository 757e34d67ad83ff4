"""Optional rules, flags, weights and analysers, as the commands show them."""

import itertools
import shutil
import subprocess

import pytest
from hypothesis import given
from hypothesis import strategies as st
from naive import all_words, optional_outputs
from relational import as_keys, rule

from phonocert.specs import RuleGrammar, Transducer, load, save
from phonocert.verify import compiled, diff, equivalent

CASUAL = """inventory = ["a", "t", "d", "ɾ", "ʔ"]
rules = [{ rule = "t -> ɾ / a _ a", optional = true }, { rule = "t -> ʔ / _ #", optional = true }]
"""


def att(*lines):
    return "".join(line.replace(" ", "\t") + "\n" for line in lines)


def words(found):
    return ["".join(word) for word in found]


@given(st.lists(rule(), min_size=1, max_size=3), st.sampled_from(["simultaneous", "left-to-right"]))
def test_a_group_with_optional_rules_agrees_with_a_naive_interpreter(rules, mode):
    keys = as_keys(rules)
    grammar = RuleGrammar(list("abc"), [{"rules": keys, "apply": mode}])
    mirror = as_keys([(f[::-1], c[::-1], right, left, free) for f, c, left, right, free in rules])
    backwards = RuleGrammar(list("abc"), [{"rules": mirror, "apply": "right-to-left"}])
    for word in all_words("abc", 3):
        expected = optional_outputs([(key["rule"], key["optional"]) for key in keys], mode, word)
        assert set(grammar.all_outputs(word, 10**5)) == expected
        assert set(compiled(grammar).all_outputs(word, 10**5)) == expected
        if mode == "left-to-right":
            assert {w[::-1] for w in backwards.all_outputs(word[::-1], 10**5)} == expected


def test_apply_lists_the_outputs_of_optional_rules(run, folder):
    folder("g.toml", CASUAL)
    assert run("apply g.toml at da")[:2] == (0, "a t  ~  a ʔ\nd a\n")
    found = run("apply g.toml atat --json").json
    assert words(found["all_outputs"][0]) == ["atat", "ataʔ", "aɾat", "aɾaʔ"] and found["complete"]
    assert run("apply g.toml atat --most 2").out == "a t a t  ~  a t a ʔ  ~  …\n"
    found = run("apply g.toml --json", "at" * 40).json
    assert (len(found["all_outputs"][0]), found["more"]) == (100, [True])


def test_derive_shows_each_branch(run, folder):
    found = run("derive --json", folder("g.toml", CASUAL), "atat").json["derivations"]
    assert [words(step["output"] for step in d["steps"]) for d in found] == [
        ["atat", "atat"],
        ["atat", "ataʔ"],
        ["aɾat", "aɾat"],
        ["aɾat", "aɾaʔ"],
    ]
    assert run("derive g.toml", "at" * 9).out.endswith("There are more branches.\n")


@pytest.mark.parametrize("name", ["h.toml", "h.json", "h.att", "h.foma", "h.hfst", "h.fst"])
def test_optional_rules_are_saved(run, folder, name):
    assert run("convert -o", name, folder("g.toml", CASUAL)).code == 0
    assert run("equiv g.toml", name).code == 0
    assert run("equiv", name, folder("o.toml", CASUAL.replace("true", "false", 1))).code == 1


def test_a_pair_is_right_if_it_is_among_the_outputs_however_many_they_are(run, folder):
    folder("p.tsv", f"at\taʔ\nat\tat\n{'at' * 30}\t{'aɾ' * 29}aʔ\n{'at' * 30}\t{'aɾ' * 30}\n")
    found = run("score --json", folder("g.toml", CASUAL), "p.tsv").json
    assert (found["correct"], [error["line"] for error in found["errors"]]) == (3, [4])


def test_a_counterexample_names_an_output_that_only_one_gives(run, folder):
    folder("o.toml", CASUAL.replace("true", "false", 1))
    found = run("equiv --json", folder("g.toml", CASUAL), "o.toml").json["counterexample"]
    assert words([found["input"], found["left"]]) == ["ata", "ata"] and found["right"] is None
    assert (words(found["left_outputs"]), words(found["right_outputs"])) == (
        ["ata", "aɾa"],
        ["aɾa"],
    )
    found = run("equiv o.toml g.toml --subset --certificate c.json --json")
    assert (found.code, found.json["subset"], found.json["equivalent"]) == (0, True, None)
    assert run("check c.json o.toml g.toml").code == 0
    assert run("equiv g.toml o.toml --subset").code == 1


WEIGHTED = att("0 1 a b 1.5", "0 1 a c 0.25", "1 0.5")


@pytest.mark.parametrize("name", ["w.att", "w.json", "w.hfst", "w.fst"])
def test_weights_are_kept_and_order_the_outputs(run, folder, name):
    run("convert -o", name, folder("m.att", WEIGHTED))
    assert run("apply --all", name, "a").out == "c (0.75)  ~  b (2)\n"
    assert run("equiv", name, folder("p.att", att("0 1 a b 2", "0 1 a c 0.75", "1 0"))).code == 0
    found = run("equiv --json", name, folder("o.att", WEIGHTED.replace("1.5", "1.25")))
    assert (found.code, found.json["counterexample"]["weights"]) == (1, [2, 1.75])
    assert run("equiv --ignore-weights o.att", name).code == 0
    assert run("diff o.att", name).out.endswith("- [b] (1.75)\n    + [b] (2)\n")


def test_weights_that_differ_by_rounding_are_equivalent_within_a_stated_tolerance(run, folder):
    folder("o.att", WEIGHTED.replace("1.5", "1.50001"))
    found = run("equiv o.att --certificate c.json", folder("m.att", WEIGHTED))
    assert found.code == 0 and "(n + 1)/1024" in found.out
    assert "up to rounding: within" in run("check c.json o.att m.att").out
    assert run("diff o.att m.att").code == 0


def test_a_character_of_several_bytes_keeps_its_weight(run, folder):
    for name, weight in (("x.att", 1), ("y.att", 2)):
        folder(name, att(f"0 1 195 195 {weight}.5", "1 2 169 169 0.0", "2 0.0"))
    assert run("equiv x.att y.att --tokens bytes").code == 1
    assert run("equiv x.att y.att --tokens bytes --ignore-weights").code == 0


def test_composing_adds_weights(run, folder):
    run("compose -o c.att", folder("m.att", WEIGHTED), folder("n.att", att("0 1 b x 1.0", "1 0.0")))
    assert run("apply c.att a --all").out == "x (3)\n"


def flagged(count, broken=False, late=False):
    """Any word of so many a and b, twice. If `broken`, the last a of the copy is not checked."""
    lines, end = [], 2 * count
    for n in range(end):
        for place, letter in enumerate("ab"):
            flag, middle = f"@{'PR'[n // count]}.F{n % count}.{letter}@", end + 1 + 2 * n + place
            flag = "@0@" if broken and (n, letter) == (end - 1, "a") else flag
            lines += [f"{n} {middle} {flag} {flag}", f"{middle} {n + 1} {letter} {letter}"]
    if late:
        last = lines.pop().split()
        lines += [f"{last[0]} {9 * end} b @0@", f"{9 * end} {end} @0@ b"]
    return att(*lines, str(end))


def test_flags_that_would_explode_are_not_eliminated(run, folder):
    def ask(line, *more):
        return run(line, *more, "--json", "--limit", "arcs=50000")

    word, _ = "ab" * 15, folder("f.att", flagged(30))
    assert ask("apply f.att", word * 2, word + word[::-1]).json["outputs"] == [list(word * 2), None]
    assert (
        ask("equiv f.att --certificate c.json", folder("l.att", flagged(30, late=True))).code == 0
    )
    assert ask("check c.json f.att l.att").code == 0
    found = ask("equiv f.att", folder("b.att", flagged(30, broken=True))).json["counterexample"]
    assert words([found["input"]]) == ["a" * 29 + "b" + "a" * 30] and found["left"] is None
    assert ask("diff f.att b.att").json["differences"][0]["input"] == found["input"]
    assert ask("invert f.att", word * 2).json["inputs"] == [list(word * 2)]
    assert ask("prove f.att --never", "b b b").code == 1


@pytest.mark.parametrize("name", ["f.json", "f.foma", "f.hfst", "f.fst", "g.att"])
def test_flags_are_saved_as_flags(run, folder, name):
    run("convert -o", name, folder("f.att", flagged(2)))
    assert run("apply", name, "abab", "abba").out == "a b a b\n(no output)\n"
    assert "with flags" in repr(load(name))
    assert run("equiv", name, folder("b.att", flagged(2, broken=True))).code == 1
    assert run("diff b.att --json", name).json["count"] == 2
    copies = [word * 2 for word in all_words("ab", 2)[3:]]
    save(Transducer(*tree(copies)), "plain.json")
    assert run("equiv plain.json", name).code == 0


def tree(listed):
    prefixes = sorted({word[:n] for word in listed for n in range(len(word) + 1)})
    number = {prefix: n for n, prefix in enumerate(prefixes)}
    arcs = [{s: (s, number[*p, s]) for s in "ab" if (*p, s) in number} for p in prefixes]
    return arcs, {number[word]: () for word in listed}


@pytest.mark.skipif(not shutil.which("hfst-lookup") or not shutil.which("foma"), reason="no peers")
def test_each_tools_flags_are_obeyed_as_that_tool_obeys_them(folder):
    flags = [f"@{op}.F.{value}@" for op in "PNURD" for value in "xy"] + ["@C.F@", "@R.F@", "@D.F@"]
    lines, texts = [], []
    for n, path in enumerate(itertools.product(flags, repeat=3)):
        texts.append(f"{n:04}".translate(str.maketrans("0123456789", "abcdefghij")))
        states = [0, *range(2 + 6 * n, 8 + 6 * n), 1]
        lines += [
            f"{s} {t} {x} {x}"
            for s, t, x in zip(states, states[1:], [*texts[-1], *path], strict=False)
        ]
    folder("m.att", att(*sorted(lines, key=lambda line: int(line.split()[0])), "1"))
    subprocess.run("foma -q -e 'read att m.att' -e 'save stack m.foma' -s", shell=True, check=True)
    subprocess.run("hfst-txt2fst m.att | hfst-minimize -o m.hfst", shell=True, check=True)
    for name, tool in (("m.foma", "flookup -i"), ("m.hfst", "hfst-lookup -q")):
        said = subprocess.run(
            [*tool.split(), name], input="\n".join(texts) + "\n", text=True, capture_output=True
        )
        expected = {
            line.split("\t")[0] for line in said.stdout.split("\n") if line and "+?" not in line
        }
        machine = load(name)
        assert {text for text in texts if machine(text)} == expected
    assert not equivalent("m.foma", "m.hfst")
    save(load("m.hfst"), "again.foma")
    assert equivalent("again.foma", "m.hfst")


def analyser(stems, plural="s"):
    """As lt-print writes it, with a section for punctuation."""
    lines, free = [], 4
    for stem in stems:
        states = [0, *range(free, free + len(stem) - 1), 1]
        lines += [(s, t, c, c) for s, t, c in zip(states, states[1:], stem, strict=False)]
        free += len(stem)
    lines += [(1, 2, "ε", "<n>"), (2, 3, "ε", "<sg>"), (2, 3, plural, "<pl>")]
    arcs = "".join("\t".join(map(str, arc)) + "\t0.000000\t\n" for arc in lines)
    return (
        "0\t1\t.\t.\t0.000000\t\n1\t2\tε\t<sent>\t0.000000\t\n2\t0.000000\n--\n"
        + arcs
        + "3\t0.000000\n"
    )


STEMS = [
    "".join(letters) for letters in itertools.product("bdgkmnprtv", "aeiou", "bdgkmnprtv", "ao")
]


def test_the_sections_of_lt_prints_text_are_one_machine(run, folder):
    folder("m.att", analyser(["cat", "ice cream"]))
    assert (
        run("apply m.att cats .", "ice cream").out
        == "c a t <n> <pl>\n. <sent>\ni c e ␣ c r e a m <n> <sg>\n"
    )
    assert run("invert m.att cat<n><pl> --json").json["inputs"] == [list("cats")]


def test_one_broken_suffix_is_one_entry_for_each_side(run, folder):
    found = run(
        "diff --json", folder("old.att", analyser(STEMS)), folder("new.att", analyser(STEMS, "z"))
    )
    assert (found.code, found.json["count"], found.json["complete"]) == (1, 2000, False)
    assert [(g["change"], g["count"]) for g in found.json["groups"]] == [
        ("lost, with <n><pl>", 1000),
        ("gained, with <n><pl>", 1000),
    ]
    first, second = found.json["differences"]
    assert (words([first["input"], *first["left"]]), first["right"]) == (
        ["babas", "baba<n><pl>"],
        [],
    )
    assert words([second["input"]]) == ["babaz"]
    assert len(run("diff old.att new.att --most 2000 --json").json["differences"]) == 2000


def test_a_rare_change_is_not_hidden_behind_a_common_one(run, folder):
    folder("old.att", analyser([*STEMS, "hippopotamus"]))
    found = run("diff old.att", folder("new.att", analyser(STEMS, "z")))
    assert "/hippopotamus/" in found.out and "2,002 words differ" in found.out


def test_few_differences_are_all_listed_and_none_is_exit_0(run, folder):
    found = run(
        "diff --json", folder("a.att", analyser(["cat"])), folder("b.att", analyser(["cat", "ox"]))
    )
    assert (
        words(d["input"] for d in found.json["differences"]) == ["ox", "oxs"]
        and found.json["complete"]
    )
    assert run("diff a.att b.att").out == f"{diff('a.att', 'b.att')}\n"
    found = run("diff a.att a.att --json")
    assert (found.code, found.json["differences"], found.json["complete"]) == (0, [], True)


def test_a_changed_rule_changes_infinitely_many_words(run, folder):
    folder("o.toml", CASUAL.replace("a _ a", "a _ {a, d}"))
    found = run("diff --json", folder("g.toml", CASUAL), "o.toml").json
    assert found["infinite"] and words([found["differences"][0]["input"]]) == ["atd"]
    assert found["groups"][0]["change"] == "gained t → ɾ"


def test_a_machine_in_arrays_is_equal_to_itself_past_the_limit_on_searches(run, folder):
    size = 6_000
    arcs = [
        f"{q} {(2 * q + n) % size} {s} {s if q % 7 else 'c'}"
        for q in range(size)
        for n, s in enumerate("ab")
    ]
    folder("m.att", att(*arcs, "0"))
    folder("n.att", att(arcs[0], *arcs[:0:-1], "0"))
    assert (
        run("equiv m.att m.att --limit arcs=2000").code
        == run("equiv m.att n.att --limit arcs=2000").code
        == 0
    )
    assert "--limit arcs" in run("equiv m.att n.att --limit arcs=1000").err


def test_many_words_get_what_each_gets_alone(run, folder, monkeypatch):
    monkeypatch.setattr("phonocert.verify.running._MANY_STEPS", 100)
    grammar, given = load("polish-raising"), all_words("dɔna", 5)
    found = run("apply polish-raising --json", *(" ".join(word) or "∅" for word in given))
    assert found.json["outputs"] == [list(grammar(word)) for word in given]
