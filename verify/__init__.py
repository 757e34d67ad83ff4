"""What is true of a grammar.

equivalent                          the same function, or a shortest counterexample
save_certificate, check_certificate proofs that anyone can re-check
compiled, compose, to_pynini, from_pynini
canonical, classify, tiers          a function's least machine, classes and tiers
natural_class, natural_cover        questions about a chart
MatchOracle                         a teacher for searches and active learners
compare_analyses                    lexicon, composed map and phonology of two analyses
assert_equivalent, draw

`verify.strategies` has hypothesis strategies and `find_failure`, and `verify.aalpy` an adapter
for AALpy.
"""

from .classes.canonical import canonical
from .classes.classify import Classification, classify
from .drawing import draw
from .openfst.compiling import compiled, compose, from_pynini, to_pynini
from .oracle import MatchOracle
from .proof.certificates import check_certificate, save_certificate
from .proof.claims import compare_analyses
from .proof.equivalence import Counterexample, Verdict, assert_equivalent, equivalent
from .queries.natural import NaturalClass, natural_class, natural_cover
from .queries.tiers import Tiers, tiers

__all__ = [
    "Classification",
    "Counterexample",
    "MatchOracle",
    "NaturalClass",
    "Tiers",
    "Verdict",
    "assert_equivalent",
    "canonical",
    "check_certificate",
    "classify",
    "compare_analyses",
    "compiled",
    "compose",
    "draw",
    "equivalent",
    "from_pynini",
    "natural_class",
    "natural_cover",
    "save_certificate",
    "tiers",
    "to_pynini",
]
