import json
import random

import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from naive import all_words

from phonocert.learners import rules
from phonocert.learners.rulesearch.inventory import Inventory
from phonocert.learners.rulesearch.search import RuleSearch
from phonocert.specs import Chart, RuleGrammar, load, read_chart, save, write_pairs
from phonocert.specs.samples import Sample
from phonocert.verify import equivalent
from phonocert.verify.covering import pairs_of
from phonocert.verify.strategies import charts

CHART = read_chart("hayes").only("p t k b d ɡ s z ʃ ʒ m n l r i e a o u y ø ɯ ɤ".split())
VOWELS, CONSONANTS = "ieaou", "ptkbdɡszmnlr"


def word_list(target, size, seed=0, vowels=VOWELS, consonants=CONSONANTS):
    """Words of syllables, such as a language has."""
    rng = random.Random(seed)
    shapes = (
        "".join(rng.choices(["CV", "CVC", "V", "CVCC"], [5, 4, 1, 1], k=rng.randint(1, 3)))
        for _ in range(size)
    )
    return pairs_of(
        target,
        (tuple(rng.choice(vowels if c == "V" else consonants) for c in shape) for shape in shapes),
    )


def grammar(*written, inventory=VOWELS + CONSONANTS):
    return RuleGrammar(list(inventory), written, features=CHART)


@pytest.mark.parametrize(
    "written",
    [
        ["[-son] -> [-voice] / _ #"],
        ["[-son] -> [+voice] / [+syl] _ [+syl]"],
        ["∅ -> i / [-syl] _ [-syl] #"],
        ["[+syl] -> ∅ / _ [+syl]"],
        ["∅ -> a / # [+cons] _"],
        ["[-son] -> [αvoice] / _ [-son αvoice]"],
        ["o -> u / _ [+voice -son] #", "[-son] -> [-voice] / _ #"],
        ["t -> s / _ i", "[+syl] -> ∅ / _ #"],
        ["e -> i / _ #", "t -> s / _ i"],
        [["e -> i / _ #", "i -> e / _ #"]],
        [{"rule": "r -> l / r _", "apply": "left-to-right", "tier": "[+cons +approx]"}],
    ],
    ids=str,
)
def test_textbook_processes_are_recovered_from_word_lists(written):
    target = grammar(*written)
    learned = rules(word_list(target, 2500), CHART)
    assert not learned.report["exceptions"] and learned.report["simplest"]
    assert len(learned.rules) <= len(target.rules)
    assert all(learned(word) == output for word, output in word_list(target, 2000, seed=1))


def test_harmony_is_one_rule_with_a_variable_on_a_tier():
    target = grammar(
        {
            "rule": "[+strid] -> [αant βdistr] / _ [αant βdistr]",
            "apply": "right-to-left",
            "tier": "[+strid]",
        },
        inventory="aisʃzʒmk",
    )
    learned = rules(word_list(target, 500, vowels="ai", consonants="sʃzʒmk"), CHART)
    assert len(learned.rules) == 1 and "α" in learned.rules[0]
    assert equivalent(learned, target, domain=target)


@settings(max_examples=settings.default.max_examples // 2, phases=[Phase.generate])
@given(charts(max_segments=5, max_features=3, values="+-"), st.data())
def test_random_rules_are_recovered_from_random_words_over_random_charts(chart, data):
    bundle = st.sampled_from([f"[{v}{f}]" for f in chart.features for v in "+-"])
    segment = st.sampled_from(chart.segments)
    before, after = (data.draw(st.just("") | bundle | segment | st.just("#")) for _ in range(2))
    change = data.draw(
        st.tuples(bundle | segment, segment | st.just("∅")) | st.tuples(st.just("∅"), segment)
    )
    target = RuleGrammar(
        chart.segments, [f"{change[0]} -> {change[1]} / {before} _ {after}"], features=chart
    )
    rng = random.Random(data.draw(st.integers(0, 99)))
    words = all_words(chart.segments, 2) + [
        tuple(rng.choices(chart.segments, k=rng.randint(3, 6))) for _ in range(500)
    ]
    learned = rules(pairs_of(target, words), chart)
    assert not learned.report["exceptions"] and equivalent(learned, target)


def test_an_insertion_beside_its_own_segment_is_one_rule():
    chart, rng = Chart(["F1"], {"a": "-", "b": "+"}), random.Random(27)
    target = RuleGrammar(["a", "b"], ["∅ -> b / a _"], features=chart)
    words = [tuple(rng.choices("ab", k=rng.randint(1, 6))) for _ in range(500)]
    learned = rules(pairs_of(target, words), chart)
    assert len(learned.rules) == 1 and equivalent(learned, target)


def test_a_rule_covers_segments_that_the_sample_never_shows_there():
    target = grammar("[-son] -> [-voice] / _ #")
    learned = rules([pair for pair in word_list(target, 400) if pair[0][-1] != "z"], CHART)
    assert (learned("az"), learned("aʒ")) == (tuple("as"), tuple("aʃ"))


def test_exceptions_are_listed_and_do_not_bend_the_grammar():
    target = grammar("[-son] -> [-voice] / _ #")
    odd = [
        (tuple("klub"), tuple("klub")),
        (tuple("tamo"), tuple("tano")),
        (tuple("mad"), tuple("ma")),
    ]
    pairs = [*odd, (tuple("mad"), tuple("mat")), *word_list(target, 400)]
    learned = rules(Sample(pairs, "words.tsv", range(1, len(pairs) + 1)), CHART)
    assert equivalent(learned, target, domain=target)
    assert [(e["lines"], e["conflicting_lines"]) for e in learned.report["exceptions"]] == [
        ([1], []),
        ([2], []),
        ([3], [4]),
    ]


def test_segments_that_the_chart_lacks_are_served(folder, caplog):
    def nasalized(word):
        marks = {"a": "ã", "e": "ẽ", "i": "ĩ", "o": "õ"}
        return tuple(
            marks.get(s, s) if after in "mn" else s
            for s, after in zip(word, (*word[1:], "#"), strict=True)
        )

    pairs = [
        ((*word, "."), (*nasalized(word), "."))
        for word, _ in word_list(grammar(), 300, vowels="aeio")
    ]
    save(rules(pairs, Chart(CHART.features, CHART.rows)), "g.toml")
    assert load("g.toml")("un.") == ("ũ", "n", ".")
    assert "took the mark for [+nasal]" in caplog.text and "lacks '.'" in caplog.text


def test_a_rival_comes_with_the_word_that_decides():
    chart = Chart(
        ["voice", "nasal", "syl"], {"t": "---", "d": "+--", "n": "++-", "a": "+-+", "ã": "+++"}
    )
    pairs = [
        ("nta", "nda"),
        ("anta", "anda"),
        ("tanta", "tanda"),
        ("ata", "ata"),
        ("ta", "ta"),
        ("ant", "and"),
    ]
    unsure = rules(pairs, chart, rivals=True)
    rival = unsure.report["rival"]
    other = RuleGrammar(unsure.inventory, rival["rules"], features=chart)
    assert all(other(word) == tuple(output) for word, output in pairs)
    assert unsure(rival["input"]) == rival["left"] != rival["right"] == other(rival["input"])
    assert (
        rules(pairs_of(unsure, all_words(chart.segments, 4)), chart, rivals=True).report["rival"]
        is None
    )


def test_a_search_out_of_time_says_so(caplog):
    learned = rules(word_list(grammar("[-son] -> [-voice] / _ #"), 100), CHART, timeout=0)
    assert not learned.report["simplest"] and learned.report["exceptions"]
    assert "not proved simplest" in caplog.text


@pytest.mark.parametrize(
    "rule",
    ["∅ -> d / [+F] _ [+F]", "∅ -> d / d _ [+F]", "[+F] -> ∅ / c _ c", "[+F] -> ∅ / [+F] _ c"],
)
def test_an_inserted_or_deleted_segment_may_be_its_own_context(rule):
    chart = Chart(["F", "G"], {"a": "--", "b": "-+", "c": "+-", "d": "++"})
    target = RuleGrammar(chart.segments, [rule], features=chart)
    assert equivalent(rules(pairs_of(target, all_words(chart.segments, 5)), chart), target)


def test_a_few_corrupted_outputs_leave_the_rule_as_it_is():
    target, rng = grammar("[-son] -> [-voice] / _ #"), random.Random(0)
    pairs = list(dict(word_list(target, 1000)).items())
    bad = {word: (*output[:-1], "ʃ") for word, output in rng.sample(pairs, len(pairs) // 33)}
    learned = rules(list((dict(pairs) | bad).items()), CHART)
    assert equivalent(learned, target, domain=target)
    assert {e["input"] for e in learned.report["exceptions"]} == set(bad)


def test_a_boundary_is_a_context_before_it_goes():
    def pairs(seed):
        for n, (stem, _) in enumerate(word_list(grammar(), 400, seed)):
            suffix = ("ia", "on")[n % 2]
            changed = (*stem[:-1], "s") if (stem[-1], suffix[0]) == ("t", "i") else stem
            yield (*stem, "+", *suffix), (*changed, *suffix)

    learned = rules(list(pairs(0)), CHART)
    assert learned("tit+ia") == tuple("tisia")
    assert all(learned(word) == output for word, output in pairs(1))


def test_a_segment_can_be_doubled():
    def doubled(word):
        return (*word, word[-1]) if word[-1] in CONSONANTS else word

    learned = rules([(w, doubled(w)) for w, _ in word_list(grammar(), 300)], CHART)
    assert len(learned.rules) == 1 and learned("aʒ") == tuple("aʒʒ")


def test_an_archiphoneme_agrees_across_a_neutral_vowel():
    def pairs(seed):
        rng = random.Random(seed)
        for _ in range(400):
            vowels, ending = rng.choice([("ou", "o"), ("øy", "ø")])
            nuclei = [rng.choice(vowels), *rng.choices(vowels + "ie", k=rng.randint(0, 2))]
            stem = [s for v in nuclei for s in (rng.choice("ptkslm"), v)]
            yield (*stem, "k", "O"), (*stem, "k", ending)

    learned = rules(list(pairs(0)), CHART)
    assert all(learned(word) == output for word, output in pairs(1))
    assert learned("tutitetikO")[-1] == "o" and learned("tytitetikO")[-1] == "ø"


def test_held_out_accuracy_stands_beside_copying(run, folder):
    target = grammar("[-son] -> [-voice] / _ #")
    write_pairs(word_list(target, 300), "train.tsv")
    folder("test.tsv", "m a d\tm a t\nm a n\tm a n\nl o b\tl o p\nl a g\tl a ŋ\n".replace("g", "ɡ"))
    found = json.loads(run("learn train.tsv --learner rules --test test.tsv --json").out)
    assert found["test"] == {"correct": 3, "total": 4, "accuracy": 0.75, "copying": 0.25}
    assert [(d["tier"], d["direction"]) for d in found["details"]] == [(None, "simultaneous")]
    assert "--learner rules" in run("learn train.tsv --learner sosfia").err


def test_two_harmonies_that_feed_each_other_are_learned_in_one_step():
    def harmonized(word):
        back, rounded, output = True, False, []
        for segment in word:
            if segment in "AI":
                high = segment == "I"
                segment = ("iɯyu"[back + 2 * rounded]) if high else "ea"[back]
            if segment in "ieyøaɯuo":
                back, rounded = segment in "aɯuo", segment in "yøuo"
            output.append(segment)
        return tuple(output)

    def words(seed):
        rng = random.Random(seed)
        for _ in range(500):
            vowels = rng.choices("ieyøaɯuo", k=2) + rng.choices("AI", k=rng.randint(1, 4))
            yield tuple(s for vowel in vowels for s in (rng.choice("tklmn"), vowel))

    heights = {"i": "+--", "y": "+-+", "ɯ": "++-", "u": "+++", "I": "+00"}
    heights |= {"e": "---", "ø": "--+", "a": "-+-", "o": "-++", "A": "-0-"}
    rows = {v: f"+{values}000" for v, values in heights.items()}
    rows |= {c: f"-000{n:03b}".replace("1", "+") for n, c in enumerate("tklmn")}
    chart = Chart(["syllabic", "high", "back", "round", "F", "G", "H"], rows)
    learned = rules([(word, harmonized(word)) for word in words(0)], chart)
    assert all(learned(word) == harmonized(word) for word in words(1))
    (step,) = learned.report["details"]
    assert step["direction"] == "left-to-right" and len(step["parts"]) == 2
    for part, letter in zip(
        step["parts"], "AI" if "round" in learned.rules[1] else "IA", strict=True
    ):
        assert part["applies"] == sum(letter in word for word in set(words(0)))
        assert part["wrong"] == 0


def test_words_in_which_everything_changes_get_rules_that_all_read_the_input():
    letters = VOWELS + CONSONANTS

    def changed(word):
        """Each segment moves along its class: further if it is last, and not at all after /s/."""
        output = []
        for n, segment in enumerate(word):
            kind = VOWELS if segment in VOWELS else CONSONANTS
            steps = 0 if word[n - 1 : n] == ("s",) else 2 if n + 1 == len(word) else 1
            output.append(kind[(kind.index(segment) + steps) % len(kind)])
        return tuple(output)

    def words(seed):
        rng = random.Random(seed)
        return [tuple(rng.choices(letters, k=rng.randint(4, 7))) for _ in range(600)]

    pairs = [(word, changed(word)) for word in words(0)]
    search = RuleSearch(Inventory(CHART, pairs), [output for _, output in pairs], 2, 1)
    learned = search.grammar(search.in_one_step(words(0)))
    assert len(learned.groups) == 1
    assert sum(learned(word) == changed(word) for word in words(1)) > 0.9 * 600


def test_an_inserted_vowel_may_be_changed_by_a_later_rule():
    target = grammar("∅ -> i / C _ C #", "i -> u / [+round] C₀ _")
    learned = rules(word_list(target, 600), CHART)
    assert len(learned.rules) == 2
    assert all(learned(word) == output for word, output in word_list(target, 1000, seed=1))


def test_with_little_evidence_the_word_edge_is_the_context():
    learned = rules([("pad", "pat"), ("kaɡ", "kak"), ("dab", "dap"), ("bad", "bat")], CHART)
    assert learned.rules[0].endswith("/ _ #")
