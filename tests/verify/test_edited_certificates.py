"""After any one edit, a certificate is rejected, or brute force confirms what `check` says."""

import copy
import functools
import json
import re
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pytest
from hypothesis import event, given, settings
from hypothesis import strategies as st
from naive import all_words, least_weights
from relational import optional

from phonocert.specs import InputError, Network, RuleGrammar
from phonocert.specs.machines.arcs import UNIT, ArcTable
from phonocert.specs.machines.network import IDENTITY, UNKNOWN, from_table
from phonocert.verify import check_certificate, checker, equivalent, prove

FIXTURES = Path(__file__).parent.parent / "fixtures"
SET, NEEDS = "@P.F.x@", "@R.F.x@"


def machine(*arcs, finals=(0,)):
    """An arc is (state, input, output, next state), and then perhaps its weight."""
    table = ArcTable.of(1 + max(arc[3] for arc in arcs), [arc[:4] for arc in arcs], finals)
    weights = np.array([round(UNIT * sum(arc[4:])) for arc in arcs])
    return from_table(table.weighted(weights, np.zeros(len(finals), np.int64)), flags=True)


def loops(**weights):
    return machine(*((0, s, s, 0, weight) for s, weight in weights.items()))


KEEPS, CHANGES = loops(a=0, g=0), machine((0, "a", "a", 0), (0, "g", "a", 0))
WILD = [(0, IDENTITY, IDENTITY, 0), (0, "a", "a", 0)]
FLAGGED = [(0, "a", "a", 0), (0, SET, "", 1), (1, "b", "b", 0), (0, NEEDS, "", 2), (2, "g", "a", 0)]
NASALS = RuleGrammar(list("abmn"), ["N -> m / _ b"], classes={"N": ["m", "n"]})
SOME, ANY = optional("a -> b / _ #", inventory="ab"), optional("a -> b", inventory="ab")

# In each, a stronger statement would be false of the machines.
EQUIVALENCES = {
    "a domain": (KEEPS, CHANGES, {"domain": "a*"}),
    "a list": (KEEPS, CHANGES, {"domain": ["a", "aa"]}),
    "weights aside": (loops(a=1, b=0), loops(a=5, b=0), {"ignore_weights": True}),
    "weights on a domain": (loops(a=1, b=1), loops(a=1, b=2), {"domain": "a*"}),
    "rounded weights": (loops(a=1, b=0), loops(a=1.001, b=0), {}),
    "a subset": (SOME, ANY, {"subset": True}),
    "a weighted subset": (loops(a=1), loops(a=2, b=0), {"subset": True}),
    "relations on a domain": (SOME, ANY, {"domain": "b* (a)"}),
    "a delay": (*(optional(f"a -> ∅ / {c}", inventory="ab") for c in ("_ a", "a _")), {}),
    "flags": (machine(*FLAGGED, (0, "a", "b", 0)), machine((0, "a", "b", 0), *FLAGGED), {}),
    "wildcards": (Network(1, WILD, [0]), Network(1, WILD[:1], [0]), {}),
    "wildcards on a domain": (
        Network(1, WILD, [0]),
        Network(1, [(0, "a", "a", 0), (0, UNKNOWN, "a", 0)], [0]),
        {"domain": "a*"},
    ),
    "a wildcard subset": (
        Network(1, WILD, [0]),
        Network(1, [*WILD, (0, UNKNOWN, "a", 0)], [0]),
        {"subset": True},
    ),
}
CLAIMS = {
    "never": (NASALS, {"never": "n b"}),
    "never on a domain": (NASALS, {"never": "N #", "domain": "[]* a"}),
    "never, of a relation": (
        optional("a -> b / _ a", inventory="ab"),
        {"never": "a b #", "domain": "a*"},
    ),
    "never, with a chart": (
        RuleGrammar(list("abmn"), ["N -> b / _ #"], classes={"N": "[+nasal]"}, features="hayes"),
        {"never": "[+nasal] #"},
    ),
    "idempotent": (NASALS, {"idempotent": True}),
    "reversible": (CHANGES, {"reversible": True, "domain": "a*"}),
}


class Case(NamedTuple):
    certificate: dict
    machines: tuple


@functools.cache
def case(name):
    if name in CLAIMS:
        *machines, options = CLAIMS[name]
        verdict = prove(*machines, **options)
    else:
        *machines, options = EQUIVALENCES[name]
        verdict = equivalent(*machines, **options)
    return Case(json.loads(json.dumps(verdict.certificate())), tuple(machines))


KEYS = [
    *("weighted", "narrowed", "domain", "others", "flags", "subset", "claim", "again"),
    *("before", "after", "syllables", "heavy", "a", "b", "g", "ɡ", "n", "N", "□", "aa", ""),
]
VALUES = [
    *(None, True, False, -1, 0, 1, 2, 3, 10**9, 2**70, 0.5, [], {}, [0], [[]], ["a"], ["□"]),
    *("", "a", "b", "g", "ɡ", "n", "□", "a\u0303", "\ud800", IDENTITY, SET, "right", "hayes"),
    *("never", "idempotent", "reversible", "m b", "N b", "b #", "[+nasal]"),
    {"arcs": [{"a": 0, "b": 0, "g": 0}], "finals": [0]},
]


@st.composite
def edited(draw, value, depth):
    """A copy with one key or entry changed, added or deleted, at most so deep inside."""
    value = copy.copy(value)
    keys = list(value) if isinstance(value, dict) else list(range(len(value)))
    inner = [key for key in keys if isinstance(value[key], dict | list)]
    if inner and depth:
        key = draw(st.sampled_from(inner))
        value[key] = draw(edited(value[key], depth - 1))
        return value
    new = draw(st.sampled_from(VALUES) | st.sampled_from([value[key] for key in keys] or [0]))
    action = draw(st.sampled_from(["add", "change", "delete"] if keys else ["add"]))
    if action == "delete":
        del value[draw(st.sampled_from(keys))]
    elif action == "change":
        value[draw(st.sampled_from(keys))] = new
    elif isinstance(value, dict):
        value[draw(st.sampled_from(KEYS))] = new
    else:
        value.insert(draw(st.integers(0, len(value))), new)
    return value


def stored(certificate, data):
    """Gives the outputs of a word in a stored machine, with their weights."""
    step = -1 if certificate["direction"] == "right" else 1

    def function(word):
        places = {(tuple(output), state) for output, state in data["starts"]}
        for s in word[::step]:
            places = {(u + tuple(v), t) for u, q in places for v, t in data["arcs"][q].get(s, ())}
        return {(u + tuple(v))[::step]: 0 for u, q in places for v in data["finals"][q]}

    def relation(word):
        rows = enumerate(data["arcs"])
        arcs = [(q, i, o, w / UNIT, t) for q, row in rows for i, o, w, t in row]
        return least_weights(arcs, dict.fromkeys(data["finals"], 0), word, 5)

    return function if certificate["version"] == 1 else relation


def applied(grammar):
    """The same for a machine, on text, as `apply` reads it."""

    def outputs(word):
        try:
            found = grammar.all_outputs(" ".join(word) or ())
        except InputError:
            return {}
        return dict(zip(found, found.weights or [0] * len(found), strict=True))

    return outputs


def words_of(sentence, certificate):
    """The short words that a sentence speaks of."""
    if "an empty domain" in sentence:
        return []
    lists = re.findall(r"words over \{(.*?)\}", sentence)
    symbols = set.intersection(*({*some.split(", ")} - {""} for some in lists)) if lists else set()
    if "any symbols" in sentence or "stand for all other" in sentence:
        symbols |= set("xyz" if lists else "abxyz")
    else:
        assert lists, sentence
    if "flag diacritics" in sentence:
        symbols |= {SET, NEEDS}

    def inside(word):
        domain, states = certificate["domain"], {0}
        for s in word[:: -1 if certificate["direction"] == "right" else 1]:
            s = "□" if s in "xyz" else s
            states = {domain["arcs"][q][s] for q in states if s in domain["arcs"][q]}
        return not states.isdisjoint(domain["finals"])

    words = all_words(sorted(symbols), 3)
    return list(filter(inside, words)) if "domain's words" in sentence else words


def confirm_equivalence(sentence, words, left, right):
    subset = sentence.startswith("the second machine keeps every pair")
    assert subset or sentence.startswith("the two machines are equivalent")
    for word in words:
        one, other = left(word), right(word)
        assert one.keys() <= other.keys() if subset else one.keys() == other.keys()
        for output in () if "weights aside" in sentence else one:
            size, excess = len(word + output), other[output] - one[output]
            bound = (size + 1) / 1024 + (size + 24) * min(one[output], other[output]) / 4e6
            assert (excess if subset else abs(excess)) <= (
                bound if "rounding" in sentence else 1e-9
            )


def confirm_claim(sentence, words, first, second):
    if found := re.search(r"no output contains (.*?)(, where|$)", sentence):
        classes = {"N": "m, n", "[+nasal]": "m, n"}
        classes |= dict(re.findall(r"(\S+) stands for \{(.*?)\}", sentence))
        terms = (classes.get(term, term).replace(", ", "|") or "(?!)" for term in found[1].split())
        pattern = " ".join(f"({term})" for term in terms)
        for output in (output for word in words for output in first(word)):
            assert not re.search(f" {pattern} ", f" {' '.join(('#', *output, '#'))} ")
    elif "changes nothing" in sentence:
        assert all(list(second(output)) == [output] for word in words for output in first(word))
    else:
        outputs = [output for word in words for output in first(word)]
        assert "no two inputs" in sentence and len(outputs) == len(set(outputs))


def confirm(certificate, machines):
    """Returns whether the certificate is valid."""
    if not (found := check_certificate(certificate, *machines)):
        return False
    words, claim = words_of(found.reason, certificate), certificate.get("claim")
    if machines:
        sides = applied(machines[0]), applied(machines[-1])
    elif found.reason.startswith("for "):
        first = claim["machine"] if claim["kind"] == "reversible" else certificate["left"]
        sides = [stored(certificate, data) for data in (first, claim.get("again", first))]
    else:
        sides = [stored(certificate, certificate[side]) for side in ("left", "right")]
    (confirm_claim if found.reason.startswith("for ") else confirm_equivalence)(
        found.reason, words, *sides
    )
    return True


@pytest.mark.parametrize("name", [*EQUIVALENCES, *CLAIMS])
def test_the_unedited_certificates_are_valid(name):
    certificate, machines = case(name)
    assert confirm(certificate, ()) and confirm(certificate, machines)


@settings(max_examples=settings.default.max_examples * 12)
@given(st.sampled_from([*EQUIVALENCES, *CLAIMS]), st.integers(0, 6), st.data())
def test_an_edited_certificate_is_rejected_or_its_statement_is_true(name, depth, data):
    certificate, machines = case(name)
    certificate = data.draw(edited(certificate, depth))
    event(f"valid alone: {confirm(certificate, ())}")
    if len(machines) == 2 or "claim" in certificate:
        event(f"valid with the machines: {confirm(certificate, machines)}")


def test_a_key_does_not_make_a_proof_cover_weights():
    certificate, machines = case("weights aside")
    assert "weights aside" in check_certificate(certificate | {"weighted": True}, *machines).reason
    certificate, machines = case("weights on a domain")
    certificate = certificate | {"weighted": False}
    assert checker.check(certificate).weighted
    assert "with the same weights" in check_certificate(certificate, *machines).reason


def test_a_domain_does_not_cover_another_spelling_of_a_segment():
    edit = {"domain": {"arcs": [{"a": 0, "ɡ": 0}], "finals": [0]}}
    certificate, machines = case("a domain")
    assert check_certificate(certificate | edit, *machines).reason.endswith("all words over {a}")
    certificate = prove(CHANGES, never="g", domain="a*").certificate()
    assert check_certificate(certificate | edit, CHANGES).reason.startswith(
        "for all words over {a},"
    )


def test_whether_a_proof_delays_a_wildcard_is_worked_out_afresh():
    late = Network(3, [(0, UNKNOWN, "", 1), (1, "", UNKNOWN, 2)], [2])
    early = Network(3, [(0, "", UNKNOWN, 1), (1, UNKNOWN, "", 2)], [2])
    for other in (early, late):
        verdict = equivalent(late, other)
        for narrowed in (False, True):
            certificate = verdict.certificate() | {"narrowed": narrowed}
            assert check_certificate(certificate, late, other).reason.endswith(verdict.scope)


@pytest.mark.parametrize("edit", [{"domain": {}}, {"domain": 1}, {"version": None}, {"format": 0}])
def test_both_commands_reject_a_malformed_certificate(run, folder, edit):
    folder("c.json", json.dumps(case("a subset").certificate | edit))
    assert run("check c.json").code == 1
    assert subprocess.run([sys.executable, "-I", "-S", checker.__file__, "c.json"]).returncode == 1


def test_the_stored_certificate_with_rounding_stays_valid():
    found = check_certificate(FIXTURES / "v3-certificate.json", *case("rounded weights").machines)
    assert found and "up to rounding" in found.reason
