"""Weights as OpenFst rounds them, on bytes, and in the log semiring, against pynini."""

import itertools
import math

import pytest
from hypothesis import event, given
from hypothesis import strategies as st
from naive import all_words
from relational import decided

from phonocert.specs import UndecidedError, load, save
from phonocert.verify import check_certificate, compose, diff, equivalent, from_pynini
from phonocert.verify.proof.opinion import without_second_opinion

pynini = pytest.importorskip("pynini")
pynutil = pytest.importorskip("pynini.lib.pynutil")
byte = pytest.importorskip("pynini.lib.byte")

WEIGHT = st.sampled_from([0, 0.1, 0.4, 1.2345678, 2.7182818, 0.0004, 7000.7, 123456.78])
STATE = st.integers(0, 3)
LABEL = st.sampled_from(["a", "b", ""])


def built(arcs, finals, arc_type="standard"):
    fst = pynini.Fst(arc_type)
    fst.add_states(4)
    fst.set_start(0)
    for source, read, written, weight, target in arcs:
        labels = (ord(s) if s else 0 for s in (read, written))
        fst.add_arc(source, pynini.Arc(*labels, pynini.Weight(fst.weight_type(), weight), target))
    for state, weight in finals.items():
        fst.set_final(state, weight)
    return fst


def _forwards(arc):
    source = min(arc[0], arc[4], 2)
    return (source, *arc[1:4], max(arc[0], arc[4], source + 1))


def machines(weight=WEIGHT, forwards=False):
    arc = st.tuples(STATE, LABEL, LABEL, weight, STATE)
    arcs = st.lists(arc.map(_forwards) if forwards else arc, min_size=3, max_size=8)
    return st.tuples(arcs, st.dictionaries(STATE, weight, min_size=1))


def least(fst):
    """Determinized and minimized over pairs of labels, rounding at both steps as HFST does."""
    mapper = pynini.EncodeMapper(fst.arc_type(), encode_labels=True)
    encoded = fst.copy().rmepsilon().encode(mapper)
    return pynini.determinize(encoded).minimize(delta=1 / 1024).decode(mapper)


@given(machines(), st.booleans())
def test_a_machine_is_equivalent_to_its_own_text_and_optimization(tmp_path_factory, parts, pushed):
    fst = built(*parts).connect()
    if not fst.num_states() or not fst.num_arcs(fst.start()):
        fst = pynini.accep("a", weight=0.4)
    path = tmp_path_factory.getbasetemp() / "printed.att"
    table = pynini.SymbolTable()
    for symbol, number in (("<eps>", 0), ("a", 97), ("b", 98)):
        table.add_symbol(symbol, number)
    path.write_text(fst.print(isymbols=table, osymbols=table, show_weight_one=True))
    with without_second_opinion():  # It would list a hundred outputs of each word.
        assert decided(fst, load(path))
        assert decided(
            fst, (pynini.push(fst, push_weights=True) if pushed else fst.copy()).optimize()
        )


@given(machines(forwards=True), st.booleans())
def test_a_machine_is_equivalent_to_its_own_minimization(parts, cyclic):
    fst = built(*parts)
    if cyclic:  # The mark between rounds lets determinization end.
        fst = (fst + "c").closure()
    assert decided(fst, least(fst)) and not diff(fst, least(fst))


def test_rounding_may_add_up_around_a_loop():
    arcs = [(0, "a", "a", 0.1, 1), (0, "a", "a", 0.4, 2), (1, "b", "b", 0, 0), (2, "c", "c", 0, 0)]
    fst = built(arcs, {0: 0})
    word, rounded = "ac" * 200, least(fst)
    weights = [from_pynini(m).all_outputs(word).weights[0] for m in (fst, rounded)]
    assert abs(weights[0] - weights[1]) > 0.03 and decided(fst, rounded)


def test_a_heavy_end_blurs_the_weight_of_a_loop_but_not_those_of_other_words():
    def machine(weight):
        heavy = pynini.accep("a", weight=0.4).closure() + pynini.accep("", weight=123456.78)
        return (heavy | pynini.accep("b", weight=weight)).rmepsilon()

    assert decided(machine(1), pynini.push(machine(1), push_weights=True))
    assert equivalent(machine(1), machine(1.01)).counterexample.input == ("b",)


@pytest.mark.parametrize("length", [0, 1, 5])
@pytest.mark.parametrize("weight", [0.5, 4096])
def test_the_tolerance_is_just_the_stated_one(length, weight):
    bound, word = (2 * length + 1) / 1024 + (2 * length + 24) * weight / 4e6, "a" * length
    one, within, beyond = (pynini.accep(word, weight=weight + bound * f) for f in (0, 0.97, 1.03))
    assert decided(one, within) and decided(within, one) and not diff(one, within)
    assert equivalent(one, beyond).counterexample.input == tuple(word)
    assert [d.input for d in diff(beyond, one).differences] == [tuple(word)]


def test_a_small_difference_on_a_loop_is_refuted_by_a_long_word():
    one, other = (pynini.accep("a", weight=w).closure() for w in (1, 1.0022))
    first, second = equivalent(one, other).counterexample.weights
    assert second - first > (2 * first + 1) / 1024


def test_a_certificate_does_not_allow_the_tolerance_twice():
    low, middle, high = (pynini.accep("a", weight=1 + n * 0.002) for n in range(3))
    certificate = equivalent(low, middle).certificate()
    assert certificate["version"] == 3 and check_certificate(certificate, low, middle)
    assert not check_certificate(certificate, low, high)
    assert not check_certificate(certificate | {"version": 2})
    assert equivalent(low, low).certificate()["version"] == 2


def test_diff_counts_real_changes_among_rounded_weights():
    words = ["".join(word) for word in itertools.product("abc", repeat=4)]
    old = pynini.string_map((w, w, str(0.1 * n)) for n, w in enumerate(words))
    found = diff(old, least(old | pynini.accep("ab", weight=0.3)))
    assert found.complete and [d.input for d in found.differences] == [("a", "b")]
    found = diff(old, least(old | pynini.accep("cccc", weight=0.3)))
    assert [(g.change, g.count) for g in found.groups] == [("the weight changes", 1)]


TEXT = st.text("aóक😀", max_size=3)


@given(st.dictionaries(st.tuples(TEXT, TEXT), st.integers(0, 40), min_size=1), st.booleans())
def test_a_machine_on_bytes_keeps_its_weights(pairs, optimized):
    paths = (pynutil.add_weight(pynini.cross(*pair), n / 8) for pair, n in pairs.items())
    fst = pynini.union(*paths)
    fst = fst.optimize() if optimized else fst
    for inventory in ((), ("aó", "क", "😀", "a", "ó")):
        machine = from_pynini(fst, tokens="bytes", inventory=inventory)
        for word in {word for word, _ in pairs}:
            found = machine.all_outputs(word)
            expected = {output: n / 8 for (w, output), n in pairs.items() if w == word}
            assert (
                dict(zip(map("".join, found), found.weights or [0] * 99, strict=False)) == expected
            )


def test_a_rule_on_all_bytes_keeps_its_weight():
    def rule(weight):
        change = pynutil.add_weight(pynini.cross("ó", "o"), weight)
        return pynini.cdrewrite(change, "", "", byte.BYTE.star)

    assert from_pynini(rule(1.5)).all_outputs("óжó").weights == (3,)
    assert decided(rule(1.5), rule(1.5).optimize())
    assert equivalent(rule(1.5), rule(2)).counterexample.weights == (1.5, 2)


def test_weights_that_go_by_the_byte_need_an_inventory():
    fst = pynutil.add_weight(byte.BYTE, 1).star
    assert from_pynini(fst, inventory="aó").all_outputs("aó").weights == (3,)
    assert equivalent(fst, fst, ignore_weights=True)
    with pytest.raises(UndecidedError, match="not known"):
        equivalent(fst, fst)


def total(fst, word, output):
    """What OpenFst says that a pair weighs."""
    ends = (pynini.accep("".join(side), arc_type="log") for side in (word, output))
    paths = next(ends) @ fst @ next(ends)
    if not paths.num_states():
        return math.inf
    return float(pynini.shortestdistance(paths, reverse=True)[paths.start()])


LOG = machines(st.sampled_from([2.5, 3, 4.25])) | machines(st.sampled_from([0, 1]), forwards=True)


@given(LOG, st.none() | LOG)
def test_log_weights_add_up_over_paths_or_are_not_known(parts, second):
    fst = built(*parts, "log")
    machine = from_pynini(fst)
    if second:
        fst, machine = fst @ built(*second, "log"), compose(machine, built(*second, "log"))
    verdict = decided(machine, machine)
    event("known" if verdict else "not known")
    for word in all_words("ab", 2):
        found = machine.all_outputs(word, 4)
        if verdict is None:
            assert found.weights is None
        else:
            expected = [total(fst, word, output) for output in found]
            assert list(found.weights or [0] * len(found)) == pytest.approx(expected, abs=1e-3)


def test_two_paths_in_the_log_semiring_are_not_one(folder):
    once = pynini.accep("a", weight=pynini.Weight("log", 1), arc_type="log")
    twice = (once | once).rmepsilon()
    assert decided(twice, pynini.determinize(twice))
    assert equivalent(twice, once).counterexample.weights == pytest.approx((1 - math.log(2), 1))
    assert diff(twice, once).count == 1
    for name in ("m.json", "m.att", "m.fst", "m.hfst"):
        save(from_pynini(twice), name)
        assert equivalent(name, twice) and not equivalent(name, once)


def test_log_weights_that_cannot_be_added_up_are_never_compared_or_saved(folder):
    arcs = [(0, "a", "b", 1, 2), (0, "a", "", 1, 1), (1, "", "b", 0, 2)]
    twice, once = built(arcs, {2: 0}, "log"), built(arcs[:1], {2: 0}, "log")
    for ask in (equivalent, diff):
        with pytest.raises(UndecidedError, match="not known"):
            ask(twice, once)
    assert equivalent(twice, once, ignore_weights=True)
    assert not equivalent(twice, pynini.accep("a")) and diff(twice, pynini.accep("a")).count is None
    assert not check_certificate(equivalent(once, once).certificate(), twice, once)
    for name in ("m.json", "m.att", "m.fst", "m.hfst"):
        with pytest.raises(UndecidedError, match="not known"):
            save(from_pynini(twice), name)
