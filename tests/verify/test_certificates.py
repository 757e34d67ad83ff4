import copy
import json
import shutil
import subprocess
import sys

from hypothesis import assume, given
from hypothesis import strategies as st
from naive import all_words

from phonocert.specs import load
from phonocert.verify import canonical, check_certificate, checker, equivalent, save_certificate
from phonocert.verify.strategies import equal_variants, mutants, rule_grammars, transducers

MACHINES = transducers(alphabet="ab", direction=None, partial=True) | rule_grammars(
    alphabet="ab", max_rules=1
)
DOMAINS = st.sampled_from([None, "a* b (a)", "(a b)*"])


def takes_some(machine, domain):
    """A question on a domain without an input is refused."""
    short = {"a* b (a)": ["b", "ab", "ba", "aba", "aab"], "(a b)*": ["ab", "abab"]}
    return domain is None or any(machine(tuple(word)) is not None for word in short[domain])


def outputs(machine, word):
    places = {(tuple(output), state) for output, state in machine["starts"]}
    for segment in word:
        places = {
            (so_far + tuple(o), t)
            for so_far, q in places
            for o, t in machine["arcs"][q].get(segment, ())
        }
    return {so_far + tuple(output) for so_far, q in places for output in machine["finals"][q]}


def claim_holds(certificate):
    def inside(word):
        state = 0
        for segment in word:
            if (state := certificate["domain"]["arcs"][state].get(segment)) is None:
                return False
        return state in certificate["domain"]["finals"]

    for word in all_words("ab", 5):
        if certificate["domain"] is None or inside(word):
            left, right = (outputs(certificate[side], word) for side in ("left", "right"))
            if left != right or len(left) > 1:
                return False
    return True


def tamperings(value):
    """Every copy of some JSON data with one small change."""
    if isinstance(value, dict):
        yield None
        for key, item in value.items():
            yield {k: v for k, v in value.items() if k != key}
            yield from ({**value, key: changed} for changed in tamperings(item))
        for segment in "ab":
            yield {segment: next(iter(value.values()), 0), **value}
    elif isinstance(value, list):
        yield from ([*value, extra] for extra in ("a", 0, [], *value[:1]))
        for n, item in enumerate(value):
            yield value[:n] + value[n + 1 :]
            yield from ([*value[:n], changed, *value[n + 1 :]] for changed in tamperings(item))
    elif isinstance(value, int):
        yield from (value + 1, value - 1)
    elif isinstance(value, str):
        yield "b" if value == "a" else "a"


@given(MACHINES, DOMAINS, st.data())
def test_every_equivalence_has_a_valid_certificate_about_its_machines(machine, domain, data):
    assume(takes_some(machine, domain))
    variant = data.draw(equal_variants(machine))
    certificate = json.loads(json.dumps(equivalent(machine, variant, domain=domain).certificate()))
    assert claim_holds(certificate)
    assert check_certificate(certificate, machine, variant)


@given(transducers(alphabet="ab", max_states=2, partial=True), DOMAINS, st.data())
def test_no_tampering_that_makes_the_claim_false_gets_through(machine, domain, data):
    assume(takes_some(machine, domain))
    other = data.draw(equal_variants(machine) | mutants(machine))
    certificate = (
        equivalent(machine, other, domain=domain) or equivalent(machine, machine)
    ).certificate()
    changed = list(tamperings(certificate))
    for tampered in changed[:: 1 + len(changed) // 150]:
        assert not check_certificate(tampered) or claim_holds(tampered)


def test_marking_a_wrong_pair_of_states_dead_does_not_help():
    target = load("german-devoicing")
    certificate = equivalent(canonical(target), target).certificate()
    forged = copy.deepcopy(certificate)
    forged["left"]["finals"][1] = [["D"]]
    assert not check_certificate(forged)
    forged["dead"] += [entry[:2] for entry in forged["delays"]]
    assert not check_certificate(forged)
    forged["delays"] = []
    assert not check_certificate(forged)


def test_a_certificate_is_not_about_other_machines():
    certificate = equivalent("polish-raising", canonical("polish-raising")).certificate()
    assert check_certificate(certificate, canonical("polish-raising", "right"), "polish-raising")
    assert (
        "second machine"
        in check_certificate(certificate, "polish-raising", "polish-raising-8").reason
    )


def test_the_checker_runs_by_itself(folder):
    save_certificate(
        equivalent("samala-harmony", canonical("samala-harmony", "right")), "good.json"
    )
    with open("good.json", encoding="utf-8") as file:
        folder("bad.json", json.dumps(json.load(file) | {"delays": []}))
    shutil.copy(checker.__file__, "alone.py")
    codes = [
        subprocess.run([sys.executable, "-I", "-S", "alone.py", name]).returncode
        for name in ("good.json", "bad.json", "none.json")
    ]
    assert codes == [0, 1, 2]
