"""The rankings that the tests of proofs and of searches share."""

import itertools
import random

import optimal
from hypothesis import settings
from hypothesis import strategies as st
from naive import all_words

from phonocert.specs import (
    RankingGrammar,
)
from phonocert.specs.files.rulefile import read_rules

SEGMENTS = "p b t d k ɡ f v s z ʃ ʒ x ɣ m n ŋ l r j w a e i o u".split()
MARKEDNESS = {"*Final": "[-son +voice] #", "*D": "[-son +voice]"}
DEVOICING = "[-son] -> [-voice] / _ #"
RAISING = "o -> u / _ [-syl +voice -nasal] #"
SHORT = all_words(optimal.SOUNDS, 2)
seeds = st.integers(0, 10**9)
few = settings(max_examples=settings.default.max_examples // 3)


def devoicing(ranking="*Final, Max, Dep >> Ident(voice) >> *D", inventory=SEGMENTS):
    return RankingGrammar(inventory, ranking, MARKEDNESS, insert=["i"], features="hayes")


def majority():
    agree = {"Agree": {"no": "[-son αvoice] [-son -αvoice]", "tier": "[-son]"}}
    return RankingGrammar(["t", "d", "a"], "Agree >> Ident(voice)", agree, features="hayes")


def small_system(seed, **options):
    """A random ranking without insertions, so that brute force lists all its candidates."""
    rng = random.Random(seed)
    while True:
        text = optimal.random_ranking(rng, 5, least=3, syllables=0.15, **options)
        if not (naive := optimal.Evaluator(text)).insert:
            return rng, read_rules("g.toml", None, text), naive


def total_orders(naive):
    return [[[name] for name in order] for order in itertools.permutations(naive.names)]


def language(naive, strata, words=SHORT):
    return tuple(frozenset(naive.outputs(word, strata)) for word in words)
