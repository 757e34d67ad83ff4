"""Verdicts on weighted machines against their lightest paths."""

import pytest
from hypothesis import given
from hypothesis import strategies as st
from naive import all_words, least_weights
from relational import (
    decided,
)

from phonocert.specs import load, using_limits
from phonocert.verify.proof.opinion import without_second_opinion


@pytest.fixture(autouse=True, scope="module")
def proofs_alone():
    with without_second_opinion(), using_limits(arcs=300_000):
        yield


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
