"""What is true of a grammar.

equivalent                          the same outputs for every word, or a counterexample
diff                                the words on which two versions differ, in groups
prove, prove_all                    claims about all words: never, idempotent, reversible
invert, review                      an output's inputs; dead rules and orderings
rank, typology                      a ranking of constraints; the languages of all rankings
score                               a grammar against pairs
grade                               students' rule files against a key
save_certificate, check_certificate proofs that anyone can re-check
compiled, compose, to_pynini, from_pynini
canonical, classify, tiers          a function's least machine, classes and tiers
as_program                          a subsequential function as a logic program
natural_class, natural_cover        questions about a chart
conforms, batched                   tests of a model that can only be run
MatchOracle                         a teacher for searches and active learners
compare_analyses                    lexicon, composed map and phonology of two analyses
assert_equivalent, draw

`verify.strategies` has hypothesis strategies and `find_failure`, and `verify.aalpy` an adapter
for AALpy.
"""

from .classes.canonical import canonical
from .classes.programs import as_program
from .compiling.grammars import compiled, compose, from_pynini, to_pynini
from .optimality.crucial import RankingReview
from .optimality.found import RankingResult
from .optimality.ranking import rank
from .optimality.typology import Typology, typology
from .oracle import MatchOracle
from .pictures.drawing import draw
from .proof.analyses import compare_analyses
from .proof.certificates import save_certificate
from .proof.equivalence import assert_equivalent, equivalent
from .proof.verdicts import Counterexample, Verdict
from .queries.natural import NaturalClass, natural_class, natural_cover
from .queries.tiers import Tiers, tiers
from .questions.astext import as_text
from .questions.checking import check_certificate
from .questions.claimed import Claim
from .questions.claims import prove
from .questions.classify import Classification, classify
from .questions.differed import Diff
from .questions.differences import diff
from .questions.graded import Grades
from .questions.grades import grade
from .questions.inverses import Inverse, invert
from .questions.phonotactics import phonotactics
from .questions.review import Review, review
from .questions.scores import Score, score
from .questions.suites import prove_all
from .testing.blackbox import batched
from .testing.conformance import conforms
from .testing.findings import Conformance

__all__ = [
    "Claim",
    "Classification",
    "Conformance",
    "Counterexample",
    "Diff",
    "Grades",
    "Inverse",
    "MatchOracle",
    "NaturalClass",
    "RankingResult",
    "RankingReview",
    "Review",
    "Score",
    "Tiers",
    "Typology",
    "Verdict",
    "as_program",
    "as_text",
    "assert_equivalent",
    "batched",
    "canonical",
    "check_certificate",
    "classify",
    "compare_analyses",
    "compiled",
    "compose",
    "conforms",
    "diff",
    "draw",
    "equivalent",
    "from_pynini",
    "grade",
    "invert",
    "natural_class",
    "natural_cover",
    "phonotactics",
    "prove",
    "prove_all",
    "rank",
    "review",
    "save_certificate",
    "score",
    "tiers",
    "to_pynini",
    "typology",
]
