"""Long words, variants and many sounds: all are counted, at a cost that grows with their size."""

import itertools
import random
import tracemalloc

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from phonocert.learners import paradigms, phonemes, rules
from phonocert.learners.rulesearch import costs, distances
from phonocert.learners.rulesearch.inventory import Inventory
from phonocert.learners.rulesearch.sites import Sites
from phonocert.learners.rulesearch.windows import aligned
from phonocert.learners.underlying.distribution import minimal_pairs
from phonocert.specs import LimitError, RuleGrammar, read_chart, using_limits
from phonocert.specs.budget import Budget
from phonocert.specs.words import project

CHART = read_chart("hayes").only("p t k b d ɡ s z m n l i e a o u".split())


def words(count, length, seed=0):
    rng, slots = random.Random(seed), ["ptkbdɡszmnl", "ieaou"] * length
    return [tuple(map(rng.choice, slots[: length | 1])) for _ in range(count)]


def pairs(rule, inputs):
    target = RuleGrammar(CHART.segments, [rule], features=CHART)
    return [(word, target(word)) for word in inputs]


@pytest.mark.parametrize("rule", ["t -> s / _ i", "u -> ∅ / m _", "∅ -> n / a _ d"])
def test_a_rule_is_learned_from_long_words_alone(rule):
    learned = rules(pairs(rule, words(6, 400)), CHART)
    assert len(learned.rules) == 1 and not learned.report["exceptions"]
    assert all(learned(word) == output for word, output in pairs(rule, words(3, 400, seed=1)))


def test_a_long_word_among_short_ones_is_counted():
    regular = pairs("t -> s / _ i", [*words(200, 5), *words(1, 300)])
    ((word, output),) = pairs("t -> s / _ i", words(1, 100, seed=1))
    report = rules([*regular, (word, (*output, "o"))], CHART).report
    changed = {one for one, other in [*regular, (word, output)] if one != other}
    assert regular[-1][0] in changed and report["details"][0]["applies"] == len(changed)
    assert [entry["input"] for entry in report["exceptions"]] == [word]


def test_a_long_word_is_aligned_with_a_far_shorter_one():
    (word,) = words(1, 200)
    sample = [(word, ("x",)), (("x",), word), ((), word), (word, ())]
    inventory = Inventory(CHART, sample)
    sites = Sites(inventory, *zip(*sample, strict=True), np.ones(4, bool))
    edits = sites.edits(np.ones(4, bool))
    assert edits.deletions == edits.insertions.total() == 2 * len(word) - 1


def full_distance(inventory, word, target):
    row = [costs.INSERTION * n for n in range(len(target) + 1)]
    for segment in word:
        above, row = row, [row[0] + costs.DELETION]
        for n, goal in enumerate(target):
            price = inventory.substitution[inventory.numbers[segment], inventory.numbers[goal]]
            options = above[n] + int(price), above[n + 1] + costs.DELETION, row[n] + costs.INSERTION
            row.append(min(options))
    return row[-1] + costs.WORD * (row[-1] > 0)


def test_the_band_gives_the_distances_of_the_whole_table():
    rng, sample = random.Random(0), []
    for word in (words(1, length)[0] for length in (3, 30, 79, 81, 90, 130, 250)):
        edits = (rng.choices([(s,), (), ("a",), (s, "t")], [7, 1, 1, 1])[0] for s in word)
        sample += [(word, word), (word, sum(edits, ())), (word, ()), ((), word), (word[:1], word)]
    inventory = Inventory(CHART, sample)
    found = distances.corrections(inventory, *zip(*sample, strict=True))
    assert found == [full_distance(inventory, *pair) for pair in sample]


def test_an_alignment_in_windows_has_both_words_and_only_the_edits():
    ((word, output),) = pairs("u -> ∅ / m _", words(1, 2000))
    columns = aligned(word, output)
    assert [tuple(filter(None, side)) for side in zip(*columns, strict=True)] == [word, output]
    assert [c for c in columns if c[0] != c[1]] == [("u", None)] * (len(word) - len(output))


@given(st.lists(st.text("tda", min_size=1, max_size=4).map(tuple), max_size=25))
def test_the_minimal_pairs_are_those_of_the_definition(listed):
    expected = [
        (one, other)
        for one, other in itertools.combinations(dict.fromkeys(listed), 2)
        if len(one) == len(other)
        if [{a, b} for a, b in zip(one, other, strict=True) if a != b] == [{"t", "d"}]
    ]
    assert sorted(minimal_pairs(listed, ("t", "d"))) == sorted(expected)


def inflected(stems):
    cells = [
        ((f"s{n}", name), (*stem, *ending))
        for n, stem in enumerate(stems)
        for name, ending in {"sg": "", "pl": "i"}.items()
    ]
    forms = pairs("[-son] -> [-voice] / _ #", [word for _, word in cells])
    return [(cell, form) for (cell, _), (_, form) in zip(cells, forms, strict=True)]


def allophonic(inputs):
    return [form for _, form in pairs("t -> s / _ i", (project(w, NO_S) for w in inputs))]


NO_S = {segment: segment for segment in CHART.segments} | {"s": "t"}
LEARNERS = {
    "rules": lambda inputs: rules(pairs("t -> s / _ i", inputs), CHART),
    "paradigms": lambda inputs: paradigms(inflected(inputs), CHART),
    "phonemes": lambda inputs: phonemes(allophonic(inputs), CHART, sounds=["ts"]),
}


@pytest.mark.parametrize("name", LEARNERS)
def test_the_work_grows_no_faster_than_the_words(name, monkeypatch):
    steps, spend = [], Budget.spend
    monkeypatch.setattr(Budget, "spend", lambda budget, n: steps.append(n) or spend(budget, n))

    def work(length):
        steps.clear()
        inputs = [(*word, *f"ti{last}") for word, last in zip(words(3, length), "bdt", strict=True)]
        assert LEARNERS[name](inputs).report["finished"]
        return sum(steps)

    assert work(1000) < 10 * work(100)


def peak_of(function, *arguments):
    tracemalloc.start()
    try:
        function(*arguments)
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def test_memory_grows_with_the_words_and_not_with_their_square():
    def peaks(length):
        inputs, outputs = zip(*pairs("t -> d", words(10, length)), strict=True)
        inventory = Inventory(CHART, list(zip(inputs, outputs, strict=True)))
        return (
            peak_of(Sites, inventory, inputs, outputs, np.ones(10, bool)),
            peak_of(minimal_pairs, inputs + outputs, ("t", "d")),
        )

    assert all(long < 11 * short for short, long in zip(peaks(100), peaks(1000), strict=True))


def test_too_many_sounds_or_cells_are_refused_before_the_search(monkeypatch):
    monkeypatch.delattr(Budget, "lasts")
    with using_limits(alphabet=10), pytest.raises(LimitError, match="segments in the sample"):
        rules([(word, word) for word in words(30, 5)], CHART)
    sparse = [((f"stem{n}", f"case{n // 2}"), word) for n, word in enumerate(words(30, 5))]
    with using_limits(sample=100), pytest.raises(LimitError, match="cells in the paradigms"):
        paradigms(sparse, CHART)


ROWS = "a klup klubi|b trup trupi|c sat sadi|d kot koti|e lok logi|f mak maki".split("|")


def test_a_variant_that_the_analysis_lacks_is_an_exception():
    cells = [
        ((stem, name), tuple(form))
        for stem, *forms in map(str.split, ROWS)
        for name, form in zip(("sg", "pl"), forms, strict=True)
    ]
    learned = paradigms([*cells, (("e", "sg"), tuple("lox"))], "hayes")
    assert all(learned(cell) == form for cell, form in cells)
    (entry,) = learned.report["exceptions"]
    assert (entry["output"], entry["predicted"]) == (tuple("lox"), tuple("lok"))


def test_a_variant_in_a_table_is_a_row():
    rows = [[cell.replace("lok", "lok ~ lox") for cell in row.split()] for row in ROWS]
    learned = paradigms([["gloss", "sg", "pl"], *rows], "hayes")
    (entry,) = learned.report["exceptions"]
    assert (entry["output"], entry["lines"]) == (tuple("lox"), [6])
    assert learned.lexicon["e"] == tuple("log") and not learned.report["predictions"]
