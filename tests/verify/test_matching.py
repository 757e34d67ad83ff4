"""Networks that are compared as they are stored, against following every path."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from naive import all_words, network_outputs
from relational import decided

from phonocert.specs import Network
from phonocert.specs.machines.arcs import UNIT, ArcTable
from phonocert.specs.machines.network import IDENTITY, UNKNOWN, from_table
from phonocert.verify import check_certificate, equivalent
from phonocert.verify.proof.opinion import without_second_opinion
from phonocert.verify.proof.relations import matching
from phonocert.verify.proof.relations.matching import same_paths

COPY = (IDENTITY, IDENTITY)
LABELS = [("a", "a"), ("a", "b"), ("b", ""), ("", "a"), COPY, (UNKNOWN, "a"), ("a", UNKNOWN)]
EDITS = ["none", "label", "target", "final", "dropped", "added", "named"]


@st.composite
def shuffled_copies(draw):
    """A network, a copy with its states and arcs in another order, and what else was changed."""
    size = draw(st.integers(1, 5))
    state, label = st.integers(0, size - 1), st.sampled_from(LABELS)
    keys = draw(st.lists(st.tuples(state, label), min_size=1, max_size=12, unique=True))
    arcs, finals = [(q, *pair, draw(state)) for q, pair in keys], draw(st.sets(state))
    one, edit = Network(size, arcs, finals, "ab"), draw(st.sampled_from(EDITS))
    (source, *pair, target), *rest = draw(st.permutations(arcs))
    arcs = {
        "label": [(source, *draw(label), target)],
        "target": [(source, *pair, draw(state))],
        "dropped": [],
        "added": [(source, *pair, target), (draw(state), *draw(label), draw(state))],
    }.get(edit, [(source, *pair, target)]) + rest
    finals = finals ^ {draw(state)} if edit == "final" else finals
    number = [0, *draw(st.permutations(range(1, size)))]
    arcs = [(number[q], read, written, number[t]) for q, read, written, t in arcs]
    symbols = "abc" if edit == "named" else "ab"
    return one, Network(size, arcs, [number[q] for q in finals], symbols), edit


def agree(one, other):
    words = all_words("abcd", 3)
    return all(network_outputs(one, w, 4) == network_outputs(other, w, 4) for w in words)


@settings(max_examples=5 * settings.default.max_examples)
@given(shuffled_copies(), st.sampled_from([1, 2, 100]))
def test_networks_with_the_same_paths_have_the_same_outputs(case, at_once):
    one, other = (network.over("abcd") for network in case[:2])
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(matching, "_AT_ONCE", at_once)
        same = same_paths(one, other)
    assert agree(one, other) if same else case[2] != "none"
    assert one.size == len(one.table)


@given(shuffled_copies())
def test_the_verdict_on_a_shuffled_copy_is_true(case):
    one, other, edit = case
    with without_second_opinion():
        verdict = decided(one, other, subset=edit == "none")
    assert agree(one.over("abcd"), other.over("abcd")) if verdict else edit != "none"


def ring(size, step=1, symbols="", last="b"):
    """It changes a at every place of a cycle. `step` decides how the states are numbered."""
    arcs = [
        (n * step % size, *label, (n + 1) * step % size)
        for n in range(size)
        for label in [COPY, ("b", "b"), ("a", "b" if n < size - 1 else last)][::step]
    ]
    return Network(size, arcs, range(size), symbols)


def test_large_equal_networks_are_proved_without_spelling_their_wildcards_out(monkeypatch):
    monkeypatch.setattr("phonocert.verify.proof.equivalence._LARGE_ARCS", 0)
    with monkeypatch.context() as patch:
        patch.setattr(ArcTable, "expanded", None)
        verdict = equivalent(ring(50), ring(50, -1))
    assert verdict and check_certificate(verdict.certificate(), ring(50), ring(50, -1))
    assert len(equivalent(ring(50), ring(50, -1, last="a")).counterexample.input) == 50
    assert equivalent(ring(50), ring(50, -1, symbols="c")).counterexample.input == ("c",)


def test_weights_and_flags_count():
    table = ArcTable.of(2, [(0, "@P.F.x@", "", 1), (1, "a", "a", 1)], [1])

    def weighted(*weights):
        return from_table(table.weighted(*np.split(UNIT * np.array(weights), [2])))

    assert same_paths(weighted(0, 1, 2), weighted(0, 1, 2))
    for other in (weighted(0, 2, 2), weighted(0, 1, 1), weighted(0, 0, 0)):
        assert not same_paths(weighted(0, 1, 2), other)
    assert not same_paths(from_table(table), from_table(table, flags=True))
    assert not same_paths(from_table(table), from_table(replace(table, finals=table.finals - 1)))
