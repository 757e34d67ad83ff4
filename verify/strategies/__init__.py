"""Hypothesis strategies for words, charts and grammars, and a test of a learner on a class.

Everything shrinks towards few segments, few states and outputs that copy their input.
"""

from .failures import Failure, find_failure
from .grammars import charts, relations, rule_grammars, transducers, words
from .variants import equal_variants, mutants

__all__ = [
    "Failure",
    "charts",
    "equal_variants",
    "find_failure",
    "mutants",
    "relations",
    "rule_grammars",
    "transducers",
    "words",
]
