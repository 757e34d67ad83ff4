"""Symbols that one machine names and the other leaves to a wildcard or an open inventory."""

import itertools

import pytest

from phonocert.learners import amba
from phonocert.specs import RuleGrammar, SampleError
from phonocert.specs.machines.network import Network
from phonocert.specs.machines.operations import naming
from phonocert.specs.machines.paths import IDENTITY, UNKNOWN
from phonocert.verify import MatchOracle, diff, equivalent, prove

COPY = (IDENTITY, IDENTITY)


def one_symbol(*labels, symbols=()):
    return Network(2, [(0, *label, 1) for label in labels], [1], symbols)


def everywhere(*labels, symbols=()):
    return Network(1, [(0, *label, 0) for label in labels], [0], symbols)


def hayes(*rules):
    return RuleGrammar(None, rules, features="hayes")


def test_an_unknown_output_may_be_a_symbol_that_only_the_other_machine_names():
    free = one_symbol(("a", UNKNOWN))
    assert equivalent(free, one_symbol(("a", UNKNOWN), ("a", "c")))
    found = equivalent(free, one_symbol(("a", UNKNOWN), symbols="c")).counterexample
    assert (found.input, found.left, found.right) == (("a",), ("c",), None)
    assert equivalent(one_symbol(("a", "c")), free, subset=True)
    assert prove(free, never=r"\c").counterexample.output == ("c",)


def test_every_unknown_input_loses_an_output_that_is_forbidden():
    free = one_symbol(COPY, (UNKNOWN, UNKNOWN))
    assert diff(free, one_symbol(COPY, (UNKNOWN, UNKNOWN), ("c", UNKNOWN))).infinite


def test_naming_a_symbol_keeps_the_pairs_of_two_wildcards():
    named = naming(one_symbol((UNKNOWN, UNKNOWN)), "bc").over("bcde")
    for read, written in itertools.product("bcde", repeat=2):
        assert ((written,) in named.all_outputs((read,))) == (read != written)


DEVOICING = everywhere(COPY, ("d", "t"), ("t", "t"))
ALSO_Z = everywhere(COPY, ("d", "t"), ("t", "t"), ("z", "t"))


@pytest.mark.parametrize(
    ("target", "hypothesis", "domain", "word"),
    [
        (DEVOICING, ALSO_Z, None, ("z",)),
        (DEVOICING, ALSO_Z, "d []", ("d", "z")),
        (DEVOICING, ALSO_Z, ["ad", "az"], ("a", "z")),
        (DEVOICING, ALSO_Z, ["ad"], None),
        (DEVOICING, hayes("d -> t"), None, None),
        (DEVOICING, hayes("{d, z} -> t"), None, ("z",)),
        (everywhere(COPY), everywhere(COPY, symbols="c"), None, ("c",)),
        (everywhere(("a", "a")), everywhere(("a", "a"), ("c", "c")), "a []*", ("a", "c")),
        (everywhere(COPY, ("d", "t"), symbols="h"), everywhere(COPY, ("d", "t")), "[]*", None),
        (
            everywhere(COPY, ("d", "t"), symbols="h"),
            everywhere(COPY, ("d", "t"), ("z", "d")),
            "[]*",
            ("z",),
        ),
        (hayes("d -> t"), hayes("d -> t", "aː -> a"), None, ("aː",)),
        (hayes("d -> t"), hayes("d -> t", "aː -> a"), ["daː"], ("d", "aː")),
    ],
)
def test_the_oracle_judges_symbols_that_the_target_does_not_list(target, hypothesis, domain, word):
    oracle = MatchOracle(target, domain=domain)
    for _ in range(2):
        found = oracle.counterexample(hypothesis)
        assert (found and found.input) == word
    assert word is None or oracle.output(word) == target(word) != hypothesis(word)


@pytest.mark.parametrize("strategy", ["random", "guided"])
def test_no_sample_suffices_for_a_learner_that_is_wrong_on_an_unlisted_symbol(strategy):
    assert amba(DEVOICING, lambda pairs: DEVOICING, strategy=strategy, pool=["d", "t"]).samples
    with pytest.raises(SampleError, match="/z/"):
        amba(DEVOICING, lambda pairs: ALSO_Z, strategy=strategy, pool=["d", "t"])
