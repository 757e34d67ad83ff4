"""Machines that pynini, foma and HFST made mean here what they mean there."""

import itertools
import shutil
import subprocess
from pathlib import Path

import pynini
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pynini.lib import byte, rewrite, utf8

from phonocert.specs import InputError, Network, UndecidedError, load, save
from phonocert.verify import equivalent, from_pynini

LETTERS = ["a", "é", "²", "³", "ε", "0", "7", " ", "\t", "ʃ", "\u0303", "ḁ"]
LONG = ["tʰ", "aː", "+Pl"]
slow = settings(max_examples=settings.default.max_examples // 3)


def alphabets(symbols):
    return st.lists(st.sampled_from(symbols), min_size=2, max_size=3, unique=True)


def rules_over(alphabet):
    """(focus, change, left, right), each a list of symbols."""
    some = st.lists(st.sampled_from(alphabet), max_size=1)
    one = st.sampled_from(alphabet).map(lambda s: [s])
    return st.tuples(one, st.lists(st.sampled_from(alphabet), max_size=2), some, some)


def words_over(alphabet, length=3):
    return [w for n in range(length + 1) for w in itertools.product(alphabet, repeat=n)]


def outputs(machine, word):
    try:
        found = machine(word)
    except UndecidedError:
        return "several"
    return None if found is None else "".join(found)


class Pynini:
    """One way to spell symbols in pynini."""

    def __init__(self, kind, alphabet):
        self.kind, self.alphabet = kind, alphabet
        self.table = pynini.SymbolTable()
        for symbol in ["<eps>", *alphabet]:
            self.table.add_symbol(symbol)

    def word(self, symbols):
        if self.kind == "table":
            fst = pynini.accep("")
            for symbol in symbols:
                label = self.table.find(symbol)
                fst += pynini.accep(f"[{label}]")
            return fst
        text = "".join(f"[{s}]" if s in LONG else s for s in symbols)
        return pynini.accep(text, token_type="utf8" if self.kind == "utf8" else "byte")

    def rule(self, focus, change, left, right):
        sigma = {"any-byte": byte.BYTE, "any-character": utf8.VALID_UTF8_CHAR}.get(self.kind)
        sigma = pynini.union(*(self.word([s]) for s in self.alphabet), *[sigma] * bool(sigma))
        tau = pynini.cross(self.word(focus), self.word(change))
        sides = self.word(left), self.word(right)
        return pynini.cdrewrite(tau, *sides, sigma.optimize().star, direction="sim").optimize()

    def gives(self, fst, word, output):
        lattice = pynini.project(self.word(word) @ fst, "output").optimize()
        return pynini.equivalent(lattice, self.word(output).optimize())

    def opened(self, fst, path):
        fst = fst.copy()
        if self.kind == "table":
            fst.set_input_symbols(self.table).set_output_symbols(self.table)
        fst.write(str(path))
        options = {}
        if self.kind != "table" and set(LONG) & set(self.alphabet):
            pynini.generated_symbols().write_text(str(path.with_suffix(".names")))
            options["symbols"] = path.with_suffix(".names")
        try:
            return load(path, **options)
        except InputError as error:
            assert "--tokens" in str(error)
            return load(path, tokens="utf8" if self.kind == "utf8" else "bytes", **options)


@given(st.sampled_from(["byte", "utf8", "table", "any-byte", "any-character"]), st.data())
def test_pynini_machines_agree_with_pynini(tmp_path_factory, kind, data):
    alphabet = data.draw(alphabets(LETTERS + LONG))
    peer, folder = Pynini(kind, alphabet), tmp_path_factory.mktemp("pynini")
    fsts = [peer.rule(*data.draw(rules_over(alphabet))) for _ in range(2)]
    one, other = (peer.opened(fst, folder / f"{n}.bin") for n, fst in enumerate(fsts))
    words = words_over(alphabet + ["ж"] * kind.startswith("any"))
    assert all(peer.gives(fsts[0], word, one(word)) for word in words)
    differ = [w for w in words if not peer.gives(fsts[1], w, one(w))]
    for verdict in (equivalent(one, other), equivalent(other, one)):
        if verdict:
            assert not differ
        else:
            word = verdict.counterexample.input
            assert peer.gives(fsts[0], word, one(word)) and not peer.gives(fsts[1], word, one(word))
            assert len(word) == len(differ[0]) if differ else len(word) > 3


def test_a_byte_that_is_no_character_stays_in_the_output():
    cut = pynini.cdrewrite(pynini.cross("[169]", ""), "", "", byte.BYTE.star)
    with pytest.raises(InputError, match="--inventory"):
        from_pynini(cut)
    assert from_pynini(cut, inventory="aé")("aéa") == ("a", "<0xC3>", "a")
    assert equivalent(cut, Network(1, [(0, s, s, 0) for s in "aé"], [0])).counterexample.input == (
        "é",
    )


def test_a_far_archive_gives_its_sole_or_its_named_entry(folder):
    for kind in ("sttable", "stlist"):
        with pynini.Far("one.far", "w", far_type=kind) as far:
            far["A"] = pynini.cross("a", "b")
        with pynini.Far("two.far", "w", far_type=kind) as far:
            far["A"], far["B"], far["C"] = (
                pynini.accep("a", 3),
                pynini.cross("a", "c"),
                pynini.accep("a"),
            )
        assert (load("one.far")("a"), load("two.far:B")("a")) == (("b",), ("c",))
        with pytest.raises(InputError, match="A, B, C, as in two.far:A"):
            load("two.far")
    assert rewrite.one_top_rewrite("a", pynini.Far("one.far")["A"]) == "b"


def tool(*command, text=""):
    return subprocess.run(
        command, input=text.encode(), capture_output=True, check=True
    ).stdout.decode()


def regex(rule, forbidden, quote):
    focus, change, left, right = (" ".join(map(quote, part)) for part in rule)
    context = f" || {left} _ {right}" if left or right else ""
    return f"~$[{quote(forbidden)}] .o. " * bool(forbidden) + f"[{focus} -> {change or 0}{context}]"


def looked_up(command, words):
    """Each word's output, or None. Output blocks are apart by an empty line."""
    blocks = tool(*command, text="".join(f"{word}\n" for word in words)).split("\n\n")
    found = []
    for word, block in zip(words, blocks, strict=False):
        outs = {line[len(word) + 1 :] for line in block.split("\n")}
        outs = {o.rsplit("\t", 1)[0] if "hfst" in command[0] else o for o in outs}
        found.append("several" if len(outs) > 1 else None if "+?" in min(outs) else min(outs))
    return found


class Foma:
    # flookup joins a combining mark to the letter before it, whatever the machine names.
    symbols = tuple(s for s in LETTERS + LONG if s != "\u0303")

    def make(self, rule, forbidden, path):
        text = regex(
            rule, forbidden, lambda s: '"\\u0009"' if s == "\t" else "".join(f"%{c}" for c in s)
        )
        tool(
            "foma",
            "-q",
            "-e",
            f"regex {text};",
            "-e",
            f"write att {path}.att",
            "-e",
            f"save stack {path}",
            "-s",
        )

    def from_att(self, path):
        tool("foma", "-q", "-e", f"read att {path}", "-e", f"save stack {path}.bin", "-s")
        return f"{path}.bin"

    def lookup(self, path, words):
        return looked_up(["flookup", "-i", str(path)], words)


class Hfst:
    # hfst-lookup takes a tab for the end of the word.
    symbols = tuple(s for s in LETTERS + LONG if s != "\t")

    def make(self, rule, forbidden, path):
        tool("hfst-regexp2fst", "-o", path, text=regex(rule, forbidden, lambda s: f'"{s}"'))
        tool("hfst-fst2txt", path, "-o", f"{path}.att")

    def from_att(self, path):
        tool("hfst-txt2fst", path, "-o", f"{path}.bin")
        return f"{path}.bin"

    def lookup(self, path, words):
        return looked_up(["hfst-lookup", "-q", str(path)], words)


def installed(program):
    return pytest.mark.skipif(not shutil.which(program), reason=f"{program} is not installed")


@pytest.mark.parametrize(
    ("peer", "suffix", "unwritable"),
    [
        pytest.param(Foma(), "foma", "\t", marks=installed("foma"), id="foma"),
        pytest.param(Hfst(), "hfst", " ", marks=installed("hfst-lookup"), id="hfst"),
    ],
)
@slow
@given(data=st.data())
def test_foma_and_hfst_agree_with_us_in_both_directions(
    tmp_path_factory, peer, suffix, unwritable, data
):
    alphabet, folder = data.draw(alphabets(peer.symbols)), tmp_path_factory.mktemp("peer")
    words = ["".join(word) for word in words_over([*alphabet, "x"])[1:]]
    paths, theirs = [folder / "one", folder / "other"], []
    for path in paths:
        forbidden = data.draw(st.sampled_from(["", "", "x"]))
        peer.make(data.draw(rules_over(alphabet)), forbidden, path)
        theirs.append(expected := peer.lookup(path, words))
        machine = load(path)
        # Text that Unicode composes, or that we take for spaced segments, is given as symbols.
        given_as = [machine._lookup.cut(w) if " " in w else w for w in words]
        plain = "\u0303" not in alphabet or "\u0303" in machine.symbols
        for reading in [machine] + [load(f"{path}.att")] * (not forbidden):
            assert not plain or [outputs(reading, word) for word in given_as] == expected
        save(machine, folder / f"ours.{suffix}")
        assert peer.lookup(folder / f"ours.{suffix}", words) == expected
        if unwritable not in alphabet:
            save(machine, folder / "ours.att")
            assert peer.lookup(peer.from_att(folder / "ours.att"), words) == expected
    for verdict in (equivalent(*paths), equivalent(*paths[::-1])):
        if verdict:
            assert theirs[0] == theirs[1]
        else:
            word = "".join(verdict.counterexample.input)
            assert peer.lookup(paths[0], [word]) != peer.lookup(paths[1], [word])


RECORDED = Path(__file__).parent.parent / "fixtures" / "peers"


@pytest.mark.parametrize(
    "name",
    ["devoicing.bin", "devoicing.att", "devoicing.hfst", "devoicing-foma.hfst", "two.bin:2"],
)
def test_recorded_files_are_final_devoicing(name):
    machine = load(f"{RECORDED / name}")
    assert (machine("dhad"), machine("da")) == (tuple("dhat"), tuple("da"))
    assert equivalent(machine, RECORDED / "devoicing.bin")


def test_a_binary_keeps_the_symbol_that_att_text_loses(folder, caplog):
    assert equivalent(RECORDED / "no-h.bin", RECORDED / "devoicing.bin").counterexample.input == (
        "h",
    )
    assert equivalent(RECORDED / "no-h.att", RECORDED / "devoicing.bin")
    assert "leaves out the symbols that a machine forbids" in caplog.text
    restored = load(RECORDED / "no-h.att", symbols=folder("s.syms", "@0@ 0\nh 1\nd 2\nt 3\n"))
    assert equivalent(restored, RECORDED / "no-h.bin")


def test_two_level_rules_see_the_word_edge():
    assert load(RECORDED / "two-level.att")("bdxb") == tuple("bdxp")
    assert load(f"{RECORDED / 'two-level.hfst'}:1")("bab") == tuple("bap")


@pytest.mark.parametrize(
    ("name", "advice"),
    [
        ("lookup.hfstol", "optimized lookup.*hfst-fst2fst"),
        ("two-level.hfst", "intersect"),
        ("two.bin", "Pick one"),
    ],
)
def test_what_is_not_read_is_named_with_advice(name, advice):
    with pytest.raises(InputError, match=advice):
        load(RECORDED / name)
