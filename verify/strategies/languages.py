"""Invented languages: a table of inflected words, the grammar behind it, and more such words.

Their processes are common ones, as rules over Hayes's chart. That list is model-written.
"""

import itertools
import random
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from hypothesis import strategies as st

from ...specs.errors import InputError, listing, quiet
from ...specs.frozen import FrozenDict
from ...specs.machines.base import Machine
from ...specs.machines.transducer import Transducer
from ...specs.notation.wordpatterns import read_pattern, vocabulary_of
from ...specs.notation.writing import write_set
from ...specs.rules.grammar import RuleGrammar
from ...specs.sounds.prosody import is_vowel
from ...specs.words import Pair, Word, distance


class Process(NamedTuple):
    rule: str
    needs: str = ""
    """Segments that a language with it has, besides p t k s m n l i a u."""
    shapes: str = ""
    """What gives it a chance: "prefix", "cluster" (a stem may end in two consonants),
    "consonant" (an affix may be one), or "open" (many stems end in a vowel)."""
    apply: str = "simultaneous"
    tier: str | None = None

    def entry(self, name: str) -> dict[str, Any]:
        """As a rule file has it."""
        tier = {} if self.tier is None else {"tier": self.tier}
        return {"name": name, "rule": self.rule, "apply": self.apply, **tier}


_SPREADS, _ANTICIPATES = "left-to-right", "right-to-left"
_TABLE = {
    "final devoicing": Process("[-son] -> [-voice] / _ #", "b d ɡ"),
    "hiatus elision": Process("V -> ∅ / _ V", "", "open"),
    "postnasal voicing": Process("[-son -cont] -> [+voice] / [+nasal] _", "b d ɡ"),
    "nasal place assimilation": Process(
        "[+nasal] -> [αplace] / _ [-son -cont αplace]", "", "prefix"
    ),
    "spirantization of voiceless stops": Process("{p, t, k} -> {f, s, x} / V _ V"),
    "elision of the second vowel": Process("V -> ∅ / V _", "", "open"),
    "intervocalic voicing": Process("[-son -cont] -> [+voice] / V _ V"),
    "regressive voicing assimilation": Process(
        "[-son] -> [αvoice] / _ [-son αvoice]", "b d ɡ z", apply=_ANTICIPATES
    ),
    "final deaspiration": Process("[-son] -> [-spread gl] / _ #", "pʰ tʰ kʰ"),
    "velar palatalization": Process("{k, ɡ} -> {t͡ʃ, d͡ʒ} / _ V[+front]", "ɡ e"),
    "epenthesis in final clusters": Process("∅ -> i / C _ C #", "", "cluster"),
    "assibilation": Process("t -> s / _ i"),
    "glide formation": Process("{i, u} -> {j, w} / _ V", "", "open"),
    "backness harmony": Process(
        "V[-low] -> [αback βfront γround] / V[-low αback βfront γround] C₀ _",
        "e o",
        apply=_SPREADS,
    ),
    "glottal stop in hiatus": Process("∅ -> ʔ / V _ V", "", "open"),
    "final raising": Process("V[-low] -> [+high] / _ #", "e o", "open"),
    "degemination": Process("C₁ C₁ -> C₁"),
    "final cluster simplification": Process("C -> ∅ / C _ #", "", "cluster"),
    "closed syllable shortening": Process("V -> [-long] / _ C {C, #}", "iː aː uː"),
    "vowel nasalization": Process("V -> [+nasal] / _ [+nasal]", "", "open"),
    "spirantization of voiced stops": Process("{b, d, ɡ} -> {β, ð, ɣ} / V _ V", "b d ɡ"),
    "coda devoicing": Process("[-son] -> [-voice] / _ {C, #}", "b d ɡ z"),
    "flapping": Process("{t, d} -> ɾ / V _ V", "d"),
    "palatalization of s": Process("s -> ʃ / _ i"),
    "debuccalization": Process("s -> h / _ {C, #}"),
    "progressive devoicing": Process("[-son] -> [-voice] / [-voice] _", "b d ɡ z"),
    "final vowel shortening": Process("V -> [-long] / _ #", "iː aː uː", "open"),
    "epenthesis in medial clusters": Process("∅ -> a / C C _ C", "", "cluster"),
    "nasal deletion before fricatives": Process("[+nasal] -> ∅ / _ [-son +cont]", "f", "prefix"),
    "rhotacism": Process("s -> r / V _ V", "r"),
    "secondary palatalization": Process("C -> Cʲ / _ V[+front]", "e"),
    "final nasal deletion": Process("[+nasal] -> ∅ / _ #"),
    "height harmony": Process("V[-low] -> [+high] / _ C₀ V[+high]", "e o", apply=_ANTICIPATES),
    "sibilant harmony": Process("s -> ʃ / ʃ _", "ʃ", apply=_SPREADS, tier="[+strident]"),
    "l-vocalization": Process("l -> w / _ {C, #}"),
    "intervocalic h-deletion": Process("h -> ∅ / V _ V", "h"),
    "umlaut": Process("{u, o} -> {y, ø} / _ C₀ i", "e o"),
    "lengthening before voiced obstruents": Process(
        "V -> [+long] / _ [-son +voice]", "b d ɡ z", "open"
    ),
    "nasalization of stops": Process("{p, t, k} -> {m, n, ŋ} / _ [+nasal]"),
    "apocope": Process("V -> ∅ / V C _ #", "", "open"),
    "lateral assimilation": Process("n -> l / _ l", "", "prefix"),
    "postnasal hardening": Process("{l, v} -> {d, b} / [+nasal] _", "v d b", "prefix"),
    "glide insertion": Process("∅ -> j / V[+front] _ V", "e j", "open"),
    "liquid dissimilation": Process("l -> r / l _", "r", tier="[+cons +approx]"),
    "neutralization of final nasals": Process("[+nasal] -> ŋ / _ #"),
    "epenthesis before a final consonant": Process("∅ -> ə / [-son] _ [-son] #", "", "consonant"),
    "lowering beside uvulars": Process("{i, u} -> {e, o} / q _", "q"),
    "labialization": Process("[+dorsal -son] -> [+round] / _ V[+round]", "ɡ o"),
}
PROCESSES: Mapping[str, Process] = FrozenDict(_TABLE)
"""The processes that an invented language can have, by name, such as "final devoicing"."""


_CORE = "p t k s m n l i a u"
_SERIES = ("b d ɡ", "e o", "e o", "r", "f", "h", "j w", "ʃ", "z")
"""Each is in about half of the languages."""
_WITNESSES = 4
"""So many stems show each process in an alternation."""
_ATTEMPTS = 300


class _Shapes(NamedTuple):
    """What the morphemes of a language look like. Each shape is a string of C and V."""

    consonants: Word
    vowels: Word
    stems: Word
    affixes: Word
    prefixing: bool

    def filled(self, shape: str, rng: random.Random) -> Word:
        return tuple(rng.choice(self.vowels if kind == "V" else self.consonants) for kind in shape)

    def joined(self, stem: Word, affix: Word) -> Word:
        return affix + stem if self.prefixing else stem + affix


def _shapes(names: Iterable[str], rng: random.Random) -> _Shapes:
    processes = [PROCESSES[name] for name in names]
    series = [_CORE, *(p.needs for p in processes), *(s for s in _SERIES if rng.random() < 0.5)]
    segments, wanted = sorted(set(" ".join(series).split())), {p.shapes for p in processes}
    prefixing = "prefix" in wanted and len(wanted) == 1
    heads = ["C", "CVC", *(["CVCC"] if rng.random() < 0.3 else [])]
    heads += ["VC", "VC"] if prefixing else (["VC"] if rng.random() < 0.3 else [])
    tails = ["VC", "VC", *(["VCC", "VCC"] if "cluster" in wanted else [])]
    tails += ["V", "V"] if "open" in wanted else ["V"]
    affixes = ["CV", "VC", "CVC", "V"] if prefixing else ["V", "VC", "CV", "CVC"]
    return _Shapes(
        tuple(itertools.filterfalse(is_vowel, segments)),
        tuple(filter(is_vowel, segments)),
        tuple(head + tail for head in heads for tail in tails),
        (*affixes, "C" if "consonant" in wanted else rng.choice(affixes)),
        prefixing,
    )


@dataclass(frozen=True)
class Language:
    """An invented language. Give a learner its `table` or `pairs`, and then ask for `accuracy`.

    Attributes:
        processes: The names of its processes, in order.
        grammar: The true rules.
        lexicon: The true forms of the stems and affixes.
        table: (morphemes, surface form) pairs, as `paradigms` takes them.
    """

    processes: Word
    grammar: RuleGrammar
    lexicon: dict[str, Word]
    table: list[Pair]
    _shapes: _Shapes

    @property
    def pairs(self) -> list[Pair]:
        """(underlying form, surface form), as `rules` takes them."""
        return [(sum(map(self.lexicon.__getitem__, row), ()), form) for row, form in self.table]

    @property
    def domain(self) -> Transducer:
        """The well-formed underlying words: any stem of the language's shapes, with any affix."""
        shapes = self._shapes
        sets = {"C": write_set(shapes.consonants), "V": write_set(shapes.vowels)}
        stem, affix = (
            ", ".join(" ".join(map(sets.__getitem__, shape)) for shape in dict.fromkeys(kinds))
            for kinds in (shapes.stems, shapes.affixes)
        )
        text = " ".join(shapes.joined((f"{{{stem}}}",), (f"({{{affix}}})",)))
        alphabet = self.grammar.alphabet
        with quiet():
            return read_pattern(text, vocabulary_of([self.grammar], alphabet)).words(alphabet)

    def new_words(self, count: int = 1000, seed: int = 0) -> list[Pair]:
        """Underlying and surface forms of new stems with new affixes."""
        shapes, rng = self._shapes, random.Random(seed)
        kinds = (
            (rng.choice(shapes.stems), rng.choice(("", *shapes.affixes))) for _ in range(count)
        )
        words = (shapes.joined(*(shapes.filled(shape, rng) for shape in pair)) for pair in kinds)
        with quiet():
            return [(word, self.grammar(word) or ()) for word in words]

    def accuracy(self, learned: Machine, count: int = 1000) -> float:
        """The share of new words that a grammar gets right; of an analysis, its rules."""
        rules = learned.phonology
        with quiet():
            return sum(rules(word) == form for word, form in self.new_words(count)) / count


def _shows_each(grammar: RuleGrammar, columns: Sequence[Sequence[Word]]) -> bool:
    """Whether each rule does more, or less, to some words than to their bare stems, and not just
    the same to all that have one affix."""
    counts = [
        [list(itertools.starmap(distance, itertools.pairwise(grammar.forms(w) or ()))) for w in c]
        for c in columns
    ]
    for rule in range(len(grammar.steps)):
        shown: set[int] = set()
        for column in counts[1:]:
            gains = [own[rule] - bare[rule] for own, bare in zip(column, counts[0], strict=True)]
            usual = Counter(gains).most_common(1)[0][0]
            shown.update(n for n, gain in enumerate(gains) if gain != usual)
        if len(shown) < _WITNESSES:
            return False
    return True


def _check(processes: Iterable[str]) -> None:
    if unknown := [name for name in processes if name not in PROCESSES]:
        raise InputError(f"no process {unknown[0]!r}; there are {listing(list(PROCESSES), 99)}")


def invented_language(processes: Sequence[str], seed: int = 0, *, stems: int = 60) -> Language:
    """Invent a language with a random inventory and lexicon.

    Args:
        processes: Names from `PROCESSES`, in the order in which they apply.
        seed: The seed of the random choices.
        stems: The number of stems.

    Returns:
        A `Language`. Its table has each stem alone and with five affixes, and shows each process in
        alternations.

    Raises:
        InputError: A process is unknown, or no table was found that shows them all.

    Example:
        >>> len(invented_language(["final devoicing"]).table)
        360
    """
    _check(processes)
    rng = random.Random(f"{seed} {list(processes)}")
    shapes, rules = _shapes(processes, rng), [PROCESSES[name].entry(name) for name in processes]
    with quiet():
        grammar = RuleGrammar([*shapes.consonants, *shapes.vowels], rules, features="hayes")
        for _ in range(_ATTEMPTS):
            roots = {f"stem{n}": shapes.filled(rng.choice(shapes.stems), rng) for n in range(stems)}
            affixes = {f"case{n}": shapes.filled(s, rng) for n, s in enumerate(shapes.affixes, 1)}
            words = [[shapes.joined(r, a) for r in roots.values()] for a in ((), *affixes.values())]
            if len(set(affixes.values())) == len(affixes) and _shows_each(grammar, words):
                lexicon, cases = roots | affixes, [(), *((name,) for name in affixes)]
                rows = [shapes.joined((stem,), case) for stem in roots for case in cases]
                forms = (grammar(sum(map(lexicon.__getitem__, row), ())) or () for row in rows)
                table = list(zip(rows, forms, strict=True))
                return Language(tuple(processes), grammar, lexicon, table, shapes)
    raise InputError(f"no table of {stems} stems showed {listing(list(processes))}, in that order")


@st.composite
def _languages(draw: Any, names: Sequence[str], most: int, stems: int) -> Language | None:
    chosen = draw(st.lists(st.sampled_from(names), min_size=1, max_size=most, unique=True))
    try:
        return invented_language(chosen, draw(st.integers(0, 2**16)), stems=stems)
    except InputError:  # One process hides another.
        return None


def languages(
    processes: Sequence[str] = tuple(PROCESSES), *, max_processes: int = 3, stems: int = 60
) -> st.SearchStrategy[Language]:
    """Draw invented languages with some of the processes, in any order.

    Args:
        processes: The names from `PROCESSES` to choose from.
        max_processes: The most processes in one language.
        stems: The number of stems.

    Returns:
        A strategy for a `Language`.

    Raises:
        InputError: A process is unknown.

    Example:
        >>> find(languages(["final devoicing"]), bool).processes
        ('final devoicing',)
    """
    _check(processes)
    return _languages(tuple(processes), max_processes, stems).filter(bool)  # pyright: ignore[reportReturnType]
