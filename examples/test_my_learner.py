"""Property-test a learner on a whole class. Run it with pytest."""

from phonocert.learners import ostia
from phonocert.specs import Transducer
from phonocert.verify.strategies import find_failure


def my_learner(pairs):
    """Put yours here. It may return a phonocert machine or a pynini.Fst."""
    return ostia(pairs)


def forgetful(pairs):
    machine = my_learner(pairs)
    return Transducer(machine.arcs, dict.fromkeys(machine.finals, ()), initial=machine.initial)


def test_my_learner_learns_every_2_isl_function():
    failure = find_failure(my_learner, "isl", k=2, examples=50)
    assert failure is None, str(failure)


def test_a_bug_is_caught_on_a_small_target():
    failure = find_failure(forgetful, "isl", k=2)
    print(failure)
    assert failure.target.states <= 3
