import os
import pickle
import struct
from pathlib import Path

import pynini
import pytest
import pywrapfst
from hypothesis import given
from hypothesis import strategies as st
from naive import first_difference

from phonocert.learners import characteristic_sample, fxf
from phonocert.specs import (
    InputError,
    Network,
    PhonocertError,
    Transducer,
    catalogue,
    load,
    read_chart,
    read_pairs,
    save,
)
from phonocert.verify import check_certificate, compiled, equivalent, to_pynini
from phonocert.verify.strategies import rule_grammars, transducers

FIXTURES = Path(__file__).parent.parent / "fixtures"
AWKWARD = ["0", " ", "aː"]


@given(
    transducers(direction=None, partial=True)
    | transducers(alphabet=AWKWARD)
    | transducers(alphabet="01"),
    st.sampled_from(["json", "att", "fst"]),
)
def test_transducers_round_trip(tmp_path_factory, machine, suffix):
    path = tmp_path_factory.mktemp("machine") / f"m.{suffix}"
    save(machine, path)
    assert first_difference(machine, load(path), machine.alphabet, 4) is None


@given(
    rule_grammars() | rule_grammars(alphabet=['"', "\\", "#", "->"]),
    st.sampled_from(["json", "toml"]),
)
def test_rule_grammars_round_trip(tmp_path_factory, grammar, suffix):
    path = tmp_path_factory.mktemp("rules") / f"g.{suffix}"
    save(grammar, path)
    assert load(path).groups == grammar.groups
    assert first_difference(grammar, load(path), grammar.alphabet, 3) is None


@pytest.mark.parametrize("name", catalogue())
def test_the_catalogue_round_trips_through_every_format(folder, name):
    target = load(name)
    for suffix in ("toml", "json", "att", "fst"):
        save(target if suffix in ("toml", "json") else compiled(target), f"m.{suffix}")
        assert equivalent(load(f"m.{suffix}"), target)
    assert equivalent(pickle.loads(pickle.dumps(target)), target)


def test_a_feature_grammar_round_trips(folder):
    target = load("polish-raising")
    save(fxf(characteristic_sample(target, "fxf"), target.chart, 3), "g.json")
    assert equivalent(load("g.json"), target, domain=target)


@pytest.mark.parametrize(
    "text",
    [
        "0\t1\ta\t@0@\n1\t2\tb\tb\n2\n",
        "0\t1\ta\t@_EPSILON_SYMBOL_@\t0.000000\r\n1\t2\tb\tb\t0.000000\r\n2\t0.000000\r\n",
        "7 900000000000 a <eps>\n900000000000 2 b\n2\n",
        "0\t1\ta\tε\n1\t2\tb\tb\t0\n2\n1\tInfinity\n",
    ],
)
def test_the_dialects_of_att_agree(folder, text):
    assert equivalent(
        load(folder("m.att", text)), Transducer([{"a": ((), 1)}, {"b": ("b", 2)}, {}], {2: ()})
    )


def test_numbers_are_read_by_their_symbol_table(folder):
    path = folder("m.att", "0\t1\t1\t2\n1\t2\t0\t1\n2\n")
    with pytest.raises(InputError, match="labels are numbers"):
        load(path)
    folder("m.syms", "<e>\t0\na\t1\ntʰ\t2\n")
    assert load(path)("a") == ("tʰ", "a")


def test_a_space_and_a_zero_are_symbols(folder):
    foma = load(folder("a.att", "0\t1\t \t \n1\t2\t0\t0\n2\n"))
    hfst = load(folder("b.att", "0\t1\t@_SPACE_@\t@_SPACE_@\t0.0\n1\t2\t0\t0\t0.0\n2\t0.0\n"))
    assert foma((" ", "0")) == hfst((" ", "0")) == (" ", "0")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("0\t1\ta\ta\tnan\n1\n", "line 1: the weight nan"),
        ("0\t1\ta\ta\n1\theavy\n", "line 2: 'heavy' is not a weight"),
        ("0\t1\ta\ta\n1\n--\n0\n", "line 3: a second machine"),
        ("0\t1\t@P.x@\t@P.x@\n1\n", "flag diacritic"),
        ("0\tx\ta\ta\n", "line 1: expected"),
    ],
)
def test_faulty_att_gets_a_message(folder, text, message):
    with pytest.raises(InputError, match=message):
        load(folder("m.att", text))


def test_an_arc_to_a_missing_state_is_reported(folder, caplog):
    load(folder("m.att", "0\t5\ta\ta\n0\n"))
    assert "line 1: an arc leads to a state that has no line" in caplog.text
    data = to_pynini(Network(2, [(0, "a", "a", 1)], [1])).write_to_string()
    with pytest.raises(InputError, match="state 99 is used"):
        load(folder("m.fst", data[:-16] + struct.pack("<i", 99) + data[-12:]))


def test_binaries_from_openfst_open_with_their_weights(folder):
    fst = to_pynini(load("german-devoicing"))
    pywrapfst.convert(fst, "const").write("const.fst")
    assert equivalent(load("const.fst"), "german-devoicing")
    pynini.accep("ab", weight=2).write("weighted.fst")
    assert load("weighted.fst").all_outputs("ab").weights == (2,)


def test_machines_cannot_be_changed_and_are_checked():
    machine = Transducer([{"a": ("a", 0)}], {0: ()})
    with pytest.raises(TypeError):
        machine.arcs[0]["b"] = ((), 0)
    with pytest.raises(AttributeError):
        machine.initial = ("a",)
    with pytest.raises(InputError, match="state 3"):
        Transducer([{"a": ("a", 3)}], {0: ()})


def test_an_interrupted_write_leaves_the_old_file_whole(folder, monkeypatch):
    def interrupt(descriptor):
        raise KeyboardInterrupt

    folder("g.json", "old")
    monkeypatch.setattr(os, "fsync", interrupt)
    with pytest.raises(KeyboardInterrupt):
        save(load("malay"), "g.json")
    assert [(path.name, path.read_text()) for path in Path().iterdir()] == [("g.json", "old")]


@pytest.mark.parametrize(
    ("name", "target"),
    [
        ("v1-transducer.json", "german-devoicing"),
        ("v1-network.json", "german-devoicing"),
        ("v1-rules.json", "samala-harmony"),
        ("v1-features.json", "polish-raising"),
        ("v1-lexicon.json", "malay"),
        ("v1-lexicon.toml", "malay"),
    ],
)
def test_files_of_every_format_version_open(name, target):
    assert equivalent(load(FIXTURES / name), target, domain=load(target))


def test_certificates_of_every_format_version_check():
    assert check_certificate(
        FIXTURES / "v1-certificate.json", FIXTURES / "v1-transducer.json", "german-devoicing"
    )


def test_stored_relations_open_whole():
    assert check_certificate(FIXTURES / "v2-certificate.json")
    assert load(FIXTURES / "v2-optional.toml").all_outputs("aa") == (("a",), ("a", "a"))
    outputs = load(FIXTURES / "v1-weighted.json").all_outputs("a")
    assert (outputs, outputs.weights) == ((("b",), ("c",)), (1.75, 2.25))


def test_a_later_format_version_is_refused(folder):
    with pytest.raises(InputError, match="version 2.*upgrade"):
        load(folder("g.json", '{"format": "phonocert-grammar", "version": 2}'))


SEEDS = [
    *(
        (path.suffix, load, path.read_bytes())
        for path in sorted(FIXTURES.glob("v1-[tnrlw]*"))
        if "outputs" not in path.name
    ),
    (".json", check_certificate, (FIXTURES / "v1-certificate.json").read_bytes()),
    (
        ".toml",
        load,
        'inventory = ["a", "t", "d"]\nfeatures = "hayes"\nclasses = { V = ["a"] }\n'
        'rules = ["{t, d} -> [αvoice] / # (V)* _ [αvoice]",\n'
        '{ rule = "t -> a / a _", tier = "[]" }]'.encode(),
    ),
    (".att", load, b"0\t1\ta\t@0@\t0.0\n1\t0\t@_UNKNOWN_SYMBOL_@\tb\n1\n"),
    (".fst", load, to_pynini(load("german-devoicing")).write_to_string()),
    (".fst", load, pynini.cross("aʃ", "ʃ").write_to_string()),
    (".csv", read_pairs, 'Title\nUR,SR\n/t ã/,[t a]\n"a, b",∅\n'.encode()),
    (".tsv", read_chart, b"\tvoice\tnasal\nt\t-\t0\nnd\t+\t+,-\n"),
]
NOISE = st.sampled_from(
    [
        b"",
        b"0",
        b"-1",
        b"9",
        b"null",
        b"[]",
        b"{}",
        b'""',
        b"\\",
        b"\xff",
        b"\0",
        *(bytes([c]) for c in b'\t\n ,"[]{}()*#_/='),
    ]
)


@pytest.mark.parametrize(
    ("suffix", "reader", "data"), SEEDS, ids=[str(n) for n in range(len(SEEDS))]
)
@given(
    damage=st.lists(
        st.tuples(st.integers(0, 10**6), st.integers(0, 6), NOISE), min_size=1, max_size=3
    )
)
def test_damaged_files_give_a_result_or_our_own_error(
    tmp_path_factory, suffix, reader, data, damage
):
    for place, size, noise in damage:
        place %= len(data) + 1
        data = data[:place] + noise + data[place + size :]
    path = tmp_path_factory.mktemp("damaged") / f"file{suffix}"
    path.write_bytes(data)
    try:
        assert reader(path) is not None
    except PhonocertError as error:
        assert path.name in str(error)
