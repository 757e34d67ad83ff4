"""Rule files over all of Hayes's chart, in which the features of the notation cross, and words of
any letters with up to four marks."""

import itertools
import random
import re

from hypothesis import strategies as st
from texts import ALL_MARKS, CHANGES, HAYES, SHAPES, SYLLABIC_RULES, TESTS, File, styles

from phonocert.specs.sounds.charts import further_letters
from phonocert.specs.sounds.marks import marked

PLACE_RULES = [
    "n -> [αplace] / _ [-son αplace]",
    "n -> [αplace] / _ C[αplace]",
    "{m, n} -> [αplace] / [-son -cont αplace] _ #",
    "∅ -> n[αplace] / V _ [-son +voice αplace]",
    "[+nasal] -> [αplace] / _ [-son αplace]",
]
INDEXED_RULES = [
    "C₁ C₁ -> C₁",
    "V₁ V₁ -> V₁ː",
    "∅ -> V₁ / V₁ C _ #",
    "C₁ -> ∅ / C₁ V _",
    "∅ -> ə / C₁ _ C₁",
    "C₁ V C₂ -> C₂ V C₁ / # _",
    "∅ -> C₁ V₁ / # _ C₁ V₁",
    "C₁ -> C₁ C₁ / V _ V",
    "V₁ -> ∅ / _ V₁ː",
]
OTHER_RULES = [
    "[-son] -> [αvoice] / _ [-son αvoice]",
    "[-son] -> [αlaryngeal] / _ [-son αlaryngeal]",
    "V -> [αnasal] / _ [αnasal]",
    "V -> [αround] / [+syl αround] C₀ _",
    "[-son +voice] -> [+cont] / V _ V",
    "[+syl +high] -> [-syl] / _ V",
    "[+dorsal -syl] -> [+front] / _ [+syl +front]",
    "t -> d / V + _",
]
TERMS = [*TESTS, "[+round]", "[-son +lab]", "[+high]", "[+constr gl]", "ŋ", "k"]
CLAIMS = ["C₁ C₁", "V₁ V₁", "n k", "n [-son +lab]", "[-son +voice] #", "[-son +voice] .", "Vː C ."]
DOMAINS = ["C V (C V)* (C)", "σ σ*", "[]* V", "C* V C*", "[^n]*", "C₁ V C₁ []*", "V (n) C V"]
LETTERS = [*HAYES.segments, *further_letters(HAYES), "a͡i", "u͡ə", "e͡a͡u", "aː͡i", "tʷ͡s"]
COMMON = "a i u t d k ɡ p b s n m".split()
MARKS = ["◌" + mark for mark in ALL_MARKS] + ["ⁿ◌", "ᵐ◌", "ʰ◌", "ˈ◌", "ˌ◌"]
USUAL_MARKS = ["◌" + mark for mark in "ːʰʷʲʼ\u0303\u0325\u032c\u0329\u032f\u032a\u0301\u0300"]

terms = st.sampled_from(TERMS)


@st.composite
def rules(draw, optional):
    kind = draw(st.integers(0, 9))
    pool = [PLACE_RULES, INDEXED_RULES, SYLLABIC_RULES, OTHER_RULES][kind] if kind < 4 else None
    if pool:
        rule = {"rule": draw(st.sampled_from(pool))}
    else:
        left, right = (draw(st.just("") | st.just("#") | terms) for _ in range(2))
        rule = {"rule": f"{draw(st.sampled_from(CHANGES))} / {left} _ {right}"}
    if optional and draw(st.integers(0, 5)) == 5:
        rule["optional"] = True
    if draw(st.integers(0, 11)) == 11:
        rule["apply"] = draw(st.sampled_from(["left-to-right", "right-to-left"]))
    return rule


@st.composite
def files(draw, optional=True):
    size = draw(st.sampled_from([1, 1, 2, 2, 2, 3]))
    drawn = tuple(draw(st.lists(rules(optional), min_size=size, max_size=size)))
    kind = draw(st.sampled_from(["open"] * 5 + ["listed"]))
    boundary = draw(st.integers(0, 4)) == 4 or any(" + " in rule["rule"] for rule in drawn)
    shapes, version = draw(st.sampled_from(SHAPES)), draw(st.sampled_from([4, 4, 4, 3]))
    return File(drawn, kind, False, boundary, draw(styles), False, shapes, version)


@st.composite
def neighbours(draw, file):
    """A file with a rule less or more, or with its rules in another order."""
    found, way = list(file.rules), draw(st.integers(0, 3))
    place = draw(st.integers(0, len(found) - 1))
    if way == 0:
        found = draw(st.permutations(found))
    elif way == 1:
        del found[place]
    else:
        found.insert(place, draw(st.sampled_from(found) if way == 2 else rules(True)))
    boundary = file.boundary or any(" + " in rule["rule"] for rule in found)
    return file._replace(rules=tuple(found), boundary=boundary)


@st.composite
def patterns(draw):
    items = draw(st.lists(terms, min_size=1, max_size=2))
    return " ".join(["#"] * draw(st.booleans()) + items + ["#"] * draw(st.booleans()))


def _structural_description(rule):
    """What a rule applies to, as a pattern. That no output has it is often true, or nearly."""
    change, _, context = rule["rule"].partition(" / ")
    focus = change.partition(" -> ")[0].replace("∅", "")
    text = (context or "_").replace("_", focus)
    lone = "" if "C₁ " * 2 in text + " " or "V₁ V₁" in text else "|[₁₂]"
    return re.sub(rf" ?α\w+{lone}", "", text)


def claims(file):
    own = [text for text in map(_structural_description, file.rules) if text.strip(" #")]
    others = patterns() | st.sampled_from(CLAIMS)
    return st.sampled_from(own[::-1]) | st.just(own[-1]) | others if own else others


domains = st.none() | st.none() | st.sampled_from(DOMAINS)


def any_sound(rng):
    """Any letter with up to four marks, of which about half are usual ones."""
    marks = {rng.choice(rng.choice([MARKS, USUAL_MARKS])) for _ in range(rng.randint(0, 4))}
    return marked(rng.choice(rng.choice([LETTERS, COMMON])), marks)


def trial_words(grammar, seed):
    """All words of up to two of some sounds, and longer ones that often repeat a sound."""
    rng, admits = random.Random(seed), grammar.cascade.scope.admits
    own = grammar.cascade.scope.matcher.speller.name
    pool = ["a", "n", *rng.sample(COMMON, 4), *filter(admits, (any_sound(rng) for _ in range(9)))]
    pool = list(dict.fromkeys([*map(own, pool), *grammar.source.transparent]))
    vowels = [sound for sound in pool if grammar.cascade.scope.is_vowel(sound)]
    words = [word for size in range(3) for word in itertools.product(pool, repeat=size)]
    for size in (3, 3, 4, 5) * 40:
        few = [*rng.sample(pool, 3), rng.choice(vowels)]
        words.append(tuple(rng.choices(few, k=size)))
    return pool, list(dict.fromkeys(words))
