"""Rules, which put stress on a vowel, against a machine that has it as a symbol of its own."""

import itertools
import shutil
import subprocess

import pytest

from phonocert.specs import Network, RuleGrammar, load
from phonocert.verify import check_certificate, equivalent

SOUNDS = ["p", "t", "a"]
needs_foma = pytest.mark.skipif(not shutil.which("foma"), reason="foma is not installed")


def rules(rule, inventory=SOUNDS, **keys):
    return RuleGrammar(inventory, [rule], features="hayes", **keys)


@pytest.fixture
def foma(tmp_path):
    def compiled(expression):
        path = tmp_path / "machine.foma"
        command = ["foma", "-q", "-e", f"regex {expression};", "-e", f"save stack {path}", "-s"]
        subprocess.run(command, check=True, capture_output=True)
        return load(path)

    return compiled


@needs_foma
@pytest.mark.parametrize("inputs", ["[p|t|a]* .o. ", ""])
@pytest.mark.parametrize("place", [".#. _ [p|t]* a", ".#. [p|t]* _ a"])
def test_stress_before_the_syllable_or_the_vowel_is_stress_on_the_vowel(foma, inputs, place):
    machine, first = foma(f"{inputs}[..] -> ˈ || {place}"), rules("V -> ˈV / # C* _")
    for pair in itertools.permutations([first, machine]):
        verdict = equivalent(*pair)
        assert verdict and "ˈ belongs to the next vowel" in verdict.scope
        assert check_certificate(verdict.certificate(), *pair)
    last = equivalent(rules("V -> ˈV / _ C* #"), machine).counterexample
    assert (last.input, last.left, last.right) == (("a", "a"), ("a", "ˈa"), ("ˈa", "a"))


@needs_foma
def test_another_stress_or_one_without_a_vowel_is_a_difference(foma):
    first = rules("V -> ˈV / # C* _")
    found = equivalent(first, foma("[p|t|a]* .o. [..] -> ˌ || .#. _ [p|t]* a")).counterexample
    assert (found.left, found.right) == (("ˈa",), ("ˌa",))
    found = equivalent(first, foma("[p|t|a]* .o. [..] -> ˈ || .#. _ ?")).counterexample
    assert (found.left, found.right) == (("p",), ("ˈ", "p"))


@needs_foma
@pytest.mark.parametrize("inventory", [[*SOUNDS, "ˈa"], None])
def test_the_machine_reads_a_stressed_vowel_as_two_symbols(foma, inventory):
    flapping = rules("t -> ɾ / ˈa _ a[-stress]", inventory)
    machine = foma("t -> ɾ || ˈ a _ a")
    domain = "{p, t, a, ˈa}*"
    assert equivalent(flapping, machine, domain=domain)
    assert equivalent(flapping, machine, domain=["ˈpata"])
    found = equivalent(flapping, foma("t -> ɾ || (ˈ) a _ a"), domain=domain).counterexample
    assert found.input == ("a", "t", "a")


@needs_foma
def test_an_open_inventory_has_vowels_that_neither_machine_names(foma):
    second = rules("a -> ˈa / # [] _", None, letters="exact")
    assert equivalent(
        second, foma("[..] -> ˈ || .#. \\ˈ _ a"), domain="[-stress -secondary stress]*"
    )
    early = foma("[..] -> ˈ || .#. _ \\ˈ a")
    assert equivalent(second, early, domain="C[-stress -secondary stress] a")
    assert not equivalent(second, early, domain="[^a] a")


def test_rules_that_list_the_sign_as_a_segment_are_compared_symbol_by_symbol():
    before = Network(4, [(0, "", "ˈ", 1), (1, "p", "p", 2), (2, "a", "a", 3)], [3])
    assert equivalent(rules("a -> ˈa"), before, domain="p a")
    listed = RuleGrammar(SOUNDS, ["a -> ˈ a"], outputs=["ˈ"])
    assert not equivalent(listed, before, domain="p a")
