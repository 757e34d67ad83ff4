"""Verdicts are about the grammar that `apply` runs: marks, spellings, wildcards and
certificates."""

import json
from pathlib import Path

import pytest

from phonocert.specs import RuleGrammar, Transducer, UndecidedError, load
from phonocert.specs.notation import syntax
from phonocert.verify import (
    MatchOracle,
    check_certificate,
    classify,
    compiled,
    equivalent,
    invert,
    prove,
    review,
)
from phonocert.verify.alphabets import inventories
from phonocert.verify.alphabets.groups import Groups
from phonocert.verify.proof import opinion

FIXTURES = Path(__file__).parent.parent / "fixtures"
ANY = "@_IDENTITY_SYMBOL_@\t@_IDENTITY_SYMBOL_@"


@pytest.fixture(autouse=True)
def proofs_alone(request):
    if "second_opinion" in request.node.name:
        yield
    else:
        with opinion.without_second_opinion():
            yield


def hayes(*rules, inventory=None, **keys):
    return RuleGrammar(
        inventory and inventory.split(), rules, features="hayes", stress="acute", **keys
    )


def word(text):
    return tuple(text.split())


def refuted(answer):
    return " ".join(answer.counterexample.input)


def test_an_open_inventory_has_marked_sounds_in_every_answer():
    shorten = hayes("Vː -> V / _ #")
    assert refuted(equivalent(shorten, hayes())) == "aː"
    assert not review(shorten).dead
    assert prove(shorten, reversible=True).counterexample.second_input == ("aː",)
    assert refuted(prove(shorten, never="aː")) == "aː a"
    assert invert(shorten, "ta").inputs == (word("t a"), word("t aː"))
    assert invert(hayes("V -> Vː / _ d"), "aːt").inputs == (word("aː t"),)
    assert classify(shorten).left.isl == 2


@pytest.mark.parametrize(
    ("one", "other", "shown"),
    [
        ("t -> d", "[-son -cont -voice +cor +ant -distr -delrel -lab -dorsal] -> [+voice]", 1),
        ("V -> [+long]", "V -> Vː", None),
        ("[+nasal +long +stress] -> ∅", "∅ -> a / # # _", 1),
        ("V₁ V₂ -> V₂ V₁", "V₁ V₂ -> V₁ V₂", 2),
        ("[+click] -> k", "{ʘ, ǀ, ǃ, ǂ, ǁ} -> k", 1),
    ],
)
def test_sounds_that_no_rule_names_are_covered(one, other, shown):
    found = equivalent(hayes(one), hayes(other)).counterexample
    assert (found and len(found.input)) == shown


@pytest.mark.parametrize("domain", [["ta", "taː"], "t {a, aː}", "C {V, Vː}"])
def test_a_domain_may_have_marks(run, folder, domain):
    folder("g.toml", 'rules = ["Vː -> V / _ #"]\nfeatures = "hayes"')
    given = domain if isinstance(domain, str) else folder("w.txt", "\n".join(domain))
    assert run("prove g.toml --reversible --json --domain", given).json["counterexample"] == {
        "input": ["t", "a"],
        "output": ["t", "a"],
        "second_input": ["t", "aː"],
    }
    assert refuted(prove("g.toml", reversible=True, domain=domain)) == "t a"


@pytest.mark.parametrize(
    ("typed", "sound"), [("g", "ɡ"), ("a:", "aː"), ("tʃ", "t͡ʃ"), ("kʰʷ", "kʷʰ")]
)
def test_a_claim_is_read_as_a_rule_is(typed, sound):
    grammar = hayes("b -> p / _ #", inventory="a aː b p ɡ t͡ʃ kʷʰ")
    assert refuted(prove(grammar, never=f"{{b, {typed}}} #")) == sound


def test_so_are_its_classes_and_boundaries():
    grammar = hayes("aː -> a / _ #", inventory="t a aː eː", classes={"V": ["a", "e"]})
    assert refuted(prove(grammar, never="Vː #")) == "eː"
    grammar = RuleGrammar(list("atd"), ["d -> t / _ #"], transparent=["+"], classes={"B": ["+"]})
    assert refuted(prove(grammar, never="d {B, #}")) == "d + a"


def test_rules_are_read_once(monkeypatch):
    grammar = hayes("t -> d / _ V[+nasal]", "k -> n", "a -> [+nasal] / # _", inventory="t d a k n")
    shorten = hayes("Vː -> V / _ #", {"rule": "i -> u / u _", "tier": "V", "unless": "_ #"})
    syntax.parse_rule.cache_clear()
    monkeypatch.setattr(syntax, "_parse", None)
    assert refuted(prove(grammar, idempotent=True)) == "t a k"
    assert shorten("kʷãː") == word("kʷ ã") and not review(shorten).dead
    assert not equivalent(shorten, grammar)


def test_another_machines_spelling_changes_no_rule(folder):
    closed = RuleGrammar(list("agk"), [])
    assert refuted(equivalent(hayes("ɡ -> k / _ #"), closed, domain=closed)) == "g"
    assert not review(hayes("ɡ -> k / _ #"), domain=closed).dead
    final = f"0\t0\t{ANY}\n0\t0\tk\tk\n0\t1\tg\tg\n0\t2\tg\tk\n"
    folder("g.att", final + f"1\t0\t{ANY}\n1\t0\tk\tk\n1\t1\tg\tg\n1\t2\tg\tk\n0\n2\n")
    verdict = equivalent(hayes("g -> k / _ #"), "g.att")
    assert refuted(verdict) == "ɡ" and "One machine spells" in str(verdict)


def test_two_spellings_are_one_sound_unless_a_machine_has_both():
    one, other = (RuleGrammar(["k", g], [f"k -> {g} / _ #"]) for g in "gɡ")
    verdict = equivalent(one, other)
    assert verdict and check_certificate(verdict.certificate(), one, other)
    assert equivalent(other, Transducer([{"k": ("g", 0), "g": ("g", 0)}], {0: ""}), domain="k")
    assert refuted(equivalent(one, RuleGrammar(["k", "g", "ɡ"], ["k -> ɡ / _ #"]))) == "k"


@pytest.mark.parametrize(
    ("never", "features"), [("{b, bʲ}", None), ("{b, bʲ}", "hayes"), ("[]ʲ", None), ("Cʲ", "hayes")]
)
def test_a_wildcard_covers_marked_sounds(folder, never, features):
    folder("m.att", f"0\t0\t{ANY}\n0\t0\tb\tp\n0\t0\tp\tp\n0\n")
    assert refuted(prove("m.att", never=never, features=features)).endswith("ʲ")


def test_words_without_an_output_are_named():
    grammar = hayes("[-son] -> [+cont] / V _ V")
    answers = prove(grammar, idempotent=True), prove(grammar, never="V [-son -cont] V")
    for answer in (*answers, equivalent(grammar, grammar)):
        assert answer and "no output" in str(answer) and "/a t a/" in str(answer)
    assert not prove(hayes("[-son] -> [-voice] / _ #"), idempotent=True).notes


def test_examples_have_ordinary_sounds():
    (found,) = review(hayes("[-son] -> [+voice] / _ [-son]", "[+voice] -> ∅ / # _")).orderings
    assert found.input == word("t t")


def test_check_rejects_or_spells_out_other_definitions(run, folder):
    keys = 'features = "hayes"\ninventory = ["a", "b", "p"]\nclasses = { B = ["b"] }'
    folder("g.toml", f'rules = ["[-son] -> [-voice] / _ #"]\n{keys}')
    run("convert g.toml -o g.foma")

    def edited(machine, never, edit):
        assert (
            run(f"prove {machine} --features hayes --certificate c.json --never", never).code == 0
        )
        certificate = json.loads(Path("c.json").read_text(encoding="utf-8"))
        edit(certificate["claim"])
        return folder("e.json", json.dumps(certificate))

    def devoiced(claim):
        claim["features"]["segments"]["b"] = claim["features"]["segments"]["p"]
        claim["pattern"] = "[-son +voice]"

    assert run("check", edited("g.foma", "[-son +voice] #", devoiced), "g.foma").code == 1
    edited("g.toml", "[-son +voice] #", lambda claim: (devoiced(claim), claim.pop("chart")))
    assert "chart's 'b' is not this grammar's" in run("check e.json g.toml").out
    assert "[-son +voice] stands for {}" in run("check e.json").out
    assert "[-son +voice] stands for {}" in run("check e.json g.foma").out
    assert run("check e.json g.foma --features hayes").code == 1
    assert "[-son +voice] stands for {b}" in run("check c.json").out
    edited("g.toml", "B #", lambda claim: claim.update(pattern="B", classes={"B": []}))
    assert "class B is not this grammar's" in run("check e.json g.toml").out
    for key in ("pattern", "classes", "features", "segments", "groups", "transparent", "known"):
        result = run("check", edited("g.toml", "B #", lambda claim, k=key: claim.update({k: 5})))
        assert result.code == 1 and "malformed" in result.out


@pytest.mark.parametrize("name", ["equivalence", "never", "idempotent"])
def test_stored_certificates_about_an_open_inventory_hold(name):
    machines = [load(FIXTURES / "v2-open.toml")] * (2 if name == "equivalence" else 1)
    assert check_certificate(FIXTURES / f"v2-open.{name}.json", *machines)


def test_a_certificate_that_leaves_out_the_sounds_that_matter_is_rejected():
    shorten, nothing = hayes("Vː -> V / _ #"), hayes()
    certificate = equivalent(compiled(shorten), compiled(nothing)).certificate()
    assert "leaves out sounds" in check_certificate(certificate, shorten, nothing).reason
    certificate = prove(compiled(shorten), reversible=True).certificate()
    assert "leaves out sounds" in check_certificate(certificate, shorten).reason


def test_a_second_opinion_catches_a_wrong_alphabet(monkeypatch):
    plain = Groups(("a", "t"))
    monkeypatch.setattr(inventories, "groups_of", lambda *args, **keys: plain)
    shorten = hayes("aː -> a / _ #")
    for question in (
        lambda: equivalent(shorten, hayes()),
        lambda: prove(shorten, never="aː"),
        lambda: prove(shorten, reversible=True),
        lambda: prove(hayes("i -> u", "aː -> i"), idempotent=True),
        lambda: review(shorten),
        lambda: review(hayes("[] -> t / _ #", "a -> t / _ #", "aː -> i", "{a, t} -> t / _ #")),
    ):
        with pytest.raises(UndecidedError, match="please report it"):
            question()


def test_the_oracle_asks_for_no_second_opinion(monkeypatch):
    monkeypatch.setattr(opinion, "_count", None)
    assert MatchOracle("german-devoicing").counterexample("german-devoicing") is None
