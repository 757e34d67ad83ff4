"""Answers about open inventories on which a sample of the sounds would go wrong."""

import pytest

from phonocert.specs import InputError, RuleGrammar, UndecidedError, load, read_chart, using_limits
from phonocert.specs.machines.network import Network
from phonocert.specs.machines.paths import IDENTITY
from phonocert.verify import MatchOracle, check_certificate, diff, equivalent, invert, prove, review
from phonocert.verify.proof.cascades.windows import outputs
from phonocert.verify.proof.opinion import without_second_opinion

PLACE = "[+nasal] -> [αplace] / _ [-son αplace]"
N_PLACE = "n -> [αplace] / _ [-son αplace]"
DEVOICING = "[-son] -> [-voice] / _ #"
NASALS = {"N": "[+nasal -syl]"}
SMALL = """version = 3
features.names = ["syl", "voice"]
features.segments = { a = "+ +", t = "- -", p = "- -", d = "- +", b = "- +" }
"""


@pytest.fixture(autouse=True)
def proofs_alone():
    with without_second_opinion():
        yield


def hayes(*rules, inventory=None, **keys):
    return RuleGrammar(inventory and inventory.split(), rules, features="hayes", **keys)


def test_a_copied_place_hides_no_rounded_obstruent():
    partial = hayes(PLACE, "[-son -round] -> [-voice] / _ #")
    claim = prove(partial, never="[-son +voice] #")
    assert not claim and claim.covers("aɡʷ") and "ʷ" in claim.counterexample.input[0]
    assert not equivalent(hayes(PLACE, DEVOICING), partial)
    assert not review(hayes(PLACE, "[-son +voice +round] -> [-voice] / _ #"), only="dead").dead


def test_without_a_copied_group_the_scope_has_every_sound():
    claim = prove(hayes(DEVOICING, "V -> [+nasal] / _ [+nasal]"), never="b #")
    assert claim and claim.all_sounds and claim.scope.endswith("with any marks")
    assert all(map(claim.covers, ["aɡʷʲːʰ", "ⁿd̪ˤʼ ãː͡i", ("ʘ̃ʷ", "a"), ""]))
    assert not any(map(claim.covers, ["a5", ("a", "X"), ("ˈt",)]))


def test_with_a_copied_group_it_has_one_mark_of_place_and_all_that_are_named():
    claim = prove(hayes(N_PLACE, "[-son +round] -> [-voice] / _ #"), never="n k")
    assert claim and not claim.all_sounds and "at most one of" in claim.scope
    chart = read_chart("hayes")
    assert all(claim.covers([row + mark.name[1]]) for row in "tɡa" for mark in chart.marks[:30])
    assert all(map(claim.covers, ["ɡʲʷ", "t̪ʷʰː", "a͡ĩː"]))
    assert not any(map(claim.covers, ["t̪ʲ", "a͡iʲ", "aː͡i"]))


def test_a_proof_from_some_of_the_rules_covers_every_sound():
    rules = [DEVOICING, "V -> [+nasal] / _ [+nasal]", PLACE, "t -> ɾ / ˈV _ V", "s -> z / V _ V"]
    one, other = hayes(*rules), hayes(*rules[:3], rules[4], rules[3])
    verdict, claim = equivalent(one, other), prove(one, never="V s V")
    assert verdict and verdict.all_sounds and claim and claim.all_sounds
    assert check_certificate(verdict.certificate(), one, other).reason.endswith("with any marks")
    assert check_certificate(claim.certificate(), one)


def test_the_last_rules_alone_prove_nothing_that_an_earlier_one_can_undo():
    assert not prove(hayes("s -> z / V _ V", PLACE, "t -> s / V _ V"), never="V s V")
    assert not equivalent(hayes(PLACE, "t -> d", "d -> z"), hayes(PLACE, "d -> z", "t -> d"))


@pytest.mark.parametrize(
    ("rules", "more"),
    [
        (
            [f"∅ -> {c} / # _ N1 a N2 a N3 a #" for c in ("N1 a N1 a", "N3 a N2 a", "N1 a N3 a")],
            "∅ -> N1 a N2 a / # _ N1 a N2 a N3 a #",
        ),
        (
            [f"N1 N2 N3 -> {c} / # _ V" for c in ("N2 N1 N3", "N1 N3 N2", "N3 N2 N1")],
            "N1 N2 N3 -> N2 N3 N1 / # _ V",
        ),
    ],
)
def test_optional_rules_that_copy_three_sounds_get_three(rules, more):
    both = [hayes({"rules": r, "optional": True}, classes=NASALS) for r in (rules, [*rules, more])]
    word = equivalent(*both).counterexample.input
    assert len(set(word) - {"a"}) == 3 and both[0].all_outputs(word) != both[1].all_outputs(word)


def test_indices_get_as_many_sounds_as_they_can_keep_apart():
    """Only four different nasals in a row escape all of these rules."""
    gaps = ("", "[]", "[] []")
    grammar = hayes([f"N₁ -> a / _ {gap} N₁" for gap in gaps], classes=NASALS)
    assert len(set(prove(grammar, never="N N N N").counterexample.input)) == 4


@pytest.mark.parametrize("rule", ["C₁ -> ∅ / C₁ []* _", "∅ -> C₁ / # _ (C) C₁"])
def test_a_question_that_cannot_be_covered_is_undecided_unless_it_is_refuted(rule):
    with pytest.raises(UndecidedError, match="List an inventory"):
        prove(hayes("b -> p", rule), never="b")
    assert not prove(hayes("b -> p", rule), never="p")
    assert prove(hayes("b -> p", rule, inventory="a b p"), never="b")
    found = review(hayes("b -> p", rule, "b -> a"), only="dead")
    assert found.open == (3,) and not found.dead and "List an inventory" in str(found)


def test_too_much_work_is_undecided_too():
    with using_limits(arcs=2_000), pytest.raises(UndecidedError, match="List an inventory"):
        prove(hayes(DEVOICING), idempotent=True)


def test_an_inverse_is_complete_only_with_every_input():
    found = invert(hayes("[+spread gl] -> [-spread gl -voice] / _ #"), "t", most=200)
    assert found.complete and ("d̤",) in found.inputs
    assert not invert(hayes("V -> a"), "a", most=200).complete
    found = invert(hayes(N_PLACE, DEVOICING), "bad")
    assert not found and found.complete and "more" not in str(found)


def test_an_open_inventory_meets_a_closed_one_on_the_sounds_that_both_take(caplog):
    rule = "t -> d / V _ V"
    closed, free = hayes(rule, inventory="t d a"), hayes(rule)
    for domain in (None, "C V (C V)*", closed, ["ata", "aka"]):
        verdict = equivalent(closed, free, domain=domain)
        assert verdict and not verdict.all_sounds and not verdict.covers(("a", "k", "a"))
        assert not diff(free, closed, domain=domain)
        assert check_certificate(verdict.certificate(), closed, free)
    assert equivalent(closed, hayes("t -> d / V _")).counterexample.input == ("a", "t")
    wider = hayes(rule, inventory="t d a X")
    assert not equivalent(wider, free).covers(("X",)) and "only one machine takes X" in caplog.text
    assert MatchOracle(wider).counterexample(free).input == ("X",)


def test_a_word_that_shows_an_ordering_has_two_outputs():
    found = review(hayes(DEVOICING, "V -> [+nasal] / _ [+nasal]", N_PLACE, "t -> ɾ / ˈV _ V"))
    assert found.orderings
    for ordering in found.orderings:
        pair = [found._steps[n - 1] for n in (ordering.first, ordering.second)]
        for word in (ordering.input, *ordering.examples.values()):
            assert outputs(pair, word) != outputs(pair[::-1], word)


def test_place_assimilation_has_an_output_before_every_obstruent():
    grammar, chart = hayes(PLACE), read_chart("hayes")
    assert grammar("amθa") == ("a", "n̪", "θ", "a") and grammar("amʃa") == ("a", "n̠", "ʃ", "a")
    obstruents = [row for row in chart.segments if chart.has(row, [("sonorant", "-")])]
    sounds = [row + mark for row in obstruents for mark in ("", "ʷ", "ʲ")]
    word = [s for nasal in ("m", "n", "ŋ", "ɲ", "ã") for o in sounds for s in (nasal, o)]
    assert len(grammar(word)) == len(word)


def test_a_change_leaves_a_mark_on_its_half_of_a_sound():
    assert hayes("V -> [+nasal]")(["aː͡i"]) == ("aː͡ĩ",)
    assert hayes("C -> [-voice]")(["dː͡ʒ", "d͡ʒː"]) == ("tː͡ʃ", "t͡ʃː")


def test_json_says_whether_the_scope_has_all_sounds(run, folder):
    folder("g.txt", "{b, d} -> {p, t} / _ #")
    folder("place.txt", N_PLACE)
    assert load("g.txt")("bad") == ("b", "a", "t")
    for line in ("equiv F F", "diff F F", "prove F --idempotent", "invert F a", "review F"):
        assert run(line.replace("F", "g.txt"), "--json").json["all_sounds"] is True
    assert run("prove place.txt --json --never", "n k").json["all_sounds"] is False


def test_an_index_on_a_marked_class_meets_the_sound_without_the_mark():
    assert len(equivalent(hayes("V₁ -> ∅ / _ V₁ː"), hayes()).counterexample.input) == 2
    assert not prove(hayes("C -> [-voice] / # _"), never="# C₁ C₁ʰ")


def test_invert_lists_as_many_inputs_as_were_asked_for(tmp_path):
    grammar = hayes("[-syl] -> a")
    found = invert(grammar, "a", most=12)
    assert len(set(found.inputs)) == 12 and {grammar(word) for word in found.inputs} == {("a",)}
    (path := tmp_path / "small.toml").write_text(SMALL + 'rules = ["[-syl] -> a"]', "utf-8")
    found = invert(load(path), "a")
    assert found.complete and sorted(found.inputs) == [(sound,) for sound in "abdpt"]


def test_the_second_pass_takes_outputs_that_the_chart_lacks():
    assert prove(hayes("n -> N / _ #", outputs=["N"]), idempotent=True)
    found = prove(hayes("X -> i", "a -> X", outputs=["X"]), idempotent=True).counterexample
    assert (found.input, found.output, found.second_output) == (("a",), ("X",), ("i",))


def replacing(new, *old):
    """A machine with wildcards, as foma makes it."""
    return Network(1, [(0, IDENTITY, IDENTITY, 0), *((0, s, new, 0) for s in old)], [0])


@pytest.mark.parametrize("inventory", [None, ["a", "aː", "t"]])
def test_a_second_spelling_is_not_covered_beside_a_wildcard(inventory):
    grammar = RuleGrammar(inventory, ["aː -> a"], features="hayes", letters="exact")
    machine = replacing("a", "a", "aː")
    verdict = equivalent(grammar, machine)
    assert verdict and verdict.covers(("t", "aː"))
    assert machine(("a:",)) == ("a:",) and not verdict.covers(("t", "a:"))


def test_a_stress_rule_equals_a_machine_with_wildcards_and_a_symbol_for_stress():
    verdict = equivalent(hayes("ˈV -> V"), replacing("", "ˈ"))
    assert verdict and verdict.covers(("ʃ", "ˈu"))


def test_text_that_two_grammars_cut_differently_is_not_covered():
    plain = hayes("t -> s / _ ʃ")
    listed = RuleGrammar(["tʃ"], ["t -> s / _ ʃ"], features="hayes", open=True)
    verdict = equivalent(plain, listed)
    assert plain.read("tʃ") != listed.read("tʃ")
    assert verdict and verdict.covers("t ʃ") and not verdict.covers("tʃ")


@pytest.mark.parametrize("domain", ["#", "# #"])
def test_word_edges_alone_are_no_domain(domain):
    with pytest.raises(InputError, match="nothing to test"):
        equivalent(hayes("a -> e"), hayes(), domain=domain)


def test_a_mark_of_the_files_own_is_read_with_its_letter_and_not_doubled(tmp_path):
    keys = 'marks = { "!" = "-voice", "ˣ◌" = "+voice" }\nrules = ["[+voice] -> [-voice]"]'
    (path := tmp_path / "small.toml").write_text(SMALL + keys, "utf-8")
    grammar = load(path)
    assert grammar.read("ˣa!t!aˣt") == ("ˣa!", "t!", "a", "ˣt")
    assert grammar(("ˣa!",)) == ("a!",)
    assert prove(grammar, idempotent=True)


def test_earlier_words_do_not_count_against_the_limit_on_sounds():
    grammar = hayes("a -> e")
    with using_limits(alphabet=len(grammar.output_alphabet) + 5):
        for sound in (letter + mark for letter in "ptkbd" for mark in "ʰʷʲː"):
            assert grammar((sound, "a")) == (sound, "e")
