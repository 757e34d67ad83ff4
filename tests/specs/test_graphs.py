"""Merging states, against the definition."""

import itertools

from hypothesis import given
from hypothesis import strategies as st

from phonocert.specs.graphs import merge_alike


@given(st.integers(1, 9), st.data())
def test_states_share_a_block_just_if_nothing_tells_them_apart(size, data):
    arcs = st.lists(st.tuples(st.sampled_from("ab"), st.integers(0, size - 1)), max_size=2)
    rows = [data.draw(arcs) for _ in range(size)]
    marks = [data.draw(st.booleans()) for _ in range(size)]
    pairs = list(itertools.product(range(size), repeat=2))
    alike = {(p, q) for p, q in pairs if marks[p] == marks[q]}

    def follows(p, q):
        return all(any(x == y and (s, t) in alike for y, t in rows[q]) for x, s in rows[p])

    for _ in range(size):
        alike = {(p, q) for p, q in alike if follows(p, q) and follows(q, p)}
    blocks = merge_alike(marks, rows)
    assert {(p, q) for p, q in pairs if blocks[p] == blocks[q]} == alike
    assert list(dict.fromkeys(blocks)) == list(range(max(blocks) + 1))


def test_a_long_chain_is_gone_through_a_few_times_only():
    class Rows(list):
        looks = 0

        def __getitem__(self, state):
            self.looks += 1
            return super().__getitem__(state)

    rows = Rows([[("a", n + 1)] for n in range(999)] + [[]])
    assert merge_alike([0] * 1000, rows) == list(range(1000)) and rows.looks < 3000
