"""What the maintainers of analysers ask: one output a word, changes by tag, and equal text."""

import itertools

import pytest
from hypothesis import given
from hypothesis import strategies as st

from phonocert import verify
from phonocert.specs import Network, RuleGrammar, save
from phonocert.specs.words import can_run_together

SYMBOLS = ["a", "b", "ab", ""]


def networks(symbols):
    """Without cycles, so that every word can be tried."""
    arc = st.tuples(st.integers(0, 2), *[st.sampled_from(symbols)] * 2, st.integers(1, 2))
    arcs = st.lists(arc, min_size=1, max_size=7)
    return st.builds(
        lambda arcs: Network(5, [(q, i, o, q + n) for q, i, o, n in arcs], [2, 3, 4]), arcs
    )


def words(alphabet, longest):
    return [w for n in range(longest + 1) for w in itertools.product(alphabet, repeat=n)]


@given(networks(SYMBOLS))
def test_functional_agrees_with_trying_every_word(machine):
    ambiguous = [w for w in words(machine.alphabet, 4) if len(machine.all_outputs(w)) > 1]
    claim = verify.prove(machine, functional=True)
    assert claim.holds == (not ambiguous)
    if claim:
        assert (
            "no input has two outputs"
            in verify.check_certificate(claim.certificate(), machine).reason
        )
    else:
        found = claim.counterexample
        assert len(found.input) == len(ambiguous[0]) and found.output != found.second_output
        assert {found.output, found.second_output} <= set(machine.all_outputs(found.input))


def test_functional_on_rules_and_on_a_domain():
    optional = RuleGrammar(None, ["t -> ɾ / V _ V (optional)"], features="hayes")
    assert verify.prove(optional, functional=True).counterexample.input == tuple("ata")
    assert verify.prove(optional, functional=True, domain="C V C")
    merged = RuleGrammar(None, ["t -> d (optional)", "d -> t"], features="hayes")
    assert verify.prove(merged, functional=True) and verify.prove("polish-raising", functional=True)


def test_a_certificate_of_one_function_says_nothing_of_a_relation():
    one, two = (Network(2, [(0, "a", o, 1) for o in outputs], [1]) for outputs in ("a", "ab"))
    assert not verify.check_certificate(verify.prove(one, functional=True).certificate(), two)


def analyser(stems):
    forms = {"": "<n><sg>", "s": "<n><pl>", "ed": "<v><past>"}
    arcs, size = [], 2
    for stem, (suffix, tags) in itertools.product(stems, forms.items()):
        pairs = list(
            itertools.zip_longest(
                stem + suffix, [*stem, *tags.replace("><", "> <").split()], fillvalue=""
            )
        )
        states = [0, *range(size, size + len(pairs) - 1), 1]
        arcs += [(states[n], *pair, states[n + 1]) for n, pair in enumerate(pairs)]
        size += len(pairs) - 1
    return Network(size, arcs, [1])


def test_forms_that_are_gained_are_grouped_by_their_tags():
    stems = ["".join(stem) for stem in itertools.product("ptk", "aiu", "mnl")]
    old, new = analyser(stems[:2]), analyser(stems)
    found = verify.diff(old, new)
    tags = ("<n><sg>", "<n><pl>", "<v><past>")
    assert {g.change: g.count for g in found.groups} == {f"gained, with {t}": 25 for t in tags}
    assert "  /kal/\n    + [kal<n><sg>]" in str(found)
    fewer = verify.diff(new, old, most=2).groups
    assert {g.change: g.count for g in fewer} == {"lost, with <n>": 50, "lost, with <v><past>": 25}


def test_words_keep_their_spaces_if_symbols_could_be_confused():
    old, new = (
        Network(3, [(0, "t", "t", 1), (1, "s", o, 2), (0, "ts", "t", 2)], [2]) for o in "sz"
    )
    assert "/t s/" in str(verify.diff(old, new))


@given(st.sets(st.text("ab", min_size=1, max_size=3), min_size=1, max_size=4))
def test_symbols_run_together_if_no_text_has_two_cuttings(symbols):
    texts = ["".join(word) for word in words(sorted(symbols), 6)]
    assert can_run_together(symbols) == (len(set(texts)) == len(texts))


@given(networks(SYMBOLS), networks(["a", "b", ""]))
def test_as_text_gives_what_looking_text_up_gives(left, right):
    for machine, restated in zip((left, right), verify.as_text(left, right), strict=True):
        for word in words("ab", 5):
            cut, text = [], "".join(word)
            while text:
                cut.append("ab" if "ab" in machine.alphabet and text[:2] == "ab" else text[0])
                text = text[len(cut[-1]) :]
            expected = set(map("".join, machine.all_outputs(tuple(cut))))
            assert set(map("".join, restated.all_outputs(word))) == expected


@pytest.mark.parametrize("command", ["equiv", "diff"])
def test_a_symbol_that_only_one_machine_declares_is_named(run, folder, command):
    folder("old.att", "0\t1\tt\tt\n1\t2\t<\ta\n2\t3\tp\t@0@\n3\t4\t>\t@0@\n4\n")
    folder("new.att", "0\t1\tt\tt\n1\t2\t<p>\ta\n2\n")
    found = run(command, "old.att", "new.att")
    assert found.code == 1 and "<p>" in found.err and "--as-text" in found.err
    assert run(command, "old.att", "new.att", "--as-text").code == 0


def test_a_verdict_stands_if_its_certificate_is_too_large(run, folder):
    save(RuleGrammar([*"abcdefgh"], [f"{s} -> a / _ b c" for s in "defgh"]), "g.json")
    run("convert g.json -o m.foma")
    found = run("equiv m.foma m.foma --certificate c.json --json --limit arcs=60")
    assert (found.code, found.json["equivalent"]) == (0, True) and found.json["no_certificate"]
