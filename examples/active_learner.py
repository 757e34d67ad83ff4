"""Use the match oracle in an active learner: first a small one of our own, then AALpy's L*."""

from aalpy.learning_algs import run_Lstar

from phonocert.learners import ostia
from phonocert.verify import MatchOracle, assert_equivalent
from phonocert.verify.aalpy import Teacher

oracle = MatchOracle("georgian-dissimilation")
pairs = [((), oracle.output(()))]
while found := oracle.counterexample(hypothesis := ostia(pairs)):
    pairs.append((found.input, found.right))
print(f"OSTIA: {hypothesis.states} states after {oracle.equivalence_queries} equivalence queries")
assert_equivalent(hypothesis, oracle.target)

oracle = MatchOracle("yawelmani-shortening")
teacher = Teacher(oracle)
mealy = run_Lstar(teacher.alphabet, teacher.sul, teacher, automaton_type="mealy", print_level=0)
print(
    f"L*: {oracle.membership_queries} membership, {oracle.equivalence_queries} equivalence queries"
)
assert_equivalent(teacher.transducer(mealy), oracle.target)
