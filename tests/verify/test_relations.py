"""Verdicts on relations against brute force, through foma's lookup and by following every path."""

import copy
import itertools
import json
import shutil

import pytest
from hypothesis import currently_in_test_context, event, given, settings
from hypothesis import strategies as st
from naive import all_words, least_weights, network_outputs
from relational import (
    LETTERS,
    as_keys,
    as_regex,
    assert_true_of,
    cascade_pairs,
    compile_with_foma,
    expression_pairs,
    looked_up,
)

from phonocert.specs import Network, RuleGrammar, UndecidedError, load, using_limits
from phonocert.specs.machines.network import IDENTITY, UNKNOWN
from phonocert.verify import (
    MatchOracle,
    check_certificate,
    checker,
    diff,
    equivalent,
    invert,
    prove,
    review,
    score,
)
from phonocert.verify.proof.opinion import without_second_opinion
from phonocert.verify.strategies import equal_variants, mutants, relations, rule_grammars

needs_foma = pytest.mark.skipif(not shutil.which("flookup"), reason="foma is not installed")
fewer = settings(max_examples=settings.default.max_examples // 2)
OPTIONAL = rule_grammars(alphabet="ab", optional=True)
RELATIONS = relations(alphabet="ab")


@pytest.fixture(autouse=True, scope="module")
def proofs_alone():
    with without_second_opinion(), using_limits(arcs=300_000):
        yield


def optional(*rules, inventory="abc", **keys):
    return RuleGrammar(
        inventory and list(inventory), [{"rule": r, "optional": True} for r in rules], **keys
    )


def decided(left, right, **options):
    """The verdict, whose certificate must be valid; `None` if it is undecided."""
    try:
        verdict = equivalent(left, right, **options)
    except UndecidedError as error:
        assert "fault" not in str(error)
        return _counted(None)
    if verdict:
        certificate = json.loads(json.dumps(verdict.certificate()))
        assert check_certificate(certificate) and check_certificate(certificate, left, right)
    return _counted(verdict)


def _counted(verdict):
    if currently_in_test_context():
        event("undecided" if verdict is None else "equal" if verdict else "different")
    return verdict


@needs_foma
@fewer
@given(cascade_pairs(), st.booleans())
def test_cascades_agree_with_foma(tmp_path_factory, pair, subset):
    folder = tmp_path_factory.getbasetemp()
    twins = [compile_with_foma(as_regex(r), folder / f"{n}.foma") for n, r in enumerate(pair)]
    left, right = (RuleGrammar(list(LETTERS), as_keys(rules)) for rules in pair)
    assert equivalent(left, twins[0])
    for word, outputs in looked_up(twins[0], all_words(LETTERS, 3)).items():
        assert set(left.all_outputs(word, 10**5)) == outputs
    if (verdict := decided(left, right, subset=subset)) is not None:
        assert_true_of(verdict, *twins, subset)


@needs_foma
@given(st.booleans().flatmap(expression_pairs), st.booleans())
def test_expressions_with_flags_agree_with_foma(tmp_path_factory, pair, subset):
    folder = tmp_path_factory.getbasetemp()
    files = [compile_with_foma(text, folder / f"{n}.foma") for n, text in enumerate(pair)]
    machine = load(files[0])
    for word, outputs in looked_up(files[0], all_words("ab", 3)).items():
        assert set(machine.all_outputs(word, 10**4)) == outputs == network_outputs(machine, word)
    if (verdict := decided(*files, subset=subset)) is not None:
        assert_true_of(verdict, *files, subset)


@given(RELATIONS, st.data())
def test_any_networks_agree_with_their_paths(left, data):
    right = data.draw(RELATIONS | equal_variants(left).flatmap(_nearly))
    if (verdict := decided(left, right)) is None:
        return
    if found := verdict.counterexample:
        most = max(len(found.left or ()), len(found.right or ()))
        ours, theirs = (network_outputs(m, found.input, most) for m in (left, right))
        assert found.left in ours - theirs or found.right in theirs - ours
    else:
        assert all(
            network_outputs(left, w, 5) == network_outputs(right, w, 5) for w in all_words("ab", 3)
        )


def _nearly(network):
    gone = st.sampled_from([None, *network.arcs])
    return gone.map(lambda g: Network(network.states, set(network.arcs) - {g}, network.finals))


@given(RELATIONS | OPTIONAL, st.data())
def test_other_timing_is_always_proved_equal(machine, data):
    assert decided(machine, data.draw(equal_variants(machine)))


@given(RELATIONS)
def test_outputs_are_listed_shortest_first(machine):
    for word in all_words("ab", 2):
        found, expected = machine.all_outputs(word, 7), network_outputs(machine, word, 6)
        first = sorted(expected, key=lambda output: (len(output), output))[:7]
        assert list(found[: len(first)]) == first
        assert not found.complete or len(expected) <= 7


def test_deleting_before_or_after_the_same_segment_is_one_relation():
    assert decided(optional("a -> ∅ / _ a"), optional("a -> ∅ / a _"))
    assert not decided(optional("a -> ∅ / _ {a, b}"), optional("a -> ∅ / {a, b} _"))


def test_a_machine_may_write_any_number_of_symbols_before_it_reads():
    before = Network(2, [(0, "", "b", 0), (0, "a", "", 1)], [1])
    after = Network(2, [(0, "a", "", 1), (1, "", "b", 1)], [1])
    assert decided(before, after)


def test_what_no_bounded_delay_proves_is_undecided():
    """Both take any number of a to any number of b."""
    first = Network(2, [(0, "a", "", 0), (0, "", "", 1), (1, "", "b", 1)], [1])
    second = Network(2, [(0, "", "b", 0), (0, "", "", 1), (1, "a", "", 1)], [1])
    with pytest.raises(UndecidedError, match="no proof with a delay"):
        equivalent(first, second)


def test_a_proof_that_moves_stand_ins_says_what_it_leaves_out():
    """Three symbols are copied; or two of them change places, and the third may become any."""
    copy = [(n, IDENTITY, IDENTITY, n + 1) for n in range(3)]
    assert "leaving out" not in decided(Network(4, copy, [3]), Network(4, copy * 2, [3])).scope
    late = [(0, UNKNOWN, "", 1), (1, "", UNKNOWN, 2)]
    early = [(0, "", UNKNOWN, 1), (1, UNKNOWN, "", 2)]
    assert "leaving out" in decided(Network(3, late, [2]), Network(3, early, [2])).scope
    both = [optional(f"V₁ -> ∅ / {c}", inventory=None, features="hayes") for c in ("_ V₁", "V₁ _")]
    assert "leaving out" in equivalent(*both).scope
    assert not equivalent(
        *(optional(f"V -> ∅ / {c}", inventory=None, features="hayes") for c in ("_ V", "V _"))
    )


label, state, weight = (
    st.sampled_from(["a", "b", ""]),
    st.integers(0, 2),
    st.sampled_from([0, 0, 0.5, 1]),
)
WEIGHTED = st.tuples(
    st.lists(st.tuples(state, label, label, weight, state), min_size=2, max_size=6),
    st.dictionaries(state, weight, min_size=1),
)


def as_file(path, arcs, finals):
    lines = [f"{s}\t{t}\t{i or '@0@'}\t{o or '@0@'}\t{w:f}" for s, i, o, w, t in arcs]
    lines = ["0\t9\t@0@\t@0@\t0.000000", *lines, *(f"{q}\t{w:f}" for q, w in finals.items())]
    path.write_text("\n".join(lines) + "\n")
    return load(path)


@given(WEIGHTED, st.lists(weight, min_size=2, max_size=2), st.integers(-4, 5))
def test_weights_agree_with_the_lightest_paths(tmp_path_factory, machine, shifts, changed):
    arcs, finals = machine
    arcs = [(s, i, o, w + (s != t), t) for s, i, o, w, t in arcs]
    push = [0, *shifts]
    pushed = [
        (s, i, o, w + push[t] - push[s] + (n == changed), t)
        for n, (s, i, o, w, t) in enumerate(arcs)
    ]
    sides = [
        (arcs, {q: w + 1 for q, w in finals.items()}),
        (pushed, {q: w + 1 - push[q] for q, w in finals.items()}),
    ]
    folder = tmp_path_factory.getbasetemp()
    left, right = (as_file(folder / f"{n}.att", *side) for n, side in enumerate(sides))
    for word in all_words("ab", 2):
        found = left.all_outputs(word, 5)
        expected = least_weights(*sides[0], word, max([8, *map(len, found)]))
        assert list(found.weights) == sorted(found.weights) == [expected[w] for w in found]
        assert all(w in found or expected[w] >= found.weights[-1] for w in expected)
    assert decided(left, right, ignore_weights=True)
    verdict = decided(left, right)
    assert verdict or 0 <= changed < len(arcs)
    if verdict:
        assert all(
            least_weights(*sides[0], w) == least_weights(*sides[1], w) for w in all_words("ab", 3)
        )
    elif found := verdict is not None and verdict.counterexample:
        both = tuple(
            least_weights(*side, found.input, len(found.left))[found.left] for side in sides
        )
        assert found.weights == both and both[0] != both[1]


def leaves(value, path=()):
    if isinstance(value, dict | list):
        for key, item in value.items() if isinstance(value, dict) else enumerate(value):
            yield from leaves(item, (*path, key))
    if path:
        yield path, value


def stored(data):
    arcs = [(q, i, o, t) for q, row in enumerate(data["arcs"]) for i, o, _, t in row]
    return Network(len(data["arcs"]), arcs, data["finals"])


def test_a_tampered_certificate_is_rejected_unless_it_is_still_true():
    sound = equivalent(
        optional("a -> ∅ / _ a", inventory="ab"), optional("a -> ∅ / a _", inventory="ab")
    ).certificate()
    sound, rejected = json.loads(json.dumps(sound)), 0
    other = equivalent(
        optional("a -> b", inventory="ab"), optional("a -> b", inventory="ab")
    ).certificate()
    assert not check_certificate(sound | {"right": other["right"]})
    assert not check_certificate(sound | {"inclusions": sound["inclusions"][:1]})
    assert not check_certificate(
        sound, optional("a -> b", inventory="ab"), optional("a -> b", inventory="ab")
    )
    for (*path, last), old in leaves(sound):
        news = {int: [0, 1, 2, -1], str: ["", "a", "b"], bool: [True, False]}.get(type(old), [[]])
        for new in (new for new in [*news, None] if new != old):
            holder = forged = copy.deepcopy(sound)
            for key in path:
                holder = holder[key]
            holder[last] = new
            try:
                checker.check(forged)
            except checker.RejectedError:
                rejected += 1
                continue
            one, two = stored(forged["left"]), stored(forged["right"])
            assert all(
                network_outputs(one, w) == network_outputs(two, w) for w in all_words("ab", 4)
            )
    assert rejected > 300


def test_a_subset_is_not_passed_off_as_an_equivalence():
    small, large = optional("a -> b / _ #"), optional("a -> b")
    verdict = decided(small, large, subset=True)
    assert verdict and not verdict.equivalent and not decided(large, small, subset=True)
    assert "keeps every pair" in check_certificate(verdict.certificate()).reason
    assert not check_certificate(verdict.certificate() | {"subset": False})
    assert not check_certificate(verdict.certificate(), large, small)


@fewer
@given(OPTIONAL, OPTIONAL, st.sampled_from([None, "[] ([]) ([])"]), st.sampled_from([2, 20]))
def test_diff_agrees_with_brute_force(old, new, domain, most):
    words = [w for w in all_words("ab", 3) if w or not domain]
    outputs = {w: [set(m.all_outputs(w, 10**5)) for m in (old, new)] for w in words}
    expected = [w for w in words if outputs[w][0] != outputs[w][1]]
    found = diff(old, new, domain=domain, most=most)
    inputs = [d.input for d in found.differences]
    assert (
        inputs == sorted(inputs, key=lambda w: (len(w), w)) and inputs[:1] >= expected[:1]
    ) or not expected
    for difference in (*found.differences, *(d for g in found.groups for d in g.examples)):
        assert difference.lost or difference.gained
        for outputs, one, other in ((difference.lost, old, new), (difference.gained, new, old)):
            pairs = [(difference.input, output) for output in outputs]
            assert (score(one, pairs).correct, score(other, pairs).correct) == (len(pairs), 0)
    if domain:
        assert found.count == len(expected) and found.complete == (inputs == expected)
    assert not found.complete or set(expected) <= set(inputs)


@fewer
@given(OPTIONAL, st.sampled_from(["a a", "b #", "# a b", "b a b"]))
def test_questions_take_every_branch(grammar, pattern):
    outputs = {w: set(grammar.all_outputs(w, 10**5)) for w in all_words("ab", 3)}
    claim, text = prove(grammar, never=pattern), pattern.replace(" ", "")
    breaking = [w for w in outputs if any(text in f"#{''.join(o)}#" for o in outputs[w])]
    if found := claim.counterexample:
        assert text in f"#{''.join(found.output)}#" and len(found.input) == len(
            [*breaking, found.input][0]
        )
        assert score(grammar, [(found.input, found.output)])
    else:
        assert not breaking and check_certificate(claim.certificate(), grammar)
        assert check_certificate(claim.certificate())
    inputs = invert(grammar, "ab", domain="([]) ([]) ([])").inputs
    assert set(inputs) == {w for w in outputs if ("a", "b") in outputs[w]}


@settings(max_examples=settings.default.max_examples // 4)
@given(cascade_pairs())
def test_review_takes_every_branch(pair):
    rules, words = pair[0][:3], all_words(LETTERS, 3)

    def table(some):
        grammar = RuleGrammar(list(LETTERS), as_keys(some))
        return [set(grammar.all_outputs(word, 10**5)) for word in words]

    found, whole = review(RuleGrammar(list(LETTERS), as_keys(rules))), table(rules)
    for n in range(1, len(rules) + 1):
        without = rules[: n - 1] + rules[n:]
        if n in (*found.dead, *found.redundant):
            assert table(without) == whole
        elif not found.notes:
            assert not equivalent(
                *(RuleGrammar(list(LETTERS), as_keys(r)) for r in (rules, without))
            )
    ordered = {(o.first, o.second) for o in found.orderings}
    for one, other in itertools.combinations(range(len(rules)), 2):
        two = [rules[one], rules[other]]
        assert table(two) == table(two[::-1]) or (one + 1, other + 1) in ordered
    assert str(found)


def test_a_rule_is_redundant_if_an_earlier_branch_gives_its_outputs():
    assert review(optional("a -> b", "a -> b / _ #")).redundant == (2,)


@fewer
@given(st.data())
def test_the_oracle_takes_a_relation(data):
    oracle = MatchOracle(target := optional("a -> b / _ #", "b -> ∅ / a _", inventory="ab"))
    assert set(oracle.outputs("aa")) == {("a", "a"), ("a", "b"), ("a",)}
    assert oracle.counterexample(data.draw(equal_variants(target))) is None
    mutant = data.draw(mutants(target))
    if found := oracle.counterexample(mutant):
        assert network_outputs(mutant, found.input) != set(target.all_outputs(found.input))
    else:
        assert all(
            network_outputs(mutant, w) == set(target.all_outputs(w)) for w in all_words("ab", 3)
        )
