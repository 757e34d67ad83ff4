import gzip
from pathlib import Path

import pynini
import pytest
import pywrapfst
from hypothesis import given, settings
from hypothesis import strategies as st

from phonocert.specs import InputError, LimitError, load, read_pairs, using_limits, write_pairs
from phonocert.verify import to_pynini

RECORDED = Path(__file__).parent.parent / "fixtures" / "peers"


@pytest.fixture(scope="module")
def binaries(tmp_path_factory):
    folder = tmp_path_factory.mktemp("binaries")
    fst = to_pynini(load("german-devoicing"))
    pywrapfst.convert(fst, "const").write(str(folder / "const"))
    with pynini.Far(str(folder / "far"), "w") as far:
        far["A"] = pynini.cross("aʃ", "é")
    return {
        "foma": (RECORDED / "no-h.bin").read_bytes(),
        "foma unpacked": gzip.decompress((RECORDED / "no-h.bin").read_bytes()),
        "hfst": (RECORDED / "devoicing.hfst").read_bytes(),
        "hfst-foma": (RECORDED / "devoicing-foma.hfst").read_bytes(),
        "vector": fst.write_to_string(),
        "const": (folder / "const").read_bytes(),
        "far": (folder / "far").read_bytes(),
    }


KINDS = ["foma", "foma unpacked", "hfst", "hfst-foma", "vector", "const", "far"]


@pytest.mark.parametrize("kind", KINDS)
def test_a_binary_that_is_cut_short_anywhere_is_refused(folder, binaries, kind):
    data = binaries[kind]
    assert load(folder("whole", data)).alphabet
    for size in range(len(data.removesuffix(b"\n"))):
        with pytest.raises(InputError, match="^part"):
            load(folder("part", data[:size]))


@pytest.mark.parametrize("kind", KINDS)
@settings(max_examples=settings.default.max_examples * 3)
@given(
    damage=st.lists(
        st.tuples(
            st.integers(0, 10**4),
            st.binary(min_size=1, max_size=4)
            | st.sampled_from([b"\xff" * 8, b"\xff\xff\xff\x7f", b"-1", b"\n", b"99"]),
            st.booleans(),
        ),
        min_size=1,
        max_size=3,
    )
)
def test_a_corrupt_binary_is_a_machine_or_our_own_error(tmp_path_factory, binaries, kind, damage):
    data = binaries[kind]
    for place, noise, overwrite in damage:
        place %= len(data)
        data = data[:place] + noise + data[place + overwrite * len(noise) :]
    path = tmp_path_factory.getbasetemp() / f"corrupt {kind}"
    path.write_bytes(data)
    try:
        assert load(path).states
    except InputError as error:
        assert path.name in str(error)


def test_a_file_that_unpacks_past_the_limit_is_refused(folder):
    write_pairs([("ab", "ab")], "pairs.xlsx")
    with using_limits(unpacked=1000):
        with pytest.raises(LimitError, match="bomb.*unpacked=1000"):
            load(folder("bomb", gzip.compress(bytes(10**6))))
        with pytest.raises(LimitError, match="pairs.xlsx.*unpacked=1000"):
            read_pairs("pairs.xlsx")
