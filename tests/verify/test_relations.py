"""Verdicts on relations against brute force, through foma's lookup and by following every path."""

import copy
import json
import shutil

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from naive import all_words, network_outputs
from relational import (
    LETTERS,
    OPTIONAL,
    as_keys,
    as_regex,
    assert_true_of,
    cascade_pairs,
    compile_with_foma,
    decided,
    expression_pairs,
    looked_up,
    optional,
)

from phonocert.specs import Network, RuleGrammar, UndecidedError, load, using_limits
from phonocert.specs.machines.network import IDENTITY, UNKNOWN
from phonocert.verify import (
    check_certificate,
    checker,
    equivalent,
)
from phonocert.verify.proof.opinion import without_second_opinion
from phonocert.verify.strategies import equal_variants, relations

needs_foma = pytest.mark.skipif(not shutil.which("flookup"), reason="foma is not installed")
fewer = settings(max_examples=settings.default.max_examples // 2)
RELATIONS = relations(alphabet="ab")


@pytest.fixture(autouse=True, scope="module")
def proofs_alone():
    with without_second_opinion(), using_limits(arcs=300_000):
        yield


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
    verdict = decided(left, right, subset=subset)
    assume(verdict is not None)
    assert_true_of(verdict, *twins, subset)


@needs_foma
@given(st.booleans().flatmap(expression_pairs), st.booleans())
def test_expressions_with_flags_agree_with_foma(tmp_path_factory, pair, subset):
    folder = tmp_path_factory.getbasetemp()
    files = [compile_with_foma(text, folder / f"{n}.foma") for n, text in enumerate(pair)]
    machine = load(files[0])
    for word, outputs in looked_up(files[0], all_words("ab", 3)).items():
        assert set(machine.all_outputs(word, 10**4)) == outputs == network_outputs(machine, word)
    verdict = decided(*files, subset=subset)
    assume(verdict is not None)
    assert_true_of(verdict, *files, subset)


@given(RELATIONS, st.data())
def test_any_networks_agree_with_their_paths(left, data):
    right = data.draw(RELATIONS | equal_variants(left).flatmap(_nearly))
    verdict = decided(left, right)
    assume(verdict is not None)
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


def test_a_proof_that_moves_stand_ins_has_one_more_for_each_that_it_holds():
    """Three symbols are copied; or two of them change places, and the third may become any."""
    copy = [(n, IDENTITY, IDENTITY, n + 1) for n in range(3)]
    assert "(□, △ stand" in decided(Network(4, copy, [3]), Network(4, copy * 2, [3])).scope
    late = [(0, UNKNOWN, "", 1), (1, "", UNKNOWN, 2)]
    early = [(0, "", UNKNOWN, 1), (1, UNKNOWN, "", 2)]
    assert "(□, △, ○ stand" in decided(Network(3, late, [2]), Network(3, early, [2])).scope
    both = [optional(f"V₁ -> ∅ / {c}", inventory=None, features="hayes") for c in ("_ V₁", "V₁ _")]
    assert (verdict := equivalent(*both)) and verdict.all_sounds and verdict.covers("iiaaee")
    assert not equivalent(
        *(optional(f"V -> ∅ / {c}", inventory=None, features="hayes") for c in ("_ V", "V _"))
    )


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
