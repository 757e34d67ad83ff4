"""Words that are read and run together come out as they do one by one."""

import io
import itertools
import sys

import pytest
from crossings import files
from hypothesis import given
from hypothesis import strategies as st

from phonocert.specs import Network, RuleGrammar, Transducer
from phonocert.specs.errors import quiet
from phonocert.specs.machines import twopass, wordarrays
from phonocert.specs.machines.wordarrays import WordArray, read_plain_lines
from phonocert.specs.words import show, words_up_to
from phonocert.verify import running, score

SEGMENTS = [*"tsʃaeɡg+.ːˈ\u0301\u0323\u0361 ", "ts", "t͡ʃ", "aː", "é", "ˈa", "[SG]", "∅", "\x07"]


@given(st.sets(st.sampled_from(SEGMENTS), min_size=1), st.data())
def test_a_plain_line_is_cut_as_each_kind_of_machine_cuts_it(alphabet, data):
    pieces = st.lists(st.sampled_from([*sorted(alphabet) * 4, *SEGMENTS]), max_size=4)
    drawn = data.draw(st.lists(st.tuples(st.sampled_from(["", " "]), pieces), min_size=20))
    lines = [gap.join(parts) for gap, parts in drawn]
    found = list(read_plain_lines("".join(f"{line}\n" for line in lines), alphabet, alphabet))
    assert len(found) == len(lines)
    arcs = [(0, s, s, 0) for s in alphabet]
    wild = [(0, "@_IDENTITY_SYMBOL_@", "@_IDENTITY_SYMBOL_@", 0)]
    for machine in (
        Transducer([{s: ([s], 0) for s in alphabet}], {0: ()}),
        Network(1, arcs, [0]),
        Network(1, arcs + wild, [0]),
    ):
        assert found == [word and machine.read(s) for s, word in zip(lines, found, strict=True)]


def test_ordinary_lines_are_plain():
    alphabet = ["t", "s", "ts", "a", "aː"]
    found = read_plain_lines("tata\nts aː t\ntsa\nx\n\n", alphabet, alphabet)
    assert list(found) == [tuple("tata"), ("ts", "aː", "t"), None, None, None]


@given(st.lists(st.lists(st.sampled_from(SEGMENTS), max_size=3).map(tuple)))
def test_an_array_holds_and_prints_its_words(words):
    assert list(WordArray.of(words)) == words
    assert WordArray.of(words).text() == "".join(f"{show(word)}\n" for word in words)


def paths(arcs, finals, word, state=0, silent=0):
    """The output of each path, as far as two turns of any loop that reads nothing."""
    if not word and state in finals:
        yield ()
    for source, read, written, target in arcs if silent < 7 else ():
        if source == state and read in ("", *word[:1]):
            rest = paths(arcs, finals, word[len(read) :], target, 0 if read else silent + 1)
            yield from ((*written, *output) for output in rest)


states = st.integers(0, 2)
arcs = st.tuples(states, st.sampled_from([*"aabb", ""]), st.sampled_from([*"ac", ""]), states)


@given(st.sets(arcs.filter(lambda arc: arc[1] or arc[0] < arc[3]), max_size=8), st.sets(states))
def test_just_the_words_with_one_path_get_their_output(arcs, finals):
    words = [*words_up_to("abx", 3), None] * 5
    expected = {None: None}
    for word in set(words) - {None}:
        found = list(itertools.islice(paths(arcs, finals, word), 2))
        expected[word] = found[0] if len(found) == 1 else None
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(wordarrays, "_AT_ONCE", 70)
        found = twopass.single_outputs(Network(3, arcs, finals).table, WordArray.of(words))
    assert list(found) == list(map(expected.get, words))


def test_what_would_cost_too_much_is_left_out_and_never_wrong():
    loop = Network(1, [(0, "a", "a", 0), (0, "", "b", 0)], [0])
    assert list(twopass.single_outputs(loop.table, WordArray.of([("a",)]))) == [None]
    # It must remember which of the last twelve segments were a.
    arcs = [(0, "a", "c", 1), *((q, s, s, q and q + 1) for q in range(12) for s in "ab")]
    machine, words = Network(13, arcs, [12]), [*itertools.product("ab", repeat=12), ("a",) * 300]
    found = list(twopass.single_outputs(machine.table, WordArray.of(words[::-7])))
    assert found[0] is None
    assert found == [f and machine(w) for f, w in zip(found, words[::-7], strict=True)]


@given(files(), st.randoms(use_true_random=False))
def test_rules_give_together_what_they_give_alone(file, rng):
    with pytest.MonkeyPatch.context() as patch, quiet():
        patch.setattr(running, "_MANY_STEPS", 0)
        grammar = file.load()
        pool = [*"ptkdnmsaiu+", "ɡ", "g", "kʷ", "aː", "ˈa", "ŋ", "h"]
        words = [tuple(rng.choices(pool, k=rng.randint(0, 5))) for _ in range(40)]
        known = running.known_outputs(grammar, [("t",), *words])
        assert known or "optional" in file.text
        assert [(output,) for output in known.values()] == list(map(grammar.all_outputs, known))


@pytest.mark.parametrize("options", ["", "--json", "--separator .", "--breaks"])
def test_apply_prints_the_same_for_many_words(run, folder, monkeypatch, options):
    folder("g.txt", "[-son] -> [-voice] / _ #\n[+nasal] -> [αplace] / _ [αplace]\na -> ∅ / # _\n")
    text = "bad\nb a d\n\na\n/dab/\nbaːdʲ\nb?d\nanka\nanha\n" * 3
    results = []
    for many in (1, 10**9):
        monkeypatch.setattr(running, "_MANY_STEPS", many)
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(text.encode())))
        results.append(run(f"apply g.txt {options}"))
    assert results[0] == results[1] and results[0].code == 2


def test_score_runs_many_words_together(monkeypatch):
    grammar = RuleGrammar(["t", "d", "a"], ["d -> t / _ #", "a -> ∅ / a _"])
    words = list(words_up_to("tda", 8))
    pairs = [(word, grammar(word)) for word in words] + [(("d",), ("d",))] * 2
    assert len(running.known_outputs(grammar, words)) == 0
    monkeypatch.setattr(running, "_MANY_STEPS", 1000)
    assert len(running.known_outputs(grammar, words)) == len(words)
    found = score(grammar, pairs)
    assert (found.correct, found.total, len(found.misses)) == (len(words), len(pairs), 1)
