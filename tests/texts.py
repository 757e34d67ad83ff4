"""Rule files, claims and domains as text, in mixed spellings, and brute force through `apply`."""

import itertools
import json
import random
import re
import unicodedata
from typing import NamedTuple

from hypothesis import strategies as st

from phonocert.specs import InputError, read_chart
from phonocert.specs.files.rulefile import read_rules

HAYES = read_chart("hayes")
SMALL = ["a", "i", "t", "d", "k", "ɡ", "n", "ŋ", "t͡ʃ", "d͡ʒ"]
SMALL_MARKS = "ː\u0303ʰʷ\u0325\u0301\u0300"
ALL_MARKS = [name.replace("◌", "") for name in HAYES.marks_data() if name[0] == "◌"]
INVENTORY = [*SMALL, "aː", "ã", "tʰ", "kʷʰ", "ãː"]
SHAPES = [None, None, None, None, ("(C) V (C)",), ("C V", "{k, ɡ} [+nasal] V (K)")]
SYLLABIC_RULES = [
    "[-son] -> [-voice] / _ .",
    "σ -> [+stress] / _ σ #",
    "σ[+heavy] -> [+stress] / # σ[-heavy]* _",
    "V -> [-long] / _ C ]σ",
    "∅ -> i / _ C'",
    "V[-stress] -> ∅ / σ _ . C",
    "ˈV -> [+long] / _ .",
]
SPELLINGS = [("ɡ", "g"), ("ː", ":"), ("t͡ʃ", "tʃ"), ("d͡ʒ", "dʒ"), ("ʷʰ", "ʰʷ")]


def sound(segment):
    """One spelling for each sound, worked out without the product."""
    text = unicodedata.normalize("NFD", segment).replace("\u0361", "").replace("g", "ɡ")
    text = text.replace(":", "ː").replace("ɉ", "ɟ")
    runs = itertools.groupby(text, lambda c: unicodedata.category(c) in ("Mn", "Lm", "Sk"))
    return "".join("".join(sorted(run) if are_marks else run) for are_marks, run in runs)


def sounds(word):
    return None if word is None else tuple(map(sound, word))


def respelled(text, style):
    """`style` has a bit for each pair of spellings."""
    for bit, (usual, other) in enumerate(SPELLINGS):
        text = text.replace(usual, other) if style >> bit & 1 else text
    return text


def having(*values):
    pairs = [(HAYES.feature(value[1:]), value[0]) for value in values]
    return lambda segment: HAYES.has(segment, pairs)


def one_of(*segments):
    return lambda segment: sound(segment) in map(sound, segments)


def without_prosody(segment):
    return re.sub("[ˈˌ\u0300-\u0302\u0304\u030b\u030c\u030f\u1dc4-\u1dc9]", "", sound(segment))


TESTS = {
    "V": having("+syllabic"),
    "C": having("-syllabic"),
    "Vː": lambda s: having("+syllabic")(s) and "ː" in sound(s),
    "Cʰ": lambda s: having("-syllabic")(s) and "ʰ" in sound(s),
    "[+nasal]": having("+nasal"),
    "[+long]": having("+long"),
    "[-son]": having("-sonorant"),
    "[-son +voice]": having("-sonorant", "+voice"),
    "[+spread gl]": having("+spread gl"),
    "[+syl -nasal]": having("+syllabic", "-nasal"),
    "[]": lambda s: True,
    "[^a]": lambda s: sound(s) not in ("a", "+"),
    "{ɡ, t͡ʃ}": one_of("ɡ", "t͡ʃ"),
    "K": one_of("k", "ɡ"),
    **{segment: one_of(segment) for segment in ["a", "t", "d", "ɡ", "n", "aː", "tʰ", "kʷʰ", "ã"]},
}
CHANGES = [
    *(f"{f} -> {c}" for f in ("V", "a", "[+syl -nasal]") for c in ("[+long]", "[+nasal]", "∅")),
    *(f"{f} -> {c}" for f in ("[-son]", "K") for c in ("[-voice]", "[+voice]", "[+spread gl]")),
    *["Vː -> V", "V -> Vː", "V -> [-long]", "[+long] -> [-long]", "aː -> a", "a -> aː", "V -> Ṽ"],
    *["Cʰ -> C", "C -> [-spread gl]", "tʰ -> t", "t -> tʰ", "ɡ -> k", "k -> t͡ʃ", "kʷʰ -> ɡ"],
    *["{d, ɡ} -> {t, k}", "V -> [-nasal]", "Ṽ -> V n", "V -> a", "∅ -> i", "C -> [+round]"],
    *["V -> [+stress]", "V -> [+low tone]", "C₁ C₁ -> C₁", "V₁ V₁ -> V₁ː", "C V -> V C"],
    *[
        "a -> i",
        "{a, i} -> {i, a}",
        "a[-stress] -> i",
        "á -> a",
        "ˈa -> i",
        "a i -> aː",
        "i -> a i",
    ],
]
WHOLE_RULES = [
    "[-son] -> [αvoice] / _ [-son αvoice]",
    "∅ -> V₁ / V₁ C _ #",
    "V -> [αnasal] / _ [αnasal]",
    "n -> [αplace] / _ [-son αplace]",
    "C₁ -> ∅ / C₁ V _",
]


class Pattern(NamedTuple):
    items: tuple[str, ...]
    loose: bool = False
    """Whether a vowel's letter also matches with stress or tone."""

    @property
    def text(self):
        return " ".join(self.items)

    def matches(self, part):
        part = [s for s in part if s != "+"]
        if self.loose:
            part = [without_prosody(s) if having("+syllabic")(s) else s for s in part]
        tests = ((lambda s: s == "#") if i == "#" else TESTS[i] for i in self.items)
        return len(part) == len(self.items) and all(
            (item == "#") == (s == "#") and test(s)
            for item, test, s in zip(self.items, tests, part, strict=True)
        )

    def is_in(self, word):
        word = ["#", *(s for s in word if s != "+"), "#"]
        return any(self.matches(word[n : n + len(self.items)]) for n in range(len(word)))


terms = st.sampled_from(sorted(TESTS))


@st.composite
def claims(draw):
    items = draw(st.lists(terms, min_size=1, max_size=2))
    return Pattern(("#",) * draw(st.booleans()) + tuple(items) + ("#",) * draw(st.booleans()))


@st.composite
def rules(draw, optional=True):
    if draw(st.integers(0, 11)) == 11:
        return {"rule": draw(st.sampled_from(WHOLE_RULES))}
    if draw(st.integers(0, 7)) == 7:
        return {"rule": draw(st.sampled_from(SYLLABIC_RULES))}
    change = draw(st.sampled_from(CHANGES))
    left, right = (draw(st.just("") | st.just("#") | terms) for _ in range(2))
    rule = {"rule": f"{change} / {left} _ {right}"}
    option = draw(st.integers(0, 9))
    if optional and draw(st.integers(0, 5)) == 5:
        rule["optional"] = True
    if option == 8:
        rule["apply"] = draw(st.sampled_from(["left-to-right", "right-to-left"]))
    if option == 9:
        rule["unless"] = f"_ {draw(terms)}"
    return rule


def _chart(small):
    if not small:
        return 'features = "hayes"'
    rows = ", ".join(f'"{s}" = "{" ".join(HAYES.rows[s])}"' for s in SMALL)
    marks = {name: body for name, body in HAYES.marks_data().items() if name[1] in SMALL_MARKS}
    table = ", ".join(f'"{name}" = {json.dumps(body)}' for name, body in marks.items())
    names = json.dumps(HAYES.features)
    return f"features = {{ names = {names}, segments = {{ {rows} }} }}\nmarks = {{ {table} }}"


class File(NamedTuple):
    rules: tuple
    kind: str
    """"open", "listed" (open, with an inventory) or "closed"."""
    small: bool
    boundary: bool
    style: int
    exact: bool = False
    """Whether feature changes are exact, if the inventory is closed."""
    shapes: tuple | None = None
    version: int = 2

    def reading(self, pattern):
        """A pattern as it is meant beside this file."""
        return pattern and pattern._replace(loose=self.version > 3)

    @property
    def text(self):
        def written(rule):
            pairs = (f"{k} = {json.dumps(v, ensure_ascii=False)}" for k, v in rule.items())
            return f"{{ {', '.join(pairs)} }}"

        lines = [f"rules = [{', '.join(map(written, self.rules))}]", 'classes = { K = ["k", "ɡ"] }']
        if self.kind != "open":
            lines.append(f"inventory = {json.dumps(INVENTORY, ensure_ascii=False)}")
        lines += ["open = true"] * (self.kind == "listed") + ['transparent = ["+"]'] * self.boundary
        lines += ['changes = "exact"'] * (self.exact and self.kind == "closed")
        lines += [f"syllables = {json.dumps(self.shapes, ensure_ascii=False)}"] * bool(self.shapes)
        lines.append(f"version = {self.version}")
        return respelled("\n".join(lines), self.style) + f"\n{_chart(self.small)}\n"

    def load(self):
        """`None` for a closed inventory in which a feature change ties."""
        try:
            return read_rules("drawn.toml", text=self.text)
        except InputError as error:
            assert self.kind == "closed" and re.search(
                "could be|no features|unknown segment", str(error)
            )
            return None


styles = st.integers(0, 2 ** len(SPELLINGS) - 1)


@st.composite
def files(draw, optional=True):
    drawn = tuple(draw(st.lists(rules(optional), min_size=1, max_size=3)))
    syllabic = any(rule["rule"] in SYLLABIC_RULES for rule in drawn)
    return File(
        drawn,
        draw(st.sampled_from(["open", "open", "listed", "closed"])),
        draw(st.sampled_from([True] * 49 + [False])),
        draw(st.integers(0, 5)) == 5,
        draw(styles),
        draw(st.booleans()),
        draw(st.sampled_from(SHAPES[3 * syllabic :])),
        draw(st.sampled_from([4, 4, 3, 2][: 4 - syllabic])),
    )


@st.composite
def neighbours(draw, file):
    """A file with a rule less, more or other, or with its rules in another order."""
    found, way = list(file.rules), draw(st.integers(0, 4))
    place = draw(st.integers(0, len(found) - 1))
    if way == 1:
        found = draw(st.permutations(found))
    elif way == 2:
        del found[place]
    elif way == 3:
        found.insert(place, draw(st.sampled_from(found) | rules()))
    elif way == 4:
        context = found[place]["rule"].partition(" / ")[2]
        found[place] = {"rule": f"{draw(st.sampled_from(CHANGES))} / {context}"}
        found[place] = found[place] if not re.search("[α₁]", context) else draw(rules())
    kind = file.kind if file.kind == "closed" else draw(st.sampled_from(["open", "listed"]))
    return file._replace(rules=tuple(found), kind=kind, style=draw(styles))


def trial_texts(file, seed, *grammars):
    """Words, shortest first: all of one or two sounds, and some longer. An open file gets sounds
    with up to three marks, whether or not they suit."""
    rng, pool = random.Random(seed), list(INVENTORY)
    if file.kind != "closed":
        letters = [*SMALL, "a͡i", "ɐ", "ɗ"] + [*HAYES.segments] * (not file.small)
        for count in (0, 1, 1, 1, 2, 2, 2, 3, 3):
            marks = rng.sample(
                rng.choice([SMALL_MARKS, SMALL_MARKS if file.small else ALL_MARKS]), count
            )
            pool.append(rng.choice(letters) + "".join(marks))
        pool += ["ˈa", "ˌiː"] * (file.version > 2)
    pool = [unicodedata.normalize("NFC", s) for s in pool + ["+"] * file.boundary]
    pool = [s for s in {sound(s): s for s in pool[::-1]}.values() if s == "+" or HAYES.describes(s)]
    style = rng.getrandbits(len(SPELLINGS))
    for grammar in grammars:  # Quicker than meeting each sound in a word of its own.
        grammar.all_outputs(grammar.read(respelled(" ".join(pool), style), " "), 1)
    words = [w for n in range(3) for w in itertools.product(pool, repeat=n)]
    words += [tuple(rng.choices(pool, k=n)) for n in (3, 4) for _ in range(150)]
    return [respelled(" ".join(word), style) + " " * (len(word) == 1) for word in words]


def applied(grammar, text):
    """What `apply` prints for a word with spaces between its segments."""
    return sounds(grammar(grammar.read(text, " ")))


def every(grammar, text):
    """The same for `apply --all`."""
    return set(map(sounds, grammar.all_outputs(grammar.read(text, " "), 10**4)))
