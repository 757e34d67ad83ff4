"""Claims, inverses and reviews, against brute force on the naive interpreter."""

import copy
import functools
import itertools
import json
from pathlib import Path

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from naive import all_words, apply_step

from phonocert.learners import characteristic_sample, ostia
from phonocert.specs import RuleGrammar, UndecidedError, load, save
from phonocert.verify import check_certificate, equivalent, invert, prove, review
from phonocert.verify.questions.footprints import Footprint
from phonocert.verify.strategies import rule_grammars, transducers

PEERS = Path(__file__).parent.parent / "fixtures" / "peers"
WORDS = all_words("abc", 4)
machines = rule_grammars(alphabet="abc", max_rules=2) | transducers(
    alphabet="abc", direction=None, partial=True
)


def naive_steps(grammar):
    return [
        functools.cache(functools.partial(apply_step, g.entries, g.apply)) for g in grammar.groups
    ]


def through(steps, word):
    return functools.reduce(lambda form, step: step(form), steps, word)


def assert_first(found, expected):
    """Brute force sees words up to a length, so it may miss a longer one."""
    assert (
        found == expected if expected is not None else found is None or len(found) > len(WORDS[-1])
    )


def first(test):
    return next(filter(test, WORDS), None)


def assert_settled(claim, machine, expected):
    assert_first(claim.counterexample and claim.counterexample.input, expected)
    if claim:
        certificate = json.loads(json.dumps(claim.certificate()))
        assert check_certificate(certificate) and check_certificate(certificate, machine)
    else:
        assert claim.counterexample.output == machine(claim.counterexample.input)


@given(machines, st.sampled_from(["a", "a b", "# b", "c #", "# a #", "b b a"]))
def test_never_agrees_with_brute_force(machine, pattern):
    def contains(word):
        return (
            machine(word) is not None and pattern.replace(" ", "") in f"#{''.join(machine(word))}#"
        )

    claim = prove(machine, never=pattern)
    assert_settled(claim, machine, first(contains))
    assert claim or contains(claim.counterexample.input)


@given(machines)
def test_idempotent_agrees_with_brute_force(machine):
    expected = first(lambda w: machine(w) is not None and machine(machine(w)) != machine(w))
    assert_settled(prove(machine, idempotent=True), machine, expected)


@given(machines)
def test_reversible_agrees_with_brute_force(machine):
    sources = {}
    for word in all_words("abc", 6):
        sources.setdefault(machine(word), []).append(word)
    claim = prove(machine, reversible=True)
    expected = first(lambda w: machine(w) is not None and len(sources[machine(w)]) > 1)
    if (found := claim.counterexample) is None or len(found.second_input) <= 6:
        assert_settled(claim, machine, expected)
    if found:
        assert found.input != found.second_input and machine(found.second_input) == found.output


@given(machines, st.sampled_from(all_words("abc", 3)), st.sampled_from([None, "a []*"]))
def test_invert_agrees_with_brute_force(machine, output, domain):
    expected = [
        w for w in all_words("abc", 5) if machine(w) == output and (not domain or w[:1] == ("a",))
    ]
    found = invert(machine, output, domain=domain, most=5)
    assert all(machine(word) == output for word in found.inputs)
    assert [word for word in found.inputs if len(word) <= 5] == expected[:5]
    assert found.complete == (len(invert(machine, output, domain=domain, most=6).inputs) < 6)


@st.composite
def plain_rules(draw):
    def some(least, most):
        return " ".join(
            draw(
                st.lists(st.sampled_from(["a", "b", "c", "{a, b}"]), min_size=least, max_size=most)
            )
        )

    focus = some(0, 2)
    change = " ".join(draw(st.lists(st.sampled_from("abc"), min_size=not focus, max_size=2)))
    left, right = (draw(st.sampled_from(["#", "", some(1, 1), some(1, 2)])) for _ in range(2))
    return f"{focus or '∅'} -> {change or '∅'} / {left} _ {right}"


grammars = rule_grammars(alphabet="abc") | st.lists(plain_rules(), min_size=2, max_size=3).map(
    lambda rules: RuleGrammar(list("abc"), rules)
)


@given(grammars)
def test_dead_and_redundant_rules_agree_with_brute_force(grammar):
    assume(grammar.groups)
    found, steps, words = review(grammar), naive_steps(grammar), all_words("abc", 5)
    for n, step in enumerate(steps):
        applies = any(step(form := through(steps[:n], w)) != form for w in words)
        needed = any(through(steps[:n] + steps[n + 1 :], w) != through(steps, w) for w in words)
        if applies:
            assert n + 1 not in found.dead
        if needed:
            assert n + 1 not in found.redundant
        if not needed:  # It may take a longer word, which the prover of equivalence then has.
            rest = RuleGrammar(grammar.alphabet, grammar.groups[:n] + grammar.groups[n + 1 :])
            longer = equivalent(grammar, rest).counterexample
            assert (n + 1 in (*found.dead, *found.redundant)) == (longer is None)
        if not applies:
            before, after = (RuleGrammar(grammar.alphabet, grammar.groups[:m]) for m in (n, n + 1))
            assert (n + 1 in found.dead) == bool(equivalent(before, after))


@functools.cache
def edits(one, other):
    if not one or not other:
        return len(one) + len(other)
    changed = edits(one[1:], other[1:]) + (one[0] != other[0])
    return min(changed, edits(one[1:], other) + 1, edits(one, other[1:]) + 1)


def kinds_shown(a, b, word, with_mutual):
    """The kinds that a word shows, by the manual's table. Beside mutual bleeding, the rule that
    bleeds must change no less of the word once the other has applied."""

    def bleeds(one, other):
        return other(word) != word and other(one(word)) == one(word)

    def feeds(one, other):
        return other(word) == word and other(one(word)) != one(word)

    def is_spared(one, other):
        return not with_mutual or edits(other(word), one(other(word))) >= edits(word, one(word))

    return {
        "mutual bleeding": bleeds(a, b) and bleeds(b, a),
        "feeding": feeds(a, b),
        "bleeding": bleeds(a, b) and is_spared(a, b),
        "counterfeeding": feeds(b, a),
        "counterbleeding": bleeds(b, a) and is_spared(b, a),
    }


def assert_orderings(grammar, domain=None):
    found = {(o.first - 1, o.second - 1): o for o in review(grammar, domain=domain).orderings}
    for (i, a), (j, b) in itertools.combinations(enumerate(naive_steps(grammar)), 2):
        differing = [w for w in WORDS if b(a(w)) != a(b(w))]
        ordering = found.get((i, j))
        assert_first(ordering and ordering.input, next(iter(differing), None))
        examples = ordering.examples if ordering else {}
        with_mutual = "mutual bleeding" in examples
        for kind in kinds_shown(a, b, (), with_mutual):
            shows = (w for w in differing if kinds_shown(a, b, w, with_mutual)[kind])
            assert_first(examples.get(kind), next(shows, None))
        for kind, word in examples.items():
            assert b(a(word)) != a(b(word)) and kinds_shown(a, b, word, with_mutual)[kind]
    return list(found.values())


@given(grammars)
def test_orderings_agree_with_brute_force(grammar):
    assume(len(grammar.groups) > 1)
    assert_orderings(grammar)


@pytest.mark.parametrize("is_listed", [False, True])
def test_rules_that_bleed_each_other_agree_with_brute_force(is_listed):
    firsts = ["a -> b / _ c", "a -> ∅ / _ {b, c}", "c -> b / _ #", "a c -> b / _", "∅ -> b / a _ c"]
    seconds = ["c -> ∅ / a _", "a -> c / _", "c -> a / {a, b} _", "{a, c} -> b b / _ #"]
    kinds = set()
    for rules in itertools.product(firsts, seconds):
        for turn in (1, -1):
            grammar = RuleGrammar(list("abc"), rules[::turn])
            for ordering in assert_orderings(grammar, WORDS if is_listed else None):
                kinds.add(frozenset(ordering.kinds) - {"feeding", "counterfeeding"})
    for further in ([], ["bleeding"], ["counterbleeding"]):
        assert frozenset(["mutual bleeding", *further]) in kinds


@settings(max_examples=settings.default.max_examples * 2)
@given(st.lists(plain_rules(), min_size=2, max_size=2), st.permutations("abcde"))
def test_rules_that_are_ruled_out_by_their_segments_commute(rules, letters):
    other = rules[1].translate(str.maketrans("abc", "".join(letters[:3])))
    one, two = RuleGrammar(letters, [rules[0], other]).steps
    assume(not Footprint(one, letters).meets(Footprint(two, letters)))
    assert all(one(two(word)) == two(one(word)) for word in all_words(letters, 5))


@pytest.mark.parametrize(
    ("rules", "kind", "word"),
    [
        (["aɪ -> ʌɪ / _ t", "t -> ɾ / V _ V"], "counterbleeding", "aɪ t aɪ"),
        (["e -> i / _ #", "t -> s / _ i"], "feeding", "t e"),
        (["t -> s / _ i", "e -> i / _ #"], "counterfeeding", "t e"),
        (["∅ -> i / {s, z} _ {s, z}", "z -> s / {s, t} _"], "bleeding", "s z"),
    ],
)
def test_the_classic_interactions_get_their_names_and_no_other(rules, kind, word):
    vowels = ["aɪ", "ʌɪ", "e", "i"]
    (found,) = review(RuleGrammar([*vowels, *"tɾsz"], rules, classes={"V": vowels})).orderings
    assert found.examples == {kind: tuple(word.split())} and found.matters
    assert found.opaque == kind.startswith("counter")


def test_a_later_rules_new_segment_counterfeeds_an_earlier_rule():
    rules = ["[+syl +nasal] -> [+long]", "V -> [+nasal] / _ n"]
    assert review(RuleGrammar(["a", "n"], rules, features="hayes")).orderings[0].kinds == (
        "counterfeeding",
    )


def test_the_review_says_why_a_rule_is_dead_and_draws_no_implied_arrow(run, folder):
    rules = ["a -> b", "b -> c", "{a, c} -> d", "b -> a", "d -> d", "e -> a / e # _"]
    save(RuleGrammar(list("abcde"), rules), "g.toml")
    found = run("review g.toml -o order.dot --json").json
    assert (found["dead"], [reason["by"] for reason in found["reasons"]]) == (
        [4, 5, 6],
        [2, None, None],
    )
    assert run("review g.toml").out.startswith("Orders that matter")
    save(RuleGrammar(list("abcd"), ["a -> b", "b -> c", "c -> d"]), "g.toml")
    assert run("review g.toml -o order.dot").code == 0
    assert Path("order.dot").read_text().count("->") - 3 == 2


def test_a_certificate_of_a_false_claim_is_rejected():
    grammar = load("polish-raising")
    certificate = prove(grammar, never="[-son +voice] #").certificate()
    assert "no output contains [-son +voice] #" in check_certificate(certificate).reason
    for change in ({"pattern": "[-son +voice]"}, {"kind": "other"}):
        forged = copy.deepcopy(certificate)
        forged["claim"] |= change
        assert not check_certificate(forged)
    assert not check_certificate(
        certificate, RuleGrammar(grammar.inventory, [], features=grammar.chart)
    )
    forged = equivalent(grammar, grammar).certificate()
    assert not check_certificate(
        forged | {"claim": {"kind": "reversible", "machine": forged["left"]}}
    )


def test_every_kind_of_machine_answers():
    foma, learned = (
        load(PEERS / "devoicing.bin"),
        ostia(characteristic_sample("german-devoicing", "ostia")),
    )
    for machine, pattern, output, inputs in (
        (foma, "d #", "xt", ["x d", "x t"]),
        (learned, "D #", "NT", ["N D", "N T"]),
        (load("malay"), "ŋ p", "baya", ["E"]),
    ):
        claim = prove(machine, never=pattern)
        assert claim and check_certificate(claim.certificate(), machine)
        assert invert(machine, output).inputs == tuple(tuple(word.split()) for word in inputs)
    assert prove(foma, never="x t").counterexample.input == ("x", "d")
    assert prove(foma, idempotent=True) and prove(foma, reversible=True, domain="{a, d}*")
    assert not check_certificate(prove(foma, never="d #").certificate(), PEERS / "two-level.att")


def test_two_of_the_claims_are_undecided_for_a_relation(run, folder):
    with pytest.raises(UndecidedError, match="not a function"):
        prove(folder("m.att", "0\t1\ta\tb\n0\t1\ta\tc\n1\n"), idempotent=True)
    assert run("prove m.att --reversible").code == 3


SUITE = """
inventory = ["a", "t", "d"]
rules = ["d -> t / _ #"]
claims = [{ never = "d #" }, "idempotent", { reversible = true, domain = "[]* a" }]
examples = { tad = "tat", "d a" = "d a" }
"""


def test_a_rule_file_is_its_own_test_suite_also_after_saving(run, folder):
    save(load(folder("g.toml", SUITE)), "again.toml")
    found = run("prove again.toml --json")
    assert (found.code, len(found.json["claims"]), len(found.json["examples"])) == (0, 3, 2)
    result = run("prove", folder("g.toml", SUITE.replace('"tat"', '"tad"')))
    assert result.code == 1 and "should be [tad]" in result.out and "1. d -> t" in result.out


def test_the_commands_print_their_keys_and_derivations(run, folder):
    folder("g.toml", SUITE)
    found = run("prove g.toml --reversible --json").json
    assert found["counterexample"] == {"input": ["d"], "output": ["t"], "second_input": ["t"]}
    assert run("prove g.toml --idempotent --certificate c.json").code == 0
    assert "changes nothing" in run("check c.json g.toml").out
    found = run("invert g.toml at --most 1 --json").json
    assert (found["inputs"], found["complete"], run("invert g.toml ad").code) == (
        [["a", "d"]],
        False,
        1,
    )
    folder("h.toml", SUITE.replace("rules = [", 'rules = ["a -> a", "t -> d / a _", '))
    assert (
        "part at /a t a/, where g.toml changes no more and h.toml applies rule 2"
        in run("equiv g.toml h.toml").out
    )
    assert "Surface" in run("score g.toml", folder("p.tsv", "tad\ttad\n")).out
