"""Hypothesis strategies for words, charts, grammars and languages, and a test of a learner.

Everything shrinks towards few segments, few states and outputs that copy their input.
"""

from .failures import Failure, find_failure
from .grammars import ban_grammars, charts, relations, rule_grammars, transducers, words
from .languages import PROCESSES, Language, invented_language, languages
from .variants import equal_variants, mutants

__all__ = [
    "PROCESSES",
    "Failure",
    "Language",
    "ban_grammars",
    "charts",
    "equal_variants",
    "find_failure",
    "invented_language",
    "languages",
    "mutants",
    "relations",
    "rule_grammars",
    "transducers",
    "words",
]
