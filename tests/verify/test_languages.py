"""Classes of languages, against their definitions."""

import itertools
from collections import Counter

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from phonocert import verify
from phonocert.specs import BanGrammar, RuleGrammar
from phonocert.specs.machines.acceptor import Acceptor

LONGEST = 9


@st.composite
def acceptors(draw):
    """Three states over two segments, and perhaps a third segment that changes nothing."""
    size, neutral = draw(st.integers(1, 3)), draw(st.booleans())
    targets = st.integers(-1, size - 1)
    rows = [
        {s: t for s in "ab" if (t := draw(targets)) >= 0} | ({"c": q} if neutral else {})
        for q in range(size)
    ]
    return Acceptor(rows, draw(st.sets(st.integers(0, size - 1), min_size=1)))


@st.composite
def combinations(draw):
    """Boolean combinations of having a factor or a subsequence, which random tables seldom are."""
    patterns = st.sampled_from(
        ["a a", "a b", "b a b", "a []* b", "b []* b", "a []* a []* a", "# a"]
    )
    one, other = (BanGrammar(["a", "b"], [draw(patterns)]).acceptor() for _ in range(2))
    every = Acceptor.everything("ab")
    return draw(
        st.sampled_from([one & other, one - other, every - (one & other), every - (one - other)])
    )


def words(alphabet, longest=LONGEST):
    return [w for n in range(longest + 1) for w in itertools.product(alphabet, repeat=n)]


def factors(word, k):
    edged = ("<", *word, ">")
    return [edged[n : n + size] for size in range(1, k + 1) for n in range(len(edged) - size + 1)]


def subsequences(word, k):
    return {part for size in range(k + 1) for part in itertools.combinations(word, size)}


def is_strict(language, alphabet, parts):
    """Whether each short word with only attested parts is well formed."""
    good = {word for word in words(alphabet) if language(word) is not None}
    attested = set().union(*map(parts, good))
    return not any(attested.issuperset(parts(w)) for w in words(alphabet, 7) if w not in good)


def semigroup(language, alphabet):
    rows = language.targets()
    found = [(*(row.get(s, -1) for row in rows), -1) for s in alphabet]
    letters = found = list(dict.fromkeys(found))
    for element in found:
        found += {times(element, letter) for letter in letters[: len(alphabet)]} - {*found}
    return found


def times(first, *rest):
    for element in rest:
        first = tuple(element[state] for state in first)
    return first


def by_equations(elements):
    def omega(x):
        return next(p for p in itertools.accumulate(itertools.repeat(x), times) if times(p, p) == p)

    units = {omega(x) for x in elements}
    pairs = list(itertools.product(elements, repeat=2))
    between = {(e, f): {times(e, s, f) for s in elements} for e in units for f in units}
    sf = all(times(omega(x), x) == omega(x) for x in elements)
    local = (pair for e in units for pair in itertools.product(between[e, e], repeat=2))
    return {
        "sf": sf,
        "lt": all(times(x, x) == x and times(x, y) == times(y, x) for x, y in local),
        "pt": all(times(w := omega(times(x, y)), x) == w == times(y, w) for x, y in pairs),
        "ltt": sf
        and all(
            times(a, b, c) == times(c, b, a)
            for (e, f), forth in between.items()
            for a, c in itertools.combinations(forth, 2)
            for b in between[f, e]
        ),
    }


@settings(max_examples=2 * settings.default.max_examples)
@given(acceptors() | combinations())
def test_each_class_agrees_with_its_definition(language):
    found = verify.classify(language, max_k=1).language
    letters = (
        [s for s in language.alphabet if s != "c"] if "c" not in found.tier else language.alphabet
    )
    for name, parts in (("tsl", factors), ("sp", subsequences)):
        own = found.tier if name == "tsl" else letters
        least = next(
            (
                k
                for k in range(1, 5)
                if is_strict(language, own, lambda w, k=k, parts=parts: parts(w, k))
            ),
            None,
        )
        assert least == getattr(found, name) or (least is None and getattr(found, name) > 4), name
    assert found.sl == (
        found.tsl if found.tier == language.alphabet or language.states == 1 else None
    )
    for name, member in by_equations(semigroup(language, language.alphabet)).items():
        assert getattr(found, name) == member, name
    assert found.tlt == by_equations(semigroup(language, found.tier))["lt"]


@settings(max_examples=2 * settings.default.max_examples)
@given(acceptors() | combinations(), st.integers(1, 4))
def test_each_witness_replays_and_each_list_of_bans_is_the_language(language, k):
    found = verify.classify(language, max_k=1).language
    answers = {
        name: getattr(found, name) for name in ("sl", "tsl", "sp", "lt", "tlt", "ltt", "pt", "sf")
    }
    assert {name for name, answer in answers.items() if not answer} == set(found.witnesses)
    assert {name for name in ("sl", "tsl", "sp") if answers[name]} == set(found.bans)
    for name, witness in found.witnesses.items():
        good, bad = [family.word(k + 1) for family in witness.good], witness.bad.word(k + 1)
        assert None not in map(language, good) and language(bad) is None
        if name in ("tsl", "tlt"):
            *good, bad = (tuple(s for s in word if s in found.tier) for word in (*good, bad))
        if name in ("sl", "tsl"):
            assert set(factors(bad, k)) <= {f for word in good for f in factors(word, k)}
        elif name == "sp":
            assert bad in subsequences(good[0], len(bad))
        elif name == "pt":
            assert subsequences(good[0], min(k, 3)) == subsequences(bad, min(k, 3))
        else:
            one, other = (Counter(factors(word, k)) for word in (good[0], bad))
            assert one.keys() == other.keys()
            assert name != "ltt" or all(min(one[f], 2) == min(other[f], 2) for f in one)
    for bans in found.bans.values():
        assert not language.alphabet or verify.equivalent(
            BanGrammar(language.alphabet, bans), language
        )


def test_no_aa_is_strictly_local(run, folder):
    folder("no-aa.att", "0\t1\ta\ta\n0\t0\tb\tb\n1\t0\tb\tb\n0\n1\n")
    found = run("classify no-aa.att --json").json["language"]
    assert [found[name] for name in ("sl", "tsl", "sp", "lt", "pt", "sf")] == [
        2,
        2,
        None,
        True,
        False,
        True,
    ]
    assert found["bans"]["sl"] == ["a a"] and found["witnesses"]["sp"]["bad"] == ["a", "a"]
    assert "ISL" not in run("classify no-aa.att").out


@pytest.mark.parametrize(("side", "k"), [("inputs", 1), ("outputs", 2)])
def test_a_transducer_has_two_languages(side, k):
    assert verify.classify(RuleGrammar(["t", "d"], ["d -> t / _ #"]), of=side).language.sl == k
    assert verify.classify("samala-harmony", of="outputs").language.tier == ("s", "ʃ")
