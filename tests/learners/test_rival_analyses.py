"""Which of two whole analyses the searches choose. The languages are model-written."""

import random

import pytest

from phonocert.learners import paradigms, rules
from phonocert.learners.rulesearch.changes import DraftChange
from phonocert.learners.rulesearch.classes import Class
from phonocert.learners.rulesearch.drafts import Draft
from phonocert.learners.rulesearch.inventory import Inventory
from phonocert.learners.rulesearch.search import RuleSearch
from phonocert.learners.rulesearch.views import View
from phonocert.learners.underlying.attempts import ParadigmProblem
from phonocert.learners.underlying.moves import overlaps
from phonocert.learners.underlying.solver import LexiconSolver
from phonocert.specs import RuleGrammar, read_chart

PENULT = "σ -> [+stress] / _ σ #"


def solved(written, frames, stems):
    """The analysis of a table that some rules give, and its stems. A frame has _ for the stem."""
    grammar = RuleGrammar(None, written, features="hayes", syllables=["(C) V (C)"])
    rows = [
        [f"s{n}", *(" ".join(grammar(grammar.read(f.replace("_", stem)))) for f in frames)]
        for n, stem in enumerate(stems)
    ]
    found = paradigms([["stem", *(f"c{n}" for n in range(len(frames)))], *rows], "hayes")
    assert not found.report["exceptions"]
    return found, ["".join(found.lexicon[f"s{n}"]) for n in range(len(stems))]


@pytest.mark.parametrize(
    "reduction, frames, stems",
    [
        ("V[-stress] -> ə", ["_", "_ə", "_alə"], "daŋob teʔib ŋetom tabak ʔarom sesob kilum"),
        ("V[-stress -high] -> a", ["_a", "_ila", "_ana"], "tav ak pat ot tet kom ep but lim lek"),
    ],
)
def test_stress_that_follows_from_the_word_is_in_no_stem(reduction, frames, stems):
    found, forms = solved([PENULT, reduction], frames, stems.split())
    assert forms == stems.split() and len(found.phonology.rules) == 2
    assert found.report["hidden"]["correct"] == found.report["hidden"]["total"] > 0


def test_stress_that_tells_stems_apart_stays_in_them():
    stems = "dˈom rˈak lˈes zˈal kot sad bik mos".split()
    written = ["V -> [-stress] / V[+stress] C₀ _"]
    assert solved(written, ["_ˈi", "_ˈa", "_ˈom"], stems)[1] == stems


def test_an_alternation_goes_the_way_that_has_a_cause():
    stems = "mak luk nok pik mal tup kon lat pum mos nus lis t͡ʃun ʃol".split()
    found, forms = solved(["{k, s} -> {t͡ʃ, ʃ} / _ i"], ["_a", "_i"], stems)
    assert forms == stems
    assert sorted(found.phonology.rules) == ["k -> t͡ʃ / _ i", "s -> ʃ / _ i"]


def inflected(rows, stems):
    inventory = Inventory(read_chart("hayes"), [(form, form) for _, form in rows])
    return ParadigmProblem(inventory, frozenset(stems), {}, {}, 2, True).words(rows, inventory)


def test_a_vowel_that_always_follows_the_stem_is_offered_to_each_column_with_that_suffix():
    stems = {"cut": "pisa", "lick": "nete", "hit": "jaku"}
    rows = [((name, "he"), (*stem[:-1], "o", "ʔ")) for name, stem in stems.items()]
    rows += [((name, "she"), (*stem[:-1], "o", "ʔ")) for name, stem in stems.items()]
    rows += [((name, "they"), (*stem, "n")) for name, stem in stems.items()]
    lexicon = {m: tuple(f) for m, f in (stems | {"he": "ʔ", "she": "ʔ", "they": "n"}).items()}
    (found,) = overlaps(inflected(rows, stems), lexicon)
    assert found == lexicon | {"he": ("o", "ʔ"), "she": ("o", "ʔ")}


def test_no_vowel_is_inserted_that_a_deletion_accounts_for():
    stems = "majara wiwala tamura jalulu malaki tupali pirinu kelake".split()
    grammar = RuleGrammar(None, ["V -> ∅ / _ #"], features="hayes")
    lexicon = {f"s{n}": tuple(stem) for n, stem in enumerate(stems)}
    rows = [((name,), grammar(form)) for name, form in lexicon.items()]
    rows += [((name, "pl"), (*form, "n")) for name, form in lexicon.items()]
    words = inflected(rows, lexicon)
    shorter = {name: form[:-1] if form[-1] == "a" else form for name, form in lexicon.items()}
    shorter["pl"] = ("n",)
    analysis = words.search.learned(words.inputs(shorter))
    assert len(analysis.rules) == 2 and not analysis.exceptions
    found = LexiconSolver(words).without_needless_insertions(shorter, analysis.rules)
    assert found.lexicon == lexicon | {"pl": ("n",)} and len(found.analysis.rules) == 1


def test_one_segment_in_a_context_shows_no_minor_class():
    pairs = [(w, w.replace("si", "ʃi")) for w in "masi lusi kosi masa lusu".split()]
    pairs += [(w, w) for w in "keti lemi nesol pes".split()]
    assert rules(pairs, "hayes").rules == ["s -> ʃ / _ i"]


def test_a_harmony_that_later_rules_patch_is_widened():
    written = {"rule": "i -> [αback βfront] / V[αback βfront] C₀ _", "apply": "left-to-right"}
    target, rng = RuleGrammar(None, [written], features="hayes"), random.Random(0)
    words = sorted(
        {
            (rng.choice("ptk"), rng.choice("eøoɤ"), *rng.choice(["li", "ni", "mti"]))
            for _ in range(80)
        }
    )
    pairs = [(word, target(word)) for word in words]
    search = RuleSearch(Inventory(read_chart("hayes"), pairs), [p[1] for p in pairs], 2, 1)
    change, view = DraftChange(copied=("back",), source=-1), View((True, False))
    narrow = Draft.of(change, view, {0: Class(segments=("i",)), -1: Class((("round", "-"),))})
    patch = Draft.of(DraftChange(segment="ɯ"), view, {0: narrow.focus, -1: Class(segments=("o",))})
    start = search.start(words, [narrow, patch])
    wider = search.widen_harmonies(start)
    assert len(wider.rules) == 1 and wider.exceptions == start.exceptions == 0
