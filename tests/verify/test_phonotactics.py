"""Grammars of bans, and the bans that a grammar's outputs obey."""

import itertools
import re
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from phonocert import verify
from phonocert.specs import BanGrammar, InputError, RuleGrammar, catalogue, derive, load, save

SOUNDS = ["t", "d", "s", "a", "i"]
TERMS = {
    "t": "t",
    "d": "d",
    "a": "a",
    "V": "[ai]",
    "C": "[tds]",
    "[-voice]": "[ts]",
    "[]": "[tdsai]",
    "[]*": "[tdsai]*",
}
TIERS = {None: "tdsai", "V": "ai", "[-son]": "tds", "t a": "ta"}


@st.composite
def bans(draw):
    """A ban, and a test of it that uses nothing of the product."""
    tier = draw(st.sampled_from(list(TIERS)))
    seen = [term for term, letters in TERMS.items() if re.search(letters.rstrip("*"), TIERS[tier])]
    terms = draw(
        st.lists(st.sampled_from(seen), min_size=1, max_size=3).filter(lambda t: {*t} != {"[]*"})
    )
    first, last = draw(st.booleans()), draw(st.booleans())
    text = " ".join(["#"] * first + terms + ["#"] * last)
    expression = "^" * first + "".join(map(TERMS.get, terms)) + "$" * last
    return {"no": text} | ({"tier": tier} if tier else {}), (expression, TIERS[tier])


def breaks(test, word):
    return re.search(test[0], "".join(s for s in word if s in test[1])) is not None


def words(alphabet, longest):
    return [w for n in range(longest + 1) for w in itertools.product(alphabet, repeat=n)]


def grammar_of(drawn, inventory=SOUNDS):
    return BanGrammar(inventory, [ban for ban, _ in drawn], features="hayes")


@given(st.lists(bans(), max_size=3))
def test_a_word_is_given_back_unless_it_breaks_a_ban(drawn):
    grammar = grammar_of(drawn)
    machine = verify.compiled(grammar)
    for word in words(SOUNDS, 4):
        expected = None if any(breaks(test, word) for _, test in drawn) else word
        assert grammar(word) == machine(word) == expected
    for word in words(SOUNDS, 3)[::7]:
        assert derive(grammar, [word])[0].changes() == [breaks(test, word) for _, test in drawn]


@settings(max_examples=settings.default.max_examples // 3)
@given(st.lists(bans(), min_size=1, max_size=2), st.lists(bans(), min_size=1, max_size=2))
def test_open_inventories_of_bans_are_compared_on_all_sounds(one, other):
    left, right = grammar_of(one, None), grammar_of(other, None)
    verdict = verify.equivalent(left, right)
    if verdict:
        assert all(left(w) == right(w) for w in words([*SOUNDS, "ˈa", "n", "tʰ"], 3))
    else:
        assert left(verdict.counterexample.input) != right(verdict.counterexample.input)


@given(st.lists(bans(), min_size=1, max_size=3))
def test_review_finds_the_bans_that_the_others_imply(drawn):
    found = verify.review(grammar_of(drawn))
    broken = [
        {n for n, (_, test) in enumerate(drawn, 1) if breaks(test, w)} for w in words(SOUNDS, 5)
    ]
    assert set(found.live) | {*found.dead, *found.redundant} == set(range(1, len(drawn) + 1))
    for ban, word in found.live.items():
        assert [breaks(test, word) for _, test in drawn] == [
            n == ban - 1 for n in range(len(drawn))
        ]
    for ban, others in zip(found.redundant, found.implying, strict=True):
        assert all(not own.isdisjoint(others) for own in broken if ban in own)
    assert not any(ban in own for ban in found.dead for own in broken)


FILE = """features = "hayes"
syllables = ["(C) V (C)"]
transparent = ["+"]
bans = ["*[-son +voice] .", { name = "Harmony", no = "[αback] [-αback]", tier = "V" }, "tʃ #", "C'"]
"""


@pytest.mark.parametrize("suffix", ["toml", "json"])
def test_a_file_of_bans_has_charts_boundaries_and_syllables(run, folder, suffix):
    save(load(folder("own.toml", FILE)), name := f"again.{suffix}")
    trials = {
        "tubu": True,
        "tubku": False,
        "tibu": False,
        "ˈtu+ko": True,
        "atʃ": False,
        "stu": False,
    }
    found = run("apply --json", name, *trials).json["outputs"]
    assert [output is not None for output in found] == list(trials.values())
    assert run("equiv own.toml", name).code == 0


def test_derive_marks_where_a_ban_is_broken(run, folder):
    folder("b.toml", FILE)
    assert "t *⟨ i b u ⟩" in run("derive b.toml tibu").out
    (found,) = run("derive b.toml tibu --json").json["derivations"]
    assert [step.get("broken") for step in found["steps"]] == [None, [1, 4], None, None]


def test_bans_serve_as_a_domain_and_as_a_target(run, folder):
    folder("b.toml", 'features = "hayes"\nbans = ["[-son +voice] #"]\n')
    folder("r.txt", "[-son] -> [-voice] / _ #\n"), folder("none.txt", "a -> a\n")
    assert [run(f"equiv r.txt none.txt {more}").code for more in ("", "--domain b.toml")] == [1, 0]
    assert run("prove b.toml --never", "d #").code == 0
    assert run("score b.toml", folder("w.tsv", "bat\tTRUE\nbad\tFALSE\n")).code == 0


@pytest.mark.parametrize(
    ("ban", "message"),
    [
        ({"no": "t t", "tier": "V"}, "must be on its tier"),
        ({"no": "# #", "tier": []}, "a tier needs a segment"),
        ({"not": "t"}, "a ban is a pattern"),
        ("", "needs a pattern"),
        ("x", "unknown segment"),
    ],
)
def test_a_faulty_ban_is_named(ban, message):
    with pytest.raises(InputError, match=message):
        BanGrammar(SOUNDS, [ban], features="hayes")


def test_a_lone_ban_is_not_read_letter_by_letter():
    with pytest.raises(InputError, match=r"must be a list, as in \['VV'\]"):
        BanGrammar(SOUNDS, "VV", features="hayes")


def test_labels_may_stand_before_their_words(folder):
    labelled = folder("w.tsv", "TRUE\tta\nFALSE\ttt\nFALSE\tat\n")
    found = verify.score(BanGrammar(["t", "a"], ["t t"]), labelled)
    assert (found.correct, found.total) == (2, 3)


def test_final_devoicing_gives_one_ban(run, folder):
    found = run("phonotactics -o bans.toml --json", folder("r.txt", "[-son] -> [-voice] / _ #\n"))
    assert found.json["complete"] and len(found.json["constraints"]) == 1
    assert run("apply bans.toml bat baz").out == "b a t\n(no output)\n"


def check(grammar, longest, slack):
    """Each output is allowed; and if the bans are complete, each allowed word is an output."""
    found = verify.phonotactics(grammar)
    outputs = {o for w in words(grammar.alphabet, longest) for o in grammar.all_outputs(w)}
    assert all(found.grammar(output) == output for output in outputs)
    if found:
        allowed = [
            w
            for w in words(found.grammar.alphabet, longest - slack)
            if found.grammar(w) is not None
        ]
        assert all(word in outputs or verify.invert(grammar, word, most=1) for word in allowed)
    else:
        assert found.grammar(found.gap) == found.gap and not verify.invert(
            grammar, found.gap, most=1
        )
    return found


@pytest.mark.parametrize(
    "name", [n for n in catalogue() if n not in ("malay", "latin-stress") and "program" not in n]
)
def test_brute_force_bears_out_the_bans_of_the_catalogue(name):
    size = len(load(name).alphabet)
    found = check(load(name), 2 if size > 15 else 3 if size > 6 else 5, 0)
    assert found.complete == (name not in ("pintupi-stress", "tone-plateauing"))


@settings(max_examples=settings.default.max_examples // 2)
@given(
    st.lists(
        st.builds(
            "{} / {} _ {}".format,
            st.sampled_from(["d -> t", "a -> i", "∅ -> a", "t -> ∅", "t a -> a t"]),
            *[st.sampled_from(["", "#", "a", "C", "i C*"])] * 2,
        ),
        min_size=1,
        max_size=2,
    )
)
def test_brute_force_bears_out_the_bans_of_random_rules(rules):
    check(RuleGrammar(["t", "d", "a", "i"], rules, features="hayes"), 4, 1)


def test_outputs_that_count_have_no_list_of_bans():
    found = check(RuleGrammar(["a", "b"], ["a -> a a"]), 4, 0)
    assert not found and "breaks none" in str(found)


@pytest.mark.parametrize("inventory", [["g", "k", "a"], None])
def test_a_domain_may_spell_a_sound_otherwise(inventory):
    rules = RuleGrammar(inventory, ["g -> k / _ #"], features="hayes")
    found = verify.phonotactics(rules, domain=BanGrammar(["ɡ", "k", "a"], ["a a"]))
    assert found and found.grammar("gak")
    assert found.grammar("gag") is found.grammar("aa") is None


def test_an_open_inventory_has_the_sounds_that_a_domain_tests_for():
    rules = RuleGrammar(None, ["[-son] -> [-voice] / _ #"], features="hayes")
    found = verify.phonotactics(rules, domain="d Vː d")
    assert found and found.scope.startswith("the domain's words over {a, aː, ")
    assert found.grammar("daːt") and found.grammar("daːd") is None


def test_an_open_inventory_has_the_sounds_that_a_ban_tests_for():
    short = BanGrammar(None, ["Vː"], features="hayes")
    assert [ban.no for ban in verify.phonotactics(short).constraints] == ["[+long]"]


@pytest.mark.parametrize("name", ["v4-bans.toml", "v1-bans.json"])
def test_stored_bans_open(name):
    grammar = load(Path(__file__).parents[1] / "fixtures" / name)
    assert [grammar(word) is None for word in ("sasa", "satiʃa", "ʃis")] == [False, True, True]
