"""Questions about logic programs, and other grammars stated as programs."""

from pathlib import Path

import pytest
import schemes
from hypothesis import assume, given
from hypothesis import strategies as st

from phonocert.specs import (
    InputError,
    LogicProgram,
    OutsideClassError,
    RuleGrammar,
    Transducer,
    load,
    save,
)
from phonocert.specs.words import words_up_to
from phonocert.verify import as_program, classify, diff, equivalent, invert, prove, review
from phonocert.verify.running import known_outputs
from phonocert.verify.strategies import transducers

WORDS = list(words_up_to(schemes.SEGMENTS, 4))
PLATEAU = "tone-plateauing-program"


def sound(program):
    text = schemes.program_text(program)
    options = {"classes": schemes.CLASSES, "reject": "stuck" if "stuck" in program else None}
    try:
        return LogicProgram(schemes.SEGMENTS, text, outputs=["c", "e"], **options)
    except InputError:
        assume(False)


@pytest.mark.parametrize(
    "name", ["tone-plateauing", "iterative-stress", "dutch-epenthesis", "atr-harmony"]
)
def test_each_program_of_the_catalogue_is_proved_equal_to_its_rules(run, name):
    assert run(f"equiv {name}-program {name} --certificate c.json").code == 0
    assert run(f"check c.json {name}-program {name}").code == 0
    assert not review(f"{name}-program").dead


def test_the_other_questions_take_a_program():
    assert prove(PLATEAU, never="H L L* H") and prove(PLATEAU, idempotent=True)
    assert prove("atr-harmony-program", never="[+tense] C* V[-tense -low]")
    assert prove(PLATEAU, reversible=True).counterexample.output == tuple("HHH")
    assert set(invert(PLATEAU, tuple("HHH")).inputs) == {tuple("HHH"), tuple("HLH")}
    short = RuleGrammar(["H", "L"], ["L -> H / H _ H"])
    assert equivalent(PLATEAU, short).counterexample.input == tuple("HLLH")
    assert "H L L H" in str(diff(PLATEAU, short))
    assert str(classify("dutch-epenthesis-program")) == str(classify("dutch-epenthesis"))


@given(schemes.programs(), st.data())
def test_verdicts_on_two_programs_agree_with_brute_force(one, data):
    changed = data.draw(st.sampled_from([name for name in one if name[0] in "efo"]))
    other = one | {changed: ("or", one[changed], data.draw(schemes.formulas([], depth=2)))}
    found = equivalent(sound(one), sound(other)).counterexample
    differing = [word for word in WORDS if schemes.run(one, word) != schemes.run(other, word)]
    if found is None:
        assert not differing
    else:
        assert schemes.run(one, found.input) == found.left != schemes.run(other, found.input)
        assert all(len(word) >= len(found.input) for word in differing)


@given(schemes.programs() | schemes.walkers(), st.sampled_from([None, "a K* (a)"]))
def test_a_branch_is_dead_just_if_no_word_takes_it(program, domain):
    def is_allowed(word):
        return not domain or (word[:1] == ("a",) and "a" not in word[1:-1])

    def taken(word):
        schemes.run(program, word, found := set())
        return found

    found = review(sound(program), domain=domain)
    keys = dict(enumerate(schemes.branch_keys(program), 1))
    assert sorted([*found.dead, *found.live]) == list(keys)
    assert all(is_allowed(word) and keys[n] in taken(word) for n, word in found.live.items())
    for word in filter(is_allowed, WORDS):
        own = taken(word)
        assert all(len(found.live[n]) <= len(word) for n, key in keys.items() if key in own)


def test_review_names_the_dead_branches(run, folder):
    text = "f(x) = if H(x) then true else if H(x) then g(x) else false; g(x) = L(x); out(x) = f(x)"
    folder("p.toml", f'inventory = ["H", "L"]\nprogram = "{text}"')
    assert run("review p.toml").out.splitlines()[1:3] == ["  f(x): if H(x) then g(x)", "  g(x)"]
    assert run("review p.toml --json").json["dead"] == [3, 5]
    assert run("review p.toml -o p.svg").code == 2


ODD = [
    "end",
    "a_o",
    "#",
    "q0",
    "a b",
    "stuck",
    "or",
    "(",
    "x",
    "p",
    "{",
    "ˈ",
    "a₂",
    "->",
    "\\",
    ",",
]


@given(
    st.lists(st.sampled_from(ODD), min_size=1, max_size=3, unique=True).flatmap(
        lambda alphabet: transducers(alphabet=alphabet)
    ),
    st.data(),
)
def test_any_transducer_is_stated_as_a_program(tmp_path_factory, machine, data):
    if data.draw(st.booleans()):
        rows = [
            {s: arc for s, arc in r.items() if data.draw(st.integers(0, 5)) < 5}
            for r in machine.arcs
        ]
        finals = {q: end for q, end in machine.finals.items() if data.draw(st.booleans())}
        initial = data.draw(st.sampled_from([(), ("z", "x")]))
        options = {"direction": machine.direction, "alphabet": machine.alphabet}
        machine = Transducer(rows, finals, initial=initial, **options)
    save(as_program(machine), path := tmp_path_factory.mktemp("programs") / "p.toml")
    program, words = load(path), list(words_up_to(machine.alphabet, 4))
    assert isinstance(program, LogicProgram)
    assert list(map(program, words)) == list(map(machine, words))


def test_a_harmony_gets_a_predicate_for_each_feature_that_it_remembers():
    rule = {"rule": "V -> [αback βround] / V[αback βround] C* _", "apply": "left-to-right"}
    harmony = RuleGrammar(["t", "i", "y", "ɯ", "u"], [rule], features="hayes")
    program = as_program(harmony)
    assert equivalent(program, harmony)
    assert sum(name.startswith(("was_", "seen")) for name in program.scheme.definitions) == 3


def test_convert_writes_programs(run):
    assert run("convert polish-raising -o p.toml --program").code == 0
    assert run("convert polish-raising -o m.att").code == run("convert m.att -o q.toml").code == 0
    for name in ("p.toml", "q.toml"):
        assert isinstance(load(name), LogicProgram) and equivalent(name, "polish-raising")
    with pytest.raises(OutsideClassError, match="from the left or from the right"):
        as_program(PLATEAU)
    assert run("convert iterative-stress-program -o r.toml").code == 0
    assert not run("apply p.toml dɔd").err


def test_a_program_is_applied_again_to_segments_that_only_outputs_have():
    assert prove("dutch-epenthesis-program", idempotent=True)
    assert prove("iterative-stress-program", idempotent=True)
    found = prove(LogicProgram(["a"], "b_o(x) = a(x)"), idempotent=True).counterexample
    assert (found.output, found.second_output) == (("b",), None)


def test_a_programs_syllables_serve_claims_and_breaks(run, folder):
    keys = 'inventory = ["t", "r", "a"]\nfeatures = "hayes"\nsyllables = ["C V (C)"]'
    folder("p.toml", f'{keys}\nprogram = "out(x) = not (C(x) and end(s(x)))"')
    assert run("apply p.toml tatrat --breaks") == (0, "t a t . r a\n", "")
    assert prove("p.toml", never="[+coda] #", domain="σ*")


def test_a_program_keeps_the_name_of_its_chart(folder):
    text = "[voice]_o(x) = [voice](x) and not ([-son](x) and end(s(x)))"
    save(as_program(LogicProgram(["g", "k", "a:"], text, features="hayes")), "p.toml")
    assert 'features = "hayes"' in Path("p.toml").read_text(encoding="utf-8")


def test_many_words_get_the_same_outputs_as_few():
    words = list(words_up_to(["H", "L"], 14))
    found, program = known_outputs(load(PLATEAU), words), load(PLATEAU)
    assert len(found) == len(words) and all(found[word] == program(word) for word in words[::37])


def test_review_quotes_a_quantifier_as_it_is_typed():
    program = LogicProgram(["a"], "out(x) = a(x) or (∃y)[y < x]")
    assert "  out(x): or (∃y)[y < x]\n" in str(review(program))
