"""What is true of a grammar.

equivalent                          the same function, or a shortest counterexample
prove, prove_all                    claims about all words: never, idempotent, reversible
invert, review                      an output's inputs; dead rules and orderings
score                               a grammar against pairs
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

from ..specs.moved import keep_paths
from .classes.canonical import canonical
from .openfst.compiling import compiled, compose, from_pynini, to_pynini
from .oracle import MatchOracle
from .pictures.drawing import draw
from .proof.analyses import compare_analyses
from .proof.certificates import save_certificate
from .proof.equivalence import Counterexample, Verdict, assert_equivalent, equivalent
from .queries.natural import NaturalClass, natural_class, natural_cover
from .queries.tiers import Tiers, tiers
from .questions.checking import check_certificate
from .questions.claims import Claim, prove
from .questions.classify import Classification, classify
from .questions.inverses import Inverse, invert
from .questions.review import Review, review
from .questions.scores import Score, score
from .questions.suites import prove_all

keep_paths(
    __name__,
    {
        "drawing": ".pictures.drawing",
        "samples": ".covering",
        "classes.classify": ".questions.classify",
        "proof.claims": ".proof.analyses",
    },
)

__all__ = [
    "Claim",
    "Classification",
    "Counterexample",
    "Inverse",
    "MatchOracle",
    "NaturalClass",
    "Review",
    "Score",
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
    "invert",
    "natural_class",
    "natural_cover",
    "prove",
    "prove_all",
    "review",
    "save_certificate",
    "score",
    "tiers",
    "to_pynini",
]
