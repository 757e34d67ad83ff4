"""Going rule by rule gives the answers of brute force, or says that it has none."""

import json
from pathlib import Path

import pytest
from forcing import forced, hardships, random_rules
from hypothesis import assume, event, example, given, reject, settings
from hypothesis import strategies as st
from naive import all_words

from phonocert.specs import RuleGrammar, UndecidedError, derive, using_limits
from phonocert.specs.machines.acceptor import Acceptor
from phonocert.verify import check_certificate, compiled, diff, equivalent, invert, prove, review
from phonocert.verify.compiling import rules as compiler
from phonocert.verify.proof.cascades.carrier import Carrier
from phonocert.verify.proof.cascades.edits import Edit
from phonocert.verify.proof.cascades.runs import Run
from phonocert.verify.proof.cascades.splicing import spliced
from phonocert.verify.proof.cascades.words import ArrayAcceptor
from phonocert.verify.proof.opinion import without_second_opinion
from phonocert.verify.strategies import rule_grammars

fewer = settings(max_examples=settings.default.max_examples // 2)
WORDS = all_words("abc", 4)
domains = st.sampled_from([None, None, "a []*", "[^c]* (c)"])


@pytest.fixture(autouse=True, scope="module")
def proofs_alone():
    with without_second_opinion(), using_limits(arcs=300_000):
        yield


@st.composite
def cascades(draw, optional=False):
    """Rules of all kinds, among plain ones, which often undo or repeat each other."""
    odd = draw(rule_grammars(alphabet="abc", max_rules=2, optional=optional))
    plain = random_rules(draw(st.integers(1, 4)), draw(st.integers(0, 10**6)), "abc")
    plain += draw(st.lists(st.sampled_from([*plain, "a -> b", "c -> ∅"]), max_size=2))
    return draw(st.permutations([*(group.data() for group in odd.groups), *plain]))


def grammar(rules):
    return RuleGrammar(list("abc"), rules)


def every(machine, word):
    return set(machine.all_outputs(word, 10**4))


def inside(domain):
    tests = {None: bool, "a []*": lambda w: w[0] == "a", "[^c]* (c)": lambda w: "c" not in w[:-1]}
    return [w for w in WORDS if (tests[domain](w) if w else domain != "a []*")]


def applies(rules, n, word):
    rule = grammar([rules[n - 1]])
    return any(every(rule, form) != {form} for form in every(grammar(rules[: n - 1]), word))


@given(st.booleans().flatmap(cascades), hardships)
def test_sets_and_samples_go_where_the_words_go(rules, hardship):
    machine, words = grammar(rules), WORDS[:40]
    run = Run(machine.steps, 10**4).add(words)
    assert not run.complete or all(set(run.outputs[w]) == every(machine, w) for w in words)
    with forced(hardship):
        carrier = Carrier(machine.steps, Acceptor.everything("abc"))
        for stay in run.stays[:: 1 + len(run.stays) // 30]:
            estimate, exact = carrier.reach(stay.last)
            form = ArrayAcceptor.listed(carrier.symbols, [stay.form])
            assert estimate.meets(form) and (exact is None or form & exact)
        output = run.outputs[words[-1]][0]
        found = carrier.back(len(rules), ArrayAcceptor.listed(carrier.symbols, [output]), 90)
    inputs = found.inputs.acceptor(carrier.symbols)
    for word in words if run.complete else ():
        taken, true = inputs(word) is not None, output in run.outputs[word]
        assert taken == true or (true and not found.exact)


@fewer
@given(st.booleans().flatmap(cascades), domains, hardships)
def test_review(rules, domain, hardship):
    machine, words = grammar(rules), inside(domain)
    with forced(hardship):
        found = review(machine, domain=domain, only="redundant")
    event("settled" if found.complete else "open")
    numbers = range(1, len(rules) + 1)
    assert {*found.dead, *found.live, *found.open} == set(numbers)
    for n, word in found.live.items():
        assert applies(rules, n, word) and (len(word) > 4 or word in words)
    for n in found.dead:
        before, after = grammar(rules[: n - 1]), grammar(rules[:n])
        assert all(every(before, word) == every(after, word) for word in words[:121])
    for n in set(numbers).difference(found.open):
        try:
            same = equivalent(compiled(machine), grammar(rules[: n - 1] + rules[n:]), domain=domain)
        except UndecidedError:
            continue
        assert bool(same) == (n in found.dead or n in found.redundant)


@fewer
@given(cascades(), domains, hardships)
@example(["a -> c / _ c", "a -> b"], "[^c]* (c)", (False, 1))
def test_causes_and_orderings_are_those_of_a_small_grammar(rules, domain, hardship):
    with forced(hardship):
        found = review(grammar(rules), domain=domain)
    plain = review(grammar(rules), domain=domain)
    assert plain.complete and found.dead == plain.dead
    for n, cause in found.causes.items():
        assert cause == plain.causes[n] or "no word that reaches it" in cause.text
        if cause.rule:
            before, alone = grammar(rules[: cause.rule]), grammar([rules[n - 1]])
            assert all(alone(before(word)) == before(word) for word in inside(domain))
    for ours, theirs in zip(found.orderings, plain.orderings, strict=True):
        assert (ours.first, ours.second, ours.kinds) == (theirs.first, theirs.second, theirs.kinds)
        if ours.second == ours.first + 1 and not found.open_pairs:
            assert (ours.matters is None) == (theirs.matters is None)


@given(st.booleans().flatmap(cascades), st.text("abc", min_size=1, max_size=3), domains, hardships)
def test_never(rules, text, domain, hardship):
    machine = grammar(rules)
    with forced(hardship):
        claim = prove(machine, never=" ".join(text), domain=domain)
    words = (w for w in inside(domain)[:121] if any(text in "".join(o) for o in every(machine, w)))
    first = next(words, None)
    if found := claim.counterexample:
        assert text in "".join(found.output) and found.output in every(machine, found.input)
        assert first is None or not claim.shortest or len(found.input) == len(first)
        assert claim.shortest or "not known to be a shortest" in str(claim)
    else:
        assert first is None and check_certificate(claim.certificate(), machine)


@fewer
@given(cascades(), st.sampled_from(["idempotent", "reversible"]), domains, hardships)
def test_the_other_claims(rules, kind, domain, hardship):
    with forced(hardship), pytest.MonkeyPatch.context() as patch:
        patch.setattr("phonocert.verify.proof.cascades.carrier._SAMPLES_A_STEP", 5)
        claim = prove(machine := grammar(rules), domain=domain, **{kind: True})
    whole = prove(machine, domain=domain, **{kind: True})
    assert claim.holds == whole.holds
    if found := claim.counterexample:
        assert machine(found.input) == found.output
        if kind == "idempotent":
            assert machine(found.output) == found.second_output != found.output
        else:
            assert found.second_input != found.input and machine(found.second_input) == found.output
        assert not claim.shortest or len(found.input) == len(whole.counterexample.input)


@given(cascades(), st.sampled_from(WORDS[:40]), domains, hardships)
def test_invert(rules, output, domain, hardship):
    machine = grammar(rules)
    with forced(hardship):
        found = invert(machine, output, domain=domain, most=200)
    expected = [word for word in inside(domain) if machine(word) == output]
    assert all(machine(word) == output for word in found.inputs)
    short = [word for word in found.inputs if len(word) <= 4]
    assert short == expected if found.shortest else set(short) <= set(expected)
    assert found.shortest or (not found.complete and "not known" in str(found))


@given(st.booleans().flatmap(cascades), st.data(), domains, hardships)
def test_equiv(rules, data, domain, hardship):
    other = list(rules)
    for _ in range(data.draw(st.integers(1, 2))):
        rule = other.pop(data.draw(st.integers(0, len(other) - 1))) if other else "a -> a"
        if data.draw(st.booleans()):
            other.insert(data.draw(st.integers(0, len(other))), rule)
    left, right = data.draw(st.permutations([grammar(rules), grammar(other)]))
    try:
        with forced(hardship):
            verdict = equivalent(left, right, domain=domain)
    except UndecidedError as error:
        assert "two relations" in str(error)
        reject()
    first = next((w for w in inside(domain)[:121] if every(left, w) != every(right, w)), None)
    if found := verdict.counterexample:
        assert every(left, found.input) != every(right, found.input)
        assert first is None or not verdict.shortest or len(found.input) == len(first)
    else:
        assert first is None
        if not any(step.optional for step in left.steps + right.steps):
            assert equivalent(compiled(left), compiled(right), domain=domain)


@given(cascades(), st.integers(0, 5), st.sampled_from([0, 200]), st.booleans())
def test_a_difference_is_only_erased_if_it_is(rules, position, max_states, anywhere):
    rules = [*rules, rules[position := position % len(rules)]]
    steps = grammar(rules).steps
    edit = Edit(
        Carrier(steps, Acceptor.everything("abc")),
        position,
        [steps[position]],
        [],
        steps[position + 1 :],
    )
    assume(edit._erased(max_states, anywhere))
    assert equivalent(grammar(rules), grammar(rules[:position] + rules[position + 1 :]))


LETTERS = "abcdefghijklmnop"
LONG = [rule for rule in random_rules(150, 1, LETTERS) if "∅" not in rule]
LONG += [f"{s} -> p / {s} []* _" for s in LETTERS[:12]]  # Each may double the states.
RARE = ["x -> y / z z _", "w -> x / y _ y y", "w -> y / z z x _", "v -> w / _ y", "v -> w"]


def long_file(folder, rules=RARE):
    every = [LONG[0], rules[0], *LONG[1:60], *rules[1:-1], *LONG[60:], rules[-1]]
    keys = {"inventory": [*LETTERS, *"vwxyz"], "rules": every}
    return folder(
        f"{len(rules)}.toml", "".join(f"{k} = {json.dumps(v)}\n" for k, v in keys.items())
    )


def test_a_cascade_too_large_to_compile_is_reviewed_on_one_screen(run, folder):
    name, small = long_file(folder), "--limit arcs=20000"
    assert run(f"convert {name} -o m.att {small}").code == 2
    found = run(f"review {name} --only dead --json {small}").json
    assert {"rule": 63, "reason": "rule 2 takes its input away", "by": 2} in found["reasons"]
    assert found["complete"] and not found["open"]
    assert len(found["live"]) + len(found["dead"]) == len(LONG) + 5
    (word,) = (entry["input"] for entry in found["live"] if entry["rule"] == 62)
    brief = run(f"derive {name} --brief", " ".join(word)).out.splitlines()
    assert any(line.startswith("62. ") for line in brief) and len(brief) < 12
    lines = run(f"review {name} --only dead {small}").out.splitlines()
    assert lines[0] == "Dead rules:" and len(lines) == len(found["dead"]) + 3
    assert 64 in run(f"review {name} --only redundant --json {small}").json["redundant"]
    assert run(f"prove {name} {small} --never v").code == 0
    assert "no certificate" in run(f"prove {name} {small} --never v --certificate c.json").err
    assert run(f"prove {name} {small} --json --never", "y x y y").json["holds"] is False
    assert ["z", "z", "x"] in run(f"invert {name} zzy {small} --json").json["inputs"]


def test_inputs_for_the_halves_of_a_sequence_are_joined():
    machine = RuleGrammar(list("abc"), ["a -> x / b c b _", "a -> y / _ c c b"], outputs=["x", "y"])
    carrier = Carrier(machine.steps, Acceptor.everything("abc"))
    found = list(spliced(carrier, ("x", "y")))
    assert found and all("xy" in "".join(machine(word)) for word in found)
    assert not list(spliced(carrier, ("y", "x")))


def test_what_there_was_no_time_for_is_open_and_not_dead(run, folder):
    found = run("review --timeout 0 --json", long_file(folder)).json
    assert not found["dead"] and not found["complete"] and 63 in found["open"]
    assert found["open_pairs"] and "--timeout" in found["notes"][-1]
    assert "It is open whether rules" in run("review --timeout 0 5.toml -o o.dot").out
    assert "No two" not in run("review --timeout 0 --only orderings 5.toml").out
    assert "pairs of rules is open" in Path("o.dot").read_text(encoding="utf-8")


def test_a_rule_that_brings_in_a_segment_leaves_the_later_rules_shared():
    rules = ["t -> d / x _", *(f"[^{s}] -> [-voice] / {s} _" for s in "aeiou" * 3)]
    left, right = (
        RuleGrammar(list("ptaeiou"), r, outputs=["x"], features="hayes") for r in (rules, rules[1:])
    )
    assert equivalent(left, right)


@fewer
@given(st.booleans().flatmap(cascades), st.lists(st.sampled_from(WORDS), min_size=1, max_size=6))
def test_a_list_of_words_is_run_and_never_compiled(rules, words):
    machine, other = grammar(rules), grammar(rules[1:])
    outputs = {word: machine.all_outputs(word, 200) for word in words}
    assume(all(found.complete for found in outputs.values()))
    differing = {word for word in words if set(outputs[word]) != every(other, word)}
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(compiler, "step_table", None)
        verdict = equivalent(machine, other, domain=words)
        assert bool(verdict) == (not differing)
        assert not verdict or check_certificate(verdict.certificate(), machine, other)
        assert {d.input for d in diff(machine, other, domain=words).differences} == differing
        claim = prove(machine, never="a b", domain=words)
        assert bool(claim) == all("ab" not in "".join(o) for w in words for o in outputs[w])
        assert not claim or check_certificate(claim.certificate(), machine)
        if all(len(found) == 1 for found in outputs.values()) and machine.is_function:
            claim = prove(machine, idempotent=True, domain=words)
            assert bool(claim) == all(machine(o) == o for (o,) in outputs.values())
            assert not claim or check_certificate(claim.certificate(), machine)
            claim = prove(machine, reversible=True, domain=words)
            assert bool(claim) == (len(set(outputs.values())) == len(outputs))
        inputs = invert(machine, output := outputs[words[0]][0], domain=words).inputs
        assert set(inputs) == {word for word in words if output in outputs[word]}
        found = review(machine, domain=words)
    assert found.complete and (1 in found.dead or 1 in found.redundant) == (not differing)
    for n in found.dead:
        assert not any(way.changes()[n - 1] for way in derive(machine, words))
    if machine.is_function:
        pattern = "{" + ", ".join(" ".join(word) or "∅" for word in words) + "}"
        by_machine = review(machine, domain=pattern)
        assert (found.dead, found.redundant) == (by_machine.dead, by_machine.redundant)
        assert [(o.first, o.second, o.kinds) for o in found.orderings] == [
            (o.first, o.second, o.kinds) for o in by_machine.orderings
        ]
