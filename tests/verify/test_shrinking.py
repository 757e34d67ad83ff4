"""Merging the states of a nondeterministic machine keeps its words, in either engine."""

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from phonocert.specs import Network
from phonocert.specs.machines.arcs import ArcTable
from phonocert.specs.machines.network import from_table
from phonocert.specs.words import words_up_to
from phonocert.verify import compose, prove
from phonocert.verify.openfst.bridge import Fst

STATES = st.integers(0, 4)
CYCLES = [(0, "b", 3), (1, "a", 0), (2, "a", 1), (3, "a", 1), (3, "a", 2)]
"""(b a a (a))*, to which OpenFst's minimization adds words."""


def accepts(arcs, finals, word):
    states = {0}
    for segment in word:
        states = {target for q, label, target in arcs if q in states and label == segment}
    return not states.isdisjoint(finals)


@pytest.mark.parametrize("engine", ["pynini", "kaldifst"])
@given(
    arcs=st.lists(st.tuples(STATES, st.sampled_from("ab"), STATES), min_size=3, max_size=10),
    finals=st.sets(STATES, min_size=1),
)
@example(arcs=CYCLES, finals={0})
def test_shrinking_keeps_the_words(engine, arcs, finals):
    pytest.importorskip(engine)
    table = ArcTable.of(5, [(q, label, label, target) for q, label, target in arcs], finals)
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("PHONOCERT_ENGINE", engine)
        shrunk = from_table(Fst.of(table, 3).shrunk(False).table(table.names))
    for word in words_up_to("ab", 7):
        assert bool(shrunk.all_outputs(word)) == accepts(arcs, finals, word)


def test_a_composition_gains_no_words():
    machine = Network(4, [(q, label, label, target) for q, label, target in CYCLES], [0])
    assert prove(machine, never="a a a a")
    assert not compose(machine, machine).all_outputs(tuple("baaaa"))
