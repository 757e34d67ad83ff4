"""Every question works on a kind of grammar that one short module defines."""

import itertools
from pathlib import Path

import lenition
import pytest
from lenition import Lenition

from phonocert.specs import Machine, RuleGrammar, UndecidedError, derive, load, save
from phonocert.specs.machines.outputs import Outputs
from phonocert.verify import (
    check_certificate,
    compiled,
    compose,
    diff,
    equivalent,
    invert,
    prove,
    score,
)

STOPS = [("sonorant", "-"), ("continuant", "-")]
VOICING = Lenition(STOPS, [("voice", "+")])
WORDS = [w for n in range(4) for w in itertools.product(["a", "ĩ", "t", "kʷ", "b", "s"], repeat=n)]


def rules(*texts):
    optional = [{"rule": text, "optional": True} for text in texts]
    return RuleGrammar(None, optional, features="hayes")


def test_the_module_is_short():
    assert len(Path(lenition.__file__).read_text(encoding="utf-8").splitlines()) < 100


def test_it_runs_on_sounds_that_it_does_not_list():
    assert VOICING.all_outputs("ukʷ") == (("u", "kʷ"), ("u", "ɡʷ"))
    assert [branch.output for branch in derive(VOICING, ["at"])] == [("a", "d"), ("a", "t")]
    assert score(VOICING, [("ukʷ", "uɡʷ"), ("ta", "da")]).correct == 1
    with pytest.raises(UndecidedError, match="not a function"):
        VOICING("at")


def test_it_is_proved_equal_to_rules_with_a_certificate():
    same = rules("[-son -cont] -> [+voice] / V _")
    verdict = equivalent(VOICING, same)
    assert verdict and verdict.all_sounds and all(map(verdict.covers, WORDS))
    assert all(set(VOICING.all_outputs(w)) == set(same.all_outputs(w)) for w in WORDS)
    assert check_certificate(verdict.certificate(), VOICING, same)
    assert not check_certificate(verdict.certificate(), VOICING, rules("[-son] -> [+voice] / V _"))


@pytest.mark.parametrize(
    "other",
    [
        Lenition(STOPS[:1], [("voice", "+")]),
        Lenition([*STOPS, ("round", "-")], [("voice", "+")]),
        rules("[-son -cont] -> [+voice] / V[-nasal] _"),
    ],
)
def test_a_difference_is_found_on_any_sound(other):
    found = equivalent(VOICING, other).counterexample
    assert len(found.input) == 2
    changed = diff(VOICING, other)
    for word in (found.input, changed.differences[0].input):
        assert set(VOICING.all_outputs(word)) != set(other.all_outputs(word))
    assert changed.infinite and equivalent(VOICING, other, domain=["ata", "pa"])


def test_claims_are_proved_and_refuted():
    voiceless = "[-voice] (V[+son] [-voice])*"
    claim = prove(VOICING, never="# [-son +voice]", domain=voiceless)
    assert claim and check_certificate(claim.certificate(), VOICING)
    found = prove(VOICING, never="[-son +voice]", domain=voiceless).counterexample
    assert found.output in VOICING.all_outputs(found.input) and len(found.input) == 3
    with pytest.raises(UndecidedError, match="not a function"):
        prove(VOICING, idempotent=True)


def test_it_is_inverted():
    found = invert(VOICING, "uɡʷ")
    assert {("u", "kʷ"), ("u", "ɡʷ")} <= set(found.inputs)
    assert all(("u", "ɡʷ") in VOICING.all_outputs(word) for word in found.inputs)


def test_it_is_composed_on_the_sounds_of_its_chart_and_on_those_that_reach_it(run):
    rounding = RuleGrammar(["u", "k", "kʷ"], ["k -> kʷ / u _"])
    assert compose(rounding, VOICING).all_outputs("uk") == (("u", "kʷ"), ("u", "ɡʷ"))
    assert compose(VOICING, rules("ɡ -> ŋ")).all_outputs("uk") == tuple(
        zip("uuu", "kŋɡ", strict=True)
    )
    save(rounding, "r.json")
    save(VOICING, "g.json")
    assert run("compose r.json g.json -o both.json")[::2] == (0, "")


def test_it_is_saved_and_serves_the_commands(run):
    save(VOICING, "g.json")
    assert equivalent(load("g.json"), VOICING)
    assert run("apply g.json ap").out == "a b  ~  a p\n"
    assert run("equiv g.json g.json --certificate c.json").code == 0
    assert run("check c.json g.json g.json").code == 0
    assert run("convert g.json -o g.att").code == 0 and equivalent("g.att", compiled(VOICING))


def test_a_kind_without_a_machine_is_undecided_except_on_a_list():
    class Reversal(Machine):
        alphabet = output_alphabet = ("a", "b")

        def outputs_of(self, word, most):
            return Outputs([word[::-1]])

    copy = RuleGrammar(["a", "b"], [])
    with pytest.raises(UndecidedError, match="no finite-state machine"):
        equivalent(Reversal(), copy)
    assert equivalent(Reversal(), copy, domain=["aba", "bb"])
    assert equivalent(Reversal(), copy, domain=["aba", "ab"]).counterexample.input == ("a", "b")
